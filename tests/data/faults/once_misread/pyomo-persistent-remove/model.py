import pyomo.environ as pyo

PRICE = 3
m = pyo.ConcreteModel()
m.x = pyo.Var(domain=pyo.NonNegativeIntegers, bounds=(0, 10))
m.y = pyo.Var(bounds=(0, 10))
m.need = pyo.Constraint(expr=2 * m.x + m.y >= 5)
m.cost = pyo.Objective(expr=PRICE * m.x + 9 * m.y)
m.limit = pyo.Constraint(expr=m.x <= 1)
opt = pyo.SolverFactory("gurobi_persistent")
opt.set_instance(m)
opt.remove_constraint(m.limit)
opt.solve()
print("VALUE", pyo.value(m.cost))
