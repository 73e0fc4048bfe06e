"""Holds the model that we have read against the solution that the script's own solver has found.

This needs no list of what can be misread: a relaxation, a lost constraint or another objective all show here, or when
the result's plans are held against that solution in turn.
"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from paramip import tolerances
from paramip.base.numerals import short, tidy
from paramip.errors import InputError, Place, quoted
from paramip.problem.linear_model import Floats, LinearModel
from paramip.problem.parametric import OwnAnswer, OwnRun
from paramip.readers.detection.fitting import at_point
from paramip.readers.detection.probe_points import Point
from paramip.readers.detection.request import Split
from paramip.readers.matrix_source import Unread
from paramip.readers.python.builders import OwnBuild
from paramip.readers.python.solves import Solve, in_rounds


def compared(own: OwnBuild, split: Split | None, place: Place) -> OwnRun:
    """It has a `refusal` unless the script's solution is feasible, and has its value, in the model that is solved."""
    point, model = split.own_point if split else None, None
    if split and point and not split.refusal and isinstance(split.affine.model, LinearModel):
        model = at_point(split.affine.model, point, split.affine.shifts)
    unread, can_run_again = own.unread, split is not None and split.can_run_script
    if own.solve and own.may_be_first_round and not can_run_again and not own.solve.is_skipped:
        unread = in_rounds(own.solve, "solves in a loop that may go on at other numbers, as one that adds cuts does")
    run = own_run_of(own.solve, unread, point, model, place)
    if run.refusal and not (can_run_again and run.answer):
        raise InputError(run.refusal)
    if own.solve is None and own.has_other_solves:
        run = OwnRun("it solves only other models", point=point)
    is_skippable = own.solve and own.route.ends_there and own.route.is_relaxed == own.solve.was_relaxed_at_call
    skippable = own.solve.number if own.solve and is_skippable and not run.refusal else None
    return replace(run, skippable=skippable, can_run_again=can_run_again, further_runs=own.further_runs)


def own_run_of(
    solve: Solve | None, unread: InputError | None, point: Point | None, model: LinearModel | None, place: Place
) -> OwnRun:
    """`model` is ours at the numbers of that solve. Without it, that is the one which was read at the solve."""
    try:
        run = OwnRun("paramip cannot read all of its model") if unread else _comparison(solve, point, model, place)
    except Unread as difference:
        run, unread = OwnRun("paramip reads another model"), difference
    if unread and solve and not solve.answer:
        run = OwnRun("its solver gave no solution")
    if solve and solve.snapshot and any(solve.snapshot.integer.values()):
        run = replace(run, stronger_solver=solve.handover.settings.stronger_solver)
    return replace(run, answer=_own_answer(solve) if solve else None, refusal=str(unread or ""))


def _own_answer(solve: Solve) -> OwnAnswer | None:
    if solve.snapshot is None or (answer := solve.answer) is None:
        return None
    settings, integer = solve.handover.settings, solve.snapshot.integer
    x = {name: round(value) if integer.get(name) else value for name, value in _by_name(solve).items()}
    integers = [name for name, is_integer in integer.items() if is_integer]
    gap = max(answer.gap, settings.gap(abs(answer.value))) if integers else answer.gap
    if gap <= tolerances.SCRIPTS_GAP * abs(answer.value) + tolerances.MIP_FEASIBILITY:
        gap = 0
    x = {name: tidy(value) for name, value in x.items() if abs(value) > tolerances.ZERO_ENTRY}
    return OwnAnswer(answer.value, x, gap if answer.is_optimal else math.inf, settings.accuracy, integers)


def _by_name(solve: Solve) -> dict[str, float]:
    """The values that the solver has given."""
    assert solve.answer is not None and solve.snapshot is not None
    x = solve.answer.x
    if not isinstance(x, dict):
        x = {} if x is None else dict(zip(solve.snapshot.integer, np.array(x, float).tolist()))
    return {name: value for name, value in x.items() if not math.isnan(value)}


def _comparison(solve: Solve | None, point: Point | None, model: LinearModel | None, place: Place) -> OwnRun:
    if solve is None or solve.snapshot is None:
        return OwnRun("it solves nothing")
    if not solve.has_returned:
        return OwnRun("`--build` skips that" if solve.is_skipped else "its solver failed")
    if (answer := solve.answer) is None:
        return OwnRun("its solver gave no solution")
    if (read := solve.snapshot.model) is None:
        return OwnRun("the model is not linear, or has no single objective")
    model, settings = model or read, solve.handover.settings
    where = str(solve.lines[0]) if solve.lines else "a thread"
    size = abs(answer.value) + abs(float(model.constants[0]))
    is_whole = answer.x is not None and (not isinstance(answer.x, dict) or answer.x.keys() >= {*read.column_names})
    if is_whole:
        x = _vector(model, _by_name(solve))
        terms = np.append(model.costs[0] * x, model.constants[0])
        size = float(np.abs(terms).sum())
    error = settings.accuracy * (size + tolerances.PLAIN_BUILD_FLOOR)
    if is_whole and (fault := _fault(model, x, answer.value, error, settings.accuracy)):
        cause = (
            f"paramip does not read the model that the script solves in {where}. The script's solution has the value "
            f"{short(answer.value, 10)}. In paramip's model it has the value {short(math.fsum(terms), 10)}{fault[0]}"
        )
        raise Unread(place.error(cause, fault[1]))
    if not is_whole and point is None:
        return OwnRun("its own numbers are not in the range, and its library gives only the optimum")
    sense = next(part.sense for part in solve.snapshot.source.declared() if part.is_active) or "min"
    gap = max(answer.gap, settings.gap(size)) if model.feasible.has_free_integers else answer.gap
    return OwnRun(
        where=where,
        value=answer.value,
        sense=sense,
        error=error,
        gap=gap if answer.is_optimal else math.inf,
        model=model,
        point=point,
        seconds=solve.seconds,
    )


def _vector(model: LinearModel, values: dict[str, float]) -> Floats:
    """A solver leaves out a variable that stands nowhere, and has no switch for a semi-continuous one."""
    x = np.array([values.get(name, math.nan) for name in model.column_names])
    for at in np.flatnonzero(np.isnan(x)).tolist():
        name = model.column_names[at]
        is_on = name.endswith(".on") and abs(values.get(name.removesuffix(".on"), 0)) > tolerances.MIP_FEASIBILITY
        x[at] = np.clip(float(is_on), model.feasible.lower[at], model.feasible.upper[at])
    return x


def _fault(model: LinearModel, x: Floats, value: float, error: float, accuracy: float) -> tuple[str, str] | None:
    """What else is wrong with the solution there, and the likely cause."""
    feasible, matrix, names = model.feasible, model.feasible.matrix, model.column_names
    elsewhere = "the likely cause is a change that only the solver was told of; make it in the model itself"
    # A variable that stands nowhere keeps whatever value the script gave it.
    is_used = (np.bincount(matrix.column, minlength=len(x)) > 0) | (model.costs[0] != 0)
    slack = accuracy * (np.abs(x) + 1 + tolerances.OWN_SOLUTION_FLOOR * np.abs(x).max())
    for at in np.flatnonzero(is_used & feasible.integer & (np.abs(x - x.round()) > 10 * accuracy)):
        cause = (
            "the likely cause is a solver or an option that ignores integers; if that is meant, make them continuous"
        )
        return f", and the integer {quoted(names[at])} is {short(x[at])}", cause
    for at in np.flatnonzero(is_used & ((x < feasible.lower - slack) | (x > feasible.upper + slack))):
        return f", and {quoted(names[at])} = {short(x[at])} is outside its bounds", elsewhere
    activity, allowed = matrix.times(x), matrix.sum_by_row(np.abs(matrix.value) * slack[matrix.column]) + accuracy
    for at in np.flatnonzero((activity < feasible.row_lower - allowed) | (activity > feasible.row_upper + allowed)):
        return f", and violates {quoted(model.row_names[at])}", elsewhere
    if abs(float(model.costs[0] @ x + model.constants[0]) - value) > error:
        return "", "the likely cause is another objective, or a run that depends on what the one before has left behind"
    return None
