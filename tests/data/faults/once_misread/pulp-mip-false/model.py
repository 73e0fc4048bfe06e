import pulp

PRICE = 3
prob = pulp.LpProblem("p", pulp.LpMinimize)
x = pulp.LpVariable("x", 0, 10, cat="Integer")
y = pulp.LpVariable("y", 0, 10)
prob += PRICE * x + 9 * y
prob += 2 * x + y >= 5
prob.solve(pulp.PULP_CBC_CMD(msg=0, mip=False))
print("VALUE", pulp.value(prob.objective))
