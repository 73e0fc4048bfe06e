"""The guarantee on the cost's graph, as a test at one generator of the lifted problem.

A ray is an edge of the feasible θ, and must be exact. A vertex (μ, ξ, z) is the face (z - μ·θ) / ξ, which is at most
factor · optimum + abs_eps at every θ just if F*(μ, factor · ξ) ≥ z - abs_eps · ξ. So with a relative ε, the oracle is
asked at other weights than the vertex's own. Prices belong to the cost, so the factor multiplies them too.
"""

from __future__ import annotations

import math

import numpy as np

from paramip import tolerances
from paramip.algorithm.candidate import Candidate, Image
from paramip.algorithm.goal import Goal, Weights
from paramip.algorithm.lifted import negative_optimum
from paramip.algorithm.setting import OracleClient
from paramip.geometry.cone import Generator
from paramip.oracles.protocol import Answer, Found, Query
from paramip.reductions.lifting import Lifting


class CapGoal(Goal):
    """A Goal whose factor applies to the cost alone, and not to the multipliers' terms μ·θ."""

    def __init__(self, like: Goal, lifting: Lifting, client: OracleClient) -> None:
        super().__init__(like.guarantee, like.tolerance)
        self._lifting, self._client = lifting, client
        self.proofs: dict[Weights, float] = {}  # by a vertex's own weights: the bound at those that it is `asked_at`
        self._smallest: dict[Weights, Found] = {}  # of the corners of each face that has been asked about

    def asked_at(self, generator: Generator) -> Weights:
        weights, count = generator.weights, self._lifting.count
        return (*weights[:count], *(weight * self.guarantee.factor for weight in weights[count:]))

    def needed(self, generator: Generator) -> float:
        return generator.value - self.guarantee.abs_eps * generator.weights[-1]

    def is_proven(self, generator: Generator) -> bool:
        if self._is_relative(generator):
            return generator.weights in self.proofs
        return generator.bound >= self.needed(generator) - tolerances.BOUND_ROUNDING * abs(self.needed(generator))

    def is_open(self, image: Image, generator: Generator) -> bool:
        if self.is_proven(generator):
            return False
        if not generator.is_vertex:  # an edge that is a side of the parameter set needs no solver
            bound = float((self._lifting.extremes @ generator.weights[: self._lifting.count]).min())
        elif self._is_relative(generator) and self._client.are_calls_costly:
            terms = image.best_at(generator).found.magnitude(generator.weights) + abs(generator.value)
            bound = self._client.pool.bound_at(self.asked_at(generator), terms)
        else:
            return True
        return not self.settle(generator, self.query(image, generator), Answer(bound))

    def is_negative(self, image: Image, generator: Generator) -> bool:
        return False  # a vertex's height includes μ·θ, so it is `check_sign` that looks for a negative optimum

    def query(self, image: Image, generator: Generator) -> Query:
        """Starts from the face's largest corner, whose size sets the scale of the costs: another may be all zeros."""
        weights, corners = self.asked_at(generator), filter(None, map(image.solutions.get, generator.tight))
        founds = sorted((corner.found for corner in corners), key=lambda found: (found.magnitude(weights), found.f))
        small, large = founds[0], founds[-1]
        self._smallest[generator.weights] = small
        # The error to allow is that of the small corner, to which the large one only adds its rounding.
        noise = self.noise(small, weights) + tolerances.BOUND_ROUNDING * large.magnitude(weights)
        return Query(weights, self.needed(generator) - min(noise, self.noise(large, weights)), large)

    def settle(self, generator: Generator, query: Query, answer: Answer) -> bool:
        self.check_sign(query, answer)
        found, start = answer.found, query.start
        if found and start:  # a far corner's error must not hide a better plan beside a near one
            gain = self.needed(generator) - found.value(query.weights)
            rounding = tolerances.BOUND_ROUNDING * start.magnitude(query.weights)
            is_clear = gain > self._noise_in_gain(found, generator) + rounding
            if is_clear and self.improves(Candidate.of(found, self.tolerance), generator):
                return False
        if query.weights == generator.weights:
            # Nor may that error lift a bound which is good enough as it is.
            is_enough = answer.bound >= self.needed(generator)
            if start and is_enough and answer.bound < generator.value - self._noise_in_gain(start, generator):
                generator.bound = max(generator.bound, answer.bound)
                return True
            return super().settle(generator, query, answer)
        known = [found for found in (query.start, answer.found) if found]
        noise = max(self.noise(found, query.weights) for found in known)
        terms = float(np.abs(query.weights) @ np.abs(known[0].f))
        if (
            is_met := answer.bound + tolerances.NOISE_ALLOWANCE * noise + tolerances.BOUND_ROUNDING * terms
            >= self.needed(generator)
        ):
            self.proofs[generator.weights] = max(answer.bound, self.needed(generator))
        return is_met

    def improves(self, candidate: Candidate, generator: Generator) -> bool:
        if self._is_relative(generator) and candidate.found.value(self.asked_at(generator)) >= self.needed(generator):
            return False
        return candidate.gain(generator) > self._noise_in_gain(candidate.found, generator)

    def cut_off_by(self, image: Image, candidate: Candidate) -> Generator | None:
        """A generator that this solution undercuts by more than noise, if one is quickly found."""
        generator = image.cone.violated(candidate.row)
        return generator if generator and super().improves(candidate, generator) else None

    def check_sign(self, query: Query, answer: Answer) -> None:
        """Raises if the optimum is negative at the answer's θ, where its solution is optimal if ξ > 0."""
        found, weights = answer.found, query.weights
        if found is None or self.guarantee.factor == 1 or not math.isfinite(answer.bound) or not answer.complete:
            return
        count = self._lifting.count
        cost = self.sign * float(np.dot(found.f[count:], weights[count:]))
        noise = max(self.noise(known, weights) for known in (found, query.start or found))
        if cost < -noise - tolerances.BOUND_ROUNDING * abs(found.value(weights)):
            point = self._lifting.point(found.x)
            raise negative_optimum(self._lifting.capped, point, self._lifting.prices(weights), cost / weights[-1])

    def _noise_in_gain(self, found: Found, generator: Generator) -> float:
        """A far plan may gain little for its size, and yet show that the face's near corners can gain as much."""
        weights, small = generator.weights, self._smallest.get(generator.weights, found)
        far = self.noise(found, weights)
        return min(far, self.noise(small, weights) + tolerances.FAR_CORNER_ERRORS * far)

    def _is_relative(self, generator: Generator) -> bool:
        return self.asked_at(generator) != generator.weights
