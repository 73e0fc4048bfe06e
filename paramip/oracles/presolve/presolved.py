"""A linear model as a solver should see it, and the maps between its points and the user's."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from paramip import tolerances
from paramip.errors import Place, SolverError, quoted
from paramip.oracles.engine import LpSolver
from paramip.oracles.linear_objectives import LinearObjectives
from paramip.oracles.presolve.bounds import tightened, with_small_m
from paramip.oracles.presolve.scaling import SIZE, Scaling, better_units
from paramip.oracles.presolve.substitution import Substitution, substitution
from paramip.oracles.protocol import Found
from paramip.oracles.speedups import Speedups
from paramip.problem.linear_model import Floats, LinearModel, Sparse

_ROUNDS = 3  # of substitution: each halves a chain of equations, and multiplies the error


class PresolvedModel:
    """The `feasible` set and `objectives` after presolve. It never changes, so all threads share one."""

    def __init__(self, model: LinearModel, sign: int, speedups: Speedups, size: int = SIZE) -> None:
        """`size` is the power of 2 to which the values of a model in mixed units are scaled."""
        given = model
        self._scaling = Scaling(model, better_units(model, size))
        self._whole = model = self._scaling.model
        self._steps: list[Substitution] = []
        feasible = tightened(model.feasible, speedups.bounds_from_rows)
        while speedups.substitution and len(self._steps) < _ROUNDS and (step := substitution(feasible)):
            self._steps.append(step)
            model = replace(model, costs=step.costs(model.costs))
            feasible = tightened(step.feasible, speedups.bounds_from_rows)
        self.feasible = with_small_m(feasible)
        self.objectives = LinearObjectives(model, sign)
        self._given_objectives = self.objectives if model is given else LinearObjectives(given, sign)

    def to_solver(self, found: Found) -> Floats:
        x = self._scaling.to_solver(found.x).dense(len(self._whole.column_names))
        for step in self._steps:
            x = x[step.kept]
        return x

    def from_solver(self, x: Sparse, solve_lp: LpSolver, is_direction: bool = False) -> Found:
        if self._steps:
            dense = x.dense(len(self.feasible.lower))
            for step in reversed(self._steps):
                dense = step.restored(dense)
            if not is_direction and not self._whole.feasible.contains(dense):
                raise SolverError("substitution has magnified the solver's error")  # the second try goes without
            x = Sparse.of(dense) if is_direction else self._whole.feasible.denoised(Sparse.of(dense))
        return self._given_objectives.found(self._scaling.from_solver(x, solve_lp, is_direction), is_direction)


def warn_of_wide_span(model: LinearModel, place: Place) -> None:
    """Warns of a row whose coefficients lie so far apart, even in the best units, that HiGHS may be misled.

    Only for a MIP with continuous columns: on others, no span has been seen to mislead.
    """
    if not model.feasible.has_free_integers or model.feasible.integer.all():
        return
    feasible = with_small_m(Scaling(model, better_units(model)).model.feasible)
    matrix, sizes = feasible.matrix, np.abs(feasible.matrix.value)
    matters = sizes * feasible.extent[matrix.column] > tolerances.MIP_FEASIBILITY
    largest, smallest = np.zeros(matrix.shape[0]), np.full(matrix.shape[0], np.inf)
    np.maximum.at(largest, matrix.row[matters], sizes[matters])
    np.minimum.at(smallest, matrix.row[matters], sizes[matters])
    spans = (largest / smallest)[: len(model.row_names)]  # rows that paramip has added have no name
    count = int((spans >= tolerances.MISLEADING_SPAN).sum())
    if count:
        name, others = quoted(model.row_names[spans.argmax()]), f" ({count} constraints in all)" if count > 1 else ""
        place.warn(
            f"even in the best units, the coefficients of constraint {name} span a factor of {spans.max():.0e}"
            f"{others}, so HiGHS may call a worse solution optimal",
            "make a big M as small as it can be and drop negligible terms; check the result with `paramip verify`",
        )
