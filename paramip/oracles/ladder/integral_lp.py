"""The LP's optimum is often integer already."""

from __future__ import annotations

import numpy as np

from paramip.oracles.ladder.attempt import Attempt


def integral_lp(attempt: Attempt) -> None:
    rounded = np.where(attempt.feasible.integer, attempt.relaxed.round(), attempt.relaxed)
    moved = np.abs(rounded - attempt.relaxed)
    if moved.max() <= 1e-9 and moved @ np.abs(attempt.costs) <= 1e-6 and attempt.feasible.contains(rounded):
        attempt.offer(rounded)
        attempt.prove(float(attempt.costs @ rounded))
