"""Damaged input ends in a result or in one of our own errors. PARAMIP_EXAMPLES makes the run longer, and random."""

import os
import random
import warnings
from pathlib import Path

import pytest

import paramip
from paramip.kinds.prices.regions import Regions
from paramip.kinds.prices.view import plan_table
from paramip.readers.points import read_points
from tests.support.damage import SAMPLES, damaged, renumbered
from tests.support.paths import ROOT

EXAMPLES = int(os.environ.get("PARAMIP_EXAMPLES") or 0)
SEEDS = random.sample(range(2**32), max(EXAMPLES, 100)) if EXAMPLES else range(30)


def ends_properly(action):
    with warnings.catch_warnings(action="error"):
        warnings.simplefilter("ignore", paramip.ParamipWarning)
        try:
            return action()
        except paramip.ParamipError as error:
            assert str(error)
            return None


def fuzz(name, text, read, check):
    """Checks whatever `read` accepts: the text itself, and neither almost none nor almost all of its damaged forms."""

    def is_accepted(content):
        Path(name).write_text(content, "utf-8")  # after a failure, the test's folder holds the input that caused it
        if (outcome := ends_properly(read)) is not None:
            check(outcome)
        return outcome is not None

    assert is_accepted(text)
    accepted = [is_accepted((damaged if seed % 3 else renumbered)(text, seed)) for seed in SEEDS]
    assert 0.15 <= sum(accepted) / len(accepted) <= 0.85


@pytest.mark.parametrize("name", SAMPLES)
def test_models(name):
    def check(result):
        if result.solutions:
            result.save("out.json")
            assert plan_table(Regions(paramip.Result.load("out.json")._data), 5, 3).rows

    fuzz(name, SAMPLES[name], lambda: paramip.solve(paramip.load(name), time_limit=2), check)


def test_results():
    def check(choice):
        assert len(choice.f) == 3

    text = (ROOT / "tests/data/version-1.result.json").read_text("utf-8")
    fuzz("r.json", text, lambda: paramip.Result.load("r.json").best_at([1, 1]), check)


def test_points():
    def check(points):
        assert points.values.shape == (len(points.lines), 2)

    text = 'case,a,b\n"one, two",1.5,2\nthree,1e-3,4\n'
    fuzz("p.csv", text, lambda: read_points(Path("p.csv"), ["a", "b"]), check)
