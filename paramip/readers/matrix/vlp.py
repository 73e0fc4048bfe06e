"""The VLP format of Bensolve and inner."""

from __future__ import annotations

import math
from fractions import Fraction
from pathlib import Path

from paramip.base import limits
from paramip.base.files import read_text
from paramip.base.numerals import exact, quick_real, real
from paramip.errors import Place, quoted
from paramip.readers.builder import LinearForm, ModelBuilder
from paramip.readers.matrix_source import MatrixSource, first_statement
from paramip.readers.model_file import parameter_set
from paramip.readers.objectives import sense_named

_HEADER = "p vlp min|max ROWS COLUMNS ENTRIES OBJECTIVES ENTRIES [cone|dualcone GENERATORS ENTRIES]"
_BOUND_VALUES = {"f": 0, "l": 1, "u": 1, "s": 1, "d": 2}


def read_vlp(path: Path) -> MatrixSource:
    place = Place(str(path))
    lines = read_text(path, limits.DATA_FILE_BYTES).lower().split("\n")
    reader = None
    for number, line in enumerate(lines, 1):
        words = line.split()
        if not words or words[0][0] == "c":
            continue
        if reader is None:
            reader = _Reader(words, place.at(number))
        elif words[0] in ("e", "end"):
            if ignored := first_statement(lines, number, "c"):
                place.at(ignored).warn("what follows the `e` line is ignored", "move it down, or delete the rest")
            return reader.finish()
        else:
            reader.read(words, number)
    if reader is None:
        raise place.error("the file has no problem line", f"start with `{_HEADER}`")
    raise place.at(len(lines) - (not lines[-1])).error(
        "the file ends without its `e` line, so it may be truncated", "copy it again, or add `e` if it is whole"
    )


class _Reader:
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
        self.entries: list[float] = []

    def read(self, words: list[str], line: int) -> None:
        kind = words[0]
        if kind == "a":
            row, column = self._indices(words, self.rows, self.columns, line)
            self.entries += (row, column, quick_real(words[3], self.place, line), line)
        elif kind == "o":
            objective, column = self._indices(words, len(self.forms), self.columns, line)
            self._check_new(column in self.forms[objective].coefficients, words[:3], line)
            self.forms[objective].coefficients[column] = quick_real(words[3], self.place, line)
        elif kind in self.bounds:
            self._bound(words, line)
        elif kind == "k" and self.cone_kind:
            if len(words) != 4 or words[2] != "0":  # generator 0 is the normalising vector
                key = self._indices(words, len(self.forms), self.generators, line)
                self._check_new(key in self.cone, words[:3], line)
                self.cone[key] = exact(words[3], self.place.at(line))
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
        count, here = self.rows if words[0] == "i" else self.columns, self.place.at(line)
        index = int(words[1]) - 1 if len(words) > 2 and words[1].isdecimal() and len(words[1]) < 19 else -1
        if not 0 <= index < count or _BOUND_VALUES.get(words[2]) != len(words) - 3:
            raise here.error(
                f"{quoted(' '.join(words))} is not a bound",
                f"write `{words[0]} INDEX f`, `l LOW`, `u HIGH`, `d LOW HIGH` or `s VALUE`, with INDEX up to {count}",
            )
        self._check_new(index in self.bounds[words[0]], words[:2], line)
        values = [real(word, here) for word in words[3:]]
        lower = values[0] if words[2] in "lds" else -math.inf
        upper = values[-1] if words[2] in "uds" else math.inf
        self.bounds[words[0]][index] = (lower, upper, line)

    def _check_new(self, seen: bool, words: list[str], line: int) -> None:
        if seen:
            raise self.place.at(line).error(f"{quoted(' '.join(words))} is repeated", "remove one of the two lines")

    def finish(self) -> MatrixSource:
        builder = ModelBuilder(self.place)
        # Rows and columns past the last one mentioned are free or fixed at 0, whatever the header counts.
        used_columns = (*self.bounds["j"], *self.entries[1::4], *(j for f in self.forms for j in f.coefficients))
        for column in range(int(max(used_columns, default=0)) + 1):
            lower, upper, line = self.bounds["j"].get(column, (0, 0, 0))
            builder.add_column(f"x{column + 1}", lower, upper, line=line)
        for row in range(int(max((*self.bounds["i"], *self.entries[::4]), default=-1)) + 1):
            lower, upper, line = self.bounds["i"].get(row, (-math.inf, math.inf, 0))
            builder.add_row(f"row{row + 1}", lower, upper, {}, line)
        builder.entries = self.entries
        source = MatrixSource(builder, {f"f{at}": form for at, form in enumerate(self.forms, 1)}, self.sense)
        if self.cone_kind:
            count = len(self.forms)
            vectors = [tuple(self.cone.get((i, j), Fraction(0)) for i in range(count)) for j in range(self.generators)]
            if not any(self.cone.values()):
                raise self.place.error("the cone has no generator", "add `k I J VALUE` lines, or remove the cone")
            read = parameter_set.dual_of_cone if self.cone_kind == "cone" else parameter_set.cone_spanned_by
            source.parameters = read(vectors, count, self.place)
        return source
