"""The HiGHS oracle: the cheapest step that settles a query comes first.

Inside this module costs and values are scaled and leave out the objective's constant.
"""

from __future__ import annotations

import copy
import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from paramip.base.stopping import Stop, Stopped
from paramip.errors import InfeasibleError, SolverError
from paramip.oracles import levers as speed_levers
from paramip.oracles.highs.highs_api import SAFER, claim_thread
from paramip.oracles.highs.mip import BranchAndBound, Outcome, Task
from paramip.oracles.highs.recession import direction_or_level_costs
from paramip.oracles.highs.relaxation import Relaxation
from paramip.oracles.ladder.enumeration import enumerate_points
from paramip.oracles.linear_objectives import LinearObjectives
from paramip.oracles.protocol import Answer, Found, Query
from paramip.oracles.rewriting.big_m import with_small_m
from paramip.oracles.rewriting.presolve import tightened
from paramip.oracles.rewriting.units import Units
from paramip.problem.linear_model import Floats, LinearModel, Sparse


class HighsOracle:
    def __init__(
        self, model: LinearModel, sign: int, options: Mapping[str, Any], stop: Stop, safe: bool = False
    ) -> None:
        options = dict(options)
        self._threads = int(options.pop("threads", 1))
        self._model, self._sign, self._options, self._stop, self._safe = model, sign, options, stop, safe
        self._levers = speed_levers.NONE if safe else speed_levers.ACTIVE
        self._units = Units(model)
        self._objectives = LinearObjectives(self._units.model, sign)
        self._feasible = with_small_m(tightened(self._units.model.feasible, self._levers.bounds_from_rows))
        self._is_mip = bool((self._feasible.integer & (self._feasible.lower < self._feasible.upper)).any())
        self._relaxation = Relaxation(self._feasible, options, self._levers, stop)
        self._mip = BranchAndBound(options, self._levers.lean_mip, stop)
        self._is_feasible = False
        self._enumeration_credit = 4.0

    def ask(self, query: Query) -> Answer:
        claim_thread(self._threads)
        try:
            return self._units.answer(self._ask(self._units.query(query)))
        except Stopped:
            return Answer(complete=False)
        except (SolverError, InfeasibleError) as error:
            is_plausible = isinstance(error, InfeasibleError) and query.start is None
            if self._safe:
                raise error if is_plausible else SolverError(str(error)) from None
        self._relaxation = Relaxation(self._feasible, self._options, self._levers, self._stop)
        safer = {**self._options, **SAFER}
        # Presolve can wrongly find a model infeasible, so that gets a second opinion too. It must be a short one:
        # without presolve, the search on 2x - 2y = 1 never ends.
        safer |= {"mip_max_nodes": 200} if is_plausible else {}
        try:
            return HighsOracle(self._model, self._sign, safer, self._stop, safe=True).ask(query)
        except SolverError as error:
            raise InfeasibleError() if is_plausible else error from None

    def twin(self) -> HighsOracle:
        twin = copy.copy(self)
        twin._relaxation, twin._mip = self._relaxation.copy(), copy.copy(self._mip)
        return twin

    def _ask(self, query: Query) -> Answer:
        weights, objectives, aim = query.weights, self._objectives, 1e2 if self._safe else 1e4
        offset = objectives.offset(weights)
        scale = objectives.scale(weights, query.start.magnitude(weights) if query.start else 0, aim)
        self._relaxation.work = self._mip.work = 0
        while True:
            costs = objectives.costs(weights, scale)
            value = self._relaxation.solve(costs)
            if value == -math.inf:
                if query.start is None and not self._is_feasible:
                    self._check_feasible()
                outcome = direction_or_level_costs(self._feasible, objectives, weights, scale, self._is_bounded)
                if isinstance(outcome, Found):
                    return Answer(direction=outcome, unbounded=True, work=0)
                costs, value = outcome, self._relaxation.solve(outcome)
            bound, x, complete = self._improve(query, costs, value, scale, offset)
            found = None if x is None else objectives.found(x)
            if abs(bound) < 1 and complete:  # so small that tolerances may have decided it
                magnitude = (found or objectives.found(self._relaxation.x())).magnitude(weights)
                if (larger := objectives.scale(weights, magnitude, aim)) > 16 * scale:
                    scale = larger
                    continue
            work = self._relaxation.work + self._mip.work
            return Answer(bound / scale + offset, found, None, False, complete, work)

    def _improve(
        self, query: Query, costs: Floats, value: float, scale: float, offset: float
    ) -> tuple[float, Sparse | None, bool]:
        """From the relaxation's value to an answer's bound and solution."""
        cutoff = (query.threshold - offset) * scale
        trusts_relaxation = self._levers.relaxation_first or not self._is_mip or query.quick
        if value >= cutoff and trusts_relaxation:
            return value, None, True
        relaxed = self._relaxation.x()
        if not self._is_mip:
            return float(costs[relaxed.indices] @ relaxed.values), relaxed, True
        dense = relaxed.dense(len(costs))
        rounded = np.where(self._feasible.integer, dense.round(), dense)
        moved = np.abs(rounded - dense)
        if (
            trusts_relaxation
            and moved.max() <= 1e-9
            and moved @ np.abs(costs) <= 1e-6
            and self._feasible.contains(rounded)
        ):
            return float(costs @ rounded), Sparse.of(rounded), True
        if query.quick:
            return value, None, True
        start = query.start.x.dense(len(costs)) if query.start else None
        task = Task(self._feasible, costs, offset * scale, cutoff, start, query.rel_gap, query.abs_gap * scale)
        bound, x, complete = self._search(task, dense, value)
        if bound == math.inf:
            raise InfeasibleError
        return max(bound, value), None if x is None else Sparse.of(x), complete

    def _search(self, task: Task, relaxed: Floats, value: float) -> Outcome:
        feasible, costs, start = task.feasible, task.costs, task.start
        cutoff = task.enough if start is None else min(task.enough, float(costs @ start))
        margin = 1e-5 + 1e-11 * abs(value)  # for the error in the reduced costs
        reduced = self._relaxation.reduced_costs()
        # Credit runs out on a model where attempts keep failing, and comes back slowly.
        self._enumeration_credit = min(self._enumeration_credit + 0.03, 8)
        if self._levers.enumeration and self._enumeration_credit >= 1:
            listed = enumerate_points(feasible, costs, relaxed, value - margin, reduced, cutoff)
            self._enumeration_credit -= 1
            self._mip.work += 400
            if listed is not None and (listed.x is None or feasible.contains(listed.x)):
                if listed.x is not None:
                    start, cutoff = listed.x, float(costs @ listed.x)
                if listed.bound >= cutoff - margin / 2 and cutoff < math.inf:
                    self._enumeration_credit += 3
                    return Outcome(cutoff, listed.x)
        if start is None or not self._levers.reduced_cost_fixing:
            return self._mip.solve(task._replace(start=start))
        # One step from its bound would take such a column past the cutoff. The start stays feasible.
        fixed = feasible.integer & (np.abs(reduced) > cutoff - value + margin) & (np.abs(start - relaxed) < 0.5)
        free, rest = np.flatnonzero(~fixed), np.where(fixed, start, 0.0)
        if not feasible.integer[free].any():
            return self._mip.solve(task._replace(start=start))
        paid = float(costs @ rest)
        bound, x, complete = self._mip.solve(
            task._replace(
                feasible=feasible.restricted(free, rest),
                costs=costs[free],
                offset=task.offset + paid,
                enough=task.enough - paid,
                start=start[free],
            )
        )
        rest[free] = start[free] if x is None else x
        return Outcome(min(bound + paid, cutoff if fixed.any() else math.inf), rest, complete)

    def _check_feasible(self) -> None:
        """An unbounded relaxation says nothing of whether there is a solution."""
        zero = np.zeros(len(self._feasible.lower))
        if self._is_mip:
            outcome = self._mip.solve(Task(self._feasible, zero))
            if not outcome.complete:
                raise Stopped
            if outcome.x is None:
                raise InfeasibleError
        elif not self._is_bounded(zero):
            raise InfeasibleError
        self._is_feasible = True

    def _is_bounded(self, costs: Floats) -> bool:
        return self._relaxation.solve(costs) > -math.inf
