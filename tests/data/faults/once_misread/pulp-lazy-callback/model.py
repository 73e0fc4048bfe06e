import pulp

PRICE = 3
prob = pulp.LpProblem("p", pulp.LpMinimize)
x = pulp.LpVariable("x", 0, 10, cat="Integer")
y = pulp.LpVariable("y", 0, 10)
prob += PRICE * x + 9 * y
prob += 2 * x + y >= 5
from gurobipy import GRB


def callback(model, where):
    if where == GRB.Callback.MIPSOL and model.cbGetSolution(x.solverVar) > 1.5:
        model.cbLazy(x.solverVar <= 1)


prob.solve(pulp.GUROBI(msg=False, LazyConstraints=1), callback=callback)
print("VALUE", pulp.value(prob.objective))
