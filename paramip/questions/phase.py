"""A phase of a solve takes a state that is true as it stands, and yields better ones. A stop keeps the last."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from paramip.algorithm.candidate import Image
from paramip.algorithm.goal import Goal
from paramip.algorithm.search import Search
from paramip.oracles.protocol import OracleSpec
from paramip.problem.options import Options
from paramip.problem.parametric import ParametricProblem
from paramip.results.contents import Contents


@dataclass(frozen=True)
class State:
    """A phase may cut an unproven image, or raise any image's bounds, since both leave it true. For all else it
    builds a new one."""

    image: Image
    goal: Goal
    is_proven: bool = False
    stopped_by: str | None = None  # what ended the run short of its aim; no further phase runs
    details: Mapping[str, Any] = field(default_factory=dict)  # further keys of the result file
    resumed: Contents | None = None  # an earlier result, which stands until all of it is taken over


@dataclass(frozen=True)
class Setting:
    """What stays the same throughout a solve."""

    problem: ParametricProblem
    options: Options
    oracle: OracleSpec
    search: Search

    @property
    def most_solutions(self) -> int | None:
        return min(filter(None, (self.options.max_solutions, self.options.best_of)), default=None)


Phase = Callable[[Setting, State], Iterator[State]]
