"""The phases of a solve for prices."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from paramip import tolerances
from paramip.algorithm.candidate import Candidate
from paramip.algorithm.method import OuterApproximation
from paramip.algorithm.phases import Phase, State, drop_slivers, prove, start
from paramip.algorithm.pool import Pool
from paramip.algorithm.setting import Earlier, Setting
from paramip.errors import Place, SolverError
from paramip.kinds.prices.break_even import Subject, break_even, mark_open
from paramip.kinds.prices.certificate import certified_result
from paramip.kinds.prices.fewest import best_of, smallest
from paramip.kinds.prices.result import PriceResult
from paramip.kinds.prices.undominated import mark_unchecked, undominated
from paramip.oracles.linear_objectives import LinearObjectives
from paramip.oracles.protocol import Found
from paramip.problem.linear_model import LinearModel, Sparse
from paramip.problem.options import Options
from paramip.problem.parametric import ParametricProblem
from paramip.problem.pyomo_model import PyomoModel


class PriceMethod(OuterApproximation):
    """The loop on the user's own problem, and then --best-of, --smallest and the check for dominated solutions."""

    def __init__(self, problem: ParametricProblem, options: Options) -> None:
        if options.smallest and options.best_of:
            raise Place(problem.file).error("--smallest and --best-of ask opposite questions", "use one of them")
        super().__init__(problem, options)
        self._subjects = [Subject(problem, name) for name in options.break_even or ()]
        if self._subjects and self.oracle.alpha != 1:
            raise Place(problem.file).error(
                "--break-even needs exact solves", "drop --mip-gap, or the script's own gap"
            )

    def phases(self) -> list[Phase]:
        phases: list[Phase] = [mark_unchecked, resume, start, prove]
        if not self.options.keep_redundant:
            phases.append(drop_slivers)
        if self.options.best_of:
            phases.append(best_of)
        if self.options.smallest:
            phases.append(smallest)
        if self._subjects:
            return [partial(mark_open, self._subjects), *phases, undominated, partial(break_even, self._subjects)]
        return [*phases, undominated]

    def distrust(self, error: SolverError) -> None:
        super().distrust(error)
        details = {key: entry for key, entry in self.state.details.items() if key != "smallest"}
        self.state = replace(self.state, details=details)

    def certify(self, details: dict[str, Any]) -> PriceResult:
        options, state = self.options, self.state
        most = min(options.max_solutions or math.inf, options.best_of or math.inf)
        keep_redundant = options.keep_redundant and len(state.image.solutions) <= most
        result = certified_result(
            self.problem, state, keep_redundant=keep_redundant, tolerance=self.oracle.accuracy, details=details
        )
        return replace(result, status="stopped") if state.is_unfinished else result


method = PriceMethod


def resume(setting: Setting, state: State) -> Iterator[State]:
    """Continuing from a result: its solutions become cuts again, and its bounds settle generators again."""
    if setting.earlier is None:
        return
    old, pool, image = setting.earlier.result, setting.client.pool, state.image
    if not isinstance(old, PriceResult):
        return
    yield replace(state, resumed=old)
    _restore_cuts(setting, setting.earlier, state, old)
    # Bounds from a less exact solver than this one are not taken over.
    if old.solutions and old.guarantee.get("tolerance", 0) <= setting.oracle.accuracy:
        _restore_bounds(pool, state, old)
    if setting.most_solutions and len(image.solutions) > setting.most_solutions:
        image = pool.image_of(list(image.solutions.values())[: setting.most_solutions], image)
    yield replace(state, image=image)


def _restore_cuts(setting: Setting, earlier: Earlier, state: State, old: PriceResult) -> None:
    model, sign, pool = setting.problem.model, state.goal.sign, setting.client.pool
    objectives = LinearObjectives(model, sign) if isinstance(model, LinearModel) else None

    def found(f: Sequence[float], x: Mapping[str, float], is_direction: bool = False) -> Found:
        if objectives is None or not isinstance(model, LinearModel):
            size = model.sizes(f) if isinstance(model, PyomoModel) else list(map(abs, f))
            return Found([sign * value for value in f], size, dict(x))
        earlier.require_feasible(model.unknown_variable(x) if is_direction else model.violation(x))
        return objectives.found(Sparse.of(model.vector(x)), is_direction)

    if setting.options.allow_unbounded:
        for entry in old.unbounded_directions:
            ray = found(entry["f"], entry["x"], is_direction=True)
            direction = Candidate.of(ray, state.goal.tolerance, is_direction=True)
            state.image.add(direction.row, direction)
    for solution in old.solutions:
        setting.client.calls.check_stop()
        pool.cut(state.image, pool.admit(found(solution.f, solution.x)))


def _restore_bounds(pool: Pool, state: State, old: PriceResult) -> None:
    goal = state.goal
    # By whether the corner is a vertex, and then its point.
    known = {(True, *corner.point): corner.bound for corner in old.vertices}
    known |= {(False, *corner.point): corner.bound for corner in (*old.rays, *old.lines)}
    known |= {(False, *(-entry for entry in line.point)): line.bound and -line.bound for line in old.lines}
    for generator in state.image.generators():
        bound = known.get((generator.is_vertex, *generator.location))
        if bound is None:
            continue
        bound *= goal.sign * ((generator.xi or generator.scale) / generator.scale)
        if bound <= generator.value + tolerances.BOUND_ROUNDING * abs(bound):
            generator.bound = bound
            pool.add_bound(generator.weights, bound)
            if goal.own_bounds is not None and old.status != "stopped":
                goal.own_bounds[generator.weights] = bound
