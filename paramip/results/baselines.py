"""What the regression baselines of all kinds share."""

from __future__ import annotations

from dataclasses import replace

from paramip.base.numerals import short
from paramip.results.data import FORMAT
from paramip.results.reading import Document


def as_result(baseline: Document) -> Document:
    """A baseline has no variables, and is otherwise a result."""
    listed = baseline.entries.get("solutions")
    if isinstance(listed, list):
        listed = [corner | {"x": {}} if isinstance(corner, dict) else corner for corner in listed]
    return replace(baseline, entries=baseline.entries | {"format": FORMAT, "solutions": listed}).validated()


def disagreement(where: str, earlier: float, later: float) -> str:
    return (
        f"at {where} the value is {short(later, 12)}, "
        f"but the baseline has {short(earlier, 12)}: more than the two guarantees allow"
    )
