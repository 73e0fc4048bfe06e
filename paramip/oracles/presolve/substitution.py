"""Takes out a continuous column wherever it is a multiple of one other, as a converter's output is of its input.

Only equations with a right-hand side of 0 are used. Any other could make a small variable the difference of two large
numbers, and its cost a part of a constant that swamps every tolerance.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from paramip import tolerances
from paramip.problem.linear_model import FeasibleSet, Floats, Indices, Matrix

_WORTHWHILE = 0.05  # the share of the rows that a substitution must remove
_STEEPEST = 4  # a substitution multiplies the solver's error in the kept column by its slope


@dataclass(frozen=True)
class Substitution:
    """x[gone] = slope · x[partner]. The smaller model has the `kept` columns."""

    feasible: FeasibleSet
    kept: Indices
    gone: Indices
    partner: Indices
    slope: Floats

    def costs(self, costs: Floats) -> Floats:
        """The costs of each objective in the smaller model."""
        moved = [np.bincount(self.partner, row[self.gone] * self.slope, len(row)) for row in costs]
        total = costs + moved
        total[np.abs(total) <= tolerances.CANCELLATION * np.abs(costs)] = 0
        return total[:, self.kept]

    def restored(self, small: Floats) -> Floats:
        """A point of the smaller model, with the columns that were taken out."""
        x = np.zeros(len(self.kept) + len(self.gone))
        x[self.kept] = small
        x[self.gone] = self.slope * x[self.partner]
        return x


def substitution(feasible: FeasibleSet) -> Substitution | None:
    """One round of substitutions, or None where too few rows would go."""
    matrix, (rows, columns) = feasible.matrix, feasible.matrix.shape
    out, stays = _pairs(feasible)
    if len(out) <= _WORTHWHILE * rows:
        return None
    row, gone, partner = matrix.row[out], matrix.column[out], matrix.column[stays]
    slope = -matrix.value[stays] / matrix.value[out]
    lower, upper = feasible.lower.copy(), feasible.upper.copy()
    from_lower, from_upper = feasible.lower[gone] / slope, feasible.upper[gone] / slope
    np.maximum.at(lower, partner, np.where(slope > 0, from_lower, from_upper))
    np.minimum.at(upper, partner, np.where(slope > 0, from_upper, from_lower))

    target, factor = np.arange(columns), np.ones(columns)
    target[gone], factor[gone] = partner, slope
    keeps_row, keeps_column = np.ones(rows, bool), np.ones(columns, bool)
    keeps_row[row], keeps_column[gone] = False, False
    rest, kept = matrix.rows(keeps_row), np.flatnonzero(keeps_column)
    column = (keeps_column.cumsum() - 1)[target[rest.column]]
    smaller = Matrix.summed((rest.shape[0], len(kept)), rest.row, column, rest.value * factor[rest.column])
    if np.abs(smaller.value).min(initial=1) < tolerances.SMALLEST_COEFFICIENT:
        return None
    reduced = FeasibleSet(
        matrix=smaller,
        row_lower=feasible.row_lower[keeps_row],
        row_upper=feasible.row_upper[keeps_row],
        lower=lower[kept],
        upper=upper[kept],
        integer=feasible.integer[kept],
    )
    return Substitution(reduced, kept, gone, partner, slope)


def _pairs(feasible: FeasibleSet) -> tuple[Indices, Indices]:
    """For equations of two entries: the entry whose column goes, and the other. No column both goes and stays."""
    matrix = feasible.matrix
    is_pair = (
        (np.bincount(matrix.row, minlength=matrix.shape[0]) == 2)
        & (feasible.row_lower == 0)
        & (feasible.row_upper == 0)
    )
    entries = np.flatnonzero(is_pair[matrix.row])
    entries = entries[matrix.row[entries].argsort(kind="stable")]
    one, other = entries[::2], entries[1::2]
    lengths = np.diff(matrix.starts)

    def can_go(out: Indices, stays: Indices) -> Indices:
        slope = np.abs(matrix.value[stays] / matrix.value[out])
        # A bound on an integer partner gets rounded, which would magnify the error of a division.
        are_continuous = ~feasible.integer[matrix.column[out]] & ~feasible.integer[matrix.column[stays]]
        return are_continuous & (slope <= _STEEPEST) & (slope >= 1 / _STEEPEST**4)

    is_shorter = lengths[matrix.column[one]] <= lengths[matrix.column[other]]
    takes_one = can_go(one, other) & (is_shorter | ~can_go(other, one))
    out, stays = np.where(takes_one, one, other), np.where(takes_one, other, one)
    is_allowed = can_go(out, stays)
    out, stays = out[is_allowed], stays[is_allowed]
    first = np.unique(matrix.column[out], return_index=True)[1]
    out, stays = out[first], stays[first]
    is_free = np.bincount(matrix.column[out], minlength=len(lengths))[matrix.column[stays]] == 0
    return out[is_free], stays[is_free]
