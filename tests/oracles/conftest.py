"""Fixtures for the tests of oracles."""

import functools
import importlib.util
import json
from dataclasses import replace
from fractions import Fraction
from random import Random

import pytest

from paramip.algorithm import setting
from paramip.execution import threads
from paramip.oracles import speedups
from paramip.oracles.highs import relaxation
from paramip.oracles.highs.engine import HighsEngine
from paramip.oracles.ladder import branching, rung_statistics
from tests.support import truth
from tests.support.models import expression
from tests.support.rungs import OPTIONAL


@pytest.fixture
def as_if_large():
    """Patches the size thresholds so that a small model takes a large one's path, with `only` that optional rung."""

    def as_if_large(patch, only=None):
        for module, name in (
            *((rung_statistics, name) for name in ("_PAUSE", "LONG_SEARCH")),
            *((setting, "_COSTLY"), (relaxation, "EXPENSIVE_LP"), (threads, "HEAVY"), (branching, "LONG_SEARCH")),
        ):
            patch.setattr(module, name, 0)
        patch.setattr(HighsEngine, "short_search", 0)
        if importlib.util.find_spec("gurobipy"):
            patch.setattr("paramip.oracles.gurobi.engine.GurobiEngine.short_search", 0)
        off = [] if only is None else [name for name in OPTIONAL if name != only]
        patch.setattr(speedups, "ACTIVE", replace(speedups.ACTIVE, **dict.fromkeys(off, False)))

    return as_if_large


@pytest.fixture
def chained_lp(write):
    """Writes an LP of flows tied by equations with slopes of both signs. Gives it, and its images by cddlib."""

    def chained_lp(seed):
        random = Random(seed)
        ties = [(j, random.randrange(j), random.choice([-2, -1, Fraction(1, 2), 1, 2])) for j in range(3, 7)]
        inside = [Fraction(random.randint(-1, 1), 4) for _ in range(3)]
        for _, k, slope in ties:
            inside.append(slope * inside[k])
        unit = lambda j, factor=1: [factor * (k == j) for k in range(7)]  # noqa: E731
        equations = [[a - b for a, b in zip(unit(j), unit(k, slope))] for j, k, slope in ties]
        rows = [(a, "==", truth.dot(a, inside)) for a in equations]
        rows += [
            (a, "<=", truth.dot(a, inside) + 2) for a in ([random.randint(-3, 3) for _ in range(7)] for _ in range(2))
        ]
        costs = [[random.randint(-9, 9) for _ in range(7)] for _ in range(3)]
        walls = [(*(-v for v in a), b) for a, _, b in rows] + [(*a, -b) for a, r, b in rows if r == "=="]
        walls += [(*unit(j), 4) for j in range(7)] + [(*unit(j, -1), 5) for j in range(7)]
        vertices = [[entry / v[-1] for entry in v[:-1]] for v in truth.cone_generators(walls)[0]]
        text = f"""
            sense: min
            parameters: {{bounds: {{a: [-2, 2], b: [-2, 2]}}}}
            model:
              variables: {{{", ".join(f"x{j}: {{bounds: [-4, 5]}}" for j in range(7))}}}
              constraints: {[f"{expression(a)} {relation} {b}" for a, relation, b in rows]}
            objective: {[expression(c) for c in costs]}
        """
        return write("chained.yaml", text), [tuple(truth.dot(c, x) for c in costs) for x in vertices]

    return chained_lp


@pytest.fixture
def inline(write):
    """Writes a model file with the model inline."""

    def inline(variables, constraints, objective, parameters, sense="min"):
        model = {"variables": variables, "constraints": constraints}
        return write(
            "m.json", json.dumps({"sense": sense, "parameters": parameters, "model": model, "objective": objective})
        )

    return inline


@pytest.fixture
def needs():
    """Gives the solver's name back, or skips the test where it is not installed or its licence has expired."""

    def needs(solver):
        if not _can_solve(solver):
            pytest.skip(f"{solver} cannot be used here")
        return solver

    return needs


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
