"""Corners that cost no oracle call: a plan that leaves a cap slack is feasible at other values of that cap too."""

from __future__ import annotations

import numpy as np

from paramip import tolerances
from paramip.algorithm.candidate import Candidate, Image
from paramip.algorithm.client import OracleClient
from paramip.geometry.cone import Generator
from paramip.kinds.caps.goal import CapGoal
from paramip.oracles.linear_objectives import LinearObjectives
from paramip.reductions.lifting import Lifting


class SlackCaps:
    """Moves each known plan along each cap as far as it stays feasible, and keeps the copies that improve the image."""

    def __init__(self, lifting: Lifting, client: OracleClient, image: Image, goal: CapGoal) -> None:
        self._lifting, self._client, self._image, self._goal = lifting, client, image, goal
        self._objectives = LinearObjectives(lifting.model, goal.sign)
        self._widths = np.ptp(lifting.extremes, axis=0)
        self._done = 0  # of the pool's solutions

    def cut(self) -> list[Generator]:
        """Looks at the plans that are new since the last time, and returns the generators that they create."""
        pool, image, created = self._client.pool, self._image, list[Generator]()
        waiting = list(pool.seen.values())[self._done :]
        for plan in waiting:
            self._client.calls.check_stop()
            for at in np.flatnonzero(self._widths).tolist():
                for x in self._lifting.slid(plan.found.x, at):
                    found = self._objectives.found(x)
                    if abs(found.f[at] - plan.found.f[at]) <= tolerances.SLACK_CAP * self._widths[at]:
                        continue
                    copy = Candidate.of(found, self._goal.tolerance)
                    if generator := self._goal.cut_off_by(image, copy):
                        created += pool.cut(image, pool.admit(found), generator)
                        waiting.append(copy)  # it may move along another cap too
        self._done = len(pool.seen)
        return created
