"""The last two rungs: branch and bound on the whole model, until the threshold is proven or a solution beats it."""

from __future__ import annotations

import math

import numpy as np

from paramip import tolerances
from paramip.errors import InfeasibleError
from paramip.oracles.engine import SearchTask
from paramip.oracles.integrality_repair import RepairingSearch
from paramip.oracles.ladder.attempt import Attempt
from paramip.oracles.ladder.rung_statistics import LONG_SEARCH

_LEAN_NODES = 200  # a lean search gets this many whatever its budget, so that a large model gets past its root
_SLACK_SHARE = 0.9  # of the gap that ε allows, which a long search may leave open; nearby vertices need the rest


def lean_search(attempt: Attempt) -> None:
    """Cuts at the root and a short tree, within a budget of work and with the solver's costly features off."""
    _search(attempt, search_task(attempt)._replace(lean=True, nodes=_LEAN_NODES, work=attempt.budget))


def full_search(attempt: Attempt) -> None:
    """Branch and bound with the solver's usual settings and no budget."""
    task = search_task(attempt)
    # Where a lean search could not prove the threshold, a better solution is likelier, and a cutoff would hide it.
    _search(attempt, task._replace(cutoff=math.inf) if attempt.is_hard else task)


def search_task(attempt: Attempt) -> SearchTask:
    """The run prunes at the threshold, where that is below the best solution, and fixes what cannot move."""
    threshold, value, feasible = attempt.threshold, attempt.value, attempt.feasible
    is_below = value == math.inf or threshold < value - tolerances.USEFUL_CUTOFF * (
        abs(value) + abs(value + attempt.offset) + 1
    )
    # The margin covers the tolerance with which a solver prunes.
    cutoff = threshold + attempt.margin if is_below and attempt.speedups.cutoff else math.inf
    if attempt.x is not None and attempt.speedups.reduced_cost_fixing:
        # Reduced-cost fixing: moving such a column by 1 would already cost more than the threshold or the start.
        fixed = np.abs(attempt.reduced) > min(threshold, value) - attempt.lp_value + attempt.margin
        fixed &= feasible.integer & (np.abs(attempt.relaxed - attempt.relaxed.round()) < tolerances.INTEGRALITY)
        fixed &= np.abs(attempt.x - attempt.relaxed) < 0.5  # the start stays feasible
        feasible = feasible.fixing(fixed, attempt.relaxed.round()) if fixed.any() else feasible
    task = attempt.task(feasible)._replace(cutoff=cutoff)
    if not (attempt.may_pause and attempt.has_gaps):
        return task
    slack = _SLACK_SHARE * (attempt.start_value - threshold) if attempt.start_value < math.inf else 0
    return task._replace(
        soft_objective_stop=threshold, settle_gap=slack, settle_after=LONG_SEARCH if attempt.is_hard else math.inf
    )


def _search(attempt: Attempt, task: SearchTask) -> None:
    bound, x, attempt.is_complete = RepairingSearch(attempt.engine.search, attempt.engine.solve_lp).solve(task)
    if task.feasible is not attempt.feasible:  # the points that fixing cut off are only known to cost this much
        bound = min(bound, attempt.threshold, attempt.value)
    if bound == math.inf:
        raise InfeasibleError
    if x is not None:
        attempt.offer(x)
    attempt.prove(bound)
