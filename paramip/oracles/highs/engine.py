"""The ladder's `Engine` on HiGHS."""

from __future__ import annotations

import copy
from collections.abc import Mapping
from typing import Any

import numpy as np

from paramip.base.stopping import Monitor
from paramip.errors import SolverError
from paramip.oracles.engine import Outcome, SearchTask
from paramip.oracles.highs import highs_api, mip, plain_lp
from paramip.oracles.highs.relaxation import Relaxation
from paramip.oracles.highs.rough_lp import RoughLp
from paramip.oracles.highs.simplex import Basis, Simplex
from paramip.oracles.lp_method import DUAL, MethodChoice
from paramip.oracles.speedups import Speedups
from paramip.problem.linear_model import FeasibleSet, Floats, Indices, Sparse


class HighsEngine:
    """Keeps one HiGHS for the LP relaxation, and starts a new one for each search and each dive."""

    short_search: float = 100_000
    solve_lp = staticmethod(plain_lp.solve_lp)

    def __init__(self, options: Mapping[str, Any], feasible: FeasibleSet, speedups: Speedups, monitor: Monitor) -> None:
        self._options = dict(options)
        self._threads = int(self._options.pop("threads", 1))
        self._feasible, self._monitor = feasible, monitor
        self._relaxation = Relaxation(feasible, self._options, speedups, monitor)
        self._rough_lp = RoughLp(feasible, self._options, monitor) if speedups.rough_lp else None

    @property
    def statistics(self) -> MethodChoice:
        return self._relaxation.methods.copy()

    def load_statistics(self, statistics: MethodChoice) -> None:
        if statistics.is_expensive:
            self._relaxation.methods = statistics.copy()

    def relax(self, costs: Floats, basis: Any = None, step: float = 0) -> float:
        highs_api.claim_thread(self._threads)
        return self._relaxation.solve(costs, basis, step)

    def approximate(self, task: SearchTask, step: float) -> Outcome | None:
        highs_api.claim_thread(self._threads)
        return self._rough_lp.solve(task, self._relaxation.methods, step) if self._rough_lp else None

    def relaxed_x(self) -> Sparse:
        return self._relaxation.x()

    def reduced_costs(self) -> Floats:
        return self._relaxation.reduced_costs()

    def basis(self) -> Any:
        return self._relaxation.basis()

    def diver(self, costs: Floats) -> HighsDiver:
        simplex = Simplex(self._options, self._monitor)
        simplex.fill_work = self._relaxation.methods.fill_work
        return HighsDiver(simplex, self._feasible, costs, self._relaxation.whole_basis())

    def search(self, task: SearchTask) -> Outcome:
        return mip.search(task, self._options, self._monitor)

    def clone(self, monitor: Monitor) -> HighsEngine:
        clone = copy.copy(self)
        clone._monitor, clone._relaxation = monitor, self._relaxation.copy(monitor)
        clone._rough_lp = self._rough_lp and self._rough_lp.copy(monitor)
        return clone


class HighsDiver:
    """A copy of the LP on which a dive moves bounds.

    The ladder's `Diver` on HiGHS, which uses the dual simplex method.
    """

    def __init__(self, simplex: Simplex, feasible: FeasibleSet, costs: Floats, basis: Basis | None) -> None:
        self._simplex, self._size = simplex, (sum(feasible.matrix.shape), feasible.size)
        highs_api.load(self._simplex.highs, feasible, costs, integer=False)
        self._simplex.start_from(basis)

    def solve(self, columns: Indices, lower: Floats, upper: Floats) -> Floats | None:
        highs = self._simplex.highs
        highs_api.check(highs.changeColsBounds(len(columns), columns.astype(np.int32), lower, upper), "moving bounds")
        try:
            status = self._simplex.run(DUAL, *self._size)
        except SolverError:  # nothing rests on a dive
            return None
        return highs_api.solution(highs) if status == highs_api.Status.kOptimal else None
