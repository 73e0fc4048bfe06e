"""An LP solved only to within a gap, in about half the work of the barrier method with a crossover.

The barrier method stops early. Its multipliers give a bound. The linking columns are held at its values, and what is
left is an easy LP, whose optimum is the solution.
"""

from __future__ import annotations

import copy
import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from paramip import tolerances
from paramip.base.stopping import Monitor
from paramip.errors import SolverError
from paramip.oracles.engine import Outcome, SearchTask
from paramip.oracles.highs import highs_api
from paramip.oracles.highs.barrier import Barrier, Stalled
from paramip.oracles.highs.simplex import Simplex
from paramip.oracles.lp_method import COLD, MethodChoice, linking_columns
from paramip.problem.linear_model import FeasibleSet, Floats

_GAP_SHARE = 0.3  # of the task's gap: a few more iterations give a bound that also proves the guarantee further away
_WIDEST_GAP = 0.01  # earlier iterates are far from feasible
_NARROWEST_GAP = 1e-6  # a narrower one saves too little
_MARGINS = (0, 0.5, 2)  # times the gap: by how much the linking columns are enlarged, in turn
_REWARD = 0.01  # times the gap and a typical cost: above the error of a reduced cost; far more would weaken the bound
_TIGHTENING = 10  # the gap shrinks by this after a miss
_MOST_MISSES = 2  # after which every solve is exact
_FIRST_GUESS = 0.5  # of the work of a barrier solve with crossover
_CLEAR_LEAD = 2  # by which a warm start must be ahead, since the count of work overrates the easy LP
_BUDGET = 4  # times that work
_FIRST_STREAK = 12  # rough solves in a row, after which an exact one is made, so that warm starts can be tried
_ROUNDS = 6  # of propagation; each carries a bound one constraint further


class RoughLp:
    """Makes such solves for as long as they succeed and are the cheapest way."""

    def __init__(self, feasible: FeasibleSet, options: Mapping[str, Any], monitor: Monitor) -> None:
        self._feasible, self._options, self._monitor = feasible, options, monitor
        self._is_linking = linking_columns(feasible)
        self._work: float | None = None  # of one solve, as a moving average
        self._misses, self._streak, self._longest_streak = 0, 0, _FIRST_STREAK

    def solve(self, task: SearchTask, methods: MethodChoice, step: float) -> Outcome | None:
        """Implements `Engine.approximate`."""
        gap = min(_WIDEST_GAP, _GAP_SHARE * _relative_gap(task))
        if gap < _NARROWEST_GAP or not self._is_linking.any():
            return None
        expected = self._work or _FIRST_GUESS * methods.barrier_work
        if _CLEAR_LEAD * methods.warm_work(step) < expected:
            return None
        if self._streak == self._longest_streak:
            self._streak, self._longest_streak = 0, 2 * self._longest_streak
            return None
        if not methods.favours_barrier or self._misses == _MOST_MISSES:
            return None
        shift = self._cost_shift(task.costs, gap)
        while shift is not None and self._misses < _MOST_MISSES:
            before = self._monitor.work
            try:
                outcome = self._outcome(task, shift, gap / _TIGHTENING**self._misses, _BUDGET * methods.barrier_work)
            except Stalled:
                if not shift.any():  # else the shift may have made the LP unbounded
                    methods.record_stall()
                break
            if outcome is not None:
                self._work = (expected + self._monitor.work - before) / 2
                self._streak += 1
                return outcome
            self._misses += 1
        self._misses = _MOST_MISSES
        return None

    def copy(self, monitor: Monitor) -> RoughLp:
        clone = copy.copy(self)
        clone._monitor = monitor
        return clone

    def _cost_shift(self, costs: Floats, gap: float) -> Floats | None:
        """A small reward for moving each column in the direction in which no bound on it can be derived.

        A reduced cost of the wrong sign there, however small, would void the bound. With the reward, the true one has
        room to spare. None if a column has neither bound, since no inexact multipliers then prove anything.
        """
        lower, upper = implied_bounds(self._feasible, costs, cutoff=0)  # any cutoff leaves the same ones infinite
        if not costs.any() or (np.isinf(lower) & np.isinf(upper)).any():
            return None
        reward = _REWARD * gap * float(np.median(np.abs(costs[costs != 0])))
        return np.where(np.isinf(upper), -reward, np.where(np.isinf(lower), reward, 0))

    def _outcome(self, task: SearchTask, shift: Floats, gap: float, budget: float) -> Outcome | None:
        feasible, costs = self._feasible, task.costs
        point = Barrier(feasible, self._options, self._monitor).point(costs + shift, gap, budget)
        if point is None:
            return None
        if task.start is not None:  # most calls only prove that the known plan is good enough, and need no new one
            bound = dual_bound(feasible, costs, point.duals, cutoff=float(costs @ task.start))
            if bound >= task.bound_stop:
                return Outcome(bound, None)
        # A column that is paid for must be of use to some row, so more of it makes up for an iterate that falls short.
        outwards = np.sign(costs) * np.abs(point.x)
        for margin in _MARGINS:
            held = (point.x + margin * gap * outwards).clip(feasible.lower, feasible.upper)
            if (x := self._completed(held, costs, budget)) is not None:
                break
        else:
            return None
        value = float(costs @ x)
        bound = dual_bound(feasible, costs, point.duals, cutoff=value)
        is_within_gaps = value - bound <= max(task.rel_gap * abs(value + task.offset), task.abs_gap)
        return Outcome(bound, x) if is_within_gaps or bound >= task.bound_stop else None

    def _completed(self, held: Floats, costs: Floats, budget: float) -> Floats | None:
        """The best feasible point that has these values in the linking columns, if one is found."""
        free, x = np.flatnonzero(~self._is_linking), np.where(self._is_linking, held, 0)
        rest, simplex = self._feasible.restricted(free, x), Simplex(self._options, self._monitor)
        try:
            highs_api.load(simplex.highs, rest, costs[free], integer=False)
            status = simplex.run(COLD, sum(rest.matrix.shape), rest.size, budget)
        except SolverError:  # the exact solve follows
            return None
        if status != highs_api.Status.kOptimal:
            return None
        x[free] = highs_api.solution(simplex.highs)
        return x if self._feasible.contains(x) else None


def _relative_gap(task: SearchTask) -> float:
    """The gap that the task allows, as a share of a value without the objective's constant."""
    value = 0.0 if task.start is None else float(task.costs @ task.start)
    if not value:
        return task.rel_gap
    return max(task.rel_gap * abs(value + task.offset), task.abs_gap) / abs(value)


def dual_bound(feasible: FeasibleSet, costs: Floats, duals: Floats, cutoff: float) -> float:
    """A lower bound on an LP from any row multipliers, however inexact.

    For any y, costs·x = y·(Ax) + (costs - Aᵀy)·x, and each term is smallest at a side of its row or a bound of its
    column. Where a column lacks the bound that its reduced cost calls for, one that the constraints imply is used.

    A bound on the least costs·x, given that this is at most `cutoff`. It is -inf if the duals prove nothing.
    """
    matrix = feasible.matrix
    sides = np.where(duals > 0, feasible.row_lower, feasible.row_upper)
    is_usable = np.isfinite(sides) & np.isfinite(duals)
    duals, sides = np.where(is_usable, duals, 0), np.where(is_usable, sides, 0)
    reduced = costs - matrix.transposed_times(duals)
    error = tolerances.SUM_ERROR * (
        np.abs(costs) + np.bincount(matrix.column, np.abs(matrix.value * duals[matrix.row]), len(costs))
    )
    lower, upper = implied_bounds(feasible, costs, cutoff)
    # The true reduced cost lies within `error`, and the least term is at an end of that range.
    by_column = np.minimum(_least(reduced - error, lower, upper), _least(reduced + error, lower, upper))
    terms = np.concatenate((duals * sides, by_column))
    bound = float(terms.sum() - tolerances.SUM_ERROR * np.abs(terms).sum())
    return min(bound, cutoff) if math.isfinite(bound) else -math.inf


def implied_bounds(feasible: FeasibleSet, costs: Floats, cutoff: float) -> tuple[Floats, Floats]:
    """Bounds on the columns that every point with costs·x ≤ cutoff meets."""
    own, priced = feasible.matrix, np.flatnonzero(costs)
    # Each finite side becomes a row of the form terms ≤ side, and so does the cutoff.
    has_upper, has_lower = np.isfinite(feasible.row_upper)[own.row], np.isfinite(feasible.row_lower)[own.row]
    rows = own.shape[0]
    row = np.concatenate((own.row[has_upper], rows + own.row[has_lower], np.full(len(priced), 2 * rows)))
    column = np.concatenate((own.column[has_upper], own.column[has_lower], priced))
    value = np.concatenate((own.value[has_upper], -own.value[has_lower], costs[priced]))
    side = np.concatenate((feasible.row_upper, -feasible.row_lower, [cutoff]))[row]
    lower, upper, is_positive = feasible.lower.copy(), feasible.upper.copy(), value > 0
    for _ in range(_ROUNDS):
        least = value * np.where(is_positive, lower[column], upper[column])
        is_endless = np.isinf(least)
        least[is_endless] = 0
        margin = tolerances.IMPLIED_BOUND_MARGIN * (np.bincount(row, np.abs(least))[row] + np.abs(side))
        room = side - (np.bincount(row, least)[row] - least) + margin
        is_limited = np.bincount(row, is_endless)[row] == is_endless  # all other terms of the row have a least value
        limit = room / value
        np.minimum.at(upper, column[is_limited & is_positive], limit[is_limited & is_positive])
        np.maximum.at(lower, column[is_limited & ~is_positive], limit[is_limited & ~is_positive])
    return lower, upper


def _least(slopes: Floats, lower: Floats, upper: Floats) -> Floats:
    return slopes * np.where(slopes > 0, lower, np.where(slopes < 0, upper, 0))
