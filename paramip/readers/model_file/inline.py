"""A small model written in the YAML file itself."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction

from paramip.errors import quoted, suggestion
from paramip.problem.affine import Shifts
from paramip.problem.linear_model import LinearModel
from paramip.readers.added_rows import constraints_in
from paramip.readers.builder import ModelBuilder, MovingSides, changed_coefficient
from paramip.readers.matrix_source import MatrixSource
from paramip.readers.names import listed
from paramip.readers.syntax.document import Node
from paramip.readers.syntax.expressions import NAME, Product, parse_constraint, parse_expression

_INF = math.inf
_DOMAINS = {  # Pyomo's names and bounds, without the half second that importing it takes
    "Reals": (-_INF, _INF, False),
    "NonNegativeReals": (0, _INF, False),
    "PositiveReals": (0, _INF, False),
    "NonPositiveReals": (-_INF, 0, False),
    "NegativeReals": (-_INF, 0, False),
    "UnitInterval": (0, 1, False),
    "PercentFraction": (0, 1, False),
    "Integers": (-_INF, _INF, True),
    "NonNegativeIntegers": (0, _INF, True),
    "PositiveIntegers": (1, _INF, True),
    "NonPositiveIntegers": (-_INF, 0, True),
    "NegativeIntegers": (-_INF, -1, True),
    "Binary": (0, 1, True),
    "Boolean": (0, 1, True),
}
_SPELLING = {name.lower(): name for name in _DOMAINS}


class InlineSource(MatrixSource):
    def __init__(self, node: Node, parameters: Sequence[str]) -> None:
        super().__init__(ModelBuilder(node.place))
        fields = node.fields(("variables", "constraints"), required=("variables",))
        variables = fields["variables"].entries()
        self._parameters = {name: at for at, name in enumerate(parameters) if name not in variables}
        self._sides = MovingSides(self.builder)
        for name, variable in variables.items():
            self._add_variable(name, variable)
        for name, item in constraints_in(fields.get("constraints")).items():
            self._add_constraint(name, item)

    def shifts(self, model: LinearModel) -> Shifts | None:
        return self._sides.shifts(model)

    def _add_variable(self, name: str, node: Node) -> None:
        if not NAME.fullmatch(name):
            raise node.error(
                f"{quoted(name)} cannot be a variable's name", "start with a letter, and use letters, digits and _"
            )
        if isinstance(node.content, dict):
            fields = node.fields(("domain", "bounds"))
        else:
            fields = {} if node.content is None else {"domain": node}
        lowest, highest, integer = _domain(fields.get("domain"))
        sides = fields["bounds"].items() if "bounds" in fields else []
        moving = [side for side in sides if self._has_parameter(side)] if len(sides) == 2 else []
        lower, upper = _floats(*fields["bounds"].interval(moving)) if "bounds" in fields else (-_INF, _INF)
        if lower > upper:
            raise fields["bounds"].error("the lower bound is above the upper", "swap them")
        self.builder.add_column(name, max(lowest, lower), min(highest, upper), integer, node.place.line or 0)
        for side in moving:  # as a row, since the domain's bound holds as well
            which, relation = ("lower", ">=") if side is sides[0] else ("upper", "<=")
            self._add_constraint(f"{name}.{which}", side, f"{name} {relation} ")

    def _has_parameter(self, node: Node) -> bool:
        if isinstance(node.content, str) and "(" in node.content:  # as where a parameter has been given its value
            return True
        if not isinstance(node.content, str) or self._parameters.keys().isdisjoint(NAME.findall(node.content)):
            return False
        terms = parse_expression(node.text(), node.place).terms
        return bool(terms) and terms.keys() <= self._parameters.keys()

    def _add_constraint(self, name: str, item: Node, start: str = "") -> None:
        columns = self.builder.columns
        for constraint in parse_constraint(start + item.text(), item.place, self._parameters):
            entries: dict[int, Fraction] = {}
            slopes: dict[int, float] = {}
            for term, entry in constraint.terms.items():
                if isinstance(term, Product):
                    raise changed_coefficient(f"the parameter {quoted(term.parameter)}", term.name, name, item.place)
                if term in self._parameters:
                    slopes[self._parameters[term]] = -float(entry)
                    continue
                for variable in listed(term, columns):
                    if variable not in columns:
                        known = [*columns, *self._parameters]
                        raise item.error(f"unknown variable {quoted(variable)}", suggestion(variable, known))
                    column = columns[variable]
                    entries[column] = entries[column] + entry if column in entries else entry
            terms = {column: float(entry) for column, entry in entries.items()}
            row = self.builder.add_row(name, *_floats(constraint.lower, constraint.upper), terms, item.place.line or 0)
            for side in ("row_lower", "row_upper"):
                self._sides.add(side, row, slopes)


def _domain(node: Node | None) -> tuple[float, float, bool]:
    name = node.text() if node else "Reals"
    if node and name.lower() not in _SPELLING:
        raise node.error(f"unknown domain {quoted(name)}", suggestion(name, _DOMAINS))
    return _DOMAINS[_SPELLING[name.lower()]]


def _floats(lower: Fraction | None, upper: Fraction | None) -> tuple[float, float]:
    return -_INF if lower is None else float(lower), _INF if upper is None else float(upper)
