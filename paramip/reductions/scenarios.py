"""A model once for each scenario, with the variables that are decided beforehand shared among the copies."""

from __future__ import annotations

import numpy as np

from paramip.problem.linear_model import FeasibleSet, Floats, Indices, Matrix, Sparse


class ScenarioCopies:
    """The columns of `feasible` are the decision, each copy's later variables, and a last one that is in no row."""

    def __init__(self, feasible: FeasibleSet, decided: Indices, scenarios: int) -> None:
        later = np.setdiff1d(np.arange(len(feasible.lower)), decided)
        self.places = np.empty((scenarios, len(feasible.lower)), np.intp)  # where each copy has the model's columns
        self.places[:, decided] = np.arange(len(decided))
        self.places[:, later] = len(decided) + np.arange(scenarios * len(later)).reshape(scenarios, -1)
        self.width = len(decided) + scenarios * len(later) + 1
        self.feasible = self._copies(feasible, later, np.concatenate((decided, *[later] * scenarios)))

    def plans(self, x: Sparse) -> list[Floats]:
        """Each scenario's solution of the model. They agree on the decision."""
        return list(x.dense(self.width)[self.places])

    def _copies(self, feasible: FeasibleSet, later: Indices, origin: Indices) -> FeasibleSet:
        """The model's constraints, once for each scenario. `origin` is the model's column behind each copied one."""
        is_repeated = np.zeros(feasible.matrix.shape[0], bool)  # a row on the decision alone is needed once
        is_repeated[feasible.matrix.columns(later).row] = True
        parts, lowers, uppers, height = [], [], [], 0
        for at, places in enumerate(self.places):
            kept = is_repeated | (at == 0)
            matrix = feasible.matrix.rows(kept)
            parts.append((matrix.row + height, places[matrix.column], matrix.value))
            lowers.append(feasible.row_lower[kept])
            uppers.append(feasible.row_upper[kept])
            height += matrix.shape[0]
        return FeasibleSet(
            Matrix.summed((height, self.width), *map(np.concatenate, zip(*parts))),
            np.concatenate(lowers),
            np.concatenate(uppers),
            np.append(feasible.lower[origin], 0.0),
            np.append(feasible.upper[origin], np.inf),
            np.append(feasible.integer[origin], False),
        )
