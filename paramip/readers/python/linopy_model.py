"""A linopy model, such as PyPSA's. A variable's members are called `name[coordinate,coordinate]`."""

from __future__ import annotations

from itertools import product
from typing import Any

import numpy as np

from paramip.errors import Place
from paramip.readers.builder import LinearForm, ModelBuilder
from paramip.readers.matrix_source import MatrixSource
from paramip.readers.python import solver_models
from paramip.readers.python.solver_models import not_linear

_PYPSA_CONSTANT = "objective_constant"  # a fixed variable, since linopy's objectives hold no constant


def read_linopy(model: Any, place: Place) -> MatrixSource:
    if model.is_quadratic:
        raise not_linear("quadratic terms", place)
    if any("sos_type" in variable.attrs for _, variable in model.variables.items()):
        raise not_linear("SOS constraints", place)
    if any(getattr(constraint, "is_indicator", False) for _, constraint in model.constraints.items()):
        raise not_linear("indicator constraints", place)
    builder, matrices = ModelBuilder(place), model.matrices
    scale = getattr(matrices, "var_scaling", np.ones(len(matrices.vlabels)))  # `matrices` has the solver's units
    kinds, names = list(matrices.vtypes), _names(model.variables, matrices.vlabels)
    for name, lower, upper, kind in zip(names, (matrices.lb / scale).tolist(), (matrices.ub / scale).tolist(), kinds):
        bounds = (max(lower, 0), min(upper, 1)) if kind == "B" else (lower, upper)
        solver_models.add_variable(builder, name, *bounds, kind in "BI")
    if (matrix := matrices.A) is not None:
        matrix = matrix.tocsr(copy=True)
        matrix.sum_duplicates()
        starts, columns = matrix.indptr.tolist(), matrix.indices.tolist()
        values = (matrix.data * scale[matrix.indices]).tolist()
        rows = zip(_names(model.constraints, matrices.clabels), matrices.sense, matrices.b.tolist(), starts, starts[1:])
        for name, sense, side, start, end in rows:
            solver_models.add_comparison(
                builder, name, sense[0], side, dict(zip(columns[start:end], values[start:end]))
            )
    solver_models.make_semi_continuous(builder, [kind == "S" for kind in kinds])
    costs = matrices.c * scale / getattr(model.objective, "scaling", 1)
    objective = LinearForm(dict(enumerate(costs.tolist())), float(model.objective.expression.const.sum()))
    constant = builder.columns.get(_PYPSA_CONSTANT)
    is_loose = constant is not None and (matrix is None or constant not in matrix.indices)
    if constant is not None and is_loose and builder.lower[constant] == builder.upper[constant]:
        objective.constant += objective.coefficients.pop(constant) * builder.lower[constant]
        builder.lower[constant] = builder.upper[constant] = 0
    return MatrixSource(builder, {solver_models.OBJECTIVE: objective}, model.objective.sense)


def _names(container: Any, wanted: Any) -> list[str]:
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
