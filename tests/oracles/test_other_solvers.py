"""Solvers other than HiGHS. The commercial ones run in their size-limited editions, and are skipped without them."""

import itertools
import json
import math
import re
import sys
import threading
import warnings
from dataclasses import replace
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import paramip
from paramip.oracles import choice, speedups
from paramip.oracles.other_solvers.pyomo_solver import PyomoOracle
from tests.support import truth
from tests.support.models import FREIGHT, FREIGHT_IMAGES, expression
from tests.support.paths import CASES, INSTANCES, ROOT
from tests.support.random_fronts import matches, random_program
from tests.support.results import images
from tests.support.rungs import OPTIONAL
from tests.support.truth import covering

FAULTS = ROOT / "tests/data/faults"
INTERFACES = {name: f"{name}_persistent" for name in ("scip", "cplex", "xpress")}


@pytest.fixture(params=["glpk", "cbc", "scip", "appsi_highs", "gurobi", "cplex", "xpress"])
def solver(request, needs):
    return needs(request.param)


@pytest.mark.parametrize("case", ["close-call", "half-plane", "small-lp", "scales", "infeasible", "unbounded"])
@pytest.mark.slow_but_one_in(5)
def test_other_solver_gives_the_known_answer(solver, case, solved, run):
    answer, model = json.loads((CASES / case / "answer.json").read_text()), CASES / case / "model.yaml"
    if answer["exit"]:
        run("solve", model, "--solver", solver, "-o", "-", exit=answer["exit"])
        return
    result = solved(model, "--solver", solver)
    assert images(result) == answer["f"]
    assert result["versions"]["solver"] == INTERFACES.get(solver, solver)


def test_other_solver_on_real_data_verifies(solver, solved, run):
    assert len(solved(INSTANCES / "feed-blend/model.yaml", "--solver", solver)["solutions"]) > 5
    run("verify", INSTANCES / "feed-blend/model.yaml", "out.json")


NONLINEAR = """
import pyomo.environ as pyo
model = pyo.ConcreteModel()
model.x = pyo.Var([0, 1], domain=pyo.Integers, bounds=(1, 12))
model.area = pyo.Constraint(expr=model.x[0] * model.x[1] >= 12)
model.square = pyo.Expression(expr=model.x[0] ** 2)
"""


def test_nonlinear_model_needs_a_global_solver(solved, run, write):
    write("m.py", NONLINEAR)
    model = write(
        "m.yaml", "sense: min\nparameters: {Q: [[1]], d: [0]}\nmodel: {file: m.py}\nobjective: [square, 'x[1]']"
    )
    assert images(solved(model, "--solver", "scip")) == [[1, 12], [4, 6], [9, 4], [16, 3], [36, 2], [144, 1]]
    run("verify", model, "out.json")
    for local in ("ipopt", "cbc"):
        assert "global optimality" in run("solve", model, "--solver", local, exit=2).stderr
    assert (
        "void the guarantee"
        in run("solve", model, "--solver", "scip", "--solver-option", "limits/gap=1", exit=2).stderr
    )


def test_constant_of_a_nonlinear_objective_hides_no_solution(solved, run, write):
    write("m.py", NONLINEAR)
    head = "sense: min\nparameters: {Q: [[1]], d: [0]}\nmodel: {file: m.py}\n"
    result = solved(write("m.yaml", head + "objective: [square, 'x[1] + 1e8']"), "--solver", "scip")
    assert [f[0] for f in images(result)] == [1, 4, 9, 16, 36, 144]
    run("verify", "m.yaml", "out.json")


def test_other_solver_is_right_within_the_tolerance_that_it_records(solver, solved, inline):
    variables, parameters = {f"x{j}": "Binary" for j in range(4)}, {"Q": [[1], [-1]], "d": [1, -2]}
    model = inline(variables, ["6*x1 + 5*x2 + 5*x3 <= 10"], [expression([10**8, 9, 6, 6]), 0], parameters, "max")
    result = solved(model, "--solver", solver)
    assert images(result)[0][0] == pytest.approx(10**8 + 12, rel=result["guarantee"]["tolerance"])
    assert images(solved(model, "--resume", "out.json")) == [[10**8 + 12, 0]]


def test_other_solver_never_rounds_a_large_integer(solver, solved, inline):
    model = inline({"x": "Integers"}, ["x <= 123456784"], ["x", 0], {"Q": [[1]], "d": [1]}, "max")
    is_refused = solver == "cbc"
    assert images(solved(model, "--solver", solver, exit=7 * is_refused)) == [[123456784, 0]] * (not is_refused)


def test_other_solver_with_nearly_parallel_costs(solver, solved, inline):
    domains = [range(5), range(5), range(-1, 3)]
    variables = {f"x{j}": {"domain": "Integers", "bounds": [d[0], d[-1]]} for j, d in enumerate(domains)}
    rows = [([Fraction("-0.8"), 4, Fraction("-0.2")], Fraction("-1.4")), ([-9, -8, 4], Fraction("-30.5"))]
    costs = [20000005.4 + 240000.48, 17777763 + 888889.3, -8888874 - 444443.7]
    constraints = [f"{expression(a)} <= {b}" for a, b in rows]
    model = inline(variables, constraints, [expression(costs), 0], {"Q": [[1]], "d": [1]})
    points = [x for x in itertools.product(*domains) if all(truth.dot(a, x) <= b for a, b in rows)]
    assert images(solved(model, "--solver", solver))[0][0] == pytest.approx(min(truth.dot(costs, x) for x in points))


def test_unknown_solver(run, write):
    assert "did you mean 'glpk'" in run("solve", write("m.yaml", FREIGHT), "--solver", "glkp", exit=2).stderr


@pytest.mark.parametrize(
    ("name", "option"),
    [
        *(("highs", option) for option in ("solver=PDLP", "solver=HiPDLP", "mip_rel_gap=0.1")),
        *(("appsi_highs", option) for option in ("solver=PDLP", "dual_feasibility_tolerance=0.1")),
        *(("cbc", option) for option in ("ratioG=0.1", "RATIO=0.1", "-allow=99", "inc=99", "cuto=5", "fix=1")),
        *(("cplex", f"mip_{option}=0.1") for option in ("tolerances_relobjdifference", "tol_objd", "tol_upp")),
        *(("gurobi", option) for option in ("mipgap=0.1", "Mip_Ga_p=0.1", "CUT_OFF=1")),
        ("xpress", "MIPADDCUTOFF=-100"),
        ("scip", "limits/dual=1"),
    ],
)
def test_option_that_voids_the_guarantee_is_refused_however_spelt(name, option, run, needs):
    outcome = run(
        "solve", FAULTS / "near-ties.lp", "-o", "-", "--solver", needs(name), "--solver-option", option, exit=2
    )
    assert re.search("void the guarantee|less exact|refuses", outcome.stderr)


@pytest.mark.parametrize(
    ("name", "harmless", "unknown"),
    [("highs", "random_seed=3", "ranging=off"), ("cbc", "randomS=3", "perturb=on"), ("gurobi", "SEED=3", "Quad=1")],
)
def test_unknown_option_is_passed_on_with_a_warning(name, harmless, unknown, write, needs):
    problem = paramip.load(write("m.yaml", FREIGHT))
    with warnings.catch_warnings(action="error", category=paramip.ParamipWarning):
        paramip.solve(problem, solver=needs(name), solver_option=harmless)
    with pytest.warns(paramip.ParamipWarning, match="the guarantee rests on it"):
        assert images(paramip.solve(problem, solver=name, solver_option=unknown)) == FREIGHT_IMAGES


@pytest.mark.parametrize(("name", "option"), [("cbc", "ratioG"), ("cplex", "mipgap"), ("scip", "limits/gap")])
@pytest.mark.slow_but_one_in(3)
def test_gap_that_slips_past_the_guard_proves_nothing(name, option, monkeypatch, needs):
    monkeypatch.setattr(choice, "check_options", lambda family, options: None)
    program = covering(5, "max")
    try:
        result = paramip.solve(paramip.load(program.write()), solver=needs(name), solver_option={option: 0.3})
    except paramip.SolverError as error:
        result = error.result
    if result.solutions:
        truth.check_certificate(result.to_dict(), program.images(), slack=1e-6)
    assert result.status in ("stopped", "optimal")


def test_fractional_bound_of_an_integer(solver, solved):
    assert images(solved(FAULTS / "fractional-bound.lp", "--solver", solver)) == [[0, 8, 0], [6, 2, 0]]


@pytest.mark.parametrize("only", [*OPTIONAL, None])
@settings(max_examples=5)
@given(truth.programs(non_negative=True), st.sampled_from([{}, {"eps": 0.1}, {"abs_eps": 3}]))
def test_gurobi_on_each_rung_agrees_with_brute_force(as_if_large, needs, only, program, options):
    with pytest.MonkeyPatch.context() as patch:
        as_if_large(patch, only)
        result = paramip.solve(paramip.load(program.write()), solver=needs("gurobi"), **options)
    assert result.status != "stopped"
    truth.check_certificate(result.to_dict(), program.images())


@pytest.mark.parametrize("sense", ["min", "max"])
def test_gurobi_with_thresholds_and_stored_bases(sense, monkeypatch, needs, as_if_large, chained_lp):
    needs("gurobi")
    as_if_large(monkeypatch)
    monkeypatch.setattr("paramip.oracles.gurobi.engine._LARGE", 0)
    program, (lp, vertices) = covering(6, sense), chained_lp(1)
    result = paramip.solve(paramip.load(program.write()), solver="gurobi", eps=0.02)
    truth.check_certificate(result.to_dict(), program.images())
    truth.check_certificate(paramip.solve(paramip.load(lp), solver="gurobi").to_dict(), vertices, slack=1e-6)


@pytest.mark.parametrize("name", ["cplex", "xpress"])
def test_start_and_gap_reach_the_solver(name, monkeypatch, needs):
    solve, seen, program = PyomoOracle._solve, [], covering(7)
    monkeypatch.setattr(PyomoOracle, "_solve", lambda self, given: seen.append(given) or solve(self, given))
    result = paramip.solve(paramip.load(program.write()), solver=needs(name), mip_gap=0.01)
    assert any(given.get("warmstart") for given in seen)
    assert pytest.approx(0.01) in seen[0]["options"].values()
    truth.check_certificate(result.to_dict(), program.images())


@pytest.mark.parametrize("name", ["gurobi", "gurobi_persistent", "cplex", "xpress"])
def test_time_limit_ends_the_solver_and_leaves_standard_output_alone(name, hard_model, needs):
    problem, stdout = paramip.load(hard_model()), sys.stdout
    assert paramip.solve(problem, solver=needs(name), time_limit=0.7).status == "stopped"
    for thread in threading.enumerate():
        if thread.name == "paramip-oracle":
            thread.join(20)
            assert not thread.is_alive()
    assert sys.stdout is stdout


@pytest.mark.parametrize("name", ["appsi_gurobi", "gurobi_persistent_v2"])
def test_standard_output_holds_only_the_result(name, shell, write, needs):
    done = shell("solve", write("m.yaml", FREIGHT), "--solver", needs(name), "-o", "-")
    assert images(json.loads(done.stdout)) == FREIGHT_IMAGES


def test_gurobi_takes_an_exponential(needs):
    import pyomo.environ as pyo

    model = pyo.ConcreteModel()
    model.x = pyo.Var(bounds=(0, 2))
    problem = paramip.Problem.from_pyomo(model, [2 - model.x, pyo.exp(model.x)], sense="min", bounds={"a": [1, 5]})
    result = paramip.solve(problem, solver=needs("gurobi"), eps=0.02)
    for a in (1, 2, 3.5, 5):  # the optimum is at x = ln a
        optimum = a * (3 - math.log(a))
        assert optimum - 1e-4 <= result.best_at([a]).value <= 1.02 * optimum


@pytest.mark.parametrize("eps", [0, 0.1])
@pytest.mark.slow_but_one_in(5)
def test_other_solver_finds_a_pareto_front(solver, eps, solved, run, write, monkeypatch):
    monkeypatch.setattr(speedups, "ACTIVE", replace(speedups.ACTIVE, enumeration=False))  # or it would get no box
    program = random_program(3, 2, "cents", variables=6)
    result = solved(write("m.json", program.text), "--pareto", "--eps", eps, "--solver", solver)
    plans = [solution["f"] for solution in result["solutions"]]
    assert all(any(matches(plan, point, program.senses, eps) for plan in plans) for point in program.front)
    run("verify", "m.json", "out.json")
