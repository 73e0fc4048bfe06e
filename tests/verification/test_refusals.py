"""The refusals of `verify` that no kind's own tests reach. Each case makes a true result false in one way."""

import json

import pytest

from tests.support.models import CAPPED, FREIGHT, TWO_PLANTS
from tests.support.plant import script

# Each unit that is bought sells for 4, so below that price the model is unbounded. From there on, it costs 1.
RESALE = """\
sense: min
parameters: {bounds: {price: [0, 10]}}
model:
  variables: {buy: NonNegativeReals, own: {bounds: [1, 2]}}
  constraints: [buy + own >= 1]
objective: price*buy - 4*buy + own
"""
# At any price at all, the cost is price + 1: a value function that is one line.
LINE = """\
sense: min
parameters: {names: [price], Q: [[0]], d: [0]}
model: {variables: {x: {bounds: [1, 1]}}, constraints: [x <= 1]}
objective: [x, x]
"""
# Gas is burnt up to a price of 50, where the bill is 5000.
BILL = """\
sense: min
parameters: {bounds: {price: [10, 80]}}
model:
  variables: {gas: NonNegativeReals, wind: NonNegativeReals, bill: {bounds: [0, 6000]}}
  constraints: [gas + wind == 100, bill == price*gas]
objective: bill + 50*wind
"""
FRONT = """\
sense: min
parameters: weights
model:
  variables: {a: Binary, b: Binary, spare: NonNegativeIntegers}
  constraints: [a + b == 1]
objective: {cost: a + 2*b + spare, time: 2*a + b}
"""
QUESTIONS = {
    "resale": (RESALE, "--allow-unbounded"),
    "line": (LINE,),
    "bill": (BILL,),
    "decision": (FREIGHT, "--decide", "truck"),
    "cap": (CAPPED,),
    "integer cap": (TWO_PLANTS.replace("{u: ", "{spare: NonNegativeReals, u: ").replace("130", "30"),),
    "front": (FRONT, "--pareto"),
}


@pytest.fixture
def true_result(solved, run, write):
    def true_result(question):
        text, *flags = QUESTIONS[question]
        return solved(write("m.yaml", text), *flags)

    return true_result


def direction(document):
    return document["domain"]["directions"][0]


@pytest.mark.parametrize(
    ("question", "falsify", "message"),
    [
        ("resale", lambda r: r.pop("domain"), "the model is unbounded at price=0"),
        ("resale", lambda r: r["domain"].update(Q=[[1], [-1]], d=[5, -10]), "`domain` is not the part of Λ"),
        ("resale", lambda r: direction(r).update(x={"buy": -1}), "not one in which the model is unbounded"),
        ("resale", lambda r: direction(r).update(x={"buy": 0}), "not one in which the model is unbounded"),
        ("resale", lambda r: direction(r).update(x={"sell": 1}), "not one in which the model is unbounded"),
        ("resale", lambda r: direction(r).update(x={"buy": 1}, f=[1, -5]), "= -5, but its x gives -4"),
        ("line", lambda r: r["lower_image"]["lines"].clear(), "has 1 lines, but the result lists 0"),
        ("decision", lambda r: r["options"].update(decide=None), "`options.decide` does not name its variables"),
        ("decision", lambda r: r["options"].update(decide=["plane"]), "the decision's variables are not the model's"),
        ("cap", lambda r: r.update(solutions=[], faces=[], edges=[]), "claims a guarantee but holds no face"),
        ("cap", lambda r: r["solutions"][0].update(at=[151]), "at cap=151, is outside the parameter set"),
        ("cap", lambda r: r["faces"][1].update(bound=None), "is not proven: faces[1] has no bound"),
        ("integer cap", lambda r: r.update(solutions=[], pieces=[]), "claims a guarantee but holds no plan"),
        ("front", lambda r: r.update(steps=[2, 1]), "`steps` or `resolution` are not those of the model"),
        ("front", lambda r: r.update(resolution=[5, 5]), "`steps` or `resolution` are not those of the model"),
    ],
)
def test_falsified_result(question, falsify, message, true_result, run, write):
    falsify(document := true_result(question))
    assert message in run("verify", "m.yaml", write("bad.json", json.dumps(document)), exit=1).stderr


@pytest.mark.parametrize(
    ("question", "old", "new", "message"),
    [
        ("bill", "6000", "4000", "would leave its bounds [0, 4000] at price=50"),
        ("cap", "coal: NonNegativeReals", "coal: NonNegativeIntegers", "kind 'caps', which does not fit the model"),
        ("cap", "50*wind", "50*wind - spare", "the model is unbounded"),
        ("integer cap", "3*q", "3*q - spare", "the model is unbounded"),
        ("front", "+ spare", "- spare", "the objective 'cost' is unbounded, so the front has no end"),
        ("front", "NonNegativeIntegers", "NonNegativeReals", "the model has no such front"),
    ],
)
def test_result_of_another_model(question, old, new, message, true_result, run, write):
    """The plans are still feasible and have their values, so only the named check can tell."""
    true_result(question)
    other = write("other.yaml", QUESTIONS[question][0].replace(old, new))
    assert message in run("verify", other, "out.json", exit=1).stderr


def test_result_that_rules_out_every_price(true_result, run, write):
    """Up to a price of 3, buying is truly unbounded. But then there is nothing that a plan could be optimal for."""
    document = true_result("resale")
    document["parameters"].update(Q=[[1], [-1]], d=[0, -3])
    document["domain"].update(Q=[[1], [-1]], d=[4, -3])
    model, result = write("other.yaml", RESALE.replace("10]", "3]")), write("bad.json", json.dumps(document))
    assert "the result covers no λ at all" in run("verify", model, result, exit=1).stderr


COST = "m.cost = pyo.Objective(expr=price * m.gas + 50 * m.wind)"
SOLVE = "pyo.SolverFactory('highs').solve(m)"
# With this tolerance, HiGHS takes its first feasible point for optimal.
CARELESS = SOLVE.replace("(m)", "(m, options={'presolve': 'off', 'dual_feasibility_tolerance': 1e3})")


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (["if price == 50: m.gas.setub(60); m.wind.setub(60)"], "the result's plan violates the domain of"),
        (["if price == 50: m.cost.expr += m.gas**3"], "it is not linear"),
        (["assert not 55 < price < 75, 'too dear'", SOLVE], "too dear"),
        ([CARELESS], "out.json is not verified: the script does not solve the model of the result"),
    ],
)
def test_script_that_has_gained_a_line(lines, message, solved, run, plant_file):
    """Gas is best up to a price of 50, and wind from there on."""
    solved(plant_file(script("price = 30", COST)))
    assert message in run("verify", plant_file(script("price = 30", COST, *lines)), "out.json", exit=1).stderr
