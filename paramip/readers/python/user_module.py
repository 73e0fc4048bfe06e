"""Running the user's Python file, and calling its functions."""

from __future__ import annotations
import __future__

import ast
import atexit
import contextlib
import functools
import gc
import importlib
import inspect
import io
import json
import linecache
import logging
import math
import os
import pkgutil
import sys
import threading
import time
import types
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pathlib import Path
from typing import Any

from paramip.base import limits
from paramip.base.files import read_text, suffix
from paramip.base.scratch import Scratch
from paramip.base.user_code import describe_exception, replaced
from paramip.errors import InputError, Place, quoted, suggestion
from paramip.problem.parametric import FunctionModel
from paramip.readers.python import notebook
from paramip.readers.syntax.document import Node

AddHooks = Callable[[ast.Module, str, dict[str, Any]], None]  # gets a module's tree, file and names before it runs
_BUFFERED = {io.TextIOWrapper, io.BufferedWriter, io.BufferedRandom}
_LONGEST_IMPORT = 0.2  # seconds for one module


class LocalModules:
    """Imports the user's own modules, those beside the script or in a folder that it adds to the path, with our hooks.

    A finder for Python's import system. `names` are the top-level modules that it has found to be the user's.
    """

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


class UserModule:
    """The file as a module, run in `folder`. Nothing of it stays behind to be mistaken for another model's."""

    def __init__(
        self,
        path: Path,
        folder: Path,
        add_hooks: AddHooks = lambda *_: None,
        scratch: Scratch | None = None,
        as_main: bool = False,
        command_line: Sequence[str] = (),
    ) -> None:
        """`add_hooks` is for the user's other modules, as the file imports them. It runs in the `scratch`, if any."""
        own, is_notebook = path.resolve(), suffix(path) == ".ipynb"
        self._path, self._folder = own, own.parent if is_notebook else folder.resolve()
        if scratch:
            self._path, self._folder = scratch.place_for(self._path), scratch.place_for(self._folder)
        self._command_line, self._is_at_home = command_line, scratch is None
        self.imports = LocalModules(str(self._path.parent), add_hooks, scratch.original if scratch else str)
        is_free = own.stem.isidentifier() and own.stem not in sys.modules and own.stem not in sys.stdlib_module_names
        self._module = types.ModuleType("__main__" if as_main else own.stem if is_free else f"_paramip_{own.stem}")
        self.names, self._modules = vars(self._module), dict[str, types.ModuleType]()
        self.names["__file__"] = str(self._path)
        self._shell = notebook.Shell(self.names) if is_notebook else None
        self.trees: dict[str, ast.Module] = {}  # of the file or of each cell, by the name that tracebacks use
        for name, text in notebook.cells(own) if is_notebook else ():
            linecache.cache[name] = (len(text), None, text.splitlines(keepends=True), name)
            with user_errors(Place(str(path)), f"reading {own.name}"):
                self.trees[name] = notebook.parsed(text, name)
        if not is_notebook:
            source = _source(own)
            with user_errors(Place(str(path)), f"reading {own.name}"):
                self.trees[str(own)] = ast.parse(source, str(own))

    def run(self) -> None:
        """A cell may await, and takes over the `__future__` imports of those before it."""
        flags = ast.PyCF_ALLOW_TOP_LEVEL_AWAIT if self._shell else 0
        try:
            with warnings.catch_warnings():  # a script that silences all warnings does not mean ours
                for name, tree in self.trees.items():
                    code = compile(tree, name, "exec", flags, dont_inherit=True)
                    flags |= code.co_flags & __future__.annotations.compiler_flag
                    if awaited := eval(code, self.names):
                        importlib.import_module("asyncio").run(awaited)
        finally:
            for line in dict.fromkeys(self._shell.skipped if self._shell else ()):
                Place(self._path.name).warn(
                    f"{quoted(line)} is not run", "run it yourself first, if the model needs it"
                )

    @contextlib.contextmanager
    def entered(self) -> Iterator[None]:
        """The surroundings in which the file's code runs, with the modules that it has imported from its folder."""
        name, known = self._module.__name__, set(sys.modules)
        with contextlib.ExitStack() as undo:
            undo.callback(self._take_modules_out, known, sys.modules.get(name))
            sys.modules.update(
                {**{key: one for key, one in self._modules.items() if key not in known}, name: self._module}
            )
            undo.enter_context(replaced(sys, "path", [str(self._path.parent), *sys.path]))
            undo.enter_context(replaced(sys, "argv", [str(self._path), *self._command_line]))
            # Cached bytecode is keyed by size and second, so it can miss a quick edit of one digit.
            undo.enter_context(replaced(sys, "dont_write_bytecode", True))
            undo.enter_context(contextlib.chdir(self._folder))
            undo.enter_context(self.imports.installed())
            yield

    def _take_modules_out(self, known: set[str], before: types.ModuleType | None) -> None:
        sys.modules.pop(self._module.__name__, None)
        if before is not None:
            sys.modules[self._module.__name__] = before
        for name in set(sys.modules) - known:
            if name.partition(".")[0] in self.imports.names:
                self._modules[name] = sys.modules.pop(name)

    @contextlib.contextmanager
    def as_a_program(self) -> Iterator[None]:
        """Ends the run as Python ends a program, though the process goes on. What it writes is then complete."""
        handlers, threads, register, process = (
            list[Callable[[], Any]](),
            threading.enumerate(),
            atexit.register,
            os.getpid(),
        )
        leave = os._exit

        def note(function: Any, *arguments: Any, **keywords: Any) -> Any:
            if sys._getframe(1).f_globals.get("__name__", "").partition(".")[0] not in (
                self._module.__name__,
                *self.imports.names,
            ):
                return register(function, *arguments, **keywords)
            handlers.append(functools.partial(function, *arguments, **keywords))
            return function

        def exit_run(code: int) -> None:
            (sys.exit if os.getpid() == process else leave)(code)

        try:
            with (
                replaced(atexit, "register", note),
                replaced(os, "_exit", exit_run),
                replaced(sys, "stdout", sys.stdout),
            ):
                yield
        finally:
            for thread in set(threading.enumerate()).difference(threads):
                is_idle_pool = "Executor" in thread.name + type(thread).__name__
                if not (thread.daemon or is_idle_pool or sys.exc_info()[1]):
                    thread.join()
            for finish in (*reversed(handlers), *self._open_files()):
                with contextlib.suppress(Exception):
                    finish()
            register(self.names.clear)  # which closes the files that other objects hold

    def _open_files(self) -> Iterator[Callable[[], None]]:
        """A log that stayed open would also get the lines of the next run."""
        for value in gc.get_objects() if self._is_at_home else ():
            if type(value) in _BUFFERED and value not in (sys.stdout, sys.stderr, sys.stdin):
                yield value.flush
        for logger in (logging.root, *logging.root.manager.loggerDict.values()):
            for handler in [one for one in getattr(logger, "handlers", ()) if isinstance(one, logging.FileHandler)]:
                yield functools.partial(logging.Logger.removeHandler, logger, handler)  # type: ignore[arg-type]

    def lookup(self, name: str) -> Any:
        """What the file means by this name, which may be dotted or start with an installed package. None if nothing."""
        root, *attributes = name.split(".")
        with contextlib.suppress(AttributeError, ImportError, ValueError):
            if root in self.names or not attributes:
                return functools.reduce(getattr, attributes, self.names.get(root))
            return pkgutil.resolve_name(name)
        return None

    def named(self, node: Node, fallback: Place | None = None) -> str:
        """The node's text, once it is known that the file defines that name."""
        if node.text() not in self.names and self.lookup(node.text()) is None:
            place = node.place if node.place.file or fallback is None else fallback
            public = [name for name in self.names if not name.startswith("_")]
            raise place.error(f"the Python file defines no {quoted(node.text())}", suggestion(node.text(), public))
        return node.text()


def given_arguments(node: Node | None) -> dict[str, Any]:
    return {key: item.python() for key, item in node.entries().items()} if node else {}


def call(function: Any, name: str, arguments: Mapping[str, Any], place: Place, arguments_place: Place) -> Any:
    if mismatch := argument_mismatch(function, arguments):
        raise cannot_call(name, mismatch, arguments_place)
    with user_errors(place, f"{name}()"):
        return function(**arguments)


def signature_of(function: Any) -> inspect.Signature:
    """From Python 3.14 on, that would evaluate the annotations, which may name what is imported only for typing."""
    if sys.version_info >= (3, 14):
        import annotationlib

        return inspect.signature(function, annotation_format=annotationlib.Format.FORWARDREF)
    return inspect.signature(function)


def argument_mismatch(function: Any, arguments: Mapping[str, Any]) -> str | None:
    try:
        signature_of(function).bind(**arguments)
    except TypeError as error:
        return str(error)
    except ValueError:
        pass  # it has no signature to check
    return None


def cannot_call(name: str, mismatch: str, place: Place) -> InputError:
    return place.error(f"cannot call {name}(): {mismatch}", "give its keyword arguments under `args:`")


@contextlib.contextmanager
def user_errors(place: Place, doing: str, fix: str = "") -> Iterator[None]:
    try:
        yield
    except (Exception, SystemExit) as error:
        if isinstance(error, ModuleNotFoundError):
            install = f"install {error.name or 'it'} for the Python that runs paramip ({sys.executable})"
            fix = f"{install}; or {fix}" if fix else install
        raise place.error(f"{doing} raised {describe_exception(error)}", fix or "correct your code or data") from error


def _source(path: Path) -> str | bytes:
    with contextlib.suppress(OSError), path.open("rb") as file:
        if b"coding" in b"".join(io.BytesIO(file.read(400)).readlines()[:2]) and path.stat().st_size < 2**24:
            return path.read_bytes()  # it may declare its own encoding
    return read_text(path, limits.MODEL_FILE_BYTES)


def build_function_model(fields: dict[str, Node], path: Path, folder: Path, terms: int) -> FunctionModel:
    file, arguments = fields["file"], fields.get("args")
    module = UserModule(path, folder)
    with module.entered(), user_errors(file.place, f"running {path.name}"):
        module.run()
    name = module.named(fields.get("build") or Node.of("make_oracle"), file.place)
    if not callable(module.lookup(name)):
        raise file.error(f"{quoted(name)} is not a function", "name one that returns the oracle")
    with module.entered():
        function = call(module.lookup(name), name, given_arguments(arguments), file.place, (arguments or file).place)
    if not callable(function):
        raise file.error(
            f"{quoted(name)} gives {type(function).__name__}, not a function", "return a function of the weights"
        )
    texts = arguments.texts() if arguments else None
    source = json.dumps([read_text(path, limits.MODEL_FILE_BYTES), name, texts], sort_keys=True)
    return FunctionModel(function, float(fields["alpha"].number()), terms, source)
