"""Near-optimal plans against random directions, and a decision under demand against one master over a grid."""

from __future__ import annotations

import statistics
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

import paramip
from benchmarks.plain_loop import box_of
from benchmarks.tables import Table, by_pace, ratio, reference
from paramip.kinds.alternatives.hulls import InnerHull
from paramip.kinds.regret.master import Master, Scenario
from paramip.oracles.highs import highs_api
from paramip.problem.linear_model import Floats, LinearModel
from paramip.readers.names import decided_columns

# A capacity is known by its cost, which is 3% higher in each next region.
_RENTS = {"wind": 110e3, "gas": 85e3, "nuclear": 620e3, "coal": 170e3}
_SLACK, _GAP, _SCENARIOS = 0.05, 0.02, 21


def alternatives(folder: Path) -> Table:
    """Random directions stop once they are within the gap of paramip's plans, which favours them."""
    yield "model", "quantities", "plans", "calls", "paramip s", "random solves", "random s", "ratio"
    ratios = []
    for path in reference("field/expand-0-4.yaml", "field/expand-0-12.yaml"):
        problem = paramip.load(path)
        whole: Any = problem._problem.model
        centre = box_of(problem._problem).mean(axis=1).tolist()
        rows = np.array(
            [
                np.isclose(whole.costs[-1][:, None], rent * (1 + 0.03 * np.arange(4))).any(axis=1)
                for rent in _RENTS.values()
            ]
        )
        sums = [f"{name}=" + " + ".join(np.array(whole.column_names)[row]) for name, row in zip(_RENTS, rows)]
        for count in (2, 3, 4):
            began, fix = time.perf_counter(), dict(zip(problem._problem.parameters.names, centre))
            result = paramip.solve(problem, near_optimal=_SLACK, explore=sums[:count], eps=_GAP, fix=fix)
            ours, plans = time.perf_counter() - began, np.array([plan.f[:-1] for plan in result.solutions])
            solves, theirs, has_reached = _at_random(
                whole.weighted(centre), rows[:count] * 1.0, plans, by_pace(12, quick=4) * ours
            )
            ratios.append(theirs / ours)
            over, calls = "" if has_reached else "over ", result.to_dict()["stats"]["oracle_calls"]
            yield (
                path.stem,
                count,
                len(plans),
                calls,
                f"{ours:.3g}",
                solves,
                f"{over}{theirs:.3g}",
                over + ratio(ratios[-1]),
            )
    if ratios:
        yield "geometric mean", *[""] * 6, ratio(statistics.geometric_mean(ratios))


def _at_random(model: LinearModel, rows: Floats, truth: Floats, limit: float) -> tuple[int, float, bool]:
    """The solves and seconds until the gap is true, and whether that was within the limit."""
    low, widths, seconds = truth.min(axis=0), np.ptp(truth, axis=0).clip(1e-6), 0.0
    hull, missed, points = (
        InnerHull(np.zeros((0, len(rows)))),
        list((truth - low) / widths),
        _farthest(model, rows, widths),
    )
    while missed and seconds < limit:
        began = time.perf_counter()
        point = next(points)
        seconds += time.perf_counter() - began
        hull.add((point - low) / widths)
        missed = [plan for plan in missed if hull.distance(plan)[0] > _GAP]
    return len(hull.points), seconds, not missed


def _farthest(model: LinearModel, rows: Floats, widths: Floats) -> Iterator[Floats]:
    """As planners do: one warm HiGHS goes along each axis, and then in random directions."""
    highs, costs, draw = highs_api.new_highs({}), model.costs[0] / 1e6, np.random.default_rng(0)
    highs_api.load(highs, model.feasible, costs, integer=False)
    highs.run()
    used, axes = np.flatnonzero(costs), [sign * axis for axis in np.eye(len(rows)) for sign in (1, -1)]
    highs.addRow(-np.inf, (1 + _SLACK) * highs.getObjectiveValue(), len(used), used, costs[used])
    highs.setOptionValue("simplex_strategy", 4)  # primal, since only the costs change
    while True:
        direction = axes.pop(0) if axes else draw.normal(size=len(rows)) / widths
        highs.changeColsCost(len(costs), np.arange(len(costs)), -direction / np.abs(direction).max() @ rows)
        highs.run()
        yield rows @ highs_api.solution(highs)


def demand(folder: Path) -> Table:
    """Loading the script is left out of both."""
    yield "model", "factor", "paramip s", "master's factor", "master s", "ratio"
    for script in reference("study/planning.py"):
        problem = paramip.load(script, vary="DEMAND_GROWTH=0.8:1.5")
        began, capped = time.perf_counter(), problem._problem
        decision: Any = paramip.solve(problem, decide="capacity", eps=0.01).decision
        solved, decided = time.perf_counter(), decided_columns(capped, ["capacity"])
        models = [capped.at([growth]) for growth in np.linspace(0.8, 1.5, _SCENARIOS)]  # type: ignore[attr-defined]
        scenarios = [Scenario(model, decided, (1.0,), best, best) for model in models for best in [_optimum(model)]]
        factor, ours, theirs = 1 + _optimum(Master(scenarios, 1).model), solved - began, time.perf_counter() - solved
        if not decision.best_possible - 1e-6 <= factor <= decision.worst + 1e-6:
            raise SystemExit("paramip and the master disagree")
        yield (
            script.name,
            f"{decision.worst:.4f}",
            f"{ours:.3g}",
            f"{factor:.4f}",
            f"{theirs:.3g}",
            ratio(theirs / ours),
        )


def _optimum(model: LinearModel) -> float:
    highs = highs_api.new_highs({})
    highs_api.load(highs, model.feasible, model.costs[0], integer=False, offset=model.constants[0])
    if highs_api.run(highs) != highs_api.Status.kOptimal:
        raise highs_api.failure(highs)
    return highs.getObjectiveValue()
