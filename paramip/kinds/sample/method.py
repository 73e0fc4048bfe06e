"""Solves at one round of points after another, each from the basis or the design of its nearest neighbour."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterator, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from paramip import tolerances
from paramip.algorithm.method import Progress
from paramip.algorithm.setting import Setting
from paramip.base.arrays import Array
from paramip.base.numerals import assignment, short, tidy
from paramip.base.stopping import Stopped
from paramip.errors import Place, SolverError
from paramip.execution.calls import Calls
from paramip.geometry.box import Box
from paramip.kinds.sample.estimates import can_fit, influence, misses_of
from paramip.kinds.sample.placing import FINE, Placing, edges
from paramip.kinds.sample.result import NO_GUARANTEE, Sample, SampleResult
from paramip.oracles.points import PointModels, PointPlan, point_oracle
from paramip.oracles.protocol import Answer, Found, Query, WarmStart
from paramip.problem.guarantee import sign_of
from paramip.problem.linear_model import LinearModel, Sparse
from paramip.problem.options import Options
from paramip.problem.parametric import BuiltProblem, ParametricProblem
from paramip.readers.detection.probe_points import Point
from paramip.report.text.groups import groups_of
from paramip.report.text.wording import some_of
from paramip.results.describing import quantities_by_name, variable_kinds
from paramip.results.measures import measures
from paramip.results.solution import Columns, Solution

_GROWTH = 4  # a round has one point for every so many before it, or else one for each job
_GAP_SHARE = 0.25  # of the user's eps, at which the solve of a MIP may end
_BASES, _DECISIONS = 300, 6  # the most that are kept, and that are ranked


class _Solve(NamedTuple):
    sample: Sample
    plan: Solution | None = None
    design: dict[str, float] = {}  # noqa: RUF012 - its integers that are not 0

    @property
    def likeness(self) -> Hashable:
        return self.sample.status, frozenset(self.design.items())


class SampleMethod:
    def __init__(self, problem: ParametricProblem, options: Options, models: PointModels | None = None) -> None:
        if options.pareto or options.best_of or options.smallest:
            raise Place(problem.file).error("--pareto, --best-of and --smallest do not go with --sample", "drop one")
        self.problem, self.options, self._sign = problem, options, sign_of(problem.sense)
        self._box, self.models = (
            Box(problem.parameters, Place(problem.file, key="parameters")),
            models or PointModels(problem),
        )
        self.oracle = point_oracle(problem, options, self.models)
        self._most = min(options.sample or 0, options.max_solutions or math.inf)
        self._solves: dict[Point, _Solve] = {}
        self._bases: dict[Point, WarmStart] = {}
        self._integers: dict[str, None] = {}

    def run(self, setting: Setting) -> str | None:
        if setting.earlier and isinstance(old := setting.earlier.result, SampleResult):
            self._integers = dict.fromkeys(old.details.get("variables", {}).get("integer", ()))
            for sample in (sample for sample in old.points if sample.status != "failed"):
                self._keep(sample, None if sample.solution is None else old.solutions[sample.solution])
        calls, placing = setting.client.calls, self.placing()
        while len(self._solves) < self._most and not self._looks_good():
            calls.free_lane()  # which starts the jobs
            count = int(min(max(2, calls.jobs, len(self._solves) // _GROWTH), self._most - len(self._solves)))
            designs = [solve.likeness for solve in self._solves.values()]
            if not (points := placing.next(count, list(self._solves), self._values(), designs)):
                break
            self._solve_at(points, calls)
        samples = [solve.sample for solve in self._solves.values()]
        if not samples:
            raise Place(self.problem.file, key="parameters").error("no whole numbers were found in it", "widen it")
        if all(sample.status == "failed" for sample in samples):
            where = assignment(self.problem.parameters.names, samples[0].at)
            raise SolverError(f"every point has failed, first {where}: {samples[0].message}")
        return None

    def placing(self) -> Placing:
        return Placing(self._box, self.problem.own_numbers)

    def _solve_at(self, points: list[Point], calls: Calls) -> None:
        waiting = list(map(self._query, reversed(points)))
        while waiting or calls.in_flight:
            while waiting and (lane := calls.free_lane()) is not None:
                calls.check_stop()
                calls.submit(None, waiting.pop(), lane)
            call, answer = calls.take()
            if not answer.complete:
                raise Stopped
            self._record(call.query.weights[:-1], answer)

    def _query(self, point: Point) -> Query:
        def nearest(others: list[Point]) -> Point:
            return others[np.linalg.norm(self._box.units(np.array(others)) - unit, axis=1).argmin()]

        options, unit = self.options, self._box.units(np.array([point]))
        solved = [at for at, solve in self._solves.items() if solve.plan]
        return Query(
            (*point, 1.0),
            start=Found((), (), self._solves[nearest(solved)].design) if solved and self._integers else None,
            rel_gap=max(options.mip_gap, _GAP_SHARE * options.eps),
            abs_gap=_GAP_SHARE * options.abs_eps,
            warm=self._bases[nearest(list(self._bases))] if self._bases else None,
        )

    def _record(self, point: Point, answer: Answer) -> None:
        if answer.warm and len(self._bases) < _BASES:
            self._bases[point] = answer.warm
        if answer.found is None:
            status = "unbounded" if answer.unbounded else "infeasible" if answer.bound == math.inf else "failed"
            self._keep(Sample(point, status, message=answer.failure), None)
            return
        found: PointPlan = answer.found.x
        (cost,), model, x = answer.found.f, self.problem.model, found.x
        is_optimal = cost - answer.bound <= self.oracle.accuracy * answer.found.size[0]
        value, bound = tidy(self._sign * cost), self._sign * (cost if is_optimal else answer.bound)
        self._integers |= dict.fromkeys(found.integers)
        quantities = quantities_by_name(self.problem, x, [self._sign * term for term in found.terms])
        quantities |= {name: tidy(float(f"{number:.15g}")) for name, number in found.quantities.items()}
        is_known = isinstance(model, LinearModel) and not model.unknown_variable(x)
        source = Columns(model, Sparse.of(model.vector(x))) if is_known else x  # type: ignore[arg-type, union-attr]
        sample = Sample(point, "solved", 0, value, tidy(bound) if math.isfinite(bound) else None)
        self._keep(sample, Solution(0, [value], source, quantities=quantities))

    def _keep(self, sample: Sample, plan: Solution | None) -> None:
        design = {name: value for name, value in plan.x.items() if name in self._integers} if plan else {}
        self._solves[sample.at] = _Solve(sample, plan, design)

    def _values(self) -> Array:
        return np.array([solve.sample.value for solve in self._solves.values()], float)

    def _units(self) -> Array:
        return self._box.units(np.array(list(self._solves), float).reshape(-1, len(self._box.low)))

    def _errors(self) -> tuple[Array, Array] | None:
        """What the estimates may be off by in several places, and the values there. None if the points are too few."""
        units, values = self._units(), self._values()
        if len(self._box.free) > 2:
            units, values = units[~np.isnan(values)], values[~np.isnan(values)]
            return (misses_of(units, values), np.abs(values)) if can_fit(units) else None
        wide = [edge for edge in edges(units, values) if edge.length > FINE and edge.error]
        sizes = [max(abs(values[edge.first]), abs(values[edge.second])) for edge in wide]
        return (np.array([edge.error for edge in wide]), np.array(sizes)) if len(units) > 4 * units.shape[1] else None

    def _looks_good(self) -> bool:
        options, solves = self.options, list(self._solves.values())
        if (
            options.decide
            or not (options.eps or options.abs_eps)
            or np.isnan(self._values()).all()
            or not (errors := self._errors())
        ):
            return False
        wide = (edge for edge in edges(self._units(), self._values()) if edge.length > max(FINE, options.eps))
        has_open_change = any(solves[edge.first].likeness != solves[edge.second].likeness for edge in wide)
        return not has_open_change and bool((errors[0] <= options.eps * errors[1] + options.abs_eps).all())

    def finish(self, setting: Setting) -> None:
        pass

    def distrust(self, error: SolverError) -> None:
        pass

    def progress(self) -> Progress:
        return Progress(len(self._solves), int(max(0, self._most - len(self._solves))), None)

    def result(self, details: dict[str, Any]) -> SampleResult:
        problem, points, solutions = self.problem, [], list[Solution]()
        for sample, plan, _ in map(self._solves.__getitem__, sorted(self._solves)):
            points.append(sample._replace(solution=len(solutions) if plan else None))
            solutions += [Solution(len(solutions), plan.f, plan.source, quantities=plan.quantities)] if plan else []
        if self.models.needs_builds or self.options.solver == "script":  # nothing then rests on linearity
            found = {name: entry | {"probed": False} for name, entry in details.get("found", {}).items()}
        else:
            found = {name: entry | {"probed": True} for name, entry in details.get("found", {}).items()}
            found = found if isinstance(problem, BuiltProblem) else details.get("found", {})
        variables = variable_kinds(problem, solutions) | ({"integer": list(self._integers)} if self._integers else {})
        result = SampleResult(
            status="stopped" if "stopped_by" in details else "sampled",
            sense=problem.sense,
            parameters=problem.parameters,
            objective=list(problem.objective) if len(problem.objective) == 1 else ["value"],
            guarantee=NO_GUARANTEE | {"tolerance": self.oracle.accuracy},
            solutions=solutions,
            points=points,
            details=details | ({"found": found} if found else {}) | {"variables": variables},
        )
        if details.get("stopped_by") == "checkpoint" or self.options.decide:
            return result
        errors = self._errors()
        error = errors and float(f"{(errors[0] / errors[1].clip(tolerances.TINY)).max(initial=0):.2g}")
        estimates = {"estimated_error": error, "changes": list(self._changes())}
        return replace(result, details=result.details | estimates | _ranking(result))

    def _changes(self) -> Iterator[dict[str, Any]]:
        """The neighbours that differ in more than amounts."""
        solves, units = list(self._solves.values()), self._units()
        pairs = [sorted((solves[edge.first], solves[edge.second])) for edge in edges(units, self._values())]
        for before, after in sorted(pair for pair in pairs if pair[0].likeness != pair[1].likeness):
            is_design = before.sample.status == after.sample.status
            names = [name for name in self._integers if before.design.get(name) != after.design.get(name)]
            moves = [
                f"{name} {short(before.design.get(name, 0))} to {short(after.design.get(name, 0))}" for name in names
            ]
            yield {
                "of": "design" if is_design else "feasibility",
                "from": list(map(tidy, before.sample.at)),
                "to": list(map(tidy, after.sample.at)),
                "text": some_of(moves, 4) if is_design else f"from {before.sample.status} to {after.sample.status}",
            }


method = SampleMethod


class Resample(SampleMethod):
    """Solves at the points of an earlier sample again, with some variables fixed."""

    def __init__(self, first: SampleMethod, fixed: Mapping[str, float]) -> None:
        super().__init__(first.problem, replace(first.options, scheduler=None), first.models)
        self.oracle = point_oracle(self.problem, self.options, self.models, fixed)
        self._solves = {at: solve for at, solve in first._solves.items() if not solve.plan}
        self._points, self._most = list(first._solves), len(first._solves)

    def placing(self) -> Placing:
        return Placing(self._box, None, self._points)


def _ranking(result: SampleResult) -> dict[str, Any]:
    """For the value, the user's quantities and the decisions that lead the labels, as far as they vary."""
    box, has_plan = result.box, ~np.isnan(result.values)
    if len(box.free) <= 2 or not can_fit(units := box.units(result.places[has_plan])):
        return {}
    groups = groups_of(result.variables)
    numbers = {measure.name: measure.values for measure in measures(result)}
    for group in (*groups.asked, *groups.natural[:1]):
        numbers |= {group.names[at]: group.values[:, at] for at in group.by_spread}
    moving = [(name, values) for name, values in numbers.items() if np.ptp(values) > 1e-7 * np.abs(values).max()]
    ranking = {}
    for name, values in [(result.objective[0], result.values[has_plan]), *moving[:_DECISIONS]]:
        indices = np.zeros((len(box.low), 3))
        indices[box.free] = influence(units, values, box) if np.ptp(values) else 0
        ranking[name] = indices.round(4).tolist()
    return {"ranking": ranking}
