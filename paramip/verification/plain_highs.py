"""HiGHS with none of the speed-ups: a new solver and the whole model for every query.

Bad units can mislead HiGHS on a MIP, and it would then repeat the error of the solve that is being checked. So such a
model is solved in two sets of units, neither of them the solve's, and a better solution from either refutes a claim.
"""

from __future__ import annotations

import contextlib
import math
from collections.abc import Mapping
from functools import cached_property, partial
from typing import Any

import numpy as np

from paramip.base.stopping import Monitor, Stop
from paramip.errors import SolverError
from paramip.oracles.engine import SearchTask
from paramip.oracles.highs import highs_api, mip
from paramip.oracles.highs.highs_api import Status
from paramip.oracles.highs.large_lp import give_start
from paramip.oracles.highs.plain_lp import optimum_of, solve_lp
from paramip.oracles.integrality_repair import RepairingSearch, repaired_point
from paramip.oracles.linear_objectives import COST_SIZE, SAFE_COST_SIZE, LinearObjectives
from paramip.oracles.presolve.magnitudes import Magnitudes
from paramip.oracles.presolve.scaling import SAFE_SIZE, Scaling, Units, better_units, units_for
from paramip.oracles.protocol import Answer, Found, Query
from paramip.oracles.recession import ray_or_bounded_costs
from paramip.problem.linear_model import FeasibleSet, Floats, LinearModel, Sparse

_LARGE = 50_000  # rows, columns and entries, from which a gap of 0 is not even tried
_PATIENCE = 3e6  # the work that a smaller MIP gets to close its gap, and any MIP for its second opinion
_SIZE = 8  # the power of 2 to which values are scaled: not the solve's
_FEW_NODES = 200  # without presolve, the search on 2x - 2y = 1 never ends
_GEOMETRIC_PASSES = 20
_FAR = 2**17  # a unit this far from the geometric one calls for a second opinion


class _NoSolution(SolverError):
    def __init__(self) -> None:
        super().__init__("HiGHS calls the model infeasible, though the stored solutions are feasible")


class PlainHighs:
    """The oracle of `verify` for a linear model."""

    def __init__(self, model: LinearModel, sign: int, stop: Stop, is_strict: bool = False) -> None:
        """If it `is_strict`, a MIP's solution counts only if it meets the rows without the solver's tolerance."""
        self._model, self._sign, self._stop, self._is_strict = model, sign, stop, is_strict
        units = better_units(model, _SIZE)
        self._first, self._second = _ScaledHighs(model, units, sign, stop, is_strict), None
        if not is_strict and model.feasible.has_free_integers and not model.feasible.integer.all():
            geometric = _geometric_units(model.feasible)
            factors = np.concatenate(geometric)
            if units is not None or max(factors.max(), 1 / factors.min()) >= _FAR:
                self._second = _ScaledHighs(model, geometric, sign, stop)

    def ask(self, query: Query, may_be_infeasible: bool = False) -> Answer:
        """`query.start` sets the scale of the costs, and is not shown to HiGHS. No solution gives an infinite bound."""
        try:
            answer = self._first.ask(query, COST_SIZE, {})
        except SolverError as error:
            if may_be_infeasible and isinstance(error, _NoSolution):
                with contextlib.suppress(SolverError):  # a short second opinion, since presolve can be wrong
                    return self._safe.ask(query, SAFE_COST_SIZE, highs_api.SAFER | {"mip_max_nodes": _FEW_NODES})
                return Answer(math.inf)
            try:
                answer = self._safe.ask(query, SAFE_COST_SIZE, highs_api.SAFER)
            except _NoSolution:
                if may_be_infeasible:
                    return Answer(math.inf)
                raise
        if self._second is None or answer.found is None:
            return answer
        with contextlib.suppress(SolverError):  # no bound rests on it
            other = self._second.best_effort(query)
            if other is not None and other.value(query.weights) < answer.found.value(query.weights):
                return Answer(min(answer.bound, other.value(query.weights)), other)
        return answer

    @cached_property
    def _safe(self) -> _ScaledHighs:
        return _ScaledHighs(self._model, better_units(self._model, SAFE_SIZE), self._sign, self._stop, self._is_strict)


class _ScaledHighs:
    """Solves the model in one set of units, and answers in the user's."""

    def __init__(self, model: LinearModel, units: Units | None, sign: int, stop: Stop, is_strict: bool = False) -> None:
        self._scaling, self._stop, self._is_strict = Scaling(model, units), stop, is_strict
        self._feasible, self._objectives = self._scaling.model.feasible, LinearObjectives(self._scaling.model, sign)
        self._given_objectives = self._objectives if units is None else LinearObjectives(model, sign)

    def ask(self, query: Query, cost_size: float, options: Mapping[str, Any]) -> Answer:
        objectives, weights, self._options = self._objectives, query.weights, options
        scale = self._cost_scale(query, cost_size)
        costs = objectives.costs(weights, scale)
        if not self._is_bounded(costs):
            outcome = ray_or_bounded_costs(self._feasible, objectives, weights, scale, self._is_bounded, solve_lp)
            if isinstance(outcome, Found):
                return Answer(unbounded=True)
            costs = outcome
        assert self._optimum is not None
        x = self._feasible.denoised(Sparse.of(self._optimum))
        bound = float(costs[x.indices] @ x.values)
        offset = objectives.offset(weights)
        if self._feasible.integer.any():
            bound, point = self._branch(costs, bound, (query.threshold - offset) * scale, options)
            if point is None:
                return Answer(bound / scale + offset, query.start)
            x = Sparse.of(point)
        return Answer(bound / scale + offset, self._found(x))

    def best_effort(self, query: Query) -> Found | None:
        """The best solution of one search with a limit on its work."""
        scale = self._cost_scale(query, COST_SIZE)
        costs = self._objectives.costs(query.weights, scale)
        threshold = (query.threshold - self._objectives.offset(query.weights)) * scale
        task = SearchTask(self._feasible, costs, bound_stop=threshold, nodes=0, work=_PATIENCE)
        raw = mip.search(task, {}, Monitor(self._stop)).x
        point = None if raw is None else repaired_point(self._feasible, costs, raw, solve_lp)
        return None if point is None else self._found(Sparse.of(point))

    def _cost_scale(self, query: Query, cost_size: float) -> float:
        magnitude = query.start.magnitude(query.weights) if query.start else 0
        return self._objectives.scale(query.weights, magnitude, cost_size)

    def _found(self, x: Sparse) -> Found:
        return self._given_objectives.found(self._scaling.from_solver(x, solve_lp))

    def _branch(
        self, costs: Floats, relaxed: float, threshold: float, options: Mapping[str, Any]
    ) -> tuple[float, Floats | None]:
        """The bound and best point of a search to a gap of 0 where that is quick, and otherwise to the threshold."""
        run = partial(mip.search, options=options, monitor=Monitor(self._stop))
        search = RepairingSearch(run, partial(solve_lp, is_thorough=self._is_strict), self._is_strict)
        exact, is_large = SearchTask(self._feasible, costs), self._feasible.size > _LARGE
        tasks = [exact._replace(bound_stop=threshold)]
        if threshold < math.inf and not is_large:
            tasks.insert(0, exact._replace(nodes=0, work=_PATIENCE))
        bound, best = relaxed, None
        for at, task in enumerate(tasks):
            if bound >= threshold and (at or is_large):
                break
            proven, point, _ = search.solve(task)
            if proven == math.inf:
                raise _NoSolution
            if point is not None and proven >= costs @ point:
                return proven, point
            bound, best = max(bound, proven), best if point is None else point
        return bound, best

    def _is_bounded(self, costs: Floats) -> bool:
        highs = highs_api.new_highs(self._options)
        highs_api.load(highs, self._feasible, costs, integer=False)
        give_start(highs, self._feasible, costs, self._stop)
        status = highs_api.run_lp(highs)
        if status == Status.kInfeasible:
            raise _NoSolution
        self._optimum = optimum_of(highs, status, self._feasible, costs)
        if self._optimum is None and status not in (Status.kUnbounded, Status.kUnboundedOrInfeasible):
            raise highs_api.failure(highs)
        return self._optimum is not None


def _geometric_units(feasible: FeasibleSet) -> Units:
    """Textbook geometric-mean scaling. It reads only the matrix, so what misleads the solve's own fit need not it."""
    matrix, (height, width) = feasible.matrix, feasible.matrix.shape
    entries = np.log2(np.abs(matrix.value))
    row_lengths, column_lengths = np.bincount(matrix.row, minlength=height).clip(1), np.diff(matrix.starts).clip(1)
    columns = np.zeros(width)
    for _ in range(_GEOMETRIC_PASSES):
        rows = matrix.sum_by_row(entries + columns[matrix.column]) / row_lengths
        columns = np.bincount(matrix.column, rows[matrix.row] - entries, width) / column_lengths * ~feasible.integer
    return units_for(feasible, Magnitudes(rows, columns), size=0)
