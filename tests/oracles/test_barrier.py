"""Large LPs: the choice of method, the barrier method, and bounds from inexact duals."""

import json
import math
import signal
import subprocess
from dataclasses import replace
from pathlib import Path

import highspy
import numpy as np
import pytest

import paramip
from benchmarks import models
from paramip.base.stopping import Monitor, Stop, Stopped
from paramip.oracles import lp_method
from paramip.oracles.factory import OracleFactory
from paramip.oracles.highs import barrier, highs_api, rough_lp
from paramip.oracles.highs.rough_lp import dual_bound
from paramip.oracles.protocol import Query
from paramip.problem.linear_model import FeasibleSet, Matrix
from tests.support.paths import PARAMIP
from tests.support.results import without_stats

needs_hipo = pytest.mark.skipif(not barrier.is_installed(), reason="highspy's extras are not installed")
POINTS = [(15, 0), (90, 250), (40, 60), (20, 170)]


@pytest.fixture
def expansion(tmp_path, monkeypatch):
    """A model of a few days, which takes a large one's path."""
    for module in ("lp_method", "ladder.oracle", "highs.relaxation", "highs.large_lp"):
        monkeypatch.setattr(f"paramip.oracles.{module}.LARGE_LP", 0)
    monkeypatch.setattr(lp_method, "_CLEAR_LEAD", 0.2)
    return models.expansion(tmp_path, 120)


@pytest.fixture
def barrier_runs(monkeypatch):
    """The names of the barrier's methods, as they are called."""
    runs = []

    def counting(real):
        def counted(self, *arguments):
            runs.append(real.__name__)
            return real(self, *arguments)

        return counted

    for name in ("basis", "point"):
        monkeypatch.setattr(barrier.Barrier, name, counting(getattr(barrier.Barrier, name)))
    return runs


def simplex_run(feasible, costs, integer=False):
    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("mip_rel_gap", 0.0)
    highs_api.load(highs, feasible, costs, integer=integer)
    highs.run()
    return highs


def check_against_simplex(path, result, factor):
    model = paramip.load(path)._problem.model
    assert [model.violation(solution.x) for solution in result.solutions] == [None] * len(result.solutions)
    for point in POINTS:
        optimum = simplex_run(model.feasible, np.array([*point, 1]) @ model.costs, True).getObjectiveValue()
        choice = result.best_at(point)
        assert choice.bound <= optimum * (1 + 1e-9)
        assert optimum * (1 - 1e-9) <= choice.value <= factor * optimum * (1 + 1e-9)


@pytest.mark.parametrize("seed", range(40))
def test_any_multipliers_give_a_valid_bound_and_optimal_ones_the_optimum(seed):
    random = np.random.default_rng(seed)
    dense = random.integers(-3, 4, (6, 8)) * (random.random((6, 8)) < 0.4) * 1.0
    inside = random.uniform(0, 3, 8)
    room = random.choice([0, 1, np.inf], (2, 6))
    feasible = FeasibleSet(
        Matrix.of(dense),
        row_lower=dense @ inside - room[0],
        row_upper=dense @ inside + room[1],
        lower=random.choice([0, 0, 0, -2, -np.inf], 8),
        upper=random.choice([4, np.inf], 8),
        integer=np.zeros(8, bool),
    )
    costs = random.integers(-1, 6, 8) * 1.0
    highs = simplex_run(feasible, costs)
    if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        assert dual_bound(feasible, costs, random.normal(size=6), costs @ inside) == -math.inf
        return
    optimum, duals = highs.getObjectiveValue(), np.array(highs.getSolution().row_dual)
    for noise in (1e-6, 1e-2, 1):
        assert dual_bound(feasible, costs, duals + noise * random.normal(size=6), costs @ inside) <= optimum + 1e-9
    boxed = replace(feasible, lower=feasible.lower.clip(-1000), upper=feasible.upper.clip(max=1000))
    assert dual_bound(boxed, costs, duals, optimum + 1) == pytest.approx(optimum, abs=1e-7)


@needs_hipo
def test_rough_solves_keep_the_guarantee_and_repeat_themselves(expansion, barrier_runs):
    first, second = (paramip.solve(paramip.load(expansion), eps=0.05, jobs=2) for _ in range(2))
    assert "point" in barrier_runs
    assert without_stats(first.to_dict()) == without_stats(second.to_dict())
    check_against_simplex(expansion, first, 1.05)
    barrier_runs.clear()
    assert paramip.verify(paramip.load(expansion), first).factor <= 1.05
    assert set(barrier_runs) == {"basis"}


@needs_hipo
def test_exact_query_ends_at_a_basis(expansion, barrier_runs):
    model = paramip.load(expansion)._problem.model
    answer = OracleFactory(model, 1, {})(Monitor(Stop())).ask(Query((40, 60, 1)))
    assert barrier_runs == ["basis"]
    assert answer.warm.basis is not None
    optimum = simplex_run(model.feasible, np.array([40, 60, 1]) @ model.costs).getObjectiveValue()
    assert answer.bound == pytest.approx(optimum, rel=1e-10)


@needs_hipo
@pytest.mark.parametrize("spoilt", ["x", "duals"])
def test_wrong_interior_point_is_no_plan_and_gives_no_bound(spoilt, expansion, monkeypatch):
    real, calls = barrier.Barrier.point, []

    def wrong(self, *arguments):
        calls.append(point := real(self, *arguments))
        return point._replace(x=point.x / 2) if spoilt == "x" else point._replace(duals=point.duals * 1.2)

    monkeypatch.setattr(barrier.Barrier, "point", wrong)
    check_against_simplex(expansion, paramip.solve(paramip.load(expansion), eps=0.05, jobs=1), 1.05)
    assert 0 < len(calls) <= rough_lp._MOST_MISSES


@needs_hipo
def test_interior_point_that_falls_short_is_enlarged(expansion, monkeypatch):
    model, weights, real = paramip.load(expansion)._problem.model, (40, 60, 1), barrier.Barrier.point

    def short(self, costs, gap, budget):
        point = real(self, costs, 1e-7, budget)
        return point._replace(x=0.999 * point.x)

    def answer():
        return OracleFactory(model, 1, {})(Monitor(Stop())).ask(Query(weights, rel_gap=0.03))

    monkeypatch.setattr(barrier.Barrier, "point", short)
    rough, optimum = answer(), simplex_run(model.feasible, np.array(weights) @ model.costs).getObjectiveValue()
    assert rough.is_from_scratch
    assert rough.bound <= optimum <= rough.found.value(weights) <= rough.bound / 0.97
    monkeypatch.setattr(rough_lp, "_MARGINS", [0])
    assert not answer().is_from_scratch


@needs_hipo
@pytest.mark.parametrize("weights", [(90, 250, 1), (15, 250, 1)])
def test_columns_without_any_upper_bound_do_not_void_the_bound(weights, tmp_path, barrier_runs):
    """Nothing limits the battery's charging and draining."""
    model = paramip.load(models.expansion(tmp_path, 1000))._problem.model
    answer = OracleFactory(model, 1, {})(Monitor(Stop())).ask(Query(weights, rel_gap=0.016))
    assert barrier_runs == ["point"]
    optimum = simplex_run(model.feasible, np.array(weights) @ model.costs).getObjectiveValue()
    assert 0.99 * optimum <= answer.bound <= optimum


@needs_hipo
def test_stall_is_remembered(expansion, barrier_runs, monkeypatch):
    monkeypatch.setattr(barrier, "_MOST_ITERATIONS", 2)
    check_against_simplex(expansion, paramip.solve(paramip.load(expansion), eps=0.05, jobs=1), 1.05)
    assert barrier_runs == ["point", "basis"]


@needs_hipo
@pytest.mark.parametrize(
    ("old", "new", "error"),
    [
        ("ENDATA", "BOUNDS\n" + "".join(f" UP b size_{n} 1\n" for n in ("coal", "gas", "wind", "sun")) + "ENDATA", 3),
        ("size_wind rest 130000", "size_wind rest -1", 4),
    ],
    ids=["infeasible", "unbounded"],
)
def test_verdict_without_an_optimum_comes_from_the_simplex_method(old, new, error, expansion, barrier_runs, run):
    matrix = expansion.with_suffix(".mop")
    matrix.write_text(matrix.read_text().replace(old, new))
    run("solve", expansion, "--eps", 0.05, exit=error)
    assert barrier_runs


@needs_hipo
def test_relaxation_of_a_mip_and_the_master_of_a_decision(expansion, barrier_runs):
    result = paramip.solve(paramip.load(expansion), eps=0.05, decide=["size_*"])
    assert "basis" in barrier_runs
    check_against_simplex(expansion, result, result.certified_factor)
    matrix = expansion.with_suffix(".mop")
    matrix.write_text(matrix.read_text().replace("ENDATA", "BOUNDS\n UI b size_coal 5000\nENDATA"))
    barrier_runs.clear()
    check_against_simplex(expansion, paramip.solve(paramip.load(expansion), eps=0.05), 1.05)
    assert set(barrier_runs) == {"basis"}


@needs_hipo
def test_stop_is_heeded_at_the_next_iteration(expansion):
    class Impatient(Stop):
        def __call__(self):
            shown.append(monitor.doing)
            return monitor.doing.endswith("iteration 3") or "iteration 3" in "".join(shown)

    model, monitor, shown = paramip.load(expansion)._problem.model, Monitor(Impatient()), []
    with pytest.raises(Stopped):
        barrier.Barrier(model.feasible, {}, monitor).basis(model.costs.sum(axis=0), math.inf)
    assert max(shown) == "solving an LP, barrier iteration 3"


@needs_hipo
def test_factorisation_is_counted_and_a_dense_one_given_up_at_once():
    random, monitor = np.random.default_rng(1), Monitor(Stop())
    row, column = random.integers(0, 3000, 24_000), np.arange(6000).repeat(4)
    matrix = Matrix.summed((3000, 6000), row, column, np.ones(24_000))
    feasible = FeasibleSet(matrix, np.ones(3000), np.full(3000, np.inf), np.zeros(6000), np.ones(6000), column[::4] < 0)
    budget = lp_method.MethodChoice(feasible, has_barrier=True).barrier_work
    assert barrier.Barrier(feasible, {}, monitor).basis(random.uniform(1, 2, 6000), budget) is None
    assert monitor.work < budget / 2


@needs_hipo
def test_signal_inside_a_barrier_solve(tmp_path):
    command = [*PARAMIP, "solve", models.expansion(tmp_path, 2000), "--eps", 1e-4, "--verbose"]
    process = subprocess.Popen(list(map(str, command)), stderr=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
    assert any("call 1 " in line for line in process.stderr)
    process.send_signal(signal.SIGINT)
    assert process.wait(60) == 130
    assert json.loads(Path("expansion-2000h.result.json").read_text())["stopped_by"] == "SIGINT"


def test_without_the_extras_a_large_lp_gets_a_hint_and_is_solved(expansion, barrier_runs, monkeypatch):
    monkeypatch.setattr(barrier, "is_installed", lambda: False)
    with pytest.warns(paramip.ParamipWarning, match=r"^[^\n]*highspy\[extras\][^\n]*$") as caught:
        result = paramip.solve(paramip.load(expansion), eps=0.05)
    assert (len(caught), barrier_runs) == (1, [])
    check_against_simplex(expansion, result, 1.05)


def test_gurobi_takes_the_barrier_method(expansion, needs, monkeypatch):
    needs("gurobi")
    from paramip.oracles.gurobi import engine, session

    real, methods = session.GurobiModel.run, []

    def run(self, *arguments, **keywords):
        methods.append(self.model.Params.Method)
        return real(self, *arguments, **keywords)

    monkeypatch.setattr(engine, "_LARGE", 0)
    monkeypatch.setattr(session.GurobiModel, "run", run)
    check_against_simplex(expansion, paramip.solve(paramip.load(expansion), eps=0.01, solver="gurobi", jobs=1), 1.01)
    assert methods[0] == 2


def methods_tried(choice, step, finishing):
    """Each method runs out of its budget, until the `finishing` one ends."""
    tried = []
    for method, budget in choice.attempts(step):
        tried.append(method)
        choice.record(method, step, 1e5 if method == finishing else budget, has_finished=method == finishing)
        if method == finishing:
            return tried


def test_warm_method_follows_the_counted_work(tmp_path):
    choice = lp_method.MethodChoice(paramip.load(models.expansion(tmp_path, 700))._problem.model.feasible, False)
    choice.begin("cold", 1000, fill_work=0)
    assert next(choice.attempts(0.1))[0] == "primal"
    choice.record("primal", 0.1, 1500, has_finished=False)
    assert next(choice.attempts(0.1))[0] == "dual"
    choice.record("dual", 0.1, 1500, has_finished=False)
    assert next(choice.attempts(0.1)) == ("cold", math.inf)


def test_barrier_goes_first_where_columns_link_the_rows_and_else_once_simplex_overruns(tmp_path):
    linked = paramip.load(models.expansion(tmp_path, 2000))._problem.model.feasible
    assert methods_tried(lp_method.MethodChoice(linked, True), None, "barrier") == ["barrier"]
    assert methods_tried(lp_method.MethodChoice(linked, True), None, "cold") == ["barrier", "cold"]
    unlinked = linked.fixing(lp_method.linking_columns(linked), np.ones(len(linked.lower)))
    choice = lp_method.MethodChoice(unlinked, True)
    assert methods_tried(choice, None, "barrier") == ["cold", "barrier"]
    assert methods_tried(choice, None, "barrier") == ["barrier"]
