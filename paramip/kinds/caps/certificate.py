"""From the lifted problem's lower image to the cost's graph, in the user's own parameters and sense."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import reduce
from operator import and_
from typing import Any

import numpy as np

from paramip import tolerances
from paramip.algorithm.candidate import Image
from paramip.algorithm.lifted import corner_of, point_of
from paramip.geometry.blend_lp import cheapest_blend
from paramip.geometry.cone import Generator
from paramip.kinds.caps.affine_hull import AffineHull
from paramip.kinds.caps.goal import CapGoal
from paramip.kinds.caps.result import CapResult, Edge, Face, Plane, proven_by_faces
from paramip.problem.capped import CappedProblem
from paramip.problem.guarantee import Guarantee, certificate, sign_of, status_of
from paramip.problem.linear_model import Floats
from paramip.reductions.lifting import Lifting
from paramip.results.describing import variable_kinds


def empty_result(lifting: Lifting, asked: Guarantee, tolerance: float, details: dict[str, Any]) -> CapResult:
    capped = lifting.capped
    return CapResult(
        status="stopped",
        sense=capped.sense,
        parameters=capped.parameters,
        objective=list(capped.objective),
        guarantee=certificate(asked, factor=None, gap=None, is_proven=False, tolerance=tolerance),
        solutions=[],
        faces=[],
        edges=[],
        free=[],
        priced=list(capped.priced),
        cap_tolerances=cap_tolerances(capped),
        details=details,
    )


def filled_result(
    empty: CapResult, lifting: Lifting, hull: AffineHull, image: Image, goal: CapGoal, is_proven: bool
) -> CapResult:
    needed = image.facets().intersection(image.solutions)
    points = {row: point_of(lifting, image.solutions[row]) for row in needed}
    spans = [(g, sorted(g.tight & needed)) for g in image.generators() if g.is_vertex]
    thickness = [lifting.thickness(np.array([points[row] for row in rows]), hull.free) for _, rows in spans]
    # Along an edge, rounding leaves faces that are all but vertical. They are dropped: their neighbours cover them
    least = min(tolerances.THIN_FACE_ERRORS * goal.tolerance, max(thickness) / 2)
    order = sorted(range(len(spans)), key=lambda at: (not goal.is_proven(spans[at][0]), -thickness[at]))
    covered = {row for (_, rows), own in zip(spans, thickness) if own > least for row in rows}
    lost = _out_of_reach(points, covered, empty.cap_tolerances)  # ... unless only they meet some caps
    spans = [spans[at] for at in order if thickness[at] > least or not lost.isdisjoint(spans[at][1])]
    rows = sorted({row for _, rows in spans for row in rows}, key=lambda row: (points[row].tolist(), row))
    ids, founds = {row: id for id, row in enumerate(rows)}, [image.solutions[row].found for row in rows]
    corners = [corner_of(lifting, found, id, points[row]) for id, (row, found) in enumerate(zip(rows, founds))]
    places = np.array([corner.at for corner in corners])
    place_noise = goal.tolerance * np.array([lifting.sizes(place[None]) for place in places])
    own_noise = goal.tolerance * lifting.own_sizes(places)
    term_noise = np.zeros((len(corners), len(empty.objective)))
    term_noise[:, lifting.terms] = goal.tolerance * np.array([found.size[lifting.count :] for found in founds])
    by_prices: defaultdict[tuple[float, ...], list[Face]] = defaultdict(list)
    for generator, own in spans:
        prices, planes = lifting.prices(generator.vector[:-1]), _planes(generator, goal, lifting.count)
        by_prices[prices].append(Face(sorted(ids[row] for row in own), *planes, prices))
    terms, faces = np.array([corner.f for corner in corners]), list[Face]()
    for group in by_prices.values():
        weights = np.array(group[0].weights)
        faces += merged(group, places, terms @ weights, np.column_stack((own_noise, term_noise @ np.abs(weights))))
    faces.sort(key=lambda face: (face.at, face.corners))
    edges = _edges(lifting, hull, image, places, tolerances.THIN_FACE_ERRORS * place_noise)
    is_exact = is_proven and goal.guarantee.is_exact
    signs = {} if is_exact else _signs(lifting.capped, hull)
    result = replace(empty, solutions=corners, faces=faces, edges=edges, free=hull.free, signs=signs)
    factor, gap = proven_by_faces(result)
    return replace(
        result,
        status=status_of(goal.guarantee, is_proven),
        guarantee=certificate(goal.guarantee, factor=factor, gap=gap, is_proven=is_proven, tolerance=goal.tolerance),
        details=empty.details | {"variables": variable_kinds(lifting.capped, corners)},
    )


def _out_of_reach(points: dict[int, Floats], kept: set[int], absolute: list[float | None]) -> set[int]:
    """The other points, as far as no blend of the kept ones comes near enough to meet the constraints there."""
    corners, lost = np.array([points[row] for row in sorted(kept)]), set[int]()
    for row in points.keys() - kept:
        room = np.array([own or 1 for own in absolute]) + tolerances.RELATIVE_FEASIBILITY * np.abs(points[row])
        offsets = (corners - points[row]) / room
        if np.abs(cheapest_blend(offsets, np.zeros(len(corners))) @ offsets).max() > 1:
            lost.add(row)
    return lost


def cap_tolerances(problem: CappedProblem) -> list[float | None]:
    """None for a parameter that moves no side."""
    rates = np.max([side.largest_by_column() for side in problem.shifts], axis=0)
    return [float(f"{tolerances.LP_FEASIBILITY / rate:.2g}") if rate else None for rate in rates.tolist()]


def _signs(problem: CappedProblem, hull: AffineHull) -> dict[int, int]:
    """Those that the model dictates. A parameter that is tied to others has none: its slope counts their following."""
    signs = {at: shadow_price_sign(problem, at) for at in hull.free if not any(normal[at] for normal in hull.ties)}
    return {at: sign for at, sign in signs.items() if sign}


def shadow_price_sign(problem: CappedProblem, at: int) -> int:
    """A looser constraint never makes the optimum worse. 0 where the slope may have either sign."""
    sign = -sign_of(problem.sense) * problem.loosening(at)
    return sign if sign * problem.drift[at] >= 0 else 0


def _planes(generator: Generator, goal: CapGoal, count: int) -> tuple[Plane, Plane | None]:
    """The plane through the face's corners, and one that no solution beats if such a plane is proven."""
    sign, weights, factor = goal.sign, generator.weights, goal.guarantee.factor
    plane = Plane([-sign * slope / generator.xi for slope in generator.lam[:count]], sign * generator.z / generator.xi)
    if _is_tight(generator):
        return plane, plane
    if weights in goal.proofs:
        constant = sign * goal.proofs[weights] / weights[-1] / factor
        return plane, Plane([price / factor for price in plane.prices], constant)
    constant = sign * generator.bound / weights[-1]
    return plane, Plane(plane.prices, constant) if math.isfinite(constant) else None


def _is_tight(generator: Generator) -> bool:
    return generator.bound >= generator.value - 2 * tolerances.BOUND_ROUNDING * abs(generator.value)


def _edges(lifting: Lifting, hull: AffineHull, image: Image, points: Floats, noise: Floats) -> list[Edge]:
    """The edges that cut something off the parameter set. Where rounding has split one, a single part is kept."""
    kept, holders = list[Edge](), [0] * len(points)  # for each corner, the kept edges through it as a bit set
    extremes = lifting.extremes

    def cuts(edge: Edge) -> bool:
        touching = noise[(points @ edge.normal).argmin()]
        return bool((extremes @ edge.normal).min() < edge.side - np.abs(edge.normal) @ touching)

    rays = [_edge(generator, lifting.count) for generator in image.generators() if not generator.is_vertex]
    on = [np.flatnonzero(points @ e.normal - e.side <= noise @ np.abs(e.normal)).tolist() for e in rays]
    for edge, own in sorted(zip(rays, on), key=lambda pair: (-len(pair[1]), pair[0].bound != pair[0].side)):
        around = reduce(and_, map(holders.__getitem__, own), (1 << len(kept)) - 1)
        while around and np.dot(edge.normal, kept[around.bit_length() - 1].normal) <= 0:
            around ^= 1 << around.bit_length() - 1
        if not around:
            for corner in own:
                holders[corner] |= 1 << len(kept)
            kept.append(edge)
    edges = sorted(kept, key=lambda edge: edge[:2])
    return list(filter(cuts, [*_ties(hull, points), *edges]))


def _edge(generator: Generator, count: int) -> Edge:
    bound = generator.value if _is_tight(generator) else generator.bound
    return Edge(list(generator.weights[:count]), generator.value, bound if math.isfinite(bound) else None)


def _ties(hull: AffineHull, points: Floats) -> Iterator[Edge]:
    for normal in hull.ties:
        for way in (normal, -normal):
            side = float((points @ way).min())
            yield Edge((way + 0.0).tolist(), side, side)


def merged(faces: list[Face], points: Floats, values: Floats, noise: Floats) -> list[Face]:
    """Rounding splits a face with more than p + 1 corners into several that are all but coplanar. This joins them
    again.

    Joins neighbours, among faces at the same prices, whose corners lie on one plane.

    The first one's planes are kept. `noise` has a row for each corner: the errors in its θ, and last in its value.
    """
    widths, touching = np.ptp(points, axis=0), defaultdict(set)
    for at, face in enumerate(faces):
        for corner in face.corners:
            touching[corner].add(at)
    slopes, taken, joined = np.abs([face.plane.prices for face in faces]), set(), []
    for at, face in enumerate(faces):
        if at in taken:
            continue
        taken.add(at)
        corners, waiting = set(face.corners), [at]
        errors = np.abs(points @ face.plane.prices + face.plane.constant - values)
        allowed = noise[:, :-1] @ slopes[at] + noise[:, -1]
        is_near = errors <= allowed
        # Another face has a corner that this one lacks, and among many caps that rules out nearly all.
        rivals = set().union(*(touching[corner] for corner in set(is_near.nonzero()[0].tolist()) - corners))
        while waiting and rivals:
            reached = set(faces[waiting.pop()].corners)
            for other in sorted(other for other in rivals - taken if not reached.isdisjoint(faces[other].corners)):
                own = faces[other].corners
                if not is_near[own].all():
                    continue
                # A steep face's noise must not swallow a flat one.
                if (errors[own] <= noise[own, :-1] @ np.minimum(slopes[at], slopes[other]) + noise[own, -1]).all():
                    taken.add(other)
                    corners.update(own)
                    waiting.append(other)
        if face.at:  # rounding may also have split it into faces at slightly different prices, which stay apart
            far = tolerances.FAR_CORNER_ERRORS * allowed[list(corners)].max()
            corners.update(np.flatnonzero(errors <= np.maximum(tolerances.TIGHT_CORNER_ERRORS * allowed, far)).tolist())
        own = sorted(corners)
        # By the face's smallest corner: beside a large penalty or constant, a small price is still a price.
        level = tolerances.LEVEL_SLOPE_ERRORS
        rise = level * noise[own, -1].min() + level**2 * noise[own, -1].max()
        unseen = rise / np.where(widths > 0, widths, np.inf)
        centre = points[own].mean(axis=0)
        bound = face.bound and _levelled(face.bound, unseen, centre)
        joined.append(Face(own, _levelled(face.plane, unseen, centre), bound, face.at))
    return joined


def _levelled(plane: Plane, unseen: Floats, centre: Floats) -> Plane:
    """The plane with 0 for the slopes that are only noise, such as that of a cap which does not bind."""
    residues = np.where(np.abs(plane.prices) <= unseen, plane.prices, 0)
    return Plane((plane.prices - residues).tolist(), plane.constant + float(residues @ centre))
