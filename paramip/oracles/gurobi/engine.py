"""The ladder's `Engine` on Gurobi."""

from __future__ import annotations

import math
from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np
from gurobipy import GRB

from paramip.base.stopping import Monitor, Stopped
from paramip.errors import InfeasibleError
from paramip.oracles.engine import Outcome, SearchTask, closed_bound
from paramip.oracles.gurobi.session import GurobiModel, checked, new_environment
from paramip.oracles.highs import plain_lp
from paramip.oracles.lp_method import BARRIER, COLD, DUAL, PRIMAL, MethodChoice
from paramip.oracles.speedups import Speedups
from paramip.problem.linear_model import FeasibleSet, Floats, Indices, Sparse

_LARGE = 50_000  # rows, columns and entries, from which an LP gets a callback, stored bases and a choice of method
_METHODS = {PRIMAL: 0, DUAL: 1, COLD: 1, BARRIER: 2}
_LIMITS = (GRB.USER_OBJ_LIMIT, GRB.NODE_LIMIT)
_STOPS = (GRB.INTERRUPTED, GRB.TIME_LIMIT)


class GurobiEngine:
    """Keeps three Gurobi models, each loaded once: the LP relaxation, a copy for diving, and the MIP."""

    short_search: float = 1e6  # its own heuristics are good, and each small MIP of ours has a run's fixed cost
    solve_lp = staticmethod(plain_lp.solve_lp)  # HiGHS, which starts faster and needs no licence

    def __init__(self, options: Mapping[str, Any], feasible: FeasibleSet, speedups: Speedups, monitor: Monitor) -> None:
        self._options, self._feasible, self._speedups, self._monitor = options, feasible, speedups, monitor
        self._is_large, self._is_cold, self._has_basis = feasible.size >= _LARGE, True, False
        self._may_choose = self._is_large and "method" not in map(str.lower, options)
        self._methods = MethodChoice(feasible, has_barrier=speedups.barrier)
        with checked():
            self._environment = new_environment(options)
            self._lp = GurobiModel(self._environment, feasible, monitor, integer=False)

    @property
    def statistics(self) -> MethodChoice:
        return self._methods.copy()

    def load_statistics(self, statistics: MethodChoice) -> None:
        if statistics.is_expensive:
            self._methods = statistics.copy()

    def relax(self, costs: Floats, basis: Any = None, step: float = 0) -> float:
        with checked():
            if self._may_choose and basis is None and self._has_basis:
                basis = self._lp.basis()
            self._lp.set("Obj", costs)
            if basis is not None and not self._may_choose:
                self._lp.start_from(basis)
            status = self._run_cheapest(basis, step) if self._may_choose else self._lp.run(self._is_large)
            self._has_basis = status == GRB.OPTIMAL
            if status == GRB.OPTIMAL:
                if self._is_cold and "method" not in map(str.lower, self._options):
                    self._lp.model.Params.Method = 0  # new costs leave the basis primal feasible
                self._is_cold = False
                return self._lp.model.ObjVal
        if status in (GRB.UNBOUNDED, GRB.INF_OR_UNBD):
            return -math.inf
        if status in _STOPS and self._monitor():
            raise Stopped
        raise InfeasibleError() if status == GRB.INFEASIBLE and self._is_cold else self._lp.failure()

    def approximate(self, task: SearchTask, step: float) -> None:
        """Gurobi's LPs are always solved in full."""

    def relaxed_x(self) -> Sparse:
        with checked():
            return self._feasible.denoised(Sparse.of(self._lp.get("X")))

    def reduced_costs(self) -> Floats:
        with checked():
            return self._lp.get("RC")

    def basis(self) -> Any:
        with checked():
            return self._lp.basis() if self._is_large else None

    def diver(self, costs: Floats) -> _Diver:
        with checked():
            lp = self._diving_lp
            for attribute, values in (("LB", self._feasible.lower), ("UB", self._feasible.upper), ("Obj", costs)):
                lp.set(attribute, values)
            lp.start_from(self._lp.basis())
        return _Diver(lp, self._is_large)

    def search(self, task: SearchTask) -> Outcome:
        """Gurobi needs no lean settings, so a search with a budget of work goes on to its end."""
        with checked():
            has_own_rows = task.feasible.matrix.shape == self._feasible.matrix.shape
            mip = (
                self._mip
                if has_own_rows
                else GurobiModel(self._environment, task.feasible, self._monitor, integer=True)
            )
            self._prepare(mip, task)
            status = mip.run(is_watched=True)
            is_stopped = status in _STOPS and self._monitor()
            if status == GRB.CUTOFF or status in (GRB.INFEASIBLE, GRB.INF_OR_UNBD):
                if task.start is not None and task.costs @ task.start <= task.cutoff:
                    raise mip.failure()
                return Outcome(task.cutoff, None)
            if status != GRB.OPTIMAL and status not in _LIMITS and not is_stopped:
                raise mip.failure()
            x = mip.get("X") if mip.model.SolCount else None
            bound = getattr(mip.model, "ObjBound", -math.inf) - mip.model.ObjCon
        bound = bound if abs(bound) < GRB.INFINITY / 2 else -math.inf
        if status == GRB.OPTIMAL and x is not None and not (task.rel_gap or task.abs_gap):
            bound = closed_bound(bound, task.costs, x)
        return Outcome(min(bound, task.cutoff), x, not is_stopped or bound >= task.bound_stop)

    def clone(self, monitor: Monitor) -> GurobiEngine:
        return GurobiEngine(self._options, self._feasible, self._speedups, monitor)

    def _run_cheapest(self, basis: Any, step: float) -> int:
        """Tries the methods in the order of their expected work, and returns the status of the one that ends."""
        lp, methods, monitor = self._lp, self._methods, self._monitor
        known_step = step if basis is not None and methods.is_expensive else None
        for method, budget in methods.attempts(known_step):
            before = monitor.work
            lp.model.reset()
            if method in (PRIMAL, DUAL):
                lp.start_from(basis)
            lp.model.Params.Method = _METHODS[method]
            status = lp.run(is_watched=True, budget=budget)
            if method == BARRIER and status not in (GRB.OPTIMAL, GRB.WORK_LIMIT, *_STOPS):
                methods.record_stall()
                continue
            methods.record(method, known_step, monitor.work - before, has_finished=status != GRB.WORK_LIMIT)
            if status != GRB.WORK_LIMIT:
                break
        if status == GRB.OPTIMAL and not methods.is_expensive:
            methods.begin(method, monitor.work - before, methods.fill_work)
        return status

    def _prepare(self, mip: GurobiModel, task: SearchTask) -> None:
        offset, limits = task.offset if task.rel_gap else 0.0, mip.model.Params
        mip.model.reset()  # or the last solution would be a start, whatever the task
        start = np.full(len(task.costs), GRB.UNDEFINED) if task.start is None else task.start
        settings = {"LB": task.feasible.lower, "UB": task.feasible.upper, "Obj": task.costs, "Start": start}
        settings["VType"] = np.where(task.feasible.integer, GRB.INTEGER, GRB.CONTINUOUS)
        for attribute, values in settings.items():
            mip.set(attribute, values)
        mip.model.ObjCon = offset
        limits.MIPGap, limits.MIPGapAbs = task.rel_gap, task.abs_gap
        limits.Cutoff, limits.BestBdStop = task.cutoff + offset, task.bound_stop + offset
        limits.BestObjStop = task.objective_stop + offset
        limits.NodeLimit = math.inf if task.work else task.nodes

    @cached_property
    def _mip(self) -> GurobiModel:
        return GurobiModel(self._environment, self._feasible, self._monitor, integer=True)

    @cached_property
    def _diving_lp(self) -> GurobiModel:
        return GurobiModel(self._environment, self._feasible, self._monitor, integer=False)


class _Diver:
    """The ladder's `Diver` on Gurobi."""

    def __init__(self, lp: GurobiModel, is_watched: bool) -> None:
        self._lp, self._is_watched = lp, is_watched

    def solve(self, columns: Indices, lower: Floats, upper: Floats) -> Floats | None:
        with checked():
            self._lp.set("LB", lower, columns)
            self._lp.set("UB", upper, columns)
            return self._lp.get("X") if self._lp.run(self._is_watched) == GRB.OPTIMAL else None
