"""Light oracle calls spread over forked processes, since threads would only queue for the GIL."""

from __future__ import annotations

import contextlib
import gc
import os
import pickle
import select
import signal
import socket
import threading
import time
from collections.abc import Callable, Iterator
from typing import Any, NoReturn

import numpy as np

from paramip.base.processes import fork
from paramip.base.stopping import Monitor, Stop
from paramip.errors import SolverError
from paramip.execution.protocol import CallStatistics, Lanes, Pending
from paramip.execution.threads import HEAVY, LaneOracles, Threads
from paramip.oracles.protocol import Answer, Found, Oracle, Query
from paramip.problem.linear_model import Sparse

# In units of work.
_FORK = 15_000  # must have been done for each process before any is started, so that a small solve forks none
_PYTHON, _STEP = 100, 125  # the Python around each call: in the oracle, and in the loop
_LONG_SOLVE = 200  # calls, from which it pays to give up running threads for processes
_FEW_LANES, _MANY_LANES = 5, 8  # per job; more keep it busy past the odd long call, but crowd the CPU's cache
_MOMENT = 0.005  # seconds for which a socket is polled before sleeping on it
_HEADER = 8  # bytes before each message, which give its length


class Forks(Threads):
    """Threads while calls are heavy. For light ones, each further job is a process with a copy of the warm oracle."""

    def __init__(self, create: Callable[[Monitor], Oracle], jobs: int, stop: Stop) -> None:
        super().__init__(create, jobs, stop, counts_work=True)
        self._forks: list[Fork] = []
        self._job_of: list[int] = []

    def should_spread(self, statistics: CallStatistics) -> bool:
        return (
            self._jobs > 1 and not self._forks and (super().should_spread(statistics) or self._should_fork(statistics))
        )

    def spread(self, statistics: CallStatistics) -> Lanes:
        if not self._should_fork(statistics):
            return super().spread(statistics)
        self._oracles.keep_template()
        self._end_threads()
        self._width = 1
        try:
            for _ in range(self._jobs - 1):
                self._forks.append(Fork(self._oracles, self._stop))
        except OSError as error:
            raise SolverError(f"cannot start a process: {error.strerror}\n  fix: use --jobs 1") from None
        call = statistics.mean + _PYTHON
        lanes = _FEW_LANES if call < 4 * _PYTHON else _MANY_LANES
        # This process also runs the loop for all lanes, so it serves fewer of them, to even out the load.
        own = round(lanes * (call - _STEP * len(self._forks)) / (call + _STEP))
        self._job_of = [job for turn in range(lanes) for job in range(self._jobs) if job or turn < own]
        return Lanes(self._job_of)

    def submit(self, lane: int, query: Query) -> Pending:
        job = self._job_of[lane] if self._forks else 0
        return self._forks[job - 1].submit(lane, query) if job else super().submit(lane, query)

    def close(self) -> None:
        for child in self._forks:
            child.close()
        super().close()

    def _should_fork(self, statistics: CallStatistics) -> bool:
        if self._width > 1 and statistics.calls < _LONG_SOLVE:
            return False
        is_light = statistics.calls > 0 and statistics.mean < HEAVY / 2
        return is_light and statistics.work + _PYTHON * statistics.calls >= _FORK * (self._jobs - 1)


class Fork:
    """A copy of a warm oracle. Answers come back in the order asked, so the process itself is the pending call."""

    monitor: Monitor | None = None

    def __init__(self, oracles: LaneOracles, stop: Stop) -> None:
        self._socket, theirs = socket.socketpair()
        # The child keeps these blocked: it stops when we tell it to, or when we are gone.
        mask = signal.pthread_sigmask(signal.SIG_BLOCK, (signal.SIGINT, signal.SIGTERM, signal.SIGUSR1))
        try:
            self._child = fork()  # our other thread is idle
            if not self._child:
                self._socket.close()
                _serve(oracles, stop, theirs)
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)
            theirs.close()
        self._socket.setblocking(False)  # neither side may block on a large message while the other does too
        self._stop, self._has_told_stop, self._poll = stop, False, select.poll()
        self._outgoing, self._incoming = bytearray(), bytearray()

    def submit(self, lane: int, query: Query) -> Fork:
        self._outgoing += _framed((lane, _packed_query(query)))
        self._exchange(0)
        return self

    def wait(self, seconds: float) -> Answer | None:
        if self._stop.reason and not self._has_told_stop:
            self._has_told_stop = True
            os.kill(self._child, signal.SIGUSR1)
        incoming = self._incoming
        while not (end := _frame_end(incoming)):
            if not self._exchange(seconds):
                return None
        outcome = pickle.loads(incoming[_HEADER:end])
        del incoming[:end]
        if isinstance(outcome, BaseException):
            raise outcome
        return _unpacked_answer(outcome)

    def close(self) -> None:
        self._socket.close()
        with contextlib.suppress(OSError):
            os.kill(self._child, signal.SIGKILL)
            os.waitpid(self._child, 0)

    def _exchange(self, seconds: float) -> bool:
        """Send what the socket takes; then, given time, wait for it to move."""
        try:
            if self._outgoing:
                with contextlib.suppress(BlockingIOError):
                    del self._outgoing[: self._socket.send(self._outgoing, socket.MSG_NOSIGNAL)]
            if not seconds:
                return False
            self._poll.register(self._socket, select.POLLIN | (select.POLLOUT if self._outgoing else 0))
            events = _soon(self._poll) or self._poll.poll(1000 * seconds)
            if events and events[0][1] != select.POLLOUT:
                if not (data := self._socket.recv(2**16)):
                    raise ConnectionError
                self._incoming += data
            return bool(events)
        except ConnectionError:
            raise SolverError("a process that ran HiGHS has died, perhaps for lack of memory; try --jobs 1") from None


def _soon(poll: select.poll) -> list[tuple[int, int]]:
    """Events within a moment, without sleeping: on a busy host, waking a core takes longer than many calls."""
    deadline = time.perf_counter() + _MOMENT
    while not (events := poll.poll(0)) and time.perf_counter() < deadline:
        os.sched_yield()
    return events


def _messages(connection: socket.socket) -> Iterator[Any]:
    poll, incoming = select.poll(), bytearray()
    poll.register(connection, select.POLLIN)
    while True:
        while end := _frame_end(incoming):
            yield pickle.loads(incoming[_HEADER:end])
            del incoming[:end]
        _soon(poll)
        if not (data := connection.recv(2**16)):
            return
        incoming += data


def _frame_end(incoming: bytearray) -> int:
    """Where the first message ends, or 0 while it is not whole."""
    end = _HEADER + int.from_bytes(incoming[:_HEADER], "little")
    return end if len(incoming) >= end else 0


def _packed(found: Found | None) -> Any:
    """Built-in types only: pickling classes and arrays takes about as long as a warm LP solve."""
    return found and (found.f, found.size, found.x.indices.tobytes(), found.x.values.tobytes())


def _unpacked(packed: tuple[Any, ...] | None) -> Found | None:
    if packed is None:
        return None
    f, size, indices, values = packed
    return Found(f, size, Sparse(np.frombuffer(indices, np.int32), np.frombuffer(values)))


def _packed_query(query: Query) -> tuple[Any, ...]:
    """Without `warm`, here and in an answer: a light call starts from its lane's last basis."""
    weights, threshold, start, rel_gap, abs_gap, quick, rung, _, *rest = query
    return weights, threshold, _packed(start), rel_gap, abs_gap, quick, rung, None, *rest


def _unpacked_query(packed: tuple[Any, ...]) -> Query:
    weights, threshold, start, *rest = packed
    return Query(weights, threshold, _unpacked(start), *rest)


def _packed_answer(answer: Answer) -> tuple[Any, ...]:
    bound, found, direction, unbounded, complete, work, next_rung, _, *rest = answer
    return bound, _packed(found), _packed(direction), unbounded, complete, work, next_rung, None, *rest


def _unpacked_answer(packed: tuple[Any, ...]) -> Answer:
    bound, found, direction, *rest = packed
    return Answer(bound, _unpacked(found), _unpacked(direction), *rest)


def _framed(message: object) -> bytes:
    data = pickle.dumps(message, pickle.HIGHEST_PROTOCOL)
    return len(data).to_bytes(_HEADER, "little") + data


def _serve(oracles: LaneOracles, stop: Stop, connection: socket.socket) -> NoReturn:
    """The life of the child: one thread answers queries, and this one waits for a stop or the parent's death."""

    def answer_queries() -> None:
        try:
            for lane, query in _messages(connection):
                outcome: object = oracles.ready(lane).outcome(_unpacked_query(query))
                if isinstance(outcome, Answer):
                    outcome = _packed_answer(outcome)
                connection.sendall(_framed(outcome))
        finally:
            os._exit(0)

    try:
        gc.freeze()  # the parent's objects are not ours to collect, and visiting them would copy their pages
        parent = os.getppid()
        # HiGHS keeps a pool of helpers for each thread. A fork has lost the old thread's, and a new one gets its own.
        threading.Thread(target=answer_queries).start()
        while os.getppid() == parent:
            if signal.sigtimedwait((signal.SIGUSR1,), 0.5):
                stop.request("parent")
    finally:
        os._exit(0)
