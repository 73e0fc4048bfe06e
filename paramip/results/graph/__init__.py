"""The result for parameters in constraints: the graph of the optimal value, as corners, faces and edges."""
