"""Tells the modelling libraries apart by their classes' names, so that none is imported here."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Any

from paramip.base.files import suffix
from paramip.errors import Place, quoted
from paramip.readers.matrix.formats import MATRIX_READERS
from paramip.readers.objectives import ModelSource
from paramip.readers.python.linopy_model import read_linopy
from paramip.readers.python.pyomo_source import PyomoSource, is_kernel
from paramip.readers.python.solver_models import read_gurobi, read_highs, read_pulp

_READERS = {
    ("linopy", "Model"): read_linopy,
    ("pulp", "LpProblem"): read_pulp,
    ("gurobipy", "Model"): read_gurobi,
    ("highspy", "_Highs"): read_highs,
    ("highspy", "HighsLp"): read_highs,
}
_ONE_STEP_SHORT = {
    ("pypsa", "Network"): "return network.optimize.create_model()",
    ("oemof", "EnergySystem"): "return solph.Model(energy_system)",
}


def is_other_model(value: Any) -> bool:
    """Whether it is a model of a library other than Pyomo's usual interface."""
    return is_kernel(value) or any(kind in _READERS for kind in _kinds(value))


def source_of(model: Any, what: str, place: Place, model_place: Place) -> ModelSource:
    """`what` gave the model, at `place`. Faults inside the model are reported at `model_place`."""
    kinds = _kinds(model)
    if ("pyomo", "BlockData") in kinds or is_kernel(model):
        return PyomoSource(model, model_place)
    for kind in kinds:
        if kind in _READERS:
            return _READERS[kind](model, model_place)
    if isinstance(model, str | os.PathLike) and suffix(Path(model)) in MATRIX_READERS:
        if not os.path.isfile(model):
            raise place.error(f"{what} gives {quoted(model)}, but there is no such file", "return the path it wrote")
        return MATRIX_READERS[suffix(Path(model))](Path(model))
    fixes = [_ONE_STEP_SHORT[kind] for kind in kinds if kind in _ONE_STEP_SHORT]
    fixes.append("return a model of Pyomo, linopy, PuLP, gurobipy or highspy, or the path of an LP or MPS file")
    raise place.error(f"{what} gives {type(model).__name__}, not a model", fixes[0])


def _kinds(value: Any) -> list[tuple[str, str]]:
    return [(str(kind.__module__).partition(".")[0], kind.__name__) for kind in type(value).__mro__]
