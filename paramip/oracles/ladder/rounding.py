"""A heuristic that solves a small MIP around the LP's optimum. Its bound holds only there, and is not used."""

from __future__ import annotations

import contextlib

import numpy as np

from paramip import tolerances
from paramip.errors import SolverError
from paramip.oracles.integrality_repair import repaired_point
from paramip.oracles.ladder.attempt import Attempt
from paramip.problem.linear_model import Floats, Mask

_NODES = 100  # so small a MIP's good solutions turn up early


def rounding(attempt: Attempt) -> None:
    """RENS: searches over the columns that the LP leaves fractional, with the other integers fixed."""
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
