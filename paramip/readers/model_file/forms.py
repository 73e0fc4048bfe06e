"""From a model and the keys around it to a problem: in the short form, the long form, or with an oracle."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from paramip.errors import InputError, Place, quoted
from paramip.problem.affine import PRICE_IT, AffineModel, standing
from paramip.problem.options import NAMES, Options
from paramip.problem.parameters import ParameterSet
from paramip.problem.parametric import FunctionModel, ParametricProblem
from paramip.problem.pyomo_model import PyomoModel
from paramip.readers import parameter_set
from paramip.readers.added_rows import added_rows, with_rows
from paramip.readers.builder import CoefficientChanged
from paramip.readers.detection.request import Request, added_constraints
from paramip.readers.model_file.inline import InlineSource
from paramip.readers.model_file.report import ReportKey
from paramip.readers.model_file.short_form import problem_of, split_by_evaluation, split_written
from paramip.readers.objectives import (
    ModelSource,
    Objective,
    affine_model,
    agreed_sense,
    read_objectives,
    read_sense,
    weighted_senses,
)
from paramip.readers.python.changes import Changes
from paramip.readers.syntax.document import Node
from paramip.readers.syntax.expressions import NotLinearText

if TYPE_CHECKING:
    from paramip.readers.python.builders import Builder

KEYS = ("name", "sense", "parameters", "model", "oracle", "objective", "report", "solver", "$schema")
_MISPLACED = {name: f"move it under `solver:`, as in solver: {{{name}: ...}}" for name in NAMES}
_SHORT_FORM = "to vary it, write `objective: {0}` alone: paramip then finds it in the model"
_MISPLACED |= {"params": "move it under `model:`", "bounds": "move it under `parameters:`"}
_MISPLACED |= dict.fromkeys(("label", "quantities", "units"), "move it under `report:`")


def top_fields(root: Node, required: Collection[str] = ()) -> dict[str, Node]:
    return root.fields(KEYS, required, misplaced=_MISPLACED)


def report_key(root: Node) -> ReportKey:
    return ReportKey(top_fields(root, ()).get("report"))


def written_problem(root: Node, source: ModelSource, params: Node | None = None) -> ParametricProblem:
    """The problem of an inline model or a matrix file."""
    request = _request(root, params)
    if request and (objective := request.objective(source)):
        return report_key(root).added_to(problem_of(split_written(source, objective, request), request), source)
    _refuse_params(params)
    return _long_form(root, source, ())


def inline_problem(root: Node, node: Node) -> ParametricProblem:
    fields = top_fields(root)
    names = parameter_set.given_names(fields["parameters"]) if "parameters" in fields else ()
    try:
        return written_problem(root, InlineSource(node, names))
    except (CoefficientChanged, NotLinearText) as refusal:  # which a defined cost, a curve or a sample may allow
        request = _request(root, None)
        try:
            split = request and split_by_evaluation(request)
        except InputError:
            if isinstance(refusal, CoefficientChanged):
                raise
            split = None
        if not (request and split):
            raise
        split = replace(split, refusal=split.refusal and str(refusal))  # which names the line
    return report_key(root).added_to(problem_of(split, request), split.source)


def built_problem(root: Node, builder: Builder, params: Node | None, jobs: int | None = None) -> ParametricProblem:
    """The problem of a model that Python code builds."""
    from paramip.readers.detection.detecting import split_built  # importing Pyomo takes longer than most small solves
    from paramip.readers.detection.own_solution import compared

    request = _request(root, params, jobs, may_weigh=True)
    split, own = split_built(builder, request) if request else (None, builder.own_build(Changes(), ()))
    if split and request:
        problem = problem_of(split, request, is_read_whole=own.unread is None)
        problem = report_key(root).added_to(problem, split.source, split.moving_quantities)
    else:
        _refuse_params(params)
        problem = _long_form(root, own.source, own.keywords)
    if not builder.is_script:
        return problem
    details = {**problem.details, "builds": "\n".join(own.remarks)} if own.remarks else problem.details
    return replace(problem, details=details, own_run=compared(own, split, builder.place))


def function_problem(root: Node, alpha: Node, build: Callable[[int], FunctionModel]) -> ParametricProblem:
    """`build` gets the number of objective terms."""
    fields = top_fields(root, required=("parameters", "sense"))
    sense = read_sense(fields["sense"])
    if not (1 <= alpha.number() <= 1e100 if sense == "min" else 1e-100 <= alpha.number() <= 1):
        raise alpha.error(
            f"alpha {quoted(alpha.content)} does not fit `sense: {sense}`",
            "use 1 or more when minimising, and a number above 0 and up to 1 when maximising",
        )
    if "objective" in fields and isinstance(fields["objective"].content, dict):
        labels = list(fields["objective"].entries())
    elif "objective" in fields:
        labels = [str(entry.content) for entry in fields["objective"].items()]
    else:
        labels = [f"f{at + 1}" for at in range(parameter_set.implied_terms(fields["parameters"]))]
    place = fields.get("objective", root).place
    parameters = parameter_set.read_parameters(fields["parameters"], len(labels), place)
    multi_objective = len(labels) == len(parameters.names)
    model = build(len(labels))
    problem = ParametricProblem(
        "model", sense, parameters, (*labels, *["0"] * multi_objective), model, Options(), multi_objective
    )
    return report_key(root).added_to(problem, None)


def _has_one_active_objective(root: Node, source: ModelSource) -> bool:
    return "objective" not in top_fields(root) and sum(part.is_active for part in source.declared()) == 1


def _refuse_params(params: Node | None) -> None:
    if params is not None:
        raise params.error(
            "`params` needs a single objective, and parameters with names",
            "name the one objective that holds the parameters in `objective`, or remove `params`",
        )


def _request(root: Node, params: Node | None, jobs: int | None = None, may_weigh: bool = False) -> Request | None:
    """None where the keys alone show that this is not the short form. With `may_weigh`, named weights may be Params."""
    if "parameters" not in (fields := top_fields(root)):
        return None
    node, entries = fields["parameters"], fields["objective"].content if "objective" in fields else None
    has_weights = parameter_set.is_multi_objective(node)
    if has_weights and not (may_weigh and parameter_set.given_names(node)):
        return None
    if isinstance(entries, list | dict) and len(entries) != 1:
        return None
    parameters = parameter_set.read_parameters(node, parameter_set.implied_terms(node), root.place)
    return Request(parameters, fields, params, root.place, report_key(root).quantities, jobs, has_weights)


def _long_form(root: Node, source: ModelSource, keywords: Collection[str]) -> ParametricProblem:
    fields = top_fields(root)
    objectives = read_objectives(fields.get("objective"), source, root.place)
    if "parameters" not in fields:
        return report_key(root).added_to(_without_parameters(root, source, objectives), source)
    if parameter_set.is_multi_objective(fields["parameters"]):
        sense, mixed = weighted_senses(fields.get("sense"), objectives, root.place)
    else:
        sense, mixed = agreed_sense(fields.get("sense"), objectives, root.place), None
    place = fields.get("objective", root).place
    parameters = parameter_set.read_parameters(fields["parameters"], len(objectives), place)
    multi_objective = len(objectives) == len(parameters.names)
    written = [objective.label for objective in objectives]
    if multi_objective:
        objectives.append(Objective("0", [], 0.0, place))
    affine = affine_model(source, objectives)
    if rows := added_rows(added_constraints(fields), source, ()):
        affine = AffineModel(with_rows(affine.model, source, rows, (), ()))
    refuse_moving_sides(affine, parameters.names, written, fields["parameters"].place)
    check_long_form(affine, parameters.names, objectives[: len(written)], keywords, fields["parameters"].place)
    if not multi_objective and _has_one_active_objective(root, source):
        point_out_declared_terms(parameters.names, written, root.place)
    labels = tuple(objective.label for objective in objectives)
    problem = ParametricProblem(
        "model",
        sense,
        parameters,
        labels,
        affine.model,
        Options(),
        multi_objective,
        original=affine.get_original,
        mixed=mixed,
    )
    return report_key(root).added_to(problem, source)


def _without_parameters(root: Node, source: ModelSource, objectives: list[Objective]) -> ParametricProblem:
    fields = top_fields(root)
    if "objective" not in fields:
        objectives = [objective for objective in objectives if objective.parts[0][1].is_active] or objectives
    if len(objectives) != 1:
        raise root.error(
            f"there are {len(objectives)} objectives, and nothing varies", "add `parameters`, or name one `objective`"
        )
    sense, model = agreed_sense(fields.get("sense"), objectives, root.place), affine_model(source, objectives).model
    model = with_rows(model, source, added_rows(added_constraints(fields), source, ()), (), ())
    label = objectives[0].label
    return ParametricProblem(
        "model", sense, ParameterSet((), (), ()), (label if label.isidentifier() else "value",), model
    )


def check_long_form(
    affine: AffineModel, names: Sequence[str], terms: Sequence[Objective], keywords: Collection[str], place: Place
) -> None:
    """The long form takes its terms as they are written. This points out where that is unlikely to be meant.

    `keywords` are those of the builder. A multi-objective problem has as many terms as names.
    """
    pyomo = affine.original or affine.model
    labels = [term.parts[0][1].name if len(term.parts) == 1 else "" for term in terms]  # as the model calls them
    is_priced = len(labels) > len(names)
    active = _active_objectives(pyomo.block) if isinstance(pyomo, PyomoModel) else []
    whole = active[0] if len(active) == 1 and active[0] in labels else labels[-1]
    short_form = _SHORT_FORM.format(whole if is_priced and whole.isidentifier() else "NAME")
    for at, name in enumerate(names):
        params = pyomo.params_named(name) if isinstance(pyomo, PyomoModel) else []
        namesakes = [f"the model's Param {quoted(param)}" for param in params]
        namesakes += [f"the builder's argument {quoted(name)}"] if name in keywords else []
        is_idle = is_priced and affine.is_zero(at)
        if params and is_idle:  # the result would be that of one value, under the name of all
            raise place.error(
                f"the parameter {quoted(name)} multiplies 0, and {namesakes[0]} would keep its one value", short_form
            )
        if namesakes:
            place.warn(
                f"{namesakes[0]} keeps its one value: it is not the parameter of that name, "
                "so a price that is inside a term already is counted twice",
                f"{short_form}; otherwise rename the parameter",
            )
        elif is_idle:
            place.warn(
                f"the parameter {quoted(name)} multiplies 0, so it has no effect",
                f"remove it; or, if it is a number in the model: {short_form}",
            )


def point_out_declared_terms(names: Sequence[str], labels: Sequence[str], place: Place) -> None:
    """With one active objective, its owner may not expect the others to count."""
    formula = " + ".join([*(f"{name}*{label}" for name, label in zip(names, labels)), labels[-1]])
    place.warn(
        f"the objective is taken to be {formula}, from all those that the model declares, active or not",
        f"if so, write `objective: [{', '.join(labels)}]`; otherwise name the one objective there",
    )


def _active_objectives(block: Any) -> list[str]:
    from pyomo import core  # importing Pyomo takes longer than most small solves

    return [objective.name for objective in block.component_data_objects(core.Objective, active=True)]


def refuse_moving_sides(affine: AffineModel, names: Sequence[str], labels: Sequence[str], place: Place) -> None:
    """In the long form, the parameters are what multiplies the listed terms, and nothing else."""
    for at in range(len(names)):
        if affine.moved_by(at):
            raise place.error(
                f"{standing(affine, names, at)}, but a list in `objective` makes it the price of a term",
                f'to vary the limit, write the one objective alone: `objective: "{labels[-1]}"`; '
                f"to vary a price, hold the limit fixed, or {PRICE_IT}",
            )
