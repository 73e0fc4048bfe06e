"""Column-and-constraint generation: the master proposes a decision, and its evaluation gives the next scenarios."""

from __future__ import annotations

import math
from collections.abc import Generator, Iterator
from dataclasses import dataclass, replace

import numpy as np

from paramip import tolerances
from paramip.algorithm.candidate import Image, needed_solutions
from paramip.algorithm.goal import Weights
from paramip.algorithm.loop import refine
from paramip.algorithm.phases import State, start
from paramip.algorithm.setting import Setting
from paramip.algorithm.vertex_queue import WorstFirst, gap_of, relative_gap
from paramip.base.numerals import tidy
from paramip.base.stopping import Stopped
from paramip.errors import InfeasibleError, SolverError
from paramip.geometry.lower_image import LowerImage
from paramip.kinds.prices.method import resume
from paramip.kinds.regret.evaluation import Evaluation, Evaluator
from paramip.kinds.regret.master import SHARE, LossTolerance, Master, Scenario
from paramip.kinds.regret.result import Decision, WorstCase
from paramip.problem.linear_model import Floats, Indices, LinearModel, Sparse
from paramip.readers.names import decided_columns

_DRAWN = 0.05  # of the worst loss: by how much its picture may understate the loss
_COARSE = 0.5  # the ε of a first look at the whole model, which finds where its optimum is negative


@dataclass(frozen=True, kw_only=True)
class DecidedState(State):
    """A state whose solutions all take one decision."""

    decision: Decision


def decide(setting: Setting, state: State) -> Iterator[State]:
    """The one phase of --decide. Each state that it yields holds the best decision so far."""
    decided = decided_columns(setting.problem, setting.options.decide or ())
    # The unrestricted solutions do not share a decision, so no state that holds them is ever yielded.
    whole = replace(state, image=LowerImage(setting.problem.parameters))
    for resumed in resume(setting, whole):
        whole = resumed
    earlier = needed_solutions(whole.image)[:1] if whole.image.solutions else []
    *_, whole = start(setting, whole)
    rounds = _Rounds(setting, state, whole.image, Evaluator(setting, state.goal, whole.image, decided), decided)
    yield from rounds.run([candidate.found.x for candidate in earlier])


class _Rounds:
    """Alternates between the master and the evaluation, until the bounds on the least worst loss meet."""

    def __init__(self, setting: Setting, state: State, whole: Image, evaluator: Evaluator, decided: Indices) -> None:
        assert isinstance(setting.problem.model, LinearModel)
        self._setting, self._whole, self._evaluator = setting, whole, evaluator
        self._model, self._decided, self._goal = setting.problem.model, decided, state.goal
        self._pool = setting.client.pool
        self._centre = _centre(self._pool.image_of([], whole))
        self._scenarios: dict[Weights, None] = {}
        self._tolerance = LossTolerance(state.goal.guarantee, self._typical_value)
        self._least = 0.0  # no decision loses less
        self._best: Evaluation | None = None
        self._at_centre: Evaluation | None = None

    def run(self, earlier: list[Sparse]) -> Iterator[State]:
        client, goal = self._setting.client, self._goal
        yield self._keep(self._evaluator.as_it_stands([self._best_known_plan(self._centre)]))
        if not self._evaluator.is_additive:
            refine(client, self._whole, goal.aimed_at(replace(goal.guarantee, eps=_COARSE)), WorstFirst(relative_gap))
        self._ask_at([self._centre])
        self._at_centre = yield from self._evaluate([self._best_known_plan(self._centre)])
        for x in earlier:
            yield from self._evaluate([x.dense(len(self._model.column_names))])
        seen = self._scenarios_at([])
        while not self._is_closed():
            scenarios = self._scenarios_at(list(self._scenarios))
            if scenarios == seen:  # nothing new to tell the master
                break
            seen = scenarios
            if plans := self._propose(scenarios):
                yield from self._evaluate(plans)
            elif not self._is_closed():
                break
        yield self._final()
        if self._solve_in_hindsight():
            yield self._final()

    def _solve_in_hindsight(self) -> bool:
        """Finds unrestricted solutions good enough to draw the decision's loss. False if it had no need or gave up."""
        assert self._best is not None
        asked, error = self._goal.guarantee, self._best.loss * _DRAWN
        if not self._evaluator.is_additive:
            error = min(error, _COARSE)
        if not 0 < error < math.inf:
            return False
        eps, abs_eps = (0, max(error, asked.abs_eps)) if self._evaluator.is_additive else (max(error, asked.eps), 0)
        goal = self._goal.aimed_at(replace(asked, eps=eps, abs_eps=abs_eps))
        return refine(self._setting.client, self._whole, goal, WorstFirst(gap_of(goal.guarantee)))

    def _evaluate(self, plans: list[Floats]) -> Generator[State, None, Evaluation]:
        """Evaluates the decision of these solutions, and adds the places where it does worst to the scenarios."""
        rough = self._evaluator.as_it_stands(plans)
        yield self._keep(rough)
        evaluation = self._evaluator.in_full(rough)
        yield self._keep(evaluation)
        # The worst few, since a master with one more scenario only moves the worst case to the next corner.
        worst = evaluation.worst_first[: len(self._centre)]
        places = [self._setting.problem.scenario_near(generator.weights) for generator in worst]
        self._ask_at([weights for weights in places if weights != worst[0].weights])
        for generator, weights in zip(worst, places):
            *_, best, unit = self._scenarios_at([generator.weights])[0]
            if generator is worst[0] or generator.value - best > self._least * unit * (1 + tolerances.REGRET_PRECISION):
                self._scenarios[weights] = None
        return evaluation

    def _propose(self, scenarios: list[Scenario]) -> list[Floats]:
        """Solves the master, which raises the lower bound. Returns the solutions of a promising decision, or none."""
        master, enough = Master(scenarios, self._goal.sign), self._enough()
        try:
            answer = master.solve(self._setting, self._tolerance, self._least, enough)
        except InfeasibleError:
            if not self._may_be_infeasible(scenarios):
                raise SolverError(
                    "the solver finds no decision, though one is known"
                    "\n  fix: rescale the model, so that its numbers span fewer powers of 10"
                ) from None
            self._least = math.inf  # every decision loses where no loss can be measured
            return []
        self._least = max(self._least, answer.bound)
        if not answer.complete:
            raise Stopped
        return master.copies.plans(answer.found.x) if answer.found and answer.bound < enough else []

    def _may_be_infeasible(self, scenarios: list[Scenario]) -> bool:
        """Whether the master can be infeasible at all.

        A large enough loss satisfies any scenario with a unit. One without a unit is satisfied by its own best
        solution, which all other scenarios can copy. So it takes two without a unit to leave no decision.
        """
        return sum(not self._has_unit(scenario) for scenario in scenarios) >= 2

    def _has_unit(self, scenario: Scenario) -> bool:
        """False along a direction if the loss is additive, and where the optimum is 0 if it is relative."""
        if self._evaluator.is_additive:
            return scenario.unit > 0
        return scenario.unit > self._goal.noise(self._pool.best_known(scenario.weights).found, scenario.weights)

    def _ask_at(self, places: list[Weights]) -> None:
        """Puts good unrestricted solutions for these weights into the pool."""
        asked = self._goal.guarantee
        goal = self._goal.aimed_at(replace(asked, eps=asked.eps * SHARE, abs_eps=asked.abs_eps * SHARE))
        starts = ((weights, self._pool.best_known(weights).found) for weights in places)
        queries = [(None, goal.open_query(weights)._replace(start=start)) for weights, start in starts]
        for reply in self._setting.client.ask_each(queries):
            if not reply.answer.complete:
                raise Stopped

    def _scenarios_at(self, places: list[Weights]) -> list[Scenario]:
        bests = [self._pool.best_known(weights).found.value(weights) for weights in places]
        is_additive = self._evaluator.is_additive
        return [
            Scenario(self._model, self._decided, w, best, w[-1] if is_additive else abs(best))
            for w, best in zip(places, bests)
        ]

    def _best_known_plan(self, weights: Weights) -> Floats:
        return self._pool.best_known(weights).found.x.dense(len(self._model.column_names))

    def _typical_value(self) -> float:
        return self._pool.best_known(self._centre).found.magnitude(self._centre) / self._centre[-1]

    def _enough(self) -> float:
        assert self._best is not None
        return self._tolerance.enough(self._best.loss)

    def _is_closed(self) -> bool:
        return self._least >= self._enough()

    def _keep(self, evaluation: Evaluation) -> State:
        """Keeps the evaluation if it is the best so far, and returns the state of the best."""
        best = self._best
        is_same = best is not None and np.array_equal(best.decision, evaluation.decision)
        # Of one decision, the later evaluation has the better solutions, though rounding may hide that.
        if (
            best is None
            or evaluation.loss < best.loss
            or (is_same and evaluation.loss <= best.loss * (1 + tolerances.SAME_LOSS) + tolerances.NO_LOSS)
        ):
            self._best = best = evaluation
        return DecidedState(image=best.image, goal=self._goal, decision=self._described(best, is_proven=False))

    def _final(self) -> State:
        best, asked = self._best, self._goal.guarantee
        assert best is not None
        is_proven = self._is_closed() and math.isfinite(best.loss)
        state = DecidedState(image=best.image, goal=self._goal, decision=self._described(best, is_proven))
        if not is_proven:
            is_full = len(needed_solutions(best.image)) == self._setting.most_solutions
            return replace(state, stopped_by="max_solutions" if is_full else "decide")
        eps, abs_eps = (0, best.loss) if self._evaluator.is_additive else (best.loss, 0)
        goal = self._goal.aimed_at(replace(asked, eps=eps, abs_eps=abs_eps, alpha=1))
        return replace(state, goal=goal, is_proven=True)

    def _described(self, best: Evaluation, is_proven: bool) -> Decision:
        bests = map(self._pool.best_known, (self._centre, *self._scenarios))
        hindsight = dict.fromkeys((*self._whole.solutions.values(), *bests))
        centre = [tidy(weight / self._centre[-1]) for weight in self._centre[:-1]]
        return Decision(
            **self._worst_case(best).to_dict(),
            best_possible=self._tolerance.reported(min(self._least, best.loss)),
            proven=is_proven,
            loss="additive" if self._evaluator.is_additive else "relative",
            centre=centre if self._at_centre else None,
            for_centre=self._worst_case(self._at_centre) if self._at_centre else None,
            hindsight=[[tidy(self._goal.sign * term) for term in plan.found.f] for plan in hindsight],
        )

    def _worst_case(self, evaluation: Evaluation) -> WorstCase:
        used, worst = evaluation.decision.nonzero()[0], evaluation.worst_first[0]
        return WorstCase(
            x=self._model.named(Sparse(self._decided[used], evaluation.decision[used])),
            worst=self._tolerance.reported(evaluation.loss),
            worst_at={"lambda" if worst.is_vertex else "direction": list(map(tidy, worst.location))},
        )


def _centre(domain: Image) -> Weights:
    """The mean of Λ's vertices, and one step along each of its rays."""
    rays = [generator for generator in domain.cone.rays if generator.scale]
    centre = np.mean([generator.location for generator in rays if generator.is_vertex], axis=0)
    centre = sum((np.array(generator.location) for generator in rays if not generator.is_vertex), centre)
    weights = np.append(centre, 1)
    return tuple((weights / np.abs(weights).max()).tolist())
