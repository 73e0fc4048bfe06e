"""One cap in a MIP, as a user meets it. The expected numbers are derived without paramip, or by trying every plan."""

import csv
import importlib.util
import itertools
import json
import math
import random
import shutil

import numpy as np
import pyomo.environ as pyo
import pytest

import paramip
from paramip.base.stopping import Stop
from paramip.kinds.integer_cap.oracle import WindowOracle
from paramip.oracles.protocol import Answer
from paramip.problem.options import Options
from paramip.solving import Run
from tests.support.models import TWO_PLANTS, TWO_PLANTS_VALUES, expression

BUDGET = """\
sense: max
parameters: {bounds: {budget: [0, 16]}}
model:
  variables: {a: Binary, b: Binary, c: Binary}
  constraints: {spend: 3*a + 5*b + 7.5*c <= budget}
objective: 4*a + 6*b + 11*c
"""
STEPS = [(0, 0), (3, 4), (5, 6), (7.5, 11), (10.5, 15), (12.5, 17), (15.5, 21)]


def value_at(result, point):
    try:
        return result.best_at(point).value
    except paramip.InfeasibleError:
        return None


def check_two_plants(result):
    assert {demand: value_at(result, demand) for demand in TWO_PLANTS_VALUES} == pytest.approx(TWO_PLANTS_VALUES)


@pytest.fixture
def model(write):
    def model(text=TWO_PLANTS, old="", new=""):
        return write("m.yaml", text.replace(old, new))

    return model


@pytest.fixture
def knapsack(write):
    """A model with 12 items, and the best value for each whole budget."""
    draw = random.Random(3)
    weights, gains = ([draw.randint(5, 40) for _ in range(12)] for _ in range(2))
    best = [0] * 201
    for x in itertools.product((0, 1), repeat=12):
        if (weight := sum(itertools.compress(weights, x))) <= 200:
            best[weight] = max(best[weight], sum(itertools.compress(gains, x)))
    inner = {"variables": {f"x{j}": "Binary" for j in range(12)}, "constraints": [f"{expression(weights)} <= budget"]}
    document = {"sense": "max", "parameters": {"bounds": {"budget": [0, 200]}}, "model": inner}
    path = write("m.json", json.dumps(document | {"objective": expression(gains)}))
    return paramip.load(path), list(itertools.accumulate(best, max))


def test_a_budget_buys_steps(solved, run, model):
    document = solved(model(BUDGET))
    assert (document["format_version"], document["kind"], document["jump_resolution"]) == (3, "integer_cap", 0)
    assert [(plan["at"][0], plan["value"]) for plan in document["solutions"]] == STEPS
    result = paramip.Result.load("out.json")
    for (_, before), (budget, value) in itertools.pairwise(STEPS):
        assert (result.best_at(budget).value, result.best_at(budget).bound) == (value, value)
        assert (result.best_at(budget - 1e-9).value, result.best_at(budget - 1e-9).bound) == (before, before)
    shown = run("show", "out.json").stdout
    assert "5 to <7.5" in shown and "from 7.5: value rises by 5; adds c; drops b" in shown and "Within" not in shown
    assert "optimal" in run("verify", "m.yaml", "out.json").stdout


def test_demand_with_holes_and_jumps(solved, run, model, write):
    solved(model())
    check_two_plants(paramip.Result.load("out.json"))
    answer = json.loads(run("query", "out.json", "--at", "demand=90", "--json").stdout)
    assert (answer["value"], answer["bound"], answer["prices"]) == (770, 770, {"demand": 3})
    assert (answer["x"], answer["quantities"]) == ({"u": 1, "v": 1, "p": 20, "q": 70}, {"small": 20})
    assert "the nearest demand with a plan is 45" in run("query", "out.json", "--at", 40, exit=3).stderr
    assert "up to the resolution" in run("query", "out.json", "--at", 44.9999999, exit=3).stderr
    assert "outside the parameter set" in run("query", "out.json", "--at", 131, exit=2).stderr
    table = run("query", "out.json", "--points", write("p.csv", "demand\n25\n40\n"), exit=3)
    assert [row["value"] for row in csv.DictReader(table.stdout.splitlines())] == ["300", ""]
    shown = run("show", "out.json").stdout
    assert (
        "only where demand is 0 or 20 to 30 or 45 to 110" in shown and "above 80: value rises by 200; adds u" in shown
    )
    assert ">30 to <45" in shown and ">80 to 100" in shown
    rows = list(csv.DictReader(run("show", "out.json", "--csv").stdout.splitlines()))
    assert (rows[-1]["demand"], rows[-1]["demand_from"], rows[-1]["value"]) == ("110", "100", "880")


def test_python_with_a_bound_that_moves_and_a_price_that_is_held():
    m = pyo.ConcreteModel()
    m.most, m.fee = pyo.Param(initialize=3, mutable=True), pyo.Param(initialize=1, mutable=True)
    m.trucks, m.hired = pyo.Var(within=pyo.Integers, bounds=(0, m.most)), pyo.Var(bounds=(0, None))
    m.loads = pyo.Constraint(expr=10 * m.trucks + m.hired >= 35)
    m.cost = pyo.Objective(expr=12 * m.trucks + m.fee * m.hired)
    problem = paramip.Problem.from_pyomo(m, bounds={"fee": (2, 2), "most": (0, 5)})
    result = paramip.solve(problem)
    assert [result.best_at([2, most]).value for most in (0.99, 1, 2.5, 3, 5)] == [70, 62, 54, 46, 46]
    result.best_at({"fee": 2, "most": 2.9}).load_into(m)
    assert (m.trucks.value, m.hired.value) == (2, 15)
    result.save("r.json.gz")
    assert paramip.Result.load("r.json.gz").to_dict() == result.to_dict()
    assert paramip.verify(problem, result).factor == 1
    pytest.importorskip("pandas")
    assert result.to_frame()["most_from"].tolist() == [0, 1, 2, 3]


@pytest.mark.parametrize("options", [{"jobs": 2}, {"eps": 0.1}, {"abs_eps": 20, "jobs": 2}, {"mip_gap": 0.05}])
def test_against_every_plan(options, knapsack):
    problem, best = knapsack
    result = paramip.solve(problem, **options)
    claims = result.to_dict()["guarantee"]
    for budget, optimum in enumerate(best[:-1]):
        choice = result.best_at(budget + 0.9)
        assert claims["factor"] * optimum - claims["abs_eps"] - 1e-9 <= choice.value <= optimum <= choice.bound + 1e-9
    if "eps" in options or "abs_eps" in options:
        assert len(result.solutions) < 0.7 * len(set(best))
    paramip.verify(problem, result)


class StopAfter(Stop):
    """Stops once it has been asked so many times, which can be in the middle of any step."""

    def __init__(self, looks):
        super().__init__()
        self._looks = looks

    def __call__(self):
        self._looks -= 1
        if self._looks < 0:
            self.request("SIGINT")
        return super().__call__()


@pytest.mark.parametrize("looks", [0, 5, 60, 100, 130])
def test_a_stop_leaves_a_true_result_that_resumes(looks, knapsack):
    problem, best = knapsack
    paramip.Result(Run(problem._problem, Options(jobs=1), StopAfter(looks)).solve()).save("r.json")
    stopped = paramip.Result.load("r.json")
    assert stopped.status == "stopped"
    paramip.verify(problem, stopped)
    for budget, optimum in enumerate(best) if stopped.certified_factor else ():
        assert stopped.best_at(budget).value >= stopped.certified_factor * optimum - 1e-9
    done = paramip.solve(problem, resume=stopped, jobs=1)
    assert [done.best_at(budget).value for budget in range(201)] == best
    assert paramip.solve(problem, resume=done).to_dict()["stats"]["oracle_calls"] == 0


def test_a_stopped_run_calls_nothing_infeasible_without_proof(solved, run, model):
    solved(model(), "--max-solutions", 2, exit=6)
    run("verify", "m.yaml", "out.json")
    assert "not known yet" in run("show", "out.json").stdout
    assert "not known yet" in run("query", "out.json", "--at", 90, exit=2).stderr
    solved("m.yaml", "--resume", "out.json")
    check_two_plants(paramip.Result.load("out.json"))


def test_a_solver_that_denies_a_known_plan_proves_nothing(knapsack, monkeypatch):
    problem, _ = knapsack
    ask = WindowOracle.ask

    def wrongly_infeasible(oracle, query):
        is_probe = query.window and query.start is None and 0 < query.window.low == query.window.high < 200
        return Answer(math.inf, work=0) if is_probe else ask(oracle, query)

    monkeypatch.setattr(WindowOracle, "ask", wrongly_infeasible)
    with pytest.raises(paramip.SolverError, match="contradict") as caught:
        paramip.solve(problem, jobs=1)
    assert caught.value.result.status == "stopped" and caught.value.result.certified_factor is None


def test_the_steps_are_a_published_front(reference, write):
    points = np.loadtxt(reference / "fronts/knapsack-2kp50.points")
    model = {"file": str(reference / "fronts/knapsack-2kp50.mop.gz"), "params": {"f2.lower": "least"}}
    bounds = {"least": [0, points[:, 1].max() + 10]}
    document = {"sense": "max", "parameters": {"bounds": bounds}, "model": model, "objective": "f1"}
    result = paramip.solve(paramip.load(write("m.json", json.dumps(document))))
    assert sorted([plan.value, plan.at[0]] for plan in result.solutions) == sorted(points.tolist())


HAS = {"glpk": shutil.which("glpsol"), "cbc": shutil.which("cbc"), "gurobi": importlib.util.find_spec("gurobipy")}


@pytest.mark.parametrize("solver", HAS)
@pytest.mark.slow
def test_another_solver(solver, model):
    if not HAS[solver]:
        pytest.skip(f"{solver} is not installed")
    problem = paramip.load(model())
    try:
        result = paramip.solve(problem, solver=solver)
    except paramip.InputError as error:
        if "licen" not in str(error).lower():
            raise
        pytest.skip(str(error))
    check_two_plants(result)
    paramip.verify(problem, result)
    result = paramip.solve(paramip.load(model(BUDGET)), solver=solver)
    assert [(plan.at[0], plan.value) for plan in result.solutions] == STEPS


@pytest.mark.parametrize(
    ("old", "new", "flags", "code", "expected"),
    [
        (
            "130]}}\nmodel:\n  variables: {u: Binary",
            "130], z: [0, 1]}}\nmodel:\n  variables: {w: {bounds: [0, z]}, u: Binary",
            [],
            2,
            "give z one value",
        ),
        ("8*p", "demand*p", [], 2, "and in a cost too"),
        ("[0, 130]", "[0, null]", [], 2, "must be bounded"),
        ("[0, 130]", "[31, 44]", [], 3, "at any allowed demand"),
        ("[0, 130]", "[111, 140]", [], 3, "at any allowed demand"),
        ("+ 3*q", "+ 3*q - 1", ["--eps", 0.1], 5, "negative at demand=0"),
        ("", "", ["--smallest"], 2, "--smallest does not apply"),
        ("", "", ["--decide", "u"], 2, "'v' is chosen later"),
    ],
)
def test_refusals(old, new, flags, code, expected, run, model):
    assert expected in run("solve", model(TWO_PLANTS, old, new), *flags, exit=code).stderr


def test_a_price_beside_the_cap_is_refused_with_what_works(run, model):
    text = TWO_PLANTS.replace("[0, 130]", "[0, 130], fuel: [1, 9]").replace("8*p", "fuel*p")
    message = run("solve", model(text), exit=2).stderr
    assert "fuel varies too" in message and "give fuel one value, to see what each demand buys" in message


@pytest.mark.parametrize("ends", ["[0, 130]", "[10, 130]"])
def test_unbounded(ends, run, model):
    text = TWO_PLANTS.replace("[0, 130]", ends).replace("u: Binary", "u: Binary, w: NonNegativeReals")
    assert "unbounded wherever it is feasible" in run("solve", model(text, "+ 3*q", "- w"), exit=4).stderr


def test_a_negative_maximum(run, model):
    assert "negative at budget=0" in run("solve", model(BUDGET, "11*c", "11*c - 1"), "--eps", 0.1, exit=5).stderr


def bound_at(document, cap):
    return next(bound for bound in document["bounds"] if bound["from"] < cap < bound["to"])


def without_a_step(document):
    """Plan 2 takes over from plan 3, and its bound does too."""
    document["pieces"][2]["to"] = document["pieces"].pop(3)["to"]
    del document["solutions"][3]
    for id, (plan, piece) in enumerate(zip(document["solutions"], document["pieces"])):
        plan["id"], piece["plans"] = id, [id]
    bound_at(document, 9)["value"] = 6


def with_a_mixed_blend(document):
    """Both ends are feasible, with the values that they claim."""
    document["solutions"][3].update(at=[45], x={"v": 1, "q": 45})
    document["solutions"][4].update(x={"u": 1, "v": 1, "p": 20, "q": 60}, value=740)


@pytest.mark.parametrize(
    ("text", "forge", "expected"),
    [
        (BUDGET, lambda d: d["solutions"][1]["x"].update(b=1), "is not feasible"),
        (BUDGET, lambda d: d["solutions"][1]["x"].update(a=0.5), "not an integer"),
        (BUDGET, lambda d: d["solutions"][1].update(value=5), "claims the value"),
        (BUDGET, lambda d: (d["pieces"][1].update(to=4.9), d["pieces"][2].update({"from": 4.9})), "is not feasible"),
        (BUDGET, lambda d: d["pieces"][1].update(to=4), "it has no plan"),
        (BUDGET, lambda d: d["bounds"].remove(bound_at(d, 9)), "there is no bound"),
        (BUDGET, lambda d: bound_at(d, 9).update(value=12), "is not proven"),
        (BUDGET, without_a_step, "11 is reached there"),
        (BUDGET, lambda d: bound_at(d, 4).update(to=5), "6 is reached there"),
        (BUDGET, lambda d: d.update(jump_resolution=1), "too coarse"),
        (BUDGET, lambda d: d["pieces"][1].update(error=1), "too large"),
        (BUDGET, lambda d: d["guarantee"].update(tolerance=0.1), "too large"),
        (BUDGET, lambda d: d["guarantee"].update(factor=0.5), "eps and alpha"),
        (TWO_PLANTS, with_a_mixed_blend, "blends two values of the integer variable u"),
        (TWO_PLANTS, lambda d: d["infeasible"].pop(), "it has no plan"),
        (TWO_PLANTS, lambda d: d["infeasible"].append([21, 22]), "the model is feasible at"),
        (TWO_PLANTS, lambda d: d.update(jump_resolution=0), "is not proven"),
        (TWO_PLANTS, lambda d: d["solutions"][1]["quantities"].update(small=1), "'small'"),
    ],
    ids=itertools.count(),
)
def test_verify_refuses_a_forgery(text, forge, expected, solved, run, model, write):
    document = solved(model(text))
    forge(document)
    assert expected in run("verify", "m.yaml", write("f.json", json.dumps(document)), exit=1).stderr


@pytest.mark.parametrize(
    "change", [{"certified_factor": 0.999}, {"certified_abs_eps": 0.1}, {"eps": 0.01, "factor": 0.99}]
)
def test_verify_refuses_a_better_guarantee_than_the_bounds_give(change, solved, run, model, write):
    document = solved(model(BUDGET), "--eps", 0.4)
    document["guarantee"] |= change
    assert "is not proven" in run("verify", "m.yaml", write("f.json", json.dumps(document)), exit=1).stderr


def test_the_baseline_sees_another_model(run, model):
    run("batch", model(), "--update")
    run("batch", "m.yaml", "--check")
    run("batch", "m.yaml", "--check", "--eps", 0.3)
    for old, new, expected in (
        ("p <= 30*u", "p <= 31*u", "now also has a plan at demand=30.0"),
        ("q >= 45*v", "q >= 46*v", "no longer has a plan at demand=45"),
        ("300*v", "299*v", "more than the two guarantees allow"),
        ("300*v", "301*v", "the value is 436"),
        ("[0, 130]", "[0, 120]", "parameter set"),
    ):
        assert expected in run("batch", model(TWO_PLANTS, old, new), "--check", exit=1).output


def test_a_damaged_file_is_named(solved, write, run, model):
    document = solved(model())
    keys = "solutions", "pieces", "bounds", "infeasible", "free", "jump_resolution"
    values = None, [{}], ["x"], [{"from": 9, "to": 1, "plans": [99], "error": 0}], [[9, 1]]
    for key, value in itertools.product(keys, values):
        damaged = write("d.json", json.dumps(document | {key: value}))
        assert "d.json" in run("query", damaged, "--at", 50, exit=2).stderr


@pytest.mark.parametrize("way", [1, -1])
def test_the_bound_allows_for_a_jump_at_the_end_of_a_piece(way, model):
    """The plan b = 1, n = 3, y = 2 is worth 188, and fits only at the loosest cap. With ε it is not stored."""
    text = f"""\
sense: max
parameters: {{bounds: {{cap: [-3, 3]}}}}
model:
  variables: {{a: Binary, b: Binary, n: {{domain: Integers, bounds: [0, 5]}}, y: {{bounds: [0, 3]}}}}
  constraints:
    - 4*a + 1.5*b + 7*y <= 6.5 + ({3 * way})*cap
    - 1.5*a + 1.5*b + 2*n + 2*y <= 8 + ({2 * way})*cap
    - 3*b + n - 2*a - 2*y == 2
objective: 156 - 4*a + 6*b + 4*n + 7*y
"""
    choice = paramip.solve(paramip.load(model(text)), eps=0.01, jobs=1).best_at(3 * way)
    assert choice.value < 188 <= choice.bound


def test_a_change_without_a_jump_is_a_sentence(run, model):
    text = """\
sense: max
parameters: {bounds: {flour: [0, 20]}}
model:
  variables: {oven: Binary, bread: NonNegativeReals}
  constraints: [bread <= flour, bread <= 10 + 10*oven]
objective: {profit: 2*bread - 6*oven}
"""
    assert "from 13: another plan takes over at the same profit (adds oven)" in run("solve", model(text)).stdout


def test_verify_accepts_an_infeasible_stretch_on_which_highs_fails_at_first(model):
    text = """\
sense: max
parameters: {bounds: {cap: [0, 0.012]}}
model:
  variables:
    a: Binary
    b: {domain: Integers, bounds: [1, 3]}
    c: {domain: Integers, bounds: [1, 9]}
    d: {domain: Integers, bounds: [0, 9]}
  constraints:
    - 3*a + 1.5*b + 3*c - 2*d >= 3.5 + 1000*cap
    - -a + b + c - 2*d >= -16 + 1000*cap
    - 1e6*a + 1e6*b + 1.5e6*c == 8e6 + 5e8*cap
    - 1.5*a + 7*b + 2*c <= 24.5
objective: 4*a + 8*c - 2*d + 7
"""
    problem = paramip.load(model(text))
    assert str(paramip.verify(problem, paramip.solve(problem, jobs=1))).startswith("Verified")
