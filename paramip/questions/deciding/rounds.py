"""Column-and-constraint generation: the master proposes a decision, and its appraisal gives the next witnesses."""

from __future__ import annotations

import math
from collections.abc import Generator, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from paramip.algorithm.agenda import WorstFirst, gap_of, relative_gap
from paramip.algorithm.candidate import Image, needed_solutions
from paramip.algorithm.certificate import location
from paramip.algorithm.goal import Weights
from paramip.algorithm.loop import refine
from paramip.base.numerals import tidy
from paramip.base.stopping import Stopped
from paramip.errors import InfeasibleError
from paramip.geometry.lower_image import LowerImage
from paramip.oracles.protocol import Query
from paramip.problem.linear_model import Floats, Indices, LinearModel, Sparse
from paramip.questions.deciding.appraisal import SHARE, Appraisal, Appraiser
from paramip.questions.deciding.master import Master, Witness
from paramip.questions.phase import Setting, State
from paramip.questions.solving import resume, start
from paramip.readers.decided import decided_columns

_FINEST = 1e-6  # of the value: a continuous decision approaches the best one without ever quite reaching it
_DRAWN = 0.05  # of the worst loss: by how much its picture may understate the loss
_COARSE = 0.5  # the ε of a first look at the whole model, which finds where its optimum is negative


def decide(setting: Setting, state: State) -> Iterator[State]:
    decided = decided_columns(setting.problem, setting.options.decide or ())
    # The unrestricted solutions do not share a decision, so no state that holds them is ever yielded.
    whole = replace(state, image=LowerImage(setting.problem.parameters))
    if setting.options.resume is not None:
        *_, whole = resume(setting, whole)
    earlier = needed_solutions(whole.image)[:1] if whole.image.solutions else []
    *_, whole = start(setting, whole)
    rounds = _Rounds(setting, state, whole.image, Appraiser(setting, state.goal, whole.image, decided), decided)
    yield from rounds.run([candidate.found.x for candidate in earlier])


class _Rounds:
    def __init__(self, setting: Setting, state: State, whole: Image, appraiser: Appraiser, decided: Indices) -> None:
        assert isinstance(setting.problem.model, LinearModel)
        self._setting, self._state, self._whole, self._appraiser = setting, state, whole, appraiser
        self._model, self._decided, self._goal = setting.problem.model, decided, state.goal
        self._evidence = setting.search.evidence
        self._centre = _centre(self._evidence.image_of([], whole))
        self._witnesses: dict[Weights, None] = {}
        self._least = 0.0  # no decision loses less
        self._best: Appraisal | None = None
        self._at_centre: Appraisal | None = None

    def run(self, earlier: list[Sparse]) -> Iterator[State]:
        search, goal = self._setting.search, self._goal
        yield self._keep(self._appraiser.as_it_stands([self._best_known_plan(self._centre)]))
        if not self._appraiser.is_additive:
            refine(search, self._whole, goal.aimed_at(replace(goal.guarantee, eps=_COARSE)), WorstFirst(relative_gap))
        self._ask_at([self._centre])
        self._at_centre = yield from self._appraise([self._best_known_plan(self._centre)])
        for x in earlier:
            yield from self._appraise([x.dense(len(self._model.column_names))])
        seen = self._master_input([])
        while not self._is_closed():
            witnesses = self._master_input(list(self._witnesses))
            if witnesses == seen:  # nothing new to tell the master
                break
            seen = witnesses
            if plans := self._propose(witnesses):
                yield from self._appraise(plans)
            elif not self._is_closed():
                break
        yield self._final()
        if self._survey_hindsight():
            yield self._final()

    def _survey_hindsight(self) -> bool:
        """Unrestricted solutions for all of Λ, good enough to draw the decision's loss."""
        assert self._best is not None
        asked, error = (
            self._goal.guarantee,
            min(self._best.loss * _DRAWN, math.inf if self._appraiser.is_additive else _COARSE),
        )
        if not 0 < error < math.inf:
            return False
        eps, abs_eps = (0, max(error, asked.abs_eps)) if self._appraiser.is_additive else (max(error, asked.eps), 0)
        goal = self._goal.aimed_at(replace(asked, eps=eps, abs_eps=abs_eps))
        return refine(self._setting.search, self._whole, goal, WorstFirst(gap_of(goal.guarantee)))

    def _appraise(self, plans: list[Floats]) -> Generator[State, None, Appraisal]:
        rough = self._appraiser.as_it_stands(plans)
        yield self._keep(rough)
        appraisal = self._appraiser.in_full(rough)
        yield self._keep(appraisal)
        # The worst few, since a master with one more witness only moves the worst case to the next corner.
        worst = appraisal.worst_first[: len(self._centre)]
        self._ask_at([generator.weights for generator in worst[1:]])
        for generator in worst:
            _, best, unit = self._master_input([generator.weights])[0]
            if generator is worst[0] or generator.value - best > self._least * unit * (1 + _FINEST):
                self._witnesses[generator.weights] = None
        return appraisal

    def _propose(self, witnesses: list[Witness]) -> list[Floats]:
        """Raises the least loss, and returns the solutions of a decision that may beat the best one, if any may."""
        master = Master(self._model, self._goal.sign, self._decided, witnesses)
        enough = self._enough()
        query = Query((1.0,), enough, abs_gap=SHARE * self._tolerance(self._least))
        with self._setting.aside(master.model, "min", "the least loss of any decision") as search:
            try:
                answer = search.ask(query).answer
            except InfeasibleError:  # every decision loses where no loss can be measured
                self._least = math.inf
                return []
        self._least = max(self._least, answer.bound)
        if not answer.complete:
            raise Stopped
        return master.plans(answer.found.x) if answer.found and answer.bound < enough else []

    def _ask_at(self, places: list[Weights]) -> None:
        """For good unrestricted solutions there."""
        asked = self._goal.guarantee
        goal = self._goal.aimed_at(replace(asked, eps=asked.eps * SHARE, abs_eps=asked.abs_eps * SHARE))
        starts = ((weights, self._evidence.best_known(weights).found) for weights in places)
        queries = [(None, goal.open_query(weights)._replace(start=start)) for weights, start in starts]
        for reply in self._setting.search.ask_each(queries):
            if not reply.answer.complete:
                raise Stopped

    def _master_input(self, places: list[Weights]) -> list[Witness]:
        bests = [self._evidence.best_known(weights).found.value(weights) for weights in places]
        is_additive = self._appraiser.is_additive
        return [Witness(w, best, w[-1] if is_additive else abs(best)) for w, best in zip(places, bests)]

    def _best_known_plan(self, weights: Weights) -> Floats:
        return self._evidence.best_known(weights).found.x.dense(len(self._model.column_names))

    def _tolerance(self, loss: float) -> float:
        """By how much a decision's loss may exceed this least one."""
        asked, sign = self._goal.guarantee, self._goal.sign
        if not self._appraiser.is_additive:
            return max(abs(asked.factor - 1), _FINEST) * max(1 + sign * loss, _FINEST)
        size = self._evidence.best_known(self._centre).found.magnitude(self._centre) / self._centre[-1]
        return asked.abs_eps + (abs(asked.alpha - 1) + _FINEST / 100) * size

    def _enough(self) -> float:
        """A least loss that would prove the best decision good enough."""
        assert self._best is not None
        loss, factor = self._best.loss, self._goal.guarantee.factor
        if math.isinf(loss):
            return math.inf if self._appraiser.is_additive or self._goal.sign > 0 else 1
        if self._appraiser.is_additive or abs(factor - 1) < _FINEST:
            return loss - self._tolerance(loss)
        return self._goal.sign * ((1 + self._goal.sign * loss) / factor - 1)

    def _is_closed(self) -> bool:
        return self._least >= self._enough()

    def _keep(self, appraisal: Appraisal) -> State:
        best = self._best
        is_same = best is not None and np.array_equal(best.decision, appraisal.decision)
        # Of one decision, the later appraisal has the better solutions, though rounding may hide that.
        if best is None or appraisal.loss < best.loss or (is_same and appraisal.loss <= best.loss * (1 + 1e-9) + 1e-12):
            self._best = best = appraisal
        return replace(self._state, image=best.image, details={"decision": self._described(best, is_proven=False)})

    def _final(self) -> State:
        best, asked = self._best, self._goal.guarantee
        assert best is not None
        is_proven = self._is_closed() and math.isfinite(best.loss)
        state = replace(self._state, image=best.image, details={"decision": self._described(best, is_proven)})
        if not is_proven:
            is_full = len(needed_solutions(best.image)) == self._setting.most_solutions
            return replace(state, stopped_by="max_solutions" if is_full else "decide")
        eps, abs_eps = (0, best.loss) if self._appraiser.is_additive else (best.loss, 0)
        goal = self._goal.aimed_at(replace(asked, eps=eps, abs_eps=abs_eps, alpha=1))
        return replace(state, goal=goal, is_proven=True)

    def _described(self, best: Appraisal, is_proven: bool) -> dict[str, Any]:
        described = self._summary(best) | {"best_possible": self._stated(min(self._least, best.loss))}
        described |= {"proven": is_proven, "loss": "additive" if self._appraiser.is_additive else "relative"}
        if self._at_centre is not None:
            centre = [tidy(weight / self._centre[-1]) for weight in self._centre[:-1]]
            described["for_centre"] = {"lambda": centre, **self._summary(self._at_centre)}
        bests = map(self._evidence.best_known, (self._centre, *self._witnesses))
        hindsight = dict.fromkeys((*self._whole.solutions.values(), *bests))
        return described | {"hindsight": [[tidy(self._goal.sign * v) for v in one.found.f] for one in hindsight]}

    def _summary(self, appraisal: Appraisal) -> dict[str, Any]:
        used, worst = appraisal.decision.nonzero()[0], appraisal.worst_first[0]
        return {
            "x": self._model.named(Sparse(self._decided[used], appraisal.decision[used])),
            "worst": self._stated(appraisal.loss),
            "worst_at": {"lambda" if worst.is_vertex else "direction": list(map(tidy, location(worst)))},
        }

    def _stated(self, loss: float) -> float | None:
        """As a factor, unless it is additive."""
        if math.isinf(loss):
            return None
        return tidy(loss if self._appraiser.is_additive else max(0, 1 + self._goal.sign * loss))


def _centre(domain: Image) -> Weights:
    """The mean of Λ's vertices, and one step along each of its rays."""
    rays = [generator for generator in domain.cone.rays if generator.scale]
    centre = np.mean([location(generator) for generator in rays if generator.is_vertex], axis=0)
    centre = sum((np.array(location(generator)) for generator in rays if not generator.is_vertex), centre)
    weights = np.append(centre, 1)
    return tuple((weights / np.abs(weights).max()).tolist())
