"""Compiles a Pyomo model to matrices, once. What does not fit is named, never dropped."""

from __future__ import annotations

import functools
import math
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import pyomo.core as pyo
from pyomo.common.gc_manager import PauseGC
from pyomo.core.base.component_namer import index_repr
from pyomo.core.expr import identify_variables
from pyomo.core.expr.numeric_expr import LinearExpression, MonomialTermExpression, NegationExpression, SumExpression
from pyomo.core.expr.numvalue import is_potentially_variable
from pyomo.core.expr.relational_expr import RangedExpression, RelationalExpression
from pyomo.repn import generate_standard_repn

from paramip.errors import Place, quoted
from paramip.problem.linear_model import LinearModel
from paramip.problem.pyomo_model import PyomoModel
from paramip.readers.builder import LinearForm, ModelBuilder
from paramip.readers.objectives import Objective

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
_PLAIN = {int, str}  # equal indices of these types are written alike, unlike 1 and 1.0
SAME_ORDER = pyo.SortComponents.ORDERED_INDICES  # a Python set as an index has another order in each process


class _Nonlinear(Exception):
    pass


class PyomoCompiler:
    def __init__(self, model: Any, place: Place) -> None:
        self._model, self._place = model, place
        self._builder = ModelBuilder(place)
        self._variables: dict[str, Any] = {}
        self._columns: dict[int, int] = {}

    def compile(self, objectives: list[Objective]) -> tuple[LinearModel | PyomoModel, PyomoModel | None]:
        with PauseGC():  # nothing here is garbage, and looking for it takes a third of the time
            return self._compile(objectives)

    def _compile(self, objectives: list[Objective]) -> tuple[LinearModel | PyomoModel, PyomoModel | None]:
        self._refuse_unknown_components()
        for name, variable in self._members(pyo.Var):
            self._column(variable, name)
        expressions = tuple(expression_of(objective) for objective in objectives)
        rows = list(self._members(pyo.Constraint))
        sos = list(self._model.component_data_objects(pyo.SOSConstraint, active=True))
        try:
            forms = [
                (entry.label, self._linear(expression, "objective", entry.label), entry.place)
                for entry, expression in zip(objectives, expressions)
            ]
            for name, row in rows:
                self._add_row(row, name)
        except _Nonlinear as error:
            obstacle, nonlinear = str(error), True
        else:
            if not sos:
                return self._builder.build(forms), PyomoModel(self._model, self._variables, expressions)
            obstacle, nonlinear = f"{quoted(sos[0].name)} is an SOS constraint", False
        for expression in (*expressions, *(row.body for _, row in rows)):
            for variable in identify_variables(expression):
                self._column(variable)
        return PyomoModel(self._model, self._variables, expressions, obstacle, nonlinear), None

    def _members(self, kind: Any) -> Iterable[tuple[str, Any]]:
        members = named_members(self._model, kind)
        # oemof fills its ordered sets from Python's sets, so the fingerprint would change from run to run.
        is_shuffled = any(base.__module__.startswith("oemof.") for base in type(self._model).__mro__)
        return sorted(members, key=lambda member: member[0]) if is_shuffled else members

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

    def _sides_of(self, row: Any, name: str, evaluate: bool = True) -> tuple[Any, Any, Any]:
        try:
            return row.to_bounded_expression(evaluate_bounds=evaluate)
        except (ValueError, ArithmeticError) as error:
            if isinstance(row.expr, RangedExpression) and any(map(is_potentially_variable, row.expr.args[::2])):
                raise self._place.error(
                    f"constraint {quoted(name)} has a variable in an outer side", "split it into two constraints"
                ) from None
            raise self._unusable("constraint", name, error) from None

    def _add_row(self, row: Any, name: str) -> None:
        lower, body, upper = self._sides_of(row, name)
        form = self._linear(body, "constraint", name)
        lower = -math.inf if lower is None else lower - form.constant
        upper = math.inf if upper is None else upper - form.constant
        self._builder.add_row(name, lower, upper, form.coefficients)

    def _linear(self, expression: Any, kind: str, name: str) -> LinearForm:
        try:
            if form := plain_sum(expression, self._columns):
                return form
            repn = generate_standard_repn(expression, quadratic=False)
            coefficients, constant = list(map(float, repn.linear_coefs)), float(repn.constant)
        except (ValueError, TypeError, ArithmeticError) as error:
            raise self._unusable(kind, name, error) from None
        if not repn.is_linear():
            raise _Nonlinear(f"{kind} {quoted(name)} has a nonlinear term")
        known = self._columns
        columns = [known[id(v)] if id(v) in known else self._column(v) for v in repn.linear_vars]
        return LinearForm(dict(zip(columns, coefficients)), constant)

    def _bounds(self, variable: Any, name: str) -> tuple[float | None, float | None]:
        return variable.bounds

    def _column(self, variable: Any, name: str = "") -> int:
        column = self._columns.get(id(variable))
        if column is not None:
            return column
        name = name or variable.name
        if name in self._variables:
            raise self._place.error(f"two variables are called {quoted(name)}", "use variables of this model only")
        lower: float | None
        upper: float | None
        try:
            if variable.fixed:
                lower = upper = float(pyo.value(variable))
                integer = variable.is_integer() and lower.is_integer()
            else:
                (lower, upper), integer = self._bounds(variable, name), variable.is_integer()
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


def named_members(model: Any, kind: Any) -> Iterator[tuple[str, Any]]:
    """The active members with their names, which Pyomo would work out from the root for each one."""
    component, prefix = None, ""

    @functools.cache
    def text(entry: int | str) -> str:
        return index_repr(entry)[1:-1]

    for member in model.component_data_objects(kind, active=True, sort=SAME_ORDER):
        if member.parent_component() is not component:
            component = member.parent_component()
            prefix = component.name
        if member is component:
            yield prefix, member
            continue
        index = member.index()
        entries = index if index.__class__ is tuple and len(index) > 1 else (index,)
        if _PLAIN.issuperset(map(type, entries)):
            yield f"{prefix}[{','.join(map(text, entries))}]", member
        else:
            yield prefix + index_repr(index), member


def expression_of(objective: Objective) -> Any:
    for _, part in objective.parts:
        handle = part.handle
        if getattr(handle, "ctype", None) is pyo.Expression:
            handle = handle.expr if len(handle.parent_component()) else None
        if handle is None or isinstance(handle, RelationalExpression):
            raise objective.place.error(f"{quoted(part.name)} has no numeric expression", "give it one")
    if len(objective.parts) == 1 and objective.parts[0][0] == 1 and not objective.constant:
        return objective.parts[0][1].handle
    return pyo.quicksum((factor * part.handle for factor, part in objective.parts), start=objective.constant)


def plain_sum(expression: Any, columns: Mapping[int, int]) -> LinearForm | None:
    """A shortcut past Pyomo's general walk, for the sums of numbers times variables that make up most of a large model.

    `columns` goes by the variables' ids. None for a constant or a repeated variable too, whose sums would round.
    """
    terms: dict[int, float] = {}
    return LinearForm(terms, 0.0) if _collect((expression,), 1.0, columns, terms) else None


def _collect(addends: Any, sign: float, columns: Mapping[int, int], terms: dict[int, float]) -> bool:
    for addend in addends:
        kind, factor = addend.__class__, 1
        if kind is MonomialTermExpression:
            factor, addend = addend.args
        elif kind is LinearExpression or kind is SumExpression or kind is NegationExpression:
            if not _collect(addend.args, -sign if kind is NegationExpression else sign, columns, terms):
                return False
            continue
        column = columns.get(id(addend))
        if column is None or column in terms or addend.fixed or factor.__class__ not in (float, int) or not factor:
            return False
        terms[column] = sign * factor
    return True
