"""Relax and fix: a search in which only the few integers that the others depend on are integer, then one for those.

Such integers, as for opening a depot, make most of the gap to the LP. The first search is a relaxation, so its bound
holds, and the solver spends no time on cuts for the thousands of others.
"""

from __future__ import annotations

import contextlib
import math
from dataclasses import replace

import numpy as np

from paramip.errors import SolverError
from paramip.oracles.ladder.attempt import Attempt
from paramip.oracles.ladder.branching import search_task
from paramip.oracles.ladder.rounding import search_with_fixed
from paramip.problem.linear_model import FeasibleSet, Mask

_LONG = 5  # times the entries of a typical integer column
_DEPENDENT = 0.75  # of the integers


def relax_and_fix(attempt: Attempt) -> None:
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
            attempt.prove(min(bound, attempt.threshold, attempt.value))  # reduced-cost fixing holds only that far
        if x is not None and attempt.costs @ x < attempt.value - attempt.margin:
            search_with_fixed(attempt, is_kept, x.round())


def _linking_integers(feasible: FeasibleSet) -> Mask | None:
    """The integers with long columns, if they are few, and nearly each other integer depends on one of them."""
    matrix, is_integer, lengths = feasible.matrix, feasible.integer, np.diff(feasible.matrix.starts)
    is_long = is_integer & (lengths >= _LONG * max(1, float(np.median(lengths[is_integer]))))
    has_one = np.bincount(matrix.row[is_long[matrix.column]], minlength=matrix.shape[0]) == 1
    depends = np.bincount(matrix.column[has_one[matrix.row]], minlength=len(lengths)) > 0
    return is_long if (is_integer & depends & ~is_long).sum() >= _DEPENDENT * is_integer.sum() else None
