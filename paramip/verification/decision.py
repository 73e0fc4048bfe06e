"""That a result's solutions all take its decision, and that the decision loses no more than it says."""

from __future__ import annotations

import numpy as np

from paramip.base.numerals import short
from paramip.errors import CheckFailed, InputError
from paramip.problem.guarantee import sign_of
from paramip.problem.linear_model import LinearModel
from paramip.problem.parametric import ParametricProblem
from paramip.readers.decided import decided_columns
from paramip.results.contents import Contents
from paramip.results.decision import decision_of, is_additive
from paramip.verification.verify import Verdict

_ROUNDING = 1e-6  # relative, between two ways of working out one loss


def check_decision(problem: ParametricProblem, contents: Contents, verdict: Verdict) -> list[str]:
    """Returns what to tell the user."""
    decision, patterns = decision_of(contents), contents.details.get("options", {}).get("decide")
    if decision is None:
        return []
    if not isinstance(patterns, list | tuple) or not all(isinstance(pattern, str) for pattern in patterns):
        raise CheckFailed("the result has a decision, but `options.decide` does not name its variables")
    try:
        columns = decided_columns(problem, patterns)
    except InputError as error:
        raise CheckFailed(f"the decision's variables are not the model's: {error}") from None
    model = problem.model
    assert isinstance(model, LinearModel)
    names = {model.column_names[column] for column in columns} | decision["x"].keys()
    for solution in contents.solutions:
        x = solution.x
        for name in sorted(name for name in names if x.get(name, 0) != decision["x"].get(name, 0)):
            raise CheckFailed(f"solution {solution.id} does not take the decision: it has {name} = {x.get(name, 0)}")
    _check_losses(contents, decision, verdict)
    return ["All of them take the decision. What the result says of other decisions is not proven again."]


def _check_losses(contents: Contents, decision: dict[str, float | None], verdict: Verdict) -> None:
    true, sign = (verdict.gap, 1) if is_additive(decision) else (verdict.factor, sign_of(contents.sense))
    size = np.abs([vertex.value for vertex in contents.vertices]).max() if is_additive(decision) else 1
    worst, least = decision["worst"], decision["best_possible"]
    if worst is not None and (true is None or sign * (true - worst) > _ROUNDING * size):
        raise CheckFailed(f"decision.worst says {worst}, but it is {'unbounded' if true is None else short(true, 10)}")
    if true is not None and (least is None or sign * (least - true) > _ROUNDING * size):
        raise CheckFailed(f"decision.best_possible says {least}, but this very decision reaches {short(true, 10)}")
