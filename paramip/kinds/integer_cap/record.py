"""Turns the oracle's answers into plans and bounds on the curve, and holds each against the others."""

from __future__ import annotations

import math
from collections.abc import Callable

from paramip import tolerances
from paramip.algorithm.goal import Goal
from paramip.algorithm.lifted import negative_optimum
from paramip.base.numerals import assignment, short
from paramip.kinds.integer_cap.axis import Axis
from paramip.kinds.integer_cap.curve import Curve
from paramip.kinds.integer_cap.designs import segments_of
from paramip.kinds.integer_cap.envelope import LowerEnvelope, Segment
from paramip.oracles.protocol import Answer, Found, InvalidBoundError, Query


class TooManyPlans(Exception):
    """A further design would take the result past --max-solutions."""


class SearchState:
    """All that a solve has found. Its curve is true at any moment."""

    def __init__(self, axis: Axis, curve: Curve, goal: Goal) -> None:
        self.axis, self.curve, self.goal = axis, curve, goal
        self.designs: dict[bytes, list[Segment]] = {}  # with their whole curves, also where others are better
        self.fits: Callable[[LowerEnvelope], bool] = lambda plans: True  # whether the result has room for these plans

    def add_design(self, solutions: list[Found]) -> bool:
        """Takes solutions with the same integer values, and says whether they improve on the plans so far."""
        segments, plans = segments_of(self.axis, solutions, self.goal.tolerance), self.curve.plans
        trial = LowerEnvelope(plans.pieces)
        gains = [trial.add(segment) for segment in segments]
        if not any(gains):
            return False
        if not self.fits(trial):
            raise TooManyPlans
        plans.pieces = trial.pieces
        self.designs.setdefault(segments[0].owner.design, []).extend(segments)
        for segment in segments:
            self._check(segment)
        return True

    def take(self, answer: Answer) -> bool:
        """A first design that has too many corners for --max-solutions gives way to its one plan."""
        assert answer.found is not None
        try:
            return self.add_design(list(answer.others))
        except TooManyPlans:
            if not self.curve.plans.pieces:
                self.fits = lambda plans: True
                self.add_design([answer.found])
            raise

    def add_bound(self, claim: Segment, query: Query, answer: Answer) -> None:
        """Puts the answer's bound on the claim's interval, and holds the plans there against it."""
        axis, bound = self.axis, answer.bound
        if bound == -math.inf:
            return
        if bound == math.inf:
            claim = claim._replace(value=math.inf, slope=axis.drift)
        elif not query.weights[-1]:
            claim = self._beyond_the_edge(claim, query, bound)
        else:
            claim = self._proven_line(claim, query, answer)
        if claim.low <= claim.high:
            # A bound that is better only by rounding would split the one before it for nothing.
            size = axis.least_cost + (tolerances.ORIGIN_SHARE * abs(claim.value) if claim.value < math.inf else 0)
            for implied in axis.implied(claim._replace(error=self.goal.tolerance * size / 4, owner=None)):
                self.curve.add_bound(implied)
            plans = self.curve.plans
            for plan in (plans.pieces[at] for at in plans.touching(claim.low, claim.high)):
                self._check(plan.over(max(plan.low, claim.low), min(plan.high, claim.high)))

    def _proven_line(self, claim: Segment, query: Query, answer: Answer) -> Segment:
        """The claim at the height that the answer proves.

        A steep line's error is that of its largest values, and must not lift it above the small ones at its other end.
        """
        rate, anchor = query.weights[self.axis.at], answer.found.f[self.axis.at] if answer.found else claim.anchor
        ends = query.window.ends if query.window else (claim.low, claim.high)
        if ends[0] == ends[1]:  # there the query may have any slope
            anchor = ends[0]
        rounding = tolerances.BOUND_ROUNDING * (abs(answer.bound) + abs(rate) * max(map(abs, ends)))
        value = answer.bound - rate * anchor - rounding
        if claim.value < math.inf:
            least = min(abs(claim.at(end)) for end in ends) + self.axis.least_cost
            noise = min(2 * claim.error, tolerances.LOOKUP_ERRORS * self.goal.tolerance * least)
            if claim.at(anchor) - value <= noise:
                value = max(value, claim.at(anchor))  # it is proven, but for the solver's rounding
        return claim._replace(anchor=anchor, value=value)

    def _beyond_the_edge(self, claim: Segment, query: Query, bound: float) -> Segment:
        """The part of the interval that a bound on θ, or on -θ, shows to be infeasible."""
        axis, way = self.axis, query.weights[self.axis.at]
        last = way * (bound - axis.resolution(bound) / 2)
        if axis.lattice and query.window:
            inside = way * (bound - float(axis.lattice.step) / 4)
            last = axis.lattice.below(inside) if way > 0 else axis.lattice.above(inside)
        return claim.over(claim.low, min(claim.high, last)) if way > 0 else claim.over(max(claim.low, last), claim.high)

    def _check(self, plan: Segment) -> None:
        """Raises if the plan clearly beats a bound, or shows a negative optimum where a factor is asked for.

        A bound that it beats by a little gives way, so that what rested on it is proven again.
        """
        excess, cap = self.curve.lower_bounds_to(plan)
        if excess > tolerances.REFUTED_BOUND * (plan.error / self.goal.tolerance + 1) + 10 * plan.error:
            raise InvalidBoundError(
                f"the solver's answers contradict each other at {self.where(cap)}: it has ruled out a plan that has "
                f"the value {short(self.goal.sign * plan.at(cap), 12)}"
                "\n  fix: rescale the model, and tighten big-M constants"
            )
        for cap in (plan.low, plan.high):
            bound, value = self.curve.bound_at(cap), plan.at(cap)
            factor, is_best = self.goal.guarantee.factor, bound is not None and bound.at(cap) > value - 2 * plan.error
            if factor != 1 and self.goal.sign * value < -2 * plan.error and (factor > 1 or is_best):
                raise negative_optimum(self.axis.problem, self.axis.point(cap), (), self.goal.sign * value)

    def where(self, cap: float) -> str:
        return assignment(self.axis.problem.parameters.names, self.axis.point(cap).tolist())
