"""Branch and bound on the whole model, until the threshold is passed from either side."""

from __future__ import annotations

import math

import numpy as np

from paramip.errors import InfeasibleError
from paramip.oracles.engine import Task
from paramip.oracles.highs.whole_points import WholeSearch
from paramip.oracles.ladder.attempt import Attempt

_LEAN_NODES = 200  # at least, so that a large model gets past its root
_CLEARLY = 1e-5  # relative: a threshold nearer the start's value prunes no more than the start does


def lean_search(attempt: Attempt) -> None:
    """The root's cuts and a short tree."""
    _search(attempt, _task(attempt)._replace(lean=True, nodes=_LEAN_NODES, work=attempt.budget))


def full_search(attempt: Attempt) -> None:
    _search(attempt, _task(attempt))


def _task(attempt: Attempt) -> Task:
    threshold, value, feasible = attempt.threshold, attempt.value, attempt.feasible
    is_below = value < math.inf and threshold < value - _CLEARLY * (abs(value) + abs(value + attempt.offset) + 1)
    # The margin covers the tolerance with which a solver prunes.
    cutoff = threshold + attempt.margin if is_below and attempt.levers.cutoff else math.inf
    if attempt.x is not None and attempt.levers.reduced_cost_fixing:
        # One step from its bound would take such a column past what is asked.
        fixed = np.abs(attempt.reduced) > min(threshold, value) - attempt.lp_value + attempt.margin
        fixed &= feasible.integer & (np.abs(attempt.relaxed - attempt.relaxed.round()) < 1e-9)
        fixed &= np.abs(attempt.x - attempt.relaxed) < 0.5  # the start stays feasible
        feasible = feasible.fixing(fixed, attempt.relaxed.round()) if fixed.any() else feasible
    useful = threshold if attempt.may_pause and attempt.has_gaps else -math.inf
    return attempt.task(feasible)._replace(cutoff=cutoff, useful=useful)


def _search(attempt: Attempt, task: Task) -> None:
    bound, x, attempt.is_complete = WholeSearch(attempt.engine.search).solve(task)
    if task.feasible is not attempt.feasible:  # what the fixing left out is no better than this
        bound = min(bound, attempt.threshold, attempt.value)
    if bound == math.inf:
        raise InfeasibleError
    if x is not None:
        attempt.offer(x)
    attempt.prove(bound)
