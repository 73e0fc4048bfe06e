"""The master problem of --decide where its numbers are hard on the solver."""

import pytest

import paramip
from paramip.algorithm.setting import OracleClient
from paramip.errors import InfeasibleError, SolverError
from tests.support.capacity import CORNERS, CapacityModel
from tests.support.paths import ROOT


def test_a_least_loss_of_nearly_zero_is_not_rescaled(solved, run):
    model = ROOT / "tests/data/faults/capacity.yaml"
    decision = solved(model, "--decide", "cap*", "-j", 1)["decision"]
    assert decision["proven"]
    assert decision["worst"] == pytest.approx(1.05644, abs=5e-6)
    run("verify", model, "out.json")


# In the last three, one master's optimum is a residue of rounding.
@pytest.mark.parametrize("seed", [*range(12), 37, 134, 249])
def test_random_capacity_models_reach_the_factor_of_a_plain_lp(seed):
    model = CapacityModel(seed)
    decision = paramip.solve(paramip.load(model.write()), decide="cap*", jobs=1).to_dict()["decision"]
    assert decision["proven"]
    # In these models the worst case lies at a corner, so the corners alone give the least factor.
    least = model.least_factor(CORNERS)
    assert (decision["worst"], decision["best_possible"]) == pytest.approx((least, least), rel=2e-6)


@pytest.mark.parametrize("abs_eps", [0, 1])
def test_a_master_that_must_be_feasible_proves_nothing_by_infeasibility(abs_eps, monkeypatch):
    ask = OracleClient.ask

    def refuse_the_master(client, query):
        if len(query.weights) == 1:  # the master's one objective is the loss
            raise InfeasibleError
        return ask(client, query)

    monkeypatch.setattr(OracleClient, "ask", refuse_the_master)
    with pytest.raises(SolverError, match="finds no decision") as caught:
        paramip.solve(paramip.load(ROOT / "tests/data/faults/boiler.yaml"), decide="buy_*", abs_eps=abs_eps)
    assert not caught.value.result.to_dict()["decision"]["proven"]


def test_no_decision_has_a_bounded_loss_where_two_optima_are_zero(choice_model):
    """One choice is free at the price 0 and the other at the price 1, so each loses without limit somewhere."""
    model = choice_model("m.json", [(1, 0), (-1, 1)], {"bounds": {"price": [0, 1]}})
    decision = paramip.solve(paramip.load(model), decide="x0").to_dict()["decision"]
    assert (decision["proven"], decision["worst"], decision["best_possible"]) == (False, None, None)
