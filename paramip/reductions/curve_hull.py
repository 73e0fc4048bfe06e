"""Costs that follow curves, as prices in a thin polytope around those curves.

The feasible set does not move, so the optimum is concave in the costs. What is proven for all costs in the polytope
holds on the curve.
"""

from __future__ import annotations

import functools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from paramip import tolerances
from paramip.base import limits
from paramip.errors import Place
from paramip.geometry import cddlib
from paramip.geometry.box import Box
from paramip.problem.affine import SAMPLE_IT
from paramip.problem.guarantee import sign_of
from paramip.problem.linear_model import Floats, Indices, LinearModel
from paramip.problem.parameters import ParameterSet
from paramip.problem.parametric import ParametricProblem

# The pieces and the degree of Bézier curves, by their number of control points.
_SHAPES = [*((1, degree) for degree in range(1, 7)), (2, 4), (2, 6), (4, 4), (4, 6), (8, 6)]
_MOST_TERMS, _MOST_CONTROL_POINTS, _MOST_CORNERS = 8, 2000, 250
_TESTS = 1500  # points at which the error is measured
_ERROR_MARGIN = 1.1  # for between those points
_STEPS = 2**24  # to which each price is rounded, over its range
_SMALLEST_SCALE = 1e-3  # of a cost's largest size: errors count against this where it comes nearer to 0


class Polynomials:
    """Interpolates between values at the `nodes`, with one product of Chebyshev polynomials for each."""

    def __init__(self, box: Box, nodes: Floats, degrees: Indices) -> None:
        self.box, self.nodes, self.degrees = box, nodes, degrees
        self.coefficients = np.linalg.inv(self._products(box.units(nodes)))  # from the values at the nodes

    def weights(self, points: Floats) -> Floats:
        """For each point, what multiplies the value at each node."""
        return self._products(self.box.units(points)) @ self.coefficients

    def _products(self, units: Floats) -> Floats:
        products = np.ones((len(units), len(self.degrees)))
        for values, degrees in zip(units.T, self.degrees.T):
            products *= np.polynomial.chebyshev.chebvander(2 * values - 1, degrees.max())[:, degrees]
        return products


@dataclass(frozen=True, kw_only=True)
class CurvedProblem(ParametricProblem):
    """`model` has one term for each node: its whole objective there."""

    model: LinearModel
    curve: Polynomials
    fit_error: float  # in each cost, relative to its largest size, as builds that the fit had not seen showed it


@dataclass(frozen=True, kw_only=True)
class LiftedProblem(ParametricProblem):
    """Its prices stand for the points of a curve, and for some beside it."""

    on_curve: Floats  # the prices at some of those points
    origins: Floats  # the user's parameter values there

    def nearest(self, prices: Sequence[float]) -> int:
        """The position of the point of the curve whose costs are most like those at these prices."""
        assert isinstance(self.model, LinearModel)
        return int(
            np.linalg.norm((self.on_curve - prices) * np.abs(self.model.costs[:-1]).max(axis=1), axis=1).argmin()
        )

    def scenario_near(self, weights: tuple[float, ...]) -> tuple[float, ...]:
        return (*self.on_curve[self.nearest(np.array(weights[:-1]) / weights[-1])].tolist(), 1.0)


class Hull(NamedTuple):
    """No solution costs more in `problem` than on the curve, nor less by more than twice `errors` · (|x|, 1)."""

    problem: LiftedProblem
    errors: Floats
    at_nodes: Floats  # the prices


def hull_of(problem: CurvedProblem, tolerance: float, signs: Floats, is_raised: bool) -> Hull:
    """`tolerance` is the relative error allowed in a cost. `signs` has each variable's, or 0 if it may have either.

    Lowering each cost by its error makes a direction that costs just 0 unbounded. So the costs may be raised instead,
    but only by as little as a solver's own tolerances.
    """
    model, box, place = problem.model, problem.curve.box, Place(problem.file, key="parameters")
    costs, signs = np.column_stack((model.costs, model.constants)), np.append(signs, 1)
    sizes = np.abs(costs).max(axis=0)
    moving = np.flatnonzero(np.ptp(costs, axis=0) > tolerances.CANCELLATION * sizes)
    # Most costs that move share a few shapes, such as one discount factor for all hours of a year.
    marked = np.vstack(((costs[:, moving] / sizes[moving]).round(13), signs[moving] != 0))
    distinct, shape_of = np.unique(marked, axis=1, return_inverse=True)
    shapes, has_sign, shape_of = distinct[:-1], distinct[-1] > 0, shape_of.ravel()
    origins = box.spread(_TESTS)
    truth = problem.curve.weights(origins) @ shapes
    # The error in the cost of a variable without a sign cannot be counted, so it must be as small as a solver's.
    allowed = np.where(
        has_sign & (not is_raised), tolerance * np.abs(truth).min(axis=0).clip(_SMALLEST_SCALE), tolerances.CURVE_FIT
    )
    splines, controls = _control_points(problem.curve, shapes, origins, truth, allowed / 2, place)
    blend = _tensor([spline.at(units) for spline, units in zip(splines, box.units(origins).T)])
    prices, terms = _few_prices(controls, blend, truth, allowed, [len(spline.nodes) for spline in splines], place)
    on_curve = blend @ prices / _STEPS
    missed = np.abs(np.column_stack((on_curve, np.ones(len(origins)))) @ terms - truth).max(axis=0)
    errors, lifted = np.zeros(len(sizes)), np.zeros((len(terms), len(sizes)))
    errors[moving] = (_ERROR_MARGIN * missed + problem.fit_error)[shape_of] * sizes[moving]
    lifted[-1], lifted[:, moving] = costs[0], terms[:, shape_of] * sizes[moving]
    lifted[-1] += (1 if is_raised else -1) * sign_of(problem.sense) * signs * errors
    polytope = _polytope(prices, place)
    linear = LinearModel(model.feasible, lifted[:, :-1], lifted[:, -1], model.column_names, model.row_names)
    labels = (*(f"per_{name}" for name in polytope.names), "rest")
    around = LiftedProblem(problem.name, problem.sense, polytope, labels, linear, on_curve=on_curve, origins=origins)
    at_nodes = _tensor([spline.at(units) for spline, units in zip(splines, box.units(problem.curve.nodes).T)])
    return Hull(around, errors, at_nodes @ prices / _STEPS)


class _Spline:
    """Bézier curves of one degree on equal pieces of [0, 1]. They lie in the hull of their control points."""

    def __init__(self, pieces: int, degree: int) -> None:
        self._pieces, self._degree = pieces, degree
        inner = (1 - np.cos(np.pi * np.arange(degree) / degree)) / 2
        self.nodes = np.append((np.arange(pieces)[:, None] + inner).ravel() / pieces, 1)

    def at(self, places: Floats) -> Floats:
        """The share of each control point at each place."""
        degree, piece = self._degree, np.minimum(places * self._pieces, self._pieces - 1).astype(int)
        part, shares = places * self._pieces - piece, np.zeros((len(places), len(self.nodes)))
        for power in range(degree + 1):
            share = math.comb(degree, power) * part**power * (1 - part) ** (degree - power)
            shares[np.arange(len(places)), piece * degree + power] = share
        return shares


def _tensor(factors: list[Floats]) -> Floats:
    """For each row, all products of one entry from each factor."""
    return functools.reduce(lambda one, other: (one[:, :, None] * other[:, None]).reshape(len(one), -1), factors)


def _control_points(
    curve: Polynomials, shapes: Floats, origins: Floats, truth: Floats, allowed: Floats, place: Place
) -> tuple[list[_Spline], Floats]:
    """The fewest that follow the curves closely enough, and give no cost a sign that it never has."""
    degrees = np.maximum(curve.degrees.max(axis=0) - 1, 1).tolist()  # the last one only showed that it adds nothing
    zero = tolerances.BUILD_AGREEMENT
    for pieces, degree in _SHAPES:
        splines = [_Spline(pieces if own > 1 else 1, min(degree, own)) for own in degrees]
        if math.prod(len(spline.nodes) for spline in splines) > _MOST_CONTROL_POINTS:
            break
        units = np.stack(np.meshgrid(*(spline.nodes for spline in splines), indexing="ij"), -1).reshape(
            -1, len(degrees)
        )
        at_nodes = _tensor([spline.at(values) for spline, values in zip(splines, units.T)])
        controls = np.linalg.solve(at_nodes, curve.weights(curve.box.points(units)) @ shapes)
        blend = _tensor([spline.at(values) for spline, values in zip(splines, curve.box.units(origins).T)])
        least, most = (
            np.where(truth.min(axis=0) > -zero, -zero, -np.inf),
            np.where(truth.max(axis=0) < zero, zero, np.inf),
        )
        if (np.abs(blend @ controls - truth) <= allowed).all() and ((least <= controls) & (controls <= most)).all():
            return splines, controls.astype(float)
    raise _too_intricate(place)


def _few_prices(
    controls: Floats, blend: Floats, truth: Floats, allowed: Floats, counts: list[int], place: Place
) -> tuple[Indices, Floats]:
    """The control points in few whole coordinates, and what each of those and a last 1 multiply."""
    offsets = controls - controls[0]
    directions = np.linalg.svd(offsets / allowed, full_matrices=False)[0]
    for count in range(1, min(_MOST_TERMS, directions.shape[1]) + 1):
        prices = directions[:, :count]
        prices = prices / prices[np.abs(prices).round(9).argmax(axis=0), np.arange(count)]
        # Rounding the differences along each axis keeps a parameter that adds to the others from mixing with them.
        steps = prices.reshape(*counts, count)
        for axis in range(len(counts)):
            steps = np.diff(steps, axis=axis, prepend=0)
        steps = (steps * _STEPS).round().astype(np.int64)
        for axis in range(len(counts)):
            steps = steps.cumsum(axis=axis)
        whole = steps.reshape(-1, count)
        terms = np.linalg.lstsq(whole / _STEPS, offsets, rcond=None)[0]
        if (np.abs(blend @ (whole / _STEPS) @ terms + controls[0] - truth) <= allowed).all():
            return whole, np.vstack((terms, controls[0]))
    raise _too_intricate(place)


def _polytope(prices: Indices, place: Place) -> ParameterSet:
    points = np.unique(prices, axis=0)
    if len(points) > _MOST_CORNERS:
        raise _too_intricate(place)
    if len(points) > 2 * (points.shape[1] + 1) and points.shape[1] > 1:
        from scipy.spatial import ConvexHull  # which is quick to tell what cddlib would take hours over

        hull = ConvexHull(points, qhull_options="Qx Q12")
        if len(np.unique(hull.equations.round(9), axis=0)) > limits.PARAMETER_ROWS / 2:
            raise _too_intricate(place)
    normals = cddlib.spanning(*cddlib.generators([(*point, _STEPS) for point in points.tolist()]))
    rows = [[Fraction(entry, max(map(abs, normal))) for entry in normal] for normal in sorted(normals)]
    names = tuple(f"shape{number}" for number in range(1, prices.shape[1] + 1))
    return ParameterSet(names, tuple(tuple(row[:-1]) for row in rows), tuple(-row[-1] for row in rows))


def _too_intricate(place: Place) -> Exception:
    return place.error(
        "the costs follow too many different curves for a proof that is this close",
        f"allow a larger tolerance, vary fewer parameters, or narrow their ranges; or {SAMPLE_IT}",
    )
