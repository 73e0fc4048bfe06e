"""What a result records about its solutions beyond x and f: their quantities, and the kinds of their variables."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from paramip.base.numerals import tidy
from paramip.problem.helper_columns import helper_names
from paramip.problem.linear_model import LinearModel, Sparse
from paramip.problem.parametric import ParametricProblem, ScriptModel
from paramip.problem.pyomo_model import PyomoModel
from paramip.problem.structure import Structure
from paramip.readers.names import matcher
from paramip.results.solution import Columns, Solution
from paramip.results.variables import Role, role_of, split_name

_MOST_ONCE = 5000  # variables that are decided once; more name no plan
_LONGEST_CHAIN = 10  # of equations, from the objective through sums of costs to a capacity


def quantities_of(problem: ParametricProblem, x: Any, f: Sequence[float]) -> dict[str, float]:
    """The user's `report.quantities` for one solution, without any that has no value there, such as 0 / 0."""
    values = {name: quantity(x, f) for name, quantity in problem.reporting.quantities.items()}
    return {name: tidy(float(f"{value:.15g}")) for name, value in values.items() if math.isfinite(value)}


def quantities_by_name(
    problem: ParametricProblem, x: Mapping[str, float], f: Sequence[float] | None = None
) -> dict[str, float]:
    """The same for values by name, of which the model need not know all. Without `f`, the model gives the terms."""
    model = problem.model
    if not isinstance(model, LinearModel) or not problem.reporting.quantities:
        return quantities_of(problem, x, f or ())
    vector = model.known_vector(x)
    return quantities_of(problem, Sparse.of(vector), f or (model.costs @ vector + model.constants).tolist())


def variable_kinds(problem: ParametricProblem, solutions: Sequence[Solution]) -> dict[str, Any]:
    """The result's key `variables`: which are integer, decided once or free of cost, and which `report.label` names."""
    model, label = problem.model, problem.reporting.label
    model = model.priced if isinstance(model, ScriptModel) else model
    kinds: dict[str, Any] = dict(problem.details.get("variables", {}))
    if isinstance(model, LinearModel):
        feasible = model.feasible
        free = np.flatnonzero(feasible.integer & (feasible.lower < feasible.upper))
        kinds["integer"] = [model.column_names[at] for at in free.tolist()]
        once = np.flatnonzero(Structure(problem.typical(model).feasible).decided_once())
        kinds["once"] = [model.column_names[at] for at in once.tolist()] if len(once) <= _MOST_ONCE else []
        if helpers := helper_names(model):
            kinds["helper"] = helpers
        if costless := _costless_capacities(model, solutions):
            kinds["costless"] = costless
    elif isinstance(model, PyomoModel):
        kinds["integer"] = [name for name, v in model.variables.items() if v.is_integer() and not v.fixed]
    elif label:
        met = dict.fromkeys(name for solution in solutions for name in solution.x)
        label = {pattern: list(filter(matcher(pattern), met)) for pattern in label}
    return kinds | ({"label": dict(label)} if label else {})


def _costless_capacities(model: LinearModel, solutions: Sequence[Solution]) -> list[str]:
    """Those in use that no equations tie to the objective, while they do tie others of their component.

    Energy models have them for imports and unmet demand. Their values are arbitrary, and often huge.
    """
    is_used = np.zeros(len(model.column_names), bool)
    for solution in solutions:
        if isinstance(solution.source, Columns):
            is_used[solution.source.x.indices] = True
    feasible, has_cost = model.feasible, np.abs(model.costs).sum(axis=0) > 0
    equations = feasible.matrix.rows(feasible.row_lower == feasible.row_upper)
    for _ in range(_LONGEST_CHAIN):
        is_tied = equations.sum_by_row(has_cost[equations.column].astype(float)) > 0
        has_cost[equations.column[is_tied[equations.row]]] = True
    free = [model.column_names[at] for at in np.flatnonzero(is_used & ~has_cost & ~feasible.integer)]
    built = {component for component in {split_name(name)[0] for name in free} if role_of(component) < Role.OTHER}
    if built:
        built &= {split_name(model.column_names[at])[0] for at in np.flatnonzero(is_used & has_cost)}
    return [name for name in free if split_name(name)[0] in built]
