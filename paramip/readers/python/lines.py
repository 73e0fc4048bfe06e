"""The lines of the user's code."""

from __future__ import annotations

import ast
import inspect
import os
import traceback
from collections import ChainMap
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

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


def running_loops(trees: Trees) -> Iterator[tuple[Line, ast.For, Mapping[str, Any]]]:
    """The `for` loops of the user's files that are running now, each with the names that it sees."""
    for frame, number in traceback.walk_stack(inspect.currentframe()):
        file = frame.f_code.co_filename
        for loop in statements_around(trees, [Line(file, number)], ast.For) if file in trees else ():
            assert isinstance(loop, ast.For)
            if frame.f_code.co_firstlineno <= loop.lineno or frame.f_code.co_name == "<module>":
                yield Line(file, loop.lineno), loop, ChainMap(frame.f_locals, frame.f_globals)


def statements_around(trees: Trees, lines: Sequence[Line], *kinds: type[ast.stmt]) -> list[ast.stmt]:
    """Those of these kinds that hold any of the lines."""
    nodes = ((line, node) for line in lines for node in ast.walk(trees[line.file]) if isinstance(node, kinds))
    return [node for line, node in nodes if node.lineno <= line.number <= (node.end_lineno or 0)]
