"""Costs that follow a curve, held against every solution of small models."""

import itertools
import json
import math
import random
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pyomo.environ as pyo
import pytest

import paramip

STUDY = """\
import pyomo.environ as pyo
RATE, FUEL = 0.05, 110
annuity = RATE / (1 - (1 + RATE) ** -25)
m = pyo.ConcreteModel()
m.wind, m.gas = pyo.Var(bounds=(0, None)), pyo.Var(bounds=(0, None))
m.meet = pyo.Constraint(expr=0.4 * m.wind + m.gas >= 100)
"""
COST = "annuity * (1400 * m.wind + 600 * m.gas) + 2 * FUEL * m.gas"
PLAIN = STUDY + f"m.cost = pyo.Objective(expr={COST})"
DEFINED = (
    STUDY + f"m.bill = pyo.Var()\nm.sum = pyo.Constraint(expr=m.bill == {COST})\nm.cost = pyo.Objective(expr=m.bill)"
)


def annuity(rate, years):
    return rate / (1 - (1 + rate) ** -years)


def study_cost(rate):
    return min(250 * 1400 * annuity(rate, 25), 100 * (600 * annuity(rate, 25) + 220))


def projects(seed, sense):
    """A builder that picks three of six projects, each one's cost at a point, and the range."""
    draw = random.Random(seed)
    items = [(draw.uniform(200, 2000), draw.choice((8, 20, 60)), draw.uniform(10, 100)) for _ in range(6)]

    def costs(rate=0.05, price=1.0):
        return [capex * annuity(rate, years) + fuel * price * (1 + rate * (seed % 2)) for capex, years, fuel in items]

    def build(rate=0.05, price=1.0):
        m = pyo.ConcreteModel()
        m.pick = pyo.Var(range(6), domain=pyo.Binary)
        m.three = pyo.Constraint(expr=sum(m.pick.values()) == 3)
        total = sum(cost * m.pick[at] for at, cost in enumerate(costs(rate, price)))
        m.cost = pyo.Objective(expr=total, sense=pyo.minimize if sense == "min" else pyo.maximize)
        return m

    return build, costs, {"rate": (0.01, 0.15)} | ({"price": (0.5, 3)} if seed % 3 else {})


@pytest.mark.slow_but_one_in(3)
@pytest.mark.parametrize(("seed", "sense"), list(zip(range(8), itertools.cycle(["min", "min", "max"]))))
def test_the_guarantee_holds_all_along_the_curve(seed, sense):
    build, costs, bounds = projects(seed, sense)
    problem, sign = paramip.Problem.from_builder(build, bounds=bounds), 1 if sense == "min" else -1
    result = paramip.solve(problem, eps=0.01)
    assert result.status == "approximate" and result.parameter_names == list(bounds)
    for point in itertools.product(*(np.linspace(*ends, 23) for ends in bounds.values())):
        own, choice = costs(*point), result.best_at(list(point))
        best = sign * sum(sorted(sign * cost for cost in own)[:3])
        true = sum(cost for at, cost in enumerate(own) if choice.x.get(f"pick[{at}]"))
        assert choice.value == pytest.approx(true, rel=2e-6)
        assert sign * choice.bound <= sign * best
        assert abs(true / best - 1) <= abs(result.certified_factor - 1) <= 0.01
    assert abs(paramip.verify(problem, result).factor - 1) <= 0.01


def test_a_decision_loses_no_more_than_it_says_and_little_more_than_the_best():
    build, costs, bounds = projects(3, "min")
    decision = paramip.solve(paramip.Problem.from_builder(build, bounds=bounds), eps=0.01, decide="pick").decision
    tables = [costs(rate) for rate in np.linspace(0.01, 0.15, 200)]

    def worst(chosen):
        return max(sum(own[at] for at in chosen) / sum(sorted(own)[:3]) for own in tables)

    least = min(map(worst, itertools.combinations(range(6), 3)))
    assert worst([at for at in range(6) if decision.x.get(f"pick[{at}]")]) <= decision.worst <= 1.01 * least
    assert decision.best_possible <= least * (1 + 1e-6)
    assert 0.01 <= decision.worst_at["lambda"][0] <= 0.15


@pytest.mark.parametrize("code", [PLAIN, DEFINED], ids=["plain", "defined"])
def test_every_command_speaks_of_the_rate(code, write, run, solved):
    write("study.py", code)
    write("m.yaml", "parameters: {bounds: {RATE: [0.02, 0.12]}}\nmodel: {file: study.py}\nsolver: {eps: 0.001}")
    assert solved("m.yaml")["kind"] == "prices"
    answer = json.loads(run("query", "out.json", "--at", "RATE=0.037", "--json").stdout)
    assert answer["bound"] <= study_cost(0.037) == pytest.approx(answer["value"], rel=1e-6)
    assert answer["x"].get("bill", answer["value"]) == pytest.approx(study_cost(0.037), rel=1e-6)
    assert "0.02 to 0.0568" in run("show", "out.json").stdout
    assert "at every RATE" in run("verify", "m.yaml", "out.json").stdout
    run("plot", "out.json", "-o", "out.svg")
    assert ">RATE<" in Path("out.svg").read_text("utf-8")
    assert solved("m.yaml", "--resume", "out.json")["status"] == "approximate"
    write("study.py", code.replace("1400", "1300"))
    run("verify", "m.yaml", "out.json", exit=1)


@pytest.mark.parametrize("shape", [lambda r: max(r, 0.04), lambda r: r + (r > 0.03), lambda r: round(r, 2) ** 2])
def test_a_kink_or_a_jump_is_refused_and_can_be_sampled(shape):
    def build(rate=0.05):
        m = pyo.ConcreteModel()
        m.x = pyo.Var(bounds=(1, 2))
        m.cost = pyo.Objective(expr=(1 + shape(rate)) * m.x)
        return m

    problem = paramip.Problem.from_builder(build, bounds={"rate": (0.01, 0.1)})
    with pytest.raises(paramip.InputError, match="--sample"):
        paramip.solve(problem, eps=0.01)
    assert math.isclose(paramip.solve(problem, sample=3).best_at(0.1).value, 1 + shape(0.1))


def test_a_curve_needs_a_tolerance(write, run):
    output = run("solve", write("study.py", PLAIN), "--vary", "RATE=0.02:0.12", exit=2).output
    assert "--eps" in output and "--sample" in output


@pytest.mark.parametrize(
    ("cost", "bounds"),
    [
        (lambda m, a, b: a * b * m.x + 30 * m.y, {"a": (0.8, 1.4), "b": (0, 60)}),
        (lambda m, a, b: 100 * annuity(a, 30) * m.x + 9 * m.y + 5e12 * m.z, {"a": (0.001, 0.3)}),
    ],
    ids=["a cost that reaches 0", "a huge penalty"],
)
@pytest.mark.filterwarnings("ignore::paramip.ParamipWarning")
def test_extreme_costs_spoil_no_bound(cost, bounds):
    def build(a=1, b=1):
        m = pyo.ConcreteModel()
        m.x, m.y, m.z = (pyo.Var(bounds=(0, top)) for top in (None, None, 0))
        m.meet, m.cost = pyo.Constraint(expr=m.x + m.y + m.z >= 1), pyo.Objective(expr=cost(m, a, b) + 5)
        return m

    problem = paramip.Problem.from_builder(build, bounds=bounds)
    result = paramip.solve(problem, eps=0.01)
    for point in itertools.product(*(np.linspace(*ends, 30) for ends in bounds.values())):
        best = 5 + min(cost(SimpleNamespace(x=x, y=1 - x, z=0), *(*point, 1)[:2]) for x in (0, 1))
        assert (
            result.best_at(list(point)).bound <= best * (1 + 1e-7) and result.best_at(list(point)).value <= 1.01 * best
        )
    paramip.verify(problem, result)


def test_a_mutable_rate_in_a_finished_model_and_a_net_present_value():
    m = pyo.ConcreteModel()
    m.rate, m.x = pyo.Param(initialize=0.05, mutable=True), pyo.Var(bounds=(0, 10))
    m.npv = pyo.Objective(
        expr=(sum(100 / (1 + m.rate) ** year for year in range(1, 21)) - 1000) * m.x, sense=pyo.maximize
    )
    result = paramip.solve(paramip.Problem.from_pyomo(m, bounds={"rate": (0.01, 0.15)}), abs_eps=20)
    true = 10 * (100 / annuity(0.03, 20) - 1000)
    assert (
        result.status == "approximate"
        and true - 20 <= result.best_at(0.03).value
        and result.best_at(0.03).bound >= true
    )


def test_an_inline_model_may_have_any_formula_of_its_parameters(write):
    model = """
        sense: min
        parameters: {bounds: {rate: [0.02, 0.12], fx: [1, 2]}}
        model: {variables: {wind: NonNegativeReals, gas: NonNegativeReals}, constraints: [0.4*wind + gas >= 100]}
        objective: (1400*wind + 600*gas)*rate/(1 - (1 + rate)**-25) + 110*fx*fx*gas
    """
    problem = paramip.load(write("m.yaml", model))
    assert paramip.solve(problem, eps=0.001).best_at([0.1, 2**0.5]).value == pytest.approx(study_cost(0.1), rel=1e-5)
    assert paramip.solve(problem, sample=4).best_at([0.02, 1]).value == pytest.approx(
        min(350_000 * annuity(0.02, 25), 60_000 * annuity(0.02, 25) + 11_000)
    )
