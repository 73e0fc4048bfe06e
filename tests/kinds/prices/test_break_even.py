"""Break-even prices, held against the lower envelope of all solutions."""

import itertools
import json
import random
from fractions import Fraction

import pytest

import paramip
from paramip.base.stopping import Stopped

CLOSE = """\
sense: min
parameters: {bounds: {gas_price: [1, 20]}}
model:
  variables: {gas: NonNegativeReals, coal: {bounds: [0, 10]}, oil: {bounds: [0, 50]}}
  constraints: [gas + coal + oil == 100]
objective: gas_price*gas + 7*coal + 7.5*oil
"""


def true_changes(points, uses, low, high, sign):
    ties = {Fraction(b[1] - a[1], a[0] - b[0]) for a, b in itertools.combinations(points, 2) if a[0] != b[0]}
    places = [low, *sorted(tie for tie in ties if low < tie < high), high]
    best = [min(points, key=lambda f: sign * (f[0] * (a + b) / 2 + f[1])) for a, b in itertools.pairwise(places)]
    return [place for place, a, b in zip(places[1:], best, best[1:]) if (a in uses) != (b in uses)]


@pytest.mark.parametrize("seed", range(16))
def test_each_price_is_exact_and_all_are_found_if_it_says_so(seed, choice_model):
    draw, sign, high = random.Random(seed), (1, -1)[seed % 4 == 3], None if seed % 5 == 0 else 40
    points = [(k, 1500 + ((20 - k) ** 2 if sign > 0 else -k * k) + draw.randint(0, 9)) for k in range(1, 20, 2)]
    chosen = draw.sample(range(len(points)), 1 + seed % 3)
    model = choice_model("m.json", points, {"bounds": {"price": [0, high]}}, "min" if sign > 0 else "max")
    name, problem = "it=" + " + ".join(f"x{at}" for at in chosen), paramip.load(model)
    truth = list(map(float, true_changes(points, [points[at] for at in chosen], Fraction(0), high or 10**6, sign)))
    for eps in (0, 0.01, 0.1):
        result = paramip.solve(problem, eps=eps, break_even=name)
        found, proof = result.to_dict()["break_even"][name], result.to_dict()["break_even_proof"][name]
        assert all(any(price == pytest.approx(true, rel=1e-10) for true in truth) for price in found)
        assert len(found) == len(truth) or (eps and not proof["complete"] and (len(truth) - len(found)) % 2 == 0)
        paramip.verify(problem, result)


def test_coal_enters_at_7_whatever_the_eps_and_verify_checks_that(write, solved, run):
    document = solved(write("m.yaml", CLOSE), "--eps", 0.05, "--break-even", "coal", "--break-even", "oil")
    assert document["break_even"] == {"coal": [7], "oil": [7.5]} and len(document["solutions"]) == 2
    assert "coal enters the optimal plan at gas_price = 7." in run("show", "out.json").stdout
    document["break_even"]["coal"] = [7.2]
    run("verify", "m.yaml", write("bad.json", json.dumps(document)), exit=1)
    document["break_even_proof"]["coal"]["changes"][0] |= {"between": [7.2, 7.2], "weights": [[7.2, 1]] * 2}
    run("verify", "m.yaml", write("bad.json", json.dumps(document)), exit=1)


def test_a_stop_leaves_an_interval(write, solved, monkeypatch):
    def stop(*_):
        raise Stopped

    monkeypatch.setattr("paramip.kinds.prices.break_even._Search._narrow", stop)
    document = solved(write("m.yaml", CLOSE), "--eps", 0.05, "--break-even", "coal", exit=6)
    assert document["break_even"] == {"coal": []}
    low, high = document["break_even_proof"]["coal"]["changes"][0]["between"]
    assert low < 7 < high


def test_it_needs_one_free_price(write, run):
    two = CLOSE.replace("[1, 20]", "[1, 20], tax: [0, 1]").replace("7*coal", "tax*coal")
    assert "one free price" in run("solve", write("m.yaml", two), "--break-even", "coal", exit=2).output


@pytest.mark.parametrize("order", list(itertools.permutations(range(3))))
def test_a_tie_at_the_end_of_the_range_hides_no_price(order, choice_model):
    points = [[(9, 10), (4, 10), (0, 12)][at] for at in order]
    problem, name = paramip.load(choice_model("m.json", points, {"bounds": {"p": [0, 5]}})), f"x{order.index(1)}"
    assert paramip.solve(problem, break_even=name, keep_redundant=True).to_dict()["break_even"] == {name: [0.5]}
