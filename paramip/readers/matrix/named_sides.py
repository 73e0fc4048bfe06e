"""`model.params` for a matrix file, whose only named numbers are right-hand sides, bounds and Parameters."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from paramip.errors import quoted, suggestion
from paramip.readers.builder import LinearForm, MovingSides
from paramip.readers.formulas import REST, Formula
from paramip.readers.matrix.ranges import Ranges
from paramip.readers.matrix_source import FormWithProducts, MatrixSource
from paramip.readers.names import matcher
from paramip.readers.objectives import Objective

_ENDINGS = {"lower": "lower", "lb": "lower", "upper": "upper", "ub": "upper", "rhs": ""}


class _Side(NamedTuple):
    is_row: bool
    at: int
    end: str  # lower or upper

    @property
    def field(self) -> str:
        """The side's name in the ModelBuilder, and in Shifts."""
        return f"row_{self.end}" if self.is_row else self.end


class _Named(NamedTuple):
    """The sides that a formula moves, and those in words."""

    formula: Formula
    sides: list[_Side]
    text: str


class MatrixSides:
    """Sets the named sides in the source to their values at λ = 0, and keeps how they move."""

    def __init__(self, source: MatrixSource, formulas: Sequence[Formula], names: Sequence[str]) -> None:
        self._source, self._builder, self._names = source, source.builder, names
        self.moving = MovingSides(source.builder)
        self.locations: list[list[str]] = [[] for _ in names]
        self._ranges, self._column_names = Ranges(source), list(source.builder.columns)
        self._targets = {name for formula in formulas for name, _ in _readings(formula.target)}
        self._followed: dict[str, dict[int, float]] = {}  # the terms of each Parameter of the file that follows ours
        self._rows: defaultdict[str, list[int]] = defaultdict(list)
        for at, name in enumerate(self._builder.row_names):
            self._rows[name].append(at)
        implied = self._rows.keys() | source.declared_parameters.keys()
        named = [self._named(formula) for formula in formulas if not formula.is_implied or formula.target in implied]
        for formula, _, text in named:
            for at in formula.parameters:
                self.locations[at].append(text if formula.text == names[at] else f"{text} = {formula.text}")
        # Where several formulas name one side, the narrowest pattern holds.
        named.sort(key=lambda entry: (not entry.formula.is_implied, -len(entry.sides)))
        for side, formula in {side: entry.formula for entry in named for side in entry.sides}.items():
            self._follow(side, formula)

    def terms(self, objective: Objective) -> list[Objective]:
        """f_1 ... f_{p+1}, with what the file's own Parameters multiply."""
        return _priced_terms(objective, self._names, self._source, self._followed)

    def _follow(self, side: _Side, formula: Formula) -> None:
        values = getattr(self._builder, side.field)
        left = self._source.left_constants.get(side.at, 0.0) if side.is_row else 0.0
        if formula.scaled and not math.isfinite(values[side.at]):
            raise formula.place.error(f"{quoted(formula.target)} has no finite value to be `given`", "give it one")
        terms = formula.terms(values[side.at] + left if formula.scaled else 0)
        name = "" if side.is_row else self._column_names[side.at]
        if declared := self._source.declared_parameters.get(name):
            if declared.multiplies_in:
                raise formula.place.error(
                    f"{quoted(name)} multiplies a variable in the constraint {quoted(declared.multiplies_in)}",
                    "if that constraint only defines a cost, write the cost into the objective itself",
                )
            self._followed[name] = dict(terms)
            if not declared.is_term:  # it is only a price, so its column is left out of the plans
                terms = {}
        values[side.at] = terms.pop(REST, 0.0) - left
        self.moving.add(side.field, side.at, terms)

    def _named(self, formula: Formula) -> _Named:
        readings = _readings(formula.target)
        stem, _ = readings[-1]
        if any(f"{name}.on" in self._builder.columns for name, _ in readings):
            raise formula.place.error(
                f"{quoted(stem)} is semi-continuous, so its bounds are coefficients", "limit it by a constraint"
            )
        for name, end in readings:
            rows, columns = self._members(name, end, formula)
            if rows and columns:
                raise formula.place.error(
                    f"{quoted(name)} names both constraints and variables", "rename one, or use a narrower pattern"
                )
            sides = [side for row in rows for side in self._row_sides(row, end, formula)]
            sides += [side for column in columns for side in self._bounds(column, end, formula)]
            if sides:
                return _Named(formula, sides, _in_words(name, sides, len(rows or columns)))
        raise formula.place.error(
            f"the file has no constraint or variable {quoted(stem)}",
            suggestion(stem, [*self._rows, *self._builder.columns])
            + '; a price is written as in `objective: "cost + price*x"`',
        )

    def _members(self, name: str, end: str, formula: Formula) -> tuple[list[int], list[int]]:
        """The rows and the columns that a name or pattern stands for."""
        columns = self._builder.columns
        if name in self._rows or name in columns:
            return self._rows.get(name, []), [columns[name]] if name in columns else []
        if parts := self._source.find(name):
            return [self._limited(name, parts[0].handle, end, formula)], []
        matches = matcher(name)
        rows = [at for row, places in self._rows.items() if matches(row) for at in places]
        return rows, [at for column, at in columns.items() if matches(column)]

    def _limited(self, name: str, form: LinearForm, end: str, formula: Formula) -> int:
        """An objective or a free row gets a constraint of its own."""
        if not end:
            raise formula.place.error(f"{quoted(name)} is no constraint", f"to limit it, write {name}.upper or .lower")
        if isinstance(form, FormWithProducts):
            raise formula.place.error(
                f"a Parameter multiplies a variable in {quoted(name)}", "write the limit as a constraint in the file"
            )
        row = self._builder.add_row(name, -math.inf, math.inf, form.coefficients)
        self._source.left_constants[row] = form.constant
        self._rows[name].append(row)
        return row

    def _row_sides(self, row: int, end: str, formula: Formula) -> list[_Side]:
        builder, slack = self._builder, self._ranges.slack_of(row)
        if slack is not None and self._column_names[slack] not in self._targets:
            self._ranges.restore(row)
        elif slack is not None and end:
            raise formula.place.error(
                f"{quoted(self._column_names[slack])} is the width of the range {quoted(builder.row_names[row])}",
                "name the range's .lower and .upper, and not its width",
            )
        if end:
            return [_Side(True, self._ranges.row_with(row, end), end)]
        ends = _given_ends(builder.row_names[row], builder.row_lower[row], builder.row_upper[row], formula)
        return [_Side(True, row, end) for end in ends]

    def _bounds(self, column: int, end: str, formula: Formula) -> list[_Side]:
        name, lower, upper = self._column_names[column], self._builder.lower[column], self._builder.upper[column]
        if end and name in self._source.declared_parameters:
            raise formula.place.error(f"{quoted(name)} is a Parameter, so it has one value", f"write {name} alone")
        if lower == 0 and upper != 0:  # the format's default is no number that the user wrote
            lower = -math.inf
        return [_Side(False, column, end) for end in ([end] if end else _given_ends(name, lower, upper, formula))]


def _readings(target: str) -> list[tuple[str, str]]:
    """The name and the end that a key may mean. A name in the file may itself end in `.upper`."""
    stem, _, ending = target.rpartition(".")
    if ending.lower() in _ENDINGS:
        return [(target, ""), (stem, _ENDINGS[ending.lower()])]
    return [(target, "")]


def _given_ends(name: str, lower: float, upper: float, formula: Formula) -> list[str]:
    """Both of an equation or a fixed variable, or else the one that the file gives."""
    if lower == upper:
        return ["lower", "upper"]
    if math.isfinite(lower) == math.isfinite(upper):
        raise formula.place.error(
            f"it is not clear which side of {quoted(name)} is meant",
            f"write {formula.target}.upper or {formula.target}.lower",
        )
    return ["lower" if math.isfinite(lower) else "upper"]


def _in_words(name: str, sides: list[_Side], members: int) -> str:
    ends = {side.end for side in sides}
    of_variable = f"{ends.pop()} bound" if len(ends) == 1 else "value"
    what = "right-hand side" if sides[0].is_row else of_variable
    return f"the {what} of {name}" if members == 1 else f"the {members:,} {what}s of {name}"


def _priced_terms(
    objective: Objective, names: Sequence[str], source: MatrixSource, followed: Mapping[str, Mapping[int, float]]
) -> list[Objective]:
    """The terms f_1 ... f_{p+1} let a file's Parameters, as JuMP's, follow ours where they multiply a variable.

    `followed` gives a file's Parameter as a slope along each of ours, and a constant at REST.
    """
    *terms, rest = objective.terms(names)
    for term in terms:
        for _, part in term.parts:
            if isinstance(part.handle, FormWithProducts) and followed.keys() & part.handle.products:
                raise objective.place.error(
                    f"{quoted(part.name)} holds a parameter, so multiplying it by one is not linear",
                    "multiply variables only",
                )
    parts = {at: list(term.parts) for at, term in enumerate(terms)}
    parts[REST] = []
    for factor, part in rest.parts:
        form = part.handle
        if not isinstance(form, FormWithProducts):
            parts[REST].append((factor, part))
            continue
        parts[REST].append((factor, replace(part, handle=form.rest)))
        for name, multiplied in form.products.items():
            for at, slope in followed.get(name, {REST: source.declared_parameters[name].value}).items():
                parts[at].append((factor * slope, replace(part, handle=multiplied)))
    return [*(replace(term, parts=parts[at]) for at, term in enumerate(terms)), replace(rest, parts=parts[REST])]
