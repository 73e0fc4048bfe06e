"""The words for a result with one cap in a MIP: where it is feasible, and what its guarantee leaves out."""

from __future__ import annotations

from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from paramip.base.arrays import Array
from paramip.base.numerals import short
from paramip.kinds.integer_cap.envelope import joined
from paramip.kinds.integer_cap.result import IntegerCapResult
from paramip.problem.guarantee import sign_of
from paramip.report.text.numbers import clipped
from paramip.report.text.view import Finding
from paramip.report.text.wording import ALL_FEASIBLE, FEASIBILITY_OPEN, count, everywhere, some_of
from paramip.results.measures import objective_name, unit_of, value_unit

_DIGITS = 7
_LISTED = 3  # feasible stretches that a sentence names
_LISTED_CHANGES = 4  # variables in one clause
_NAME_LENGTH = 40


class Hole(NamedTuple):
    """A stretch of the range without a plan. It has its own ends only where they are those of the range."""

    low: float
    high: float
    is_infeasible: bool  # rather than not known yet


def holes_of(result: IntegerCapResult) -> list[Hole]:
    curve, holes = result.curve, []
    ends = [curve.low, *(end for piece in result.pieces for end in (piece.low, piece.high)), curve.high]
    for low, high in zip(ends[::2], ends[1::2]):
        if high - low > 2 * curve.slack(low):
            spans = [span for span in curve.spans(low, high) if span.plan is None]
            holes.append(Hole(low, high, all(span.bound and span.bound.value == float("inf") for span in spans)))
    return holes


def feasible_stretches(result: IntegerCapResult) -> list[tuple[float, float]]:
    """Those that have a plan."""
    curve = result.curve
    ends = [curve.low, *(end for hole in holes_of(result) for end in hole[:2]), curve.high]
    return [stretch for stretch in joined(list(zip(ends[::2], ends[1::2]))) if curve.plans.lowest(stretch[0])]


def cap_text(cap: float, way: int = 0) -> str:
    """With a `way`, it is rounded up or down, so that the number as it is printed gets the plan that begins there."""
    if not way:
        return short(cap, _DIGITS)
    digits = max(_DIGITS, len(f"{abs(cap):.0f}"))
    rounded = Context(prec=digits, rounding=ROUND_CEILING if way > 0 else ROUND_FLOOR).plus(Decimal(f"{cap:.13g}"))
    return short(float(rounded), digits)


def stretch_text(low: float, high: float) -> str:
    return cap_text(low) if low == high else f"{cap_text(low, 1)} to {cap_text(high, -1)}"


def design_labels(result: IntegerCapResult) -> list[str]:
    """For each solution, the parts of its label that all with its integer values share, if there are any."""
    shared: dict[bytes, list[str]] = {}
    for design, plan in zip(result.designs, result.solutions):
        parts = plan.label.split("; ")
        shared[design] = [part for part in shared.get(design, parts) if part in parts]
    return ["; ".join(shared[design]) or plan.label for design, plan in zip(result.designs, result.solutions)]


def name_of(result: IntegerCapResult) -> str:
    return result.parameters.names[result.axis]


def with_cap_unit(result: IntegerCapResult, text: str) -> str:
    return f"{text} {unit_of(result, name_of(result))}".rstrip()


def feasibility(result: IntegerCapResult) -> list[str]:
    holes, name, curve = holes_of(result), name_of(result), result.curve
    if not result.pieces:
        return []
    if not holes:
        return [ALL_FEASIBLE]
    if not all(hole.is_infeasible for hole in holes):
        return [FEASIBILITY_OPEN]
    stretches = feasible_stretches(result)
    if len(stretches) > _LISTED:
        return [f"The model is feasible only in {len(stretches):,} separate parts of the range."]
    low, high = stretches[0]
    if len(stretches) == 1 and low < high and (low == curve.low or high == curve.high):
        condition = f">= {cap_text(low, 1)}" if high == curve.high else f"<= {cap_text(high, -1)}"
        return [f"The model is feasible only where {name} {condition}."]
    return [f"The model is feasible only where {name} is {' or '.join(stretch_text(*own) for own in stretches)}."]


def covered_range(result: IntegerCapResult) -> str:
    return "wherever the model is feasible" if holes_of(result) else everywhere(result)


def resolution_remarks(result: IntegerCapResult) -> list[str]:
    if not result.resolution:
        return []
    width = with_cap_unit(result, short(result.resolution))
    return [f"Within {width} of a jump or an edge, on its worse side, a better plan is not ruled out."]


class Change(NamedTuple):
    """Between two neighbouring pieces with different integer values."""

    before: int  # the last plan of the one piece, and the first plan of the next
    after: int
    cap: float  # at which the later one begins
    jump: float  # of the value, in the user's sense; 0 where the two designs' curves cross
    is_closed: bool  # whether the later one counts at `cap` itself


def changes_of(result: IntegerCapResult) -> list[Change]:
    sign, changes, designs = sign_of(result.sense), [], result.designs
    for one, other in pairwise(result.curve.plans.pieces):
        before, after = one.owner.plans[-1], other.owner.plans[0]
        if designs[before] != designs[after]:
            rise = other.at(other.low) - one.at(one.high)
            rise = rise if abs(rise) > one.error + other.error else 0
            changes.append(Change(before, after, other.low, sign * rise, rise <= 0 or one.high < other.low))
    return changes


def findings_of(result: IntegerCapResult, most: int) -> list[Finding]:
    """What each change of design buys: how far the value jumps there, and which integer variables change.

    The largest jumps, in their order along the cap.
    """
    changes = changes_of(result)
    if not changes:
        return []
    variables = result.variables
    labelled = {variables.column[name] for names in variables.labelled.values() for name in names}
    integers = np.flatnonzero(variables.is_integer)
    values, is_labelled = variables.values(integers), np.isin(integers, list(labelled))
    shown = sorted(sorted(changes, key=lambda change: -abs(change.jump))[:most], key=lambda change: change.cap)
    lines = []
    for change in shown:
        differs = values[change.before] != values[change.after]
        told = differs & is_labelled if (differs & is_labelled).any() else differs
        what = _differences(result, integers[told], values[change.before, told], values[change.after, told])
        lines.append(f"{_where(result, change)}: {_sentence(result, change, what)}")
    if len(changes) > most:
        lines.append(f"... and {count(len(changes) - most, 'smaller step')}")
    caveat = "" if result.status == "optimal" else ", among these plans (the exact optimum may differ)"
    return [Finding(f"What changes as {name_of(result)} grows{caveat}", lines)]


def _where(result: IntegerCapResult, change: Change) -> str:
    if change.is_closed:
        return f"from {with_cap_unit(result, cap_text(change.cap, 1))}"
    return f"above {with_cap_unit(result, cap_text(change.cap, -1))}"


def _sentence(result: IntegerCapResult, change: Change, differences: list[str]) -> str:
    name, what = objective_name(result), "; ".join(differences)
    if not change.jump:
        return f"another plan takes over at the same {name} ({what})"
    way = "rises" if change.jump > 0 else "falls"
    amount = f"{short(abs(change.jump))} {value_unit(result)}".rstrip()
    return f"{name} {way} by {amount}; {what}"


def _differences(result: IntegerCapResult, columns: Array, before: Array, after: Array) -> list[str]:
    variables = result.variables
    clauses: dict[str, list[str]] = {"adds ": [], "drops ": [], "": []}
    for column, old, new in zip(columns.tolist(), before.tolist(), after.tolist()):
        name = clipped(variables.names[column], _NAME_LENGTH)
        if variables.is_on_off[column]:
            clauses["adds " if new else "drops "].append(name)
        else:
            clauses[""].append(f"{name} goes from {short(old)} to {short(new)}")
    return [verb + some_of(names, _LISTED_CHANGES) for verb, names in clauses.items() if names]
