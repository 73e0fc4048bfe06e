# What else could the town build for 5% more? The script is taken at its own numbers.
name: alternatives
model:
  file: ../power-plants/plants.py
solver:
  near_optimal: 0.05
  explore: ["capacity[wind]", "capacity[solar]", "capacity[gas]"]
