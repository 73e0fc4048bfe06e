"""Fronts against brute force. PARAMIP_EXAMPLES multiplies the seeds."""

import itertools
import json
import os
from dataclasses import replace

import numpy as np
import pytest

import paramip
from paramip.execution.calls import Calls
from paramip.kinds.pareto import oracle
from paramip.oracles import speedups
from tests.support.models import expression
from tests.support.random_fronts import COSTS, Program, fewest_plans, matches, non_dominated, random_program

QUICK = max(1, int(os.environ.get("PARAMIP_EXAMPLES", "0")) // 100)


@pytest.fixture(params=[*range(QUICK), *(pytest.param(QUICK + more, marks=pytest.mark.slow) for more in range(2))])
def seed(request):
    return request.param


def in_turn(choices, costs, shift):
    """Goes round the choices from one kind of costs to the next, so that a single seed already meets them all."""
    return choices[(list(COSTS).index(costs) + shift) % len(choices)]


@pytest.fixture(params=["listing", "short lists", "searching"])
def effort(request, monkeypatch):
    """Listing alone would settle every box of a model this small."""
    if request.param == "short lists":
        monkeypatch.setattr(oracle, "_LISTS", (40, 4000))
        monkeypatch.setattr("paramip.kinds.pareto.listing._FEW", 0)
        monkeypatch.setattr("paramip.kinds.pareto.listing._WORK_PER_NUMBER", 1e9)
    if request.param == "searching":
        monkeypatch.setattr(speedups, "ACTIVE", replace(speedups.ACTIVE, enumeration=False))


def points_of(result):
    return [tuple(solution.f[:-1]) for solution in result.solutions]


def is_whole_front(result, program):
    return sorted(points_of(result)) == sorted(tuple(map(float, point)) for point in program.front)


def covers(result, program, eps=0, abs_eps=0):
    plans = points_of(result)
    assert len(non_dominated(plans, program.senses)) == len(plans)
    return all(any(matches(plan, point, program.senses, eps, abs_eps) for plan in plans) for point in program.front)


@pytest.mark.parametrize("costs", COSTS)
@pytest.mark.parametrize("objectives", [2, 3, 4])
def test_exact_front_is_that_of_brute_force(seed, objectives, costs, effort, write):
    program = random_program(seed, objectives, costs, variables=11 - 2 * (objectives - 1))
    jobs = in_turn([1, 2], costs, seed + objectives)
    result = paramip.solve(paramip.load(write("m.json", program.text)), pareto=True, jobs=jobs)
    assert result.status == "optimal" and is_whole_front(result, program)


@pytest.mark.parametrize("costs", COSTS)
@pytest.mark.parametrize("objectives", [2, 3, 4])
def test_every_point_is_matched_within_the_slack(seed, objectives, costs, effort, write):
    program = random_program(seed, objectives, costs, variables=10 - objectives)
    gap = float(f"{float(np.ptp(program.front, axis=0).max()) / 5:.1g}") or 1
    slacks = [{"abs_eps": gap}, {"eps": 0.1}, {"eps": 0.05, "abs_eps": gap / 2}]
    slack = slacks[0 if costs == "negative" else (seed + objectives + len(costs)) % 3]
    jobs = in_turn([2, 1], costs, seed + objectives)
    result = paramip.solve(paramip.load(write("m.json", program.text)), pareto=True, jobs=jobs, **slack)
    assert result.status == "approximate" and covers(result, program, **slack)
    if objectives == 2:
        assert len(result.solutions) <= 2 * fewest_plans(program.front, program.senses, **slack)


@pytest.mark.parametrize("costs", COSTS)
def test_verify_passes_a_front_and_misses_no_point(seed, costs, write):
    program = random_program(seed, in_turn([2, 3, 4], costs, seed), costs, variables=6)
    problem = paramip.load(write("m.json", program.text))
    result = paramip.solve(problem, pareto=True)
    assert paramip.verify(problem, result).factor == 1
    if len(program.front) > 2:
        stopped = paramip.solve(problem, pareto=True, max_solutions=len(program.front) - 1)
        paramip.verify(problem, stopped)
        forged = write("r.json", json.dumps(stopped.to_dict() | {"status": "optimal", "open": []}))
        with pytest.raises(paramip.CheckFailed, match="which no plan matches exactly"):
            paramip.verify(problem, forged)


@pytest.mark.parametrize("eps", [0, 0.03])
@pytest.mark.parametrize(("objectives", "costs"), [(2, "small"), (2, "large"), (3, "cents"), (4, "ties")])
def test_stop_after_any_call_is_true_and_resumes(seed, objectives, costs, eps, effort, write, monkeypatch):
    take = Calls.take

    def take_and_stop(calls):
        taken = take(calls)
        if calls.statistics.calls >= allowed:
            calls.stop.request("time_limit")
        return taken

    monkeypatch.setattr(Calls, "take", take_and_stop)
    program = random_program(seed, objectives, costs, variables=10 - objectives)
    problem, earlier = paramip.load(write("m.json", program.text)), None
    jobs = in_turn([1, 2], costs, seed + bool(eps))
    for allowed in itertools.count(objectives + 1, 2):  # noqa: B007
        result = paramip.solve(problem, pareto=True, eps=eps, resume=earlier, jobs=jobs)
        result.save(earlier := "r.json")
        document, plans = result.to_dict(), points_of(result)
        for point in program.front:
            is_open = any(in_box(point, box, program.senses) for box in document["open"])
            assert is_open or any(matches(plan, point, program.senses, eps) for plan in plans)
        if (factor := result.certified_factor) is not None:
            assert covers(result, program, eps=round(abs(factor - 1), 14))
        if (gap := document["guarantee"]["certified_abs_eps"]) is not None:
            assert covers(result, program, abs_eps=gap)
        if result.status != "stopped":
            break
    assert covers(result, program, eps) and (eps or is_whole_front(result, program))


def in_box(point, box, senses):
    limits = [value if limit is None else limit for value, limit in zip(point, box)]
    return matches(point, limits, senses)


@pytest.mark.parametrize("slack", [{"eps": 0.08}, {"abs_eps": 2.5}])
@pytest.mark.parametrize("objectives", [2, 3])
@pytest.mark.parametrize("seed", range(3 * QUICK))
def test_mixed_model_is_matched_within_the_slack(seed, objectives, slack, write):
    """Four binaries and a continuous x4, which the first binary switches on. Some objectives reach 0."""
    draw = np.random.default_rng([seed, objectives])
    senses = ["min", "max", draw.choice(["min", "max"]).item()][:objectives]
    costs, weights = draw.uniform(0, 9, (objectives, 5)) * (draw.random((objectives, 5)) < 0.8), draw.integers(1, 5, 5)
    constants = [10 if row[4] and "eps" in slack else 0 for row in costs]
    model = {
        "variables": {f"x{at}": "Binary" for at in range(4)} | {"x4": "NonNegativeReals"},
        "constraints": [f"{expression(weights)} <= 9", "x4 <= 3*x0"],
    }
    terms = [expression(row, constant) for row, constant in zip(costs.tolist(), constants)]
    text = json.dumps({"sense": senses, "parameters": "weights", "model": model, "objective": terms})
    problem = paramip.load(write("m.json", text))
    result = paramip.solve(problem, pareto=True, **slack)
    xs = np.array(list(itertools.product(*[(0, 1)] * 4, np.linspace(0, 3, 61))))
    xs = xs[(xs @ weights <= 9) & (xs[:, 4] <= 3 * xs[:, 0])]
    front = non_dominated((xs @ costs.T + constants).tolist(), senses)
    assert covers(result, Program(text, senses, front), slack.get("eps", 0), slack.get("abs_eps", 0) + 1e-12)
    paramip.verify(problem, result)
