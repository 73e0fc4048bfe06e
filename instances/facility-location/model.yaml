# Where to open depots, when neither the diesel price nor the carbon price is known.
name: depots
parameters:
  bounds:               # of two Params of the model
    fuel: [1, 3]
    carbon: [0, 250]
model:
  file: facility_location.py
  args:
    depots: [Caen, Dijon, Lyon, Lille, Nancy, Metz, Nice, Reims, Tours, Rouen]
    customers: 30
    seed: 4
report:
  label: open           # the variables whose values name a plan
  units: {fuel: EUR/l, carbon: EUR/t, co2: t, rent: EUR, value: EUR}
