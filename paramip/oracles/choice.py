"""Which oracle a problem and its options call for."""

from __future__ import annotations

from functools import partial

from paramip.base.stopping import Meter
from paramip.errors import Place
from paramip.oracles.function import FunctionOracle
from paramip.oracles.highs import highs_api
from paramip.oracles.ladder.recipe import Recipe
from paramip.oracles.protocol import Oracle, OracleSpec
from paramip.problem.function_model import FunctionModel
from paramip.problem.guarantee import sign_of
from paramip.problem.linear_model import RESIDUE, LinearModel
from paramip.problem.options import Options
from paramip.problem.parametric import ParametricProblem

_FIRST_WORK = 1 / 3  # for each row, column and entry: a low guess, so that only a large model starts on all jobs


def choose_oracle(problem: ParametricProblem, options: Options) -> OracleSpec:
    model, sign, place = problem.model, sign_of(problem.sense), Place(problem.file)
    if isinstance(model, FunctionModel):
        if options.solver != "highs" or options.solver_option or options.mip_gap:
            raise place.error("--solver, --solver-option and --mip-gap do not apply to your own oracle", "drop them")
        create = partial(_function_oracle, model, sign, len(problem.objective))
        return OracleSpec(create, "function", "", model.alpha, 1e-12, parallel=True)
    if sign * options.mip_gap >= 1:
        raise place.error(f"a MIP gap of {options.mip_gap} proves nothing when minimising", "write 0.01 for 1%")
    alpha = 1 / (1 - sign * options.mip_gap)  # solvers measure the gap against the solution, not the bound
    is_integer = isinstance(model, LinearModel) and bool(model.feasible.integer.all())
    residues = (RESIDUE * abs(model.costs).max(axis=1)).tolist() if isinstance(model, LinearModel) else []
    if options.solver != "highs":
        from paramip.oracles.other_solvers.pyomo_solver import PyomoOracle, choose_interface

        interface, version = choose_interface(options.solver, model, options.solver_option)
        other = partial(PyomoOracle, model, sign, interface, options.solver_option)
        tolerance = 1e-10 if is_integer else 1e-6
        # GLPK prunes a node that gains less than 1e-7, and offers no option against that.
        return OracleSpec(
            other, interface, version, alpha, tolerance, parallel=False, blind_spot=2e-7, residues=residues
        )
    if not isinstance(model, LinearModel):
        raise place.error(
            f"{model.beyond_highs}, which HiGHS cannot take", "linearise it, or use a solver such as --solver scip"
        )
    highs_api.check_user_options(options.solver_option)
    highs = Recipe(model, sign, options.solver_option)
    tolerance = 1e-12 if is_integer else 1e-10
    return OracleSpec(
        highs,
        "highs",
        highs_api.VERSION,
        alpha,
        tolerance,
        parallel=True,
        residues=residues,
        first_work=_FIRST_WORK * model.feasible.size,
    )


def _function_oracle(model: FunctionModel, sign: int, length: int, _meter: Meter) -> Oracle:
    return FunctionOracle(model, sign, length)
