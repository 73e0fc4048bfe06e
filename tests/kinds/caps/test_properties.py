"""Random LPs with parameters in their constraints, against one direct solve for each θ."""

import itertools
import json
import os
import random

import highspy
import numpy as np
import pytest

import paramip
from paramip.kinds.caps.check import check as check_caps
from paramip.kinds.caps.lookup import CapLookup
from paramip.problem.options import Options
from paramip.solving import Run
from tests.support.models import expression
from tests.support.random_caps import RandomLp

SEEDS = int(os.environ.get("PARAMIP_EXAMPLES") or 40)


def solve(problem, **options):
    return Run(problem._problem, Options(jobs=1, **options)).solve()


def check_at(lp, graph, lookup, point):
    optimum, refusal = lp.optimum(point), lookup.refusal(point)
    if refusal is not None:
        assert optimum is None or (graph.status == "stopped" and "not known yet" in str(refusal))
        assert isinstance(refusal, paramip.InfeasibleError) or graph.status == "stopped"
        return
    blend, sign, claims = lookup.blend(point), 1 if lp.sense == "min" else -1, graph.guarantee
    assert lp.value_of(lookup.x(blend.shares), point) == pytest.approx(blend.value, abs=1e-7)
    assert blend.bound is None or sign * blend.bound <= sign * optimum + 1e-6
    if graph.status != "stopped":
        assert sign * blend.value <= claims["factor"] * sign * blend.bound + claims["abs_eps"] + 1e-9
    if claims["certified_factor"] is not None:
        assert sign * blend.value <= claims["certified_factor"] * sign * optimum + 1e-6
    if claims["certified_abs_eps"] is not None:
        assert sign * blend.value <= sign * optimum + claims["certified_abs_eps"] + 1e-6
    if graph.status == "optimal":  # the prices are those of a plane that touches the optimum here, and never crosses
        prices = np.array([price or 0 for price in lookup.prices(blend).values()])
        other = lookup.points[lp.draw.randrange(len(lookup.points))]
        assert sign * (blend.value + prices @ (other - point)) <= sign * lp.optimum(other) + 1e-5


def check(lp, problem, graph):
    lookup = CapLookup(graph)
    corners = list(lookup.points)
    pairs = [(lp.draw.choice(corners), lp.draw.choice(corners), lp.draw.random()) for _ in range(6)]
    between = [a + share * (b - a) for a, b, share in pairs]  # often on an edge, and on flat θ too
    for point in (*lp.draw.sample(corners, min(6, len(corners))), *between):
        assert lookup.refusal(point) is None
        check_at(lp, graph, lookup, point)
    for _ in range(6):
        check_at(lp, graph, lookup, lp.random_point())
    check_caps(problem._problem, graph, Options())


@pytest.mark.parametrize("seed", range(SEEDS))
@pytest.mark.slow_but_one_in(3)
def test_agrees_with_direct_solves(seed):
    lp = RandomLp(seed)
    problem = lp.load()
    try:
        exact = solve(problem)
    except paramip.InfeasibleError:
        assert all(lp.optimum(lp.random_point()) is None for _ in range(10))
        return
    assert exact.status == "optimal"
    check(lp, problem, exact)
    stopped = solve(problem, max_solutions=lp.p + 2)
    check(lp, problem, stopped)
    options = lp.draw.choice([{"eps": 0.1}, {"eps": 0.02}, {"abs_eps": 1.5}, {"eps": 0.05, "abs_eps": 0.5}])
    if lp.draw.random() < 0.3:
        options["resume"] = paramip.Result(stopped)
    least = min(corner.value for corner in exact.solutions)
    try:
        loose = solve(problem, **options)
    except paramip.NegativeOptimumError as error:
        assert "eps" in options and lp.optimum(error.parameter) < 0
        return
    assert least > -1e-9 or "abs_eps" in options
    assert loose.status == "approximate"
    check(lp, problem, loose)


@pytest.mark.parametrize(("most", "options"), [(100, {}), (1e7, {}), (1e7, {"eps": 0.02})])
def test_budgets_that_start_at_0(most, options, write):
    """Whole faces meet where everything is 0, so there the solver's noise is all that a plan has."""
    draw, names = random.Random(1), [f"b{at}" for at in range(4)]
    uses, gains = (np.array([[round(draw.uniform(0.1, 3), 3) for _ in range(30)] for _ in range(n)]) for n in (4, 1))
    rows = [" + ".join(f"{entry}*x{j}" for j, entry in enumerate(row)) for row in (*uses, *gains)]
    model = {"variables": {f"x{j}": "NonNegativeReals" for j in range(30)}}
    model["constraints"] = [f"{row} <= {name}" for row, name in zip(rows, names)]
    parameters = {"bounds": {name: [0, most] for name in names}}
    document = {"sense": "max", "parameters": parameters, "model": model, "objective": rows[-1]}
    result = paramip.solve(paramip.load(write("m.json", json.dumps(document))), jobs=1, **options)
    for point in itertools.product((0, 0.3 * most, most), repeat=4):
        highs = highspy.Highs()
        highs.silent()
        x = highs.addVariables(30)
        highs.addConstrs(highs.qsum(x * row) <= side for row, side in zip(uses, point))
        highs.maximize(highs.qsum(x * gains[0]))
        optimum, choice = highs.getObjectiveValue(), result.best_at(point)
        assert (1 - options.get("eps", 0)) * optimum - 1e-9 * most <= choice.value <= optimum + 1e-9 * most
        assert choice.bound >= optimum - 1e-9 * most


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.slow_but_one_in(4)
def test_budget_of_billions_that_comes_down_to_0_verifies(seed, write):
    draw, count = random.Random(seed), 11

    def row(low, high):
        return " + ".join(f"{round(draw.uniform(low, high), 2)}*x{j}" for j in range(count))

    model = {"variables": {f"x{j}": {"bounds": [0, round(draw.uniform(2e5, 1e6), 2)]} for j in range(count)}}
    model["constraints"] = [f"{row(0, 1)} <= cap", f"{row(400, 2000)} <= budget", f"{row(1, 1)} <= 1e6*demand"]
    bounds = {"cap": [0, 1e6], "budget": [0, 2e9], "demand": [0.5, 1.5]}
    document = {"sense": "max", "parameters": {"bounds": bounds}, "model": model, "objective": row(10, 100)}
    problem = paramip.load(write("m.json", json.dumps(document)))
    result = paramip.solve(problem, jobs=1)
    assert paramip.verify(problem, result).factor == pytest.approx(1)
    assert result.best_at([1e6, 0, 1]).value == pytest.approx(0, abs=1e-5)


@pytest.mark.parametrize("seed", [5, 7, 8, 9, 10, 12, 17, 19, 20, 21, 23, 38])
@pytest.mark.slow_but_one_in(4)
def test_several_budgets_from_0_to_billions(seed, write):
    """A plan for a budget of 0, or of a few thousand, must meet it although its neighbours spend billions."""
    draw = random.Random(seed)
    count, width = draw.choice([2, 3, 3, 4]), draw.choice([8, 12, 20])
    most, unit = draw.choice([2e9, 5e9, 3e10, 1e12]), draw.choice([1, 1, 1e3, 1e6])

    def row(scale):
        return [round(draw.uniform(0.1 * scale, 3 * scale), 3) * (draw.random() < 0.85 or not j) for j in range(width)]

    upper = draw.choice([None, most / unit / 3]) or most / unit * 5
    uses = np.array([row(unit) for _ in range(count)])
    ends = np.array([most * draw.choice([1, 1, 0.3]) for _ in range(count)])
    model = {"variables": {f"x{j}": {"bounds": [0, upper]} for j in range(width)}}
    model["constraints"] = [f"{expression(own)} <= b{at}" for at, own in enumerate(uses.tolist())]
    parameters = {"bounds": {f"b{at}": [0, end] for at, end in enumerate(ends.tolist())}}
    document = {"sense": "max", "parameters": parameters, "model": model, "objective": expression(row(1))}
    problem = paramip.load(write("m.json", json.dumps(document)))
    result = paramip.solve(problem, jobs=1, eps=0.02 * (seed % 2))
    paramip.verify(problem, result)
    for _ in range(15):
        point = ends * [draw.choice([0, 0, 1, draw.random(), 1e-6 * draw.random()]) for _ in range(count)]
        choice = result.best_at(point)
        x = np.array([choice.x.get(f"x{j}", 0) for j in range(width)])
        assert choice.value >= 0 and (uses @ x <= point * (1 + 1e-11) + 1e-6).all()
