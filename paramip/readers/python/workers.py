"""Runs further builds of a model side by side, in processes that are forked before the user's code has run.

A later fork would inherit what that code has started, such as a solver's threads, and could hang on their locks.
"""

from __future__ import annotations

import contextlib
import sys
from collections.abc import Callable, Sequence
from multiprocessing.connection import wait
from typing import Generic, TypeVar

from paramip.base.processes import LOADING_LOG, Child, can_fork
from paramip.errors import InputError

Job = TypeVar("Job")
Reading = TypeVar("Reading")
_START_SECONDS = 0.05  # for a worker's scratch copy, and for the memory that a fork copies as it runs


class Workers(Generic[Job, Reading]):
    """Calls `build` on each job, in this process and `count` others. Where forking is not safe, there are none."""

    def __init__(self, build: Callable[[Job], Reading], count: int) -> None:
        self._build = build
        self._children: list[Child] = []
        with contextlib.suppress(OSError):
            while len(self._children) < count and can_fork():
                self._children.append(Child(self._serve, may_fork=True, is_silent=True))

    def run(self, jobs: Sequence[Job]) -> list[Reading | InputError]:
        """This process takes its share too."""
        outcomes: dict[int, Reading | InputError] = {}
        waiting, idle, running = list(enumerate(jobs)), list(self._children), dict[Child, int]()
        while len(outcomes) < len(jobs):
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
                outcomes[running.pop(child)] = child.receive()
                idle.append(child)
        return [outcomes[at] for at in range(len(jobs))]

    def keep_if_worthwhile(self, import_seconds: float, job_seconds: float) -> None:
        """Each worker must first import what this process has imported already."""
        if len(self._children) * (import_seconds + _START_SECONDS) > job_seconds:
            self.close()

    def close(self) -> None:
        while self._children:
            self._children.pop().close()

    def _serve(self, job: Job) -> Reading | InputError:
        if "numpy.random" in sys.modules:  # as Python does for `random`, so that unseeded draws differ between forks
            sys.modules["numpy.random"].seed()
        return self._outcome(job)

    def _outcome(self, job: Job) -> Reading | InputError:
        try:
            return self._build(job)
        except InputError as error:
            return error
