"""What the ladder needs of a solver: an LP that keeps its basis, and one run of branch and bound.

An engine sees scaled costs with no constant, minimises, and adds its work to the monitor as it goes.
"""

from __future__ import annotations

import math
from collections import deque
from typing import Any, NamedTuple, Protocol

from paramip import tolerances
from paramip.base.stopping import Monitor
from paramip.problem.linear_model import FeasibleSet, Floats, Indices, Sparse

_PATIENCE = 1  # a search looks for a better solution for this many times the work that its best one took
_RECENT = 1 / 3  # the last part of a search's work, over which the bound's gain is measured
_STALLED = 1 / 4  # a bound has stalled if that gain is below this share of what it still lacks


class SearchTask(NamedTuple):
    """One run of branch and bound, and the conditions on which it may end early."""

    feasible: FeasibleSet  # the engine's own, perhaps with tighter bounds, fewer integers or further rows
    costs: Floats
    offset: float = 0  # the objective's constant; only the relative gap depends on it, and no bound includes it
    start: Floats | None = None
    rel_gap: float = 0
    abs_gap: float = 0
    cutoff: float = math.inf  # solutions above this are of no interest, so no bound goes beyond it
    bound_stop: float = math.inf  # the search ends once its bound reaches this
    objective_stop: float = -math.inf  # it ends at a solution below this
    soft_objective_stop: float = -math.inf  # it ends at a solution below this, once improvements have dried up
    nodes: float = math.inf  # it ends once it has passed both this many nodes ...
    work: float = 0  # ... and this much work
    settle_after: float = math.inf  # from this much work on, a lean search ends if its bound stalls, and any search ...
    settle_gap: float = 0  # ... ends at a solution this near its bound
    lean: bool = False  # switch off the solver's features that pay only in a long search


class Outcome(NamedTuple):
    """What a `SearchTask` has proven and found."""

    bound: float  # inf if there is no feasible point
    x: Floats | None
    complete: bool = True  # false if a stop cut the search short


def objective_tolerance(costs: Floats, x: Floats, fixed_cost: float = 0) -> float:
    """How far a solver's tolerances can move the value costs·x + fixed_cost."""
    magnitude = float(abs(costs) @ abs(x)) + abs(fixed_cost)
    return tolerances.SCALED_OBJECTIVE + tolerances.RELATIVE_OBJECTIVE * magnitude


def closed_bound(bound: float, costs: Floats, x: Floats, fixed_cost: float = 0) -> float:
    """The bound of a search that ran to a gap of 0: the value of x, unless the solver's is clearly lower."""
    value = float(costs @ x) + fixed_cost
    return value if value - bound <= objective_tolerance(costs, x, fixed_cost) else bound


class LpSolver(Protocol):
    """Solves one LP from a cold start, without its integrality."""

    def __call__(
        self, feasible: FeasibleSet, costs: Floats, *, tolerance: float | None = None, presolve: bool = True
    ) -> Floats | None:
        """The optimum, or None if there is none. `tolerance` replaces the primal and dual feasibility tolerances."""


class Diver(Protocol):
    """A throw-away copy of the LP at its optimal basis, on which a diving heuristic moves bounds."""

    def solve(self, columns: Indices, lower: Floats, upper: Floats) -> Floats | None:
        """The optimum with new bounds on these columns, or None if there is none or it is not found."""


class Engine(Protocol):
    """A solver with one feasible set loaded."""

    short_search: float  # the work below which its own search finds solutions sooner than the ladder's heuristics do

    @property
    def solve_lp(self) -> LpSolver:
        """A solver for side jobs, which leave the relaxation's basis alone and are not counted as work."""

    @property
    def statistics(self) -> Any:
        """What it has measured on this model. It can be pickled, and given to another engine's `load_statistics`."""

    def load_statistics(self, statistics: Any) -> None: ...

    def relax(self, costs: Floats, basis: Any = None, step: float = 0) -> float:
        """Solves the LP relaxation. Returns its value, or -inf if it is unbounded or "unbounded or infeasible".

        It starts from `basis` or else from the last one. `step` is how far the costs have moved since, from 0 to 2.
        """

    def approximate(self, task: SearchTask, step: float) -> Outcome | None:
        """Solves an LP only to within the task's gaps, with a checked point, or until its bound reaches `bound_stop`.

        None if that has failed, or if `relax` is expected to be cheaper from a basis that is `step` away.
        """

    def relaxed_x(self) -> Sparse:
        """The optimum of the last `relax`."""

    def reduced_costs(self) -> Floats:
        """Those of the last `relax`."""

    def basis(self) -> Any:
        """That of the last `relax`, in a form that can be pickled. None where storing it costs more than it saves."""

    def diver(self, costs: Floats) -> Diver: ...

    def search(self, task: SearchTask) -> Outcome:
        """Runs branch and bound. The x that it returns is integer only within the solver's tolerance."""

    def clone(self, monitor: Monitor) -> Engine:
        """A copy for use in another thread."""


def root_round_work(feasible: FeasibleSet, share: float = 1) -> float:
    """The work of one round of cuts in HiGHS, as measured on MIPs of 300 to 200,000 entries."""
    return 600 + share * feasible.size


class SearchProgress:
    """Follows a run from its callback, and says when one of its task's conditions ends it."""

    def __init__(self, task: SearchTask, monitor: Monitor) -> None:
        self._task, self._monitor = task, monitor
        self._began = monitor.work
        self.best = math.inf  # the value of the best solution, as the solver reports it
        self._work_at_best = 0.0
        self._bounds: deque[tuple[float, float]] = deque()  # (work so far, bound)

    def should_end(self, bound: float, best: float, nodes: int) -> bool:
        task, work = self._task, self._monitor.work - self._began
        if best < self.best:
            self.best, self._work_at_best = best, work
        has_dried_up = best < task.soft_objective_stop and work > (1 + _PATIENCE) * self._work_at_best
        is_spent = nodes >= task.nodes and work >= task.work
        has_stalled = task.lean and math.isfinite(task.settle_after) and self._has_stalled(bound, work)
        settles = work >= task.settle_after and (has_stalled or best - bound <= task.settle_gap)
        return (
            task.bound_stop <= bound < math.inf  # at inf the solver is about to end by itself, with a verdict
            or best < task.objective_stop
            or has_dried_up
            or is_spent
            or settles
            or self._monitor()
        )

    def _has_stalled(self, bound: float, work: float) -> bool:
        bounds = self._bounds
        bounds.append((work, bound))
        while len(bounds) > 1 and bounds[1][0] <= (1 - _RECENT) * work:
            bounds.popleft()
        return len(bounds) > 1 and bound - bounds[0][1] < _STALLED * (min(self._task.bound_stop, self.best) - bound)
