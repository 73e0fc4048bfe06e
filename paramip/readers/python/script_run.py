"""One run of the user's file, and which of the things that it has solved or left behind is the model."""

from __future__ import annotations

import ast
import contextlib
import inspect
import itertools
import linecache
import textwrap
import time
import traceback
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from pyomo.core import Model
from pyomo.core.base.block import BlockData

from paramip.base.scratch import Scratch
from paramip.errors import quoted
from paramip.readers.libraries import is_framework, is_model, unknown_library_advice
from paramip.readers.libraries.handover import Handover
from paramip.readers.libraries.script_names import script_names
from paramip.readers.libraries.watching import watching
from paramip.readers.python import constants
from paramip.readers.python.abstract import instance, is_abstract, is_instance_of, needs_data
from paramip.readers.python.assignments import add_loop_hook, loop_variables
from paramip.readers.python.builders import arguments_for, keywords_of
from paramip.readers.python.changes import Changes, change_attributes_once
from paramip.readers.python.constant_hooks import ConstantHooks
from paramip.readers.python.constants import Constants
from paramip.readers.python.lines import Line, running_lines, running_loops, statements_around
from paramip.readers.python.param_hook import hooked
from paramip.readers.python.solves import Solve, SolveLog
from paramip.readers.python.user_module import UserModule, argument_mismatch, cannot_call, given_arguments, user_errors
from paramip.readers.syntax.document import Node

USUAL_NAMES = ("build_model", "create_model", "pyomo_create_model", "model")
MAIN = "__main__"  # under `build`, it takes what the script solves, though it has a function of a usual name
_ASSERT_HOOK = "__paramip_waives_assert__"


class Script(NamedTuple):
    """What the model file says of the user's code."""

    fields: dict[str, Node]  # the keys under `model:`, without a command line
    path: Path
    folder: Path  # in which it runs
    data: str | None  # the file for an AbstractModel
    command_line: list[str]

    @property
    def build(self) -> str:
        return str(self.fields["build"].content) if "build" in self.fields else ""

    @property
    def asked_solve(self) -> int | None:
        return int(self.build) if self.build.isdecimal() else None


class NeedsMain(Exception):
    """An import of the file gives no model."""


class Reached(BaseException):
    """Ends a run at a solve. It is no Exception, so that the user's own handlers let it pass."""


class ScriptRun:
    """One run of the file. `before` and `after` are called around each solve."""

    def __init__(
        self, script: Script, changes: Changes, hook: Constants, scratch: Scratch | None, as_main: bool, is_own: bool
    ) -> None:
        """At the user's own numbers, the hook sees every name that the file assigns, and each `assert` must hold."""
        self.script, self._fields, self.changes, self._is_own = script, script.fields, changes, is_own
        self._place, self.as_main, self.constants = script.fields["file"].place, as_main, hook
        self.module = UserModule(script.path, script.folder, self._hook_import, scratch, as_main, script.command_line)
        self.trees = dict(self.module.trees)  # with those of the user's modules that it imports
        self.constant_hooks = ConstantHooks(hook.roots, notes_all=is_own)
        self.before: Callable[[Solve], None] = lambda solve: None
        self.after: Callable[[Solve], None] = lambda solve: None
        self.log = SolveLog(self.trees, self._note_solve, lambda solve: self.after(solve))
        self.is_at_home, self._scratch, self._began = scratch is None, scratch, time.monotonic()
        self.loops: set[tuple[Line, str]] = set()  # around a solve, whose variables are watched
        self.name = ""
        self.function: Any = None  # that returns the model, if one does
        self.has_returned_model = False  # and has not only solved one
        self.forgives = True  # a failure after the last solve
        self._at_solves: list[tuple[dict[str, Any], int]] = []  # the names' values, and the length of their history
        self._cells: dict[str, Any] = {}
        self._hooks = {constants.HOOK: hook.after_assignment, _ASSERT_HOOK: self._waives_assert}
        trees = self.module.trees
        defined = [node.name for tree in trees.values() for node in tree.body if isinstance(node, ast.FunctionDef)]
        usual = next((name for name in USUAL_NAMES if name in defined), None)
        self.constant_hooks.add_to_script(trees, script.build or usual)
        for file, tree in trees.items():
            _hook_asserts(tree)
            self._hook_loops(tree, file)
        self.module.names |= self._hooks

    @contextlib.contextmanager
    def entered(self) -> Iterator[None]:
        with self.module.entered(), hooked(self.changes), watching(self):
            yield

    def solve(self, handover: Handover, proceed: Callable[[], Any]) -> Any:
        return self.log.solve(handover, proceed)

    def before_building(self, framework: Any) -> None:
        change_attributes_once(framework, self.changes.attributes, self._cells)

    def place_to_write(self, path: str) -> str:
        return self._scratch.place_to_write(path) if self._scratch else path

    def run(self) -> None:
        self._forgiving(self._run_module, f"running {self.script.path.name}")
        self.log.note_last_answer()

    def model(self) -> Any:
        """After `run`: the one under `build`, or from a usual function, or the last that was solved, or the only."""
        solves, names, asked = self.log.solves, self.module.names, self.script.asked_solve
        if asked is not None and not 0 < asked <= len(solves):
            raise self._fields["build"].error(
                f"there is no solve number {asked}: the file reaches {len(solves)}",
                "count from 1, or name the function or model",
            )
        if asked is not None:
            return solves[asked - 1].model
        self.name = self._chosen_name()
        if self.name and (model := self._built(self.module.lookup(self.name))) is not None:
            # A network stands for the model that was solved last, with the options and constraints that went in.
            return next((solve.model for solve in reversed(solves) if solve.is_of(model)), model)
        self.name, self.function = "", None
        if solves:
            return solves[-1].model
        if len(models := self.concrete_models()) == 1:
            return names[models[0]]
        if not self.as_main:
            raise NeedsMain
        functions = [name for name, value in names.items() if inspect.isfunction(value) and value.__globals__ is names]
        found = f"several models ({', '.join(models)})" if models else "no model and no build_model() that it can call"
        example = f", as in `build: {[*models, *reversed(functions)][0]}`" if models or functions else ""
        fix = f"name the function or model with --build or under `build:`{example}, with any `args` or `data`"
        raise self._place.error(f"the Python file has {found}", (not models and unknown_library_advice()) or fix)

    def calls_function(self) -> bool:
        """After `run`: whether the model is to come from a function."""
        name = self._chosen_name() if self.script.asked_solve is None else ""
        named = name and self.module.lookup(name)
        return callable(named) and not is_model(named)

    def arguments(self) -> dict[str, Any]:
        """Made anew each time, since the function may change them."""
        given = given_arguments(self._fields.get("args"))
        if self.name == "pyomo_create_model" and not given:  # the `pyomo` command passes these two
            return dict.fromkeys(keywords_of(self.function, {})[0].keys() & {"options", "model_options"})
        return given

    def rewind_to(self, solve: Solve | None) -> dict[str, Any]:
        """The names with the values that they had at that solve. What follows only reports."""
        if solve is None or self.function is not None:
            return self.constants.assigned
        names, length = self._at_solves[solve.number - 1]
        del self.constants.history[length:]
        return names

    def names_in(self, model: Any) -> dict[str, str]:
        """What the running functions, the file and the functions that have returned call its unnamed variables."""
        frames = (frame for frame, _ in traceback.walk_stack(inspect.currentframe()))
        running = (frame.f_locals for frame in frames if frame.f_code.co_filename in self.trees)
        spaces = itertools.chain(running, (self.module.names, self.constants.assigned))
        return script_names(model, spaces, is_only_model=all(solve.model is model for solve in self.log.solves))

    def seconds(self) -> tuple[float, float]:
        """So far: on imports, and on all else."""
        importing = self.module.imports.import_seconds
        return importing, time.monotonic() - self._began - importing

    def concrete_models(self) -> list[str]:
        return _models_in({name: value for name, value in self.module.names.items() if not is_abstract(value)})

    def _run_module(self) -> None:
        """An exit with the code 0 ends a script that has solved. Any other may have left its model half built."""
        try:
            with self.module.as_a_program():
                self.module.run()
        except SystemExit as end:
            lines, (file, tree) = self._lines_of(end), list(self.module.trees.items())[-1]
            is_last = isinstance(tree.body[-1], ast.Expr | ast.Raise) and lines[0] >= (file, tree.body[-1].lineno)
            if end.code or not (self.log.solves or (is_last and len(lines) == 1)):
                raise

    def _hook_import(self, tree: ast.Module, file: str, names: dict[str, Any]) -> None:
        self.constant_hooks.add_to_module(tree, file)
        _hook_asserts(tree)
        self._hook_loops(tree, file)
        self.trees[file] = tree
        names |= self._hooks

    def _chosen_name(self) -> str:
        """Empty where the script's last solve decides."""
        names, solves, build = self.module.names, self.log.solves, self.script.build
        if build == MAIN:
            return ""
        if build and self.module.lookup(build) is None and not self.as_main:
            raise NeedsMain
        if build:
            return self.module.named(self._fields["build"])
        usual = (name for name in USUAL_NAMES if callable(names.get(name)) or isinstance(names.get(name), BlockData))
        models = _models_in(names)
        name = next(usual, "model" if "model" in models else models[0] if len(models) == 1 else "")
        if not name or not solves or not is_model(names[name]) or self._fields.keys() & {"args", "data"}:
            return name
        return name if name == "model" and any(solve.is_of(names[name]) for solve in solves) else ""

    def _built(self, model: Any) -> Any:
        """None if it is a function without its arguments or a model without its data, which the script has."""
        fields, data, solves = self._fields, self.script.data, self.log.solves
        may_leave = not fields.keys() & {"build", "args", "data"}
        has_script = not self.as_main or bool(solves or self.concrete_models())
        if callable(model) and not is_model(model):
            self.function, solved = model, len(solves)
            arguments = arguments_for(model, self.arguments(), self.changes)
            if mismatch := argument_mismatch(model, arguments):
                if may_leave and has_script:
                    return self._left_to_script()
                raise cannot_call(self.name, mismatch, fields.get("args", fields["file"]).place)
            model = self._forgiving(partial(model, **arguments), f"{self.name}()")
            self.log.note_last_answer()
            model = _model_among(model)
            if len(solves) > solved and not (is_model(model) or isinstance(model, str | Path)):
                return solves[-1].model
            self.has_returned_model = True
            if model is None:
                raise fields.get("build", fields["file"]).error(
                    f"{quoted(self.name)} gives NoneType, not a model", "let it return its model, or solve it"
                )
        elif "args" in fields:
            raise fields["args"].error(
                f"{quoted(self.name)} is not a function, so it takes no arguments", "remove `args`"
            )
        if not is_abstract(model):
            if data:
                raise fields["data"].error("the model is concrete, so it takes no data file", "pass the path in `args`")
            return model
        own = [name for name in self.concrete_models() if is_instance_of(self.module.names[name], model)]
        if may_leave and (own or (has_script and needs_data(model))):
            return self._left_to_script()
        if own:
            self._place.warn(f"the instance {quoted(own[0])} is not used", f"write `build: {own[0]}` to take it")
        return instance(model, data, fields.get("data", fields["file"]).place)

    def _left_to_script(self) -> None:
        if not self.as_main:
            raise NeedsMain

    def _note_solve(self, solve: Solve) -> None:
        if self._is_own:
            self._note_loops()
        self._at_solves.append((dict(self.constants.assigned), len(self.constants.history)))
        self.constants.at_solve()
        solve.seconds_before = self.seconds()
        self.before(solve)

    def _note_loops(self) -> None:
        """The variable of a loop around a solve is the number that the user already sweeps."""
        for line, loop, names in running_loops(self.trees):
            for name, binds in loop_variables(loop).items():
                if name in names:
                    self.constants.after_assignment(name, names[name], *line, binds=binds, is_derived=False)
                    self.loops |= {(line, name)} if name in self.constants.roots else set()

    def _hook_loops(self, tree: ast.Module, file: str) -> None:
        for loop in [node for node in ast.walk(tree) if isinstance(node, ast.For)] if self.changes.loops else ():
            for name in loop_variables(loop):
                if (Line(file, loop.lineno), name) in self.changes.loops:
                    add_loop_hook(loop, name, file)

    def _waives_assert(self) -> bool:
        """After a solve, it may be about the answer at the user's own numbers. Under `try`, it may be meant to fail."""
        if self._is_own or not self.log.solves:
            return False
        return not statements_around(self.trees, running_lines(self.trees), ast.Try)

    def _forgiving(self, code: Callable[[], Any], doing: str) -> Any:
        """Once the last model has gone to a solver, a failure does not change what was asked."""
        solves, solved = self.log.solves, len(self.log.solves)
        try:
            return code()
        except (Exception, SystemExit) as error:
            lines = self._lines_of(error)
            has_solved = len(solves) > max(solved, (self.script.asked_solve or 0) - 1)
            if not (self.forgives and has_solved and lines) or self.log.may_solve_again(solves[-1], lines):
                with user_errors(self._place, doing, self._advice(lines)):
                    raise
            cause = textwrap.shorten(f"{type(error).__name__}: {error}", 150)
        lines[-1].place.warn(
            f"this line fails ({cause}), so the model is taken as it went to the script's own solver",
            "nothing, unless a later line was meant to change the model",
        )
        return None

    def _lines_of(self, error: BaseException) -> list[Line]:
        lines = (Line(frame.f_code.co_filename, number) for frame, number in traceback.walk_tb(error.__traceback__))
        return [line for line in lines if line.file in self.trees]

    def _advice(self, failed: list[Line]) -> str:
        solves = self.log.solves
        if solves and self._is_own and not self.log.is_in_loop(solves[-1]):
            return f"correct the code, or stop at the last solve before this line: --build {len(solves)}"
        if failed and "parse_args" in linecache.getline(failed[-1].file, failed[-1].number):
            return "list the script's command line in a model file, as in `model: {file: ..., args: [--year, 2030]}`"
        return ""


def _hook_asserts(tree: ast.Module) -> None:
    """`assert test` gains `or HOOK()`."""
    for node in [node for node in ast.walk(tree) if isinstance(node, ast.Assert)]:
        waived = ast.Call(ast.Name(_ASSERT_HOOK, ast.Load()), [], [])
        node.test = ast.fix_missing_locations(ast.copy_location(ast.BoolOp(ast.Or(), [node.test, waived]), node))


def _model_among(returned: Any) -> Any:
    """A function may return its model beside other things."""
    parts = returned.values() if isinstance(returned, dict) else returned if isinstance(returned, tuple | list) else ()
    named = {str(at): part for at, part in enumerate(parts)}
    return named[found[0]] if len(found := _models_in(named)) == 1 else returned


def _models_in(names: dict[str, Any]) -> list[str]:
    """Pyomo's models if there are any, or else those of other libraries, or else frameworks. Each counts once."""
    models = {name: value for name, value in names.items() if is_model(value)}
    of_pyomo = {name: value for name, value in models.items() if isinstance(value, Model)}
    others = {name: value for name, value in models.items() if not isinstance(value, BlockData)}
    of_libraries = {name: value for name, value in others.items() if not is_framework(value)}
    name_by_id = {id(value): name for name, value in (of_pyomo or of_libraries or others).items()}
    return list(name_by_id.values())
