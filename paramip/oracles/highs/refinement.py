"""Iterative refinement of an LP's optimum (Gleixner, Steffy and Wolter, 2016).

HiGHS's tolerances are absolute. A reduced cost of -1e-8 passes them, but over a range of 1e8 it hides a better
solution, and a value of -1e-8 passes them, but times a penalty it is a gain that no solution has. So the errors are
magnified in an equivalent LP, which HiGHS solves from the same basis.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import highspy
import numpy as np

from paramip import tolerances
from paramip.oracles.highs import highs_api
from paramip.oracles.highs.highs_api import Status
from paramip.problem.linear_model import FeasibleSet, Floats, Indices, Matrix

_ROUNDS = 6
_MOST_ZOOM = 2.0**30
_LARGEST_COST = 1e12  # a magnified one that is larger holds its column at the bound just as well
_FURTHER = 16  # times the model's largest number: how far a column or row without a bound is taken to move
# Over so long a way, errors that HiGHS does not report can matter. In a small LP it costs little to look sooner.
_FAR, _FAR_IF_SMALL = 2.0**32, 2.0**20
_OPTIONS = {"presolve": "off", "simplex_iteration_limit": 2000}
_AT_LOWER = highspy.HighsBasisStatus.kLower


class Optimum(NamedTuple):
    x: Floats
    reduced: Floats


class Refiner:
    """For one feasible set. Each row counts as one more column, whose value is the row's activity."""

    def __init__(self, feasible: FeasibleSet, is_thorough: bool = False) -> None:
        """If it `is_thorough`, it also mends the errors that HiGHS does not report, or that seem not to matter."""
        self._feasible, self._is_thorough, matrix = feasible, is_thorough, feasible.matrix
        self._lower = np.concatenate((feasible.lower, feasible.row_lower))
        self._upper = np.concatenate((feasible.upper, feasible.row_upper))
        numbers = np.abs(np.concatenate((self._lower, self._upper, matrix.value * feasible.extent[matrix.column])))
        self._reach = _FURTHER * float(numbers[np.isfinite(numbers)].max(initial=1))
        self._trusts_highs = not is_thorough and self._reach < (_FAR_IF_SMALL if feasible.is_small else _FAR)

    def better_optimum(self, highs: Any, costs: Floats, held: Indices | None = None) -> Optimum | None:
        """None if that of HiGHS needs no change, or none was found. HiGHS may have only the `held` columns.

        Where HiGHS has ended without a verdict, its last basis may still lead to an optimum.
        """
        is_optimal = highs.getModelStatus() == Status.kOptimal
        if is_optimal and self._trusts_highs:  # a quick look, which is enough for most LPs
            dual = highs_api.info(highs, "max_dual_infeasibility")
            primal = highs_api.info(highs, "max_primal_infeasibility")
            doubt = dual * self._reach + (primal and primal * np.abs(costs).max())
            if doubt <= tolerances.REFINED_LP * abs(highs.getObjectiveValue()):
                return None
        solution, basis = highs.getSolution(), highs.getBasis()
        if not (solution.value_valid and solution.dual_valid and basis.valid):
            return None
        x, own = np.zeros(len(costs)), slice(None) if held is None else held
        x[own] = solution.col_value

        def widened() -> Any:
            statuses = np.full(len(costs), _AT_LOWER)
            statuses[own] = basis.col_status
            basis.col_status, basis.row_status = [*statuses, *basis.row_status], [_AT_LOWER] * len(basis.row_status)
            return basis

        return self._refined(costs, x, np.array(solution.row_dual), widened, is_optimal)

    def _refined(self, costs: Floats, x: Any, duals: Any, basis: Callable[[], Any], is_optimal: bool) -> Optimum | None:
        """The `basis` is slow to copy, and most optima need no step."""
        matrix, best, cost_zoom, has_zoomed = self._feasible.matrix, None, 1.0, False
        x, duals = x.astype(np.longdouble), duals.astype(np.longdouble)  # the errors lie in a float's last digits
        for at in range(_ROUNDS + 1):
            values, reduced = np.append(x, np.zeros(len(duals))), np.append(costs, duals)
            np.add.at(values, len(x) + matrix.row, matrix.value * x[matrix.column])
            np.subtract.at(reduced, matrix.column, matrix.value * duals[matrix.row])
            below, above = (self._lower - values).astype(float), (self._upper - values).astype(float)
            if at and self._feasible.contains(x.astype(float)):
                best = Optimum(x.astype(float), reduced[: len(x)].astype(float))
            # Not by the size of the terms, as usual: the better solution may have far smaller ones.
            allowed = float(tolerances.REFINED_LP * abs(costs @ x) + tolerances.FLOAT_ERROR * np.abs(costs) @ np.abs(x))
            slopes = np.abs(reduced).astype(float)
            # A value that rounding alone has moved off its bound is not free to gain anything.
            ways = np.where(reduced > 0, -below, above).clip(0, self._reach)
            gains = slopes * np.where(ways > tolerances.ZERO_ENTRY, ways, 0)
            excess, value_zoom = float(np.maximum(below, -above).max(initial=0)), 1.0
            if gains.max() > allowed:
                cost_zoom = min(max(1, 1 / slopes[gains.argmax()]), _MOST_ZOOM)
            elif excess * np.abs(costs).max() > allowed or (excess and self._is_thorough and not has_zoomed):
                has_zoomed = True
                value_zoom = min(max(1, 1 / excess), _MOST_ZOOM)
            elif at or is_optimal:
                break
            step = None if at == _ROUNDS else self._step(below, above, value_zoom, cost_zoom * reduced, basis())
            if step is None:
                break
            basis = step.getBasis
            x = x + highs_api.solution(step)[: len(x)] / value_zoom
            duals = duals + np.array(step.getSolution().row_dual) / cost_zoom
        return best

    def _step(self, below: Floats, above: Floats, zoom: float, costs: Any, basis: Any) -> Any:
        """A HiGHS that holds the best move from the present point, or None."""
        matrix, (height, width) = self._feasible.matrix, self._feasible.matrix.shape
        rows, zeros = np.arange(height), np.zeros(height)
        places = np.append(matrix.row, rows), np.append(matrix.column, width + rows)
        both = Matrix((height, width + height), *places, np.append(matrix.value, zeros - 1))
        moves = FeasibleSet(both, zeros, zeros, zoom * below, zoom * above, np.zeros(len(below), bool))
        highs = highs_api.new_highs(_OPTIONS)
        highs_api.load(highs, moves, costs.astype(float).clip(-_LARGEST_COST, _LARGEST_COST), integer=False)
        has_failed = highs_api.is_error(highs.setBasis(basis)) or highs_api.is_error(highs.run())
        return None if has_failed or highs.getModelStatus() != Status.kOptimal else highs
