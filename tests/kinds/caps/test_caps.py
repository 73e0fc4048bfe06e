"""Parameters in constraints, as a user meets them. The expected numbers are derived without paramip."""

import csv
import json
import shutil
from pathlib import Path

import numpy as np
import pyomo.environ as pyo
import pytest

import paramip
from tests.support.models import CAPPED
from tests.support.plant import builder, script
from tests.support.random_caps import RandomLp

# With coal = min(cap, 100) and at most 80 of wind: infeasible below 20, then 5000 - 30·cap, and 2000 from 100 on.
KINKS = [([20], 4400), ([100], 2000), ([150], 2000)]
COST = "m.cost = pyo.Objective(expr=20*m.gas + 50*m.wind)"
WITH_A_PARAM = "m.cap = pyo.Param(initialize=3)", "m.gas.setub(m.cap)", "m.wind.setub(80)"
LP = "min\n cost: 20 coal + 50 wind\nst\n demand: coal + wind = 100\n limit: coal <= 7\nbounds\n wind <= 80\nend\n"


def kinks(result):
    return [(corner.at, corner.value) for corner in result.solutions]


def solve(path, **options):
    return paramip.solve(paramip.load(path), **options)


@pytest.fixture
def capped(write):
    def capped(old="", new=""):
        return write("m.yaml", CAPPED.replace(old, new))

    return capped


@pytest.fixture
def matrix(write):
    def matrix(params, text=LP, bounds="cap: [0, 150]"):
        write("m.lp", text)
        return write("m.yaml", f"parameters: {{bounds: {{{bounds}}}}}\nmodel: {{file: m.lp, params: {{{params}}}}}")

    return matrix


@pytest.mark.parametrize(
    ("writer", "arguments"),
    [
        ("capped", []),
        ("plant_file", [script(*WITH_A_PARAM, COST), "cap: [0, 150]"]),
        ("plant_file", [builder("cap", "m.gas.setub(cap)", "m.wind.setub(80)", COST), "cap: [0, 150]"]),
        ("matrix", ["limit: cap"]),
        ("matrix", ["", LP.replace("limit", "cap")]),
        ("matrix", ["'li*': given * cap / 7"]),
        ("matrix", ["coal.upper: cap", LP.replace("coal <= 7", "coal >= 0")]),
        ("matrix", ["limit.upper: cap", LP.replace("coal <= 7", "coal >= 0")]),
        ("matrix", ["wind.lb: 100 - cap", LP.replace("coal <= 7", "coal <= 100")]),
    ],
    ids=["inline", "Param", "argument", "row", "row's name", "pattern", "bound", "new side", "lower bound"],
)
def test_every_way_in(writer, arguments, request):
    problem = paramip.load(request.getfixturevalue(writer)(*arguments))
    result = paramip.solve(problem)
    assert kinks(result) == KINKS
    assert paramip.verify(problem, result).factor == 1


def test_a_cap_on_another_objective_of_a_matrix_file(write):
    rows = "ROWS\n N cost\n N co2\n E demand\nCOLUMNS\n coal cost 20 co2 1\n coal demand 1\n wind cost 50 demand 1\n"
    write("m.mps", f"NAME m\n{rows}RHS\n B demand 100\nBOUNDS\n UP B wind 80\nENDATA\n")
    text = "parameters: {bounds: {cap: [0, 150]}}\nmodel: {file: m.mps, params: {co2.upper: cap}}\nobjective: cost"
    assert kinks(solve(write("m.yaml", text + "\nsense: min"))) == KINKS


def test_query(solved, run, capped, write):
    document = solved(capped())
    assert document["format_version"] == 2
    assert document["edges"] == [{"normal": [1], "side": 20, "bound": 20}]
    answer = json.loads(run("query", "out.json", "--at", "cap=40", "--json").stdout)
    assert (answer["value"], answer["bound"], answer["prices"]) == (3800, 3800, {"cap": -30})
    assert (answer["x"], answer["quantities"]) == ({"coal": 40, "wind": 60}, {"co2": 80})
    assert "cap = -30" in run("query", "out.json", "--at", "40").stdout
    assert "only where cap >= 20" in run("query", "out.json", "--at", "19.999", exit=3).stderr
    assert "outside the parameter set" in run("query", "out.json", "--at", "151", exit=2).stderr
    table = run("query", "out.json", "--points", write("p.csv", "cap\n120\n5\n20\n"), exit=3)
    rows = [(row["value"], row["price_cap"], row["co2"]) for row in csv.DictReader(table.stdout.splitlines())]
    assert rows == [("2000", "0", "200"), ("", "", ""), ("4400", "-30", "40")] and "line 3" in table.stderr
    shown = run("show", "out.json").stdout
    assert "infeasible" in shown and "< 20" in shown
    assert next(csv.DictReader(run("show", "out.json", "--csv").stdout.splitlines()))["on_edge"] == "1"


def test_prices_are_in_the_users_sense(write):
    text = CAPPED.replace("sense: min", "sense: max").replace("20*coal + 50*wind", "6000 - 20*coal - 50*wind")
    choice = solve(write("m.yaml", text)).best_at(40)
    assert (choice.value, choice.prices) == (2200, {"cap": 30})


def test_python():
    m = pyo.ConcreteModel()
    m.co2_cap = pyo.Param(initialize=80, mutable=True)
    m.coal, m.wind = pyo.Var(bounds=(0, 100)), pyo.Var(bounds=(0, 100))
    m.demand, m.cap = pyo.Constraint(expr=m.coal + m.wind == 100), pyo.Constraint(expr=m.coal <= m.co2_cap)
    m.cost = pyo.Objective(expr=20 * m.coal + 50 * m.wind)
    with pytest.raises(paramip.InputError, match=r"write `objective: cost` alone"):
        paramip.Problem.from_pyomo(m, [0, "cost"], bounds={"co2_cap": (0, 100)})
    result = paramip.solve(paramip.Problem.from_pyomo(m, bounds={"co2_cap": (0, 100)}))
    result.save("a.json.gz")
    again = paramip.Result.load("a.json.gz")
    assert again.to_dict() == result.to_dict()
    again.best_at({"co2_cap": 10}).load_into(m)
    assert (m.coal.value, m.wind.value) == (10, 90)
    pytest.importorskip("pandas")
    assert result.to_frame()[["co2_cap", "value"]].values.tolist() == [[0, 5000], [100, 2000]]
    with pytest.raises(paramip.InputError, match="not linear"):
        paramip.Problem.from_pyomo(m, bounds={"co2_cap": (0, 9)}, report={"quantities": {"q": m.coal / m.wind}})


PRICED = CAPPED.replace("20*coal", "fuel*coal").replace("[0, 150]", "[0, 150], fuel: [20, 60]")


@pytest.mark.parametrize(
    ("writer", "arguments", "flags", "code", "expected"),
    [
        ("write", ["m.yaml", PRICED.replace("[20, 60]", "[20, null]")], [], 2, "'fuel' has no end"),
        ("capped", ["[0, 150]", "[0, null]"], [], 2, "must be bounded"),
        ("capped", ["20*coal + 50*wind", "[0, 20*coal]"], [], 2, 'alone: `objective: "20*coal"`'),
        ("capped", ["[0, 150]", "[0, 19]"], [], 3, "at any allowed cap"),
        ("capped", ["+ 50*wind", "- spare"], [], 4, "unbounded wherever it is feasible, such as at cap=20"),
        ("capped", ["+ 50*wind", "+ 50*wind - 2001"], ["--eps", 0.1], 5, "negative at cap=1"),
        ("capped", [], ["--smallest"], 2, "--smallest does not apply"),
        ("capped", [], ["--best-of", 2], 2, "--best-of does not apply"),
        ("capped", [], ["--allow-unbounded"], 2, "--allow-unbounded does not apply"),
        ("capped", [], ["--max-solutions", 1], 2, "2 corners"),
        ("matrix", ["limt: cap"], [], 2, "did you mean 'limit'"),
        ("matrix", ["coal: cap"], [], 2, "write coal.upper or coal.lower"),
        ("matrix", ["coal.upper: given*cap"], [], 2, "no finite value"),
        ("matrix", [""], [], 2, "params: {limit: cap"),
    ],
)
def test_refusals(writer, arguments, flags, code, expected, run, request):
    model = request.getfixturevalue(writer)(*arguments)
    assert expected in run("solve", model, *flags, exit=code).stderr


def test_fixing_one_of_a_price_and_a_cap_works(write):
    problem = paramip.load(write("m.yaml", PRICED.replace("[20, 60]", "[20, 20]")))
    result = paramip.solve(problem)
    choice = result.best_at([40, 20])
    assert (choice.value, choice.prices) == (3800, {"cap": -30, "fuel": None})
    paramip.verify(problem, result)
    problem = paramip.load(write("m.yaml", PRICED.replace("[0, 150]", "[40, 40]")))
    result = paramip.solve(problem)
    assert result.to_dict()["format_version"] == 1
    assert [result.best_at([40, fuel]).x["coal"] for fuel in (30, 60)] == [40, 20]
    paramip.verify(problem, result)


def test_a_single_feasible_point(capped):
    result = solve(capped("[0, 150]", "[0, 20]"))
    assert kinks(result) == KINKS[:1] and result.best_at(20).prices == {"cap": None}
    with pytest.raises(paramip.InfeasibleError):
        result.best_at(19.99)


def test_a_stopped_run_calls_nothing_infeasible_without_proof_and_resumes(solved, run, write, capped):
    text = CAPPED.replace("[0, 150]", "[0, 400]").replace("50*wind", "50*wind + spare")
    model = write("m.yaml", text.replace("limit:", "least: spare >= cap - 100, most: spare <= 200, limit:"))
    assert solved(model, "--max-solutions", 2, exit=6)["guarantee"]["certified_factor"] is None
    run("verify", model, "out.json")
    assert "not known yet" in run("query", "out.json", "--at", 30, exit=2).stderr  # feasible from 20 to 300
    run("query", "out.json", "--at", 301, exit=3)
    assert "not known yet" in run("show", "out.json").stdout
    done = solved(model, "--resume", "out.json")
    assert [corner["at"] for corner in done["solutions"]] == [[20], [100], [300]]
    assert solved(model, "--resume", "out.json")["stats"]["oracle_calls"] <= 3  # those that find the frame
    assert "different model" in run("solve", capped(), "--resume", "out.json", exit=2).stderr


@pytest.mark.parametrize(
    ("forge", "expected"),
    [
        (lambda d: d["solutions"][1].update(at=[90]), "not feasible"),
        (lambda d: d["solutions"][0].update(value=4300), "claims the value"),
        (lambda d: d["faces"].pop(), "no face has a plan"),
        (lambda d: d.update(edges=[]), "no face has a plan"),
        (lambda d: d["edges"][0].update(bound=None), "beyond its edges"),
        (lambda d: d["edges"][0].update(side=30, bound=30), "lies beyond an edge"),
        (lambda d: d["faces"][0].update(prices=[-29]), "does not run through"),
        (lambda d: d["faces"][0]["bound"].update(constant=5001), "is reached"),
        (lambda d: d["faces"][0]["bound"].update(constant=4900), "is not proven"),
        (lambda d: d["solutions"][0]["quantities"].update(co2=1), "'co2'"),
    ],
)
def test_verify_refuses_a_forgery(forge, expected, solved, run, capped, write):
    document = solved(capped())
    forge(document)
    assert expected in run("verify", "m.yaml", write("f.json", json.dumps(document)), exit=1).stderr


def test_verify_and_the_baseline_see_another_model(solved, run, capped):
    solved(capped())
    run("batch", "m.yaml", "--update")
    run("batch", "m.yaml", "--check", "--eps", 0.2)
    for old, new, verified, checked in (
        ("[0, 80]", "[0, 90]", "feasible at cap=10", "now also has a plan at cap=10"),
        ("50*wind", "49*wind", "claims the value", "the value is 4320, but the baseline has 4400"),
    ):
        assert verified in run("verify", capped(old, new), "out.json", exit=1).stderr
        assert checked in run("batch", "m.yaml", "--check", exit=1).output


def test_verify_builds_again_at_the_corners(solved, run, plant_file):
    lines = "m.gas.setub(cap + (cap == 20))", "m.wind.setub(80)", COST
    solved(plant_file(builder("cap", *lines), "cap: [0, 150]"))
    assert "built at cap=20" in run("verify", "m.yaml", "out.json", exit=1).stderr


@pytest.mark.parametrize("key", ["solutions", "faces", "edges", "free", "objective"])
@pytest.mark.parametrize("value", [None, [{}], ["x", 1], [{"corners": [9]}]])
def test_a_damaged_file_is_named(key, value, solved, run, write, capped):
    damaged = write("d.json", json.dumps(solved(capped()) | {key: value}))
    assert "d.json" in run("query", damaged, "--at", 50, exit=2).stderr


@pytest.mark.skipif(not shutil.which("glpsol"), reason="GLPK is not installed")
def test_another_solver(solved, run, capped):
    assert [(c["at"], c["value"]) for c in solved(capped(), "--solver", "glpk")["solutions"]] == KINKS
    run("verify", "m.yaml", Path("out.json"))


@pytest.fixture
def inline(write):
    def inline(bounds, variables, constraints, objective):
        model = f"{{variables: {{{variables}}}, constraints: [{constraints}]}}"
        return write(
            "m.yaml", f"sense: min\nparameters: {{bounds: {{{bounds}}}}}\nmodel: {model}\nobjective: {objective}"
        )

    return inline


def test_large_penalty_does_not_hide_the_face_of_a_point(inline):
    variables = ", ".join(f"{name}: NonNegativeReals" for name in ("shed", "up", "down"))
    path = inline("a: [0, 1e6], b: [-1, 1]", variables, "shed == a, up - down == b", "1e4*shed + 0.01*up + 0.45*down")
    result = solve(path)
    for b in (-0.5, 0.5):
        x = result.best_at([0, b]).x
        assert x.get("up", 0) - x.get("down", 0) == pytest.approx(b)


def test_small_price_beside_a_large_cost(inline):
    path = inline("t: [0, 1]", "x: Reals, base: {bounds: [1, 1]}", "x == t", "1e10*base + 0.5*x")
    assert solve(path).best_at([0.5]).prices == {"t": pytest.approx(0.5, rel=0.1)}


def test_only_feasible_point_is_feasible(inline):
    path = inline("t: [0, 1]", "x: {bounds: [1000000.1, 1000000.1]}", "x == 1e6 + t", "x")
    assert solve(path).best_at([0.1]).value == pytest.approx(1000000.1)


@pytest.mark.parametrize(
    ("text", "params", "expected"),
    [
        (LP.replace("limit:", "wind:"), "wind.upper: cap", "names both"),
        (LP.replace("wind <= 80\n", "5 <= wind <= 80\nsemi\n wind\n"), "wind.upper: cap", "semi-continuous"),
        (LP.replace("limit: coal", "limit: 1e-10 wind + coal"), "wind.upper: cap", "so small"),
    ],
)
def test_side_of_a_matrix_file_that_cannot_move(text, params, expected, matrix):
    with pytest.raises(paramip.InputError, match=expected):
        paramip.load(matrix(params, text))


def test_an_integer_variable_that_nothing_uses_makes_no_mip(capped):
    problem = paramip.load(capped("spare: NonNegativeReals", "spare: {domain: Integers, bounds: [1.5, 7]}"))
    result = paramip.solve(problem)
    assert kinks(result) == KINKS and result.to_dict()["format_version"] == 2
    assert result.best_at(33.3).x["spare"] == 2
    paramip.verify(problem, result)


def test_a_slope_between_distant_corners_is_a_mean(solved, run, inline):
    """The true shadow price is -2 below 50 and -1 above."""
    path = inline("cap: [0, 100]", "a: {bounds: [0, 50]}, b: {bounds: [0, 50]}", "a + b <= cap", "1000 - 2*a - b")
    assert len(solved(path, "--eps", 0.05)["solutions"]) == 2
    shown = run("show", "out.json").stdout
    assert "always" not in shown and "-1.5 on average; at cap=50 the true one is between" in shown
    for cap, truth in ((25, -2), (75, -1)):
        low, high = json.loads(run("query", "out.json", "--at", cap, "--json").stdout)["price_ranges"]["cap"]
        assert low <= truth <= high <= 0


def test_a_slope_never_has_an_impossible_sign(solved, run, write):
    """In this model more of t0 only tightens constraints, but the value rises between some of the stored plans."""
    RandomLp(41).load()
    document = solved("m.json", "--eps", 0.05, "--jobs", 1)
    assert max(face["prices"][0] for face in document["faces"]) > 0
    result = paramip.Result.load("out.json")
    for face in document["faces"]:
        choice = result.best_at(np.mean([document["solutions"][at]["at"] for at in face["corners"]], axis=0))
        assert choice.prices["t0"] <= 0 and choice.price_ranges["t0"][1] <= 0
    assert "t0: 0 on average" in run("show", "out.json").stdout
    document["signs"]["t1"] = -1
    assert "t1 one sign" in run("verify", "m.json", write("f.json", json.dumps(document)), exit=1).stderr


def test_query_names_every_parameter(solved, run, write):
    solved(write("m.yaml", PRICED.replace("[20, 60]", "[20, 20]")))
    assert "At cap=40, fuel=20 " in run("query", "out.json", "--at", "40,20").stdout
