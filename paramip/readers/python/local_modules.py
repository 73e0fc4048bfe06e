"""Imports the user's own modules, those beside the script or in a folder that it adds to the path, with our hooks."""

from __future__ import annotations

import ast
import contextlib
import math
import os
import sys
import time
import types
from collections.abc import Callable, Iterator, Sequence
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from typing import Any

AddHooks = Callable[[ast.Module, str, dict[str, Any]], None]  # gets a module's tree, file and names before it runs
_LONGEST_IMPORT = 0.2  # seconds for one module


class LocalModules:
    """A finder for Python's import system. `names` are the top-level modules that it has found to be the user's."""

    def __init__(self, folder: str, add_hooks: AddHooks, original: Callable[[str], str]) -> None:
        """`original` gives the user's own path for one in a scratch copy."""
        self._add_hooks, self._original = add_hooks, original
        self._installed = set(map(os.path.abspath, sys.path)) - {folder}
        self.names: set[str] = set()
        self.import_seconds, self._last_import = 0.0, -math.inf  # an estimate, from how closely imports follow

    @contextlib.contextmanager
    def installed(self) -> Iterator[None]:
        sys.meta_path.insert(sys.meta_path.index(PathFinder), self)
        try:
            yield
        finally:
            sys.meta_path.remove(self)

    def find_spec(self, name: str, path: Sequence[str] | None, target: Any = None) -> ModuleSpec | None:
        now = time.monotonic()
        if now - self._last_import < _LONGEST_IMPORT:
            self.import_seconds += now - self._last_import
        self._last_import = now
        spec = PathFinder.find_spec(name, path, target)
        if spec is not None and path is None and self._is_local(spec):
            self.names.add(name)
        if spec is not None and name.partition(".")[0] in self.names and type(spec.loader) is SourceFileLoader:
            spec.loader = _Loader(name, spec.loader.path, self._original(spec.loader.path), self._add_hooks)
        return spec

    def _is_local(self, spec: ModuleSpec) -> bool:
        """Some installed libraries add folders of their own to the path."""
        locations = spec.submodule_search_locations or [spec.origin or ""]
        folders = {os.path.dirname(os.path.abspath(location)) for location in locations} - self._installed
        return any("site-packages" not in folder and "dist-packages" not in folder for folder in folders)


class _Loader(SourceFileLoader):
    def __init__(self, name: str, path: str, original: str, add_hooks: AddHooks) -> None:
        super().__init__(name, path)
        self._original, self._add_hooks = original, add_hooks

    def exec_module(self, module: types.ModuleType) -> None:
        tree = ast.parse(self.get_data(self.path), self._original)
        self._add_hooks(tree, self._original, vars(module))
        exec(compile(tree, self._original, "exec", dont_inherit=True), vars(module))
