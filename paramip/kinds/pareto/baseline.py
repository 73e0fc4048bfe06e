"""Regression baselines for a front: its points without their variables."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from paramip import tolerances
from paramip.base.numerals import assignment, tidy
from paramip.kinds.pareto.result import ParetoResult, read
from paramip.results.reading import Document, as_result

_KEPT = ("sense", "parameters", "objective", "guarantee", "senses", "steps", "resolution", "supported", "open")


def baseline(result: ParetoResult) -> dict[str, Any]:
    points = ({"id": solution.id, "f": list(map(tidy, solution.f))} for solution in result.solutions)
    return {key: entry for key, entry in result.document().items() if key in _KEPT} | {"solutions": points}


def difference(stored: Document, result: ParetoResult, constants: Sequence[float]) -> str | None:
    """Each side's plans are solutions, so the other side's guarantee must cover them."""
    old = read(as_result(stored))
    if old.senses != result.senses:
        return "the senses or the number of objectives differ from the baseline's"
    if point := _unmatched(old, result):
        return f"the baseline has a plan with {point}, which the result does not match as closely as it says"
    if point := _unmatched(result, old):
        return f"the result has a plan with {point}, which is better than the baseline allows"
    return None


def _unmatched(one: ParetoResult, other: ParetoResult) -> str | None:
    if other.reach is None:
        return None
    for point in one.points:
        noise = np.array(other.resolution) + 2 * tolerances.FLOAT_ERROR * np.abs(point)
        if not (other.reach <= one.signs * point + noise).all(axis=1).any():
            return assignment(one.objective, point.tolist())
    return None
