import linopy
import numpy as np
import pandas as pd
import xarray as xr

PRICE = 3
m = linopy.Model()
plants = pd.Index(["gas", "grid"], name="plant")
x = m.add_variables(0, coords=[plants], name="x")
m.add_constraints(x.sum() >= 9, name="need")
m.add_constraints(x <= xr.DataArray([4, np.inf], [plants]), name="limit")
m.add_objective((xr.DataArray([PRICE, 4], [plants]) * x).sum())
m.solve("highs", output_flag=False)
print("VALUE", m.objective.value)
