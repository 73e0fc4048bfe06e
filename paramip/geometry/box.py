"""The box around a bounded parameter set, for the methods that work on points in it and not on its vertices."""

from __future__ import annotations

from typing import Any

import numpy as np

from paramip import tolerances
from paramip.base.arrays import Array
from paramip.errors import Place, quoted
from paramip.geometry import cddlib
from paramip.problem.parameters import ParameterSet

_FAR = 10**41  # beyond the limit on numbers in a parameter set


class Box:
    """The `free` parameters vary independently, each from 0 to 1 in *unit* points. Equations give the others."""

    def __init__(self, parameters: ParameterSet, place: Place | None = None) -> None:
        self.parameters, count = parameters, len(parameters.names)
        self._rows, self._sides = np.array(parameters.Q, float).reshape(-1, count), np.array(parameters.d, float)
        self.low, self.high = np.array([_ends(parameters, at) for at in range(count)], float).T
        for name, low, high in zip(parameters.names, self.low, self.high):
            if max(-low, high) >= _FAR:
                raise (place or Place()).error(f"the range of {quoted(name)} is open", "give it both ends")
        pairs = set(zip(parameters.Q, parameters.d))
        self._is_equation = np.array(
            [(tuple(-a for a in row), -d) in pairs for row, d in zip(parameters.Q, parameters.d)]
        )
        self._given: list[int] = []  # by the equations
        for at in reversed(range(count)) if self._is_equation.any() else ():
            if np.linalg.matrix_rank(self._rows[self._is_equation][:, [*self._given, at]]) > len(self._given):
                self._given.append(at)
        self.free = [at for at in range(count) if at not in self._given and self.low[at] < self.high[at]]

    def points(self, units: Array) -> Array:
        """The parameter values at these unit points. They may lie outside the set."""
        points, free = np.tile(self.low, (len(units), 1)), self.free
        points[:, free] = self.low[free] * (1 - units) + self.high[free] * units
        if self._given:
            rows, points[:, self._given] = self._rows[self._is_equation], 0
            rest = self._sides[self._is_equation] - points @ rows.T
            points[:, self._given] = np.linalg.lstsq(rows[:, self._given], rest.T, rcond=None)[0].T
        return points

    @property
    def is_whole_set(self) -> bool:
        """Whether no constraint ties parameters together."""
        return bool((np.count_nonzero(self._rows, axis=1) <= 1).all())

    def drawn(self, uniform: Array) -> Array:
        """Unit points from uniform ones, so that each whole number of an integer parameter is as likely."""
        is_whole, widths = (
            np.isin(self.parameters.names, self.parameters.integers)[self.free],
            (self.high - self.low)[self.free],
        )
        return np.where(is_whole, np.floor(uniform * (widths + 1)).clip(0, widths) / widths, uniform)

    def units(self, points: Array) -> Array:
        return (points[:, self.free] - self.low[self.free]) / (self.high - self.low)[self.free]

    def violated(self, points: Array) -> Array:
        """For each point, which of the set's rows it misses by more than rounding."""
        allowed = tolerances.ON_BOUNDARY * (np.abs(points) @ np.abs(self._rows).T + np.abs(self._sides))
        return points @ self._rows.T < self._sides - allowed - tolerances.CANCELLATION * np.abs(self.high).max()

    def inside(self, points: Array) -> Array:
        return points[~self.violated(points).any(axis=1)]

    def first_outside(self, points: Array) -> tuple[int, str] | None:
        """The position of the first point that is not in the set, and the row that it misses."""
        for at, row in np.argwhere(self.violated(points))[:1].tolist():
            return at, f"these values are outside the range that was solved, which has {self.parameters.describe(row)}"
        return None

    def spread(self, count: int) -> Array:
        """About so many points of the set: on an even grid if there are few free parameters, and else at random."""
        size = len(self.free)
        if size <= 2:
            steps = [np.linspace(0, 1, round(count ** (1 / size))) for _ in range(size)]
            units = np.stack(np.meshgrid(*steps, indexing="ij"), -1).reshape(-1, size) if size else np.zeros((1, 0))
        else:
            units = np.random.default_rng(0).uniform(-0.1, 1.1, (count, size)).clip(0, 1)
        return np.vstack((self.inside(self.points(units)), self.extremes()))

    def extremes(self) -> Array:
        """Points of the set at which each free parameter is least and most. A thin set may have no others in reach."""
        if self.is_whole_set:
            return np.array([self.low, self.high])
        axes = [[sign * (at == axis) for at in range(len(self.low))] for axis in self.free or [0] for sign in (-1, 1)]
        return np.array([cddlib.maximizer(self.parameters.homogenized(), axis) for axis in axes], float)


def _ends(parameters: ParameterSet, at: int) -> tuple[float, float]:
    own = [(row, side) for row, side in zip(parameters.Q, parameters.d) if row[at]]
    if all(sum(map(bool, row)) == 1 for row, _ in own):
        low = max((side / row[at] for row, side in own if row[at] > 0), default=-_FAR)
        return float(low), float(min((side / row[at] for row, side in own if row[at] < 0), default=_FAR))
    down, up = ([sign * (index == at) for index in range(len(parameters.names))] for sign in (-1, 1))
    rows: list[Any] = [*parameters.homogenized(), (*down, _FAR), (*up, _FAR)]
    return float(cddlib.maximizer(rows, down)[at]), float(cddlib.maximizer(rows, up)[at])
