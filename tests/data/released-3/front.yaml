# The answer: the (cost, saved) of the front are (0, 0), (3, 2), (4, 5), (7, 11), (10, 13) and (11, 16).
sense: [min, max]
parameters: weights
model:
  variables: {lights: Binary, roof: Binary, pump: Binary}
  constraints: [lights + roof + pump <= 2]
objective: {cost: 3*lights + 4*roof + 7*pump, saved: 2*lights + 5*roof + 11*pump}
solver: {pareto: true}
