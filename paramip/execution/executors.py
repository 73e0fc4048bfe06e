"""Where oracle calls run on this machine. A cluster plugs in at the same Executor protocol."""

from __future__ import annotations

import contextlib
import os
import queue
import signal
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

from paramip.base.stopping import Stop
from paramip.errors import SolverError
from paramip.execution.forks import Fork
from paramip.oracles.protocol import Answer, LaneOracles, Oracle, Query

_BRIEF = 0.003  # seconds; calls this short run in the caller's thread, since a hand-over would cost as much
# In units of work, which are roughly microseconds.
_HEAVY = 3000  # a call from which HiGHS, which releases the GIL, leaves the Python around it no weight
_FORK = 15_000  # done before each further process is started, so that a small solve never pays for them
_PYTHON, _STEP = 100, 100  # around each call: in the oracle, and in the loop
_THREAD_LANES = 3  # for each job


@dataclass(slots=True)
class Effort:
    """What the calls so far have taken. It is counted, not timed, so that every run spreads its calls alike."""

    calls: int = 0
    work: float = 0


class Pending(Protocol):
    def wait(self, seconds: float) -> Answer | None:
        """The answer, or None if it takes longer. Raises what the oracle raised."""


class Executor(Protocol):
    """Runs queries on numbered lanes, one at a time on each; at first on lane 0. Answers must not depend on timing."""

    def should_spread(self, effort: Effort) -> bool: ...

    def spread(self, effort: Effort) -> list[int]:
        """Called with nothing in flight. Each new lane's job; with several lanes, a slow call leaves no job idle."""

    def submit(self, lane: int, query: Query) -> Pending: ...

    def close(self) -> None: ...


class RemoteLanes:
    """The lanes of an executor whose workers are there already, so that spreading costs nothing."""

    def __init__(self, jobs: int) -> None:
        self._jobs, self._is_spread = jobs, False

    def should_spread(self, effort: Effort) -> bool:
        return self._jobs > 1 and not self._is_spread

    def spread(self, effort: Effort) -> list[int]:
        self._is_spread = True
        return list(range(self._jobs)) * 2


class _Call:
    def __init__(self, lane: int, query: Query) -> None:
        self.lane, self.query = lane, query
        self.outcome: Answer | BaseException | None = None
        self.running = threading.Lock()
        self.running.acquire()

    def has_ended(self, seconds: float) -> bool:
        return self.outcome is not None or self.running.acquire(timeout=seconds)

    def wait(self, seconds: float) -> Answer | None:
        if self.has_ended(seconds) and isinstance(self.outcome, BaseException):
            raise self.outcome
        return self.outcome  # type: ignore[return-value]


class Threads:
    """Calls run in threads, so that the caller can heed signals and limits. Any free one takes the next call."""

    def __init__(self, create: Callable[[Stop], Oracle], jobs: int, stop: Stop, is_highs: bool = False) -> None:
        self._oracles, self._jobs, self._stop, self._is_highs = LaneOracles(create, stop), jobs, stop, is_highs
        self._queue: queue.SimpleQueue[_Call | None] = queue.SimpleQueue()
        self._threads: list[threading.Thread] = []
        self._width = 1
        self._last_queued: _Call | None = None
        self._seconds = 1.2 * _BRIEF  # a moving average

    def should_spread(self, effort: Effort) -> bool:
        return self._width < self._jobs and (not self._is_highs or effort.work > _HEAVY * effort.calls)

    def spread(self, effort: Effort) -> list[int]:
        self._oracles.keep_template()
        self._width = self._jobs
        return list(range(self._jobs)) * _THREAD_LANES

    def submit(self, lane: int, query: Query) -> Pending:
        call, queued = _Call(lane, query), self._last_queued
        # Only HiGHS can be stopped from within a call.
        is_brief = self._is_highs and self._width == 1 and self._seconds < _BRIEF
        if is_brief and (queued is None or queued.has_ended(3 * _BRIEF)):
            self._run(call)
            return call
        if len(self._threads) < self._width:
            # A daemon, because a solver that ignores the stop must not keep the process alive.
            self._threads.append(threading.Thread(target=self._serve, name="paramip-oracle", daemon=True))
            self._threads[-1].start()
        self._last_queued = call
        self._queue.put(call)
        return call

    def close(self) -> None:
        self._stop.request("closed")
        for thread in self._end_threads():
            # A solver such as CBC is a child of the thread that waits for it, and would outlive us.
            with contextlib.suppress(OSError):
                for child in Path(f"/proc/self/task/{thread.native_id}/children").read_text().split():
                    os.kill(int(child), signal.SIGKILL)

    def _end_threads(self) -> list[threading.Thread]:
        """Returns those that are stuck in a call."""
        for _ in self._threads:
            self._queue.put(None)
        threads, self._threads, deadline = self._threads, [], time.monotonic() + 0.2
        for thread in threads:
            thread.join(max(0, deadline - time.monotonic()))
        return [thread for thread in threads if thread.is_alive()]

    def _serve(self) -> None:
        while call := self._queue.get():
            self._run(call)

    def _run(self, call: _Call) -> None:
        began = time.perf_counter()
        outcome = self._oracles.outcome(call.lane, call.query)
        self._seconds += (time.perf_counter() - began - self._seconds) / 4
        call.outcome = outcome
        call.running.release()


class Forks(Threads):
    """Threads while calls are heavy. For light ones, each further job is a process with a copy of the warm oracle."""

    def __init__(self, create: Callable[[Stop], Oracle], jobs: int, stop: Stop) -> None:
        super().__init__(create, jobs, stop, is_highs=True)
        self._forks: list[Fork] = []
        self._job_of: list[int] = []

    def should_spread(self, effort: Effort) -> bool:
        return self._jobs > 1 and not self._forks and (super().should_spread(effort) or self._should_fork(effort))

    def spread(self, effort: Effort) -> list[int]:
        if not self._should_fork(effort):
            return super().spread(effort)
        self._oracles.keep_template()
        self._end_threads()
        self._width = 1
        try:
            for _ in range(self._jobs - 1):
                self._forks.append(Fork(self._oracles, self._stop))
        except OSError as error:
            raise SolverError(f"cannot start a process: {error.strerror}\n  fix: use --jobs 1") from None
        call = effort.work / effort.calls + _PYTHON
        lanes = 5 if call < 4 * _PYTHON else 8  # more outlast the odd long call, but cost the shortest their cache
        # This process also runs the loop for all lanes, so it gets as many fewer as evens that out.
        own = round(lanes * (call - _STEP * len(self._forks)) / (call + _STEP))
        self._job_of = [job for turn in range(lanes) for job in range(self._jobs) if job or turn < own]
        return self._job_of

    def submit(self, lane: int, query: Query) -> Pending:
        job = self._job_of[lane] if self._forks else 0
        return self._forks[job - 1].submit(lane, query) if job else super().submit(lane, query)

    def close(self) -> None:
        for fork in self._forks:
            fork.close()
        super().close()

    def _should_fork(self, effort: Effort) -> bool:
        is_light = effort.work < _HEAVY / 2 * effort.calls
        return is_light and effort.work + _PYTHON * effort.calls >= _FORK * (self._jobs - 1)
