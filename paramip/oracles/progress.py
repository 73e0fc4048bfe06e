"""When a run of branch and bound has done what its task asks, whichever solver runs it."""

from __future__ import annotations

import math

from paramip.base.stopping import Meter
from paramip.oracles.engine import Task
from paramip.problem.linear_model import FeasibleSet

_PATIENCE = 1  # of the work up to its latest solution, for which a search goes on looking for a better one


def root_round_work(feasible: FeasibleSet, share: float = 1) -> float:
    """The work of one round of cuts in HiGHS, as measured on MIPs of 300 to 200,000 entries."""
    return 600 + share * feasible.size


class SearchProgress:
    def __init__(self, task: Task, meter: Meter) -> None:
        self._task, self._meter = task, meter
        self._began = meter.work
        self._best, self._work_at_best = math.inf, 0.0

    def should_end(self, bound: float, best: float, nodes: int) -> bool:
        task, work = self._task, self._meter.work - self._began
        if best < self._best:
            self._best, self._work_at_best = best, work
        has_dried_up = best < task.useful and work > (1 + _PATIENCE) * self._work_at_best
        is_spent = nodes >= task.nodes and work >= task.work
        return bound >= task.enough or best < task.target or has_dried_up or is_spent or self._meter()
