"""Solves again for the optimum, each range, each bound and each design, and measures the gap again with cddlib."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from paramip import tolerances
from paramip.base.arrays import Array
from paramip.base.numerals import short
from paramip.base.stopping import Stop
from paramip.errors import CheckFailed
from paramip.geometry import cddlib
from paramip.kinds.alternatives.hulls import MOST_JOINT, Bound, InnerHull, OuterHull, gap_of, varying
from paramip.kinds.alternatives.question import Question
from paramip.kinds.alternatives.result import Alternatives
from paramip.oracles.linear_objectives import LinearObjectives
from paramip.oracles.protocol import Found, Query
from paramip.problem.linear_model import LinearModel, Sparse
from paramip.problem.options import Options
from paramip.problem.parametric import ParametricProblem
from paramip.reductions.exclusion import excluding
from paramip.report.text.wording import count, rounded_up
from paramip.verification.claims import Verdict, compare_terms
from paramip.verification.plain_highs import PlainHighs


def check(problem: ParametricProblem, result: Alternatives, options: Options) -> Verdict:
    if result.optimum is None:
        return Verdict(None, None, "", "")
    question = Question(problem, replace(options, near_optimal=result.slack, fix=result.optimum["at"]))
    if question.names != result.parameters.names:
        raise CheckFailed("the model has other quantities under the names that were explored")
    least = question.sign * result.optimum["bound"]
    plans = _checked_plans(question, result, question.limit(least))
    _prove(question.model, question.for_cost, least, plans, "the bound on the optimum")
    # With a little less room than the solve had, since a quantity may be very sensitive to the limit.
    limited = question.within(question.limit(plans[0].f[-1]), plans[0], tolerances.SUM_ERROR)
    for at, end in np.argwhere(np.isfinite(result.ranges)).tolist():
        weights = question.weights((1 - 2 * end) * (np.arange(len(question.names)) == at))
        what = f"the {('least', 'most')[end]} of {question.names[at]}"
        _prove(limited, weights, (1 - 2 * end) * result.ranges[at, end], plans, what, at in question.integers)
    for number, bound in enumerate(result.bounds):
        _prove(limited, question.weights(bound.direction), bound.least, plans, f"bound {number}")
    if result.designs:
        _check_designs(question, result, limited, plans)
    conclusion = "the plans are within the slack, and the ranges hold for all that are"
    if (gap := _gap(result)) is not None:
        conclusion += f"; the gap is {rounded_up(100 * gap)}% of each range"
    bounds = count(len(result.bounds) + int(np.isfinite(result.ranges).sum()), "bound")
    return Verdict(None, None, bounds, "", conclusion=conclusion)


def _checked_plans(question: Question, result: Alternatives, limit: float) -> list[Found]:
    model, plans = question.model, []
    for plan in result.solutions:
        if violation := model.violation(plan.x):
            raise CheckFailed(f"solution {plan.id} is not feasible: {violation}")
        found = LinearObjectives(model, 1).found(Sparse.of(model.vector(plan.x)))
        stored = [*plan.f[:-1], question.sign * plan.f[-1]]
        compare_terms(f"solution {plan.id}", stored, found.f, found.size, tolerances.SAME_NUMBER, result.objective)
        if found.f[-1] > limit + 2 * tolerances.WITHIN_SLACK * found.size[-1]:
            raise CheckFailed(f"solution {plan.id} is not within the slack")
        plans.append(found)
    if result.optimum is None or result.optimum["value"] != result.solutions[0].f[-1]:
        raise CheckFailed("the optimum's value is not that of solution 0")
    return plans


def _prove(
    model: LinearModel, weights: tuple[float, ...], least: float, plans: list[Found], what: str, is_whole: bool = False
) -> None:
    start = min(plans, key=lambda plan: plan.value(weights))
    error = tolerances.CHECKED_QUANTITY * (max(plan.magnitude(weights) for plan in plans) + max(map(abs, weights)))
    needed = least - (0.5 if is_whole else error)
    answer = PlainHighs(model, 1, Stop()).ask(Query(weights, needed, start), may_be_infeasible=True)
    if answer.bound < needed:
        true = "there is none" if answer.unbounded else f"another solve proves only {short(abs(answer.bound), 10)}"
        raise CheckFailed(f"{what} is not {short(abs(least), 10)}: {true}")


def _check_designs(question: Question, result: Alternatives, limited: LinearModel, plans: list[Found]) -> None:
    assert result.designs is not None
    listed, positions = result.designs["plans"], list(question.integers)
    choices: Array = result.images[listed][:, positions]
    if len(np.unique(choices, axis=0)) < len(listed) or (listed and not result.is_known):
        raise CheckFailed("a design is listed twice, or without the ranges")
    for rank in range(len(listed) + result.designs["all"]):
        model = excluding(limited, list(question.integers.values()), result.ranges[positions], choices[:rank])
        if rank < len(listed):
            _prove(model, question.for_cost, plans[listed[rank]].f[-1], plans, f"the value of design {rank + 1}")
        elif PlainHighs(model, 1, Stop()).ask(Query(question.for_cost), may_be_infeasible=True).found:
            raise CheckFailed("the designs are not all that are within the slack")


def _gap(result: Alternatives) -> float | None:
    claimed, free = result.gap, varying(result.ranges)
    if claimed is None or claimed >= 1:
        gap = claimed
    elif len(free) > MOST_JOINT or not result.is_known:
        raise CheckFailed("the result claims a gap, but its ranges allow none")
    elif not len(free):
        gap = 0
    else:
        outer, plans = OuterHull(result.ranges), result.images[:, :-1]
        corners = cddlib.generators([*outer.rows, *(outer.row_of(Bound(*bound)) for bound in result.bounds)])[0]
        inner, places = InnerHull(outer.units(plans)), ([entry / one[-1] for entry in one[:-1]] for one in corners)
        gap = gap_of(max((inner.distance(np.array(place))[0] for place in places), default=1), result.ranges, plans)
        if gap > claimed + tolerances.NO_GAP:
            raise CheckFailed(f"the gap is {short(gap)}, not {short(claimed)}")
    if result.status == "optimal" and claimed != 0:
        raise CheckFailed("the status is `optimal`, but there is a gap")
    return gap
