"""A model of PySCIPOpt. Its original problem is read, which a solve leaves as it was."""

from __future__ import annotations

import functools
import gc
import importlib
import math
from contextlib import ExitStack
from typing import Any

from paramip.base.user_code import replaced
from paramip.errors import Place, quoted
from paramip.readers.builder import LinearForm
from paramip.readers.libraries.arrays import Columns, ModelArrays, Row, added_up, not_understood
from paramip.readers.libraries.handover import (
    Answer,
    Handover,
    Settings,
    Shift,
    Watch,
    noting_callbacks,
    refuse_unnoted_callbacks,
    shifting,
)
from paramip.readers.libraries.own_file import written_after

_LINEAR = ("linear", "knapsack", "setppc", "logicor", "varbound")
_KINDS = {"CONTINUOUS": "C", "BINARY": "B", "INTEGER": "I", "IMPLINT": "I"}
_SWITCHES = ("constraints/benders/active", "constraints/benderslp/active", "constraints/countsols/active")


def outline(model: Any, place: Place) -> ModelArrays:
    """The outline has all variables and the objective, but no rows."""
    # The hash is SCIP's address. Any question to a freed model would crash the process.
    if not hash(model) or model.getStage() == importlib.import_module("pyscipopt").SCIP_STAGE.INIT:
        raise place.error("the model of PySCIPOpt has been freed", "leave out free() and freeProb()")
    variables = _variables(model)
    columns = Columns.of(
        names=[variable.name for variable in variables],
        lower=[_side(model, variable.getLbOriginal()) for variable in variables],
        upper=[_side(model, variable.getUbOriginal()) for variable in variables],
        kinds=map(_kind, variables),
        place=place,
    )
    objective = LinearForm({at: variable.getObj() for at, variable in enumerate(variables)}, model.getObjoffset())
    return ModelArrays.without_rows(columns, objective, "max" if model.getObjectiveSense() == "maximize" else "min")


def read(model: Any, place: Place) -> ModelArrays:
    arrays, plugins = outline(model, place), _plugins(model)
    refuse_unnoted_callbacks(model, plugins, place)
    if not model.isInfinity(abs(model.getObjlimit())):
        raise not_understood("a limit on its objective", place)
    if model.getParam("reoptimization/enable"):
        raise not_understood("reoptimization", place)
    column_of = {variable.ptr(): at for at, variable in enumerate(_variables(model))}
    rows = []
    for constraint in model.getConss(transformed=False):
        kind, name = constraint.getConshdlrName(), constraint.name
        if f"constraints/{kind}" in plugins:  # for which the solve is refused
            continue
        if kind not in _LINEAR:
            raise not_understood(f"constraints that SCIP calls {quoted(kind)}", place)
        is_plain = constraint.isChecked() and constraint.isEnforced() and not constraint.isLocal()
        if not plugins and (constraint.isModifiable() or not is_plain):
            raise not_understood(f"the unchecked, unenforced, local or modifiable constraint {quoted(name)}", place)
        pointers = [variable.ptr() for variable in model.getConsVars(constraint)]
        if not column_of.keys() >= set(pointers):
            raise not_understood(f"a negated or deleted variable in {quoted(name)}", place)
        terms = added_up(map(column_of.__getitem__, pointers), model.getConsVals(constraint))
        rows.append(Row(name, terms, _side(model, model.getLhs(constraint)), _side(model, model.getRhs(constraint))))
    return arrays.with_rows(rows)


def _variables(model: Any) -> list[Any]:
    """SCIP sorts them by their type, which may follow from a bound. Here they are in the order of their making."""
    return sorted(model.getVars(transformed=False), key=lambda variable: variable.getIndex())


def _kind(variable: Any) -> str:
    is_implied = hasattr(variable, "isImpliedIntegral") and variable.isImpliedIntegral()
    return "I" if is_implied else _KINDS.get(variable.vtype(), str(variable.vtype()))


def _side(model: Any, value: float) -> float:
    return math.copysign(math.inf, value) if model.isInfinity(abs(value)) else value


def _plugins(model: Any) -> list[str]:
    """Any plugin may change the problem as it runs. Each brings parameters of its own, but for an event handler."""
    options, handler = model.getParams(), importlib.import_module("pyscipopt").Eventhdlr
    names = options.keys() - _usual_options() | {name for name in _SWITCHES if options.get(name)}
    found = {"/".join(name.split("/")[:2]) for name in names}
    for one in gc.get_objects() if handler.__subclasses__() else ():
        if issubclass(type(one), handler) and one.model == model:
            found.add(f"events/{one.name}")
    return sorted(found)


@functools.cache
def _usual_options() -> set[str]:
    return set(importlib.import_module("pyscipopt").Model().getParams())


def watch(pyscipopt: Any, watcher: Watch) -> None:
    compiled = pyscipopt.Model  # whose methods cannot be replaced
    pyscipopt.Model = pyscipopt.scip.Model = type("Model", (compiled,), {"__module__": compiled.__module__})
    shift = shifting(pyscipopt.Model, "getVal", "getSolVal", "getObjVal", "getPrimalbound", "getVarDict")

    def nudge(undo: ExitStack, nudged: Shift) -> None:
        def solutions(model: Any) -> list[Any]:
            """A solution is compiled too, so the script gets shifted copies."""
            found = compiled.getSols(model)
            copies = [model.createOrigSol() for _ in found]
            for solution, copy in zip(found, copies):
                for variable in _variables(model):
                    copy[variable] = nudged(solution[variable])
            return copies

        shift(undo, nudged)
        undo.enter_context(replaced(pyscipopt.Model, "getSols", solutions))
        undo.enter_context(replaced(pyscipopt.Model, "getBestSol", lambda model: next(iter(solutions(model)), None)))

    def handover(model: Any) -> Handover:
        def answer(_: Any) -> Answer | None:
            if not hash(model) or model.getStatus() in ("unknown", "unbounded", "inforunbd") or not model.getNSols():
                return None
            best, is_optimal = model.getBestSol(), model.getStatus() in ("optimal", "gaplimit")
            value, x = model.getSolObjVal(best), [best[variable] for variable in _variables(model)]
            return Answer(value, x, is_optimal, abs(value - model.getDualbound()))

        options = {name: model.getParam(name) for name in ("limits/gap", "limits/absgap", "numerics/feastol")}
        return Handover(model, Settings(options, noting_callbacks(model, _plugins(model))), answer, nudge)

    for method in dir(compiled):
        if method in ("optimize", "optimizeNogil", "solveConcurrent"):
            watcher.solves(pyscipopt.Model, method, handover)
        elif method.startswith("write") or method == "setLogfile":
            watcher.writes(pyscipopt.Model, method)


def constraints_text(model: Any) -> bytes:
    return written_after(b"\nCONSTRAINTS", "model.cip", lambda path: model.writeProblem(path, verbose=False))
