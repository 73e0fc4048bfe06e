"""The outer-approximation loop and its certificate."""
