"""What a script's own solver has found. A result must agree with it."""

from __future__ import annotations

import math
from dataclasses import dataclass

from paramip.problem.guarantee import Sense
from paramip.problem.linear_model import LinearModel


@dataclass(frozen=True)
class OwnRun:
    """Without a `value` there is nothing to compare, and `lack` says why."""

    lack: str = ""
    where: str = ""  # such as "line 12 of plant.py"
    value: float | None = None
    sense: Sense = "min"
    error: float = 0  # that the solver's tolerances explain in the value
    gap: float = math.inf  # by which a plan may be better, beyond that error
    model: LinearModel | None = None  # ours, at the numbers of that run and with its objective
    has_fitted: bool = False  # whether the script's solution itself was found feasible in that model
    point: tuple[float, ...] | None = None  # the parameter values of that run, if they are within the range
    seconds: float = 0
    skippable: int | None = None  # the number under which `--build` would give the same model without that solve
    can_run_again: bool = False  # whether a run at other parameter values answers the same question
    further_runs: int = 0  # that `solve` should make at other values, since the script may then solve another model
