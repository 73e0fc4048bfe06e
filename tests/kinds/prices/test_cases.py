"""Models with known answers."""

import json
import math
import shutil

import numpy as np
import pytest

import paramip
from tests.support import truth
from tests.support.paths import CASES, INSTANCES
from tests.support.results import images, without_stats


@pytest.mark.parametrize("case", sorted(CASES.iterdir()), ids=lambda case: case.name)
def test_case_gives_its_answer(case, run, solved):
    answer, model = json.loads((case / "answer.json").read_text()), case / "model.yaml"
    if answer["exit"]:
        assert f"error: {model}:" in run("solve", model, "--eps", answer["eps"], "-o", "-", exit=answer["exit"]).stderr
        return
    result = solved(model, "--eps", answer["eps"])
    image = result["lower_image"]
    assert images(result) == answer["f"]
    assert len(image["lines"]) == answer["lines"]
    if "vertices" in answer:
        assert sorted([*v["lambda"], v["value"]] for v in image["vertices"]) == answer["vertices"]
        assert sorted([*r["direction"], r["slope"]] for r in image["rays"]) == answer["rays"]
    run("verify", model, "out.json")


def published(path):
    return np.loadtxt(path.with_suffix(".points"), ndmin=2)


def assert_same_points(result, expected):
    found = np.array(images(result))[:, : expected.shape[1]]
    assert len(found) == len(expected)
    assert all(np.abs(found - point).max(axis=1).min() < 1e-6 for point in expected)


MIPS = [
    "knapsack/uniform-50",
    "knapsack/conflicting-100",
    "knapsack/uniform-250",
    "crew/nw41",
    "crew/nw08",
    "crew/nw19",
]


@pytest.mark.parametrize("name", MIPS)
@pytest.mark.slow_but_one_in(3)
def test_exact_mode_gives_the_published_points(name, reference):
    model = reference / f"{name}.yaml"
    assert_same_points(paramip.solve(paramip.load(model)), published(model))


@pytest.mark.parametrize("eps", [0.05, 0.005])
@pytest.mark.parametrize("name", MIPS)
@pytest.mark.slow_but_one_in(5)
def test_guarantee_holds_against_the_published_points(name, eps, reference):
    model = reference / f"{name}.yaml"
    result = paramip.solve(paramip.load(model), eps=eps).to_dict()
    assert result["status"] == "approximate"
    assert abs(result["guarantee"]["certified_factor"] - 1) <= eps + 1e-12
    truth.check_certificate(result, published(model).astype(int).tolist())


@pytest.mark.parametrize(
    "name",
    [
        "ex01",
        "ex05",
        "ex06",
        "ex08",
        "ex10",
        "ex11",
        "10-12-844-a",
        pytest.param("10-12-857-a", marks=pytest.mark.slow),
    ],
)
@pytest.mark.slow_but_one_in(4)
def test_vlp_gives_the_published_points(name, reference, solved):
    model = reference / f"vlp/{name}.vlp"
    assert_same_points(solved(model), published(model))


def test_vlp_that_is_infeasible_or_unbounded(reference, run, solved):
    run("solve", reference / "vlp/ex02.vlp", "-o", "-", exit=3)
    assert "all parameter values" in run("solve", reference / "vlp/ex04.vlp", "-o", "-", exit=4).stderr
    # min (x1, x2) with x1 + x2 ≥ 1 is bounded at equal weights only.
    (vertex,) = solved(reference / "vlp/ex03.vlp")["lower_image"]["vertices"]
    assert (vertex["lambda"], vertex["value"]) == ([0.5, 0.5], 0.5)
    run("verify", reference / "vlp/ex03.vlp", "out.json")


@pytest.mark.slow
def test_radiotherapy_plan_solves_to_an_additive_gap_and_verifies(reference, run, solved):
    result = solved(reference / "vlp/ex07.vlp", "--abs-eps", 0.05)
    assert result["status"] == "approximate"
    assert 0 < result["guarantee"]["certified_abs_eps"] <= 0.05
    assert "within 0.0" in run("verify", reference / "vlp/ex07.vlp", "out.json").stdout


SLOW_TO_VERIFY = ("facility-location", "unit-commitment")


@pytest.mark.parametrize(
    "model",
    [
        pytest.param(path, marks=pytest.mark.slow) if path.parent.name in SLOW_TO_VERIFY else path
        for path in sorted(INSTANCES.glob("*/*.yaml"))
    ],
    ids=lambda path: path.parent.name + path.stem,
)
@pytest.mark.slow_but_one_in(4)
def test_instance_verifies(model, run, solved):
    solved(model)
    assert "Verified" in run("verify", model, "out.json").stdout


def test_hard_families_need_every_solution():
    def count(name):
        return len(paramip.solve(paramip.load(INSTANCES / name / "model.yaml")).solutions)

    assert count("hard-all-needed") == math.comb(8, 4)
    assert count("hard-maximization") == 2 ** (5 - 1) + 2


def test_dijkstra_and_the_flow_model_agree(solved):
    assert images(solved(INSTANCES / "shortest-path/dijkstra.yaml")) == images(
        solved(INSTANCES / "shortest-path/model.yaml")
    )


def test_greedy_keeps_half_of_the_optimum(solved):
    greedy = solved(INSTANCES / "knapsack/greedy.yaml")
    assert greedy["guarantee"]["factor"] == 0.495
    truth.check_certificate(greedy, images(solved(INSTANCES / "knapsack/model.yaml")))


@pytest.mark.parametrize("jobs", [1, 2, 3])
@pytest.mark.slow_but_one_in(3)
def test_same_input_gives_the_same_file(jobs, solved):
    shutil.copytree(INSTANCES / "unit-commitment", "power")
    first, second = (solved("power/model.yaml", "--jobs", jobs, "--eps", 0.01) for _ in range(2))
    assert first["stats"]["jobs"] == jobs
    assert without_stats(first) == without_stats(second)
