"""A model with upper limits on its objectives, in rows that a solver's tolerances cannot blur."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from paramip import tolerances
from paramip.problem.linear_model import FeasibleSet, Floats, LinearModel, Matrix

# A solver takes 1 - 1e-6 for 1. Times a larger whole coefficient than this, that comes too near to a step.
_BASE = 2**14


def is_out_of_reach(model: LinearModel, limits: Sequence[float]) -> bool:
    """Whether the variables' bounds alone rule the limits out. A solver could meet a limit just below 0 by
    stretching a bound within its tolerance, where the variable's cost is large."""
    costs, feasible = model.costs[: len(limits)], model.feasible
    terms = costs * np.where(costs > 0, feasible.lower, np.where(costs < 0, feasible.upper, 0))
    terms = np.column_stack((terms, model.constants[: len(limits)]))
    return bool((terms.sum(axis=1) - tolerances.SUM_ERROR * np.abs(terms).sum(axis=1) > limits).any())


def within(model: LinearModel, limits: Sequence[float]) -> LinearModel:
    """The model's own columns come first. Further ones may follow, which cost nothing."""
    feasible, own = model.feasible, len(model.feasible.lower)
    for costs, constant, limit in zip(model.costs, model.constants, limits):
        if limit < math.inf:
            feasible = _limited(feasible, np.pad(costs, (0, len(feasible.lower) - own)), limit - constant)
    added = len(feasible.lower) - own
    costs, names = np.pad(model.costs, ((0, 0), (0, added))), [*model.column_names, *["carry"] * added]
    return replace(model, feasible=feasible, costs=costs, column_names=names)


def _limited(feasible: FeasibleSet, row: Floats, limit: float) -> FeasibleSet:
    """The feasible set with row·x ≤ limit.

    A row of large whole numbers is written digit by digit, as in long addition.
    """
    is_whole = feasible.integer[row != 0].all() and (row == row.round()).all()
    limit = math.floor(limit) if is_whole else limit
    while is_whole and np.abs(row).max() > _BASE:
        high = (row / _BASE).round()
        low, (limit, low_limit) = row - _BASE * high, divmod(limit, _BASE)
        used = low.nonzero()[0]
        ends = low[used] * np.array([feasible.lower[used], feasible.upper[used]])
        least, most = np.ceil((np.sort(ends, axis=0).sum(axis=1) - low_limit) / _BASE)
        feasible = _with_row(_with_carry(feasible, least, most), np.append(low, -_BASE), low_limit)
        row = np.append(high, 1)
    return _with_row(feasible, row, limit)


def _with_row(feasible: FeasibleSet, row: Floats, limit: float) -> FeasibleSet:
    return feasible.with_rows(Matrix.of(row[None]), np.array([-math.inf]), np.array([float(limit)]))


def _with_carry(feasible: FeasibleSet, least: float, most: float) -> FeasibleSet:
    rows, columns = feasible.matrix.shape
    return replace(
        feasible,
        matrix=replace(feasible.matrix, shape=(rows, columns + 1)),
        lower=np.append(feasible.lower, least),
        upper=np.append(feasible.upper, most),
        integer=np.append(feasible.integer, True),
    )
