"""The script's own run is the judge: which model is taken, what is refused, and what the comparison catches."""

import importlib.util
import json
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import paramip
from paramip.cli import solve as solve_command
from paramip.readers.detection.request import Request
from paramip.readers.libraries import gurobi_model
from paramip.readers.libraries.handover import Settings
from paramip.readers.python import constants
from tests.support.plant import PLANT, SWITCH_AT_50, builder, script
from tests.support.results import images

SOLVE = "pyo.SolverFactory('highs').solve(m)"
COST = "m.cost = pyo.Objective(expr=price * m.gas + 50 * m.wind)"
WHOLE = script("price = 30", "m.limit = pyo.Constraint(expr=m.gas <= 70)", COST.replace("wind)", "wind + 7)"), SOLVE)
RELAXED = script(
    "price = 30",
    "m.gas.domain = pyo.Integers; m.gas.setub(70.5)",
    COST,
    "pyo.SolverFactory('highs').solve(m, options={'solve_relaxation': True})",
)
LAZY = """\
import gurobipy as gp
price = 30
m = gp.Model(env=gp.Env(params={"OutputFlag": 0}))
gas, wind = m.addVar(ub=100, vtype="I", obj=price), m.addVar(ub=100, obj=50)
m.addConstr(gas + wind == 100)
m.Params.LazyConstraints = 1
m.optimize(lambda model, where: where == gp.GRB.Callback.MIPSOL and model.cbLazy(gas <= 70))
"""


def misread(change):
    def put_back(monkeypatch):
        model_at = Request.model_at
        monkeypatch.setattr(Request, "model_at", lambda *arguments: change(model_at(*arguments)))

    return put_back


def with_sides(model, upper):
    return replace(model, feasible=replace(model.feasible, row_upper=np.array(upper, float)))


def overlook_callbacks(monkeypatch):
    pytest.importorskip("gurobipy")
    monkeypatch.setattr(gurobi_model, "lazy_constraints", lambda *_: None)
    monkeypatch.setattr(Settings, "is_lazy", False)


def change_twice(monkeypatch):
    monkeypatch.setattr(constants.Change, "applied_to", lambda change, given: 2 * change.offset)


FAULTS = {
    "an option is overlooked": (RELAXED, lambda patch: patch.setattr(Settings, "is_relaxed", False), "'gas' is 70.5"),
    "a callback is lost": (LAZY, overlook_callbacks, "gives 3600, but the result has a plan with the value 3000"),
    "a constraint is dropped": (WHOLE, misread(lambda m: with_sides(m, [100, np.inf])), "the value 3007"),
    "a constraint is too tight": (WHOLE, misread(lambda m: with_sides(m, [100, 60])), "violates 'limit'"),
    "the constant is lost": (WHOLE, misread(lambda m: replace(m, constants=0 * m.constants)), "the value 3600"),
    "a number is changed twice": (WHOLE, change_twice, "the value 5707"),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_the_comparison_alone_catches_a_fault_that_is_put_back(fault, monkeypatch, run, plant_file):
    code, put_back, expected = FAULTS[fault]
    put_back(monkeypatch)
    said = run("solve", plant_file(code), exit=2).stderr
    assert expected in said
    assert "likely cause" in said
    assert not Path("m.result.json").exists()
    assert "Not compared" in run("solve", "m.yaml", "--build", 1).stdout  # so nothing else has caught it


def test_plans_are_compared_where_the_own_numbers_are_outside_the_range(monkeypatch, run, plant_file):
    overlook_callbacks(monkeypatch)
    assert "has the value 3000 at the same numbers" in run("solve", plant_file(LAZY, "price: [40, 80]"), exit=2).stderr


def test_the_output_and_the_result_say_whether_it_was_compared(run, solved, plant_file):
    assert solved(plant_file(WHOLE))["own_run"].items() >= {"compared": True, "value": 3607}.items()
    assert "agrees with the script's own solve in line 13 of m.py, which gives 3607" in run("show", "out.json").stdout
    for code, flags in ((WHOLE, ["--build", 1]), (WHOLE.replace(SOLVE, ""), []), (WHOLE.replace("highs", "no"), [])):
        assert solved(plant_file(code), *flags)["own_run"]["compared"] is False
        assert "Not compared" in run("show", "out.json").stdout


@pytest.mark.parametrize("options", ["{'mip_rel_gap': 0.99}", "{'mip_max_nodes': 0}", "{'mip_abs_gap': 9000}"])
def test_a_solve_that_stops_early_is_no_disagreement(options, solved, write):
    code = f"""
    import highspy, random
    draw, price = random.Random(1), 30
    h = highspy.Highs(); h.silent()
    x = [h.addBinary(obj=draw.randint(20, 99) + price * (at < 9)) for at in range(40)]
    for _ in range(9):
        h.addConstr(sum(draw.randint(1, 50) * one for one in x) >= 450)
    for name, value in {options}.items():
        h.setOptionValue(name, value)
    h.setSolution(len(x), list(range(len(x))), [float(at % 4 > 0) for at in range(len(x))])
    h.setOptionValue("mip_heuristic_effort", 0)
    h.run()
    """
    own = solved(write("m.py", code), "--vary", "price=30:31")["own_run"]
    assert own["value"] > paramip.Result.load("out.json").best_at(30).value * 1.001


def test_a_slow_own_solve_gets_the_advice_to_skip_it(monkeypatch, run, plant_file):
    assert "--build 1" not in run("solve", plant_file(WHOLE)).stderr
    monkeypatch.setattr(solve_command, "_SLOW_OWN_SOLVE", (0, 0))
    assert "`--build 1` skips it" in run("solve", "m.yaml").stderr


def test_verify_sees_what_the_script_does_only_inside_a_region(run, solved, plant_file):
    option = "pyo.SolverFactory('highs').solve(m, options={'solve_relaxation': 55 < price < 79})"
    solved(plant_file(script("price = 30", "m.wind.domain = pyo.Integers; m.wind.setub(70.5)", COST, option)))
    assert "which beats the result's bound" in run("verify", "m.yaml", "out.json", exit=1).stderr


def test_verify_says_when_the_scripts_solver_is_missing(run, solved, plant_file):
    solved(plant_file(WHOLE.replace("highs", "absent")))
    assert "not compared at other values, since its solver failed" in run("verify", "m.yaml", "out.json").stdout


CUT = "m.cuts.add(m.gas <= m.gas() - 10)"
DAY = f"def day(stock, limits=()):\n    m = plant(); m.gas.setub(stock); {COST}\n"
DAY += f"    m.limits = pyo.Constraint(limits, rule=lambda m, most: m.gas <= most); {SOLVE}\n    return m.gas()\n"
ALGORITHMS = {
    "cuts": script(COST, "m.cuts = pyo.ConstraintList()", f"for _ in range(3):\n    {SOLVE}\n    {CUT}"),
    "one cut": script(COST, "m.cuts = pyo.ConstraintList()", SOLVE, f"while m.gas() > 95:\n    {CUT}\n    {SOLVE}"),
    "cuts at other prices": script(
        COST,
        "m.cuts = pyo.ConstraintList()",
        f"while {SOLVE} and 55 < price < 79 and not m.cuts:\n    m.cuts.add(m.wind <= 9)",
    ),
    "cuts at other prices, after a first solve": script(
        COST, SOLVE, f"while m.wind() > 95 and price < 79:\n    m.cut = pyo.Constraint(expr=m.wind <= 9)\n    {SOLVE}"
    ),
    "cuts at other prices, in a fixed number of rounds": script(
        COST,
        f"for _ in range(3):\n    {SOLVE}\n    if 55 < price < 79: m.c = pyo.Constraint(expr=m.wind <= 9)",
    ),
    "a rounded stock": DAY + "stock = 0\nfor delivery in (40, 50, 60): stock = round(day(stock + delivery) / 9)",
    "cuts in new models": DAY + "limits = []\nwhile day(100, limits) > 80: limits.append(90 - 10 * len(limits))",
    "cuts in a function's model": builder("", COST, "m.cuts = pyo.ConstraintList()")
    + f"m = build_model()\nwhile {SOLVE} and m.gas() > 85: {CUT}",
    "a rolling horizon": DAY + "stock = 0\nfor delivery in (40, 50, 60): stock += delivery - day(stock + delivery)",
}


@pytest.mark.parametrize("name", ALGORITHMS)
@pytest.mark.slow_but_one_in(2)
def test_an_algorithm_is_not_taken_for_one_model(name, run, plant_file):
    said = run("solve", plant_file("price = 30\n" + ALGORITHMS[name]), exit=2).stderr
    assert "holds only at the numbers that it was run with" in said
    assert "--build" not in said


ROUNDS = {
    "gurobipy": "m = gurobipy.Model(); x = m.addVar(stock, 99, price); m.optimize(); used = x.X",
    "highspy": "m = highspy.Highs(); x = m.addVariable(stock, 99, price); m.run(); used = m.val(x)",
    "pulp": "m = pulp.LpProblem(); x = getattr(m, 'add_variable', pulp.LpVariable)('x', stock, 99); m += price * x; "
    "m.solve(pulp.HiGHS()); used = x.value()",
    "cvxpy": "x = cvxpy.Variable(); cvxpy.Problem(cvxpy.Minimize(price * x), [x >= stock]).solve(); used = x.value",
    "linopy": "m = linopy.Model(); x = m.add_variables(name='x'); m.add_constraints(x >= stock); "
    "m.add_objective(price * x); m.solve('highs'); used = float(x.solution)",
    "mip": "m = mip.Model(solver_name='CBC'); x = m.add_var(obj=price); m += x >= stock; m.optimize(); used = x.x",
    "ortools.linear_solver.pywraplp": "m = ortools.linear_solver.pywraplp.Solver.CreateSolver('GLOP'); "
    "x = m.NumVar(stock, 99, 'x'); m.Minimize(price * x); m.Solve(); used = x.solution_value()",
}


@pytest.mark.slow
@pytest.mark.parametrize("library", ROUNDS)
def test_a_rolling_horizon_is_told_from_scenarios(library, shell, write):
    if not importlib.util.find_spec(library.partition(".")[0]):
        pytest.skip(f"{library} is not installed")
    for carried, code in (("0 * used", 0), ("used", 2)):
        loop = f"for more in (1, 2, 3):\n    stock = {carried} + more\n    {ROUNDS[library]}"
        done = shell("solve", write("m.py", f"import {library}\nprice, used = 3, 0\n{loop}"), "--vary", "price=1:5")
        assert done.returncode == code, done.stderr
        assert "rolling horizon" in done.stderr if code else "which gives 9." in done.stdout


def test_a_second_stage_that_jumps_with_the_first_is_refused(run, plant_file):
    assert "not linear" in run("solve", plant_file(f"price = 30\n{DAY}a = day(100)\nday(a / 2)"), exit=2).stderr


def test_a_second_stage_is_taken_if_the_parameter_leaves_the_first_alone(solved, plant_file):
    first = f"m = plant(); {COST.replace('price', '1')}; {SOLVE}\n"
    assert images(solved(plant_file(f"price = 30\n{DAY}{first}day(m.gas() / 10)"))) == [[0, 5000], [10, 4500]]


def test_scenarios_in_threads_have_no_last_one(run, plant_file):
    start = "for stock in (10, 20): thread = threading.Thread(target=day, args=[stock]); thread.start(); thread.join()"
    assert "in threads" in run("solve", plant_file(f"import threading\nprice = 30\n{DAY}{start}"), exit=2).stderr


@pytest.mark.parametrize("change, is_compared", [("", True), ("m.gas.value = 1", False)])
def test_values_that_a_script_sets_itself_are_not_its_solvers(change, is_compared, solved, plant_file):
    load = "m.solutions.load_from(pyo.SolverFactory('appsi_highs').solve(m, load_solutions=False))"
    assert solved(plant_file(script("price = 30", COST, load, change)))["own_run"]["compared"] is is_compared


def test_scenarios_are_listed_with_their_optima_and_can_be_chosen(run, solved, plant_file):
    model = plant_file("price = 30\n" + DAY + "day(0)\nfor stock in (10, 100): day(stock)")
    said = run("solve", model, "-o", "out.json")
    assert "solve 1, in line 14 of m.py: 5000" in said.stdout
    assert "solve 3, in line 15 of m.py (the last of 2 there, from solve 2 on): 3000" in said.stdout
    assert "the one taken is that of solve 3" in run("solve", model, "--quiet").stderr
    assert images(paramip.Result.load("out.json")) == SWITCH_AT_50
    assert images(solved(model, "--build", 2)) == [[0, 5000], [10, 4500]]


@pytest.mark.parametrize(
    "block",
    [
        f"for most in (20, 10):\n        m.gas.setub(most); {SOLVE}",
        "import argparse; argparse.ArgumentParser().error('no')",
    ],
    ids=["tries variants", "fails"],
)
def test_a_main_block_that_is_not_about_the_model_leaves_it(block, run, plant_file):
    said = run("solve", plant_file(script("price = 30", COST, f"if __name__ == '__main__':\n    {block}")))
    assert images(paramip.Result.load("m.result.json")) == SWITCH_AT_50
    assert "main block" in said.stderr


@pytest.mark.parametrize(
    "lines",
    [
        ["import os", SOLVE, "os._exit(0)"],
        [
            "import multiprocessing\ndef square(x): return x * x\nif __name__ == '__main__':",
            "    with multiprocessing.get_context('spawn').Pool(1) as pool: pool.map(square, [2])",
            f"    {SOLVE}",
        ],
        ["import sys, warnings; warnings.simplefilter('ignore'); sys.stdout = open('log', 'w')", SOLVE],
    ],
    ids=["os._exit", "spawned workers", "its own stdout"],
)
@pytest.mark.slow
def test_a_script_has_its_process_to_itself(lines, shell, plant_file):
    assert "This agrees" in shell("solve", plant_file(script("price = 30", COST, *lines)), "-j", 1).stdout


def test_a_crash_is_reported(run, plant_file):
    assert "killed by signal 9" in run("solve", plant_file("import os; os.kill(os.getpid(), 9)"), exit=2).stderr


def test_loading_changes_nothing_in_the_callers_libraries(plant_file):
    import pyomo.environ as pyo
    from pyomo.opt import OptSolver

    before = OptSolver.solve, pyo.Param.construct, open, sys.modules["__main__"], list(sys.meta_path)
    paramip.load(plant_file("pyo.Var.tampered = True\n" + WHOLE))
    assert before == (OptSolver.solve, pyo.Param.construct, open, sys.modules["__main__"], list(sys.meta_path))
    assert not hasattr(pyo.Var, "tampered")


def test_annotations_are_not_evaluated(solved, plant_file):
    lazily = "" if sys.version_info >= (3, 14) else "from __future__ import annotations\n"
    model = plant_file(builder("price: OnlyForTyping = 30", COST))
    Path("m.py").write_text(lazily + Path("m.py").read_text())
    assert images(solved(model)) == SWITCH_AT_50


def test_magics_that_matter_are_followed_and_the_others_named(run, write):
    write("data/settings.py", "wind = 25")
    cells = [
        "!pip install nothing>=1\n!wget data.zip\npip install nothing\nfolder = 'data'",
        "%cd $folder\n%env FACTOR=2\n%run settings.py",
        "%%timeit -n1 -r1\nwind = 0",
        PLANT + "import os\nprice = %time 30",
        "m = plant()\n" + COST.replace("50", "wind * int(os.environ['FACTOR'])") + f"\n%timeit -n 1 {SOLVE}",
    ]
    write("m.ipynb", json.dumps({"cells": [{"cell_type": "code", "source": cell} for cell in cells]}))
    said = run("solve", "m.ipynb", "--vary", "price=10:80")
    assert images(paramip.Result.load("m.result.json")) == SWITCH_AT_50
    assert "line 3 of m.ipynb, code cell 5" in said.stdout
    assert [line for line in said.stderr.splitlines() if "not run" in line] == [
        "warning: m.ipynb: '!wget data.zip' is not run"
    ]
