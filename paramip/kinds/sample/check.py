"""Builds the model again at each sampled point, and holds that point's plan and bound against a plain solve."""

from __future__ import annotations

import contextlib
import math
from typing import Any

from paramip import tolerances
from paramip.base.numerals import assignment, short
from paramip.base.stopping import Monitor, Stop
from paramip.errors import CheckFailed, InputError
from paramip.kinds.sample.result import Sample, SampleResult
from paramip.oracles.linear_objectives import LinearObjectives
from paramip.oracles.points import PointModels, point_oracle, quantities_in
from paramip.oracles.protocol import Answer, Query
from paramip.problem.guarantee import sign_of
from paramip.problem.linear_model import LinearModel, Sparse
from paramip.problem.options import Options
from paramip.problem.parametric import Build, ParametricProblem
from paramip.report.text.wording import count
from paramip.results.describing import quantities_by_name
from paramip.results.solution import Solution
from paramip.verification.claims import Verdict
from paramip.verification.plain_highs import PlainHighs


def check(problem: ParametricProblem, result: SampleResult, options: Options) -> Verdict:
    if any(result.guarantee.get(key) is not None for key in ("certified_factor", "certified_abs_eps")):
        raise CheckFailed("a sample proves no guarantee, but the result claims one")
    if result.status not in ("sampled", "stopped"):
        raise CheckFailed(f"a sample cannot be {result.status}")
    if outside := result.box.first_outside(result.places):
        raise CheckFailed(f"at point {outside[0]}, {outside[1]}")
    models, samples = PointModels(problem, always_builds=True), [one for one in result.points if one.status != "failed"]
    is_plain = isinstance(problem.model, LinearModel) and options.solver != "script"
    spec = None if is_plain else point_oracle(problem, options, models)
    with contextlib.closing(models.children):
        for sample in samples:
            plan = None if sample.solution is None else result.solutions[sample.solution]
            try:
                if spec:
                    answer, error = spec.create(Monitor(Stop())).ask(Query((*sample.at, 1.0))), tolerances.OWN_SOLUTION
                    if answer.found and plan and sample.bound == sample.value:
                        _require_same("the value", plan.f[0], sign_of(result.sense) * answer.found.f[0], error)
                else:
                    answer = _plain_solve(problem, models.at(sample.at, Stop()), sample, plan)
                    error = tolerances.CHECK_CONTINUOUS_MODEL[1]
                _compare(sample, plan, answer, sign_of(result.sense), error)
            except (CheckFailed, InputError) as failure:
                raise CheckFailed(f"at {assignment(result.parameters.names, sample.at)}, {failure}") from None
    notes = ["The values were compared with those of further solves; the plans themselves were not checked."] * bool(
        spec
    )
    conclusion = "each holds at its own point. Nothing is claimed between the points, and no estimate is checked"
    return Verdict(None, None, count(len(samples), "point"), "", conclusion=conclusion, notes=notes)


def _plain_solve(problem: ParametricProblem, build: Build, sample: Sample, plan: Solution | None) -> Answer:
    """Checks the plan first."""
    model: Any = build.model
    sign, query = sign_of(problem.sense), Query((1.0,))
    if plan:
        if violation := model.violation(plan.x):
            raise CheckFailed(f"solution {plan.id} is not feasible: {violation}")
        found = LinearObjectives(model, sign).found(Sparse.of(model.vector(plan.x)))
        _require_same("the value", plan.f[0], sign * found.f[0], tolerances.PLAIN_BUILD_VALUE, found.size[0])
        for name, true in (quantities_by_name(problem, plan.x) | quantities_in(build, plan.x)).items():
            _require_same(name, plan.quantities.get(name, true), true, tolerances.PLAIN_BUILD_PLAN)
        query = Query((1.0,), -math.inf if sample.bound is None else sign * sample.bound, found)
    return PlainHighs(model, sign, Stop()).ask(query, may_be_infeasible=True)


def _compare(sample: Sample, plan: Solution | None, answer: Answer, sign: int, error: float) -> None:
    status = "solved" if answer.found else "unbounded" if answer.unbounded else "infeasible"
    if answer.failure or status != sample.status:
        raise CheckFailed(f"the result says {sample.status}, but another solve gives: {answer.failure or status}")
    if plan and answer.found and sample.value is not None:
        _require_same("the point's value", sample.value, plan.f[0], tolerances.SAME_NUMBER)
        allowed = error * (answer.found.size[0] + tolerances.PLAIN_BUILD_FLOOR)
        if sample.bound is not None and sign * sample.bound > answer.bound + allowed:
            raise CheckFailed(
                f"the bound {short(sample.bound, 12)} is not confirmed: {short(sign * answer.bound, 12)} is"
            )


def _require_same(what: str, stored: float, true: float, error: float, size: float = 0) -> None:
    if not abs(stored - true) <= error * (max(size, abs(true)) + tolerances.PLAIN_BUILD_FLOOR):
        raise CheckFailed(f"{what} is {short(true, 12)}, not {short(stored, 12)}")
