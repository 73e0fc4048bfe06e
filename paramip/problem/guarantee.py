"""What a solution set promises, and what a list of bounds proves."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Literal

from paramip.base.numerals import tidy

Sense = Literal["min", "max"]


def sign_of(sense: Sense) -> int:
    """Everything inside is minimised: a maximum's objectives are multiplied by this."""
    return 1 if sense == "min" else -1


@dataclass(frozen=True)
class Guarantee:
    """The promise in minimised form: best stored value ≤ factor · optimum + abs_eps, at every λ."""

    sense: Sense
    eps: float = 0
    abs_eps: float = 0
    alpha: float = 1

    @property
    def factor(self) -> float:
        return (1 + sign_of(self.sense) * self.eps) * self.alpha

    def to_dict(self) -> dict[str, float]:
        return {key: tidy(getattr(self, key)) for key in ("eps", "abs_eps", "alpha", "factor")}

    @property
    def is_exact(self) -> bool:
        return self.factor == 1 and not self.abs_eps


def proven_factor(sense: Sense, pairs: Iterable[tuple[float, float | None]]) -> float | None:
    """The factor that (value, bound) at all generators prove for everything between them, in the user's sense."""
    ratios, negative = [], False
    for value, bound in pairs:
        if bound is None:
            return None
        negative = negative or min(value, bound) < 0
        if value != bound:
            if min(value, bound) <= 0:
                return None
            ratios.append(value / bound)
    if not ratios:
        return 1
    # Where the optimum changes sign, a ratio at the generators says nothing about the points between.
    worst = max(ratios) if sense == "min" else min(ratios)
    return None if negative or math.isinf(worst) else worst


def proven_gap(
    vertices: Iterable[tuple[float, float | None]], directions: Iterable[tuple[float, float | None]]
) -> float | None:
    """The additive gap that the bounds prove. Along a direction any gap grows without limit."""
    if any(slope != bound for slope, bound in directions):
        return None
    worst = max((math.inf if bound is None else abs(value - bound) for value, bound in vertices), default=math.inf)
    return None if math.isinf(worst) else worst


def certificate(
    asked: Guarantee, *, factor: float | None, gap: float | None, is_proven: bool, tolerance: float
) -> dict[str, Any]:
    """A result's `guarantee`: what was asked, and the `factor` and additive `gap` that its bounds prove."""
    # Once the asked guarantee is proven, the rounding of a division must not make it look missed.
    if is_proven and not asked.abs_eps and (factor is None or abs(factor - 1) > abs(asked.factor - 1)):
        factor = asked.factor
    if is_proven and asked.factor == 1 and (gap is None or gap > asked.abs_eps):
        gap = asked.abs_eps
    return {
        **asked.to_dict(),
        "certified_factor": None if factor is None else tidy(factor),
        "certified_abs_eps": None if gap is None else tidy(gap),
        "tolerance": tolerance,
    }


def status_of(asked: Guarantee, is_proven: bool) -> str:
    if not is_proven:
        return "stopped"
    return "optimal" if asked.is_exact else "approximate"
