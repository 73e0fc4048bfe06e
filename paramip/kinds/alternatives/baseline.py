"""Regression baselines for near-optimal plans: the plans of each side must keep the bounds of the other."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from paramip import tolerances
from paramip.errors import Place
from paramip.kinds.alternatives.result import Alternatives
from paramip.problem.guarantee import sign_of
from paramip.results.reading import Document


def baseline(result: Alternatives) -> dict[str, Any]:
    """A row of `bounds` is a direction in the plans' terms, and the least that it gives."""
    assert result.optimum is not None
    axes, sign = np.eye(len(result.objective)), sign_of(result.sense)
    bounds = [[*way, 0, least] for way, least in result.bounds] + [[*sign * axes[-1], sign * result.optimum["bound"]]]
    bounds += [
        [*side * axis, side * end] for axis, ends in zip(axes, result.ranges) for side, end in zip((1, -1), ends)
    ]
    return {
        "question": [result.sense, result.slack, result.objective],
        "plans": result.images.tolist(),
        "bounds": [list(map(float, row)) for row in bounds if np.isfinite(row[-1])],
        "designs": result.designs and result.images[result.designs["plans"], -1].tolist(),
    }


def difference(stored: Document, result: Alternatives, constants: Sequence[float]) -> str | None:
    old, new = stored.entries, baseline(result)
    if old.get("question") != new["question"]:
        return "the slack or the explored quantities differ from the baseline's"
    try:
        for plans, bounds, whose in ((new, old, "the baseline's"), (old, new, "the result's")):
            images, rows = np.array(plans["plans"], float), np.array(bounds["bounds"], float)
            allowed = tolerances.CHECKED_QUANTITY * (np.abs(rows[:, :-1]) @ (np.abs(images).max(axis=0) + 1))
            for plan, row in np.argwhere(images @ rows[:, :-1].T < rows[:, -1] - allowed)[:1].tolist():
                names = ", ".join(name for name, entry in zip(result.objective, rows[row]) if entry)
                return f"a plan with {images[plan].tolist()} breaks {whose} bound on {names}"
        one, other = old["designs"] or [], new["designs"] or []
        is_same = len(one) == len(other) and np.allclose(one, other, tolerances.REFUTED_BOUND, 0)
    except (LookupError, TypeError, ValueError):
        raise Place(stored.file).error("the baseline is damaged", stored.fix) from None
    return None if is_same else f"the best designs have the values {other}, but the baseline has {one}"
