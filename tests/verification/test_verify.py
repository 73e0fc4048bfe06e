"""`verify` against results that were tampered with."""

import json
from fractions import Fraction
from pathlib import Path
from random import Random
from unittest import mock

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from paramip.kinds.prices import check
from tests.support import truth
from tests.support.models import FREIGHT, FREIGHT_IMAGES
from tests.support.paths import CASES
from tests.support.truth import covering


def setting(*path_and_value):
    def change(document):
        *path, key, value = path_and_value
        for step in path:
            document = document[step]
        document[key] = value

    return change


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        (setting("solutions", 0, "x", {"truck": 2, "rail": -1}), "outside its bounds"),
        (setting("solutions", 0, "x", {"truck": 0.5, "rail": 0.5}), "not an integer"),
        (
            setting("solutions", 1, "x", {"truck": 1, "rail": 1}),
            "solution 1 is not feasible: constraint constraints[0]",
        ),
        (setting("solutions", 0, "x", {"plane": 1}), "no variable 'plane'"),
        (setting("solutions", 1, "f", [2, 6.999999]), "solution 1 claims"),
        (setting("solutions", 1, "id", 7), "id 7"),
        (setting("solutions", 1, "region", "vertices", [0]), "disagree"),
        (setting("sense", "max"), "sense"),
        (setting("parameters", "d", [0, -4]), "parameter set"),
        (setting("guarantee", "factor", 1.5), "eps and alpha"),
        (setting("guarantee", "certified_factor", 0.9), "certified_factor"),
        (setting("lower_image", "vertices", 1, "value", 10), "says 10"),
        (setting("lower_image", "vertices", 1, "bound", 12), "has the bound 12"),
        (setting("lower_image", "vertices", 1, "lambda", [3]), "no corner"),
        (setting("lower_image", "vertices", 1, "solutions", [2]), "does not list"),
        (lambda document: document["lower_image"]["vertices"].pop(), "leaves out the corner at fuel=10"),
        (
            lambda document: document["solutions"].pop(),
            "fails at fuel=10: the best stored solution, 1, has the value 27",
        ),
        (lambda document: document["solutions"].clear(), "holds no solution"),
        (
            setting("domain", {"Q": [[1], [-1]], "d": [0, -1], "directions": [{"f": [-1, 1], "x": {"truck": 1}}]}),
            "direction 0",
        ),
        (setting("domain", {"Q": [[1], [-1]], "d": [0, -1], "directions": []}), "`domain`"),
    ],
)
def test_tampering_fails(change, expected, solved, run, write):
    document = solved(write("m.yaml", FREIGHT))
    assert "optimal (factor 1)" in run("verify", "m.yaml", "out.json").stdout
    change(document)
    assert expected in run("verify", "m.yaml", write("bad.json", json.dumps(document)), exit=1).stderr


def test_consistent_result_that_lacks_a_solution_fails(solved, run, choice_model):
    parameters = {"names": ["fuel"], "bounds": {"fuel": [0, 10]}}
    solved(choice_model("m.json", [[1, 12], [9, 99], [5, 1]], parameters))
    message = run("verify", choice_model("m.json", FREIGHT_IMAGES, parameters), "out.json", exit=1).stderr
    assert "fuel=2.75" in message
    assert "14.75, but the optimum is 12.5" in message


def test_a_loss_of_one_in_a_million_fails(solved, run, write):
    document = solved(CASES / "close-call/model.yaml")
    document["solutions"] = [s for s in document["solutions"] if s["f"] != [500000, 499999]]
    document["solutions"][1]["id"] = 1
    assert (
        "lambda1=1:"
        in run("verify", CASES / "close-call/model.yaml", write("bad.json", json.dumps(document)), exit=1).stderr
    )


def test_prints_the_factor_that_it_proved(solved, run, write):
    # Rail alone costs 7 where truck costs 1.
    write("m.yaml", FREIGHT)
    document = solved("m.yaml", "--eps", 9)
    assert [solution["f"] for solution in document["solutions"]] in ([[2, 7]], [[5, 1]])
    expected = "factor 7)" if document["solutions"][0]["f"] == [2, 7] else "factor 2.31819)"
    assert expected in run("verify", "m.yaml", "out.json").stdout
    document["status"] = "optimal"
    assert "`optimal`" in run("verify", "m.yaml", write("bad.json", json.dumps(document)), exit=1).stderr


def test_checks_the_pyomo_model_itself(solved, run, write):
    run("init")
    document = solved("model.yaml")
    document["solutions"][0]["x"].pop("use[north,truck]")
    assert "one_mode[north]" in run("verify", "model.yaml", write("bad.json", json.dumps(document)), exit=1).stderr


@pytest.mark.parametrize(
    ("variables", "constraints", "objective"),
    [
        (
            "a: {domain: Integers, bounds: [0, 3]}, b: {domain: Integers, bounds: [1, 3]}, "
            "c: {domain: Integers, bounds: [0, 3]}, d: Binary",
            "-7*b + 3*c + 0.3*d <= -14.2, a + c - 0.4*d <= 2.6, 4*a - 4*b - 0.6*c <= -2, -2*c + 6*d <= 5.5",
            "28*b - 0.2*c + 8*d, -1.5*a + 2100000000*b - 0.1*c + 2.2*d",
        ),
        (
            "a: {domain: Integers, bounds: [1, 2]}, b: {domain: Integers, bounds: [1, 3]}, c: {bounds: [0, 10]}",
            "2e10*a + 2*b + 9999999999*c <= 80000000001",
            "-2.5*a - 18*b - 7*c, 17*a - 0.3*b - 16*c",
        ),
    ],
)
def test_model_on_which_highs_stumbles_gets_a_second_try(variables, constraints, objective, solved, run, write):
    model = f"model: {{variables: {{{variables}}}, constraints: [{constraints}]}}\nobjective: [{objective}]"
    solved(write("m.yaml", "sense: min\nparameters: {bounds: {price: [0, 3]}}\n" + model))
    assert "Verified" in run("verify", "m.yaml", "out.json").stdout


@settings(max_examples=40)
@given(truth.programs(), st.integers(0, 99))
def test_region_by_region_finds_the_corners_of_one_enumeration(program, seed):
    random, walls = Random(seed), truth.walls(program.Q, program.d, len(program.costs) - 1)
    everything = [tuple(map(Fraction, f)) for f in dict.fromkeys(map(tuple, program.images()))][:25]
    guesses = [random.sample(range(len(everything)), min(2, len(everything))) for _ in everything]

    def tight_sets(sparse):
        with mock.patch.object(check, "_SPARSE", sparse):
            rays, lines = check.enumerate_generators(walls, everything, guesses)
        best = [min(truth.dot(w, f) for f in everything) for w in rays]
        return len(lines), sorted(
            ([truth.dot(w, row) == 0 for row in walls], [truth.dot(w, f) == z for f in everything])
            for w, z in zip(rays, best)
        )

    assert tight_sets(0) == tight_sets(1000)


def test_many_solutions_with_one_dropped(solved, run, choice_model):
    parabola = [[k * k, (150 - k) ** 2] for k in range(150)]
    model = choice_model("m.json", parabola, {"Q": [[1]], "d": [0]})
    solved(model)
    assert "150 solutions and 151 corners" in run("verify", model, "out.json").stdout
    solved(choice_model("other.json", [*parabola[:75], [9e4, 9e4], *parabola[76:]], {"Q": [[1]], "d": [0]}))
    assert "fails at lambda1=1:" in run("verify", model, "out.json", exit=1).stderr


@pytest.mark.parametrize("limit", ["_LARGE", "_PATIENCE"])
def test_large_or_hard_mip_is_solved_only_as_far_as_the_claims_need(limit, monkeypatch, solved, run):
    monkeypatch.setattr(f"paramip.verification.plain_highs.{limit}", 0)
    program = covering(3)
    model, result = program.write(), solved(program.write(), "--eps", 0.4)
    run("verify", model, "out.json")
    chosen = [solution["f"] for solution in result["solutions"]]
    assert not truth.holds(program.Q, program.d, chosen, program.images(), 1, factor=1.0001)
    result["guarantee"]["certified_factor"] = 1.0001
    Path("out.json").write_text(json.dumps(result))
    assert "certified_factor" in run("verify", model, "out.json", exit=1).stderr
