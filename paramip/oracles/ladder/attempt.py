"""One query on a MIP as the rungs see it: the LP's optimum, and the best bound and solution so far.

Costs and values are scaled, and leave out the objective's constant.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

from paramip import tolerances
from paramip.base.stopping import Monitor
from paramip.oracles.engine import Engine, SearchTask
from paramip.oracles.protocol import is_worth_a_cut
from paramip.oracles.speedups import Speedups
from paramip.problem.linear_model import FeasibleSet, Floats

_HEURISTIC_GAPS = 2  # a solution within this many times the query's gaps of the bound is not worth polishing


@dataclass
class Attempt:
    """What a rung works on. It reads the query from here, and calls `offer` and `prove` with what it finds."""

    engine: Engine
    feasible: FeasibleSet
    speedups: Speedups
    monitor: Monitor
    costs: Floats
    offset: float
    threshold: float
    rel_gap: float
    abs_gap: float
    lp_value: float
    relaxed: Floats  # the LP's optimum
    x: Floats | None  # the best solution; at first the query's start
    may_pause: bool  # whether the caller takes an unfinished answer and asks again later
    budget: float = math.inf  # the work that the present rung may take
    is_hard: bool = False  # searches on this model are long, and there is an ε to spend

    def __post_init__(self) -> None:
        self.bound = self.lp_value
        self._reduced: Floats | None = None
        self.value = self.start_value = math.inf if self.x is None else float(self.costs @ self.x)
        self.is_complete = True  # false once a stop has cut a rung short

    @property
    def reduced(self) -> Floats:
        if self._reduced is None:
            self._reduced = self.engine.reduced_costs()
        return self._reduced

    @property
    def margin(self) -> float:
        """The error to allow for in a bound that is built from reduced costs."""
        return tolerances.SCALED_OBJECTIVE + tolerances.RELATIVE_LP_VALUE * abs(self.lp_value)

    @property
    def has_gaps(self) -> bool:
        return bool(self.rel_gap or self.abs_gap)

    @property
    def is_improved(self) -> bool:
        return self.value < self.start_value

    @property
    def is_settled(self) -> bool:
        """Whether the query is answered: the threshold is proven, or the best solution is within the gaps."""
        reach = self.bound + tolerances.SUM_ERROR * abs(self.bound)
        if reach >= min(self.threshold, self.value):
            return True
        return self.is_improved and self.value - reach <= self._gap_at(self.value)

    @property
    def is_half_proven(self) -> bool:
        """Whether the bound has come at least half way from the LP's value to the threshold."""
        return self.bound - self.lp_value >= self.threshold - self.bound

    @property
    def is_worth_a_cut(self) -> bool:
        if not self.is_improved or self.start_value == math.inf:
            return self.is_improved
        offset = self.offset
        return is_worth_a_cut(
            value=self.value + offset,
            before=self.start_value + offset,
            bound=self.bound + offset,
            threshold=self.threshold + offset,
        )

    @property
    def good_enough(self) -> float:
        """The value below which no heuristic need look further."""
        return self.bound + (_HEURISTIC_GAPS if self.may_pause else 1) * self._gap_at(self.bound)

    def offer(self, x: Floats) -> None:
        """Takes a point that is known to be feasible, if it is the best so far."""
        if (value := float(self.costs @ x)) < self.value:
            self.x, self.value = x, value

    def prove(self, bound: float) -> None:
        self.bound = max(self.bound, bound)

    def task(self, feasible: FeasibleSet) -> SearchTask:
        """A search for this query over `feasible`, which is the model's set or a part of it."""
        is_inside = self.x is not None and not len(feasible.violated_bounds(self.x))
        start = self.x if is_inside else None
        return SearchTask(
            feasible,
            self.costs,
            offset=self.offset,
            start=start,
            rel_gap=self.rel_gap,
            abs_gap=self.abs_gap,
            bound_stop=self.threshold,
        )

    def _gap_at(self, value: float) -> float:
        return max(self.rel_gap * abs(value + self.offset), self.abs_gap)
