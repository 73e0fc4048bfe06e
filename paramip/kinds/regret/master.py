"""The master problem: one decision y, and a copy x_w of the later (recourse) variables for each scenario w.

It minimises the loss t subject to w·f(y, x_w) ≤ best(w) + t · unit(w) in each scenario, where f are the objectives.
As best(w) is the value of a feasible solution, and the scenarios are only some of the parameter values, no decision
loses less over all of them than the master's bound.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from paramip import tolerances
from paramip.algorithm.goal import Weights
from paramip.oracles.linear_objectives import LinearObjectives
from paramip.problem.linear_model import Floats, Indices, LinearModel, Matrix
from paramip.reductions.scenarios import ScenarioCopies


class Scenario(NamedTuple):
    """Parameter values, as weights, at which the master holds a decision against hindsight."""

    weights: Weights
    best: float  # the value of the best known solution there, whatever its decision
    unit: float  # what a loss of 1 adds to it


class Master:
    """Builds the master as a linear model. Its columns are the decision, each copy's later variables, and the loss."""

    def __init__(self, model: LinearModel, sign: int, decided: Indices, scenarios: Sequence[Scenario]) -> None:
        self.copies = ScenarioCopies(model.feasible, decided, len(scenarios))
        rows, limits, loss_per_unit = self._value_rows(LinearObjectives(model, sign), scenarios)
        costs = np.zeros((1, self.copies.width))
        costs[0, -1] = loss_per_unit
        whole = self.copies.feasible.with_rows(rows, np.full(len(limits), -np.inf), limits)
        self.model = LinearModel(whole, costs, np.zeros(1), [""] * self.copies.width, [])

    def _value_rows(self, objectives: LinearObjectives, scenarios: Sequence[Scenario]) -> tuple[Matrix, Floats, float]:
        """Each scenario's row on the loss, their upper limits, and the loss that 1 in the last column stands for.

        They are scaled so that ordinary costs, and the last column's entries, come near 1.
        """
        rows, limits, units = np.zeros((len(scenarios), self.copies.width)), [], []
        for row, places, (weights, best, unit) in zip(rows, self.copies.places, scenarios):
            scale, offset = objectives.scale(weights, cost_size=1), objectives.offset(weights)
            row[places] = objectives.costs(weights, scale)
            # With room for rounding, so that the best solution stays within its own value.
            limits.append(scale * (best - offset + tolerances.SUM_ERROR * (abs(best) + abs(offset))))
            units.append(scale * unit)
        positive = [unit for unit in units if unit > 0]
        typical = float(np.sqrt(min(positive) * max(positive))) if positive else 1.0
        rows[:, -1] = -np.array(units) / typical
        return Matrix.of(rows), np.array(limits), 1 / typical
