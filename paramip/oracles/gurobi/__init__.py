"""Gurobi as an engine of the ladder, through gurobipy."""
