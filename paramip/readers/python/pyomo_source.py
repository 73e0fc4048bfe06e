"""Compiles a Pyomo model to matrices, once. What does not fit is named, never dropped."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from typing import Any

import pyomo.core as pyo
from pyomo.core.base.block import BlockData
from pyomo.core.expr import identify_variables
from pyomo.core.expr.numvalue import is_potentially_variable
from pyomo.core.expr.relational_expr import RangedExpression, RelationalExpression
from pyomo.repn import generate_standard_repn

from paramip.errors import Place, quoted
from paramip.problem.linear_model import LinearModel
from paramip.problem.pyomo_model import PyomoModel
from paramip.readers.builder import LinearForm, ModelBuilder
from paramip.readers.objectives import Objective, Part

# The kinds of component that are compiled or that constrain nothing.
_UNDERSTOOD = {
    *("Block", "Constraint", "Objective", "SOSConstraint", "Var", "BooleanVar", "Expression", "ExternalFunction"),
    *("Param", "Set", "SetOf", "RangeSet", "Suffix", "BuildAction", "BuildCheck", "Port"),
}
_TRANSFORMATIONS = {
    "Disjunction": "gdp.bigm",
    "Disjunct": "gdp.bigm",
    "LogicalConstraint": "core.logical_to_linear",
    "Complementarity": "mpec.simple_disjunction",
    "Arc": "network.expand_arcs",
    "ContinuousSet": "dae.finite_difference",
    "DerivativeVar": "dae.finite_difference",
}
_SAME_ORDER = pyo.SortComponents.ORDERED_INDICES  # a Python set as an index has another order in each process


class _Nonlinear(Exception):
    pass


class PyomoSource:
    def __init__(self, model: Any, place: Place) -> None:
        if not isinstance(model, BlockData) or not model.parent_component().is_constructed():
            raise place.error(
                f"expected a concrete Pyomo model, found {type(model).__name__}",
                "pass a ConcreteModel, or the result of create_instance()",
            )
        if not model.active:
            raise place.error("the model is deactivated, so none of its constraints would hold", "call its activate()")
        self._model, self._place = model, place
        self._builder = ModelBuilder(place)
        self._variables: dict[str, Any] = {}
        self._columns: dict[int, int] = {}

    def declared(self) -> list[Part]:
        # A Reference shows an objective a second time.
        return [_part(objective) for objective in {id(o): o for o in self._objectives(self._model)}.values()]

    def find(self, name: Any) -> list[Part] | None:
        component = name
        if isinstance(name, str):
            try:
                component = self._model.component(name)
                if component is None and len(name) < 1000:
                    component = self._model.find_component(name)
            except Exception:  # Pyomo's parser for names fails in many ways on text that is not one
                return None
            if type(component) in (int, float) and name.endswith("]"):  # a member of a Param that is not mutable
                return [Part(name, component)]
            if getattr(type(component), "is_component_type", None) is None:
                return None
            if not component.is_component_type():  # a bare expression, kept as an attribute
                return [Part(name, component)]
            if component.ctype not in (pyo.Objective, pyo.Expression, pyo.Var, pyo.Param):
                return None
        elif not hasattr(name, "is_component_type"):
            return None
        if component.is_component_type() and component.is_indexed():
            return [_part(member) for member in self._members(component)]
        return [_part(component)]

    def names(self) -> Iterable[str]:
        for component in self._model.component_objects((pyo.Objective, pyo.Expression, pyo.Var)):
            yield component.name
            if component.is_indexed():
                yield from (member.name for member, _ in zip(component.values(), range(50)))

    def compile(self, objectives: list[Objective]) -> tuple[LinearModel | PyomoModel, PyomoModel | None]:
        self._refuse_unknown_components()
        for variable in self._model.component_data_objects(pyo.Var, active=True, sort=_SAME_ORDER):
            self._column(variable)
        expressions = tuple(_expression(objective) for objective in objectives)
        rows = list(self._model.component_data_objects(pyo.Constraint, active=True, sort=_SAME_ORDER))
        sos = list(self._model.component_data_objects(pyo.SOSConstraint, active=True))
        try:
            forms = [
                (entry.label, self._linear(expression, "objective", entry.label), entry.place)
                for entry, expression in zip(objectives, expressions)
            ]
            for row in rows:
                self._add_row(row)
        except _Nonlinear as error:
            obstacle, nonlinear = str(error), True
        else:
            if not sos:
                return self._builder.build(forms), PyomoModel(self._model, self._variables, expressions)
            obstacle, nonlinear = f"{quoted(sos[0].name)} is an SOS constraint", False
        for expression in (*expressions, *(row.body for row in rows)):
            for variable in identify_variables(expression):
                self._column(variable)
        return PyomoModel(self._model, self._variables, expressions, obstacle, nonlinear), None

    def _objectives(self, block: Any) -> Iterator[Any]:
        """Active or not, in the order declared: a block's own stand where the block does."""
        for component in block.component_objects((pyo.Objective, pyo.Block), descend_into=False):
            if component.ctype is pyo.Objective:
                yield from self._members(component)
            else:
                for member in component.values(_SAME_ORDER):
                    yield from self._objectives(member) if member.active else ()

    def _members(self, component: Any) -> list[Any]:
        index = component.index_set()
        if len(component) > 1 and index.isfinite() and not index.isordered() and not component.is_reference():
            raise self._place.error(
                f"{quoted(component.name)} is indexed by a set without an order, so its members cannot stand in order",
                "index it by a list, or name its members one by one in `objective`",
            )
        return list(component.values())

    def _refuse_unknown_components(self) -> None:
        for suffix in self._model.component_objects(pyo.Suffix, active=True):
            if suffix.local_name == "sosno" and len(suffix):
                raise self._place.error(
                    f"the suffix {quoted(suffix.name)} declares SOS constraints", "write them as SOSConstraint"
                )
        kinds = sorted(self._model.collect_ctypes(active=True), key=lambda kind: kind.__name__, reverse=True)
        for kind in (kind for kind in kinds if kind.__name__ not in _UNDERSTOOD):
            for component in self._model.component_data_objects(kind, active=True):
                if kind.__name__ == "ContinuousSet" and component.get_discretization_info():
                    continue
                transformation = _TRANSFORMATIONS.get(kind.__name__)
                raise self._place.error(
                    f"{quoted(component.name)} is an untransformed {kind.__name__}, which HiGHS cannot take",
                    f"apply TransformationFactory({transformation!r}) to the model"
                    if transformation
                    else "turn it into ordinary constraints, or deactivate it",
                )

    def _add_row(self, row: Any) -> None:
        name = row.name
        try:
            lower, body, upper = row.to_bounded_expression(evaluate_bounds=True)
        except (ValueError, ArithmeticError) as error:
            if isinstance(row.expr, RangedExpression) and any(map(is_potentially_variable, row.expr.args[::2])):
                raise self._place.error(
                    f"constraint {quoted(name)} has a variable in an outer side", "split it into two constraints"
                ) from None
            raise self._unusable("constraint", name, error) from None
        form = self._linear(body, "constraint", name)
        lower = -math.inf if lower is None else lower - form.constant
        upper = math.inf if upper is None else upper - form.constant
        self._builder.add_row(name, lower, upper, form.coefficients)

    def _linear(self, expression: Any, kind: str, name: str) -> LinearForm:
        try:
            repn = generate_standard_repn(expression, quadratic=False)
            coefficients, constant = list(map(float, repn.linear_coefs)), float(repn.constant)
        except (ValueError, TypeError, ArithmeticError) as error:
            raise self._unusable(kind, name, error) from None
        if not repn.is_linear():
            raise _Nonlinear(f"{kind} {quoted(name)} has a nonlinear term")
        return LinearForm(dict(zip(map(self._column, repn.linear_vars), coefficients)), constant)

    def _column(self, variable: Any) -> int:
        column = self._columns.get(id(variable))
        if column is not None:
            return column
        name = variable.name
        if name in self._variables:
            raise self._place.error(f"two variables are called {quoted(name)}", "use variables of this model only")
        try:
            if variable.fixed:
                lower = upper = float(pyo.value(variable))
                integer = variable.is_integer() and lower.is_integer()
            else:
                (lower, upper), integer = variable.bounds, variable.is_integer()
        except (ValueError, TypeError, ArithmeticError) as error:
            raise self._unusable("variable", name, error) from None
        if not (integer or variable.fixed or variable.is_continuous()):
            raise self._place.error(
                f"the domain of variable {quoted(name)} is not an interval of reals or integers",
                "model the choice with binary variables",
            )
        self._variables[name] = variable
        column = self._columns[id(variable)] = self._builder.add_column(
            name, -math.inf if lower is None else lower, math.inf if upper is None else upper, integer
        )
        return column

    def _unusable(self, kind: str, name: str, error: Exception) -> Exception:
        return self._place.error(
            f"{kind} {quoted(name)} cannot be evaluated: {' '.join(str(error).split())}",
            "give every Param and fixed variable in it a finite value",
        )


def _part(component: Any) -> Part:
    if not hasattr(component, "is_component_type") or not component.is_component_type():
        return Part(str(component)[:200], component)
    if component.ctype is pyo.Objective:
        if not len(component.parent_component()):  # declared, but never given an expression
            return Part(component.name, None)
        return Part(component.name, component.expr, "min" if component.is_minimizing() else "max")
    return Part(component.name, component)


def _expression(objective: Objective) -> Any:
    for _, part in objective.parts:
        handle = part.handle
        if getattr(handle, "ctype", None) is pyo.Expression:
            handle = handle.expr if len(handle.parent_component()) else None
        if handle is None or isinstance(handle, RelationalExpression):
            raise objective.place.error(f"{quoted(part.name)} has no numeric expression", "give it one")
    if len(objective.parts) == 1 and objective.parts[0][0] == 1 and not objective.constant:
        return objective.parts[0][1].handle
    return pyo.quicksum((factor * part.handle for factor, part in objective.parts), start=objective.constant)
