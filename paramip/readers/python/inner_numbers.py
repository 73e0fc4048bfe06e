"""Hooks for the numbers that no plain assignment holds: arguments, attributes of classes, and bare literals."""

from __future__ import annotations

import ast
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterator

from paramip.readers.python.constants import hook_call
from paramip.readers.python.lines import Line

Literals = dict[str, dict[str, ast.expr]]  # by the line's name and then by the number as a key: `line12[40]`


def hook_arguments_and_attributes(tree: ast.Module, file: str, is_wanted: Callable[[str, bool], bool]) -> None:
    """`is_wanted` gets a name, and whether it looks like a setting: an attribute, or an argument given by keyword."""
    nodes = list(ast.walk(tree))
    keywords = {node.arg for node in nodes if isinstance(node, ast.keyword)}
    for node in nodes:
        if isinstance(node, ast.FunctionDef):
            for name, has_default in _arguments(node.args):
                if is_wanted(name, has_default or name in keywords):
                    call = hook_call(name, ast.Name(name, ast.Load()), Line(file, node.lineno), binds=False)
                    added = ast.copy_location(ast.Assign([ast.Name(name, ast.Store())], call), node)
                    node.body.insert(0 if ast.get_docstring(node) is None else 1, added)
        elif isinstance(node, ast.ClassDef):
            for name, statement in _attributes(node):
                line = Line(file, statement.lineno)
                if statement.value is not None and is_wanted(node.name, False):  # as in the key `Gas.price`
                    statement.value = _as_member(node.name, name, statement.value, line)
                elif statement.value is not None and is_wanted(name, True):
                    used = {getattr(inner, "id", "") for inner in ast.walk(statement.value)}
                    statement.value = hook_call(name, statement.value, line, binds=False, is_derived=name in used)
    ast.fix_missing_locations(tree)


def literals(tree: ast.Module, file: str) -> Literals:
    """The second 40 in a line is called `40#2`."""
    cell = re.search(r", code cell (\d+)$", file)
    found: Literals = defaultdict(dict)
    counts = Counter[tuple[int, str]]()
    for node in sorted(_numbers_in(tree), key=lambda node: (node.lineno, node.col_offset)):
        text = ast.unparse(node)
        counts[node.lineno, text] += 1
        key = text if counts[node.lineno, text] == 1 else f"{text}#{counts[node.lineno, text]}"
        found[f"cell{cell[1]}_line{node.lineno}" if cell else f"line{node.lineno}"][key] = node
    return found


def hook_literals(tree: ast.Module, file: str, roots: Collection[str]) -> None:
    """Hooks the numbers in the lines that `roots` name."""
    if not any("line" in root for root in roots):
        return
    replacements = {}
    for name, numbers in literals(tree, file).items():
        for key, node in numbers.items() if name in roots else ():
            replacements[node] = _as_member(name, key, node, Line(file, node.lineno))

    class Replacer(ast.NodeTransformer):
        def visit(self, node: ast.AST) -> ast.AST:
            return replacements[node] if node in replacements else self.generic_visit(node)

    ast.fix_missing_locations(Replacer().visit(tree))


def _as_member(name: str, key: str, value: ast.expr, line: Line) -> ast.expr:
    """`HOOK(name, {key: value}, ...)[key]`"""
    call = hook_call(name, ast.Dict([ast.Constant(key)], [value]), line, binds=True)
    return ast.copy_location(ast.Subscript(call, ast.Constant(key), ast.Load()), value)


def _arguments(arguments: ast.arguments) -> Iterator[tuple[str, bool]]:
    """Each name, with whether it has a default."""
    positional = [*arguments.posonlyargs, *arguments.args]
    for at, argument in enumerate(positional):
        yield argument.arg, at >= len(positional) - len(arguments.defaults)
    for argument, default in zip(arguments.kwonlyargs, arguments.kw_defaults):
        yield argument.arg, default is not None


def _attributes(owner: ast.ClassDef) -> Iterator[tuple[str, ast.Assign | ast.AnnAssign]]:
    """`price = ...` in the body of the class, and `self.price = ...` in its methods."""
    for node in ast.walk(owner):
        if isinstance(node, ast.Assign | ast.AnnAssign):
            target = node.targets[0] if isinstance(node, ast.Assign) else node.target
            if isinstance(target, ast.Name) and node in owner.body:
                yield target.id, node
            elif isinstance(target, ast.Attribute) and getattr(target.value, "id", "") == "self":
                yield target.attr, node


def _numbers_in(tree: ast.Module) -> Iterator[ast.expr]:
    """A minus sign belongs to its number. A pattern of `match` cannot hold a call."""
    waiting: list[ast.AST] = [tree]
    for node in waiting:
        unsigned = node.operand if isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.USub) else node
        if isinstance(node, ast.expr) and isinstance(unsigned, ast.Constant) and type(unsigned.value) in (int, float):
            yield node
        elif not isinstance(node, ast.pattern):
            waiting += ast.iter_child_nodes(node)
