"""The user's script or notebook: it solves a model itself, or has a function that builds one.

Only one run happens in the user's folder: the whole file, as the main program, at its own numbers. All others get a
scratch copy. Everything here runs in a child process.
"""

from __future__ import annotations

import ast
import contextlib
import copy
import functools
import importlib.util
import linecache
import os
import re
import sys
import textwrap
import time
from collections.abc import Callable, Collection, Iterator
from dataclasses import replace
from importlib.machinery import PathFinder
from pathlib import Path
from typing import Any

from paramip import tolerances
from paramip.base.scratch import Scratch, noting_changes, scratch_for
from paramip.errors import InputError, Place, quoted
from paramip.readers.libraries import source_of
from paramip.readers.libraries.watching import watcher_of_process
from paramip.readers.matrix_source import MatrixSource, Unread
from paramip.readers.names import Candidate
from paramip.readers.objectives import ModelSource
from paramip.readers.python import inner_numbers
from paramip.readers.python.builders import AtSolve, Builder, OwnBuild, Reading, Route, keywords_of, silenced
from paramip.readers.python.changes import Changes
from paramip.readers.python.constants import Constants
from paramip.readers.python.outcome import Outcome, outcome_of, remarks_on, unread_part
from paramip.readers.python.script_run import MAIN, USUAL_NAMES, NeedsMain, Reached, Script, ScriptRun
from paramip.readers.python.solves import Solve, in_rounds, not_one_model
from paramip.readers.python.user_module import UserModule
from paramip.readers.syntax.document import Node

_NUDGED_ROUNDS = 3
_MOST_EARLIER = 4  # models that are tried where the last one lacks a parameter; each costs several runs


class PythonFile(Builder):
    """Each build runs the file from its start, so that none depends on what an earlier one has left behind."""

    may_fork = is_script = True

    def __init__(self, fields: dict[str, Node], path: Path, folder: Path) -> None:
        """`fields` are the keys under `model:`."""
        super().__init__(Place(str(path)))
        if b"pyomo.environ" in _start_of(path):  # once, and not again in each worker
            importlib.import_module("pyomo.environ")
        has_command_line = "args" in fields and isinstance(fields["args"].content, list)
        command_line = [str(item.content) for item in fields["args"].items()] if has_command_line else []
        fields = {key: node for key, node in fields.items() if key != "args" or not has_command_line}
        self._script = Script(fields, path.resolve(), folder.resolve(), _data_file(fields, folder), command_line)
        self._began, self.has_had_own_run = time.time(), False
        self._has_evidence = False  # of where the script writes, from its own run
        self._earlier: dict[str, bytes | None] = {}  # the files that its runs have changed, as they were
        self._makes_asked_solve = False  # where we have asked for it, since the user has not waived the comparison

    def own_build(self, changes: Changes, watched: Collection[str]) -> OwnBuild:
        script, whole = self._script, functools.partial(self._whole_run, changes, watched)
        trees = UserModule(script.path, script.folder).trees
        may_import = _has_main_block(trees.get(str(script.path))) and not (script.asked_solve or script.build == MAIN)
        if may_import and (script.fields.keys() & {"build", "args", "data"} or _defines_builder(trees)):
            with contextlib.suppress(NeedsMain):
                return self._own_build(whole(as_main=False), None)
            may_import = False
        try:
            main = whole(as_main=True)
        except InputError as failure:
            if not may_import or (imported := self._imported(whole)) is None:
                raise
            self.place.warn(f"its main block fails, so the model is taken without it: {failure}")
            return self._own_build(imported, None)
        solves = main.run.log.solves
        # Where the main block tries out variants of the file's model, that model itself is meant.
        if may_import and any(solve.digest != (main.same or solve).digest or not main.same for solve in solves):
            imported = self._imported(whole)
            if imported and not imported.run.log.solves:
                return self._own_build(imported, main)
        return self._own_build(main, main)

    def build(self, changes: Changes, route: Route, read: Callable[[Any], Reading]) -> Reading:
        readings: list[Reading | InputError] = []
        self._has_evidence = route.follows_own_run
        self._earlier |= route.earlier
        run, read_solves = self._run(changes, (), route.as_main, is_own=False), list[Solve]()

        def finish(model: Any) -> None:
            run.before_building(model)
            try:
                readings.append(read(model))
            except InputError as error:  # it must not pass for an error of the user's code
                readings.append(error)

        def at_solve(solve: Solve) -> None:
            if (solve.lines, solve.turn) == route.solve or solve.number == self._script.asked_solve:
                read_solves.append(solve)
                finish(solve.model)
                if route.ends_there:
                    raise Reached

        run.before, run.forgives = at_solve, not route.ends_there
        with self._in_scratch(run), contextlib.suppress(Reached):
            run.run()
            model = run.model()
            own = [solve for solve in run.log.solves if solve.model is model]
            if own and (route.rounds not in (0, len(run.log.related(own[-1]))) or read_solves not in ([], own[-1:])):
                raise in_rounds(own[-1], "solves more or less often here than at its own numbers")
            if not readings:
                finish(model)
        if isinstance(readings[0], InputError):
            raise readings[0]
        return readings[0]

    def prepare(self) -> None:
        """Does the imports with which the file begins, of installed packages alone: their code is not the user's."""
        watcher_of_process()  # first, as in a run, since a package may keep a solver's function that it imports
        with contextlib.suppress(Exception, SystemExit), silenced():
            for tree in UserModule(self._script.path, self._script.folder).trees.values():
                for statement in tree.body[bool(ast.get_docstring(tree)) :]:
                    if not _imports_installed(statement, self._script.path.parent):
                        return
                    exec(compile(ast.Module([statement], []), "<imports>", "exec"), {})

    def own_solve(self, changes: Changes, route: Route) -> tuple[Solve | None, Unread | None]:
        self._has_evidence = route.follows_own_run
        self._earlier |= route.earlier
        outcome = self._whole_run(changes, (), route.as_main, is_own=False)
        unread = unread_part(outcome, outcome.run.log)
        if outcome.last and not outcome.same:
            raise self.place.error("the script changes its model after the solve")
        return outcome.same, unread

    def earlier_builders(self, own: OwnBuild) -> Iterator[Builder]:
        for number in own.earlier_solves[:_MOST_EARLIER]:
            earlier, fields = copy.copy(self), self._script.fields
            asked = replace(Node.of(str(number)), place=fields["file"].place)
            earlier._script, earlier._makes_asked_solve = self._script._replace(fields=fields | {"build": asked}), True
            yield earlier

    def literals(self) -> list[Candidate]:
        found = []
        for file, tree in UserModule(self._script.path, self._script.folder).trees.items():
            for name, numbers in inner_numbers.literals(tree, file).items():
                code = linecache.getline(file, next(iter(numbers.values())).lineno).strip()
                values = {f"{name}[{key}]": ast.literal_eval(node) for key, node in numbers.items()}
                found.append(Candidate(f"in `{textwrap.shorten(code, 100)}`", name, values))
        return found

    def source(self, model: Any) -> ModelSource:
        node = self._script.fields.get("build", self._script.fields["file"])
        return source_of(model, quoted(str(node.content)), node.place, self.place)

    def _run(self, changes: Changes, watched: Collection[str], as_main: bool, is_own: bool) -> ScriptRun:
        return ScriptRun(self._script, changes, Constants(changes.constants, watched), self._copy(), as_main, is_own)

    def _copy(self) -> Scratch:
        return scratch_for((self._script.path.parent, self._script.folder), self._began, self._has_evidence)

    @contextlib.contextmanager
    def _in_scratch(self, run: ScriptRun, seals: bool = True) -> Iterator[None]:
        self._copy().restore(self._earlier)
        try:
            with run.entered(), self._copy().entered(seals), noting_changes(self._earlier):
                yield
        except InputError as error:
            note = "\n  note: this run is in a scratch copy, and cannot write elsewhere; use relative paths"
            is_refused = re.search("(?i)permission|unable to (open|write)|read-?only|CalledProcessError", str(error))
            raise type(error)(self._copy().original(str(error)) + (note if is_refused else "")) from None

    def _whole_run(self, changes: Changes, watched: Collection[str], as_main: bool, is_own: bool = True) -> Outcome:
        """A run in which each solve is read. At the user's own numbers, it ends before the solve under `build`."""
        script, is_first = self._script, is_own and not self.has_had_own_run
        is_at_home = is_first and as_main and not script.asked_solve
        self.has_had_own_run |= is_at_home
        if is_at_home:
            run = ScriptRun(script, changes, Constants((), watched), None, as_main, is_own)
        else:
            run = self._run(changes, watched, as_main, is_own)

        def read(solve: Solve) -> None:
            solve.read(self.place)
            solve.script_names = run.names_in(solve.model) if is_own else {}

        def before(solve: Solve) -> None:
            run.before_building(solve.model)
            if is_own and solve.number == script.asked_solve and not self._makes_asked_solve:
                read(solve)
                solve.is_skipped = True
                raise Reached
            if is_at_home and self.at_last_solve and not run.log.may_solve_again(solve):
                route = self._route(run, solve, solve.handover.settings.is_relaxed)
                route = route._replace(solve=(solve.lines, solve.turn), ends_there=True)
                self.at_last_solve(AtSolve(route, set(run.constants.found), *solve.seconds_before))

        def after(solve: Solve) -> None:
            read(solve)
            solve.note_answer()
            if solve.number == script.asked_solve and self._makes_asked_solve:
                raise Reached

        run.before, run.after = before, after
        # An import may yet be followed by the own run, which must be free to write.
        with run.entered() if is_at_home else self._in_scratch(run, seals=as_main or not is_first):
            with contextlib.suppress(Reached), noting_changes(self._earlier):
                run.run()
            is_ours = is_at_home and run.calls_function()  # that call is no part of the user's run
            with (
                self._copy().entered(seals=False) if is_ours else contextlib.nullcontext(),
                noting_changes(self._earlier),
            ):
                return outcome_of(run, self.source)

    def _imported(self, whole: Callable[..., Outcome]) -> Outcome | None:
        """The model that the file has without its main block, if any."""
        with contextlib.suppress(InputError, NeedsMain), silenced():
            return whole(as_main=False)
        return None

    def _own_build(self, taken: Outcome, main: Outcome | None) -> OwnBuild:
        """`main` is the run as the main program, if there was one."""
        run, last = taken.run, taken.last
        if main and main is not taken:
            taken = taken._replace(same=main.solve_of(taken.model))
        unread = unread_part(taken, (main or taken).run.log)
        if isinstance(taken.source, MatrixSource):
            taken.source.name_as_in_script(last.script_names if last else run.names_in(taken.model))
        build = OwnBuild(taken.source, taken.model, constants=run.constants, names=run.rewind_to(last), unread=unread)
        build.own_names, build.solve = run.constant_hooks.script_names, taken.same
        build.loops = frozenset(run.loops)
        build.has_other_solves = taken.same is None and any(solve.answer for solve in (main or taken).run.log.solves)
        build.route = self._route(run, last, taken.source.is_relaxed)
        if run.function is not None:
            build.function = run.name
            build.keywords, build.takes_any_keyword = keywords_of(run.function, run.arguments())
        if last and run.log.algorithm_around(last):
            build.route = build.route.to_first_round()
        elif last:
            self._refuse_dependent_rounds(run, last)
            build.further_runs = run.log.further_runs(last)
            build.may_be_first_round = run.log.may_be_first_round(last)
            if self._script.build in ("", MAIN) and run.function is None and not unread:
                build.earlier_solves = [solve.number for solve in run.log.places_before(last)]
            if last is taken.same and not run.has_returned_model:
                ends_there = last.is_skipped or self._makes_asked_solve or not run.log.may_solve_again(last)
                build.route = build.route._replace(solve=(last.lines, last.turn), ends_there=ends_there)
        seconds = last.seconds_before if last and build.route.ends_there else run.seconds()
        build.import_seconds, build.build_seconds = seconds
        build.remarks = [] if unread or (last and run.log.algorithm_around(last)) else remarks_on(taken, main)
        return build

    def _route(self, run: ScriptRun, last: Solve | None, is_relaxed: bool) -> Route:
        """It leaves open where the model is read. Only the files in the user's folders matter to a further run."""
        folders = tuple(f"{folder}{os.sep}" for folder in (self._script.path.parent, self._script.folder))
        earlier = {path: content for path, content in self._earlier.items() if path.startswith(folders)}
        route = Route(run.as_main, run.is_at_home and run.function is None, earlier=earlier, is_relaxed=is_relaxed)
        related = run.log.related(last) if last else []
        return route._replace(rounds=len(related), first_round=(related[0].lines, related[0].turn) if last else None)

    def _refuse_dependent_rounds(self, run: ScriptRun, last: Solve) -> None:
        """The rounds of a loop are scenarios, unless they change when the solutions before them are nudged."""
        rounds = {solve.number: solve for solve in run.log.rounds_of(last)[:_NUDGED_ROUNDS]}
        changed: list[Solve] = []

        def after(size: float, solve: Solve) -> None:
            is_round = solve.number in rounds and solve.lines == last.lines
            if is_round and solve.number > min(rounds):
                solve.read(self.place)
                changed.extend([solve] if solve.snapshot and solve.digest != rounds[solve.number].digest else [])
            if changed or solve.number >= max(rounds):
                raise Reached
            if is_round and solve.has_returned:
                solve.handover.nudge(undo, lambda value: value + size * (1 + abs(value)))

        for size in tolerances.NUDGES if len(rounds) > 1 and not last.is_skipped else ():
            again = self._run(run.changes, (), run.as_main, is_own=False)
            again.after = functools.partial(after, size)
            with (
                contextlib.suppress(InputError, Reached),
                silenced(),
                contextlib.ExitStack() as undo,
                self._in_scratch(again),
            ):
                again.run()
                again.model()
            if changed:
                raise not_one_model(last, "builds each round of a loop on the one before, as a rolling horizon does")


def _start_of(path: Path) -> bytes:
    with contextlib.suppress(OSError), path.open("rb") as file:
        return file.read(2**16)
    return b""


def _imports_installed(statement: ast.stmt, folder: Path) -> bool:
    if isinstance(statement, ast.ImportFrom) and statement.module and not statement.level:
        names = [statement.module]
    elif isinstance(statement, ast.Import):
        names = [alias.name for alias in statement.names]
    else:
        return False
    packages = [name.partition(".")[0] for name in names]
    if any(PathFinder.find_spec(package, [str(folder)]) for package in packages):
        return False
    specs = [importlib.util.find_spec(package) for package in packages if package not in sys.stdlib_module_names]
    return all(spec and re.search("(site|dist)-packages", spec.origin or "") for spec in specs)


def _has_main_block(tree: ast.Module | None) -> bool:
    return tree is not None and any(isinstance(node, ast.Constant) and node.value == MAIN for node in ast.walk(tree))


def _defines_builder(trees: dict[str, ast.Module]) -> bool:
    """Whether the top level binds a usual name for a function. `model` counts only as a `def`."""
    for statement in (statement for tree in trees.values() for statement in tree.body):
        bound = [
            alias.asname or alias.name for alias in getattr(statement, "names", ()) if isinstance(alias, ast.alias)
        ]
        bound += [getattr(target, "id", "") for target in getattr(statement, "targets", ())]
        if getattr(statement, "name", "") in USUAL_NAMES or set(bound) & set(USUAL_NAMES[:-1]):
            return True
    return False


def _data_file(fields: dict[str, Node], folder: Path) -> str | None:
    if "data" not in fields:
        return None
    path = folder / fields["data"].text()
    if not os.path.isfile(path):
        raise fields["data"].error(f"there is no file {quoted(path)}", "paths are relative to the YAML file")
    return str(path.resolve())
