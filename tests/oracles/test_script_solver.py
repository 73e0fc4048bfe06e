"""The user's own script as the oracle, held against brute force."""

import importlib.util
import itertools
import json
import os
import random
import time
from pathlib import Path

import pytest

import paramip
from tests.support.plant import script

TOURS = """\
TOLL, FUEL = 1, 2
BASE, TOLLED, LITRES = {tables}
towns = range(len(BASE))
roads = [(a, b) for a in towns for b in towns if a != b]
cost = {{(a, b): BASE[a][b] + TOLL * TOLLED[a][b] + FUEL * LITRES[a][b] for a, b in roads}}

def short_loop(taken):
    after, loop = dict(taken), [0]
    while after[loop[-1]]:
        loop.append(after[loop[-1]])
    return [(a, b) for a, b in roads if a in loop and b in loop] if len(loop) < len(towns) else [], len(loop) - 1
"""
PYOMO = """
import pyomo.environ as pyo
def new_model():
    m = pyo.ConcreteModel()
    m.go, m.rules = pyo.Var(roads, domain=pyo.Binary), pyo.ConstraintList()
    m.cost = pyo.Objective(expr=sum(cost[r] * m.go[r] for r in roads))
    for town in towns:
        for end in 0, 1:
            m.rules.add(sum(m.go[r] for r in roads if r[end] == town) == 1)
    return m
m, cuts = new_model(), []
while True:
    pyo.SolverFactory("highs").solve(m)
    inside, most = short_loop(r for r in roads if m.go[r].value > 0.5)
    if not inside:
        break
    cuts.append((inside, most))
"""
WAYS = {
    "cuts": PYOMO + "    m.rules.add(sum(m.go[r] for r in inside) <= most)",
    "new models": PYOMO
    + "    m = new_model()\n    for inside, most in cuts:\n        m.rules.add(sum(m.go[r] for r in inside) <= most)",
    "gurobipy": """
import gurobipy as gp
m = gp.Model()
go = m.addVars(roads, vtype="B", obj=cost, name="go")
m.addConstrs(gp.quicksum(go[r] for r in roads if r[end] == town) == 1 for town in towns for end in (0, 1))
def cut(m, where):
    if where == gp.GRB.Callback.MIPSOL:
        inside, most = short_loop(r for r, x in m.cbGetSolution(go).items() if x > 0.5)
        if inside:
            m.cbLazy(gp.quicksum(go[r] for r in inside) <= most)
m.Params.LazyConstraints = 1
m.optimize(cut)
""",
    "ortools": """
from ortools.sat.python import cp_model
m = cp_model.CpModel()
go = {r: m.NewBoolVar(f"go{r}") for r in roads}
m.AddCircuit([(*r, go[r]) for r in roads])
m.Minimize(sum(cost[r] * go[r] for r in roads))
cp_model.CpSolver().Solve(m)
""",
}


@pytest.fixture
def tours(write):
    """Writes tsp.py, and gives the least cost of a tour at any prices."""

    def tours(way, seed=0, towns=6):
        draw = random.Random(seed)
        tables = [[[draw.randint(1, top) for _ in range(towns)] for _ in range(towns)] for top in (60, 20, 9)]
        write("tsp.py", TOURS.format(tables=tables) + WAYS[way])
        orders = [(0, *order, 0) for order in itertools.permutations(range(1, towns))]
        totals = [[sum(table[a][b] for a, b in itertools.pairwise(order)) for table in tables] for order in orders]
        return lambda toll, fuel=2: min(base + toll * tolled + fuel * litres for base, tolled, litres in totals)

    return tours


@pytest.mark.parametrize(("way", "seed"), [(way, seed) for seed in (0, 3) for way in WAYS])
@pytest.mark.slow_but_one_in(8)
def test_tours_against_brute_force(way, seed, tours, shell):
    if way in ("gurobipy", "ortools") and not importlib.util.find_spec(way):
        pytest.skip(f"{way} is not installed")
    least, ranges = tours(way, seed), ("--vary", "TOLL=0:6", "--vary", "FUEL=0:9")
    refused = shell("solve", "tsp.py", *ranges)
    assert refused.returncode == 2 and "with --solver script" in refused.stderr
    done = shell("solve", "tsp.py", *ranges, "--solver", "script")
    assert done.returncode == 0 and "This rests on the script" in done.stdout, done.stderr
    result = paramip.Result.load("tsp.result.json")
    for toll, fuel in itertools.product((0, 0.7, 2.3, 6), (0, 4.1, 9)):
        assert result.best_at([toll, fuel]).value == pytest.approx(least(toll, fuel))
    assert shell("verify", "tsp.py", "tsp.result.json").returncode == 0


@pytest.mark.slow
def test_stop_resume_and_a_forged_plan(tours, run):
    least = tours("cuts", seed=3)
    problem = paramip.load("tsp.py", vary={"TOLL": (0, 6)})
    stopped = paramip.solve(problem, solver="script", max_solutions=1)
    assert stopped.status == "stopped"
    result = paramip.solve(problem, solver="script", resume=stopped)
    assert [result.best_at(toll).value for toll in range(7)] == pytest.approx(list(map(least, range(7))))
    forged = result.to_dict()
    forged["solutions"][0] |= {"x": {}, "f": [0, 0]}
    Path("forged.json").write_text(json.dumps(forged))
    assert "cannot be feasible" in run("verify", "tsp.py", "forged.json", exit=1).output


@pytest.mark.slow
def test_batch(tours, write, shell):
    tours("cuts")
    write("m.yaml", "parameters: {bounds: {TOLL: [0, 6]}}\nmodel: {file: tsp.py}\nsolver: {solver: script}")
    assert shell("batch", "m.yaml", "--update").returncode == shell("batch", "m.yaml", "--check").returncode == 0
    tours("cuts", seed=1)
    assert shell("batch", "m.yaml", "--check").returncode == 1


COST = "m.cost = pyo.Objective(expr=price * m.gas + 50 * m.wind)"
SOLVE = "pyo.SolverFactory('highs').solve(m)"


def test_a_script_whose_feasible_set_moves_in_secret_is_refuted(plant_file, run):
    code = script("price = 30", COST, "while True:", f"    {SOLVE}", "    if hasattr(m, 'cut'): break")
    code += "    m.cut = pyo.Constraint(expr=m.gas <= (10 if price < 20 else 100))\n"
    said = run("solve", plant_file(code, "price: [10, 40]"), "--solver", "script", "-j", 1, exit=7).output
    assert "the script is not exact, or the parameters change what is feasible" in said


@pytest.mark.slow
def test_the_gap_of_its_solver_widens_the_guarantee(plant_file, solved):
    loose = "pyo.SolverFactory('highs').solve(m, options={'mip_rel_gap': 0.2})"
    result = solved(plant_file(script("price = 30", "m.gas.domain = pyo.Integers", COST, loose)), "--solver", "script")
    assert result["status"] == "approximate"
    assert result["guarantee"]["certified_factor"] >= 1.25


@pytest.mark.parametrize(
    ("code", "bounds", "message"),
    [
        (script("price = 30", COST), "price: [10, 80]", "it solves nothing"),
        (script("price = 30", COST, SOLVE), "price: [10, null]", "both ends"),
        (script("price, most = 30, 70", "m.gas.setub(most)", COST, SOLVE), "most: [10, 80]", "--sample N"),
    ],
)
def test_refusals(code, bounds, message, plant_file, run):
    assert message in run("solve", plant_file(code, bounds), "--solver", "script", exit=2).output


@pytest.mark.slow
def test_a_time_limit_ends_the_runs(plant_file, shell, tmp_path):
    hang = f"if 20 < price < 29: open({str(tmp_path / 'x')!r}, 'w'); import time; time.sleep(500)"
    code = script("price = 30", COST.replace("50", "25"), SOLVE, hang)
    (tmp_path / "temp").mkdir()
    began, environment = time.monotonic(), os.environ | {"TMPDIR": str(tmp_path / "temp")}
    done = shell("solve", plant_file(code), "--solver", "script", "--time-limit", 8, env=environment)
    assert done.returncode == 6 and time.monotonic() - began < 100
    assert not list((tmp_path / "temp").iterdir())
