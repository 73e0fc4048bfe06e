"""A mixed-integer linear model as sparse arrays."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from paramip import tolerances

Floats = NDArray[np.float64]
Indices = NDArray[Any]
Mask = NDArray[np.bool_]


class Sparse(NamedTuple):
    """The non-zero entries of a vector."""

    indices: NDArray[np.int32]
    values: Floats

    @staticmethod
    def of(dense: Floats) -> Sparse:
        indices = dense.nonzero()[0]
        return Sparse(indices.astype(np.int32), dense[indices])

    def dense(self, length: int) -> Floats:
        vector = np.zeros(length)
        vector[self.indices] = self.values
        return vector


@dataclass(frozen=True)
class Matrix:
    """A sparse matrix as (row, column, value) triplets, sorted by column."""

    shape: tuple[int, int]
    row: Indices
    column: Indices
    value: Floats

    @staticmethod
    def of(dense: Floats) -> Matrix:
        column, row = dense.T.nonzero()
        return Matrix((dense.shape[0], dense.shape[1]), row, column, dense[row, column])

    @staticmethod
    def summed(shape: tuple[int, int], row: Indices, column: Indices, value: Floats) -> Matrix:
        """A matrix from entries in any order.

        Repeated ones add up, and what rounding leaves of two that cancel is dropped.
        """
        places, which = np.unique(column.astype(np.int64) * shape[0] + row, return_inverse=True)
        total, size = np.bincount(which, value, len(places)), np.bincount(which, np.abs(value), len(places))
        kept = np.abs(total) > tolerances.CANCELLATION * size
        return Matrix(
            shape, places[kept] % max(shape[0], 1), places[kept] // max(shape[0], 1), total[kept].astype(float)
        )

    @cached_property
    def starts(self) -> Indices:
        """Where each column's entries begin, and where the last one's end."""
        return np.searchsorted(self.column, np.arange(self.shape[1] + 1))

    def largest_by_column(self) -> Floats:
        largest = np.zeros(self.shape[1])
        np.maximum.at(largest, self.column, np.abs(self.value))
        return largest

    def times(self, x: Floats) -> Floats:
        return self.sum_by_row(self.value * x[self.column])

    def sum_by_row(self, terms: Floats) -> Floats:
        return np.bincount(self.row, terms, self.shape[0]).astype(float, copy=False)

    def transposed_times(self, y: Floats) -> Floats:
        if (layers := self._layers) is None:
            return np.bincount(self.column, self.value * y[self.row], self.shape[1]).astype(float, copy=False)
        return np.einsum("ij,ij->j", y.take(layers[0]), layers[1])

    @cached_property
    def _layers(self) -> tuple[Indices, Floats] | None:
        """The rows and values in ELLPACK form, one padded column each. None if padding would cost too much."""
        depth = np.arange(len(self.value)) - self.starts[self.column]
        shape = (int(depth.max(initial=0)) + 1, self.shape[1])
        if shape[0] * shape[1] > 3 * len(self.value):
            return None
        rows, values = np.zeros(shape, np.intp), np.zeros(shape)
        rows[depth, self.column], values[depth, self.column] = self.row, self.value
        return rows, values

    def columns(self, chosen: Indices) -> Matrix:
        first = self.starts[chosen]
        lengths = self.starts[chosen + 1] - first
        column = np.arange(len(chosen)).repeat(lengths)
        entries = np.arange(len(column)) + (first - lengths.cumsum() + lengths)[column]
        return Matrix((self.shape[0], len(chosen)), self.row[entries], column, self.value[entries])

    def rows(self, keep: Mask) -> Matrix:
        entries = keep[self.row]
        row = (keep.cumsum() - 1)[self.row[entries]]
        return Matrix((int(keep.sum()), self.shape[1]), row, self.column[entries], self.value[entries])


@dataclass(frozen=True)
class FeasibleSet:
    """row_lower ≤ matrix·x ≤ row_upper and lower ≤ x ≤ upper, with some x integer."""

    matrix: Matrix
    row_lower: Floats
    row_upper: Floats
    lower: Floats
    upper: Floats
    integer: Mask

    @property
    def size(self) -> int:
        """Rows, columns and entries: what the work on it scales with."""
        return sum(self.matrix.shape) + len(self.matrix.value)

    @property
    def is_small(self) -> bool:
        """Whether another solve costs so little that even a tiny error is worth one."""
        return self.size <= 2000

    @property
    def has_free_integers(self) -> bool:
        return bool((self.integer & (self.lower < self.upper)).any())

    @property
    def extent(self) -> Floats:
        """The largest absolute value that each column's bounds allow."""
        return np.maximum(-self.lower, self.upper)

    def fixing(self, fixed: Mask, x: Floats) -> FeasibleSet:
        """The set with the `fixed` columns held at their values in x."""
        return replace(self, lower=np.where(fixed, x, self.lower), upper=np.where(fixed, x, self.upper))

    def violated_rows(
        self, x: Floats, absolute: float = tolerances.MIP_FEASIBILITY, relative: float = tolerances.RELATIVE_FEASIBILITY
    ) -> Indices:
        terms = self.matrix.value * x[self.matrix.column]
        activity = self.matrix.sum_by_row(terms)
        allowance = absolute + relative * self.matrix.sum_by_row(np.abs(terms))
        return np.flatnonzero(~((activity >= self.row_lower - allowance) & (activity <= self.row_upper + allowance)))

    def row_tolerances(self, x: Floats) -> Floats:
        """By how much x may miss each row in `contains`."""
        sizes = self.matrix.sum_by_row(np.abs(self.matrix.value * x[self.matrix.column]))
        return tolerances.MIP_FEASIBILITY + tolerances.RELATIVE_FEASIBILITY * sizes

    def violated_bounds(self, x: Floats) -> Indices:
        allowance = tolerances.MIP_FEASIBILITY + tolerances.RELATIVE_FEASIBILITY * np.abs(x)
        return np.flatnonzero(~((x >= self.lower - allowance) & (x <= self.upper + allowance)))

    def contains(self, x: Floats) -> bool:
        """Whether x meets all rows and bounds. Its integer entries must be rounded already."""
        return not len(self.violated_bounds(x)) and not len(self.violated_rows(x))

    def denoised(self, x: Sparse) -> Sparse:
        """x without the tiny entries that a solver's rounding leaves where it means 0.

        Tolerances are relative to a value's terms, so an objective with only such terms would have no tolerance.
        Beside numbers in the billions, such entries pass the solver's tolerance. They then go only if that mends x.
        """
        sizes = np.abs(x.values) * self.reach[x.indices]
        largest_residue = tolerances.RELATIVE_FEASIBILITY * sizes.max(initial=self._largest_side)
        is_tiny = (sizes <= largest_residue) | (np.abs(x.values) <= tolerances.MIP_FEASIBILITY)
        if not is_tiny.any():
            return x
        lower, upper, values = self.lower[x.indices], self.upper[x.indices], x.values
        is_rounding = (
            (sizes <= max(tolerances.ZERO_ENTRY, tolerances.RELATIVE_ZERO_ENTRY * sizes.max()))
            & (values != lower)
            & (values != upper)
        )
        is_outside, may_be_zero = (values < lower) | (values > upper), (lower <= 0) & (upper >= 0)
        is_residue = may_be_zero & (sizes <= tolerances.LP_FEASIBILITY) & (is_rounding | is_outside)
        is_suspect = may_be_zero & ~is_residue & is_tiny & ~self.integer[x.indices]
        if is_suspect.any():
            is_gone = is_residue | (is_suspect & (is_outside | self._to_blame(x)[x.indices]))
            mended = Sparse(x.indices[~is_gone], values[~is_gone])
            if (is_gone != is_residue).any() and self.contains(mended.dense(len(self.lower))):
                return mended
        return Sparse(x.indices[~is_residue], values[~is_residue])

    def _to_blame(self, x: Sparse) -> Mask:
        """The columns that have a term in a violated row which is not much larger than the violation."""
        matrix, dense = self.matrix, x.dense(len(self.lower))
        rows, activity = self.violated_rows(dense, tolerances.LP_FEASIBILITY), matrix.times(dense)
        violation = np.zeros(len(activity))
        violation[rows] = np.maximum(self.row_lower - activity, activity - self.row_upper)[rows]
        is_small = np.abs(matrix.value * dense[matrix.column]) < tolerances.BLAMED_TERM * violation[matrix.row]
        return np.bincount(matrix.column[is_small], minlength=len(dense)) > 0

    @cached_property
    def _largest_side(self) -> float:
        sides = np.concatenate((self.row_lower, self.row_upper))
        return float(np.abs(sides[np.isfinite(sides)]).max(initial=0))

    @cached_property
    def reach(self) -> Floats:
        """How far a unit of each column moves a row, or itself."""
        return self.matrix.largest_by_column().clip(1)

    def with_rows(self, rows: Matrix, lower: Floats, upper: Floats) -> FeasibleSet:
        own, (count, columns) = self.matrix, self.matrix.shape
        entries = zip((own.row, own.column, own.value), (rows.row + count, rows.column, rows.value))
        matrix = Matrix.summed((count + rows.shape[0], columns), *map(np.concatenate, entries))
        row_lower, row_upper = np.concatenate((self.row_lower, lower)), np.concatenate((self.row_upper, upper))
        return replace(self, matrix=matrix, row_lower=row_lower, row_upper=row_upper)

    def restricted(self, free: Indices, rest: Floats) -> FeasibleSet:
        """The set over the `free` columns alone. `rest` holds the values of the others, and 0 at the free ones."""
        used = self.matrix.times(rest)
        return FeasibleSet(
            self.matrix.columns(free),
            self.row_lower - used,
            self.row_upper - used,
            self.lower[free],
            self.upper[free],
            self.integer[free],
        )


@dataclass(frozen=True)
class LinearModel:
    """f(x) = costs·x + constants, in the user's sense, over a feasible set."""

    feasible: FeasibleSet
    costs: Floats
    constants: Floats
    column_names: list[str]
    row_names: list[str]

    def identity(self) -> Iterator[bytes]:
        """The parts from which the problem's fingerprint is hashed."""
        feasible, matrix = self.feasible, self.feasible.matrix
        yield "\n".join(self.column_names).encode(errors="backslashreplace")
        numbers = (matrix.row, matrix.column, matrix.value, self.costs, self.constants)
        limits = (feasible.row_lower, feasible.row_upper, feasible.lower, feasible.upper, feasible.integer)
        for array in numbers + limits:
            yield (array + 0.0).astype("<f8").tobytes()

    def weighted(self, point: Sequence[float]) -> LinearModel:
        """The model with its terms added up to the one objective that it has at these parameter values."""
        weights = np.array([[*point, 1]])
        return replace(self, costs=weights @ self.costs, constants=weights @ self.constants)

    def without(self, names: Collection[str]) -> LinearModel:
        """The model with these variables at 0, and left out."""
        kept = np.flatnonzero([name not in names for name in self.column_names])
        feasible = self.feasible.restricted(kept, np.zeros(len(self.column_names)))
        column_names = [self.column_names[at] for at in kept.tolist()]
        return replace(self, feasible=feasible, costs=self.costs[:, kept], column_names=column_names)

    def relaxed(self) -> LinearModel:
        """The same with all variables continuous."""
        return replace(self, feasible=replace(self.feasible, integer=np.zeros(len(self.column_names), bool)))

    def named(self, x: Sparse) -> dict[str, float]:
        """x as it stands in a result: whole numbers as ints, and without the solver's last-digit noise."""
        nearest = x.values.round()
        whole = (np.abs(x.values - nearest) <= tolerances.CANCELLATION * np.abs(nearest)) & (np.abs(nearest) < 2**53)
        values = x.values.astype(object)
        values[whole] = nearest[whole].astype(np.int64).astype(object)
        return dict(zip(map(self.column_names.__getitem__, x.indices.tolist()), values.tolist()))

    def vector(self, x: Mapping[str, float]) -> Floats:
        vector = np.zeros(len(self.column_names))
        vector[[self._column_of[name] for name in x]] = list(x.values())
        return vector

    def known_vector(self, x: Mapping[str, float]) -> Floats:
        """The same, without any variables that the model lacks."""
        return self.vector({name: value for name, value in x.items() if name in self._column_of})

    def unknown_variable(self, x: Mapping[str, float]) -> str | None:
        return next((f"the model has no variable {name!r}" for name in x if name not in self._column_of), None)

    def violation(self, x: Mapping[str, float]) -> str | None:
        """What x violates, if anything."""
        if unknown := self.unknown_variable(x):
            return unknown
        vector, feasible = self.vector(x), self.feasible
        if len(outside := feasible.violated_bounds(vector)):
            j = outside[0]
            bounds = f"[{feasible.lower[j]}, {feasible.upper[j]}]"
            return f"{self.column_names[j]} = {vector[j]} is outside its bounds {bounds}"
        if len(fractional := np.flatnonzero(feasible.integer & (vector != vector.round()))):
            j = fractional[0]
            return f"{self.column_names[j]} = {vector[j]} is not an integer"
        if len(rows := feasible.violated_rows(vector)):
            return f"constraint {self.row_names[rows[0]]} is violated"
        return None

    @cached_property
    def _column_of(self) -> dict[str, int]:
        return {name: j for j, name in enumerate(self.column_names)}
