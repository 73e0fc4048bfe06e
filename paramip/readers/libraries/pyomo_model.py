"""A concrete model or block of Pyomo's usual interface."""

from __future__ import annotations

import contextlib
import math
import sys
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import pyomo.environ as pyo
from pyomo.core.base.block import BlockData
from pyomo.core.kernel.block import IBlock
from pyomo.core.kernel.objective import IObjective
from pyomo.core.kernel.variable import IVariable
from pyomo.opt import UnknownSolver
from pyomo.repn.plugins.lp_writer import LPWriter

from paramip import tolerances
from paramip.readers.libraries.handover import Answer, Handover, Settings, Shift, Watch
from paramip.readers.libraries.own_file import OwnFile
from paramip.readers.libraries.pyomo_source import PyomoSource

source = PyomoSource


def write(model: Any, folder: Path, objective: str | None) -> OwnFile | None:
    blocks = model.block_data_objects(active=True)
    objectives = [part for block in blocks for part in block.component_data_objects(pyo.Objective, descend_into=False)]
    return write_lp(model, objectives, folder, objective)


def write_lp(model: Any, objectives: list[Any], folder: Path, name: str | None) -> OwnFile | None:
    """Pyomo's writer takes one active objective, so the model's others are switched off meanwhile."""
    path, active = folder / "model.lp", [objective for objective in objectives if objective.active]
    candidates = [objective for objective in objectives if objective.name == name] if name else active or objectives
    if not candidates:
        return None
    chosen = candidates[0]
    try:
        for objective in active:
            objective.deactivate()
        chosen.activate()
        with path.open("w", encoding="utf-8") as file:
            written = LPWriter().write(model, file, allow_quadratic_objective=False, allow_quadratic_constraint=False)
    except (ValueError, ArithmeticError):  # the model is not linear, or holds NaN
        return None
    finally:
        chosen.deactivate()
        for objective in active:
            objective.activate()
    if b"\nSOS\n" in path.read_bytes():
        return None
    names = {  # of the parts that are variables
        symbol: part.name
        for symbol, part in written.symbol_map.bySymbol.items()
        if hasattr(part, "fixed") and part.name != "ONE_VAR_CONSTANT"
    }
    return OwnFile(path, "min" if chosen.is_minimizing() else "max", 0.0, names)


def watch(environ: Any, watcher: Watch) -> None:
    """Pyomo's solvers have three families of classes, and each class has a `solve` of its own."""
    for name, module in list(sys.modules.items()):
        for kind in list(vars(module).values()) if name.startswith("pyomo.") and module else ():
            if isinstance(kind, type) and kind.__module__ == name and "solve" in vars(kind):
                watcher.solves(kind, "solve", _handover)
    watcher.ignores(environ.Transformation, "apply_to")
    watcher.ignores(environ.Transformation, "create_using")


def _handover(solver: Any, *arguments: Any, **keywords: Any) -> Handover | None:
    held = vars(solver).get("_pyomo_model")  # by a persistent solver
    model = next((one for one in (*arguments, *keywords.values(), held) if isinstance(one, BlockData | IBlock)), None)
    if model is None:
        return None
    config: Any = None if isinstance(solver, UnknownSolver) else getattr(solver, "config", None)
    stated = {name: value for name, value in vars(solver).items() if name.endswith("options")}
    settings = Settings(keywords, stated, config.value() if hasattr(config, "value") else None)
    is_loaded = all(
        keywords.get(key, getattr(config, key, True)) is not False for key in ("load_solutions", "load_solution")
    )
    before = None if is_loaded else [variable.value for variable in _parts(model, pyo.Var, IVariable)]

    def answer(results: Any) -> Answer | None:
        objectives, status = _parts(model, pyo.Objective, IObjective), _status(results).lower()
        has_solution = not any(word in status for word in ("infeasible", "unbounded", "error", "unknown", "nosol"))
        if len(objectives) != 1 or not has_solution:
            return None
        if before is not None and before == [variable.value for variable in _parts(model, pyo.Var, IVariable)]:
            return None
        value = pyo.value(objectives[0], exception=False)
        if before is not None and not _is_reported(value, results):  # the script has changed what it had loaded
            return None
        is_optimal = status.endswith(("optimal", "convergencecriteriasatisfied")) and "locally" not in status
        return None if value is None else Answer(float(value), None, is_optimal, _reported_gap(results))

    def nudge(_: ExitStack, nudged: Shift) -> None:
        for variable in _parts(model, pyo.Var, IVariable):
            if not variable.fixed and variable.value is not None:
                variable.set_value(nudged(variable.value), skip_validation=True)

    return Handover(model, settings, answer, nudge)


def _parts(model: Any, kind: Any, kernel_kind: Any) -> list[Any]:
    is_kernel = isinstance(model, IBlock)
    return list(model.components(kernel_kind) if is_kernel else model.component_data_objects(kind, active=True))


def _status(results: Any) -> str:
    older = getattr(results, "solver", None)
    return str(getattr(results if older is None else older, "termination_condition", "unknown"))


def _is_reported(value: float | None, results: Any) -> bool:
    """Whether the results have this value for their solution. CBC reports it with either sign."""
    problem = getattr(results, "problem", None)
    names = ("incumbent_objective", "best_feasible_objective", "lower_bound", "upper_bound")
    reported = [getattr(owner, name, None) for owner in (results, problem) for name in names]
    sizes = [abs(number) for number in reported if isinstance(number, int | float)]
    return value is not None and any(math.isclose(abs(value), size, rel_tol=tolerances.OWN_SOLUTION) for size in sizes)


def _reported_gap(results: Any) -> float:
    """A file of options may allow a gap that no argument shows."""
    with contextlib.suppress(AttributeError, TypeError, ValueError):
        lower, upper = float(results.problem.lower_bound), float(results.problem.upper_bound)
        if math.isfinite(upper - lower):
            return abs(abs(upper) - abs(lower))  # CBC reports one of them with the wrong sign when it maximises
    return 0.0
