"""What one decision can lose: its own value function, held against bounds on the unrestricted optimum."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from paramip.algorithm.candidate import Candidate, Image, needed_solutions
from paramip.algorithm.goal import Goal
from paramip.algorithm.loop import refine
from paramip.algorithm.loss import proven_loss, tighten
from paramip.algorithm.setting import Setting
from paramip.algorithm.vertex_queue import WorstFirst, absolute_gap, relative_gap
from paramip.errors import NegativeOptimumError, SolverError
from paramip.geometry.cone import Generator
from paramip.kinds.regret.master import SHARE
from paramip.oracles.linear_objectives import LinearObjectives
from paramip.oracles.protocol import InvalidBoundError
from paramip.problem.linear_model import Floats, Indices, LinearModel, Sparse


class Evaluation(NamedTuple):
    """A decision with its proven worst loss, and the generators of its value function by falling loss."""

    decision: Floats
    image: Image  # of solutions that all take this decision, with bounds on the unrestricted optimum
    loss: float  # proven; inf if there is none
    worst_first: list[Generator]


class Evaluator:
    """Bounds the worst loss of a given decision over the whole parameter set."""

    def __init__(self, setting: Setting, goal: Goal, whole: Image, decided: Indices) -> None:
        """`whole` is an image of the unrestricted model, for its domain and its bounds."""
        assert isinstance(setting.problem.model, LinearModel)
        self._setting, self._model, self._whole, self._decided = setting, setting.problem.model, whole, decided
        asked = goal.guarantee
        self.is_additive = bool(asked.abs_eps)
        self._gap = absolute_gap if self.is_additive else relative_gap
        self._lossless = replace(asked, eps=0, abs_eps=0, alpha=1)
        eps = 0 if self.is_additive else asked.eps * SHARE
        self._goal = goal.aimed_at(replace(asked, eps=eps, abs_eps=asked.abs_eps * SHARE))
        self._objectives = LinearObjectives(self._model, goal.sign)

    def as_it_stands(self, plans: Sequence[Floats]) -> Evaluation:
        """A quick evaluation without an oracle call, from these solutions alone. They must share a decision."""
        decision, pool = plans[0][self._decided], self._setting.client.pool
        most = self._setting.most_solutions
        image = pool.image_of([self._admit(plan, decision) for plan in plans[:most]], self._whole)
        for generator in image.generators():
            pool.lift(image, generator)
        return self._evaluation(decision, image)

    def in_full(self, rough: Evaluation) -> Evaluation:
        """Improves a quick evaluation with the decision's best solutions everywhere, and with tighter bounds."""
        client, decision = self._setting.client, rough.decision
        found = self._solve_recourse(decision, needed_solutions(rough.image))
        plans = [candidate.found.x.dense(len(self._model.column_names)) for candidate in found]
        image = self.as_it_stands(plans).image
        tighten(client, image, self._goal, self._gap)
        return self._evaluation(decision, image)

    def _solve_recourse(self, decision: Floats, known: list[Candidate]) -> list[Candidate]:
        """Runs the loop on the model with the decision fixed, for which the unrestricted bounds hold too."""
        lower, upper = self._model.feasible.lower.copy(), self._model.feasible.upper.copy()
        lower[self._decided] = upper[self._decided] = decision
        fixed = replace(self._model, feasible=replace(self._model.feasible, lower=lower, upper=upper))
        with self._setting.aside(fixed, self._setting.problem.sense, "with the decision fixed") as client:
            for weights, bound in self._setting.client.pool.bounds.items():
                client.pool.add_bound(weights, bound)
            image = client.pool.image_of([client.pool.admit(one.found) for one in known], self._whole)
            try:
                refine(client, image, self._goal, WorstFirst(self._gap), self._setting.most_solutions)
            except InvalidBoundError:
                raise
            except (NegativeOptimumError, SolverError):
                # A bad decision may bring a maximum below 0, and one on the edge of feasibility may trouble the
                # solver. The solutions so far still give a true loss, and no more is claimed.
                pass
        return needed_solutions(image)

    def _admit(self, plan: Floats, decision: Floats) -> Candidate:
        plan = plan.copy()
        plan[self._decided] = decision  # to the last digit
        return self._setting.client.pool.admit(self._objectives.found(Sparse.of(plan)), is_distinct=True)

    def _evaluation(self, decision: Floats, image: Image) -> Evaluation:
        loss = proven_loss(image, self._lossless, self.is_additive)
        return Evaluation(decision, image, loss, sorted(image.generators(), key=self._gap, reverse=True))
