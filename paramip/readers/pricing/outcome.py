"""From a Split to a problem: the checks that all ways share, the terms' labels, and what the result is to say."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from paramip.errors import Place, quoted
from paramip.problem.affine import AffineModel
from paramip.problem.linear_model import LinearModel
from paramip.problem.parametric import ParametricProblem
from paramip.problem.pyomo_model import PyomoModel
from paramip.readers.objectives import ModelSource, Objective, affine_model
from paramip.readers.pricing.request import WRITTEN, Request, Split

_LONGEST_LABEL = 24
_MOST_HOMES = 3  # in one sentence


def split_written(source: ModelSource, objective: Objective, request: Request) -> Split:
    """For a model that holds no parameters itself: they can only stand in the model file's own expressions."""
    affine = affine_model(source, objective.terms(request.names))
    for at, name in enumerate(request.names):
        if name not in objective.priced and not affine.moved_by(at):
            fix = f'write what it multiplies, as in `objective: "cost + {name}*amount"`'
            raise request.parameters_place.error(
                f"the parameter {quoted(name)} is found nowhere in the objective or the model",
                "rename it, since a variable has that name" if source.find(name) else fix,
            )
    return Split(affine, source, objective, [[WRITTEN] for _ in request.names])


def problem_of(split: Split, request: Request) -> ParametricProblem:
    affine, names = split.affine, request.names
    refuse_moving_sides(affine, names, request.parameters_place)
    for at, name in enumerate(names):
        if affine.is_zero(at) and not affine.moved_by(at):
            raise request.parameters_place.error(
                f"the parameter {quoted(name)} has no effect on {quoted(split.objective.label)}: "
                f"it is {' and '.join(split.homes[at])}",
                "check that the objective uses it, and not a copy of its value; or remove the parameter",
            )
    found = {name: {"as": _sentence(split, at), "probed": at in split.probed} for at, name in enumerate(names)}
    return ParametricProblem(
        "model",
        request.sense(split.objective),
        request.parameters,
        _labels(split, names),
        affine.model,
        original=affine.original,
        details={"found": found},
        built_at=split.built_at,
    )


def refuse_moving_sides(affine: AffineModel, names: Sequence[str], place: Place) -> None:
    """The one place that keeps parameters out of constraints."""
    for at, name in enumerate(names):
        if moved := affine.moved_by(at):
            more = f" (and {len(moved) - 1:,} more)" if len(moved) > 1 else ""
            raise place.error(
                f"the parameter {quoted(name)} stands in {moved[0]}{more}, but parameters may enter the objective only",
                "hold it fixed; or drop the limit and vary a price on the limited quantity, "
                'as in `objective: "cost + price*quantity"`',
            )


def _sentence(split: Split, at: int) -> str:
    homes, model = split.homes[at], split.affine.model
    text = " and ".join(homes[:_MOST_HOMES]) + (" and more" if len(homes) > _MOST_HOMES else "")
    if not isinstance(model, LinearModel):
        return text
    priced = np.flatnonzero(model.costs[at])
    if not len(priced):
        return f"{text}, in the objective's constant only"
    what = model.column_names[priced[0]] if len(priced) == 1 else f"{len(priced):,} variables"
    return f"{text}, in the cost of {what}"


def _labels(split: Split, names: Sequence[str]) -> tuple[str, ...]:
    """The model's own name for a term where it has a short one, and else `per_<parameter>` and `other_<objective>`."""
    whole = split.objective.label
    rest = f"other_{whole}" if whole.isidentifier() and len(whole) <= _LONGEST_LABEL - len("other_") else "rest"
    defaults = [*(f"per_{name}" for name in names), rest]
    own = [_own_name(split.affine, at) for at in range(len(defaults))]
    usable = {name for name in own if name and len(name) <= _LONGEST_LABEL and (own + defaults).count(name) == 1}
    labels = [name if name in usable and name not in names else default for name, default in zip(own, defaults)]
    return (*labels[:-1], "0" if split.affine.is_zero(-1) else labels[-1])


def _own_name(affine: AffineModel, at: int) -> str:
    model, pyomo = affine.model, affine.original or affine.model
    term: Any = pyomo.objectives[at] if isinstance(pyomo, PyomoModel) else None
    if hasattr(term, "is_component_type") and term.is_component_type():
        return term.name
    if isinstance(model, LinearModel) and not model.constants[at]:
        columns = np.flatnonzero(model.costs[at])
        if len(columns) == 1 and model.costs[at, columns[0]] == 1:
            return model.column_names[columns[0]]
    return ""
