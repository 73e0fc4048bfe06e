"""`report:` in model files and in Python."""

import gc
import json
from pathlib import Path

import pyomo.environ as pyo
import pytest

import paramip
from tests.support.models import FREIGHT

# The answer: gas alone up to a price of 30; then wind at its limit of 60, and gas for the other 40.
PLANT = """\
import pyomo.environ as pyo

def build_model(tax=0.0):
    m = pyo.ConcreteModel()
    m.price = pyo.Param(initialize=20)
    m.double = pyo.Param(initialize=2 * m.price)
    m.size = pyo.Var(["wind", "gas"], bounds=lambda m, unit: (0, 60 if unit == "wind" else None))
    m.demand = pyo.Constraint(expr=m.size["wind"] + m.size["gas"] == 100)
    m.co2 = pyo.Expression(expr=0.5 * m.size["gas"] + 1)
    m.ratio = pyo.Expression(expr=m.size["gas"] / m.size["wind"])
    m.bill = pyo.Expression(expr=m.double * m.size["gas"])
    m.levy = pyo.Expression(expr=tax * m.size["gas"])
    m.cost = pyo.Objective(expr=m.price * m.size["gas"] + 30 * m.size["wind"] + m.levy)
    return m
"""
REPORT = {
    "label": "size",
    "quantities": {"emitted": {"of": "co2", "unit": "t"}, "built": "sum(size)", "ratio": "ratio"},
    "units": {"price": "EUR/MWh", "value": "EUR"},
}


@pytest.fixture
def plant(write):
    def plant(report, **bounds):
        write("plant.py", PLANT)
        keys = {"parameters": {"bounds": bounds or {"price": [10, 50]}}, "model": {"file": "plant.py"}}
        return write("plant.json", json.dumps(keys | {"report": report}))

    return plant


def described(document):
    return [(solution["label"], solution["quantities"]) for solution in document["solutions"]]


def test_labels_quantities_and_units(solved, run, plant, write):
    document = solved(plant(REPORT))
    assert described(document) == [
        ("size: gas 100", {"emitted": 51, "built": 100}),
        ("size: wind 60, gas 40", {"emitted": 21, "built": 100, "ratio": pytest.approx(2 / 3)}),
    ]
    said = run("query", "out.json", "--at", 40).stdout
    assert all(part in said for part in ("size: wind 60, gas 40", "emitted = 21 t", "value: 3400 EUR"))
    said = run("show", "out.json").stdout
    assert "emitted: falls from 51 t to 21 t as price rises, at 30 EUR/MWh" in said
    assert "built = 100" in said
    assert run("query", "out.json", "--points", write("p.csv", "10")).stdout.endswith(",size: gas 100,51,100,\n")
    assert document["fingerprint"] == paramip.load(plant({}))._problem.fingerprint()


def test_a_nonlinear_quantity_outlives_the_pyomo_model(plant):
    problem = paramip.load(plant(REPORT))
    gc.collect()
    assert paramip.solve(problem).solutions[1].quantities["ratio"] == pytest.approx(2 / 3)


def test_verify_recomputes_quantities(solved, run, plant, write):
    document = solved(plant(REPORT))
    assert "Not checked" not in run("verify", "plant.json", "out.json").stdout
    document["solutions"][1]["quantities"]["emitted"] = 20
    write("wrong.json", json.dumps(document))
    assert "'emitted' = 21, not 20" in run("verify", "plant.json", "wrong.json", exit=1).stderr
    assert "Not checked" in run("verify", plant({}), "out.json").stdout


@pytest.mark.parametrize(
    ("report", "expected"),
    [
        ({"label": "sise"}, "did you mean 'size'"),
        ({"label": "co2"}, "no variable 'co2'"),
        ({"lable": "size"}, "did you mean 'label'"),
        ({"quantities": {"q": "co3"}}, "did you mean 'co2'"),
        ({"quantities": {"q": "size"}}, "write sum(size)"),
        ({"quantities": {"q": "cost"}}, "depends on a parameter"),
        ({"quantities": {"q": "bill"}}, "depends on a parameter"),
        ({"quantities": {"q": "price*co2"}}, "depends on the parameter 'price'"),
        ({"quantities": {"q": {"unit": "t"}}}, "'of' is missing"),
        ({"quantities": {"value": "co2"}}, "cannot be a quantity's name"),
        ({"units": {"prize": "EUR"}}, "did you mean 'price'"),
    ],
)
def test_mistakes_come_out_before_the_solve(report, expected, run, plant):
    assert expected in run("solve", plant(report), "-o", "out.json", exit=2).stderr
    assert not Path("out.json").exists()


def test_quantity_that_moves_with_an_argument_is_refused(run, solved, plant):
    assert "depends on a parameter" in run("solve", plant({"quantities": {"q": "levy"}}, tax=[0, 20]), exit=2).stderr
    assert [q for _, q in described(solved(plant({"quantities": {"q": "co2"}}, tax=[0, 20])))] == [{"q": 51}, {"q": 21}]


def test_inline_model(solved, write):
    model = write(
        "m.yaml", FREIGHT + "report: {label: [rail, barge], quantities: {days: truck + 3*rail + 8*barge + 1}}"
    )
    assert described(solved(model)) == [("none", {"days": 2}), ("rail", {"days": 4}), ("barge", {"days": 9})]


def test_oracle():
    plans = [({"use[road]": 1, "km": 9}, [5, 1]), ({"use[rail]": 1, "km": 12}, [2, 7])]
    problem = paramip.Problem.from_oracle(
        lambda w: min(plans, key=lambda plan: w[0] * plan[1][0] + w[1] * plan[1][1]),
        ["litres", "rent"],
        **{"sense": "min", "alpha": 1, "bounds": {"fuel": [0, 9]}},
        report={"label": "use", "quantities": {"both": "km + 2*rent"}},
    )
    assert described(paramip.solve(problem).to_dict()) == [("use: road", {"both": 11}), ("use: rail", {"both": 26})]


def test_pyomo_components_as_quantities():
    model = pyo.ConcreteModel()
    model.rail = pyo.Var(domain=pyo.Binary)
    terms, report = [5 - 3 * model.rail, 1 + 6 * model.rail], {"quantities": {"days": 1 + 2 * model.rail}}
    problem = paramip.Problem.from_pyomo(model, terms, sense="min", Q=[[1]], d=[0], report=report)
    assert described(paramip.solve(problem).to_dict()) == [("no rail", {"days": 1}), ("rail", {"days": 3})]
    assert model.rail.value is None


def test_label_finds_members_that_are_named_with_an_underscore(solved, write):
    model = "{variables: {open_Lyon: Binary, open_Metz: Binary}, constraints: [open_Lyon + open_Metz == 1]}"
    text = f"sense: min\nparameters: {{bounds: {{p: [0, 2]}}}}\nmodel: {model}\nobjective: p*open_Lyon + open_Metz\n"
    result = solved(write("m.yaml", text + "report: {label: open}"))
    assert [solution["label"] for solution in result["solutions"]] == ["open: Lyon", "open: Metz"]
