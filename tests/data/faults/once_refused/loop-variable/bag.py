import pyomo.environ as pyo

worth = {"tent": 9, "stove": 2, "rope": 5, "lamp": 7, "map": 4}
mass = {"tent": 6, "stove": 5, "rope": 3, "lamp": 4, "map": 1}
model = pyo.ConcreteModel()
model.take = pyo.Var(list(worth), within=pyo.Binary)
model.gain = pyo.Param(list(worth), initialize=worth, mutable=True)
model.total = pyo.Objective(expr=sum(model.gain[i] * model.take[i] for i in worth), sense=pyo.maximize)
model.weight = pyo.Constraint(expr=sum(mass[i] * model.take[i] for i in worth) <= 12)
solver = pyo.SolverFactory("highs")
for stove_worth in range(1, 15):
    model.gain["stove"] = stove_worth
    solver.solve(model)
