"""The part of a graph that one picture shows. Each shape is a polygon, a segment or a point, with one θ a row."""

from __future__ import annotations

import heapq
import itertools
from collections.abc import Iterable
from functools import partial
from itertools import combinations
from typing import NamedTuple

import numpy as np

from paramip import tolerances
from paramip.base.arrays import Array
from paramip.geometry.polygons import affine_coordinates, around, clipped, size_of
from paramip.kinds.caps.blending import barycentric
from paramip.kinds.caps.lookup import PricedLookup, lookup_of
from paramip.kinds.caps.result import CapResult
from paramip.problem.guarantee import sign_of
from paramip.report.request import PictureRequest
from paramip.results.measures import cap_headings

_MOST_LOOKUPS = 2000  # from then on, what is left of the picture is drawn as its middle is
_LARGEST_AREA = 1 / 300  # of a map; colours are interpolated linearly in a cell, but the value is bilinear


class Cell(NamedTuple):
    """A part of the picture in which the same plans are blended."""

    face: int  # with prices, the position of that choice of plans among the section's
    corners: Array


class CapSection:
    """The picture's frame, its feasible part, and the cells of that: one for each face."""

    def __init__(self, result: CapResult, request: PictureRequest) -> None:
        self.result, self.lookup, self.window = result, lookup_of(result), request.window
        self.names, self.labels = result.parameters.names, cap_headings(result)
        self.fixed, points = request.sliced(self.names, partial(request.corners, result.parameters), self.lookup.points)
        self.dimension = affine_coordinates(points).shape[1]
        choices = combinations(range(len(self.names)), max(1, self.dimension))
        self.free = list(next(c for c in choices if affine_coordinates(points[:, c]).shape[1] == self.dimension))
        self.frame = points[around(points[:, self.free])]
        self.possible = self._within((e.normal, e.bound) for e in result.edges if e.bound is not None)
        self.feasible = self._within((edge.normal, edge.side) for edge in result.edges)
        self.cells = self.find_cells()

    def share(self, shape: Array) -> float:
        """The part of the picture's length or area that the shape takes up."""
        whole = size_of(self.frame[:, self.free])
        return size_of(shape[:, self.free]) / (whole or 1) if len(shape) else 0.0

    def values(self, cell: Cell) -> Array:
        """The blend's value at the cell's corners."""
        plane = self.result.faces[cell.face].plane
        return cell.corners @ plane.prices + plane.constant

    def over_plans(self, cell: Cell, numbers: Array) -> Array:
        """One number for each plan, blended at the cell's corners."""
        blends = [self.lookup.blend(corner).shares for corner in cell.corners]
        return np.array([list(shares.values()) @ numbers[list(shares)] for shares in blends])

    def over_faces(self, cell: Cell, numbers: Array) -> Array:
        """One number for each face, at the cell's corners."""
        return np.full(len(cell.corners), numbers[cell.face])

    def marked_plans(self) -> tuple[Array, Array]:
        """For each plan, the point at which it is the whole blend and its value there; NaN if it has none."""
        return self.lookup.points, self.lookup.values

    def _within(self, edges: Iterable[tuple[list[float], float]]) -> Array:
        shape, slack = self.frame, self.lookup.slack(self.lookup.points).min(axis=0) / 2
        for normal, side in edges:
            shape = clipped(shape, shape @ normal - side + slack @ np.abs(normal))
        return shape

    def find_cells(self) -> list[Cell]:
        """Each face has the part where no other's plane lies above its own."""
        result, cells = self.result, list[Cell]()
        planes = sign_of(result.sense) * np.array([[*f.plane.prices, f.plane.constant] for f in result.faces], float)
        noise = tolerances.PLANE_ROUNDING * np.abs(planes) @ np.append(np.abs(self.lookup.points).max(axis=0), 1)
        least = tolerances.EMPTY_CELL * self.share(self.feasible)
        touching: list[list[int]] = [[] for _ in result.solutions]
        for at, face in enumerate(result.faces):
            for corner in face.corners:
                touching[corner].append(at)
        for at, face in enumerate(result.faces):
            rivals = np.array(sorted({other for corner in face.corners for other in touching[corner]}))
            shape = self.feasible
            for others in (rivals, np.arange(len(planes))):  # the neighbours nearly always leave nothing to do
                shape = _highest(shape, planes[at] - planes[others], noise[others] + noise[at])
            if len(shape) and (self.share(shape) > least or not least):
                earlier = [cell.face for cell in cells]
                leads = (planes[at] - planes[earlier]) @ np.append(shape.mean(axis=0), 1)
                if (leads > noise[at]).all():  # a slice along a crease meets two faces in one cell
                    cells.append(Cell(at, shape))
        return cells


def _highest(shape: Array, leads: Array, noise: Array) -> Array:
    """The part of the shape where all these planes are at least 0."""
    while len(shape) and len(leads):
        heights = shape @ leads[:, :-1].T + leads[:, -1]
        cuts = np.flatnonzero(heights.min(axis=0) < -noise)
        if len(cuts):
            shape = clipped(shape, heights[:, cuts[0]])
        leads, noise = leads[cuts[1:]], noise[cuts[1:]]
    return shape


class _Support(NamedTuple):
    """The plans and the faces with a positive weight in one answer."""

    plans: list[int]
    faces: list[int]


class PricedSection(CapSection):
    """An answer's plans and faces stay optimal as long as all their weights are positive, which makes a polygon."""

    lookup: PricedLookup

    def find_cells(self) -> list[Cell]:
        """Looks up a point inside what is left, cuts its polygon out, and goes on with the rest, largest part first."""
        self._supports: list[_Support] = []
        cells, order, whole = list[Cell](), itertools.count(), self.share(self.feasible)
        waiting = [(-whole, next(order), self.feasible)] if len(self.feasible) else []
        while waiting:
            shape = heapq.heappop(waiting)[2]
            uneven = np.sqrt(np.arange(2, len(shape) + 2))  # the exact middle may well lie between two cells
            blend = self.lookup.blend(uneven @ shape / uneven.sum())
            support = _Support(list(blend.shares), list(blend.faces))
            is_refined = self.share(shape) > tolerances.UNSEEN_SHARE and len(self._supports) < _MOST_LOOKUPS
            for side in range(len(support.plans) + len(support.faces)) if is_refined else ():
                weights = np.hstack(self._weights(support, shape))[:, side]
                if weights.min() < -tolerances.EMPTY_CELL and weights.max() > 0:
                    rest, shape = clipped(shape, -weights), clipped(shape, weights)
                    if self.share(rest) > tolerances.EMPTY_CELL:
                        heapq.heappush(waiting, (-self.share(rest), next(order), rest))
            cells += [Cell(len(self._supports), part) for part in self._small_parts(shape)]
            self._supports.append(support)
        return cells

    def values(self, cell: Cell) -> Array:
        terms = self.over_plans(cell, self.lookup.terms)
        return (terms[:, :-1] * cell.corners).sum(axis=1) + terms[:, -1]

    def over_plans(self, cell: Cell, numbers: Array) -> Array:
        support = self._supports[cell.face]
        return _convex(self._weights(support, cell.corners)[0]) @ numbers[support.plans]

    def over_faces(self, cell: Cell, numbers: Array) -> Array:
        support = self._supports[cell.face]
        return _convex(self._weights(support, cell.corners)[1]) @ numbers[support.faces]

    def marked_plans(self) -> tuple[Array, Array]:
        """A plan is a point only where the prices are held still. Otherwise it is best along a line."""
        priced, lookup = self.result.priced, self.lookup
        points = np.full(lookup.points.shape, np.nan)
        if not np.ptp(self.frame[:, priced], axis=0).any():
            used = sorted({plan for support in self._supports for plan in support.plans})
            points[used] = lookup.points[used]
            only_prices = [at for at in priced if at not in self.result.caps]
            points[np.ix_(used, only_prices)] = self.frame[0, only_prices]
        return points, lookup.terms @ np.append(self.frame[0], 1)

    def _weights(self, support: _Support, points: Array) -> tuple[Array, Array]:
        """The weights, at each point, of the plans that meet its caps and of the faces that meet its prices."""
        lookup, free, priced = self.lookup, self.result.free, self.result.priced
        caps, prices = lookup.ranges[free], lookup.price_ranges[priced]
        return (
            barycentric(lookup.points[support.plans][:, free] / caps, points[:, free] / caps),
            barycentric(lookup.face_prices[support.faces][:, priced] / prices, points[:, priced] / prices),
        )

    def _small_parts(self, shape: Array) -> list[Array]:
        if self.dimension < 2 or self.share(shape) <= _LARGEST_AREA:
            return [shape]
        lengths = np.ptp(shape[:, self.free], axis=0) / np.ptp(self.frame[:, self.free], axis=0)
        along = shape[:, self.free[lengths.argmax()]]
        offsets = along - (along.min() + along.max()) / 2
        return [part for side in (offsets, -offsets) for part in self._small_parts(clipped(shape, side))]


def _convex(weights: Array) -> Array:
    """Mends the weights of a cell that was too small to cut, and so reaches past its own polygon."""
    weights = weights.clip(0)
    return weights / weights.sum(axis=1, keepdims=True)
