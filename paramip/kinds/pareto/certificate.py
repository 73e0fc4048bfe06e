"""A front as a result, with what its bounds prove if the search has not ended."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import Any

import numpy as np

from paramip import tolerances
from paramip.base.numerals import tidy
from paramip.geometry.blend_lp import is_dominated
from paramip.geometry.lower_image import LowerImage
from paramip.geometry.rational import integral
from paramip.kinds.pareto.front import Front
from paramip.kinds.pareto.question import senses_of
from paramip.kinds.pareto.result import ParetoResult, Proven
from paramip.problem.guarantee import Guarantee, sign_of, status_of
from paramip.problem.linear_model import Floats, LinearModel
from paramip.problem.parameters import ParameterSet
from paramip.problem.parametric import ParametricProblem
from paramip.results.describing import quantities_of, variable_kinds
from paramip.results.solution import Columns, Solution

_FEW_OBJECTIVES = 4  # with more, the image has so many vertices that one LP for each plan is quicker


def certified_result(
    problem: ParametricProblem, front: Front, proven: Proven, tolerance: float, details: dict[str, Any]
) -> ParetoResult:
    model = problem.model
    assert isinstance(model, LinearModel)
    order, solutions = np.lexsort(front.points.T[::-1]).tolist(), list[Solution]()
    for plan in (front.plans[at] for at in order):
        f = [*front.scaled.values(plan.f), 0.0]
        solutions.append(Solution(len(solutions), f, Columns(model, plan.x), None, quantities_of(problem, plan.x, f)))
    asked = Guarantee(problem.sense, *front.slack)
    factor = None if proven.eps is None else float(1 + sign_of(problem.sense) * Fraction(str(proven.eps)))
    is_proven = bool(solutions) and not len(front.region.corners)
    if is_proven:  # a stop may come just after the last box has been closed
        details = {key: entry for key, entry in details.items() if key != "stopped_by"}
    return ParetoResult(
        status=status_of(asked, is_proven),
        sense=problem.sense,
        senses=list(senses_of(problem)),
        parameters=problem.parameters,
        objective=list(problem.objective),
        guarantee={
            **asked.to_dict(),
            "certified_factor": factor and tidy(factor),
            "certified_abs_eps": proven.abs_eps and tidy(proven.abs_eps),
            "tolerance": tolerance,
        },
        solutions=solutions,
        steps=front.scaled.steps,
        resolution=front.scaled.resolution,
        supported=supported(front.points[order], front.scaled.noise, problem.parameters),
        open=front.scaled.boxes(front.region.corners),
        details={"variables": variable_kinds(problem, solutions), **details},
    )


def proven_slack(front: Front) -> Proven:
    """An open box is as good as closed for a slack with which one plan matches the best that the box could hold."""
    if not front.plans:
        return Proven()
    scales, (eps, abs_eps) = front.scaled.scales, front.slack
    units, origins = np.array([(float(scale.unit), float(scale.origin)) for scale in scales]).T
    signs, costs = np.array([scale.sign for scale in scales]), front.points * units + origins
    needed_eps, needed_gap = 0.0, 0.0
    for corner in front.region.corners:
        floor = front.region.floor(corner) * units + origins
        losses = (costs - floor).clip(0)
        needed_gap = max(needed_gap, losses.max(axis=1).min())
        needed_eps = max(needed_eps, _ratios(losses, signs * floor).max(axis=1).min())
    is_relative = not abs_eps and needed_eps < (1 if (signs < 0).any() else math.inf)
    if needed_eps or eps:  # a factor says nothing of negative values
        is_relative = is_relative and bool((signs * costs >= -np.array(front.scaled.resolution)).all())
    return Proven(
        eps=max(eps, float(needed_eps)) if is_relative else None,
        abs_eps=max(abs_eps, float(needed_gap)) if not eps and needed_gap < math.inf else None,
    )


def _ratios(losses: Floats, values: Floats) -> Floats:
    is_positive = (values > 0) & np.isfinite(values)
    return np.where(is_positive, losses / np.where(is_positive, values, 1), np.where(losses > 0, math.inf, 0))


def supported(points: Floats, noise: Floats, weights: ParameterSet) -> list[int]:
    """The positions of the minimised points that some positive weights make the best, alone or in a tie.

    An objective with noise ties within it, or rounding would decide among the plans on a straight part of the front.
    """
    doubt = np.where(noise > 0, noise + tolerances.SOLVER_ORACLE * np.abs(points), 0)
    if points.shape[1] > _FEW_OBJECTIVES:
        return [at for at, point in enumerate(points - doubt) if not is_dominated(points - point)]
    image: LowerImage[int] = LowerImage(weights)
    for at, point in enumerate(points):
        image.add(_row(point), at)
    vertices = image.generators()
    vectors, positions = np.array([vertex.vector for vertex in vertices], object), []
    for at, point in enumerate(points - doubt):
        is_best = vectors @ np.array(_row(point), object) <= 0
        if is_best.any() and (vectors[is_best, :-2].sum(axis=0) > 0).all():
            positions.append(at)
    return positions


def _row(point: Floats) -> tuple[int, ...]:
    """Its product with a vertex of the image is how much worse the point is than the best one at those weights."""
    return integral([*map(Fraction, point.tolist()), 0, -1])
