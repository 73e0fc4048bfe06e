"""Runs further builds of a model side by side, in processes that are forked before the user's code has run.

A later fork would inherit what that code has started, such as a solver's threads, and could hang on their locks.

One of them, the scout, uses the time of the script's own run. It does the script's imports, and once the script has
reached its solver, it starts on the builds that are likely to be asked for. They count only if just those are.
"""

from __future__ import annotations

import contextlib
import mmap
import sys
import time
from collections.abc import Callable, Sequence
from multiprocessing.connection import wait
from typing import Any, Generic, TypeVar

from paramip.base.processes import LOADING_LOG, Child, can_fork, close_all
from paramip.errors import InputError

Job = TypeVar("Job")
Reading = TypeVar("Reading")
_START_SECONDS = 0.05  # for a worker's scratch copy, and for the memory that a fork copies as it runs
_BEGUN, _ENOUGH = 0, 1  # bytes that the scout shares: how many jobs it has begun, and whether to begin no more
_MOST_AHEAD = 255


class Workers(Generic[Job, Reading]):
    """Calls `build` on each job, in this process and `count` others. Where forking is not safe, there are none."""

    def __init__(self, build: Callable[[Job], Reading], count: int, prepare: Callable[[], None]) -> None:
        self._build, self._prepare = build, prepare
        self._children: list[Child] = []
        self._shared, self._ahead = mmap.mmap(-1, 2), list[Job]()
        self._prepared_seconds = 0.0
        with contextlib.suppress(OSError):
            while len(self._children) < count and can_fork():
                self._children.append(Child(self._serve, may_fork=True, is_silent=True))
        self._scout = self._children.pop() if self._children else None
        if self._scout:
            self._scout.send(None)

    def begin(self, jobs: Sequence[Job], import_seconds: float, job_seconds: float) -> None:
        """Has the scout start on these jobs, unless it still has too much to import."""
        if not self._ahead and self._still_to_import(import_seconds) < job_seconds + _START_SECONDS and self._scout:
            self._ahead = list(jobs)
            self._scout.send(self._ahead[:_MOST_AHEAD])

    def keep_if_worthwhile(self, import_seconds: float, job_seconds: float) -> None:
        """Each worker must first import what this process has imported already."""
        if len(self._children) * (import_seconds + _START_SECONDS) > job_seconds:
            close_all(self._children)
        if not self._ahead and self._still_to_import(import_seconds) + _START_SECONDS > job_seconds:
            self._close_scout()

    def run(self, jobs: Sequence[Job]) -> list[Reading | InputError]:
        """This process takes its share too."""
        outcomes: dict[int, Reading | InputError] = {}
        running, begun = self._take_over(jobs)
        waiting = list(enumerate(jobs))[begun:]
        idle = [child for child in (*self._children, self._scout) if child and child not in running]
        while waiting or running:
            LOADING_LOG.debug("building the model with other numbers: %d of %d done", len(outcomes), len(jobs))
            while len(waiting) > 1 and idle:
                at, job = waiting.pop()
                idle[-1].send(job)
                running[idle.pop()] = at
            is_own_turn = bool(waiting)
            if is_own_turn:
                at, job = waiting.pop(0)
                outcomes[at] = self._outcome(job)
            ready = wait([child.pipe for child in running], 0 if is_own_turn else None) if running else []
            for child in [child for child in running if child.pipe in ready]:
                place, answer = running.pop(child), child.receive()
                if place is None:  # what has failed beside the own run gets another try
                    outcomes |= enumerate(answer[:begun])
                    waiting += list(enumerate(jobs))[len(answer) : begun]
                else:
                    outcomes[place] = answer
                idle.append(child)
        return [outcomes[at] for at in range(len(jobs))]

    def close(self) -> None:
        self._close_scout()
        close_all(self._children)

    def _take_over(self, jobs: Sequence[Job]) -> tuple[dict[Child, int | None], int]:
        """The scout if it is at work on these very jobs, and how many of them it has begun."""
        ahead, self._ahead = self._ahead, []
        if ahead and ahead == list(jobs) and self._scout:
            self._shared[_ENOUGH] = 1
            return {self._scout: None}, self._shared[_BEGUN]
        if ahead:  # its copy of the user's folder was made for another run
            self._close_scout()
        return {}, 0

    def _still_to_import(self, import_seconds: float) -> float:
        try:
            if self._scout and self._scout.is_busy:
                self._prepared_seconds = self._scout.receive()
        except InputError:  # the own run will show what is wrong
            self._close_scout()
        return import_seconds - self._prepared_seconds

    def _close_scout(self) -> None:
        if self._scout:
            self._scout.close()
        self._scout = None

    def _serve(self, request: Any) -> Any:
        """In a child: None asks it to prepare, and a list to work ahead."""
        if request is None:
            began = time.monotonic()
            self._prepare()
            return time.monotonic() - began
        if "numpy.random" in sys.modules:  # as Python does for `random`, so that unseeded draws differ between forks
            sys.modules["numpy.random"].seed()
        if not isinstance(request, list):
            return self._outcome(request)
        readings: list[Reading] = []
        with contextlib.suppress(InputError):
            while len(readings) < len(request) and not self._shared[_ENOUGH]:
                self._shared[_BEGUN] += 1
                readings.append(self._build(request[len(readings)]))
        return readings

    def _outcome(self, job: Job) -> Reading | InputError:
        try:
            return self._build(job)
        except InputError as error:
            return error
