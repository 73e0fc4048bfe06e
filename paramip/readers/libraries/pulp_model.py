"""A problem of PuLP. From release 4 on, its variables and constraints are views of a model kept in Rust."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import ExitStack
from operator import attrgetter
from pathlib import Path
from typing import Any

from paramip.errors import Place, quoted
from paramip.problem.guarantee import Sense
from paramip.readers.builder import LinearForm
from paramip.readers.libraries.arrays import OBJECTIVE, Columns, Entries, ModelArrays, Rows, distinct, not_understood
from paramip.readers.libraries.handover import Answer, Handover, Settings, Shift, Watch
from paramip.readers.libraries.own_file import OwnFile

_DUMMY = "__dummy"  # fixed at 0; PuLP puts it into an empty objective or constraint
_KINDS = {"Integer": "I", "Binary": "B"}  # PuLP solves any other `cat` as continuous
_RELATIONS = {-1: "<", 0: "=", 1: ">"}


def read(problem: Any, place: Place) -> ModelArrays:
    has_sos = problem.has_sos() if _has_views(problem) else problem.sos1 or problem.sos2
    if has_sos:  # its MPS files leave these out
        raise not_understood("SOS constraints", place)
    variables = _variables(problem)
    key: Callable[[Any], int] = attrgetter("id") if _has_views(problem) else id
    column_of = {key(variable): at for at, variable in enumerate(variables)}

    def terms(expression: Any) -> dict[int, float]:
        found = {}
        for variable, value in expression.items():
            if (column := column_of.get(key(variable))) is not None:
                found[column] = float(value)
            elif variable.name != _DUMMY:
                raise place.error(f"{quoted(variable.name)} is no variable of this problem", "use its own variables")
        return found

    columns = Columns.of(
        names=[variable.name for variable in variables],
        lower=[-math.inf if variable.lowBound is None else variable.lowBound for variable in variables],
        upper=[math.inf if variable.upBound is None else variable.upBound for variable in variables],
        kinds=[_KINDS.get(variable.cat, "C") for variable in variables],
        place=place,
    )
    if _has_views(problem):
        constraints = problem.constraints()
        names = [constraint.name for constraint in constraints]
    else:
        constraints, names = list(problem.constraints.values()), list(problem.constraints)
    relations = [_RELATIONS.get(row.sense, str(row.sense)) for row in constraints]
    rows = Rows.of(names, relations, [-row.constant for row in constraints], place)
    objectives = {}
    if (objective := problem.objective) is not None:
        objectives[objective.name or OBJECTIVE] = LinearForm(terms(objective), float(objective.constant))
    return ModelArrays(columns, rows, Entries.of(list(map(terms, constraints))), objectives, _sense(problem))


def write(problem: Any, folder: Path, objective: str | None) -> OwnFile:
    path, variables = folder / "model.mps", _variables(problem)
    given = [variable.name for variable in variables]
    ours, objective_name = distinct(given), getattr(problem.objective, "name", None)
    repeated = [at for at, name in enumerate(given) if name != ours[at]]
    try:
        for at in repeated:  # the writer tells variables apart by name; the padding keeps their sorted order
            variables[at].name = f"{given[at]}#{at:09}"
        name_of = {variable.name: name for variable, name in zip(variables, ours)}
        if _has_views(problem):  # without OBJSENSE, it would negate the costs of a maximum
            *_, in_order = problem.writeMPS(str(path), rename=True, with_objsense=True)
        else:
            written, *_ = problem.writeMPS(str(path), rename=True)
            in_order = [variable.name for variable in written]
    finally:
        for at in repeated:
            variables[at].name = given[at]
        if problem.objective is not None and not _has_views(problem):  # the writer has renamed it
            problem.objective.name = objective_name
    constant = 0.0 if problem.objective is None else float(problem.objective.constant)
    return OwnFile(path, _sense(problem), constant, [name_of.get(name) for name in in_order])


def _has_views(problem: Any) -> bool:
    return hasattr(problem, "has_sos")


def _variables(problem: Any) -> list[Any]:
    return [variable for variable in problem.variables() if variable.name != _DUMMY]


def _sense(problem: Any) -> Sense:
    return "min" if problem.sense == 1 else "max"


def watch(pulp: Any, watcher: Watch) -> None:
    """`sequentialSolve` and `resolve` go straight to the solver."""
    default: Any = getattr(pulp, "LpSolverDefault", None)
    usual_folders = {getattr(default, "tmpDir", None)} - {None}

    def at_solver(solver: Any, lp: Any, *_: Any, **keywords: Any) -> Handover:
        # The default solver has noted the temporary folder at the import, but a run in a scratch copy has its own.
        if solver is default and getattr(solver, "tmpDir", None) in usual_folders:
            solver.setTmpDir()
            usual_folders.add(solver.tmpDir)
        return _handover(lp, solver, **keywords)

    watcher.solves(pulp.LpProblem, "solve", _handover)
    for kind in {kind for kind in vars(pulp).values() if isinstance(kind, type) and issubclass(kind, pulp.LpSolver)}:
        for method in vars(kind).keys() & {"actualSolve", "actualResolve"}:
            watcher.solves(kind, method, at_solver)


def _handover(problem: Any, solver: Any = None, *_: Any, **keywords: Any) -> Handover:
    def answer(returned: Any) -> Answer | None:
        outcome = returned if hasattr(returned, "has_solution") else None  # from release 4 on
        has_solution = outcome.has_solution if outcome is not None else problem.sol_status in (1, 2)
        is_optimal = int(outcome.status) == 1 if outcome is not None else problem.sol_status == 1
        value = problem.objective.value() if has_solution and problem.objective is not None else None
        if value is None:
            return None
        return Answer(float(value), [variable.varValue for variable in _variables(problem)], is_optimal)

    def nudge(_: ExitStack, nudged: Shift) -> None:
        for variable in _variables(problem):
            if variable.varValue is not None:
                variable.varValue = nudged(variable.varValue)

    stated = vars(solver) if solver is not None else {}
    return Handover(problem, Settings(stated, keywords, {"relax": not stated.get("mip", True)}), answer, nudge)
