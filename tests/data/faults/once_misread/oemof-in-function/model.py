import pandas as pd
from oemof import solph

PRICE = 30
es = solph.EnergySystem(timeindex=pd.date_range("2030-01-01", periods=4, freq="h"), infer_last_interval=False)
bus = solph.Bus("power")
es.add(bus)
es.add(solph.components.Sink("load", inputs={bus: solph.Flow(fix=[100, 20, 60], nominal_capacity=1)}))
es.add(solph.components.Source("gas", outputs={bus: solph.Flow(nominal_capacity=100, variable_costs=PRICE)}))
es.add(
    solph.components.Source(
        "coal",
        outputs={
            bus: solph.Flow(
                nominal_capacity=70, minimum=0.5, variable_costs=40, nonconvex=solph.NonConvex(startup_costs=100)
            )
        },
    )
)
es.add(
    solph.components.Source(
        "wind",
        outputs={bus: solph.Flow(nominal_capacity=solph.Investment(ep_costs=60, existing=5), maximum=[0.5, 0.9, 0.2])},
    )
)


def run(system):
    m = solph.Model(system, objective_weighting=[2, 3, 4])
    m.solve(solver="highs")
    return m.objective()


if __name__ == "__main__":
    print("VALUE", run(es))
