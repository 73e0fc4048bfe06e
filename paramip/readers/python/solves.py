"""The solves of one run of a script, and whether they are one model, several, or the rounds of an algorithm."""

from __future__ import annotations

import ast
import contextlib
import hashlib
import inspect
import itertools
import math
import threading
import time
import traceback
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from paramip.base.numerals import short
from paramip.errors import InputError, Place
from paramip.problem.linear_model import LinearModel
from paramip.readers.libraries import source_of
from paramip.readers.libraries.handover import Answer, Handover
from paramip.readers.matrix_source import Unread
from paramip.readers.objectives import ModelSource, read_objectives
from paramip.readers.python.lines import Line, Trees, statements_around

_MOST_LISTED = 8
_MOST_FURTHER_SOLVES, _MOST_FURTHER_RUNS = 50, 12


class Snapshot(NamedTuple):
    """A model as it is at one moment."""

    source: ModelSource
    model: LinearModel | None  # with its one active objective; None if it has none or several, or is not linear
    digest: str  # of all its numbers
    size: tuple[int, int]  # its variables and constraints
    variables: Sequence[Any]  # Pyomo's, which hold the solution
    integer: Mapping[str, bool]  # by the name of each variable


def snapshot(model: Any, place: Place, is_relaxed: bool, cross_check: bool = True) -> Snapshot:
    with warnings.catch_warnings(action="ignore"):
        source = source_of(model, "the script", place, place, cross_check=cross_check)
        source.is_relaxed = is_relaxed
        declared = source.declared()
        compiled, original = source.compile(read_objectives(None, source, place) if declared else [])
    digest = hashlib.sha256(repr([(part.sense, part.is_active) for part in declared]).encode())
    for part in compiled.identity():
        digest.update(part)
    if not isinstance(compiled, LinearModel):
        named, size = compiled.variables, (len(compiled.variables), len(compiled.statements()))
        integer = {name: variable.is_integer() for name, variable in named.items()}
        return Snapshot(source, None, digest.hexdigest(), size, list(named.values()), integer)
    active = [at for at, part in enumerate(declared) if part.is_active]
    single = replace(compiled, costs=compiled.costs[active], constants=compiled.constants[active])
    size, variables = (len(compiled.column_names), len(compiled.row_names)), original and original.variables.values()
    is_whole = len(active) == 1 and not getattr(source, "unread", None)
    integer = dict(zip(compiled.column_names, compiled.feasible.integer.tolist()))
    return Snapshot(source, single if is_whole else None, digest.hexdigest(), size, list(variables or ()), integer)


@dataclass(eq=False)
class Solve:
    """One call of a solver."""

    number: int  # counted from 1
    handover: Handover
    lines: tuple[Line, ...]  # of the user's files that were running, the outermost first
    turn: int  # how often these lines have solved, this time included
    callees: set[str]  # the names that they called
    call: int  # equal for the solves inside one call of an installed package
    was_relaxed_at_call: bool  # and not only in a library below, which a run that ends here does not reach
    thread: threading.Thread = field(default_factory=threading.current_thread)
    snapshot: Snapshot | None = None
    unreadable: InputError | None = None
    is_skipped: bool = False
    has_returned: bool = False
    returned: Any = None
    answer: Answer | None = None
    script_names: dict[str, str] = field(default_factory=dict)  # of its unnamed variables, by their default names
    seconds: float = 0
    seconds_before: tuple[float, float] = (0, 0)  # that the run took to get here: on imports, and on all else

    @property
    def model(self) -> Any:
        return self.handover.model

    @property
    def place(self) -> Place:
        return self.lines[-1].place if self.lines else Place()

    @property
    def digest(self) -> str:
        return self.snapshot.digest if self.snapshot else f"unreadable {id(self.model)}"

    def is_of(self, model: Any) -> bool:
        """A network's solve is also that of its linopy model."""
        inner = vars(self.model) if type(self.model).__name__ == "OptimizedNetwork" else {}
        return any(
            model is one for one in (self.model, inner.get("network", self.model), inner.get("model", self.model))
        )

    def read(self, place: Place) -> None:
        try:
            self.snapshot = snapshot(self.model, place, self.handover.settings.is_relaxed, cross_check=self.turn == 1)
        except InputError as error:
            self.unreadable = error

    def note_answer(self) -> None:
        if self.has_returned and self.answer is None:
            with contextlib.suppress(Exception):  # a library that we cannot ask gives no comparison, and that is said
                self.answer = self.handover.answer(self.returned)
            if self.answer and self.snapshot and self.snapshot.variables:
                self.answer = self.answer._replace(x=[variable.value for variable in self.snapshot.variables])

    def __str__(self) -> str:
        return f"solve {self.number}, in {self.lines[0] if self.lines else 'a thread'}"


class SolveLog:
    """Notes each solve of a run, and calls `before` and `after` around it."""

    def __init__(self, trees: Trees, before: Callable[[Solve], None], after: Callable[[Solve], None]) -> None:
        self.solves: list[Solve] = []
        self._trees, self._before, self._after = trees, before, after
        self._last_call: Any = None
        self._thread = threading.current_thread()

    def solve(self, handover: Handover, proceed: Callable[[], Any]) -> Any:
        self.note_last_answer()
        self.solves.append(solve := self._new_solve(handover))
        self._before(solve)
        began = time.monotonic()
        try:
            solve.returned, solve.has_returned = proceed(), True
            solve.seconds = time.monotonic() - began
        except Exception:
            self._after(solve)
            raise
        self._after(solve)
        return solve.returned

    def note_last_answer(self) -> None:
        """A script may load a solution into its model only after the solve has returned."""
        for solve in self.solves[-1:]:
            solve.note_answer()

    def rounds_of(self, solve: Solve) -> list[Solve]:
        """The solves that its lines have made."""
        return [other for other in self.solves if other.lines == solve.lines]

    def related(self, solve: Solve) -> list[Solve]:
        """The solves that its lines have made, or that are of its model."""
        return [other for other in self.solves if other.model is solve.model or other.lines == solve.lines]

    def places_before(self, solve: Solve) -> list[Solve]:
        """The last solve of each other place that has solved before it, the latest first.

        None follows a loop whose length depends on the numbers, since its own number would then depend on them too.
        """
        last = {one.lines: one for one in self.solves[: solve.number] if one.lines != solve.lines}
        open_ended = [one for one in last.values() if self._may_end_early(one) or self.algorithm_around(one)]
        end = min((self.rounds_of(one)[0].number for one in open_ended), default=solve.number)
        return sorted((one for one in last.values() if one.number < end), key=lambda one: -one.number)

    def is_in_loop(self, solve: Solve) -> bool:
        return solve.turn > 1 or bool(statements_around(self._trees, solve.lines, ast.For, ast.While))

    def may_be_first_round(self, solve: Solve) -> bool:
        """Whether its loop has ended after one round, and may go on at other numbers."""
        return len(self.rounds_of(solve)) == 1 and self._may_end_early(solve)

    def further_runs(self, solve: Solve) -> int:
        """How often to run the script at other numbers, where a solution may lead it to another model than here."""
        if solve.is_skipped:
            return 0
        if self.may_be_first_round(solve):
            return _MOST_FURTHER_SOLVES
        scenarios = [
            one for one in self.rounds_of(solve) if one.model is not solve.model and one.digest != solve.digest
        ]
        if len(scenarios) == solve.number - 1 and not self._has_unmade_call(solve):
            return 0
        return min(_MOST_FURTHER_RUNS, math.ceil(_MOST_FURTHER_SOLVES / len(self.solves)))

    def may_solve_again(self, solve: Solve, failed: Sequence[Line] | None = None) -> bool:
        """Whether the code has a call like one of this solve's that the run has not made, or a loop may go on.

        That is the loop of the solve, or that of the lines at which the run has `failed`.
        """
        has_left_loop = failed is not None and not statements_around(self._trees, failed, ast.For, ast.While)
        return self._has_unmade_call(solve) or (self.is_in_loop(solve) and not has_left_loop)

    def algorithm_around(self, solve: Solve) -> InputError | None:
        """The refusal, if the solve is one round of a loop whose outcome holds only at the numbers that were run."""
        if len({one.digest for one in self.rounds_of(solve) if one.thread is not self._thread}) > 1:
            return solve.place.error(
                "the script solves several models in threads, so none of them is the last",
                "solve them one after another, or name a function that builds one with --build",
            )
        same_model = [other for other in self.solves if other.model is solve.model]
        for one, other in itertools.pairwise(same_model):
            # What a script adds before a loop that solves several times is only the setting of that loop.
            is_setting = one.lines != other.lines and len(self.rounds_of(other)) > 1
            if _has_grown(one, other) and not is_setting and (self.is_in_loop(other) or one.call == other.call):
                return in_rounds(other, "adds to the model between its solves, as a loop that adds cuts does")
        steps = list(itertools.pairwise(self.rounds_of(solve)))
        inner = [(one, other) for one, other in steps if one.call == other.call and one.digest != other.digest]
        if not all(_is_relaxation(*step) for step in inner):
            return not_one_model(solve, "solves several models in one call, as a rolling horizon does")
        if inner:
            return in_rounds(solve, "solves the relaxation first in one call, as a framework that adds cuts does")
        if steps and not solve.is_skipped and all(_has_grown(*step, only_one_way=True) for step in steps):
            return in_rounds(solve, "solves a larger model in each round, as a loop that adds cuts does")
        return None

    def listing(self) -> list[str]:
        """Each place that solves, with its last optimum."""
        texts = []
        for last in {solve.lines: solve for solve in self.solves}.values():
            first = self.rounds_of(last)[0]
            rounds = f" (the last of {last.turn} there, from solve {first.number} on)" if last.turn > 1 else ""
            texts.append(f"  {last}{rounds}: {short(last.answer.value, 10) if last.answer else 'no solution'}")
        return texts if len(texts) <= _MOST_LISTED else [*texts[: _MOST_LISTED - 2], "  ...", texts[-1]]

    def _may_end_early(self, solve: Solve) -> bool:
        """Whether a loop around it has a condition on which it ends."""
        loops = statements_around(self._trees, solve.lines, ast.For, ast.While)
        return any(isinstance(node, ast.While | ast.Break | ast.Return) for loop in loops for node in ast.walk(loop))

    def _has_unmade_call(self, solve: Solve) -> bool:
        made = {line for other in self.solves for line in other.lines}
        for file, tree in self._trees.items():
            for call in (node for node in ast.walk(tree) if isinstance(node, ast.Call)):
                numbers = range(call.lineno, (call.end_lineno or call.lineno) + 1)
                if _name_of(call) in solve.callees and made.isdisjoint(Line(file, number) for number in numbers):
                    return True
        return False

    def _new_solve(self, handover: Handover) -> Solve:
        frames = [frame for frame, _ in traceback.walk_stack(inspect.currentframe())][::-1]
        own = [at for at, frame in enumerate(frames) if frame.f_code.co_filename in self._trees]
        lines = tuple(Line(frames[at].f_code.co_filename, frames[at].f_lineno) for at in own)
        earlier = [solve for solve in self.solves if solve.lines == lines]
        callees = earlier[0].callees if earlier else {self._callee(frames[at]) for at in own} - {""}
        called, number = frames[own[-1] + 1] if own else frames[-1], len(self.solves) + 1
        call, self._last_call = self.solves[-1].call if called is self._last_call else number, called
        return Solve(number, handover, lines, len(earlier) + 1, callees, call, handover.settings.is_relaxed)

    def _callee(self, frame: Any) -> str:
        position = inspect.getframeinfo(frame, context=0).positions
        end = position and (position.end_lineno, position.end_col_offset)
        calls = (node for node in ast.walk(self._trees[frame.f_code.co_filename]) if isinstance(node, ast.Call))
        return next((_name_of(call) for call in calls if (call.end_lineno, call.end_col_offset) == end), "")


def not_one_model(solve: Solve, what: str) -> InputError:
    """No solve of such a loop is offered as a fix, since each would give a wrong answer at other values."""
    return solve.place.error(
        f"the script {what}. What it solves last holds only at the numbers that it was run with",
        "write the whole problem as one model, with all its constraints and periods, and solve that once",
    )


def in_rounds(solve: Solve, what: str) -> Unread:
    """The refusal of a loop that may well end with the optimum of one problem, which only the script knows."""
    return Unread(not_one_model(solve, what))


def _has_grown(one: Solve, other: Solve, only_one_way: bool = False) -> bool:
    """Cuts add only constraints, and column generation only variables. A larger scenario usually adds both."""
    if one.snapshot is None or other.snapshot is None:
        return False
    gains = [after - before for before, after in zip(one.snapshot.size, other.snapshot.size)]
    return max(gains) > 0 and not (only_one_way and min(gains))


def _is_relaxation(one: Solve, other: Solve) -> bool:
    """Whether the first solve is of the same model without its integers."""
    if one.snapshot is None or other.snapshot is None or one.model is not other.model:
        return False
    return not any(one.snapshot.integer.values()) and any(other.snapshot.integer.values())


def _name_of(call: ast.Call) -> str:
    return getattr(call.func, "attr", "") or getattr(call.func, "id", "")
