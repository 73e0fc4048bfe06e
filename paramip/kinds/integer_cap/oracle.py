"""The oracle for one cap in a MIP. It answers a query within a window of the cap, and traces the design that it finds.

A design is one choice of the integer variables. With those fixed, what is left is an LP.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial
from itertools import pairwise
from typing import NamedTuple

from paramip import tolerances
from paramip.base.stopping import Monitor
from paramip.errors import InfeasibleError, SolverError
from paramip.kinds.integer_cap.axis import Axis
from paramip.oracles.factory import OracleFactory
from paramip.oracles.linear_objectives import LinearObjectives
from paramip.oracles.protocol import Answer, Found, Oracle, OracleSpec, Query, WarmStart, Window
from paramip.problem.guarantee import Guarantee, sign_of
from paramip.problem.linear_model import LinearModel
from paramip.reductions.restriction import Restriction

_CALL_WORK = 3000  # of the Python around a call
_TRACE_SHARE = 1 / 8  # of ε, by which a design's traced curve may lie above its true one
Solver = Callable[[list[Query]], list[Found | None]]  # the optimum for each query; None after a stop or a failure


class _Solver(NamedTuple):
    create_for: Callable[[LinearModel], Callable[[Monitor], Oracle]]
    counts_work: bool


def window_oracle(axis: Axis, spec: OracleSpec, asked: Guarantee) -> OracleSpec:
    """`spec` is the oracle that the options ask for, on the lifted model."""
    assert spec.create_for is not None
    return spec._replace(create=partial(WindowOracle, axis, _Solver(spec.create_for, spec.counts_work), asked))


class WindowOracle:
    """Its bound is infinite where the window is infeasible, and an answer's `others` are its design's corners.

    Queries without a window go to oracles that stay warm: one for the model, and for `quick` ones its LP relaxation.
    """

    def __init__(self, axis: Axis, solver: _Solver, asked: Guarantee, monitor: Monitor) -> None:
        self._axis, self._solver, self._asked, self._monitor = axis, solver, asked, monitor
        self._tracer = Tracer(axis, tolerances.SOLVER_ORACLE)
        self._warm: dict[bool, Oracle] = {}  # by whether it is the relaxation's

    def ask(self, query: Query) -> Answer:
        self._monitor.work += _CALL_WORK
        try:
            answer = self._ask(query)
        except InfeasibleError:
            answer = Answer(math.inf)
        except SolverError:
            if not (query.window and query.window.may_fail):
                raise
            answer = Answer()
        return answer._replace(work=self._monitor.work if self._solver.counts_work else math.inf)

    def clone(self, monitor: Monitor) -> WindowOracle:
        clone = WindowOracle(self._axis, self._solver, self._asked, monitor)
        clone._warm = {is_relaxed: oracle.clone(monitor) for is_relaxed, oracle in self._warm.items()}
        return clone

    def _ask(self, query: Query) -> Answer:
        model = self._axis.lifting.model
        if query.window:
            return self._with_design(self._in_window(query, query.window))
        if query.quick not in self._warm:
            oracle = self._lp_oracle(model) if query.quick else self._solver.create_for(model)(self._monitor)
            self._warm[query.quick] = oracle
        answer = self._warm[query.quick].ask(query._replace(quick=False, warm=_without_basis(query.warm)))
        answer = answer._replace(warm=None if query.quick else _without_basis(answer.warm))
        return answer if query.quick else self._with_design(answer)

    def _lp_oracle(self, model: LinearModel) -> Oracle:
        """HiGHS stands in for a solver that is driven through Pyomo, which is slow to load each of many small LPs."""
        relaxed = model.relaxed()
        if self._solver.counts_work:
            return self._solver.create_for(relaxed)(self._monitor)
        return self._highs(relaxed)

    def _highs(self, model: LinearModel) -> Oracle:
        return OracleFactory(model, sign_of(self._axis.problem.sense), {})(self._monitor)

    def _in_window(self, query: Query, window: Window) -> Answer:
        inside = restriction_to(self._axis, window)
        start = query.start and query.start._replace(x=inside.part(query.start.x))
        oracle = self._solver.create_for(inside.model)(self._monitor)
        warm = window.warm or _without_basis(query.warm)
        if warm and query.warm:  # the pool has the latest statistics
            warm = warm._replace(statistics=query.warm.statistics)
        try:
            answer = oracle.ask(query._replace(start=start, window=None, warm=warm))
        except InfeasibleError:
            if self._solver.counts_work:  # the ladder has had a second opinion already
                raise
            answer = self._highs(inside.model).ask(Query(self._axis.weights(0, 0)))
            if answer.complete:
                raise SolverError("the solver calls a part of the range infeasible, where HiGHS finds a plan") from None
            return Answer(complete=False)
        answer = answer._replace(direction=None)
        return answer._replace(found=answer.found and self._tracer.objectives.found(inside.whole(answer.found.x)))

    def _with_design(self, answer: Answer) -> Answer:
        if (found := answer.found) is None:
            return answer
        corners, at = self._traced(found), self._axis.at
        caps, slack = [corner.f[at] for corner in corners], self._axis.slack(found.f[at])
        # Beyond the caps at which its LP is feasible, the design owes this solution to the solver's tolerances.
        if not corners or min(caps) - slack <= found.f[at] <= max(caps) + slack:
            corners += [found, *self._tracer.slid(found)]
        return answer._replace(others=corners)

    def _traced(self, found: Found) -> list[Found]:
        """No bound rests on these corners, so a failure only means fewer of them."""
        axis, model = self._axis, self._axis.lifting.model
        design = model.feasible.fixing(model.feasible.integer, found.x.dense(len(model.column_names)))
        if axis.lattice or not (design.lower < design.upper)[: axis.lifting.columns].any():
            return []  # no continuous variable can follow the cap
        inside = Restriction(model, design.lower, design.upper)
        oracle = self._lp_oracle(inside.model)

        def optimum(query: Query) -> Found | None:
            try:
                part = oracle.ask(query).found
            except (InfeasibleError, SolverError):
                return None
            x = part and inside.whole(part.x)
            return self._tracer.objectives.found(x) if x and design.contains(x.dense(len(design.lower))) else None

        share, gap = _TRACE_SHARE * abs(self._asked.factor - 1), _TRACE_SHARE * self._asked.abs_eps
        return self._tracer.corners(lambda queries: list(map(optimum, queries)), share, gap)


def restriction_to(axis: Axis, window: Window) -> Restriction:
    lifting, feasible = axis.lifting, axis.lifting.model.feasible
    lower, upper, column = feasible.lower.copy(), feasible.upper.copy(), lifting.columns + axis.at
    is_point = window.high - window.low <= axis.slack(window.low)  # so short a range would mislead the scaling
    lower[column] = lifting.step_of(axis.at, window.low)
    upper[column] = lower[column] if is_point else lifting.step_of(axis.at, window.high)
    return Restriction(lifting.model, lower, upper)


def _without_basis(warm: WarmStart | None) -> WarmStart | None:
    """The pool picks a start by its weights alone, whatever its window, so only what was measured carries over."""
    return warm and warm._replace(basis=None)


class Tracer:
    """The convex curve of an LP's optimum along the cap, by bisection on the slope (Aneja and Nair's dichotomic
    search).

    Finds the corners of such curves. Solutions are those of the lifted model.
    """

    def __init__(self, axis: Axis, tolerance: float) -> None:
        self._axis, self._tolerance = axis, tolerance
        self.objectives = LinearObjectives(axis.lifting.model, sign_of(axis.problem.sense))

    def slid(self, found: Found) -> list[Found]:
        """The same plan at the least and at the greatest cap at which it is feasible."""
        return [self.objectives.found(x) for x in self._axis.lifting.slid(found.x, self._axis.at)]

    def corners(self, solve: Solver, share: float, gap: float) -> list[Found]:
        """Enough of them to come within `share` of the value plus `gap`, and both ends of the feasible caps."""
        axis, at = self._axis, self._axis.at
        (best,) = solve([Query(axis.weights(-axis.drift, 1))])
        if best is None:
            return []
        left, right = corners = self.slid(best)
        ends = [(1, left, axis.low), (-1, right, axis.high)]
        ways = [way for way, found, end in ends if abs(found.f[at] - end) > axis.slack(end)]
        corners += filter(None, solve([Query(axis.weights(way, 0)) for way in ways]))
        chords = [pair for pair in pairwise(sorted(corners, key=lambda found: found.f[at])) if pair[0] is not left]
        while chords := [(a, b) for a, b in chords if b.f[at] - a.f[at] > axis.slack(a.f[at])]:
            queries = [Query(axis.weights((a.f[-1] - b.f[-1]) / (b.f[at] - a.f[at]), 1)) for a, b in chords]
            shorter = []
            for (a, b), query, found in zip(chords, queries, solve(queries)):
                weights = query.weights
                noise = self._tolerance * max(a.magnitude(weights), b.magnitude(weights))
                if found and a.value(weights) - found.value(weights) > share * abs(found.f[-1]) + gap + noise / 4:
                    corners.append(found)
                    shorter += [(a, found), (found, b)]
            chords = shorter
        return corners
