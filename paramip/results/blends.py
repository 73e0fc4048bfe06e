"""Plans that belong to one value of the caps each, and their blends."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

from paramip import tolerances
from paramip.base.numerals import tidy
from paramip.results.reading import description_in
from paramip.results.solution import Columns, Solution


class CapSolution(Solution):
    """A plan that is feasible at the parameter values `at`, in which a parameter that is only a price has 0.

    Without prices, its one term is the objective's value. With them, `f` has a term for each parameter and one more.
    """

    __slots__ = ("at",)

    def __init__(
        self,
        id: int,
        at: list[float],
        f: list[float],
        x: dict[str, float] | Columns,
        label: str | None,
        quantities: dict[str, float] | None,
    ) -> None:
        super().__init__(id, f, x, label, quantities)
        self.at = at

    @property
    def value(self) -> float | None:
        """None where it depends on prices."""
        return self.f[0] if len(self.f) == 1 else None

    def to_dict(self) -> dict[str, Any]:
        shared = {key: entry for key, entry in super().to_dict().items() if key != "f"}
        return self.summary() | shared

    def summary(self) -> dict[str, Any]:
        """Its entries in the file, without those that describe its variables."""
        terms = {"f": list(map(tidy, self.f))} if self.value is None else {"value": tidy(self.value)}
        return {"id": self.id, "at": list(map(tidy, self.at)), **terms}

    def __repr__(self) -> str:
        terms = f"f={self.f}" if self.value is None else f"value={self.value}"
        return f"Solution(id={self.id}, label={self.label!r}, at={self.at}, {terms})"


def read_corner(entry: dict[str, Any], has_prices: bool) -> CapSolution:
    terms = entry["f"] if has_prices else [entry["value"]]
    return CapSolution(int(entry["id"]), entry["at"], terms, entry["x"], **description_in(entry))


def blended(plans: Iterable[Mapping[str, float]], shares: Iterable[float]) -> dict[str, float]:
    mixed: dict[str, float] = {}
    for plan, share in zip(plans, shares):
        for name, value in plan.items():
            mixed[name] = mixed.get(name, 0) + share * value
    return {name: cleaned(value) for name, value in mixed.items()}


def cleaned(number: float) -> float:
    """The number without the last-digit noise of blending, which would turn 10 into 10.000000000000002."""
    nearest = round(number)
    return tidy(float(nearest) if abs(number - nearest) <= tolerances.CANCELLATION * abs(nearest) else number)
