"""Gets the loop a verdict on each generator: from the pool where that will do, else from parallel oracle calls.

A generator at which the oracle pauses waits until every cheaper rung has been tried everywhere.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from paramip.algorithm import failures
from paramip.algorithm.candidate import Candidate, Image
from paramip.algorithm.goal import Goal
from paramip.algorithm.setting import OracleClient, Reply
from paramip.algorithm.vertex_queue import Paused, VertexQueue
from paramip.execution.calls import Call
from paramip.geometry.cone import Generator

Verdict = tuple[Generator, Candidate | None]  # with the solution that cuts it off, unless it is proven
_MOST_POSTPONED = 4  # generators passed over in one look for work; further ones would lie far from the warm start


class Scheduler:
    """Decides which generator the oracle is asked about next, and what each answer means for the loop."""

    def __init__(self, client: OracleClient, image: Image, goal: Goal, queue: VertexQueue) -> None:
        self._client, self._image, self._goal, self._queue = client, image, goal, queue
        self._calls, self._pool = client.calls, client.pool
        self._paused = Paused(goal)
        self._lane = 0  # of the latest verdict, whose new generators are that lane's neighbours

    def add(self, generators: Iterable[Generator]) -> None:
        self._queue.add(generators, self._lane)

    def verdicts(self) -> Iterator[Verdict]:
        """Ends once every generator is proven or cut off."""
        calls = self._calls
        while True:
            if self._client.are_calls_costly:
                calls.abandon(lambda call: bool(call.query.rung) and self._is_needless(call))
            self._ask_more()
            if not calls.in_flight:
                return
            if verdict := self._read(self._client.take()):
                yield verdict

    def _ask_more(self) -> None:
        """Submits calls until every lane is busy or no generator is waiting."""
        calls = self._calls
        postponed: list[tuple[Generator, int, int]] = []
        while len(postponed) < _MOST_POSTPONED and (lane := calls.free_lane()) is not None:
            generator, rung = self._queue.pop(lane), 0
            if generator is None and not postponed:
                generator, rung = self._paused.pop()
            if generator is None:
                if not postponed and self._client.are_calls_costly and all(map(self._is_needless, calls.in_flight)):
                    calls.abandon(lambda call: True)
                break
            if not generator.scale or not self._is_open(generator):
                continue
            # One cut often removes several neighbours, so a job that has other work leaves such a call for later.
            if calls.has_work(lane) and any(call.subject in generator.neighbours for call in calls.in_flight):
                postponed.append((generator, rung, lane))
            else:
                self._submit(generator, rung, lane)
        for generator, rung, lane in reversed(postponed):
            if rung:
                self._paused.add(generator, rung)
            else:
                self._queue.add([generator], lane)

    def _submit(self, generator: Generator, rung: int, lane: int) -> None:
        query = self._goal.query(self._image, generator)
        if self._client.are_calls_costly and self._client.speedups.sweep:
            query = query._replace(rung=rung)
        if rung:
            known = self._pool.best_known(query.weights)  # the cheaper rungs may have found a better start
            query = query._replace(
                rung=rung, start=known.found if self._goal.improves(known, generator) else query.start
            )
        self._client.submit(generator, query, lane)

    def _read(self, reply: Reply) -> Verdict | None:
        """The verdict that a reply gives, or None if it settles nothing yet."""
        (call, answer, candidate), image, goal = reply, self._image, self._goal
        generator, self._lane = call.subject, call.lane
        if not generator.alive:  # cut off while its call ran; the solution may still be needed nearby
            violated = candidate and goal.violated_by(image, candidate)
            return (violated, candidate) if violated else None
        if goal.settle(generator, call.query, answer) and not goal.is_negative(image, generator):
            return generator, None
        candidate = candidate or self._pool.best_known(generator.weights)
        should_cut = goal.improves if answer.next_rung is None else goal.is_worth_a_cut
        if should_cut(candidate, generator):
            return generator, candidate
        if error := failures.negative_optimum(self._pool.parameters, image, goal, generator, answer):
            raise error
        if answer.next_rung is None:
            raise failures.stuck(self._pool.parameters, generator.weights, answer)
        self._paused.add(generator, answer.next_rung)
        return None

    def _is_open(self, generator: Generator) -> bool:
        client, goal = self._client, self._goal
        if not goal.is_open(self._image, generator):
            return False
        if goal.guarantee.is_exact or not (client.are_calls_costly and client.speedups.envelope):
            return True
        self._pool.lift(self._image, generator)
        return goal.is_open(self._image, generator)

    def _is_needless(self, call: Call) -> bool:
        return not (call.subject.alive and self._is_open(call.subject))
