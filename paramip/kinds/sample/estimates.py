"""What the sampled points suggest of the others: a value anywhere, and which parameters move it most."""

from __future__ import annotations

from collections.abc import Callable
from itertools import pairwise
from typing import Any

import numpy as np

from paramip import tolerances
from paramip.base.arrays import Array
from paramip.geometry.box import Box

Estimate = Callable[[Array], Array]  # at unit points; NaN where there is none
_BENT, _CENTRES = 8, 500  # the most parameters and points that the nonlinear part of a fit has
_LEAST_SCALE = 0.4  # of a parameter's distances in that part, since it may matter only together with another
_FOLDS, _TRIES = 6, 40
_DRAWS = 2**16  # at which a fit is evaluated for its indices, about


def estimate_of(units: Array, values: Array) -> Estimate:
    """NaN is a point without a value. No estimate is given nearer to such a point than to any other."""
    from scipy import interpolate, spatial

    has_value, size = ~np.isnan(values), units.shape[1]
    if not size or not has_value.any():
        return lambda at: np.full(len(at), np.nan)
    smooth: Estimate = lambda at: np.full(len(at), np.nan)  # noqa: E731
    if size == 1:
        smooth = _curve(units[:, 0], values)
    elif size == 2 and np.linalg.matrix_rank(units[has_value] - units[has_value][0]) == 2:
        smooth = interpolate.LinearNDInterpolator(units[has_value], values[has_value])
    elif can_fit(units[has_value]):
        smooth = _fit(units[has_value], values[has_value])
    tree = spatial.KDTree(units)

    def estimate(at: Array) -> Array:
        nearest, between = values[tree.query(at)[1]], smooth(at)
        return np.where(np.isnan(nearest) | np.isnan(between), nearest, between)

    return estimate


def _curve(places: Array, values: Array) -> Estimate:
    """Monotone cubics through each run of points that have values. They overshoot at no kink or jump."""
    from scipy.interpolate import PchipInterpolator

    places, values = places[places.argsort()], values[places.argsort()]
    gaps = [-1, *np.flatnonzero(np.isnan(values)).tolist(), len(values)]
    runs = [slice(before + 1, after) for before, after in pairwise(gaps) if after - before > 2]
    pieces = [PchipInterpolator(places[run], values[run], extrapolate=False) for run in runs]
    return lambda at: np.fmax.reduce([np.full(len(at), np.nan), *(piece(at[:, 0]) for piece in pieces)])


def can_fit(units: Array) -> bool:
    """Whether the points are enough for a fit and its test."""
    return len(units) * (_FOLDS - 1) // _FOLDS > units.shape[1] + 2


def _fit(units: Array, values: Array) -> Estimate:
    """A plane in all parameters, and radial basis functions in those that seem to matter most."""
    from scipy.interpolate import RBFInterpolator

    def polynomial(squared: Array) -> Estimate:
        def terms(at: Array) -> Array:
            return np.column_stack((at, (at[:, squared] - 0.5) ** 2, np.ones(len(at))))

        factors = np.linalg.lstsq(terms(units), values, rcond=None)[0]
        return lambda at: terms(at) @ factors

    size, squares = units.shape[1], (units - 0.5) ** 2 - 1 / 12
    plane = polynomial(np.zeros(0, int))
    slopes = plane(np.eye(size)) - plane(np.zeros((1, size)))
    signs = np.abs(slopes) / 12**0.5 + np.abs((values - plane(units)) @ squares) / len(units) / squares.std()
    bent = np.argsort(-signs, kind="stable")[:_BENT]
    trend = polynomial(bent) if len(units) > 2 * (size + len(bent)) else plane
    scales = np.sqrt(signs[bent] / (signs.max() + tolerances.TINY)).clip(_LEAST_SCALE)
    centres, rest = units[:_CENTRES, bent] * scales, (values - trend(units))[:_CENTRES]
    try:
        bends = RBFInterpolator(centres, rest, kernel="cubic", smoothing=tolerances.SAMPLE_SMOOTHING)
    except np.linalg.LinAlgError:  # a parameter has one value at all of these points
        return trend
    return lambda at: trend(at) + bends(at[:, bent] * scales)


def _folds(units: Array, values: Array) -> tuple[list[Estimate], Array]:
    """Fits that each leave out some points, and by how much they miss those."""
    fold, fits, misses = np.random.default_rng(0).permutation(len(units)) % _FOLDS, [], np.zeros(len(units))
    for is_left_out in (fold == at for at in range(_FOLDS)):
        fits.append(_fit(units[~is_left_out], values[~is_left_out]))
        misses[is_left_out] = fits[-1](units[is_left_out]) - values[is_left_out]
    return fits, misses


def misses_of(units: Array, values: Array) -> Array:
    return np.abs(_folds(units, values)[1])


def influence(units: Array, values: Array, box: Box) -> Array:
    """For each parameter: its total Sobol index in the fit, and a low and a high end for that of the true function.

    The ends allow for twice the jackknife's standard error, and for the variance that the fit does not explain.
    """
    fits, misses = _folds(units, values)
    index, *others = (_total_indices(fit, box, units) for fit in (_fit(units, values), *fits))
    spread, unexplained = 2 * np.std(others, axis=0) * (_FOLDS - 1) ** 0.5, min(1, np.mean(misses**2) / values.var())
    low, high = index * (1 - unexplained) - spread, index + spread + unexplained
    return np.column_stack((index, low - tolerances.SAMPLE_INDEX, high + tolerances.SAMPLE_INDEX)).clip(0, 1)


def _total_indices(fit: Estimate, box: Box, units: Array) -> Array:
    from scipy import stats

    size, count = units.shape[1], 2 ** int(np.log2(min(4096, _DRAWS / (units.shape[1] + 2))))
    if not box.is_whole_set:
        return _indices_within(fit, box, np.resize(units, (count, size)))
    draws: Any = {"n": count, "dists": [stats.uniform()] * size, "random_state": 0}
    return stats.sobol_indices(func=lambda at: fit(box.drawn(at.T)), **draws).total_order


def _indices_within(fit: Estimate, box: Box, units: Array) -> Array:
    """Jansen's estimate for tied parameters: each is drawn anew within the room that the others leave."""
    draw, values, indices = np.random.default_rng(0), fit(units), []
    for axis in range(units.shape[1]):
        moved, is_open = units.copy(), np.ones(len(units), bool)
        for _ in range(_TRIES):
            tried = units[is_open]
            tried[:, axis] = box.drawn(draw.random(tried.shape))[:, axis]
            is_inside = ~box.violated(box.points(tried)).any(axis=1)
            moved[np.flatnonzero(is_open)[is_inside]] = tried[is_inside]
            is_open[is_open] = ~is_inside
        indices.append(np.mean((fit(moved) - values) ** 2) / 2 / values.var())
    return np.array(indices)
