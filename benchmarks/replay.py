"""How many workers one solve can keep busy: record its calls as a cluster would get them, and replay the record."""

from __future__ import annotations

import heapq
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from unittest import mock

from paramip.base.stopping import Stop
from paramip.execution.protocol import RemoteLanes
from paramip.oracles.protocol import Answer, Oracle, Query
from paramip.questions import run
from paramip.readers.model_file.reading import read_problem


@dataclass
class _Done:
    answer: Answer
    recorder: _Recorder

    def wait(self, seconds: float) -> Answer:
        self.recorder.taken += 1
        return self.answer


class _Recorder(RemoteLanes):
    """An executor with a cluster's lanes and fresh oracles, which runs each call at once and times it."""

    def __init__(self, create: Callable[[Stop], Oracle], jobs: int) -> None:
        super().__init__(jobs)
        self._create = create
        self.calls: list[tuple[int, float]] = []  # how many answers the loop had taken by then, and the seconds
        self.taken = 0

    def submit(self, lane: int, query: Query) -> _Done:
        began = time.perf_counter()
        answer = self._create(Stop()).ask(query)
        self.calls.append((self.taken, time.perf_counter() - began))
        return _Done(answer, self)

    def close(self) -> None:
        pass


def recorded(model: Path, eps: float, workers: int) -> list[tuple[int, float]]:
    problem = read_problem(model)
    options = replace(problem.options, eps=eps)
    recorder = _Recorder(run.choose_oracle(problem, options).create, workers)
    with mock.patch.object(run, "choose_executor", return_value=recorder):
        run.Run(problem, options).solve()
    return recorder.calls


def speed_up(calls: list[tuple[int, float]], workers: int, calls_alone: int) -> float:
    """Each call starts once the answers before it are in and a worker is free. Calls beyond one worker's are waste."""
    free, answered = [0.0] * workers, [0.0]
    for after, seconds in calls:
        end = max(heapq.heappop(free), answered[after]) + seconds
        heapq.heappush(free, end)
        answered.append(max(answered[-1], end))
    return sum(seconds for _, seconds in calls) / answered[-1] * min(1, calls_alone / len(calls))
