"""Enumerates the lower image again with cddlib, solves at every generator, and holds each claim against that."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cache, partial
from operator import mul
from typing import Any, NamedTuple

import numpy as np

from paramip import tolerances
from paramip.base.numerals import assignment, short
from paramip.base.stopping import Monitor, Stop
from paramip.errors import CheckFailed
from paramip.geometry import cddlib
from paramip.geometry.rational import Vector, dot, integral, snap
from paramip.kinds.prices.break_even import check_break_even
from paramip.kinds.prices.result import CORNER_KEYS, Corner, PriceResult
from paramip.kinds.prices.view import covered_range
from paramip.oracles.choice import choose_oracle
from paramip.oracles.linear_objectives import LinearObjectives
from paramip.oracles.protocol import Oracle, Query
from paramip.oracles.recession import recedes
from paramip.problem.guarantee import proven_factor, proven_gap, sign_of
from paramip.problem.linear_model import LinearModel, Sparse
from paramip.problem.options import Options
from paramip.problem.parametric import ParametricProblem
from paramip.report.text.wording import count
from paramip.verification.claims import Verdict, asked_guarantee, checked_solutions, compare_terms, same_set
from paramip.verification.plain_highs import PlainHighs

_SPARSE = 10  # if a region touches under one in this many others, one enumeration for each beats one for all


class _Point(NamedTuple):
    """What the check has found at one weight vector, in minimised form."""

    weights: tuple[float, ...]  # (λ, 1) or (direction, 0)
    solution: int
    value: float  # of the best stored solution
    bound: float  # on the optimum
    reached: float  # the best value of any solution, stored or just found
    noise: float


def check(problem: ParametricProblem, result: PriceResult, options: Options) -> Verdict:
    with contextlib.closing(_Verifier(problem, result, options)) as verifier:
        verdict, notes = verifier.verdict(), check_break_even(problem, result, verifier.optimum_at)
    if result.details.get("smallest"):
        notes.append("What the result says of the size of other sets is not checked.")
    return verdict._replace(notes=notes)


class _Verifier:
    """One check of one result, with an oracle of its own."""

    def __init__(self, problem: ParametricProblem, result: PriceResult, options: Options) -> None:
        self._problem, self._result, self._sign = problem, result, sign_of(problem.sense)
        self._oracle: Oracle | PlainHighs
        self.close: Callable[[], Any] = bool
        if isinstance(problem.model, LinearModel):
            self._oracle, self._alpha = PlainHighs(problem.model, self._sign, Stop()), 1.0
            is_integer = problem.model.feasible.integer.all()
            least, most = tolerances.CHECK_INTEGER_MODEL if is_integer else tolerances.CHECK_CONTINUOUS_MODEL
        else:
            spec = choose_oracle(problem, replace(options, mip_gap=0))
            self._oracle, self._alpha = spec.create(Monitor(Stop())), spec.alpha
            least = most = max(10 * spec.tolerance, 2 * spec.pruning_tolerance)
            self.close = spec.close
        # The result states its solver's tolerance, which is believed only within these limits.
        self._tolerance = min(max(least, 10 * (result.guarantee.get("tolerance") or 0)), most)
        self._solutions = checked_solutions(problem, result, self._tolerance)
        self._images = np.array([found.f for found in self._solutions], float)

    def verdict(self) -> Verdict:
        result, claims = self._result, self._result.guarantee
        cuts = [_exact(f) for f in checked_directions(self._problem, result, self._tolerance)]
        domain = self._problem.parameters.restricted([integral(cut) for cut in cuts])
        if not same_set(domain, result.domain):
            raise CheckFailed("the result's `domain` is not the part of Λ that its directions leave")
        if not self._solutions:
            if result.status != "stopped" or claims.get("certified_factor") or result.vertices:
                raise CheckFailed("the result claims a guarantee but holds no solution")
            return Verdict(None, None, "", "")
        images = [_exact(found.f) for found in self._solutions]
        rays, lines = enumerate_generators(domain.homogenized(), images, _claimed_neighbours(result))
        vectors = cddlib.spanning(rays, lines)
        points = [self._solve(tuple(entry / (w[-1] or max(map(abs, w))) for entry in w)) for w in vectors]
        if not any(point.weights[-1] for point in points):
            raise CheckFailed("the result covers no λ at all")
        self._check_guarantee(points)
        self._check_lower_image(points, len(lines))
        pairs = [
            (self._sign * p.value, self._sign * (p.value if p.bound >= p.value - p.noise else p.bound)) for p in points
        ]
        vertices = [pair for pair, point in zip(pairs, points) if point.weights[-1]]
        along = [pair for pair, point in zip(pairs, points) if not point.weights[-1]]
        factor, gap = proven_factor(result.sense, pairs), proven_gap(vertices, along)
        return Verdict(factor, gap, count(len(points), "corner"), covered_range(result))

    def optimum_at(self, weights: tuple[float, ...], x: dict[str, float]) -> tuple[float, float, float]:
        """The value of a further plan, a bound on the optimum, and their error."""
        model: Any = self._problem.model
        if isinstance(model, LinearModel) and (violation := model.violation(x)):
            raise CheckFailed(f"a plan of the break-even proof is not feasible: {violation}")
        linear = model if isinstance(model, LinearModel) else model.priced
        plan = LinearObjectives(linear, self._sign).found(Sparse.of(linear.known_vector(x)))
        bound = self._oracle.ask(Query(weights, start=plan)).bound
        return plan.value(weights), bound, self._tolerance * plan.magnitude(weights)

    def _solve(self, weights: tuple[float, ...]) -> _Point:
        values = self._images @ weights
        best = int(values.argmin())
        value, start = float(values[best]), self._solutions[best]
        length = max(map(abs, weights))
        is_own = isinstance(self._oracle, PlainHighs)
        threshold = self._needed(weights, value, self._tolerance * start.magnitude(weights)) if is_own else math.inf
        answer = self._oracle.ask(Query(tuple(weight / length for weight in weights), threshold / length, start))
        if answer.found is None:
            raise CheckFailed(f"the model is unbounded at {self._where(weights)}")
        noise = self._tolerance * max(start.magnitude(weights), answer.found.magnitude(weights))
        noise += tolerances.CANCELLATION * float(np.abs(self._images[best]) @ np.abs(weights))
        if not is_own and answer.bound * length > value + noise:
            raise CheckFailed(
                f"solution {best} cannot be feasible: at {self._where(weights)} it has the value "
                f"{short(self._sign * value, 12)}, but nothing beats {short(self._sign * answer.bound * length, 12)}"
            )
        return _Point(weights, best, value, answer.bound * length, min(value, answer.found.value(weights)), noise)

    def _needed(self, weights: tuple[float, ...], value: float, noise: float) -> float:
        """The bound that proves all of the result's claims at these weights; inf if only the optimum will do."""
        claims = self._result.guarantee
        pairs = [(claims.get("certified_factor"), 0), (1, claims.get("certified_abs_eps"))]
        if self._result.status != "stopped":
            pairs.append((claims["factor"], claims["abs_eps"]))
        bounds = [(value - gap * weights[-1]) / factor for factor, gap in pairs if factor and gap is not None]
        needed = max(bounds, default=value)
        return needed - noise / 2 if needed < value - noise else math.inf

    def _check_guarantee(self, points: list[_Point]) -> None:
        result, claims = self._result, self._result.guarantee
        if result.status != "stopped":
            self._check_claim(points, claims["factor"], claims["abs_eps"], "the guarantee", must_prove=True)
        if result.status == "optimal":
            self._check_claim(points, 1, 0, "the status `optimal`", must_prove=True)
        # An approximate oracle cannot repeat bounds that came from elsewhere, but it can refute them.
        if claims.get("certified_factor") is not None:
            self._check_claim(points, claims["certified_factor"], 0, "certified_factor", self._alpha == 1)
        if claims.get("certified_abs_eps") is not None:
            self._check_claim(points, 1, claims["certified_abs_eps"], "certified_abs_eps", self._alpha == 1)
        asked_guarantee(result)

    def _check_claim(self, points: list[_Point], factor: float, gap: float, claim: str, must_prove: bool) -> None:
        def excess(point: _Point) -> float:
            optimum = point.bound if must_prove else point.reached
            allowed = factor * optimum + gap * point.weights[-1] + point.noise * max(1, factor)
            return (point.value - allowed) / (max(abs(point.value), abs(optimum)) or 1)

        worst = max(points, key=excess)
        if excess(worst) > 0:
            term = "value" if worst.weights[-1] else "slope"
            truth = "the optimum is" if worst.reached - worst.bound <= worst.noise else "the optimum may be"
            allowance = f"factor {short(factor, 10)}" + (f", plus {short(gap, 10)}" if gap else "")
            raise CheckFailed(
                f"{claim} ({allowance}) fails at {self._where(worst.weights)}: the best stored solution, "
                f"{worst.solution}, has the {term} {short(self._sign * worst.value, 12)}, "
                f"but {truth} {short(self._sign * worst.bound, 12)}"
            )

    def _check_lower_image(self, points: list[_Point], lines: int) -> None:
        result = self._result
        known = np.array([point.weights for point in points])
        spread = np.abs(known).max(axis=0)
        unmatched = np.ones(len(points), bool)
        for kind in CORNER_KEYS:
            for at, corner in enumerate(getattr(result, kind)):
                weights, name = (*corner.point, float(kind == "vertices")), f"lower_image.{kind}[{at}]"
                distance = np.abs(known - weights)
                near = (distance <= tolerances.SAME_CORNER * np.abs(known) + tolerances.ON_BOUNDARY * spread).all(
                    axis=1
                )
                unmatched &= ~near
                if not (near.any() or lines) or not any(weights):  # with lines, corners are not unique
                    raise CheckFailed(f"{name}, at {self._where(weights)}, is no corner of the value function")
                same = np.flatnonzero((distance <= tolerances.CANCELLATION * np.abs(known)).all(axis=1))
                self._check_corner(name, corner, points[same[0]] if len(same) else self._solve(weights))
        if lines != len(result.lines):
            raise CheckFailed(f"the value function has {lines} lines, but the result lists {len(result.lines)}")
        if unmatched.any() and not lines:
            raise CheckFailed(f"the result leaves out the corner at {self._where(points[unmatched.argmax()].weights)}")
        for kind in ("vertices", "rays"):
            listed = {(s, at) for at, corner in enumerate(getattr(result, kind)) for s in corner.solutions}
            in_regions = {(solution.id, at) for solution in result.solutions for at in getattr(solution, kind)}
            if listed != in_regions:
                id, at = min(listed ^ in_regions)
                raise CheckFailed(f"the region of solution {id} and lower_image.{kind}[{at}] disagree")

    def _check_corner(self, name: str, corner: Corner, point: _Point) -> None:
        where, sign = f"{name}, at {self._where(point.weights)},", self._sign
        if abs(sign * corner.value - point.value) > point.noise:
            raise CheckFailed(f"{where} says {corner.value}, but the best solution has {short(sign * point.value, 12)}")
        if corner.bound is not None and sign * corner.bound > point.reached + point.noise:
            raise CheckFailed(f"{where} has the bound {corner.bound}, but {short(sign * point.reached, 12)} is reached")
        if not corner.solutions or not all(self._is_best(id, point) for id in corner.solutions):
            raise CheckFailed(f"{where} does not list the solutions that are best there")

    def _is_best(self, id: int, point: _Point) -> bool:
        if not 0 <= id < len(self._solutions):
            return False
        found = self._solutions[id]
        return found.value(point.weights) <= point.value + point.noise + self._tolerance * found.magnitude(
            point.weights
        )

    def _where(self, weights: Sequence[float]) -> str:
        return ("" if weights[-1] else "the direction ") + assignment(self._problem.parameters.names, weights[:-1])


def _claimed_neighbours(result: PriceResult) -> list[set[int]]:
    """The solutions whose regions the result says that each solution touches. They only speed up the enumeration."""
    neighbours = [set[int]() for _ in result.solutions]
    for corner in (*result.vertices, *result.rays):
        ids = [id for id in corner.solutions if 0 <= id < len(neighbours)]
        if len(ids) <= 3 * len(result.objective):  # a cone's apex lies in every region, and so tells nothing
            for id in ids:
                neighbours[id].update(ids)
    return neighbours


def _exact(f: Sequence[float]) -> tuple[Fraction, ...]:
    return tuple(Fraction(snap(value, 0)[0]) for value in f)


def checked_directions(problem: ParametricProblem, result: PriceResult, tolerance: float) -> list[list[float]]:
    """The minimised slopes of each stored direction of unboundedness. Raises unless the model has that direction."""
    model, images = problem.model, []
    for at, entry in enumerate(result.unbounded_directions):
        if not isinstance(model, LinearModel) or model.unknown_variable(entry["x"]) or not _recedes(model, entry["x"]):
            raise CheckFailed(f"direction {at} of `domain` is not one in which the model is unbounded")
        found = LinearObjectives(model, 1).found(_unit(model, entry["x"]), is_direction=True)
        length = max(map(abs, entry["x"].values()))
        compare_terms(
            f"direction {at}", [v / length for v in entry["f"]], found.f, found.size, tolerance, problem.objective
        )
        images.append([sign_of(problem.sense) * value for value in entry["f"]])
    return images


def _unit(model: LinearModel, x: Mapping[str, float]) -> Sparse:
    vector = model.vector(x)
    return Sparse.of(vector / np.abs(vector).max())


def _recedes(model: LinearModel, x: Mapping[str, float]) -> bool:
    return any(x.values()) and recedes(model.feasible, model.vector(x))


def enumerate_generators(
    walls: cddlib.Rows, images: Sequence[Sequence[Fraction]], neighbours: Sequence[Collection[int]]
) -> tuple[list[Vector], list[Vector]]:
    """The w of each extreme ray, and of a basis of the lines, of {(w, z) : walls·w ≥ 0, z ≤ w·f for all images f}.

    `neighbours` guesses which regions touch. It affects the time alone.
    """
    if len(images) ** 2 <= _SPARSE * (sum(map(len, neighbours)) + len(images)):
        rays, lines = cddlib.generators([(*wall, 0) for wall in walls] + [(*f, -1) for f in images])
        lines = [line[:-1] for line in lines]
        return [w for ray in rays if any(w := _without(ray[:-1], lines))], lines
    found: dict[Vector, None] = {}
    rounded = np.array(images, float)

    def value(w: Vector, at: int) -> Fraction | int:
        return sum(map(mul, w, images[at]))

    @cache
    def best_at(w: Vector) -> int:
        """The position of the best image at w. Floats rule out the clearly worse, and exact numbers decide the rest."""
        length = max(map(abs, w))
        weights = np.array([entry / length for entry in w])
        values, errors = rounded @ weights, tolerances.FLOAT_SCREEN * np.abs(rounded) @ np.abs(weights)
        return min(np.flatnonzero(values - errors <= (values + errors).min()).tolist(), key=partial(value, w))

    for at, own in enumerate(images):
        rivals, missed = set[int](), {at, *neighbours[at]}
        while missed:  # the region against a few rivals is the true one if no other wins at any of its generators
            rivals |= missed
            leads = [[a - b for a, b in zip(images[rival], own)] for rival in sorted(rivals)]
            rays, lines = cddlib.generators([*walls, *leads])
            vectors = cddlib.spanning(rays, lines)
            missed = {best_at(w) for w in vectors if value(w, best_at(w)) < value(w, at)}
        found |= dict.fromkeys(_without(ray, lines) for ray in rays)
    return list(found), lines


def _without(ray: Vector, lines: list[Vector]) -> Vector:
    """The ray's part at right angles to the lines, which is the same whichever region it came from."""
    if not lines:
        return ray
    line, square = lines[0], dot(lines[0], lines[0])
    ray, *rest = (integral([square * a - dot(v, line) * b for a, b in zip(v, line)]) for v in (ray, *lines[1:]))
    return _without(ray, rest)
