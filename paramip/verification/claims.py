"""What the checks of all kinds of result share."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from paramip import tolerances
from paramip.base.numerals import short
from paramip.errors import CheckFailed
from paramip.geometry import cddlib
from paramip.geometry.rational import integral
from paramip.oracles.linear_objectives import LinearObjectives
from paramip.oracles.protocol import Found
from paramip.problem.guarantee import Guarantee, sign_of
from paramip.problem.linear_model import LinearModel, Sparse
from paramip.problem.parameters import ParameterSet
from paramip.problem.parametric import FunctionModel, ParametricProblem, ScriptModel
from paramip.problem.pyomo_model import PyomoModel
from paramip.results.data import ResultData


class Verdict(NamedTuple):
    """What a check has proven for itself. A number is None where it proves no such number."""

    factor: float | None
    gap: float | None
    checked: str  # besides the solutions, such as "5 generators"
    where: str  # the part of the range in which the guarantee holds
    subject: str = "the best solution"  # what it holds for
    conclusion: str = ""  # in place of these two, where the guarantee is not one of optimality
    notes: Sequence[str] = ()


def asked_guarantee(result: ResultData) -> Guarantee:
    """The guarantee that was asked for. Raises CheckFailed unless the stored `factor` follows from it."""
    claims = result.guarantee
    asked = Guarantee(result.sense, claims["eps"], claims["abs_eps"], claims["alpha"])
    if not math.isclose(asked.factor, claims["factor"], rel_tol=tolerances.STATED_FACTOR):
        raise CheckFailed(f"the factor {claims['factor']} is not the {short(asked.factor)} that eps and alpha give")
    return asked


def _is_violated(terms: Sequence[int]) -> bool:
    """Whether the terms add up to less than 0, by more than rounding. They may be too large for floats."""
    return round(1 / tolerances.ON_BOUNDARY) * sum(terms) < -sum(map(abs, terms))


def same_set(one: ParameterSet, other: ParameterSet) -> bool:
    """Whether two parameter sets hold the same points, though their rows may differ in order, scale or redundancy."""
    rows = [{integral(row) for row in parameters.homogenized()} for parameters in (one, other)]
    if rows[0] == rows[1]:
        return True
    for inner, outer in (rows, rows[::-1]):
        for vector in cddlib.spanning(*cddlib.generators(list(inner))):
            terms = [[a * v for a, v in zip(row, vector)] for row in outer]
            if any(_is_violated(row) for row in terms):
                return False
    return True


def promises_of(result: ResultData) -> dict[str, tuple[float, float]]:
    """Each of the result's claims, by its name in a message, as a factor and an additive gap."""
    claims, asked, promised = result.guarantee, asked_guarantee(result), {}
    if (claims.get("tolerance") or 0) > tolerances.CHECK_CONTINUOUS_MODEL[1]:
        raise CheckFailed(f"the tolerance {claims['tolerance']} is too large to prove anything")
    if claims.get("certified_factor") is not None:
        promised["certified_factor"] = (claims["certified_factor"], 0.0)
    if claims.get("certified_abs_eps") is not None:
        promised["certified_abs_eps"] = (1.0, claims["certified_abs_eps"])
    if result.status != "stopped":
        promised["the guarantee"] = (asked.factor, asked.abs_eps)
    if result.status == "optimal":
        promised["the status `optimal`"] = (1, 0)
    return promised


def checked_solutions(problem: ParametricProblem, result: ResultData, tolerance: float) -> list[Found]:
    """Checks the stored solutions and directions against the model itself.

    The stored solutions in minimised form. Raises unless each x is feasible and gives its objective values f.
    """
    model, sign = problem.model, sign_of(problem.sense)
    objectives = LinearObjectives(model, 1) if isinstance(model, LinearModel) else None
    original, checked = problem.original and problem.original(), []
    for position, solution in enumerate(result.solutions):
        if solution.id != position:
            raise CheckFailed(f"the solution at position {position} has the id {solution.id}")
        x, size = solution.x, [abs(value) for value in solution.f]
        if isinstance(model, ScriptModel):
            f, size = model.image(x)
            compare_terms(f"solution {solution.id}", solution.f, f, size, tolerance, problem.objective)
        elif not isinstance(model, FunctionModel):
            source = original or model
            if violation := source.violation(x):
                raise CheckFailed(f"solution {solution.id} is not feasible: {violation}")
            if isinstance(model, PyomoModel):
                size = model.sizes(solution.f)
            elif objectives is not None:
                f, size, _ = objectives.found(Sparse.of(model.vector(x)))  # type: ignore[assignment]
            if not isinstance(source, LinearModel):
                f = source.image()
            compare_terms(f"solution {solution.id}", solution.f, f, size, tolerance, problem.objective)
        checked.append(Found([sign * value for value in solution.f], size, None))
    return checked


def compare_terms(
    what: str,
    stored: Sequence[float],
    true: Sequence[float],
    size: Sequence[float],
    tolerance: float,
    names: Sequence[str],
) -> None:
    for name, claimed, value, magnitude in zip(names, stored, true, size):
        if not abs(claimed - value) <= tolerance * magnitude + tolerances.CANCELLATION * abs(value):
            raise CheckFailed(f"{what} claims {name} = {short(claimed, 15)}, but its x gives {short(value, 15)}")
