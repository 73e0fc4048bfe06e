"""A model's units change no answer, and `verify` does not share the solve's blindness to them."""

import json
from random import Random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import paramip
from paramip.errors import CheckFailed, SolverError
from paramip.oracles.highs.plain_lp import solve_lp
from paramip.oracles.presolve import presolved
from paramip.oracles.presolve.scaling import Scaling, Units, better_units
from paramip.problem.linear_model import Sparse
from paramip.verification import plain_highs
from tests.support.mixed_units import PRICES, add_stray_numbers, mixed_units
from tests.support.paths import ROOT

FAULT = ROOT / "tests/data/faults/mixed-units"
MISLEADING = [8, 33, 48, 64, 99, 100, 144, 176]  # seeds on which HiGHS has called a worse solution optimal

pytestmark = pytest.mark.filterwarnings("ignore:.*(has no effect|differ by more than)")


def loaded(mip):
    with open("m.json", "w") as file:
        json.dump(mip.document(), file)
    return paramip.load("m.json")


def check_values(problem, ordinary, factor):
    result = paramip.solve(problem, jobs=1)
    assert result.status == "optimal"
    for price in (*PRICES, 33):
        assert result.best_at([price]).value == pytest.approx(factor * ordinary.optimum(price), rel=1e-7)
    return result


@pytest.mark.parametrize("seed", MISLEADING)
@pytest.mark.slow_but_one_in(3)
def test_models_that_mislead_highs_are_solved_and_verified(seed):
    ordinary, mixed, factor = mixed_units(seed)
    problem = loaded(mixed)
    paramip.verify(problem, check_values(problem, ordinary, factor))


@given(st.integers(0, 10**6))
@pytest.mark.slow
def test_values_do_not_depend_on_units(seed):
    ordinary, mixed, factor = mixed_units(seed)
    check_values(loaded(mixed), ordinary, factor)


@pytest.mark.parametrize("seed", range(12))
def test_stray_numbers_do_not_spoil_ordinary_units(seed):
    ordinary, strayed = mixed_units(seed)[0], mixed_units(seed)[0]
    add_stray_numbers(strayed, Random(seed))
    check_values(loaded(strayed), ordinary, 1)


@pytest.mark.parametrize("seed", range(12))
def test_model_in_ordinary_units_is_left_as_it_is(seed):
    assert better_units(loaded(mixed_units(seed)[0])._problem.model) is None


@pytest.mark.parametrize("seed", [8, 64])
def test_decision_does_not_depend_on_units(seed):
    ordinary, mixed, _ = mixed_units(seed)
    built = [name for name in ordinary.columns if name.startswith("built")]
    usual, decision = (paramip.solve(loaded(mip), decide=built).to_dict()["decision"] for mip in (ordinary, mixed))
    assert decision["worst"] == pytest.approx(usual["worst"], rel=1e-4)
    fixed = {name: decision["x"].get(name, 0) for name in built}
    assert all(ordinary.optimum(p, fixed) <= decision["worst"] * ordinary.optimum(p) * (1 + 1e-7) for p in PRICES)


def test_reported_model_has_its_known_value():
    result = paramip.solve(paramip.load(FAULT / "model.yaml"))
    (known,) = json.loads((FAULT / "answer.json").read_text())["values"]
    assert result.best_at([known["at"]["price"]]).value == pytest.approx(known["value"], rel=1e-9)


@pytest.mark.parametrize("name", ["model.yaml", "slow-verify.yaml"])
def test_reported_models_are_verified(name):
    problem = paramip.load(FAULT / name)
    assert paramip.verify(problem, paramip.solve(problem)).factor == 1


def test_verify_refuses_the_result_that_was_once_given():
    with pytest.raises(CheckFailed, match=r"price=80.* the optimum is 8\.9104562758"):
        paramip.verify(paramip.load(FAULT / "model.yaml"), FAULT / "wrong.result.json")


@pytest.mark.filterwarnings("ignore:.*even in the best units")
@pytest.mark.parametrize("is_shared", [False, True])
def test_verify_refuses_an_unscaled_solve_even_if_it_shares_the_fault(is_shared, monkeypatch):
    problem = paramip.load(FAULT / "model.yaml")
    monkeypatch.setattr(presolved, "better_units", lambda model, size=0: None)
    if is_shared:
        monkeypatch.setattr(plain_highs, "better_units", lambda model, size: None)
    result = paramip.solve(problem, time_limit=20)
    with pytest.raises(CheckFailed, match="fails at price"):
        paramip.verify(problem, result)


def test_span_that_no_units_remove_is_named(write):
    text = """
    sense: min
    parameters: {bounds: {p: [1, 2]}}
    model:
      variables: {x: NonNegativeReals, z: NonNegativeReals, y: Binary}
      constraints: {demand: x + z >= 3, switch: x <= BIG*y}
    objective: [x + 5*z, 4*y]
    """
    with pytest.warns(paramip.ParamipWarning, match="constraint 'switch' span"):
        assert paramip.solve(paramip.load(write("m.yaml", text.replace("BIG", "1e12")))).best_at([1]).value == 7


@pytest.mark.filterwarnings("error")
def test_no_warning_where_scaling_removes_the_span():
    assert paramip.solve(paramip.load(FAULT / "model.yaml")).status == "optimal"


def test_solvers_error_is_refined_away_in_the_users_units_and_a_wrong_point_is_refused(inline):
    variables = {"x": "NonNegativeReals", "y": "NonNegativeReals"}
    model = paramip.load(inline(variables, ["x + y == 3e9", "x - 2*y >= 0"], ["x", "y"], "weights"))._problem.model
    scaling = Scaling(model, Units(rows=np.full(2, 2.0**25), columns=np.full(2, 2.0**25)))
    exact = np.array([2e9, 1e9]) / 2**25
    refined = scaling.from_solver(Sparse.of(exact + np.array([0, 1e-7])), solve_lp).dense(2)
    assert refined == pytest.approx([2e9, 1e9], abs=0.01)
    with pytest.raises(SolverError, match="own units"):
        scaling.from_solver(Sparse.of(exact + np.array([0, 1e-2])), solve_lp)
