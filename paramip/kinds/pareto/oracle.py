"""The oracle for boxes. It screens each with an LP, lists its points where they are few, and otherwise hands what is
left of the model to the oracle that any other solve would use."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from paramip import tolerances
from paramip.base.stopping import Monitor, Stopped
from paramip.errors import InfeasibleError, SolverError
from paramip.kinds.pareto.listing import Listed, listed
from paramip.kinds.pareto.region import weighted
from paramip.kinds.pareto.screening import ReducedCostBudget, Screen
from paramip.oracles import speedups
from paramip.oracles.choice import choose_oracle
from paramip.oracles.factory import OracleFactory, RetryingOracle
from paramip.oracles.linear_objectives import LinearObjectives
from paramip.oracles.presolve.bounds import tightened
from paramip.oracles.protocol import Answer, Found, Oracle, OracleSpec, Query, WarmStart
from paramip.problem.linear_model import FeasibleSet, Floats, LinearModel, Sparse
from paramip.problem.options import Options
from paramip.problem.parametric import ParametricProblem
from paramip.reductions.limiting import is_out_of_reach, within
from paramip.reductions.restriction import Restriction

_CALL_WORK = 3000  # of the Python around a call
_LISTS = (2e5, 1e6, 5e6)  # the numbers that a list may hold, at the first try and at further ones
_PROMISING = 0.4  # the share of its budget that a list must have covered, for a longer one to be tried
_TRIAL = 1.5e6  # the work that listing may waste at first, and again for each box that it settles or cuts ...
_RETRY_SHARE = 0.03  # ... and this share of the searches' work
_SPLITS = 8  # in a row, after which a solver's failure is taken to have another cause than the box

Factory = Callable[[LinearModel], Callable[[Monitor], Oracle]]


def box_oracle(problem: ParametricProblem, options: Options) -> OracleSpec:
    """The oracle for boxes of a minimised linear problem. The oracle heeds a query's `limits`."""
    assert isinstance(problem.model, LinearModel)
    spec = choose_oracle(problem, options)
    assert spec.create_for is not None
    return spec._replace(create=partial(BoxOracle, problem.model, spec.create_for, speedups.ACTIVE.enumeration))


def ask_in_box(factory: Factory, part: LinearModel, query: Query, monitor: Monitor) -> Answer:
    """A box ends just short of a plan. A solver with wide tolerances, such as GLPK, may take that plan to be inside,
    and fail when its answer is checked. HiGHS then answers in its place."""
    oracle = factory(part)(monitor)
    try:
        return oracle.ask(query)
    except SolverError:
        if isinstance(oracle, RetryingOracle):  # it has had its second try
            raise
    return OracleFactory(part, 1, {})(monitor).ask(query)._replace(warm=None)


class BoxOracle:
    """Its bound is infinite where the box is empty."""

    def __init__(self, model: LinearModel, factory: Factory, may_list: bool, monitor: Monitor) -> None:
        self._model, self._factory, self._may_list, self._monitor = model, factory, may_list, monitor
        self._objectives = LinearObjectives(model, 1)
        self._whole: Oracle | None = None
        self._warm: WarmStart | None = None  # carries the ladder's statistics from box to box
        self._wins, self._wasted, self._searched = 0, 0.0, 0.0

    def ask(self, query: Query) -> Answer:
        self._monitor.work += _CALL_WORK
        if query.limits is None:
            self._whole = self._whole or self._factory(self._model)(self._monitor)
            return self._whole.ask(query)
        try:
            answer = self._in_box(query, np.array(query.limits))
        except Stopped:
            answer = Answer(complete=False)
        return answer._replace(work=self._monitor.work)

    def clone(self, monitor: Monitor) -> BoxOracle:
        return BoxOracle(self._model, self._factory, self._may_list, monitor)

    @cached_property
    def _rounded(self) -> LinearModel:
        """The model with whole bounds on the integers."""
        return replace(self._model, feasible=tightened(self._model.feasible, bounds_from_rows=True))

    @cached_property
    def _screen(self) -> Screen:
        return Screen(self._rounded, self._monitor)

    def _in_box(self, query: Query, limits: Floats) -> Answer:
        model, weights = self._rounded, query.weights
        self._monitor.doing = "solving an LP"
        room = self._screen.room(limits.tolist())
        if room is None:
            return self._search_or_split(query, model.feasible)
        if room.budget < 0:
            return Answer(math.inf)
        feasible = room.narrowed(model.feasible)
        points, share = self._list(feasible, limits, room, is_patient=query.rung is not None)
        found = sorted((self._found(x) for x in points), key=lambda found: found.value(weights))
        best = found[0] if found else None
        if share == 1:
            return Answer(best.value(weights) if best else math.inf, best, others=found[1:], lists_all=True)
        if best and query.rung is not None:
            return Answer(found=best, others=found[1:])
        return self._search_or_split(query._replace(start=best or query.start), feasible)

    def _list(self, feasible: FeasibleSet, limits: Floats, room: ReducedCostBudget, is_patient: bool) -> Listed:
        """Lists the box's points, with longer lists while they come near.

        A kind of model on which listing keeps failing gets little of it.
        """
        model, monitor, began = self._model, self._monitor, self._monitor.work
        if not self._may_list or self._wasted > _TRIAL * (1 + self._wins) + _RETRY_SHARE * self._searched:
            return Listed([], 0)
        monitor.doing = "listing points"
        for numbers in _LISTS:
            listing = listed(feasible, model.costs[:-1], limits - model.constants[:-1], room, numbers, monitor)
            if listing.share == 1 or (listing.points and is_patient):
                self._wins += 1
                return listing
            if listing.share < _PROMISING or not is_patient:
                break
        self._wasted += monitor.work - began
        return listing

    def _search_or_split(self, query: Query, feasible: FeasibleSet, splits_left: int = _SPLITS) -> Answer:
        """Where large costs nearly tie, a box can miss the relaxation by so little that the LP solver gives up.
        Branching on the dearest integer gives it two other LPs."""
        try:
            return self._search(query, feasible)
        except SolverError:
            spans = feasible.upper - feasible.lower
            candidates = np.flatnonzero(feasible.integer & (spans > 0) & np.isfinite(spans))
            if not splits_left or not len(candidates):
                raise
        column = candidates[np.abs(self._model.costs[:, candidates]).max(axis=0).argmax()]
        lower, upper = feasible.lower.copy(), feasible.upper.copy()
        upper[column] = (lower[column] + upper[column]) // 2
        lower[column] = upper[column] + 1
        halves = [
            self._search_or_split(query._replace(start=None), half, splits_left - 1)
            for half in (replace(feasible, upper=upper), replace(feasible, lower=lower))
        ]
        solutions = filter(None, (query.start, *(half.found for half in halves)))
        return Answer(
            bound=min(half.bound for half in halves),
            found=min(solutions, key=lambda found: found.value(query.weights), default=None),
            complete=all(half.complete for half in halves),
        )

    def _search(self, query: Query, feasible: FeasibleSet) -> Answer:
        """The best solution in the box, from an oracle that sees only the columns that are not fixed."""
        assert query.limits is not None
        weights, inside = (
            query.weights,
            Restriction(replace(self._model, feasible=feasible), feasible.lower, feasible.upper),
        )
        if is_out_of_reach(inside.model, query.limits):
            return Answer(math.inf)
        part = within(inside.model, query.limits)
        start = None
        if query.start is not None and len(part.feasible.lower) == len(inside.model.column_names):
            start = query.start._replace(x=inside.part(query.start.x))
        # No solution in the box has a larger weighted sum than its corner, so a bound beyond that proves it empty.
        corner = float(weighted(np.array(query.limits), np.array(weights[:-1])))
        terms = float(np.abs(part.costs).max(axis=1) @ weights)
        margin = tolerances.FRONT_BOUND * (abs(corner) + terms) if terms and start is None else math.inf
        asked = Query(weights, corner + margin, start, query.rel_gap, query.abs_gap, warm=self._warm)
        began = self._monitor.work
        try:
            answer = ask_in_box(self._factory, part, asked, self._monitor)
        except InfeasibleError:
            answer = Answer(math.inf, warm=self._warm)
        self._searched += self._monitor.work - began
        if answer.unbounded:
            raise SolverError("the solver calls a part of the model unbounded, though the whole is not")
        self._warm = answer.warm and answer.warm._replace(basis=None)
        best = answer.found or start
        if best is None:
            return Answer(math.inf if answer.bound > corner + margin / 2 else answer.bound, complete=answer.complete)
        return Answer(answer.bound, self._objectives.found(inside.whole(best.x)), complete=answer.complete)

    def _found(self, x: Floats) -> Found:
        return self._objectives.found(Sparse.of(x))
