"""One run of HiGHS's branch and bound."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from paramip.base.stopping import Monitor
from paramip.oracles.engine import (
    Outcome,
    SearchProgress,
    SearchTask,
    closed_bound,
    objective_tolerance,
    root_round_work,
)
from paramip.oracles.highs import highs_api
from paramip.oracles.highs.highs_api import Callback, Status
from paramip.problem.linear_model import Floats

# Rules of HiGHS's presolve. Enumeration is always off: in HiGHS 1.16 it calls some small feasible models infeasible.
_PROBING, _ENUMERATION = 1 << 15, 1 << 16
# The settings of a lean search. From a good start, an easy MIP spends most of its time on these features.
_LEAN = {
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_detect_symmetry": False,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_pool_soft_limit": 1,
    "presolve_rule_off": _PROBING | _ENUMERATION,
    "mip_pscost_minreliable": 0,
}
if highs_api.has_option("mip_find_analytic_centre"):  # from HiGHS 1.16.1 on
    _LEAN["mip_find_analytic_centre"] = False
# The work between two callbacks, as a share of a round of cuts. These are low estimates: the LP iterations say far more
# about the time that a search has taken, but HiGHS tells their number only at its end.
_ROOT_SHARE, _NODE_SHARE = 1 / 4, 1 / 12
_ITERATION = (45, 0.2)  # the work that goes with one: a fixed part, and one for the square root of a round's work
_LEAST_SHARE = 0.1  # of the continuous columns, which presolve leaves even when nearly all integers are fixed
_FEASIBLE = 2  # HiGHS's primal_solution_status


def search(task: SearchTask, options: Mapping[str, Any], monitor: Monitor) -> Outcome:
    """Implements `Engine.search`.

    Fixed integers are taken out first, since HiGHS is slow to remove thousands of them.
    """
    feasible = task.feasible
    is_fixed = feasible.integer & (feasible.lower == feasible.upper)
    if not is_fixed.any() or not feasible.has_free_integers:
        return _run(task, 0, root_round_work(feasible), options, monitor)
    free, x = np.flatnonzero(~is_fixed), np.where(is_fixed, feasible.lower, 0.0)
    start = None if task.start is None else task.start[free]
    smaller = task._replace(feasible=feasible.restricted(free, x), costs=task.costs[free], start=start)
    # Presolve takes out most of the continuous columns that depend on the fixed ones.
    share = min(1, _LEAST_SHARE + smaller.feasible.integer.sum() / feasible.integer.sum())
    bound, part, complete = _run(
        smaller, float(task.costs @ x), root_round_work(smaller.feasible, share), options, monitor
    )
    if part is None:
        return Outcome(bound, None, complete)
    x[free] = part
    return Outcome(bound, x, complete)


def _run(
    task: SearchTask, fixed_cost: float, round_work: float, options: Mapping[str, Any], monitor: Monitor
) -> Outcome:
    """`fixed_cost` is the cost of the columns that were taken out."""
    offset = task.offset + fixed_cost if task.rel_gap else 0.0
    shift = fixed_cost - offset  # from HiGHS's values to the task's
    highs = highs_api.new_highs({**_settings(task, task.cutoff - shift, monitor), **options})
    highs_api.load(highs, task.feasible, task.costs, integer=True, offset=offset)
    if task.start is not None:
        highs_api.check(highs.setSolution(len(task.start), np.arange(len(task.start)), task.start), "a start")
    progress = SearchProgress(task, monitor)

    def interrupt(_kind: int, _message: str, state: Any, control: Any, _data: Any) -> None:
        nodes = state.mip_node_count
        monitor.work += round_work * (_NODE_SHARE if nodes else _ROOT_SHARE)
        control.user_interrupt = progress.should_end(
            state.mip_dual_bound + shift, state.mip_primal_bound + shift, nodes
        )

    highs.setCallback(interrupt, None)
    highs.startCallback(Callback.kCallbackMipInterrupt)
    began = monitor.work
    monitor.work += round_work
    status = highs_api.run(highs) if task.feasible.integer.any() else highs_api.run_lp(highs)
    iteration_work = _ITERATION[0] + _ITERATION[1] * math.sqrt(round_work)
    spent = round_work + highs_api.info(highs, "simplex_iteration_count") * iteration_work
    monitor.late_work += max(0, began + spent - monitor.work)
    if status == Status.kTimeLimit:
        monitor.request("time_limit")
        status = Status.kInterrupt
    # The relaxation is known to be bounded, so "unbounded or infeasible" can only be the second.
    is_empty = status in (Status.kInfeasible, Status.kUnboundedOrInfeasible)
    if is_empty and (task.start is None or task.costs @ task.start + fixed_cost > task.cutoff):
        return Outcome(task.cutoff, None)
    x = highs_api.solution(highs) if highs_api.info(highs, "primal_solution_status") == _FEASIBLE else None
    if status not in (Status.kOptimal, Status.kInterrupt) or (status == Status.kOptimal and x is None):
        raise highs_api.failure(highs)
    is_lp = status == Status.kOptimal and not task.feasible.integer.any()
    bound = (highs.getObjectiveValue() if is_lp else highs_api.info(highs, "mip_dual_bound")) + shift
    if status == Status.kInterrupt and not math.isfinite(bound):
        bound = -math.inf
    if task.start is not None and x is not None and not monitor():
        # HiGHS 1.16.0 can carry a start wrongly through its presolve, and then prunes with a value that no solution
        # it returns has. The bound still holds, but it settles nothing.
        value, error = float(task.costs @ x) + fixed_cost, objective_tolerance(task.costs, x, fixed_cost)
        gap = max(task.rel_gap * abs(value + task.offset), task.abs_gap)
        is_open = status == Status.kOptimal and bound < min(value - gap, task.cutoff) - error
        if bound < task.bound_stop and (is_open or progress.best < value - error):
            return _without_start(task, fixed_cost, round_work, options, monitor, x)
    if status == Status.kOptimal and x is not None and not (task.rel_gap or task.abs_gap):
        bound = closed_bound(bound, task.costs, x, fixed_cost)
    # With nothing left below the cutoff, HiGHS reports its best solution's value as the bound.
    return Outcome(min(bound, task.cutoff), x, status == Status.kOptimal or bound >= task.bound_stop or not monitor())


def _without_start(
    task: SearchTask, fixed_cost: float, round_work: float, options: Mapping[str, Any], monitor: Monitor, known: Floats
) -> Outcome:
    """The search again, with the `known` solution's value as a cutoff in place of a start."""
    value = float(task.costs @ known) + fixed_cost
    cutoff = min(task.cutoff, value + objective_tolerance(task.costs, known, fixed_cost))
    bound, x, complete = _run(task._replace(start=None, cutoff=cutoff), fixed_cost, round_work, options, monitor)
    if x is None or task.costs @ x > task.costs @ known:
        x = known
    return Outcome(min(bound, value), x, complete)


def _settings(task: SearchTask, cutoff: float, monitor: Monitor) -> dict[str, Any]:
    # HiGHS looks at its own clock in places where it calls no callback.
    limits = {"mip_rel_gap": task.rel_gap, "mip_abs_gap": task.abs_gap, "time_limit": monitor.seconds_left()}
    settings: dict[str, Any] = {key: float(limit) for key, limit in limits.items()} | {"objective_bound": cutoff}
    settings["presolve_rule_off"] = _ENUMERATION
    if task.lean:
        has_cutoff = math.isfinite(cutoff)  # it fixes so many columns that a restart pays
        settings |= _LEAN | {"mip_allow_restart": has_cutoff}
        settings["mip_heuristic_run_feasibility_jump"] = task.start is None and not has_cutoff
    return settings
