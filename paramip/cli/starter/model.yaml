# Minimise the model's cost for every fuel and carbon price in the box below.
name: freight

parameters:
  bounds:               # each name is a Param of the model, or a keyword argument of build_model()
    fuel: [1.0, 2.5]    # euros a litre
    carbon: [0, 300]    # euros a tonne of CO2; null would leave a side open
  # constraints: ["carbon <= 150*fuel"]

model:
  file: model.py        # its build_model() returns the model
  # params: {"price[diesel]": fuel}   # where the model has another name for a parameter

report:
  label: use            # the variables whose values name a plan
  quantities:
    co2: {of: co2, unit: t}
  units: {fuel: EUR/l, carbon: EUR/t, value: EUR}

solver:
  eps: 0                # exact; 0.05 asks for fewer solutions that stay within 5%
