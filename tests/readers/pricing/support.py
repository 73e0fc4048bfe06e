import pyomo.environ as pyo
import pytest

import paramip
from tests.support import write

PLANT = """\
import math, random
import pyomo.environ as pyo

def plant():
    m = pyo.ConcreteModel()
    m.gas, m.wind = pyo.Var(bounds=(0, 100)), pyo.Var(bounds=(0, 100))
    m.demand = pyo.Constraint(expr=m.gas + m.wind == 100)
    return m
"""
SWITCH_AT_50 = [[0, 5000], [100, 0]]  # of price*gas + 50*wind


def plant_file(code, bounds="price: [10, 80]", model="", rest=""):
    write("m.py", PLANT + code)
    return write("m.yaml", f"parameters: {{bounds: {{{bounds}}}}}\nmodel: {{file: m.py, {model}}}\n{rest}")


def script(*lines):
    return "m = plant()\n" + "\n".join(lines) + "\n"


def builder(signature, *lines):
    return f"def build_model({signature}):\n" + "".join(f"    {line}\n" for line in ("m = plant()", *lines, "return m"))


def optimum(model):
    """By Pyomo's own interface to HiGHS."""
    pyo.SolverFactory("appsi_highs").solve(model, options={"mip_rel_gap": 0})
    return pyo.value(next(model.component_data_objects(pyo.Objective, active=True)))


def assert_agrees(problem, direct, bounds, draw, points=3):
    result = paramip.solve(problem, jobs=1)
    for _ in range(points):
        at = {name: draw.uniform(*interval) for name, interval in bounds.items()}
        assert result.best_at(at).value == pytest.approx(direct(**at), rel=1e-7, abs=1e-7), at
    return result
