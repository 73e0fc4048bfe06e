"""All that the oracle has said so far. It holds whatever the goal, and whichever solutions are chosen."""

from __future__ import annotations

import math
import time
from collections import deque
from collections.abc import Iterable

import numpy as np

from paramip import tolerances
from paramip.algorithm import failures
from paramip.algorithm.candidate import Candidate, Image
from paramip.algorithm.envelope import ConcaveBound
from paramip.algorithm.goal import Weights
from paramip.geometry.cone import Check, Generator
from paramip.geometry.lower_image import LowerImage
from paramip.geometry.rational import Vector
from paramip.oracles.protocol import Answer, Found, OracleSpec, Query, WarmStart
from paramip.problem.parameters import ParameterSet

_WARM_STARTS = 300  # each takes a byte for every row and column


class Pool:
    """The solutions, bounds and LP bases from all calls on one model."""

    def __init__(self, parameters: ParameterSet, sign: int, oracle: OracleSpec) -> None:
        self.parameters, self.sign, self._oracle = parameters, sign, oracle
        self.seen: dict[Vector, Candidate] = {}  # every solution, whether or not it cut
        self.bounds: dict[Weights, float] = {}
        self.optimal_at: dict[Vector, Weights] = {}  # where a solution was proven optimal
        self.geometry_seconds = 0.0
        self.allows_any_order = False  # whether the oracle's latest answer came with an LP basis, or needed none
        self.check_stop: Check = bool  # during a long cut
        self._envelope = ConcaveBound()
        self._warm: deque[WarmStart] = deque(maxlen=_WARM_STARTS)
        self._images: tuple[list[Candidate], np.ndarray] = ([], np.zeros(0))

    def note(self, query: Query, answer: Answer) -> Candidate | None:
        """Keep an answer's bound and solution, wherever they may be of use later."""
        weights = query.weights
        if query.start is not None:
            if answer.unbounded:
                raise failures.wrongly_unbounded(self.parameters, weights)
            self._check_promise(weights, answer.bound, query.start)
        self.add_bound(weights, answer.bound)
        self.allows_any_order = answer.is_from_scratch or (answer.warm is not None and answer.warm.basis is not None)
        if answer.warm is not None:
            statistics = answer.warm.statistics
            merged = statistics.merged(self._warm[0].statistics) if self._warm else statistics
            self._warm.appendleft(answer.warm._replace(statistics=merged))
        if answer.found is None:
            return None
        candidate = self.admit(answer.found)
        shortfall = answer.found.value(weights) - answer.bound
        if shortfall <= 0 or shortfall <= self._oracle.tolerance * answer.found.magnitude(weights):
            self.optimal_at.setdefault(candidate.row, weights)
        return candidate

    def admit(self, found: Found, is_distinct: bool = False) -> Candidate:
        """Stores a solution. Returns an earlier one with the same objective values instead, unless `is_distinct`."""
        candidate = Candidate.of(found, self._oracle.tolerance)
        earlier = self.seen.setdefault(candidate.row, candidate)
        return candidate if is_distinct else earlier

    def add_bound(self, weights: Weights, bound: float) -> None:
        if bound > self.bounds.get(weights, -math.inf):
            self.bounds[weights] = bound
            self._envelope.add(weights, bound)

    def lift(self, image: Image, generator: Generator) -> None:
        """Raise the generator's bound to what all bounds together prove."""
        weights = generator.weights
        terms = image.best_at(generator).found.magnitude(weights) + abs(generator.value)
        generator.bound = max(generator.bound, min(generator.value, self._envelope.bound(weights, terms)))

    def bound_at(self, weights: Weights, terms: float) -> float:
        """What all bounds together prove at any weights."""
        return self._envelope.bound(weights, terms)

    def best_known(self, weights: Weights) -> Candidate:
        """The stored solution with the lowest value at these weights."""
        if len(self._images[0]) != len(self.seen):
            self._images = list(self.seen.values()), np.array([candidate.found.f for candidate in self.seen.values()])
        return self._images[0][int((self._images[1] @ weights).argmin())]

    def nearest_start(self, weights: Weights) -> WarmStart | None:
        """A warm start: of the LP optima that are best at these weights, the latest."""
        if not self._warm:
            return None
        nearest = self._warm[int((np.array([warm.f for warm in self._warm]) @ weights).argmin())]
        nearest = nearest._replace(statistics=self._warm[0].statistics)
        if nearest.basis is None:
            return nearest
        # Each term's share of a typical value, which no choice of units changes.
        shares = np.array([nearest.weights, weights]) * np.mean([warm.size for warm in self._warm], axis=0)
        shares /= np.abs(shares).sum(axis=1, keepdims=True).clip(tolerances.TINY)
        return nearest._replace(step=float(np.abs(shares[0] - shares[1]).sum()))

    def forget_starts(self) -> None:
        """Drops the stored bases, which another solver could not use."""
        self._warm.clear()

    def cut(self, image: Image, candidate: Candidate, near: Generator | None = None) -> list[Generator]:
        """Adds a solution to the image, and returns the new generators. Raises if it beats a proven bound."""
        began = time.perf_counter()
        created = image.add(candidate.row, candidate, near, self.check_stop)
        self.geometry_seconds += time.perf_counter() - began
        if not created:
            return created
        for gone, slack in image.cone.removed:
            if gone.bound > gone.value - slack / (candidate.row[-1] * gone.scale):
                self._check_promise(gone.weights, gone.bound, candidate.found)
        return created

    def image_of(self, solutions: Iterable[Candidate], like: Image) -> Image:
        """The lower image of other solutions over the same domain, with every bound that is already known."""
        for generator in like.generators():
            if generator.bound > self.bounds.get(generator.weights, -math.inf):
                self.bounds[generator.weights] = generator.bound
        image: Image = LowerImage(self.parameters)
        for direction in like.directions.values():
            self._recall_bounds(image.add(direction.row, direction))
        self._recall_bounds(image.generators())
        for solution in solutions:
            self._recall_bounds(image.add(solution.row, solution, check=self.check_stop))
        return image

    def _recall_bounds(self, generators: Iterable[Generator]) -> None:
        for generator in generators:
            if generator.scale:
                generator.bound = max(generator.bound, self.bounds.get(generator.weights, -math.inf))

    def _check_promise(self, weights: Weights, bound: float, known: Found) -> None:
        """Raises if the known solution beats the bound by more than the oracle's tolerances explain."""
        value, oracle = known.value(weights), self._oracle
        if bound <= value:
            return
        error = max(tolerances.REFUTED_BOUND, 10 * oracle.tolerance, oracle.pruning_tolerance)
        error *= known.magnitude(weights) + abs(bound)
        excess = bound - value - error - tolerances.REFUTED_BOUND_AT_ZERO
        if excess <= 0:
            return
        if excess > sum(abs(weight) * residue for weight, residue in zip(weights, oracle.absolute_tolerances)):
            raise failures.broken_promise(self.parameters, self.sign, oracle, weights, bound, value)
