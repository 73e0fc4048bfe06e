# The answer: a budget from 3, 4, 7, 10 and 11 on saves 2, 5, 11, 13 and 16.
sense: max
parameters: {bounds: {budget: [0, 12]}}
model:
  variables: {lights: Binary, roof: Binary, pump: Binary}
  constraints: [lights + roof + pump <= 2, 3*lights + 4*roof + 7*pump <= budget]
objective: {saved: 2*lights + 5*roof + 11*pump}
