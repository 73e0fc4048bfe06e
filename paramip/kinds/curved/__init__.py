"""Costs that follow a curve, such as that of a discount rate: a reduction to prices, and its way back."""
