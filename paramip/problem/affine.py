"""A model as affine functions of the parameters. Every way of finding a parameter ends here."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from paramip.errors import quoted
from paramip.problem.linear_model import Floats, LinearModel, Matrix
from paramip.problem.pyomo_model import PyomoModel

SAMPLE_IT = "solve at some values only, with --sample N"
PRICE_IT = 'drop the limit and vary a price on the limited quantity, as in `objective: "cost + price*quantity"`'


@dataclass(frozen=True)
class Definitions:
    """Variables that equations define from the others and the parameters, such as a fuel bill. No solver sees them.

    Each is its constant, plus its row of `terms` times x, plus its row of `chain` times those before it.

    `constants` and `terms` have one part for each parameter to multiply, and a last one that none does.
    """

    names: list[str]
    equations: list[str]  # the name of the constraint that defines each
    lower: Floats  # their own bounds, which the solver does not see either: they are checked on the result
    upper: Floats
    constants: Floats
    terms: list[Matrix]
    chain: Matrix

    @property
    def has_bounds(self) -> bool:
        return bool(np.isfinite(self.lower).any() or np.isfinite(self.upper).any())

    def parts(self, plans: Iterable[Floats], absolute: bool = False) -> Floats:
        """Their parts, indexed by variable, plan and part.

        With `absolute`, the sums of the terms' sizes, which errors scale with.
        """
        size = np.abs if absolute else np.positive
        terms = [replace(matrix, value=size(matrix.value)) for matrix in self.terms]
        own = [[matrix.times(size(x)) for matrix in terms] + size(self.constants) for x in plans]
        parts = np.array(own).reshape(len(own), len(terms), len(self.names)).transpose(2, 0, 1).copy()
        chain = self.chain
        for at in np.argsort(chain.row, kind="stable").tolist():
            parts[chain.row[at]] += size(chain.value[at]) * parts[chain.column[at]]
        return parts


class Shifts(NamedTuple):
    """How the sides of a FeasibleSet move: at λ, its `row_upper` is greater by `row_upper.times(λ)`, and so on."""

    row_lower: Matrix
    row_upper: Matrix
    lower: Matrix
    upper: Matrix


@dataclass(frozen=True)
class AffineModel:
    model: LinearModel | PyomoModel  # with the terms f_1 ... f_{p+1}, and its sides at λ = 0
    shifts: Shifts | None = None  # None where no side moves
    original: PyomoModel | None = None  # what a LinearModel was compiled from
    definitions: Definitions | None = None  # the variables that were substituted

    @property
    def get_original(self) -> Callable[[], PyomoModel | None] | None:
        return (lambda: self.original) if self.original else None

    def moved_by(self, parameter: int) -> list[str]:
        """The constraints and bounds that depend on that parameter, in words."""
        if self.shifts is None or not isinstance(self.model, LinearModel):
            return []
        rows, columns = (
            sorted({int(at) for side in sides for at in side.row[side.column == parameter]})
            for sides in (self.shifts[:2], self.shifts[2:])
        )
        return [
            *(f"constraint {self.model.row_names[at]!r}" for at in rows),
            *(f"a bound of {self.model.column_names[at]!r}" for at in columns),
        ]

    def is_zero(self, term: int) -> bool:
        if isinstance(self.model, LinearModel):
            return not (self.model.costs[term].any() or self.model.constants[term])
        expression = self.model.objectives[term]
        return isinstance(expression, int | float) and not expression


def shifts_of(slopes: Iterable[Floats]) -> Shifts | None:
    """The shifts from one dense array a side, in the order of `Shifts`, with a row for each parameter."""
    sides = []
    for dense in slopes:
        parameter, at = dense.nonzero()
        sides.append(Matrix((dense.shape[1], dense.shape[0]), at, parameter, dense[parameter, at]))
    return Shifts(*sides) if any(len(side.value) for side in sides) else None


def slopes_of(model: LinearModel, shifts: Shifts | None) -> list[Floats]:
    """The reverse of `shifts_of`."""
    slopes = [np.zeros((len(model.costs) - 1, len(getattr(model.feasible, side)))) for side in Shifts._fields]
    for dense, side in zip(slopes, shifts or ()):
        dense[side.column, side.row] = side.value
    return slopes


def standing(affine: AffineModel, names: Sequence[str], at: int) -> str:
    return f"the parameter {quoted(names[at])} stands in {places(affine, at)}"


def places(affine: AffineModel, at: int) -> str:
    moved = affine.moved_by(at)
    return moved[0] + (f" (and {len(moved) - 1:,} more)" if len(moved) > 1 else "")
