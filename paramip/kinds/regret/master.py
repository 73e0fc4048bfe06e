"""The master problem, which finds the best decision for some scenarios, and how near its bound must come."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from paramip import tolerances
from paramip.algorithm.goal import Weights
from paramip.algorithm.setting import Setting
from paramip.base.numerals import tidy
from paramip.oracles.linear_objectives import LinearObjectives
from paramip.oracles.protocol import Answer, Query
from paramip.problem.guarantee import Guarantee, sign_of
from paramip.problem.linear_model import Floats, Indices, LinearModel, Matrix
from paramip.reductions.scenarios import ScenarioCopies

# The part of the user's tolerance that each of three errors may take: the gap of the decision's own solutions, that of
# the unrestricted bounds, and that of the master problem.
SHARE = 1 / 4


class Scenario(NamedTuple):
    """Parameter values at which the master holds a decision against hindsight."""

    model: LinearModel
    decided: Indices  # its columns of the decision
    weights: Weights  # of its terms
    best: float  # the value of the best known solution there, whatever its decision
    unit: float  # what a loss of 1 adds to it


class LossTolerance:
    """How near a decision's worst loss must be to the least of all. A loss is a share, or with abs_eps an amount."""

    def __init__(self, asked: Guarantee, typical_value: Callable[[], float]) -> None:
        self._asked, self._typical_value = asked, typical_value
        self._sign, self.is_additive = sign_of(asked.sense), bool(asked.abs_eps)

    def allowed(self, loss: float) -> float:
        """By how much a decision's loss may exceed this least one."""
        asked, precision = self._asked, tolerances.REGRET_PRECISION
        if not self.is_additive:
            return max(abs(asked.factor - 1), precision) * max(1 + self._sign * loss, precision)
        return asked.abs_eps + abs(asked.alpha - 1) * self._typical_value() + self.resolution()

    def resolution(self) -> float:
        """The smallest loss that is told from none, whatever tolerance was asked for."""
        return tolerances.REGRET_PRECISION * (self._typical_value() / 100 if self.is_additive else 1)

    def enough(self, loss: float) -> float:
        """The lower bound on all losses that would prove this one good enough."""
        if math.isinf(loss):
            return math.inf if self.is_additive or self._sign > 0 else 1
        if self.is_additive or abs(self._asked.factor - 1) < tolerances.REGRET_PRECISION:
            return loss - self.allowed(loss)
        return self._sign * ((1 + self._sign * loss) / self._asked.factor - 1)

    def reported(self, loss: float) -> float | None:
        """The loss as the result file has it: a factor, or an amount if it is additive. None if it is unbounded."""
        if math.isinf(loss):
            return None
        return tidy(loss if self.is_additive else max(0, 1 + self._sign * loss))


class Master:
    """One decision y, and a copy x_w of the later (recourse) variables for each scenario w.

    It minimises the loss t subject to w·f(y, x_w) ≤ best(w) + t · unit(w) in each scenario, where f are the objectives.
    As best(w) is the value of a feasible solution, and the scenarios are only some of the parameter values, no decision
    loses less over all of them than the master's bound.
    """

    def __init__(self, scenarios: Sequence[Scenario], sign: int) -> None:
        self.copies = ScenarioCopies([one.model.feasible for one in scenarios], [one.decided for one in scenarios])
        rows, limits, loss_per_unit = self._value_rows(scenarios, sign)
        costs = np.zeros((1, self.copies.width))
        costs[0, -1] = loss_per_unit
        whole = self.copies.feasible.with_rows(rows, np.full(len(limits), -np.inf), limits)
        self.model = LinearModel(whole, costs, np.zeros(1), [""] * self.copies.width, [])

    def solve(self, setting: Setting, tolerance: LossTolerance, least: float, enough: float) -> Answer:
        """Raises InfeasibleError if no decision serves all scenarios. It ends once its bound is `enough`."""
        query = Query(
            (1.0,), enough, abs_gap=SHARE * tolerance.allowed(least), negligible=SHARE * tolerance.resolution()
        )
        with setting.aside(self.model, "min", "the least loss of any decision") as client:
            return client.ask(query).answer

    def _value_rows(self, scenarios: Sequence[Scenario], sign: int) -> tuple[Matrix, Floats, float]:
        """Each scenario's row on the loss, their upper limits, and the loss that 1 in the last column stands for.

        They are scaled so that ordinary costs, and the last column's entries, come near 1.
        """
        rows, limits, units = np.zeros((len(scenarios), self.copies.width)), [], []
        for row, places, (model, _, weights, best, unit) in zip(rows, self.copies.places, scenarios):
            objectives = LinearObjectives(model, sign)
            scale, offset = objectives.scale(weights, cost_size=1), objectives.offset(weights)
            row[places] = objectives.costs(weights, scale)
            # With room for rounding, so that the best solution stays within its own value.
            limits.append(scale * (best - offset + tolerances.SUM_ERROR * (abs(best) + abs(offset))))
            units.append(scale * unit)
        positive = [unit for unit in units if unit > 0]
        typical = float(np.sqrt(min(positive) * max(positive))) if positive else 1.0
        rows[:, -1] = -np.array(units) / typical
        return Matrix.of(rows), np.array(limits), 1 / typical
