"""Tightens the columns' bounds and the big-M coefficients to what the constraints need."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from paramip import tolerances
from paramip.errors import InfeasibleError
from paramip.problem.linear_model import FeasibleSet, Floats, Matrix

_BIG = 1e3  # times what is needed, from which a coefficient is shrunk
_ROUNDS = 3  # of passing bounds from row to row


def tightened(feasible: FeasibleSet, bounds_from_rows: bool) -> FeasibleSet:
    """Tightens the columns' bounds, and drops the rows that this makes redundant.

    Rounds the bounds of integer columns, and turns singleton rows into bounds.

    HiGHS's own presolve would do so too, but a solve that starts from a basis skips it.
    """
    matrix, lower, upper = feasible.matrix, feasible.lower.copy(), feasible.upper.copy()
    if bounds_from_rows:
        lengths = np.bincount(matrix.row, minlength=matrix.shape[0])
        # Only with a coefficient near 1 does the tolerance on a bound mean about what it did on the row.
        single = (lengths[matrix.row] == 1) & (np.abs(np.log2(np.abs(matrix.value))) < 7)
        row, column, value = matrix.row[single], matrix.column[single], matrix.value[single]
        from_lower, from_upper = feasible.row_lower[row] / value, feasible.row_upper[row] / value
        np.maximum.at(lower, column, np.where(value > 0, from_lower, from_upper))
        np.minimum.at(upper, column, np.where(value > 0, from_upper, from_lower))
        keep = np.isfinite(feasible.row_lower) | np.isfinite(feasible.row_upper)
        keep[row] = False
        feasible = replace(
            feasible, matrix=matrix.rows(keep), row_lower=feasible.row_lower[keep], row_upper=feasible.row_upper[keep]
        )
    lower = np.where(feasible.integer, np.ceil(lower - tolerances.INTEGRALITY), lower)
    upper = np.where(feasible.integer, np.floor(upper + tolerances.INTEGRALITY), upper)
    slack = tolerances.LP_FEASIBILITY
    if (lower > upper + slack).any() or (feasible.row_lower > feasible.row_upper + slack).any():
        raise InfeasibleError
    return replace(feasible, lower=np.minimum(lower, upper), upper=upper)


def with_small_m(feasible: FeasibleSet) -> FeasibleSet:
    """Shrinks big-M coefficients to what the other constraints need. With an M of 1e9, HiGHS can cut off the optimum.

    The same integer points, with a tighter relaxation.
    """
    matrix, integer = feasible.matrix, feasible.integer[feasible.matrix.column]
    is_one_sided = np.isfinite(feasible.row_lower) != np.isfinite(feasible.row_upper)
    candidates = np.flatnonzero(integer & (np.abs(matrix.value) >= _BIG) & is_one_sided[matrix.row])
    if not len(candidates):
        return feasible
    lower, upper = implied_bounds(feasible)
    # From here on each row reads rest + a·y ≤ b. Only its largest integer coefficient is looked at.
    sign = np.where(np.isfinite(feasible.row_upper), 1.0, -1.0)
    values, sides = sign[matrix.row] * matrix.value, np.where(sign > 0, feasible.row_upper, -feasible.row_lower)
    candidates = candidates[np.argsort(-np.abs(values[candidates]), kind="stable")]
    chosen = candidates[np.unique(matrix.row[candidates], return_index=True)[1]]
    most = values * np.where(values > 0, upper[matrix.column], lower[matrix.column])
    most[chosen] = 0
    row, column, a = matrix.row[chosen], matrix.column[chosen], values[chosen]
    end = np.where(a > 0, feasible.upper[column], feasible.lower[column])  # where y binds the rest the most
    room = sides[row] - a * end
    with np.errstate(invalid="ignore"):
        size = matrix.sum_by_row(np.abs(most))[row] + np.abs(room)
        needed = np.maximum(matrix.sum_by_row(most)[row] - room + tolerances.BIG_M_MARGIN * size, 1)
        shrinks = np.isfinite(needed) & (_BIG * needed <= np.abs(a))
    row, small = row[shrinks], (np.sign(a) * needed)[shrinks]
    values[chosen[shrinks]], sides[row] = small, room[shrinks] + small * end[shrinks]
    return replace(
        feasible,
        matrix=replace(matrix, value=sign[matrix.row] * values),
        row_lower=np.where(sign > 0, feasible.row_lower, -sides),
        row_upper=np.where(sign > 0, sides, feasible.row_upper),
    )


def implied_bounds(feasible: FeasibleSet) -> tuple[Floats, Floats]:
    """Bounds on the columns that follow from the rows."""
    matrix, lower, upper = feasible.matrix, feasible.lower.copy(), feasible.upper.copy()
    for values, sides in [(matrix.value, feasible.row_upper), (-matrix.value, -feasible.row_lower)] * _ROUNDS:
        least = values * np.where(values > 0, lower[matrix.column], upper[matrix.column])
        limit = (sides[matrix.row] - _sum_of_others(matrix, least)) / values
        np.minimum.at(upper, matrix.column[values > 0], limit[values > 0])
        np.maximum.at(lower, matrix.column[values < 0], limit[values < 0])
    return lower, upper


def _sum_of_others(matrix: Matrix, terms: Floats) -> Floats:
    """For each entry, a lower bound on the sum of the other terms of its row, which may be -inf."""
    is_open = np.isinf(terms)
    finite = np.where(is_open, 0, terms)
    total = matrix.sum_by_row(finite - tolerances.IMPLIED_BOUND_MARGIN * np.abs(finite))[matrix.row] - finite
    return np.where(matrix.sum_by_row(is_open.astype(float))[matrix.row] > is_open, -np.inf, total)
