"""A linopy model, such as PyPSA's. A variable's members are called `name[coordinate,coordinate]`."""

from __future__ import annotations

import logging
from contextlib import ExitStack
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

from paramip.errors import Place
from paramip.readers.builder import LinearForm
from paramip.readers.libraries.arrays import OBJECTIVE, Columns, Entries, ModelArrays, Rows, distinct, not_understood
from paramip.readers.libraries.handover import Answer, Handover, Settings, Shift, Watch
from paramip.readers.libraries.own_file import OwnFile

PYPSA_CONSTANT = "objective_constant"  # a fixed variable, since linopy's objectives hold no constant


def read(model: Any, place: Place) -> ModelArrays:
    # Its LP files have no heading for these two, so the cross-check would refuse them without saying why.
    if model.is_quadratic:
        raise not_understood("quadratic terms", place)
    if any(getattr(constraint, "is_indicator", False) for _, constraint in model.constraints.items()):
        raise not_understood("indicator constraints", place)
    matrices = model.matrices
    scale = getattr(matrices, "var_scaling", np.ones(len(matrices.vlabels)))  # `matrices` has the solver's units
    names = names_of(model.variables, matrices.vlabels)
    columns = Columns.of(names, matrices.lb / scale, matrices.ub / scale, matrices.vtypes, place)
    rows, entries = Rows.of([], [], [], place), Entries.of([])
    if (matrix := matrices.A) is not None:
        matrix = matrix.tocsr(copy=True)
        matrix.sum_duplicates()
        matrix = matrix.tocoo()
        relations = [relation[0] for relation in matrices.sense]
        rows = Rows.of(names_of(model.constraints, matrices.clabels), relations, matrices.b, place)
        entries = Entries(matrix.row, matrix.col, matrix.data * scale[matrix.col])
    costs = matrices.c * scale / getattr(model.objective, "scaling", 1)
    objective = LinearForm(dict(enumerate(costs.tolist())), _constant(model))
    for column in np.flatnonzero(np.isin(matrices.vlabels, _constant_labels(model))).tolist():
        objective.constant += objective.coefficients.pop(column) * float(columns.lower[column])
        columns.lower[column] = columns.upper[column] = 0
    return ModelArrays(columns, rows, entries, {OBJECTIVE: objective}, model.objective.sense)


def write(model: Any, folder: Path, objective: str | None) -> OwnFile:
    path, logger = folder / "model.lp", logging.getLogger("linopy.io")
    level = logger.level
    logger.setLevel(logging.ERROR)
    try:
        _unscaled(model).to_file(path, progress=False)
    finally:
        logger.setLevel(level)
    labels = np.concatenate([variable.labels.values.ravel() for _, variable in model.variables.items()])
    labels = labels[labels >= 0]  # -1 stands for a member that is masked out
    names = dict(zip((f"x{label}" for label in labels.tolist()), distinct(names_of(model.variables, labels))))
    for label in _constant_labels(model):
        del names[f"x{label}"]
    return OwnFile(path, model.objective.sense, _constant(model), names)


def _constant(model: Any) -> float:
    return float(model.objective.expression.const.sum())


def _constant_labels(model: Any) -> list[int]:
    """The labels of PyPSA's variables for the constant, one for each scenario, if they are fixed and in no row."""
    if PYPSA_CONSTANT not in model.variables:
        return []
    variable = model.variables[PYPSA_CONSTANT]
    labels = variable.labels.values.ravel()
    is_in_row = any(np.isin(constraint.vars.values, labels).any() for _, constraint in model.constraints.items())
    return [] if is_in_row or (variable.lower != variable.upper).any() else labels.tolist()


def _unscaled(model: Any) -> Any:
    """The model, or a copy if its files would be in the solver's units and not in the user's."""
    scalings = [getattr(variable, "scaling", 1) for _, variable in model.variables.items()]
    if all(np.all(scaling == 1) for scaling in (*scalings, getattr(model.objective, "scaling", 1))):
        return model
    copy = model.copy()
    copy.objective.scaling = 1.0
    for _, variable in copy.variables.items():
        variable.scaling = 1.0
    return copy


def names_of(container: Any, wanted: Any) -> list[str]:
    """The names of the variables or constraints that have the `wanted` labels."""
    names: dict[int, str] = {}
    known: list[tuple[Any, list[str]]] = []

    def texts(axis: Any) -> list[str]:
        """Most axes are the same hours again, and writing out a timestamp is slow."""
        for other, written in known:
            if axis.dtype == other.dtype and axis.equals(other):
                return written
        known.append((axis, [_text(entry) for entry in axis]))
        return known[-1][1]

    for name, item in container.items():
        labels = item.labels
        axes = [texts(labels.get_index(dimension)) for dimension in labels.dims]
        members = (f"{name}[{','.join(index)}]" for index in product(*axes)) if axes else [name]
        names.update(zip(labels.values.ravel().tolist(), members))
    return [names[label] for label in wanted.tolist()]


def _text(coordinate: Any) -> str:
    return ",".join(map(str, coordinate)) if isinstance(coordinate, tuple) else str(coordinate)


def watch(linopy: Any, watcher: Watch) -> None:
    watcher.solves(linopy.Model, "solve", handover)


def handover(model: Any, *arguments: Any, **keywords: Any) -> Handover:
    def answer(_: Any) -> Answer | None:
        if model.status != "ok" or model.objective.value is None or not np.isfinite(model.objective.value):
            return None
        variables = [variable for _, variable in model.variables.items()]
        labels = np.concatenate([variable.labels.values.ravel() for variable in variables])
        x = np.concatenate(
            [variable.solution.transpose(*variable.labels.dims).values.ravel() for variable in variables]
        )
        x[np.isin(labels, _constant_labels(model))] = 0
        is_optimal = model.termination_condition == "optimal"
        return Answer(float(model.objective.value) + _constant(model), x[labels >= 0], is_optimal)

    def nudge(_: ExitStack, nudged: Shift) -> None:
        for name in model.variables if model.status == "ok" else ():
            model.variables[name].solution = nudged(model.variables[name].solution)

    return Handover(model, Settings(keywords, {"solver": arguments[:1] and arguments[0]}), answer, nudge)
