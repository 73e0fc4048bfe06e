"""Builds that begin during a script's own run count only where they are the ones that are then asked for."""

import time
from contextlib import closing
from functools import partial

import pytest

import paramip
from paramip.base.processes import CAN_FORK, in_child
from paramip.readers.detection.workers import Workers

pytestmark = pytest.mark.skipif(not CAN_FORK, reason="there are no workers without forks")

SCRIPT = """\
import os, pickle
import helper
import pyomo.environ as pyo
PRICE = 3
if os.path.exists("model.pickle"):
    m = pickle.load(open("model.pickle", "rb"))
else:
    m = pyo.ConcreteModel()
    m.x, m.y = pyo.Var(bounds=(0, 1)), pyo.Var(bounds=(0, 1))
    m.demand = pyo.Constraint(expr=m.x + m.y >= 1)
    m.cost = pyo.Objective(expr=PRICE * m.x + 5 * m.y)
pyo.SolverFactory("highs").solve(m)
"""


def built_early(folder, early, asked):
    """Each asked job's value, and whether it was built before the jobs were asked for."""
    go = folder / "go"

    def build(job):
        is_early = not go.exists()
        (folder / str(job)).touch()
        if job < 0 and is_early:
            raise paramip.InputError("a file was half written")
        return job * job, is_early

    with closing(Workers(build, 2, prepare=lambda: None)) as workers:
        workers.begin(early, import_seconds=0, job_seconds=1)
        last = next((job for job in early if job < 0), early[-1])
        while not (folder / str(last)).exists():
            time.sleep(0.01)
        go.touch()
        return workers.run(asked)


@pytest.mark.parametrize(
    ("early", "asked", "are_early"),
    [
        ([1, 2, 3], [1, 2, 3], [True, True, True]),
        ([1, 2, 3], [1, 2, 4], [False, False, False]),
        ([1, -2, 3], [1, -2, 3], [True, False, False]),
    ],
)
def test_early_builds_count_only_if_they_are_asked_for_and_succeed(tmp_path, early, asked, are_early):
    outcomes = in_child(partial(built_early, tmp_path, early, asked))
    assert outcomes == [(job * job, is_early) for job, is_early in zip(asked, are_early)]


@pytest.mark.parametrize(
    ("ending", "at_10"), [("", 5), ("pickle.dump(m, open('model.pickle', 'wb'))", 5), ("m.y.setub(0.5)", 7.5)]
)
def test_what_follows_the_solve_is_heeded(write, tmp_path, ending, at_10):
    write("helper.py", f"open({str(tmp_path / 'imports.log')!r}, 'a').write('once')")
    write("plan.py", SCRIPT + ending)
    model = write("m.yaml", "parameters: {bounds: {PRICE: [1, 10]}}\nmodel: {file: plan.py}\nsolver: {jobs: 2}")
    result = paramip.solve(paramip.load(model))
    assert [result.best_at(price).value for price in (1, 10)] == pytest.approx([1, at_10])
    assert (tmp_path / "imports.log").read_text() == "once"
