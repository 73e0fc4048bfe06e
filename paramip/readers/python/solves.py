"""Sees where a file hands a model to a solver, whatever the library, and what follows that line.

Each call of a method with a name such as `solve` goes through a hook, which is added to the file's syntax tree.
"""

from __future__ import annotations

import ast
import contextlib
import inspect
import os
import re
import traceback
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from paramip.errors import Place
from paramip.readers.formulas import Change
from paramip.readers.libraries import is_model
from paramip.readers.libraries.pypsa_network import calling_before_solve, network_of
from paramip.readers.python.changes import attributes_changed

HOOK, ASSERT_HOOK = "__paramip_solve__", "__paramip_waives_assert__"
_METHODS = ("solve", "Solve", "optimize", "solve_model", "create_model", "run", "minimize", "maximize")
_CHANGING = re.compile(
    r"(?i)add(?!_(?:subplot|axes|trace|patch|edge|node|run))|set(?!_(?:[xyz]|title|option|index|aspect|axis))"
    r"|del|chg|change|remove|fix$|unfix$|activate$|deactivate$|apply_to$|store_values$"
)


Trees = Mapping[str, ast.Module]  # by the name that tracebacks use for the file or cell


class Line(NamedTuple):
    file: str
    number: int

    @property
    def place(self) -> Place:
        return Place(os.path.basename(self.file), self.number)

    def __str__(self) -> str:
        return f"line {self.number} of {os.path.basename(self.file)}"


class Solve(NamedTuple):
    model: Any
    lines: tuple[Line, ...]  # the lines of the user's file that were running, the outermost first


def add_hooks(tree: ast.Module) -> None:
    """`owner.solve(...)` becomes `HOOK(owner, "solve")(...)`, and `assert test` gains `or ASSERT_HOOK()`."""
    for node in list(ast.walk(tree)):
        if isinstance(node, ast.Assert):
            waived = ast.Call(ast.Name(ASSERT_HOOK, ast.Load()), [], [])
            node.test = ast.fix_missing_locations(ast.copy_location(ast.BoolOp(ast.Or(), [node.test, waived]), node))
        if isinstance(node, ast.Call) and isinstance(node.func, ast.Attribute) and node.func.attr in _METHODS:
            hook = ast.Call(ast.Name(HOOK, ast.Load()), [node.func.value, ast.Constant(node.func.attr)], [])
            node.func = ast.fix_missing_locations(ast.copy_location(hook, node.func))


def hook_for(on_solve: Callable[[Solve], None], files: Collection[str], cells: Sequence[Change]) -> Callable[..., Any]:
    """`on_solve` is called just before each solve. A network's `cells` are changed while it builds its model."""
    kept: dict[int, contextlib.ExitStack] = {}

    def note(model: Any) -> None:
        on_solve(Solve(model, running_lines(files)))

    def hook(owner: Any, name: str) -> Callable[..., Any]:
        method, network = getattr(owner, name), network_of(owner)

        def call(*arguments: Any, **keywords: Any) -> Any:
            if network is not None:
                noting = method if name == "create_model" else calling_before_solve(method, note)
                with contextlib.ExitStack() as undo:
                    if id(network) not in kept:
                        undo.enter_context(attributes_changed(network, cells))
                    if name == "create_model":  # the script may go on to read the cells, for terms of its own
                        kept.setdefault(id(network), undo.pop_all())
                    return noting(*arguments, **keywords)
            model = next(filter(is_model, (owner, *arguments[:1], *keywords.values())), None)
            sets_objective = name in ("minimize", "maximize") and not hasattr(owner, "run")  # highspy's also solve
            if model is not None and name != "create_model" and not sets_objective:
                note(model)
            return method(*arguments, **keywords)

        return call

    return hook


def running_lines(files: Collection[str]) -> tuple[Line, ...]:
    """Those in these files, the outermost first."""
    frames = traceback.walk_stack(inspect.currentframe())
    stack = [Line(frame.f_code.co_filename, number) for frame, number in frames]
    return tuple(line for line in reversed(stack) if line.file in files)


def is_inside(trees: Trees, lines: Sequence[Line], *kinds: type[ast.stmt]) -> bool:
    """Whether any of the lines stands in a statement of one of these kinds."""
    nodes = ((line, node) for line in lines for node in ast.walk(trees[line.file]))
    return any(isinstance(node, kinds) and _holds(node, line.number) for line, node in nodes)


def may_change_model(trees: Trees, lines: Sequence[Line]) -> bool:
    """Whether any statement that would run after these lines looks as if it changes a model.

    This decides only whether a file that has failed anyway gets a warning or an error.
    """
    return looks_like_a_change(trees, _after(trees, lines))


def may_solve_again(trees: Trees, lines: Sequence[Line]) -> bool:
    return any(isinstance(node, ast.Name) and node.id == HOOK for node in _reached(trees, _after(trees, lines)))


def looks_like_a_change(trees: Trees, statements: Sequence[ast.AST], builder: str = "") -> bool:
    """Whether any of them seems to change a model, or calls a function other than `builder` that does."""
    for node in _reached(trees, statements, builder):
        is_stored = isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store)
        is_added_to = isinstance(node, ast.AugAssign) and isinstance(node.value, ast.Compare | ast.Tuple)  # as in PuLP
        if is_stored or is_added_to or (isinstance(node, ast.Attribute) and _CHANGING.match(node.attr)):
            return True
    return False


def _after(trees: Trees, lines: Sequence[Line]) -> list[ast.AST]:
    """The statements that would run next. `lines` are those that were running, the outermost first."""
    later: list[ast.AST] = []
    cells = [file for file in trees if ", code cell " in file]
    for line in lines:
        functions = [node for node in ast.walk(trees[line.file]) if isinstance(node, ast.FunctionDef)]
        around = [function for function in functions if _holds(function, line.number)]
        later += _from_line_on(around[-1].body if around else trees[line.file].body, line.number)
        if not around and line.file in cells:
            later += [trees[cell] for cell in cells[cells.index(line.file) + 1 :]]
    return later


def _reached(trees: Trees, statements: Sequence[ast.AST], skipped: str = "") -> Iterator[ast.AST]:
    """All nodes in the statements, and in the user's functions that they name."""
    nodes = (node for tree in trees.values() for node in ast.walk(tree))
    functions = {node.name: node for node in nodes if isinstance(node, ast.FunctionDef) and node.name != skipped}
    waiting = list(statements)
    for statement in waiting:
        for node in ast.walk(statement):
            name = getattr(node, "id", None) or getattr(node, "attr", None)
            if name in functions:
                waiting.append(functions.pop(name))
            yield node


def _from_line_on(block: list[ast.stmt], line: int) -> Iterator[ast.stmt]:
    """The statements that start after the line, and any loop that holds it."""
    for statement in block:
        if statement.lineno > line or (isinstance(statement, ast.For | ast.While) and _holds(statement, line)):
            yield statement
        elif _holds(statement, line):
            for part in ("body", "orelse", "finalbody"):
                yield from _from_line_on(getattr(statement, part, []), line)


def _holds(node: ast.stmt, line: int) -> bool:
    return node.lineno <= line <= (node.end_lineno or 0)
