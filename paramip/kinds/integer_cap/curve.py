"""What is known of the optimum along the cap θ, in minimised form: the best plans' values, and proven bounds.

Each plan is feasible on a closed interval. Where a better one begins, the value jumps, and the worse piece is half
open. No solver can be asked about a half-open interval, so the guarantee stops a `resolution` short of each jump.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

from paramip import tolerances
from paramip.kinds.integer_cap.envelope import LowerEnvelope, Segment
from paramip.problem.guarantee import Guarantee, Sense, proven_factor, proven_gap, sign_of


class Span(NamedTuple):
    """A closed interval on which the best plan's value and the bound are both linear. Either may be missing."""

    low: float
    high: float
    plan: Segment | None
    bound: Segment | None  # with an infinite value where the model is infeasible


class Curve:
    """The lower envelope of the plans and the upper envelope of the bounds, over the range from `low` to `high`."""

    def __init__(self, low: float, high: float) -> None:
        self.low, self.high = low, high
        self.plans, self._negated_bounds = LowerEnvelope(), LowerEnvelope()
        self.resolution: Callable[[float], float] = self.slack  # at a jump in this place

    def slack(self, point: float) -> float:
        return slack_at(point, self.high - self.low)

    @property
    def bounds(self) -> list[Segment]:
        return [piece.negated() for piece in self._negated_bounds.pieces]

    def add_bound(self, bound: Segment) -> None:
        """No solution lies below this segment."""
        if bound.low <= bound.high:
            self._negated_bounds.add(bound.negated())

    def lower_bounds_to(self, plan: Segment) -> tuple[float, float]:
        """Lowers each bound by as much as the plan beats it. Returns the most of that, and its place."""
        negated, worst = self._negated_bounds, (0.0, plan.low)
        for at in negated.touching(plan.low, plan.high):
            piece = negated.pieces[at]
            ends = max(piece.low, plan.low), min(piece.high, plan.high)
            excess, point = max((-piece.at(end) - plan.at(end), end) for end in ends)
            if excess > plan.error / 2:
                negated.pieces[at], worst = piece._replace(value=piece.value + excess), max(worst, (excess, point))
        return worst

    def forget_bounds(self) -> None:
        self._negated_bounds = LowerEnvelope()

    def bound_at(self, point: float) -> Segment | None:
        negated = self._negated_bounds.lowest(point)
        return negated and negated.negated()

    def spans(self, low: float = -math.inf, high: float = math.inf) -> Iterator[Span]:
        """All between these two points that the guarantee speaks of: everything but the resolution beside a jump."""
        for first, last, plan in self._windows(max(low, self.low), min(high, self.high)):
            negated = self._negated_bounds
            inside = (negated.pieces[at] for at in negated.touching(first, last))
            ends = sorted({first, last, *(end for b in inside for end in (b.low, b.high) if first < end < last)})
            for left, right in zip(ends, ends[1:] or ends):
                bound = self.bound_at((left + right) / 2)  # a result leaves out those that are all but a point
                if right - left > self.slack(left) * (1 / 4 if bound else 2) or len(ends) <= 2:
                    yield Span(left, right, plan, bound)

    def shortfalls(self, asked: Guarantee, low: float = -math.inf, high: float = math.inf) -> list[Span]:
        """The intervals on which the guarantee is not proven, each under one plan and with its weakest bound."""
        found: list[Span] = []
        for span in self.spans(low, high):
            part = _unproven(span, asked)
            if part and part.low == part.high:  # where two bounds meet, the better one counts
                part = _unproven(part._replace(bound=self.bound_at(part.low)), asked)
            if part is None:
                continue
            if found and found[-1].plan is part.plan and found[-1].high >= part.low - self.slack(part.low):
                found[-1] = max(found[-1], part, key=gap_of)._replace(low=found[-1].low, high=part.high)
            else:
                found.append(part)
        return found

    def proven(self, sense: Sense) -> tuple[float | None, float | None]:
        """The factor and the additive gap. Neither holds while the model may be feasible where there is no plan."""
        sign, pairs = sign_of(sense), list[tuple[float, float | None]]()
        if not self.plans.pieces:
            return None, None
        for low, high, plan, bound in self.spans():
            if bound is None or (plan is None and bound.value < math.inf):
                return None, None
            if plan is None:
                continue
            for point in (low, high):
                value, least = plan.at(point), bound.at(point)
                pairs.append((sign * value, sign * (value if least >= value - 2 * plan.error else least)))
        return proven_factor(sense, pairs), proven_gap(pairs, [])

    def jump(self, point: float, plan: Segment | None) -> float:
        """How much lower than this plan's the envelope is at this point: 0 for rounding, and infinite for no plan."""
        best = self.plans.lowest(point)
        if best is None or plan is None:
            return math.inf if best else 0
        gain = plan.at(point) - best.at(point)
        return gain if gain > plan.error / 2 + abs(best.slope) * self.slack(point) / 8 else 0

    def _windows(self, low: float, high: float) -> Iterator[tuple[float, float, Segment | None]]:
        """The pieces and the holes between them, without the resolution at an end where the envelope is lower."""
        pieces, positions = self.plans.pieces, self.plans.touching(low, high)
        stretches: list[tuple[float, float, Segment | None]] = []
        reached = pieces[positions.start - 1].high if positions.start else self.low
        for piece in pieces[positions.start : positions.stop]:
            stretches += [(reached, piece.low, None), (piece.low, piece.high, piece)]
            reached = piece.high
        stretches.append((reached, pieces[positions.stop].low if positions.stop < len(pieces) else self.high, None))
        for first, last, plan in stretches:
            first = max(low, first + self._margin(first, plan))
            last = min(high, last - self._margin(last, plan))
            if first <= last:
                yield first, last, plan

    def _margin(self, end: float, plan: Segment | None) -> float:
        """Where a steep piece takes over, the rounding of θ alone decides which of the two is better."""
        if self.jump(end, plan):
            return self.resolution(end)
        slack = self.slack(end)
        is_steep = (
            plan and plan.high - plan.low > 2 * slack and (self.jump(end - slack, plan) or self.jump(end + slack, plan))
        )
        return slack if is_steep else 0


def slack_at(point: float, width: float) -> float:
    """In a range of this width, points this near each other are one point but for rounding."""
    return tolerances.RELATIVE_FEASIBILITY * max(abs(point), min(width, 1))


def needed(plan: Segment, asked: Guarantee) -> Segment:
    """The bound that proves the guarantee for this plan."""
    return plan._replace(value=(plan.value - asked.abs_eps) / asked.factor, slope=plan.slope / asked.factor, owner=None)


def gap_of(span: Span) -> float:
    """The most by which the plan may miss the optimum."""
    if span.plan is None or span.bound is None:
        return math.inf
    return max(span.plan.at(point) - span.bound.at(point) for point in (span.low, span.high))


def _unproven(span: Span, asked: Guarantee) -> Span | None:
    low, high, plan, bound = span
    if bound is not None and bound.value == math.inf:
        return None
    if plan is None or bound is None:
        return span
    wanted = needed(plan, asked)
    first, last = (wanted.at(point) - bound.at(point) for point in (low, high))
    if max(first, last) <= 2 * plan.error:
        return None
    if min(first, last) >= 0:
        return span
    crossing = min(high, low + (high - low) * first / (first - last))
    return span._replace(high=crossing) if first > 0 else span._replace(low=crossing)
