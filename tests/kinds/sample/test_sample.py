"""Sampling, held against functions whose values, changes and Sobol indices are known."""

import json
import math
from pathlib import Path

import numpy as np
import pyomo.environ as pyo
import pytest

import paramip
from paramip.geometry.box import Box
from paramip.kinds.sample.estimates import influence
from paramip.problem.parameters import ParameterSet

SHARE = """\
sense: min
parameters: {bounds: {share: [0, 1]}}
model:
  variables: {diesel: {bounds: [0, 200]}, solar: {bounds: [0, 35]}, wind: {bounds: [0, 60]}, park: Binary}
  constraints:
    - diesel + solar + wind == 100
    - solar + wind >= share*diesel + share*solar + share*wind
    - wind <= 60*park
objective: 50*diesel + 65*solar + 90*wind + 300*park
"""


def share_cost(share):
    return 5000 + 1500 * min(share, 0.35) + (share > 0.35) * (300 + 4000 * (share - 0.35))


def floor_model(floor):
    """A builder whose optimum is that function of its keywords."""

    def build(a=0.5, b=0.5, c=0.5):
        m = pyo.ConcreteModel()
        m.x = pyo.Var(bounds=(floor(a, b, c), None))
        m.cost = pyo.Objective(expr=m.x)
        return m

    return build


def test_points_are_exact_changes_are_bracketed_and_nothing_else_is_claimed(write, solved, run):
    document = solved(write("m.yaml", SHARE), "--sample", 30)
    assert (document["kind"], document["status"], document["format_version"]) == ("sample", "sampled", 4)
    assert len(document["points"]) == 30 and document["guarantee"]["certified_factor"] is None
    for point in document["points"]:
        (share,) = point["at"]
        assert point["status"] == ("solved" if share <= 0.95 else "infeasible")
        assert share > 0.95 or point["value"] == point["bound"] == pytest.approx(share_cost(share))
    changes = {change["of"]: (*change["from"], *change["to"]) for change in document["changes"]}
    for subject, place in (("design", 0.35), ("feasibility", 0.95)):
        assert place - 0.005 < changes[subject][0] <= place < changes[subject][1] < place + 0.005
    there, between = (json.loads(run("query", "out.json", "--at", at, "--json").stdout) for at in (0.5, 0.613))
    assert there["x"] == pytest.approx({"diesel": 50, "solar": 35, "wind": 15, "park": 1}) and there["bound"]
    assert (between["value"], between["bound"], between["x"]) == (pytest.approx(share_cost(0.613)), None, {})
    assert "estimated" in run("query", "out.json", "--at", 0.613).stdout
    run("query", "out.json", "--at", 1, exit=3)
    run("query", "out.json", "--at", 0.9999, exit=2)
    with pytest.raises(paramip.InputError, match="estimate"):
        paramip.Result.load("out.json").best_at(0.613).load_into(pyo.ConcreteModel())
    run("plot", "out.json", "-o", "out.html")
    for text in (run("show", "out.json").stdout, Path("out.html").read_text("utf-8")):
        assert "Nothing is proven between them" in text and "proven within" not in text


@pytest.mark.parametrize(
    "damage",
    [
        lambda d: d["points"][0].update(bound=5100),
        lambda d: d["points"][0].update(value=4000),
        lambda d: d["points"][1].update(at=[0.01]),
        lambda d: d["points"][-1].update(at=[0.9]),
        lambda d: d["solutions"][0]["x"].update(diesel=99),
        lambda d: d["guarantee"].update(certified_factor=1),
        lambda d: d.update(status="optimal"),
    ],
)
def test_verify_solves_each_point_again(damage, write, solved, run):
    document = solved(write("m.yaml", SHARE), "--sample", 4)
    assert "Nothing is claimed between" in run("verify", "m.yaml", "out.json").stdout
    damage(document)
    run("verify", "m.yaml", write("bad.json", json.dumps(document)), exit=1)


def test_it_never_happens_unasked_and_a_resumed_run_keeps_its_points(write, solved, run):
    assert "--sample" in run("solve", write("m.yaml", SHARE), exit=2).output
    first = solved("m.yaml", "--sample", 5)
    second = solved("m.yaml", "--sample", 9, "--resume", "out.json")
    assert second["stats"]["oracle_calls"] == 4
    assert {str(point["at"]) for point in first["points"]} < {str(point["at"]) for point in second["points"]}


@pytest.mark.slow
def test_a_baseline_notices_another_value(write, run):
    write("m.yaml", SHARE + "solver: {sample: 6}")
    run("batch", "m.yaml", "--update", "--out", "out", "-j", 1)
    run("batch", "m.yaml", "--check", "--out", "out", "-j", 1)
    write("m.yaml", SHARE.replace("90*wind", "91*wind") + "solver: {sample: 6}")
    run("batch", "m.yaml", "--check", "--out", "out", "-j", 1, exit=1)


def test_a_failed_point_is_recorded_and_whole_numbers_run_out():
    build = floor_model(lambda a, b, c: 1 / (a - 4) ** 2 if a != 4 else 1 / 0)
    result = paramip.solve(paramip.Problem.from_builder(build, bounds={"a": (1, 12)}, integers=["a"]), sample=50)
    points = result.to_dict()["points"]
    assert [point["at"] for point in points] == [[a] for a in range(1, 13)] and result.status == "sampled"
    assert [point["at"] for point in points if "ZeroDivisionError" in point.get("message", "")] == [[4]]


def test_its_points_beat_an_even_grid_and_an_eps_ends_it_early():
    def floor(a, b=0, c=0):
        return 2 + 1 / (a + 0.05) + 30 * max(0, a - 0.77)

    problem = paramip.Problem.from_builder(floor_model(floor), bounds={"a": (0, 1)})
    fine, even = np.linspace(0, 1, 400), np.linspace(0, 1, 21)
    truth = np.array(list(map(floor, fine)))

    def errors(result):
        return np.abs([result.best_at(a).value for a in fine] - truth)

    assert (
        errors(paramip.solve(problem, sample=21)).max()
        < np.abs(np.interp(fine, even, list(map(floor, even))) - truth).max() / 5
    )
    early = paramip.solve(problem, sample=200, eps=0.01)
    assert len(early.solutions) < 80 and (errors(early) < 0.01 * truth).all()


def test_two_parameters_stay_in_their_polygon_and_give_a_map():
    problem = paramip.Problem.from_builder(
        floor_model(lambda a, b, c: 1 + a * b), bounds={"a": (0, 1), "b": (0, 1)}, constraints=["a + b <= 1.5"]
    )
    result = paramip.solve(problem, sample=40)
    assert all(sum(point["at"]) <= 1.5 for point in result.to_dict()["points"])
    assert result.best_at([0.3, 0.7]).value == pytest.approx(1.21, abs=0.02)
    assert result.plot().get_ylabel() == "b"


def test_the_ranking_holds_the_indices_of_the_ishigami_function():
    build = floor_model(lambda a, b, c: math.sin(a) + 7 * math.sin(b) ** 2 + 0.1 * c**4 * math.sin(a))
    result = paramip.solve(
        paramip.Problem.from_builder(build, bounds=dict.fromkeys("abc", (-math.pi, math.pi))), sample=200
    )
    for (index, low, high), true in zip(result.to_dict()["ranking"]["cost"], (0.5576, 0.4424, 0.2437)):
        assert low <= true <= high < low + 0.35 and index == pytest.approx(true, abs=0.06)
    assert "What moves cost" in result.plot().get_title()


@pytest.mark.slow
def test_the_few_that_matter_are_found_among_sixty():
    units = np.random.default_rng(1).random((400, 60))
    values = 3 * units[:, 7] + 8 * (units[:, 31] - 0.5) ** 2 + 2 * units[:, 50] + 0.05 * units.sum(axis=1)
    variances = np.full(60, 0.05**2 / 12)
    variances[[7, 31, 50]] = 3.05**2 / 12, 64 / 180 + 0.05**2 / 12, 2.05**2 / 12
    axes = [tuple(sign * (at == axis) for at in range(60)) for axis in range(60) for sign in (1, -1)]
    cube = Box(ParameterSet(tuple(map(str, range(60))), tuple(axes), (0, -1) * 60))
    index, low, high = influence(units, values, cube).T
    assert (low <= variances / variances.sum()).all() and (variances / variances.sum() <= high).all()
    assert index == pytest.approx(variances / variances.sum(), abs=0.04)


@pytest.mark.slow
def test_the_script_solves_a_quadratic_model(write, solved, run):
    pytest.importorskip("cvxpy")
    code = """
        import cvxpy as cp
        TOTAL = 2
        x = cp.Variable(2, name="x")
        cp.Problem(cp.Minimize(cp.sum_squares(x)), [cp.sum(x) >= TOTAL, x <= 2.2]).solve(solver="CLARABEL")
    """
    points = solved(write("q.py", code), "--vary", "TOTAL=1:5", "--sample", 5, "--solver", "script")["points"]
    assert [point.get("value") for point in points] == [
        pytest.approx(point["at"][0] ** 2 / 2, rel=1e-6) if point["at"][0] < 4.4 else None for point in points
    ]
    run("verify", "q.py", "out.json")


@pytest.mark.parametrize(
    ("floor", "keys", "true"),
    [
        (lambda a, b, c: a + b / 100 + c, {"integers": ["c"]}, (0.25, 0, 0.75)),
        (lambda a, b, c: 2 + a - b + c, {"constraints": ["a - b <= 0.1", "b - a <= 0.1"]}, (0.04, 0.04, 0.96)),
    ],
)
def test_the_ranking_is_over_the_range_and_not_its_box(floor, keys, true):
    problem = paramip.Problem.from_builder(floor_model(floor), bounds=dict.fromkeys("abc", (0, 1)), **keys)
    indices = paramip.solve(problem, sample=40).to_dict()["ranking"]["cost"]
    assert [index for index, _, _ in indices] == pytest.approx(true, abs=0.08)
