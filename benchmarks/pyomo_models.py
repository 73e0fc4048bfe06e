"""The benchmark models that have no twin under instances/."""

from __future__ import annotations

import math
import random

import pyomo.environ as pyo


def crew(flights: int, pairings: int) -> pyo.ConcreteModel:
    """Set partitioning. Whole random schedules are among the pairings, so that it is feasible."""
    draw, covers = random.Random(1), list[list[int]]()
    while len(covers) < pairings:
        left = draw.sample(range(flights), flights)
        while left:
            length = draw.randint(1, 5)
            covers.append(left[:length])
            left = left[length:]
    model = pyo.ConcreteModel()
    model.use = pyo.Var(range(len(covers)), domain=pyo.Binary)
    model.covered = pyo.Constraint(
        range(flights), rule=lambda m, flight: sum(m.use[j] for j, legs in enumerate(covers) if flight in legs) == 1
    )
    model.term = pyo.Expression(
        range(2),
        rule=lambda m, _: sum(draw.randint(100, 400 + 300 * len(legs)) * m.use[j] for j, legs in enumerate(covers)),
    )
    return model


def many_budgets(items: int, rows: int) -> pyo.ConcreteModel:
    """A knapsack with several budgets and profits that follow the weights, which makes the last percent hard."""
    draw = random.Random(1)
    weights = [[draw.randint(1, 1000) for _ in range(items)] for _ in range(rows)]
    means = [sum(column) // rows for column in zip(*weights)]
    model = pyo.ConcreteModel()
    model.take = pyo.Var(range(items), domain=pyo.Binary)
    model.fits = pyo.Constraint(
        range(rows), rule=lambda m, i: sum(w * m.take[j] for j, w in enumerate(weights[i])) <= sum(weights[i]) // 4
    )
    model.term = pyo.Expression(
        range(2), rule=lambda m, _: sum((mean + draw.randint(0, 500)) * m.take[j] for j, mean in enumerate(means))
    )
    return model


def dispatch(hours: int) -> pyo.ConcreteModel:
    """Five plants that each turn fuel into power and CO2, wind, sun and a battery: 20 variables an hour."""
    draw, model = random.Random(1), pyo.ConcreteModel()
    model.gas, model.carbon = pyo.Param(initialize=30, mutable=True), pyo.Param(initialize=80, mutable=True)
    # The fuel's price, its tonnes of CO2 for each MWh, the plant's efficiency, and its size in MW.
    plants = [(model.gas, 0.2, 0.58, 1100), (model.gas, 0.2, 0.38, 800), (11, 0.34, 0.44, 700)]
    plants += [(5, 0.4, 0.35, 600), (60, 0.27, 0.36, 400)]
    wind, share = [], 0.3
    for _ in range(hours):
        share = min(1, max(0, 0.96 * share + draw.gauss(0.012, 0.06)))
        wind.append(1800 * share)
    day = [math.sin(t / 24 * math.tau) for t in range(hours)]
    demand = [2100 + 500 * day[t] + 300 * math.cos(t / 8760 * math.tau) for t in range(hours)]
    model.hours, model.plants = pyo.RangeSet(0, hours - 1), pyo.RangeSet(0, len(plants) - 1)
    each = model.plants, model.hours
    model.fuel, model.co2 = pyo.Var(*each, domain=pyo.NonNegativeReals), pyo.Var(*each, domain=pyo.NonNegativeReals)
    model.power = pyo.Var(*each, bounds=lambda _, plant, t: (0, plants[plant][3]))
    model.wind = pyo.Var(model.hours, bounds=lambda _, t: (0, wind[t]))
    model.sun = pyo.Var(model.hours, bounds=lambda _, t: (0, 600 * max(0, day[t])))
    model.charge, model.discharge = pyo.Var(model.hours, bounds=(0, 300)), pyo.Var(model.hours, bounds=(0, 300))
    model.stored = pyo.Var(model.hours, bounds=(0, 1200))
    model.burns = pyo.Constraint(*each, rule=lambda m, p, t: m.power[p, t] == plants[p][2] * m.fuel[p, t])
    model.emits = pyo.Constraint(*each, rule=lambda m, p, t: m.co2[p, t] == plants[p][1] * m.fuel[p, t])

    @model.Constraint(model.hours)
    def balance(m: pyo.ConcreteModel, t: int) -> object:
        supply = sum(m.power[p, t] for p in m.plants) + m.wind[t] + m.sun[t]
        return supply + m.discharge[t] - m.charge[t] == demand[t]

    @model.Constraint(model.hours)
    def level(m: pyo.ConcreteModel, t: int) -> object:
        return m.stored[t] == m.stored[(t - 1) % hours] + 0.88 * m.charge[t] - m.discharge[t]

    costs = (plants[p][0] * model.fuel[p, t] + model.carbon * model.co2[p, t] for p, t in model.fuel)
    model.cost = pyo.Objective(expr=sum(costs))
    return model
