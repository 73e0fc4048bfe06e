"""The variables that equations define from a plan and the parameters, such as a fuel bill.

They have no one value in a plan, so a result holds them as linear functions of the parameters, beside `x`.
"""

from __future__ import annotations

import math
from collections import defaultdict, deque
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from paramip import tolerances
from paramip.base.arrays import Array
from paramip.base.numerals import assignment, short, tidy
from paramip.errors import InputError, Place, quoted
from paramip.problem.affine import SAMPLE_IT, Definitions
from paramip.problem.linear_model import LinearModel
from paramip.problem.parametric import ParametricProblem
from paramip.results.data import ResultData
from paramip.results.solution import Choice, Solution

KEY = "defined_variables"
WAY_OUT = f"remove the bound if it is not meant as a limit, or narrow the range; or {SAMPLE_IT}"
_MOST_SPLITS = 5000  # of one group of blends, after which a bound counts as crossed


def entry_for(problem: ParametricProblem, result: ResultData) -> dict[str, Any]:
    """The result's key. Raises InputError where a plan takes such a variable past its bounds, which no solver saw."""
    definitions, model = problem.definitions, problem.model
    assert definitions is not None and isinstance(model, LinearModel)
    plans = [model.vector(solution.x) for solution in result.solutions]
    parts, sizes = definitions.parts(plans), definitions.parts(plans, absolute=True)
    parts[np.abs(parts) <= tolerances.CANCELLATION * sizes] = 0
    terms = {}
    for at, solution in enumerate(result.solutions):
        _require_within_bounds(problem, definitions, parts[:, at], sizes[:, at], result, solution)
        used = np.flatnonzero(parts[:, at].any(axis=1)).tolist()
        terms[str(solution.id)] = {definitions.names[one]: list(map(tidy, parts[one, at].tolist())) for one in used}
    for blend in result.blends() if definitions.has_bounds else ():
        _require_blends_within_bounds(problem, definitions, parts, sizes, blend)
    return {"equations": dict(zip(definitions.names, definitions.equations)), "terms": terms}


def completed(choice: Choice, result: ResultData, point: Sequence[float]) -> Choice:
    """The choice, with the values that the defined variables have at this point in its `x`."""
    return replace(choice, x=choice.x | values_in(vars(choice), result, point)) if KEY in result.details else choice


def values_in(answer: Mapping[str, Any], result: ResultData, point: Sequence[float]) -> dict[str, float]:
    """Their values for the `solution` or the `blend` of a query's answer. Those that are 0 are left out."""
    values: defaultdict[str, float] = defaultdict(float)
    weights = result.weights_of((*point, 1))
    for plan, share in (answer.get("blend") or {answer["solution"]: 1}).items():
        for name, terms in result.details.get(KEY, {}).get("terms", {}).get(str(plan), {}).items():
            values[name] += share * math.fsum(term * weight for term, weight in zip(terms, weights))
    return {name: tidy(value) for name, value in values.items() if value}


def _require_within_bounds(
    problem: ParametricProblem, definitions: Definitions, parts: Array, sizes: Array, result: ResultData, plan: Solution
) -> None:
    for *point, last in result.uses_of(plan) if definitions.has_bounds else ():
        weights = np.array(result.weights_of((*point, last)))
        values, slack = parts @ weights, tolerances.DEFINED_BOUND * (sizes @ np.abs(weights) + 1)
        lower, upper = definitions.lower, definitions.upper
        if not last:  # along a direction, it must not move towards a bound at all
            lower, upper = np.where(np.isfinite(lower), 0, lower), np.where(np.isfinite(upper), 0, upper)
        is_outside = (values < lower - slack) | (values > upper + slack)
        if is_outside.any():
            where = f"at {assignment(problem.parameters.names, point, 6)}" if last else "far out in the open range"
            raise _crossing(problem, definitions, int(is_outside.argmax()), where)


def _require_blends_within_bounds(
    problem: ParametricProblem,
    definitions: Definitions,
    parts: Array,
    sizes: Array,
    blend: list[tuple[int, tuple[float, ...]]],
) -> None:
    """A blend's plan and its point both move with the shares s, so each variable is a quadratic form s·M·s."""
    ids, uses = [id for id, _ in blend], np.array([use for _, use in blend])
    forms = parts[:, ids] @ uses.T
    slacks = tolerances.DEFINED_BOUND * (sizes[:, ids] @ np.abs(uses.T) + 1)
    for rooms in (forms - definitions.lower[:, None, None], definitions.upper[:, None, None] - forms):
        rooms = rooms + slacks
        for at in np.flatnonzero((rooms < 0).any(axis=(1, 2))).tolist():
            if (shares := _where_negative((rooms[at] + rooms[at].T) / 2)) is not None:
                where = assignment(problem.parameters.names, (shares @ uses)[:-1].tolist(), 6)
                raise _crossing(problem, definitions, at, f"at {where}")


def _where_negative(form: Array) -> Array | None:
    """Shares at which the form is negative, or None once it is proven that there are none.

    On a simplex, the form is a mean of its matrix's entries. So the simplex is halved until none is negative.
    """
    waiting = deque([np.eye(len(form))])
    for _ in range(_MOST_SPLITS):
        if not waiting:
            return None
        corners = waiting.popleft()
        entries = corners @ form @ corners.T
        if entries.diagonal().min() < 0:
            return corners[entries.diagonal().argmin()]
        if entries.min() < 0:
            edge = list(divmod(int(entries.argmin()), len(form)))
            for end in edge:
                waiting.append(corners.copy())
                waiting[-1][end] = corners[edge].mean(axis=0)
    return waiting[0].mean(axis=0) if waiting else None


def _crossing(problem: ParametricProblem, definitions: Definitions, at: int, where: str) -> InputError:
    bounds = f"[{short(definitions.lower[at])}, {short(definitions.upper[at])}]"
    return Place(problem.file).error(
        f"{quoted(definitions.names[at])}, which {quoted(definitions.equations[at])} defines, would leave its "
        f"bounds {bounds} {where}: through them, a parameter changes a coefficient of a constraint",
        WAY_OUT,
    )
