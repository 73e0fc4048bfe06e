"""Where to solve next: with one or two parameters where the estimate is least sure, and else on a Sobol sequence."""

from __future__ import annotations

import itertools
import warnings
from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from paramip import tolerances
from paramip.base.arrays import Array
from paramip.geometry.box import Box
from paramip.geometry.projection import vertices_of
from paramip.readers.detection.probe_points import Point

FINE = 2**-9  # of the range: a change that is located this well does not keep a run with an eps going
_FINEST = 2**-20
# What each sort of doubt about an edge weighs, beside an error in the value as a share of the values' span.
_CHANGE, _JUMP, _UNSEEN = 0.5, 2, 0.02
_ONE_SIDED = 0.1  # of the larger bend at an edge's ends, in case the function is not convex
_REJECTIONS = 100
_FRUITLESS = 4096  # Sobol points in a row, after which there are no new whole numbers


class Edge(NamedTuple):
    """Two neighbouring points, by their positions."""

    first: int
    second: int
    length: float  # in units of the range
    error: float  # that the estimate may have between them


def simplices(units: Array) -> Array:
    """The intervals or the Delaunay triangles between the points. There are none in more dimensions."""
    from scipy.spatial import Delaunay, QhullError

    if units.shape[1] == 1:
        order = units[:, 0].argsort()
        return np.column_stack((order[:-1], order[1:]))
    try:
        return Delaunay(units).simplices if units.shape[1] == 2 and len(units) > 2 else np.zeros((0, 3), int)
    except QhullError:  # they lie on one line
        return np.zeros((0, 3), int)


def edges(units: Array, values: Array) -> list[Edge]:
    """A value is NaN where there is none. An edge's error follows from how the function bends at its two ends."""
    slopes, pairs = defaultdict(list), set[tuple[int, int]]()
    for corners in simplices(units):
        pairs.update(itertools.combinations(sorted(corners.tolist()), 2))
        if not np.isnan(rises := values[corners[1:]] - values[corners[0]]).any():
            slope = np.linalg.lstsq(units[corners[1:]] - units[corners[0]], rises, rcond=None)[0]
            for corner in corners.tolist():
                slopes[corner].append(slope)
    found = []
    for first, second in sorted(pairs):
        step, rise = units[second] - units[first], values[second] - values[first]
        bends = [float(np.abs(slopes[end] @ step - rise).max()) for end in (first, second) if len(slopes[end]) > 1]
        one, other = (bends or [abs(rise)])[0], (bends or [abs(rise)])[-1]
        # For a convex function, the first term is how far the chord can lie above the secants beside it.
        error = one * other / (one + other + tolerances.TINY) + _ONE_SIDED * max(one, other)
        found.append(Edge(first, second, float(np.linalg.norm(step)), 0 if np.isnan(rise) else error))
    return found


class Placing:
    """Gives each point once. The first are the corners of the range and the model's own numbers."""

    def __init__(self, box: Box, own: Point | None, only: Sequence[Point] = ()) -> None:
        self._only = only  # where the points are given
        self._box, self._given, self._is_low = box, set[Point](), len(box.free) <= 2
        corners = sorted(vertices_of(box.parameters).tolist()) if self._is_low else []
        self._first, self._sobol = self._usable([*corners, *([own] if own else [])]), self._sobol_points()

    def next(self, count: int, points: Sequence[Point], values: Array, designs: Sequence[Hashable]) -> list[Point]:
        """So many further points, or fewer if the range has no more. Points of equal `designs` are alike."""
        self._given.update(points)
        if self._only:
            wanted = list(self._only)
        elif not points and self._first:
            count = min(count, len(self._first)) if len(self._box.free) != 1 else count
            evenly = np.linspace(0, 1, max(count - len(self._first), 0) + 2)[1:-1, None]
            wanted = [*self._first, *self._usable(self._box.points(evenly).tolist() if len(evenly) else [])]
        else:
            wanted = [*self._first, *(self._halfway(points, values, designs) if self._is_low else ())]
        fresh = (point for point in itertools.chain(wanted, self._sobol) if self._is_new(point))
        return list(itertools.islice(fresh, count))

    def _is_new(self, point: Point) -> bool:
        is_new = point not in self._given
        self._given.add(point)
        return is_new

    def _halfway(self, points: Sequence[Point], values: Array, designs: Sequence[Hashable]) -> list[Point]:
        span = 0 if np.isnan(values).all() else np.nanmax(values) - np.nanmin(values)

        def doubt(edge: Edge) -> float:
            of_value = min(edge.error / span, _JUMP * edge.length) if span else 0
            has_change = designs[edge.first] != designs[edge.second]
            return max(of_value, _CHANGE * edge.length * has_change) + _UNSEEN * edge.length**2

        every = np.array(points)
        wide = [edge for edge in edges(self._box.units(every), values) if edge.length > _FINEST]
        wide.sort(key=lambda edge: -float(f"{doubt(edge):.6g}"))  # so that rounding errors decide no tie
        return self._usable([((every[edge.first] + every[edge.second]) / 2).tolist() for edge in wide])

    def _usable(self, points: Sequence[Sequence[float]]) -> list[Point]:
        """The points with whole numbers where they must be, and few digits, as far as they are in the range then."""
        usable: list[Point] = []
        for point in points:
            forms = [self._box.parameters.rounded([float(f"{one:.{digits}g}") for one in point]) for digits in (10, 17)]
            usable += map(tuple, self._box.inside(np.array(forms))[:1].tolist())
        return usable

    def _sobol_points(self) -> Iterator[Point]:
        """Those outside the range are passed over. After many, one is pulled in, or a thin range would get none."""
        from scipy.stats import qmc

        box, size, fruitless = self._box, len(self._box.free), 0
        if not size:
            return
        sequence, centre = qmc.Sobol(size, seed=0), box.extremes().mean(axis=0)
        while fruitless < _FRUITLESS:
            with warnings.catch_warnings(action="ignore"):  # that the number of points is no power of 2
                for _ in range(_REJECTIONS):
                    if not box.violated(point := box.points(box.drawn(sequence.random(1)))).any():
                        break
            while box.violated(point).any() and not np.allclose(point, centre, atol=0):
                point = centre + 0.8 * (point - centre)
            usable = self._usable(point.tolist())
            fruitless = 0 if set(usable) - self._given else fruitless + 1
            yield from usable
