"""The statements that assign to a file's constants, and the call of our hook that is added after each.

papermill does the same for notebooks, by adding a cell. Here the call goes into the syntax tree.
"""

from __future__ import annotations

import ast
from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from paramip.readers.python.constants import hook_call
from paramip.readers.python.lines import Line

_FUNCTIONS = (ast.FunctionDef, ast.AsyncFunctionDef)
_FILLING = ("update", "append", "extend", "insert", "setdefault")


class Assignment(NamedTuple):
    """A statement that gives a name, or a member of it, a value."""

    name: str
    statement: ast.stmt
    block: list[ast.stmt]  # in which the statement stands
    function: str | None  # None at the file's top level
    binds: bool  # the name itself, and not a member of it
    is_derived: bool  # from the name's earlier value, as in `price *= 1.1`
    file: str = ""


def assignments(trees: Mapping[str, ast.Module], builder: str | None) -> dict[str, list[Assignment]]:
    """Each name's assignments at the top level, or else those in the builder, or else those in any function."""
    found = defaultdict(list)
    for file, tree in trees.items():
        for assignment in _in_block(tree.body, None):
            found[assignment.name].append(assignment._replace(file=file))
    chosen = {}
    for name, every in found.items():
        owners = [assignment.function for assignment in every if assignment.binds]
        if None in owners:  # a function that only fills it means the same object
            chosen[name] = [one for one in every if one.function is None or one.function not in owners]
        elif owners:
            wanted = [builder] if builder in owners else owners
            chosen[name] = [one for one in every if one.function in wanted]
    return chosen


def add_hook(assignment: Assignment) -> None:
    name, statement = assignment.name, assignment.statement
    line = Line(assignment.file, statement.lineno)
    call = hook_call(name, ast.Name(name, ast.Load()), line, assignment.binds, assignment.is_derived)
    added: ast.stmt = ast.Assign([ast.Name(name, ast.Store())], call) if assignment.binds else ast.Expr(call)
    if isinstance(statement, ast.For):  # if it never ran, the name may not be there
        added = ast.Try([added], [ast.ExceptHandler(ast.Name("NameError", ast.Load()), None, [ast.Pass()])], [], [])
    ast.fix_missing_locations(ast.copy_location(added, statement))
    assignment.block.insert(assignment.block.index(statement) + 1, added)


def loop_variables(loop: ast.For) -> dict[str, bool]:
    """The names that each round assigns to, each with whether that is the name itself or a member."""
    return dict(_assigned(ast.Assign([loop.target], loop.iter)))


def add_loop_hook(loop: ast.For, name: str, file: str) -> None:
    """The hook gives each round the same value."""
    start = ast.copy_location(ast.Pass(), loop)
    loop.body.insert(0, start)
    add_hook(Assignment(name, start, loop.body, None, loop_variables(loop)[name], is_derived=False, file=file))


def _in_block(block: list[ast.stmt], function: str | None) -> Iterator[Assignment]:
    for statement in block:
        if isinstance(statement, _FUNCTIONS):
            shared = {name for node in ast.walk(statement) if isinstance(node, ast.Global) for name in node.names}
            for inner in _in_block(statement.body, statement.name):
                yield inner._replace(function=None) if inner.name in shared else inner
            continue
        for name, binds in _assigned(statement):
            reads_itself = isinstance(statement, ast.Assign | ast.AnnAssign) and _reads(statement.value, name) > 0
            is_derived = reads_itself or isinstance(statement, ast.AugAssign)
            yield Assignment(name, statement, block, function, binds, is_derived)
        for inner in (one for part in _blocks_of(statement) for one in _in_block(part, function)):
            if isinstance(statement, ast.ClassDef) and inner.function == function:
                continue  # a class's attribute
            if isinstance(statement, ast.For) and inner.function == function and _only_fills(statement, inner.name):
                inner = inner._replace(statement=statement, block=block)  # one call after the loop will do
            yield inner


def _blocks_of(statement: ast.stmt) -> Iterator[list[ast.stmt]]:
    for owner in (statement, *getattr(statement, "handlers", ()), *getattr(statement, "cases", ())):
        yield from (getattr(owner, part, []) for part in ("body", "orelse", "finalbody"))


def _assigned(statement: ast.stmt) -> Iterator[tuple[str, bool]]:
    """The names that the statement assigns to, each with whether that is the name itself or a member."""
    targets: list[ast.expr] = []
    if isinstance(statement, ast.Assign):
        targets = list(statement.targets)
    elif isinstance(statement, ast.AugAssign | ast.AnnAssign) and statement.value is not None:
        targets = [statement.target]
    elif isinstance(statement, ast.Expr) and isinstance(call := statement.value, ast.Call):
        targets = [call.func] if getattr(call.func, "attr", "") in _FILLING else []
    for target in targets:
        if isinstance(target, ast.Tuple | ast.List):
            targets += target.elts
        elif isinstance(root := _root(target), ast.Name):
            yield root.id, root is target


def _root(node: ast.expr) -> ast.expr:
    while isinstance(node, ast.Subscript | ast.Attribute):
        node = node.value
    return node


def _reads(node: ast.AST | None, name: str) -> int:
    """How often the name stands in it."""
    return sum(isinstance(inner, ast.Name) and inner.id == name for inner in ast.walk(node)) if node else 0


def _only_fills(loop: ast.For, name: str) -> bool:
    statements = (node for node in ast.walk(loop) if isinstance(node, ast.stmt))
    fillings = sum((name, False) in _assigned(statement) for statement in statements)
    return fillings == _reads(loop, name)
