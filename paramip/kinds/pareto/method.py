"""The phases of a solve for a Pareto front."""

from __future__ import annotations

import contextlib
from dataclasses import replace
from typing import Any

import numpy as np

from paramip.algorithm.goal import Goal
from paramip.algorithm.method import Progress
from paramip.algorithm.phases import State, prove, start
from paramip.algorithm.pool import Pool
from paramip.algorithm.setting import Earlier, Setting
from paramip.base.stopping import Stopped
from paramip.errors import InfeasibleError, SolverError, UnboundedError, quoted
from paramip.geometry.lower_image import LowerImage
from paramip.kinds.pareto.certificate import certified_result, proven_slack
from paramip.kinds.pareto.front import Front, Full
from paramip.kinds.pareto.oracle import box_oracle
from paramip.kinds.pareto.question import checked_question
from paramip.kinds.pareto.result import ParetoResult, Proven, Slack
from paramip.kinds.pareto.search import BoxSearch, CoveringSearch
from paramip.oracles.linear_objectives import LinearObjectives
from paramip.oracles.protocol import InvalidBoundError, Query
from paramip.problem.guarantee import Guarantee, sign_of
from paramip.problem.linear_model import Sparse
from paramip.problem.options import Options
from paramip.problem.parametric import ParametricProblem

_REPORTED_LIMITS = 20_000  # boxes times objectives


class ParetoMethod:
    """Bounds each objective, finds the supported points if all points are wanted, and then searches the boxes."""

    def __init__(self, problem: ParametricProblem, options: Options) -> None:
        scaled = checked_question(problem, options)
        self._given, self.options = problem, options
        self.problem = replace(problem, sense="min", model=scaled.model, mixed=None)
        self.oracle = box_oracle(self.problem, options)
        self._front = Front(scaled, Slack(options.eps, options.abs_eps), options.max_solutions)
        self._inherited = Proven()  # by the result that is resumed, whose plans are kept or bettered
        self._pool: Pool | None = None  # set while the loop runs, whose answers are not in the front yet

    def run(self, setting: Setting) -> str | None:
        is_exact = not any(self._front.slack)
        self._front.region.check_stop = setting.client.calls.check_stop
        if setting.earlier:
            self._resume(setting.earlier)
        self._bound_objectives(setting)
        if is_exact and len(self._front.plans) < 2:
            self._find_supported(setting)
        try:
            (BoxSearch if is_exact else CoveringSearch)(self._front, setting.client.calls).run()
        except Full:
            return "max_solutions"
        if not self._front.plans:
            raise InfeasibleError
        return None

    def finish(self, setting: Setting) -> None:
        """The first phase has taken the cheap bounds already."""

    def distrust(self, error: SolverError) -> None:
        if not isinstance(error, InvalidBoundError):
            return
        old, met = self._front, [] if self._pool is None else list(self._pool.seen.values())
        self._front, self._pool, self._inherited = Front(old.scaled, old.slack, old.most), None, Proven()
        with contextlib.suppress(Full):
            for found in (*old.plans, *(candidate.found for candidate in met)):
                self._front.add(found)

    def result(self, details: dict[str, Any]) -> ParetoResult:
        front = self._snapshot()
        return certified_result(self._given, front, self._proven(front), self.oracle.accuracy, details)

    def progress(self) -> Progress:
        front = self._snapshot()
        eps = self._proven(front).eps
        factor = None if eps is None else 1 + sign_of(self._given.sense) * eps
        return Progress(len(front.plans), len(front.region.corners), factor)

    def _proven(self, front: Front) -> Proven:
        return proven_slack(front).or_better(self._inherited)

    def _resume(self, earlier: Earlier) -> None:
        front, old = self._front, earlier.result
        model, objectives = front.scaled.model, LinearObjectives(front.scaled.model, 1)
        if isinstance(old, ParetoResult) and old.solutions:
            self._inherited = old.proven
            if (old.guarantee["eps"], old.guarantee["abs_eps"]) == front.slack:
                front.region.corners = front.scaled.corners(old.open)  # which the plans may still cut
        for solution in old.solutions:
            earlier.require_feasible(model.violation(solution.x))
            front.add(objectives.found(Sparse.of(model.vector(solution.x))), even_if_needless=True)

    def _bound_objectives(self, setting: Setting) -> None:
        units = np.eye(len(self._front.scaled.scales)).tolist()
        queries = [(name, Query((*weights, 1.0), quick=True)) for name, weights in zip(self._given.objective, units)]
        for call, answer, _ in setting.client.ask_each(queries):
            if not answer.complete:
                raise Stopped
            if answer.unbounded:
                raise UnboundedError(
                    f"the objective {quoted(call.subject)} is unbounded, so the front has no end"
                    "\n  fix: add the missing bounds"
                )
            self._front.add_bound(call.query.weights, answer.bound)

    def _find_supported(self, setting: Setting) -> None:
        """The usual loop. Its points cut the region into small boxes, and its bounds close many without a call."""
        self._pool = setting.client.pool
        state = State(LowerImage(self.problem.parameters), Goal(Guarantee("min"), self.oracle.tolerance))
        for phase in (start, prove):
            *_, state = phase(setting, state)
        setting.client.calls.drain()
        self._front, self._pool = self._with_pool(self._front.copy()), None

    def _snapshot(self) -> Front:
        """A copy, so that a look changes nothing that follows. It has no more boxes than a stop can wait for."""
        front = self._front.copy()
        front.region.check_stop, front.region.most = bool, _REPORTED_LIMITS // len(front.scaled.scales)
        self._with_pool(front).region.coarsen()
        return front

    def _with_pool(self, front: Front) -> Front:
        """Adds what the loop has found, while it runs."""
        if self._pool is None:
            return front
        with contextlib.suppress(Full):
            for candidate in self._pool.seen.values():
                front.add(candidate.found)
        for weights, bound in self._pool.bounds.items():
            front.add_bound(weights, bound)
        return front


method = ParetoMethod
