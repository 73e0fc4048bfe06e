"""A model with tighter bounds, and without the columns that these fix."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from paramip.problem.linear_model import Floats, LinearModel, Sparse


class Restriction:
    """`model` is the smaller one. `part` and `whole` take a solution there and back."""

    def __init__(self, model: LinearModel, lower: Floats, upper: Floats) -> None:
        is_free = lower < upper
        is_free[-1] |= not is_free.any()  # no solver takes a model without columns
        self._free, self._fixed = np.flatnonzero(is_free), np.where(is_free, 0.0, lower)
        self.model = replace(
            model,
            feasible=replace(model.feasible, lower=lower, upper=upper).restricted(self._free, self._fixed),
            costs=model.costs[:, self._free],
            constants=model.constants + model.costs @ self._fixed,
            column_names=[model.column_names[column] for column in self._free.tolist()],
        )

    def part(self, x: Sparse) -> Sparse:
        return Sparse.of(x.dense(len(self._fixed))[self._free])

    def whole(self, x: Sparse) -> Sparse:
        """Columns that were added behind the model's own are left out."""
        dense, is_own = self._fixed.copy(), x.indices < len(self._free)
        dense[self._free[x.indices[is_own]]] = x.values[is_own]
        return Sparse.of(dense)
