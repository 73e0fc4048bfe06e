"""The LP relaxation, kept alive so that each solve starts from an earlier basis."""

from __future__ import annotations

import copy
import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from paramip import tolerances
from paramip.base.stopping import Monitor
from paramip.errors import InfeasibleError
from paramip.oracles.highs import barrier, highs_api
from paramip.oracles.highs.highs_api import Status
from paramip.oracles.highs.refinement import Optimum, Refiner
from paramip.oracles.highs.simplex import Basis, Simplex
from paramip.oracles.lp_method import BARRIER, COLD, DUAL, EXPENSIVE_LP, LARGE_LP, PRIMAL, MethodChoice
from paramip.oracles.speedups import Speedups
from paramip.problem.linear_model import FeasibleSet, Floats, Indices, Sparse

_WIDE = 8  # columns per row, from which sifting pays
_FEW_ROWS = 25  # an LP with fewer rows needs as many columns as one with this many
_KEPT, _MOST = 3, 4  # columns per row in the working set, just after `_clean_out` and just before


class Relaxation:
    """The LP in HiGHS, solved again and again with new costs.

    A wide LP is solved by sifting: HiGHS holds only a working set of columns, and the rest stay at 0 and are priced
    with NumPy.
    """

    def __init__(self, feasible: FeasibleSet, options: Mapping[str, Any], speedups: Speedups, monitor: Monitor) -> None:
        self._feasible, self._options, self._speedups, self._monitor = feasible, options, speedups, monitor
        rows, columns = feasible.matrix.shape
        self._simplex = Simplex(options, monitor)
        self._highs = self._simplex.highs
        highs_api.load(self._highs, feasible, np.zeros(columns), integer=False)
        self._positions = np.arange(columns, dtype=np.int32)
        self._active: Indices = np.arange(columns)
        self._size_by_column = feasible.size / columns
        self._optional = feasible.lower == 0  # the columns that may be left out
        self._is_wide = speedups.working_set and rows > 0 and _WIDE * max(rows, _FEW_ROWS) <= self._optional.sum()
        self._limit = 0
        self._reduced: Floats = np.zeros(0)
        self._warm_method = PRIMAL if speedups.primal_simplex else DUAL  # new costs leave a basis primal feasible
        self._is_cold = True
        self._is_second_try = highs_api.SAFER.items() <= options.items()
        self._refiner = Refiner(feasible, is_thorough=self._is_second_try)
        self._refined: Optimum | None = None  # stands in for HiGHS's own
        may_choose = speedups.barrier and feasible.size >= LARGE_LP and not self._is_wide and "solver" not in options
        self.methods = MethodChoice(feasible, has_barrier=may_choose and barrier.is_installed())

    def solve(self, costs: Floats, basis: Basis | None = None, step: float = 0) -> float:
        """Implements `Engine.relax`."""
        if self._is_wide and len(self._reduced) and len(self._active) > self._limit:
            self._clean_out()
        highs, count = self._highs, len(self._active)
        highs_api.check(highs.changeColsCost(count, self._positions[:count], costs[self._active]), "changing costs")
        basis = (basis or self.basis()) if self.methods.is_expensive else None
        self._is_cold = self._is_cold and basis is None
        self._reduced, self._refined = np.zeros(0), None
        while (status := self._run(costs, basis, step)) == Status.kOptimal:
            self._is_cold = False
            if not self._is_wide or not self._add_violated(costs):
                break
        if self._is_second_try and status == Status.kUnbounded:  # large costs can feign that
            status = highs_api.run_other_methods(highs)
        if status in (Status.kOptimal, Status.kUnknown):
            self._refined = self._refiner.better_optimum(highs, costs, self._active)
        if self._refined:
            return float(costs @ self._refined.x)
        return highs.getObjectiveValue() if self._is_optimal(status) else -math.inf

    def x(self) -> Sparse:
        if self._refined:
            return self._feasible.denoised(Sparse.of(self._refined.x))
        values = highs_api.solution(self._highs)
        used = values.nonzero()[0]
        if self._is_wide:
            used = used[self._active[used].argsort()]
        return self._feasible.denoised(Sparse(self._active[used].astype(np.int32), values[used]))

    def reduced_costs(self) -> Floats:
        if self._refined:
            return self._refined.reduced
        return self._reduced if self._is_wide else np.array(self._highs.getSolution().col_dual)

    def basis(self) -> Basis | None:
        """None for an LP so cheap that storing bases does not pay."""
        return self.whole_basis() if self.methods.is_expensive else None

    def whole_basis(self) -> Basis | None:
        """None where it would cover only a working set."""
        inner = None if self._is_wide else self._highs.getBasis()
        return Basis(inner) if inner is not None and inner.valid else None

    def copy(self, monitor: Monitor) -> Relaxation:
        clone = copy.copy(self)
        clone._monitor, clone._simplex, clone.methods = monitor, Simplex(self._options, monitor), self.methods.copy()
        clone._highs = clone._simplex.highs
        highs_api.check(clone._highs.passModel(self._highs.getLp()), "copying the model")
        if (basis := self._highs.getBasis()).valid:
            clone._simplex.start_from(Basis(basis))
        return clone

    def _run(self, costs: Floats, basis: Basis | None, step: float) -> Any:
        simplex, columns = self._simplex, len(self._active)
        lines, size = self._feasible.matrix.shape[0] + columns, self._size_by_column * columns
        if basis is not None and self._speedups.method_choice:
            return self._run_cheapest(costs, basis, step, lines, size)
        if basis is not None:
            simplex.start_from(basis)
        status = Status.kUnknown if self._is_cold else simplex.run(self._warm_method, lines, size)
        # The primal method now and then gives up on a degenerate LP, or wrongly calls it unbounded.
        is_in_doubt = status == Status.kUnknown or status == Status.kUnbounded
        return self._run_cheapest(costs, None, None, lines, size) if is_in_doubt else status

    def _run_cheapest(self, costs: Floats, basis: Basis | None, step: float | None, lines: int, size: float) -> Any:
        simplex, methods, monitor = self._simplex, self.methods, self._monitor
        simplex.fill_work = methods.fill_work
        for method, budget in methods.attempts(step):
            before = monitor.work
            if method == BARRIER:
                try:
                    status = self._run_barrier(costs, budget, lines, size)
                except barrier.Stalled:
                    methods.record_stall()
                    continue
            else:
                simplex.start_from(None if method == COLD else basis)
                status = simplex.run(method, lines, size, budget)
            methods.record(method, step, monitor.work - before, has_finished=status is not None)
            if status is not None and (status != Status.kUnknown or method == COLD):
                break
        is_first = not methods.is_expensive and not self._is_wide
        if is_first and status == Status.kOptimal and monitor.work - before >= EXPENSIVE_LP:
            simplex.measure_fill()
            methods.begin(method, monitor.work - before, simplex.fill_work)
        return status

    def _run_barrier(self, costs: Floats, budget: float, lines: int, size: float) -> Any:
        """The simplex method confirms the crossover's basis, so the answer is as good as one of its own."""
        basis = barrier.Barrier(self._feasible, self._options, self._monitor).basis(costs, budget)
        if basis is None:
            return None
        self._simplex.start_from(basis)
        status = self._simplex.run(DUAL, lines, size)
        if status != Status.kOptimal:
            raise barrier.Stalled
        return status

    def _is_optimal(self, status: Any) -> bool:
        if status == Status.kOptimal:
            return True
        if status in (Status.kUnbounded, Status.kUnboundedOrInfeasible):
            return False
        if status == Status.kInfeasible and self._is_cold:
            raise InfeasibleError
        raise highs_api.failure(self._highs)

    def _add_violated(self, costs: Floats) -> bool:
        """Adds columns with negative reduced costs to the working set, and says whether there were any."""
        feasible = self._feasible
        self._reduced = costs - feasible.matrix.transposed_times(np.array(self._highs.getSolution().row_dual, float))
        is_violated = self._reduced < -tolerances.DUAL_FEASIBILITY
        is_violated[self._active] = False
        entering = is_violated.nonzero()[0]
        if not len(entering):
            return False
        rows = feasible.matrix.shape[0]
        if len(entering) > rows + 10:
            entering = entering[self._reduced[entering].argsort(kind="stable")[: rows + 10]]
        new = feasible.matrix.columns(entering)
        status = self._highs.addCols(
            len(entering),
            costs[entering],
            feasible.lower[entering],
            feasible.upper[entering],
            len(new.value),
            new.starts[:-1],
            new.row,
            new.value,
        )
        highs_api.check(status, "adding columns")
        self._active = np.concatenate((self._active, entering))
        return True

    def _clean_out(self) -> None:
        """Drop the columns that are furthest from entering the basis."""
        rows = max(self._feasible.matrix.shape[0], 10)
        reduced = np.where(self._optional[self._active], self._reduced[self._active], 0)
        costly = np.sort(reduced[reduced > tolerances.CLEARLY_NONBASIC])
        if len(costly) > (_KEPT - 1) * rows:
            leaving = np.flatnonzero(reduced > costly[(_KEPT - 1) * rows])
            highs_api.check(self._highs.deleteCols(len(leaving), leaving), "deleting columns")
            self._active = np.delete(self._active, leaving)
        self._limit = len(self._active) + (_MOST - _KEPT) * rows
