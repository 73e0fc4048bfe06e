"""Checks that a result's solutions all take its decision, and that the decision loses no more than it says."""

from __future__ import annotations

import numpy as np

from paramip import tolerances
from paramip.base.numerals import short
from paramip.errors import CheckFailed, InputError
from paramip.kinds.prices.check import check as check_prices
from paramip.kinds.regret.result import Decision, RegretResult, decided_in
from paramip.problem.guarantee import sign_of
from paramip.problem.linear_model import LinearModel
from paramip.problem.options import Options
from paramip.problem.parametric import ParametricProblem
from paramip.readers.names import decided_columns
from paramip.verification.claims import Verdict


def check(problem: ParametricProblem, result: RegretResult, options: Options) -> Verdict:
    verdict, decision = check_prices(problem, result, options), result.decision
    if not decided_in(result):
        raise CheckFailed("the result has a decision, but `options.decide` does not name its variables")
    try:
        columns = decided_columns(problem, decided_in(result))
    except InputError as error:
        raise CheckFailed(f"the decision's variables are not the model's: {error}") from None
    model = problem.model
    assert isinstance(model, LinearModel)
    names = {model.column_names[column] for column in columns} | decision.x.keys()
    for solution in result.solutions:
        x = solution.x
        if differing := [name for name in names if x.get(name, 0) != decision.x.get(name, 0)]:
            name = min(differing)
            raise CheckFailed(f"solution {solution.id} does not take the decision: it has {name} = {x.get(name, 0)}")
    _check_losses(result, decision, verdict)
    note = "All of them take the decision. What the result says of other decisions is not proven again."
    return verdict._replace(notes=[note])


def _check_losses(result: RegretResult, decision: Decision, verdict: Verdict) -> None:
    true, sign = (verdict.gap, 1) if decision.is_additive else (verdict.factor, sign_of(result.sense))
    size = np.abs([vertex.value for vertex in result.vertices]).max() if decision.is_additive else 1
    worst, least = decision.worst, decision.best_possible
    if worst is not None and (true is None or sign * (true - worst) > tolerances.STATED_LOSS * size):
        raise CheckFailed(f"decision.worst says {worst}, but it is {'unbounded' if true is None else short(true, 10)}")
    if true is not None and (least is None or sign * (least - true) > tolerances.STATED_LOSS * size):
        raise CheckFailed(f"decision.best_possible says {least}, but this very decision reaches {short(true, 10)}")
