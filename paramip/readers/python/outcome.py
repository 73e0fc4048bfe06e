"""What a whole run of a script has left: the model, the solve that belongs to it, and what to say of the others."""

from __future__ import annotations

import contextlib
from collections.abc import Callable
from typing import Any, NamedTuple

from paramip.errors import InputError, Place, quoted
from paramip.readers.libraries.arrays import lazy_constraints
from paramip.readers.matrix_source import Unread
from paramip.readers.objectives import ModelSource
from paramip.readers.python.script_run import MAIN, ScriptRun
from paramip.readers.python.solves import Solve, SolveLog, snapshot


class Outcome(NamedTuple):
    run: ScriptRun
    model: Any
    source: ModelSource
    last: Solve | None  # the last solve of that very object
    same: Solve | None  # the last solve of a model with the same numbers

    def solve_of(self, model: Any) -> Solve | None:
        """The run's last solve of a model that has the numbers of this one."""
        digest = _digest_of(model, is_relaxed=False) if self.run.log.solves else None
        return next((solve for solve in reversed(self.run.log.solves) if solve.digest == digest), None)


def outcome_of(run: ScriptRun, source_of: Callable[[Any], ModelSource]) -> Outcome:
    """A model that is changed after its solve is taken with that change, unless it is disposed of."""
    model, solves, asked = run.model(), run.log.solves, run.script.asked_solve
    last = solves[asked - 1] if asked else next((solve for solve in reversed(solves) if solve.model is model), None)
    is_relaxed = last is not None and last.handover.settings.is_relaxed
    if last and (asked or _digest_of(model, is_relaxed) in (None, last.digest)):
        if last.snapshot is None:
            raise last.unreadable or AssertionError
        return Outcome(run, model, last.snapshot.source, last, last)
    outcome = Outcome(run, model, source_of(model), last, None)
    outcome.source.is_relaxed = is_relaxed
    return outcome if last else outcome._replace(same=outcome.solve_of(model))


def unread_part(taken: Outcome, log: SolveLog) -> Unread | None:
    """Why only the script itself can solve its problem, if so. Raises InputError if it has no one problem at all.

    A function's model is only a part of the problem too, if the script goes on to add cuts to it.
    """
    script, solve = taken.run.script, taken.last
    has_several_objectives = len(taken.source.declared()) > 1  # whose loop over ε-constraints we are to replace
    if solve is None and log.solves and not script.build and not has_several_objectives:
        solve = log.solves[-1]
    refusal = log.algorithm_around(solve) if solve else None
    if refusal is not None and not isinstance(refusal, Unread):
        raise refusal
    if solve and solve.handover.settings.is_lazy:
        return lazy_constraints("this solve allows lazy constraints", solve.place)
    return refusal or getattr(taken.source, "unread", None)


def remarks_on(taken: Outcome, main: Outcome | None) -> list[str]:
    """Says which model was taken, where its owner might expect another. A choice among solves also warns."""
    run, last, log, build = taken.run, taken.last, (main or taken).run.log, taken.run.script.build
    if run.function is not None:
        which = f"what {run.name}() returns"
    elif last:
        which = f"that of {last}" + ("" if taken.same else ", with what the file changes in it afterwards")
    else:
        which = quoted(run.name) + ("" if run.as_main or main is None else ", as it is without the main block")
    if last and last.is_skipped and log.is_in_loop(last):
        last.place.warn(
            "this solve is one round of a loop, and the result is of that round alone",
            "nothing, if the loop goes through scenarios; if it adds cuts or rolls on, solve one whole model",
        )
    if build not in ("", MAIN) and run.function is None:
        return []
    if last and taken.same and run.loops and log.rounds_of(last) == log.solves:
        return [f"The model is that of the last of the {len(log.solves)} rounds. `--build 1` takes the first, sooner."]
    if log.solves == [last] and not taken.same:
        return [f"The model is {which}. `--build 1` takes it without that."]
    if any(solve.digest != (taken.same and taken.same.digest) for solve in log.solves):
        flags = "`--build N` takes that of solve N" + ("" if last else f", and `--build {MAIN}` the last")
        if not build:
            Place(run.script.path.name).warn(f"the file solves another model too, and the one taken is {which}", flags)
        return [f"The model is {which}. {flags}. The file's solves give:", *log.listing()]
    if main is None:
        return [f"The model is {which}, and the main block was not run. `--build {MAIN}` takes what that solves."]
    others = [name for name in run.concrete_models() if run.module.names[name] is not taken.model]
    if others and not log.solves and run.function is None:
        return [f"The model is {which}. `--build {others[0]}` takes another."]
    return []


def _digest_of(model: Any, is_relaxed: bool) -> str | None:
    with contextlib.suppress(InputError):
        return snapshot(model, Place(), is_relaxed, cross_check=False).digest
    return None
