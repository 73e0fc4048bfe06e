"""Puts a solution back into the user's model, for their own reporting code."""

from __future__ import annotations

import math
from collections.abc import Container, Iterable, Mapping
from typing import Any

import numpy as np

from paramip import tolerances
from paramip.errors import Place, quoted
from paramip.readers.libraries import linopy_model
from paramip.readers.libraries.arrays import distinct

_PLACE = Place(key="load_into")


def load_into(model: Any, x: Mapping[str, float]) -> None:
    packages = {base.__module__.partition(".")[0] for base in type(model).__mro__}
    loaders = {"pypsa": _into_pypsa, "linopy": _into_linopy, "pulp": _into_pulp}
    next((load for package, load in loaders.items() if package in packages), _into_pyomo)(model, x)


def _require_known(x: Iterable[str], names: Container[str]) -> None:
    if unknown := next((name for name in x if name not in names), None):
        raise _PLACE.error(f"the model has no variable {quoted(unknown)}", "pass the model that was solved")


def _into_pulp(problem: Any, x: Mapping[str, float]) -> None:
    variables = [variable for variable in problem.variables() if variable.name != "__dummy"]
    names = distinct([variable.name for variable in variables])
    _require_known(x, set(names))
    for variable, name in zip(variables, names):
        variable.varValue = x.get(name, 0)
    problem.status = problem.sol_status = 1


def _into_linopy(model: Any, x: Mapping[str, float]) -> None:
    labels = {name: variable.labels for name, variable in model.variables.items()}
    every = np.concatenate([own.values.ravel() for own in labels.values()])
    every = every[every >= 0]  # -1 stands for a member that is masked out
    names = distinct(linopy_model.names_of(model.variables, every))
    _require_known(x, set(names))
    values = np.full(every.max(initial=0) + 2, np.nan)
    values[every] = [x.get(name, 0) for name in names]
    for name, own in labels.items():
        variable = model.variables[name]
        is_constant = name == linopy_model.PYPSA_CONSTANT
        variable.solution = variable.lower * 1.0 if is_constant else own.copy(data=values[own.values])
    model.status, model.termination_condition = "ok", "optimal"
    model.objective.set_value(float(model.objective.expression.solution.sum()))


def _into_pypsa(network: Any, x: Mapping[str, float]) -> None:
    """A plan has no dual values, so the prices of an earlier solve are removed."""
    if getattr(network, "_model", None) is None:
        network.optimize.create_model(multi_investment_periods=bool(len(network.investment_periods)))
    _into_linopy(network.model, x)
    network.optimize.assign_solution()
    for component in network.components:
        for name, table in list(component.dynamic.items()):
            if name == "marginal_price" or name.startswith("mu_"):
                component.dynamic[name] = table.iloc[:, :0]
    network.optimize.post_processing()


def _into_pyomo(model: Any, x: Mapping[str, float]) -> None:
    variables, kept, place = {variable.name: variable for variable in _variables(model, _PLACE)}, [], _PLACE
    _require_known(x, variables)
    for name, variable in variables.items():
        if not variable.fixed:
            variable.set_value(x.get(name, 0), skip_validation=True)
        elif variable.value is not None and not math.isclose(
            variable.value, x.get(name, 0), abs_tol=tolerances.SHOWN_AS_ZERO
        ):
            kept.append(name)
    if kept:
        more = f" (and {len(kept) - 1:,} more)" if len(kept) > 1 else ""
        place.warn(f"{quoted(kept[0])}{more} is fixed at another value, which it keeps", "unfix it first")


def evaluate_definitions(model: Any, equations: Mapping[str, str]) -> None:
    """Solves each of these linear equations in turn for its variable, which is 0 until then."""
    if not equations or not any(base.__module__.startswith("pyomo") for base in type(model).__mro__):
        return
    from pyomo.core import value
    from pyomo.core.expr.calculus.derivatives import differentiate

    variables = {variable.name: variable for variable in _variables(model, Place())}
    constraints = {constraint.name: constraint for constraint in _constraints(model)}
    for name, equation in equations.items():
        if name in variables and equation in constraints:  # the model may leave both out where a price is 0
            variable, constraint = variables[name], constraints[equation]
            slope = differentiate(constraint.body, wrt=variable)
            variable.set_value((value(constraint.upper) - value(constraint.body)) / slope, skip_validation=True)


def _constraints(model: Any) -> Iterable[Any]:
    from pyomo.core import Constraint
    from pyomo.core.kernel.block import IBlock
    from pyomo.core.kernel.constraint import IConstraint

    return model.components(IConstraint) if isinstance(model, IBlock) else model.component_data_objects(Constraint)


def _variables(model: Any, place: Place) -> Iterable[Any]:
    from pyomo.core import Var
    from pyomo.core.kernel.block import IBlock
    from pyomo.core.kernel.variable import IVariable

    if isinstance(model, IBlock):
        return model.components(IVariable, active=None)
    if not hasattr(model, "component_data_objects") or not model.parent_component().is_constructed():
        raise place.error(
            f"expected a concrete Pyomo model, a PyPSA network, or one of linopy or PuLP, found {type(model).__name__}",
            "pass the model that was solved; for another library, read the values by name from `x`",
        )
    return model.component_data_objects(Var)
