"""A decision under uncertain caps or demand, or for a sample: minimax regret over a finite list of scenarios."""
