"""The oracle for linear models: steps of rising effort, on any engine."""
