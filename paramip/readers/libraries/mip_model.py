"""A model of python-mip. Its files round numbers and leave out SOS and lazy constraints, so none is written."""

from __future__ import annotations

import gc
import importlib
from contextlib import ExitStack
from pathlib import Path
from types import FunctionType
from typing import Any

from paramip.base.user_code import replaced
from paramip.errors import Place
from paramip.readers.builder import LinearForm
from paramip.readers.libraries.arrays import OBJECTIVE, Columns, Entries, ModelArrays, Rows, not_understood
from paramip.readers.libraries.handover import Answer, Handover, Settings, Shift, Watch

_ADD_LAZY = "add_lazy_constr"


def read(model: Any, place: Place) -> ModelArrays:
    if type(model.solver).__name__ != "SolverCbc":  # the others cannot be asked what else they hold
        raise place.error(
            f"a model of python-mip is read from CBC, but this one is kept by {model.solver_name}",
            'create it with solver_name="CBC"',
        )
    if importlib.import_module("mip.cbc").cbclib.Cbc_numberSOS(model.solver._model):
        raise not_understood("SOS constraints", place)
    if model.lazy_constrs_generator is not None or _code_adds_lazy_constraints(place):
        raise place.error(
            "the code adds lazy constraints, which python-mip does not hand out", "add them with add_constr instead"
        )
    variables, expressions = list(model.vars), [constraint.expr for constraint in model.constrs]
    columns = Columns.of(
        names=[variable.name for variable in variables],
        lower=[variable.lb for variable in variables],
        upper=[variable.ub for variable in variables],
        kinds=[variable.var_type for variable in variables],
        place=place,
    )
    rows = Rows.of(
        names=[constraint.name for constraint in model.constrs],
        relations=[expression.sense for expression in expressions],
        sides=[-expression.const for expression in expressions],
        place=place,
    )
    entries = Entries.of([_terms(expression) for expression in expressions])
    objective = LinearForm(_terms(model.objective), float(model.objective_const))
    return ModelArrays(columns, rows, entries, {OBJECTIVE: objective}, "max" if model.sense == "MAX" else "min")


def _terms(expression: Any) -> dict[int, float]:
    return {variable.idx: float(value) for variable, value in expression.expr.items()}


def _code_adds_lazy_constraints(place: Place) -> bool:
    """CBC does not even count those that it holds. So the model's file and the loaded functions are searched."""
    path = Path(place.file)
    if path.is_file() and _ADD_LAZY.encode() in path.read_bytes():
        return True
    folder = str(path.resolve().parent) if path.is_file() else ""
    return any(
        _ADD_LAZY in function.__code__.co_names
        and not str(function.__module__).startswith("mip.")
        and function.__code__.co_filename.startswith(folder)
        for function in gc.get_objects()
        if type(function) is FunctionType
    )


def watch(mip: Any, watcher: Watch) -> None:
    value_of = mip.Var.x.fget

    def nudge(undo: ExitStack, nudged: Shift) -> None:
        nudging = property(lambda variable: None if value_of(variable) is None else nudged(value_of(variable)))
        undo.enter_context(replaced(mip.Var, "x", nudging))

    def handover(model: Any, *_: Any, **keywords: Any) -> Handover:
        def answer(status: Any) -> Answer | None:
            if status.name not in ("OPTIMAL", "FEASIBLE") or model.objective_value is None:
                return None
            return Answer(model.objective_value, [variable.x for variable in model.vars], status.name == "OPTIMAL")

        gaps = {"gap": model.max_mip_gap, "absolute_gap": model.max_mip_gap_abs}
        return Handover(model, Settings(keywords, gaps), answer, nudge)

    watcher.solves(mip.Model, "optimize", handover)
