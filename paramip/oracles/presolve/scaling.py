"""Scales the rows and continuous columns of a model in mixed units, such as watts beside gigawatts.

A solver's tolerances are absolute, and HiGHS does not scale a MIP. Given `0.001 x <= 4e8 n`, it can cut off the optimum
and call a worse solution optimal. Factors are powers of 2, so that no number is rounded and every f stays as it was.
"""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from paramip import tolerances
from paramip.errors import SolverError
from paramip.oracles.engine import LpSolver
from paramip.oracles.presolve.magnitudes import Magnitudes, magnitudes
from paramip.problem.linear_model import FeasibleSet, Floats, LinearModel, Matrix, Sparse

# All as powers of 2.
SIZE = 6  # to which values and terms are brought: far above the tolerances; with 10, some searches took far longer
SAFE_SIZE = 14  # for a second try, in which the tolerances let less through
_SMALLEST, _LARGEST = -12, 17  # a model whose sizes all lie between these is left as it is ...
_WIDEST = 12  # ... if no column's size is further than this from that of a row in which it stands
_NEAR_ONE = 4  # with continuous coefficients this near 1, the sizes are those of the other numbers


class Units(NamedTuple):
    """How many of the user's units make a new one, for each row and column."""

    rows: Floats
    columns: Floats


class Scaling:
    """`model` is the given one in these units, or with None the given one itself."""

    def __init__(self, model: LinearModel, units: Units | None) -> None:
        self._given, self._units, self.model = model.feasible, units, model
        if units is not None:
            self.model = replace(model, feasible=_scaled(model.feasible, units), costs=model.costs * units.columns)
        elif not model.feasible.integer.any() and not _has_plain_numbers(model.feasible):  # a MIP's points are checked
            self._units = Units(*map(np.ones, model.feasible.matrix.shape))

    def to_solver(self, x: Sparse) -> Sparse:
        return x if self._units is None else Sparse(x.indices, x.values / self._units.columns[x.indices])

    def from_solver(self, x: Sparse, solve_lp: LpSolver, is_direction: bool = False) -> Sparse:
        """A point is refined if it misses a row in the user's units, where a solver's small errors can be large."""
        if self._units is None:
            return x
        given, point = self._given, x.dense(len(self._units.columns)) * self._units.columns
        if is_direction:
            return Sparse.of(point)
        point = point.clip(given.lower, given.upper)
        if not given.contains(point):
            point = (point + self._correction(point, self._units, solve_lp)).clip(given.lower, given.upper)
            if not given.contains(point):
                raise SolverError("the solver's solution is not feasible in the model's own units; rescale the model")
        return Sparse.of(point)

    def _correction(self, point: Floats, units: Units, solve_lp: LpSolver) -> Floats:
        """Iterative refinement: the least move of the continuous columns that meets the rows, or else none.

        It is found by an LP in which the errors are magnified, so that the solver's tolerances no longer hide them.
        """
        given, matrix, count = self._given, self.model.feasible.matrix, len(point)
        activity, slack = given.matrix.times(point), given.row_tolerances(point) / 2
        below, above = (
            (given.row_lower - slack - activity) / units.rows,
            (given.row_upper + slack - activity) / units.rows,
        )
        zoom = 1 / max(below.max(), -above.min())
        room = np.array([given.upper - point, point - given.lower]) / units.columns
        moves = FeasibleSet(  # each column twice: upwards and downwards
            matrix=Matrix(
                (matrix.shape[0], 2 * count),
                row=np.tile(matrix.row, 2),
                column=np.append(matrix.column, matrix.column + count),
                value=np.append(matrix.value, -matrix.value),
            ),
            row_lower=zoom * below,
            row_upper=zoom * above,
            lower=np.zeros(2 * count),
            upper=zoom * np.where(given.integer, 0, room.clip(max=tolerances.REFINEMENT_STEP)).ravel(),
            integer=np.zeros(2 * count, bool),
        )
        move = solve_lp(moves, np.ones(2 * count))
        return np.zeros(count) if move is None else (move[:count] - move[count:]) / zoom * units.columns


def better_units(model: LinearModel, size: int = SIZE) -> Units | None:
    """Units in which values and terms are about 2**size, or None if the model's own will do."""
    feasible, matrix = model.feasible, model.feasible.matrix
    is_continuous = ~feasible.integer[matrix.column]
    if not is_continuous.any() or _has_plain_numbers(feasible):
        return None
    fit = magnitudes(model)
    rows, columns = fit.rows[matrix.row[is_continuous]], fit.columns[matrix.column[is_continuous]]
    if _are_moderate(rows) and _are_moderate(columns) and np.abs(rows - columns).max() <= _WIDEST:
        return None
    return units_for(feasible, fit, size)


def units_for(feasible: FeasibleSet, fit: Magnitudes, size: int) -> Units:
    """Units that turn these magnitudes into 2**size, as far as HiGHS then still sees every coefficient that matters.

    A row of integer columns alone keeps its unit: it can be met exactly, and a larger one would loosen it.
    """
    matrix = feasible.matrix
    is_continuous = ~feasible.integer[matrix.column]
    row, column = matrix.row[is_continuous], matrix.column[is_continuous]
    rows, columns = np.ones(len(fit.rows)), np.ones(len(fit.columns))
    # A range that shrank to the size of the tolerances would mislead the solver too.
    values = np.minimum(fit.columns, np.log2(np.where(feasible.extent > 0, feasible.extent, np.inf)))
    rows[row], columns[column] = 2 ** (fit.rows[row].round() - size), 2 ** (values[column].round() - size)
    terms = np.abs(matrix.value) * feasible.extent[matrix.column]
    matters = terms > tolerances.NEGLIGIBLE_TERM * 2**size * rows[matrix.row]
    entries = np.abs(matrix.value) * columns[matrix.column]
    most = 2 ** np.floor(np.log2(entries / tolerances.SMALLEST_SCALED_ENTRY))
    np.minimum.at(rows, matrix.row[matters], most[matters])
    # A column whose range is all but a point must not magnify its row until HiGHS rejects the other entries.
    least = 2 ** np.ceil(np.log2(entries / tolerances.LARGEST_SCALED_ENTRY))
    np.maximum.at(rows, matrix.row, least.clip(max=1) * (rows[matrix.row] < 1))
    return Units(rows, columns)


def _has_plain_numbers(feasible: FeasibleSet) -> bool:
    """A quick look, which spares most models the fit."""
    matrix = feasible.matrix
    numbers = np.concatenate((matrix.value, feasible.row_lower, feasible.row_upper, feasible.lower, feasible.upper))
    sizes = np.log2(np.abs(numbers[np.isfinite(numbers) & (numbers != 0)]))
    continuous = np.log2(np.abs(matrix.value[~feasible.integer[matrix.column]]))
    return _are_moderate(sizes) and bool(np.abs(continuous).max(initial=0) <= _NEAR_ONE)


def _are_moderate(sizes: Floats) -> bool:
    return bool(sizes.min(initial=0) >= _SMALLEST and sizes.max(initial=0) <= _LARGEST)


def _scaled(feasible: FeasibleSet, units: Units) -> FeasibleSet:
    matrix = feasible.matrix
    return replace(
        feasible,
        matrix=replace(matrix, value=matrix.value * units.columns[matrix.column] / units.rows[matrix.row]),
        row_lower=feasible.row_lower / units.rows,
        row_upper=feasible.row_upper / units.rows,
        lower=feasible.lower / units.columns,
        upper=feasible.upper / units.columns,
    )
