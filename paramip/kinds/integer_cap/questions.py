"""What to ask about an open interval: first the cheap questions that may find a better design, and last the proof."""

from __future__ import annotations

import math
from enum import IntEnum
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from paramip.algorithm.goal import Goal
from paramip.kinds.integer_cap.axis import Axis
from paramip.kinds.integer_cap.curve import Curve, Span, needed
from paramip.kinds.integer_cap.envelope import LowerEnvelope, Segment, lower_hull
from paramip.oracles.linear_objectives import LinearObjectives
from paramip.oracles.protocol import Found, Query
from paramip.problem.linear_model import Sparse

GAP_SHARE = 1 / 3  # of the loss that is allowed, which a MIP may leave open on a plan
_PROBE_GAP_SHARE = 1 / 2  # of the loss that is allowed: more than usual, since a limit makes a good plan harder to find
_STEP_SHARE = 0.8  # of the loss that is allowed: a larger jump is likely to need a further plan
_EXACT_STEPS = 8  # an exact solve starts with about this many plans, spread over the range, for its jobs to work from
_MERGE_SHARE = 0.3  # of the loss that is allowed, which one proof for several pieces may give away
_END_GAPS = 2  # times the usual gaps, at the tight end: that solve is the hardest, and its plan serves few other caps
_MARGIN = 0.1  # of an interval: a probe stays this far from the jump, where it would gain next to nothing
_HULL_SHARE = 0.5  # of the loss that is allowed: bounds this near the plans' convex hull need no weighted sum
_SAMPLES = 5  # points in a span, at which the hull is held against the bounds
_SAME_SLOPE = 0.02  # relative: a weighted sum this near an earlier one would find the same design again
_STEEPER = 4  # times the last slope, for the next plan towards the tight end
_REACH = 1.5  # times the gap of a weighted sum: how far below its start a further threshold must lie


class Stage(IntEnum):
    """An interval moves on to the next whenever a question finds no design that is much better there."""

    WEIGHTED_SUM = 0  # the cap gets a price, which is far easier for a solver than a constraint
    PROBE = 1  # the best plan at one cap
    PROOF = 2


class Question(NamedTuple):
    """A query, and the line along which its answer gives a bound. The line's value, if finite, is the one to prove."""

    query: Query
    claim: Segment
    stage: Stage


class ProofTargets:
    """Works out, from the plans on some spans, what must be proven there."""

    def __init__(self, axis: Axis, goal: Goal) -> None:
        self._axis, self._asked = axis, goal.guarantee
        self._objectives = LinearObjectives(axis.lifting.model, goal.sign)

    def allowed(self, plan: Segment, cap: float) -> float:
        """By how much the optimum may be better than this plan."""
        return max(0.0, plan.at(cap) - needed(plan, self._asked).at(cap))

    def line_over(self, run: list[Span], slope: float | None = None) -> Segment:
        """The lowest line with this slope that proves the guarantee on all these spans, or else with their own."""
        ends = [(cap, needed(plan, self._asked)) for cap, plan in ends_of(run)]
        (low, first), (high, last) = ends[0], ends[-1]
        if slope is None and (low == high or (self._axis.lattice and len(run) == 1)):
            slope = self._axis.drift  # a line with just this slope holds on whole steps
        elif slope is None:
            slope = first.slope if len(run) == 1 else (last.at(high) - first.at(low)) / (high - low)
        cap, line = max(ends, key=lambda end: end[1].at(end[0]) - slope * (end[0] - low))
        return Segment(low, high, cap, line.at(cap), slope, line.error)

    def plan_at(self, plan: Segment, cap: float) -> Found:
        lifting = self._axis.lifting
        width = len(lifting.model.column_names)
        x = plan.owner.x_at(cap, width).dense(width)
        x[lifting.columns + self._axis.at] = lifting.step_of(self._axis.at, cap)
        return self._objectives.found(Sparse.of(x))


def ends_of(run: list[Span]) -> list[tuple[float, Segment]]:
    """Both ends of each span, with its plan."""
    return [(cap, span.plan) for span in run if span.plan for cap in (span.low, span.high)]


class Questions:
    """Chooses the question for each open interval of a curve."""

    def __init__(self, axis: Axis, curve: Curve, goal: Goal) -> None:
        self._axis, self._curve, self._goal, self._asked = axis, curve, goal, goal.guarantee
        self._claims, self.weighted_sums = ProofTargets(axis, goal), WeightedSums(axis, curve, goal)
        self._probed: list[float] = []  # the caps of the probes so far

    def runs(self, spans: list[Span]) -> list[list[Span]]:
        """Neighbours whose plans lie so nearly on one line that a single question serves them all."""
        runs: list[list[Span]] = []
        for span in spans:
            if runs and self._is_straight([*runs[-1], span]):
                runs[-1].append(span)
            else:
                runs.append([span])
        return runs

    def about(self, run: list[Span], stage: Stage) -> Question:
        low, high = run[0].low, run[-1].high
        if run[0].plan is None:
            return self._for_a_first_plan(low, high)
        worst, plan = max(ends_of(run), key=lambda end: end[1].at(end[0]))
        if self._asked.factor < 1 and plan.at(worst) > 2 * plan.error:
            # No factor applies to a negative maximum, so the truth is asked for, and reported if it is negative.
            return self._proof(plan.over(worst, worst), [(worst, plan)])
        if stage == Stage.WEIGHTED_SUM and (question := self.weighted_sums.about(run)):
            return question
        for span in (run[0], run[-1]) if stage < Stage.PROOF else ():
            if span.plan and (cap := self._probe_at(span.plan, span.low, span.high)) is not None:
                return self._probe(cap, span.plan)
        return self._proof(self._claims.line_over(run), ends_of(run))

    def _for_a_first_plan(self, low: float, high: float) -> Question:
        """The question for the best plan at one cap.

        In an interval, the one that reaches furthest, whose bound rules out the rest.
        """
        axis = self._axis
        claim = Segment(low, high, low, math.inf, axis.drift)
        if low < high:
            way = axis.loosening or (1 if low - axis.low <= axis.high - high else -1)
            return Question(Query(axis.weights(way, 0), window=axis.on_lattice(low, high)), claim, Stage.WEIGHTED_SUM)
        query = self._goal.open_query(axis.weights(0, 1))._replace(window=axis.window(claim))
        if axis.loosening and low == (axis.low if axis.loosening > 0 else axis.high):
            query = query._replace(rel_gap=_END_GAPS * query.rel_gap, abs_gap=_END_GAPS * query.abs_gap)
        return Question(query, claim, Stage.WEIGHTED_SUM)

    def _is_straight(self, run: list[Span]) -> bool:
        if self._asked.is_exact or self._axis.lattice or not all(span.plan for span in run):
            return False
        if any(other.low - one.high > 2 * self._curve.resolution(one.high) for one, other in pairwise(run)):
            return False
        line, plans = self._claims.line_over(run), self._curve.plans
        for one, other in pairwise(run):  # a plan that is feasible at one point only may lie between two spans
            between = (plans.pieces[at] for at in plans.touching(one.high, other.low))
            if any(one.high <= plan.low <= other.low and plan.at(plan.low) < line.at(plan.low) for plan in between):
                return False
        return all(
            plan.at(cap) - line.at(cap) > (1 - _MERGE_SHARE) * self._claims.allowed(plan, cap)
            for cap, plan in ends_of(run)
        )

    def _probe_at(self, plan: Segment, low: float, high: float) -> float | None:
        """Where to look for a further plan, if the next one is so much better that a proof would fail.

        The proof's own query would only find a plan just beside the jump, and then the next one beside that.
        """
        curve = self._curve
        jump, end, start = max((curve.jump(a, plan), a, b) for a, b in ((plan.low, plan.high), (plan.high, plan.low)))
        step = _STEP_SHARE * self._claims.allowed(plan, end)
        if self._asked.is_exact:
            first, last = curve.plans.pieces[0], curve.plans.pieces[-1]
            step = abs(first.at(first.low) - last.at(last.high)) / _EXACT_STEPS
        is_beside = min(abs(low - end), abs(high - end)) <= 2 * curve.resolution(end)
        if not 0 < step < jump or not is_beside or np.ptp(self._axis.on_lattice(low, high).ends) <= self._step() / 4:
            return None
        # The optimum is taken to leave the plan's line after the last probe, and to make the jump in equal steps.
        between = [cap for cap in self._probed if min(start, end) < cap < max(start, end)]
        start, steps = min([start, *between], key=lambda cap: abs(end - cap)), math.ceil(jump / step)
        cap, margin = start + (end - start) * (steps // 2) / steps, _MARGIN * (high - low)
        return min(max(cap, low), high - margin) if start < end else min(max(cap, low + margin), high)

    def _step(self) -> float:
        return float(self._axis.lattice.step) if self._axis.lattice else 0

    def _probe(self, cap: float, plan: Segment) -> Question:
        claim, gap = (
            Segment(cap, cap, cap, math.inf, self._axis.drift),
            _PROBE_GAP_SHARE * self._claims.allowed(plan, cap),
        )
        self._probed.append(cap)
        query = Query(self._axis.weights(0, 1), abs_gap=gap, window=self._axis.window(claim))
        if gap:  # a plan that gains less is of no use, and with a threshold the solver prunes from the first node on
            query = query._replace(start=self._claims.plan_at(plan, cap), threshold=plan.at(cap) - gap)
        return Question(query, claim, Stage.PROBE)

    def _proof(self, claim: Segment, ends: list[tuple[float, Segment]]) -> Question:
        axis = self._axis
        weights, window = axis.weights(-claim.slope, 1), axis.window(claim)
        ends = [(min(max(cap, window.low), window.high), plan) for cap, plan in ends]
        cap, plan = min(ends, key=lambda end: end[1].at(end[0]) - claim.at(end[0]))
        if window.low == window.high:
            cap, plan = window.low, self._curve.plans.lowest(window.low) or plan
        claim = claim._replace(value=claim.value + min(0, plan.at(cap) - claim.at(cap)))  # no more than the truth
        room, threshold = plan.at(cap) - claim.at(cap), claim.at(cap) - claim.slope * cap
        query = Query(weights, threshold, self._claims.plan_at(plan, cap), abs_gap=GAP_SHARE * room, window=window)
        error = min(plan.error, *(own.error for _, own in ends))
        if room <= error:  # a slack below the noise is none
            query = query._replace(threshold=threshold + room - error, abs_gap=0)
        return Question(query, claim, Stage.PROOF)


class WeightedSums:
    """Questions in which the cap has a price and no limit. A solver finds them far easier, and each bounds the whole
    range.

    They give the plans on the convex hull of the curve, and bounds just below that hull.

    Chooses their slopes, and asks about each slope once.
    """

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
