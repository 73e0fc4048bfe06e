"""Convex shapes in floats, for pictures. Each is a polygon, a segment or a point, with one corner a row."""

from __future__ import annotations

import numpy as np

from paramip.base.arrays import Array


def around(points: Array) -> Array:
    """The order of a shape's corners, given in one or two coordinates: rising, or anticlockwise."""
    if points.shape[1] < 2:
        return points[:, 0].argsort()
    sizes = np.ptp(points, axis=0)
    offsets = (points - points.mean(axis=0)) / np.where(sizes > 0, sizes, 1)
    return np.arctan2(offsets[:, 1], offsets[:, 0]).argsort()


def size_of(shape: Array) -> float:
    """Its length or its area, by the number of its coordinates. The corners are in order."""
    if shape.shape[1] < 2:
        return float(np.ptp(shape))
    x, y = (shape - shape[0]).T
    return float(abs(x @ np.roll(y, 1) - y @ np.roll(x, 1)) / 2)


def clipped(shape: Array, heights: Array) -> Array:
    """The part of a shape where a linear function, with these heights at its corners, is at least 0."""
    kept = []
    for at in range(len(shape)):
        before, here = heights[at - 1], heights[at]
        if min(before, here) < 0 < max(before, here):
            kept.append(shape[at - 1] + before / (before - here) * (shape[at] - shape[at - 1]))
        if here >= 0:
            kept.append(shape[at])
    return np.array(kept, float).reshape(-1, shape.shape[1])


def affine_coordinates(points: Array) -> Array:
    """The points in a basis of their own affine hull; the number of columns is its dimension."""
    spread = np.ptp(points, axis=0)
    varies = spread > 1e-14 * np.abs(points).max(axis=0)
    centred = (points[:, varies] - points[0, varies]) / spread[varies]
    if not varies.any():
        return centred
    _, sizes, axes = np.linalg.svd(centred, full_matrices=False)
    return centred @ axes[sizes > 1e-9 * sizes[0]].T


def convex_outline(points: Array) -> Array:
    """The corners of the hull of any points in the plane, in order."""
    from scipy.spatial import ConvexHull, QhullError

    try:
        return points[ConvexHull(points / np.ptp(points, axis=0).clip(1e-100)).vertices]
    except QhullError:  # they lie on one line
        return np.unique(points, axis=0)[[0, -1]]
