"""The `parameters` key in all its forms."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence
from dataclasses import replace
from fractions import Fraction

from paramip.base import limits
from paramip.errors import Place, quoted, suggestion
from paramip.geometry import cddlib
from paramip.problem.parameters import ParameterSet, Row
from paramip.readers.names import listed
from paramip.readers.syntax.document import Node
from paramip.readers.syntax.expressions import parse_constraint

_KEYS = ("names", "Q", "d", "bounds", "constraints", "cone", "weights", "integers")
_BOUNDS = "a range for each name, as in {fuel: [1, 3]}"
_EITHER_FORM = (
    "name the one objective that holds the parameters; "
    "or list what each parameter multiplies, and last the constant term (write 0 if there is no constant)"
)
_ONE, _ZERO = Fraction(1), Fraction(0)


def is_multi_objective(node: Node) -> bool:
    """Whether the parameters are the weights of all objectives, with no constant term."""
    if isinstance(node.content, str):
        if node.text().lower() != "weights":
            raise node.error(f"unknown form {quoted(node.text())}", "write `weights`, or a map with names and bounds")
        return True
    fields = node.fields(_KEYS)
    if "weights" in fields and str(fields["weights"].content).lower() not in ("true", "yes"):
        raise fields["weights"].error("this key can only be true", "write `weights: true`, or remove it")
    return "cone" in fields or "weights" in fields


def read_parameters(node: Node, objectives: int, objective_place: Place) -> ParameterSet:
    """Λ for a problem with that many entries in `objective`."""
    shorthand = is_multi_objective(node)
    fields = {} if isinstance(node.content, str) else node.fields(_KEYS)
    names = _names(fields, node, objectives if shorthand else None)
    wanted = len(names) + (not shorthand)
    if objectives != wanted:
        fix = "list one for each parameter" if shorthand else _EITHER_FORM
        raise objective_place.error(f"this list needs {wanted} entries, not {objectives}", fix)
    p = len(names)
    rows: list[tuple[Row, Fraction]] = []
    if isinstance(node.content, str) or "weights" in fields:
        rows += _simplex(p)
    if "cone" in fields:
        rows += [(generator, _ZERO) for generator in _matrix(fields["cone"], p)]
        if not fields["cone"].items():
            raise fields["cone"].error("the cone has no generator", "list them, as in [[1, 0], [1, 2]]")
    if "Q" in fields or "d" in fields:
        rows += _inequalities(node.fields(_KEYS, required=("Q", "d")), p)
    if "bounds" in fields:
        rows += _bounds(fields["bounds"], names)
    if "constraints" in fields:
        rows += _constraints(fields["constraints"], names)
    parameters = _checked(names, rows, node.place)
    if "integers" not in fields:
        return parameters
    listed = fields["integers"].items() if isinstance(fields["integers"].content, list) else [fields["integers"]]
    whole = {names[_index(item.text(), names, item)] for item in listed}
    return with_integers(parameters, whole, fields["integers"].place)


def with_integers(parameters: ParameterSet, whole: Collection[str], place: Place) -> ParameterSet:
    """The set in which these take only whole numbers. The ends of their ranges move in to the nearest."""
    sides = list(parameters.d)
    for at, row in enumerate(parameters.Q):
        used = [(name, abs(entry)) for name, entry in zip(parameters.names, row) if entry]
        if len(used) == 1 and used[0][0] in whole:
            sides[at] = math.ceil(sides[at] / used[0][1]) * used[0][1]
    narrowed = replace(parameters, d=tuple(sides), integers=tuple(name for name in parameters.names if name in whole))
    if cddlib.is_empty(narrowed.homogenized()):
        raise place.error("the range holds no whole number", "widen it")
    return narrowed


def given_names(node: Node) -> tuple[str, ...]:
    """The parameters' names, as far as they are known without the model."""
    fields = {} if isinstance(node.content, str) else node.fields(_KEYS)
    return () if is_multi_objective(node) and "names" not in fields else _names(fields, node, None)


def implied_terms(node: Node) -> int:
    """How many objective terms the parameters call for, where no `objective` says so."""
    fields = {} if isinstance(node.content, str) else node.fields(_KEYS)
    if "cone" in fields and fields["cone"].items():
        return len(fields["cone"].items()[0].items())
    if is_multi_objective(node) and "names" not in fields:
        raise node.error("the number of weights is unknown", "list the objectives' names under `objective`")
    return len(_names(fields, node, None)) + (not is_multi_objective(node))


def weights(count: int, place: Place) -> ParameterSet:
    return _checked(_default_names(count, place), _simplex(count), place)


def dual_of_cone(generators: Sequence[Row], count: int, place: Place) -> ParameterSet:
    return _checked(_default_names(count, place), [(generator, _ZERO) for generator in generators], place)


def cone_spanned_by(generators: Sequence[Row], count: int, place: Place) -> ParameterSet:
    normals = cddlib.spanning(*cddlib.generators(generators))
    return dual_of_cone([tuple(map(Fraction, normal)) for normal in normals], count, place)


def check_count(count: int, place: Place) -> None:
    if not 1 <= count <= limits.PARAMETERS:
        raise place.error(
            f"there are {count} parameters; at least 1 is needed, and the limit is {limits.PARAMETERS}",
            "give each uncertain price or weight one parameter, and merge those that move together",
        )


def _default_names(count: int, place: Place) -> tuple[str, ...]:
    check_count(count, place)
    return tuple(f"lambda{number}" for number in range(1, count + 1))


def _names(fields: dict[str, Node], node: Node, count: int | None) -> tuple[str, ...]:
    if "names" in fields:
        items = fields["names"].items()
        check_count(len(items), fields["names"].place)
        names = [item.text() for item in items]
        for at, (item, name) in enumerate(zip(items, names)):
            if not name or name in names[:at]:
                raise item.error(f"the name {quoted(name)} is empty or repeated", "give each parameter its own name")
        return tuple(names)
    if count is not None:
        return _default_names(count, node.place)
    if "Q" in fields and fields["Q"].items():
        return _default_names(len(fields["Q"].items()[0].items()), fields["Q"].place)
    if "bounds" in fields and fields["bounds"].entries(_BOUNDS):
        check_count(len(fields["bounds"].entries()), fields["bounds"].place)
        return tuple(fields["bounds"].entries())
    raise node.error("the parameters are not listed", "add `names: [...]`, or give Q and d")


def _simplex(p: int) -> list[tuple[Row, Fraction]]:
    return [*((_unit(at, p), _ZERO) for at in range(p)), ((_ONE,) * p, _ONE), ((-_ONE,) * p, -_ONE)]


def _unit(index: int, p: int, sign: Fraction = _ONE) -> Row:
    return tuple(sign if at == index else _ZERO for at in range(p))


def _matrix(node: Node, p: int) -> list[Row]:
    rows = node.items()
    _check_row_count(len(rows), node.place)
    for row in rows:
        if len(row.items()) != p:
            raise row.error(
                f"the matrix is ragged: this row has {len(row.items())} entries for {p} parameters",
                "give every row one entry for each parameter; a decimal comma splits a number in two",
            )
    return [tuple(entry.number() for entry in row.items()) for row in rows]


def _inequalities(fields: dict[str, Node], p: int) -> list[tuple[Row, Fraction]]:
    matrix, sides = _matrix(fields["Q"], p), fields["d"].items()
    if len(sides) != len(matrix):
        raise fields["d"].error(
            f"d has {len(sides)} entries, but Q has {len(matrix)} rows",
            "give one entry for each row; a decimal comma splits a number in two",
        )
    return [(row, side.number()) for row, side in zip(matrix, sides)]


def _index(name: str, names: tuple[str, ...], node: Node) -> int:
    if name not in names:
        raise node.error(f"unknown parameter {quoted(name)}", suggestion(name, names))
    return names.index(name)


def _bounds(node: Node, names: tuple[str, ...]) -> list[tuple[Row, Fraction]]:
    rows = []
    for name, interval in node.entries(_BOUNDS).items():
        index, (lower, upper) = _index(name, names, interval), interval.interval()
        if lower is not None and upper is not None and lower > upper:
            raise interval.error("the lower bound is above the upper, so the parameter set is empty", "swap them")
        rows += _between(_unit(index, len(names)), lower, upper)
    return rows


def _constraints(node: Node, names: tuple[str, ...]) -> list[tuple[Row, Fraction]]:
    rows = []
    for item in node.entries().values() if isinstance(node.content, dict) else node.items():
        for constraint in parse_constraint(item.text(), item.place):
            row = [_ZERO] * len(names)
            for term, entry in constraint.terms.items():
                for name in listed(str(term), names):
                    row[_index(name, names, item)] += entry
            rows += _between(tuple(row), constraint.lower, constraint.upper)
        _check_row_count(len(rows), node.place)
    return rows


def _between(row: Row, lower: Fraction | None, upper: Fraction | None) -> list[tuple[Row, Fraction]]:
    below = [] if lower is None else [(row, lower)]
    return below if upper is None else [*below, (tuple(-entry for entry in row), -upper)]


def _check_row_count(count: int, place: Place) -> None:
    if count > limits.PARAMETER_ROWS:
        raise place.error(f"Λ is past the limit of {limits.PARAMETER_ROWS} constraints", "remove redundant ones")


def _checked(names: tuple[str, ...], rows: list[tuple[Row, Fraction]], place: Place) -> ParameterSet:
    _check_row_count(len(rows), place)
    most = limits.PARAMETER_MAGNITUDE
    for entry in (entry for row, side in rows for entry in (*row, side) if entry):
        if not Fraction(1, most) <= abs(entry) <= most:
            raise place.error(
                f"the number {float(entry):g} is past the limit of 1e±40 for Λ",
                "rescale the parameter, or write null for no bound",
            )
    parameters = ParameterSet(names, tuple(row for row, _ in rows), tuple(side for _, side in rows))
    if any(side > 0 for side in parameters.d) and cddlib.is_empty(parameters.homogenized()):
        raise place.error(
            "the parameter set is empty: no λ meets all its constraints", "loosen them; rows of Q and d mean Qλ >= d"
        )
    return parameters
