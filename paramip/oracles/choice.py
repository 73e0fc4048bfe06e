"""Which oracle a problem and its options call for."""

from __future__ import annotations

import contextlib
import importlib.util
from collections.abc import Callable
from functools import partial
from typing import Any

from paramip import tolerances
from paramip.base.stopping import Monitor
from paramip.errors import Place
from paramip.oracles.factory import OracleFactory
from paramip.oracles.function import FunctionOracle
from paramip.oracles.highs import highs_api
from paramip.oracles.highs.large_lp import hint_at_extras
from paramip.oracles.presolve.presolved import warn_of_wide_span
from paramip.oracles.protocol import Oracle, OracleSpec
from paramip.oracles.script import script_oracle
from paramip.oracles.solver_options import check_options
from paramip.problem.guarantee import sign_of
from paramip.problem.linear_model import LinearModel
from paramip.problem.options import Options, usable_cores
from paramip.problem.parametric import FunctionModel, ParametricProblem, ScriptModel
from paramip.problem.pyomo_model import PyomoModel

_FIRST_WORK = 1 / 3  # per row, column and entry; guessed low, so that only a large model starts on all jobs
_HIGHS_JOBS = 16  # few solves have more queries than this open at once
_GUROBI_JOBS = 4  # Gurobi makes good use of further cores within one call


def choose_oracle(problem: ParametricProblem, options: Options) -> OracleSpec:
    model, sign, place = problem.model, sign_of(problem.sense), Place(problem.file)
    if isinstance(model, ScriptModel):
        return script_oracle(problem, model)
    if isinstance(model, FunctionModel):
        if options.solver != "highs" or options.solver_option or options.mip_gap:
            raise place.error("--solver, --solver-option and --mip-gap do not apply to your own oracle", "drop them")
        create = partial(_function_oracle, model, sign, len(problem.objective))
        return OracleSpec(create, "function", "", model.alpha, tolerances.EXACT_ORACLE, parallel=True)
    if sign * options.mip_gap >= 1:
        raise place.error(f"a MIP gap of {options.mip_gap} proves nothing when minimising", "write 0.01 for 1%")
    alpha = 1 / (1 - sign * options.mip_gap)  # solvers measure the gap against the solution, not the bound
    if options.solver == "highs":
        if not isinstance(model, LinearModel):
            raise place.error(
                f"{model.beyond_highs}, which HiGHS cannot take", "linearise it, or use a solver such as --solver scip"
            )
        warn_of_wide_span(model, place)
        hint_at_extras(model.feasible)
        spec = _highs(model, sign, alpha, options)
    elif options.solver == "gurobi" and isinstance(model, LinearModel) and importlib.util.find_spec("gurobipy"):
        spec = _gurobi(model, sign, alpha, options)
    else:
        spec = _through_pyomo(model, sign, alpha, options)
    if not isinstance(model, LinearModel):
        return spec
    return spec._replace(absolute_tolerances=(tolerances.LP_FEASIBILITY * abs(model.costs).max(axis=1)).tolist())


def _highs(model: LinearModel, sign: int, alpha: float, options: Options) -> OracleSpec:
    check_options("highs", options.solver_option)
    tolerance = tolerances.EXACT_ORACLE if model.feasible.integer.all() else tolerances.SOLVER_ORACLE
    create_for = partial(OracleFactory, sign=sign, options=options.solver_option)
    return OracleSpec(
        create=create_for(model),
        create_for=create_for,
        name="highs",
        version=highs_api.VERSION,
        alpha=alpha,
        tolerance=tolerance,
        parallel=True,
        jobs=min(usable_cores(), _HIGHS_JOBS),
        first_work=_FIRST_WORK * model.feasible.size,
    )


def _gurobi(model: LinearModel, sign: int, alpha: float, options: Options) -> OracleSpec:
    from paramip.oracles.gurobi.engine import GurobiEngine
    from paramip.oracles.gurobi.session import VERSION

    check_options("gurobi", options.solver_option)
    jobs = options.jobs or min(usable_cores(), _GUROBI_JOBS)
    settings = {"Threads": max(1, usable_cores() // jobs), **_typed(options)}
    create_for = partial(OracleFactory, sign=sign, options=settings, engine=GurobiEngine)
    return OracleSpec(
        create=create_for(model),
        create_for=create_for,
        name="gurobi",
        version=VERSION,
        alpha=alpha,
        tolerance=tolerances.SOLVER_ORACLE,
        parallel=True,
        pruning_tolerance=tolerances.SOLVER_PRUNING,
        jobs=jobs,
        first_work=_FIRST_WORK * model.feasible.size,
    )


def _through_pyomo(model: LinearModel | PyomoModel, sign: int, alpha: float, options: Options) -> OracleSpec:
    from paramip.oracles.other_solvers.families import choose_interface, family_name

    check_options(family_name(options.solver), options.solver_option)
    interface, version = choose_interface(options.solver, model)
    is_integer = isinstance(model, LinearModel) and model.feasible.integer.all()
    tolerance = tolerances.SOLVER_ORACLE if is_integer else tolerances.FILE_ORACLE
    create_for = partial(_pyomo_factory, sign=sign, interface=interface, options=_typed(options))
    return OracleSpec(
        create=create_for(model),
        create_for=create_for,
        name=interface,
        version=version,
        alpha=alpha,
        tolerance=tolerance,
        parallel=False,
        pruning_tolerance=tolerances.SOLVER_PRUNING,
    )


def _pyomo_factory(
    model: LinearModel | PyomoModel, sign: int, interface: str, options: dict[str, Any]
) -> Callable[[Monitor], Oracle]:
    from paramip.oracles.other_solvers.pyomo_solver import PyomoOracle

    return partial(PyomoOracle, model, sign, interface, options)


def _typed(options: Options) -> dict[str, Any]:
    """The solver options, with numbers and booleans parsed from their text."""

    def typed(text: str) -> Any:
        for kind in (int, float):
            with contextlib.suppress(ValueError):
                return kind(text)
        return {"true": True, "false": False}.get(text.lower(), text)

    return {key: typed(text) for key, text in options.solver_option.items()}


def _function_oracle(model: FunctionModel, sign: int, length: int, _monitor: Monitor) -> Oracle:
    return FunctionOracle(model, sign, length)
