"""Makes ladder oracles for one model, each with a second try on the safest path for when its solver fails."""

from __future__ import annotations

import copy
import threading
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from paramip.base.stopping import Meter, Stopped
from paramip.errors import InfeasibleError, SolverError
from paramip.oracles import levers
from paramip.oracles.engine import Engine
from paramip.oracles.highs.engine import HighsEngine
from paramip.oracles.highs.highs_api import SAFER
from paramip.oracles.ladder.oracle import LadderOracle
from paramip.oracles.levers import Levers
from paramip.oracles.protocol import Answer, Query
from paramip.oracles.rewriting.rewritten import Rewritten
from paramip.problem.linear_model import FeasibleSet, LinearModel

_SAFE_AIM = 1e2  # smaller costs than usual, in case their size was the trouble
# Presolve can wrongly find a model infeasible, so that gets a second opinion too. It must be a short one: without
# presolve, the search on 2x - 2y = 1 never ends.
_SECOND_OPINION_NODES = 200
_REWRITING = threading.Lock()


class Recipe:
    """Can be pickled. The model is rewritten once in each process."""

    def __init__(
        self,
        model: LinearModel,
        sign: int,
        options: Mapping[str, Any],
        engine: Callable[[Mapping[str, Any], FeasibleSet, Levers, Meter], Engine] = HighsEngine,
    ) -> None:
        self._model, self._sign, self._options, self._engine = model, sign, dict(options), engine
        self._levers = levers.ACTIVE
        self._rewritten: Rewritten | None = None

    def __call__(self, meter: Meter) -> GuardedOracle:
        return GuardedOracle(self, meter)

    def for_fresh_oracles(self) -> Recipe:
        """Where each call gets a new oracle, a basis must hold all of its warm start: a working set would be lost."""
        twin = copy.copy(self)
        twin._levers = replace(self._levers, working_set=False)
        return twin

    def fast(self, meter: Meter) -> LadderOracle:
        with _REWRITING:
            self._rewritten = self._rewritten or Rewritten(self._model, self._sign, self._levers)
        return LadderOracle(self._rewritten, partial(self._engine, self._options), self._levers, meter)

    def safe(self, meter: Meter, is_short: bool) -> LadderOracle | None:
        """None where the engine has no safer way."""
        if self._engine is not HighsEngine:
            return None
        options = self._options | SAFER | ({"mip_max_nodes": _SECOND_OPINION_NODES} if is_short else {})
        model = Rewritten(self._model, self._sign, levers.NONE)
        return LadderOracle(model, partial(HighsEngine, options), levers.NONE, meter, _SAFE_AIM)


class GuardedOracle:
    def __init__(self, recipe: Recipe, meter: Meter) -> None:
        self._recipe, self._meter = recipe, meter
        self._oracle: LadderOracle | None = None

    def ask(self, query: Query) -> Answer:
        try:
            return self._ask(query)
        except Stopped:
            return Answer(complete=False)

    def twin(self, meter: Meter) -> GuardedOracle:
        twin = copy.copy(self)
        twin._meter, twin._oracle = meter, self._oracle and self._oracle.twin(meter)
        return twin

    def _ask(self, query: Query) -> Answer:
        try:
            self._oracle = self._oracle or self._recipe.fast(self._meter)
            return self._oracle.ask(query)
        except (SolverError, InfeasibleError) as error:
            failure: Exception = error
        self._oracle = None
        is_plausible = isinstance(failure, InfeasibleError) and query.start is None
        try:
            if safe := self._recipe.safe(self._meter, is_short=is_plausible):
                return safe.ask(query._replace(rung=None, warm=None))._replace(warm=None)
        except (SolverError, InfeasibleError) as error:
            failure = error
        if is_plausible or (isinstance(failure, InfeasibleError) and query.start is None):
            raise InfeasibleError from None
        raise SolverError(str(failure)) from None
