"""Learns from further builds how costs follow parameters that do not enter linearly, such as a discount rate.

This is sparse interpolation at Leja points (Chkifa, Cohen and Schwab). Each build adds one product of polynomials, and
tests the fit from before it. Only what the fit has missed is followed up, so a linear price costs few builds.
"""

from __future__ import annotations

import contextlib
from concurrent.futures import ThreadPoolExecutor
from dataclasses import fields, replace
from functools import cache, partial
from typing import Any

import numpy as np

from paramip import tolerances
from paramip.base.numerals import assignment
from paramip.base.processes import LOADING_LOG, Children, Remote
from paramip.base.stopping import Stop, Stopped
from paramip.errors import InputError, Place, quoted, with_way_out
from paramip.geometry.box import Box
from paramip.problem.affine import SAMPLE_IT, AffineModel
from paramip.problem.guarantee import sign_of
from paramip.problem.linear_model import Floats, LinearModel, Sparse
from paramip.problem.options import Options, usable_cores
from paramip.problem.parametric import Build, BuiltProblem, ParametricProblem, Quantity
from paramip.readers.detection.alignment import Mismatch
from paramip.readers.detection.fitting import residue, stacked
from paramip.readers.detection.probe_points import Point
from paramip.reductions.curve_hull import CurvedProblem, Polynomials

Degrees = tuple[int, ...]  # of one product of polynomials, with an entry for each free parameter
_HIGHEST_DEGREE, _MOST_BUILDS, _MOST_PARAMETERS = 32, 400, 8
_UNSEEN = 10  # times the error at the few builds that tested the fit, for what it may be elsewhere
_SMOOTH = "if the costs change smoothly, give a tolerance such as --eps 0.01"


def fitted_curve(problem: BuiltProblem, options: Options, stop: Stop) -> CurvedProblem:
    """Raises InputError unless the parameters move only costs, and smoothly."""
    place, refusal = Place(problem.file, key="parameters"), InputError(with_way_out(problem.refusal, SAMPLE_IT))
    if len(problem.builds) < 2 or problem.parameters.integers or len(problem.parameters.names) > _MOST_PARAMETERS:
        raise refusal
    try:
        _stacked(problem, list(problem.builds.values()))
        if not (options.eps or options.abs_eps):
            raise InputError(with_way_out(with_way_out(problem.refusal, _SMOOTH), SAMPLE_IT))
        with contextlib.closing(Children(takes_spare=True)) as children:
            return _Interpolation(problem, Box(problem.parameters, place), options, children, stop).run()
    except Mismatch:
        raise refusal from None
    except Stopped:
        raise place.error("the solve was stopped while the model was still being built", "allow more time") from None


def _stacked(problem: BuiltProblem, builds: list[Build]) -> AffineModel:
    models = [build.model for build in builds if isinstance(build.model, LinearModel)]
    if len(models) < len(builds):
        raise Mismatch("the model is not linear", 0)
    return stacked(models, sign_of(problem.sense))


class _Interpolation:
    def __init__(self, problem: BuiltProblem, box: Box, options: Options, children: Children, stop: Stop) -> None:
        self._problem, self._box, self._place = problem, box, Place(problem.file, key="parameters")
        self._builds, self._inner = dict(problem.builds), next(iter(problem.builds))  # which has all variables
        self._build = partial(children.call, problem.build_at, stop=stop)  # type: ignore[arg-type]
        self._jobs = (options.jobs or usable_cores()) if isinstance(problem.build_at, Remote) else 0
        self._tolerance = tolerances.ROUNDED_CURVE_FIT if problem.is_rounded else tolerances.CURVE_FIT
        self._worst = ""  # the number that the fit has last missed most
        self._misses: dict[Degrees, float] = {(0,) * len(box.free): np.inf}  # of the fit from before each node's build

    def run(self) -> CurvedProblem:
        size = len(self._box.free)
        tests = np.random.default_rng(0).uniform(0.05, 0.95, (2 * (size - 1), size))
        unseen, is_hidden = [self._inner, *map(tuple, self._box.points(tests).tolist())], False
        while True:
            while degrees := self._next(follows_all=is_hidden):
                if len(self._misses) + len(degrees) > _MOST_BUILDS or np.max(degrees) > _HIGHEST_DEGREE:
                    raise self._not_smooth()
                self._misses |= zip(degrees, self._missed(list(map(self._node, degrees))))
                is_hidden = False
            error = max(self._missed(unseen))
            if error <= self._tolerance:
                return self._curved(max([error, *(miss for miss in self._misses.values() if miss <= self._tolerance)]))
            is_hidden = True

    def _next(self, follows_all: bool) -> list[Degrees]:
        """The products one degree above those that mattered. A second one goes ahead, to use two cores."""
        known, size = self._misses, len(self._box.free)
        leading = [degrees for degrees, miss in known.items() if follows_all or miss > self._tolerance]
        above = (_moved(degrees, axis, 1) for degrees in leading for axis in range(size))
        found = [
            degrees
            for degrees in dict.fromkeys(above)
            if degrees not in known and all(_moved(degrees, axis, -1) in known for axis in range(size) if degrees[axis])
        ]
        ahead = [_moved(one, int(np.argmax(one)), 1) for one in found if 3 <= max(one) == sum(one) < _HIGHEST_DEGREE]
        return found + ahead

    def _node(self, degrees: Degrees) -> Point:
        return tuple(self._box.points(_leja()[list(degrees)][None])[0].tolist())

    def _curve(self) -> Polynomials:
        return Polynomials(self._box, np.array(list(map(self._node, self._misses))), np.array(list(self._misses)))

    def _missed(self, points: list[Point]) -> list[float]:
        """By how much the present fit misses the costs that builds have at these points."""
        nodes = list(map(self._node, self._misses))
        self._make([*nodes, *points])
        model: Any = _stacked(self._problem, [self._builds[point] for point in (self._inner, *nodes, *points)]).model
        costs = np.column_stack((model.costs, model.constants))[1:]
        sizes = np.abs(costs).max(axis=0)
        errors = np.abs(self._curve().weights(np.array(points)) @ costs[: len(nodes)] - costs[len(nodes) :])
        errors /= sizes + residue(costs) / self._tolerance + tolerances.TINY
        self._worst = [*(f"the cost of {quoted(name)}" for name in model.column_names), "the constant"][
            errors.max(axis=0).argmax()
        ]
        return errors.max(axis=1).tolist()

    def _make(self, points: list[Point]) -> None:
        missing = [point for point in dict.fromkeys(points) if point not in self._builds]
        LOADING_LOG.debug("building the model along its curve: %d builds so far", len(self._builds))
        if self._jobs < 2 or len(missing) < 2:
            self._builds |= zip(missing, map(self._build, missing))
            return
        with ThreadPoolExecutor(self._jobs) as threads:
            self._builds |= zip(missing, threads.map(self._build, missing))

    def _not_smooth(self) -> InputError:
        highest = np.max(list(self._misses), axis=0)
        name, builds = self._problem.parameters.names[self._box.free[highest.argmax()]], len(self._builds)
        return self._place.error(
            f"{self._worst} is not linear in {quoted(name)}, and {builds} builds show no smooth curve either: it has a "
            "kink, a jump or rounding, or it is very steep",
            f"narrow the range to where it is smooth; or {SAMPLE_IT}",
        )

    def _curved(self, fit_error: float) -> CurvedProblem:
        problem, curve = self._problem, self._curve()
        nodes = list(map(tuple, curve.nodes.tolist()))
        affine = _stacked(problem, [self._builds[point] for point in (self._inner, *nodes)])
        model, definitions = affine.model, affine.definitions
        assert isinstance(model, LinearModel) and isinstance(problem.model, LinearModel)
        for name, form in self._builds[self._inner].quantities.items():
            is_steady = all(form.is_like(build.quantities.get(name, form)) for build in self._builds.values())
            if not is_steady or model.unknown_variable(form.coefficients):
                raise self._place.error(
                    f"the quantity {quoted(name)} depends on a parameter, but a plan has one number for it",
                    f"remove it from `report`; or {SAMPLE_IT}",
                )
        quantities = {
            name: partial(_in_whole_model, problem.model, model, quantity)
            for name, quantity in problem.reporting.quantities.items()
        }
        shared: dict[str, Any] = {field.name: getattr(problem, field.name) for field in fields(ParametricProblem)}
        shared.update(
            objective=tuple(f"{problem.objective[0]} at {assignment(problem.parameters.names, at, 6)}" for at in nodes),
            model=replace(model, costs=model.costs[1:], constants=model.constants[1:]),
            definitions=definitions
            and replace(definitions, constants=definitions.constants[1:], terms=definitions.terms[1:]),
            reporting=replace(problem.reporting, quantities=quantities),
            fingerprint_as_read=problem.fingerprint(),
        )
        return CurvedProblem(**shared, curve=curve, fit_error=max(_UNSEEN * fit_error, tolerances.CANCELLATION))


def _in_whole_model(whole: LinearModel, model: LinearModel, quantity: Quantity, x: Sparse, f: Any) -> float:
    return quantity(Sparse.of(whole.vector(model.named(x))), f)


def _moved(degrees: Degrees, axis: int, step: int) -> Degrees:
    return (*degrees[:axis], degrees[axis] + step, *degrees[axis + 1 :])


@cache
def _leja() -> Floats:
    """Each point of [0, 1] is as far as possible from those before it, so that every beginning interpolates well."""
    grid, points = np.linspace(0, 1, 2**14 + 1), [0.0, 1.0]
    for _ in range(_HIGHEST_DEGREE):
        points.append(grid[np.abs(grid[:, None] - points).prod(axis=1).argmax()])
    return np.array(points)
