"""Re-checks a result for parameters in constraints.

Each corner is held against the model at its own θ, and each bound and edge against a new solve. Then the faces must
leave no gap, so that those claims cover every answer that the result gives.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from paramip import tolerances
from paramip.base.numerals import assignment, short
from paramip.base.stopping import Stop
from paramip.errors import CheckFailed
from paramip.geometry import cddlib
from paramip.geometry.rational import dot, integral, snap
from paramip.kinds.caps.certificate import cap_tolerances, shadow_price_sign
from paramip.kinds.caps.lookup import PricedLookup, lookup_of
from paramip.kinds.caps.result import CapResult, Face, Plane, proven_by_faces
from paramip.kinds.caps.wording import covered_range
from paramip.oracles.protocol import Query
from paramip.problem.affine import Shifts
from paramip.problem.capped import CappedProblem
from paramip.problem.guarantee import sign_of
from paramip.problem.linear_model import Floats, LinearModel
from paramip.problem.options import Options
from paramip.reductions.lifting import Lifting, location
from paramip.report.text.wording import count
from paramip.verification.claims import Verdict, promises_of
from paramip.verification.plain_highs import PlainHighs

_STEP = 1e-3  # of a face's own size: how far past each of its sides the next face is looked for


def check(problem: CappedProblem, result: CapResult, options: Options) -> Verdict:
    promised = promises_of(result)
    if not result.faces:
        if promised or result.edges:
            raise CheckFailed("the result claims a guarantee but holds no face")
        return Verdict(None, None, "", "")
    if promised and not result.is_domain_known:
        raise CheckFailed("the result claims a guarantee, but not that the model is infeasible beyond its edges")
    if result.priced != list(problem.priced):
        raise CheckFailed("the parameters that are prices are not the same in the result as in the model")
    for at, sign in result.signs.items():
        if sign != shadow_price_sign(problem, at):
            raise CheckFailed(f"the model does not give the shadow price of {result.parameters.names[at]} one sign")
    if any(most and (own or np.inf) > 2 * most for own, most in zip(result.cap_tolerances, cap_tolerances(problem))):
        raise CheckFailed("the result's `cap_tolerances` are wider than the model allows")
    checks = _Checks(problem, result)
    checks.corners()
    checks.edges()
    for at, face in enumerate(result.faces):
        checks.face(f"faces[{at}]", face, promised)
    checks.cover()
    checked = count(len(result.faces), "face")
    if result.edges:
        checked += f" with {count(len(result.edges), 'edge')}"
    return Verdict(*proven_by_faces(result), checked, covered_range(result), subject="their blend")


class _Checks:
    def __init__(self, problem: CappedProblem, result: CapResult) -> None:
        self._problem, self._result, self._sign = problem, result, sign_of(result.sense)
        self._lookup, self._lifting = lookup_of(result), Lifting(problem)
        self._highs = PlainHighs(self._lifting.model, self._sign, Stop())
        self._tolerance = max(tolerances.CHECK_CONTINUOUS_MODEL[0], self._lookup.tolerance)
        self._points, self._terms = self._lookup.points, self._lookup.terms
        self._sizes = np.zeros(self._terms.shape)  # what the rounding error in each corner's terms scales with

    def corners(self) -> None:
        for at, corner in enumerate(self._result.solutions):
            model, x = self._model_around(self._points[at]), corner.x
            name = f"solution {at}, at {self._where(corner.at)},"
            if self._is_outside(self._points[at]):
                raise CheckFailed(f"{name} is outside the parameter set")
            if violation := model.violation(x):
                raise CheckFailed(f"{name} is not feasible: {violation}")
            parts = model.costs * model.vector(x)
            terms = parts.sum(axis=1) + model.constants
            self._sizes[at] = np.abs(parts).sum(axis=1) + tolerances.ORIGIN_SHARE * np.abs(terms)
            self._sizes[at, -1] += np.abs(self._problem.drift * corner.at).sum()
            is_wrong = ~(np.abs(terms - corner.f) <= self._tolerance * self._sizes[at])
            if is_wrong.any():
                claimed, true = short(corner.f[is_wrong.argmax()], 15), short(terms[is_wrong.argmax()], 15)
                what = f"{self._result.objective[is_wrong.argmax()]} =" if self._result.priced else "the value"
                raise CheckFailed(f"{name} claims {what} {claimed}, but has {true}")

    def face(self, name: str, face: Face, promised: dict[str, tuple[float, float]]) -> None:
        values, count = self._terms @ face.weights, self._lifting.count
        heights, noise = self._heights(face.plane, face)
        above = self._sign * values - heights
        if (above < -noise).any() or (above > noise)[face.corners].any():
            raise CheckFailed(f"{name} does not run through its corners and below all others")
        if face.bound is None:
            if promised:
                raise CheckFailed(f"{next(iter(promised))} is not proven: {name} has no bound")
            return
        corners = set(face.corners)
        if face.at:  # a query blends any plans on the face, whether it lists them or not
            corners.update(np.flatnonzero(above <= tolerances.CHECKED_CORNER_ERRORS * noise).tolist())
        weights = np.append(-self._sign * np.array(face.bound.prices), np.take(face.weights, self._lifting.terms))
        bounds, noise = self._heights(face.bound, face)
        if (found := self._refuted(weights, self._sign * face.bound.constant - noise.min())) is not None:
            bound = short(float(found[:count] @ face.bound.prices + face.bound.constant), 12)
            raise CheckFailed(
                f"{name} has the bound {bound} at {self._where(found[:count], face.at)}, "
                f"but {short(self._sign * found[count:] @ weights[count:], 12)} is reached there"
            )
        for (claim, (factor, gap)), at in itertools.product(promised.items(), sorted(corners)):
            if self._sign * values[at] > factor * bounds[at] + gap + max(1, factor) * noise[at]:
                raise CheckFailed(
                    f"{claim} is not proven at {self._where(self._points[at], face.at)}: the value is "
                    f"{short(values[at], 12)}, and the bound of {name} is {short(self._sign * bounds[at], 12)}"
                )

    def edges(self) -> None:
        is_beyond = self._lookup.beyond(self._points, proven=False).any(axis=1)
        if is_beyond.any():
            raise CheckFailed(f"solution {is_beyond.argmax()} lies beyond an edge, though it is feasible")
        no_cost = np.zeros(len(self._lifting.terms))
        for at, edge in enumerate(self._result.edges):
            found = None if edge.bound is None else self._refuted(np.append(edge.normal, no_cost), edge.bound)
            if found is not None:
                raise CheckFailed(f"the model is feasible at {self._where(found)}, which is beyond edges[{at}]")

    def cover(self) -> None:
        """Just past each side of each face, and off the affine hull, a point must get a blend or be refused."""
        lookup = self._lookup
        if isinstance(lookup, PricedLookup):
            probes = self._with_all_vertices(lookup)
        else:
            probes = [point for face in self._result.faces for point in self._around(face)]
        allowance = tolerances.COVER_ERRORS * self._tolerance * self._lifting.sizes(self._points)
        for point in (*self._off_the_hull(), *probes):
            if self._is_outside(point) or lookup.beyond(point, proven=False).any():
                continue
            if (np.abs(lookup.covering(point) @ self._points - point) > allowance).any():
                raise CheckFailed(f"no face has a plan at {self._where(point)}, and no edge rules it out")

    def _with_all_vertices(self, lookup: PricedLookup) -> list[Floats]:
        """With prices, cddlib finds the faces again, and the stored ones must reach each of them at its centre.

        Returns a point just past each side of the corners' hull.
        """
        result, lifting, probes = self._result, self._lifting, list[Floats]()
        numbers = np.hstack((self._points[:, result.free], self._sign * self._terms[:, lifting.terms]))
        plans = [
            integral([*(snap(entry, tolerances.SUM_ERROR * abs(entry))[0] for entry in row), -1]) for row in numbers
        ]
        walls = [integral([*[0] * len(result.free), *row, 0]) for row in lifting.price_set.homogenized()]
        for vector in cddlib.spanning(*cddlib.generators([*walls, *plans])):
            tight = [at for at, row in enumerate(plans) if not dot(row, vector)]
            if not tight:
                continue
            middle, weights = self._points[tight].mean(axis=0), vector[len(result.free) : -1]
            if not weights[-1]:
                probes += [middle + step * (middle - self._points.mean(axis=0)) for step in (_STEP, _STEP**2)]
            elif lifting.thickness(self._points[tight], result.free) > tolerances.COVER_ERRORS * self._tolerance:
                prices = np.array(lifting.prices([*[0] * lifting.count, *weights]))
                shares = lookup.highest(lookup.planes, lookup.face_prices, middle, prices, tolerances.PLANE_ERRORS)
                height, error = (shares @ part for part in lookup.heights(lookup.planes, middle))
                value = self._sign * self._terms[tight].mean(axis=0) @ np.append(prices, 1)
                error += self._tolerance * (self._sizes[tight] @ np.append(np.abs(prices), 1)).max()
                is_reached = height + tolerances.PLANE_ERRORS * error >= value
                if not is_reached or not lookup.meets(shares, lookup.face_prices, prices):
                    raise CheckFailed(f"a face is missing at {self._where(middle, prices.tolist())}")
        return probes

    def _around(self, face: Face) -> Iterator[Floats]:
        free, points = self._result.free, self._points[face.corners]
        centre, sides = points.mean(axis=0), list(itertools.combinations(range(len(points)), len(free)))[: len(points)]
        if len(points) > len(free) + 1:
            rows = [integral([*(snap(entry, 0)[0] for entry in point[free]), 1]) for point in points]
            normals, _ = cddlib.generators(rows)
            sides = [tuple(at for at, row in enumerate(rows) if not dot(row, n)) for n in normals]
        for side in filter(None, sides):
            middle = points[list(side)].mean(axis=0)
            yield from (middle + step * (middle - centre) for step in (_STEP, _STEP**2))

    def _off_the_hull(self) -> Iterator[Floats]:
        centre = self._points.mean(axis=0)
        for extreme in self._lifting.extremes:
            yield from (centre + step * (extreme - centre) for step in (1, _STEP))

    def _refuted(self, weights: Floats, bound: float) -> Floats | None:
        """The θ and minimised terms of a solution that beats the bound, if there is one."""
        length = np.abs(weights).max()
        found = self._highs.ask(Query(tuple((weights / length).tolist()))).found
        if found is None:
            raise CheckFailed("the model is unbounded")
        point, count = np.array(found.f), self._lifting.count
        term_sizes = np.array(found.size[count:]) + tolerances.ORIGIN_SHARE * np.abs(point[count:])
        sizes = np.append(self._lifting.sizes(point[None, :count]), term_sizes)
        slack = 1 if weights[-1] else tolerances.FLAT_DOMAIN_ERRORS
        return point if weights @ point < bound - slack * self._tolerance * (np.abs(weights) @ sizes) else None

    def _heights(self, plane: Plane, face: Face) -> tuple[Floats, Floats]:
        """The plane's minimised value at every corner of the result, and the rounding error to allow in each."""
        sizes = self._lifting.own_sizes(self._points)
        noise = self._tolerance * (sizes @ np.abs(plane.prices) + self._sizes @ np.abs(face.weights))
        noise = np.maximum(noise, noise[face.corners].max())
        return self._sign * (self._points @ plane.prices + plane.constant), noise

    def _model_around(self, point: Floats) -> LinearModel:
        """The model at a corner, with room for the rounding of its θ, also by the largest in the others."""
        model, shifts = self._problem.at_caps(point), self._problem.shifts
        residue = self._lifting.residue(point) + 2 * tolerances.RELATIVE_FEASIBILITY * np.abs(point)
        sides = {}
        for side, shift in zip(Shifts._fields, shifts):
            room = shift.sum_by_row(np.abs(shift.value) * residue[shift.column])
            sides[side] = getattr(model.feasible, side) + (room if side.endswith("upper") else -room)
        return replace(model, feasible=replace(model.feasible, **sides))

    def _is_outside(self, point: Floats) -> bool:
        """Whether the parameter set has no point with these caps."""
        rows = self._lifting.cap_rows
        return bool((rows @ point + np.abs(rows) @ self._lookup.slack(point) < self._lifting.cap_sides).any())

    def _where(self, point: Floats | list[float], prices: Sequence[float] = ()) -> str:
        names, caps = self._result.parameters.names, self._problem.caps
        if prices:
            return location(names, self._result.priced, caps, np.array(point), prices)
        return assignment([names[at] for at in caps], [point[at] for at in caps])
