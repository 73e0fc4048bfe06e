"""The textbook loop: Pyomo's persistent HiGHS interface with gap 0, and cddlib from scratch after every cut."""

from __future__ import annotations

import time
from fractions import Fraction
from typing import Any

import pyomo.environ as pyo
from pyomo.contrib.appsi.base import TerminationCondition
from pyomo.contrib.appsi.solvers import Highs

from paramip.geometry import cddlib
from paramip.geometry.rational import integral
from paramip.problem.parametric import ParametricProblem


def solve(problem: ParametricProblem, eps: float) -> dict[str, Any]:
    """Takes the user's Pyomo model and Λ from the problem, and nothing that paramip compiled."""
    original = problem.original and problem.original()
    assert original is not None
    model, terms = original.block, original.objectives
    sign = 1 if problem.sense == "min" else -1
    for objective in model.component_data_objects(pyo.Objective):
        objective.deactivate()
    model.weighted = pyo.Objective(expr=0)
    solver = Highs()
    solver.highs_options = {"mip_rel_gap": 0, "mip_abs_gap": 0}
    stats = {"oracle_calls": 0, "oracle_seconds": 0.0, "geometry_seconds": 0.0}

    def oracle(weights: list[float]) -> list[Fraction]:
        began = time.perf_counter()
        model.weighted.set_value(sum(sign * weight * term for weight, term in zip(weights, terms)))
        if solver.solve(model).termination_condition != TerminationCondition.optimal:
            raise RuntimeError("HiGHS did not solve the model")
        stats["oracle_calls"] += 1
        stats["oracle_seconds"] += time.perf_counter() - began
        return [sign * Fraction(pyo.value(term)).limit_denominator(10**4) for term in terms]

    cone = [(*row, 0) for row in problem.parameters.homogenized()]
    corners = cddlib.generators(problem.parameters.homogenized())[0]
    images, checked = [oracle([sum(w[i] / max(map(abs, w)) for w in corners) for i in range(len(terms))])], set()
    while True:
        began = time.perf_counter()
        rays, _ = cddlib.generators(cone + [(*image, -1) for image in images])
        stats["geometry_seconds"] += time.perf_counter() - began
        for *w, z in rays:
            if not any(w) or integral(w) in checked:
                continue
            checked.add(integral(w))
            image = oracle([entry / max(map(abs, w)) for entry in w])
            value = sum(weight * term for weight, term in zip(w, image))
            if value * (1 + sign * eps) < z - 1e-10 * abs(z):
                images.append(image)
                break
        else:
            return {"images": [[float(sign * term) for term in image] for image in images], **stats}
