"""Each rung against brute force with the others off, on the path that large models take."""

import itertools
import json
import pickle
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import paramip
from benchmarks import models
from paramip.algorithm import setting
from paramip.algorithm.envelope import ConcaveBound
from paramip.base.stopping import Monitor, Stop
from paramip.oracles import speedups
from paramip.oracles.engine import SearchProgress, SearchTask
from paramip.oracles.factory import OracleFactory
from paramip.oracles.ladder import rung_statistics, rungs
from paramip.oracles.presolve.presolved import PresolvedModel
from paramip.oracles.protocol import Query
from tests.support import truth
from tests.support.results import images, without_stats
from tests.support.rungs import OPTIONAL
from tests.support.truth import covering

HEURISTICS = [rung.name for rung in rungs.LADDER if rung.kind is rung_statistics.RungKind.HEURISTIC]


@pytest.mark.parametrize("only", [*OPTIONAL, None])
@settings(max_examples=12)
@given(truth.programs(non_negative=True), st.sampled_from([{}, {"eps": 0.1}, {"abs_eps": 3}]), st.integers(1, 2))
def test_rung_alone_keeps_the_guarantee(as_if_large, only, program, options, jobs):
    with pytest.MonkeyPatch.context() as patch:
        as_if_large(patch, only)
        result = paramip.solve(paramip.load(program.write()), jobs=jobs, **options)
    assert result.status != "stopped"
    truth.check_certificate(result.to_dict(), program.images())


@pytest.mark.parametrize("sense", ["min", "max"])
@pytest.mark.parametrize("only", HEURISTICS)
def test_heuristic_finds_feasible_points_and_gives_no_bound(only, sense, monkeypatch, as_if_large):
    program, gains = covering(4, sense), []
    as_if_large(monkeypatch, only)

    def watched(rung):
        def step(attempt):
            value, bound = attempt.value, attempt.bound
            rung.step(attempt)
            gains.append(attempt.value < value)
            assert attempt.bound == bound

        return rung._replace(step=step) if rung.name == only else rung

    monkeypatch.setattr(rungs, "LADDER", tuple(map(watched, rungs.LADDER)))
    result, points = paramip.solve(paramip.load(program.write()), eps=0.03), program.points()
    assert any(gains)
    for solution in result.solutions:
        assert tuple(solution.f) == points[tuple(solution.x.get(f"x{j}", 0) for j in range(12))]
    truth.check_certificate(result.to_dict(), sorted(set(points.values())))


def test_cheap_rungs_come_first_everywhere(monkeypatch, as_if_large):
    as_if_large(monkeypatch)
    monkeypatch.setattr(speedups, "ACTIVE", replace(speedups.ACTIVE, enumeration=False))
    submit, asked = setting.OracleClient.submit, []
    monkeypatch.setattr(
        setting.OracleClient, "submit", lambda s, g, q, lane: asked.append((g, q)) or submit(s, g, q, lane)
    )
    paramip.solve(paramip.load(covering(2).write()), eps=0.01, jobs=1)
    first = next(at for at, (_, query) in enumerate(asked) if query.rung)
    tried = {query.weights for _, query in asked[:first] if query.rung == 0}
    assert asked[first][1].weights in tried
    assert len(tried) > 4


def test_two_jobs_give_the_same_file_every_time(monkeypatch, as_if_large):
    as_if_large(monkeypatch)
    monkeypatch.setattr(speedups, "ACTIVE", replace(speedups.ACTIVE, enumeration=False))
    problem = paramip.load(covering(3).write())
    first, *others = (without_stats(paramip.solve(problem, eps=0.01, jobs=2).to_dict()) for _ in range(3))
    assert others == [first, first]


@pytest.mark.parametrize("seed", range(12))
def test_substituted_lp_with_stored_bases_agrees_with_cddlib(seed, monkeypatch, as_if_large, chained_lp):
    as_if_large(monkeypatch)
    path, everything = chained_lp(seed)
    problem = paramip.load(path)
    model = problem._problem.model
    assert len(PresolvedModel(model, 1, speedups.ACTIVE).feasible.lower) < 7
    result = paramip.solve(problem, abs_eps=seed % 2, jobs=2)
    truth.check_certificate(result.to_dict(), everything, slack=1e-9)
    assert [model.violation(solution.x) for solution in result.solutions] == [None] * len(images(result))


@pytest.mark.parametrize("budget", [1e5, 1e9])
def test_large_right_hand_side_hides_no_gain(budget, write):
    """A knapsack beside demand that is met in full, at a high penalty for any that is not."""
    program = covering(8)
    document = json.loads(program.write().read_text())
    document["model"]["variables"] |= dict.fromkeys(("served", "unserved"), "NonNegativeReals")
    document["model"]["constraints"].append(f"served + unserved == {budget + 0.7}")
    document["objective"][-1] += " + 10000*unserved"
    problem = paramip.load(write("penalty.json", json.dumps(document)))
    for eps in (0, 0.01):
        truth.check_certificate(paramip.solve(problem, eps=eps).to_dict(), program.images(), slack=1e-9)


def test_slack_below_the_noise_is_an_exact_query(monkeypatch, as_if_large):
    as_if_large(monkeypatch, "lean_search")
    program = replace(covering(9), d=[0, 0, -(10**9), -(10**9)])
    result = paramip.solve(paramip.load(program.write()), abs_eps=1e-6)
    truth.check_certificate(result.to_dict(), program.images())


def test_stored_basis_survives_pickling_and_spares_a_new_oracle_its_iterations(monkeypatch, as_if_large, chained_lp):
    as_if_large(monkeypatch)
    factory, weights = (
        OracleFactory(paramip.load(chained_lp(0)[0])._problem.model, 1, {"presolve": "off"}),
        (1, -0.5, 1),
    )
    cold = factory(Monitor(Stop())).ask(Query(weights))
    warm = factory(Monitor(Stop())).ask(Query(weights, warm=pickle.loads(pickle.dumps(cold.warm))))
    assert warm.bound == pytest.approx(cold.bound)
    assert warm.work < cold.work


@pytest.mark.parametrize("seed", range(5))
def test_envelope_is_the_best_mix_of_bounds_and_none_outside_them(seed):
    random, envelope, units = np.random.default_rng(seed), ConcaveBound(), np.array([1e6, 1e-3, 1])
    points = np.c_[np.r_[[[0, 0], [0, 1], [1, 0], [1, 1]], random.random((5, 2))], np.ones(9)]
    bounds, target = random.random(9), np.array([*random.random(2), 1])
    for point, bound in zip(points, bounds):
        envelope.add(tuple(point * units), bound)
    mixes = [(np.linalg.solve(points[list(t)].T, target), list(t)) for t in itertools.combinations(range(9), 3)]
    best = max(shares @ bounds[three] for shares, three in mixes if shares.min() >= 0)
    assert best - 1e-8 <= envelope.bound(tuple(target * units), 1) <= best
    assert envelope.bound(tuple(np.array([1 + 1e-9, 0.5, 1]) * units), 1) == -np.inf


def test_wide_lp_keeps_a_working_set_here_and_a_whole_basis_on_a_cluster(monkeypatch, tmp_path, as_if_large):
    as_if_large(monkeypatch)
    factory, query = (
        OracleFactory(paramip.load(models.assignment(tmp_path, 2, 20))._problem.model, 1, {}),
        Query((1, 1, 1)),
    )
    assert factory(Monitor(Stop())).ask(query).warm.basis is None
    assert factory.for_fresh_oracles()(Monitor(Stop())).ask(query).warm.basis is not None


@pytest.mark.parametrize(
    ("lean", "long", "bounds", "best", "ends_at"),
    [
        (True, 5, [0, 4, 6, 7, 7.1, 7.2, 7.3, 7.4, 7.5], 20, 6),  # stalled far from 10
        (True, 5, [0, 1.5, 3, 4.5, 6, 7.5, 9, 10.5], 20, 8),  # on its way, so it goes on to the threshold
        (True, float("inf"), [0, 4, 6, 7, 7.1, 7.2, 7.3], 20, None),
        (False, 5, [0, 4, 6, 7, 7.1, 7.2, 7.3], 20, None),  # the last resort may not give up
        (False, 5, [0, 4, 6, 7, 7.1, 7.2, 7.3], 9.15, 6),  # a solution within the slack
    ],
)
def test_when_a_long_search_settles_for_less(lean, long, bounds, best, ends_at):
    monitor = Monitor(Stop())
    progress = SearchProgress(
        SearchTask(None, None, bound_stop=10, lean=lean, settle_after=long, settle_gap=2), monitor
    )
    ends = []
    for monitor.work, bound in enumerate(bounds, 1):
        ends += [monitor.work] * bool(progress.should_end(bound, best, nodes=0))
    assert next(iter(ends), None) == ends_at
