"""When a run of branch and bound has done what its task asks, whichever solver runs it."""

from __future__ import annotations

import math
from collections import deque

from paramip.base.stopping import Monitor
from paramip.oracles.engine import SearchTask
from paramip.problem.linear_model import FeasibleSet

_PATIENCE = 1  # a search looks for a better solution for this many times the work that its best one took
_RECENT = 1 / 3  # the last part of a search's work, over which the bound's gain is measured
_STALLED = 1 / 4  # a bound has stalled if that gain is below this share of what it still lacks


def root_round_work(feasible: FeasibleSet, share: float = 1) -> float:
    """The work of one round of cuts in HiGHS, as measured on MIPs of 300 to 200,000 entries."""
    return 600 + share * feasible.size


class SearchProgress:
    """Follows a run from its callback, and says when one of its task's conditions ends it."""

    def __init__(self, task: SearchTask, monitor: Monitor) -> None:
        self._task, self._monitor = task, monitor
        self._began = monitor.work
        self.best = math.inf  # the value of the best solution, as the solver reports it
        self._work_at_best = 0.0
        self._bounds: deque[tuple[float, float]] = deque()  # (work so far, bound)

    def should_end(self, bound: float, best: float, nodes: int) -> bool:
        task, work = self._task, self._monitor.work - self._began
        if best < self.best:
            self.best, self._work_at_best = best, work
        has_dried_up = best < task.soft_objective_stop and work > (1 + _PATIENCE) * self._work_at_best
        is_spent = nodes >= task.nodes and work >= task.work
        has_stalled = task.lean and math.isfinite(task.settle_after) and self._has_stalled(bound, work)
        settles = work >= task.settle_after and (has_stalled or best - bound <= task.settle_gap)
        return (
            task.bound_stop <= bound < math.inf  # at inf the solver is about to end by itself, with a verdict
            or best < task.objective_stop
            or has_dried_up
            or is_spent
            or settles
            or self._monitor()
        )

    def _has_stalled(self, bound: float, work: float) -> bool:
        bounds = self._bounds
        bounds.append((work, bound))
        while len(bounds) > 1 and bounds[1][0] <= (1 - _RECENT) * work:
            bounds.popleft()
        return len(bounds) > 1 and bound - bounds[0][1] < _STALLED * (min(self._task.bound_stop, self.best) - bound)
