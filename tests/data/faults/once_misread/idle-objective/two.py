import pyomo.environ as pyo

model = pyo.ConcreteModel()
model.limit = pyo.Param(initialize=60, mutable=True)
model.coal, model.wind = pyo.Var(bounds=(0, 100)), pyo.Var(bounds=(0, 80))
model.need = pyo.Constraint(expr=model.coal + model.wind >= 100)
model.cost = pyo.Objective(expr=20 * model.coal + 50 * model.wind)
model.co2 = pyo.Objective(expr=0.9 * model.coal)
model.co2.deactivate()
model.cap = pyo.Constraint(expr=model.co2.expr <= model.limit)
