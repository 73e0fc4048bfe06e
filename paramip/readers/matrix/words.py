"""The readers of LP, MPS and VLP files share these helpers for a file's lines and its coefficients."""

from __future__ import annotations

import io
import re
from array import array
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from paramip.base import limits
from paramip.base.files import read_utf8, same_text
from paramip.base.numerals import plain_signs
from paramip.readers.builder import ModelBuilder

PLAIN_DECIMAL = re.compile(r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)")  # one without an exponent


def read_matrix_text(path: Path, *, typographic: bool = False) -> bytes:
    """The text is UTF-8 in which all white space is ASCII. With `typographic`, so are signs and relations."""
    data = read_utf8(path, limits.DATA_FILE_BYTES)
    if data.isascii():
        return data
    text = re.sub(r"[^\S\x00-\x7f]", " ", same_text(data.decode()))
    return (plain_signs(text) if typographic else text).encode()


def numbered_lines(data: bytes) -> Iterator[tuple[int, str]]:
    """The lines are decoded as they are needed, so that a large file is not held twice."""
    return enumerate(io.TextIOWrapper(io.BytesIO(data), "utf-8", newline="\n"), 1)


def last_line(data: bytes) -> int:
    return data.count(b"\n") + (not data.endswith(b"\n") and bool(data))


def indent(text: str) -> int:
    return len(text) - len(text.lstrip())


class Entries:
    """Arrays collect the coefficients of a matrix, as a list would take several times the memory."""

    def __init__(self) -> None:
        self._rows, self._columns, self._lines = array("i"), array("i"), array("i")
        self._values = array("d")

    def add(self, row: int, column: int, value: float, line: int) -> None:
        self._rows.append(row)
        self._columns.append(column)
        self._values.append(value)
        self._lines.append(line)

    def hand_to(self, builder: ModelBuilder) -> None:
        builder.add_entries(*map(np.asarray, (self._rows, self._columns, self._values, self._lines)))
