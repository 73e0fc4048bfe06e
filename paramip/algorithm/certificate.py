"""From the lower image to a result's contents, in the user's own coordinates and sense."""

from __future__ import annotations

import math
from typing import Any

from paramip.algorithm.candidate import Image
from paramip.algorithm.describing import quantities_of, variable_kinds
from paramip.algorithm.goal import ROUNDING
from paramip.base.numerals import tidy
from paramip.geometry.cone import Generator
from paramip.geometry.rational import integral
from paramip.problem.guarantee import Guarantee, Sense, proven_factor, proven_gap, sign_of
from paramip.problem.linear_model import LinearModel
from paramip.problem.parametric import ParametricProblem
from paramip.results.contents import Contents
from paramip.results.parts import Columns, Corner, Solution


def current_factor(image: Image, sense: Sense) -> float | None:
    if not image.solutions:
        return None
    return proven_factor(sense, (_heights(g, g.scale, sign_of(sense)) for g in image.generators()))


def proven_loss(image: Image, lossless: Guarantee, additive: bool) -> float:
    """The least eps, or abs_eps, that the present bounds prove."""
    if not additive:
        factor = current_factor(image, lossless.sense)
        return math.inf if factor is None else max(0.0, sign_of(lossless.sense) * (factor / lossless.alpha - 1))
    losses = [0.0]
    for generator in image.generators():
        excess = generator.value - lossless.alpha * generator.bound
        if excess > ROUNDING * abs(generator.value):
            losses.append(excess / generator.weights[-1] if generator.is_vertex else math.inf)
    return max(losses)


def contents_of(
    problem: ParametricProblem,
    image: Image,
    guarantee: Guarantee,
    *,
    is_proven: bool,
    keep_redundant: bool,
    tolerance: float,
    details: dict[str, Any],
) -> Contents:
    sign, faces = sign_of(problem.sense), image.faces()
    facets = image.facets(faces)
    extreme = [g for g in image.cone.rays if g.scale] if image.solutions else []
    located = sorted(((not g.is_vertex, location(g), at) for at, g in enumerate(extreme)))
    position = {extreme[at]: index for index, (_, _, at) in enumerate(located)}
    vertex_count = sum(g.is_vertex for g in extreme)
    regions = sorted(
        (row not in facets, sorted([position[g] for g in faces.get(row, ())]), row)
        for row in image.solutions
        if keep_redundant or row in facets
    )
    if any(len(corners) > 2 for _, corners, _ in regions):
        # Intervals stand from left to right. Other regions stand in the order that a rising first parameter favours.
        regions.sort(key=lambda region: (region[0], [-value for value in image.solutions[region[2]].found.f]))
    solutions, members = [], [list[int]() for _ in extreme]
    for id, (_, corners, row) in enumerate(regions):
        for index in corners:
            members[index].append(id)
        found = image.solutions[row].found
        x = Columns(problem.model, found.x) if isinstance(problem.model, LinearModel) else found.x
        own_vertices = [index for index in corners if index < vertex_count]
        own_rays = [index - vertex_count for index in corners[len(own_vertices) :]]
        f = [sign * value + 0.0 for value in found.f]
        solutions.append(Solution(id, f, x, own_vertices, own_rays, quantities=quantities_of(problem, found.x, f)))
    corners_found = [
        Corner(point, *_heights(extreme[at], extreme[at].vector[-2] or extreme[at].scale, sign), ids)
        for (_, point, at), ids in zip(located, members)
    ]
    vertices, rays = corners_found[:vertex_count], corners_found[vertex_count:]
    lines = [_line(*pair, sign, len(solutions)) for pair in image.cone.lines if solutions]

    domain, directions = problem.parameters, [d for row, d in image.directions.items() if row in facets]
    if directions:
        assert isinstance(problem.model, LinearModel)
        domain = domain.restricted([integral(direction.row[:-1]) for direction in directions])
        cutting = [{"f": [tidy(sign * v) for v in d.found.f], "x": problem.model.named(d.found.x)} for d in directions]
        details = {"domain": {"Q": domain.to_dict()["Q"], "d": domain.to_dict()["d"], "directions": cutting}, **details}
    details = details | {"variables": variable_kinds(problem, solutions)}
    proof = _proof(guarantee, vertices, rays, lines, is_proven) | {"tolerance": tolerance}
    status = "stopped" if not is_proven else "optimal" if guarantee.is_exact else "approximate"
    return Contents(
        *(status, problem.sense, problem.parameters, domain, list(problem.objective), proof),
        *(solutions, vertices, rays, lines, details),
    )


def location(generator: Generator) -> list[float]:
    """A vertex's λ, or a direction with largest entry ±1."""
    unit = generator.vector[-2] or generator.scale
    return [entry / unit for entry in generator.vector[:-2]]


def _heights(generator: Generator, unit: int, sign: int) -> tuple[float, float | None]:
    value, bound = generator.vector[-1] / unit, generator.bound * (generator.scale / unit)
    if bound >= value - 2 * ROUNDING * abs(value):
        bound = value
    return sign * value, sign * bound if math.isfinite(bound) else None


def _line(forward: Generator, backward: Generator, sign: int, solutions: int) -> Corner:
    """One bound has to serve both directions, which it can only if it is the slope itself."""
    if forward.vector < backward.vector:
        forward, backward = backward, forward
    heights = [_heights(generator, generator.scale, sign) for generator in (forward, backward)]
    is_tight = all(slope == bound for slope, bound in heights)
    return Corner(location(forward), heights[0][0], heights[0][0] if is_tight else None, list(range(solutions)))


def _proof(
    asked: Guarantee, vertices: list[Corner], rays: list[Corner], lines: list[Corner], is_proven: bool
) -> dict[str, Any]:
    at_vertices = [(corner.value, corner.bound) for corner in vertices]
    along = [(corner.value, corner.bound) for corner in (*rays, *lines)]
    along += [(-line.value, line.bound and -line.bound) for line in lines]
    factor = proven_factor(asked.sense, at_vertices + along) if vertices else None
    gap = proven_gap(at_vertices, along)
    # A bound that just meets the threshold must not miss it in the last digit of a division.
    if is_proven and factor is not None and math.isclose(factor, asked.factor, rel_tol=1e-13):
        factor = asked.factor
    if is_proven and gap and asked.factor == 1:
        gap = min(gap, asked.abs_eps)
    proven = {"certified_factor": factor, "certified_abs_eps": gap}
    return asked.to_dict() | {key: None if number is None else tidy(number) for key, number in proven.items()}
