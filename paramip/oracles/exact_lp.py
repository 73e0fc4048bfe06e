"""The last resort where a solver keeps failing on a small model: its LP relaxation in exact numbers, by cddlib."""

from __future__ import annotations

from fractions import Fraction

import numpy as np

from paramip.errors import InfeasibleError
from paramip.geometry import cddlib
from paramip.oracles.linear_objectives import LinearObjectives
from paramip.oracles.protocol import Answer, Query
from paramip.problem.linear_model import LinearModel, Sparse

_MOST_CELLS = 20_000  # of the dense matrix; cddlib cannot be interrupted, and takes under a second at this size


def exact_answer(model: LinearModel, sign: int, query: Query) -> Answer | None:
    """None unless the model is small and its relaxation settles the query. Raises InfeasibleError."""
    feasible, (height, width) = model.feasible, model.feasible.matrix.shape
    if (height + width) * width > _MOST_CELLS:
        return None
    lines = np.vstack((np.zeros((height, width)), np.eye(width)))
    lines[feasible.matrix.row, feasible.matrix.column] = feasible.matrix.value
    lower, upper = np.append(feasible.row_lower, feasible.lower), np.append(feasible.row_upper, feasible.upper)
    inequalities = np.vstack((np.column_stack((lines, -lower)), np.column_stack((-lines, upper))))
    rows = [list(map(Fraction, row)) for row in inequalities[np.isfinite(inequalities[:, -1])].tolist()]
    objectives = LinearObjectives(model, sign)
    optimum = cddlib.optimum(rows, [-Fraction(cost) for cost in objectives.costs(query.weights).tolist()])
    if optimum is None:
        if query.start is None and cddlib.is_empty(rows):
            raise InfeasibleError
        return None
    x = np.array(optimum, float)
    if (x != x.round())[feasible.integer].any() or not feasible.contains(x):
        return None
    found = objectives.found(Sparse.of(x))
    return Answer(found.value(query.weights), found)
