"""The oracle for linear models: it solves the LP, and for a MIP climbs the ladder from there."""

from __future__ import annotations

import copy
import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from paramip.base.stopping import Monitor, Stopped
from paramip.errors import InfeasibleError
from paramip.oracles.engine import Engine, SearchTask
from paramip.oracles.integrality_repair import RepairingSearch
from paramip.oracles.ladder.attempt import Attempt
from paramip.oracles.ladder.rung_statistics import RungStatistics
from paramip.oracles.ladder.rungs import climb
from paramip.oracles.linear_objectives import COST_SIZE
from paramip.oracles.lp_method import LARGE_LP
from paramip.oracles.presolve.presolved import PresolvedModel
from paramip.oracles.protocol import Answer, Found, Query, WarmStart
from paramip.oracles.recession import ray_or_bounded_costs
from paramip.oracles.speedups import Speedups
from paramip.problem.linear_model import FeasibleSet, Floats, Sparse

EngineFactory = Callable[[FeasibleSet, Speedups, Monitor], Engine]
_UNKNOWN_STEP = 0.5  # the distance assumed from the last weights where none is given: a middling one
_RESCALE = 16  # a query is solved again if its answer calls for costs this many times larger


class _Statistics(NamedTuple):
    """What a warm start passes on to other oracles, so that each need not learn it at its own cost."""

    engine: Any
    rungs: RungStatistics

    def merged(self, older: _Statistics) -> _Statistics:
        return self._replace(rungs=self.rungs.merged(older.rungs))


class LadderOracle:
    """Answers queries on one presolved model with one engine, whose LP keeps its basis from call to call."""

    def __init__(
        self,
        model: PresolvedModel,
        engine: EngineFactory,
        speedups: Speedups,
        monitor: Monitor,
        cost_size: float = COST_SIZE,
    ) -> None:
        """`cost_size` is the size to which ordinary costs are scaled."""
        self._model, self._speedups, self._monitor, self._cost_size = model, speedups, monitor, cost_size
        self._engine = engine(model.feasible, speedups, monitor)
        self._rung_statistics = RungStatistics(model.feasible)
        self._is_mip = model.feasible.has_free_integers
        self._is_feasible, self._is_new = False, True

    def ask(self, query: Query) -> Answer:
        weights, objectives = query.weights, self._model.objectives
        if query.warm is not None and query.warm.shape != self._model.feasible.matrix.shape:
            query = query._replace(warm=query.warm._replace(basis=None))  # it is that of a related model
        if self._is_new and query.warm is not None:
            self._engine.load_statistics(query.warm.statistics.engine)
        if self._is_mip and query.warm is not None:
            self._rung_statistics = self._rung_statistics.merged(query.warm.statistics.rungs)
        scale = objectives.scale(weights, query.start.magnitude(weights) if query.start else 0, self._cost_size)
        while True:
            answer = self._ask(query, scale)
            # Absolute tolerances may have decided so small a value, so it is solved again with larger costs.
            is_tiny = abs(answer.bound - objectives.offset(weights)) * scale < 1
            if not (is_tiny and answer.complete):
                return answer
            magnitude = (answer.found or objectives.found(self._engine.relaxed_x())).magnitude(weights)
            if magnitude < query.negligible:  # a residue of rounding, which would blow the costs up for nothing
                return answer
            if (larger := objectives.scale(weights, magnitude, self._cost_size)) <= _RESCALE * scale:
                return answer
            scale, query = larger, query._replace(warm=None)

    def clone(self, monitor: Monitor) -> LadderOracle:
        clone = copy.copy(self)
        clone._monitor, clone._engine = monitor, self._engine.clone(monitor)
        clone._rung_statistics = self._rung_statistics.copy()
        return clone

    def _ask(self, query: Query, scale: float) -> Answer:
        model, engine, weights = self._model, self._engine, query.weights
        costs, offset = model.objectives.costs(weights, scale), model.objectives.offset(weights)
        self._monitor.doing = "solving an LP"
        if not self._is_mip and (answer := self._approximate(query, costs, scale)):
            return answer
        value = engine.relax(costs, *_basis_and_step(query))
        if value == -math.inf:
            if query.start is None and not self._is_feasible:
                self._check_feasible()
            outcome = ray_or_bounded_costs(
                model.feasible, model.objectives, weights, scale, self._is_bounded, engine.solve_lp
            )
            if isinstance(outcome, Found):
                return Answer(
                    direction=model.from_solver(outcome.x, engine.solve_lp, is_direction=True), unbounded=True, work=0
                )
            costs, value = outcome, engine.relax(outcome)
        threshold, basis = (query.threshold - offset) * scale, engine.basis()
        is_proven = value >= threshold and (self._speedups.relaxation or not self._is_mip or query.quick)
        keeps_warm = basis is not None or self._is_new or (self._is_mip and not is_proven and query.warm is not None)
        bound, x, complete, next_rung = value, None, True, None
        if keeps_warm or not is_proven:
            relaxed = engine.relaxed_x()
        if not is_proven and self._is_mip:
            attempt = self._attempt(query, costs, scale, value, relaxed)
            next_rung = climb(attempt, self._rung_statistics, query.rung or 0, query.quick)
            bound, complete = attempt.bound, attempt.is_complete
            x = Sparse.of(attempt.x) if attempt.x is not None and attempt.is_improved else None
        elif not is_proven:
            bound, x = float(costs[relaxed.indices] @ relaxed.values), relaxed
        warm = None
        if keeps_warm:
            point, statistics = (
                model.objectives.found(relaxed),
                _Statistics(engine.statistics, self._rung_statistics.copy()),
            )
            shape = model.feasible.matrix.shape
            warm = WarmStart(weights, f=point.f, size=point.size, basis=basis, statistics=statistics, shape=shape)
        self._is_new = False
        found = None if x is None else model.from_solver(x, engine.solve_lp)
        return Answer(
            bound / scale + offset, found, complete=complete, work=self._monitor.work, next_rung=next_rung, warm=warm
        )

    def _approximate(self, query: Query, costs: Floats, scale: float) -> Answer | None:
        """An answer that uses the query's gaps, if the engine has a cheaper way to one than solving the LP."""
        model, offset = self._model, self._model.objectives.offset(query.weights)
        if not (query.rel_gap or query.abs_gap) or model.feasible.size < LARGE_LP:
            return None
        task = SearchTask(
            model.feasible,
            costs,
            offset=offset * scale,
            start=model.to_solver(query.start) if query.start else None,
            rel_gap=query.rel_gap,
            abs_gap=query.abs_gap * scale,
            bound_stop=(query.threshold - offset) * scale,
        )
        _, step = _basis_and_step(query)
        outcome = self._engine.approximate(task, step)
        if outcome is None:
            return None
        x = None if outcome.x is None else model.feasible.denoised(Sparse.of(outcome.x))
        found = None if x is None else model.from_solver(x, self._engine.solve_lp)
        return Answer(outcome.bound / scale + offset, found, work=self._monitor.work, is_from_scratch=True)

    def _attempt(self, query: Query, costs: Floats, scale: float, value: float, relaxed: Sparse) -> Attempt:
        model, offset = self._model, self._model.objectives.offset(query.weights)
        return Attempt(
            engine=self._engine,
            feasible=model.feasible,
            speedups=self._speedups,
            monitor=self._monitor,
            costs=costs,
            offset=offset * scale,
            threshold=(query.threshold - offset) * scale,
            rel_gap=query.rel_gap,
            abs_gap=query.abs_gap * scale,
            lp_value=value,
            relaxed=relaxed.dense(len(costs)),
            x=model.to_solver(query.start) if query.start else None,
            may_pause=query.rung is not None,
        )

    def _check_feasible(self) -> None:
        """Raises if the model has no solution, which an unbounded relaxation leaves open."""
        zero = np.zeros(len(self._model.feasible.lower))
        if self._is_mip:
            search = RepairingSearch(self._engine.search, self._engine.solve_lp)
            outcome = search.solve(SearchTask(self._model.feasible, zero))
            if not outcome.complete:
                raise Stopped
            if outcome.x is None:
                raise InfeasibleError
        elif not self._is_bounded(zero):
            raise InfeasibleError
        self._is_feasible = True

    def _is_bounded(self, costs: Floats) -> bool:
        return self._engine.relax(costs) > -math.inf


def _basis_and_step(query: Query) -> tuple[Any, float]:
    """Without a stored basis, the engine goes on from its own last one."""
    if query.warm is None or query.warm.basis is None:
        return None, _UNKNOWN_STEP
    return query.warm.basis, query.warm.step
