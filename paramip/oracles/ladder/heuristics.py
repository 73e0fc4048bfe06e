"""The rungs that look for a good solution near the LP's optimum: rounding, diving, and relax and fix."""

from __future__ import annotations

import contextlib
import math
from dataclasses import replace

import numpy as np

from paramip import tolerances
from paramip.errors import SolverError
from paramip.oracles.integrality_repair import repaired_point
from paramip.oracles.ladder.attempt import Attempt
from paramip.oracles.ladder.branching import search_task
from paramip.problem.linear_model import FeasibleSet, Floats, Mask, Sparse

_NODES = 100  # so small a MIP's good solutions turn up early
_SHARE = 1 / 6  # of the fractional columns, rounded in one step
_TAIL = 1 / 24  # of those fractional at the start; no step rounds fewer, since each LP run has a fixed cost
_STEP_WORK = 200  # what the Python around one step is counted as
_RETREAT = 4  # after an infeasible step, this many times fewer are rounded
_LONG = 5  # times the entries of a typical integer column
_DEPENDENT = 0.75  # of the integers


def rounding(attempt: Attempt) -> None:
    """A heuristic that solves a small MIP around the LP's optimum. Its bound holds only there, and is not used.

    RENS: searches over the columns that the LP leaves fractional, with the other integers fixed.
    """
    nearest = attempt.relaxed.round()
    is_whole = np.abs(attempt.relaxed - nearest) <= tolerances.MIP_FEASIBILITY
    search_with_fixed(attempt, attempt.feasible.integer & is_whole, nearest)


def search_with_fixed(attempt: Attempt, is_fixed: Mask, point: Floats) -> None:
    """A short search for a better solution, with these integers held at their values in `point`."""
    feasible = attempt.feasible
    task = attempt.task(feasible.fixing(is_fixed, point))
    task = task._replace(bound_stop=attempt.value, objective_stop=attempt.good_enough, nodes=_NODES, lean=True)
    with contextlib.suppress(SolverError):  # nothing rests on this search
        raw = attempt.engine.search(task).x
        if raw is not None and attempt.costs @ raw < attempt.value - attempt.margin:
            x = repaired_point(feasible, attempt.costs, raw, attempt.engine.solve_lp)
            if x is not None:
                attempt.offer(x)


def dive(attempt: Attempt) -> None:
    """A diving heuristic: round up the columns nearest their ceilings, solve the LP again, and so on.

    Gives up when it is out of budget, or when the LP is no better than the best solution.
    """
    feasible, costs, monitor = attempt.feasible, attempt.costs, attempt.monitor
    diver, deadline = attempt.engine.diver(costs), monitor.work + attempt.budget
    lower, upper, x = feasible.lower.copy(), feasible.upper.copy(), attempt.relaxed
    fewest = most = 0  # columns to round in one step; 0 until known
    while True:
        fractional = np.flatnonzero(feasible.integer & (np.abs(x - x.round()) > tolerances.MIP_FEASIBILITY))
        if not len(fractional):
            break
        fewest = fewest or int(_TAIL * len(fractional)) + 1
        count = max(int(_SHARE * len(fractional)), fewest)
        nearest_first = fractional[(np.floor(x[fractional]) - x[fractional]).argsort(kind="stable")]
        tried = nearest_first[: min(count, most or count)]
        chosen, most = tried, 2 * most
        monitor.work += _STEP_WORK
        while True:
            raised = lower.copy()
            raised[chosen] = np.ceil(x[chosen])
            after = diver.solve(tried, raised[tried], upper[tried])
            if after is not None or len(chosen) == 1:
                break
            most = max(1, len(chosen) // _RETREAT)
            chosen = chosen[:most]
        if after is None:
            upper[chosen] = np.floor(x[chosen])
            after = diver.solve(chosen, lower[chosen], upper[chosen])
        else:
            lower = raised
        if after is None or monitor.work > deadline or monitor() or costs @ after >= attempt.value:
            return
        x = after
    rounded = feasible.denoised(Sparse.of(np.where(feasible.integer, x.round(), x))).dense(len(x))
    point = rounded if feasible.contains(rounded) else repaired_point(feasible, costs, x, attempt.engine.solve_lp)
    if point is not None:
        attempt.offer(point)


def relax_and_fix(attempt: Attempt) -> None:
    """Relax and fix: a search in which only the few integers that the others depend on are integer, then one for those.

    Such integers, as for opening a depot, make most of the gap to the LP. The first search is a relaxation, so its
    bound holds, and the solver spends no time on cuts for the thousands of others.
    """
    is_kept = _linking_integers(attempt.feasible)
    if is_kept is None:
        return
    task = search_task(attempt)._replace(lean=True, nodes=0, work=attempt.budget)
    feasible = task.feasible
    # Half of each gap is left for what the other integers cost.
    task = task._replace(rel_gap=task.rel_gap / 2, abs_gap=task.abs_gap / 2)
    relaxed = replace(feasible, integer=feasible.integer & (is_kept | (feasible.lower == feasible.upper)))
    with contextlib.suppress(SolverError):  # the full search will say what is wrong
        bound, x, _ = attempt.engine.search(task._replace(feasible=relaxed))
        if bound < math.inf:
            attempt.prove(min(bound, attempt.threshold, attempt.value))  # the cutoff prunes beyond that
        if x is not None and attempt.costs @ x < attempt.value - attempt.margin:
            search_with_fixed(attempt, is_kept, x.round())


def _linking_integers(feasible: FeasibleSet) -> Mask | None:
    """The integers with long columns, if they are few, and nearly each other integer depends on one of them."""
    matrix, is_integer, lengths = feasible.matrix, feasible.integer, np.diff(feasible.matrix.starts)
    typical = np.sort(lengths[is_integer])[is_integer.sum() // 2]  # `np.median` would import numpy.ma, which is slow
    is_long = is_integer & (lengths >= _LONG * max(1, typical))
    has_one = np.bincount(matrix.row[is_long[matrix.column]], minlength=matrix.shape[0]) == 1
    depends = np.bincount(matrix.column[has_one[matrix.row]], minlength=len(lengths)) > 0
    return is_long if (is_integer & depends & ~is_long).sum() >= _DEPENDENT * is_integer.sum() else None
