"""Where each solution is best, in numbers: an interval, or a share of the range and a typical point."""

from __future__ import annotations

import math
from collections import defaultdict
from functools import cached_property
from itertools import combinations
from typing import NamedTuple

import numpy as np

from paramip.base.arrays import Array
from paramip.base.numerals import short
from paramip.geometry.polygons import affine_coordinates
from paramip.kinds.prices.lookup import Lookup
from paramip.kinds.prices.result import PriceResult
from paramip.kinds.prices.shares import shares
from paramip.kinds.prices.trade_off import trade_off
from paramip.report.text.numbers import largest
from paramip.report.text.view import evenly
from paramip.results.measures import parameter_headings, unit_of


class Intervals(NamedTuple):
    """Regions that lie side by side on one scale: that of a parameter, or the rate between two objectives."""

    name: str
    unit: str
    low: Array  # for each solution; above `high` if it has no region
    high: Array


class Regions:
    """The region of each solution, for a result that has at least one. Arrays follow the order of its solutions."""

    def __init__(self, result: PriceResult) -> None:
        self.result, self._lookup = result, Lookup(result)
        for position in range(len(result.solutions)):
            self._lookup.corners(position)  # raises if the file is damaged
        self._points = np.array([vertex.point for vertex in result.vertices], float)
        self.exists = np.array([bool(solution.vertices) for solution in result.solutions])
        self.is_bounded = not result.rays and not result.lines
        dimension = affine_coordinates(self._points).shape[1] if self.is_bounded else len(result.parameters.names)
        # The parameter along which the regions are intervals, if they are.
        self.axis = int(np.ptp(self._points, axis=0).astype(bool).argmax()) if dimension <= 1 else None
        self.trade_off = trade_off(result)

    @cached_property
    def intervals(self) -> Intervals | None:
        if self.trade_off:
            return Intervals(self.trade_off.name, self.trade_off.unit, *self.trade_off.rates.T)
        if self.axis is None:
            return None
        name = parameter_headings(self.result, units=False)[self.axis]
        unit = unit_of(self.result, self.result.parameters.names[self.axis])
        return Intervals(name, unit, *(ends[:, self.axis] for ends in self.extents))

    @cached_property
    def extents(self) -> tuple[Array, Array]:
        """The least and the greatest value of each parameter in each region."""
        result = self.result
        shape = len(result.solutions), self._points.shape[1]
        low, high = np.full(shape, math.inf), np.full(shape, -math.inf)
        lines = result.directions[len(result.rays) :]
        for at in np.flatnonzero(self.exists):
            solution = result.solutions[at]
            points = self._points[solution.vertices]
            ways = np.array([result.rays[ray].point for ray in solution.rays] + lines, float).reshape(-1, shape[1])
            low[at] = np.where((ways < 0).any(axis=0), -math.inf, points.min(axis=0))
            high[at] = np.where((ways > 0).any(axis=0), math.inf, points.max(axis=0))
        return low, high

    @cached_property
    def shares(self) -> tuple[Array, bool] | None:
        """The fractions of a bounded range, and whether they are exact rather than sampled."""
        if not self.is_bounded:
            return None
        if self.axis is None:
            return shares(self.result)
        low, high = self.extents
        lengths = (high - low)[:, self.axis].clip(0)
        lengths = lengths if lengths.any() else self.exists.astype(float)
        return lengths / lengths.sum(), True

    @property
    def sizes(self) -> Array | None:
        """How much each solution matters. A share of weights says little where objectives differ in their units."""
        if self.trade_off:
            return self.trade_off.sizes
        return self.shares[0] if self.shares else None

    @cached_property
    def neighbours(self) -> tuple[Array, Array]:
        """The pairs of regions that share a vertex."""
        meeting = defaultdict(list)
        for at, solution in enumerate(self.result.solutions):
            for vertex in solution.vertices:
                meeting[vertex].append(at)
        pairs = {pair for regions in meeting.values() for pair in combinations(regions, 2)}
        one, other = np.array(sorted(pairs), int).reshape(-1, 2).T
        return one, other

    def foremost(self, most: int | None) -> list[int]:
        """The solutions that a table shows, in its order: the largest regions, or else some from all over."""
        count, sizes = len(self.exists), self.sizes
        if sizes is None:
            order = self._along(np.flatnonzero(self.exists).tolist())
            spread = evenly(len(order), most or count)
            return [*(order[at] for at in spread), *np.flatnonzero(~self.exists).tolist()][:most]
        return self._along(largest(sizes, most) if most else np.argsort(-sizes.round(12), kind="stable").tolist())

    def _along(self, positions: list[int]) -> list[int]:
        """The positions from the low end of the scale to its high end, if there is one scale."""
        scale = self.intervals
        return (
            sorted(positions, key=lambda at: (not self.exists[at], scale.low[at], scale.high[at]))
            if scale
            else positions
        )

    def typical(self, position: int) -> list[float] | None:
        """A point well inside the region, with as few digits as keep it there: it can be pasted into `query`."""
        result, solution = self.result, self.result.solutions[position]
        if not solution.vertices:
            return None
        points = self._points[solution.vertices]
        centre = points.mean(axis=0)
        if solution.rays:
            reach = float(np.ptp(points, axis=0).max() or np.abs(centre).max() or 1)
            centre += reach / 2 * np.mean([result.rays[at].point for at in solution.rays], axis=0)
        for digits in range(3, 12):
            plain = [float(short(value, digits)) for value in centre]
            summed = [*plain[:-1], round(float(centre.sum()) - sum(plain[:-1]), 12)]  # weights keep their sum
            for point in (plain, summed):
                if self._lookup.covers(np.array([point]))[0] and self._lookup.best(np.array([point]))[0][0] == position:
                    return point
        return centre.tolist()
