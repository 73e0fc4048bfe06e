"""HiGHS at its edges, other solvers, and the user's own function."""

import itertools
import json
import math
import threading
from fractions import Fraction
from random import Random

import highspy
import pyomo.environ as pyo
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import paramip
from paramip.oracles import speedups
from paramip.oracles.highs import highs_api
from paramip.oracles.ladder.oracle import LadderOracle
from tests.support import truth
from tests.support.models import FREIGHT, FREIGHT_IMAGES, ORTHANT, expression
from tests.support.paths import CASES
from tests.support.results import images


def polyhedron(rows):
    """The vertices and rays of {x : a·x ≥ b}, by cddlib."""
    rays, _ = truth.cone_generators([(*a, -b) for a, b in rows] + [(*[0] * len(rows[0][0]), 1)])
    return [[entry / v[-1] for entry in v[:-1]] for v in rays if v[-1]], [v[:-1] for v in rays if not v[-1]]


@given(seed=st.integers(0, 2**32), decimals=st.sampled_from([1, 10, 1000]))
def test_partly_unbounded_lp_agrees_with_cddlib(inline, seed, decimals):
    random, n = Random(seed), 4

    def number(low, high):
        return Fraction(random.randint(low * decimals, high * decimals), decimals)

    rows = [([number(-2, 4) for _ in range(n)], number(-3, 3)) for _ in range(3)]
    costs = [[number(-2, 6) for _ in range(n)] for _ in range(3)]
    variables = {f"x{j}": "NonNegativeReals" for j in range(n)}
    model = inline(variables, [f"{expression(a)} >= {b}" for a, b in rows], list(map(expression, costs)), ORTHANT)
    vertices, rays = polyhedron(rows + [([int(i == j) for j in range(n)], 0) for i in range(n)])
    everything, cuts = ([[truth.dot(c, x) for c in costs] for x in part] for part in (vertices, rays))
    Q, d = ORTHANT["Q"] + [cut[:2] for cut in cuts], ORTHANT["d"] + [-cut[2] for cut in cuts]
    if not vertices or not any(w[-1] for w in truth.cone_generators(truth.walls(Q, d, 2))[0]):
        with pytest.raises(paramip.UnboundedError if vertices else paramip.InfeasibleError):
            paramip.solve(paramip.load(model), allow_unbounded=True)
        return
    result = paramip.solve(paramip.load(model), allow_unbounded=True)
    paramip.verify(paramip.load(model), result)
    for w in truth.corners(Q, d, everything, 1):
        if w[-1]:
            inside = [float(entry) for entry in w[:-1]]
            assert result.best_at(inside).value == pytest.approx(
                float(truth.best(everything, w, 1)), rel=1e-7, abs=1e-7
            )
    for vertex in result.to_dict()["lower_image"]["vertices"]:
        assert all(truth.dot(cut, (*vertex["lambda"], 1)) >= -1e-7 * (1 + max(vertex["lambda"])) for cut in cuts)


def test_partly_unbounded_mip_records_its_domain(solved, run):
    model = CASES / "unbounded/model.yaml"
    assert "lambda1=1.5" in run("solve", model, "-o", "-", exit=4).stderr
    result = solved(model, "--allow-unbounded")
    assert [v["lambda"] for v in result["lower_image"]["vertices"]] == [[0], [1]]
    assert result["domain"]["directions"] == [{"f": [-1, 1], "x": {"x": 1}}]
    assert "unbounded at lambda1=1.2: it violates lambda1 <= 1" in run("query", "out.json", "--at", 1.2, exit=2).stderr
    run("verify", model, "out.json")


@pytest.mark.parametrize("unit", [1, 1e-4, 1e-8])
def test_domain_does_not_depend_on_a_variables_unit(unit, solved, run, inline, write):
    """Along (x, y) = (2/unit, -3) the value changes by 27 - 19·λ."""
    variables = {"x": "NonNegativeReals", "y": {"bounds": [None, 5]}, "z": "Binary"}
    objective, parameters = [f"-{2 * unit}*x + 5*y", "-9*y"], {"Q": [[1], [-1]], "d": [0, -10]}
    model = inline(variables, [f"{6 * unit}*x + 4*y + z <= 20"], objective, parameters)
    result = solved(model, "--allow-unbounded")
    assert result["lower_image"]["vertices"][-1]["lambda"] == [pytest.approx(27 / 19)]
    run("verify", model, "out.json")
    result["domain"]["directions"] = [{"f": [-2 * unit, 0], "x": {"x": 1}}]
    assert "direction 0" in run("verify", model, write("bad.json", json.dumps(result)), exit=1).stderr


def test_unbounded_only_far_out_names_a_parameter_that_is(inline):
    model = inline({"x": "NonNegativeIntegers"}, [], ["-x", "1000*x"], {"Q": [[1]], "d": [0]})
    with pytest.raises(paramip.UnboundedError) as caught:
        paramip.solve(paramip.load(model), eps=0.1)
    assert caught.value.parameter[0] > 1000


def test_infeasible_mip_with_an_unbounded_relaxation(run, inline):
    model = inline({"x": "Integers", "y": "Reals"}, ["1 <= 3*x <= 2"], ["y", 0], {"Q": [[1]], "d": [1]})
    run("solve", model, "--allow-unbounded", exit=3)


def test_infeasible_by_parity_alone(run, inline):
    model = inline({"x": "Integers", "y": "Integers", "z": "Integers"}, ["2*x - 2*y + 4*z == 1"], [1, 1], "weights")
    run("solve", model, "--time-limit", 60, exit=3)


@given(truth.programs(), st.sampled_from([0.5, 1.5, -2.4]))
def test_fixed_continuous_variable_in_an_integer_program(write, program, held):
    """Adding 9·(held - its value) to every row and objective changes nothing."""
    document, nothing = json.loads(program.write().read_text()), f"9*(held - {held}) + "
    document["model"]["variables"]["held"] = {"bounds": [held, held]}
    document["model"]["constraints"] = [nothing + row for row in document["model"]["constraints"]]
    document["objective"] = [nothing + term for term in document["objective"]]
    result = paramip.solve(paramip.load(write("held.json", json.dumps(document))))
    truth.check_certificate(result.to_dict(), program.images())


@pytest.mark.filterwarnings("ignore:.*even in the best units")
@settings(max_examples=30)
@given(seed=st.integers(0, 2**32), exponent=st.integers(5, 10), lean=st.booleans())
@pytest.mark.slow
def test_big_m_never_passes_off_a_nearly_integral_point(inline, seed, exponent, lean):
    random, n = Random(seed), 4
    fixed, unit = ([[random.randint(1, high) for _ in range(n)] for _ in range(3)] for high in (90, 9))
    variables = {f"x{j}": "NonNegativeReals" for j in range(n)} | {f"y{j}": "Binary" for j in range(n)}
    rows = [f"x{j} <= 1e{exponent}*y{j}" for j in range(n)] + [expression([1] * n) + " >= 3"]
    objective = [f"{expression(u)} + {expression(f).replace('x', 'y')}" for u, f in zip(unit, fixed)]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(speedups, "ACTIVE", speedups.ACTIVE if lean else speedups.NONE)
        result = paramip.solve(paramip.load(inline(variables, rows, objective, ORTHANT)))
    everything = [[3 * u[j] + f[j] for u, f in zip(unit, fixed)] for j in range(n)]  # one source is always enough
    assert all(f in everything for f in images(result))
    truth.check_certificate(result.to_dict(), everything)


@pytest.mark.parametrize("jobs", [1, 2])
def test_wide_lp_agrees_with_brute_force(jobs, inline):
    """Two rows and 300 columns, so the working set is in use: every vertex has at most two columns."""
    random, n = Random(1), 300
    costs = [[random.randint(1, 999) for _ in range(n)] for _ in range(3)]
    sides = [1, -1] * (n // 2)
    rows = [expression([1] * n) + " == 2", expression(sides) + " == 0"]
    model = inline({f"x{j}": "NonNegativeReals" for j in range(n)}, rows, list(map(expression, costs)), ORTHANT)
    result = paramip.solve(paramip.load(model), jobs=jobs)
    pairs = itertools.product(range(0, n, 2), range(1, n, 2))
    everything = [[c[i] + c[j] for c in costs] for i, j in pairs]
    for w in truth.corners(*ORTHANT.values(), images(result), 1):
        scaled = [int(entry * math.lcm(*(e.denominator for e in w))) for entry in w]
        assert min(truth.dot(scaled, f) for f in images(result)) == min(truth.dot(scaled, f) for f in everything)


@pytest.mark.parametrize("seed", range(3))
def test_levers_do_not_change_the_answer(seed, monkeypatch, knapsack_model):
    problem = paramip.load(knapsack_model("m.json", 25, seed))
    tuned = images(paramip.solve(problem))
    monkeypatch.setattr(speedups, "ACTIVE", speedups.NONE)
    assert images(paramip.solve(problem)) == tuned


def capacity_expansion(seed, megawatts, whole_units):
    """Gas, wind and storage over a day. Without gas, the emissions are exactly 0."""
    random, hours, m = Random(seed), range(24), pyo.ConcreteModel()
    m.size = pyo.Var(["gas", "wind", "store"], domain=pyo.NonNegativeReals)
    m.flow = pyo.Var(["gas", "wind", "in", "out", "level"], hours, domain=pyo.NonNegativeReals)
    m.rows, flow = pyo.ConstraintList(), m.flow
    for h in hours:
        m.rows.add(flow["gas", h] <= m.size["gas"])
        m.rows.add(flow["wind", h] <= random.betavariate(2, 4) * m.size["wind"])
        m.rows.add(flow["level", h] <= m.size["store"])
        m.rows.add(
            flow["level", h] == 0.999 * flow["level", (h - 1) % 24] + 0.95 * flow["in", h] - flow["out", h] / 0.95
        )
        m.rows.add(flow["gas", h] + flow["wind", h] + flow["out", h] - flow["in", h] == megawatts * random.gauss(50, 9))
    if whole_units:
        m.units = pyo.Var(domain=pyo.NonNegativeIntegers)
        m.rows.add(m.size["gas"] == 4.3 * megawatts * m.units)
    gas = 365 * sum(flow["gas", h] for h in hours)
    cost = 7e4 * m.size["gas"] + 1.3e5 * m.size["wind"] + 2e4 * m.size["store"] + 69 * gas
    return paramip.Problem.from_pyomo(m, [cost, 0.35 * gas, 0.3 * m.size["wind"]], sense="min", parameters="weights")


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("megawatts", "whole_units"), [(1, False), (1000, False), pytest.param(1000, True, marks=pytest.mark.slow)]
)
@pytest.mark.slow_but_one_in(3)
def test_objective_that_reaches_zero_keeps_no_rounding_residue(seed, megawatts, whole_units):
    problem = capacity_expansion(seed, megawatts, whole_units)
    for eps in (0, 0.01):
        result = paramip.solve(problem, eps=eps)
        assert [result.best_at(corner).value for corner in ([0, 1, 0], [0, 0, 1])] == [0, 0]
    assert paramip.verify(problem, result).factor <= 1.01


def test_inexact_data_leaves_no_slivers():
    """Midpoints of a polygon's edges are optimal at one λ only, but rounding puts half of them just outside."""
    angles = [at * math.pi / 40 for at in range(21)]
    corners = [(-math.pi * math.cos(angle), -math.e * math.sin(angle)) for angle in angles]
    middles = [((a + c) / 2, (b + d) / 2) for (a, b), (c, d) in itertools.pairwise(corners)]

    def oracle(weights):
        return {}, min(middles + corners, key=lambda f: round(truth.dot(weights, f), 13))

    problem = paramip.Problem.from_oracle(oracle, ["a", "b"], sense="min", alpha=1, parameters="weights")
    assert len(paramip.solve(problem, keep_redundant=True).solutions) > 21
    assert len(paramip.solve(problem).solutions) == 21


def test_highs_pool_of_the_caller_is_respected(write):
    def runs_with(threads):
        highs = highspy.Highs()
        highs.silent()
        highs.setOptionValue("threads", threads)
        highs.addVar(0, 1)
        return highs.run() == highspy.HighsStatus.kOk

    def before_and_after():
        problem = paramip.load(write("m.yaml", FREIGHT))
        seen.extend([images(paramip.solve(problem)), runs_with(3), images(paramip.solve(problem)), runs_with(3)])

    seen = []
    thread = threading.Thread(target=before_and_after)
    thread.start()
    thread.join()
    assert seen == [FREIGHT_IMAGES, True] * 2


def failing_runs(monkeypatch, fails):
    real, count = highs_api.run, itertools.count()

    def run(highs):
        if highs.getNumRow() and fails(next(count)):
            raise paramip.SolverError("HiGHS ended with the status 'Solve error'")
        return real(highs)

    monkeypatch.setattr(highs_api, "run", run)


def test_one_failure_is_retried(monkeypatch, solved, write):
    failing_runs(monkeypatch, lambda count: count == 3)
    assert images(solved(write("m.yaml", FREIGHT))) == FREIGHT_IMAGES


def test_cddlib_answers_for_a_small_model_on_which_highs_keeps_failing(monkeypatch, solved, write):
    failing_runs(monkeypatch, lambda count: count >= 3)
    assert images(solved(write("m.yaml", FREIGHT))) == FREIGHT_IMAGES


def test_repeated_failure_exits_7_with_a_true_result(monkeypatch, solved, write):
    monkeypatch.setattr("paramip.oracles.exact_lp._MOST_CELLS", 0)
    failing_runs(monkeypatch, lambda count: count >= 3)
    result = solved(write("m.yaml", FREIGHT), exit=7)
    assert (result["status"], result["stopped_by"]) == ("stopped", "solver_failure")
    truth.check_certificate(result, FREIGHT_IMAGES)


def test_false_bound_from_the_solver_voids_the_certificate(monkeypatch, solved, write):
    real = LadderOracle.ask
    monkeypatch.setattr(
        LadderOracle, "ask", lambda self, q: real(self, q)._replace(bound=1e6) if q.start else real(self, q)
    )
    assert solved(write("m.yaml", FREIGHT), exit=7)["guarantee"]["certified_factor"] is None


@pytest.mark.parametrize(
    ("option", "expected"),
    [
        ("mip_rel_gap=0.5", "--mip-gap"),
        ("presolv=off", "did you mean 'presolve'"),
        ("presolve=maybe", "refuses"),
        ("dual_feasibility_tolerance=0.1", "less exact"),
        ("presolve", "KEY=VALUE"),
    ],
)
def test_bad_highs_option(option, expected, run, write):
    assert expected in run("solve", write("m.yaml", FREIGHT), "--solver-option", option, exit=2).stderr


def test_highs_options_are_passed_on(run, knapsack_model):
    model = knapsack_model("m.json", 20)
    run("solve", model, "--solver-option", "threads=2", "--solver-option", "presolve=off")
    limits = ["--solver-option", "simplex_iteration_limit=0", "--solver-option", "presolve=off"]
    assert "Iteration limit" in run("solve", model, *limits, exit=7).stderr


@pytest.fixture
def own_oracle(write):
    def own_oracle(body, alpha=1):
        write(
            "own.py",
            f"POINTS = {FREIGHT_IMAGES}\ndef make_oracle():\n    def oracle(w):\n        {body}\n    return oracle\n",
        )
        return write(
            "m.yaml", f"sense: min\nparameters: {{Q: [[1]], d: [0]}}\noracle: {{file: own.py, alpha: {alpha}}}"
        )

    return own_oracle


@pytest.mark.parametrize("jobs", [1, 2])
def test_own_oracle(jobs, solved, own_oracle):
    model = own_oracle("return ['plan'], min(POINTS, key=lambda f: w[0] * f[0] + w[1] * f[1])")
    result = solved(model, "--jobs", jobs)
    assert (images(result), result["solutions"][0]["x"]) == (FREIGHT_IMAGES, {"plan": 1})


@pytest.mark.parametrize(
    ("body", "alpha", "exit", "expected"),
    [
        ("return {}, max(POINTS, key=lambda f: w[0] * f[0] + w[1] * f[1])", 1.5, 7, "broke its declared alpha = 1.5"),
        ("return 1 / 0", 1, 7, "own.py:4 in oracle"),
        ("return {}, [1, float('nan')]", 1, 2, "return (x, f)"),
        ("return {}, [1, 2, 3]", 1, 2, "its 2 objective values"),
        ("pass", 0.5, 2, "does not fit"),
    ],
)
def test_faulty_oracle(body, alpha, exit, expected, run, own_oracle):
    assert expected in run("solve", own_oracle(body, alpha), exit=exit).stderr
