"""The search region: the part of objective space in which a solution that no plan matches could still lie.

It is a union of boxes, each of which holds all points up to its corner. These corners are the local upper bounds of
Klamroth, Lacour and Vanderpooten (2015).
"""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from paramip.problem.linear_model import Floats, Mask

_PAIRS = 2**20  # of boxes that are compared at once


def weighted(points: Floats, weights: Floats) -> Floats:
    """weights·point along the last axis, where an infinite coordinate with no weight counts for nothing."""
    return (np.where(weights > 0, points, 0.0) * weights).sum(axis=-1)


class SearchRegion:
    """The open boxes, and the bounds that close boxes without a call."""

    def __init__(self, objectives: int) -> None:
        self.corners = np.full((1, objectives), np.inf)
        # Row by row: no unmatched solution within these limits has a weighted sum below this bound.
        self._limits, self._weights = np.zeros((0, objectives)), np.zeros((0, objectives))
        self._bounds = np.zeros(0)
        self.check_stop: Callable[[], object] = bool  # during a long cut, which then leaves the region as it was
        self.most = math.inf  # past this many boxes, a cut takes nothing out

    def is_cut_by(self, unmatched: Floats) -> bool:
        return bool((self.corners > unmatched).all(axis=1).any())

    def cut(self, unmatched: Floats) -> None:
        """Takes out the points that lie above `unmatched` in every coordinate."""
        if len(self.corners) > self.most:
            return
        is_hit = (self.corners > unmatched).all(axis=1)
        kept, parts = self.corners[~is_hit], []
        for axis, coordinate in enumerate(unmatched):
            lowered = self.corners[is_hit]
            lowered[:, axis] = coordinate
            lowered = np.unique(lowered, axis=0)
            # Only a box that ends at the same coordinate can hold one of these.
            rivals = np.concatenate((lowered, kept[kept[:, axis] == coordinate]))
            step = max(1, _PAIRS // max(1, len(rivals)))
            for first in range(0, len(lowered), step):
                if len(rivals) ** 2 > _PAIRS:
                    self.check_stop()
                some = lowered[first : first + step]
                is_maximal = (rivals >= some[:, None]).all(axis=2).sum(axis=1) == 1
                parts += [corner for corner in some[is_maximal] if not self.is_known_empty(corner)]
        self.corners = np.vstack((kept, *parts))

    def coarsen(self) -> None:
        """Joins neighbours into boxes that hold them, until there are no more than the `most`."""
        if len(self.corners) > self.most:
            ordered = self.corners[np.lexsort(self.corners.T[::-1])]
            starts = np.arange(0, len(ordered), math.ceil(len(ordered) / self.most))
            self.corners = np.unique(np.maximum.reduceat(ordered, starts), axis=0)

    def add_bound(self, limits: Floats, weights: Floats, bound: float) -> None:
        """With no weights and a positive bound, it says that the box with these limits is empty."""
        self.corners = self.corners[~excluded(self.corners, limits, weights, bound)]
        self._limits, self._weights = np.vstack((self._limits, limits)), np.vstack((self._weights, weights))
        self._bounds = np.append(self._bounds, bound)

    def close(self, corner: Floats) -> None:
        self.add_bound(corner, np.zeros(len(corner)), 1)

    def floor(self, corner: Floats) -> Floats:
        """For each coordinate, the least that the bounds allow an unmatched solution in this box."""
        applies = (self._limits >= corner).all(axis=1)
        weights, bounds, least = self._weights[applies], self._bounds[applies], []
        for axis in range(len(corner)):
            counts = weights[:, axis] > 0
            others = weighted(np.delete(corner, axis), np.delete(weights[counts], axis, axis=1))
            least.append(((bounds[counts] - others) / weights[counts, axis]).max(initial=-np.inf))
        return np.array(least)

    def is_known_empty(self, corner: Floats) -> bool:
        return bool(excluded(corner, self._limits, self._weights, self._bounds).any())


def excluded(corners: Floats, limits: Floats, weights: Floats, bounds: Floats | float) -> Mask:
    """Whether the bounds leave no solution at or below the corners. One of the two may have several rows."""
    return (corners <= limits).all(axis=-1) & (weighted(corners, weights) < bounds)
