"""Solves at some points, for parameters that allow no proof between them."""
