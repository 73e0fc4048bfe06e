"""Integrality repair: a solver's nearly integer point becomes one that is feasible with its integers rounded.

A solver takes 1e-7 for 0, and times a big M that can buy a real gain. Where rounding loses such a gain, the search
branches on the column to blame, so that the bound does not rest on the tolerance either.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from paramip import tolerances
from paramip.errors import SolverError
from paramip.oracles.engine import LpSolver, Outcome, SearchTask, objective_tolerance
from paramip.problem.linear_model import FeasibleSet, Floats, Matrix, Sparse

_NOT_FEASIBLE = "the solver's solutions are not feasible once rounded; tighten any big-M constants"
_BRANCHES = 2000  # of our own, on nearly integral points, before the model is given up as badly scaled


class RepairingSearch:
    """An engine's branch and bound, made to return only points that are feasible once rounded."""

    def __init__(self, search: Callable[[SearchTask], Outcome], solve_lp: LpSolver, is_strict: bool = False) -> None:
        """If it `is_strict`, integer values count only if they meet the rows without the solver's tolerance."""
        self._search, self._solve_lp, self._is_strict, self._branches = search, solve_lp, is_strict, 0

    def solve(self, task: SearchTask) -> Outcome:
        bound, raw, complete = self._search(task)
        if raw is None or (task.start is not None and np.array_equal(raw, task.start)):
            return Outcome(bound, raw, complete)
        x = repaired_point(task.feasible, task.costs, raw, self._solve_lp)
        if self._is_strict and x is not None and complete and bound < task.bound_stop:
            within_bounds = x.clip(task.feasible.lower, task.feasible.upper)
            is_exact = not len(task.feasible.violated_rows(within_bounds, absolute=tolerances.ZERO_ENTRY))
            if not is_exact or task.costs @ x >= task.bound_stop:
                return self._without(task, x, [x] if is_exact else [], bound)
        if x is not None and float(task.costs @ (x - raw)) <= objective_tolerance(task.costs, x):
            return Outcome(_repaired_bound(task.costs, bound, raw, x), x, complete)
        return self._branch(task, raw, x, bound) if complete else Outcome(bound, x, False)

    def _branch(self, task: SearchTask, raw: Floats, repaired: Floats | None, bound: float) -> Outcome:
        """Excludes a point that owes its value to the integrality tolerance, by branching with exact bounds."""
        feasible = task.feasible
        weight = np.bincount(feasible.matrix.column, np.abs(feasible.matrix.value), len(raw)) + np.abs(task.costs)
        error = np.abs(raw - raw.round()) * weight * (feasible.integer & (feasible.lower < feasible.upper))
        points = [x for x in (repaired, task.start) if x is not None]
        if error.any():
            return self._split(task, raw, int(error.argmax()), points, bound)
        if repaired is None:
            raise SolverError(_NOT_FEASIBLE)
        # Its integers are exact, so only the rows' tolerance has helped it.
        loss, size = float(task.costs @ (repaired - raw)), float(np.abs(task.costs) @ np.abs(repaired))
        if not feasible.is_small and loss <= tolerances.SOLVER_PRUNING * size:
            return Outcome(_repaired_bound(task.costs, bound, raw, repaired), repaired)
        return self._without(task, repaired, points, bound)

    def _split(self, task: SearchTask, raw: Floats, column: int, points: list[Floats], bound: float) -> Outcome:
        feasible = task.feasible
        self._count_branch()
        split = min(max(math.floor(raw[column]), feasible.lower[column]), feasible.upper[column] - 1)
        lower, upper = feasible.lower.copy(), feasible.upper.copy()
        upper[column], lower[column] = split, split + 1
        bounds, complete = [], True
        for side in (replace(feasible, upper=upper), replace(feasible, lower=lower)):
            inside = [x for x in points if side.lower[column] <= x[column] <= side.upper[column]]
            enough = min([task.bound_stop, *(float(task.costs @ x) for x in points)])
            outcome = self.solve(task._replace(feasible=side, bound_stop=enough, start=_cheapest(inside, task.costs)))
            if outcome.x is not None:
                points.append(outcome.x)
            bounds.append(outcome.bound)
            complete = complete and outcome.complete
        return Outcome(max(bound, min(bounds)), _cheapest(points, task.costs), complete)

    def _without(self, task: SearchTask, design: Floats, points: list[Floats], bound: float) -> Outcome:
        """Searches on without these integer values, whose false gain may have hidden better ones."""
        feasible, costs = task.feasible, task.costs
        is_inside = feasible.integer & (feasible.lower < design) & (design < feasible.upper)
        if is_inside.any():  # one row can cut off only values that are at a bound
            return self._split(task, design, int(is_inside.argmax()), points, bound)
        self._count_branch()
        best = min((float(costs @ x) for x in points), default=math.inf)
        row = np.where(design == feasible.lower, 1.0, -1.0) * (feasible.integer & (feasible.lower < feasible.upper))
        if bound >= task.bound_stop or not row.any():
            return Outcome(bound if row.any() else best, _cheapest(points, costs))
        rest = feasible.with_rows(Matrix.of(row[None]), np.array([row @ design + 1]), np.array([math.inf]))
        start = _cheapest([x for x in points if row @ (x - design) >= 1], costs)
        other, x, complete = self.solve(
            task._replace(feasible=rest, bound_stop=min(task.bound_stop, best), start=start)
        )
        return Outcome(max(bound, min(other, best)), _cheapest(points if x is None else [*points, x], costs), complete)

    def _count_branch(self) -> None:
        self._branches += 1
        if self._branches > _BRANCHES:
            raise SolverError(_NOT_FEASIBLE)


def repaired_point(feasible: FeasibleSet, costs: Floats, raw: Floats, solve_lp: LpSolver) -> Floats | None:
    """The best feasible point with the rounded integer values of `raw`, if there is one."""
    x = np.where(feasible.integer, raw.round(), 0.0)
    continuous = np.flatnonzero(~feasible.integer)
    if len(continuous):
        best = solve_lp(feasible.restricted(continuous, x), costs[continuous])
        x[continuous] = raw[continuous] if best is None else best
        x = feasible.denoised(Sparse.of(x)).dense(len(x))
    return x if feasible.contains(x) else None


def _repaired_bound(costs: Floats, bound: float, raw: Floats, repaired: Floats) -> float:
    """The bound to report with the repaired point: one that was just the raw point's value rises as that does."""
    is_tight = bound >= float(costs @ raw) - objective_tolerance(costs, raw)
    loss = max(float(costs @ (repaired - raw)), 0) if is_tight else 0
    return min(bound + loss, float(costs @ repaired))


def _cheapest(points: list[Floats], costs: Floats) -> Floats | None:
    return min(points, key=lambda x: float(costs @ x), default=None)
