"""Regression baselines for a sample: what the solve at each point has given."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from paramip.kinds.sample.result import SampleResult
from paramip.results.reading import Document
from paramip.results.value_table import Known, table_difference, value_table


def baseline(result: SampleResult) -> dict[str, Any]:
    return value_table(result, ((sample.at, Known(sample.value, sample.bound)) for sample in result.points))


def difference(stored: Document, result: SampleResult, constants: Sequence[float]) -> str | None:
    """Only the points that both have are compared, since their choice follows the number of jobs."""
    known = {sample.at: Known(sample.value, sample.bound) for sample in result.points}
    return table_difference(stored, result, known.get)
