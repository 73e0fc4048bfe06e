"""Files that hold a model as a matrix."""
