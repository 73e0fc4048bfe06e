"""Compiles a Pyomo model in which some Params are symbols. The model itself is only read."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import pyomo.core as pyo
from pyomo.common.gc_manager import PauseGC
from pyomo.common.numeric_types import native_types

from paramip.errors import InputError, Place, quoted
from paramip.problem.affine import AffineModel
from paramip.problem.linear_model import LinearModel
from paramip.readers.builder import MovingSides, changed_coefficient
from paramip.readers.detection.algebra.symbols import NotAffine, Symbols, Terms, total
from paramip.readers.detection.param_rules import FINISHED, DerivedParams
from paramip.readers.detection.params import Binding, params_of
from paramip.readers.formulas import REST
from paramip.readers.libraries.pyomo_compiler import PyomoCompiler, expression_of
from paramip.readers.libraries.pyomo_source import PyomoSource
from paramip.readers.names import Part
from paramip.readers.objectives import Objective
from paramip.readers.python.members import is_number


def split_pyomo(source: PyomoSource, written: Sequence[Objective], symbols: Symbols) -> AffineModel:
    """`written` has the p + 1 terms as the text of `objective` gives them; usually all is in the last."""
    try:
        with PauseGC():
            return _Splitter(source, symbols).split(written)
    except RecursionError:
        raise source.place.error(
            "an expression is nested hundreds of levels deep", "write it as one sum, or give each step a variable"
        ) from None


class _Splitter(PyomoCompiler):
    def __init__(self, source: PyomoSource, symbols: Symbols) -> None:
        super().__init__(source.model, source.place)
        self._symbols, self._sides = symbols, MovingSides(self._builder)

    def split(self, written: Sequence[Objective]) -> AffineModel:
        whole = written[REST]
        expressions = [expression_of(term) if term.parts else term.constant for term in written]
        terms = self._terms(expressions[REST], "objective", whole.label) or {REST: expressions[REST]}
        for at, expression in enumerate(expressions[:REST]):
            if inner := self._terms(expression, "objective", whole.label):
                raise self._not_affine(self._symbols.product_error({at: 1}, inner), "objective", whole.label)
            terms[at] = total([terms.get(at, 0), expression])
        parts = [Part(whole.label, terms.get(at, 0)) for at in (*range(len(written) - 1), REST)]
        model, original = self.compile([Objective(part.name, [(1.0, part)], 0.0, whole.place) for part in parts])
        if isinstance(model, LinearModel):
            return AffineModel(model, self._sides.shifts(model), original)
        self._refuse_moving_sides(model.beyond_highs, list(model.variables.values()))
        return AffineModel(model)

    def _add_row(self, row: Any, name: str) -> None:
        expression = row.expr
        try:
            is_plain = expression is None or not any(map(self._symbols.split, expression.args))
        except NotAffine as error:
            raise self._not_affine(error, "constraint", name) from None
        if is_plain:
            return super()._add_row(row, name)
        lower, body, upper = self._sides_of(row, name, evaluate=False)
        terms = self._terms(body, "constraint", name) or {REST: body}
        forms = {at: self._linear(term, "constraint", name) for at, term in ({REST: 0} | terms).items()}
        for at in forms.keys() - {REST}:
            for column in forms[at].coefficients:
                variable = list(self._variables)[column]
                raise changed_coefficient(self._symbols.name_in({at: 1}), variable, name, self._place)
        at_zero = []
        for side, limit, default in (("row_lower", lower, -math.inf), ("row_upper", upper, math.inf)):
            slopes = self._numbers(default if limit is None else limit, "constraint", name)
            for at, form in forms.items():
                slopes[at] = slopes.get(at, 0) - form.constant
            at_zero.append(slopes.pop(REST))
            self._sides.add(side, len(self._builder.row_names), slopes)
        self._builder.add_row(name, at_zero[0], at_zero[1], forms[REST].coefficients)

    def _bounds(self, variable: Any, name: str) -> tuple[float | None, float | None]:
        limits = variable._lb, variable._ub  # `lower` and `upper` would wrap them in max() and min()
        if limits[0].__class__ in native_types and limits[1].__class__ in native_types:
            return variable.bounds
        if not (self._terms(limits[0], "a bound of", name) or self._terms(limits[1], "a bound of", name)):
            return variable.bounds
        column, bounds = len(self._variables), list(variable.domain.bounds())
        for at, (side, limit, tighter) in enumerate(zip(("lower", "upper"), limits, (max, min))):
            if limit is None:
                continue
            slopes = self._numbers(limit, "a bound of", name)
            at_zero = slopes.pop(REST)
            if bounds[at] is None:
                bounds[at] = at_zero
                self._sides.add(side, column, slopes)
            elif slopes:  # the domain's bound holds as well, so this one becomes a row
                sides = (-math.inf, at_zero) if at else (at_zero, math.inf)
                self._sides.add(f"row_{side}", self._builder.add_row(f"{name}.{side}", *sides, {column: 1}), slopes)
            else:
                bounds[at] = tighter(bounds[at], at_zero)
        return bounds[0], bounds[1]

    def _refuse_moving_sides(self, obstacle: str, variables: list[Any]) -> None:
        rows = self._model.component_data_objects(pyo.Constraint, active=True)
        places = [("constraint", row, row.expr.args) for row in rows]
        places += [("a bound of", variable, (variable._lb, variable._ub)) for variable in variables]
        for kind, component, expressions in places:
            for terms in filter(None, (self._terms(side, kind, component.name) for side in expressions)):
                raise self._place.error(
                    f"{self._symbols.name_in(terms)} stands in {kind} {quoted(component.name)}, and {obstacle}",
                    "parameters in constraints need an LP: hold this one fixed, or put a price on the limited quantity",
                )

    def _numbers(self, expression: Any, kind: str, name: str) -> dict[int, float]:
        terms = self._terms(expression, kind, name) or {REST: expression}
        return {REST: 0.0} | {at: self._linear(term, kind, name).constant for at, term in terms.items()}

    def _terms(self, expression: Any, kind: str, name: str) -> Terms | None:
        try:
            terms = self._symbols.split(expression)
        except NotAffine as error:
            raise self._not_affine(error, kind, name) from None
        return terms and dict(terms)

    def _not_affine(self, error: NotAffine, kind: str, name: str) -> InputError:
        return self._place.error(
            f"{error} in {kind} {quoted(name)}",
            "make the number that results a Param of its own and vary that, or hold this parameter fixed",
        )


def symbols_for(
    model: Any, bindings: Sequence[Binding], names: Sequence[str], place: Place
) -> tuple[Symbols, set[str]]:
    """The symbols, and the names of all Params that follow the parameters."""
    bound: dict[int, Terms] = {}
    for formula, members, _ in bindings:
        for param, index, given in members:
            if not param.mutable:
                cause = f"the Param {quoted(param.name)} is not mutable, so the finished model holds only its value"
                raise formula.place.error(cause, FINISHED)
            if not formula.scaled or (is_number(given) and math.isfinite(given)):
                terms = formula.terms(given if formula.scaled else 0)
                # A factor of exactly 1 leaves a named Expression as it is, which then names the term.
                bound[id(param[index])] = {at: 1 if c == 1 else c for at, c in terms.items() if c or at != REST}
    members = [param[index] for binding in bindings for param, index, _ in binding.members]
    derived = DerivedParams(params_of(model) if members else (), members, place)
    return Symbols(names, bound, derived.definition_of), derived.names
