"""One cap in a MIP: paramip at each model's own ε, against a grid of 11 solves to that gap."""

from __future__ import annotations

import math
import os
import statistics
import time
from collections.abc import Iterator, Sequence
from pathlib import Path

import highspy
import numpy as np

import paramip
from paramip.oracles.highs import highs_api
from paramip.problem.capped import CappedProblem
from paramip.problem.guarantee import sign_of

_MODELS = ("cover-81A", "lib-dcmulti", "depots-F50-51", "commit-07-06", "lib-p0548", "lib-gesa2")
_STEPS = 11
_LIMIT = 120  # seconds


def integer_cap(folder: Path) -> Iterator[Sequence[object]]:
    yield "model", "ε", "plans", "calls", "paramip s", "grid s", "ratio"
    if not (reference := os.environ.get("PARAMIP_REFERENCE")):
        return
    ratios = []
    for name in _MODELS:
        problem = paramip.load(Path(reference, "caps", f"{name}.yaml"))
        capped, eps = problem._problem, problem._problem.options.eps
        assert isinstance(capped, CappedProblem)
        began = time.perf_counter()
        result = paramip.solve(problem, time_limit=_LIMIT)
        solved = time.perf_counter()
        points = list(_grid(capped, eps))
        seconds, grid = solved - began, time.perf_counter() - solved
        if not all(_agree(result, sign_of(capped.sense), *point) for point in points):
            raise SystemExit(f"paramip and the grid disagree on {name}")
        ratios.append(grid / seconds)
        calls = result._data.details["stats"]["oracle_calls"]
        over, under = ("over ", "under ") if result.status == "stopped" else ("", "")
        gain = f"{under}**{ratios[-1]:.2g}×**"
        yield name, eps, len(result.solutions), calls, f"{over}{seconds:.3g}", f"{grid:.3g}", gain
    yield "geometric mean", "", "", "", "", "", f"**{statistics.geometric_mean(ratios):.1f}×**"


def _grid(problem: CappedProblem, gap: float) -> Iterator[tuple[float, float, float]]:
    """Each cap with its minimised value and bound. From the tight end, so that each plan starts the next solve."""
    sign, start = sign_of(problem.sense), None
    for cap in np.linspace(*problem.extremes[:, 0], _STEPS)[:: problem.loosening(0) or 1].tolist():
        model, highs = problem.at([cap]), highs_api.new_highs({"mip_rel_gap": gap})
        highs_api.load(highs, model.feasible, sign * model.costs[0], integer=True, offset=sign * model.constants[0])
        if start is not None:
            highs_api.check(highs.setSolution(start), "a start")
        status = highs_api.run(highs)
        if status == highspy.HighsModelStatus.kInfeasible:
            yield cap, math.inf, math.inf
        elif status == highspy.HighsModelStatus.kOptimal:
            start = highs.getSolution()
            yield cap, highs.getObjectiveValue(), highs_api.info(highs, "mip_dual_bound")
        else:
            raise highs_api.failure(highs)


def _agree(result: paramip.Result, sign: int, cap: float, value: float, bound: float) -> bool:
    """Neither one's plan beats the other's bound."""
    try:
        choice = result.best_at(cap)
    except paramip.InfeasibleError:
        return value == math.inf
    noise = 1e-6 * abs(choice.value)
    return sign * choice.value >= bound - noise and (choice.bound is None or value >= sign * choice.bound - noise)
