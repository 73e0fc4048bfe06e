"""Fits the curve again, checks the result for the prices around it, and holds the claims on the curve against that."""

from __future__ import annotations

from typing import Any

import numpy as np

from paramip import tolerances
from paramip.errors import CheckFailed
from paramip.kinds.curved.method import fit_loss, hull_for, widened
from paramip.kinds.curved.result import CurvedResult
from paramip.kinds.prices.check import check as check_prices
from paramip.kinds.regret.check import check as check_regret
from paramip.kinds.regret.result import RegretResult
from paramip.problem.guarantee import sign_of
from paramip.problem.options import Options
from paramip.reductions.curve_hull import CurvedProblem
from paramip.report.text.wording import everywhere
from paramip.verification.claims import Verdict, checked_solutions, promises_of, same_set


def check(problem: CurvedProblem, result: CurvedResult, options: Options) -> Verdict:
    curve, lifted, sign = problem.curve, result.lifted, sign_of(result.sense)
    is_same = np.array_equal(curve.degrees, result.curve.degrees) and np.allclose(
        curve.nodes, result.curve.nodes, atol=0
    )
    tolerance = tolerances.CURVE_FIT if result.is_raised else max(result.tolerance, tolerances.CURVE_FIT)
    hull = hull_for(problem, tolerance, result.is_raised)
    if not is_same or not same_set(hull.problem.parameters, lifted.parameters):
        raise CheckFailed("the model's costs do not follow the result's curve")
    checked_solutions(problem, result, tolerances.CHECK_CONTINUOUS_MODEL[0])
    if not result.solutions:
        return Verdict(None, None, "", "")
    check_lifted: Any = check_regret if isinstance(lifted, RegretResult) else check_prices
    verdict = check_lifted(hull.problem, lifted, options)
    factor, gap = widened(verdict.factor, verdict.gap, *fit_loss(lifted, hull))
    points, model = hull.problem.origins, problem.model
    every = np.array([model.costs @ model.vector(plan.x) + model.constants for plan in lifted.solutions])
    values, best = sign * result.best(points)[1], (sign * curve.weights(points) @ every.T).min(axis=1)
    noise = tolerances.STATED_LOSS * np.abs(values).max()
    if (values > best + noise).any():
        raise CheckFailed("a plan that the proof needs is missing")
    promises = promises_of(result)
    if decision := result.decision:
        if not isinstance(lifted, RegretResult) or decision.x != lifted.decision.x:
            raise CheckFailed("the decision is not the one that the plans take")
        if decision.worst is not None:
            promises["decision.worst"] = (1, decision.worst) if decision.is_additive else (decision.worst, 0)
    for claim, (promised_factor, promised_gap) in promises.items():
        by_factor = factor is not None and sign * (factor - promised_factor) <= tolerances.STATED_LOSS
        by_gap = gap is not None and gap <= promised_gap + noise
        # Both together allow what neither does alone. The lifted result has then been held to its share of each.
        by_both = promised_gap and promised_factor != 1 and _leaves_room(result, *fit_loss(lifted, hull))
        if not (by_factor or by_gap or by_both):
            raise CheckFailed(f"{claim} does not follow from the bounds and the errors in the costs")
    return verdict._replace(
        factor=factor, gap=gap, where=everywhere(result), checked=f"{verdict.checked} around the curve"
    )


def _leaves_room(result: CurvedResult, share: float, amount: float) -> bool:
    outer, inner, sign = result.guarantee, result.lifted.guarantee, sign_of(result.sense)
    pairs = (inner["factor"] * share, inner["abs_eps"] * max(share, 1)), (inner["factor"], inner["abs_eps"] + amount)
    fits = any(
        sign * (factor - outer["factor"]) <= tolerances.STATED_LOSS and gap <= outer["abs_eps"] for factor, gap in pairs
    )
    return fits and result.lifted.status != "stopped"
