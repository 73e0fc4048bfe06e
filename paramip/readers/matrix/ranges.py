"""Recovers `low <= a·x <= high` where a writer has spelt it otherwise, so that a parameter can move either side.

For a range `band`, GLPK writes an equation with a slack such as `~r_3`. So do CPLEX and Gurobi, with `Rgband` or
`MPS_Rgband`. Xpress and CBC write two rows, of which the second has no name or is called `band_low`.
"""

from __future__ import annotations

import math
import warnings
from functools import cached_property

import numpy as np

from paramip.problem.helper_columns import RANGE_PREFIXES, range_slacks
from paramip.problem.linear_model import LinearModel
from paramip.readers.matrix_source import MatrixSource


class Ranges:
    """The ranges of a file. Only those that a parameter names are rewritten."""

    def __init__(self, source: MatrixSource) -> None:
        self._source, self._builder = source, source.builder

    def slack_of(self, row: int) -> int | None:
        """The column that makes this equation a range."""
        return self._slacks.get(row)

    def restore(self, row: int) -> None:
        """Give the row both its sides in place of the slack, which is then fixed at 0."""
        builder, slack = self._builder, self._slacks.pop(row)
        matrix = self._model.feasible.matrix
        sign = float(matrix.value[matrix.starts[slack]])
        ends = sorted(builder.row_lower[row] - sign * bounds[slack] for bounds in (builder.lower, builder.upper))
        builder.row_lower[row], builder.row_upper[row] = ends
        builder.lower[slack] = builder.upper[slack] = 0

    def row_with(self, row: int, end: str) -> int:
        """The row that holds the `lower` or `upper` side. Xpress and CBC write the second side as the next row."""
        names, following = self._builder.row_names, row + 1
        sides = self._builder.row_lower if end == "lower" else self._builder.row_upper
        if following == len(names) or math.isfinite(sides[row]) or not math.isfinite(sides[following]):
            return row
        is_unnamed = self._source.writer == "Xpress" and names[following] == f"R{following + 1}"
        if (is_unnamed or names[following] == f"{names[row]}_low") and self._have_same_terms(row, following):
            return following
        return row

    def _have_same_terms(self, row: int, other: int) -> bool:
        matrix = self._model.feasible.matrix
        parts = (matrix.column, matrix.value)
        return all(np.array_equal(part[matrix.row == row], part[matrix.row == other]) for part in parts)

    @cached_property
    def _slacks(self) -> dict[int, int]:
        has_any = any(name.startswith(RANGE_PREFIXES) for name in self._builder.columns)
        return range_slacks(self._model) if has_any else {}

    @cached_property
    def _model(self) -> LinearModel:
        with warnings.catch_warnings(action="ignore"):  # the final build gives them
            return self._builder.build(
                [(name, form, self._builder.place) for name, form in self._source.objectives.items()]
            )
