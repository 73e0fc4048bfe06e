"""What an error or a warning advises is followed here, and must help."""

import re
import shlex
from pathlib import Path

import pytest

from paramip.cli import progress
from paramip.results import writing
from tests.support.models import CAPPED, FREIGHT
from tests.support.paths import UNREADABLE

NEGATIVE = (UNREADABLE / "circular-advice/model.yaml").read_text()
FRONT = """
parameters: weights
sense: min
model: {variables: {a: Binary, b: Binary}, constraints: [a + b == 1]}
objective: {cost: a + 2*b - 9, co2: 3*a + b}
"""


def offered(error):
    """Each run of flags and their numbers in the error's fix."""
    fix = error.partition("fix:")[2]
    return [shlex.split(flags) for flags in re.findall(r"(?:--[a-z-]+(?: [\d.]+)? ?)+", fix)]


@pytest.mark.parametrize(
    ("model", "flags", "exit"),
    [
        (NEGATIVE, "--decide wind", 5),
        (NEGATIVE, "--decide wind --eps 0.1", 5),
        (NEGATIVE, "--eps 0.1", 5),
        (NEGATIVE, "--eps 0.1 --abs-eps 5", 5),
        (NEGATIVE + "solver: {eps: 0.1}", "", 5),
        (NEGATIVE.replace("NonNegativeReals", "NonNegativeIntegers"), "--mip-gap 0.1", 5),
        (FRONT, "--pareto --eps 0.1", 5),
        (re.sub("(objective: .*)", r"\1 - 9000", CAPPED), "--eps 0.1", 5),
        (NEGATIVE.replace("[10, 80]", "[-10, 80]"), "", 4),
    ],
)
def test_each_flag_that_is_offered_gets_past_the_error(model, flags, exit, run, write):
    command = ["solve", write("m.yaml", model), *flags.split()]
    fixes = offered(run(*command, exit=exit).stderr)
    assert fixes
    for fix in fixes:
        run(*command, *fix)


@pytest.mark.parametrize("limit", ["coal <= cap", "-coal >= -cap", "coal <= 150 - cap"])
def test_the_cap_that_is_offered_is_feasible(limit, run, write):
    """Wind gives at most 80 of the 100, so the tight end of each range is infeasible."""
    model = f"""
        sense: min
        parameters: {{bounds: {{cap: [0, 150], price: [1, 9]}}}}
        model:
          variables: {{coal: NonNegativeIntegers, wind: {{bounds: [0, 80]}}}}
          constraints: [coal + wind == 100, {limit}]
        objective: price*coal + 5*wind
    """
    held = re.search(r"`bounds: \{(.*?)\}`", run("solve", write("m.yaml", model), exit=2).stderr)[1]
    run("solve", write("m.yaml", model.replace("cap: [0, 150]", held)))


def test_a_slice_can_be_pasted_into_a_shell(run, solved, choice_model):
    pytest.importorskip("matplotlib")
    bounds = dict.fromkeys(("a", "b", "cost[New York]"), (1, 3))
    solved(choice_model("m.json", [[1, 2, 3, 0], [3, 2, 1, 0]], {"bounds": bounds}))
    error = run("plot", "out.json", "-o", "p.png", exit=2).stderr
    run("plot", "out.json", "-o", "p.png", *shlex.split(error.rpartition("still: ")[2]))


def test_a_long_solve_says_what_a_stop_would_keep(run, write, monkeypatch):
    model = write("m.yaml", FREIGHT)
    assert "solving" not in run("solve", model).stderr
    monkeypatch.setattr(progress, "_PATIENCE", 0)
    monkeypatch.setattr(progress, "_GROWTH", 0)
    monkeypatch.setattr("paramip.execution.calls._POLL", 0)
    assert re.search(r"solving, \d+ s: \d plans?, .*Ctrl-C stops and keeps", run("solve", model).stderr)
    assert "solving" not in run("solve", model, "--quiet").stderr


@pytest.mark.parametrize(
    ("solver", "domain", "flags", "times"),
    [
        ("gurobi_direct", "Integers", (), 1),
        ("gurobi_direct", "Reals", (), 0),
        ("gurobi_direct", "Integers", ("--solver", "gurobi"), 0),
        ("appsi_highs", "Integers", (), 0),
    ],
)
def test_a_slow_mip_names_the_scripts_stronger_solver(solver, domain, flags, times, run, write, monkeypatch):
    pytest.importorskip("gurobipy")
    script = f"""
        import pyomo.environ as pyo
        PRICE = 2
        m = pyo.ConcreteModel()
        m.x = pyo.Var([0, 1], within=pyo.{domain}, bounds=(0, 5))
        m.need = pyo.Constraint(expr=m.x[0] + m.x[1] >= 2.5)
        m.cost = pyo.Objective(expr=PRICE * m.x[0] + 3 * m.x[1])
        pyo.SolverFactory("{solver}").solve(m)
    """
    monkeypatch.setattr(progress, "_PATIENCE", 0)
    monkeypatch.setattr(progress, "_GROWTH", 0)
    monkeypatch.setattr("paramip.execution.calls._POLL", 0)
    said = run("solve", write("m.py", script), "--vary", "PRICE=1:5", *flags).stderr
    assert said.count("Try `--solver gurobi`") == times


def test_a_huge_file_is_announced_with_what_makes_it_small(run, write, monkeypatch):
    model = write("m.yaml", FREIGHT)
    assert "MB" not in run("solve", model).stderr
    monkeypatch.setattr(writing, "_HUGE", 10)
    warning = run("solve", model).stderr
    assert "--eps 0.01" in warning
    assert "MB" not in run("solve", model, *re.search(r"-o \S+", warning)[0].split()).stderr
    assert Path("m.result.json.gz").stat().st_size < Path("m.result.json").stat().st_size
