"""Continuing from a result: its solutions become cuts again, and its bounds settle generators again."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from paramip.algorithm.candidate import Candidate, Image
from paramip.algorithm.certificate import location
from paramip.algorithm.goal import ROUNDING, Goal
from paramip.algorithm.search import Search
from paramip.errors import Place
from paramip.oracles.linear_objectives import LinearObjectives
from paramip.oracles.protocol import Found
from paramip.problem.guarantee import Guarantee
from paramip.problem.linear_model import LinearModel, Sparse
from paramip.problem.parametric import ParametricProblem
from paramip.problem.pyomo_model import PyomoModel
from paramip.results.contents import Contents


def restore(
    search: Search,
    image: Image,
    goal: Goal,
    problem: ParametricProblem,
    old: Contents,
    allow_unbounded: bool,
    accuracy: float,
    place: Place,
) -> None:
    if old.details.get("fingerprint") != problem.fingerprint():
        raise place.error(
            "this result belongs to a different model: its fingerprint does not match",
            "resume with the model that it was solved from, or solve without --resume",
        )
    model, sign = problem.model, goal.sign
    objectives = LinearObjectives(model, sign) if isinstance(model, LinearModel) else None

    def found(f: Sequence[float], x: Mapping[str, float], is_direction: bool = False) -> Found:
        if objectives is None or not isinstance(model, LinearModel):
            size = model.sizes(f) if isinstance(model, PyomoModel) else list(map(abs, f))
            return Found([sign * value for value in f], size, dict(x))
        if violation := model.unknown_variable(x) if is_direction else model.violation(x):
            raise place.error(f"a stored solution is not feasible: {violation}", "solve without --resume")
        return objectives.found(Sparse.of(model.vector(x)), is_direction)

    if allow_unbounded:
        for entry in (old.details.get("domain") or {}).get("directions", ()):
            direction = Candidate.of(found(entry["f"], entry["x"], True), goal.tolerance, is_direction=True)
            image.add(direction.row, direction)
    for solution in old.solutions:
        search.calls.check_stop()
        search.evidence.cut(image, search.evidence.admit(found(solution.f, solution.x)))
    if old.guarantee.get("tolerance", 0) > accuracy:
        return  # a less exact solver's bounds would pass for this one's
    known = {(True, *corner.point): corner.bound for corner in old.vertices}
    known |= {(False, *corner.point): corner.bound for corner in (*old.rays, *old.lines)}
    known |= {(False, *(-entry for entry in line.point)): line.bound and -line.bound for line in old.lines}
    for generator in image.generators() if old.solutions else ():
        bound = known.get((generator.is_vertex, *location(generator)))
        if bound is not None:
            bound *= sign * ((generator.vector[-2] or generator.scale) / generator.scale)
            if bound <= generator.value + ROUNDING * abs(bound):
                generator.bound = bound
                search.evidence.add_bound(generator.weights, bound)
                if goal.own_bounds is not None and old.status != "stopped":
                    goal.own_bounds[generator.weights] = bound


def as_stopped(old: Contents, asked: Guarantee, details: dict[str, Any]) -> Contents:
    """The result of a run that was stopped while it took over `old`: what that proves still holds."""
    domain = {key: value for key, value in old.details.items() if key == "domain"}
    return replace(old, status="stopped", guarantee=old.guarantee | asked.to_dict(), details=domain | details)
