"""What all questions about the curve share: the line that would prove the guarantee, and a plan to start from."""

from __future__ import annotations

from enum import IntEnum
from typing import NamedTuple

from paramip.algorithm.goal import Goal
from paramip.kinds.integer_cap.axis import Axis
from paramip.kinds.integer_cap.curve import Span, needed
from paramip.kinds.integer_cap.envelope import Segment
from paramip.oracles.linear_objectives import LinearObjectives
from paramip.oracles.protocol import Found, Query
from paramip.problem.linear_model import Sparse

GAP_SHARE = 1 / 3  # of the loss that is allowed, which a MIP may leave open on a plan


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
