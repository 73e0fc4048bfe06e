"""Questions in which the cap has a price and no limit. A solver finds them far easier, and each bounds the whole range.

They give the plans on the convex hull of the curve, and bounds just below that hull.
"""

from __future__ import annotations

import math

import numpy as np

from paramip.algorithm.goal import Goal
from paramip.kinds.integer_cap.axis import Axis
from paramip.kinds.integer_cap.claims import GAP_SHARE, ProofTargets, Question, Stage, ends_of
from paramip.kinds.integer_cap.curve import Curve, Span
from paramip.kinds.integer_cap.envelope import LowerEnvelope, Segment, lower_hull
from paramip.oracles.protocol import Query

_HULL_SHARE = 0.5  # of the loss that is allowed: bounds this near the plans' convex hull need no weighted sum
_SAMPLES = 5  # points in a span, at which the hull is held against the bounds
_SAME_SLOPE = 0.02  # relative: a weighted sum this near an earlier one would find the same design again
_STEEPER = 4  # times the last slope, for the next plan towards the tight end
_REACH = 1.5  # times the gap of a weighted sum: how far below its start a further threshold must lie


class WeightedSums:
    """Chooses their slopes, and asks about each slope once."""

    def __init__(self, axis: Axis, curve: Curve, goal: Goal) -> None:
        self._axis, self._curve, self._asked, self._claims = axis, curve, goal.guarantee, ProofTargets(axis, goal)
        self._slopes: list[float] = []  # of the sums so far
        self._tightest: float | None = None  # the cap from which the last sum towards the tight end set out

    def about(self, run: list[Span]) -> Question | None:
        """None where no further sum is likely to help on these spans."""
        slope = None if self._asked.is_exact or run[0].low == run[-1].high else self._untried_slope(run)
        return None if slope is None else self._weighted_sum(run, slope)

    def towards_the_tight_end(self) -> Question | None:
        """A weighted sum that needs no plan at that end. None once such sums stop finding plans nearer to it."""
        axis, pieces = self._axis, self._curve.plans.pieces
        if not pieces or not axis.loosening or self._asked.is_exact:
            return None
        plan = pieces[0] if axis.loosening > 0 else pieces[-1]
        cap = plan.low if axis.loosening > 0 else plan.high
        if cap == self._tightest:
            return None
        steepest = max((abs(slope - axis.drift) for slope in self._slopes), default=0)
        rate = _STEEPER * steepest or abs(plan.at(cap)) / (axis.high - axis.low) / _STEEPER
        self._tightest, slope = cap, axis.drift - axis.loosening * rate
        return self._weighted_sum([Span(cap, cap, plan, None)], slope)

    def _untried_slope(self, run: list[Span]) -> float | None:
        """That of the plans' convex hull where the bounds lie furthest below it, unless they all lie near it."""
        hull, widest, slope = LowerEnvelope(lower_hull(self._curve.plans)), 0.0, None
        for low, high, plan, _ in run:
            for cap in np.linspace(low, high, _SAMPLES).tolist():
                edge, bound = hull.lowest(cap), self._curve.bound_at(cap)
                if edge is None or plan is None or self._has_tried(edge.slope):
                    continue
                room = edge.at(cap) - bound.at(cap) if bound else math.inf
                if (excess := room - _HULL_SHARE * self._claims.allowed(plan, cap)) > widest:
                    widest, slope = excess, edge.slope
        return slope

    def _has_tried(self, slope: float) -> bool:
        return any(math.isclose(slope, other, rel_tol=_SAME_SLOPE) for other in self._slopes)

    def _weighted_sum(self, run: list[Span], slope: float) -> Question:
        axis, weights = self._axis, self._axis.weights(-slope, 1)
        self._slopes.append(slope)
        corners = ((cap, plan) for plan in self._curve.plans.pieces for cap in (plan.low, plan.high))
        cap, plan = min(corners, key=lambda corner: corner[1].at(corner[0]) - slope * corner[0])
        start, gap = (
            self._claims.plan_at(plan, cap),
            GAP_SHARE * min(self._claims.allowed(plan, cap) for cap, plan in ends_of(run)),
        )
        # A threshold below the start lets the solver prune from the first node on.
        threshold = min(self._threshold(run, slope), start.value(weights) - gap)
        # Each search begins with the same work at its root, so it also proves the other spans that are within reach.
        others = (self._threshold([span], slope) for span in self._curve.shortfalls(self._asked) if span.plan)
        threshold = max([threshold, *(other for other in others if other <= start.value(weights) - _REACH * gap)])
        claim = Segment(axis.low, axis.high, run[0].low, math.inf, slope)
        return Question(Query(weights, threshold, start, abs_gap=gap), claim, Stage.WEIGHTED_SUM)

    def _threshold(self, run: list[Span], slope: float) -> float:
        """The bound on the weighted sum with this slope that proves the guarantee on these spans."""
        line = self._claims.line_over(run, slope)
        return line.value - slope * line.anchor
