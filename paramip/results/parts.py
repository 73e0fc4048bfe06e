"""The pieces that a result is made of."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

from paramip.base.numerals import tidy


class Solution:
    """One stored solution: `id`, its objective terms `f`, its non-zero variables `x`, and where it is best."""

    __slots__ = ("_x", "f", "id", "rays", "vertices")

    def __init__(
        self,
        id: int,
        f: list[float],
        x: dict[str, float] | Callable[[], dict[str, float]],
        vertices: list[int],
        rays: list[int],
    ) -> None:
        self.id, self.f, self._x, self.vertices, self.rays = id, f, x, vertices, rays

    @property
    def x(self) -> dict[str, float]:
        # Named on demand: a dict takes ten times the memory of the arrays behind it.
        return self._x() if callable(self._x) else dict(self._x)

    def to_dict(self) -> dict[str, Any]:
        region = {"vertices": list(self.vertices), "rays": list(self.rays)}
        return {"id": self.id, "f": list(map(tidy, self.f)), "x": self.x, "region": region}

    def __repr__(self) -> str:
        return f"Solution(id={self.id}, f={self.f})"


class Corner(NamedTuple):
    """A vertex (λ, value) of the value function, or a ray or line (direction, slope)."""

    point: list[float]
    value: float
    bound: float | None
    solutions: list[int]

    def to_dict(self, kind: str) -> dict[str, Any]:
        where, height = KEYS[kind]
        bound = None if self.bound is None else tidy(self.bound)
        return {
            where: list(map(tidy, self.point)),
            height: tidy(self.value),
            "bound": bound,
            "solutions": [*self.solutions],
        }


KEYS = {"vertices": ("lambda", "value"), "rays": ("direction", "slope"), "lines": ("direction", "slope")}


@dataclass(frozen=True)
class Choice:
    """The best stored solution at one λ. `bound` is a proven bound on the optimum there, if there is one."""

    solution: int
    value: float
    bound: float | None
    f: list[float]
    x: dict[str, float]

    def to_dict(self) -> dict[str, Any]:
        return dict(vars(self))
