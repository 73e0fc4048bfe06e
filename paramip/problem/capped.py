"""An LP whose parameters θ stand in right-hand sides and bounds: caps, budgets, demand."""

from __future__ import annotations

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from paramip.problem.affine import Shifts
from paramip.problem.linear_model import FeasibleSet, Floats, LinearModel
from paramip.problem.parametric import ParametricProblem


@dataclass(frozen=True, kw_only=True)
class CappedProblem(ParametricProblem):
    """`model` has one objective, and its numbers are those at θ = 0."""

    model: LinearModel
    shifts: Shifts
    drift: Floats  # how the objective's constant moves with each parameter
    extremes: Floats  # the vertices of the parameter set, one a row

    def at(self, point: Sequence[float] | Floats) -> LinearModel:
        point = np.asarray(point, float)
        constants = self.model.constants + self.drift @ point
        return replace(self.model, feasible=shifted(self.model.feasible, self.shifts, point), constants=constants)

    def fingerprint(self) -> str:
        digest = hashlib.sha256(super().fingerprint().encode())
        for array in (self.drift, *(part for side in self.shifts for part in (side.row, side.column, side.value))):
            digest.update(len(array).to_bytes(8, "little") + (array + 0.0).astype("<f8").tobytes())
        return "sha256:" + digest.hexdigest()


def shifted(feasible: FeasibleSet, shifts: Shifts, point: Floats) -> FeasibleSet:
    sides = {side: getattr(feasible, side) + shift.times(point) for side, shift in zip(Shifts._fields, shifts)}
    return replace(feasible, **sides)
