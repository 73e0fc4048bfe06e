"""In a multi-objective problem, replaces each solution that another feasible one dominates.

A solution that is optimal at weights strictly inside the parameter set is undominated. Any other may be dominated:
one that was found where a weight is 0, or that is only near the optimum. Its replacement cuts the image, so the
guarantee stays proven.
"""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from paramip import tolerances
from paramip.algorithm.candidate import Candidate, needed_solutions
from paramip.algorithm.goal import Weights
from paramip.algorithm.initialisation import interior
from paramip.algorithm.phases import State, drop_slivers
from paramip.algorithm.setting import Setting
from paramip.base.stopping import Monitor, Stop
from paramip.errors import SolverError
from paramip.kinds.prices.fewest import with_size_claim
from paramip.oracles.factory import OracleFactory
from paramip.oracles.protocol import Query
from paramip.problem.linear_model import LinearModel, Matrix

_LEAST_WORK = 1e6  # for checking one solution, on top of that solution's share of the whole solve's work


def mark_unchecked(setting: Setting, state: State) -> Iterator[State]:
    """Records that the solutions may be dominated. It is the first phase, so that any stopped result says so."""
    asks_for_loss = setting.options.best_of or not state.goal.guarantee.is_exact
    is_checkable = state.goal.own_bounds is None  # an approximate oracle cannot prove that nothing dominates
    if setting.problem.multi_objective and asks_for_loss and is_checkable:
        yield replace(state, details={**state.details, "undominated": False})


def undominated(setting: Setting, state: State) -> Iterator[State]:
    """The last phase. It removes that record once every solution is proven undominated."""
    if "undominated" not in state.details or not state.is_proven:
        return
    image, cleared = state.image, {key: value for key, value in state.details.items() if key != "undominated"}
    if state.goal.guarantee.is_exact:
        yield replace(state, details=cleared)
        return
    check, is_sure = _DominanceCheck(setting, state), True
    for candidate in needed_solutions(image):
        better, is_final = check.undominated_version(candidate)
        is_sure = is_sure and is_final
        if better is not candidate:
            setting.client.pool.cut(image, better)
    state = with_size_claim(replace(state, details=cleared) if is_sure else state)
    yield state
    if not setting.options.keep_redundant:
        yield from map(with_size_claim, drop_slivers(setting, state))


class _WorkLimit(Monitor):
    """Stops a call once it has done `most` work."""

    def __init__(self, whole: Stop, most: float) -> None:
        super().__init__(whole)
        self._most = most

    def __call__(self) -> bool:
        return self.work > self._most or super().__call__()


class _DominanceCheck:
    """Looks for a solution that dominates a given one, within a budget of work."""

    def __init__(self, setting: Setting, state: State) -> None:
        self._client, self._model, self._goal = setting.client, setting.problem.model, state.goal
        whole = self._client.pool.image_of([], state.image)
        self._corners = np.array([g.weights for g in whole.generators() if any(g.lam)])
        self._middle = interior(whole)
        walls = np.array(setting.problem.parameters.homogenized()[1:], float).reshape(-1, len(self._middle))
        self._walls = walls[self._has_room(walls, self._middle)]  # the others are equalities
        work = self._client.calls.statistics.work if setting.oracle.counts_work else np.inf
        self._budget = _LEAST_WORK + work / len(state.image.solutions)

    def undominated_version(self, candidate: Candidate) -> tuple[Candidate, bool]:
        """The candidate or one that dominates it, and whether that is proven to be dominated by none."""
        origin = self._client.pool.optimal_at.get(candidate.row)
        if origin is not None and self._has_room(self._walls, origin).all():
            return candidate, True
        if origin is not None and (optimal := self._optimal_further_in(candidate, origin)):
            return optimal, True
        if isinstance(self._model, LinearModel):
            for room in tolerances.DOMINANCE_ROOMS:
                with contextlib.suppress(SolverError):
                    return self._search_below(candidate, room)
        return candidate, False

    def _optimal_further_in(self, candidate: Candidate, origin: Weights) -> Candidate | None:
        """The candidate or one that dominates it, if either is optimal a small step inside from `origin`."""
        for step in tolerances.INWARD_STEPS:
            weights = tuple((np.array(origin) * (1 - step) + np.array(self._middle) * step).tolist())
            _, answer, found = self._client.ask(self._exact_query(candidate, weights))
            if not answer.complete:
                continue
            if found is None or not self._is_better(found, candidate, weights):
                return candidate
            if self._dominates(found, candidate):
                return found
        return None

    def _search_below(self, candidate: Candidate, room: float) -> tuple[Candidate, bool]:
        """Solves for the best solution among those that are in no objective worse than the candidate."""
        model, sign, found = self._model, self._goal.sign, candidate.found
        assert isinstance(model, LinearModel)
        rows = self._corners @ (sign * model.costs)
        units = 0.5 ** np.frexp(np.abs(rows).max(axis=1))[1]
        rows = rows * units[:, None]
        terms = rows[:, found.x.indices] * found.x.values
        limits = terms.sum(axis=1) + room * np.abs(terms).sum(axis=1)
        feasible = model.feasible.with_rows(Matrix.of(rows), np.full(len(limits), -np.inf), limits)
        self._client.calls.check_stop()
        oracle = OracleFactory(replace(model, feasible=feasible), sign, {})(
            _WorkLimit(self._client.calls.stop, self._budget)
        )
        query = self._exact_query(candidate, self._middle)
        if not model.feasible.integer.all():
            query = query._replace(
                threshold=query.threshold - tolerances.CLEAR_DOMINANCE * found.magnitude(self._middle)
            )
        answer = oracle.ask(query)
        better = None if answer.found is None else self._client.pool.admit(answer.found)
        if better is None or better.found.value(self._middle) >= query.threshold:
            return candidate, answer.complete
        return (better, answer.complete) if self._dominates(better, candidate) else (candidate, False)

    def _exact_query(self, candidate: Candidate, weights: Weights) -> Query:
        found = candidate.found
        return Query(weights, found.value(weights) - self._goal.noise(found, weights), found)

    def _is_better(self, one: Candidate, other: Candidate, weights: Weights) -> bool:
        return one.found.value(weights) < other.found.value(weights) - self._goal.noise(other.found, weights)

    def _dominates(self, one: Candidate, other: Candidate) -> bool:
        return not any(self._is_better(other, one, weights) for weights in map(tuple, self._corners.tolist()))

    @staticmethod
    def _has_room(walls: np.ndarray, weights: Weights) -> np.ndarray:
        """For each constraint of the parameter set, whether the weights lie strictly inside it."""
        return walls @ weights > tolerances.INWARD_STEPS[-1] / 10 * np.abs(walls).sum(axis=1) * max(map(abs, weights))
