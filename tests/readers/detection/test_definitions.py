"""Costs that equations define. The plant burns gas at `price` plus a tax of a tenth, or buys wind at 55."""

import json

import pyomo.environ as pyo
import pytest

import paramip
from tests.support.plant import PLANT, script

VARIABLES = "m.bill, m.taxed, m.total = (pyo.Var(within=pyo.NonNegativeReals) for _ in range(3))"
BILL = "m.is_bill = pyo.Constraint(expr=m.bill == m.price * m.gas)"
REST = (
    "m.is_taxed = pyo.Constraint(expr=10 * m.taxed == 11 * m.bill)",
    "m.is_total = pyo.Constraint(expr=m.taxed + 55 * m.wind == m.total)",
    "m.cost = pyo.Objective(expr=m.total)",
)
INLINE = """\
sense: min
parameters: {bounds: {price: [10, 80]}}
model:
  variables: {gas: {bounds: [0, 100]}, wind: {bounds: [0, 100]}, bill: NonNegativeReals, taxed: Reals, total: Reals}
  constraints: [gas + wind == 100, bill == price*gas, 10*taxed == 11*bill, taxed + 55*wind == total]
objective: total
"""
AT_20 = {"gas": 100, "bill": 2000, "taxed": 2200, "total": 2200}


def code(bill=BILL, *more, price="m.price = pyo.Param(initialize=30)"):
    return script(price, VARIABLES, bill, *REST, *more)


def built(text):
    names = {}
    exec(PLANT + text, names)
    return names["m"]


@pytest.mark.parametrize(
    "text",
    [
        code(),
        code(price="m.price = pyo.Param(initialize=30, mutable=True)"),
        code(BILL.replace("m.price", "price"), price="price = 30"),
        code("m.is_bill = pyo.Constraint([1, 2, 3], rule=lambda m, _: m.bill == m.price * m.gas)"),
        None,
    ],
    ids=["Param", "mutable Param", "constant", "stated three times", "inline"],
)
def test_every_query_has_their_true_values(text, run, solved, plant_file, write):
    model = plant_file(text) if text else write("m.yaml", INLINE)
    solved(model)
    run("verify", model, "out.json")
    result = paramip.Result.load("out.json")
    assert result.best_at([20]).x == pytest.approx(AT_20)
    assert result.best_at([60]).x == pytest.approx({"wind": 100, "total": 5500})
    assert json.loads(run("query", "out.json", "--at", 20, "--json").stdout)["x"] == pytest.approx(AT_20)
    points = write("points.csv", "price\n20\n")
    assert json.loads(run("query", "out.json", "--points", points, "--json").stdout)["x"] == pytest.approx(AT_20)


def test_load_into():
    m = built(code(price="m.price = pyo.Param(initialize=30, mutable=True)"))
    result = paramip.solve(paramip.Problem.from_pyomo(m, bounds={"price": (10, 80)}))
    choice = result.best_at([20])
    choice.load_into(m)
    assert pyo.value(m.cost) == pytest.approx(2200)
    result.solutions[choice.solution].load_into(m)
    assert (m.bill.value, pyo.value(m.cost)) == pytest.approx((3000, 3300))  # at the model's own price


def test_with_a_cap_too(solved, run, plant_file):
    limit = "m.cap = pyo.Param(initialize=9); m.limit = pyo.Constraint(expr=m.gas <= m.cap)"
    solved(plant_file(code(BILL, limit), "price: [10, 80], cap: [0, 100]"))
    run("verify", "m.yaml", "out.json")
    expected = {"gas": 40, "wind": 60, "bill": 800, "taxed": 880, "total": 880 + 3300}
    assert paramip.Result.load("out.json").best_at([20, 40]).x == pytest.approx(expected)


def test_an_equation_that_is_skipped_at_a_price_of_0(solved, plant_file):
    solved(plant_file(code(f"if m.price != 0: {BILL}"), "price: [0, 80]"))
    assert paramip.Result.load("out.json").best_at([20]).x == pytest.approx(AT_20)


@pytest.mark.parametrize(
    ("more", "bounds", "expected"),
    [
        ("m.bill.setub(4000)", "price: [10, 80]", "would leave its bounds [0, 4000] at price=50"),
        ("", "price: [-10, 80]", "would leave its bounds [0, inf] at price=-10"),
        ("m.budget = pyo.Constraint(expr=m.taxed + m.wind <= 4000)", "price: [10, 80]", "changes the coefficient"),
    ],
)
def test_a_cost_that_is_limited_is_refused(more, bounds, expected, run, plant_file):
    assert expected in run("solve", plant_file(code(BILL, more), bounds), exit=2).stderr


def test_a_bound_that_no_plan_reaches_is_no_obstacle(solved, plant_file):
    solved(plant_file(code(BILL, "m.bill.setub(5001)")))  # from a price of 50 on, the plan is wind
    assert paramip.Result.load("out.json").best_at([70]).value == 5500


def test_verify_checks_their_values(solved, run, plant_file, write):
    document = solved(plant_file(code()))
    next(terms for terms in document["defined_variables"]["terms"].values() if "bill" in terms)["bill"][0] += 1
    assert (
        "gives 'bill' another value" in run("verify", "m.yaml", write("bad.json", json.dumps(document)), exit=1).stderr
    )


BLENDED = """\
import pyomo.environ as pyo

def build_model(p=1):
    m = pyo.ConcreteModel()
    m.x, m.z = pyo.Var(bounds=(0, None)), pyo.Var(bounds=(0, None), domain=pyo.{domain})
    m.bill = pyo.Var(bounds=(0, {most}))
    m.demand = pyo.Constraint(expr=m.x + m.z >= 10 - p)
    m.define = pyo.Constraint(expr=m.bill == p * m.x)
    m.cost = pyo.Objective(expr=m.x + 30 * m.z)
    return m
"""


@pytest.mark.parametrize("domain", ["Reals", "Integers"])
def test_a_bound_that_only_a_blend_crosses(domain, run, write):
    """The bill is p·(10 - p), which is 4.75 at both ends and 25 in the middle."""
    model = write("m.yaml", "parameters: {bounds: {p: [0.5, 9.5]}}\nmodel: {file: model.py}")
    write("model.py", BLENDED.format(domain=domain, most=25))
    run("solve", model, "-o", "out.json")
    assert paramip.Result.load("out.json").best_at([5]).x == pytest.approx({"x": 5, "bill": 25})
    write("model.py", BLENDED.format(domain=domain, most=24.9))
    assert "would leave its bounds [0, 24.9] at p=5" in run("solve", model, exit=2).stderr
    assert "would leave its bounds" in run("verify", model, "out.json", exit=1).stderr


@pytest.mark.parametrize(("objective", "exit"), [("m.bill + 5", 2), ("5 - m.bill", 4)])
def test_only_what_is_unbounded_within_the_bounds_is_called_so(objective, exit, run, write):
    lines = ["m = pyo.ConcreteModel()", "m.x, m.bill = pyo.Var(), pyo.Var(bounds=(0, None))"]
    lines += ["m.define = pyo.Constraint(expr=m.bill == p * m.x)", f"m.cost = pyo.Objective(expr={objective})"]
    write("model.py", "import pyomo.environ as pyo\ndef build_model(p=1):\n    " + "\n    ".join([*lines, "return m"]))
    model = write("m.yaml", "parameters: {bounds: {p: [1, 2]}}\nmodel: {file: model.py}")
    assert ("does not see the bounds" in run("solve", model, exit=exit).stderr) == (exit == 2)
