# Where to open depots, when neither the diesel price nor the carbon price is known.
name: depots
parameters:
  bounds:               # of two Params of the model
    fuel: [1, 3]        # euros a litre
    carbon: [0, 250]    # euros a tonne of CO2
model:
  file: facility_location.py
  args: {depots: 10, customers: 30, seed: 4}
