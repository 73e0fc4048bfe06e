"""All checks of `verify`, for the command and for Python."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from paramip import tolerances
from paramip.base.stopping import Stop
from paramip.errors import CheckFailed, InputError, Place, quoted
from paramip.kinds.preparing import prepared
from paramip.kinds.registry import kind_of, view_of
from paramip.problem.options import Options, checked_setting
from paramip.problem.parametric import FunctionModel, ParametricProblem, ScriptModel
from paramip.readers.model_file.reading import input_files
from paramip.report.text.wording import closeness, count
from paramip.results import defined_variables
from paramip.results.data import ResultData
from paramip.results.describing import quantities_by_name
from paramip.verification.claims import Verdict, same_set
from paramip.verification.own_runs import disagreement
from paramip.verification.rebuilding import check_by_rebuilding
from paramip.verification.second_reader import second_opinion

_QUESTION = ("sample", "near_optimal", "explore")  # the options without which a problem is prepared otherwise


@dataclass(frozen=True)
class Verification:
    """What `paramip.verify` has proved about a result.

    Attributes
    ----------
    factor : float or None
        The best plan is everywhere within this factor of the optimum. It is None if the check proves no factor.
    gap : float or None
        The best plan is everywhere within this amount of the optimum. It is None if the check proves no amount.
    text : str
        The same in sentences, with anything that could not be checked. Printing the object shows this text.

    Examples
    --------
    This goes on from the example of `Problem`.

    >>> result = paramip.solve(problem)
    >>> proof = paramip.verify(problem, result)
    >>> proof.factor, proof.gap
    (1, 0.0)
    """

    factor: float | None
    gap: float | None
    text: str

    def __str__(self) -> str:
        return self.text


def check(problem: ParametricProblem, result: ResultData, solver: str | None) -> Verification:
    """Raises CheckFailed at the first claim that does not hold."""
    solver = solver or str(result.details.get("options", {}).get("solver", problem.options.solver))
    options = Options() if isinstance(problem.model, FunctionModel) else Options(solver=solver.lower())
    asked = {name: result.guarantee.get(name, 0) for name in ("eps", "abs_eps")}
    recorded = result.details.get("options", {})
    question = dict(checked_setting(name, recorded.get(name), Place(key=f"options.{name}")) for name in _QUESTION)
    options = replace(options, **question)
    problem = prepared(problem, replace(options, **asked), Stop())
    _check_question(problem, result)
    opinions = [second_opinion(file, problem) for file in input_files(Path(problem.file))] if problem.file else []
    verdict = kind_of(result).function("check")(problem, result, options)
    lines = [_headline(result, verdict), *verdict.notes]
    if not result.has_all_variables:
        _check_defined_variables(problem, result)
    choice_at = view_of(result).choice
    if problem.own_run and (fault := disagreement(problem.own_run, result, choice_at)):
        raise CheckFailed(f"the script does not solve the model of the result: {fault}")
    lines += check_by_rebuilding(problem, result, choice_at)
    lines += filter(None, opinions)
    if unchecked := _check_quantities(problem, result):
        lines.append(
            f"Not checked, since the model's `report` no longer has them as they were: {', '.join(unchecked)}."
        )
    if isinstance(problem.model, ScriptModel):
        lines.append("This rests on the script, which was run again: only it knows which plans are feasible.")
    elif isinstance(problem.model, FunctionModel):
        lines.append("This rests on your oracle and its alpha: without a model, x and f cannot be checked.")
    return Verification(verdict.factor, verdict.gap, "\n".join(lines))


def _check_question(problem: ParametricProblem, result: ResultData) -> None:
    if not kind_of(result).fits(problem):
        raise CheckFailed(f"the result is of the kind {quoted(result.kind)}, which does not fit the model")
    is_fewer = result.is_over_parameters and len(result.parameters.names) != len(problem.parameters.names)
    if is_fewer or result.sense != problem.sense:
        raise CheckFailed("the result's sense or number of parameters is not the model's")
    if result.is_over_parameters and not same_set(result.parameters, problem.parameters):
        raise CheckFailed("the result's parameter set is not the model's")


def _headline(result: ResultData, verdict: Verdict) -> str:
    if not result.solutions and not verdict.conclusion:
        return "Nothing to verify: the run was stopped before its first solution, and claims no guarantee."
    is_additive = result.guarantee.get("abs_eps") and verdict.gap
    proven = closeness(result.sense, None if is_additive else verdict.factor, verdict.gap)
    checked = f"Verified {count(len(result.solutions), 'solution')} and {verdict.checked}"
    if verdict.conclusion:
        return f"{checked}: {verdict.conclusion}."
    if proven is None:
        return f"{checked}: the result's claims hold, but they amount to no single factor."
    if proven == "optimal":
        proven += " (factor 1)"
    return f"{checked}: {verdict.subject} is {proven} {verdict.where}."


def _check_defined_variables(problem: ParametricProblem, result: ResultData) -> None:
    try:
        true = defined_variables.entry_for(problem, result)["terms"] if problem.definitions else {}
    except InputError as error:
        raise CheckFailed(str(error)) from None
    stored = result.details.get(defined_variables.KEY, {}).get("terms", {})
    for plan in true.keys() | stored.keys():
        own, other = true.get(plan, {}), stored.get(plan, {})
        for name in own.keys() | other.keys():
            if not np.allclose(
                own.get(name, 0), other.get(name, 0), tolerances.DEFINED_BOUND, tolerances.DEFINED_BOUND
            ):
                raise CheckFailed(f"solution {plan} gives {quoted(name)} another value than its equation does")


def _check_quantities(problem: ParametricProblem, result: ResultData) -> list[str]:
    """Returns the names of those that the model does not define as the result does."""
    now, then = (details.get("report", {}).get("quantities", {}) for details in (problem.details, result.details))
    unchecked = dict[str, None]()
    # The quantities of a build may depend on its point, so such a kind checks them itself.
    for solution in (solution for solution in result.solutions if solution.quantities and not result.has_all_variables):
        true = quantities_by_name(problem, solution.x, solution.f)
        for name, stored in solution.quantities.items():
            if name not in now or now[name] != then.get(name):
                unchecked[name] = None
            elif not math.isclose(stored, true.get(name, math.nan), rel_tol=1e-7, abs_tol=1e-6):
                raise CheckFailed(f"solution {solution.id} has {quoted(name)} = {true.get(name)}, not {stored}")
    return list(unchecked)
