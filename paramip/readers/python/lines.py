"""The lines of the user's code."""

from __future__ import annotations

import ast
import inspect
import os
import traceback
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from paramip.errors import Place

Trees = Mapping[str, ast.Module]  # by the name that tracebacks use for the file or cell


class Line(NamedTuple):
    file: str
    number: int

    @property
    def place(self) -> Place:
        return Place(os.path.basename(self.file), self.number)

    def __str__(self) -> str:
        return f"line {self.number} of {os.path.basename(self.file)}"


def running_lines(files: Collection[str]) -> list[Line]:
    frames = traceback.walk_stack(inspect.currentframe())
    return [Line(frame.f_code.co_filename, number) for frame, number in frames if frame.f_code.co_filename in files]


def statements_around(trees: Trees, lines: Sequence[Line], *kinds: type[ast.stmt]) -> list[ast.stmt]:
    """Those of these kinds that hold any of the lines."""
    nodes = ((line, node) for line in lines for node in ast.walk(trees[line.file]) if isinstance(node, kinds))
    return [node for line, node in nodes if node.lineno <= line.number <= (node.end_lineno or 0)]
