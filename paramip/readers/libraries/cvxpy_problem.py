"""A CVXPY problem that CVXPY itself reduces to a linear program, as it does `abs`, `maximum` and `norm1`."""

from __future__ import annotations

import importlib
from collections.abc import Iterable
from contextlib import ExitStack
from typing import Any

import numpy as np

from paramip.errors import Place, quoted
from paramip.problem.guarantee import Sense
from paramip.readers.builder import LinearForm
from paramip.readers.libraries.arrays import OBJECTIVE, Columns, Entries, ModelArrays, Rows, distinct, not_understood
from paramip.readers.libraries.handover import Answer, Handover, Settings, Shift, Watch
from paramip.readers.matrix_source import Unread

# Minimise c·x with A·x = b and G·x ≤ h. Any other part of the export is refused.
_PARTS = {
    "c",
    "A",
    "b",
    "G",
    "h",
    "lower_bounds",
    "upper_bounds",
    "bool_vars_idx",
    "int_vars_idx",
    "dims",
    "param_prob",
}


def read(problem: Any, place: Place) -> ModelArrays:
    try:
        copy = importlib.import_module("cvxpy").Problem(problem.objective, problem.constraints)  # to keep its cache
        data, _, inverse = copy.get_problem_data("SCIPY", ignore_dpp=True)  # which takes only linear problems
    except Exception as error:  # CVXPY has several classes of its own
        cause = f"CVXPY cannot make a linear program of the problem: {str(error).strip().splitlines()[0]}"
        fix = "keep to linear and convex piecewise-linear terms, and give each Parameter a value"
        raise Unread(place.error(cause, fix)) from None
    if unknown := {key for key, part in data.items() if part is not None} - _PARTS:
        raise not_understood(f"what CVXPY exports as {quoted(min(unknown))}", place)
    program, count = data["param_prob"], len(data["c"])
    kinds = np.full(count, "C")
    kinds[list(data["int_vars_idx"])], kinds[list(data["bool_vars_idx"])] = "I", "B"
    lower, upper = (
        _part(data, "lower_bounds", np.full(count, -np.inf)),
        _part(data, "upper_bounds", np.full(count, np.inf)),
    )
    columns = Columns.of(_column_names(problem, program), lower, upper, kinds, place)

    equal, at_most = _part(data, "b", np.zeros(0)), _part(data, "h", np.zeros(0))
    relations = "=" * len(equal) + "<" * len(at_most)
    rows = Rows.of(_row_names(problem, program), relations, np.append(equal, at_most), place)
    entries = Entries.of([])
    if blocks := [data[key] for key in ("A", "G") if data[key] is not None]:
        matrix = importlib.import_module("scipy.sparse").vstack(blocks, format="coo")
        matrix.sum_duplicates()
        entries = Entries(matrix.row, matrix.col, matrix.data)

    sign = -1 if problem.objective.NAME == "maximize" else 1
    objective = LinearForm(dict(enumerate((sign * data["c"]).tolist())), sign * float(inverse[-1]["offset"]))
    return ModelArrays(columns, rows, entries, {OBJECTIVE: objective}, "min" if sign == 1 else "max")


def outline(problem: Any, place: Place) -> ModelArrays:
    """The variables alone, since CVXPY gives no coefficients of a problem that is not linear."""
    shapes = {name: variable.shape for name, variable in own_variables(problem).items()}
    names = [member for name, shape in shapes.items() for member in _members(name, shape)]
    columns = Columns.of(names, [-np.inf] * len(names), [np.inf] * len(names), "C" * len(names), place)
    sense: Sense = "max" if problem.objective.NAME == "maximize" else "min"
    return ModelArrays.without_rows(columns, LinearForm(), sense)


def _part(data: dict[str, Any], key: str, default: Any) -> Any:
    return default if data.get(key) is None else data[key]


def own_variables(problem: Any) -> dict[str, Any]:
    """CVXPY's default names count all objects of the process, so they would differ from build to build."""
    own = {variable.id: variable for variable in problem.variables()}
    unnamed = _numbered("var", sorted(key for key, variable in own.items() if variable.name() == f"var{key}"))
    return dict(zip(distinct(unnamed.get(key) or variable.name() for key, variable in own.items()), own.values()))


def _column_names(problem: Any, program: Any) -> list[str]:
    own = {variable.id: variable for variable in problem.variables()}
    own_names = {variable.id: name for name, variable in own_variables(problem).items()}
    variables = sorted(program.variables, key=lambda variable: program.var_id_to_col[variable.id])
    added = _numbered("auxiliary", (variable.id for variable in variables if variable.id not in own))
    names = []
    for variable in variables:
        name = added.get(variable.id) or own_names[variable.id]
        if variable.id in own and variable.shape != own[variable.id].shape:  # symmetric, diagonal or sparse
            names += _members(f"{name}.stored", (variable.size,))
        else:
            names += _members(name, variable.shape)
    return names


def _row_names(problem: Any, program: Any) -> list[str]:
    own = _numbered("constraint", (constraint.id for constraint in problem.constraints))
    added = _numbered("auxiliary", (row.id for row in program.constraints if row.id not in own))
    return [name for row in program.constraints for name in _members(own.get(row.id) or added[row.id], row.shape)]


def _numbered(prefix: str, ids: Iterable[int]) -> dict[int, str]:
    return {key: f"{prefix}{number}" for number, key in enumerate(ids, 1)}


def _members(name: str, shape: tuple[int, ...]) -> list[str]:
    """The members' names in CVXPY's order, in which the first index runs fastest."""
    if not shape:
        return [name]
    return [f"{name}[{','.join(map(str, reversed(index)))}]" for index in np.ndindex(shape[::-1])]


def watch(cvxpy: Any, watcher: Watch) -> None:
    watcher.solves(cvxpy.Problem, "solve", _handover)


def _handover(problem: Any, *arguments: Any, **keywords: Any) -> Handover:
    """The solution lacks the variables that CVXPY adds, so the others are given by name."""
    settings = Settings(keywords, {"solver": arguments[:1] and arguments[0]})

    def answer(_: Any) -> Answer | None:
        if problem.status != "optimal":
            return None
        settings.include(Settings({"solver": problem.solver_stats.solver_name}))
        x: dict[str, float] = {}
        for name, variable in own_variables(problem).items():
            values = variable.value.toarray() if hasattr(variable.value, "toarray") else variable.value
            x.update(zip(_members(name, variable.shape), np.ravel(values, order="F").tolist()))
        return Answer(float(problem.value), x, is_optimal=True)

    def nudge(_: ExitStack, nudged: Shift) -> None:
        for variable in problem.variables():
            if variable.value is not None:
                variable.save_value(nudged(variable.value))

    return Handover(problem, settings, answer, nudge)
