"""All that such a result holds, in the user's own parameters and sense, and its JSON form."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple

from paramip.base.numerals import tidy
from paramip.results.contents import Contents
from paramip.results.parts import Columns, Solution

GRAPH_VERSION = 2  # so that a paramip that knows prices only refuses the file


class GraphCorner(Solution):
    """A plan that is feasible at the parameter values `at`. Its one term is the objective's value."""

    __slots__ = ("at",)

    def __init__(
        self,
        id: int,
        at: list[float],
        value: float,
        x: dict[str, float] | Columns,
        label: str | None,
        quantities: dict[str, float] | None,
    ) -> None:
        super().__init__(id, [value], x, [], [], label, quantities)
        self.at = at

    @property
    def value(self) -> float:
        return self.f[0]

    def to_dict(self) -> dict[str, Any]:
        shared = {key: entry for key, entry in super().to_dict().items() if key not in ("f", "region")}
        return {"id": self.id, "at": list(map(tidy, self.at)), "value": tidy(self.value)} | shared

    def __repr__(self) -> str:
        return f"Solution(id={self.id}, label={self.label!r}, at={self.at}, value={self.value})"


class Plane(NamedTuple):
    """prices·θ + constant"""

    prices: list[float]
    constant: float

    def to_dict(self) -> dict[str, Any]:
        return {"prices": list(map(tidy, self.prices)), "constant": tidy(self.constant)}


class Face(NamedTuple):
    """Between its corners, their blends have the value of `plane`. No plan beats `bound`, at any θ."""

    corners: list[int]
    plane: Plane
    bound: Plane | None

    def to_dict(self) -> dict[str, Any]:
        return {"corners": self.corners, **self.plane.to_dict(), "bound": self.bound and self.bound.to_dict()}


class Edge(NamedTuple):
    """The corners have normal·θ ≥ side. The model is infeasible where normal·θ < bound."""

    normal: list[float]
    side: float
    bound: float | None

    def to_dict(self) -> dict[str, Any]:
        bound = None if self.bound is None else tidy(self.bound)
        return {"normal": list(map(tidy, self.normal)), "side": tidy(self.side), "bound": bound}


@dataclass(frozen=True, kw_only=True)
class Graph(Contents):
    """It has no lower image, and `domain` is the whole parameter set: `edges` say what is cut off from it."""

    faces: list[Face]
    edges: list[Edge]
    free: list[int]  # the parameters that determine the others, wherever the model is feasible

    @property
    def corners(self) -> list[GraphCorner]:
        return [solution for solution in self.solutions if isinstance(solution, GraphCorner)]

    @property
    def is_domain_known(self) -> bool:
        return bool(self.solutions) and all(edge.bound == edge.side for edge in self.edges)

    def document(self) -> dict[str, Any]:
        document: dict[str, Any] = {}
        for key, value in super().document().items():
            document |= self._shape() if key == "lower_image" else {key: value}
        return document | {"format_version": GRAPH_VERSION}

    def _shape(self) -> dict[str, Any]:
        return {
            "faces": (face.to_dict() for face in self.faces),
            "edges": (edge.to_dict() for edge in self.edges),
            "free": [self.parameters.names[at] for at in self.free],
        }
