# The answer: gas runs up to twice the cap while it is cheaper than wind at 50.
sense: min
parameters: {bounds: {gas_price: [10, 80], cap: [0, 60]}}
model:
  variables: {gas: NonNegativeReals, wind: NonNegativeReals}
  constraints: {demand: gas + wind == 100, limit: 0.5*gas <= cap}
objective: gas_price*gas + 50*wind
