"""Checks the results with hindsight and with the decision, each as its own kind, and the loss between them."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from paramip import tolerances
from paramip.base.numerals import assignment, short
from paramip.errors import CheckFailed, InputError
from paramip.kinds.caps.check import check as check_caps
from paramip.kinds.integer_cap.check import check as check_integer_cap
from paramip.kinds.regret.result import decided_in
from paramip.kinds.sample.check import check as check_sample
from paramip.kinds.sample.result import SampleResult
from paramip.kinds.scenarios.result import ScenarioResult
from paramip.problem.capped import CappedProblem, deciding_integers
from paramip.problem.guarantee import sign_of
from paramip.problem.options import Options
from paramip.problem.parametric import ParametricProblem
from paramip.readers.names import decided_columns
from paramip.reductions.scenarios import with_decision
from paramip.report.text.wording import closeness, count, everywhere
from paramip.verification.claims import Verdict, promises_of

_NOTE = "All of them take the decision. What the result says of other decisions is not proven again."


def check(problem: ParametricProblem, result: ScenarioResult, options: Options) -> Verdict:
    decision, hindsight, sign = result.decision, result.hindsight, sign_of(result.sense)
    if decision is None or result.plans is None:
        return Verdict(None, None, "", "")
    model: Any = problem.model
    try:
        decided = decided_columns(problem, decided_in(result))
    except InputError as error:
        raise CheckFailed(f"the decision's variables are not the model's: {error}") from None
    x = {model.column_names[at]: 0.0 for at in decided.tolist()} | decision.x
    _require_taken(result, x, model)
    if isinstance(result.plans, SampleResult) and isinstance(hindsight, SampleResult):
        check_sample(problem, hindsight, options)
        check_sample(problem, _without_bounds(result.plans), options)
    elif isinstance(problem, CappedProblem) and hindsight.status != "stopped" and not result.is_sampled:
        if np.setdiff1d(np.flatnonzero(deciding_integers(problem.model, problem.shifts)), decided).size:
            raise CheckFailed("an integer is chosen later, so the corners prove nothing between them")
        checks: Any = check_integer_cap if hindsight.kind == "integer_cap" else check_caps
        checks(problem, hindsight, options)
        plans: Any = result.plans
        check_caps(with_decision(problem, decided, model.vector(x)[decided]), plans, options)
    else:
        raise CheckFailed("the result with hindsight is not whole, or does not fit the model")
    for corner, cost in zip(result.corners, result.recourse.costs):
        if cost == math.inf:
            raise CheckFailed(f"the decision has no plan at {assignment(result.parameters.names, corner.at)}")
    loss = max(result.recourse.losses(is_proven=True))
    factor, gap = (
        (None, None) if loss == math.inf else (None, loss) if decision.is_additive else (1 + sign * loss, None)
    )
    promises = {} if result.is_sampled else promises_of(result)
    if decision.worst is not None:
        promises["decision.worst"] = (1, decision.worst) if decision.is_additive else (decision.worst, 0)
    noise = tolerances.STATED_LOSS * (max(abs(corner.best) for corner in result.corners) if decision.is_additive else 1)
    for claim, (promised_factor, promised_gap) in promises.items():
        if loss > (promised_gap if decision.is_additive else sign * (promised_factor - 1)) + noise:
            raise CheckFailed(f"{claim} is not proven: the decision may lose {short(loss, 10)}")
    checked = count(len(result.corners), "scenario")
    if result.is_sampled:
        proven = closeness(result.sense, factor, gap) or "feasible"
        conclusion = f"in each, the decision is {proven}. Nothing is claimed between them"
        return Verdict(None, None, checked, "", conclusion=conclusion, notes=[_NOTE])
    return Verdict(
        factor, gap, checked, f"{everywhere(result)} at which hindsight has a plan", "their blend", notes=[_NOTE]
    )


def _require_taken(result: ScenarioResult, decision: Mapping[str, float], model: Any) -> None:
    if unknown := model.unknown_variable(decision):
        raise CheckFailed(unknown)
    values = model.vector(decision)
    if (model.feasible.integer & (values != values.round())).any():
        raise CheckFailed("the decision gives an integer a fraction")
    for plan in result.solutions:
        x = plan.x
        for name, value in decision.items():
            if not math.isclose(
                x.get(name, 0), value, rel_tol=tolerances.SAME_NUMBER, abs_tol=tolerances.SHOWN_AS_ZERO
            ):
                raise CheckFailed(f"solution {plan.id} does not take the decision: it has {name} = {x.get(name, 0)}")


def _without_bounds(plans: SampleResult) -> SampleResult:
    """Their bounds hold only with the decision fixed, and the loss does not rest on them."""
    return replace(plans, points=[sample._replace(bound=None) for sample in plans.solved])
