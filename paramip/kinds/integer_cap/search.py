"""Closes the gap between the plans and the bounds, one interval of the cap at a time.

The answer is the lower envelope of a few designs' convex curves. For a linear piece ℓ of it, one query proves that
factor · cost ≥ ℓ(θ) on the piece's interval, or finds a better design. Where there is no plan, it proves that there is
none. Each bound that a query gives on the way is kept.
"""

from __future__ import annotations

import heapq
import itertools
import math
from collections import deque
from typing import NamedTuple

import numpy as np

from paramip import tolerances
from paramip.algorithm.setting import OracleClient
from paramip.base.stopping import Stopped
from paramip.errors import SolverError, UnboundedError
from paramip.kinds.integer_cap.curve import Span, gap_of
from paramip.kinds.integer_cap.envelope import Segment
from paramip.kinds.integer_cap.oracle import Tracer
from paramip.kinds.integer_cap.questions import GAP_SHARE, ProofTargets, Question, Questions, Stage
from paramip.kinds.integer_cap.record import SearchState
from paramip.oracles.protocol import Answer, Found, Query, WarmStart, Window

_COARSE = 0.01  # of the value: how far the relaxation's bounds may lie below its curve, since they only serve a stop
_SHRUNK = 0.75  # of an interval's open length
_WIDER = 4  # times the resolution, each time that it proves too fine
_KEPT = 64  # bases, since an exact solve may ask about thousands of windows
_STEP = 0.05  # the distance that an engine is told: a short one, so that it prefers the basis to a cold start


class _Interval(NamedTuple):
    """A part of the range that may still be open. In the queue, cheap rungs come first, and then the worst gap."""

    rung: int
    priority: float
    order: int
    low: float
    high: float
    stage: Stage


class _Task(NamedTuple):
    """What a call is about."""

    interval: _Interval
    spans: list[Span]  # that were open in it when the question was asked
    question: Question

    @property
    def is_at_an_end(self) -> bool:
        """Whether it asks for a first plan at one point, as is done at both ends of the range."""
        return self.spans[0].plan is None and self.interval.low == self.interval.high


class Search:
    """Keeps the open intervals in a queue, and all jobs busy with them."""

    def __init__(self, record: SearchState, client: OracleClient) -> None:
        axis, curve, goal = record.axis, record.curve, record.goal
        self._record, self._axis, self._curve, self._client = record, axis, curve, client
        self._asked, self._tracer = goal.guarantee, Tracer(axis, goal.tolerance)
        self._queue: list[_Interval] = []
        self._waiting: list[tuple[float, float]] = []  # intervals that join the queue after the next answer
        self._order, self._widening = itertools.count(), 1
        self._is_unbounded = False  # the relaxation, and so the model wherever it is feasible
        self._claims = ProofTargets(axis, goal)
        self._questions, self._starts = Questions(axis, curve, goal), WindowStarts()

    def run(self) -> None:
        """Searches until the guarantee is proven everywhere. Raises Stopped or TooManyPlans."""
        if self._curve.shortfalls(self._asked):
            self._relax()
        for end in (self._axis.high, self._axis.low):
            self._enqueue(end, end)
        self._waiting = [(self._axis.low, self._axis.high)]  # the rest begins once either end has its answer
        self._prove()
        for end in (self._axis.low, self._axis.high):
            self._look_for_a_plan(end)
        self._prove()

    def _prove(self) -> None:
        while self._work_off() or self._enqueue(self._axis.low, self._axis.high):
            pass

    def _look_for_a_plan(self, end: float) -> None:
        """An end of the range may lie within the resolution of the first plan, and yet have a plan of its own."""
        bound = self._curve.bound_at(end)
        if self._curve.plans.lowest(end) or (bound and bound.value == math.inf):
            return
        query = self._questions.about([Span(end, end, None, bound)], Stage.WEIGHTED_SUM).query
        answer = self._client.ask(query._replace(window=Window(end, end, may_fail=True))).answer
        if answer.found:
            self._record.take(answer)
        if not answer.complete:
            raise Stopped

    def _work_off(self) -> bool:
        """Asks about the intervals in the queue, side by side. Returns whether there were any."""
        calls, was_busy = self._client.calls, bool(self._queue)
        while self._queue or calls.in_flight:
            while self._queue and (lane := calls.free_lane()) is not None:
                if asking := self._next_query(heapq.heappop(self._queue)):
                    self._client.submit(*asking, lane)
            if calls.in_flight:
                call, answer, _ = self._client.take()
                self._read(call.subject, answer)
                waiting, self._waiting = self._waiting, []
                for low, high in waiting:
                    self._enqueue(low, high)
                calls.abandon(lambda other: not self._open(other.subject.interval))
        return was_busy

    def _open(self, interval: _Interval) -> list[Span]:
        return self._curve.shortfalls(self._asked, interval.low, interval.high)

    def _enqueue(self, low: float, high: float, rung: int = 0, stage: Stage = Stage.WEIGHTED_SUM) -> bool:
        """The open parts between these two points. Returns whether there are any."""
        runs = self._questions.runs(self._curve.shortfalls(self._asked, low, high))
        for run in runs:
            self._push(run, rung, stage)
        return bool(runs)

    def _push(self, run: list[Span], rung: int, stage: Stage) -> None:
        low, plan = run[0].low, run[0].plan
        size = abs(plan.at(low)) if plan and self._asked.factor != 1 else 1
        priority = -max(map(gap_of, run)) / (size or tolerances.TINY)
        heapq.heappush(self._queue, _Interval(rung, priority, next(self._order), low, run[-1].high, stage))

    def _next_query(self, interval: _Interval) -> tuple[_Task, Query] | None:
        """The query for the interval's first open part. Other answers may have split or closed the interval."""
        runs = self._questions.runs(self._open(interval))
        for run in runs[1:]:
            self._push(run, interval.rung, interval.stage)
        if not runs:
            return None
        question = self._question(runs[0], interval.stage)
        if question is None:
            self._waiting.append((runs[0][0].low, runs[0][-1].high))
            return None
        query = question.query
        if query.window:
            warm = self._starts.nearest(query.window) if self._client.speedups.nearest_basis else None
            query = query._replace(window=query.window._replace(may_fail=self._may_widen(question.claim), warm=warm))
        if question.stage == Stage.PROOF and self._client.speedups.sweep:
            query = query._replace(rung=interval.rung)
        interval = interval._replace(low=runs[0][0].low, high=runs[0][-1].high)
        return _Task(interval, runs[0], question._replace(query=query)), query

    def _question(self, run: list[Span], stage: Stage) -> Question | None:
        """None where it is better to wait for the plan at an end of the range, which may take long."""
        ends = (call.subject.interval for call in self._client.calls.in_flight if call.subject.is_at_an_end)
        if run[0].plan is None and any(run[0].low <= end.low <= run[-1].high for end in ends):
            return self._questions.weighted_sums.towards_the_tight_end()
        return self._questions.about(run, stage)

    def _may_widen(self, claim: Segment) -> bool:
        """Whether this interval ends at a jump, whose resolution may still be made coarser."""
        curve, plan = self._curve, self._curve.plans.lowest((claim.low + claim.high) / 2)
        widest = tolerances.COARSEST_RESOLUTION * (curve.high - curve.low) / 2
        for end in (claim.low, claim.high):
            near = curve.plans.touching(end - 2 * curve.resolution(end), end + 2 * curve.resolution(end))
            if any(curve.plans.pieces[at] is not plan for at in near) and _WIDER * self._resolution(end) <= widest:
                return True
        return False

    def _widen(self) -> None:
        """The solver's tolerances have reached across the resolution. All jumps get the coarser one."""
        self._widening *= _WIDER
        widest = tolerances.COARSEST_RESOLUTION * (self._axis.high - self._axis.low) / 2
        self._curve.resolution = lambda cap: min(self._widening * self._axis.resolution(cap), widest)

    def _read(self, task: _Task, answer: Answer) -> None:
        """Keeps the answer's bound and design, and puts what is still open of its interval back into the queue."""
        axis, interval, (query, claim, stage) = self._axis, task.interval, task.question
        if answer.unbounded or (answer.found and self._is_unbounded):
            raise self._unbounded(answer.found.f[axis.at] if answer.found else claim.low)
        if query.window:
            self._starts.add(query.window, answer.warm)
        before = self._open(interval)
        self._record.add_bound(claim, query, answer)
        has_improved = answer.found is not None and self._record.take(answer)
        if not answer.complete:
            raise Stopped
        # A heuristic can find one plan after another, each a hair better. So only a real gain starts the ladder anew.
        has_shrunk = _length(self._open(interval)) < _SHRUNK * _length(task.spans)
        rung = 0 if has_improved and has_shrunk else answer.next_rung or 0
        if stage < Stage.PROOF and task.spans[0].plan:
            stage = stage if self._is_much_better(before) else Stage(stage + 1)
        elif has_improved and not rung:
            stage = min(stage, Stage.PROBE)
        elif (
            not rung and (query.window or task.spans[0].plan) and _outline(self._open(interval)) == _outline(task.spans)
        ):
            if not (query.window and query.window.may_fail):
                where = self._record.where(claim.low)
                raise SolverError(f"the solver gave neither a bound nor a better solution at {where}")
            self._widen()
        self._enqueue(interval.low, interval.high, rung, stage)

    def _is_much_better(self, before: list[Span]) -> bool:
        """Whether the plans on these spans have improved by a fair part of the allowed loss, on a fair part of them."""
        for low, high, plan, _ in before:
            for cap in np.linspace(low, high, 8)[1:-1].tolist():
                now = self._curve.plans.lowest(cap)
                if plan and now and plan.at(cap) - now.at(cap) > GAP_SHARE * self._claims.allowed(plan, cap):
                    return True
        return False

    def _relax(self) -> None:
        """Each LP gives a bound over the whole range. With an ε, the weighted sums bring those that are of use."""
        axis, asked = self._axis, self._asked

        def solve(queries: list[Query]) -> list[Found | None]:
            founds: list[Found | None] = [None] * len(queries)
            for call, answer, _ in self._client.ask_each(enumerate(query._replace(quick=True) for query in queries)):
                if not answer.complete:
                    raise Stopped
                self._is_unbounded |= answer.unbounded
                slope = -call.query.weights[axis.at] if call.query.weights[-1] else axis.drift
                self._record.add_bound(Segment(axis.low, axis.high, axis.low, math.inf, slope), call.query, answer)
                founds[call.subject] = answer.found
            return founds

        if asked.is_exact:
            self._tracer.corners(solve, _COARSE, 0)
        else:
            solve([Query(axis.weights(-axis.drift, 1))])

    def _resolution(self, cap: float) -> float:
        return max(self._axis.resolution(cap), self._curve.resolution(cap))

    def _unbounded(self, cap: float) -> UnboundedError:
        message = f"the model is unbounded wherever it is feasible, such as at {self._record.where(cap)}"
        return UnboundedError(f"{message}\n  fix: add the missing bounds", self._axis.point(cap).tolist())


def _length(spans: list[Span]) -> float:
    return sum(span.high - span.low for span in spans)


def _outline(spans: list[Span]) -> list[tuple[float, float, float | None]]:
    return [(span.low, span.high, span.plan and span.plan.at(span.low)) for span in spans]


class WindowStarts:
    """Warm starts for windows. Each is a model of its own, but its LP ends a few pivots from that of a window nearby.

    The bases at which the latest windows' LPs ended. There are none where an LP is cheap.
    """

    def __init__(self) -> None:
        self._known: deque[tuple[Window, WarmStart]] = deque(maxlen=_KEPT)

    def add(self, window: Window, warm: WarmStart | None) -> None:
        if warm and warm.basis is not None:
            self._known.append((window._replace(warm=None), warm._replace(step=_STEP)))

    def nearest(self, window: Window) -> WarmStart | None:
        """A window that is one point has no column for the cap, so only another such one has a basis for it."""
        alike = [(other, warm) for other, warm in self._known if _is_point(other) == _is_point(window)]
        if not alike:
            return None
        _, warm = min(alike, key=lambda known: abs(sum(known[0].ends) - sum(window.ends)))
        return warm


def _is_point(window: Window) -> bool:
    return window.low == window.high
