"""What one LP says about a box: that it is empty, or how little the variables of a solution in it can move."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from paramip import tolerances
from paramip.base.stopping import Monitor
from paramip.errors import SolverError
from paramip.oracles.highs import highs_api
from paramip.oracles.highs.simplex import Simplex
from paramip.oracles.lp_method import DUAL
from paramip.problem.linear_model import FeasibleSet, Floats, LinearModel, Matrix


class ReducedCostBudget(NamedTuple):
    """For every solution x in the box, reduced·(x - base) + duals·(row activities - their sides) ≤ budget.

    Each term on the left is at least 0, so a negative budget proves the box empty.
    """

    budget: float
    base: Floats  # each column at the bound that its reduced cost favours
    reduced: Floats
    duals: Floats

    def narrowed(self, feasible: FeasibleSet) -> FeasibleSet:
        """The feasible set with the integers' bounds that the budget implies."""
        moves = np.floor(self.budget / np.abs(self.reduced).clip(tolerances.TINY).clip(self.budget / 2**53))
        lower = np.where(feasible.integer & (self.reduced < 0), self.base - moves, -np.inf)
        upper = np.where(feasible.integer & (self.reduced > 0), self.base + moves, np.inf)
        lower[lower < -(2**50)], upper[upper > 2**50] = -np.inf, np.inf
        return replace(feasible, lower=np.maximum(feasible.lower, lower), upper=np.minimum(feasible.upper, upper))


class Screen:
    """Keeps the LP that moves a box's corner along the diagonal until it meets the relaxation's front.

    Its duals weigh the objectives best for that box. All else is computed here from them, and holds for any duals, so
    that the LP's tolerances can cost speed but not truth.
    """

    def __init__(self, model: LinearModel, monitor: Monitor) -> None:
        feasible, costs = model.feasible, model.costs[:-1]
        self._model, self._simplex = model, Simplex({}, monitor)
        self._sizes = np.abs(costs).max(axis=1).clip(1)
        free = np.full(len(costs), math.inf)
        self._rows = feasible.with_rows(Matrix.of(costs / self._sizes[:, None]), -free, free)
        self._limit_rows = np.arange(feasible.matrix.shape[0], self._rows.matrix.shape[0], dtype=np.int32)
        highs = self._simplex.highs
        highs_api.load(highs, self._rows, np.zeros(len(feasible.lower)), integer=False)
        status = highs.addCol(1, -math.inf, math.inf, len(costs), self._limit_rows, -np.ones(len(costs)))
        highs_api.check(status, "adding a column")

    def room(self, limits: Sequence[float]) -> ReducedCostBudget | None:
        """None where the LP says nothing."""
        rows, highs = self._rows, self._simplex.highs
        sides = (np.array(limits) - self._model.constants[:-1]) / self._sizes
        if not np.isfinite(sides).any():
            return None
        for row, side in zip(self._limit_rows.tolist(), sides.tolist()):
            highs_api.check(highs.changeRowBounds(row, -math.inf, side), "moving a limit")
        highs_api.claim_thread(1)
        try:
            if self._simplex.run(DUAL, sum(rows.matrix.shape), rows.size) != highs_api.Status.kOptimal:
                return None
        except SolverError:
            return None
        solution = highs.getSolution()
        limited = replace(rows, row_upper=np.concatenate((self._model.feasible.row_upper, sides)))
        return _room(limited, len(sides), np.array(solution.row_dual), np.array(solution.col_value[:-1]))


def _room(rows: FeasibleSet, objectives: int, duals: Floats, relaxed: Floats) -> ReducedCostBudget | None:
    """The last rows are the limits on the objectives."""
    sides, matrix = np.where(duals > 0, rows.row_lower, rows.row_upper), rows.matrix
    duals, sides = np.where(np.isfinite(sides), [duals, sides], 0.0)
    reduced = -matrix.transposed_times(duals)
    sizes = np.bincount(matrix.column, np.abs(matrix.value * duals[matrix.row]), len(reduced))
    is_rounding = np.abs(reduced) <= tolerances.RELATIVE_OBJECTIVE * sizes
    base = np.where(reduced > 0, rows.lower, rows.upper)
    if not (np.isfinite(base) | is_rounding).all():
        return None
    reduced, base = np.where(np.isfinite(base), [reduced, base], 0.0)
    ends = np.abs([rows.lower, rows.upper, relaxed])
    terms = sizes @ np.where(np.isfinite(ends), ends, 0).max(axis=0) + np.abs(duals) @ np.abs(sides)
    own = duals[:-objectives]
    margin = tolerances.RELATIVE_OBJECTIVE * terms + tolerances.MIP_FEASIBILITY * np.abs(own).sum()
    return ReducedCostBudget(float(margin - reduced @ base - duals @ sides), base, reduced, own)
