"""Regression baselines for a decision under uncertain demand: its worst loss, and the values with hindsight."""

from __future__ import annotations

import contextlib
from collections.abc import Sequence
from typing import Any

from paramip.errors import InfeasibleError, InputError
from paramip.kinds.regret.baseline import decision_baseline, decision_difference
from paramip.kinds.scenarios.result import ScenarioResult
from paramip.results.reading import Document
from paramip.results.value_table import Known, table_difference, value_table


def baseline(result: ScenarioResult) -> dict[str, Any]:
    rows = ((corner.at, known) for corner in result.corners if (known := _known(result, corner.at)))
    return {"hindsight": True, **value_table(result, rows), **decision_baseline(result.decision)}


def difference(stored: Document, result: ScenarioResult, constants: Sequence[float]) -> str | None:
    on_values = table_difference(stored, result, lambda point: _known(result, point))
    if on_values:
        return on_values
    # Two samples with other points may well have other decisions.
    is_alike = not result.is_sampled or [row[:-2] for row in stored.entries["values"]] == [
        list(one.at) for one in result.corners
    ]
    return decision_difference(stored, result.decision, result.sense) if is_alike else None


def _known(result: ScenarioResult, point: Sequence[float]) -> Known | None:
    with contextlib.suppress(InputError):
        try:
            choice = result.hindsight_view.choice(list(point))
        except InfeasibleError:
            return Known(None, None)
        return Known(choice.value, choice.bound) if choice.f else None
    return None
