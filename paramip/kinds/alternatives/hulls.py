"""The hull of the known plans, the polytope that the bounds leave, and the distance between the two.

Here each quantity runs from 0 to 1 over its range, and a distance is the largest difference in any one of them.
"""

from __future__ import annotations

import heapq
import itertools
from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from paramip import tolerances
from paramip.base.arrays import Array
from paramip.geometry.cone import Cone, Generator
from paramip.problem.linear_model import FeasibleSet, Matrix

MOST_JOINT = 5  # quantities that vary, up to which their joint set is found
_STEPS = 2**40  # to which the numbers of a bound are rounded


class Bound(NamedTuple):
    """No plan within the slack has direction · quantities below `least`."""

    direction: tuple[float, ...]
    least: float


def varying(ranges: Array) -> Array:
    """The positions of the quantities that are not the same in all plans."""
    sizes = np.abs(np.nan_to_num(ranges, posinf=0, neginf=0)).max(axis=1)
    return np.flatnonzero(ranges[:, 1] - ranges[:, 0] > tolerances.SAME_QUANTITY * (sizes + 1))


class OuterHull:
    """The polytope that the finite `ranges` and further bounds leave, in exact numbers."""

    def __init__(self, ranges: Array, bounds: Iterable[Bound] = ()) -> None:
        self.free, self._low, self._widths = varying(ranges), ranges[:, 0], ranges[:, 1] - ranges[:, 0]
        size = len(self.free)
        self.cone = Cone(size + 1)
        self.rows = [(*[0] * size, 1)]
        for axis in np.eye(size, dtype=int).tolist():
            self.rows += [(*axis, 0), (*(-entry for entry in axis), 1)]
        for row in self.rows:
            self.cone.cut(row)
        for bound in bounds:
            self.cut(bound)

    def units(self, quantities: Array) -> Array:
        return (quantities - self._low)[..., self.free] / self._widths[self.free]

    def direction(self, in_units: Array) -> Array:
        direction = np.zeros(len(self._low))
        direction[self.free] = in_units / self._widths[self.free]
        return direction

    def row_of(self, bound: Bound) -> tuple[int, ...]:
        normal = (bound.direction * self._widths)[self.free]
        row = np.append(normal, bound.direction @ self._low - bound.least) / (np.abs(normal).sum() or 1)
        row[-1] += tolerances.HULL_MARGIN
        return tuple(round(entry * _STEPS) for entry in row.tolist())

    def cut(self, bound: Bound) -> list[Generator]:
        """Returns the new corners."""
        return self.cone.cut(self.row_of(bound)) or []

    def corners(self) -> Array:
        """In the quantities' own units."""
        corners = np.tile(self._low, (len(self.cone.rays), 1))
        corners[:, self.free] += np.array(list(map(place_of, self.cone.rays))) * self._widths[self.free]
        return corners


def place_of(corner: Generator) -> Array:
    return np.array([entry / corner.vector[-1] for entry in corner.vector[:-1]])


class InnerHull:
    """Finds the nearest blend of some points by a small LP, which keeps its basis."""

    def __init__(self, points: Array) -> None:
        from paramip.oracles.highs import highs_api  # reading a result loads no solver

        self._api, self._size, self.points = highs_api, points.shape[1], points[:0]
        rows, self._highs = 2 * self._size + 1, highs_api.new_highs({"presolve": "off"})
        distance = Matrix.of(np.array([[-1.0] * self._size + [1.0] * self._size + [0.0]]).T)
        empty = FeasibleSet(distance, np.ones(rows), np.ones(rows), np.zeros(1), np.full(1, np.inf), np.zeros(1, bool))
        highs_api.load(self._highs, empty, np.ones(1), integer=False)
        for point in points:
            self.add(point)

    def add(self, point: Array) -> None:
        entries, self.points = np.concatenate((point, point, [1])), np.vstack((self.points, point))
        used = np.flatnonzero(np.abs(entries) > tolerances.HIGHS_SMALL_ENTRY).astype(np.int32)
        self._api.check(self._highs.addCol(0, 0, np.inf, len(used), used, entries[used]), "adding a plan")

    def distance(self, place: Array) -> tuple[float, Array]:
        """The distance is that of an actual blend, so it rests on no tolerance. The direction leads to that blend."""
        for at, value in enumerate(place.tolist()):
            self._highs.changeRowBounds(at, -np.inf, value)
            self._highs.changeRowBounds(self._size + at, value, np.inf)
        if self._api.run(self._highs) != self._api.Status.kOptimal:
            self._highs.clearSolver()
            if self._api.run(self._highs) != self._api.Status.kOptimal:
                raise self._api.failure(self._highs)
        solution = self._highs.getSolution()
        shares, duals = np.array(solution.col_value[1:]).clip(0), np.array(solution.row_dual[:-1]).reshape(2, -1)
        return float(np.abs(shares @ self.points / shares.sum() - place).max()), -duals.sum(axis=0)


class Gaps:
    """The corners of the outer hull, by their distance from the inner one. That only ever shrinks."""

    def __init__(self, outer: OuterHull, plans: Array) -> None:
        self.outer, self.inner = outer, InnerHull(outer.units(plans))
        self._heap: list[
            tuple[float, int, Generator, int, Array]
        ] = []  # with the number of plans that it was found for
        self._order = itertools.count()
        self._watch(outer.cone.rays)

    def cut(self, bound: Bound) -> None:
        self._watch(self.outer.cut(bound))

    def widest(
        self, is_wanted: Callable[[Array], bool] = lambda place: True, least: float = -1
    ) -> tuple[float, Array, Array] | None:
        """The distance, the place and the direction of the farthest wanted corner, if that is beyond `least`."""
        passed, found = [], None
        while self._heap and -self._heap[0][0] > least and not found:
            entry = negative, order, corner, plans, direction = heapq.heappop(self._heap)
            if not corner.alive:
                continue
            place = place_of(corner)
            if not is_wanted(place):
                passed.append(entry)
            elif plans == len(self.inner.points):
                passed.append(entry)
                found = -negative, place, direction
            else:
                distance, direction = self.inner.distance(place)
                heapq.heappush(self._heap, (-distance, order, corner, len(self.inner.points), direction))
        for entry in passed:
            heapq.heappush(self._heap, entry)
        return found

    def _watch(self, corners: Iterable[Generator]) -> None:
        for corner in corners:
            to_nearest_plan = np.abs(self.inner.points - place_of(corner)).max(axis=1).min()
            heapq.heappush(self._heap, (-float(to_nearest_plan), next(self._order), corner, 0, np.zeros(0)))


def reach_of(ranges: Array, plans: Array) -> float:
    """The least share of a quantity's proven range that the plans span. The true ranges lie between the two."""
    free = varying(ranges)
    return float((np.ptp(plans, axis=0)[free] / (ranges[free, 1] - ranges[free, 0])).min(initial=1))


def gap_of(distance: float, ranges: Array, plans: Array) -> float:
    """A distance as a share of the true ranges. No plan is further from another than a whole range."""
    gap = min(1, distance / (reach_of(ranges, plans) or tolerances.TINY))
    return 0 if gap <= tolerances.NO_GAP else gap
