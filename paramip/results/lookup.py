"""The best stored solution, its value and a proven bound, at many λ at once."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from paramip.base.numerals import assignment, exact
from paramip.errors import InputError, Place, quoted, suggestion
from paramip.problem.guarantee import proven_factor, proven_gap, sign_of
from paramip.problem.parameters import ParameterSet
from paramip.results.contents import Contents
from paramip.results.measures import parameter_headings
from paramip.results.parts import Corner

Array = NDArray[Any]


class Lookup:
    def __init__(self, contents: Contents) -> None:
        if not contents.solutions:
            raise InputError("the result holds no solution: its run stopped too early\n  fix: solve with more time")
        self._contents, self._sign = contents, sign_of(contents.sense)
        self.images = np.array([solution.f for solution in contents.solutions], float)
        self._certificates: dict[int, tuple[float, float]] = {}

    def covers(self, points: Array) -> Array:
        return violations(self._contents.domain, points).sum(axis=1) == 0

    def first_outside(self, points: Array) -> tuple[int, str] | None:
        """The first point that the result does not cover, and why."""
        contents = self._contents
        violated = violations(contents.domain, points)
        for at in np.flatnonzero(violated.any(axis=1)):
            row, where = int(violated[at].argmax()), assignment(contents.parameters.names, points[at])
            if row < len(contents.parameters.d):
                return int(at), f"{where} is outside the parameter set: it violates {contents.domain.describe(row)}"
            return int(at), f"the model is unbounded at {where}: it violates {contents.domain.describe(row)}"
        return None

    def best(self, points: Array) -> tuple[Array, Array]:
        """Positions in the list of solutions, and values."""
        weights = np.column_stack((points, np.ones(len(points))))
        step = max(1, 2**20 // len(self.images))
        signed = self._sign * self.images.T
        blocks = [(weights[at : at + step] @ signed).argmin(axis=1) for at in range(0, len(points), step)]
        best = np.concatenate(blocks) if blocks else np.zeros(0, int)
        return best, (weights * self.images[best]).sum(axis=1)

    def bounds(self, best: Array, values: Array) -> Array:
        """NaN where nothing is proven."""
        positions, inverse = np.unique(best, return_inverse=True)
        factor, gap = np.array([self.certificate(int(at)) for at in positions]).reshape(-1, 2)[inverse].T
        minimised, asked = self._sign * values, self._contents.guarantee
        bound = np.fmax(minimised / factor, minimised - gap)
        if self._contents.status != "stopped":
            bound = np.fmax(bound, (minimised - asked["abs_eps"]) / asked["factor"])
        return self._sign * np.minimum(bound, minimised)

    def certificate(self, position: int) -> tuple[float, float]:
        """The factor and the additive gap that the corners of one solution's region prove inside it; NaN for none."""
        if position not in self._certificates:
            self._certificates[position] = self._certificate(*self.corners(position))
        return self._certificates[position]

    def corners(self, position: int) -> tuple[list[Corner], list[Corner]]:
        """The vertices and rays of a solution's region."""
        contents, solution = self._contents, self._contents.solutions[position]
        try:
            # A redundant solution has no region of its own, and is best only where it ties.
            vertices = [contents.vertices[at] for at in solution.vertices] or contents.vertices
            return vertices, [contents.rays[at] for at in solution.rays] if solution.vertices else contents.rays
        except IndexError:
            raise InputError("the result is damaged: a region names a missing vertex\n  fix: solve again") from None

    def _certificate(self, vertices: list[Corner], rays: list[Corner]) -> tuple[float, float]:
        contents = self._contents
        at_vertices = [(corner.value, corner.bound) for corner in vertices]
        along = [(corner.value, corner.bound) for corner in (*rays, *contents.lines)]
        along += [(-line.value, line.bound and -line.bound) for line in contents.lines]
        proven = proven_factor(contents.sense, at_vertices + along), proven_gap(at_vertices, along)
        factor, gap = (math.nan if number is None or not vertices else number for number in proven)
        return factor, gap


def violations(parameters: ParameterSet, points: Array) -> Array:
    """Which constraints each point violates by more than rounding."""
    matrix = np.array(parameters.Q, float).reshape(len(parameters.d), len(parameters.names))
    sides = np.array(parameters.d, float)
    return points @ matrix.T < sides - 1e-9 * (np.abs(points) @ np.abs(matrix.T) + np.abs(sides))


def parameter_vector(given: Mapping[str, Any] | Sequence[Any] | float, contents: Contents, place: Place) -> list[float]:
    """λ from values in order or by name. A weight without a name of its own also answers to its objective's."""
    series: Any = given
    names = contents.parameters.names
    # A pandas Series is no Mapping, but one with names must not be read by position.
    if isinstance(given, Mapping) or (hasattr(given, "keys") and any(isinstance(key, str) for key in series.keys())):  # noqa: SIM118
        aliases = _aliases(contents)
        pairs = [(names[parameter_index(aliases.get(key, key), names, place)], value) for key, value in series.items()]
        by_name = dict(pairs)
        if len(by_name) < len(pairs):
            raise place.error("a parameter is given twice", "give each one once")
        if missing := [name for name in names if name not in by_name]:
            raise place.error(f"no value for {', '.join(missing)}", "give every parameter a value")
        given = [by_name[name] for name in names]
    values = list(given) if np.ndim(given) else [given]  # type: ignore[arg-type]
    if len(values) != len(names):
        raise place.error(
            f"found {len(values)} values for {len(names)} parameters",
            f"give one each for {', '.join(names)}, with a decimal point rather than a decimal comma",
        )
    numbers = [float(exact(value, place)) for value in values]
    if max(map(abs, numbers)) > 1e100:
        raise place.error("a value is past the limit of 1e100", "use a smaller one")
    return numbers


def _aliases(contents: Contents) -> dict[str, str]:
    names = contents.parameters.names
    weighted = {heading.removeprefix("weight of "): name for heading, name in zip(parameter_headings(contents), names)}
    return {term: name for term, name in weighted.items() if term not in names}


def parameter_index(name: str, names: Sequence[str], place: Place) -> int:
    folded = [known.casefold() for known in names]
    if name in names:
        return names.index(name)
    if folded.count(str(name).casefold()) == 1:
        return folded.index(str(name).casefold())
    raise place.error(f"unknown parameter {quoted(name)}", suggestion(str(name), names))
