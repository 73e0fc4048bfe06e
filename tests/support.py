"""Small models and helpers that many tests share."""

import functools
import json
import subprocess
import sys
import textwrap
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
CASES = ROOT / "tests/data/cases"
INSTANCES = ROOT / "instances"
PARAMIP = [sys.executable, "-m", "paramip"]

# One of three plans. By hand: truck up to fuel = 2, rail from there to 5, then barge; `detour` is never best.
FREIGHT = """\
name: freight
sense: min
parameters:
  names: [fuel]
  bounds: {fuel: [0, 10]}
model:
  variables: {truck: Binary, rail: Binary, barge: Binary, detour: Binary}
  constraints:
    - truck + rail + barge + detour == 1
objective:
  - 5*truck + 2*rail + barge + 4*detour
  - truck + 7*rail + 12*barge + 9*detour
"""
FREIGHT_IMAGES = [[1, 12], [2, 7], [5, 1]]


def write(name, text, encoding="utf-8"):
    path = Path(name)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(textwrap.dedent(text).encode(encoding))
    return path


def needs(solver):
    """The solver's name, or a skip where it is not installed or its licence has expired."""
    if not _can_solve(solver):
        pytest.skip(f"{solver} cannot be used here")
    return solver


@functools.cache
def _can_solve(solver):
    import pyomo.environ as pyo

    model = pyo.ConcreteModel()
    model.x = pyo.Var(bounds=(1, 2))
    model.row = pyo.Constraint(expr=model.x >= 0)
    model.cost = pyo.Objective(expr=model.x)
    family = next((name for name in ("gurobi", "cplex", "xpress", "scip") if name in solver), None)
    try:
        pyo.SolverFactory(f"{family}_direct" if family else solver).solve(model)
    except Exception:
        return False
    return True


def images(result):
    document = result if isinstance(result, dict) else result.to_dict()
    return sorted(solution["f"] for solution in document["solutions"])


def without_stats(document):
    return {key: value for key, value in document.items() if key != "stats"}


def shell(*arguments, **keywords):
    return subprocess.run([*PARAMIP, *map(str, arguments)], capture_output=True, text=True, timeout=120, **keywords)


def expression(coefficients, constant=0):
    return " + ".join([*(f"({c})*x{j}" for j, c in enumerate(coefficients)), f"({constant})"])


def choice_model(name, points, parameters, sense="min"):
    """A model that picks exactly one of the given images."""
    model = {
        "variables": {f"x{j}": "Binary" for j in range(len(points))},
        "constraints": [expression([1] * len(points)) + " == 1"],
    }
    objective = [expression(column) for column in zip(*points)]
    return write(name, json.dumps({"sense": sense, "parameters": parameters, "model": model, "objective": objective}))


def knapsack_model(name, count, seed=1):
    model = {"file": str(INSTANCES / "knapsack/projects.py"), "args": {"count": count, "seed": seed}}
    return write(name, json.dumps({"parameters": "weights", "model": model}))


CAPPED = """\
sense: min
parameters: {bounds: {cap: [0, 150]}}
model:
  variables: {coal: NonNegativeReals, wind: {bounds: [0, 80]}, spare: NonNegativeReals}
  constraints: {demand: coal + wind == 100, limit: coal <= cap}
objective: 20*coal + 50*wind
report: {quantities: {co2: 2*coal}}
"""
