"""Capacitated facility location: which depots to open, and which customers each one serves."""

import math
import random

import pyomo.environ as pyo


def build_model(depots=8, customers=25, seed=1):
    """`depots` is their number, or a list of their names. The map and all figures are made up."""
    names = list(range(depots)) if isinstance(depots, int) else depots
    draw = random.Random(seed)
    sites = {name: (draw.uniform(0, 300), draw.uniform(0, 300)) for name in names}
    towns = [(draw.uniform(0, 300), draw.uniform(0, 300)) for _ in range(customers)]
    tonnes = [draw.randint(20, 120) for _ in towns]
    capacity = {i: round(draw.uniform(2, 4) * sum(tonnes) / len(sites)) for i in sites}
    # A modern depot costs more to run and emits less.
    modern = {i: draw.random() for i in sites}
    rent = {i: round(300 + 5000 * modern[i] ** 2 + capacity[i]) for i in sites}
    site_co2 = {i: round(45 - 42 * modern[i]) for i in sites}
    km = {i: [round(math.dist(sites[i], town)) for town in towns] for i in sites}

    model = pyo.ConcreteModel()
    model.depots, model.customers = pyo.Set(initialize=names), pyo.RangeSet(0, customers - 1)
    model.open = pyo.Var(model.depots, domain=pyo.Binary)
    model.serve = pyo.Var(model.depots, model.customers, bounds=(0, 1))
    model.demand = pyo.Constraint(model.customers, rule=lambda m, j: sum(m.serve[i, j] for i in m.depots) == 1)
    model.room = pyo.Constraint(
        model.depots, rule=lambda m, i: sum(tonnes[j] * m.serve[i, j] for j in m.customers) <= capacity[i] * m.open[i]
    )
    model.only_open = pyo.Constraint(model.depots, model.customers, rule=lambda m, i, j: m.serve[i, j] <= m.open[i])

    model.litres = pyo.Expression(expr=sum(0.05 * km[i][j] * tonnes[j] * model.serve[i, j] for i, j in model.serve))
    model.co2 = pyo.Expression(expr=0.0026 * model.litres + sum(site_co2[i] * model.open[i] for i in model.depots))
    model.rent = pyo.Expression(expr=sum(rent[i] * model.open[i] for i in model.depots))
    model.fuel = pyo.Param(initialize=1.7)  # euros a litre
    model.carbon = pyo.Param(initialize=80)  # euros a tonne
    model.cost = pyo.Objective(expr=model.fuel * model.litres + model.carbon * model.co2 + model.rent)
    return model
