"""The cheapest convex combination of points that meets a target, by the simplex method on Python integers.

Shares of a billionth and costs that span as much are common here, and a solver in floats gets those wrong.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from paramip import tolerances
from paramip.base.arrays import Array

_DEAR = 2.0**300  # times the largest cost: that of a miss, and its square that of shares which do not add up to 1


def cheapest_blend(offsets: Array, costs: Array, room: Array | None = None) -> Array:
    """The shares of the cheapest of the blends that come nearest to 0. A miss within `room` on each axis is free."""
    axes = np.eye(offsets.shape[1])
    further = [] if room is None else [(np.vstack((axes, -axes)) * room, (0, 1, 0))]
    return _solved(offsets, costs, further)[: len(offsets)]


def is_dominated(offsets: Array) -> bool:
    """Whether some blend is nowhere above 0, and somewhere below."""
    axes, offsets = np.eye(offsets.shape[1]), np.vstack((offsets, np.zeros(offsets.shape[1])))
    return bool(_solved(offsets, np.zeros(len(offsets)), [(axes, (-1, 0, 0))])[-len(axes) :].any())


def _solved(offsets: Array, costs: Array, further: Sequence[tuple[Array, tuple[float, float, float]]]) -> Array:
    """The values of all columns. The `further` ones come last."""
    count, dimension = offsets.shape
    axes, costs = np.eye(dimension), costs / 2.0 ** np.frexp(np.abs(costs).max())[1]
    ways = np.vstack((axes, -axes))
    # Each column of the LP is a row here: its cost, its offset, its use of the room, and its share.
    blocks = [(offsets, (0, 0, 1)), (ways, (_DEAR, 0, 0)), (np.zeros((1, dimension)), (0, 1, 0)), *further]
    columns = np.vstack([np.insert(part, [0, dimension, dimension], own, axis=1) for part, own in blocks])
    columns[:count, 0] = costs
    # The basis inverse times its determinant, under a first row that gives reduced costs. It starts with misses alone.
    inverse, determinant, basis = np.eye(dimension + 3, dtype=int).astype(object), 1, dict[int, tuple[int, int]]()
    inverse[0, 1:] = [-int(_DEAR)] * dimension + [0, -(int(_DEAR) ** 2)]
    while entering := _entering(columns, inverse, determinant):
        at, unit, column = entering
        leaving = _leaving(inverse, column)
        kept = inverse[leaving]
        inverse = (column[leaving] * inverse - np.outer(column, kept)) // determinant
        inverse[leaving], determinant, basis[leaving] = kept, column[leaving], (at, unit)
    shares = np.zeros(len(columns))
    for row, (at, unit) in basis.items():
        shares[at] = unit * (inverse[row, -1] + inverse[row, -2]) / determinant
    return shares


def _entering(columns: Array, inverse: Array, determinant: int) -> tuple[int, int, Array] | None:
    """A column that lowers the cost, the factor that makes it whole, and it in terms of the basis."""
    duals = (inverse[0] / determinant).astype(float)
    reduced = columns @ duals
    doubtful = np.flatnonzero(reduced <= tolerances.CANCELLATION * np.abs(columns) @ np.abs(duals))
    for at in doubtful[reduced[doubtful].argsort(kind="stable")].tolist():
        ratios = [entry.as_integer_ratio() for entry in columns[at].tolist()]
        unit = max(bottom for _, bottom in ratios)
        whole = np.array([top * (unit // bottom) for top, bottom in ratios], object)
        if inverse[0] @ whole < 0:
            return at, unit, inverse @ whole
    return None


def _leaving(inverse: Array, column: Array) -> int:
    """The ratio test. Ties are broken lexicographically, so that the method cannot cycle."""
    rows = np.column_stack((inverse[:, -1] + inverse[:, -2], inverse[:, 1:]))
    best, *others = (row for row in range(1, len(column)) if column[row] > 0)
    for row in others:
        if (rows[row] * column[best]).tolist() < (rows[best] * column[row]).tolist():
            best = row
    return best
