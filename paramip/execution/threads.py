"""Oracle calls in threads of this process."""

from __future__ import annotations

import contextlib
import os
import queue
import signal
import threading
import time
from collections.abc import Callable
from pathlib import Path

from paramip.base.stopping import CLOSED, Monitor, Stop
from paramip.errors import Place
from paramip.execution.protocol import CallStatistics, Lanes, Pending
from paramip.oracles.protocol import Answer, Oracle, Query

_BRIEF = 0.003  # seconds; calls this short run in the caller's thread, since a hand-over would cost as much
HEAVY = 3000  # the work of a call from which threads pay: it is then mostly in the solver, which releases the GIL
_UNWATCHED_LANES = 3  # for each job, where answers are taken in the order asked and a slow one holds up the rest


class Lane:
    """An oracle, made at its first call, and its monitor."""

    def __init__(self, create: Callable[[Monitor], Oracle], stop: Stop) -> None:
        self.monitor, self._create = Monitor(stop), create
        self.oracle: Oracle | None = None

    def outcome(self, query: Query) -> Answer | Exception:
        """An exception is returned, not raised, so that it can be handed to the caller's thread or process."""
        if self.monitor():
            return Answer(complete=False)
        try:
            self.oracle = self.oracle or self._create(self.monitor)
            return self.oracle.ask(query)
        except Exception as error:
            return error


class LaneOracles:
    """One oracle for each lane.

    A lane's calls stay in one part of Λ, so its last basis is a good start for the next.
    """

    def __init__(self, create: Callable[[Monitor], Oracle], stop: Stop) -> None:
        self._create, self._stop = create, stop
        self._lanes: dict[int, Lane] = {}

    def keep_template(self) -> None:
        """From now on each lane starts from lane 0's present state, whenever and wherever its first call runs."""
        first, self._lanes = self._lanes.get(0), {}
        if first and first.oracle and not first.monitor.reason:
            self._create = first.oracle.clone

    def ready(self, number: int) -> Lane:
        """The lane, set for a new call. After an abandoned call it starts afresh: its state would depend on timing."""
        lane = self._lanes.get(number)
        if lane is None or lane.monitor.reason:
            lane = self._lanes[number] = Lane(self._create, self._stop)
        lane.monitor.work = 0
        return lane


class ThreadCall:
    """A `Pending` call in this process. `running` is held until it has its outcome."""

    def __init__(self, lane: Lane, query: Query) -> None:
        self.lane, self.query = lane, query
        self.monitor: Monitor | None = lane.monitor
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
    """An executor on threads, which leaves the caller free to heed signals and limits.

    Any free thread takes the next call. Very brief calls run in the caller's own.
    """

    def __init__(self, create: Callable[[Monitor], Oracle], jobs: int, stop: Stop, counts_work: bool = False) -> None:
        self._oracles, self._jobs, self._stop = LaneOracles(create, stop), jobs, stop
        self._counts_work = counts_work
        self._queue: queue.SimpleQueue[ThreadCall | None] = queue.SimpleQueue()
        self._threads: list[threading.Thread] = []
        self._width = 1
        self._last_queued: ThreadCall | None = None
        self._seconds = 1.2 * _BRIEF  # a moving average of a call's time

    def should_spread(self, statistics: CallStatistics) -> bool:
        return self._width < self._jobs and (not self._counts_work or statistics.mean > HEAVY)

    def spread(self, statistics: CallStatistics) -> Lanes:
        self._oracles.keep_template()
        self._width = self._jobs
        return Lanes(list(range(self._jobs)) * (2 if self._counts_work else _UNWATCHED_LANES), self._counts_work)

    def submit(self, lane: int, query: Query) -> Pending:
        call, queued = ThreadCall(self._oracles.ready(lane), query), self._last_queued
        # Only an oracle that counts its work can be stopped from within a call.
        is_brief = self._counts_work and self._width == 1 and self._seconds < _BRIEF and not query.rung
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
        self._stop.request(CLOSED)
        for thread in self._end_threads():
            # An oracle that counts its work runs inside this process.
            if not kill_children(thread.native_id) and thread.is_alive() and not self._counts_work:
                Place().warn(
                    "a solve is still running, and on this system paramip cannot end a program that it has started",
                    "if your solver is a program of its own, such as cbc or glpsol, end it by hand",
                )

    def _end_threads(self) -> list[threading.Thread]:
        """Tells the threads to end, and returns those that are stuck in a call."""
        for _ in self._threads:
            self._queue.put(None)
        threads, self._threads, deadline = self._threads, [], time.monotonic() + 0.2
        for thread in threads:
            thread.join(max(0, deadline - time.monotonic()))
        return [thread for thread in threads if thread.is_alive()]

    def _serve(self) -> None:
        while call := self._queue.get():
            self._run(call)

    def _run(self, call: ThreadCall) -> None:
        began = time.perf_counter()
        outcome = call.lane.outcome(call.query)
        self._seconds += (time.perf_counter() - began - self._seconds) / 4
        call.outcome = outcome
        call.running.release()


def kill_children(thread_id: int | None) -> bool:
    """Kills the processes that a thread has started. A solver such as CBC is one, and would outlive us.

    Returns False where the system does not list them, which only Linux does.
    """
    try:
        children = Path(f"/proc/self/task/{thread_id}/children").read_text().split()
    except OSError:
        return False
    for child in children:
        with contextlib.suppress(OSError):
            os.kill(int(child), signal.SIGKILL)
    return True
