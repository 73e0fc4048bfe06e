"""The plans that are near the optimum, and the bounds on all others."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from paramip.base.arrays import Array
from paramip.base.numerals import tidy
from paramip.kinds.alternatives.hulls import Bound
from paramip.results.data import VERSION_4, ResultData
from paramip.results.reading import Document, description_in, ids_in
from paramip.results.solution import Solution

_KEYS = ("slack", "optimum", "ranges", "gap", "bounds", "designs")


@dataclass(frozen=True, kw_only=True)
class Alternatives(ResultData):
    """Its `parameters` name the explored quantities, with which each plan's f starts. Plan 0 is the optimum."""

    kind: ClassVar[str] = "alternatives"
    is_over_parameters: ClassVar[bool] = False

    slack: float
    optimum: dict[str, Any] | None  # its `value`, a `bound` on it, and the parameter values that it is `at`
    ranges: Array  # the proven least and most of each quantity, which are infinite until they are known
    gap: float | None  # None if only the ranges were explored
    bounds: list[Bound]
    designs: dict[str, Any] | None  # the ids of the cheapest `plans`, and whether these are `all` within the slack

    @property
    def format_version(self) -> int:
        return VERSION_4

    @property
    def has_all_variables(self) -> bool:
        return True

    @property
    def flags(self) -> str:
        return (
            f"--near-optimal {self.slack} --explore '{','.join(self.details.get('options', {}).get('explore') or ())}'"
        )

    @cached_property
    def images(self) -> Array:
        return np.array([plan.f for plan in self.solutions], float).reshape(-1, len(self.objective))

    @property
    def is_known(self) -> bool:
        """Whether all ranges have ends."""
        return bool(np.isfinite(self.ranges).all())

    def breakpoints(self) -> Iterator[tuple[float, ...]]:
        return iter(())

    def own_entries(self) -> dict[str, Any]:
        ends = [[tidy(end) if np.isfinite(end) else None for end in pair] for pair in self.ranges.tolist()]
        bounds = ({"direction": list(map(tidy, bound.direction)), "least": tidy(bound.least)} for bound in self.bounds)
        entries = (self.slack, self.optimum, dict(zip(self.parameters.names, ends)), self.gap, bounds, self.designs)
        return {key: entry for key, entry in zip(_KEYS, entries) if entry is not None or key != "designs"}


def read(document: Document) -> Alternatives:
    entries, shared = document.entries, document.shared_fields(own_keys=_KEYS)
    solutions = [Solution(at, one["f"], one["x"], **description_in(one)) for at, one in enumerate(entries["solutions"])]
    names, designs = shared["parameters"].names, entries.get("designs")
    if set(entries["ranges"]) != set(names) or len(shared["objective"]) != len(names) + 1:
        raise document.damaged("ranges", "expected one for each explored quantity")
    if bool(solutions) != bool(entries["optimum"]) or (designs and max(designs["plans"], default=-1) >= len(solutions)):
        raise document.damaged("solutions", "expected the optimum and each design among them")
    ranges = np.array([entries["ranges"][name] for name in names], float)
    return Alternatives(
        **shared,
        solutions=solutions,
        slack=entries["slack"],
        optimum=entries["optimum"],
        ranges=np.where(np.isnan(ranges), [-np.inf, np.inf], ranges),
        gap=entries["gap"],
        bounds=[Bound(tuple(bound["direction"]), bound["least"]) for bound in entries["bounds"]],
        designs=designs and designs | {"plans": ids_in(designs["plans"])},
    )
