"""A linear model with parameters in its right-hand sides and bounds: caps, budgets, demand."""

from __future__ import annotations

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from paramip.errors import InputError, Place
from paramip.problem.affine import SAMPLE_IT, AffineModel, Shifts, standing
from paramip.problem.linear_model import FeasibleSet, Floats, LinearModel, Mask
from paramip.problem.parametric import ParametricProblem


@dataclass(frozen=True, kw_only=True)
class CappedProblem(ParametricProblem):
    """`model` has its sides where all parameters are 0.

    It has one objective, unless some parameters are `priced`. Then it has a term for each parameter and one more, as
    any ParametricProblem does, and the terms of the other parameters are 0.
    """

    model: LinearModel
    shifts: Shifts
    drift: Floats  # how the objective's constant moves with each parameter that is not priced
    extremes: Floats  # the vertices of the parameter set, one a row
    is_open: Mask  # which parameters have no end
    place: Place  # where the range is given
    priced: tuple[int, ...] = ()  # the parameters that vary and stand in the costs; they may move sides as well

    @property
    def caps(self) -> list[int]:
        """All parameters but those that are nothing but prices."""
        moving = {int(at) for side in self.shifts for at in side.column}
        return [at for at in range(len(self.parameters.names)) if at in moving or at not in self.priced]

    @property
    def varies(self) -> Mask:
        return self.is_open | (np.ptp(self.extremes, axis=0) > 0)

    def refusal(self, cause: str, fix: str) -> InputError:
        """It starts with where the `foremost_cap` stands."""
        where = standing(AffineModel(self.model, self.shifts), self.parameters.names, self.foremost_cap)
        return self.place.error(f"{where}, {cause}", fix if "--sample" in fix else f"{fix}; or {SAMPLE_IT}")

    @property
    def foremost_cap(self) -> int:
        """The parameter in the constraints that is hardest to solve for: one that varies, and is in a cost too."""
        moving = sorted({int(at) for side in self.shifts for at in side.column})
        return max(moving, key=lambda at: (bool(self.varies[at]), at in self.priced))

    @property
    def is_mip(self) -> bool:
        return bool(deciding_integers(self.model, self.shifts).any())

    def at_caps(self, point: Sequence[float] | Floats) -> LinearModel:
        point, constants = np.asarray(point, float), self.model.constants.copy()
        constants[-1] += self.drift @ point
        return replace(self.model, feasible=shifted(self.model.feasible, self.shifts, point), constants=constants)

    def at(self, point: Sequence[float] | Floats) -> LinearModel:
        """The model with its sides and its one objective at this point."""
        model = self.at_caps(point)
        return model.weighted(list(point)) if self.priced else model

    def typical(self, model: LinearModel) -> LinearModel:
        return self.at_caps(self.extremes.mean(axis=0))

    def corners_for_sides(self) -> list[tuple[float, ...]]:
        return list(map(tuple, self.extremes.tolist()))

    def loosening(self, at: int) -> int:
        """1 if more of this parameter only ever loosens the constraints, -1 if less of it does, and otherwise 0."""
        feasible, ways = self.model.feasible, set[float]()
        for side, shift in zip(Shifts._fields, self.shifts):
            moves = shift.value[(shift.column == at) & np.isfinite(getattr(feasible, side)[shift.row])]
            ways.update(np.sign(moves if side.endswith("upper") else -moves).tolist())
        return int(ways.pop()) if len(ways) == 1 else 0

    def fingerprint(self) -> str:
        digest = hashlib.sha256(super().fingerprint().encode())
        for array in (self.drift, *(part for side in self.shifts for part in (side.row, side.column, side.value))):
            digest.update(len(array).to_bytes(8, "little") + (array + 0.0).astype("<f8").tobytes())
        return "sha256:" + digest.hexdigest()


def shifted(feasible: FeasibleSet, shifts: Shifts, point: Floats) -> FeasibleSet:
    sides = {side: getattr(feasible, side) + shift.times(point) for side, shift in zip(Shifts._fields, shifts)}
    return replace(feasible, **sides)


def deciding_integers(model: LinearModel, shifts: Shifts) -> Mask:
    """The integer variables that make a model a MIP: not those that are fixed, or in no constraint and no cost."""
    feasible, matrix = model.feasible, model.feasible.matrix
    is_constraint = np.isfinite(feasible.row_lower) | np.isfinite(feasible.row_upper)
    is_used = np.count_nonzero(model.costs, axis=0) > 0
    is_used[matrix.column[is_constraint[matrix.row]]] = True
    has_whole_value = np.ceil(feasible.lower) <= feasible.upper
    is_settled = has_whole_value & ((feasible.lower == feasible.upper) | ~is_used)
    is_settled[shifts.lower.row] = is_settled[shifts.upper.row] = False
    return feasible.integer & ~is_settled
