"""Regression baselines for a decision: those of its plans, and its worst loss."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from paramip import tolerances
from paramip.kinds.prices.baseline import baseline as price_baseline
from paramip.kinds.prices.baseline import difference as price_difference
from paramip.kinds.regret.result import RegretResult
from paramip.problem.guarantee import sign_of
from paramip.results.reading import Document


def baseline(result: RegretResult) -> dict[str, Any]:
    decision = result.decision
    losses = {"loss": decision.loss, "worst": decision.worst, "best_possible": decision.best_possible}
    return price_baseline(result) | {"decision": losses}


def difference(stored: Document, result: RegretResult, constants: Sequence[float]) -> str | None:
    """Each side proves that the least worst loss lies between its two figures, so these ranges must overlap."""
    old, new = stored.entries["decision"], result.decision
    if not isinstance(old, dict) or old.get("loss") != new.loss:
        return "the baseline and the result do not ask for the same kind of decision"
    sign = 1 if new.is_additive else sign_of(result.sense)
    for worst, least in ((old.get("worst"), new.best_possible), (new.worst, old.get("best_possible"))):
        if not isinstance(worst, int | float) or not isinstance(least, int | float):
            continue
        if sign * (least - worst) > tolerances.STATED_LOSS * max(1, abs(least)):
            return f"the best decision's worst loss is {new.worst}, but the baseline has {old.get('worst')}"
    return price_difference(stored, result, constants)
