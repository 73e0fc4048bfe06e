"""A model as it went to a solver, for a library that has no model object, or that undoes changes after a solve."""

from __future__ import annotations

import copy
from collections.abc import Callable

from paramip.errors import InputError, Place
from paramip.readers.libraries.arrays import ModelArrays


class FrozenModel:
    """It is read at once. A refusal is kept for later, since the script may go on to solve another model."""

    def __init__(self, reading: Callable[[Place], ModelArrays], place: Place) -> None:
        self.outcome: ModelArrays | InputError
        try:
            self.outcome = reading(place)
        except InputError as error:
            self.outcome = error
        except Exception as error:  # left to the watcher, it would hide this solve
            cause = f"{type(error).__name__}: {error}"
            self.outcome = place.error(f"the model of this solve cannot be read ({cause})", "correct its arguments")


def read(model: FrozenModel, place: Place) -> ModelArrays:
    if isinstance(model.outcome, InputError):
        raise model.outcome
    return copy.deepcopy(model.outcome)
