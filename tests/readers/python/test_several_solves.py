"""Scripts that solve more than once before the model that is meant, or after it."""

import shutil

import pytest

from tests.support.plant import PLANT, SWITCH_AT_50, script
from tests.support.results import images

SOLVE = "pyo.SolverFactory('highs').solve(m)"
COST = "m.cost = pyo.Objective(expr={} * m.gas + 50 * m.wind)"
VARIANT = script(COST.format(20), SOLVE)
FRAMEWORK = """\
import pyomo.environ as pyo

def solve(m):
    for domain in (pyo.Reals, pyo.Integers):
        m.gas.domain = domain
        pyo.SolverFactory("highs").solve(m)
"""


@pytest.mark.parametrize(
    "ending", [VARIANT, f"m.cost.set_value(m.wind)\n{SOLVE}"], ids=["another model", "the same one, changed"]
)
def test_the_latest_model_that_has_the_parameter_is_taken(ending, solved, plant_file):
    result = solved(plant_file(script("price = 30", COST.format("price"), SOLVE) + ending), "-j", 1)
    assert images(result) == SWITCH_AT_50
    assert result["own_run"]["compared"]
    assert "solve 1" in str(result) and "no effect on the last" in str(result)


@pytest.mark.parametrize(
    ("solving", "flags"), [(SOLVE, ["--build", 2]), (f"while True:\n    {SOLVE}\n    break", [])], ids=["named", "loop"]
)
def test_no_earlier_model_replaces_a_named_one_or_comes_from_an_open_loop(solving, flags, run, plant_file):
    file = plant_file(script("price = 30", COST.format("price"), solving) + VARIANT)
    assert "has no effect on 'cost'" in run("solve", file, "-j", 1, *flags, exit=2).stderr


def test_a_framework_that_solves_the_relaxation_first_is_left_to_the_script(write, solved, plant_file, monkeypatch):
    monkeypatch.syspath_prepend(write("site-packages/relaxing.py", FRAMEWORK).parent.resolve())
    file = plant_file(script("import relaxing", "price = 30", COST.format("price"), "relaxing.solve(m)"))
    assert images(solved(file, "--solver", "script", "-j", 1)) == SWITCH_AT_50


@pytest.mark.skipif(not shutil.which("cbc"), reason="CBC is not installed")
def test_the_default_solver_of_pulp_works_in_further_runs(write, solved):
    pytest.importorskip("pulp")
    code = """\
        import pulp
        price = 30
        for need in (80, 100):
            m = pulp.LpProblem("p"); variable = getattr(m, "add_variable", pulp.LpVariable)
            gas, wind = variable("gas", 0, 100), variable("wind", 0, 100)
            m += price * gas + 50 * wind
            m += gas + wind == need
            m.solve()
        """
    assert images(solved(write("m.py", code), "--vary", "price=10:80", "-j", 1)) == SWITCH_AT_50


def test_an_object_that_only_holds_data_is_listed(write, run):
    holder = "class Case:\n    def __init__(self, data): vars(self).update(data=data)\ncase = Case({'gas': 30})\n"
    file = write("m.py", PLANT + holder + script(COST.format("case.data['gas']")))
    assert "case.data[gas]" in run("inspect", file).stdout
