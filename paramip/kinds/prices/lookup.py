"""The best stored solution, its value and a proven bound, at many λ at once."""

from __future__ import annotations

import math

import numpy as np

from paramip import tolerances
from paramip.base.arrays import Array
from paramip.base.numerals import assignment
from paramip.errors import InputError
from paramip.kinds.prices.result import Corner, PriceResult, proven_by_corners
from paramip.problem.guarantee import sign_of
from paramip.problem.parameters import ParameterSet
from paramip.report.text.wording import NO_SOLUTION


class Lookup:
    """Answers queries from a result alone. Points are rows with one value for each parameter."""

    def __init__(self, result: PriceResult) -> None:
        if not result.solutions:
            raise InputError(NO_SOLUTION)
        self._result, self._sign = result, sign_of(result.sense)
        self.images = np.array([solution.f for solution in result.solutions], float)
        self._certificates: dict[int, tuple[float, float]] = {}

    def covers(self, points: Array) -> Array:
        return violations(self._result.domain, points).sum(axis=1) == 0

    def first_outside(self, points: Array) -> tuple[int, str] | None:
        """The first point that the result does not cover, and why."""
        result = self._result
        violated = violations(result.domain, points)
        if not violated.any():
            return None
        at = int(violated.any(axis=1).argmax())
        row, where = int(violated[at].argmax()), assignment(result.parameters.names, points[at])
        if row < len(result.parameters.d):
            return at, f"{where} is outside the parameter set: it violates {result.domain.describe(row)}"
        return at, f"the model is unbounded at {where}: it violates {result.domain.describe(row)}"

    def best(self, points: Array) -> tuple[Array, Array]:
        """At each point, the best solution's position in the result, and its value."""
        weights = np.column_stack((points, np.ones(len(points))))
        step = max(1, 2**20 // len(self.images))
        signed = self._sign * self.images.T
        blocks = [(weights[at : at + step] @ signed).argmin(axis=1) for at in range(0, len(points), step)]
        best = np.concatenate(blocks) if blocks else np.zeros(0, int)
        return best, (weights * self.images[best]).sum(axis=1)

    def bounds(self, best: Array, values: Array) -> Array:
        """A proven bound on the optimum for each answer of `best`; NaN where nothing is proven."""
        positions, inverse = np.unique(best, return_inverse=True)
        factor, gap = np.array([self.certificate(int(at)) for at in positions]).reshape(-1, 2)[inverse].T
        minimised, asked = self._sign * values, self._result.guarantee
        bound = np.fmax(minimised / factor, minimised - gap)
        if self._result.status != "stopped":
            bound = np.fmax(bound, (minimised - asked["abs_eps"]) / asked["factor"])
        return self._sign * np.minimum(bound, minimised)

    def certificate(self, position: int) -> tuple[float, float]:
        """The factor and the additive gap that the corners of one solution's region prove inside it; NaN for none."""
        if position not in self._certificates:
            self._certificates[position] = self._certificate(*self.corners(position))
        return self._certificates[position]

    def corners(self, position: int) -> tuple[list[Corner], list[Corner]]:
        """The vertices and rays of a solution's region."""
        result, solution = self._result, self._result.solutions[position]
        try:
            # A redundant solution has no region of its own, and is best only where it ties.
            vertices = [result.vertices[at] for at in solution.vertices] or result.vertices
            return vertices, [result.rays[at] for at in solution.rays] if solution.vertices else result.rays
        except IndexError:
            raise InputError("the result is damaged: a region names a missing vertex\n  fix: solve again") from None

    def _certificate(self, vertices: list[Corner], rays: list[Corner]) -> tuple[float, float]:
        factor, gap = proven_by_corners(self._result.sense, vertices, rays, self._result.lines)
        return math.nan if factor is None else factor, math.nan if gap is None else gap


def violations(parameters: ParameterSet, points: Array) -> Array:
    """Which constraints each point violates by more than rounding."""
    matrix = np.array(parameters.Q, float).reshape(len(parameters.d), len(parameters.names))
    sides = np.array(parameters.d, float)
    return points @ matrix.T < sides - tolerances.OUTSIDE_RANGE * (np.abs(points) @ np.abs(matrix.T) + np.abs(sides))
