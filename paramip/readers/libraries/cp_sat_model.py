"""A model of OR-Tools' CP-SAT whose constraints are linear, or are clauses that linear rows say exactly."""

from __future__ import annotations

import importlib
import math
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from paramip import tolerances
from paramip.errors import Place, quoted
from paramip.readers.builder import LinearForm
from paramip.readers.libraries.arrays import (
    Columns,
    ModelArrays,
    Row,
    added_up,
    not_understood,
    refuse_other_fields,
)
from paramip.readers.libraries.handover import Answer, Handover, Settings, Shift, Watch, shifting
from paramip.readers.matrix_source import Unread

# The fields that are read, or that only advise the search.
_OF_MODEL = "name variables constraints objective floating_point_objective search_strategy solution_hint"
_OF_CONSTRAINT = "name enforcement_literal linear bool_or bool_and at_most_one exactly_one"
_OF_OBJECTIVE = "vars coeffs offset scaling_factor maximize domain"
_TRUE_LITERALS = {"bool_or": (1, math.inf), "at_most_one": (-math.inf, 1), "exactly_one": (1, 1)}
_INFINITY = 2**62  # no sum in a valid model gets that far
_FIXES_HINTS = "_paramip_fixes_hints"  # an attribute of a model, from its last solve


def outline(model: Any, place: Place) -> ModelArrays:
    """The outline has all variables and the objective, but no rows. A domain with holes is given by its ends."""
    return _outline(_exported(model, place), place)


def read(model: Any, place: Place) -> ModelArrays:
    proto = _exported(model, place)
    refuse_other_fields([proto], _OF_MODEL, place)
    refuse_other_fields(proto.constraints, _OF_CONSTRAINT, place)
    refuse_other_fields(proto.variables, "name domain", place)
    refuse_other_fields((one.linear for one in proto.constraints), "vars coeffs domain", place)
    if getattr(model, _FIXES_HINTS, False):
        raise not_understood("a solve with fix_variables_to_their_hinted_value", place)
    if proto.objective.domain:
        raise not_understood("a domain for its objective", place)
    domains = [_interval(variable.domain, place) for variable in proto.variables]
    rows: list[Row] = []
    for at, constraint in enumerate(proto.constraints):
        literals = constraint.enforcement_literal
        for row in _rows(constraint, constraint.name or f"R{at}", place):
            rows += _enforced(row, literals, domains, place) if literals else [row]
    return _outline(proto, place).with_rows(rows)


def constraints_text(model: Any) -> bytes:
    proto = _exported(model, Place())
    return b"".join(part.SerializeToString() for part in (*proto.variables, *proto.constraints))


def _exported(model: Any, place: Place) -> Any:
    """The model's own message is compiled, and cannot list its fields. That from its file can."""
    if fault := model.validate():
        raise place.error(f"CP-SAT finds the model invalid: {fault.splitlines()[0]}", "correct that")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "model.pb")
        if not model.export_to_file(str(path)):
            raise place.error("CP-SAT cannot write the model to a temporary file", "check that TMPDIR has room")
        return importlib.import_module("ortools.sat.cp_model_pb2").CpModelProto.FromString(path.read_bytes())


def _outline(proto: Any, place: Place) -> ModelArrays:
    columns = Columns.of(
        names=[variable.name or f"x{at}" for at, variable in enumerate(proto.variables)],
        lower=[variable.domain[0] for variable in proto.variables],
        upper=[variable.domain[-1] for variable in proto.variables],
        kinds="I" * len(proto.variables),
        place=place,
    )
    if proto.HasField("floating_point_objective"):
        objective, factor = proto.floating_point_objective, 1.0
        is_max = objective.maximize
    else:  # the sum is minimised, and the factor turns it into the user's value
        objective, factor = proto.objective, proto.objective.scaling_factor or 1.0
        is_max = factor < 0
    refuse_other_fields([objective], _OF_OBJECTIVE, place)
    costs = {column: factor * value for column, value in _terms(objective.vars, objective.coeffs).items()}
    return ModelArrays.without_rows(columns, LinearForm(costs, factor * objective.offset), "max" if is_max else "min")


def _rows(constraint: Any, name: str, place: Place) -> Iterator[Row]:
    kind = constraint.WhichOneof("constraint")
    if kind == "linear":
        linear = constraint.linear
        yield Row(name, _terms(linear.vars, linear.coeffs), *_interval(linear.domain, place))
    elif kind == "bool_and":
        for at, literal in enumerate(constraint.bool_and.literals):
            yield _counting(f"{name}[{at}]", [literal], 1, math.inf)
    elif kind is not None:  # or else it has been cleared
        yield _counting(name, getattr(constraint, kind).literals, *_TRUE_LITERALS[kind])


def _counting(name: str, literals: Any, least: float, most: float) -> Row:
    """The row limits how many of the literals are true. A negative one stands for 1 - x."""
    negated = sum(literal < 0 for literal in literals)
    return Row(name, _terms(literals, [1] * len(literals)), least - negated, most - negated)


def _enforced(row: Row, literals: Any, domains: list[tuple[float, float]], place: Place) -> Iterator[Row]:
    """Each false literal moves a side to where the domains make the row hold anyway."""
    for side, sign, limit in (("lower", -1, -row.lower), ("upper", 1, row.upper)):
        if limit == math.inf:
            continue
        terms = {column: sign * value for column, value in row.terms.items()}
        highest = sum(max(value * end for end in domains[column]) for column, value in terms.items() if value)
        big = max(highest - limit, 0)
        # A literal that is whole only within the tolerance must not free the row by a whole unit.
        if big * len(literals) * tolerances.MIP_FEASIBILITY > 0.5:
            cause = f"the constraint {quoted(row.name)} with only_enforce_if needs an unsafe big-M of {big:g}"
            raise Unread(place.error(cause, "give its variables tighter domains"))
        all_true = _counting("", literals, 0, len(literals))
        for column, value in all_true.terms.items():
            terms[column] = terms.get(column, 0) + big * value
        yield Row(f"{row.name}.{side}", terms, -math.inf, limit + big * all_true.upper)


def _terms(references: Any, values: Any) -> dict[int, float]:
    """A negative reference stands for the variable's negation."""
    signed = [value if reference >= 0 else -value for reference, value in zip(references, values)]
    return added_up((max(reference, ~reference) for reference in references), signed)


def _interval(domain: Any, place: Place) -> tuple[float, float]:
    if len(domain) != 2:
        raise not_understood("a domain with holes, as `!=` makes" if domain else "an empty domain", place)
    lower, upper = domain
    return -math.inf if lower <= -_INFINITY else lower, math.inf if upper >= _INFINITY else upper


def watch(cp_model: Any, watcher: Watch) -> None:
    shift = shifting(cp_model.CpSolver, "value", "values", "float_value", "objective_value", "best_objective_bound")
    flip = shifting(cp_model.CpSolver, "boolean_value", "boolean_values")

    def nudge(undo: ExitStack, nudged: Shift) -> None:
        # CP-SAT takes no fractions in a constraint, so the next round could not be built from them.
        shift(undo, lambda value: value + round(nudged(value) - value))
        flip(undo, lambda value: value ^ bool(round(nudged(0))))

    def handover(solver: Any, model: Any, *_: Any, **__: Any) -> Handover:
        def answer(status: Any) -> Answer | None:
            if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
                return None
            value, x = solver.objective_value, list(solver.response_proto.solution)
            return Answer(value, x, status == cp_model.OPTIMAL, abs(value - solver.best_objective_bound))

        options = solver.parameters
        setattr(model, _FIXES_HINTS, options.fix_variables_to_their_hinted_value)
        gaps = {"gap": options.relative_gap_limit, "absolute_gap": options.absolute_gap_limit}
        return Handover(model, Settings(gaps), answer, nudge)

    watcher.solves(cp_model.CpSolver, "solve", handover)
