"""Runs further builds of a model side by side, in processes that are forked before the user's code has run.

A later fork would inherit what that code has started, such as a solver's threads, and could hang on their locks.
"""

from __future__ import annotations

import contextlib
import time
from collections.abc import Callable, Sequence
from multiprocessing.connection import wait
from typing import Generic, TypeVar

import numpy as np

from paramip.base.processes import LOADING_LOG, Child, can_fork
from paramip.errors import InputError

Job = TypeVar("Job")
Reading = TypeVar("Reading")


class Workers(Generic[Job, Reading]):
    """Calls `build` on each job, in this process and `count` others. Where forking is not safe, there are none."""

    def __init__(self, build: Callable[[Job], Reading], count: int) -> None:
        self._build = build
        self._children: list[Child] = []
        with contextlib.suppress(OSError):
            while len(self._children) < count and can_fork():
                self._children.append(Child(self._serve, may_fork=True, is_silent=True))

    def run(self, jobs: Sequence[Job], start_seconds: float = 0) -> list[Reading | InputError]:
        """This process takes the first job, and all the others too if that is quicker than waiting for the workers.

        `start_seconds` is how long a worker's first job will take, which is longer where it has much to import.
        """
        outcomes: dict[int, Reading | InputError] = {}
        waiting, idle, running = list(enumerate(jobs)), list(self._children), dict[Child, int]()
        began = time.monotonic()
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
            if is_own_turn and len(outcomes) == 1 and (time.monotonic() - began) * len(jobs) < start_seconds:
                self.close()
                waiting += [(at, jobs[at]) for at in running.values()]
                idle, running = [], {}
            ready = wait([child.pipe for child in running], 0 if is_own_turn else None) if running else []
            for child in [child for child in running if child.pipe in ready]:
                outcomes[running.pop(child)] = child.receive()
                idle.append(child)
        return [outcomes[at] for at in range(len(jobs))]

    def close(self) -> None:
        while self._children:
            self._children.pop().close()

    def _serve(self, job: Job) -> Reading | InputError:
        np.random.seed()  # as Python does for `random` in a fork, so that unseeded draws differ from build to build
        return self._outcome(job)

    def _outcome(self, job: Job) -> Reading | InputError:
        try:
            return self._build(job)
        except InputError as error:
            return error
