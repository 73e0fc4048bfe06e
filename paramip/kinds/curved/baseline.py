"""Regression baselines for costs that follow a curve: the value and the bound all over the range."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from paramip.kinds.curved.result import CurvedResult
from paramip.kinds.regret.baseline import decision_baseline, decision_difference
from paramip.results.reading import Document
from paramip.results.value_table import Known, table_difference, value_table

_POINTS = 65  # for each free parameter


def baseline(result: CurvedResult) -> dict[str, Any]:
    box = result.curve.box
    points = np.unique(box.spread(_POINTS * len(box.free)), axis=0).tolist()
    table = value_table(result, ((point, _known(result, point)) for point in points))
    return {"curve": True, **table, **decision_baseline(result.decision)}


def difference(stored: Document, result: CurvedResult, constants: Sequence[float]) -> str | None:
    on_values = table_difference(stored, result, lambda point: _known(result, point), result.fit_error)
    return decision_difference(stored, result.decision, result.sense) or on_values


def _known(result: CurvedResult, point: Sequence[float]) -> Known:
    values = result.best(np.array([point]))[1]
    bound = float(result.bounds(values)[0])
    return Known(float(values[0]), None if math.isnan(bound) else bound)
