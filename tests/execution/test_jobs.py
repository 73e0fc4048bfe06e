"""Oracle calls side by side: in threads, in forked processes, and moving from the first to the second."""

import os
import signal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import paramip
from paramip.execution import forks, threads
from paramip.execution.forks import Fork
from paramip.oracles.ladder.oracle import LadderOracle
from paramip.oracles.protocol import Answer
from tests.support import truth
from tests.support.results import images, without_stats

pytestmark = pytest.mark.skipif(not hasattr(os, "sched_getaffinity"), reason="jobs are forked on Linux only")


@settings(max_examples=40)
@given(truth.programs(), st.sampled_from([0, 1e9]), st.integers(2, 3))
def test_spreading_at_once_agrees_with_brute_force(program, heavy, jobs):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(threads, "HEAVY", heavy)
        patch.setattr(forks, "HEAVY", heavy)
        patch.setattr(forks, "_FORK", 0)
        result = paramip.solve(paramip.load(program.write()), jobs=jobs)
    truth.check_certificate(result.to_dict(), program.images())


def test_heavy_start_and_light_rest_move_from_threads_to_forks(monkeypatch, knapsack_model):
    problem, ask, spread, kinds = (
        paramip.load(knapsack_model("m.json", 40)),
        LadderOracle.ask,
        forks.Forks.spread,
        [],
    )
    alone = images(paramip.solve(problem, jobs=1))

    def recording(self, statistics):
        lanes = spread(self, statistics)
        kinds.append("forks" if self._forks else "threads")
        return lanes

    monkeypatch.setattr(LadderOracle, "ask", lambda self, q: ask(self, q)._replace(work=100 if q.start else 10_000))
    monkeypatch.setattr(forks.Forks, "spread", recording)
    monkeypatch.setattr(forks, "_LONG_SOLVE", 20)
    first, second = (without_stats(paramip.solve(problem, jobs=2).to_dict()) for _ in range(2))
    assert kinds == ["threads", "forks"] * 2
    assert (first, images(first)) == (second, alone)


def test_death_of_a_fork_is_a_solver_failure(monkeypatch, solved, knapsack_model):
    submit = Fork.submit

    def killing(self, lane, query):
        os.kill(self._child, signal.SIGKILL)
        return submit(self, lane, query)

    monkeypatch.setattr(Fork, "submit", killing)
    assert solved(knapsack_model("m.json", 60), "--jobs", 2, exit=7)["stopped_by"] == "solver_failure"


def test_time_limit_that_a_fork_sees_first(monkeypatch, solved, knapsack_model):
    monkeypatch.setattr(Fork, "wait", lambda self, seconds: Answer(complete=False))
    result = solved(knapsack_model("m.json", 60), "--jobs", 2, "--time-limit", 1000, exit=6)
    assert result["stopped_by"] == "time_limit"
