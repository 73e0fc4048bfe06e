"""`model.params` for a matrix file, whose only named numbers are right-hand sides and bounds."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from paramip.errors import quoted, suggestion
from paramip.readers.matrix_source import MatrixSource
from paramip.readers.names import matcher
from paramip.readers.pricing.formulas import REST, Formula
from paramip.readers.pricing.sides import MovingSides

_ENDINGS = {"lower": "lower", "lb": "lower", "upper": "upper", "ub": "upper", "rhs": ""}


class _Side(NamedTuple):
    field: str  # of the ModelBuilder, and of Shifts
    at: int


class MatrixSides:
    """Sets the named sides in the source to their values at 0, and keeps how they move."""

    def __init__(self, source: MatrixSource, formulas: Sequence[Formula], names: Sequence[str]) -> None:
        self._source, self._builder = source, source.builder
        self.moving = MovingSides(source.builder)
        self.homes: list[list[str]] = [[] for _ in names]
        self._rows: defaultdict[str, list[int]] = defaultdict(list)
        for at, name in enumerate(self._builder.row_names):
            self._rows[name].append(at)
        named = [(f, *self._named(f)) for f in formulas if not f.is_implied or f.target in self._rows]
        for formula, _, text in named:
            for at in formula.parameters:
                self.homes[at].append(text if formula.text == names[at] else f"{text} = {formula.text}")
        narrowest_last = sorted(named, key=lambda entry: (not entry[0].is_implied, -len(entry[1])))
        for side, formula in {side: formula for formula, sides, _ in narrowest_last for side in sides}.items():
            self._follow(side, formula)

    def _follow(self, side: _Side, formula: Formula) -> None:
        values = getattr(self._builder, side.field)
        if formula.scaled and not math.isfinite(values[side.at]):
            raise formula.place.error(f"{quoted(formula.target)} has no finite value to be `given`", "give it one")
        terms = formula.terms(values[side.at] if formula.scaled else 0)
        values[side.at] = terms.pop(REST, 0.0)
        self.moving.add(side.field, side.at, terms)

    def _named(self, formula: Formula) -> tuple[list[_Side], str]:
        """The sides that a formula means, and those in words."""
        stem, _, ending = formula.target.rpartition(".")
        readings = [(formula.target, "")] + ([(stem, _ENDINGS[ending.lower()])] if ending.lower() in _ENDINGS else [])
        if any(f"{name}.on" in self._builder.columns for name, _ in readings):
            raise formula.place.error(
                f"{quoted(readings[-1][0])} is semi-continuous, so its bounds are coefficients",
                "limit it by a constraint",
            )
        for name, which in readings:
            rows, columns = self._members(name, which, formula)
            if rows and columns:
                raise formula.place.error(
                    f"{quoted(name)} names both constraints and variables", "rename one, or use a narrower pattern"
                )
            kind, members = ("row_", rows) if rows else ("", columns)
            sides = [_Side(kind + end, at) for at in members for end in self._ends(kind, at, which, formula)]
            if sides:
                ends = {side.field.removeprefix("row_") for side in sides}
                what = "right-hand side" if rows else f"{ends.pop()} bound" if len(ends) == 1 else "value"
                return sides, f"the {what} of {name}" if len(
                    members
                ) == 1 else f"the {len(members):,} {what}s of {name}"
        raise formula.place.error(
            f"the file has no constraint or variable {quoted(readings[-1][0])}",
            suggestion(readings[-1][0], [*self._rows, *self._builder.columns])
            + '; a price is written as in `objective: "cost + price*x"`',
        )

    def _members(self, name: str, which: str, formula: Formula) -> tuple[list[int], list[int]]:
        columns = self._builder.columns
        if name in self._rows or name in columns:
            return self._rows.get(name, []), [columns[name]] if name in columns else []
        if parts := self._source.find(name):
            return [self._limited(name, parts[0].handle, which, formula)], []
        matches = matcher(name)
        rows = [at for row, places in self._rows.items() if matches(row) for at in places]
        return rows, [at for column, at in columns.items() if matches(column)]

    def _limited(self, name: str, form: object, which: str, formula: Formula) -> int:
        """An objective or a free row gets a constraint of its own."""
        coefficients, constant = form.coefficients, form.constant  # type: ignore[attr-defined]
        if not which or constant:
            raise formula.place.error(
                f"{quoted(name)} is no constraint" + (", and has a constant" if which else ""),
                "write the limit as a constraint in the file"
                if which
                else f"to limit it, write {name}.upper or .lower",
            )
        self._rows[name].append(self._builder.add_row(name, -math.inf, math.inf, coefficients))
        return self._rows[name][0]

    def _ends(self, kind: str, at: int, which: str, formula: Formula) -> list[str]:
        """Without `which`: both of an equation or a fixed variable, or else the one that the file gives."""
        lower, upper = (getattr(self._builder, kind + end)[at] for end in ("lower", "upper"))
        if which or lower == upper:
            return [which] if which else ["lower", "upper"]
        given = [end for end, value in (("lower", lower), ("upper", upper)) if math.isfinite(value)]
        if not kind and lower == 0:  # the format's default
            given.remove("lower")
        if len(given) != 1:
            name = self._builder.row_names[at] if kind else list(self._builder.columns)[at]
            raise formula.place.error(
                f"it is not clear which side of {quoted(name)} is meant",
                f"write {formula.target}.upper or {formula.target}.lower",
            )
        return given
