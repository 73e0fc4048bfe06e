"""Collects how row sides and bounds move with the parameters, while a ModelBuilder collects the model."""

from __future__ import annotations

import copy
import warnings
from array import array
from collections.abc import Mapping

import numpy as np

from paramip.errors import InputError, Place, quoted
from paramip.problem.affine import Shifts, shifts_of, slopes_of
from paramip.problem.linear_model import LinearModel
from paramip.readers.builder import ModelBuilder


class MovingSides:
    def __init__(self, builder: ModelBuilder) -> None:
        self._builder = builder
        self._entries: list[tuple[str, int, int, float]] = []

    def add(self, side: str, at: int, slopes: Mapping[int, float]) -> None:
        """`side` is a field of Shifts, `at` a row or column, and `slopes` is keyed by parameter."""
        self._entries += [(side, at, parameter, slope) for parameter, slope in slopes.items() if slope]
        if not side.startswith("row") and any(slopes.values()):
            self._builder.moving_columns.add(at)

    def shifts(self, model: LinearModel) -> Shifts | None:
        if not self._entries:
            return None
        slopes = dict(zip(Shifts._fields, slopes_of(model, None)))
        for side, at, parameter, slope in self._entries:
            slopes[side][parameter, at] += slope
        scale = self._row_scale()
        for side, dense in slopes.items():
            dense *= np.isfinite(getattr(model.feasible, side)) * (scale if side.startswith("row") else 1)
        return shifts_of(slopes.values())

    def _row_scale(self) -> np.ndarray:
        """The builder enlarges rows of small numbers. What it makes of a side of 1 says by how much."""
        ones = copy.copy(self._builder)
        ones.row_lower = ones.row_upper = array("d", [1.0] * len(ones.row_names))
        with warnings.catch_warnings(action="ignore"):
            return ones.build([]).feasible.row_lower


class CoefficientChanged(InputError):
    """A parameter multiplies a variable in a constraint. Only builds at several values can show that this is a cost."""


def changed_coefficient(parameter: str, variable: str, row: str, place: Place) -> InputError:
    error = place.error(
        f"{parameter} changes the coefficient of {quoted(variable)} in constraint {quoted(row)}",
        "that works only in an equation that defines a cost which nothing but the objective uses; "
        "otherwise hold this number fixed, and solve once for each value of interest",
    )
    return CoefficientChanged(*error.args)
