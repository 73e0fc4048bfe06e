"""Regression baselines for a decision: those of its plans, and its worst loss."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from paramip import tolerances
from paramip.kinds.prices.baseline import baseline as price_baseline
from paramip.kinds.prices.baseline import difference as price_difference
from paramip.kinds.regret.result import Decision, RegretResult
from paramip.problem.guarantee import Sense, sign_of
from paramip.results.reading import Document


def baseline(result: RegretResult) -> dict[str, Any]:
    return price_baseline(result) | decision_baseline(result.decision)


def difference(stored: Document, result: RegretResult, constants: Sequence[float]) -> str | None:
    return decision_difference(stored, result.decision, result.sense) or price_difference(stored, result, constants)


def decision_baseline(decision: Decision | None) -> dict[str, Any]:
    if decision is None:
        return {}
    return {"decision": {"loss": decision.loss, "worst": decision.worst, "best_possible": decision.best_possible}}


def decision_difference(stored: Document, new: Decision | None, sense: Sense) -> str | None:
    """Each side proves that the least worst loss lies between its two figures, so these ranges must overlap."""
    old = stored.entries.get("decision")
    if old is None and new is None:
        return None
    if not isinstance(old, dict) or new is None or old.get("loss") != new.loss:
        return "the baseline and the result do not ask for the same kind of decision"
    sign = 1 if new.is_additive else sign_of(sense)
    for worst, least in ((old.get("worst"), new.best_possible), (new.worst, old.get("best_possible"))):
        if not isinstance(worst, int | float) or not isinstance(least, int | float):
            continue
        if sign * (least - worst) > tolerances.STATED_LOSS * max(1, abs(least)):
            return f"the best decision's worst loss is {new.worst}, but the baseline has {old.get('worst')}"
    return None
