"""A model of gurobipy."""

from __future__ import annotations

import re
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import numpy as np

from paramip.base.user_code import replaced
from paramip.errors import Place, quoted
from paramip.problem.guarantee import Sense
from paramip.readers.builder import LinearForm
from paramip.readers.libraries.arrays import (
    OBJECTIVE,
    Columns,
    Entries,
    ModelArrays,
    Rows,
    added_up,
    distinct,
    lazy_constraints,
)
from paramip.readers.libraries.handover import Answer, Handover, Settings, Shift, Watch
from paramip.readers.libraries.own_file import OwnFile, written_after

_SETTINGS = ("LazyConstraints", "MIPGap", "MIPGapAbs", "FeasibilityTol", "IntFeasTol", "BarConvTol")
_SC_BOUND = re.compile(r"^ SC(?= +\S+ +[A-Z](?P<column>[0-9]+))", re.MULTILINE)


def read(model: Any, place: Place) -> ModelArrays:
    try:
        model.update()
    except Exception as error:  # gurobipy's own class, which is not imported here
        raise place.error(
            f"gurobipy cannot read the model: {error}",
            "create it and its Env outside `with`, and do not dispose of them",
        ) from None
    variables, constraints = model.getVars(), model.getConstrs()
    names, lower, upper, kinds = (model.getAttr(key, variables) for key in ("VarName", "LB", "UB", "VType"))
    row_names, relations, sides = (model.getAttr(key, constraints) for key in ("ConstrName", "Sense", "RHS"))
    if model.IsMultiObj:
        objectives = {name: _form(model.getObjective(at)) for at, name in enumerate(_objective_names(model))}
        _point_out_negative_weights(model, place)
    else:
        objectives = {OBJECTIVE: LinearForm(dict(enumerate(model.getAttr("Obj", variables))), model.ObjCon)}
    return ModelArrays(
        Columns.of(names, lower, upper, kinds, place),
        Rows.of(row_names, relations, sides, place),
        Entries.of([_form(model.getRow(row)).coefficients for row in constraints]),
        objectives,
        _sense(model),
        lazy_constraints("the model sets LazyConstraints", place) if model.Params.LazyConstraints else None,
    )


def write(model: Any, folder: Path, objective: str | None) -> OwnFile:
    model.update()
    path = folder / "model.mps"
    with model.copy() as copy:
        copy.Params.OutputFlag = 0
        copy.Params.IgnoreNames = 1
        variables, constraints = copy.getVars(), copy.getConstrs()
        copy.setAttr("Lazy", constraints, [0] * len(constraints))  # HiGHS knows no section for these
        _spell_out_binaries(copy)
        if copy.IsMultiObj:  # HiGHS reads only one objective
            copy.Params.ObjNumber = _objective_names(model).index(objective) if objective else 0
            costs, constant = copy.getAttr("ObjN", variables), copy.ObjNCon
            copy.NumObj = 0
            copy.update()
            copy.setAttr("Obj", variables, costs)
            copy.ObjCon = constant
        copy.write(str(path))
    _respell_semi_integers(path, model.getAttr("VType", model.getVars()))
    lacks = "constraints that a callback adds" if model.Params.LazyConstraints else ""
    return OwnFile(path, _sense(model), 0.0, distinct(model.getAttr("VarName", model.getVars())), lacks)


def constraints_text(model: Any) -> bytes:
    return written_after(b"\nSubject To", "model.lp", model.write)


def _spell_out_binaries(model: Any) -> None:
    """Makes them integers from 0 to 1, since HiGHS would let the bound type BV replace tighter bounds."""
    variables = model.getVars()
    binaries = [variable for variable, kind in zip(variables, model.getAttr("VType", variables)) if kind == "B"]
    model.setAttr("LB", binaries, [max(bound, 0) for bound in model.getAttr("LB", binaries)])
    model.setAttr("UB", binaries, [min(bound, 1) for bound in model.getAttr("UB", binaries)])
    model.setAttr("VType", binaries, ["I"] * len(binaries))


def _respell_semi_integers(path: Path, kinds: list[str]) -> None:
    """Gurobi marks such a variable as integer and gives it an SC bound. HiGHS needs SI, or it drops the mark."""
    if "N" in kinds:
        text = _SC_BOUND.sub(lambda bound: " SI" if kinds[int(bound["column"])] == "N" else " SC", path.read_text())
        path.write_text(text)


def _form(expression: Any) -> LinearForm:
    terms = range(expression.size())
    columns = [variable.index for variable in map(expression.getVar, terms)]
    return LinearForm(added_up(columns, map(expression.getCoeff, terms)), expression.getConstant())


def _sense(model: Any) -> Sense:
    return "min" if model.ModelSense == 1 else "max"


def _objective_names(model: Any) -> list[str]:
    return [f"{OBJECTIVE}{at + 1}" for at in range(model.NumObj)]


def _point_out_negative_weights(model: Any, place: Place) -> None:
    chosen = model.Params.ObjNumber
    for at, name in enumerate(_objective_names(model)):
        model.Params.ObjNumber = at
        if model.ObjNWeight < 0:
            place.warn(
                f"the weight of {quoted(name)} is negative but ignored, so it is optimised the other way",
                "negate the objective itself",
            )
    model.Params.ObjNumber = chosen


def watch(gurobipy: Any, watcher: Watch) -> None:
    def handover(model: Any, *_: Any, **__: Any) -> Handover:
        def answer(_: Any) -> Answer | None:
            if model.Status == gurobipy.GRB.INPROGRESS or not model.SolCount or model.IsMultiObj:
                return None
            return Answer(model.ObjVal, model.getAttr("X", model.getVars()), model.Status == gurobipy.GRB.OPTIMAL)

        def nudge(undo: ExitStack, nudged: Shift) -> None:
            for owner in (gurobipy.Var, gurobipy.MVar, gurobipy.Model):
                for getter in vars(owner).keys() & {"__getattr__", "getAttr"}:
                    undo.enter_context(replaced(owner, getter, _nudging(getattr(owner, getter), nudged)))

        return Handover(model, Settings({name: getattr(model.Params, name) for name in _SETTINGS}), answer, nudge)

    for method in vars(gurobipy.Model).keys() & {"optimize", "optimizeAsync"}:
        watcher.solves(gurobipy.Model, method, handover)
    for owner, method in ((gurobipy.Model, "write"), (gurobipy.Model, "setParam"), (gurobipy.Env, "setParam")):
        watcher.writes(owner, method)
    watcher.writes(gurobipy, "setParam")


def _nudging(getter: Any, nudged: Shift) -> Any:
    def get(owner: Any, name: str, *arguments: Any) -> Any:
        found = getter(owner, name, *arguments)
        if name.lower() not in ("x", "objval"):
            return found
        if isinstance(found, dict):
            return type(found)({key: nudged(value) for key, value in found.items()})
        return nudged(np.array(found)).tolist() if isinstance(found, list) else nudged(found)

    return get
