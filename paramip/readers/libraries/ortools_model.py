"""A model of OR-Tools' linear solver, read from its exact export. Its LP and MPS files keep only six digits."""

from __future__ import annotations

import importlib
from contextlib import ExitStack
from functools import partial
from typing import Any

import numpy as np

from paramip.base.user_code import replaced
from paramip.errors import Place, quoted
from paramip.readers.builder import LinearForm
from paramip.readers.libraries.arrays import OBJECTIVE, Columns, Entries, ModelArrays, Rows, added_up, not_understood
from paramip.readers.libraries.handover import Answer, Handover, Settings, Shift, Watch

# The fields of the export that are read, or that only advise a solver. Any other that is set is refused.
_OF_MODEL = {"name", "maximize", "objective_offset", "variable", "constraint", "solution_hint", "annotation"}
_OF_VARIABLE = {"name", "lower_bound", "upper_bound", "objective_coefficient", "is_integer", "branching_priority"}
_OF_CONSTRAINT = {"name", "lower_bound", "upper_bound", "var_index", "coefficient", "is_lazy"}
_NOTED = "_paramip_settings"  # an attribute of a solver


def read(model: Any, place: Place) -> ModelArrays:
    proto = _exported(model)
    variables, constraints = list(proto.variable), list(proto.constraint)
    for messages, known in (([proto], _OF_MODEL), (variables, _OF_VARIABLE), (constraints, _OF_CONSTRAINT)):
        if unknown := {field.name for message in messages for field, _ in message.ListFields()} - known:
            raise not_understood(f"what OR-Tools calls {quoted(min(unknown))}", place)
    columns = Columns.of(
        names=[variable.name or f"x{at}" for at, variable in enumerate(variables)],
        lower=[variable.lower_bound for variable in variables],
        upper=[variable.upper_bound for variable in variables],
        kinds=["I" if variable.is_integer else "C" for variable in variables],
        place=place,
    )
    rows = Rows(
        names=[row.name or f"R{at}" for at, row in enumerate(constraints)],
        lower=np.array([row.lower_bound for row in constraints], float),
        upper=np.array([row.upper_bound for row in constraints], float),
    )
    entries = Entries.of([added_up(row.var_index, row.coefficient) for row in constraints])
    costs = {at: variable.objective_coefficient for at, variable in enumerate(variables)}
    objectives = {OBJECTIVE: LinearForm(costs, proto.objective_offset)}
    return ModelArrays(columns, rows, entries, objectives, "max" if proto.maximize else "min")


def _exported(model: Any) -> Any:
    if hasattr(model, "export_to_proto"):  # of model_builder
        return model.export_to_proto()
    proto = importlib.import_module("ortools.linear_solver.linear_solver_pb2").MPModelProto()
    model.ExportModelToProto(proto)
    return proto


def watch(package: Any, watcher: Watch) -> None:
    """The package is `pywraplp` or `model_builder`. Neither hands out the settings that it was given."""
    is_builder = hasattr(package, "Model")
    for method in (
        ("__init__", "set_solver_specific_parameters") if is_builder else ["SetSolverSpecificParametersAsString"]
    ):
        setattr(package.Solver, method, _noting(getattr(package.Solver, method)))
    if is_builder:
        watcher.solves(package.Solver, "solve", _builders_handover)
    else:
        watcher.solves(package.Solver, "Solve", partial(_solvers_handover, package))


def _noting(method: Any) -> Any:
    def call(solver: Any, *arguments: Any, **keywords: Any) -> Any:
        vars(solver).setdefault(_NOTED, []).extend((*arguments, *keywords.values()))
        return method(solver, *arguments, **keywords)

    return call


def _solvers_handover(pywraplp: Any, solver: Any, parameters: Any = None) -> Handover:
    def answer(status: int) -> Answer | None:
        if status not in (solver.OPTIMAL, solver.FEASIBLE):
            return None
        x = [variable.solution_value() for variable in solver.variables()]
        return Answer(solver.Objective().Value(), x, status == solver.OPTIMAL)

    def nudge(undo: ExitStack, nudged: Shift) -> None:
        value_of = pywraplp.Variable.SolutionValue
        for method in ("SolutionValue", "solution_value"):
            undo.enter_context(replaced(pywraplp.Variable, method, lambda variable: nudged(value_of(variable))))

    gap = parameters and parameters.GetDoubleParam(parameters.RELATIVE_MIP_GAP)
    stated = {"relax": not solver.IsMip(), "solver": solver.SolverVersion().partition(" ")[0], "gap": gap}
    return Handover(solver, Settings(stated, vars(solver).get(_NOTED)), answer, nudge)


def _builders_handover(solver: Any, model: Any) -> Handover:
    def answer(status: Any) -> Answer | None:
        if status.name not in ("OPTIMAL", "FEASIBLE"):
            return None
        x = [solver.value(model.var_from_index(at)) for at in range(model.num_variables)]
        return Answer(float(solver.objective_value), x, status.name == "OPTIMAL")

    def nudge(undo: ExitStack, nudged: Shift) -> None:
        value, values = solver.value, solver.values
        undo.enter_context(replaced(solver, "value", lambda of: nudged(value(of))))
        undo.enter_context(replaced(solver, "values", lambda of: nudged(values(of))))

    name, *noted = vars(solver)[_NOTED]
    stated = {"relax": name.lower().endswith(("lp", "glop", "linear_programming")), "solver": name}
    return Handover(model, Settings(stated, noted), answer, nudge)
