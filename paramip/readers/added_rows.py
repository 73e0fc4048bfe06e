"""`model.constraints` beside a file: further constraints, in the model's own names and the parameters."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from paramip.errors import quoted
from paramip.problem.linear_model import LinearModel, Matrix
from paramip.problem.pyomo_model import PyomoModel
from paramip.readers.builder import row_factors
from paramip.readers.objectives import ModelSource, Objective, combination, in_models_names
from paramip.readers.syntax.document import Node
from paramip.readers.syntax.expressions import parse_constraint


class AddedRow(NamedTuple):
    name: str
    body: Objective  # with the parameters in it
    lower: float
    upper: float


def constraints_in(node: Node | None) -> dict[str, Node]:
    """A map of constraints by their names, or a list."""
    if node is None or isinstance(node.content, dict):
        return node.entries() if node else {}
    return {f"constraints[{at}]": item for at, item in enumerate(node.items())}


def added_rows(node: Node | None, source: ModelSource, names: Sequence[str]) -> list[AddedRow]:
    rows = []
    for name, item in constraints_in(node).items():
        for row in in_models_names(parse_constraint, item.text(), item.place, source, names):
            lower, upper = -math.inf if row.lower is None else row.lower, math.inf if row.upper is None else row.upper
            body = combination(name, row.terms, 0, item.place, source, names)
            rows.append(AddedRow(name, body, float(lower), float(upper)))
    return rows


def with_rows(
    model: LinearModel | PyomoModel,
    source: ModelSource,
    rows: list[AddedRow],
    names: Sequence[str],
    point: Sequence[float],
) -> LinearModel | PyomoModel:
    """The model of that source, with the rows as they are at this point."""
    if not rows:
        return model
    bodies = source.compile([row.body.at(names, point) for row in rows])[0]
    if not isinstance(model, LinearModel) or not isinstance(bodies, LinearModel):
        raise rows[0].body.place.error("constraints can be added only if they and the model are linear", "add it there")
    if unknown := model.unknown_variable(dict.fromkeys(bodies.column_names, 0)):
        raise rows[0].body.place.error(unknown, "use the variables of the model's active blocks")
    dense = np.array([model.vector(dict(zip(bodies.column_names, costs))) for costs in bodies.costs])
    for row in rows:
        if not row.body.parts and not any(term.parts for term in row.body.priced.values()):
            raise row.body.place.error(f"{quoted(row.name)} has no variable", "move it under `parameters:`")
    scale = row_factors(np.abs(dense).max(axis=1))
    lower, upper = (np.array([row.lower for row in rows]), np.array([row.upper for row in rows]))
    feasible = model.feasible.with_rows(
        Matrix.of(dense * scale[:, None]), (lower - bodies.constants) * scale, (upper - bodies.constants) * scale
    )
    return replace(model, feasible=feasible, row_names=[*model.row_names, *(row.name for row in rows)])
