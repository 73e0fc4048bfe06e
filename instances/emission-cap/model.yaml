# Parameters in constraints: what does a cap on CO2 cost as demand grows, and which caps cannot be met?
name: emission cap
parameters:
  bounds: {cap: [0, 6], growth: [1, 1.6]}
model:
  file: power.py
  params: {demand: given * growth}
report:
  label: size
  quantities:
    emitted: {of: co2, unit: Mt}
  units: {cap: Mt, value: MEUR}
