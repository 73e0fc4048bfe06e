"""A result for prices: the solutions, and the vertices, rays and lines of their value function."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

import numpy as np

from paramip.base.numerals import tidy
from paramip.problem.guarantee import Sense, proven_factor, proven_gap
from paramip.problem.parameters import ParameterSet
from paramip.results.data import ResultData
from paramip.results.reading import Document, description_in, ids_in
from paramip.results.solution import Columns, Solution


class Corner(NamedTuple):
    """A vertex (λ, value) of the value function, or a ray or line (direction, slope)."""

    point: list[float]
    value: float
    bound: float | None
    solutions: list[int]

    def to_dict(self, key: str) -> dict[str, Any]:
        where, height = CORNER_KEYS[key]
        bound = None if self.bound is None else tidy(self.bound)
        return {
            where: list(map(tidy, self.point)),
            height: tidy(self.value),
            "bound": bound,
            "solutions": [*self.solutions],
        }


# For each list of corners in the file, what its points and its values are called.
CORNER_KEYS = {"vertices": ("lambda", "value"), "rays": ("direction", "slope"), "lines": ("direction", "slope")}


class PriceSolution(Solution):
    """A solution with its region: the positions of the vertices and rays at which it is best."""

    __slots__ = ("rays", "vertices")

    def __init__(
        self,
        id: int,
        f: list[float],
        x: dict[str, float] | Columns,
        *,
        vertices: list[int],
        rays: list[int],
        label: str | None = None,
        quantities: dict[str, float] | None = None,
    ) -> None:
        super().__init__(id, f, x, label, quantities)
        self.vertices, self.rays = vertices, rays

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | {"region": {"vertices": list(self.vertices), "rays": list(self.rays)}}


@dataclass(frozen=True, kw_only=True)
class PriceResult(ResultData):
    """The value function is linear between its corners, so their bounds prove the guarantee everywhere."""

    kind: ClassVar[str] = "prices"

    solutions: list[PriceSolution]
    vertices: list[Corner]
    rays: list[Corner]
    lines: list[Corner]
    domain: ParameterSet  # the part of the parameter set where the optimum is finite
    unbounded_directions: list[dict[str, Any]]  # the `f` and `x` of those that cut the rest off

    @property
    def format_version(self) -> int:
        return 1

    @property
    def directions(self) -> list[list[float]]:
        """Along each ray, and both ways along each line."""
        backward = [[-entry for entry in line.point] for line in self.lines]
        return [corner.point for corner in (*self.rays, *self.lines)] + backward

    def own_entries(self) -> dict[str, Any]:
        entries: dict[str, Any] = {"lower_image": {key: self._corner_entries(key) for key in CORNER_KEYS}}
        if self.unbounded_directions or self.domain != self.parameters:
            domain = self.domain.to_dict()
            entries["domain"] = {"Q": domain["Q"], "d": domain["d"], "directions": self.unbounded_directions}
        return entries

    def breakpoints(self) -> Iterator[tuple[float, ...]]:
        """The vertices, and along each direction a point that lies beyond them all."""
        vertices = np.array([vertex.point for vertex in self.vertices], float)
        yield from map(tuple, vertices.tolist())
        if not self.vertices:
            return
        for direction in self.directions:
            reach = 4 * (np.abs(vertices).max() or 1)
            yield tuple((vertices.mean(axis=0) + reach * np.array(direction)).tolist())

    def uses_of(self, solution: Solution) -> Iterator[tuple[float, ...]]:
        assert isinstance(solution, PriceSolution)
        yield from ((*self.vertices[at].point, 1) for at in solution.vertices)
        yield from ((*self.rays[at].point, 0) for at in solution.rays)
        yield from ((*direction, 0) for direction in self.directions[len(self.rays) :])

    def _corner_entries(self, key: str) -> Iterator[dict[str, Any]]:
        return (corner.to_dict(key) for corner in getattr(self, key))


def read(document: Document) -> PriceResult:
    entries = document.entries
    corners = {
        key: [
            Corner(entry[point], entry[value], entry["bound"], ids_in(entry["solutions"]))
            for entry in entries["lower_image"][key]
        ]
        for key, (point, value) in CORNER_KEYS.items()
    }
    return PriceResult(
        **document.shared_fields(own_keys=("lower_image", "domain")),
        solutions=list(map(_solution, entries["solutions"])),
        vertices=corners["vertices"],
        rays=corners["rays"],
        lines=corners["lines"],
        domain=document.polyhedron("domain" if "domain" in entries else "parameters"),
        unbounded_directions=entries.get("domain", {}).get("directions", []),
    )


def proven_by_corners(
    sense: Sense, vertices: list[Corner], rays: list[Corner], lines: list[Corner]
) -> tuple[float | None, float | None]:
    """The factor and the additive gap that hold everywhere between these corners."""
    if not vertices:
        return None, None
    at_vertices = [(corner.value, corner.bound) for corner in vertices]
    along = [(corner.value, corner.bound) for corner in (*rays, *lines)]
    along += [(-line.value, line.bound and -line.bound) for line in lines]
    return proven_factor(sense, at_vertices + along), proven_gap(at_vertices, along)


def _solution(entry: dict[str, Any]) -> PriceSolution:
    vertices, rays = ids_in(entry["region"]["vertices"]), ids_in(entry["region"]["rays"])
    return PriceSolution(
        int(entry["id"]), entry["f"], entry["x"], vertices=vertices, rays=rays, **description_in(entry)
    )
