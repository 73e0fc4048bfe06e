"""An ordinary Pyomo model: how to carry each lane's freight."""

import pyomo.environ as pyo

TONNES = {"north": 120, "coast": 300, "capital": 210, "border": 90}

# For one tonne: litres of fuel, tonnes of CO2, and other costs in euros.
MODES = {
    "truck": {"litres": 14.0, "co2": 0.037, "cost": 9.0},
    "rail": {"litres": 4.0, "co2": 0.024, "cost": 19.0},
    "electric": {"litres": 0.0, "co2": 0.004, "cost": 29.0},
}
SETUP = {"truck": 0, "rail": 1500, "electric": 1100}  # euros for each lane that uses the mode


def build_model():
    model = pyo.ConcreteModel()
    model.use = pyo.Var(list(TONNES), list(MODES), domain=pyo.Binary)
    model.one_mode = pyo.Constraint(list(TONNES), rule=lambda m, lane: sum(m.use[lane, mode] for mode in MODES) == 1)

    def total(key):
        return sum(TONNES[lane] * MODES[mode][key] * model.use[lane, mode] for lane, mode in model.use)

    # Today's prices. model.yaml names these two Params, and gives their ranges.
    model.fuel = pyo.Param(initialize=1.6)
    model.carbon = pyo.Param(initialize=80)

    model.litres = pyo.Expression(expr=total("litres"))
    model.co2 = pyo.Expression(expr=total("co2"))
    model.other_cost = pyo.Expression(
        expr=total("cost") + sum(SETUP[mode] * model.use[lane, mode] for lane, mode in model.use)
    )
    model.cost = pyo.Objective(expr=model.fuel * model.litres + model.carbon * model.co2 + model.other_cost)
    return model
