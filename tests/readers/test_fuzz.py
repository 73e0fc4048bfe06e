"""Damaged input ends in a result or in one of our own errors. PARAMIP_EXAMPLES makes the run longer."""

import re
import warnings
from pathlib import Path
from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st

import paramip
from paramip.readers.points import read_points
from paramip.results.overview import overview
from paramip.results.regions import Regions
from tests.readers.test_formats import FILES
from tests.support import CASES, FREIGHT, ROOT

SAMPLES = FILES | {
    "freight.yaml": FREIGHT + "solver: {eps: 0.1}\n",
    "flat.yaml": (CASES / "flat-set/model.yaml").read_text(),
    "cone.vlp": FILES["m.vlp"].replace("2 0\n", "2 0 dualcone 2 2\nk 1 1 1\nk 2 2 1\n", 1),
    "bounds.mps": FILES["m.mop"].replace("ENDATA", "RANGES\n r a 4\nBOUNDS\n UI B x 3\n MI B y\n SC B x 5\nENDATA"),
    "bounds.lp": FILES["m.lp"].replace("End", "Bounds\n -1 <= x <= 9\n y free\nGenerals\n x\nEnd"),
}
WORDS = """0 -1 1e30 -1e30 1e-30 1e308 inf -inf nan 1/3 0,5 99999999999999999999 ² ٣ null true ~ x é 💥
[ ] { } [] {} : , - + * / ( ) <= = < &a *a << ' " # \\ $ End ROWS RHS N e k bounds"""
PIECES = [*WORDS.split(), "", " ", "\n", "\t", "\0", "\n  ", '"\\ud800"']


def damaged(text, seed):
    random = Random(seed)
    tokens = re.findall(r"[\w.]+|\s+|.", text)
    for _ in range(random.randint(1, 3)):
        at, other = random.randrange(len(tokens)), random.randrange(len(tokens))
        tokens[at : at + random.choice([0, 1, 1, 1, 4])] = [random.choice([random.choice(PIECES), tokens[other]])]
    return "".join(tokens)


def ends_properly(action):
    with warnings.catch_warnings(action="error"):
        warnings.simplefilter("ignore", paramip.ParamipWarning)
        try:
            return action()
        except paramip.ParamipError as error:
            assert str(error)
            return None


@pytest.mark.parametrize("name", SAMPLES)
@given(seed=st.integers(0, 2**32))
def test_models(name, seed):
    Path(name).write_text(damaged(SAMPLES[name], seed), "utf-8")
    result = ends_properly(lambda: paramip.solve(paramip.load(name), time_limit=2))
    if result is not None and result.solutions:
        result.save("out.json")
        assert overview(Regions(paramip.Result.load("out.json")._contents), 5, 3).rows


@given(seed=st.integers(0, 2**32))
def test_results(seed):
    Path("r.json").write_text(damaged((ROOT / "tests/data/version-1.result.json").read_text("utf-8"), seed), "utf-8")
    choice = ends_properly(lambda: paramip.Result.load("r.json").best_at([1, 1]))
    assert choice is None or len(choice.f) == 3


@given(seed=st.integers(0, 2**32))
def test_points(seed):
    Path("p.csv").write_text(damaged('case,a,b\n"one, two",1.5,2\nthree,1e-3,4\n', seed), "utf-8")
    points = ends_properly(lambda: read_points(Path("p.csv"), ["a", "b"]))
    assert points is None or points.values.shape == (len(points.lines), 2)
