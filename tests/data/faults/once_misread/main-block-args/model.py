import pulp

PRICE = 3
import sys

need = 5
if __name__ == "__main__" and len(sys.argv) > 1:
    need = float(sys.argv[1])
prob = pulp.LpProblem("p", pulp.LpMinimize)
x = pulp.LpVariable("x", 0, 4)
y = pulp.LpVariable("y", 0, 100)
prob += PRICE * x + 4 * y
prob += x + y >= need
prob.solve(pulp.PULP_CBC_CMD(msg=0))
print("VALUE", pulp.value(prob.objective))
