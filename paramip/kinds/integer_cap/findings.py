"""What each change of design buys: how far the value jumps there, and which integer variables change."""

from __future__ import annotations

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from paramip.base.arrays import Array
from paramip.base.numerals import short
from paramip.kinds.integer_cap.result import IntegerCapResult
from paramip.kinds.integer_cap.wording import cap_text, name_of, with_cap_unit
from paramip.problem.guarantee import sign_of
from paramip.report.text.numbers import clipped
from paramip.report.text.view import Finding
from paramip.report.text.wording import count
from paramip.results.measures import objective_name, value_unit

_LISTED = 4  # variables in one clause
_NAME_LENGTH = 40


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
    """The largest jumps, in their order along the cap."""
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
    return [verb + _listed(names) for verb, names in clauses.items() if names]


def _listed(names: list[str]) -> str:
    more = f" and {len(names) - _LISTED:,} more" if len(names) > _LISTED else ""
    return ", ".join(names[:_LISTED]) + more
