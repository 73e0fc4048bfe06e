"""With weights or a cone, an ε-set holds no point that another feasible one dominates."""

from types import SimpleNamespace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import paramip
from paramip.base.stopping import Stopped
from paramip.kinds.prices import undominated
from paramip.oracles import speedups
from paramip.oracles.protocol import Answer
from tests.support import truth
from tests.support.models import expression
from tests.support.paths import ROOT
from tests.support.results import images

DOMINATED = ROOT / "tests/data/faults/dominated.yaml"


def test_tie_at_a_weight_of_zero(solved):
    result = solved(DOMINATED, "--eps", 0.05)
    assert images(result) == [[100, 200, 0], [200, 100, 0]]
    assert "undominated" not in result


@settings(max_examples=60)
@given(st.randoms(use_true_random=False), st.sampled_from(["min", "max"]), st.booleans(), st.booleans())
def test_against_brute_force(choice_model, random, sense, has_cone, smallest):
    count, sign = random.randint(2, 3), 1 if sense == "min" else -1
    points = [[random.choice([100, 102, 104, 150, 153, 200]) for _ in range(count)] for _ in range(9)]
    sides = [[int(i == j) for j in range(count)] for i in range(count)]
    parameters = {"cone": sides} if has_cone else "weights"
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(speedups, "ACTIVE", speedups.ACTIVE if random.random() < 0.5 else speedups.NONE)
        result = paramip.solve(
            paramip.load(choice_model("m.json", points, parameters, sense)), eps=0.06, smallest=smallest
        )
    for f in images(result):
        assert not [g for g in points if g != f[:-1] and all(sign * a <= sign * b for a, b in zip(g, f))]
    truth.check_certificate(result.to_dict(), [[*point, 0] for point in points])


def test_own_exact_oracle():
    points = [[100, 205], [100, 200], [205, 100], [200, 100]]

    def oracle(weights):
        best = min(points, key=lambda f: truth.dot(weights, f))
        return {str(best): 1}, best

    problem = paramip.Problem.from_oracle(oracle, ["a", "b"], sense="min", alpha=1, parameters="weights")
    assert images(paramip.solve(problem, eps=0.05)) == [[100, 200, 0], [200, 100, 0]]


@pytest.fixture
def resumed_from_a_dominated_point(write):
    """The first result is over fewer choices, and is passed off as this model's, with no bounds."""

    def resumed_from_a_dominated_point():
        text = """
            sense: min
            parameters: weights
            model: {variables: {x0: Binary, x1: {bounds: [%s, 3]}}, constraints: [x0 + x1 >= 0]}
            objective: ["%s", "%s"]
        """
        terms = expression([0, 1], 100), expression([1, 1], 100)
        worse = paramip.solve(paramip.load(write("a.yaml", text % (2, *terms))), eps=0.05)
        problem = paramip.load(write("b.yaml", text % (1, *terms)))
        worse._data.details["fingerprint"] = problem._problem.fingerprint()
        worse._data.vertices[:] = [vertex._replace(bound=None) for vertex in worse._data.vertices]
        return paramip.solve(problem, eps=0.05, resume=worse)

    return resumed_from_a_dominated_point


def test_point_that_is_only_near_the_optimum(resumed_from_a_dominated_point):
    assert images(resumed_from_a_dominated_point()) == [[101, 101, 0]]


def test_search_that_runs_out_of_work_says_so(monkeypatch, resumed_from_a_dominated_point):
    spent = SimpleNamespace(ask=lambda query: Answer(complete=False))
    monkeypatch.setattr(undominated, "OracleFactory", lambda *arguments: lambda monitor: spent)
    assert resumed_from_a_dominated_point().to_dict()["undominated"] is False


def test_stop_before_the_check_leaves_the_doubt_on_record(monkeypatch, solved):
    def stop(self, size, goal):
        raise Stopped

    monkeypatch.setattr("paramip.kinds.prices.selection.Selection.find", stop)
    result = solved(DOMINATED, "--best-of", 1)
    assert (result["status"], result["undominated"]) == ("approximate", False)
