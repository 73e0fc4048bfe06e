"""At any θ: whether the model is feasible, a plan that is, its value, a proven bound and the prices."""

from __future__ import annotations

import itertools
import math
from collections.abc import Mapping, Sequence
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from paramip import tolerances
from paramip.base.arrays import Array
from paramip.base.numerals import assignment, tidy
from paramip.errors import InfeasibleError, InputError, ParamipError
from paramip.geometry.blend_lp import cheapest_blend
from paramip.kinds.caps.blending import miss, nearest_blend, refined
from paramip.kinds.caps.result import CapResult, Plane
from paramip.kinds.caps.wording import condition
from paramip.problem.guarantee import sign_of
from paramip.problem.linear_model import Floats, Mask
from paramip.report.text.wording import NO_SOLUTION
from paramip.results.blends import blended, cleaned

_ROOM_PARTS = (1e-4, 1e-2, 1)  # tried in turn, so that a blend misses its caps by little more than it must
_CHORDS = (1, 1 / 2, 1 / 4, 1 / 8, 1 / 16, 1 / 64)  # of a cap's range: the steps that are tried to bound its slope


class Blend(NamedTuple):
    """The answer at one point: a convex combination of stored plans."""

    faces: dict[int, float]  # the weights of those whose slopes hold here
    shares: dict[int, float]  # by corner
    value: float
    bound: float | None


class CapLookup:
    """A result as arrays, and the answers that follow from them."""

    def __init__(self, result: CapResult) -> None:
        if not result.faces:
            raise InputError(NO_SOLUTION)
        self.result, self.sign, p = result, sign_of(result.sense), len(result.parameters.names)
        self.points = np.array([corner.at for corner in result.solutions], float)
        self.terms = np.array([corner.f for corner in result.solutions], float)
        self.values = self.terms[:, -1]  # with all prices at 0
        self.ranges = np.ptp(self.points, axis=0)
        self.tolerance = tolerances.LOOKUP_ERRORS * (result.guarantee.get("tolerance") or tolerances.SOLVER_ORACLE)
        cancelling = np.minimum(-self.points.min(axis=0), self.points.max(axis=0)).clip(0)
        self.least_slack = self.tolerance * (cancelling / 1e2 + self.ranges / 1e6)  # the slack of a θ near 0
        self._cap_tolerances = np.array(
            [math.inf if own is None else own for own in result.cap_tolerances or [None] * p]
        )
        self.normals = np.array([edge.normal for edge in result.edges], float).reshape(-1, p)
        self._walls = np.array(result.parameters.Q, float).reshape(-1, p), np.array(result.parameters.d, float)
        self.planes = self._minimised([face.plane for face in result.faces])
        self.bounds = self._minimised([face.bound for face in result.faces if face.bound])
        self.shadow_prices = np.array([face.plane.prices for face in result.faces], float)
        for at, sign in result.signs.items():  # between plans that are not optimal, a slope may point the wrong way
            self.shadow_prices[sign * self.shadow_prices[:, at] < 0, at] = 0
        self._x = lru_cache(64)(lambda corner: result.solutions[corner].x)

    def slack(self, points: Array) -> Array:
        """How far off each parameter may be, and still count as on an edge."""
        sizes = np.abs(points)
        spilled = sizes.max(axis=-1, keepdims=True) / 100  # by rounding, from the largest parameter to the others
        return (
            self.tolerance * np.minimum(sizes + spilled, np.where(self.ranges > 0, self.ranges, sizes))
            + tolerances.PRINTED_POINT * sizes
            + self.least_slack
        )

    def outside(self, points: Array, slack: Array | None = None) -> Array:
        """Which of the parameter set's constraints each point violates."""
        return self._short_of(points, *self._walls, slack)

    def beyond(self, points: Array, proven: bool, slack: Array | None = None) -> Array:
        """Which edges each point lies beyond: the stored ones, or those past which infeasibility is `proven`."""
        limits = [edge.bound if proven else edge.side for edge in self.result.edges]
        sides = np.array([-math.inf if limit is None else limit for limit in limits], float)
        return self._short_of(points, self.normals, sides, slack)

    def refusal(self, point: Floats) -> ParamipError | None:
        """Why there is no plan at this point, if there is none."""
        parameters = self.result.parameters
        names = parameters.names
        if (violated := self.outside(point)).any():
            return InputError(
                f"{assignment(names, point.tolist())} is outside the parameter set: "
                f"it violates {parameters.describe(int(violated.argmax()))}\n  fix: choose values that meet it"
            )
        where = assignment(names, point.tolist())
        if not self.beyond(point, proven=False).any():
            if not self._is_out_of_reach(point):
                return None
            return InfeasibleError(f"the model is infeasible at {where}, or within the solver's tolerances of that")
        if (crossed := self.beyond(point, proven=True)).any():
            edge = self.result.edges[crossed.argmax()]
            needs = condition(names, edge.normal, edge.bound or 0, 12)
            return InfeasibleError(f"the model is infeasible at {where}: it has a solution only where {needs}")
        return InputError(
            f"it is not known yet whether the model is feasible at {where}: the run was stopped before that was found"
            "\n  fix: go on with `paramip solve --resume`"
        )

    def _is_out_of_reach(self, point: Floats) -> bool:
        """Whether the point counts as on an edge, but is too far past it for any blend to meet the constraints."""
        inside = -self.slack(point)
        if not self.result.cap_tolerances or not (
            self.outside(point, inside).any() or self.beyond(point, False, inside).any()
        ):
            return False
        room = 2 * self._cap_tolerances + tolerances.PRINTED_POINT * np.abs(point)
        return self._misses(self._cheapest(point, self.values, math.inf), point, room)

    def blend(self, point: Floats) -> Blend:
        face, shares = self.nearest_on_a_face(point)
        is_covered = True
        if self._misses(shares, point, self.room(point)):  # the point's face may be a sliver that was dropped
            most = float(np.add(*self.heights(self.planes, point)).max())
            shares = self._cheapest(point, self.values, most)
            is_covered = bool(self.sign * shares @ self.values <= most)
        value = cleaned(float(shares @ self.values))
        return Blend({face: 1}, _positive(shares), value, self._bound(point, face, value, is_covered))

    def nearest_on_a_face(self, point: Floats) -> tuple[int, Floats]:
        """The point's face, and each plan's share. The highest plane tells which, or within rounding the corners do."""
        heights, errors = self.heights(self.planes, point)
        is_rival = heights + errors >= (heights - errors).max()
        offsets, allowed = self.offsets(point)
        least, face, shares = math.inf, 0, np.zeros(0)
        for other in np.lexsort((-heights, ~is_rival)).tolist():
            if least <= tolerances.BLEND_REACHED or (not is_rival[other] and least <= allowed):
                break
            own = offsets[self.result.faces[other].corners]
            extents = np.abs(own).max(axis=0)  # a face may be a billion times as long as it is wide
            nearest = refined(own, nearest_blend(own / np.where(extents > 0, extents, 1)))
            if miss(own, nearest) < least:
                least, face, shares = miss(own, nearest), other, nearest
        return face, np.bincount(self.result.faces[face].corners, shares, len(self.points)).astype(float)

    def covering(self, point: Floats) -> Floats:
        """The shares of the nearest blend that the guarantee speaks of."""
        return self.nearest_on_a_face(point)[1]

    def room(self, point: Floats) -> Floats:
        """By how much a blend may miss each parameter, and still meet the constraints in the user's units."""
        return np.minimum(self.slack(point), self._cap_tolerances / 4 + tolerances.RELATIVE_FEASIBILITY * np.abs(point))

    def _cheapest(self, point: Floats, values: Floats, most: float) -> Floats:
        """The shares of the cheapest blend of all plans that meets the point, or else comes nearest to it.

        Rounding bends an edge, so that a good plan may lie just inside it. The room is used if a blend would otherwise
        cost more than the `most` that the faces allow.
        """
        free = self.result.free
        room = self.room(point)[free]
        units = 2.0 ** np.frexp(room)[1]
        offsets = (self.points - point)[:, free] / units
        shares = cheapest_blend(offsets, self.sign * values)
        reached = shares @ offsets
        for part in _ROOM_PARTS:
            if self.sign * shares @ values <= most + self.tolerance * shares @ np.abs(values):
                break
            shares = cheapest_blend(offsets - reached, self.sign * values, part * room / units)
        return shares

    def _misses(self, shares: Floats, point: Floats, room: Floats) -> bool:
        offsets = self.points - point
        rounding = tolerances.CANCELLATION * shares @ np.abs(offsets)
        return bool((np.abs(shares @ offsets) > room + rounding)[self.result.caps].any())

    def offsets(self, point: Floats) -> tuple[Floats, float]:
        """The way from the point to each corner along the free parameters, and how far a blend may miss it.

        The unit is a parameter's range, or less where a rounding error of that would break a constraint.
        """
        free = self.result.free
        units = np.minimum(self.ranges, np.abs(point) + tolerances.LP_FEASIBILITY / tolerances.BLEND_REACHED)[free]
        return (self.points[:, free] - point[free]) / units, (self.slack(point)[free] / units).min(initial=math.inf)

    def prices(self, blend: Blend) -> dict[str, float | None]:
        """The slope of the blend's value along each parameter; None for one that has only one feasible value."""
        result = self.result
        slopes = list(blend.faces.values()) @ self.shadow_prices[list(blend.faces)]
        slopes[result.priced] += list(blend.shares.values()) @ self.terms[list(blend.shares)][:, result.priced]
        triples = zip(result.parameters.names, slopes.tolist(), self.moves)
        return {name: tidy(slope) if can_move else None for name, slope, can_move in triples}

    @cached_property
    def moves(self) -> Mask:
        """Which parameters have more than one feasible value."""
        moves = self.ranges > self.tolerance * np.abs(self.points).max(axis=0)
        moves[self.result.free] = True
        moves[[at for at in self.result.priced if at not in self.result.caps]] = True
        return moves

    def price_range(self, point: Floats, bound: float | None, at: int) -> tuple[float, float]:
        """Proven limits on a cap's true shadow price at the point, given the bound there. They may be infinite.

        The optimum is convex in a cap, so its slope lies between those of the chords to the left and to the right.
        """
        limits = {-1: -math.inf, 1: math.inf}  # in minimised form, by the side of the chord
        for side, share in itertools.product(limits, _CHORDS):
            other = point.copy()
            other[at] += side * share * self.ranges[at]
            if bound is not None and self.refusal(other) is None:
                rise = self.sign * (self.blend(other).value - bound) / (share * self.ranges[at])
                limits[side] = side * min(side * limits[side], rise)
        low, high = sorted(self.sign * limit for limit in limits.values())
        sign = self.result.signs.get(at, 0)
        return max(low, 0) if sign > 0 else low, min(high, 0) if sign < 0 else high

    def x(self, shares: Mapping[int, float]) -> dict[str, float]:
        mixed = blended((self._x(corner) for corner in shares), shares.values())
        return {name: value for name, value in mixed.items() if value}

    def _short_of(self, points: Array, normals: Array, sides: Array, slack: Array | None) -> Array:
        return points @ normals.T + (self.slack(points) if slack is None else slack) @ np.abs(normals.T) < sides

    def _bound(self, point: Floats, face: int, value: float, is_covered: bool) -> float | None:
        """The result's guarantee holds for a value that `is_covered` by the faces."""
        own, claims, minimised = self.result.faces[face], self.result.guarantee, self.sign * value
        if is_covered and own.bound == own.plane:
            return value
        heights, errors = self.heights(self.bounds, point)
        bound = float((heights - errors).max(initial=-math.inf))
        if is_covered and self.result.status != "stopped":
            bound = max(bound, (minimised - claims["abs_eps"]) / claims["factor"])
        return tidy(self.sign * min(bound, minimised)) if math.isfinite(bound) else None

    def heights(self, planes: Floats, point: Floats) -> tuple[Floats, Floats]:
        """Each plane's value at the point, and the rounding error to allow in it."""
        sizes = np.append(np.abs(point) + self.ranges / 1e3, 1)
        return planes @ np.append(point, 1), 2 * self.tolerance * np.abs(planes) @ sizes

    def _minimised(self, planes: Sequence[Plane]) -> Floats:
        rows = np.array([[*plane.prices, plane.constant] for plane in planes], float)
        return self.sign * rows.reshape(-1, self.points.shape[1] + 1)


def lookup_of(result: CapResult) -> CapLookup:
    return PricedLookup(result) if result.priced else CapLookup(result)


class PricedLookup(CapLookup):
    """The answer at any point, where prices vary as well as caps. It takes two small LPs that are dual to each other.

    One finds the cheapest blend of stored plans that meets the caps. The other finds the convex combination of faces
    that meets the prices and lies highest, which gives the shadow prices. The same LP on the faces' bounds gives the
    bound.

    A CapLookup in which no one face holds the answer, since each belongs to prices of its own.
    """

    def __init__(self, result: CapResult) -> None:
        super().__init__(result)
        self.face_prices = np.array([face.at for face in result.faces], float)
        self._has_bound = np.array([face.bound is not None for face in result.faces])
        widths = np.ptp(self.face_prices, axis=0)
        self.price_ranges = np.where(widths > 0, widths, 1)

    def blend(self, point: Floats) -> Blend:
        values = self.terms @ np.append(point, 1)
        faces = self.highest(self.planes, self.face_prices, point, point)
        utmost = self.highest(self.planes, self.face_prices, point, point, lean=1)
        shares = self._cheapest(point, values, float(utmost @ np.add(*self.heights(self.planes, point))))
        value = cleaned(float(shares @ values))
        noise = self.tolerance * float(shares @ np.abs(self.terms) @ np.append(np.abs(point), 1))
        return Blend(_positive(faces), _positive(shares), value, self._proven(point, value, noise))

    def covering(self, point: Floats) -> Floats:
        return self._cheapest(point, self.values, math.inf)

    def highest(self, planes: Floats, own_prices: Floats, point: Floats, prices: Floats, lean: float = -1) -> Floats:
        """The weights of the planes whose combination has these prices, and lies highest at the point's caps.

        `lean` times its rounding error is added to each plane.
        """
        heights, errors = self.heights(planes, point)
        priced, room = self.result.priced, tolerances.CANCELLATION * (np.abs(prices) + self.price_ranges)
        return cheapest_blend((own_prices - prices)[:, priced], -heights - lean * errors, room[priced])

    def meets(self, weights: Floats, own_prices: Floats, prices: Floats) -> bool:
        """Whether the combination has these prices, up to rounding."""
        allowed = self.tolerance * (np.abs(prices) + self.price_ranges)
        return bool((np.abs(weights @ own_prices - prices) <= allowed)[self.result.priced].all())

    def _proven(self, point: Floats, value: float, noise: float) -> float | None:
        """The optimum is concave in the prices, so any convex combination of bounds that has these prices is one."""
        own_prices = self.face_prices[self._has_bound]
        if not len(own_prices):
            return None
        weights = self.highest(self.bounds, own_prices, point, point)
        if not self.meets(weights, own_prices, point):
            return None
        height, error = (float(weights @ numbers) for numbers in self.heights(self.bounds, point))
        minimised, claims = self.sign * value, self.result.guarantee
        # What the bounds reach up to rounding is stated without that rounding.
        for wanted in sorted((minimised, (minimised - claims["abs_eps"]) / claims["factor"]), reverse=True):
            if height - error <= wanted <= height + 2 * error + noise:
                return tidy(self.sign * min(wanted, minimised))
        return tidy(self.sign * min(height - error, minimised))


def _positive(shares: Floats) -> dict[int, float]:
    return {at: tidy(float(shares[at])) for at in np.flatnonzero(shares).tolist()}
