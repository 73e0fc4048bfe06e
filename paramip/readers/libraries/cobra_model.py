"""A `Model` of cobrapy, which keeps a model of optlang."""

from __future__ import annotations

from typing import Any

from paramip.errors import Place


def built(model: Any, place: Place) -> tuple[Any, float]:
    return model.solver, 0.0
