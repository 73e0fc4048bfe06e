"""The `report` key: what names a plan, which quantities to compute, and their units."""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from paramip.errors import InputError, quoted, suggestion
from paramip.problem.capped import CappedProblem
from paramip.problem.linear_model import LinearModel
from paramip.problem.parametric import FunctionModel, LinearQuantity, ParametricProblem, Quantity, Reporting
from paramip.readers.detection.linear_forms import Form, form_of, quantity_in
from paramip.readers.names import listed, matching, members_by_either_name, name_test, script_names_in
from paramip.readers.objectives import ModelSource
from paramip.readers.syntax.document import Node
from paramip.readers.syntax.expressions import names_in, parse_expression

_RESERVED = ("value", "label", "solution", "share")  # `plot --color` and the tables use them


class ReportKey:
    """Its shape is checked at once, before a slow model is built."""

    def __init__(self, node: Node | None) -> None:
        fields = (
            node.fields(("label", "quantities", "units", "title", "labels"), example="`report: {label: open}`")
            if node
            else {}
        )
        if "label" in fields and isinstance(fields["label"].content, dict):  # as `plot --label` has it
            fields["labels"] = fields.pop("label")
        label = fields.get("label")
        names = [] if label is None else label.items() if isinstance(label.content, list) else [label]
        self._label = {name.text(): name for name in names}
        self._units = fields["units"].entries("`units: {gas_price: EUR/MWh}`") if "units" in fields else {}
        self._unit_texts = {name: unit.text() for name, unit in self._units.items()}
        self._words: dict[str, Any] = {"title": fields["title"].text()} if "title" in fields else {}
        if "labels" in fields:
            self._words["labels"] = {
                name: node.text() for name, node in fields["labels"].entries("`labels: {gas: Gas price}`").items()
            }
        self.quantities: dict[str, Node] = {}
        entries = fields["quantities"].entries("`quantities: {emitted: co2}`") if "quantities" in fields else {}
        for name, entry in entries.items():
            if name in _RESERVED or not name.strip():
                raise entry.error(f"{quoted(name)} cannot be a quantity's name", "choose another")
            parts = entry.fields(("of", "unit"), ("of",)) if isinstance(entry.content, dict) else {"of": entry}
            self.quantities[name] = parts["of"]
            if "unit" in parts:
                self._unit_texts[name] = parts["unit"].text()

    def added_to(
        self, problem: ParametricProblem, source: ModelSource | None, moving: Collection[str] = ()
    ) -> ParametricProblem:
        if own := getattr(source, "script_names", None):
            problem = replace(problem, details={**problem.details, "variables": {"names": own}})
        if not (self._label or self.quantities or self._units or self._words):
            return problem
        known = [*problem.parameters.names, *problem.objective, *self.quantities, "value"]
        for name, node in self._units.items():
            if name not in known:
                raise node.error(f"{quoted(name)} is no parameter, term or quantity", suggestion(name, known))
        label = {name: _variables(name, node, problem, source) for name, node in self._label.items()}
        quantities = Quantities(problem, source, moving).read(self.quantities) if self.quantities else {}
        asked: dict[str, Any] = {
            "label": list(label),
            "quantities": {name: str(node.content)[:1000] for name, node in self.quantities.items()},
            "units": self._unit_texts,
            **self._words,
        }
        return replace(problem, reporting=Reporting(label, quantities), details={**problem.details, "report": asked})


def _variables(pattern: str, node: Node, problem: ParametricProblem, source: ModelSource | None) -> list[str] | None:
    model = problem.model
    if isinstance(model, FunctionModel) or source is None:
        return None
    names = model.column_names if isinstance(model, LinearModel) else list(model.variables)
    found = [names[at] for at in members_by_either_name(pattern, names, script_names_in(problem.details))]
    if not found:  # a Reference has members with names of their own
        known = set(names)
        found = [part.name for part in matching(pattern, source) if part.name in known]
    if not found:
        components = dict.fromkeys(name.partition("[")[0] for name in names)
        raise node.error(f"the model has no variable {quoted(pattern)}", suggestion(pattern, components))
    return found


class Quantities:
    """A quantity of `report:` as a function of a solution."""

    def __init__(self, problem: ParametricProblem, source: ModelSource | None, moving: Collection[str]) -> None:
        """`moving` names those that differ between builds at different parameter values."""
        self._problem, self._source, self._moving = problem, source, moving

    def read(self, nodes: Mapping[str, Node]) -> dict[str, Quantity]:
        return {name: self._quantity(node, name in self._moving) for name, node in nodes.items()}

    def _quantity(self, node: Node, is_moving: bool) -> Quantity:
        problem, source, text = self._problem, self._source, node.content
        if text is None or isinstance(text, list | dict):
            raise node.error("expected a name or an expression", 'write one, such as "sum(size)"')
        if isinstance(text, str):
            if text in problem.objective and not (source and source.find(text)):
                at, model = problem.objective.index(text), problem.model
                if isinstance(model, LinearModel) and type(problem) is ParametricProblem:
                    return LinearQuantity(model.costs[at], model.constants[at])
                return partial(_term, at)
            for name in names_in(text, name_test(source) if source else None).intersection(problem.parameters.names):
                if all(part.is_data for part in (source and source.find(name)) or ()):
                    raise _moves(node, f"the parameter {quoted(name)}")
        if source is None:
            expression = parse_expression(node.text(), node.place)
            terms = {str(name): float(factor) for name, factor in expression.terms.items()}
            return partial(_of_oracle, terms, float(expression.constant), problem.objective)
        form = form_of(quantity_in(source, node), source)
        if is_moving or (problem.definitions and not form.coefficients.keys().isdisjoint(problem.definitions.names)):
            raise _moves(node, "a parameter")
        model = problem.model
        if form.nonlinear is not None and isinstance(problem, CappedProblem):
            raise node.error(
                "this is not linear, so its value for a blend of plans does not follow from theirs",
                "report its linear parts, such as a ratio's top and bottom",
            )
        if form.nonlinear is not None:
            return _nonlinear(form.nonlinear, model if isinstance(model, LinearModel) else None)
        if not isinstance(model, LinearModel):
            return partial(_by_name, form)
        if unknown := model.unknown_variable(form.coefficients):
            raise node.error(unknown, "use the variables of the model's active blocks")
        return LinearQuantity(model.vector(form.coefficients), form.constant)


def _moves(node: Node, what: str) -> InputError:
    return node.error(
        f"this depends on {what}, but a quantity is one number for each plan",
        "report what the parameter multiplies; `query` gives the objective's value at any parameters",
    )


def _term(position: int, x: Any, f: Sequence[float]) -> float:
    return f[position]


def _by_name(form: Form, x: Mapping[str, float], f: Sequence[float]) -> float:
    return math.fsum(factor * x.get(name, 0) for name, factor in form.coefficients.items()) + form.constant


def _of_oracle(
    terms: Mapping[str, float], constant: float, objective: Sequence[str], x: Mapping[str, float], f: Sequence[float]
) -> float:
    known = {**dict(zip(objective, f)), **x}
    return constant + math.fsum(c * known.get(name, 0) for term, c in terms.items() for name in listed(term, x))


def _nonlinear(expression: Any, model: LinearModel | None) -> Quantity:
    """The names are noted now, since a variable forgets its name once its Pyomo model is gone."""
    from pyomo.core.expr import identify_variables

    variables = {variable.name: variable for variable in identify_variables(expression, include_fixed=False)}
    return partial(_evaluated, expression, variables, model)


def _evaluated(
    expression: Any, variables: dict[str, Any], model: LinearModel | None, x: Any, f: Sequence[float]
) -> float:
    """Evaluates a copy of the expression, so that the user's variables keep their values."""
    from pyomo.core import value
    from pyomo.core.expr import replace_expressions

    named = model.named(x) if model else x
    try:
        numbers = {id(variable): named.get(name, 0) for name, variable in variables.items()}
        return float(value(replace_expressions(expression, numbers)))
    except (ValueError, TypeError, ArithmeticError):
        return math.nan
