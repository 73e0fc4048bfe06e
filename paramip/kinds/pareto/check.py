"""Proves a front again for `verify`: each box that its plans leave is given to a plain solver, and must be empty."""

from __future__ import annotations

import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial

import numpy as np

from paramip import tolerances
from paramip.base.numerals import assignment, short
from paramip.base.stopping import CLOSED, Monitor, Stop
from paramip.errors import CheckFailed, InfeasibleError, InputError, SolverError, quoted
from paramip.kinds.pareto.certificate import supported
from paramip.kinds.pareto.oracle import ask_in_box
from paramip.kinds.pareto.question import checked_question, senses_of
from paramip.kinds.pareto.region import SearchRegion
from paramip.kinds.pareto.result import ParetoResult, Slack
from paramip.kinds.pareto.scales import Scaled
from paramip.kinds.pareto.wording import how_closely
from paramip.oracles import speedups
from paramip.oracles.choice import choose_oracle
from paramip.oracles.engine import SearchTask
from paramip.oracles.highs import highs_api, mip
from paramip.oracles.highs.plain_lp import solve_lp
from paramip.oracles.integrality_repair import RepairingSearch
from paramip.oracles.linear_objectives import LinearObjectives
from paramip.oracles.presolve.presolved import PresolvedModel
from paramip.oracles.protocol import Answer, Found, OracleSpec, Query
from paramip.problem.guarantee import sign_of
from paramip.problem.linear_model import Floats, LinearModel, Sparse
from paramip.problem.options import Options
from paramip.problem.parametric import ParametricProblem
from paramip.reductions.limiting import is_out_of_reach, within
from paramip.report.text.wording import count
from paramip.verification.claims import Verdict, asked_guarantee, checked_solutions


def check(problem: ParametricProblem, result: ParetoResult, options: Options) -> Verdict:
    asked = Slack(asked_guarantee(result).eps, result.guarantee["abs_eps"])
    try:
        scaled = checked_question(problem, replace(options, eps=asked.eps, abs_eps=asked.abs_eps))
    except InputError as error:
        raise CheckFailed(f"the model has no such front: {error}") from None
    _check_keys(problem, result, scaled)
    points = _checked_points(problem, result, scaled)
    if not result.solutions:
        return Verdict(None, None, "", "")

    # Each claim is a slack, and the boxes that are exempt from it.
    claims, (eps, abs_eps) = [(asked, result.open)], result.proven
    further = [Slack(eps=eps)] if eps is not None else []
    further += [Slack(abs_eps=abs_eps)] if abs_eps is not None else []
    claims += [(slack, []) for slack in further if result.open or not _implies(asked, slack)]
    oracle, boxes = choose_oracle(replace(problem, sense="min", model=scaled.model), options), 0
    with highs_api.borrowed_thread():
        for name, costs in zip(problem.objective, scaled.model.costs[:-1]):
            if solve_lp(scaled.model.feasible, costs / np.abs(costs).max().clip(1)) is None:
                raise CheckFailed(f"the objective {quoted(name)} is unbounded, so the front has no end")
    for slack, exempt in claims:
        # A factor says nothing of a negative value, so such a plan matches nothing.
        is_usable = (result.points >= -np.array(result.resolution)).all(axis=1) | (slack.eps == 0)
        corners = _boxes(scaled, points[is_usable], slack, scaled.corners(exempt))
        if (found := _first_solution(scaled, corners, oracle)) is not None:
            values = assignment(problem.objective, scaled.values(found.f))
            raise CheckFailed(f"the model has a solution with {values}, which no plan matches {how_closely(slack)}")
        boxes += len(corners)
    factor = None if eps is None else 1 + sign_of(result.sense) * eps
    checked = count(boxes, "empty box", "empty boxes")
    return Verdict(factor, abs_eps, checked, "", conclusion=_conclusion(result))


def _implies(asked: Slack, other: Slack) -> bool:
    return all(mine <= theirs for mine, theirs in zip(asked, other))


def _conclusion(result: ParetoResult) -> str:
    if result.status == "optimal":
        return "they are the whole Pareto front"
    if (slack := result.slack) is None:
        return "the result's claims hold, but they amount to no guarantee"
    return f"one plan matches any solution in every objective, {how_closely(slack)}"


def _check_keys(problem: ParametricProblem, result: ParetoResult, scaled: Scaled) -> None:
    if tuple(result.senses) != senses_of(problem):
        raise CheckFailed("the result's senses are not the model's")
    finished = "optimal" if result.is_exact else "approximate"
    if result.status != "stopped" and (result.status != finished or result.open or not result.solutions):
        raise CheckFailed(f"the status {quoted(result.status)} does not fit the guarantee, the plans or the open boxes")
    if result.resolution != scaled.resolution or result.steps != scaled.steps:
        raise CheckFailed("the result's `steps` or `resolution` are not those of the model's objectives")


def _checked_points(problem: ParametricProblem, result: ParetoResult, scaled: Scaled) -> Floats:
    """The plans' coordinates, from their variables."""
    checked_solutions(problem, result, tolerances.FILE_ORACLE)
    objectives, points = LinearObjectives(scaled.model, 1), np.zeros_like(result.points)
    for solution in result.solutions:
        found = objectives.found(Sparse.of(scaled.model.vector(solution.x)))
        for at, (scale, claimed) in enumerate(zip(scaled.scales, solution.f)):
            value = scale.value(found.f[at])
            noise = 0 if scale.has_step else tolerances.SOLVER_ORACLE * found.size[at] * float(scale.unit)
            if abs(claimed - value) > noise + tolerances.FLOAT_ERROR * abs(value):
                name = problem.objective[at]
                raise CheckFailed(
                    f"solution {solution.id} claims {name} = {claimed}, but its x gives {short(value, 16)}"
                )
            points[solution.id, at] = found.f[at] if scale.has_step else scale.coordinate(claimed)
    for at, point in enumerate(points):
        for other in np.flatnonzero((points <= point).all(axis=1)).tolist():
            if other != at:
                raise CheckFailed(f"solution {at} is dominated by solution {other}, or repeats it")
    if result.supported != supported(points, scaled.noise, problem.parameters):
        raise CheckFailed("`supported` does not list the plans that some weights make the best")
    return points


def _boxes(scaled: Scaled, points: Floats, slack: Slack, exempt: Floats) -> list[Floats]:
    region = SearchRegion(len(scaled.scales))
    for point in points.tolist():
        region.cut(scaled.unmatched(point, slack))
    return [corner for corner in region.corners - scaled.noise if not (exempt >= corner).all(axis=1).any()]


def _first_solution(scaled: Scaled, corners: list[Floats], oracle: OracleSpec) -> Found | None:
    stop = Stop()
    with ThreadPoolExecutor(oracle.jobs) as threads:
        try:
            return next(filter(None, threads.map(partial(_counterexample, scaled, oracle, stop), corners)), None)
        finally:
            stop.request(CLOSED)


def _counterexample(scaled: Scaled, oracle: OracleSpec, stop: Stop, corner: Floats) -> Found | None:
    """A point that only the tolerances on its rows bring into the box refutes nothing, but one well inside does."""
    margin = np.zeros(len(corner))
    while (found := _solution_in(scaled.model, oracle, stop, corner - margin)) is not None:
        if ((doubt := _doubt(scaled, found)) <= margin).all():
            break
        margin = np.maximum(margin, 2 * doubt)
    return found


def _doubt(scaled: Scaled, found: Found) -> Floats:
    """By how much each of the point's coordinates may be too good, for the rows that it misses."""
    model, feasible, matrix = scaled.model, scaled.model.feasible, scaled.model.feasible.matrix
    is_own = found.x.indices < len(model.column_names)
    x = Sparse(found.x.indices[is_own], found.x.values[is_own]).dense(len(model.column_names))
    if not scaled.noise.any() or not len(feasible.violated_rows(x, absolute=0)):
        return np.zeros(len(scaled.noise))
    activity = matrix.times(x)
    missed = np.maximum(feasible.row_lower - activity, activity - feasible.row_upper)
    move = (missed[matrix.row] / np.abs(matrix.value)).max(initial=0)  # of one variable, that would mend a row
    gains = tolerances.BLAMED_TERM / 2 * move * np.abs(model.costs[:-1]).max(axis=1) + scaled.noise
    return np.minimum(gains, tolerances.SOLVER_PRUNING / 2 * np.array(found.size[:-1])) * (scaled.noise > 0)


def _solution_in(model: LinearModel, oracle: OracleSpec, stop: Stop, corner: Floats) -> Found | None:
    """HiGHS gets the whole model, and the box as rows alone. Its search is lean, since no solution is expected."""
    if stop() or is_out_of_reach(model, corner.tolist()):
        return None
    part, monitor = within(model, corner.tolist()), Monitor(stop)
    weights = tuple(np.eye(len(model.costs))[np.isfinite(corner).argmax()].tolist())
    try:
        answer = _plain_answer(part, weights, monitor) if oracle.name == "highs" else None
        assert oracle.create_for is not None
        bound, found, *_ = answer or ask_in_box(oracle.create_for, part, Query(weights), monitor)
    except InfeasibleError:
        return None
    if found is None and bound < math.inf and not stop():
        raise SolverError("the solver neither found a solution in a box nor proved it empty")
    return found


def _plain_answer(part: LinearModel, weights: tuple[float, ...], monitor: Monitor) -> Answer | None:
    """None if HiGHS fails, as it may where the box ends just short of a solution."""
    highs_api.claim_thread(1)
    plain = PresolvedModel(part, 1, speedups.NONE)
    costs = plain.objectives.costs(weights, plain.objectives.scale(weights))
    search = RepairingSearch(partial(mip.search, options={}, monitor=monitor), solve_lp)
    try:
        bound, x, _ = search.solve(SearchTask(plain.feasible, costs, objective_stop=math.inf, lean=True))
        return Answer(bound, None if x is None else plain.from_solver(Sparse.of(x), solve_lp))
    except SolverError:
        return None
