"""What to build and run in a small power system, under a cap on CO2. All numbers are made up."""

import pyomo.environ as pyo

# Yearly cost of a MW, cost of a MWh, tonnes of CO2 in a MWh, and the MW that there is room for.
PLANTS = {
    "coal": (140_000, 24, 0.9, None),
    "gas": (60_000, 62, 0.37, None),
    "wind": (190_000, 0, 0, 2600),
    "sun": (75_000, 0, 0, 1500),
}
# Hours a year, demand in MW, and the shares of their size that wind and sun give.
WEATHER = {
    "windy night": (2200, 650, 0.55, 0),
    "calm night": (1800, 700, 0.08, 0),
    "sunny day": (2300, 950, 0.25, 0.6),
    "grey day": (1960, 1000, 0.35, 0.15),
    "cold evening": (500, 1300, 0.12, 0),
}


def build_model():
    m = pyo.ConcreteModel()
    m.cap = pyo.Param(initialize=3)  # million tonnes a year
    m.demand = pyo.Param(list(WEATHER), initialize={when: row[1] for when, row in WEATHER.items()})
    m.size = pyo.Var(list(PLANTS), bounds=lambda m, plant: (0, PLANTS[plant][3]))
    m.output = pyo.Var(list(PLANTS), list(WEATHER), within=pyo.NonNegativeReals)

    @m.Constraint(list(PLANTS), list(WEATHER))
    def available(m, plant, when):
        share = {"wind": WEATHER[when][2], "sun": WEATHER[when][3]}.get(plant, 1)
        return m.output[plant, when] <= share * m.size[plant]

    @m.Constraint(list(WEATHER))
    def supplied(m, when):
        return sum(m.output[:, when]) == m.demand[when]

    energy = {plant: sum(WEATHER[when][0] * m.output[plant, when] for when in WEATHER) for plant in PLANTS}
    m.co2 = pyo.Expression(expr=sum(PLANTS[plant][2] * energy[plant] for plant in PLANTS) / 1e6)
    m.limit = pyo.Constraint(expr=m.co2 <= m.cap)
    m.cost = pyo.Objective(expr=sum(row[0] * m.size[p] + row[1] * energy[p] for p, row in PLANTS.items()) / 1e6)
    return m
