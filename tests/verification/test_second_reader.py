"""HiGHS's reader must catch ours out, and must not raise a false alarm."""

import pytest

from paramip.readers.matrix.formats import MATRIX_READERS
from paramip.verification.second_reader import second_opinion
from tests.support.models import IN_EACH_FORMAT

pytestmark = pytest.mark.filterwarnings("ignore::paramip.ParamipWarning")


@pytest.mark.parametrize("model", ["m.lp", "m.mop", "a.yaml"])
def test_verify_says_that_highs_agrees(model, run, solved, write):
    for name in ("m.lp", "m.mop"):
        write(name, IN_EACH_FORMAT[name], "utf-16")
    write("a.yaml", "parameters: weights\nmodel: {file: m.lp}")
    solved(model)
    assert "HiGHS's reader finds the same constraints in m." in run("verify", model, "out.json").stdout


@pytest.mark.parametrize(
    ("name", "old", "new", "expected"),
    [
        ("m.lp", "3 x", "2 x", "the coefficient of 'x' in 'a' is 3, and for paramip 2"),
        ("m.lp", "End", "Bounds\n y <= 2\nEnd", "'y' is in [0, inf], and for paramip in [0, 2]"),
        ("m.lp", "End", "General\n y\nEnd", "and for paramip an integer in"),
        ("m.lp", "End", " x <= 2\nEnd", "it finds 2 constraints, and paramip finds 3"),
        ("m.mop", " y ", " z ", "it finds a variable 'y', and paramip does not"),
        ("m.mop", "a 12", "a 11", "'a' is in [-inf, 12], and for paramip in [-inf, 11]"),
        ("m.mop", " x b -1\n", "", "the coefficient of 'x' in 'b' is -1, and for paramip 0"),
    ],
)
def test_misreading_fails_the_verification(name, old, new, expected, monkeypatch, run, solved, write):
    ending, misread = name[1:], write("other" + name[1:], IN_EACH_FORMAT[name].replace(old, new))
    read = MATRIX_READERS[ending]
    monkeypatch.setitem(MATRIX_READERS, ending, lambda _: read(misread))
    solved(write(name, IN_EACH_FORMAT[name]), "--allow-unbounded")
    assert expected in " ".join(run("verify", name, "out.json", exit=1).stderr.split())


@pytest.mark.parametrize(
    ("name", "old", "new", "expected"),
    [
        ("m.lp", " x", " wind-2030", "same constraints in m.lp."),
        ("m.lp", " x", " inflow[1]", "same constraints in m.lp."),
        ("m.lp", "3 x + y <= 12", "3e-6 x + 1e-6 y <= 12e-6", "same constraints in m.lp."),
        ("m.lp", " b:", "Lazy Constraints 2\n b:", "same constraints in m.lp."),
        ("m.lp", "End", "Bounds\n 2 <= x <= 9\nSemi-continuous\n x\nEnd", "same constraints in m.lp."),
        ("m.lp", "End", "Bounds\n x <= 3\n x free\nEnd", "apart from `free` after an upper bound"),
        ("m.lp", "+ y <=", "+ y + 1 <=", "same constraints in m.lp."),
        ("m.lp", "3 x + y <=", "2.5e-1 + 3 x - 7 + y\n-1\n<=", "same constraints in m.lp."),
        ("m.lp", "End", " empty: 0 <= 5\n tiny: x - y - 3.5e-15 <= 0\nEnd", "same constraints in m.lp."),
        ("m.lp", "3 x + y <= 12", "12 >= 3 x + y", "no second opinion"),
        ("m.lp", "3 x + y <=", "1 <= 3 x + y <=", "no second opinion"),
        ("m.mop", "ENDATA", "BOUNDS\n UP B x 5\n UP B x 3\nENDATA", "apart from bounds that are given twice"),
        ("m.mop", "ENDATA", "BOUNDS\n UP B x -5\nENDATA", "apart from negative upper bounds"),
    ],
)
def test_known_difference_is_no_failure(name, old, new, expected, write):
    assert expected in second_opinion(write(name, IN_EACH_FORMAT[name].replace(old, new)))


RANGE = """Minimize
 cost: 2 x + 3 y
Subject To
 need: x + y >= 10
 band: x - Rgband = 1
 empty: 0 >= -1
 rounded: x - y + 0.1 + 0.2 - 0.3 <= 0
Bounds
 0 <= Rgband <= 5
End
"""


@pytest.mark.parametrize("target", ["band.upper", "Rgband", "Rg*", "rounded", "y.lb"])
def test_no_false_alarm_at_a_moved_number(target, run, solved, write):
    write("m.lp", RANGE)
    solved(write("a.yaml", f"parameters: {{bounds: {{p: [3, 8]}}}}\nmodel: {{file: m.lp, params: {{'{target}': p}}}}"))
    assert "the parameters move its numbers" in run("verify", "a.yaml", "out.json").stdout


def test_a_limit_on_an_objective_is_not_called_checked(run, solved, write):
    write("m.lp", RANGE)
    solved(write("a.yaml", "parameters: {bounds: {p: [30, 40]}}\nmodel: {file: m.lp, params: {cost.upper: p}}"))
    assert "apart from the limit on an objective, which is not compared" in run("verify", "a.yaml", "out.json").stdout
