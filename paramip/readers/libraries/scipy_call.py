"""A call of SciPy's `linprog` or `milp`. It has no model object, so its arguments are read as it is made."""

from __future__ import annotations

import importlib
import inspect
import re
import traceback
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from paramip.base.user_code import replaced
from paramip.errors import Place, quoted
from paramip.readers.builder import LinearForm
from paramip.readers.libraries.arrays import OBJECTIVE, Columns, Entries, ModelArrays, Rows, not_understood
from paramip.readers.libraries.frozen_model import FrozenModel
from paramip.readers.libraries.handover import Answer, Handover, Settings, Shift, Watch

# What is read, or only steers the solver. Any other option would go to HiGHS as it is, and may change the model.
_ARGUMENTS = re.compile("c|[Ab]_(ub|eq)|constraints|bounds|integrality|options|method|callback|x0")
_OPTIONS = re.compile(
    "disp|presolve|maxiter|mip_max_nodes|tol|bland|sparse|autoscale|threads|random_seed"
    "|(time|node)_limit|mip_(rel|abs)_gap|.*_tolerance|.*_strategy"
)
_KINDS = {0: "C", 1: "I", 2: "S", 3: "N"}


def _read(optimize: Any, given: dict[str, Any], place: Place) -> ModelArrays:
    """SciPy's own checks spell out the many short forms of the arguments, and refuse what its solve would."""
    for names, known in ((given, _ARGUMENTS), (given["options"] or (), _OPTIONS)):
        if unknown := [name for name in names if not known.fullmatch(name)]:
            raise not_understood(f"the setting {quoted(unknown[0])} of SciPy", place)
    of_function = _of_milp if "constraints" in given else _of_linprog
    costs, codes, lower, upper, matrix, rows = of_function(optimize, importlib.import_module("scipy.sparse"), given)
    kinds = [_KINDS.get(code, str(code)) for code in np.broadcast_to(codes, len(costs)).tolist()]
    columns = Columns.of(_numbered("x", costs), lower, upper, kinds, place)
    matrix = matrix.tocoo(copy=True)
    matrix.sum_duplicates()
    objective = LinearForm(dict(enumerate(costs.tolist())))
    return ModelArrays(columns, rows, Entries(matrix.row, matrix.col, matrix.data), {OBJECTIVE: objective}, "min")


def _of_linprog(optimize: Any, sparse: Any, given: dict[str, Any]) -> tuple[Any, ...]:
    checks = optimize._linprog_util
    lp = checks._clean_inputs(checks._LPProblem(*map(given.get, checks._LPProblem._fields)))
    has_kinds = np.any(lp.integrality) and given["method"].lower() == "highs"  # the other methods ignore them
    matrix = sparse.vstack([sparse.coo_array(lp.A_ub), sparse.coo_array(lp.A_eq)])
    rows = Rows(
        names=_numbered("b_ub", lp.b_ub) + _numbered("b_eq", lp.b_eq),
        lower=np.append(np.full(len(lp.b_ub), -np.inf), lp.b_eq),
        upper=np.append(lp.b_ub, lp.b_eq),
    )
    return lp.c, np.ravel(lp.integrality) if has_kinds else 0, *lp.bounds.T, matrix, rows


def _of_milp(optimize: Any, sparse: Any, given: dict[str, Any]) -> tuple[Any, ...]:
    checked = optimize._milp._milp_iv(given["c"], given["integrality"], given["bounds"], given["constraints"], None)
    costs, codes, lower, upper, starts, indices, values, row_lower, row_upper, _ = checked
    matrix = sparse.csc_array((values, indices, starts), shape=(len(row_lower), len(costs)))
    return costs, codes, lower, upper, matrix, Rows(_numbered("constraints", row_lower), row_lower, row_upper)


def _numbered(name: str, values: Any) -> list[str]:
    return [f"{name}[{at}]" for at in range(len(values))]


def watch(optimize: Any, watcher: Watch) -> None:
    def nudge(undo: ExitStack, nudged: Shift) -> None:
        def item(result: Any, key: str) -> Any:
            value, is_ours = dict.__getitem__(result, key), "slack" in result or "mip_gap" in result
            return nudged(value) if is_ours and key in ("x", "fun", "slack") and value is not None else value

        undo.enter_context(replaced(optimize.OptimizeResult, "__getitem__", item))

    def handover(function: Any, *arguments: Any, **keywords: Any) -> Handover | None:
        place = _calling_place()
        if {"site-packages", "dist-packages"} & set(Path(place.file).parts):
            return None  # such a package solves for its own ends, as scipy.stats does for a distance
        call = inspect.signature(function).bind(*arguments, **keywords)
        call.apply_defaults()
        model = FrozenModel(partial(_read, optimize, call.arguments), place)
        return Handover(model, Settings(call.arguments["options"]), _answer, nudge)

    for name in ("linprog", "milp"):
        watcher.solves(optimize, name, partial(handover, getattr(optimize, name)))
        getattr(optimize, name).__module__ = optimize.__name__  # where pickle looks for it


def _calling_place() -> Place:
    frames = traceback.walk_stack(inspect.currentframe())
    frame, line = next(one for one in frames if not one[0].f_globals.get("__name__", "").startswith(f"{__package__}."))
    return Place(frame.f_code.co_filename, line)


def _answer(result: Any) -> Answer | None:
    """At a limit, only a MIP is sure to have a feasible solution."""
    if result.x is None or not (result.status == 0 or (result.status == 1 and result.get("mip_node_count"))):
        return None
    return Answer(float(result.fun), result.x.copy(), result.status == 0)
