"""What else could be done for a little more: the plans that are near the optimum."""
