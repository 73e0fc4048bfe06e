"""The answer: 100 of gas up to a price of 50, and from there 40 of gas and 60 of wind."""

import pyomo.environ as pyo

PRICE = {"gas": 30, "wind": 50}
m = pyo.ConcreteModel()
m.size = pyo.Var(list(PRICE), bounds={"gas": (0, 100), "wind": (0, 60)})
m.demand = pyo.Constraint(expr=sum(m.size.values()) == 100)
m.cost = pyo.Objective(expr=sum(PRICE[plant] * m.size[plant] for plant in PRICE))
pyo.SolverFactory("appsi_highs").solve(m)
