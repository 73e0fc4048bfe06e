"""A model once for each scenario, with the variables that are decided beforehand shared among the copies."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from paramip.problem.affine import Shifts
from paramip.problem.capped import CappedProblem
from paramip.problem.linear_model import FeasibleSet, Floats, Indices, Matrix, Sparse


class ScenarioCopies:
    """The columns of `feasible` are the decision, each copy's later variables, and a last one that is in no row."""

    def __init__(self, sets: Sequence[FeasibleSet], decided: Sequence[Indices]) -> None:
        """`decided` has the decision's columns in each of the sets."""
        self.places: list[Indices] = []  # where each copy has its own columns
        self.width = len(decided[0]) + 1
        for feasible, own in zip(sets, decided):
            places, later = np.empty(len(feasible.lower), np.intp), np.setdiff1d(np.arange(len(feasible.lower)), own)
            places[own], places[later] = np.arange(len(own)), self.width - 1 + np.arange(len(later))
            self.places.append(places)
            self.width += len(later)
        self.feasible = self._copies(sets, len(decided[0]))

    def plans(self, x: Sparse) -> list[Floats]:
        """Each scenario's solution of its model. They agree on the decision."""
        dense = x.dense(self.width)
        return [dense[places] for places in self.places]

    def _copies(self, sets: Sequence[FeasibleSet], decided: int) -> FeasibleSet:
        lower, upper, integer = np.full(self.width, -np.inf), np.full(self.width, np.inf), np.zeros(self.width, bool)
        parts, lowers, uppers, height, lower[-1] = [], [], [], 0, 0
        for at, (feasible, places) in enumerate(zip(sets, self.places)):
            # A row on the decision alone is needed once, if the scenarios have the same.
            kept = np.full(feasible.matrix.shape[0], at == 0 or feasible is not sets[0])
            kept[feasible.matrix.columns(np.flatnonzero(places >= decided)).row] = True
            matrix = feasible.matrix.rows(kept)
            parts.append((matrix.row + height, places[matrix.column], matrix.value))
            lowers.append(feasible.row_lower[kept])
            uppers.append(feasible.row_upper[kept])
            height += matrix.shape[0]
            lower[places], upper[places] = (
                np.maximum(lower[places], feasible.lower),
                np.minimum(upper[places], feasible.upper),
            )
            integer[places] |= feasible.integer
        matrix = Matrix.summed((height, self.width), *map(np.concatenate, zip(*parts)))
        return FeasibleSet(matrix, np.concatenate(lowers), np.concatenate(uppers), lower, upper, integer)


def with_decision(problem: CappedProblem, decided: Indices, values: Floats) -> CappedProblem:
    """The problem with these variables fixed. One whose bounds move with a parameter keeps them, and gets a row."""
    feasible, shifts, x = problem.model.feasible, problem.shifts, np.zeros(len(problem.model.column_names))
    is_decided, x[decided] = np.isin(np.arange(len(x)), decided), values
    moving = np.intersect1d(decided, np.concatenate((shifts.lower.row, shifts.upper.row)))
    rows = Matrix((len(moving), len(x)), np.arange(len(moving)), moving, np.ones(len(moving)))
    fixed = feasible.fixing(is_decided & ~np.isin(np.arange(len(x)), moving), x).with_rows(rows, x[moving], x[moving])
    longer = (replace(side, shape=(len(fixed.row_lower), side.shape[1])) for side in shifts[:2])
    names = [*problem.model.row_names, *["decision"] * len(moving)]
    model = replace(problem.model, feasible=replace(fixed, integer=feasible.integer & ~is_decided), row_names=names)
    return replace(problem, model=model, shifts=Shifts(*longer, *shifts[2:]))  # type: ignore[call-arg]
