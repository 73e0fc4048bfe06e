"""A linear model as a solver should see it, and the way there and back."""

from __future__ import annotations

from dataclasses import replace

from paramip.errors import SolverError
from paramip.oracles.levers import Levers
from paramip.oracles.linear_objectives import LinearObjectives
from paramip.oracles.protocol import Found
from paramip.oracles.rewriting.big_m import with_small_m
from paramip.oracles.rewriting.presolve import tightened
from paramip.oracles.rewriting.substitution import Substitution, substitution
from paramip.oracles.rewriting.units import Units
from paramip.problem.linear_model import Floats, LinearModel, Sparse

_ROUNDS = 3  # of substitution: each halves a chain of equations, and multiplies the error


class Rewritten:
    """Never changed once made, so all lanes share one."""

    def __init__(self, model: LinearModel, sign: int, levers: Levers) -> None:
        self._units = Units(model)
        self._whole = model = self._units.model
        self._steps: list[Substitution] = []
        feasible = tightened(model.feasible, levers.bounds_from_rows)
        while levers.substitution and len(self._steps) < _ROUNDS and (step := substitution(feasible)):
            self._steps.append(step)
            model = replace(model, costs=step.costs(model.costs))
            feasible = tightened(step.feasible, levers.bounds_from_rows)
        self.feasible = with_small_m(feasible)
        self.objectives = LinearObjectives(model, sign)
        self._whole_objectives = LinearObjectives(self._whole, sign) if self._steps else self.objectives

    def inward(self, found: Found) -> Floats:
        x = self._units.inward(found.x).dense(len(self._whole.column_names))
        for step in self._steps:
            x = x[step.kept]
        return x

    def outward(self, x: Sparse, is_direction: bool = False) -> Found:
        if self._steps:
            dense = x.dense(len(self.feasible.lower))
            for step in reversed(self._steps):
                dense = step.restored(dense)
            if not is_direction and not self._whole.feasible.contains(dense):
                raise SolverError("substitution has magnified the solver's error")  # the second try goes without
            x = Sparse.of(dense) if is_direction else self._whole.feasible.denoised(Sparse.of(dense))
        return self._units.outward(self._whole_objectives.found(x, is_direction), is_direction)
