"""The state of a solve, and the rules that turn the oracle's answers into cuts and proven bounds.

Everything is in minimised form. F* is concave and positively homogeneous on W, so the points with
z ≤ factor · F*(w) + abs_eps · ξ form a convex cone: what holds at the generators holds at every λ.
"""

from __future__ import annotations

import logging
import math
import time
from collections import deque
from collections.abc import Iterable
from operator import mul

from paramip.algorithm.calls import Calls
from paramip.algorithm.candidate import Candidate
from paramip.base.numerals import assignment, short
from paramip.base.stopping import Stopped
from paramip.errors import SolverError
from paramip.geometry.cone import Generator
from paramip.geometry.lower_image import LowerImage
from paramip.geometry.rational import Vector
from paramip.oracles.protocol import Answer, BrokenPromise, Found, OracleSpec, Query
from paramip.problem.guarantee import Guarantee, sign_of
from paramip.problem.parameters import ParameterSet

_LOG = logging.getLogger("paramip")
ROUNDING = 4e-15  # of a bound that was inherited or computed in floats
_GAP_SHARE = 1 / 3  # of ε, which a MIP may leave open on a solution that cuts


class Search:
    def __init__(self, parameters: ParameterSet, guarantee: Guarantee, oracle: OracleSpec, calls: Calls) -> None:
        self.parameters, self.tolerance, self.calls = parameters, oracle.tolerance, calls
        self._residues = oracle.residues
        self.image: LowerImage[Candidate] = LowerImage(parameters)
        self.seen: dict[Vector, Candidate] = {}  # every solution, whether or not it cut
        self.bounds: dict[tuple[float, ...], float] = {}  # every bound, by its weights
        self.geometry_seconds = 0.0
        # `verify` can repeat an approximate oracle's own bounds, but not better ones inherited from earlier corners.
        self.direct_bounds: dict[tuple[float, ...], float] | None = None
        self.sign = sign_of(guarantee.sense)
        self.aim_at(guarantee)

    def aim_at(self, guarantee: Guarantee) -> None:
        self.guarantee, self._factor = guarantee, guarantee.factor
        share = (1 + self.sign * guarantee.eps * _GAP_SHARE) * guarantee.alpha
        self._rel_gap = abs(1 - 1 / share)

    def needed(self, generator: Generator) -> float:
        """The bound that proves the guarantee at this generator."""
        value = generator.value
        if self._factor != 1 and self.sign * value < 0:
            return value  # no factor applies, so only the truth will do
        if self.guarantee.abs_eps:
            value -= self.guarantee.abs_eps * (generator.vector[-2] / generator.scale)
        return value / self._factor

    def is_open(self, generator: Generator) -> bool:
        needed, direct = self.needed(generator), self.direct_bounds
        bound = generator.bound if direct is None else direct.get(generator.weights, -math.inf)
        return bound < needed - ROUNDING * abs(needed) or self.is_negative(generator)

    def is_negative(self, generator: Generator) -> bool:
        """Whether the best stored value is below 0 in the user's sense, while a factor is asked for."""
        if self._factor == 1 or self.sign * generator.vector[-1] >= 0:
            return False
        return abs(generator.value) > self.noise(self.image.best_at(generator).found, generator.weights)

    def noise(self, found: Found, weights: tuple[float, ...]) -> float:
        return self.tolerance * found.magnitude(weights)

    def query(self, generator: Generator) -> Query:
        weights, start = generator.weights, self.image.best_at(generator).found
        needed = self.needed(generator)
        if self.guarantee.is_exact or needed >= generator.value:
            return Query(weights, needed - self.noise(start, weights), start)
        return Query(weights, needed, start, self._rel_gap, self.guarantee.abs_eps * _GAP_SHARE * weights[-1])

    def first_query(self, weights: tuple[float, ...]) -> Query:
        return Query(weights, rel_gap=self._rel_gap, abs_gap=self.guarantee.abs_eps * _GAP_SHARE * weights[-1])

    def ask(self, query: Query) -> tuple[Answer, Candidate | None]:
        """One call, with nothing else in flight."""
        self.calls.check_stop()
        self.calls.submit(None, query)
        answer = self.calls.take()[1]
        return answer, self.note(query, answer)

    def ask_all(self, queries: Iterable[Query]) -> None:
        """Calls that do not depend on each other, side by side, for the solutions and bounds that they bring."""
        calls, waiting = self.calls, deque(queries)
        while waiting or calls.in_flight:
            while waiting and (lane := calls.free_lane()) is not None:
                calls.check_stop()
                calls.submit(None, waiting.popleft(), lane)
            call, answer = calls.take()
            self.note(call.query, answer)

    def note(self, query: Query, answer: Answer) -> Candidate | None:
        """Keep an answer's bound and solution, wherever they may be of use later."""
        if _LOG.isEnabledFor(logging.DEBUG):
            unit = self.sign / (query.weights[-1] or 1)
            value = "none" if answer.found is None else short(unit * answer.found.value(query.weights), 10)
            bound = short(unit * answer.bound, 10)
            _LOG.debug(
                "call %d at %s: bound %s, solution %s", self.calls.effort.calls, self.where(query.weights), bound, value
            )
        if query.start is not None:
            if answer.unbounded:
                raise SolverError(
                    f"the solver calls the model unbounded at {self.where(query.weights)}, where it is not"
                )
            self._check_promise(query.weights, answer.bound, query.start)
        if answer.bound > self.bounds.get(query.weights, -math.inf):
            self.bounds[query.weights] = answer.bound
        return None if answer.found is None else self.admit(answer.found)

    def admit(self, found: Found) -> Candidate:
        candidate = Candidate.of(found, self.tolerance)
        return self.seen.setdefault(candidate.row, candidate)

    def settle(self, generator: Generator, query: Query, answer: Answer) -> bool:
        """Give the generator the answer's bound, and say whether that proves the guarantee there."""
        noise = self.noise(query.start, query.weights) if query.start else 0
        if answer.found is not None:
            noise = max(noise, self.noise(answer.found, query.weights))
        value, needed = generator.value, self.needed(generator)
        terms = sum(map(abs, map(mul, query.weights, query.start.f))) if query.start else abs(value)
        reach = answer.bound + 1.1 * noise + ROUNDING * terms  # large constants may cancel in the value
        bound = value if reach >= value else max(answer.bound, needed) if reach >= needed else answer.bound
        generator.bound = self.bounds[query.weights] = max(generator.bound, bound)
        if self.direct_bounds is not None:
            self.direct_bounds[query.weights] = bound
        return reach >= needed

    def improves(self, candidate: Candidate, generator: Generator) -> bool:
        return candidate.gain(generator) > self.noise(candidate.found, generator.weights)

    def violated_by(self, candidate: Candidate, near: Generator | None = None) -> Generator | None:
        """A generator where this solution shows that the guarantee does not hold yet, if one is quickly found."""
        generator = self.image.cone.violated(candidate.row, near)
        if generator is None or not self.improves(candidate, generator):
            return None
        return generator if generator.value - candidate.gain(generator) < self.needed(generator) else None

    def cut(self, candidate: Candidate, near: Generator | None = None) -> list[Generator]:
        began = time.perf_counter()
        created = self.image.add(candidate.row, candidate, near)
        self.geometry_seconds += time.perf_counter() - began
        for gone, slack in self.image.cone.removed if created else ():
            if gone.bound > gone.value - slack / (candidate.row[-1] * gone.scale):
                self._check_promise(gone.weights, gone.bound, candidate.found)
        return created

    def needed_solutions(self) -> list[Candidate]:
        facets = self.image.facets()
        return [candidate for row, candidate in self.image.solutions.items() if row in facets]

    def image_of(self, solutions: Iterable[Candidate]) -> LowerImage[Candidate]:
        """The lower image of other solutions, with every bound that is already known."""
        for generator in self.image.generators():
            if generator.bound > self.bounds.get(generator.weights, -math.inf):
                self.bounds[generator.weights] = generator.bound
        image: LowerImage[Candidate] = LowerImage(self.parameters)
        for candidate in (*self.image.directions.values(), None, *solutions):
            for generator in image.generators() if candidate is None else image.add(candidate.row, candidate):
                if generator.scale:
                    generator.bound = max(generator.bound, self.bounds.get(generator.weights, -math.inf))
        return image

    def where(self, weights: tuple[float, ...]) -> str:
        if weights[-1] > 0:
            return assignment(self.parameters.names, [weight / weights[-1] for weight in weights[:-1]])
        return f"the direction {assignment(self.parameters.names, weights[:-1])}"

    def stuck(self, query: Query, answer: Answer) -> Exception:
        if not answer.complete:
            return Stopped()
        return SolverError(f"the solver gave neither a bound nor a better solution at {self.where(query.weights)}")

    def _check_promise(self, weights: tuple[float, ...], bound: float, known: Found) -> None:
        value = known.value(weights)
        excess = bound - value - max(1e-6, 10 * self.tolerance) * (known.magnitude(weights) + abs(bound)) - 1e-9
        if excess > 0 and excess > sum(abs(weight) * residue for weight, residue in zip(weights, self._residues)):
            unit = self.sign / (weights[-1] or 1)
            raise BrokenPromise(
                f"the oracle broke its alpha = {short(self.guarantee.alpha)} at {self.where(weights)}: by its answer "
                f"nothing beats {short(unit * bound, 12)}, but a known solution has {short(unit * value, 12)}"
                "\n  fix: correct the oracle or its alpha; with a solver, rescale the model and tighten big-M constants"
            )
