"""Blends, which are convex combinations, of a few points. picture/answer.js does the same in the report."""

from __future__ import annotations

import math

import numpy as np

from paramip import tolerances
from paramip.problem.linear_model import Floats


def nearest_blend(points: Floats) -> Floats:
    """The shares of the blend that comes nearest to 0, by Wolfe's method.

    None is negative, they add up to 1, and at most one more than the dimension are positive.
    """
    count, dimension = points.shape
    if count == dimension + 1 and (shares := _affine(points)).min() >= 0:
        return shares
    used, shares = [int((points**2).sum(axis=1).argmin())], np.ones(1)
    before = math.inf
    for _ in range(10 * count):
        nearest = shares @ points[used]
        if nearest @ nearest >= before:  # only rounding is left
            break
        before = float(nearest @ nearest)
        entering = int((points @ nearest).argmin())
        gain = (nearest - points[entering]) @ nearest
        if entering in used or len(used) > dimension or gain <= tolerances.NEAREST_POINT * np.linalg.norm(nearest):
            break
        used, shares = [*used, entering], np.append(shares, 0)
        while (aim := _affine(points[used])).min() < 0:
            steps = np.where(aim < 0, shares / np.where(aim < 0, shares - aim, 1), np.inf)
            shares = np.delete(shares + steps.min() * (aim - shares), steps.argmin()).clip(0)
            del used[steps.argmin()]
        shares = aim
    return np.bincount(used, shares, count).astype(float)


def refined(points: Floats, shares: Floats) -> Floats:
    """The blend without its rounding residues, and after a step of iterative refinement if it misses 0.

    A share of a millionth is at first only accurate to ten digits, which shows in a budget of billions.
    """
    shares = np.where(shares > tolerances.ZERO_SHARE, shares, 0)
    shares /= shares.sum()
    if miss(points, shares) <= tolerances.BLEND_REACHED:
        return shares
    used = np.flatnonzero(shares)
    system = np.vstack((points[used].T, np.ones(len(used)))) * shares[used]
    better = shares.copy()
    better[used] *= 1 - np.linalg.lstsq(system, np.append(shares @ points, 0), rcond=None)[0]
    better = np.where(better > tolerances.ZERO_SHARE, better, 0)
    if not better.any():
        return shares
    return min(shares, better / better.sum(), key=lambda own: miss(points, own))


def miss(points: Floats, shares: Floats) -> float:
    """How far the blend is from 0, in its worst coordinate."""
    return float(np.abs(shares @ points).max(initial=0))


def barycentric(simplex: Floats, points: Floats) -> Floats:
    """For each point, the weights with the sum 1 of the simplex's vertices that come nearest to it."""
    rest = (points - simplex[0]) @ np.linalg.pinv(simplex[1:] - simplex[0])
    return np.column_stack((1 - rest.sum(axis=1), rest))


def _affine(points: Floats) -> Floats:
    """The weights, of any sign and with the sum 1, of the affine combination that comes nearest to 0."""
    rest = np.linalg.lstsq((points[1:] - points[0]).T, -points[0], rcond=None)[0]
    return np.append(1 - rest.sum(), rest)
