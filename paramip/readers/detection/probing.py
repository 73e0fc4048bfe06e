"""Builds the user's model plainly at given parameter values, and reads what comes out."""

from __future__ import annotations

import contextlib
import os
import warnings
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from paramip.base.numerals import assignment
from paramip.base.user_code import rarely_collecting
from paramip.errors import InputError, ParamipWarning
from paramip.problem.guarantee import Sense
from paramip.problem.linear_model import LinearModel
from paramip.problem.parametric import Build, OwnRun
from paramip.problem.pyomo_model import PyomoModel
from paramip.readers.detection.algebra.sampling import Sample, sample
from paramip.readers.detection.linear_forms import Form, form_of, named_expressions, quantity_in
from paramip.readers.detection.locations import Variation
from paramip.readers.detection.own_solution import own_run_of
from paramip.readers.detection.params import require_given
from paramip.readers.detection.probe_points import Point
from paramip.readers.detection.request import Request
from paramip.readers.libraries import write_own_file
from paramip.readers.libraries.own_file import PlainBuild
from paramip.readers.libraries.pyomo_source import PyomoSource
from paramip.readers.objectives import ModelSource, Objective
from paramip.readers.python.builders import Builder, Finished, Reading, Route, silenced
from paramip.readers.python.changes import Changes, fixed_variables


class BuildRequest(NamedTuple):
    """One further build."""

    point: Point
    changes: Changes
    route: Route
    is_first: bool = False  # it also gives the names of the objective's parts
    takes_active: bool = False


class Probe(NamedTuple):
    """What a build gives, in a form that can be sent from one process to another."""

    model: LinearModel | Sample  # with one objective
    obstacle: str  # what makes the model nonlinear, if it is
    sense: Sense
    is_file: bool  # whether its numbers have passed through a file, whose writer may round them
    quantities: dict[str, Form]
    expressions: dict[str, Form]
    warnings: list[str]
    unread: bytes | None  # if only the script can solve the model: its constraints, as far as they can be compared


class Prober:
    def __init__(self, builder: Builder, request: Request) -> None:
        self._builder, self._request = builder, request

    def probe(self, task: BuildRequest) -> Probe:
        return self._built(task, partial(self._probe_of, task))

    def plain_build(self, task: BuildRequest, folder: Path) -> PlainBuild:
        def read(model: Any, source: ModelSource, objective: Objective) -> PlainBuild:
            declared, is_rounded = [part.name for part in source.declared()], isinstance(model, str | os.PathLike)
            is_models_own = objective.sense is not None and objective.label in declared and not objective.priced
            is_models_own &= not source.is_relaxed and self._request.constraints is None
            file = write_own_file(model, folder, objective.label) if is_models_own else None
            if file is not None:
                return PlainBuild(file, None, is_rounded)
            probe = self._probe_of(task, model, source, objective)
            return PlainBuild(None, probe.model if isinstance(probe.model, LinearModel) else None, is_rounded)

        return self._built(task, read)

    def own_run(self, task: BuildRequest) -> OwnRun:
        """What a run of the whole script finds with its own solver."""
        with self._building(task):
            solve, unread = self._builder.own_solve(task.changes, task.route)
        return own_run_of(solve, unread, task.point, None, self._builder.place)

    def build(self, task: BuildRequest) -> Build:
        def read(model: Any, source: ModelSource, objective: Objective) -> Build:
            return Build(self._model(task, model, source, objective), self._quantities(source))

        return self._built(task, read)

    def _built(self, task: BuildRequest, use: Callable[[Any, ModelSource, Objective], Reading]) -> Reading:
        builder, request = self._builder, replace(self._request, takes_active=task.takes_active)

        def read(model: Any) -> Reading:
            source = builder.source(model)
            source.is_relaxed = task.route.is_relaxed
            if isinstance(source, PyomoSource):
                require_given(source.model, task.changes.params, isinstance(builder, Finished), builder.place)
            if (objective := request.objective(source)) is None:
                raise builder.place.error("the model has other objectives", "keep them the same for every value")
            return use(model, source, objective)

        with self._building(task):
            return builder.build(task.changes, task.route, read)

    @contextlib.contextmanager
    def _building(self, task: BuildRequest) -> Iterator[None]:
        try:
            with silenced(), rarely_collecting():
                yield
        except InputError as error:
            where = assignment(self._request.names, task.point)
            raise type(error)(f"{error}\n  note: the model was being built at {where}") from error.__cause__

    def _probe_of(self, task: BuildRequest, built: Any, source: ModelSource, objective: Objective) -> Probe:
        with warnings.catch_warnings(record=True, action="always", category=ParamipWarning) as caught:
            model = self._model(task, built, source, objective)
        return Probe(
            model=model if isinstance(model, LinearModel) else sample(model, ()),
            obstacle="" if isinstance(model, LinearModel) else model.beyond_highs,
            sense=self._request.sense(objective),
            is_file=isinstance(built, str | os.PathLike),
            quantities=self._quantities(source),
            expressions=named_expressions(objective) if task.is_first and isinstance(source, PyomoSource) else {},
            warnings=[str(warning.message) for warning in caught or () if warning.category is ParamipWarning],
            unread=unread.constraints if (unread := getattr(source, "unread", None)) else None,
        )

    def _model(
        self, task: BuildRequest, built: Any, source: ModelSource, objective: Objective
    ) -> LinearModel | PyomoModel:
        model = self._request.model_at(source, objective, task.point)
        if isinstance(model, LinearModel) and (fixed := fixed_variables(built, task.changes.attributes)):
            return model.without(fixed)  # they are in no row and no cost, since Pyomo takes them as numbers
        return model

    def _quantities(self, source: ModelSource) -> dict[str, Form]:
        quantities = {}
        for name, node in self._request.quantities.items():
            with contextlib.suppress(InputError):  # it is reported with the user's own build
                form = form_of(quantity_in(source, node), source)
                quantities[name] = form._replace(nonlinear=None if form.nonlinear is None else str(form.nonlinear))
        return quantities


@dataclass(frozen=True)
class Rebuilder:
    """Builds the user's model again at any parameter values."""

    prober: Prober
    variation: Variation
    route: Route
    mutable: Collection[str]  # the Params without whose mutability the code does not run
    takes_active: bool

    def task(self, point: Point) -> BuildRequest:
        changes = replace(self.variation.at(point), mutable=self.mutable)
        return BuildRequest(point, changes, self.route, takes_active=self.takes_active)

    def build(self, point: Point) -> Build:
        return self.prober.build(self.task(point))

    def __call__(self, order: tuple[Point, Path | None]) -> PlainBuild | OwnRun:
        """Serves `verify` with a plain build in the folder, or without one with a run of the whole script."""
        point, folder = order
        return self.prober.plain_build(self.task(point), folder) if folder else self.prober.own_run(self.task(point))
