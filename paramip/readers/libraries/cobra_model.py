"""A `Model` of cobrapy, which keeps a model of optlang."""

from __future__ import annotations

from typing import Any

from paramip.errors import Place
from paramip.readers.libraries.handover import Watch


def built(model: Any, place: Place) -> tuple[Any, float]:
    return model.solver, 0.0


def watch(cobra: Any, watcher: Watch) -> None:
    """Its solves are those of optlang. A summary only reports, though it solves other models to do so."""
    for owner in (cobra.Model, cobra.Metabolite, cobra.Reaction):
        watcher.ignores(owner, "summary")
