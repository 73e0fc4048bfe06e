"""A model of highspy: a `Highs` or a `HighsLp`."""

from __future__ import annotations

from contextlib import ExitStack
from pathlib import Path
from typing import Any

import numpy as np

from paramip.base.user_code import replaced
from paramip.errors import Place
from paramip.problem.guarantee import Sense
from paramip.readers.builder import LinearForm
from paramip.readers.libraries.arrays import OBJECTIVE, Columns, Entries, ModelArrays, Rows, distinct
from paramip.readers.libraries.handover import Answer, Handover, Settings, Shift, Watch
from paramip.readers.libraries.own_file import OwnFile, silent_highs
from paramip.readers.matrix_source import with_infinities

_SETTINGS = ("solve_relaxation", "solver", "mip_rel_gap", "mip_abs_gap", "primal_feasibility_tolerance")
_KINDS = {"kContinuous": "C", "kImplicitInteger": "C", "kInteger": "I", "kSemiContinuous": "S", "kSemiInteger": "N"}


def read(model: Any, place: Place) -> ModelArrays:
    if hasattr(model, "getNumLinearObjectives") and model.getNumLinearObjectives():  # no file holds these
        raise place.error("objectives of addLinearObjective() are not read", "set the columns' costs instead")
    return arrays_of(model, place)


def write(model: Any, folder: Path, objective: str | None) -> OwnFile:
    import highspy

    path, copy, lp = folder / "model.mps", silent_highs(), _lp(model)
    statuses = [copy.passModel(model.getModel() if hasattr(model, "getModel") else lp)]
    nameless = copy.getModel()  # HiGHS writes no file in which names repeat
    nameless.lp_.col_names_, nameless.lp_.row_names_ = [], []
    statuses.append(copy.passModel(nameless))
    # HiGHS 1.16.0 writes a column without entries with the type of the one before it, so a free row gives it one.
    empty = np.setdiff1d(np.arange(lp.num_col_), _entries(copy.getLp().a_matrix_).column)
    if len(empty):
        statuses.append(copy.addRow(-np.inf, np.inf, len(empty), empty, np.ones(len(empty))))
    statuses.append(copy.writeModel(str(path)))
    if highspy.HighsStatus.kError in statuses:
        raise ValueError("HiGHS reports an error")
    return OwnFile(path, _sense(lp), 0.0, distinct(_filled(lp.col_names_, lp.num_col_, "c")))


def arrays_of(model: Any, place: Place) -> ModelArrays:
    lp = _lp(model)
    types = lp.integrality_
    letters = {kind: _KINDS.get(kind.name, kind.name) for kind in set(types)}
    kinds = [letters[kind] for kind in types] or "C" * lp.num_col_
    columns = Columns.of(_filled(lp.col_names_, lp.num_col_, "c"), lp.col_lower_, lp.col_upper_, kinds, place)
    lower, upper = (with_infinities(np.array(sides, float)) for sides in (lp.row_lower_, lp.row_upper_))
    rows = Rows(_filled(lp.row_names_, lp.num_row_, "r"), lower, upper)
    objective = LinearForm(dict(enumerate(np.array(lp.col_cost_, float).tolist())), lp.offset_)
    return ModelArrays(columns, rows, _entries(lp.a_matrix_), {OBJECTIVE: objective}, _sense(lp))


def _entries(matrix: Any) -> Entries:
    starts = np.array(matrix.start_ or [0], int)
    outer = np.arange(len(starts) - 1).repeat(np.diff(starts))
    inner, values = np.array(matrix.index_, int)[: starts[-1]], np.array(matrix.value_, float)[: starts[-1]]
    if matrix.format_.name == "kColwise":
        return Entries(row=inner, column=outer, value=values)
    return Entries(row=outer, column=inner, value=values)


def _lp(model: Any) -> Any:
    return model.getLp() if hasattr(model, "getLp") else model


def _sense(lp: Any) -> Sense:
    return "min" if lp.sense_.name == "kMinimize" else "max"


def _filled(names: list[str], count: int, prefix: str) -> list[str]:
    """The names, with HiGHS's own default in the place of each missing one."""
    return [name or f"{prefix}{at}" for at, name in enumerate([*names, *[""] * (count - len(names))])]


def watch(highspy: Any, watcher: Watch) -> None:
    core = highspy._core._Highs
    solution, value = core.getSolution, core.getObjectiveValue

    def nudge(undo: ExitStack, nudged: Shift) -> None:
        def nudged_solution(model: Any) -> Any:
            found = solution(model)
            found.col_value = nudged(np.array(found.col_value))
            return found

        undo.enter_context(replaced(core, "getSolution", nudged_solution))
        undo.enter_context(replaced(core, "getObjectiveValue", lambda model: nudged(value(model))))

    def handover(model: Any) -> Handover:
        def answer(_: Any) -> Answer | None:
            if model.getInfo().primal_solution_status != highspy.kSolutionStatusFeasible:
                return None
            is_optimal = model.getModelStatus() == highspy.HighsModelStatus.kOptimal
            return Answer(model.getObjectiveValue(), model.getSolution().col_value, is_optimal)

        return Handover(model, Settings({name: model.getOptionValue(name)[1] for name in _SETTINGS}), answer, nudge)

    watcher.solves(core, "run", handover)
    watcher.solves(highspy.Highs, "solve", handover)  # which may call `run` in another thread
    for method in ("writeModel", "writeSolution", "writeBasis", "setOptionValue"):
        watcher.writes(core, method)
