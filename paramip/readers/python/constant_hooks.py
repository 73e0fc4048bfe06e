"""Decides which statements of a script, and of the modules that it imports, get the hook for constants."""

from __future__ import annotations

import ast
from collections.abc import Collection

from paramip.readers.python.assignments import add_hook, assignments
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
