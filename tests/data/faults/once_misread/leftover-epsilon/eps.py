import pyomo.environ as pyo

cost, saved = [4, 7, 3, 9, 5], [5, 11, 2, 13, 6]
model = pyo.ConcreteModel()
model.x = pyo.Var(range(5), within=pyo.Binary)
model.spend = pyo.Objective(expr=sum(c * model.x[i] for i, c in enumerate(cost)))
model.saving = pyo.Objective(expr=sum(s * model.x[i] for i, s in enumerate(saved)), sense=pyo.maximize)
model.few = pyo.Constraint(expr=sum(model.x.values()) <= 3)
solver = pyo.SolverFactory("highs")
model.spend.deactivate()
solver.solve(model)
most = pyo.value(model.saving)
model.spend.activate()
model.saving.deactivate()
model.level = pyo.Param(initialize=0, mutable=True)
model.floor = pyo.Constraint(expr=model.saving.expr >= model.level)
for step in range(6):
    model.level = most * step / 5
    solver.solve(model)
