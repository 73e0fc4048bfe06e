"""A small model written in the YAML file itself."""

from __future__ import annotations

import math
from fractions import Fraction

from paramip.errors import quoted, suggestion
from paramip.readers.builder import ModelBuilder
from paramip.readers.matrix_source import MatrixSource
from paramip.readers.syntax.document import Node
from paramip.readers.syntax.expressions import NAME, parse_constraint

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


def read_inline(node: Node) -> MatrixSource:
    fields = node.fields(("variables", "constraints"), required=("variables",))
    builder = ModelBuilder(node.place)
    for name, variable in fields["variables"].entries().items():
        if not NAME.fullmatch(name):
            raise variable.error(
                f"{quoted(name)} cannot be a variable's name", "start with a letter, and use letters, digits and _"
            )
        builder.add_column(name, *_domain(variable), line=variable.place.line or 0)
    if "constraints" in fields:
        for name, item in _named(fields["constraints"]).items():
            _add_constraint(builder, name, item)
    return MatrixSource(builder)


def _named(listed: Node) -> dict[str, Node]:
    if isinstance(listed.content, dict):
        return listed.entries()
    return {f"constraints[{at}]": item for at, item in enumerate(listed.items())}


def _add_constraint(builder: ModelBuilder, name: str, item: Node) -> None:
    for constraint in parse_constraint(item.text(), item.place):
        for unknown in (variable for variable in constraint.terms if variable not in builder.columns):
            raise item.error(f"unknown variable {quoted(unknown)}", suggestion(unknown, builder.columns))
        terms = {builder.columns[variable]: float(entry) for variable, entry in constraint.terms.items()}
        builder.add_row(name, *_floats(constraint.lower, constraint.upper), terms, item.place.line or 0)


def _domain(node: Node) -> tuple[float, float, bool]:
    if isinstance(node.content, dict):
        fields = node.fields(("domain", "bounds"))
    else:
        fields = {} if node.content is None else {"domain": node}
    name = fields["domain"].text() if "domain" in fields else "Reals"
    if name.lower() not in _SPELLING:
        raise fields["domain"].error(f"unknown domain {quoted(name)}", suggestion(name, _DOMAINS))
    lowest, highest, integer = _DOMAINS[_SPELLING[name.lower()]]
    lower, upper = _floats(*fields["bounds"].interval()) if "bounds" in fields else (-_INF, _INF)
    if lower > upper:
        raise fields["bounds"].error("the lower bound is above the upper", "swap them")
    return max(lowest, lower), min(highest, upper), integer


def _floats(lower: Fraction | None, upper: Fraction | None) -> tuple[float, float]:
    return -_INF if lower is None else float(lower), _INF if upper is None else float(upper)
