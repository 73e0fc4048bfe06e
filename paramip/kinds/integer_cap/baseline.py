"""Regression baselines for one cap in a MIP: the curve without its variables."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from paramip import tolerances
from paramip.base.numerals import assignment
from paramip.kinds.integer_cap.curve import Curve
from paramip.kinds.integer_cap.result import IntegerCapResult, read
from paramip.kinds.integer_cap.wording import name_of
from paramip.problem.guarantee import sign_of
from paramip.results.reading import Document, as_result, disagreement
from paramip.verification.claims import same_set

_KEPT = ("sense", "parameters", "objective", "guarantee")


def baseline(result: IntegerCapResult) -> dict[str, Any]:
    shared = {key: entry for key, entry in result.document().items() if key in _KEPT}
    plans = (plan.summary() for plan in result.solutions)
    return {**shared, "solutions": plans, **result.own_entries()}


def difference(stored: Document, result: IntegerCapResult, constants: Sequence[float]) -> str | None:
    """Two true results never have a plan of one below a bound of the other."""
    old, sign = read(as_result(stored)), sign_of(result.sense)
    is_comparable = old.sense == result.sense and len(old.parameters.names) == len(result.parameters.names)
    if not is_comparable or not same_set(old.parameters, result.parameters):
        return "the sense or the parameter set differs from the baseline's"
    for one, other in ((old, result), (result, old)):
        if (beaten := _beaten(other.curve, one.curve)) is not None:
            cap, value = beaten
            where, theirs = assignment([name_of(result)], [cap]), other.curve.plans.lowest(cap)
            if theirs is None:
                return f"the result {'no longer' if one is old else 'now also'} has a plan at {where}"
            values = sign * value, sign * theirs.at(cap)
            return disagreement(where, *(values if one is old else values[::-1]))
    return None


def _beaten(curve: Curve, rival: Curve) -> tuple[float, float] | None:
    """A cap at which a plan of the rival is below the curve's bound, and that plan's value."""
    for bound in curve.bounds:
        margin = tolerances.BASELINE_SLACKS * curve.slack(max(-bound.low, bound.high)) / 4
        for plan in (rival.plans.pieces[at] for at in rival.plans.touching(bound.low, bound.high)):
            low, high = max(plan.low, bound.low + margin), min(plan.high, bound.high - margin)
            if bound.high - bound.low <= 2 * margin:
                low, high = max(plan.low, bound.low), min(plan.high, bound.high)
            for cap in (low, high) if low <= high else ():
                own = curve.plans.lowest(cap)
                noise = tolerances.LOOKUP_ERRORS * (plan.error + (own.error if own else 0))
                if plan.at(cap) < bound.at(cap) - noise:
                    return cap, plan.at(cap)
    return None
