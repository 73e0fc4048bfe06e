"""HiGHS's branch and bound, made to return only points that are feasible once rounded."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from paramip.base.stopping import Stop
from paramip.errors import SolverError
from paramip.oracles.highs import highs_api
from paramip.oracles.highs.highs_api import Callback, Status
from paramip.problem.linear_model import FeasibleSet, Floats, Sparse

# From a good start, an easy MIP spends most of its time on these. One that outlasts the node limit gets them back.
_LEAN = {
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_detect_symmetry": False,
    "mip_allow_restart": False,
    "mip_find_analytic_centre": False,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_pool_soft_limit": 1,
    "presolve_rule_off": 1 << 15,  # probing
    "mip_pscost_minreliable": 0,
    "mip_max_nodes": 1000,
}
_BRANCHES = 2000  # of our own, on nearly integral points, before the model is given up as badly scaled


class Task(NamedTuple):
    feasible: FeasibleSet
    costs: Floats
    offset: float = 0  # of the objective; only the relative gap depends on it, and no bound includes it
    enough: float = math.inf  # a bound that ends the search
    start: Floats | None = None
    rel_gap: float = 0
    abs_gap: float = 0


class Outcome(NamedTuple):
    bound: float  # inf if there is no feasible point
    x: Floats | None
    complete: bool = True


class BranchAndBound:
    def __init__(self, options: Mapping[str, Any], lean: bool, stop: Stop) -> None:
        self._options, self._lean, self._stop = options, lean, stop
        self._branches = 0
        self.work = 0.0

    def solve(self, task: Task) -> Outcome:
        self._branches = 0
        return self._solve(task)

    def _solve(self, task: Task) -> Outcome:
        bound, raw, complete = self._run(task)
        if raw is None:
            return Outcome(bound, None, complete)
        if task.start is not None and np.array_equal(raw, task.start):
            return Outcome(bound, raw, complete)
        x = clean_point(task.feasible, task.costs, raw)
        if x is not None:
            loss = float(task.costs @ (x - raw))
            if loss <= 1e-5 + 1e-9 * float(np.abs(task.costs) @ np.abs(x)):
                return Outcome(min(bound + max(loss, 0), float(task.costs @ x)), x, complete)
        return self._branch(task, raw, x, bound) if complete else Outcome(bound, x, False)

    def _branch(self, task: Task, raw: Floats, cleaned: Floats | None, bound: float) -> Outcome:
        """HiGHS's point owes its value to a tolerance, as 1e-7 times a big M does. Exclude it by exact bounds."""
        feasible = task.feasible
        weight = np.bincount(feasible.matrix.column, np.abs(feasible.matrix.value), len(raw)) + np.abs(task.costs)
        error = np.abs(raw - raw.round()) * weight * (feasible.integer & (feasible.lower < feasible.upper))
        self._branches += 1
        if not error.any() and cleaned is not None:
            return Outcome(bound + float(task.costs @ (cleaned - raw)), cleaned)  # rows alone, within their tolerance
        if not error.any() or self._branches > _BRANCHES:
            raise SolverError("HiGHS's solutions are not feasible once rounded; tighten the model's big-M constants")
        column = int(error.argmax())
        split = min(max(math.floor(raw[column]), feasible.lower[column]), feasible.upper[column] - 1)
        lower, upper = feasible.lower.copy(), feasible.upper.copy()
        upper[column], lower[column] = split, split + 1
        points = [x for x in (cleaned, task.start) if x is not None]
        bounds, complete = [], True
        for side in (replace(feasible, upper=upper), replace(feasible, lower=lower)):
            inside = [x for x in points if side.lower[column] <= x[column] <= side.upper[column]]
            enough = min([task.enough, *(float(task.costs @ x) for x in points)])
            outcome = self._solve(task._replace(feasible=side, enough=enough, start=_cheapest(inside, task.costs)))
            points += [] if outcome.x is None else [outcome.x]
            bounds.append(outcome.bound)
            complete = complete and outcome.complete
        return Outcome(max(bound, min(bounds)), _cheapest(points, task.costs), complete)

    def _run(self, task: Task) -> Outcome:
        lean = self._lean
        # HiGHS looks at its own clock in places where it calls no callback.
        limits = {"mip_rel_gap": task.rel_gap, "mip_abs_gap": task.abs_gap, "time_limit": self._stop.seconds_left()}
        settings = _LEAN | {"mip_heuristic_run_feasibility_jump": task.start is None} if lean else {}
        highs = highs_api.new_highs(
            {**{key: float(limit) for key, limit in limits.items()}, **settings, **self._options}
        )
        offset = task.offset if task.rel_gap else 0.0
        highs_api.load(highs, task.feasible, task.costs, integer=True, offset=offset)
        if task.start is not None:
            highs_api.check(highs.setSolution(len(task.start), np.arange(len(task.start)), task.start), "a start")

        def interrupt(_kind: int, _message: str, state: Any, control: Any, _data: Any) -> None:
            control.user_interrupt = state.mip_dual_bound - offset >= task.enough or self._stop()

        highs.setCallback(interrupt, None)
        highs.startCallback(Callback.kCallbackMipInterrupt)
        status = highs_api.run(highs)
        if status == Status.kTimeLimit:
            self._stop.request("time_limit")
            status = Status.kInterrupt
        self.work += 2000 + 10 * len(task.feasible.matrix.value) + 20 * highs_api.info(highs, "simplex_iteration_count")
        # The relaxation is known to be bounded, so "unbounded or infeasible" can only be the second.
        if status in (Status.kInfeasible, Status.kUnboundedOrInfeasible) and task.start is None:
            return Outcome(math.inf, None)
        if status not in (Status.kOptimal, Status.kInterrupt) and not (lean and status == Status.kSolutionLimit):
            raise highs_api.failure(highs)
        x = highs_api.solution(highs) if highs_api.info(highs, "primal_solution_status") == 2 else None
        if status == Status.kOptimal and x is None:
            raise highs_api.failure(highs)
        if status == Status.kSolutionLimit:
            self._lean = False
            better = None if x is None else clean_point(task.feasible, task.costs, x)
            return self._run(task if better is None else task._replace(start=better))
        if status == Status.kOptimal and x is not None and not (task.rel_gap or task.abs_gap):
            return Outcome(float(task.costs @ x), x)
        bound = highs_api.info(highs, "mip_dual_bound") - offset
        if status == Status.kInterrupt and not math.isfinite(bound):
            bound = -math.inf
        return Outcome(bound, x, status == Status.kOptimal or bound >= task.enough or not self._stop())


def clean_point(feasible: FeasibleSet, costs: Floats, raw: Floats) -> Floats | None:
    """The best feasible point with the rounded integer values of `raw`, if there is one."""
    x = np.where(feasible.integer, raw.round(), 0.0)
    continuous = np.flatnonzero(~feasible.integer)
    if len(continuous):
        highs = highs_api.new_highs({})
        highs_api.load(highs, feasible.restricted(continuous, x), costs[continuous], integer=False)
        x[continuous] = highs_api.solution(highs) if highs_api.run(highs) == Status.kOptimal else raw[continuous]
        x = feasible.denoised(Sparse.of(x)).dense(len(x))
    return x if feasible.contains(x) else None


def _cheapest(points: list[Floats], costs: Floats) -> Floats | None:
    return min(points, key=lambda x: float(costs @ x), default=None)
