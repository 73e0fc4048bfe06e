"""This module reads MPS and MOP files, free or fixed, with every N row an objective as PolySCIP reads them."""

from __future__ import annotations

import io
import math
import re
from collections.abc import Callable
from pathlib import Path

from paramip.base.numerals import quick_real
from paramip.errors import InputError, Place, quoted, suggestion
from paramip.readers.builder import LinearForm, ModelBuilder
from paramip.readers.matrix.words import PLAIN_DECIMAL, Entries, indent, last_line, numbered_lines, read_matrix_text
from paramip.readers.matrix_source import INFINITY, MOST_WARNINGS, MatrixSource
from paramip.readers.objectives import sense_named

_OPENING = ("NAME", "OBJSENSE", "OBJSENS", "OBJSEN", "OBJNAME")
_ROWS = ("ROWS", "LAZYCONS", "USERCUTS", "DELAYEDROWS", "MODELCUTS")
_SECTIONS = (*_OPENING, *_ROWS, "COLUMNS", "RHS", "RANGES", "BOUNDS", "ENDATA")
_REFUSED = ("SOS", "SETS", "QUADOBJ", "QMATRIX", "QSECTION", "QCMATRIX", "CSECTION", "INDICATORS", "GENCONS", "PWLOBJ")
_HEADINGS = frozenset((*_SECTIONS, *_REFUSED))
_MARKERS = frozenset(("'MARKER'", '"MARKER"', "MARKER"))
_BOUNDS_WITH_VALUE = ("UP", "LO", "FX", "LI", "UI", "SC", "SI")
_BOUNDS = (*_BOUNDS_WITH_VALUE, "FR", "MI", "PL", "BV")
_OBJECTIVE = -1  # stands for the number of an N row, which is no constraint
_PLACEHOLDER = "__dummy"  # what PuLP puts in an empty constraint or objective
_NUMBER = re.compile(r"[-+.]*[0-9][-+.0-9eEdD]*|[-+]?inf(?:inity)?", re.IGNORECASE)

_FIXED_FIELDS = (slice(1, 3), slice(4, 12), slice(14, 22), slice(24, 36), slice(39, 47), slice(49, 61))
_CARD = 72  # characters of a line that count in fixed form; what follows is a sequence number
_SECOND_NAME = 12  # in fixed form, a line that starts further right has a blank name, and so repeats the last

_PULP_MAXIMIZES = re.compile(rb"\s*\*SENSE:Maximize\s", re.IGNORECASE)
_NUMBER_OF_PULP_4 = re.compile(rb"\.[0-9]{12}e(?:[0-9]+|-[0-9])\s")  # earlier releases write e+00 and e-03
_BY_GLPK = re.compile(rb"\* Problem:.*\n\* Class: .*\n(?:\*.*\n){3}\* Format: +(?:Fixed|Free) MPS")
_BY_XPRESS = re.compile(rb"\s*\* FICO Xpress")


def read_mps(path: Path) -> MatrixSource:
    data, place = read_matrix_text(path), Place(str(path))
    reader = _Reader(place)
    try:
        return reader.read(data)
    except InputError:
        joined = _with_joined_names(data)  # only names with spaces need the fixed columns
        if joined is None:
            raise
        reader = _Reader(place)
        return reader.read(joined)
    finally:
        reader.warn_of_unused()  # also before an error, which a misspelt name may explain


class _Reader:
    """The reader takes free MPS a line at a time, and hands each line's fields to the method for its section."""

    def __init__(self, place: Place) -> None:
        self.place = place
        self.builder = ModelBuilder(place)
        self.source = MatrixSource(self.builder)
        self.line, self.text = 0, ""  # the number and the text of the line that is being read

        self.section, self.heading_line = "", 0
        self.is_early = True  # no section of the model itself is open
        self.named: set[str] = set()  # which of NAME and OBJNAME have had their name
        self.filled: set[str] = set()  # the sections that have a record
        self.doubts: dict[str, InputError] = {}  # by section, for a comment that may be its only record
        self.set_names: dict[str, str] = {}  # by section

        self.rows: dict[str, int] = {}
        self.row_kinds: list[str] = []
        self.ranked: set[str] = set()  # objectives with a priority, a weight and two tolerances
        self.sides: dict[str, dict[str, float]] = {"RHS": {}, "RANGES": {}}
        self.entries = Entries()
        self.column: int | None = None  # that of the last line
        self.is_integer = False  # the line stands between INTORG and INTEND

        self.bounded: set[int] = set()
        self.with_lower: set[int] = set()
        self.negative: dict[int, str] = {}  # the columns that have been given a negative upper bound
        self.semi_continuous: dict[str, int] = {}  # the line of each
        self.unused: list[tuple[int, str, str]] = []  # line, cause and fix, for columns that only BOUNDS names
        self.short_bound: InputError | None = None  # for a line whose new column is a set, if other lines name one

    def read(self, data: bytes) -> MatrixSource:
        has_more = self._read_lines(data)
        self.warn_of_unused()
        if has_more:
            self._here().warn("what follows ENDATA is ignored", "move ENDATA, or delete the rest")
        if self.section != "ENDATA":
            raise self.place.at(last_line(data)).error(
                "the file ends without ENDATA, so it may be truncated", "copy it again, or add ENDATA if it is whole"
            )
        for section, doubt in self.doubts.items():
            if section not in self.filled:  # `*rhs cap 5` is a comment only if its section has other entries
                raise doubt
        self.entries.hand_to(self.builder)
        self._finish_rows()
        self._finish_columns()
        self._follow_writer(data)
        return self.source

    def _read_lines(self, data: bytes) -> bool:
        """The result says whether a line follows ENDATA, in which case reading has stopped at that line."""
        read_record = self._record_reader()
        for self.line, self.text in numbered_lines(data):
            fields = self.text.split()
            if not fields:
                continue
            if "\0" in self.text:  # from `_with_joined_names`
                fields = [field.replace("\0", " ") for field in fields]
            if (len(fields) <= 2 or self.is_early) and fields[0].upper() in _HEADINGS and self._open(fields):
                read_record = self._record_reader()
                continue
            if fields[0][0] == "*" and not self._is_record(fields):
                continue
            if self.section == "ENDATA":
                return True
            if "$" in self.text and self.section != "NAME":
                fields = self._without_remark(fields)
            self.filled.add(self.section)
            read_record(fields)
        return False

    def _open(self, fields: list[str]) -> bool:
        """A heading starts a section, unless the line is a record whose first name only looks like one."""
        keyword, rest = fields[0].upper(), fields[1:]
        at_margin = not indent(self.text)
        if keyword in _REFUSED:
            takes_rest = at_margin and len(rest) == 1
        elif keyword in _ROWS[1:]:
            takes_rest = len(rest) == 1 and self.section in _ROWS and rest[0].lstrip("-").isdecimal()
        else:
            takes_rest = self.is_early and (at_margin or (keyword == "NAME" and "NAME" not in self.named))
            takes_rest |= keyword.startswith("OBJ") and len(rest) == 1
        if self.section == "ENDATA" or (rest and not takes_rest):
            return False
        self.section, self.heading_line = keyword, self.line
        self.is_early = keyword in _OPENING
        if rest and keyword not in (*_ROWS, *_REFUSED):
            self._setting(rest)
        return True

    def _record_reader(self) -> Callable[[list[str]], None]:
        readers = {"COLUMNS": self._column, "RHS": self._side, "RANGES": self._side, "BOUNDS": self._bound}
        readers |= dict.fromkeys(_ROWS, self._row)
        readers |= dict.fromkeys(_REFUSED, self._refuse)
        return readers.get(self.section, self._setting)

    def _is_record(self, fields: list[str]) -> bool:
        """Strictly, a comment has its * in the first column. People indent them, but a name may start with * too."""
        if self.section not in ("COLUMNS", "RHS", "RANGES") or len(fields) < 2 or not indent(self.text):
            return False
        if fields[0] in self.rows and _NUMBER.fullmatch(fields[1]):
            return True
        if fields[0] == "*" or len(fields) not in (3, 5) or fields[1] not in self.rows:
            return False
        if self.section == "COLUMNS":
            return True
        if not _NUMBER.fullmatch(fields[2]):
            return False
        if fields[0].endswith("*"):  # as Mosel names its sets
            return True
        cause = f"{quoted(fields[0])} may start a comment, or name the {self.section} set"
        fix = "move the * of a comment to column 1, or take it out of the name"
        self.doubts.setdefault(self.section, self._here().error(cause, fix))
        return False

    def _without_remark(self, fields: list[str]) -> list[str]:
        """From the third field on, a $ starts a comment, unless it starts a name that can stand there."""
        columns = self.builder.columns
        for at, word in enumerate(fields[2:7], 2):
            is_row = self.section not in _ROWS and word in self.rows
            is_column = self.section != "COLUMNS" and word in columns
            follows_set = self.section == "BOUNDS" and at == 2 and fields[1] not in columns
            if word[0] == "$" and not (is_row or is_column or follows_set):
                return fields[:at]
        return fields

    def _setting(self, fields: list[str]) -> None:
        is_sense = self.section.startswith("OBJSEN")
        if is_sense and len(fields) == 1 and sense_named(fields[0]):
            self.source.sense = sense_named(fields[0])
        elif self.section in ("NAME", "OBJNAME") and self.section not in self.named:
            self.named.add(self.section)
        else:
            fix = "write MIN or MAX" if is_sense else suggestion(fields[0], _SECTIONS)
            raise self._here().error(f"unexpected line {quoted(' '.join(fields))}", fix)

    def _refuse(self, fields: list[str]) -> None:
        """Only a record is refused, since some writers leave the section there, empty."""
        heading = self.place.at(self.heading_line)
        raise heading.error(f"the {self.section} section is not linear", "reformulate it with binary variables")

    def _row(self, fields: list[str]) -> None:
        kind = fields[0].upper()
        is_ranked = kind == "N" and len(fields) == 6
        if kind not in ("N", "L", "G", "E") or not (len(fields) == 2 or is_ranked):
            fix = "write N, L, G or E, and a name; a name with spaces needs every line in the fixed columns"
            raise self._faulty(fields, "is not a row", fix)
        name = fields[1]
        if name in self.rows:
            raise self._here().error(f"the row name {quoted(name)} is repeated", "rename one")
        if kind == "N":
            self.rows[name] = _OBJECTIVE
            self.source.objectives[name] = LinearForm()
        else:
            self.rows[name] = self.builder.add_row(name, 0, 0, {}, self.line)  # its sides follow in `_finish_rows`
            self.row_kinds.append(kind)
        if is_ranked:
            self.ranked.add(name)
            _, weight, _, _ = (quick_real(field, self.place, self.line) for field in fields[2:])
            if weight < 0:
                self._here().warn(f"the negative weight of {quoted(name)} is ignored", "negate the objective")

    def _column(self, fields: list[str]) -> None:
        count = len(fields)
        if count == 3 and fields[1].upper() in _MARKERS and fields[1] not in self.rows:
            self._marker(fields[2].upper().strip("'\""))
        elif count in (3, 5):
            self.column = self.builder.columns.get(fields[0])
            if self.column is None:
                self.column = self._new_column(fields[0])
            self._entry(self.column, fields[1], fields[2])
            if count == 5:
                self._entry(self.column, fields[3], fields[4])
        elif count in (2, 4) and indent(self.text) >= _SECOND_NAME and self.column is not None:
            for name, number in zip(fields[::2], fields[1::2]):
                self._entry(self.column, name, number)
        else:
            raise self._faulty(fields, "is incomplete", "write COLUMN ROW VALUE [ROW VALUE]")

    def _marker(self, marker: str) -> None:
        if marker not in ("INTORG", "INTEND"):
            raise self._here().error(f"the marker {quoted(marker)} is not supported", "use 'INTORG' and 'INTEND'")
        self.is_integer = marker == "INTORG"

    def _new_column(self, name: str) -> int:
        if name[0] == "*":
            self._here().warn(f"{quoted(name)} is read as a column", "start a comment in column 1")
        upper = 1 if self.is_integer else math.inf  # with no bound at all, an integer column is binary
        return self.builder.add_column(name, 0, upper, self.is_integer, self.line)

    def _entry(self, column: int, name: str, number: str) -> None:
        row = self.rows.get(name)
        if row is None:
            raise self._unknown_row(name)
        value = quick_real(number, self.place, self.line)
        if row != _OBJECTIVE:
            self.entries.add(row, column, value, self.line)
            return
        costs = self.source.objectives[name].coefficients
        if column in costs:
            cause = f"the cost of {quoted(list(self.builder.columns)[column])} in {quoted(name)} is repeated"
            raise self._here().error(cause, "remove one")
        costs[column] = value

    def _side(self, fields: list[str]) -> None:
        if not 2 <= len(fields) <= 5:
            raise self._faulty(fields, "is incomplete", "write [SET] ROW VALUE [ROW VALUE]")
        if len(fields) % 2:
            self._check_set(fields.pop(0))
        sides = self.sides[self.section]
        for name, number in zip(fields[::2], fields[1::2]):
            row = self.rows.get(name)
            if row is None:
                raise self._unknown_row(name)
            value = self._limit(number)
            if name in sides:
                raise self._here().error(f"the {self.section} entry of {quoted(name)} is repeated", "remove one")
            sides[name] = value
            if row != _OBJECTIVE:
                self.builder.row_lines[row] = self.line
            elif self.section == "RANGES":
                self._here().warn(f"the range of the N row {quoted(name)} is ignored", "remove it")

    def _bound(self, fields: list[str]) -> None:
        kind, columns = fields[0].upper(), self.builder.columns
        if kind not in _BOUNDS:
            raise self._here().error(f"unknown bound type {quoted(kind)}", suggestion(kind, _BOUNDS))
        needs_value = kind in _BOUNDS_WITH_VALUE
        if not 2 + needs_value <= len(fields) <= 4:
            raise self._faulty(fields, "is incomplete", "write TYPE [SET] COLUMN VALUE")
        has_set = len(fields) == 4
        if len(fields) == 3 and not needs_value:  # `SET COLUMN`, or `COLUMN VALUE`
            has_set = fields[2] in columns or fields[1] not in columns or not PLAIN_DECIMAL.fullmatch(fields[2])
        if has_set:
            self._check_set(fields[1])
        name, *number = fields[1 + has_set :]
        if name not in columns:
            self._declare(name, fields, has_set)
        if self.short_bound and "BOUNDS" in self.set_names:
            self.unused.clear()
            raise self.short_bound
        self._apply_bound(kind, name, self._limit(number[0]) if number else 0.0)

    def _declare(self, name: str, fields: list[str], has_set: bool) -> None:
        """Some writers name a column that has no entries only under BOUNDS."""
        columns = self.builder.columns
        if not has_set:
            error = self._faulty(fields, "lacks its column or its value", "write TYPE [SET] COLUMN VALUE")
            if fields[-1] in columns:
                raise error
            self.short_bound = self.short_bound or error
        if name != _PLACEHOLDER and len(self.unused) < MOST_WARNINGS:
            cause = f"{quoted(name)} is declared here but used nowhere"
            self.unused.append((self.line, cause, suggestion(name, columns)))
        self.builder.add_column(name, 0, math.inf)

    def _apply_bound(self, kind: str, name: str, value: float) -> None:
        """A later bound overrides an earlier one, except that BV only narrows."""
        builder, column = self.builder, self.builder.columns[name]
        builder.column_lines[column] = self.line
        if column not in self.bounded:
            self.bounded.add(column)
            builder.upper[column] = math.inf  # an integer column is no longer binary by default
        if kind in ("LO", "LI", "FX", "FR", "MI"):
            builder.lower[column] = value if kind in _BOUNDS_WITH_VALUE else -math.inf
            self.with_lower.add(column)
        if kind in ("UP", "UI", "FX", "SC", "SI", "FR", "PL"):
            builder.upper[column] = value if kind in _BOUNDS_WITH_VALUE else math.inf
        if kind == "BV":
            builder.lower[column] = max(builder.lower[column], 0)
            builder.upper[column] = min(builder.upper[column], 1)
            self.with_lower.add(column)
        if kind in ("LI", "UI", "BV", "SI"):
            builder.integer[column] = True
        if kind in ("UP", "UI") and value < 0:
            self.negative[column] = name
        if kind in ("SC", "SI"):
            self.semi_continuous[name] = self.line

    def _check_set(self, name: str) -> None:
        """A section may name several sets of values, but only one is accepted."""
        first = self.set_names.setdefault(self.section, name)
        if name != first:
            cause = f"{self.section} has a second set {quoted(name)} after {quoted(first)}"
            raise self._here().error(f"{cause}, and solvers differ on which counts", "use one set name")

    def _limit(self, number: str) -> float:
        """A side or a bound is infinite from the format's threshold on."""
        value = quick_real(number, self.place, self.line)
        return math.copysign(math.inf, value) if abs(value) >= INFINITY else value

    def warn_of_unused(self) -> None:
        """These warnings wait, as a later line can show that a name was misread."""
        while self.unused:
            line, cause, fix = self.unused.pop(0)
            self.place.at(line).warn(cause, fix)

    def _finish_rows(self) -> None:
        builder, sides, spans = self.builder, self.sides["RHS"], self.sides["RANGES"]
        for row, (name, kind) in enumerate(zip(builder.row_names, self.row_kinds)):
            side = sides.get(name, 0.0)
            span = spans.get(name, 0.0 if kind == "E" else math.inf)
            start = 0.0 if math.isinf(span) else side  # an infinite side and span would cancel to NaN
            if kind == "L" or (kind == "E" and span < 0):
                builder.row_lower[row], builder.row_upper[row] = start - abs(span), side
            else:
                builder.row_lower[row], builder.row_upper[row] = side, start + abs(span)
        for name, form in self.source.objectives.items():
            form.constant = 0.0 - sides.get(name, 0.0)

    def _finish_columns(self) -> None:
        builder = self.builder
        unbounded = sorted(self.negative.keys() - self.with_lower)
        for column in unbounded:
            builder.lower[column] = -math.inf
        for column in unbounded[:MOST_WARNINGS]:
            name = self.negative[column]
            self.place.at(builder.column_lines[column]).warn(
                f"{quoted(name)} has a negative upper bound and no lower one, so it is unbounded below",
                "add an MI or LO bound",
            )
        for name, line in self.semi_continuous.items():
            builder.make_semi_continuous(name, self.place.at(line))

    def _follow_writer(self, data: bytes) -> None:
        """PuLP, GLPK and Xpress each mean something of their own by an N row."""
        source = self.source
        if source.sense is None and _PULP_MAXIMIZES.match(data):
            source.sense = "max"
            if _NUMBER_OF_PULP_4.search(data):  # under the same comment, it writes the costs negated
                for form in source.objectives.values():
                    form.coefficients = {column: 0.0 - cost for column, cost in form.coefficients.items()}
        if _BY_GLPK.match(data):
            for form in source.objectives.values():
                form.constant = 0.0 - form.constant  # GLPK writes the constant, and all others minus it
        if _BY_XPRESS.match(data) and self.ranked:  # its N rows without a priority are no objectives
            for name in [name for name in source.objectives if name not in self.ranked]:
                source.free_rows[name] = source.objectives.pop(name)

    def _here(self) -> Place:
        return self.place.at(self.line)

    def _faulty(self, fields: list[str], fault: str, fix: str) -> InputError:
        return self._here().error(f"{quoted(' '.join(fields))} {fault}", fix)

    def _unknown_row(self, name: str) -> InputError:
        return self._here().error(f"unknown row {quoted(name)}", suggestion(name, self.rows))


def _with_joined_names(data: bytes) -> bytes | None:
    """Each space inside a name becomes NUL, so that the reader of free MPS takes the name as one word.

    In fixed form, the columns of the text tell the fields apart, so that a name may hold spaces.
    The result is None if some line does not keep to the fixed columns, or if no name has a space.
    """
    joined, in_records = io.BytesIO(), False
    for raw in io.BytesIO(data):
        text = raw.decode().rstrip("\n")
        if in_records and text[:1] == " " and len(text.split()) > 1 and text.lstrip()[:2] != "* ":
            card = _joined(text)
            if card is None and not text.lstrip().startswith("*"):
                return None
            raw = raw if card is None else card.encode() + raw[len(text.encode()) :]
        in_records |= text.strip().upper() == "ROWS"
        joined.write(raw)
    return None if joined.getvalue() == data else joined.getvalue()


def _joined(text: str) -> str | None:
    if "'MARKER'" in text.upper():
        return " " + " ".join(text.split()[-3:])
    for field in (_FIXED_FIELDS[2], _FIXED_FIELDS[4]):
        if text[field].startswith("$ "):
            text = text[: field.start]
    card = list(text[:_CARD])
    outside = card.copy()
    for field in _FIXED_FIELDS:
        name = text[field].strip()
        card[field] = text[field].replace(name, name.replace(" ", "\0"), 1)
        outside[field] = " " * len(text[field])
    return None if "".join(outside).strip() else "".join(card)
