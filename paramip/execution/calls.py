"""Oracle calls in flight, whose answers are taken in an order that no clock decides.

Calls whose work can be watched are taken in the order in which they would end if work were time, so that a long one
holds up no other. The rest are taken in the order asked.
"""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from paramip.base.stopping import Stop, Stopped
from paramip.execution.protocol import CallStatistics, Executor, Lanes, Pending
from paramip.oracles.protocol import Answer, Query

_POLL, _GRACE = 0.1, 0.9  # seconds: between looks at the clock, and for a stopped solver to hand in what it has
_GLANCE = 0.001  # seconds, at least, between looks at the monitors

_LONG = 100_000  # the mean work from which no call is queued ahead: the next is better chosen after an answer
# Each job may have two calls in flight, and one more for every so many that have ended. Early on, each answer moves
# much of the image, and calls that are queued far ahead are asked in vain or far from their lane's basis.
_RAMP = 100


@dataclass(slots=True, eq=False)
class Call:
    """A query that has been submitted and whose answer has not been taken."""

    subject: Any  # what the caller asks about
    query: Query
    lane: int
    pending: Any
    # A call counts as this much at least: the mean so far. A short LP run shows its work only at its end, and the
    # other jobs would otherwise wait for that.
    least_work: float
    began: float | None = None  # in work since the start of the solve; None while it waits for a job


class Calls:
    """The loop's handle on an executor: `submit` queries on a `free_lane`, and `take` their answers."""

    def __init__(self, executor: Executor, stop: Stop, first_work: float = 0) -> None:
        self.in_flight: list[Call] = []
        self.heartbeat: Callable[[], None] = lambda: None  # called about every _POLL seconds
        self.statistics = CallStatistics(first_work=first_work)
        self.seconds = 0.0  # spent in calls, or waiting for them
        self.jobs = 1
        self.calls_aside = 0  # calls made on derived models, which the statistics leave out
        self._clock = 0.0  # in work: when the last answer that was taken ended
        self._next_heartbeat = time.perf_counter() + _POLL
        self.move_to(executor, stop)

    def move_to(self, executor: Executor, stop: Stop) -> None:
        """Forget any calls in flight, and go on with this executor."""
        self._executor, self.stop = executor, stop
        self._use(Lanes([0]))
        self.in_flight.clear()

    def free_lane(self) -> int | None:
        """A lane of the job with the fewest calls in flight, or None if an answer should be taken first."""
        if self._executor.should_spread(self.statistics):
            if self.in_flight:
                return None
            self._use(self._executor.spread(self.statistics))
        free, load, job_of, statistics = self._free, self._load, self._job_of, self.statistics
        is_long = self._is_watched and (statistics.mean > _LONG or not statistics.calls)
        if len(self.in_flight) >= len(load) * (1 if is_long else 2 + statistics.calls // _RAMP):
            return None
        if len(free) < 2:
            return free[0] if free else None
        return min(reversed(free), key=lambda lane: load[job_of[lane]])

    def has_work(self, lane: int) -> bool:
        """Whether a call on this lane would have to wait for a job."""
        return len(self.in_flight) >= len(self._load) if self._is_watched else self._load[self._job_of[lane]] > 0

    def submit(self, subject: Any, query: Query, lane: int = 0) -> None:
        began = time.perf_counter()
        self._free.remove(lane)
        self._load[self._job_of[lane]] += 1
        pending: Pending = self._executor.submit(lane, query)
        self.in_flight.append(Call(subject, query, lane, pending, self.statistics.mean if self.statistics.calls else 0))
        self.seconds += time.perf_counter() - began

    def take(self) -> tuple[Call, Answer]:
        """Waits for the next answer. Raises Stopped if a solver is slow to heed a stop."""
        began, stopped_at = time.perf_counter(), None
        while (call := self._next(time.perf_counter() - began)) is None or (answer := call.pending.wait(_POLL)) is None:
            now = time.perf_counter()
            self._beat(now)
            stopped_at = stopped_at or (now if self.stop() else None)
            if stopped_at and now - stopped_at >= _GRACE:
                raise Stopped
        self._release(call)
        self.seconds += time.perf_counter() - began
        self.statistics.calls += 1
        self.statistics.work += answer.work
        return call, answer

    def abandon(self, is_needless: Callable[[Call], bool]) -> None:
        """Stop such calls, where that can be done, and drop their answers."""
        if not self._is_watched:
            return
        for call in [call for call in self.in_flight if is_needless(call)]:
            call.pending.monitor.abandon()
            self._release(call)

    def drain(self) -> None:
        """Ends all calls in flight, and drops their answers."""
        self.abandon(lambda call: True)
        while self.in_flight:
            self.take()

    def check_stop(self) -> None:
        """Called between steps, where the search is in a state fit to be shown or saved."""
        if self.stop():
            raise Stopped
        self._beat(time.perf_counter())

    def doing(self) -> list[str]:
        """What the running calls say that they are doing, for the live display."""
        monitors = [call.pending.monitor for call in self.in_flight[: len(self._load)]]
        return [monitor.doing for monitor in monitors if monitor and monitor.doing]

    def _next(self, waited: float) -> Call | None:
        """The call whose answer comes next; None if a moment's wait has not shown which."""
        if not self._is_watched:
            return self.in_flight[0]
        running, ends = self.in_flight[: len(self._load)], []
        for at, call in enumerate(running):
            call.began = self._clock if call.began is None else call.began
            has_ended = call.pending.has_ended(0)  # read first, so that the work of an ended call is final
            ends.append((call.began + max(call.pending.monitor.work, call.least_work), at, has_ended))
        end, at, has_ended = min(ends)
        if has_ended:
            self._clock = end
            return running[at]
        running[at].pending.has_ended(min(_POLL, _GLANCE + waited / 50))
        return None

    def _release(self, call: Call) -> None:
        self.in_flight.remove(call)
        self._free.append(call.lane)
        self._load[self._job_of[call.lane]] -= 1

    def _beat(self, now: float) -> None:
        if now >= self._next_heartbeat:
            self.heartbeat()
            self._next_heartbeat = time.perf_counter() + _POLL

    def _use(self, lanes: Lanes) -> None:
        self._job_of, self._is_watched = lanes
        self._load = [0] * (max(self._job_of) + 1)
        self._free = list(reversed(range(len(self._job_of))))
        self.jobs = max(self.jobs, len(self._load))
