"""Splits a Pyomo expression by the parameters in it. This is algebra, so it is exact."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import Any

from pyomo.common.numeric_types import native_types
from pyomo.core import value
from pyomo.core.base.param import ParamData, ScalarParam
from pyomo.core.expr import numeric_expr as nodes
from pyomo.core.expr.expr_common import ExpressionType
from pyomo.core.expr.numvalue import is_potentially_variable

from paramip import tolerances
from paramip.errors import quoted
from paramip.readers.formulas import REST

Terms = dict[int, Any]  # what each parameter multiplies, and under REST what none does
_Monomial = nodes.MonomialTermExpression


class NotAffine(Exception):
    """Says what the parameters do, in words that can be followed by `in ...`."""


class Symbols:
    """Knows which Params stand for the parameters, and splits any expression by them."""

    def __init__(self, names: Sequence[str], bound: dict[int, Terms], definition: Callable[[Any], Any]) -> None:
        """`bound` has the terms of Params, by their id. `definition` gives what another was computed from, or None."""
        self.names, self._definition = names, definition
        self._known: dict[int, Terms | None] = dict(bound)

    def split(self, node: Any) -> Terms | None:
        """None for an expression without parameters."""
        kind = node.__class__
        if kind in native_types:
            return None
        rule = _RULES.get(kind)
        if rule is None:
            rule = _RULES[kind] = _rule_for(node)
        return rule(self, node)

    def product_error(self, one: Terms, other: Terms) -> NotAffine:
        first, second = self.name_in(one), self.name_in(other)
        return NotAffine(f"{first} multiplies {'itself' if first == second else second}")

    def name_in(self, terms: Terms) -> str:
        return f"the parameter {quoted(self.names[max(terms)])}"

    def _leaf(self, _: Any) -> None:
        return None

    def _param(self, param: Any) -> Terms | None:
        if id(param) not in self._known:
            self._known[id(param)] = None
            self._known[id(param)] = self._derived(param)
        return self._known[id(param)]

    def _derived(self, param: Any) -> Terms | None:
        definition = self._definition(param)
        if definition is None:
            held = _held_by(param)
            return self.split(held) if hasattr(held, "is_expression_type") else None
        terms = self.split(definition)
        if not math.isclose(value(definition), value(param), rel_tol=tolerances.SAME_COEFFICIENT):
            raise NotAffine(
                f"{self.name_in(terms) if terms else 'a parameter'} reaches the Param {quoted(param.name)}, "
                "which was computed from values that changed afterwards,"
            )
        return terms

    def _named(self, expression: Any) -> Terms | None:
        if id(expression) not in self._known:
            self._known[id(expression)] = self.split(expression.expr)
        return self._known[id(expression)]

    def _sum(self, node: Any) -> Terms | None:
        arguments = node.args
        parts = list(map(self.split, arguments))
        if not any(parts):
            return None
        addends: dict[int, list[Any]] = {REST: [a for a, part in zip(arguments, parts) if part is None]}
        for part in filter(None, parts):
            for at, term in part.items():
                addends.setdefault(at, []).append(term)
        return {at: total(terms) for at, terms in addends.items() if terms}

    def _linear(self, node: Any) -> Terms | None:
        """As `_sum`, but quick: these hold nearly all terms of a large model, each a coefficient times a variable."""
        plain: list[Any] = []
        addends = {REST: plain}
        for term in node.args:
            if term.__class__ is not _Monomial:
                if term.__class__ not in native_types and not term.is_variable_type() and (terms := self.split(term)):
                    for at, constant in terms.items():
                        addends.setdefault(at, []).append(constant)
                    continue
            elif term.args[0].__class__ not in native_types:
                coefficient, variable = term.args
                for at, share in (self.split(coefficient) or {REST: coefficient}).items():
                    if at not in addends:
                        addends[at] = []
                    if share.__class__ not in native_types or share:
                        addends[at].append(_Monomial((share, variable)))
                continue
            plain.append(term)
        return {at: nodes.LinearExpression(terms) for at, terms in addends.items()} if len(addends) > 1 else None

    def _product(self, node: Any) -> Terms | None:
        left, right = node.args
        one, other = self.split(left), self.split(right)
        if one and other:
            raise self.product_error(one, other)
        if one:
            return {at: term * right for at, term in one.items()}
        return other and {at: left * term for at, term in other.items()}

    def _division(self, node: Any) -> Terms | None:
        above, below = node.args
        if terms := self.split(below):
            raise NotAffine(f"{self.name_in(terms)} is a divisor")
        terms = self.split(above)
        return terms and {at: term / below for at, term in terms.items()}

    def _negation(self, node: Any) -> Terms | None:
        terms = self.split(node.args[0])
        return terms and {at: -term for at, term in terms.items()}

    def _choice(self, node: Any) -> Terms | None:
        condition, *branches = node.args
        if self.split(condition) or not (condition.__class__ in native_types or condition.is_fixed()):
            return self._function(node)
        chosen = branches[0 if value(condition) else 1]
        return self.split(chosen)

    def _function(self, node: Any) -> Terms | None:
        for terms in filter(None, map(self.split, node.args)):
            through = "a comparison" if node.is_expression_type(ExpressionType.RELATIONAL) else f"{node.getname()}()"
            raise NotAffine(f"{self.name_in(terms)} enters non-linearly, through {through},")
        return None


def _held_by(param: Any) -> Any:
    """set_value() keeps an expression as it is, and a scalar takes its default only when it is first evaluated."""
    if isinstance(param, ScalarParam) and not param._data and param._default is not None:
        return param._default(param.parent_block(), None)
    return param._value


def total(terms: list[Any]) -> Any:
    terms = [term for term in terms if term.__class__ not in native_types or term]
    if len(terms) > 1 and any(map(is_potentially_variable, terms)):
        return nodes.SumExpression(terms)
    return terms[0] if len(terms) == 1 else sum(terms)


_Rule = Callable[[Symbols, Any], Terms | None]
_RULES: dict[type, _Rule] = {}
_OPERATORS: list[tuple[type, _Rule]] = [
    (nodes.NPV_SumExpression, Symbols._sum),  # Pyomo makes it a kind of LinearExpression
    (nodes.LinearExpression, Symbols._linear),
    (nodes.SumExpression, Symbols._sum),
    (nodes.ProductExpression, Symbols._product),
    (nodes.DivisionExpression, Symbols._division),
    (nodes.NegationExpression, Symbols._negation),
    (nodes.Expr_ifExpression, Symbols._choice),
]


def _rule_for(node: Any) -> _Rule:
    if isinstance(node, ParamData):
        return Symbols._param
    if not hasattr(node, "is_expression_type") or not node.is_expression_type():
        return Symbols._leaf
    if node.is_named_expression_type():
        return Symbols._named
    return next((rule for kind, rule in _OPERATORS if isinstance(node, kind)), Symbols._function)
