"""An LP solved only to within a gap, in about half the work of the barrier method with a crossover.

The barrier method stops early. Its multipliers give a bound. The linking columns are held at its values, and what is
left is an easy LP, whose optimum is the solution.
"""

from __future__ import annotations

import copy
from collections.abc import Mapping
from typing import Any

import numpy as np

from paramip.base.stopping import Monitor
from paramip.errors import SolverError
from paramip.oracles.dual_bound import dual_bound, implied_bounds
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


class RoughLp:
    """Makes such solves for as long as they succeed and are the cheapest way."""

    def __init__(self, feasible: FeasibleSet, options: Mapping[str, Any], monitor: Monitor) -> None:
        self._feasible, self._options, self._monitor = feasible, options, monitor
        self._is_linking = linking_columns(feasible)
        self._work: float | None = None  # of one solve, as a moving average
        self._misses, self._streak, self._longest_streak = 0, 0, _FIRST_STREAK

    def solve(self, task: SearchTask, methods: MethodChoice, step: float) -> Outcome | None:
        """As `Engine.approximate`."""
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
