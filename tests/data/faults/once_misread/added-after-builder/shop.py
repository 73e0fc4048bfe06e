import pandas as pd
from oemof import solph

BUDGET = 600
GRID_PRICE = 30


def create_model():
    es = solph.EnergySystem(timeindex=pd.date_range("2030-01-01", periods=4, freq="h"), infer_last_interval=False)
    bus = solph.Bus(label="power")
    es.add(bus, solph.components.Sink(label="shop", inputs={bus: solph.Flow(fix=[30, 50, 40], nominal_capacity=1)}))
    es.add(solph.components.Source(label="grid", outputs={bus: solph.Flow(variable_costs=GRID_PRICE)}))
    es.add(
        solph.components.Source(
            label="pv",
            outputs={bus: solph.Flow(maximum=[0.2, 0.9, 0.5], nominal_capacity=solph.Investment(ep_costs=20))},
        )
    )
    return solph.Model(es)


om = create_model()
solph.constraints.investment_limit(om, limit=BUDGET)
om.solve(solver="highs")
