"""A Pareto front, and its keys in the result file."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any, ClassVar, NamedTuple

import numpy as np

from paramip.base.arrays import Array
from paramip.problem.guarantee import Sense, sign_of
from paramip.results.data import ResultData
from paramip.results.reading import Document, description_in, ids_in
from paramip.results.solution import Solution

_OWN_KEYS = ("senses", "steps", "resolution", "supported", "open")


class Slack(NamedTuple):
    """By how much a plan may be worse, in each objective, than a solution that it matches."""

    eps: float = 0
    abs_eps: float = 0


class Proven(NamedTuple):
    """Each is a guarantee by itself: some plan matches any solution within it. None where there is none."""

    eps: float | None = None
    abs_eps: float | None = None

    def or_better(self, other: Proven) -> Proven:
        return Proven(*(min((own for own in pair if own is not None), default=None) for pair in zip(self, other)))


@dataclass(frozen=True, kw_only=True)
class ParetoResult(ResultData):
    """Each solution of the model is matched by one of its plans, or lies in an open box.

    The boxes that were proven empty are not stored, since they follow from the plans.
    """

    kind: ClassVar[str] = "pareto"

    senses: list[Sense]  # of each objective; `sense` is that of the first
    steps: list[float | None]  # in which each objective moves, if it has one
    resolution: list[float]  # for each objective without a step, the difference below which values count as equal
    supported: list[int]  # the ids of the plans that some positive weights make the best of these
    open: list[list[float | None]]  # after a stop, the worst corner of each box not searched yet; None for no limit

    @property
    def flags(self) -> str:
        return "--pareto"

    @property
    def is_exact(self) -> bool:
        """Whether every non-dominated point was asked for."""
        return not self.guarantee["eps"] and not self.guarantee["abs_eps"]

    @cached_property
    def signs(self) -> Array:
        return np.array([sign_of(sense) for sense in self.senses], float)

    @cached_property
    def points(self) -> Array:
        """The objectives of each plan, in their own senses."""
        return np.array([solution.f[:-1] for solution in self.solutions], float).reshape(-1, len(self.senses))

    @property
    def proven(self) -> Proven:
        factor = self.guarantee["certified_factor"]
        eps = None if factor is None else float(abs(Fraction(str(factor)) - 1))
        return Proven(eps, self.guarantee.get("certified_abs_eps"))

    @property
    def slack(self) -> Slack | None:
        """Within which some plan matches any solution: as asked, or after a stop as proven."""
        if self.status != "stopped":
            return Slack(self.guarantee["eps"], self.guarantee["abs_eps"])
        eps, abs_eps = self.proven
        if eps is not None:
            return Slack(eps=eps)
        return None if abs_eps is None else Slack(abs_eps=abs_eps)

    @cached_property
    def reach(self) -> Array | None:
        """For each plan, the best point that it matches, with all objectives minimised."""
        if self.slack is None:
            return None
        costs = self.points * self.signs
        return np.minimum((costs - self.slack.abs_eps) / (1 + self.signs * self.slack.eps), costs - self.resolution)

    def own_entries(self) -> dict[str, Any]:
        return {key: getattr(self, key) for key in _OWN_KEYS}

    def breakpoints(self) -> Iterator[tuple[float, ...]]:
        return iter(())


def read(document: Document) -> ParetoResult:
    entries = document.entries
    solutions = [
        Solution(int(entry["id"]), entry["f"], entry["x"], **description_in(entry)) for entry in entries["solutions"]
    ]
    own: dict[str, Any] = {key: entries[key] for key in _OWN_KEYS}
    own["supported"] = ids_in(own["supported"])
    if entries["sense"] != entries["senses"][0]:
        raise document.damaged("senses", "expected the first to be that of `sense`")
    factor = entries["guarantee"]["certified_factor"] or 1
    if "max" in entries["senses"] and max(entries["guarantee"]["eps"], abs(factor - 1)) >= 1:
        raise document.damaged("guarantee", "expected a loss below 100%, since an objective is maximised")
    return ParetoResult(**document.shared_fields(_OWN_KEYS), solutions=solutions, **own)
