"""The few calls to HiGHS that every user of it shares, each with its status checked."""

from __future__ import annotations

import contextlib
import threading
from collections.abc import Iterator, Mapping
from typing import Any

import highspy
import numpy as np

from paramip import tolerances
from paramip.errors import InputError, SolverError, quoted, suggestion
from paramip.problem.linear_model import FeasibleSet, Floats

Status = highspy.HighsModelStatus
Callback = highspy.cb.HighsCallbackType
VERSION = f"{highspy.HIGHS_VERSION_MAJOR}.{highspy.HIGHS_VERSION_MINOR}.{highspy.HIGHS_VERSION_PATCH}"
_Highs = highspy._core._Highs  # highspy.Highs adds a modelling layer, which costs time on every call
_ERROR, _OK = highspy.HighsStatus.kError, highspy.HighsStatus.kOk
_BY_COLUMNS, _MINIMISE = int(highspy.MatrixFormat.kColwise), int(highspy.ObjSense.kMinimize)
_THREAD = threading.local()

SAFER = {
    "presolve": "off",
    "mip_feasibility_tolerance": tolerances.STRICT_MIP_FEASIBILITY,
}  # for a second try after a failure
_OTHER_METHODS: tuple[dict[str, Any], ...] = (
    {"presolve": "off", "simplex_strategy": 4},  # the primal simplex method
    {"presolve": "on", "solver": "ipm", "ipm_iteration_limit": 200},
    {"presolve": "off", "simplex_strategy": 1, "simplex_scale_strategy": 4},  # the dual one, scaled by largest entries
    {"presolve": "off", "simplex_strategy": 1, "simplex_scale_strategy": 0},  # ... and not scaled
)


def new_highs(options: Mapping[str, Any]) -> Any:
    highs = _Highs()
    set_options(highs, {"output_flag": False, **options})
    return highs


def claim_thread(threads: int) -> None:
    """Sets the size of HiGHS's thread pool for the calling thread, unless it has one.

    HiGHS makes that pool at a thread's first run, and fails later runs that ask for another size. The default pool
    spins on the cores that our own jobs need. So it is sized here, and no later run names a size.
    """
    if not hasattr(_THREAD, "size"):
        highs = new_highs({"threads": threads})
        highs.addVar(0, 0)
        _THREAD.size = 0 if highs.run() == _ERROR else threads  # after an error, the user's runs have made the pool


@contextlib.contextmanager
def borrowed_thread() -> Iterator[None]:
    """Drops the thread pool that our runs make in the user's thread, so that their own HiGHS can choose its size."""
    was_claimed = hasattr(_THREAD, "size")
    try:
        yield
    finally:
        if not was_claimed and vars(_THREAD).pop("size", 0):
            _Highs.resetThreadScheduler(True)


def has_option(name: str) -> bool:
    """Whether this version of HiGHS knows the option."""
    return bool(new_highs({}).getOptionType(name)[0] == _OK)


def set_options(highs: Any, options: Mapping[str, Any]) -> None:
    for key, value in options.items():
        check(highs.setOptionValue(key, value), f"setting {key}")


def is_error(status: Any) -> bool:
    return bool(status == _ERROR)


def check(status: Any, doing: str) -> None:
    if status == _ERROR:
        raise SolverError(f"HiGHS reported an error on {doing}")


def load(highs: Any, feasible: FeasibleSet, costs: Floats, *, integer: bool, offset: float = 0) -> None:
    """Gives HiGHS the model, or its LP relaxation if not `integer`."""
    matrix, (rows, columns) = feasible.matrix, feasible.matrix.shape
    status = highs.passModel(  # it takes no keywords
        columns,
        rows,
        len(matrix.value),
        _BY_COLUMNS,
        _MINIMISE,
        offset,
        costs,
        feasible.lower,
        feasible.upper,
        feasible.row_lower,
        feasible.row_upper,
        matrix.starts,
        matrix.row,
        matrix.value,
        feasible.integer & integer,
    )
    check(status, "loading the model")


def run_lp(highs: Any) -> Any:
    """As `run`. An LP that is barely infeasible often leaves one method without a verdict, and seldom all."""
    if highs.run() == _ERROR or highs.getModelStatus() == Status.kUnknown:
        return run_other_methods(highs)
    return highs.getModelStatus()


def run_other_methods(highs: Any) -> Any:
    """Solves the LP afresh by one method after another, until it is optimal or infeasible. Gives the last status."""
    has_failed = True
    for options in _OTHER_METHODS:
        before = {key: highs.getOptionValue(key)[1] for key in options}
        set_options(highs, options)
        check(highs.clearSolver(), "dropping the basis")
        has_failed = highs.run() == _ERROR
        set_options(highs, before)
        if not has_failed and highs.getModelStatus() in (Status.kOptimal, Status.kInfeasible, Status.kInterrupt):
            return highs.getModelStatus()
    if highs.getModelStatus() != Status.kUnbounded:  # large costs may be in the way, and feasibility needs none
        lp, other = highs.getLp(), new_highs({})
        lp.col_cost_ = np.zeros(lp.num_col_)
        if _ERROR not in (other.passModel(lp), other.run()) and other.getModelStatus() == Status.kInfeasible:
            return Status.kInfeasible
    if has_failed:
        raise failure(highs)
    return highs.getModelStatus()


def run(highs: Any) -> Any:
    """The model status. After an error HiGHS still hands out its start solution, so an error never gets past here."""
    if highs.run() == _ERROR:
        raise failure(highs)
    return highs.getModelStatus()


def failure(highs: Any) -> SolverError:
    return SolverError(f"HiGHS ended with the status {highs.modelStatusToString(highs.getModelStatus())!r}")


def info(highs: Any, name: str) -> Any:
    return highs.getInfoValue(name)[1]


def solution(highs: Any) -> Floats:
    return np.array(highs.getSolution().col_value, float)


def check_user_option(key: str, value: str) -> None:
    """Raises if HiGHS does not take this --solver-option, or if it would loosen a tolerance."""
    highs = new_highs({"log_to_console": False})
    if key == "time_limit":
        raise InputError("the HiGHS option 'time_limit' would void the guarantee\n  fix: use --time-limit")
    if highs.getOptionType(key)[0] != _OK:
        known = [name for name in dir(highs.getOptions()) if not name.startswith("_")]
        raise InputError(f"HiGHS has no option {quoted(key)}\n  fix: {suggestion(key, known)}")
    default = highs.getOptionValue(key)[1]
    if highs.setOptionValue(key, value) != _OK:
        raise InputError(f"HiGHS refuses {quoted(value)} for {key}\n  fix: use a value like its default, {default}")
    taken = highs.getOptionValue(key)[1]  # as HiGHS has read it
    loosens = key.endswith("tolerance") and taken > default
    if loosens or (key.endswith("solver") and "pdlp" in str(taken).lower()):
        raise InputError(f"{key}={value} is less exact than the guarantee needs\n  fix: leave it out or tighten it")
