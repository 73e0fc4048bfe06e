"""Each solution's share of a bounded parameter set."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from paramip import tolerances
from paramip.base.arrays import Array
from paramip.geometry.lower_image import LowerImage
from paramip.geometry.polygons import affine_coordinates
from paramip.geometry.rational import integral, snap
from paramip.kinds.prices.lookup import Lookup
from paramip.kinds.prices.result import PriceResult
from paramip.problem.guarantee import sign_of

_SIMPLICES = 30_000  # past this many, sampling is quicker
_SAMPLES = 10_000
_EXACT_VERTICES = 5000  # past this many, enumerating them again takes seconds
_ROUNDED = 10**8  # a number with a larger denominator was computed rather than typed


def shares(result: PriceResult) -> tuple[Array, bool]:
    """The fractions of Λ's volume, and whether they are exact rather than estimated from samples."""
    points = np.array([vertex.point for vertex in result.vertices], float)
    dimension = affine_coordinates(points).shape[1]
    matrix = np.array(result.domain.Q, float)
    sides = np.array(result.domain.d, float)
    slack = np.abs(points @ matrix.T - sides)
    on_wall = slack <= tolerances.ON_BOUNDARY * (np.abs(points).max(axis=0) @ np.abs(matrix.T) + np.abs(sides))
    # The facets through each vertex: solutions by their ids, and constraints of Λ by negative numbers.
    walls = [{*vertex.solutions, *(-1 - on.nonzero()[0]).tolist()} for vertex, on in zip(result.vertices, on_wall)]
    regions = [frozenset(solution.vertices) for solution in result.solutions]
    if _is_ambiguous(result, points, on_wall):
        if len(points) > _EXACT_VERTICES:
            return _sampled(result, points, matrix, sides), False
        points, walls, regions = _exact_corners(result)
    coordinates = affine_coordinates(points)
    owners, simplices = [], []
    for position, region in enumerate(regions):
        for simplex in _triangulate(region, dimension, walls):
            owners.append(position)
            simplices.append(simplex)
            if len(simplices) * max(1, dimension - 2) > _SIMPLICES:
                return _sampled(result, points, matrix, sides), False
    if not simplices or coordinates.shape[1] != dimension:
        return _sampled(result, points, matrix, sides), False
    corners = coordinates[np.array(simplices, int).reshape(-1, dimension + 1)]
    volumes = np.bincount(owners, np.abs(np.linalg.det(corners[:, 1:] - corners[:, :1])), len(result.solutions))
    return volumes / (volumes.sum() or 1), True


def _is_ambiguous(result: PriceResult, points: Array, on_wall: Array) -> bool:
    """Whether rounding may hide which vertex lies on which wall of Λ.

    Rounded rows that were meant to meet in one point, or to be parallel, give vertices that are all but on a wall.
    """
    domain = result.domain
    if any(entry.denominator > _ROUNDED for row in (*domain.Q, domain.d) for entry in row):
        return True
    outer = points[on_wall.any(axis=1)] / np.abs(points).max(axis=0).clip(tolerances.TINY)
    heights = np.sort(outer @ np.random.default_rng(0).uniform(1, 2, points.shape[1]))
    return bool((np.diff(heights) < tolerances.COINCIDENT_VERTICES).any())


def _exact_corners(result: PriceResult) -> tuple[Array, list[set[int]], list[frozenset[int]]]:
    """The vertices, the walls that each lies on, and each solution's vertices, from exact arithmetic."""
    image: LowerImage[int] = LowerImage(result.domain)
    add_solutions(image, result)
    vertices = [generator for generator in image.generators() if generator.is_vertex]
    index, faces = {vertex: at for at, vertex in enumerate(vertices)}, image.faces()
    regions = [frozenset[int]()] * len(result.solutions)
    for row in image.facets(faces).intersection(image.solutions):
        regions[image.solutions[row]] = frozenset(index[vertex] for vertex in faces[row])
    points = np.array([vertex.location for vertex in vertices])
    return points, [set(vertex.tight) for vertex in vertices], regions


def add_solutions(image: LowerImage[int], result: PriceResult) -> None:
    """Cuts the image with the result's solutions. Each row's owner is that solution's position in the result."""
    sign = sign_of(result.sense)
    for position, solution in enumerate(result.solutions):
        image.add(integral([*(sign * snap(value, 0)[0] for value in solution.f), -1]), position)


def _triangulate(face: frozenset[int], dimension: int, walls: list[set[int]]) -> Iterator[tuple[int, ...]]:
    """Join one vertex to the simplices of each facet that does not hold it."""
    if len(face) == dimension + 1:
        yield tuple(face)
    if len(face) <= dimension + 1 or not dimension:
        return
    members: dict[int, set[int]] = {}
    for vertex in face:
        for wall in walls[vertex]:
            members.setdefault(wall, set()).add(vertex)
    parts = {frozenset(part) for part in members.values() if dimension <= len(part) < len(face)}
    apex = min(face)
    for part in parts:
        if apex not in part and (dimension <= 3 or not any(part < other for other in parts)):
            yield from ((apex, *simplex) for simplex in _triangulate(part, dimension - 1, walls))


def _sampled(result: PriceResult, points: Array, matrix: Array, sides: Array) -> Array:
    """Hit-and-run along differences of vertices, which stay inside Λ's own affine hull."""
    random = np.random.default_rng(0)
    rates_of = points @ matrix.T
    is_inequality = np.ptp(rates_of, axis=0) > tolerances.OUTSIDE_RANGE * np.abs(points).max(axis=0) @ np.abs(matrix.T)
    matrix, sides = matrix[is_inequality], sides[is_inequality]
    samples = np.tile(points.mean(axis=0), (_SAMPLES, 1))
    for _ in range(15 * points.shape[1]):
        first, second = random.integers(len(points), size=(2, _SAMPLES))
        steps = points[first] - points[second]
        rates, room = matrix @ steps.T, np.maximum(matrix @ samples.T - sides[:, None], tolerances.TINY)
        with np.errstate(all="ignore"):
            pull = rates / room
            lengths = -1 / pull.max(axis=0), -1 / pull.min(axis=0)
            length = lengths[0] + random.random(_SAMPLES) * (lengths[1] - lengths[0])
        samples += np.where(np.isfinite(length) & (lengths[0] < 0) & (lengths[1] > 0), length, 0)[:, None] * steps
    return np.bincount(Lookup(result).best(samples)[0], minlength=len(result.solutions)) / _SAMPLES
