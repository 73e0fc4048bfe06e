"""One LP solved by a new HiGHS, for small side jobs such as repairing a point or finding a ray."""

from __future__ import annotations

from typing import Any

from paramip import tolerances
from paramip.oracles.highs import highs_api
from paramip.oracles.highs.highs_api import Status
from paramip.oracles.highs.refinement import Refiner
from paramip.problem.linear_model import FeasibleSet, Floats


def solve_lp(
    feasible: FeasibleSet,
    costs: Floats,
    *,
    tolerance: float | None = None,
    presolve: bool = True,
    is_thorough: bool = False,
) -> Floats | None:
    """The `LpSolver` of oracles/engine.py, on HiGHS."""
    options: dict[str, object] = {} if presolve else {"presolve": "off"}
    if tolerance is not None:
        options |= {"dual_feasibility_tolerance": tolerance, "primal_feasibility_tolerance": tolerance}
    highs_api.claim_thread(1)
    highs = highs_api.new_highs(options)
    highs_api.load(highs, feasible, costs, integer=False)
    if (status := highs_api.run_lp(highs)) == Status.kUnbounded:  # a wide range can feign that
        status = highs_api.run_other_methods(highs)
    return optimum_of(highs, status, feasible, costs, is_thorough)


def optimum_of(
    highs: Any, status: Any, feasible: FeasibleSet, costs: Floats, is_thorough: bool = False
) -> Floats | None:
    """The optimum after a run that has ended with this status, refined where that matters."""
    # Rows can magnify what a violation gains, so where it is cheap, even one that seems harmless is mended.
    is_violated = highs_api.info(highs, "max_primal_infeasibility") > tolerances.ZERO_ENTRY
    refiner = Refiner(feasible, is_thorough or (is_violated and feasible.is_small))
    if status in (Status.kOptimal, Status.kUnknown) and (better := refiner.better_optimum(highs, costs)):
        return better.x
    return highs_api.solution(highs) if status == Status.kOptimal else None
