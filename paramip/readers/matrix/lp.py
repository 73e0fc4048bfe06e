"""The LP format of CPLEX and Gurobi, with their `multi-objectives` section."""

from __future__ import annotations

import math
import re
from pathlib import Path

from paramip.base import limits
from paramip.base.files import read_text, same_text
from paramip.base.numerals import infinity, plain_signs, quick_real
from paramip.errors import InputError, Place, quoted, suggestion
from paramip.readers.builder import LinearForm, ModelBuilder
from paramip.readers.matrix.lp_sections import Token, sections
from paramip.readers.matrix_source import MatrixSource

_ATTRIBUTES = ("priority", "weight", "abstol", "reltol")
_MOST_WARNINGS = 10  # about names and bounds, which a program that wrote the file repeats by the thousand


def read_lp(path: Path) -> MatrixSource:
    place = Place(str(path))
    text = plain_signs(same_text(read_text(path, limits.DATA_FILE_BYTES)))
    reader = _Reader(place)
    for section in sections(text.split("\n"), reader.builder.columns, place):
        reader.read_section(*section)
    return reader.finish()


class _Reader:
    def __init__(self, place: Place) -> None:
        self.place = place
        self.builder = ModelBuilder(place)
        self.source = MatrixSource(self.builder)
        self.tokens: list[Token] = []
        self.at = 0
        self.binary: list[int] = []
        self.semi_continuous: dict[str, Place] = {}
        self.row_names: set[str] = set()
        self.warned_of_strict = False
        self.warnings = 0

    def read_section(self, heading: re.Match[str] | None, tokens: list[Token], end_line: int) -> None:
        self.tokens, self.at = [*tokens, *[("end", "", tokens[-1][2] if tokens else end_line)] * 3], 0
        if heading is None:
            if self._text().startswith(("/", "*")) or self._at_label():
                raise self._here().error(
                    "this is not the LP format of CPLEX and Gurobi, which starts with `Minimize` or `Maximize` alone",
                    "leave out the colon; from lp_solve, write an MPS file with -wfmps",
                )
            if tokens:
                raise self._unexpected("`Minimize` or `Maximize`")
            return
        if heading["objective"]:
            self.source.sense = "min" if heading["sense"].lower() == "min" else "max"
        while self._kind() != "end":
            if heading["objective"]:
                self._objective(several=bool(heading["multi"]))
            elif heading["rows"]:
                self._constraint()
            elif heading["bounds"]:
                self._bound()
            else:
                self._declaration(heading)

    def finish(self) -> MatrixSource:
        builder = self.builder
        for column in self.binary:
            builder.lower[column], builder.upper[column] = max(builder.lower[column], 0), min(builder.upper[column], 1)
        for name, place in self.semi_continuous.items():
            builder.make_semi_continuous(name, place)
        return self.source

    def _objective(self, several: bool) -> None:
        objectives = self.source.objectives
        if objectives and not (several and self._at_label()):
            raise self._unexpected("+, - or `Subject To`" if several else "+ or - (or `Minimize multi-objectives`)")
        name = self._label() or f"obj{len(objectives) + 1}"
        if name in objectives:
            raise self._here().error(f"the objective name {quoted(name)} is repeated", "rename one")
        while self._text().lower() in _ATTRIBUTES and self._text(1) == "=":
            attribute, here = self._text().lower(), self._here()
            self.at += 2
            if self._signed_number() < 0 and attribute == "weight":
                here.warn(f"the negative weight of {quoted(name)} is ignored", "negate the objective")
        objectives[name] = self._sum()

    def _constraint(self) -> None:
        here = self._here()
        name = self._label()
        if name in self.row_names:
            self._warn(here, f"the constraint name {quoted(name)} is repeated; both constraints count", "rename one")
        if name:
            self.row_names.add(name)
        sides = [-math.inf, math.inf]
        is_ranged = self._leading_side(sides)
        form = self._sum()
        if not is_ranged or self._kind() == "relation":
            _narrow(sides, self._relation(), self._signed_number())
        # Otherwise `x >= 2 y` would be read as `x >= 2`, and `y` as the start of the next row.
        if self._kind() != "end" and self._line() == self._line(-1) and not self._at_label():
            raise self._unexpected("a new line, since a constraint ends with a number")
        lower, upper = (side - form.constant for side in sides)
        self.builder.add_row(
            name or f"R{len(self.builder.row_names) + 1}", lower, upper, form.coefficients, here.line or 0
        )

    def _bound(self) -> None:
        sides = [math.nan, math.nan]
        has_leading = self._leading_side(sides)
        line, column = self._line(), self._known_variable()
        if self._text().lower() == "free" and not has_leading:
            if self.builder.upper[column] < math.inf:  # CBC writes this for "no lower bound"; solvers differ on it
                self._warn(self._here(), "`free` leaves the upper bound given earlier", "write -inf <= x <= BOUND")
            self.at += 1
            sides[0] = -math.inf
        elif not has_leading or self._kind() == "relation":
            _narrow(sides, self._relation(), self._signed_number())
        for known, side in zip((self.builder.lower, self.builder.upper), sides):
            if not math.isnan(side):
                known[column] = side
        self.builder.column_lines[column] = line

    def _declaration(self, heading: re.Match[str]) -> None:
        name, here = self._text(), self._here()
        column = self._known_variable()
        if heading["semi"]:
            self.semi_continuous[name] = here
        else:
            self.builder.integer[column] = True
        if heading["binary"]:
            self.binary.append(column)

    def _leading_side(self, sides: list[float]) -> bool:
        """Read `NUMBER RELATION` if that comes next."""
        ahead = self._text() in ("+", "-")
        is_number = self._kind(ahead) == "number" or infinity(self._text(ahead)) is not None
        if not is_number or self._kind(ahead + 1) != "relation":
            return False
        value = self._signed_number()
        _narrow(sides, {"<": ">", ">": "<", "=": "="}[self._relation()], value)
        return True

    def _sum(self) -> LinearForm:
        form, first = LinearForm(), True
        while True:
            factor, signed = 1.0, False
            while (text := self._text()) in ("+", "-"):
                factor, signed = -factor if text == "-" else factor, True
                self.at += 1
            starts_term = self._kind() in ("number", "name") and not self._at_label()
            if not signed and not (first and starts_term):
                return form
            first = False
            if self._kind() == "number":
                factor *= quick_real(self._text(), self.place, self._line())
                self.at += 1 + (self._text(1) == "*")
                if self._kind() != "name" or self._at_label():
                    form.constant += factor
                    continue
            column = self._variable()
            form.coefficients[column] = form.coefficients.get(column, 0.0) + factor

    def _variable(self) -> int:
        kind, name, line = self.tokens[self.at]
        if kind != "name":
            raise self._unexpected("a variable")
        self.at += 1
        column = self.builder.columns.get(name)
        if column is None:
            _check_name(name, self.place, line)
            column = self.builder.add_column(name, 0, math.inf, line=line)
        return column

    def _known_variable(self) -> int:
        name, columns = self._text(), self.builder.columns
        if self._kind() == "name" and name not in columns:
            fix = suggestion(name, columns) if self.warnings < _MOST_WARNINGS else ""
            self._warn(self._here(), f"{quoted(name)} is declared here but used nowhere", fix)
        return self._variable()

    def _signed_number(self) -> float:
        sign = -1 if self._text() == "-" else 1
        self.at += self._text() in ("+", "-")
        if self._kind() != "number" and infinity(self._text()) is None:
            raise self._unexpected("a number")
        number = quick_real(self._text(), self.place, self._line())
        self.at += 1
        return sign * (math.inf if number >= 1e30 else number)  # the format's infinity

    def _relation(self) -> str:
        text = self._text()
        if self._kind() != "relation":
            raise self._unexpected("+, -, <=, >= or =")
        if text in "<>" and not self.warned_of_strict:
            self.warned_of_strict = True
            self._here().warn(f"the LP format reads a strict {text} as {text}=", f"write {text}=")
        self.at += 1
        return text.strip("=") or "="

    def _at_label(self) -> bool:
        return self.tokens[self.at + 1][1] == ":"

    def _label(self) -> str | None:
        if not self._at_label():
            return None
        self.at += 2
        return self._text(-2)

    def _kind(self, ahead: int = 0) -> str:
        return self.tokens[self.at + ahead][0]

    def _text(self, ahead: int = 0) -> str:
        return self.tokens[self.at + ahead][1]

    def _line(self, ahead: int = 0) -> int:
        return self.tokens[self.at + ahead][2]

    def _here(self) -> Place:
        return self.place.at(self._line())

    def _warn(self, place: Place, cause: str, fix: str) -> None:
        self.warnings += 1
        if self.warnings <= _MOST_WARNINGS:
            place.warn(cause, fix)

    def _unexpected(self, wanted: str) -> InputError:
        text = self._text()
        if text in ("[", "^", "*", "->"):
            kind = "an indicator constraint" if text == "->" else "a quadratic term"
            return self._here().error(f"{kind} is not linear", "reformulate it, or use a Pyomo model and --solver")
        if self._kind() == "number":
            quick_real(text, self.place, self._line())  # names a decimal comma as such
        found = quoted(text) if text else "the end of the section"
        return self._here().error(f"expected {wanted}, found {found}", "correct the line")


def _check_name(name: str, place: Place, line: int) -> None:
    """The format allows ( ) / and ; in names, so algebra that it does not know would pass for new variables."""
    if name.lower() in ("nan", "inf", "infinity") or name[0] in "./":
        raise place.at(line).error(f"{quoted(name)} is not a finite number or a name", "write a decimal")
    if name.count("(") != name.count(")") or name[-1] == ";":
        raise place.at(line).error(
            f"{quoted(name)} would be read as one name: the LP format has no brackets around sums, and no semicolons",
            "write each term as a number and a name, with no + - or space inside the name",
        )
    if re.fullmatch(r"\w+/[0-9.]+", name):
        place.at(line).warn(f"{quoted(name)} is read as one name, not as a division", "write a factor before the name")


def _narrow(sides: list[float], relation: str, value: float) -> None:
    if relation in "=>":
        sides[0] = max(value, sides[0])
    if relation in "=<":
        sides[1] = min(value, sides[1])
