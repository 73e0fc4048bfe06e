"""A model of optlang, read from the solver that keeps it. Its own expressions are slow, and may be out of date."""

from __future__ import annotations

import importlib
import re
import sys
from contextlib import ExitStack
from functools import partial
from typing import Any

from paramip.errors import Place, quoted
from paramip.readers.builder import LinearForm
from paramip.readers.libraries import gurobi_model
from paramip.readers.libraries.arrays import Columns, ModelArrays, Row, distinct
from paramip.readers.libraries.cplex_problem import callbacks_of, outline_of, rows_of
from paramip.readers.libraries.cross_check import check_against_own_file
from paramip.readers.libraries.frozen_model import FrozenModel
from paramip.readers.libraries.handover import (
    Answer,
    Handover,
    Settings,
    Shift,
    Watch,
    refuse_unnoted_callbacks,
    shifting,
)

_RANDOM_NAME = re.compile(r"[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}")


def read(model: Any, place: Place) -> ModelArrays:
    interface = model.interface.__name__.removeprefix("optlang.").removesuffix("_interface")
    if interface not in _READERS:
        raise place.error(
            f"a model of optlang is read from GLPK, Gurobi or CPLEX, but this one is kept by {quoted(interface)}",
            'use optlang.glpk_interface, or in cobra `model.solver = "glpk"`',
        )
    model.update()
    arrays = _READERS[interface](model, place)
    for objective in arrays.objectives.values():
        objective.constant += float(getattr(model, "_objective_offset", 0))  # of which the solver is not told
    # optlang makes up a name for a constraint that has none, and another one in each build.
    for prefix, names in (("x", arrays.columns.names), ("R", arrays.rows.names)):
        names[:] = distinct(_RANDOM_NAME.sub(f"{prefix}{at}", name) for at, name in enumerate(names))
    return arrays


def _from_glpk(model: Any, place: Place) -> ModelArrays:
    """GLPK holds nothing but linear rows. It counts from 1."""
    glpk, problem = importlib.import_module("swiglpk"), model.problem
    numbers = range(1, glpk.glp_get_num_cols(problem) + 1)
    columns = Columns.of(
        names=[glpk.glp_get_col_name(problem, at) or f"x{at}" for at in numbers],
        lower=[glpk.glp_get_col_lb(problem, at) for at in numbers],
        upper=[glpk.glp_get_col_ub(problem, at) for at in numbers],
        kinds=["C" if glpk.glp_get_col_kind(problem, at) == glpk.GLP_CV else "I" for at in numbers],
        place=place,
    )
    rows, indices, values = [], glpk.intArray(len(numbers) + 1), glpk.doubleArray(len(numbers) + 1)
    for row in range(1, glpk.glp_get_num_rows(problem) + 1):
        count = glpk.glp_get_mat_row(problem, row, indices, values)
        terms = {indices[at] - 1: values[at] for at in range(1, count + 1)}
        sides = glpk.glp_get_row_lb(problem, row), glpk.glp_get_row_ub(problem, row)
        rows.append(Row(glpk.glp_get_row_name(problem, row) or f"R{row}", terms, *sides))
    costs = {at - 1: glpk.glp_get_obj_coef(problem, at) for at in numbers}
    objective = LinearForm(costs, glpk.glp_get_obj_coef(problem, 0))
    is_max = glpk.glp_get_obj_dir(problem) == glpk.GLP_MAX
    return ModelArrays.without_rows(columns, objective, "max" if is_max else "min").with_rows(rows)


def _from_gurobi(model: Any, place: Place) -> ModelArrays:
    arrays = gurobi_model.read(model.problem, place)
    check_against_own_file(arrays, partial(gurobi_model.write, model.problem), place)
    return arrays


def _from_cplex(model: Any, place: Place) -> ModelArrays:
    cplex = model.problem
    refuse_unnoted_callbacks(model, callbacks_of(cplex), place)
    names = dict(enumerate(cplex.linear_constraints.get_names() if len(model.constraints) else ()))
    return outline_of(cplex, cplex.variables.get_names(), place).with_rows(rows_of(cplex, names, [], place))


_READERS = {"glpk": _from_glpk, "glpk_exact": _from_glpk, "gurobi": _from_gurobi, "cplex": _from_cplex}


def watch(optlang: Any, watcher: Watch) -> None:
    interface = optlang.interface
    of_all = shifting(interface.Model, "primal_values")
    of_one = shifting(interface.Variable, "primal")

    def handover(model: Any) -> Handover:
        def answer(status: str) -> Answer | None:
            if status != interface.OPTIMAL:
                return None
            # Gurobi has a further column for each range, of which optlang does not tell.
            is_gurobi = hasattr(model.problem, "getVars")
            x = model.problem.getAttr("X") if is_gurobi else list(model.primal_values.values())
            return Answer(float(model.objective.value), x, is_optimal=True)

        def nudge(undo: ExitStack, nudged: Shift) -> None:
            for shift in (of_all, of_one, shifting(type(model.objective), "value")):
                shift(undo, nudged)

        # cobra undoes changes after a solve: the direction of `optimize`, and all that is done under `with model`.
        taken = FrozenModel(partial(read, model), Place()) if "cobra" in sys.modules else model
        return Handover(taken, Settings(), answer, nudge)

    for module in (interface, sys.modules.get("optlang.matrix_interface")):
        if module is not None:
            watcher.solves(module.Model, "optimize", handover)
