"""Checks the stored solutions and directions against the model itself."""

from __future__ import annotations

from collections.abc import Sequence

from paramip import tolerances
from paramip.base.numerals import short
from paramip.errors import CheckFailed
from paramip.oracles.linear_objectives import LinearObjectives
from paramip.oracles.protocol import Found
from paramip.problem.function_model import FunctionModel
from paramip.problem.guarantee import sign_of
from paramip.problem.linear_model import LinearModel, Sparse
from paramip.problem.parametric import ParametricProblem
from paramip.problem.pyomo_model import PyomoModel
from paramip.results.data import ResultData


def checked_solutions(problem: ParametricProblem, result: ResultData, tolerance: float) -> list[Found]:
    """The stored solutions in minimised form. Raises unless each x is feasible and gives its objective values f."""
    model, sign = problem.model, sign_of(problem.sense)
    objectives = LinearObjectives(model, 1) if isinstance(model, LinearModel) else None
    original, checked = problem.original and problem.original(), []
    for position, solution in enumerate(result.solutions):
        if solution.id != position:
            raise CheckFailed(f"the solution at position {position} has the id {solution.id}")
        x, size = solution.x, [abs(value) for value in solution.f]
        if not isinstance(model, FunctionModel):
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
