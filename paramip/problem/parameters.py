"""The parameter set Λ = {λ : Qλ ≥ d}."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from paramip.base.numerals import exact_json, short

Row = tuple[Fraction, ...]


@dataclass(frozen=True)
class ParameterSet:
    """The polyhedron in which the parameters move, in exact numbers, with their names."""

    names: tuple[str, ...]
    Q: tuple[Row, ...]
    d: Row
    integers: tuple[str, ...] = ()  # the names of those that take only whole numbers

    def homogenized(self) -> list[Row]:
        """The rows a with a·(λ, ξ) ≥ 0 that describe the cone W over Λ, ξ ≥ 0 first."""
        return [(*[Fraction(0)] * len(self.names), Fraction(1)), *((*row, -rhs) for row, rhs in zip(self.Q, self.d))]

    def holds(self, point: Sequence[float]) -> bool:
        exact = [Fraction(repr(value)) for value in point]
        return all(sum(a * value for a, value in zip(row, exact)) >= side for row, side in zip(self.Q, self.d))

    def rounded(self, point: Sequence[float]) -> tuple[float, ...]:
        """The nearest point at which the integers are whole."""
        return tuple(float(round(value)) if name in self.integers else value for name, value in zip(self.names, point))

    def not_whole(self, point: Sequence[float]) -> str | None:
        """Says which value must be a whole number and is not, if any."""
        for name, value in zip(self.names, point):
            if name in self.integers and value % 1:
                return f"{name} takes only whole numbers, and {short(value, 12)} is none"
        return None

    def restricted(self, cuts: Sequence[Sequence[int]]) -> ParameterSet:
        """The part where a·(λ, 1) ≥ 0 for each a in `cuts`."""
        rows = [tuple(map(Fraction, cut)) for cut in cuts]
        return replace(self, Q=(*self.Q, *(a[:-1] for a in rows)), d=(*self.d, *(-a[-1] for a in rows)))

    def describe(self, index: int) -> str:
        """One constraint in the user's names, such as `2*fuel - toll >= 0`."""
        row, rhs, relation = self.Q[index], self.d[index], ">="
        if (tuple(-entry for entry in row), -rhs) in zip(self.Q, self.d):
            relation = "=="
            row, rhs = max((row, rhs), (tuple(-entry for entry in row), -rhs))  # so that both halves read alike
        if all(entry <= 0 for entry in row):
            row, rhs, relation = tuple(-entry for entry in row), -rhs, relation.replace(">", "<")
        terms = [
            ("- " if entry < 0 else "+ ") + ("" if abs(entry) == 1 else f"{short(abs(float(entry)), 12)}*") + name
            for entry, name in sorted(zip(row, self.names), key=lambda term: term[0] < 0)
            if entry
        ]
        return f"{' '.join(terms).removeprefix('+ ') or 0} {relation} {short(float(rhs), 12)}"

    def to_dict(self) -> dict[str, object]:
        return {
            "names": list(self.names),
            "Q": [[exact_json(entry) for entry in row] for row in self.Q],
            "d": [exact_json(entry) for entry in self.d],
            **({"integers": list(self.integers)} if self.integers else {}),
        }
