"""A model of docplex.mp, read from the CPLEX instance that it keeps in step."""

from __future__ import annotations

from contextlib import ExitStack
from typing import Any

from paramip.errors import Place
from paramip.readers.libraries.arrays import ModelArrays, Row, added_up, not_understood
from paramip.readers.libraries.cplex_problem import callbacks_of, outline_of, row_of, rows_of
from paramip.readers.libraries.handover import (
    Answer,
    Handover,
    Settings,
    Shift,
    Watch,
    noting_callbacks,
    refuse_unnoted_callbacks,
)
from paramip.readers.libraries.own_file import written_after

_OPTIMAL = (1, 101, 102)  # CPLEX's codes: for an LP, for a MIP, and for a MIP within its gap


def outline(model: Any, place: Place) -> ModelArrays:
    """The outline has all variables and the objective, but no rows."""
    try:
        cplex, engine = model.get_cplex(), model.get_engine()
        engine._resync_if_needed()  # as a solve does first, since docplex holds some changes back
        engine.sync_cplex()
    except Exception as error:  # docplex's own class, or whatever an ended model raises
        raise place.error(
            f"docplex cannot read the model: {error}",
            "install the package cplex, create the model outside `with`, and do not end it",
        ) from None
    if model.has_multi_objective():
        raise not_understood("objectives of set_multi_objective()", place)
    return outline_of(cplex, [variable.name or f"x{variable.index + 1}" for variable in _variables(model)], place)


def read(model: Any, place: Place) -> ModelArrays:
    arrays, cplex = outline(model, place), model.get_cplex()
    refuse_unnoted_callbacks(model, callbacks_of(cplex), place)
    names = {constraint.index: constraint.name for constraint in model._linct_scope.iter_objects()}
    pool = [_lazy_row(constraint, at) for at, constraint in enumerate(model.iter_lazy_constraints())]
    rows = rows_of(cplex, names, pool, place)
    if model.number_of_constraints != len(names) or any(model.iter_pwl_functions()):
        raise not_understood("logical or piecewise-linear constraints", place)
    return arrays.with_rows(rows)


def _variables(model: Any) -> list[Any]:
    return sorted(model.iter_variables(), key=lambda variable: variable.index)


def _lazy_row(constraint: Any, at: int) -> Row:
    pairs = list(constraint.iter_net_linear_coefs())
    terms = added_up((variable.index for variable, _ in pairs), (float(value) for _, value in pairs))
    return row_of(constraint.name or f"lazy{at + 1}", terms, constraint.cplex_code, constraint.cplex_num_rhs())


def watch(module: Any, watcher: Watch) -> None:
    watcher.solves(module.Model, "solve", _handover)


def _handover(model: Any, **_: Any) -> Handover:
    def answer(solution: Any) -> Answer | None:
        if solution is None:
            return None
        details, value = solution.solve_details, solution.objective_value
        gap = abs(value - details.best_bound) if details.problem_type.startswith("MI") else 0.0
        return Answer(value, solution.get_value_list(_variables(model)), details.status_code in _OPTIMAL, gap)

    def nudge(_: ExitStack, nudged: Shift) -> None:
        if (solution := model.solution) is not None:
            solution._var_value_map.update({one: nudged(solution.get_value(one)) for one in _variables(model)})
            solution.objective_value = nudged(solution.objective_value)

    cplex = model.get_cplex(do_raise=False)
    tolerances = model.parameters.mip.tolerances
    gaps = {"gap": tolerances.mipgap.get(), "absolute_gap": tolerances.absmipgap.get()}
    return Handover(model, Settings(gaps, noting_callbacks(model, callbacks_of(cplex) if cplex else [])), answer, nudge)


def constraints_text(model: Any) -> bytes:
    return written_after(b"\nSubject To", "model.lp", model.export_as_lp)
