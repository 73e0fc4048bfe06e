"""All checks of `verify`, for the command and for Python."""

from __future__ import annotations

import math
from dataclasses import dataclass

from paramip.algorithm.describing import quantities_of
from paramip.errors import CheckFailed, quoted
from paramip.problem.function_model import FunctionModel
from paramip.problem.linear_model import LinearModel, Sparse
from paramip.problem.options import Options
from paramip.problem.parametric import ParametricProblem
from paramip.results.contents import Contents
from paramip.results.graph.contents import Graph
from paramip.results.wording import closeness, count, everywhere
from paramip.verification.decision import check_decision
from paramip.verification.rebuilding import check_by_rebuilding
from paramip.verification.verify import verify


@dataclass(frozen=True)
class Verification:
    """What the check itself proved, None where it proves no such number, and that in words."""

    factor: float | None
    gap: float | None
    text: str

    def __str__(self) -> str:
        return self.text


def check(problem: ParametricProblem, contents: Contents, solver: str | None) -> Verification:
    """Raises CheckFailed at the first claim that does not hold."""
    is_function = isinstance(problem.model, FunctionModel)
    solver = solver or str(contents.details.get("options", {}).get("solver", problem.options.solver))
    builds = check_by_rebuilding(problem, contents)
    verdict = verify(problem, contents, Options() if is_function else Options(solver=solver.lower()))
    unchecked = _check_quantities(problem, contents)
    proven = closeness(
        contents.sense, None if contents.guarantee["abs_eps"] and verdict.gap else verdict.factor, verdict.gap
    )
    parts, best, where = count(verdict.generators, "generator"), "the best solution", everywhere(contents)
    if isinstance(contents, Graph):
        parts = count(len(contents.faces), "face") + (
            f" with {count(len(contents.edges), 'edge')}" * bool(contents.edges)
        )
        best, where = "their blend", "wherever the model is feasible" if contents.edges else where
    checked = f"{count(len(contents.solutions), 'solution')} and {parts}"
    if not contents.solutions:
        lines = ["Nothing to verify: the run was stopped before its first solution, and claims no guarantee."]
    elif proven:
        factor = " (factor 1)" if proven == "optimal" else ""
        lines = [f"Verified {checked}: {best} is {proven}{factor} {where}."]
    else:
        lines = [f"Verified {checked}: the result's claims hold, but they amount to no single factor."]
    lines += check_decision(problem, contents, verdict)
    if builds:
        lines.append(
            f"Built again at {count(builds, 'corner')}, the model is the one that was solved. "
            "Between them, its linearity is probed, not proven."
        )
    if verdict.second_opinion:
        lines.append(verdict.second_opinion)
    if contents.details.get("smallest"):
        lines.append("What the result says of the size of other sets is not checked.")
    if unchecked:
        lines.append(
            f"Not checked, since the model's `report` no longer has them as they were: {', '.join(unchecked)}."
        )
    if is_function:
        lines.append("This rests on your oracle and its alpha: without a model, x and f cannot be checked.")
    return Verification(verdict.factor, verdict.gap, "\n".join(lines))


def _check_quantities(problem: ParametricProblem, contents: Contents) -> list[str]:
    """Returns the names of those that the model does not define as the result does."""
    now, then = (details.get("report", {}).get("quantities", {}) for details in (problem.details, contents.details))
    model, unchecked = problem.model, dict[str, None]()
    for solution in (solution for solution in contents.solutions if solution.quantities):
        x = Sparse.of(model.vector(solution.x)) if isinstance(model, LinearModel) else solution.x
        true = quantities_of(problem, x, solution.f)
        for name, stored in solution.quantities.items():
            if name not in now or now[name] != then.get(name):
                unchecked[name] = None
            elif not math.isclose(stored, true.get(name, math.nan), rel_tol=1e-7, abs_tol=1e-6):
                raise CheckFailed(f"solution {solution.id} has {quoted(name)} = {true.get(name)}, not {stored}")
    return list(unchecked)
