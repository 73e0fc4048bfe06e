"""`model.params`: which of the model's numbers follow the parameters, and how."""

from __future__ import annotations

import math
import numbers
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from paramip.errors import InputError, Place, quoted, suggestion
from paramip.problem.parameters import ParameterSet
from paramip.readers.syntax.document import Node
from paramip.readers.syntax.expressions import Product, parse_expression

REST = -1  # stands for f_{p+1} where a parameter's position stands for its term
_GIVEN = "given"


class Change(NamedTuple):
    """Each number that `target` names becomes `offset + factor * given`, where `given` is the user's own number."""

    target: str  # such as `price`, or `fuels[gas][price]`
    offset: float
    factor: float | None = None  # None if the user's number plays no part
    is_implied: bool = False  # by a parameter's name alone
    spared: Collection[tuple[Any, str]] = ()  # the lines that keep their own number, each with the member's name
    is_whole: bool = False  # its parameters are integers, so the code gets an int where the value is one

    def applied_to(self, given: Any) -> Any:
        if self.factor is None:
            return self._typed(self.offset)
        if given is None or isinstance(given, str) or (isinstance(given, numbers.Real) and not math.isfinite(given)):
            return given  # "no limit" stays no limit
        return self._typed(self.offset + self.factor * given)

    def _typed(self, value: Any) -> Any:
        return int(value) if self.is_whole and isinstance(value, float) and value.is_integer() else value


@dataclass(frozen=True)
class Formula:
    """The value of `target`: over the parameters and REST, the sum of (plain + scaled · given) · λ."""

    target: str
    text: str
    plain: dict[int, float]
    scaled: dict[int, float]
    place: Place
    is_implied: bool = False  # by the parameter's name alone
    is_whole: bool = False  # as in `Change`

    @staticmethod
    def implied(name: str, position: int, place: Place) -> Formula:
        return Formula(name, name, {position: 1.0}, {}, place, is_implied=True)

    @property
    def parameters(self) -> set[int]:
        return {*self.plain, *self.scaled} - {REST}

    def terms(self, given: float) -> dict[int, float]:
        return {at: self.plain.get(at, 0) + self.scaled.get(at, 0) * given for at in (*self.plain, *self.scaled)}

    def change_at(self, point: Sequence[float]) -> Change:
        weights = (*point, 1.0)
        offset, factor = (sum(c * weights[at] for at, c in part.items()) for part in (self.plain, self.scaled))
        return Change(self.target, offset, factor if self.scaled else None, self.is_implied, is_whole=self.is_whole)

    def described(self, what: str, names: Sequence[str]) -> str:
        """`what` is the target in words."""
        return what if self.text in names else f"{what} = {self.text}"


def read_formulas(node: Node | None, parameters: ParameterSet, place: Place) -> list[Formula]:
    """Those that `params` lists, and then one for each parameter that it does not mention."""
    names = parameters.names
    entries = node.entries('`params: {"price[gas]": gas_price}`') if node else {}
    formulas = [_formula(target.strip(), item, names) for target, item in entries.items()]
    mentioned = {at for formula in formulas for at in formula.parameters}
    formulas += [Formula.implied(name, at, place) for at, name in enumerate(names) if at not in mentioned]
    return [replace(one, is_whole=all(names[at] in parameters.integers for at in one.parameters)) for one in formulas]


def _formula(target: str, node: Node, names: Sequence[str]) -> Formula:
    text = str(node.content) if isinstance(node.content, int | float) else node.text()
    if text in names:
        return Formula(target, text, {names.index(text): 1.0}, {}, node.place)
    expression = parse_expression(text, node.place, names, "multiply a parameter by numbers and by `given` only")
    plain, scaled = {REST: float(expression.constant)}, {}
    for term, coefficient in expression.terms.items():
        at, name = (names.index(term.parameter), term.name) if isinstance(term, Product) else (REST, term)
        if name in names:
            plain[names.index(name)] = float(coefficient)
        elif name == _GIVEN:
            scaled[at] = float(coefficient)
        else:
            raise node.error(f"unknown parameter {quoted(name)}", suggestion(name, [*names, _GIVEN]))
    formula = Formula(target, text, plain, scaled, node.place)
    if not formula.parameters:
        raise node.error(f"{quoted(text)} names no parameter", f'write it as "{names[0]}" or "given * {names[0]}"')
    return formula


def several_values(formula: Formula, count: int, what: str, example: str) -> InputError:
    """The error for a parameter that is found by its name alone, in something with more than one number."""
    name = formula.target
    return formula.place.error(
        f"{quoted(name)} is {count:,} {what} with different values, such as {quoted(example)}",
        f'say under `params` which one is meant, as in {{"{example}": {name}}}, '
        f'or scale them all: {{{name}: "given * {name}"}}',
    )
