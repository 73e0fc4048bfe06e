"""The short form, in which a model has one objective that holds the parameters: from its Split to a problem."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from paramip.errors import InputError, quoted
from paramip.problem.affine import AffineModel, places
from paramip.problem.guarantee import sign_of
from paramip.problem.linear_model import LinearModel
from paramip.problem.parametric import Build, BuiltProblem, ParametricProblem
from paramip.problem.pyomo_model import PyomoModel
from paramip.readers.added_rows import AddedRow, with_rows
from paramip.readers.detection.alignment import Mismatch
from paramip.readers.detection.fitting import at_point, fitted, refusal
from paramip.readers.detection.probe_points import Point, probe_points
from paramip.readers.detection.request import Request, Split
from paramip.readers.formulas import read_formulas
from paramip.readers.matrix.named_sides import MatrixSides
from paramip.readers.matrix_source import MatrixSource
from paramip.readers.model_file.inline import InlineSource
from paramip.readers.names import as_in_script
from paramip.readers.objectives import ModelSource, Objective, Shifting, affine_model
from paramip.readers.syntax.expressions import with_values
from paramip.reductions.holding import with_moving_sides

_LONGEST_LABEL = 24
_MOST_LOCATIONS = 3  # in one sentence


def split_written(source: ModelSource, objective: Objective, request: Request) -> Split:
    """For an inline model or a matrix file: its parameters stand in the model file's expressions, or in `params`."""
    names, formulas, locations = request.names, [], request.written(source, objective)
    if isinstance(source, MatrixSource) and not isinstance(source, Shifting):
        formulas = read_formulas(request.params, request.parameters, request.parameters_place)
        formulas = [f for f in formulas if not (f.is_implied and locations[names.index(f.target)])]
        sides = MatrixSides(source, formulas, names)
        model, _ = source.compile(sides.terms(objective))
        affine = AffineModel(model, sides.moving.shifts(model))
        locations = [written + named for written, named in zip(locations, sides.locations)]
        limit = "name the constraint or bound that it is, as in `params: {{limit: {0}, x.upper: {0}}}` under `model`"
    else:
        affine, limit = affine_model(source, objective.terms(names)), "use it in a constraint, as in `amount <= {0}`"
    for at, name in enumerate(names):
        if not locations[at] and not affine.moved_by(at):
            fix = f'write what it multiplies, as in `objective: "cost + {name}*amount"`; or {limit.format(name)}'
            raise request.parameters_place.error(
                f"the parameter {quoted(name)} is found nowhere in the objective or the model",
                "rename it, since a variable has that name" if source.find(name) else fix,
            )
    split = Split(affine, source, objective, locations, side_formulas=formulas)
    if rows := request.added_rows(source):
        return _evaluated(split, partial(_with_added_rows, affine, source, rows, names), request)
    return split


def _affine_at(affine: AffineModel, point: Point) -> Build:
    assert isinstance(affine.model, LinearModel)
    return Build(at_point(affine.model, point, affine.shifts), {})


def _with_added_rows(
    affine: AffineModel, source: ModelSource, rows: list[AddedRow], names: Sequence[str], point: Point
) -> Build:
    return Build(with_rows(_affine_at(affine, point).model, source, rows, names, point), {})


def split_by_evaluation(request: Request) -> Split | None:
    """Splits an inline model in which the parameters stand in any formula. None unless it has one objective."""
    source, objective = _inline_at(request, probe_points(request.parameters)[0])
    if objective is None:
        return None
    split = Split(
        affine_model(source, [objective]), source, objective, [["written in the model"] for _ in request.names]
    )
    return _evaluated(split, partial(_written_at, request), request)


def _inline_at(request: Request, point: Point) -> tuple[InlineSource, Objective | None]:
    variables = request.fields["model"].fields(("variables", "constraints"))["variables"].entries()
    values = {name: value for name, value in zip(request.names, point) if name not in variables}
    fields = {
        key: node.with_texts(partial(with_values, values=values))
        for key, node in request.fields.items()
        if key in ("model", "objective")
    }
    source = InlineSource(fields["model"], ())
    return source, replace(request, fields={**request.fields, **fields}).objective(source)


def _written_at(request: Request, point: Point) -> Build:
    source, objective = _inline_at(request, point)
    assert objective is not None
    return Build(source.compile([objective])[0], {})


def _evaluated(split: Split, build_at: Callable[[Point], Build], request: Request) -> Split:
    """The split with the affine model that its values at a few points give, or else with the refusal."""
    builds = {point: build_at(point) for point in probe_points(request.parameters)}
    split = replace(split, build_at=build_at)
    models: list[Any] = [build.model for build in builds.values()]
    try:
        return replace(split, affine=fitted(list(builds), models, sign_of(request.sense(split.objective))))
    except Mismatch as mismatch:
        cause = refusal(mismatch, list(builds), request.names, request.fields["model"].place)
        return replace(split, affine=AffineModel(models[0]), refusal=str(cause), builds=builds)


def problem_of(split: Split, request: Request, is_read_whole: bool = True) -> ParametricProblem:
    """Unless the model `is_read_whole`, a parameter may well stand in the part that is not."""
    request = replace(request, parameters=split.parameters or request.parameters)
    if split.refusal:
        return _problem_of_builds(split, request)
    affine, names = split.affine, request.names
    for at, name in enumerate(names):
        if affine.is_zero(at) and not affine.moved_by(at):
            where, label = " and ".join(split.locations[at]), quoted(split.objective.label)
            if not is_read_whole:
                cause = f"the parameter {quoted(name)} is no price of a linear term in {label}: it is {where}"
                return _problem_of_builds(
                    replace(split, refusal=str(request.parameters_place.error(cause)), is_probed=False), request
                )
            raise request.parameters_place.error(
                f"the parameter {quoted(name)} has no effect on {label}: it is {where}",
                "check that the objective uses it, and not a copy of its value; or remove the parameter",
            )
    problem = ParametricProblem(
        "model",
        request.sense(split.objective),
        request.parameters,
        _labels(split, names),
        affine.model,
        original=affine.get_original,
        multi_objective=request.has_weights and affine.is_zero(-1),
        details=_found(split, request),
        built_at=split.built_at,
        build_at=split.build_at,
        own_numbers=split.own_numbers,
        side_formulas=split.side_formulas,
        definitions=affine.definitions,
    )
    if affine.shifts is None:
        return problem
    try:
        return with_moving_sides(problem, affine, _whole_label(split), request.parameters_place)
    except InputError as too_many_corners:
        build_at, point = partial(_affine_at, affine), probe_points(request.parameters)[0]
        split = replace(
            split, build_at=split.build_at if affine.definitions else build_at, builds={point: build_at(point)}
        )
        return _problem_of_builds(replace(split, refusal=str(too_many_corners)), request)


def _problem_of_builds(split: Split, request: Request) -> BuiltProblem:
    assert split.build_at is not None
    return BuiltProblem(
        "model",
        request.sense(split.objective),
        request.parameters,
        (_whole_label(split),),
        next(iter(split.builds.values())).model if split.builds else split.affine.model,
        details=_found(split, request),
        built_at=split.built_at,
        own_numbers=split.own_numbers,
        refusal=split.refusal,
        build_at=split.build_at,
        builds=split.builds,
        is_rounded=split.is_rounded,
    )


def _whole_label(split: Split) -> str:
    return split.objective.label if split.objective.label.isidentifier() else "value"


def _found(split: Split, request: Request) -> dict[str, Any]:
    whole = dict.fromkeys(request.parameters.integers, ", with whole numbers only")
    sentences = {name: _sentence(split, at) + whole.get(name, "") for at, name in enumerate(request.names)}
    return {"found": {name: {"as": text, "probed": split.is_probed} for name, text in sentences.items()}}


def _sentence(split: Split, at: int) -> str:
    locations, model = split.locations[at], split.affine.model
    text = " and ".join(locations[:_MOST_LOCATIONS]) + (" and more" if len(locations) > _MOST_LOCATIONS else "")
    if split.refusal or not isinstance(model, LinearModel):
        return text
    priced = np.flatnonzero(model.costs[at])
    if split.affine.moved_by(at):
        return ", ".join(filter(None, (text, f"in {places(split.affine, at)}")))
    if not len(priced):
        return f"{text}, in the objective's constant only"
    (first,) = as_in_script([model.column_names[priced[0]]], getattr(split.source, "script_names", {}))
    what = first if len(priced) == 1 else f"{len(priced):,} variables"
    return f"{text}, in the cost of {what}"


def _labels(split: Split, names: Sequence[str]) -> tuple[str, ...]:
    """The model's own name for a term where it has a short one, and else `per_<parameter>` and `other_<objective>`."""
    whole = split.objective.label
    rest = f"other_{whole}" if whole.isidentifier() and len(whole) <= _LONGEST_LABEL - len("other_") else "rest"
    defaults = [*(f"per_{name}" for name in names), rest]
    own = [split.term_names.get(at) or _own_name(split.affine, at) for at in range(len(defaults))]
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
