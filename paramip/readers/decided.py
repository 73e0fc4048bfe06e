"""The variables that --decide names."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from paramip.errors import Place, quoted, suggestion
from paramip.problem.function_model import FunctionModel
from paramip.problem.linear_model import Indices, LinearModel
from paramip.problem.parametric import ParametricProblem
from paramip.readers.names import members


def decided_columns(problem: ParametricProblem, patterns: Sequence[str]) -> Indices:
    model, place = problem.model, Place(problem.file, key="decide")
    if isinstance(model, FunctionModel):
        raise place.error(
            "your own oracle cannot be told to hold some variables fixed",
            "give the model itself, or use --best-of 1 for one whole solution",
        )
    if not isinstance(model, LinearModel):
        raise place.error(f"this needs a linear model, and {model.beyond_highs}", "linearise it, or use --best-of 1")
    names, chosen = model.column_names, np.zeros(len(model.column_names), bool)
    for pattern in patterns:
        matches = members(pattern, names)
        if not matches:
            components = dict.fromkeys(name.partition("[")[0].partition("(")[0] for name in names)
            known = components if "[" not in pattern else names
            raise place.error(f"no variable matches {quoted(pattern)}", suggestion(pattern, known))
        chosen[matches] = True
    return np.flatnonzero(chosen)
