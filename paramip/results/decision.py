"""A result's `decision`: checked as it is read, in words, and as a loss at any λ."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from paramip.base.numerals import assignment, short
from paramip.results.contents import Contents
from paramip.results.lookup import Array, Lookup
from paramip.results.measures import parameter_headings, unit_of
from paramip.results.wording import rounded_down, rounded_up

_SHOWN = 12  # of a decision's variables
_DIGITS = (3, 4, 5)  # of a loss
_NOTHING = 1e-9  # a factor below this leaves nothing of a maximum


def decision_of(contents: Contents) -> dict[str, Any] | None:
    return contents.details.get("decision") if contents.solutions else None


def is_additive(decision: Mapping[str, Any]) -> bool:
    return decision.get("loss") == "additive"


def decision_lines(contents: Contents, in_full: bool = False) -> list[str]:
    decision = decision_of(contents)
    if decision is None:
        return []
    least, usual = decision["best_possible"], decision.get("for_centre")
    digits, choice = _telling_digits(decision), _choice(contents, decision["x"], in_full)
    if obstacle := _obstacle(contents, decision):
        return [f"No decision can be advised: {obstacle}.", f"  The plans below, with {choice}, are only an example."]
    lines = [f"Decide now: {choice}.", f"  {_worst_case(contents, decision, digits)}"]
    if least is None or (least < _NOTHING and not is_additive(decision)):
        lines.append("  No decision has a worst loss that can be bounded.")
    elif _size(least, decision) > 0:
        so_far = "" if decision["proven"] else " A better one than this may exist."
        loss = _loss(contents, rounded_down(_size(least, decision)))
        lines.append(f"  Every decision loses at least {loss} somewhere.{so_far}")
    elif not decision["proven"]:
        lines.append("  Nothing is proven yet about other decisions: a much better one may exist.")
    if usual:
        centre = assignment(parameter_headings(contents, units=False), usual["lambda"], 4)
        if usual["x"] == decision["x"]:
            return [*lines, f"Deciding for the centre of the range ({centre}) gives the same."]
        other = _choice(contents, usual["x"], in_full)
        lines.append(f"Deciding for the centre of the range ({centre}) would give: {other}.")
        lines.append(f"  {_worst_case(contents, usual, digits)}")
    return lines


def losses(contents: Contents, lookup: Lookup, points: Array) -> Array:
    """Against the best plan that hindsight is known to offer: in percent, unless the loss is additive."""
    decision, sign = contents.details["decision"], 1 if contents.sense == "min" else -1
    values, hindsight = sign * lookup.best(points)[1], sign * np.array(decision["hindsight"], float)
    best = np.minimum(values, (points @ hindsight[:, :-1].T + hindsight[:, -1]).min(axis=1))
    if is_additive(decision):
        return values - best
    return 100 * np.divide(values - best, np.abs(best), out=np.where(values == best, 0, np.nan), where=best != 0)


def fault_in(decision: Any, parameters: int) -> str | None:
    """The first key that is not as the format has it."""
    if fault := _fault_in_choice(decision, parameters):
        return fault
    hindsight, usual = decision.get("hindsight"), decision.get("for_centre")
    checks = {
        "best_possible": "best_possible" in decision and _is_number(decision["best_possible"] or 0),
        "proven": isinstance(decision.get("proven"), bool),
        "hindsight": isinstance(hindsight, list)
        and hindsight
        and all(_is_vector(f, parameters + 1) for f in hindsight),
        "for_centre": usual is None
        or (not _fault_in_choice(usual, parameters) and _is_vector(usual.get("lambda"), parameters)),
    }
    return next((key for key, is_right in checks.items() if not is_right), None)


def _fault_in_choice(choice: Any, parameters: int) -> str | None:
    if (
        not isinstance(choice, dict)
        or not isinstance(x := choice.get("x"), dict)
        or not all(map(_is_number, x.values()))
    ):
        return "x"
    if "worst" not in choice or not _is_number(choice["worst"] or 0):
        return "worst"
    place = choice.get("worst_at")
    is_placed = isinstance(place, dict) and _is_vector(place.get("lambda", place.get("direction")), parameters)
    return None if is_placed else "worst_at"


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < 1e300


def _is_vector(value: Any, length: int) -> bool:
    return isinstance(value, list) and len(value) == length and all(map(_is_number, value))


def _obstacle(contents: Contents, decision: Mapping[str, Any]) -> str:
    """Why a search that ran to its end cannot tell the decisions apart, if it cannot."""
    worst = decision["worst"]
    is_total = worst is None or (worst < _NOTHING and not is_additive(decision))
    if not is_total or contents.details.get("stopped_by") not in (None, "decide"):
        return ""
    if is_additive(decision) or "direction" in decision["worst_at"]:
        return "none was found whose loss is bounded over this range. Bound the parameters"
    return (
        "the optimum comes to 0 in this range, where a loss in percent has no limit. "
        "Measure it in the objective's own units, as with --abs-eps 1"
    )


def _choice(contents: Contents, x: Mapping[str, float], in_full: bool) -> str:
    if not x:
        patterns = contents.details.get("options", {}).get("decide")
        if not patterns or not isinstance(patterns, list | tuple):
            return "every decided variable at 0"
        x = dict.fromkeys(map(str, patterns), 0)
    most = len(x) if in_full else _SHOWN
    shown = ", ".join(f"{name} = {short(value)}" for name, value in list(x.items())[:most])
    return shown + (f" and {len(x) - most:,} more" if len(x) > most else "")


def _worst_case(contents: Contents, choice: Mapping[str, Any], digits: int) -> str:
    place = _place(parameter_headings(contents, units=False), choice["worst_at"])
    if choice["worst"] is None:
        return f"No limit is proven on what it loses {place}."
    size = _size(choice["worst"], contents.details["decision"])
    if size == 0:
        return "It loses nothing anywhere."
    return f"It loses at most {_loss(contents, rounded_up(size, digits))} against hindsight, and does worst {place}."


def _place(names: list[str], where: Mapping[str, list[float]]) -> str:
    if "lambda" in where:
        return f"at {assignment(names, where['lambda'], 6)}"
    moving = [(name, step) for name, step in zip(names, where["direction"]) if step]
    if len(moving) != 1:
        return f"far out in the direction {assignment(names, where['direction'], 6)}"
    ((name, step),) = moving
    return f"as {name} {'rises' if step > 0 else 'falls'} without end"


def _telling_digits(decision: Mapping[str, Any]) -> int:
    """Enough to show that the centre's decision loses more, where it does."""
    stated = decision["worst"], (decision.get("for_centre") or decision)["worst"]
    if None in stated:
        return _DIGITS[0]
    own, usual = (_size(worst, decision) for worst in stated)
    return next((n for n in _DIGITS if rounded_up(own, n) != rounded_up(usual, n)), _DIGITS[0])


def _size(stated: float, decision: Mapping[str, Any]) -> float:
    """In percent, unless the loss is additive."""
    return stated if is_additive(decision) else 100 * abs(stated - 1)


def _loss(contents: Contents, number: str) -> str:
    if is_additive(contents.details["decision"]):
        return f"{number} {unit_of(contents, 'value')}".rstrip()
    return f"{number}%"
