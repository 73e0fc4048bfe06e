"""Finds the parameters in a model that Python code builds. Plain builds are the truth.

The user's code runs once as it is. Then it is given other numbers, with nothing else changed, at each vertex of the
parameter set and at an inner point. Algebra on mutable Params only makes exact what those builds confirm.
"""

from __future__ import annotations

import contextlib
import re
import warnings
from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from functools import partial

from paramip.base.numerals import assignment
from paramip.base.processes import LOADING_LOG, Remote, Serve
from paramip.base.user_code import rarely_collecting, replaced
from paramip.errors import InputError, ParamipWarning, Place, quoted
from paramip.problem.affine import AffineModel
from paramip.problem.guarantee import sign_of
from paramip.problem.linear_model import LinearModel, Sparse
from paramip.problem.options import usable_cores
from paramip.problem.parametric import Build
from paramip.problem.pyomo_model import PyomoModel
from paramip.readers.detection.algebra.pyomo_split import split_pyomo, symbols_for
from paramip.readers.detection.algebra.sampling import difference, sample
from paramip.readers.detection.algebra.symbols import NotAffine, Symbols
from paramip.readers.detection.alignment import Mismatch
from paramip.readers.detection.fitting import confirms, fitted, refusal, require_same
from paramip.readers.detection.linear_forms import Form, quantity_in
from paramip.readers.detection.locations import Locations, Variation
from paramip.readers.detection.param_rules import point_out_values
from paramip.readers.detection.params import MovingParams, local_name
from paramip.readers.detection.probe_points import Point, probe_points
from paramip.readers.detection.probing import BuildRequest, Probe, Prober, Rebuilder
from paramip.readers.detection.request import Request, Split
from paramip.readers.detection.workers import Workers
from paramip.readers.formulas import read_formulas
from paramip.readers.libraries.pyomo_compiler import expression_of
from paramip.readers.libraries.pyomo_source import PyomoSource
from paramip.readers.matrix_source import Unread
from paramip.readers.objectives import ModelSource, Objective, affine_model
from paramip.readers.parameter_set import with_integers
from paramip.readers.python.builders import NO_DEFAULT, AtSolve, Builder, BuiltOnce, Finished, OwnBuild, silenced
from paramip.readers.python.changes import Changes
from paramip.readers.python.members import root_of
from paramip.readers.syntax.document import Node

_LACKS_A_NUMBER = re.compile("NoneType|Param")  # in the error of code that has used such an argument or Param
_MOST_SUSPECTS = 4  # parameters that are tried one by one for needing an int
_INWARD = 2**-10  # of the way to the inner point, from a vertex at which the user's code fails


class _Unrepeatable(InputError):
    """The code builds another model each time, so no way to solve can tell what the parameters do."""


def split_built(builder: Builder, request: Request) -> tuple[Split | None, OwnBuild]:
    """The model split by its parameters, unless it turns out to be in the long form; and as the user's code has it."""
    try:
        with contextlib.closing(_Detection(builder, request)) as detection:
            split, own = detection.run()
    except BuiltOnce as once:
        return split_built(Finished(once.model), request)
    idle = _idle(split, request) if split else []
    return (idle and _earlier_split(builder, request, own, idle[0])) or (split, own)


def _earlier_split(builder: Builder, request: Request, last: OwnBuild, idle: str) -> tuple[Split, OwnBuild] | None:
    """A script often ends with a variant that lacks the parameter. The latest model that has them all is then meant."""
    for earlier in builder.earlier_builders(last):
        with contextlib.suppress(InputError):
            split, own = split_built(earlier, request)
            if split and own.solve and not _idle(split, request):
                which, flag = f"that of {own.solve}", "`--build N` takes that of solve N"
                builder.place.warn(f"{quoted(idle)} has no effect on the last model, so {which} is taken instead", flag)
                own.remarks = [f"The model is {which}, since {idle} has no effect on the last. {flag}."]
                return split, own
    return None


def _idle(split: Split, request: Request) -> list[str]:
    """The parameters that are known to have no effect."""
    affine = split.affine
    names = () if split.refusal else request.names
    return [name for at, name in enumerate(names) if affine.is_zero(at) and not affine.moved_by(at)]


class _Detection:
    def __init__(self, builder: Builder, request: Request) -> None:
        self._builder, self._names, self._prober = builder, request.names, Prober(builder, request)
        self._ask(request)
        self._failures: list[InputError] = []  # of builds at vertices, whose neighbours stand in for them
        self._mutable: Collection[str] = ()  # the Params without whose mutability the code does not run
        cores = (request.jobs or usable_cores()) if builder.may_fork else 1
        # With one process more than cores, none of those is idle while an odd last build runs.
        count = min(len(self._points) - 1, cores) if cores > 1 else 0
        self._workers = Workers(self._prober.probe, count, builder.prepare)

    def _ask(self, request: Request) -> None:
        self._request, self._points = request, probe_points(request.parameters)
        self._formulas = read_formulas(request.params, request.parameters, request.parameters_place)

    def close(self) -> None:
        self._workers.close()

    def _begin_early(self, early: AtSolve) -> None:
        """Most often each parameter is a constant, and the builds that follow from that can begin at once."""
        if self._formulas and all(formula.target in early.constants for formula in self._formulas):
            variation = Variation(MovingParams(None, ()), [], list(self._formulas), [], {}, frozenset())
            tasks = self._tasks(Rebuilder(self._prober, variation, early.route, (), False), names_terms=True)
            self._workers.begin(tasks, early.import_seconds, len(tasks) * early.build_seconds)

    def run(self) -> tuple[Split | None, OwnBuild]:
        LOADING_LOG.debug("running the model's code as it is")
        own, is_as_given = self._own_build()
        self._workers.keep_if_worthwhile(own.import_seconds, len(self._points) * own.build_seconds)
        if objective := self._request.objective(own.source):
            return self._explained_split(own, objective), own
        has_one_active = sum(part.is_active for part in own.source.declared()) == 1
        if has_one_active and "objective" not in self._request.fields and (split := self._split_active(own)):
            return split, own
        return None, own if is_as_given else self._builder.own_build(Changes(), ())

    def _explained_split(self, own: OwnBuild, objective: Objective) -> Split:
        """A refusal may well be due to which of the file's models was taken."""
        try:
            return self._split(own, objective)
        except InputError as error:
            error.args = (_with_remarks(error, own),)
            raise

    def _own_build(self) -> tuple[OwnBuild, bool]:
        """The user's own build, and whether it needed no number from us.

        An argument or a Param may have none of its own.
        """
        watched = [formula.target for formula in self._formulas]
        missing = [formula.change_at(self._points[0]) for formula in self._formulas]
        with rarely_collecting(), replaced(self._builder, "at_last_solve", self._begin_early):
            try:
                own = self._builder.own_build(Changes(missing_arguments=missing), watched)
                return own, all(own.keywords.get(root_of(target)) is not NO_DEFAULT for target in watched)
            except InputError as failure:
                if not _LACKS_A_NUMBER.search(str(failure)):
                    raise
                changes = Changes(missing_arguments=missing, mutable=list(map(local_name, watched)))
                with contextlib.suppress(InputError), silenced():
                    own = self._builder.own_build(changes, watched)
                    self._mutable = changes.mutable
                    return own, False
                raise

    def _split_active(self, own: OwnBuild) -> Split | None:
        """The one active objective of the p + 1 that the model declares, if it or a constraint has each parameter."""
        self._request = request = replace(self._request, takes_active=True)
        try:
            objective = request.objective(own.source)
            split = None if objective is None or request.has_weights else self._split(own, objective)
        except InputError:
            return None
        if split is None or split.refusal or _idle(split, request):
            return None
        request.place.warn(
            f"only the active objective {quoted(split.objective.label)} is taken, since the model has the parameters",
            f"write `objective: {split.objective.label}`; or list all objectives there, to weight them",
        )
        return split

    def _split(self, own: OwnBuild, objective: Objective) -> Split:
        locations = Locations(self._request, self._formulas, own, objective)
        if locations.is_empty and self._request.constraints is None:
            affine = affine_model(own.source, objective.terms(self._names))
            return Split(affine, own.source, objective, locations.in_words())
        own_point = locations.own_point()
        if isinstance(self._builder, Finished) and locations.bindings and not locations.attributes:
            # Builds of a copy show what else can be done with it, but they need Params that can be set.
            with contextlib.suppress(*[InputError] * locations.are_mutable_params):
                return replace(self._by_algebra(own, objective, locations), own_numbers=own_point)
        with contextlib.closing(self._workers):
            try:
                split = self._probed(own, objective, locations)
            except Unread as rounds:  # a loop that has needed no cut at the script's own numbers
                own.unread, own.route = rounds, own.route.to_first_round()
                split = self._probed(own, objective, locations)
            except _Unrepeatable:
                raise
            except InputError:
                if (whole := self._with_whole_numbers(own, objective, locations)) is None:
                    raise
                locations = whole
                split = self._probed(own, objective, locations)
        rebuilder = self._rebuilder(own, locations)
        travelling = partial(Remote, prepare=self._builder.prepare) if self._builder.is_script else _as_it_is
        split = replace(
            split, build_at=travelling(rebuilder.build), parameters=self._request.parameters, own_numbers=own_point
        )
        if isinstance(self._builder, Finished):
            return split
        active = [part.name for part in own.source.declared() if part.is_active]
        is_scripts_objective = active == [objective.label] and not objective.priced and not self._request.constraints
        is_inside = own_point is not None and self._request.parameters.holds(own_point)
        return replace(
            split,
            built_at=travelling(rebuilder),
            own_point=own_point if is_inside and is_scripts_objective else None,
            can_run_script=is_scripts_objective and own.solve is not None,
        )

    def _probed(self, own: OwnBuild, objective: Objective, locations: Locations) -> Split:
        """Where the builds are not linear in the parameters, the split says so. Some ways to solve do without that."""
        probes: list[Probe] = []
        try:
            for probe in self._probes(self._rebuilder(own, locations), names_terms=not locations.arguments):
                probes.append(probe)
            self._require_alike(probes)
            if probes[0].obstacle:
                return self._nonlinear(own, objective, locations, probes)
            split = self._linear(own, objective, locations, probes)
        except InputError as refusal:
            if not probes or isinstance(refusal, Unread | _Unrepeatable):
                raise
            return self._of_builds(own, objective, locations, probes, refusal)
        self._point_out_shadowed(own, locations, probes[0])
        return split

    def _with_whole_numbers(self, own: OwnBuild, objective: Objective, locations: Locations) -> Locations | None:
        """Code that fails with a fraction may need an int where it has one. This goes on with those that cure it."""
        request, suspects = self._request, locations.given_as_int()
        trials = [[name] for name in suspects] + [suspects] * (len(suspects) > 1)
        for names in trials if len(suspects) <= _MOST_SUSPECTS else [suspects]:
            with contextlib.suppress(InputError), warnings.catch_warnings(action="ignore"):
                parameters = with_integers(request.parameters, [*request.parameters.integers, *names], request.place)
                self._ask(replace(request, parameters=parameters))
                whole = Locations(self._request, self._formulas, own, objective)
                if not isinstance(self._workers.run([self._task(own, whole, self._points[0])])[0], InputError):
                    return whole
        return None

    def _of_builds(
        self, own: OwnBuild, objective: Objective, locations: Locations, probes: list[Probe], refusal: InputError
    ) -> Split:
        builds = {
            point: Build(probe.model, probe.quantities)
            for point, probe in zip(self._points, probes)
            if isinstance(probe.model, LinearModel)
        }
        model = builds[self._points[0]].model if self._points[0] in builds else own.source.compile([objective])[0]
        split = Split(AffineModel(model), own.source, objective, locations.in_words())
        return replace(split, refusal=_with_remarks(refusal, own), builds=builds, is_rounded=probes[0].is_file)

    def _rebuilder(self, own: OwnBuild, locations: Locations) -> Rebuilder:
        return Rebuilder(self._prober, locations.variation(), own.route, self._mutable, self._request.takes_active)

    def _task(self, own: OwnBuild, locations: Locations, point: Point) -> BuildRequest:
        return self._rebuilder(own, locations).task(point)

    def _tasks(self, rebuilder: Rebuilder, names_terms: bool) -> list[BuildRequest]:
        """Without `names_terms`, the objective's terms are called per_NAME."""
        first, *others = map(rebuilder.task, self._points)
        return [first._replace(is_first=names_terms), *others]

    def _probes(self, rebuilder: Rebuilder, names_terms: bool) -> Iterator[Probe]:
        for at, outcome in enumerate(self._workers.run(self._tasks(rebuilder, names_terms))):
            if isinstance(outcome, Unread):
                raise outcome
            if isinstance(outcome, InputError):
                # Code may well fail at the very end of a range, as at a price of 0.
                near = tuple(end + _INWARD * (inner - end) for end, inner in zip(self._points[at], self._points[0]))
                again = self._workers.run([rebuilder.task(near)])[0] if at else outcome
                if isinstance(again, InputError):
                    raise outcome
                self._failures.append(outcome)
                self._points[at], outcome = near, again
            yield outcome

    def _require_alike(self, probes: list[Probe]) -> None:
        if any(probe.unread != probes[0].unread for probe in probes):
            raise self._builder.place.error("a parameter changes the constraints, which paramip cannot read")
        if any(probe.sense != probes[0].sense or probe.obstacle != probes[0].obstacle for probe in probes):
            raise self._builder.place.error(
                "the objective's sense, or whether the model is linear, depends on the parameters",
                "keep both the same for every value, or narrow the range",
            )

    def _linear(self, own: OwnBuild, objective: Objective, locations: Locations, probes: list[Probe]) -> Split:
        models = [probe.model for probe in probes if isinstance(probe.model, LinearModel)]
        try:
            affine = fitted(self._points, models, sign_of(probes[0].sense), probes[0].is_file)
        except Mismatch as mismatch:
            self._require_repeatable(self._task(own, locations, self._points[0]), probes[0])
            if self._failures:
                raise self._failures[0] from None
            raise refusal(mismatch, self._points, self._names, self._builder.place) from None
        for message in probes[0].warnings:
            warnings.warn(message, ParamipWarning, stacklevel=2)
        if self._failures:
            failure = self._failures[0]
            Place().warn(f"the model is linear up to an end of the range, but cannot be built there: {failure}")
        moving = [
            name
            for name, form in probes[0].quantities.items()
            if not all(name in probe.quantities and form.is_like(probe.quantities[name]) for probe in probes)
        ]
        if locations.are_mutable_params and self._request.constraints is None:
            with contextlib.suppress(InputError), warnings.catch_warnings(action="ignore"):
                exact = self._by_algebra(own, objective, locations)
                if confirms(exact.affine, affine, self._points):
                    return replace(exact, moving_quantities=moving)
        names = _term_names(affine, probes[0].expressions)
        return Split(
            affine,
            own.source,
            objective,
            locations.in_words(),
            is_probed=True,
            term_names=names,
            moving_quantities=moving,
        )

    def _difference(self, task: BuildRequest, first: Probe) -> Mismatch | None:
        """Between a further build and the first. None also if that build fails."""
        again = self._workers.run([task])[0]
        try:
            if isinstance(again, Probe) and isinstance(again.model, LinearModel):
                assert isinstance(first.model, LinearModel)
                require_same(first.model, again.model)
        except Mismatch as mismatch:
            return mismatch
        return None

    def _point_out_shadowed(self, own: OwnBuild, locations: Locations, first: Probe) -> None:
        """After `price = 30` and `m.price = Param(initialize=price)`, the model may use both."""
        if not (shadowed := locations.shadowed()):
            return
        task, name = self._task(own, locations, self._points[0]), shadowed[0].target
        constants = [*task.changes.constants, *(formula.change_at(task.point) for formula in shadowed)]
        if mismatch := self._difference(task._replace(changes=replace(task.changes, constants=constants)), first):
            self._request.parameters_place.warn(
                f"the constant {quoted(name)} keeps its value, since a Param or an argument has that name, "
                f"but the model uses it too: see {mismatch}",
                f"if both should follow, vary the number itself: `paramip inspect --match {root_of(name)}` has its key",
            )

    def _require_repeatable(self, task: BuildRequest, first: Probe) -> None:
        if mismatch := self._difference(task, first):
            cause = f"two builds with the same arguments give different models: see {mismatch}"
            fix = "seed its random numbers inside the function, and let it change no data that outlives the call"
            raise _Unrepeatable(self._builder.place.error(cause, fix))

    def _nonlinear(self, own: OwnBuild, objective: Objective, locations: Locations, probes: list[Probe]) -> Split:
        """Only algebra can split such a model, so its Params are made mutable for one more build."""
        place, obstacle = self._builder.place, probes[0].obstacle
        if others := locations.arguments + locations.constants + locations.attributes:
            raise place.error(
                f"{obstacle}, so {quoted(others[0].target)} cannot be followed as a plain number",
                "make it a Param, and use the Param itself wherever the number stands",
            )
        missing = [formula.change_at(self._points[0]) for formula in self._formulas]
        mutable = [param.local_name for binding in locations.bindings for param, _, _ in binding.members]
        with silenced():
            own = self._builder.own_build(Changes(missing_arguments=missing, mutable=set(mutable)), ())
            objective = self._request.objective(own.source) or objective
            locations = Locations(self._request, self._formulas, own, objective)
        split = self._by_algebra(own, objective, locations)
        for point, probe in zip(self._points, probes):
            model, what = split.affine.model, "the model"
            if isinstance(model, PyomoModel) and isinstance(probe.model, dict):
                what = difference(sample(model, point), probe.model) or ""
            if what:
                raise place.error(
                    f"{obstacle}, and a Param's value is copied into plain numbers or decides a condition: "
                    f"see {what} at {assignment(self._names, point, 6)}",
                    "use the Param itself there, without value(), float() or `if`",
                )
        return split

    def _by_algebra(self, own: OwnBuild, objective: Objective, locations: Locations) -> Split:
        source, place = own.source, self._request.parameters_place
        assert isinstance(source, PyomoSource)
        symbols, followed = symbols_for(source.model, locations.bindings, self._names, place)
        affine = split_pyomo(source, objective.terms(self._names), symbols)
        if isinstance(self._builder, Finished):
            point_out_values(source.model, followed, place)
        moving = [name for name, node in self._request.quantities.items() if _has_parameter(symbols, source, node)]
        return Split(affine, source, objective, locations.in_words(), moving_quantities=moving)


def _as_it_is(function: Serve) -> Serve:
    return function


def _with_remarks(refusal: InputError, own: OwnBuild) -> str:
    return "\n  note: ".join([str(refusal), "\n  ".join(own.remarks)]) if own.remarks else str(refusal)


def _has_parameter(symbols: Symbols, source: ModelSource, quantity: Node) -> bool:
    try:
        return bool(symbols.split(expression_of(quantity_in(source, quantity))))
    except NotAffine:
        return True
    except InputError:  # it may name a term of the objective; any other mistake is reported later
        return False


def _term_names(affine: AffineModel, expressions: Mapping[str, Form]) -> dict[int, str]:
    model, names = affine.model, {}
    assert isinstance(model, LinearModel)
    if not expressions:
        return {}
    for at, (costs, constant) in enumerate(zip(model.costs, model.constants.tolist())):
        term = Form(model.named(Sparse.of(costs)), constant)
        names[at] = next((name for name, form in expressions.items() if term.is_like(form)), "")
    return names
