"""--decide against trying every decision."""

import json
import math
from collections import defaultdict
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import paramip
from paramip.base.stopping import Stopped
from paramip.kinds.regret import rounds
from paramip.kinds.regret.picture import RegretPanels
from paramip.report.request import PictureRequest
from tests.support import truth
from tests.support.paths import INSTANCES, ROOT

BOILER = ROOT / "tests/data/faults/boiler.yaml"


def worst_loss(program, images, additive):
    """Of the decision that leaves these images: it is reached at a corner of their own value function."""
    everything, losses = program.images(), [0]
    for w in truth.corners(program.Q, program.d, images, program.sign):
        optimum = truth.best(everything, w, program.sign)
        excess, unit = truth.best(images, w, program.sign) - optimum, w[-1] if additive else abs(optimum)
        losses.append(0 if not excess else excess / unit if unit else math.inf)
    return math.inf if not additive and program.sign < 0 and max(losses) >= 1 else max(losses)


@pytest.mark.slow
@settings(max_examples=60)
@given(st.data(), st.booleans(), st.integers(1, 2), st.sampled_from([0, 0, 0.05]))
def test_decision_is_the_best_of_all(data, additive, count, eps):
    program = data.draw(truth.programs(non_negative=not additive))
    assume(count < len(program.bounds))
    choices = defaultdict(set)
    for x, f in program.points().items():
        choices[x[:count]].add(f)
    losses = {choice: worst_loss(program, sorted(images), additive) for choice, images in choices.items()}
    least, problem = min(losses.values()), paramip.load(program.write())
    tolerance = {"abs_eps": 20 * eps or 1e-6} if additive else {"eps": eps}
    result = paramip.solve(problem, decide=[f"x{j}" for j in range(count)], **tolerance)
    document = result.to_dict()
    decision, claims = document["decision"], document["guarantee"]
    truth.check_certificate(document, program.images())
    paramip.verify(problem, result)
    (chosen,) = {tuple(solution.x.get(f"x{j}", 0) for j in range(count)) for solution in result.solutions}
    assert decision["x"] == {f"x{j}": value for j, value in enumerate(chosen) if value}
    assert decision["proven"] == (least < math.inf) == (result.status != "stopped")
    if least == math.inf:
        return
    if additive:
        assert decision["best_possible"] <= least + 1e-7
        assert claims["certified_abs_eps"] <= decision["best_possible"] + tolerance["abs_eps"] + 1e-5
    else:
        sign = program.sign
        assert sign * (decision["best_possible"] - 1) <= least + 1e-9
        assert sign * claims["certified_factor"] <= sign * decision["best_possible"] * (1 + sign * eps) + 1e-5


def test_boiler(solved, run):
    result = solved(BOILER, "--decide", "buy_*")
    decision = result["decision"]
    assert (decision["x"], decision["proven"], decision["worst_at"]) == ({"buy_dual_fuel": 1}, True, {"lambda": [10]})
    assert result["guarantee"]["certified_factor"] == pytest.approx(2100 / 2000) == decision["best_possible"]
    assert decision["for_centre"]["worst"] in (pytest.approx(10000 / 6000), pytest.approx(6000 / 2000))
    run("verify", BOILER, "out.json")
    shown = run("show", "out.json").stdout
    assert (
        "Decide now: buy_dual_fuel = 1.\n  It loses at most 5% against hindsight, and does worst at gas_price=10."
        in shown
    )
    assert "Every decision loses at least 5% somewhere." in shown
    assert "the centre of the range (gas_price=50) would give" in shown


def test_picture_shows_the_loss(solved, run):
    solved(BOILER, "--decide", "buy_*")
    contents, prices = paramip.Result.load("out.json")._data, [10, 30, 50, 90]
    expected = [100 * 100 / (1000 + 100 * min(price, 50)) for price in prices]
    picture = RegretPanels(contents, PictureRequest({}, {}, fix_the_rest=False))
    assert picture.losses(np.array(prices)[:, None]) == pytest.approx(expected)
    for name in ("loss.svg", "loss.html"):
        run("plot", "out.json", "-o", name)
    assert "loss against hindsight (%)" in Path("loss.svg").read_text()
    assert "Decide now: buy_dual_fuel = 1" in Path("loss.html").read_text()


@pytest.mark.parametrize("key", ["x", "worst", "worst_at", "best_possible", "proven", "hindsight", "for_centre"])
def test_damaged_decision_is_named(key, solved, run):
    result = solved(BOILER, "--decide", "buy_*")
    result["decision"][key] = "?"
    Path("out.json").write_text(json.dumps(result))
    assert f"decision.{key}" in run("show", "out.json", exit=2).stderr


@pytest.mark.parametrize("sense", ["min", "max"])
@pytest.mark.parametrize("additive", [False, True])
def test_continuous_decision(sense, additive, write):
    """Buy `ahead` of 10 units at 5, and the rest at a price from 1 to 9. The loss is largest at an end."""
    cost = "price*spot + 5*ahead"
    text = f"""
        sense: {sense}
        parameters: {{bounds: {{price: [1, 9]}}}}
        model:
          variables: {{ahead: NonNegativeReals, spot: NonNegativeReals}}
          constraints: [ahead + spot == 10]
        objective: "{cost if sense == "min" else f"100 - ({cost})"}"
    """
    # The excess is 4·ahead at the low price and 4·(10 - ahead) at the high one.
    low, high = (1, 1) if additive else (10, 50) if sense == "min" else (90, 50)
    ahead = Fraction(10 * low, low + high)
    result = paramip.solve(paramip.load(write("m.yaml", text)), decide="ahead", abs_eps=1e-6 * additive).to_dict()
    assert result["decision"]["x"] == {"ahead": pytest.approx(float(ahead))}
    loss = float(4 * ahead / low)
    assert result["decision"]["worst"] == pytest.approx(loss if additive else 1 + (loss if sense == "min" else -loss))


def test_stop_keeps_the_best_decision_so_far_and_resumes(monkeypatch, solved, run):
    def stop(self, scenarios):
        raise Stopped

    with monkeypatch.context() as patch:
        patch.setattr(rounds._Rounds, "_propose", stop)
        result = solved(BOILER, "--decide", "buy_*", exit=6)
    assert (result["decision"]["proven"], result["decision"]["best_possible"]) == (False, 1)
    assert result["guarantee"]["certified_factor"] in (pytest.approx(10 / 6), pytest.approx(3))
    run("verify", BOILER, "out.json")
    assert solved(BOILER, "--decide", "buy_*", "--resume", "out.json")["decision"]["x"] == {"buy_dual_fuel": 1}


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({"x": {"buy_gas_boiler": 1}}, "does not take the decision"),
        ({"worst": 1.01}, "decision.worst"),
        ({"best_possible": 1.2}, "best_possible"),
    ],
)
def test_verify_checks_the_decision(change, expected, solved, run):
    result = solved(BOILER, "--decide", "buy_gas_boiler,buy_oil_boiler", "--decide", "buy_dual_fuel")
    result["decision"] |= change
    Path("out.json").write_text(json.dumps(result))
    assert expected in run("verify", BOILER, "out.json", exit=1).stderr


@pytest.mark.parametrize(
    ("model", "arguments", "expected"),
    [
        (BOILER, ["buy_dual_fule"], "did you mean 'buy_dual_fuel'"),
        (INSTANCES / "facility-location/model.yaml", ["opne"], "did you mean 'open'"),
        (INSTANCES / "knapsack/greedy.yaml", ["take"], "your own oracle"),
        (BOILER, ["buy_*", "--best-of", 2], "does not go with"),
        (BOILER, [" "], "expected names"),
    ],
)
def test_refusals(model, arguments, expected, run):
    assert expected in run("solve", model, "-o", "out.json", "--decide", *arguments, exit=2).stderr


def test_negative_optimum_needs_an_additive_loss(run, write):
    model = write("m.yaml", BOILER.read_text().replace("[10, 90]", "[-50, 90]"))
    run("solve", model, "--decide", "buy_*", exit=5)
    run("solve", model, "--decide", "buy_*", "--abs-eps", 0.01)


def test_no_advice_in_percent_where_the_best_profit_is_zero(run, write):
    text = """\
    sense: max
    parameters: {bounds: {price: [20, 120]}}
    model: {variables: {build: Binary, out: NonNegativeReals}, constraints: [out <= 4*build]}
    objective: price*out - 45*out - 50*build
    """
    words = run("solve", write("m.yaml", text), "--decide", "build", exit=6).stdout
    assert "--abs-eps" in words and "Decide now" not in words
    assert "Decide now: build = 1" in run("solve", "m.yaml", "--decide", "build", "--abs-eps", 1).stdout


def test_resume_does_not_drop_the_decision(run):
    run("solve", BOILER, "--decide", "buy_*", "--max-solutions", 1, "-o", "out.json", exit=6)
    assert "--decide 'buy_*'" in run("solve", BOILER, "--resume", "out.json", "-o", "out.json", exit=2).stderr
    assert "decision" in json.loads(Path("out.json").read_text())


def test_batch_check_sees_a_decision_that_has_become_worse(run, write):
    text = BOILER.read_text() + "\nsolver: {decide: 'buy_*'}\n"
    write("many/boiler.yaml", text)
    run("batch", "many", "--update")
    run("batch", "many", "--check")
    assert "1100" in text
    write("many/boiler.yaml", text.replace("1100", "2400"))
    assert "worst loss" in run("batch", "many", "--check", exit=1).output
