"""Makes the oracles of a linear model, each of which tries again with safer settings if its solver fails."""

from __future__ import annotations

import contextlib
import copy
import math
import threading
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from paramip import tolerances
from paramip.base.stopping import Monitor, Stopped
from paramip.errors import InfeasibleError, SolverError
from paramip.oracles import speedups
from paramip.oracles.engine import Engine
from paramip.oracles.exact_lp import exact_answer
from paramip.oracles.highs.engine import HighsEngine
from paramip.oracles.highs.highs_api import SAFER
from paramip.oracles.ladder.oracle import LadderOracle
from paramip.oracles.linear_objectives import SAFE_COST_SIZE
from paramip.oracles.presolve.presolved import PresolvedModel
from paramip.oracles.presolve.scaling import SAFE_SIZE
from paramip.oracles.protocol import Answer, Query
from paramip.oracles.speedups import Speedups
from paramip.problem.linear_model import FeasibleSet, LinearModel

# Presolve can wrongly find a model infeasible, so that gets a second opinion too. It must be a short one: without
# presolve, the search on 2x - 2y = 1 never ends.
_SECOND_OPINION_NODES = 200
_PRESOLVING = threading.Lock()


class OracleFactory:
    """Call it to get an oracle. It can be pickled, and presolves the model once in each process."""

    def __init__(
        self,
        model: LinearModel,
        sign: int,
        options: Mapping[str, Any],
        engine: Callable[[Mapping[str, Any], FeasibleSet, Speedups, Monitor], Engine] = HighsEngine,
    ) -> None:
        self._model, self._sign, self._options, self._engine = model, sign, dict(options), engine
        self._speedups, self.is_lp = speedups.ACTIVE, not model.feasible.integer.any()
        self._presolved: PresolvedModel | None = None

    def __call__(self, monitor: Monitor) -> RetryingOracle:
        return RetryingOracle(self, monitor)

    def for_fresh_oracles(self) -> OracleFactory:
        """For a cluster, where each call gets a new oracle: a basis survives that, but a working set would not."""
        clone = copy.copy(self)
        clone._speedups = replace(self._speedups, working_set=False)
        return clone

    def fast(self, monitor: Monitor) -> LadderOracle:
        with _PRESOLVING:
            self._presolved = self._presolved or PresolvedModel(self._model, self._sign, self._speedups)
        return LadderOracle(self._presolved, partial(self._engine, self._options), self._speedups, monitor)

    def safe(self, monitor: Monitor, is_short: bool) -> LadderOracle | None:
        """An oracle with no speed-up and no presolve of HiGHS's, or None for another engine."""
        if self._engine is not HighsEngine:
            return None
        options = self._options | SAFER | ({"mip_max_nodes": _SECOND_OPINION_NODES} if is_short else {})
        model = PresolvedModel(self._model, self._sign, speedups.NONE, SAFE_SIZE)
        return LadderOracle(model, partial(HighsEngine, options), speedups.NONE, monitor, SAFE_COST_SIZE)

    def exact(self, query: Query) -> Answer | None:
        """None for another engine, and with options of the user's, which may be the very limit that was hit."""
        is_ours = self._engine is HighsEngine and not self._options
        return exact_answer(self._model, self._sign, query) if is_ours else None


class RetryingOracle:
    """A ladder oracle that, after a failure or a verdict of infeasibility, asks again with every speed-up off."""

    def __init__(self, factory: OracleFactory, monitor: Monitor) -> None:
        self._factory, self._monitor = factory, monitor
        self._oracle: LadderOracle | None = None

    def ask(self, query: Query) -> Answer:
        try:
            return self._ask(query)
        except Stopped:
            return Answer(complete=False)

    def clone(self, monitor: Monitor) -> RetryingOracle:
        clone = copy.copy(self)
        clone._monitor, clone._oracle = monitor, self._oracle and self._oracle.clone(monitor)
        return clone

    def _ask(self, query: Query) -> Answer:
        try:
            self._oracle = self._oracle or self._factory.fast(self._monitor)
            return self._settled(query, self._oracle.ask(query))
        except (SolverError, InfeasibleError) as error:
            failure: Exception = error
        self._oracle = None
        may_be_infeasible = isinstance(failure, InfeasibleError) and query.start is None
        try:
            if safe := self._factory.safe(self._monitor, is_short=may_be_infeasible):
                return safe.ask(query._replace(rung=None, warm=None))._replace(warm=None)
        except (SolverError, InfeasibleError) as error:
            failure = error
        if may_be_infeasible or (isinstance(failure, InfeasibleError) and query.start is None):
            raise InfeasibleError from None
        if answer := self._factory.exact(query):
            return answer
        raise SolverError(str(failure)) from None

    def _settled(self, query: Query, answer: Answer) -> Answer:
        """Mending a solution can cost more than its bound allows. The safe oracle then gets a try, and then cddlib."""
        for again in (self._short_and_safe, self._factory.exact):
            if (excess := _excess(query, answer, self._factory.is_lp)) <= 0:
                break
            with contextlib.suppress(SolverError, InfeasibleError):
                other = again(query._replace(rung=None, warm=None))
                if other is None or not other.complete or other.unbounded:
                    continue
                if _excess(query, other, self._factory.is_lp) < excess:
                    answer = other._replace(warm=answer.warm)
        return answer

    def _short_and_safe(self, query: Query) -> Answer | None:
        safe = self._factory.safe(self._monitor, is_short=True)
        return safe.ask(query) if safe else None


def _excess(query: Query, answer: Answer, is_lp: bool) -> float:
    """By how much a final answer's bound falls short, where it has no better solution than the start either."""
    start, weights = query.start, query.weights
    if start is None or answer.bound >= query.threshold:
        return 0
    if query.quick or answer.next_rung is not None or answer.unbounded or not answer.complete:
        return 0
    value, best = start.value(weights), answer.found or start
    noise = tolerances.SOLVER_ORACLE * min(start.magnitude(weights), best.magnitude(weights))
    rounding = tolerances.BOUND_ROUNDING * abs(value)
    # A solved LP whose bound misses the threshold must have a solution that misses it too.
    needed = query.threshold if is_lp and not (query.rel_gap or query.abs_gap) else math.inf
    if best.value(weights) < min(value - 2 * noise, needed) - rounding:
        return 0
    return value - answer.bound - noise - rounding - max(query.rel_gap * abs(value), query.abs_gap)
