"""Models of PuLP, gurobipy and highspy, read through the objects' own methods."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

from paramip.errors import InputError, Place, quoted
from paramip.readers.builder import LinearForm, ModelBuilder
from paramip.readers.matrix_source import MatrixSource

OBJECTIVE = "objective"  # the name of one that has none
_INFINITE = 1e30  # Gurobi writes 1e100 for an open side


def read_pulp(problem: Any, place: Place) -> MatrixSource:
    if problem.sos1 or problem.sos2:
        raise not_linear("SOS constraints", place)
    builder, columns = ModelBuilder(place), {}
    for variable in problem.variables():
        if variable.name != "__dummy":  # PuLP's stand-in for an empty objective
            bounds = variable.lowBound, variable.upBound
            columns[id(variable)] = add_variable(builder, variable.name, *bounds, variable.cat == "Integer")

    def form(expression: Any) -> LinearForm:
        terms = {columns[id(v)]: float(c) for v, c in expression.items() if id(v) in columns}
        return LinearForm(terms, float(expression.constant))

    for name, constraint in problem.constraints.items():
        row = form(constraint)
        add_comparison(builder, name, "=><"[constraint.sense], -row.constant, row.coefficients)
    objectives = {} if problem.objective is None else {problem.objective.name or OBJECTIVE: form(problem.objective)}
    return MatrixSource(builder, objectives, "min" if problem.sense == 1 else "max")


def read_gurobi(model: Any, place: Place) -> MatrixSource:
    try:
        model.update()
    except Exception as error:  # gurobipy's own class, which is not imported here
        raise place.error(
            f"gurobipy cannot read the model: {error}",
            "create it and its Env outside `with`, and do not dispose of them",
        ) from None
    beyond = {
        "quadratic terms": model.NumQNZs + model.NumQConstrs,
        "SOS constraints": model.NumSOS,
        "general constraints, such as indicators or max": model.NumGenConstrs,
        "a piecewise-linear objective": model.NumPWLObjVars,
        "several scenarios": model.NumScenarios,
    }
    for what in filter(beyond.get, beyond):
        raise not_linear(what, place)
    builder, variables, rows = ModelBuilder(place), model.getVars(), model.getConstrs()
    names, lowers, uppers, kinds = (model.getAttr(key, variables) for key in ("VarName", "LB", "UB", "VType"))
    for name, lower, upper, kind in zip(names, lowers, uppers, kinds):
        bounds = (max(lower, 0), min(upper, 1)) if kind == "B" else (lower, upper)
        add_variable(builder, name, *bounds, kind in "BIN")

    def form(expression: Any) -> LinearForm:
        terms: dict[int, float] = {}
        for at in range(expression.size()):
            column = expression.getVar(at).index
            terms[column] = terms.get(column, 0.0) + expression.getCoeff(at)
        return LinearForm(terms, expression.getConstant())

    for row, name, sense, side in zip(rows, *(model.getAttr(key, rows) for key in ("ConstrName", "Sense", "RHS"))):
        add_comparison(builder, name, sense, side, form(model.getRow(row)).coefficients)
    make_semi_continuous(builder, [kind in "SN" for kind in kinds])
    if model.IsMultiObj:
        objectives = {f"{OBJECTIVE}{at + 1}": form(model.getObjective(at)) for at in range(model.NumObj)}
        _point_out_negative_weights(model, list(objectives), place)
    else:
        objectives = {OBJECTIVE: form(model.getObjective())}
    return MatrixSource(builder, objectives, "min" if model.ModelSense == 1 else "max")


def _point_out_negative_weights(model: Any, names: list[str], place: Place) -> None:
    chosen = model.Params.ObjNumber
    for at, name in enumerate(names):
        model.Params.ObjNumber = at
        if model.ObjNWeight < 0:
            place.warn(
                f"the weight of {quoted(name)} is negative but ignored, so it is optimised the other way",
                "negate the objective itself",
            )
    model.Params.ObjNumber = chosen


def read_highs(model: Any, place: Place) -> MatrixSource:
    if hasattr(model, "getNumLinearObjectives") and model.getNumLinearObjectives():
        raise place.error("objectives of addLinearObjective() are not read", "set the columns' costs instead")
    if hasattr(model, "getLp") and model.getModel().hessian_.dim_:
        raise not_linear("quadratic terms", place)
    lp, builder = model.getLp() if hasattr(model, "getLp") else model, ModelBuilder(place)
    kinds = [kind.name for kind in lp.integrality_] or ["kContinuous"] * lp.num_col_
    names = _filled(lp.col_names_, lp.num_col_, "c")
    for name, lower, upper, kind in zip(names, lp.col_lower_, lp.col_upper_, kinds):
        add_variable(builder, name, lower, upper, kind in ("kInteger", "kSemiInteger"))
    matrix, rows = lp.a_matrix_, [dict[int, float]() for _ in range(lp.num_row_)]
    starts, indices, values, by_column = matrix.start_, matrix.index_, matrix.value_, matrix.format_.name == "kColwise"
    for outer in range(len(starts) - 1):
        for at in range(starts[outer], starts[outer + 1]):
            row, column = (indices[at], outer) if by_column else (outer, indices[at])
            rows[row][column] = values[at]
    for name, lower, upper, terms in zip(_filled(lp.row_names_, lp.num_row_, "r"), lp.row_lower_, lp.row_upper_, rows):
        builder.add_row(name, lower, upper, terms)
    make_semi_continuous(builder, [kind.startswith("kSemi") for kind in kinds])
    objective = LinearForm(dict(enumerate(map(float, lp.col_cost_))), lp.offset_)
    return MatrixSource(builder, {OBJECTIVE: objective}, "min" if lp.sense_.name == "kMinimize" else "max")


def add_variable(builder: ModelBuilder, name: str, lower: float | None, upper: float | None, integer: bool) -> int:
    if name in builder.columns:  # these libraries allow that
        name = f"{name}#{len(builder.columns)}"
    return builder.add_column(name, _side(lower, -math.inf), _side(upper, math.inf), integer)


def add_comparison(builder: ModelBuilder, name: str, sense: str, side: float, terms: Mapping[int, float]) -> None:
    lower, upper = _side(None if sense == "<" else side, -math.inf), _side(None if sense == ">" else side, math.inf)
    builder.add_row(name, lower, upper, terms)


def make_semi_continuous(builder: ModelBuilder, chosen: list[bool]) -> None:
    for name, is_chosen in zip(list(builder.columns), chosen):
        if is_chosen:
            builder.make_semi_continuous(name, builder.place)


def not_linear(what: str, place: Place) -> InputError:
    return place.error(f"the model has {what}, which HiGHS cannot take here", "write that with linear constraints")


def _side(number: float | None, infinity: float) -> float:
    return infinity if number is None or number * math.copysign(1, infinity) >= _INFINITE else float(number)


def _filled(names: list[str], count: int, prefix: str) -> list[str]:
    return [name or f"{prefix}{at}" for at, name in enumerate([*names, *[""] * (count - len(names))])]
