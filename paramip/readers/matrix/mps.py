"""MPS and MOP files, free or fixed, with every N row an objective as PolySCIP reads them."""

from __future__ import annotations

import math
from itertools import islice
from pathlib import Path

from paramip.base import limits
from paramip.base.files import read_text, same_text
from paramip.base.numerals import quick_real
from paramip.errors import InputError, Place, quoted, suggestion
from paramip.readers.builder import LinearForm, ModelBuilder
from paramip.readers.matrix_source import MatrixSource, first_statement
from paramip.readers.objectives import sense_named

_SECTIONS = ("NAME", "OBJSENSE", "OBJSENS", "OBJSEN", "OBJNAME", "ROWS", "LAZYCONS", "USERCUTS", "COLUMNS", "RHS")
_SECTIONS_AFTER = ("RANGES", "BOUNDS", "ENDATA")
_REFUSED = ("SOS", "SETS", "QUADOBJ", "QMATRIX", "QSECTION", "QCMATRIX", "CSECTION", "INDICATORS", "GENCONS", "PWLOBJ")
_WITH_VALUE, _WITHOUT_VALUE = ("UP", "LO", "FX", "LI", "UI", "SC", "SI"), ("FR", "MI", "PL", "BV")
_FIXED_FIELDS = (slice(1, 3), slice(4, 12), slice(14, 22), slice(24, 36), slice(39, 47), slice(49, 61))


def read_mps(path: Path) -> MatrixSource:
    place = Place(str(path))
    lines = same_text(read_text(path, limits.DATA_FILE_BYTES)).split("\n")
    free = _Reader(place, fixed=False)
    try:
        return free.read(lines)
    except InputError as free_error:
        # Only names with spaces need the fixed columns. The form that gets further is the file's own.
        fixed = _Reader(place, fixed=True)
        try:
            return fixed.read(lines)
        except InputError as fixed_error:
            raise (fixed_error if fixed.line > free.line else free_error) from None


class _Reader:
    def __init__(self, place: Place, fixed: bool) -> None:
        self.place, self.fixed, self.line = place, fixed, 0
        self.builder = ModelBuilder(place)
        self.source = MatrixSource(self.builder)
        self.rows: dict[str, tuple[int, str]] = {}
        self.values: dict[str, dict[str, float]] = {"RHS": {}, "RANGES": {}}
        self.set_names: dict[str, str] = {}
        self.in_marker = False
        self.implicitly_binary: set[int] = set()
        self.has_lower: set[int] = set()
        self.semi_continuous: dict[str, Place] = {}

    def read(self, lines: list[str]) -> MatrixSource:
        section = ""
        for self.line, text in enumerate(lines, 1):
            words = text.split()
            if not words or (words[0][0] == "*" and not self._is_column_named_so(text, words, section)):
                continue
            keyword = words[0].upper()
            is_heading = len(words) == 1 or (section in ("", "NAME") and not text[0].isspace())
            if keyword in _REFUSED and (len(words) == 1 or (not text[0].isspace() and len(words) == 2)):
                following = next((line.split() for line in islice(lines, self.line, None) if line.strip()), [])
                if len(following) == 1 and following[0].upper() in _SECTIONS_AFTER:
                    continue  # some writers leave the section there, empty
                raise self._error(f"the {keyword} section is not linear", "reformulate it with binary variables")
            if keyword in (*_SECTIONS, *_SECTIONS_AFTER) and (is_heading or self._is_sense(keyword, words, section)):
                section, words = keyword, words[1:]
                if section == "ENDATA":
                    if ignored := first_statement(lines, self.line, "*"):
                        self.place.at(ignored).warn("what follows ENDATA is ignored", "move ENDATA, or delete the rest")
                    return self._finish()
                if not words:
                    continue
            self._record(
                section, self._fixed_words(text) if self.fixed and len(words) > 1 and section != "NAME" else words
            )
        self.line -= not lines[-1]
        raise self._error(
            "the file ends without ENDATA, so it may be truncated", "copy it again, or add ENDATA if it is whole"
        )

    def _is_column_named_so(self, text: str, words: list[str], section: str) -> bool:
        """Strictly, a comment has its * in the first column. People indent them, but a name may start with * too."""
        if text[0] == "*" or words[0] == "*" or len(words) not in (3, 5):
            return False
        return section == "COLUMNS" and self._is_row(words[1])

    @staticmethod
    def _is_sense(keyword: str, words: list[str], section: str) -> bool:
        return (keyword == "NAME" and not section) or (keyword.startswith("OBJ") and len(words) == 2)

    def _fixed_words(self, text: str) -> list[str]:
        words = [word for field in _FIXED_FIELDS if (word := text[field].strip())]
        if "".join(words).replace(" ", "") != text[:72].replace(" ", "") and "'MARKER'" not in text.upper():
            raise self._error("the fields are not in the fixed columns", "align them, or use names without spaces")
        return text.split()[-3:] if "'MARKER'" in text.upper() else words

    def _record(self, section: str, words: list[str]) -> None:
        if len(words) > 2 and section != "NAME":  # a $ in a later field starts a comment
            for at, word in enumerate(words[2:6], 2):
                if word[0] == "$" and not self._is_row(word) and word not in self.builder.columns:
                    words = words[:at]
                    break
        if section == "COLUMNS":
            self._column(words)
        elif section in ("ROWS", "LAZYCONS", "USERCUTS"):
            self._row(words)
        elif section in self.values:
            self._side(section, words)
        elif section == "BOUNDS":
            self._bound(words)
        elif section.startswith("OBJSEN") and len(words) == 1 and sense_named(words[0]):
            self.source.sense = sense_named(words[0])
        elif section not in ("NAME", "OBJNAME") or self.set_names.setdefault(section, str(self.line)) != str(self.line):
            fix = "write MIN or MAX" if section.startswith("OBJSEN") else suggestion(words[0], _SECTIONS)
            raise self._error(f"unexpected line {quoted(' '.join(words))}", fix)

    def _row(self, words: list[str]) -> None:
        kind = words[0].upper()
        if kind not in ("N", "L", "G", "E") or len(words) not in ((2, 6) if kind == "N" else (2,)):
            raise self._error(f"{quoted(' '.join(words))} is not a row", "write N, L, G or E, and a name")
        name = words[1]
        if self._is_row(name):
            raise self._error(f"the row name {quoted(name)} is repeated", "rename one")
        if kind != "N":
            self.rows[name] = (self.builder.add_row(name, 0, 0, {}, self.line), kind)
            return
        self.source.objectives[name] = LinearForm()
        attributes = [self._number(word) for word in words[2:]]  # priority, weight and two tolerances
        if attributes and attributes[1] < 0:
            self.place.at(self.line).warn(f"the negative weight of {quoted(name)} is ignored", "negate the objective")

    def _column(self, words: list[str]) -> None:
        if len(words) == 3 and words[1].upper().strip("'\"") == "MARKER" and not self._is_row(words[1]):
            marker = words[2].upper().strip("'\"")
            if marker not in ("INTORG", "INTEND"):
                raise self._error(f"the marker {quoted(marker)} is not supported", "use 'INTORG' and 'INTEND'")
            self.in_marker = marker == "INTORG"
            return
        if len(words) not in (3, 5):
            raise self._error(f"{quoted(' '.join(words))} is incomplete", "write COLUMN ROW VALUE [ROW VALUE]")
        column = self.builder.columns.get(words[0])
        if column is None:
            if words[0][0] == "*":
                self.place.at(self.line).warn(f"{quoted(words[0])} is read as a column", "start a comment in column 1")
            column = self.builder.add_column(words[0], 0, math.inf, self.in_marker, self.line)
            if self.in_marker:
                self.implicitly_binary.add(column)
        for name, text in zip(words[1::2], words[2::2]):
            if name in self.rows:
                self.builder.entries += (self.rows[name][0], column, self._number(text), self.line)
            else:
                coefficients = self._objective(name).coefficients
                if column in coefficients:
                    raise self._error(f"the cost of {quoted(words[0])} in {quoted(name)} is repeated", "remove one")
                coefficients[column] = self._number(text)

    def _side(self, section: str, words: list[str]) -> None:
        if not 2 <= len(words) <= 5:
            raise self._error(f"{quoted(' '.join(words))} is incomplete", "write [SET] ROW VALUE [ROW VALUE]")
        if len(words) % 2:
            self._check_set(section, words.pop(0))
        for name, text in zip(words[::2], words[1::2]):
            if name not in self.rows:
                self._objective(name)
                if section == "RANGES":
                    self.place.at(self.line).warn(f"the range of the N row {quoted(name)} is ignored", "remove it")
            if name in self.values[section]:
                raise self._error(f"the {section} entry of {quoted(name)} is repeated", "remove one")
            self.values[section][name] = self._bound_number(text)
            if name in self.rows:
                self.builder.row_lines[self.rows[name][0]] = self.line

    def _bound(self, words: list[str]) -> None:
        kind, columns = words[0].upper(), self.builder.columns
        if kind not in _WITH_VALUE + _WITHOUT_VALUE:
            raise self._error(f"unknown bound type {quoted(kind)}", suggestion(kind, _WITH_VALUE + _WITHOUT_VALUE))
        fields = words[1:]
        if len(fields) == 3 or (len(fields) == 2 and kind in _WITHOUT_VALUE and fields[1] in columns):
            self._check_set("BOUNDS", fields.pop(0))
        if len(fields) not in ((2,) if kind in _WITH_VALUE else (1, 2)):
            raise self._error(f"{quoted(' '.join(words))} is incomplete", "write TYPE [SET] COLUMN VALUE")
        if fields[0] not in columns:
            raise self._error(
                f"unknown column {quoted(fields[0])}, or a missing value, in {quoted(' '.join(words))}",
                suggestion(fields[0], columns),
            )
        self._apply_bound(kind, fields[0], self._bound_number(fields[1]) if fields[1:] else 0)

    def _apply_bound(self, kind: str, name: str, value: float) -> None:
        builder, column, inf = self.builder, self.builder.columns[name], math.inf
        lower = {"LO": value, "LI": value, "FX": value, "FR": -inf, "MI": -inf, "BV": 0}.get(kind)
        upper = {"LO": None, "LI": None, "MI": None, "FR": inf, "PL": inf, "BV": 1}.get(kind, value)
        if kind in ("UP", "UI") and value < 0 and column not in self.has_lower:
            builder.lower[column] = -inf
        if lower is not None:
            builder.lower[column] = lower
            self.has_lower.add(column)
        if upper is not None:
            builder.upper[column] = upper
        if kind in ("SC", "SI"):
            self.semi_continuous[name] = self.place.at(self.line)
        builder.integer[column] |= kind in ("LI", "UI", "BV", "SI")
        builder.column_lines[column] = self.line
        self.implicitly_binary.discard(column)

    def _finish(self) -> MatrixSource:
        builder = self.builder
        for name, column in builder.columns.items():
            if builder.lower[column] < 0 and column not in self.has_lower:
                self.place.at(builder.column_lines[column]).warn(
                    f"{quoted(name)} has a negative upper bound and no lower one, so it is unbounded below",
                    "add an MI or LO bound",
                )
        for column in self.implicitly_binary:
            builder.upper[column] = 1
        for name, (row, kind) in self.rows.items():
            side, span = (
                self.values["RHS"].get(name, 0),
                self.values["RANGES"].get(name, 0 if kind == "E" else math.inf),
            )
            downward = kind == "L" or (kind == "E" and span < 0)
            other = (
                (-math.inf if downward else math.inf)
                if math.isinf(span)
                else side + abs(span) * (-1 if downward else 1)
            )
            builder.row_lower[row], builder.row_upper[row] = (other, side) if downward else (side, other)
        for name, form in self.source.objectives.items():
            form.constant = -self.values["RHS"].get(name, 0)
        for name, place in self.semi_continuous.items():
            builder.make_semi_continuous(name, place)
        return self.source

    def _is_row(self, name: str) -> bool:
        return name in self.rows or name in self.source.objectives

    def _objective(self, name: str) -> LinearForm:
        if name not in self.source.objectives:
            raise self._error(f"unknown row {quoted(name)}", suggestion(name, [*self.source.objectives, *self.rows]))
        return self.source.objectives[name]

    def _check_set(self, section: str, name: str) -> None:
        first = self.set_names.setdefault(section, name)
        if name != first:
            raise self._error(
                f"{section} has a second set {quoted(name)} after {quoted(first)}, and solvers differ on which counts",
                "use one set name",
            )

    def _number(self, text: str) -> float:
        return quick_real(text, self.place, self.line)

    def _bound_number(self, text: str) -> float:
        number = self._number(text)
        return math.copysign(math.inf, number) if abs(number) >= 1e30 else number  # the format's infinity

    def _error(self, cause: str, fix: str) -> InputError:
        return self.place.at(self.line).error(cause, fix)
