"""A model without some choices of its integer variables."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from paramip.problem.linear_model import Floats, LinearModel, Matrix


def excluding(model: LinearModel, columns: Sequence[int], ends: Floats, choices: Floats) -> LinearModel:
    """No solution gives the `columns` the values in a row of `choices`. `ends` has the least and the most of each.

    Each is written in binary digits, which are added as columns, and one of all digits must differ from each choice.
    """
    own, least = len(model.column_names), ends[:, 0]
    digits = [(at, 2**power) for at, (low, high) in enumerate(ends) for power in range(int(high - low).bit_length())]
    owner, worth = np.array(digits, np.int64).reshape(-1, 2).T
    feasible, added, count = model.feasible, own + np.arange(len(digits)), len(columns)
    wider = replace(
        feasible,
        matrix=replace(feasible.matrix, shape=(feasible.matrix.shape[0], own + len(digits))),
        lower=np.append(feasible.lower, np.zeros(len(digits))),
        upper=np.append(feasible.upper, np.ones(len(digits))),
        integer=np.append(feasible.integer, np.ones(len(digits), bool)),
    )
    is_set = (choices - least).round().astype(np.int64)[:, owner] & worth > 0
    rows = np.concatenate((np.arange(count), owner, count + np.arange(len(choices)).repeat(len(digits))))
    places = np.concatenate((columns, added, np.tile(added, len(choices))))
    entries = np.concatenate((np.ones(count), -worth, np.where(is_set, -1, 1).ravel()))
    matrix = Matrix.summed(
        (count + len(choices), own + len(digits)), rows, places.astype(np.int64), entries.astype(float)
    )
    lower, upper = np.append(least, 1 - is_set.sum(axis=1)), np.append(least, np.full(len(choices), np.inf))
    costs, names = np.pad(model.costs, ((0, 0), (0, len(digits)))), [*model.column_names, *["digit"] * len(digits)]
    return replace(model, feasible=wider.with_rows(matrix, lower, upper), costs=costs, column_names=names)
