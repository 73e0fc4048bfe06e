"""A model of OR-Tools' MathOpt, read from its exact export."""

from __future__ import annotations

import importlib
import sys
from typing import Any

import numpy as np

from paramip.errors import Place
from paramip.readers.builder import LinearForm
from paramip.readers.libraries.arrays import OBJECTIVE, Columns, Entries, ModelArrays, Rows, refuse_other_fields
from paramip.readers.libraries.handover import Answer, Handover, Settings, Watch, shifting

_OF_MODEL = "name variables objective linear_constraints linear_constraint_matrix"
_OF_ROWS = "ids names lower_bounds upper_bounds"


def read(model: Any, place: Place) -> ModelArrays:
    proto = model.export_model()
    variables, constraints, matrix = proto.variables, proto.linear_constraints, proto.linear_constraint_matrix
    refuse_other_fields([proto], _OF_MODEL, place)
    refuse_other_fields([proto.objective], "name maximize offset linear_coefficients priority", place)
    refuse_other_fields([variables], f"{_OF_ROWS} integers", place)
    refuse_other_fields([constraints], _OF_ROWS, place)
    kinds = ["I" if is_integer else "C" for is_integer in variables.integers]
    columns = Columns.of(
        _names(variables, "x"), list(variables.lower_bounds), list(variables.upper_bounds), kinds, place
    )
    rows = Rows(_names(constraints, "R"), np.array(constraints.lower_bounds), np.array(constraints.upper_bounds))
    entries = Entries(
        row=_positions(constraints, matrix.row_ids),
        column=_positions(variables, matrix.column_ids),
        value=np.array(matrix.coefficients, float),
    )
    costs = proto.objective.linear_coefficients
    objective = LinearForm(dict(zip(_positions(variables, costs.ids).tolist(), costs.values)), proto.objective.offset)
    return ModelArrays(columns, rows, entries, {OBJECTIVE: objective}, "max" if proto.objective.maximize else "min")


def _names(part: Any, prefix: str) -> list[str]:
    return [name or f"{prefix}{key}" for key, name in zip(part.ids, part.names or [""] * len(part.ids))]


def _positions(part: Any, ids: Any) -> Any:
    """The ids rise, with a gap for each element that was deleted."""
    return np.searchsorted(np.array(part.ids, int), np.array(ids, int))


def watch(solving: Any, watcher: Watch) -> None:
    results = importlib.import_module("ortools.math_opt.python.result")
    nudge = shifting(results.SolveResult, "variable_values", "objective_value")

    def handover(opt_model: Any, solver_type: Any, **keywords: Any) -> Handover:
        def answer(result: Any) -> Answer | None:
            reason = result.termination.reason.name
            if reason not in ("OPTIMAL", "FEASIBLE"):
                return None
            values, variables = result.variable_values(), sorted(opt_model.variables(), key=lambda one: one.id)
            x = [values[one] for one in variables] if len(values) == len(variables) else None  # a filter may drop some
            value = result.objective_value()
            gap = abs(value - result.best_objective_bound()) if any(one.integer for one in variables) else 0.0
            return Answer(value, x, reason == "OPTIMAL", gap)

        callback = keywords.get("callback_reg")
        is_lazy = callback is not None and (callback.add_lazy_constraints or callback.add_cuts)
        return Handover(opt_model, Settings({"solver": solver_type.name, "lazyconstraints": is_lazy}), answer, nudge)

    def incremental(solver: Any, **keywords: Any) -> Handover:
        return handover(solver._model, solver._solver_type, **keywords)

    watcher.solves(solving.IncrementalSolver, "solve", incremental)
    # The module `mathopt` has its own name for the function, if it was imported before the watch began.
    for owner in (solving, sys.modules.get("ortools.math_opt.python.mathopt")):
        if hasattr(owner, "solve"):
            watcher.solves(owner, "solve", handover)
