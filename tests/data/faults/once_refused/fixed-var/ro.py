import pyomo.environ as pyo

m = pyo.ConcreteModel()
m.power_price = pyo.Var()
m.power_price.fix(0.07)
m.membrane, m.well = pyo.Var(bounds=(0, 80)), pyo.Var(bounds=(0, 70))
m.supply = pyo.Constraint(expr=m.membrane + m.well >= 100)
m.cost = pyo.Objective(expr=(0.2 + 3.5 * m.power_price) * m.membrane + (0.5 + 0.5 * m.power_price) * m.well)
