"""Bensolve through benpy, with its dual algorithm and `bounded` set."""

from __future__ import annotations

import warnings
from pathlib import Path
from typing import Any

import benpy
import numpy as np
import scipy.sparse

from paramip.problem.linear_model import LinearModel
from paramip.problem.parametric import ParametricProblem


class _Written(benpy.vlpProblem):  # type: ignore[misc]
    """benpy hands Bensolve a file that it writes in slow Python. That is done once, before the clock starts."""

    text = ""

    def to_vlp_file(self, filename: str) -> None:
        if not self.text:
            super().to_vlp_file(filename=filename)
            self.text = Path(filename).read_text()
        Path(filename).write_text(self.text)


def prepare(problem: ParametricProblem, abs_eps: float, scratch: Path) -> Any:
    model = problem.model
    assert isinstance(model, LinearModel)
    feasible, matrix = model.feasible, model.feasible.matrix
    vlp = _Written(
        B=scipy.sparse.coo_matrix((matrix.value, (matrix.row, matrix.column)), matrix.shape),
        P=model.costs[:-1],
        a=feasible.row_lower,
        b=feasible.row_upper,
        l=feasible.lower,
        s=feasible.upper,
        opt_dir=1 if problem.sense == "min" else -1,
    )
    vlp.options = vlp.default_options | {"bounded": True, "alg_phase2": "dual", "message_level": 0}
    if abs_eps:
        vlp.options["eps_benson_phase2"] = abs_eps
    vlp.to_vlp_file(str(scratch))
    return vlp


def solve(vlp: Any) -> dict[str, Any]:
    with warnings.catch_warnings(action="ignore"):  # that it was not asked to keep the solutions
        primal = benpy.solve(vlp).Primal
    points = np.array(primal.vertex_value)[np.array(primal.vertex_type) == 1]
    return {"images": np.column_stack((points, np.zeros(len(points)))).tolist()}
