"""The coordinates in which a front is searched, and which points a plan matches there.

Each objective is minimised, and one with a step is counted in steps. "One step better" is then exact in floats.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from paramip import tolerances
from paramip.base.numerals import tidy
from paramip.kinds.pareto.result import Slack
from paramip.problem.guarantee import Sense, sign_of
from paramip.problem.linear_model import Floats, LinearModel
from paramip.problem.steps import stepped

_WIDEST = 1e6  # the largest cost of an objective without a step, in its unit
_FINER = 4  # the resolution of such an objective is this many times finer than abs_eps, if its costs allow


@dataclass(frozen=True)
class Scale:
    """One objective: sign · value = unit · coordinate + origin."""

    name: str
    sign: int
    unit: Fraction
    origin: Fraction
    has_step: bool  # whether the coordinate of every solution is a whole number

    @property
    def resolution(self) -> float:
        """The least difference between coordinates that counts."""
        return 1 if self.has_step else tolerances.FRONT_RESOLUTION

    def value(self, coordinate: float) -> float:
        return float(self.sign * self._cost(coordinate))

    def coordinate(self, value: float) -> float:
        coordinate = (self.sign * Fraction(value) - self.origin) / self.unit
        return float(round(coordinate) if self.has_step else coordinate)

    def unmatched(self, coordinate: float, slack: Slack) -> float:
        """The largest coordinate that a plan with this one is too poor to match."""
        factor, gap = self._exact(slack)
        matched = ((self._cost(coordinate) - gap) / factor - self.origin) / self.unit
        return min(float(math.ceil(matched) - 1 if self.has_step else matched), coordinate - self.resolution)

    def poorest_match(self, bound: float, slack: Slack) -> float:
        """The largest coordinate of a plan that still matches all from this bound on."""
        factor, gap = self._exact(slack)
        cost = self._cost(math.ceil(bound) if self.has_step else bound)
        poorest = (factor * cost + gap - self.origin) / self.unit
        return float(math.floor(poorest) if self.has_step else poorest - self.resolution)

    def _cost(self, coordinate: float) -> Fraction:
        return self.unit * Fraction(coordinate) + self.origin

    def _exact(self, slack: Slack) -> tuple[Fraction, Fraction]:
        return 1 + self.sign * Fraction(str(slack.eps)), Fraction(str(slack.abs_eps))


class Scaled(NamedTuple):
    """A model whose objectives are the coordinates, and the way back to the user's."""

    model: LinearModel
    scales: list[Scale]

    @property
    def steps(self) -> list[float | None]:
        return [tidy(float(scale.unit)) if scale.has_step else None for scale in self.scales]

    @property
    def resolution(self) -> list[float]:
        """The resolution of each objective, in the user's units. An objective with a step is exact."""
        return [0 if scale.has_step else float(scale.unit) * scale.resolution for scale in self.scales]

    @property
    def noise(self) -> Floats:
        """In coordinates: a solver may take a point this near the edge of a box as inside once, and then as outside."""
        return np.array([0 if scale.has_step else scale.resolution for scale in self.scales])

    def boxes(self, corners: Floats) -> list[list[float | None]]:
        """The corners as a result has them."""
        return [
            [None if math.isinf(limit) else tidy(scale.value(limit)) for scale, limit in zip(self.scales, corner)]
            for corner in corners.tolist()
        ]

    def corners(self, boxes: Sequence[Sequence[float | None]]) -> Floats:
        corners = [
            [math.inf if limit is None else scale.coordinate(limit) for scale, limit in zip(self.scales, box)]
            for box in boxes
        ]
        return np.array(corners).reshape(-1, len(self.scales))

    def values(self, point: Sequence[float]) -> list[float]:
        return [scale.value(coordinate) for scale, coordinate in zip(self.scales, point)]

    def unmatched(self, point: Sequence[float], slack: Slack) -> Floats:
        """A plan at this point matches exactly the points that lie above these coordinates in every objective."""
        return np.array([scale.unmatched(coordinate, slack) for scale, coordinate in zip(self.scales, point)])


def scaled(model: LinearModel, names: Sequence[str], senses: Sequence[Sense], abs_eps: float) -> Scaled:
    """The model's last objective is the 0 that multi-objective problems end with, and stays so."""
    costs, constants, scales = np.zeros_like(model.costs), np.zeros_like(model.constants), []
    for at, sign in enumerate(map(sign_of, senses)):
        own, constant = sign * model.costs[at], float(sign * model.constants[at])
        if whole := stepped(model.feasible, own, constant):
            steps, origin = divmod(whole.constant, whole.step)
            costs[at], constants[at] = whole.multiples, steps
            scales.append(Scale(names[at], sign, whole.step, origin, has_step=True))
        else:
            unit = _unit(own, abs_eps)
            costs[at], constants[at] = own / unit, constant / unit
            scales.append(Scale(names[at], sign, Fraction(unit), Fraction(0), has_step=False))
    return Scaled(replace(model, costs=costs, constants=constants), scales)


def _unit(costs: Floats, abs_eps: float) -> float:
    """A power of 2 near the smallest cost, so that a solver's tolerance on the objective's row is a small thing."""
    sizes = np.abs(costs[costs != 0]) if costs.any() else np.ones(1)
    wanted = min(sizes.min(), abs_eps / _FINER / tolerances.FRONT_RESOLUTION or math.inf)
    return math.ldexp(0.5, math.frexp(max(wanted, sizes.max() / _WIDEST))[1])
