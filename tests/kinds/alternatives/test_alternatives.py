"""Near-optimal plans, held against cddlib's vertices of the set and against all integer plans."""

import itertools
import json
import random
from fractions import Fraction
from pathlib import Path

import numpy as np
import pyomo.environ as pyo
import pytest
from scipy.optimize import linprog

import paramip
from tests.support.models import expression
from tests.support.truth import cone_generators

PLANTS = """\
sense: min
model:
  variables: {wind: {bounds: [0, 80]}, solar: {bounds: [0, 60]}, gas: NonNegativeReals}
  constraints: [wind + solar + gas >= 100]
objective: 10*wind + 11*solar + 20*gas
"""
EXPLORE = ("--near-optimal", 0.05, "--explore", "wind,solar")


def random_model(seed, is_integer):
    """Rows a with a·(x, 1) ≥ 0, the costs, and the problem."""
    draw, size, sign = random.Random(seed), 5, -1 if seed % 3 == 1 else 1
    costs, tops = [draw.randint(5, 12) for _ in range(size)], [draw.choice((1, 1, 3, 6)) for _ in range(size)]
    rows = [[draw.randint(0, 6) for _ in range(size)] for _ in range(3)]
    rows = [[sign * entry for entry in (*row, -(np.dot(row, tops).item() // 2))] for row in rows]
    variables = {
        f"x{j}": {"bounds": [0, top], "domain": "Integers" if is_integer else "Reals"} for j, top in enumerate(tops)
    }
    model = {"variables": variables, "constraints": [f"{expression(row[:-1])} >= {-row[-1]}" for row in rows]}
    Path("m.json").write_text(
        json.dumps({"sense": "min" if sign > 0 else "max", "model": model, "objective": expression(costs)})
    )
    for axis, top in zip(np.eye(size, dtype=int).tolist(), tops):
        rows += [[*axis, 0], [*(-entry for entry in axis), top]]
    return rows, [sign * cost for cost in costs], tops, paramip.load("m.json")


def vertices(rows):
    return [[Fraction(entry) / ray[-1] for entry in ray[:-1]] for ray in cone_generators(rows)[0]]


def distance(point, plans, widths):
    """From the hull of the plans, as the largest share of a width."""
    scaled = (plans - point).T / widths[:, None]
    rows = np.column_stack((np.vstack((scaled, -scaled)), -np.ones(2 * len(point))))
    return linprog([0] * len(plans) + [1], rows, np.zeros(len(rows)), [[1] * len(plans) + [0]], [1]).fun


def check_against(truth, result, eps):
    document, plans = result.to_dict(), np.array([plan.f[:-1] for plan in result.solutions], float)
    ranges = np.column_stack((truth.min(axis=0), truth.max(axis=0)))
    assert np.array(list(document["ranges"].values())) == pytest.approx(ranges, abs=1e-6)
    widths = np.ptp(truth, axis=0).clip(1e-3)
    assert max(distance(plan, truth, widths) for plan in plans) < 1e-5
    assert max(distance(point, plans, widths) for point in truth) <= document["gap"] + 1e-5 and document["gap"] <= eps


@pytest.mark.slow_but_one_in(3)
@pytest.mark.parametrize("seed", range(12))
def test_the_joint_set_of_an_lp_is_the_projection(seed):
    rows, costs, _, problem = random_model(seed, False)
    best, count, eps = min(np.dot(costs, x) for x in vertices(rows)), 2 + seed % 4, (0, 0.02, 0.1)[seed // 4]
    truth = np.array(vertices([*rows, [*(-cost for cost in costs), best + abs(best) / 5]]), float)[:, :count]
    result = paramip.solve(
        problem, near_optimal=0.2, explore=[f"x{j}" for j in range(count)], eps=eps, jobs=1 + seed % 2
    )
    check_against(truth, result, eps)
    paramip.verify(problem, result)


@pytest.mark.slow_but_one_in(3)
@pytest.mark.parametrize("seed", range(9))
def test_a_mip_has_the_ranges_the_hull_and_the_designs_of_brute_force(seed):
    rows, costs, tops, problem = random_model(seed, True)
    plans = [x for x in itertools.product(*(range(top + 1) for top in tops)) if (np.dot(rows, (*x, 1)) >= 0).all()]
    plans.sort(key=lambda x: np.dot(costs, x))
    best = np.dot(costs, plans[0])
    near = [x for x in plans if np.dot(costs, x) <= best + 0.33 * abs(best)]
    result = paramip.solve(problem, near_optimal=0.33, explore="x0,x1,x2", eps=0, designs=6)
    check_against(np.unique(np.array(near, float)[:, :3], axis=0), result, 0)
    cheapest = sorted({x[:3]: np.dot(costs, x) for x in reversed(near)}.values())
    designs = result.to_dict()["designs"]
    assert [result.solutions[at].f[-1] for at in designs["plans"]] == [abs(cost) for cost in cheapest[:6]]
    assert designs["all"] == (len(cheapest) < 6)
    paramip.verify(problem, result)


def test_with_a_mip_gap_plans_are_surely_within_the_slack_and_ranges_hold_for_all():
    rows, costs, tops, problem = random_model(3, True)
    plans = np.array(
        [x for x in itertools.product(*(range(top + 1) for top in tops)) if (np.dot(rows, (*x, 1)) >= 0).all()]
    )
    near = plans[plans @ costs <= 1.4 * (plans @ costs).min()]
    result = paramip.solve(problem, near_optimal=0.4, explore="x*", mip_gap=0.2)
    assert all(plan.f[:-1] in near.tolist() for plan in result.solutions)
    for (least, most), values in zip(result.to_dict()["ranges"].values(), near.T):
        assert least <= values.min() and values.max() <= most


def test_a_query_gives_a_blend_a_refusal_or_the_gap(write, solved, run):
    document = solved(write("m.yaml", PLANTS), *EXPLORE, "--explore", "green=wind+solar", "--eps", 0)
    assert (document["kind"], document["format_version"], document["gap"]) == ("alternatives", 4, 0)
    assert document["ranges"]["wind"] == pytest.approx([40 - 11 / 10, 80]) and document["solutions"][0]["f"] == [
        80,
        20,
        100,
        1020,
    ]
    answer = json.loads(run("query", "out.json", "--at", "wind=70,solar=29,green=99", "--json").stdout)
    assert (answer["value"], answer["x"]) == (pytest.approx(1039), pytest.approx({"wind": 70, "solar": 29, "gas": 1}))
    run("query", "out.json", "--at", "50,30,80", exit=3)
    solved("m.yaml", *EXPLORE, "--max-solutions", 2, exit=6)
    assert "in the gap" in run("query", "out.json", "--at", "79,25", exit=2).output
    assert solved("m.yaml", *EXPLORE, "--resume", "out.json")["gap"] <= 0.02
    run("solve", "m.yaml", "--near-optimal", 0.1, "--explore", "wind,solar", "--resume", "out.json", exit=2)
    run("plot", "out.json", "-o", "out.html")


@pytest.mark.parametrize("most", range(1, 6))
def test_the_gap_of_a_stopped_run_is_true(most):
    rows, costs, _, problem = random_model(2, False)
    best = min(np.dot(costs, x) for x in vertices(rows))
    truth = np.array(vertices([*rows, [*(-cost for cost in costs), best * Fraction(6, 5)]]), float)[:, :3]
    result = paramip.solve(problem, near_optimal=0.2, explore="x0,x1,x2", max_solutions=most)
    plans = np.array([plan.f[:-1] for plan in result.solutions], float)
    assert max(distance(point, plans, np.ptp(truth, axis=0)) for point in truth) <= result.to_dict()["gap"] + 1e-6
    paramip.verify(problem, result)


@pytest.mark.parametrize(
    "damage",
    [
        lambda d: d["ranges"].update(wind=[45, 80]),
        lambda d: d["bounds"][0].update(least=d["bounds"][0]["least"] + 0.01),
        lambda d: d.update(bounds=[]),
        lambda d: d.update(slack=0.04),
        lambda d: d.update(slack=0.06),
        lambda d: d["optimum"].update(bound=1030),
        lambda d: d["solutions"][1]["x"].update(gas=50),
    ],
)
def test_verify_notices_each_false_claim(damage, write, solved, run):
    document = solved(write("m.yaml", PLANTS), *EXPLORE)
    damage(document)
    run("verify", "m.yaml", write("bad.json", json.dumps(document)), exit=1)


def test_a_baseline_notices_another_set(write, run):
    options = "solver: {near_optimal: 0.05, explore: [wind, solar]}"
    run("batch", write("m.yaml", PLANTS + options), "--update", "--out", "out")
    run("batch", write("m.yaml", PLANTS.replace("20*gas", "19*gas") + options), "--check", "--out", "out", exit=1)


@pytest.mark.parametrize(
    ("old", "new", "exit", "words"),
    [
        ("20*gas", "20*gas - 1020", 5, "optimum is 0"),
        ("10*wind + 11*solar + 20*gas", "10*wind + 11*solar + 1", 4, "'gas' can grow without end"),
        ("model:", "parameters: {bounds: {tax: [0, 4]}}\nmodel:", 2, "tax"),
    ],
)
def test_what_has_no_answer_says_why(old, new, exit, words, write, run):
    model = write("m.yaml", PLANTS.replace(old, new))
    assert words in run("solve", model, "--near-optimal", 0.05, "--explore", "gas", exit=exit).output


def test_parameters_are_held_at_the_models_own_numbers_or_at_fix(write, solved, run):
    write("m.yaml", PLANTS.replace("20*gas", "price*gas") + "parameters: {bounds: {price: [0, 40]}}")
    assert "--fix price=20" in run("solve", "m.yaml", *EXPLORE, exit=2).output
    assert solved("m.yaml", *EXPLORE, "--fix", "price=5")["optimum"]["value"] == 500
    m = pyo.ConcreteModel()
    m.price, m.x = pyo.Param(initialize=50, mutable=True), pyo.Var(range(7), domain=pyo.Binary)
    m.two = pyo.Constraint(expr=sum(m.x.values()) >= 2)
    m.cost = pyo.Objective(expr=m.price + sum(cost * m.x[at] for at, cost in enumerate((1, 20, 21, 22, 23, 24, 60))))
    for problem in (paramip.Problem.from_pyomo(m), paramip.Problem.from_pyomo(m, bounds={"price": (0, 9)})):
        result = paramip.solve(problem, near_optimal=0.06, explore=m.x)
        assert list(result.to_dict()["ranges"].values()) == [[1, 1], *[[0, 1]] * 5, [0, 0]]
        assert result.solutions[0].f[-1] == 71


def test_a_script_needs_no_parameter_and_its_expressions_have_names(write, solved, run):
    code = """
        import pyomo.environ as pyo
        PRICE, m = 2, pyo.ConcreteModel()
        m.x = pyo.Var(bounds=(10, 100))
        m.twice, m.cost = pyo.Expression(expr=2 * m.x), pyo.Objective(expr=PRICE * m.x + 20)
    """
    flags = (write("m.py", code), "--near-optimal", 0.5, "--explore", "all=twice")
    assert solved(*flags)["ranges"] == {"all": pytest.approx([20, 40])}
    assert solved(*flags, "--fix", "PRICE=1")["ranges"] == {"all": pytest.approx([20, 50])}
    run("verify", "m.py", "out.json")
