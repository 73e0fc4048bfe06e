"""Known sizes. The property tests check the guarantee and the lower bound against brute force."""

import numpy as np
import pytest

import paramip
from paramip.base.stopping import Stopped
from paramip.kinds.prices.selection import Selection
from tests.support import truth
from tests.support.models import FREIGHT
from tests.support.paths import CASES
from tests.support.results import images


@pytest.mark.parametrize(("name", "fewest"), [("uniform-50", 8), ("conflicting-100", 8), ("uniform-250", 6)])
def test_within_one_of_the_smallest_subset_of_the_published_points(name, fewest, reference, solved):
    result = solved(reference / f"knapsack/{name}.yaml", "--eps", 0.01, "--smallest")
    assert result["smallest"]["lower_bound"] <= fewest
    assert len(result["solutions"]) <= fewest + 1
    truth.check_certificate(result, np.loadtxt(reference / f"knapsack/{name}.points", int).tolist())


def test_says_smallest_possible_only_when_the_bound_is_met(run, solved, knapsack_model):
    assert (
        "smallest possible"
        in run("solve", CASES / "all-needed/model.yaml", "--eps", 0.5, "--smallest", "-o", "a.json").stdout
    )
    assert paramip.Result.load("a.json").to_dict()["smallest"] == {"lower_bound": 20, "proven": True}
    said = run("solve", knapsack_model("m.json", 80), "--eps", 0.004, "--smallest").stdout
    assert "needs at least" in said
    assert "smallest possible" not in said


@pytest.mark.parametrize(
    ("size", "expected", "factor"),
    # Truck alone: 51/22 at fuel = 10. With barge: 14.75/12.5 where the two cross.
    [(1, [[5, 1]], 51 / 22), (2, [[1, 12], [5, 1]], 1.18), (3, [[1, 12], [2, 7], [5, 1]], 1)],
)
def test_best_of(size, expected, factor, solved, write):
    result = solved(write("m.yaml", FREIGHT), "--best-of", size)
    assert images(result) == expected
    assert result["guarantee"]["certified_factor"] == pytest.approx(factor)


def test_best_of_where_no_factor_exists(solved):
    assert solved(CASES / "zero-optimum/model.yaml", "--best-of", 1, exit=6)["guarantee"]["certified_factor"] is None


@pytest.mark.slow
def test_a_stop_keeps_the_best_valid_set(monkeypatch, solved, run, knapsack_model):
    model, real, found = knapsack_model("m.json", 80), Selection.find, []
    plain = len(solved(model, "--eps", 0.004)["solutions"])

    def find_once(self, size, goal):
        found.append(real(self, size, goal))
        if len(found) > 1:
            raise Stopped
        return found[0]

    monkeypatch.setattr(Selection, "find", find_once)
    result = solved(model, "--eps", 0.004, "--smallest")
    assert (result["status"], result["smallest"]["proven"]) == ("approximate", False)
    assert len(result["solutions"]) < plain
    run("verify", model, "out.json")
