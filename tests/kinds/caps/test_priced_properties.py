"""Random LPs with prices and caps together, against one direct solve for each point."""

import os

import numpy as np
import pytest

import paramip
from tests.support.random_caps import RandomPricedLp

SEEDS = [*range(int(os.environ.get("PARAMIP_EXAMPLES") or 22)), 116, 142]  # in these two, many plans lie on one edge


def check_at(lp, result, point):
    optimum, claims, sign = lp.optimum(point), result._data.guarantee, 1 if lp.sense == "min" else -1
    try:
        choice = result.best_at(point)
    except paramip.InfeasibleError:
        assert optimum is None
        return
    except paramip.InputError as error:
        assert result.status == "stopped" and "not known yet" in str(error)
        return
    assert lp.value_of(choice.x, point) == pytest.approx(choice.value, abs=1e-6)
    assert np.dot(choice.f, [*point, 1]) == pytest.approx(choice.value, abs=1e-6)
    assert choice.bound is None or sign * choice.bound <= sign * optimum + 1e-6
    if result.status != "stopped":
        assert sign * choice.value <= claims["factor"] * sign * choice.bound + claims["abs_eps"] + 1e-9
    if claims["certified_factor"] is not None:
        assert sign * choice.value <= claims["certified_factor"] * sign * optimum + 1e-6
    if claims["certified_abs_eps"] is not None:
        assert sign * choice.value <= sign * optimum + claims["certified_abs_eps"] + 1e-6
    for at, name in enumerate(lp.names):
        if at not in lp.slopes and not lp.tie and result._data.free == result._data.caps:
            check_shadow_price(lp, result, choice, point, at, name)


def check_shadow_price(lp, result, choice, point, at, name):
    """The optimum is convex in a cap, so a true shadow price lies between the chords to the left and to the right."""
    sign, optimum = 1 if lp.sense == "min" else -1, lp.optimum(point)
    limits = [choice.prices[name]] * 2 if result.status == "optimal" else choice.price_ranges[name]
    for side, limit in zip((1, -1), limits[::sign]):
        other = point + side * 0.3 * lp.unit[at] * np.eye(lp.p)[at]
        if limit is not None and 0 <= other[at] - lp.shift[at] <= 4 * lp.unit[at] and lp.optimum(other) is not None:
            assert sign * (optimum + limit * (other - point)[at]) <= sign * lp.optimum(other) + 1e-5


def check(lp, problem, result):
    data, points = result._data, [lp.random_point() for _ in range(8)]
    corners = [np.array(point) for point in data.breakpoints()]
    for _ in range(8 if corners else 0):  # often on an edge, and on flat θ too
        a, b = lp.draw.choice(corners), lp.draw.choice(corners)
        points.append(a + lp.draw.choice([0, 0.5, lp.draw.random()]) * (b - a))
    for point in points:
        check_at(lp, result, point)
    paramip.verify(problem, result)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.slow_but_one_in(5)
def test_agrees_with_direct_solves(seed):
    lp = RandomPricedLp(seed)
    problem = lp.load()
    try:
        exact = paramip.solve(problem, jobs=1)
    except paramip.InfeasibleError:
        assert all(lp.optimum(lp.random_point()) is None for _ in range(10))
        return
    exact.save("exact.json")
    assert exact.status == "optimal" and exact.to_dict()["format_version"] == 3
    check(lp, problem, paramip.Result.load("exact.json"))
    stopped = paramip.solve(problem, jobs=1, max_solutions=lp.p + 2)
    check(lp, problem, stopped)
    options = lp.draw.choice([{"eps": 0.1}, {"eps": 0.02}, {"abs_eps": 1.5}, {"eps": 0.05, "abs_eps": 0.5}])
    if lp.draw.random() < 0.3:
        options["resume"] = stopped
    try:
        loose = paramip.solve(problem, jobs=1, **options)
    except paramip.NegativeOptimumError as error:
        assert "eps" in options and ("outside the parameter set" in str(error) or lp.optimum(error.parameter) < 0)
        return
    assert loose.status == "approximate"
    check(lp, problem, loose)
