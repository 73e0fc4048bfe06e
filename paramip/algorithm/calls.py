"""Oracle calls in flight. Answers are taken in the order asked, which keeps a parallel run reproducible."""

from __future__ import annotations

import time
from collections import deque
from collections.abc import Callable
from typing import NamedTuple

from paramip.base.stopping import Stop, Stopped
from paramip.execution.executors import Effort, Executor, Pending
from paramip.geometry.cone import Generator
from paramip.oracles.protocol import Answer, Query

_POLL, _GRACE = 0.1, 0.9  # seconds: between looks at the clock, and for a stopped solver to hand in what it has


class Call(NamedTuple):
    generator: Generator | None
    query: Query
    lane: int
    pending: Pending


class Calls:
    def __init__(self, executor: Executor, stop: Stop) -> None:
        self.in_flight: deque[Call] = deque()
        self.heartbeat: Callable[[], None] = lambda: None
        self.effort = Effort()
        self.seconds = 0.0  # spent in calls, or waiting for them
        self.jobs = 1
        self._next_heartbeat = time.perf_counter() + _POLL
        self.move_to(executor, stop)

    def move_to(self, executor: Executor, stop: Stop) -> None:
        """Abandon any calls in flight, and go on with this executor."""
        self._executor, self._stop = executor, stop
        self._use_lanes([0])
        self.in_flight.clear()

    def free_lane(self) -> int | None:
        """A lane of the job with the fewest calls in flight."""
        if self._executor.should_spread(self.effort):
            if self.in_flight:
                return None
            self._use_lanes(self._executor.spread(self.effort))
        free, load, job_of = self._free, self._load, self._job_of
        if len(free) < 2:
            return free[0] if free else None
        return min(reversed(free), key=lambda lane: load[job_of[lane]])

    def has_work(self, lane: int) -> bool:
        """Whether this lane's job has a call in flight."""
        return self._load[self._job_of[lane]] > 0

    def submit(self, generator: Generator | None, query: Query, lane: int = 0) -> None:
        began = time.perf_counter()
        self._free.remove(lane)
        self._load[self._job_of[lane]] += 1
        self.in_flight.append(Call(generator, query, lane, self._executor.submit(lane, query)))
        self.seconds += time.perf_counter() - began

    def take(self) -> tuple[Call, Answer]:
        began, waited = time.perf_counter(), 0.0
        call = self.in_flight.popleft()
        while (answer := call.pending.wait(_POLL)) is None:
            self.heartbeat()
            waited += _POLL * self._stop()
            if waited >= _GRACE:
                raise Stopped
        self._free.append(call.lane)
        self._load[self._job_of[call.lane]] -= 1
        self.seconds += time.perf_counter() - began
        self.effort.calls += 1
        self.effort.work += answer.work
        return call, answer

    def drain(self) -> None:
        while self.in_flight:
            self.take()

    def check_stop(self) -> None:
        """Called between steps, where the search is in a state fit to be shown or saved."""
        if self._stop():
            raise Stopped
        if time.perf_counter() >= self._next_heartbeat:
            self.heartbeat()
            self._next_heartbeat = time.perf_counter() + _POLL

    def _use_lanes(self, job_of: list[int]) -> None:
        self._job_of, self._load = job_of, [0] * (max(job_of) + 1)
        self._free = list(reversed(range(len(job_of))))
        self.jobs = max(self.jobs, len(self._load))
