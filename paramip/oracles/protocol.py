"""What the loop asks of a solver. Everything here is in minimised form."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from operator import mul
from typing import Any, NamedTuple, Protocol

from paramip.base.stopping import Stop
from paramip.errors import SolverError


class BrokenPromise(SolverError):
    """A solution beats a bound that the oracle gave as proven, so none of its bounds can be trusted."""


class Found(NamedTuple):
    """A feasible solution, or a direction of unboundedness."""

    f: Sequence[float]
    size: Sequence[float]  # for each f_i, the sum of its terms' absolute values: what rounding errors scale with
    x: Any  # Sparse for a linear model, otherwise a dict by name

    def value(self, weights: Sequence[float]) -> float:
        return sum(map(mul, weights, self.f))

    def magnitude(self, weights: Sequence[float]) -> float:
        return sum(map(mul, map(abs, weights), self.size))


class Query(NamedTuple):
    """Prove that min weights·f(x) ≥ threshold, or return a solution within the gaps of the proven bound."""

    weights: tuple[float, ...]
    threshold: float = math.inf
    start: Found | None = None  # the best solution known at these weights
    rel_gap: float = 0  # measured against the solution's value, as MIP solvers do
    abs_gap: float = 0
    quick: bool = False  # any cheap bound will do


class Answer(NamedTuple):
    bound: float = -math.inf
    found: Found | None = None
    direction: Found | None = None
    unbounded: bool = False
    complete: bool = True  # false if a stop cut the call short
    work: float = math.inf  # roughly the microseconds spent outside Python; counted, so that it is reproducible


class Oracle(Protocol):
    def ask(self, query: Query) -> Answer:
        """Raises InfeasibleError or SolverError where there is no answer."""

    def twin(self) -> Oracle:
        """An oracle for another lane, which may run in another thread. One with no warm start returns itself."""


class LaneOracles:
    """Each lane works in its own part of Λ, so each keeps its own warm start."""

    def __init__(self, create: Callable[[Stop], Oracle], stop: Stop) -> None:
        self._create, self._stop = create, stop
        self._oracles: dict[int, Oracle] = {}
        self._template: Oracle | None = None

    def keep_template(self) -> None:
        """From now on each lane starts from lane 0's present state, whenever and wherever its first call runs."""
        self._template, self._oracles = self._oracles.get(0), {}

    def outcome(self, lane: int, query: Query) -> Answer | Exception:
        if self._stop():
            return Answer(complete=False)
        try:
            if lane not in self._oracles:
                self._oracles[lane] = self._template.twin() if self._template else self._create(self._stop)
            return self._oracles[lane].ask(query)
        except Exception as error:
            return error


class OracleSpec(NamedTuple):
    """A recipe that can be sent to another thread or machine, and what the loop must know of its oracles."""

    create: Callable[[Stop], Oracle]
    name: str
    version: str
    alpha: float
    tolerance: float  # values closer than this, relative to a solution's magnitude, count as equal
    parallel: bool  # whether several may run in one process
    blind_spot: float = 0  # a relative gain that the solver may overlook, though it is taken where it is found
    residues: Sequence[float] = ()  # of each objective: how far off a bound may be, however small the value

    @property
    def accuracy(self) -> float:
        return max(self.tolerance, self.blind_spot)
