"""Any solver that Pyomo knows."""
