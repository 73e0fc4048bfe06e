"""An LP inside HiGHS whose runs are counted, and can be cut off."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

import highspy
import numpy as np

from paramip.base.stopping import Monitor, Stopped
from paramip.oracles.highs import highs_api
from paramip.oracles.highs.highs_api import Callback, Status
from paramip.oracles.lp_method import COLD, DUAL, FILL, PRIMAL, iteration_work

_SETTINGS = {
    PRIMAL: {"simplex_strategy": 4},
    # Devex: exact edge weights would have to be computed afresh for each basis that is handed in, and from a cold
    # start on a sparse LP they save no time either.
    DUAL: {"simplex_strategy": 1, "simplex_dual_edge_weight_strategy": 1},
    COLD: {"simplex_strategy": 1, "simplex_dual_edge_weight_strategy": 1},
}
_DENSE_COLD = {"simplex_dual_edge_weight_strategy": -1}  # HiGHS's choice saves a dense LP up to 5 iterations in 6
# The work in microseconds, fitted to LPs with 1e3 to 3e5 entries. Each pair is a fixed part and a rate.
_RUN = {PRIMAL: (50, 1 / 20), DUAL: (50, 1 / 20), COLD: (50, 1)}  # for each row, column and entry
_SPARSE = 4  # entries per row and column; in a denser LP that work also grows with the square root of the density
_SAMPLES = 8  # rows of the basis inverse whose entries are counted
# A run from a basis does this much work without callbacks. HiGHS 1.16.0 makes one at every iteration, and each must
# wait for the GIL.
_UNWATCHED = 200_000
_NO_LIMIT = 2**31 - 1
_STATUSES = sorted(highspy.HighsBasisStatus.__members__.values(), key=int)


class Basis:
    """Wraps HiGHS's basis, which cannot be pickled as it is."""

    def __init__(self, inner: Any) -> None:
        self.inner = inner

    def __getstate__(self) -> tuple[bytes, bytes]:
        return bytes(map(int, self.inner.col_status)), bytes(map(int, self.inner.row_status))

    def __setstate__(self, state: tuple[bytes, bytes]) -> None:
        self.inner = highspy.HighsBasis()
        self.inner.col_status, self.inner.row_status = ([_STATUSES[code] for code in part] for part in state)
        self.inner.valid, self.inner.alien = True, False


class _WorkCounter:
    """The callback that counts iterations as work.

    It is no method of `Simplex`, since HiGHS would hold that in a cycle that Python's collector cannot see.
    """

    def __init__(self, monitor: Monitor) -> None:
        self.monitor = monitor
        self.base = self.rate = 0.0
        self.limit = math.inf

    def interrupt(self, _kind: int, _message: str, state: Any, control: Any, _data: Any) -> None:
        monitor = self.monitor
        monitor.work = max(monitor.work, self.base + self.rate * state.simplex_iteration_count)
        control.user_interrupt = monitor.work > self.limit or monitor()


class Simplex:
    """One HiGHS instance for LPs. It runs a given simplex method within a budget, and adds its work to the monitor."""

    def __init__(self, options: Mapping[str, Any], monitor: Monitor) -> None:
        self.highs = highs_api.new_highs(options)
        self._options, self._monitor, self._counter = options, monitor, _WorkCounter(monitor)
        self._method = ""
        self.fill_work = 0.0  # what fill-in adds to an iteration; between models of one size it differs thirtyfold
        self.highs.setCallback(self._counter.interrupt, None)
        self._iteration_limit = _NO_LIMIT
        self.highs.startCallback(Callback.kCallbackIpmInterrupt)

    def start_from(self, basis: Basis | None) -> None:
        """Sets the next run's basis, or with None makes it a cold start."""
        # Without clearing, HiGHS 1.16 calls back only once a run has taken more iterations than any before it.
        highs_api.check(self.highs.clearSolver(), "dropping the basis")
        if basis is not None:
            highs_api.check(self.highs.setBasis(basis.inner), "setting a basis")

    def measure_fill(self) -> None:
        """Estimates `fill_work` at an optimal basis, and adds what was left out for the run that led there."""
        rows, entries = self.highs.getNumRow(), []
        for sample in range(_SAMPLES if rows else 0):
            status, row = self.highs.getBasisInverseRow((2 * sample + 1) * rows // (2 * _SAMPLES))
            entries.append(0 if highs_api.is_error(status) else np.count_nonzero(row))
        density = max(1, self.highs.getNumNz() / (rows + self.highs.getNumCol()) / _SPARSE)
        counted, self.fill_work = self.fill_work, FILL * math.sqrt(density * sum(entries) / _SAMPLES)
        self._monitor.work += max(0, self.fill_work - counted) * highs_api.info(self.highs, "simplex_iteration_count")

    def run(self, method: str, lines: int, size: float, budget: float = math.inf) -> Any:
        """The model status, or None if the budget of work ran out.

        `lines` counts the rows and columns, and `size` those and the entries.
        """
        highs, monitor, counter = self.highs, self._monitor, self._counter
        if method != self._method:
            settings = _SETTINGS[method] | (_DENSE_COLD if method == COLD and size - lines > _SPARSE * lines else {})
            highs_api.set_options(highs, {**settings, **self._options})
            self._method = method
        fixed, rate = _RUN[method]
        counter.base = monitor.work + fixed + rate * size
        counter.rate = iteration_work(method, lines, self.fill_work)
        counter.limit = counter.base + budget
        # A cold start that is cut off loses its progress, since it ran on the presolved LP.
        if method != COLD and "simplex_iteration_limit" not in self._options:
            status = self._run_until(int(min(budget, _UNWATCHED) / counter.rate) + 1)
            if status != Status.kIterationLimit:
                return status
        if monitor.work <= counter.limit and not monitor():
            highs.startCallback(Callback.kCallbackSimplexInterrupt)
            status = self._run_until(_NO_LIMIT)
            highs.stopCallback(Callback.kCallbackSimplexInterrupt)
            if status != Status.kInterrupt:
                return status
        if monitor():
            raise Stopped
        return None

    def _run_until(self, iterations: int) -> Any:
        highs, counter = self.highs, self._counter
        if iterations != self._iteration_limit:
            highs_api.set_options(highs, {"simplex_iteration_limit": iterations})
            self._iteration_limit = iterations
        status = highs_api.run_lp(highs) if self._method == COLD else highs_api.run(highs)
        counter.base += counter.rate * highs_api.info(highs, "simplex_iteration_count")
        self._monitor.work = max(self._monitor.work, counter.base)
        return status
