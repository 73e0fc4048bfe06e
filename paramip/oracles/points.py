"""The oracle for any parameters at all: it makes the model anew at each point, and solves that."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from paramip.base.processes import Children
from paramip.base.stopping import Monitor, Stop, Stopped
from paramip.errors import InfeasibleError, InputError, ParamipError
from paramip.oracles.choice import choose_oracle
from paramip.oracles.factory import OracleFactory
from paramip.oracles.highs.plain_lp import solve_lp
from paramip.oracles.linear_objectives import LinearObjectives
from paramip.oracles.protocol import Answer, Found, Oracle, OracleSpec, Query
from paramip.problem.capped import CappedProblem
from paramip.problem.guarantee import sign_of
from paramip.problem.linear_model import LinearModel, Sparse
from paramip.problem.options import Options, usable_cores
from paramip.problem.parametric import Build, BuiltProblem, OwnRun, ParametricProblem
from paramip.readers.detection.fitting import interpolation
from paramip.readers.detection.probe_points import Point
from paramip.tolerances import FILE_ORACLE


class PointPlan(NamedTuple):
    """The `x` of this oracle's solutions."""

    x: dict[str, float]
    integers: list[str]  # the names of the model's integer variables
    terms: Sequence[float] = ()  # where the problem has them
    quantities: Mapping[str, float] = {}  # those of `report:` that only the build at this point knows


class PointModels:
    """The model at any point: by arithmetic where the builds so far allow that, and otherwise by a further build."""

    def __init__(self, problem: ParametricProblem, always_builds: bool = False) -> None:
        self.children, self._build_at = Children(takes_spare=True), problem.build_at
        self._builds = dict(problem.builds) if isinstance(problem, BuiltProblem) else {}
        first, *others = [build.quantities for build in self._builds.values()] or [{}]
        self.has_moving_quantities = any(
            name not in other or not form.is_like(other[name]) for name, form in first.items() for other in others
        )
        self.keeps_builds = False  # for further solves at the same points
        self._formula: Callable[[Point], LinearModel] | None = None
        if self._build_at and (always_builds or problem.definitions or self.has_moving_quantities):
            return
        if isinstance(problem, BuiltProblem):
            models: list[Any] = [build.model for build in self._builds.values()]
            self._formula = interpolation(list(self._builds), models) if others and not problem.is_rounded else None
        elif isinstance(problem, CappedProblem):
            self._formula = replace(problem, built_at=None, build_at=None, own_run=None).at
        elif isinstance(problem.model, LinearModel):
            self._formula = problem.model.weighted

    @property
    def needs_builds(self) -> bool:
        return self._formula is None

    def at(self, point: Point, stop: Stop) -> Build:
        """Raises InputError if the user's code fails there."""
        if self._formula:
            return Build(self._formula(point), {})
        assert self._build_at is not None
        build = self._builds.get(point) or self.children.call(self._build_at, point, stop)
        if self.keeps_builds:
            self._builds[point] = build
        return build


def point_oracle(
    problem: ParametricProblem, options: Options, models: PointModels, fixed: Mapping[str, float] | None = None
) -> OracleSpec:
    """A query's weights are (λ, 1). Its `start` holds the integers of a plan nearby. Some variables may be `fixed`."""
    sign = sign_of(problem.sense)
    if options.solver == "script":
        models.children.close()  # the loader's child could not be ended together with a solver that it has started
        models.children = Children()
        spec = OracleSpec(partial(PointOracle, bool), "script", "", 1, FILE_ORACLE, True, jobs=usable_cores())
        solve = partial(_by_script, problem.built_at, models, sign)
    elif isinstance(problem.model, LinearModel) or isinstance(problem, BuiltProblem):
        spec = choose_oracle(problem, options)
        solve = partial(_by_solver, spec.create_for, models, fixed, sign)
    else:
        spec = choose_oracle(problem, options)
        solve = partial(_by_weights, spec.create)
    return spec._replace(create=partial(PointOracle, solve), first_work=math.inf, close=models.children.close)


class PointOracle:
    """It keeps nothing from call to call. A failure is an answer too, so that the other points are still solved."""

    def __init__(self, solve: Callable[..., Any], monitor: Monitor) -> None:
        self._solve, self._monitor = solve, monitor

    def ask(self, query: Query) -> Answer:
        try:
            return self._solve(query, self._monitor)
        except Stopped:
            return Answer(complete=False)
        except InfeasibleError:
            return Answer(math.inf)
        except ParamipError as error:
            return Answer(failure=str(error).partition("\n  fix:")[0].partition("\n  note:")[0])

    def clone(self, monitor: Monitor) -> PointOracle:
        return PointOracle(self._solve, monitor)


def _by_solver(
    create_for: Any, models: PointModels, fixed: Mapping[str, float] | None, sign: int, query: Query, monitor: Monitor
) -> Answer:
    build = models.at(query.weights[:-1], monitor)
    model = _with_fixed(build.model, fixed) if fixed else build.model
    create, start = create_for(model), None
    if isinstance(create, OracleFactory):
        create = create.for_fresh_oracles()
    if isinstance(model, LinearModel):
        integers = [model.column_names[at] for at in np.flatnonzero(model.feasible.integer).tolist()]
        start = _with_design(model, sign, query.start.x) if query.start and integers else None
    else:
        integers = [name for name, variable in model.variables.items() if variable.is_integer()]
    if not integers:  # only a vertex gives the next point a basis
        query = query._replace(rel_gap=0, abs_gap=0)
    answer = create(monitor).ask(query._replace(weights=(1.0,), start=start))
    if answer.unbounded or (found := answer.found or start) is None:
        return answer._replace(direction=None)
    x = model.named(found.x) if isinstance(found.x, Sparse) else found.x  # type: ignore[union-attr]
    return answer._replace(found=found._replace(x=PointPlan(x, integers, quantities=quantities_in(build, x))))


def _with_fixed(model: Any, values: Mapping[str, float]) -> LinearModel:
    if unknown := model.unknown_variable(values):
        raise InputError(unknown)
    is_fixed, x = model.vector(dict.fromkeys(values, 1)) > 0, model.vector(values)
    if is_fixed[model.feasible.violated_bounds(x)].any():
        raise InfeasibleError
    return replace(model, feasible=model.feasible.fixing(is_fixed, x))


def _with_design(model: LinearModel, sign: int, design: Mapping[str, float]) -> Found | None:
    """The best plan that has these integers, if there is one."""
    feasible = model.feasible
    fixed = model.known_vector(design).clip(np.ceil(feasible.lower), np.floor(feasible.upper))
    x = solve_lp(feasible.fixing(feasible.integer, fixed), sign * model.costs[0])
    if x is None or not feasible.contains(x := np.where(feasible.integer, fixed, x)):
        return None
    return LinearObjectives(model, sign).found(feasible.denoised(Sparse.of(x)))


def _by_script(built_at: Any, models: PointModels, sign: int, query: Query, monitor: Monitor) -> Answer:
    run: OwnRun = models.children.call(built_at, (query.weights[:-1], None), monitor)
    if (own := run.answer) is None:
        raise InputError(f"the script gives no optimum, since {run.lack}")
    quantities = quantities_in(models.at(query.weights[:-1], monitor), own.x) if models.has_moving_quantities else {}
    plan = PointPlan(own.x, own.integers, quantities=quantities)
    return Answer(sign * own.value - own.gap, Found([sign * own.value], [abs(own.value)], plan))


def _by_weights(create: Callable[[Monitor], Oracle], query: Query, monitor: Monitor) -> Answer:
    answer, weights = create(monitor).ask(query._replace(start=None)), query.weights
    if (found := answer.found) is None:
        return answer._replace(direction=None)
    return answer._replace(
        found=Found([found.value(weights)], [found.magnitude(weights)], PointPlan(found.x, [], found.f))
    )


def quantities_in(build: Build, x: Mapping[str, float]) -> dict[str, float]:
    return {
        name: form.constant + math.fsum(factor * x.get(variable, 0) for variable, factor in form.coefficients.items())
        for name, form in build.quantities.items()
        if form.nonlinear is None
    }
