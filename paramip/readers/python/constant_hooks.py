"""Gives the hook for constants to a script, to the modules that it imports, or to a function passed from Python."""

from __future__ import annotations

import ast
import inspect
import types
from collections.abc import Collection
from typing import Any

from paramip.readers.python.assignments import add_hook, assignments
from paramip.readers.python.constants import HOOK, Constants
from paramip.readers.python.inner_numbers import hook_arguments_and_attributes, hook_literals
from paramip.readers.python.lines import Trees


class ConstantHooks:
    """A name that the script assigns hides the same name in a signature, a class or another module."""

    def __init__(self, roots: Collection[str], notes_all: bool) -> None:
        """`roots` are the names to change. With `notes_all`, the hook also sees all that could be listed."""
        self._roots, self._notes_all = roots, notes_all
        self.script_names: set[str] = set()

    def add_to_script(self, trees: Trees, builder: str | None) -> None:
        for file, tree in trees.items():
            hook_literals(tree, file, self._roots)
        for name, found in assignments(trees, builder).items():
            self.script_names.add(name)
            if self._notes_all or name in self._roots:
                for assignment in found:
                    add_hook(assignment)
        for file, tree in trees.items():
            hook_arguments_and_attributes(tree, file, self._is_wanted)

    def add_to_module(self, tree: ast.Module, file: str) -> None:
        """The module may be a whole framework, so only its top-level names are noted unasked."""
        for name, found in assignments({file: tree}, None).items():
            for assignment in found:
                if self._is_wanted(name, is_setting=assignment.function is None):
                    add_hook(assignment)
        hook_arguments_and_attributes(tree, file, lambda name, _: self._is_wanted(name, is_setting=False))

    def _is_wanted(self, name: str, is_setting: bool) -> bool:
        return name not in self.script_names and (name in self._roots or (is_setting and self._notes_all))


def local_constants(function: Any) -> list[str]:
    """The names that the function's own code assigns. There are none if its source is not to be had."""
    tree = _tree_of(function)
    return list(assignments({"": tree}, function.__name__)) if tree else []


def with_hook(function: Any, constants: Constants) -> Any:
    """The constants inside a function that was passed from Python, whose source is compiled again with our hook.

    The function itself, unless it assigns one of the constants. Then a copy of it that calls their hook.
    """
    tree = _tree_of(function) if constants.roots else None
    found = assignments({function.__code__.co_filename: tree}, function.__name__) if tree else {}
    wanted = [assignment for root in constants.roots for assignment in found.get(root, ()) if assignment.function]
    if tree is None or not wanted:
        return function
    for assignment in wanted:
        add_hook(assignment)
    # Inside a wrapper that has them as arguments, the function's free variables stay free, and so does the hook.
    code = function.__code__
    wrapper: Any = ast.parse(f"def wrapper({', '.join((*code.co_freevars, HOOK))}): pass")
    wrapper.body[0].body = tree.body
    new_code = _inner_code(_inner_code(compile(wrapper, code.co_filename, "exec"), "wrapper"), code.co_name)
    cells = dict(zip(code.co_freevars, function.__closure__ or ())) | {HOOK: types.CellType(constants.after_assignment)}
    cells.setdefault(code.co_name, types.CellType(function))  # if it calls itself
    closure = tuple(cells[name] for name in new_code.co_freevars)
    hooked = types.FunctionType(new_code, function.__globals__, code.co_name, function.__defaults__, closure)
    hooked.__kwdefaults__ = function.__kwdefaults__
    return hooked


def _tree_of(function: Any) -> ast.Module | None:
    if not isinstance(function, types.FunctionType) or hasattr(function, "__wrapped__"):
        return None
    try:
        lines, first = inspect.getsourcelines(function)
        is_indented = lines[0][:1].isspace()  # dedenting would change its multi-line strings
        tree = ast.parse("if True:\n" * is_indented + "".join(lines))
    except (OSError, SyntaxError):
        return None
    ast.increment_lineno(tree, first - 1 - is_indented)
    body = tree.body[0].body if isinstance(tree.body[0], ast.If) else tree.body
    is_it = isinstance(body[0], ast.FunctionDef) and body[0].name == function.__code__.co_name
    return ast.Module(body[:1], []) if is_it else None


def _inner_code(code: types.CodeType, name: str) -> types.CodeType:
    return next(inner for inner in code.co_consts if getattr(inner, "co_name", None) == name)
