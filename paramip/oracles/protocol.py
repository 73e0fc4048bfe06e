"""What the loop asks of an oracle, and what it gets back. Everything here is in minimised form."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from operator import mul
from typing import Any, NamedTuple, Protocol

from paramip import tolerances
from paramip.base.stopping import Monitor
from paramip.errors import SolverError
from paramip.problem.linear_model import LinearModel

_FAIR_PART = 0.25  # of the gap; accepting smaller gains would add many solutions before a better bound is tried


class InvalidBoundError(SolverError):
    """A solution beats a bound that the oracle gave as proven, so none of its bounds can be trusted."""


class Found(NamedTuple):
    """A feasible solution, or a direction of unboundedness."""

    f: Sequence[float]  # the value of each objective
    size: Sequence[float]  # for each f_i, the sum of its terms' absolute values: what rounding errors scale with
    x: Any  # Sparse for a linear model, otherwise a dict by name

    def value(self, weights: Sequence[float]) -> float:
        return sum(map(mul, weights, self.f))

    def magnitude(self, weights: Sequence[float]) -> float:
        """What the rounding error of `value` scales with."""
        return sum(map(mul, map(abs, weights), self.size))


class WarmStart(NamedTuple):
    """Where an LP ended, so that a call at nearby weights can go on from there in any thread or on any machine."""

    weights: tuple[float, ...]
    f: Sequence[float]  # of the LP's optimum; the best start for new weights is the one with the lowest value there
    size: Sequence[float]  # as in `Found`
    basis: Any
    statistics: Any  # what the oracle had measured on this model by then, so that a new oracle need not start over
    step: float = 0  # the distance from these weights to the query's, from 0 to 2
    shape: tuple[int, int] | None = None  # of the presolved matrix that the basis belongs to


class Window(NamedTuple):
    """The values that a cap may take in one query."""

    low: float
    high: float
    may_fail: bool = False  # a failure then gives an empty answer, and the caller asks again in a narrower window
    warm: WarmStart | None = None  # from a window nearby

    @property
    def ends(self) -> tuple[float, float]:
        return self.low, self.high


class Query(NamedTuple):
    """Prove that min weights·f(x) ≥ threshold, or return a solution within the gaps of the proven bound.

    With a `rung`, the oracle begins at that rung of the ladder, and may pause: before an expensive rung, or once it
    has a solution that is worth adding. Without one, it answers in full.
    """

    weights: tuple[float, ...]
    threshold: float = math.inf
    start: Found | None = None  # the best solution known at these weights
    rel_gap: float = 0  # measured against the solution's value, as MIP solvers do
    abs_gap: float = 0
    quick: bool = False  # any cheap bound will do, such as the LP relaxation's
    rung: int | None = None
    warm: WarmStart | None = None
    negligible: float = 0  # the caller takes a smaller value for 0, so it is not worth solving again to resolve it
    limits: tuple[float, ...] | None = None  # upper ones on the objectives; only an oracle for boxes is given any
    window: Window | None = None  # only the oracle for a cap in a MIP is given one


class Answer(NamedTuple):
    """An oracle's reply to a `Query`."""

    bound: float = -math.inf  # proven: no solution has a lower value at the query's weights
    found: Found | None = None  # may be missing where the query's start was not beaten
    direction: Found | None = None  # in which the model is unbounded, if the oracle can name one
    unbounded: bool = False
    complete: bool = True  # false if a stop cut the call short
    work: float = math.inf  # as a `Monitor` counts it
    next_rung: int | None = None  # where to go on, if the oracle has paused
    warm: WarmStart | None = None
    is_from_scratch: bool = False  # no warm start would have helped, so the order of such calls costs nothing
    others: Sequence[Found] = ()  # further solutions
    failure: str = ""  # why there is no answer; only the oracle for samples goes on after that
    lists_all: bool = False  # every solution within the query's limits is returned, or no better than one that is


class Oracle(Protocol):
    """Solves one model at any weights of its objectives."""

    def ask(self, query: Query) -> Answer:
        """Raises InfeasibleError or SolverError where there is no answer."""

    def clone(self, monitor: Monitor) -> Oracle:
        """A copy with its own warm start, for use in another thread. An oracle with no such state returns itself."""


def is_worth_a_cut(value: float, before: float, bound: float, threshold: float) -> bool:
    """Whether a solution that improves on `before` should be added to the lower image, though not proven optimal.

    It should if it lies below the threshold, which then cannot be proven, or if it closes a fair part of the gap.
    """
    # In an exact solve every gain lies below the threshold, so that is no reason.
    has_slack = threshold < before - tolerances.THRESHOLD_SLACK * abs(before)
    return (has_slack and value < threshold) or value <= before - _FAIR_PART * (before - bound)


class OracleSpec(NamedTuple):
    """A factory of oracles that can be sent to another thread or machine, and what the loop must know of them."""

    create: Callable[[Monitor], Oracle]
    name: str
    version: str
    alpha: float  # the approximation factor of each answer; 1 for an exact oracle
    tolerance: float  # values closer than this, relative to a solution's magnitude, count as equal
    parallel: bool  # whether several may run in one process
    pruning_tolerance: float = 0  # a relative gain that the solver may overlook, though one that is found is kept
    absolute_tolerances: Sequence[float] = ()  # for each objective, how far off a bound may be even at the value 0
    jobs: int = 1  # the default for --jobs; 1 for the user's own function, which need not be thread-safe
    first_work: float = math.inf  # a guess at the first call's work; inf for an oracle that does not count it
    # As `create`, for another linear model with the same solver and settings. None for the user's own function.
    create_for: Callable[[LinearModel], Callable[[Monitor], Oracle]] | None = None
    close: Callable[[], Any] = bool  # ends the processes that its oracles have started

    @property
    def counts_work(self) -> bool:
        """Whether the oracle reports to its `Monitor`, through which it can also be stopped within a call."""
        return self.first_work < math.inf

    @property
    def accuracy(self) -> float:
        """The relative error that a proven bound may have."""
        return max(self.tolerance, self.pruning_tolerance)
