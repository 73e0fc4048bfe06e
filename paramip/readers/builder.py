"""Collects a linear model entry by entry, and refuses numbers that HiGHS would quietly change."""

from __future__ import annotations

import copy
import math
import warnings
from array import array
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from paramip.errors import InputError, Place, quoted
from paramip.problem.affine import Shifts, shifts_of, slopes_of
from paramip.problem.linear_model import FeasibleSet, Floats, Indices, LinearModel, Mask, Matrix
from paramip.tolerances import (
    CANCELLATION,
    HIGHS_INFINITY,
    HIGHS_LARGE_ENTRY,
    HIGHS_SMALL_ENTRY,
    LP_FEASIBILITY,
    NEGLIGIBLE_TERM,
    RESIDUE_ENTRY,
    SMALL_ROW,
    SMALLEST_COST,
    WIDEST_COST_RATIO,
)

_RESCALE = "change the units of the variable or constraint, so that the numbers come closer to 1"


@dataclass
class LinearForm:
    """A linear expression, with its coefficients by column."""

    coefficients: dict[int, float] = field(default_factory=dict)
    constant: float = 0.0


class ModelBuilder:
    """Every reader of a linear model fills one. `build` checks the numbers, and names the line of a bad one."""

    def __init__(self, place: Place) -> None:
        self.place = place
        self.moving_columns: set[int] = set()  # whose bounds follow a parameter, so that those here prove nothing
        self.columns: dict[str, int] = {}
        self.lower = array("d")  # arrays, as they take a quarter of a list's memory and pass to NumPy at once
        self.upper = array("d")
        self.integer: list[bool] = []
        self.row_names: list[str] = []
        self.row_lower = array("d")
        self.row_upper = array("d")
        # Line numbers, 0 where there is none, for the messages.
        self.column_lines = array("i")
        self.row_lines = array("i")
        self.entries: list[float] = []  # row, column, value and line of each, flat because tuples cost memory
        self._bulk: list[array[Any]] = [array(kind) for kind in "iidi"]  # the same, from `add_entries`

    def add_column(self, name: str, lower: float, upper: float, integer: bool = False, line: int = 0) -> int:
        self.columns[name] = len(self.lower)
        self.lower.append(lower)
        self.upper.append(upper)
        self.integer.append(integer)
        self.column_lines.append(line)
        return len(self.lower) - 1

    def add_row(self, name: str, lower: float, upper: float, terms: Mapping[int, float], line: int = 0) -> int:
        row = len(self.row_names)
        self.row_names.append(name)
        self.row_lower.append(lower)
        self.row_upper.append(upper)
        self.row_lines.append(line)
        for column, value in terms.items():
            self.entries += (row, column, value, line)
        return row

    def describe_columns(self, integer: Mask, lines: Indices) -> None:
        """Complete the variables whose names the caller has just put in `columns`, with bounds of 0 and infinity."""
        _extend(self.lower, np.zeros(len(lines)))
        _extend(self.upper, np.full(len(lines), math.inf))
        _extend(self.column_lines, lines)
        self.integer += integer.tolist()

    def set_columns(self, lower: Floats, upper: Floats, integer: Mask, lines: Indices) -> None:
        np.asarray(self.lower)[:], np.asarray(self.upper)[:], np.asarray(self.column_lines)[:] = lower, upper, lines
        self.integer = integer.tolist()

    def add_rows(self, names: list[str], lower: Floats, upper: Floats, lines: Indices) -> None:
        self.row_names += names
        _extend(self.row_lower, lower)
        _extend(self.row_upper, upper)
        _extend(self.row_lines, lines)

    def add_entries(self, rows: Indices, columns: Indices, values: Floats, lines: Indices) -> None:
        for known, added in zip(self._bulk, (rows, columns, values, lines)):
            _extend(known, added)

    def make_semi_continuous(self, name: str, place: Place) -> None:
        """Let the variable be 0 or within its bounds, through a binary `<name>.on`."""
        column, switch = self.columns[name], f"{name}.on"
        lower, upper, line = self.lower[column], self.upper[column], place.line or 0
        if lower <= 0 <= upper:
            return
        if max(abs(lower), abs(upper)) >= HIGHS_LARGE_ENTRY or switch in self.columns:
            raise place.error(
                f"the semi-continuous variable {quoted(name)} needs finite bounds, and the name {quoted(switch)}",
                "give it an upper bound",
            )
        on = self.add_column(switch, 0, 1, integer=True, line=line)
        self.add_row(f"{name}.lower", 0, math.inf, {column: 1, on: -lower}, line)
        self.add_row(f"{name}.upper", -math.inf, 0, {column: 1, on: -upper}, line)
        self.lower[column], self.upper[column] = min(lower, 0), max(upper, 0)

    def build(self, objectives: Sequence[tuple[str, LinearForm, Place]]) -> LinearModel:
        names = list(self.columns)
        if not names:
            raise self.place.error("the model has no variables", "declare at least one")
        lower, upper = self._sides(self.lower, self.upper, names, self.column_lines)
        row_lower, row_upper = self._sides(self.row_lower, self.row_upper, self.row_names, self.row_lines)
        matrix, scale = self._matrix(names, np.maximum(np.abs(lower), np.abs(upper)))
        row_lower, row_upper = self._sides(row_lower * scale, row_upper * scale, self.row_names, self.row_lines)
        feasible = FeasibleSet(matrix, row_lower, row_upper, lower, upper, np.array(self.integer, bool))
        costs = np.zeros((len(objectives), len(names)))
        for row, (label, form, place) in zip(costs, objectives):
            terms = form.coefficients
            row[np.fromiter(terms, np.intp, len(terms))] = np.fromiter(terms.values(), float, len(terms))
            _check_costs(row, form.constant, names, label, place)
            _point_out_wide_costs(row, feasible, label, place)
        constants = np.array([form.constant for _, form, _ in objectives], float)
        return LinearModel(feasible, costs, constants, names, self.row_names)

    def row(self, at: int) -> dict[int, float]:
        """A constraint's coefficients, by column."""
        rows, columns, values, _ = self._in_column_order()
        return dict(zip(columns[rows == at].tolist(), values[rows == at].tolist()))

    def _at(self, line: float) -> Place:
        return Place(self.place.file, int(line)) if line else self.place

    def _sides(
        self, lowers: Sequence[float] | Floats, uppers: Sequence[float] | Floats, names: list[str], lines: array[int]
    ) -> tuple[Floats, Floats]:
        lower, upper = np.array(lowers, float), np.array(uppers, float)
        for side, sign in ((lower, -1), (upper, 1)):
            if (at := _first(~(sign * side > -HIGHS_INFINITY))) is not None:
                cause = "is NaN" if math.isnan(side[at]) else f"is {side[at]:g}, which HiGHS would treat as infinite"
                raise self._at(lines[at]).error(f"a bound of {quoted(names[at])} {cause}", _RESCALE)
            if (at := _first((sign * side >= HIGHS_INFINITY) & np.isfinite(side))) is not None:
                self._at(lines[at]).warn(
                    f"the bound {side[at]:g} of {quoted(names[at])}, like any from 1e20 on, is treated as infinite",
                    "leave the bound out, or rescale",
                )
            side[sign * side >= HIGHS_INFINITY] = sign * math.inf
        return lower, upper

    def _in_column_order(self) -> list[Indices]:
        """The row, column, value and line of all entries. Those added in bulk are sorted in place, to save memory."""
        parts = [np.asarray(part) for part in self._bulk]
        if self.entries:
            single = np.array(self.entries, float).reshape(-1, 4).T
            parts = [np.append(part, more.astype(part.dtype)) for part, more in zip(parts, single)]
        position = parts[1] * np.int64(len(self.row_names))
        position += parts[0]
        if (position[1:] < position[:-1]).any():
            order = position.argsort(kind="stable")
            del position
            for part in parts:
                part[:] = part.take(order)
        return parts

    def _matrix(self, names: list[str], reach: Floats) -> tuple[Matrix, Floats]:
        """The matrix, and the factor by which each row was enlarged. `reach` is each variable's largest size."""
        row, column, value, line = self._in_column_order()
        reach[list(self.moving_columns)] = math.inf

        def entry(at: int) -> tuple[Place, str]:
            where = f"of {quoted(names[column[at]])} in {quoted(self.row_names[row[at]])}"
            return self._at(line[at]), f"the coefficient {value[at]:g} {where}"

        if (at := _first((row[1:] == row[:-1]) & (column[1:] == column[:-1]))) is not None:
            place, what = entry(at + 1)
            raise place.error(f"{what} is repeated from line {line[at]}", "remove one, or add them up")
        size = np.abs(value)
        if (at := _first(~(size < HIGHS_LARGE_ENTRY))) is not None:
            place, what = entry(at)
            if math.isnan(value[at]):
                raise place.error(f"{what} is not a number (NaN)", "fill in the missing value")
            raise place.error(f"{what} is too large: HiGHS treats 1e15 and more as infinite", _RESCALE)
        largest = np.zeros(len(self.row_names))
        np.maximum.at(largest, row, size)
        scale = row_factors(largest)
        is_scaled = (scale != 1).any()
        keep = (size * scale[row] if is_scaled else size) > HIGHS_SMALL_ENTRY
        del size
        small = np.flatnonzero(~keep & (value != 0))
        if (at := _first(_matters(np.abs(value[small]), largest[row[small]], reach[column[small]]))) is not None:
            place, what = entry(small[at])
            raise place.error(f"{what} is so small that HiGHS would drop it", f"remove it, or {_RESCALE}")
        if len(small):
            place, what = entry(small[0])
            place.warn(f"{what} is too small to matter and was dropped ({len(small)} in all)", "remove it")
        rows, columns = row[keep].astype(np.intp), column[keep].astype(np.intp)
        values = value[keep] * scale[rows] if is_scaled else value[keep]
        return Matrix((len(self.row_names), len(names)), rows, columns, values), scale


def row_factors(largest: Floats) -> Floats:
    """What to multiply rows by, given their largest coefficients. Powers of 2 are exact.

    Solvers' tolerances are absolute, so a row of small numbers would hold for anything.
    """
    is_small = (largest > HIGHS_SMALL_ENTRY) & (largest < SMALL_ROW)
    _, exponent = np.frexp(np.maximum(largest, HIGHS_SMALL_ENTRY))
    return np.where(is_small, 0.5**exponent, 1.0)


def _matters(size: Floats, largest_in_row: Floats, reach: Floats) -> Mask:
    """Whether dropping each of these small coefficients would change its row."""
    term = size * reach
    # An entry such as sin(π) is a 0 that rounding has missed.
    is_residue = (size / largest_in_row <= CANCELLATION) & (size <= RESIDUE_ENTRY)
    is_residue &= np.isinf(term) | (term <= LP_FEASIBILITY)
    return (term > NEGLIGIBLE_TERM * largest_in_row) & ~is_residue


def _first(holds: Mask) -> int | None:
    return int(holds.argmax()) if holds.any() else None


def _extend(known: array[Any], values: Indices) -> None:
    known.frombytes(values.astype(known.typecode, copy=False).tobytes())


def _check_costs(costs: Floats, constant: float, names: list[str], label: str, place: Place) -> None:
    sizes = np.abs(costs)
    if not abs(constant) < HIGHS_INFINITY:
        raise place.error(f"the constant of objective {quoted(label)} is {constant:g}", "use a number below 1e20")
    if (at := _first(~(sizes < HIGHS_INFINITY) | ((sizes < SMALLEST_COST) & (sizes > 0)))) is not None:
        cause = "is not a number (NaN)" if math.isnan(costs[at]) else "is outside 1e-100 to 1e20, HiGHS's infinite cost"
        raise place.error(f"the cost {costs[at]:g} of {quoted(names[at])} in {quoted(label)} {cause}", _RESCALE)


def _point_out_wide_costs(costs: Floats, feasible: FeasibleSet, label: str, place: Place) -> None:
    """Warns, unless the rows show the same span.

    That is a matter of units, and the oracle scales continuous columns.
    """

    def is_wide(sizes: Floats) -> bool:
        return bool(sizes.any() and sizes.max() > WIDEST_COST_RATIO * sizes[sizes > 0].min())

    if not is_wide(np.abs(costs)):
        return
    units = np.zeros(len(costs))
    np.maximum.at(units, feasible.matrix.column, np.abs(feasible.matrix.value))
    if feasible.integer.all() or is_wide(np.abs(costs) / np.where(units > 0, units, 1)):
        place.warn(
            f"the costs in {quoted(label)} differ by more than a factor of 1e14, so HiGHS may not see the smallest",
            _RESCALE,
        )


class MovingSides:
    """Collects how row sides and bounds move with the parameters, while a ModelBuilder collects the model."""

    def __init__(self, builder: ModelBuilder) -> None:
        self._builder = builder
        self._entries: list[tuple[str, int, int, float]] = []

    def add(self, side: str, at: int, slopes: Mapping[int, float]) -> None:
        """`side` is a field of Shifts, `at` a row or column, and `slopes` is keyed by parameter."""
        self._entries += [(side, at, parameter, slope) for parameter, slope in slopes.items() if slope]
        if not side.startswith("row") and any(slopes.values()):
            self._builder.moving_columns.add(at)

    def shifts(self, model: LinearModel) -> Shifts | None:
        if not self._entries:
            return None
        slopes = dict(zip(Shifts._fields, slopes_of(model, None)))
        for side, at, parameter, slope in self._entries:
            slopes[side][parameter, at] += slope
        scale = self._row_scale()
        for side, dense in slopes.items():
            dense *= np.isfinite(getattr(model.feasible, side)) * (scale if side.startswith("row") else 1)
        return shifts_of(slopes.values())

    def _row_scale(self) -> np.ndarray:
        """The builder enlarges rows of small numbers. What it makes of a side of 1 says by how much."""
        ones = copy.copy(self._builder)
        ones.row_lower = ones.row_upper = array("d", [1.0] * len(ones.row_names))
        with warnings.catch_warnings(action="ignore"):
            return ones.build([]).feasible.row_lower


class CoefficientChanged(InputError):
    """A parameter multiplies a variable in a constraint. Only builds at several values can show that this is a cost."""


def changed_coefficient(parameter: str, variable: str, row: str, place: Place) -> InputError:
    error = place.error(
        f"{parameter} changes the coefficient of {quoted(variable)} in constraint {quoted(row)}",
        "that can be proven only in an equation that defines a cost which nothing but the objective uses; "
        "otherwise hold this number fixed",
    )
    return CoefficientChanged(*error.args)
