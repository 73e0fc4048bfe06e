"""The VLP format of Bensolve and inner."""

from __future__ import annotations

import math
from fractions import Fraction
from pathlib import Path

from paramip.base import limits
from paramip.base.numerals import exact, quick_real
from paramip.errors import InputError, Place, quoted
from paramip.readers import parameter_set
from paramip.readers.builder import LinearForm, ModelBuilder
from paramip.readers.matrix.words import PLAIN_DECIMAL, Entries, last_line, numbered_lines, read_matrix_text
from paramip.readers.matrix_source import MatrixSource
from paramip.readers.objectives import sense_named

_HEADER = "p vlp min|max ROWS COLUMNS ENTRIES OBJECTIVES ENTRIES [cone|dualcone GENERATORS ENTRIES]"
_BOUND_VALUES = {"f": 0, "l": 1, "u": 1, "s": 1, "d": 2}  # how many numbers each type of bound takes


def read_vlp(path: Path) -> MatrixSource:
    place = Place(str(path))
    data, reader, has_ended = read_matrix_text(path), None, False
    for line, text in numbered_lines(data):
        words = text.split()
        if not words or words[0][0] in "cC":  # a comment
            continue
        if reader is None:
            reader = _Reader(text.lower().split(), place.at(line))
        elif has_ended:
            place.at(line).warn("what follows the `e` line is ignored", "move it down, or delete the rest")
            break
        elif words[0] in ("a", "A"):
            reader.read_entry(words, line)
        elif words[0].lower() in ("e", "end"):
            has_ended = True
        else:
            reader.read_other(text.lower().split(), line)
    if reader is None:
        raise place.error("the file has no problem line", f"start with `{_HEADER}`")
    if not has_ended:
        raise place.at(last_line(data)).error(
            "the file ends without its `e` line, so it may be truncated", "copy it again, or add `e` if it is whole"
        )
    return reader.finish()


class _Reader:
    """The reader collects the lines that follow the problem line."""

    def __init__(self, header: list[str], place: Place) -> None:
        self.place = place
        has_cone = len(header) == 11 and header[8] in ("cone", "dualcone")
        self.sense = sense_named(header[2]) if len(header) == 8 or has_cone else None
        counts = header[3:8] + header[9:]
        if header[:2] != ["p", "vlp"] or self.sense is None or not all(map(str.isdecimal, counts)):
            raise place.error(f"{quoted(' '.join(header))} is not a VLP problem line", f"write `{_HEADER}`")
        # The counts of entries are often wrong, so they are not used.
        self.rows, self.columns, objectives, self.generators = (
            int(word) if len(word) < 19 else 10**19
            for word in (*header[3:5], header[6], header[9] if has_cone else "0")
        )
        if max(self.rows, self.columns) > limits.ROWS_OR_COLUMNS or self.generators > limits.PARAMETER_ROWS:
            raise place.error(
                f"the header is past the limit of {limits.ROWS_OR_COLUMNS} rows or columns, "
                f"or {limits.PARAMETER_ROWS} generators",
                "correct the counts",
            )
        parameter_set.check_count(objectives, place)
        self.cone_kind = header[8] if has_cone else None
        self.forms = [LinearForm() for _ in range(objectives)]
        self.cone: dict[tuple[int, int], Fraction] = {}
        self.bounds: dict[str, dict[int, tuple[float, float, int]]] = {"i": {}, "j": {}}
        self.builder = ModelBuilder(place)
        self.entries = Entries()
        self.last_row, self.last_column = -1, 0  # the highest that an `a` line names

    def read_entry(self, words: list[str], line: int) -> None:
        try:
            row, column = self._indices(words, self.rows, self.columns, line)
        except InputError:  # an index may be written as 2.0
            indices = [float(word) if PLAIN_DECIMAL.fullmatch(word) else 0.0 for word in words[1:3]]
            fits = (index.is_integer() and 0 < index <= most for index, most in zip(indices, (self.rows, self.columns)))
            if len(words) != 4 or not all(fits):
                raise
            row, column = (int(index) - 1 for index in indices)
        self.entries.add(row, column, quick_real(words[3], self.place, line), line)
        if row > self.last_row:
            self.last_row = row
        if column > self.last_column:
            self.last_column = column

    def read_other(self, words: list[str], line: int) -> None:
        kind = words[0]
        if kind == "o":
            objective, column = self._indices(words, len(self.forms), self.columns, line)
            self._check_new(column in self.forms[objective].coefficients, words[:3], line)
            self.forms[objective].coefficients[column] = quick_real(words[3], self.place, line)
        elif kind in self.bounds:
            self._bound(words, line)
        elif kind == "k" and self.cone_kind:
            if len(words) != 4 or words[2] != "0":  # generator 0 is the normalising vector
                entry = self._indices(words, len(self.forms), self.generators, line)
                self._check_new(entry in self.cone, words[:3], line)
                self.cone[entry] = exact(words[3], self.place.at(line))
        elif kind != "k" or words[2:3] != ["0"]:
            raise self.place.at(line).error(
                f"unexpected line {quoted(' '.join(words))}",
                "lines start with a, o, i, j, c or e, or with k if the problem line names a cone",
            )

    def _indices(self, words: list[str], rows: int, columns: int, line: int) -> tuple[int, int]:
        try:
            row, column = int(words[1]), int(words[2])
            if len(words) == 4 and 0 < row <= rows and 0 < column <= columns:
                return row - 1, column - 1
        except (ValueError, IndexError):
            pass
        raise self.place.at(line).error(
            f"{quoted(' '.join(words))} is incomplete or has an index out of range",
            f"write `{words[0]} I J VALUE`, with I from 1 to {rows} and J from 1 to {columns}",
        )

    def _bound(self, words: list[str], line: int) -> None:
        count = self.rows if words[0] == "i" else self.columns
        index = int(words[1]) - 1 if len(words) > 2 and words[1].isdecimal() and len(words[1]) < 19 else -1
        if not 0 <= index < count or _BOUND_VALUES.get(words[2]) != len(words) - 3:
            raise self.place.at(line).error(
                f"{quoted(' '.join(words))} is not a bound",
                f"write `{words[0]} INDEX f`, `l LOW`, `u HIGH`, `d LOW HIGH` or `s VALUE`, with INDEX up to {count}",
            )
        self._check_new(index in self.bounds[words[0]], words[:2], line)
        values = [quick_real(word, self.place, line) for word in words[3:]]
        lower = values[0] if words[2] in "lds" else -math.inf
        upper = values[-1] if words[2] in "uds" else math.inf
        self.bounds[words[0]][index] = (lower, upper, line)

    def _check_new(self, seen: bool, words: list[str], line: int) -> None:
        if seen:
            raise self.place.at(line).error(f"{quoted(' '.join(words))} is repeated", "remove one of the two lines")

    def finish(self) -> MatrixSource:
        builder = self.builder
        self.entries.hand_to(builder)
        # Rows and columns past the last one mentioned are free or fixed at 0, whatever the header counts.
        used_columns = (*self.bounds["j"], self.last_column, *(j for f in self.forms for j in f.coefficients))
        for column in range(max(used_columns) + 1):
            lower, upper, line = self.bounds["j"].get(column, (0, 0, 0))
            builder.add_column(f"x{column + 1}", lower, upper, line=line)
        for row in range(max((*self.bounds["i"], self.last_row)) + 1):
            lower, upper, line = self.bounds["i"].get(row, (-math.inf, math.inf, 0))
            builder.add_row(f"row{row + 1}", lower, upper, {}, line)
        source = MatrixSource(builder, {f"f{at}": form for at, form in enumerate(self.forms, 1)}, self.sense)
        if self.cone_kind:
            count = len(self.forms)
            vectors = [tuple(self.cone.get((i, j), Fraction(0)) for i in range(count)) for j in range(self.generators)]
            if not any(self.cone.values()):
                raise self.place.error("the cone has no generator", "add `k I J VALUE` lines, or remove the cone")
            read = parameter_set.dual_of_cone if self.cone_kind == "cone" else parameter_set.cone_spanned_by
            source.parameters = read(vectors, count, self.place)
        return source
