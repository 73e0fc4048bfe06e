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
    """Eight plants that each turn fuel into power, wind, and a battery: 20 variables an hour."""
    draw, model = random.Random(1), pyo.ConcreteModel()
    model.gas, model.carbon = pyo.Param(initialize=30, mutable=True), pyo.Param(initialize=80, mutable=True)
    # The fuel's price, its tonnes of CO2 for each MWh, the plant's efficiency, and its size in MW.
    plants = [(model.gas, 0.2, efficiency, 450) for efficiency in (0.58, 0.5, 0.41, 0.34)]
    plants += [(11, 0.34, 0.44, 500), (11, 0.34, 0.37, 400), (5, 0.4, 0.35, 500), (38, 0.01, 0.36, 200)]
    wind, share = [], 0.3
    for _ in range(hours):
        share = min(1, max(0, 0.96 * share + draw.gauss(0.012, 0.06)))
        wind.append(1800 * share)
    demand = [2100 + 500 * math.sin(t / 24 * math.tau) + 300 * math.cos(t / 8760 * math.tau) for t in range(hours)]
    model.hours, model.plants = pyo.RangeSet(0, hours - 1), pyo.RangeSet(0, len(plants) - 1)
    model.fuel = pyo.Var(model.plants, model.hours, domain=pyo.NonNegativeReals)
    model.power = pyo.Var(model.plants, model.hours, bounds=lambda _, plant, t: (0, plants[plant][3]))
    model.wind = pyo.Var(model.hours, bounds=lambda _, t: (0, wind[t]))
    model.charge, model.discharge = pyo.Var(model.hours, bounds=(0, 300)), pyo.Var(model.hours, bounds=(0, 300))
    model.stored = pyo.Var(model.hours, bounds=(0, 1200))
    model.burns = pyo.Constraint(
        model.plants, model.hours, rule=lambda m, p, t: m.power[p, t] == plants[p][2] * m.fuel[p, t]
    )
    model.balance = pyo.Constraint(
        model.hours,
        rule=lambda m, t: sum(m.power[p, t] for p in m.plants) + m.wind[t] + m.discharge[t] - m.charge[t] == demand[t],
    )
    model.level = pyo.Constraint(
        model.hours, rule=lambda m, t: m.stored[t] == m.stored[(t - 1) % hours] + 0.88 * m.charge[t] - m.discharge[t]
    )
    model.cost = pyo.Objective(
        expr=sum(
            (price + model.carbon * co2) * sum(model.fuel[p, t] for t in model.hours)
            for p, (price, co2, _, _) in enumerate(plants)
        )
    )
    return model
