"""Models of modelling libraries. One table names the module for each, and it is imported when its object is met.

A module has `read(model, place)`, which gives `ModelArrays`, or else `source(model, place)`. Where the library's own
LP or MPS file is exact, it has `write(model, folder, objective)` too. A framework's module has instead
`built(value, place)`, which gives the model of another library. `watch(package, watcher)` names the methods in which
a library solves, and describes each call of them as a `Handover`. For a model that `read` does not understand,
`outline(model, place)` may give the variables and the objective's linear part, which is enough for `--solver script`.
`constraints_text(model)` then shows whether a parameter changes the rest.
"""

from __future__ import annotations

import importlib
import os
import sys
from dataclasses import replace
from pathlib import Path
from types import ModuleType
from typing import Any

from paramip.base.files import suffix
from paramip.errors import Place, quoted
from paramip.readers.libraries.cross_check import check_against_own_file
from paramip.readers.libraries.handover import Watch
from paramip.readers.libraries.own_file import OwnFile
from paramip.readers.matrix.formats import MATRIX_READERS, export_advice
from paramip.readers.matrix_source import Unread
from paramip.readers.objectives import ModelSource

# By the package and name of a class that the object has.
_MODULES = {
    ("pyomo", "BlockData"): "pyomo_model",
    ("pyomo", "IBlock"): "kernel_model",
    ("linopy", "Model"): "linopy_model",
    ("pulp", "LpProblem"): "pulp_model",
    ("gurobipy", "Model"): "gurobi_model",
    ("highspy", "_Highs"): "highs_model",
    ("highspy", "HighsLp"): "highs_model",
    ("mip", "Model"): "mip_model",
    ("cvxpy", "Problem"): "cvxpy_problem",
    ("ortools.linear_solver", "Solver"): "ortools_model",
    ("ortools.linear_solver", "Model"): "ortools_model",
    ("ortools.sat", "CpModel"): "cp_sat_model",
    ("ortools.math_opt", "Model"): "mathopt_model",
    ("pyscipopt", "Model"): "scip_model",
    ("docplex.mp", "Model"): "docplex_model",
    ("optlang", "Model"): "optlang_model",
    ("cobra", "Model"): "cobra_model",
    ("paramip", "FrozenModel"): "frozen_model",
    ("pypsa", "Network"): "pypsa_network",
    ("paramip", "OptimizedNetwork"): "pypsa_network",
    ("oemof", "EnergySystem"): "oemof_system",
}
# By the package whose import makes its solvers available.
WATCHED = {
    "pyomo.environ": "pyomo_model",
    "linopy": "linopy_model",
    "pypsa": "pypsa_network",
    "pulp": "pulp_model",
    "gurobipy": "gurobi_model",
    "highspy": "highs_model",
    "mip": "mip_model",
    "cvxpy": "cvxpy_problem",
    "ortools.linear_solver.pywraplp": "ortools_model",
    "ortools.linear_solver.python.model_builder": "ortools_model",
    "ortools.sat.python.cp_model": "cp_sat_model",
    "ortools.math_opt.python.solve": "mathopt_model",
    "pyscipopt": "scip_model",
    "docplex.mp.model": "docplex_model",
    "optlang": "optlang_model",
    "cobra": "cobra_model",
    "scipy.optimize": "scipy_call",
}
# What is not read. A known library may import the solvers among these only to see whether they are installed.
_OTHER_LIBRARIES = "gekko pymprog picos pyoptinterface amplpy gamspy rsome casadi docplex.cp cpmpy minizinc hexaly"
_OTHER_SOLVERS = "xpress cplex mosek coptpy cvxopt swiglpk glpk cylp knitro"
_TRYING_SOLVERS = {"pulp", "cvxpy", "linopy", "optlang", "docplex"}
_FIX = (
    "return a model of Pyomo, linopy, PyPSA, oemof, PuLP, gurobipy, highspy, python-mip, CVXPY, OR-Tools, "
    "PySCIPOpt, docplex, optlang or cobra, or the path of an LP or MPS file"
)


def is_model(value: Any) -> bool:
    """Whether it is a model object of a known library, Pyomo included. A path is not."""
    return _module_name(value) is not None


def is_framework(value: Any) -> bool:
    """Whether it is a description, such as a PyPSA network, from which its library has yet to build a model."""
    return is_model(value) and hasattr(_module(value), "built")


def source_of(model: Any, what: str, place: Place, model_place: Place, *, cross_check: bool = True) -> ModelSource:
    """Read a model object, or the matrix file at a path. Nothing is solved.

    `what` gave the model, at `place`. Faults inside the model are reported at `model_place`. Only the `cross_check`
    against the library's own file finds a feature that the reader does not know.
    """
    if isinstance(model, str | os.PathLike) and suffix(Path(model)) in MATRIX_READERS:
        if not os.path.isfile(model):
            raise place.error(f"{what} gives {quoted(model)}, but there is no such file", "return the path it wrote")
        return MATRIX_READERS[suffix(Path(model))](Path(model))
    if not is_model(model):
        advice = export_advice(Path(model)) if isinstance(model, str | os.PathLike) else None
        raise place.error(f"{what} gives {type(model).__name__}, not a model", advice or _FIX)
    model, constant = _built(model, model_place)
    library = _module(model)
    if hasattr(library, "source"):
        return library.source(model, model_place)
    arrays = None
    try:
        arrays = library.read(model, model_place)
        if cross_check and hasattr(library, "write"):
            check_against_own_file(arrays, lambda folder, name: library.write(model, folder, name), model_place)
    except Unread as refusal:
        if arrays is None and not hasattr(library, "outline"):
            raise
        arrays = replace(arrays or library.outline(model, model_place), unread=refusal)
        refusal.constraints = library.constraints_text(model) if hasattr(library, "constraints_text") else b""
    for objective in arrays.objectives.values():
        objective.constant += constant
    return arrays.source(model_place)


def write_own_file(model: Any, folder: Path, objective: str | None = None) -> OwnFile | None:
    """Have the library write the model into `folder`, with the objective of that name, or else its first active one.

    None for a path, for a library without an exact writer, and for a model that the LP format cannot hold.
    """
    if not is_model(model):
        return None
    model, constant = _built(model, Place())
    library = _module(model)
    file = library.write(model, folder, objective) if hasattr(library, "write") else None
    return file and file._replace(constant=file.constant + constant)


def watch(package: str, watcher: Watch) -> None:
    """Tells the watcher where a package that has just been imported solves."""
    importlib.import_module(f"{__name__}.{WATCHED[package]}").watch(sys.modules[package], watcher)


def unknown_library_advice() -> str:
    """The advice names an imported modelling library that is not read. It is empty if there is none."""
    names = _OTHER_LIBRARIES.split() + ([] if _TRYING_SOLVERS & sys.modules.keys() else _OTHER_SOLVERS.split())
    if (name := next(filter(sys.modules.get, names), None)) is None:
        return ""
    return (
        f"paramip does not read the models of {name}; add a function build_model() that writes the model to an LP or "
        "MPS file and returns its path"
    )


def _built(value: Any, place: Place) -> tuple[Any, float]:
    """The model itself, and what a framework adds to its objective."""
    return _module(value).built(value, place) if is_framework(value) else (value, 0.0)


def _module(value: Any) -> ModuleType:
    return importlib.import_module(f"{__name__}.{_module_name(value)}")


def _module_name(value: Any) -> str | None:
    for kind in type(value).__mro__:
        for (package, name), module in _MODULES.items():
            if kind.__name__ == name and f"{kind.__module__}.".startswith(f"{package}."):
                return module
    return None
