"""What stays the same throughout a solve: the problem, the options, and the client that asks the oracle."""

from __future__ import annotations

import contextlib
import logging
import warnings
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from paramip.algorithm.candidate import Candidate
from paramip.algorithm.failures import where
from paramip.algorithm.pool import Pool
from paramip.base.numerals import short
from paramip.base.stopping import PartStop
from paramip.errors import ParamipWarning, Place
from paramip.execution.calls import Call, Calls
from paramip.execution.choice import choose_executor
from paramip.oracles import speedups
from paramip.oracles.choice import choose_oracle
from paramip.oracles.protocol import Answer, OracleSpec, Query
from paramip.problem.guarantee import Sense, sign_of
from paramip.problem.linear_model import LinearModel
from paramip.problem.options import Options
from paramip.problem.parametric import ParametricProblem
from paramip.results.data import ResultData

_LOG = logging.getLogger("paramip")
_COSTLY = 1500  # the mean work of a call from which it pays to look in the pool for a bound or a basis first


class Reply(NamedTuple):
    """A finished call, its answer, and the answer's solution in exact numbers if it has one."""

    call: Call
    answer: Answer
    candidate: Candidate | None


class OracleClient:
    """Sends queries to the oracle, and stores each answer's solution and bound in the pool.

    The only way in which an algorithm reaches the oracle, so that no answer is lost to the pool.
    """

    def __init__(self, pool: Pool, calls: Calls, subject: str = "") -> None:
        """`subject` is added to each line of the log, to tell calls on an auxiliary model from the main ones."""
        self._subject = subject
        self.pool, self.calls, self.speedups = pool, calls, speedups.ACTIVE
        pool.check_stop = calls.check_stop
        self.are_calls_costly = calls.statistics.mean >= _COSTLY

    def submit(self, subject: Any, query: Query, lane: int) -> None:
        """Starts a call on a free lane. `subject` comes back with the reply, and is usually a generator."""
        self.calls.check_stop()
        if self.are_calls_costly and self.speedups.nearest_basis:
            query = query._replace(warm=self.pool.nearest_start(query.weights))
        self.calls.submit(subject, query, lane)

    def take(self) -> Reply:
        """Waits for the next call to finish."""
        call, answer = self.calls.take()
        self.are_calls_costly = self.calls.statistics.mean >= _COSTLY
        if _LOG.isEnabledFor(logging.DEBUG):
            self._log(call.query, answer)
        return Reply(call, answer, self.pool.note(call.query, answer))

    def ask(self, query: Query) -> Reply:
        """One call, with nothing else in flight."""
        self.submit(None, query, 0)
        return self.take()

    def ask_each(self, queries: Iterable[tuple[Any, Query]]) -> Iterator[Reply]:
        """Calls that do not depend on each other, side by side. Each query comes with its subject."""
        waiting = iter(queries)
        while True:
            while (lane := self.calls.free_lane()) is not None and (item := next(waiting, None)):
                self.submit(*item, lane)
            if not self.calls.in_flight:
                return
            yield self.take()

    def _log(self, query: Query, answer: Answer) -> None:
        unit = self.pool.sign / (query.weights[-1] or 1)
        value = "none" if answer.found is None else short(unit * answer.found.value(query.weights), 10)
        place = f" at {where(self.pool.parameters, query.weights)}" if len(query.weights) > 1 else ""
        if self._subject:
            place += f" ({self._subject})"
        _LOG.debug(
            "call %d%s: bound %s, solution %s",
            self.calls.statistics.calls,
            place,
            short(unit * answer.bound, 10),
            value,
        )


class Earlier(NamedTuple):
    """The result that --resume names. It belongs to the problem that is being solved."""

    result: ResultData
    place: Place

    def require_feasible(self, violation: str | None) -> None:
        if violation:
            raise self.place.error(f"a stored solution is not feasible: {violation}", "solve without --resume")


@dataclass(frozen=True)
class Setting:
    """The problem that the oracle is asked about, and the means to ask it."""

    problem: ParametricProblem
    options: Options
    oracle: OracleSpec
    client: OracleClient
    earlier: Earlier | None = None

    @property
    def most_solutions(self) -> int | None:
        return min(filter(None, (self.options.max_solutions, self.options.best_of)), default=None)

    @contextlib.contextmanager
    def aside(self, model: LinearModel, sense: Sense, subject: str, may_travel: bool = False) -> Iterator[OracleClient]:
        """A client for an auxiliary model, with the same solver, limits and live display.

        It runs on this machine, unless it `may_travel` to the user's cluster.
        """
        options = self.options if may_travel else replace(self.options, scheduler=None)
        with warnings.catch_warnings(action="ignore", category=ParamipWarning):  # they have been given once
            oracle = choose_oracle(problem := replace(self.problem, model=model, sense=sense), options)
        with self.beside(problem, options, oracle, subject) as setting:
            yield setting.client

    @contextlib.contextmanager
    def beside(
        self, problem: ParametricProblem, options: Options, oracle: OracleSpec, subject: str
    ) -> Iterator[Setting]:
        """The setting for a whole auxiliary solve, whose effort counts as this one's."""
        own = self.client.calls
        stop = PartStop(own.stop)
        with contextlib.closing(choose_executor(oracle, options, stop)) as executor:
            calls = Calls(executor, stop, oracle.first_work)
            calls.heartbeat = own.heartbeat
            try:
                pool = Pool(problem.parameters, sign_of(problem.sense), oracle)
                yield Setting(problem, options, oracle, OracleClient(pool, calls, subject))
            finally:
                own.calls_aside += calls.statistics.calls + calls.calls_aside
                own.seconds += calls.seconds
                own.jobs = max(own.jobs, calls.jobs)
