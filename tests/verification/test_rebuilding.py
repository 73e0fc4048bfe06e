"""With a fault put into a reader on purpose, for the solve and for `verify` alike, `verify` must still fail."""

import shutil
from dataclasses import replace

import numpy as np
import pytest

from paramip.readers import libraries
from paramip.readers.detection import detecting
from paramip.readers.detection.request import Request
from paramip.readers.libraries import gurobi_model
from paramip.readers.matrix.named_sides import MatrixSides
from paramip.readers.matrix.ranges import Ranges
from paramip.readers.python import param_hook
from tests.support.paths import ROOT
from tests.support.plant import script

CODE = script(
    "price = 30",
    "m.limit = pyo.Constraint(expr=m.gas <= 70)",
    "m.cost = pyo.Objective(expr=price * m.gas + 50 * m.wind + 7)",
)


def changed_rows(model, **sides):
    return replace(model, feasible=replace(model.feasible, **sides))


FAULTS = {
    "a constraint is dropped": lambda m: changed_rows(m, row_upper=np.array([m.feasible.row_upper[0], np.inf])),
    "a constraint is too tight": lambda m: changed_rows(m, row_upper=m.feasible.row_upper * [1, 0.5]),
    "a term is lost": lambda m: replace(m, costs=m.costs * (m.costs != 50)),
    "the constant is lost": lambda m: replace(m, constants=0 * m.constants),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_reader_that_misreads(fault, monkeypatch, run, solved, plant_file):
    model_at = Request.model_at
    monkeypatch.setattr(Request, "model_at", lambda *arguments: FAULTS[fault](model_at(*arguments)))
    solved(plant_file(CODE))
    assert "the model is not the one solved" in run("verify", "m.yaml", "out.json", exit=1).stderr


@pytest.fixture
def fault_folder():
    return lambda name: shutil.copytree(ROOT / "tests/data/faults/once_misread" / name, ".", dirs_exist_ok=True)


def test_params_that_are_made_mutable(fault_folder, monkeypatch, run, solved):
    """Such a Param stores each default that is read, so `sparse_keys()` grows."""
    fault_folder("sparse-default")
    probes = detecting._Detection._probes

    def mutable_probes(detection, rebuilder, names_terms):
        return probes(detection, replace(rebuilder, mutable=["quota"]), names_terms)

    monkeypatch.setattr(detecting._Detection, "_probes", mutable_probes)
    assert solved("model.yaml")["solutions"][0]["value"] == 16400
    assert "beats the bound" in run("verify", "model.yaml", "out.json", exit=1).stderr


@pytest.mark.parametrize("name", ["kink-at-a-corner", "set-after-solve"])
def test_a_kink_that_no_build_has_seen(name, fault_folder, monkeypatch, run, solved):
    fault_folder(name)
    points = {"kink-at-a-corner": [(80, 20), (75, 20), (80, 25)], "set-after-solve": [(20,), (10,), (30,)]}[name]
    monkeypatch.setattr(detecting, "probe_points", lambda parameters: list(points))
    solved("model.yaml")
    assert "the model is not the one solved" in run("verify", "model.yaml", "out.json", exit=1).stderr


def test_a_dropped_constraint_of_gurobi(fault_folder, monkeypatch, run, solved):
    pytest.importorskip("gurobipy")
    fault_folder("gurobi-nonlinear")
    monkeypatch.setattr(libraries, "check_against_own_file", lambda *_: None)
    solved("model.yaml")
    run("verify", "model.yaml", "out.json", exit=1)


def test_a_dropped_callback_of_gurobi(fault_folder, monkeypatch, run, solved):
    pytest.importorskip("gurobipy")
    fault_folder("gurobi-lazy")
    monkeypatch.setattr(gurobi_model, "lazy_constraints", lambda *_: None)
    solved("model.yaml")
    assert "constraints that a callback adds" in run("verify", "model.yaml", "out.json", exit=1).stderr


def forget_left_constants(monkeypatch):
    follow = MatrixSides._follow

    def without_constants(sides, side, formula):
        sides._source.left_constants.clear()
        follow(sides, side, formula)

    monkeypatch.setattr(MatrixSides, "_follow", without_constants)


def forget_slacks(monkeypatch):
    monkeypatch.setattr(Ranges, "slack_of", lambda *_: None)


@pytest.mark.parametrize(
    ("name", "fault", "expected"),
    [
        ("left-constant", forget_left_constants, "the upper limit of 'co2' should be 15, but paramip makes it 30"),
        ("range-row", forget_slacks, "the upper limit of 'band' should be 100, but paramip makes it 150"),
    ],
)
def test_a_parameter_that_moves_the_wrong_number(name, fault, expected, fault_folder, monkeypatch, run, solved):
    fault_folder(name)
    solved("model.yaml")
    assert "the parameters move its numbers" in run("verify", "model.yaml", "out.json").stdout
    fault(monkeypatch)
    solved("model.yaml")
    assert expected in " ".join(run("verify", "model.yaml", "out.json", exit=1).stderr.split())


@pytest.mark.parametrize("unit", [1e-7, 1e-4, 1e12])
def test_no_false_alarm_at_a_row_in_odd_units(unit, run, solved, plant_file):
    solved(plant_file(CODE.replace("m.gas <= 70", f"{unit} * m.gas <= {unit} * 99.99")))
    run("verify", "m.yaml", "out.json")


def test_a_pyomo_that_ignores_our_hook_gives_an_error(monkeypatch, run, plant_file):
    monkeypatch.setattr(param_hook, "give", lambda *_: None)
    code = CODE.replace("price = 30", "m.price = pyo.Param(initialize=30); price = m.price")
    assert "did not take its new value" in run("solve", plant_file(code), exit=2).stderr
