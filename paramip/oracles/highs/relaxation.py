"""The LP relaxation, kept alive so that each solve starts from the last basis."""

from __future__ import annotations

import copy
import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from paramip.base.stopping import Stop, Stopped
from paramip.errors import InfeasibleError
from paramip.oracles.highs import highs_api
from paramip.oracles.highs.highs_api import Callback, Status
from paramip.oracles.levers import Levers
from paramip.problem.linear_model import FeasibleSet, Floats, Indices, Sparse

_DUAL_TOLERANCE = 1e-7  # HiGHS's own
_WIDE = 8  # columns a row, from which pricing outside HiGHS pays
_KEPT, _MOST = 3, 4  # columns a row in the working set: after a clean-out, and before the next


class Relaxation:
    """Of a wide LP, HiGHS holds only a working set of columns. The rest stay at 0 and are priced with NumPy."""

    def __init__(self, feasible: FeasibleSet, options: Mapping[str, Any], levers: Levers, stop: Stop) -> None:
        self._feasible, self._options, self._levers, self._stop = feasible, options, levers, stop
        rows, columns = feasible.matrix.shape
        self._highs = self._new_highs()
        highs_api.load(self._highs, feasible, np.zeros(columns), integer=False)
        self._positions = np.arange(columns, dtype=np.int32)
        self._active: Indices = np.arange(columns)
        self._optional = feasible.lower == 0
        self._is_wide = levers.working_set and rows > 0 and _WIDE * max(rows, 25) <= self._optional.sum()
        self._limit = 0
        self._reduced: Floats = np.zeros(0)
        self._is_cold = True
        self.work = 0.0

    def solve(self, costs: Floats) -> float:
        """The optimal value, or -inf if the LP is unbounded or HiGHS cannot tell that from infeasible."""
        if self._is_wide and len(self._reduced) and len(self._active) > self._limit:
            self._clean_out()
        highs, count = self._highs, len(self._active)
        highs_api.check(highs.changeColsCost(count, self._positions[:count], costs[self._active]), "changing costs")
        self._reduced = np.zeros(0)
        while self._run():
            if not self._is_wide or not self._add_violated(costs):
                return highs.getObjectiveValue()
        return -math.inf

    def x(self) -> Sparse:
        values = highs_api.solution(self._highs)
        used = values.nonzero()[0]
        if self._is_wide:
            used = used[self._active[used].argsort()]
        return self._feasible.denoised(Sparse(self._active[used].astype(np.int32), values[used]))

    def reduced_costs(self) -> Floats:
        return self._reduced if self._is_wide else np.array(self._highs.getSolution().col_dual)

    def copy(self) -> Relaxation:
        twin = copy.copy(self)
        twin._highs = self._new_highs()
        highs_api.check(twin._highs.passOptions(self._highs.getOptions()), "copying options")
        highs_api.check(twin._highs.passModel(self._highs.getLp()), "copying the model")
        if (basis := self._highs.getBasis()).valid:
            highs_api.check(twin._highs.setBasis(basis), "copying the basis")
        return twin

    def _new_highs(self) -> Any:
        highs, stop = highs_api.new_highs(self._options), self._stop

        def interrupt(_kind: int, _message: str, _state: Any, control: Any, _data: Any) -> None:
            control.user_interrupt = stop()

        highs.setCallback(interrupt, None)
        highs.startCallback(Callback.kCallbackSimplexInterrupt)
        highs.startCallback(Callback.kCallbackIpmInterrupt)
        return highs

    def _run(self) -> bool:
        highs = self._highs
        status = highs_api.run(highs)
        size = len(self._active) + len(self._feasible.matrix.value) * len(self._active) / len(self._optional)
        self.work += 50 + size / 20 + highs_api.info(highs, "simplex_iteration_count") * (3 + size / 500)
        if status == Status.kOptimal:
            if self._is_cold and self._levers.primal_simplex:
                # New costs leave the last basis primal feasible.
                highs_api.set_options(highs, {"simplex_strategy": 4, **self._options})
            self._is_cold = False
            return True
        if status in (Status.kUnbounded, Status.kUnboundedOrInfeasible):
            return False
        if status == Status.kInterrupt:
            raise Stopped
        if status == Status.kInfeasible and self._is_cold:
            raise InfeasibleError
        raise highs_api.failure(highs)

    def _add_violated(self, costs: Floats) -> bool:
        feasible = self._feasible
        self._reduced = costs - feasible.matrix.transposed_times(np.array(self._highs.getSolution().row_dual, float))
        is_violated = self._reduced < -_DUAL_TOLERANCE
        is_violated[self._active] = False
        entering = is_violated.nonzero()[0]
        if not len(entering):
            return False
        rows = feasible.matrix.shape[0]
        if len(entering) > rows + 10:
            entering = entering[self._reduced[entering].argsort(kind="stable")[: rows + 10]]
        new = feasible.matrix.columns(entering)
        status = self._highs.addCols(
            *(len(entering), costs[entering], feasible.lower[entering], feasible.upper[entering]),
            *(len(new.value), new.starts[:-1], new.row, new.value),
        )
        highs_api.check(status, "adding columns")
        self._active = np.concatenate((self._active, entering))
        return True

    def _clean_out(self) -> None:
        """Drop the columns that are furthest from entering the basis."""
        rows = max(self._feasible.matrix.shape[0], 10)
        reduced = np.where(self._optional[self._active], self._reduced[self._active], 0)
        costly = np.sort(reduced[reduced > 1e3 * _DUAL_TOLERANCE])
        if len(costly) > (_KEPT - 1) * rows:
            leaving = np.flatnonzero(reduced > costly[(_KEPT - 1) * rows])
            highs_api.check(self._highs.deleteCols(len(leaving), leaving), "deleting columns")
            self._active = np.delete(self._active, leaving)
        self._limit = len(self._active) + (_MOST - _KEPT) * rows
