"""The start of a solve: the best plan of all, and enough others to span the feasible θ.

Where those θ are flat, rounding would make a sliver of them, whose upright faces pass any test. So a parameter that
the others determine is found here, and the loop never sees it.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, field

import numpy as np

from paramip.algorithm import faults
from paramip.algorithm.candidate import Candidate
from paramip.algorithm.graph.goal import GraphGoal
from paramip.algorithm.search import Search
from paramip.base.numerals import assignment
from paramip.errors import InfeasibleError, UnboundedError
from paramip.oracles.protocol import Query
from paramip.problem.lifting import Lifting
from paramip.problem.linear_model import Floats

_FLAT = 10  # times the solver's tolerance: feasible θ that are no wider count as flat
_WIDE = 0.1  # of a parameter's range: a step that is long enough not to try the other way


@dataclass
class Frame:
    least: float  # a bound on the minimised cost, at every θ
    corners: list[Candidate]  # one more than `free`
    free: list[int] = field(default_factory=list)
    ties: list[Floats] = field(default_factory=list)  # for each other parameter, a normal·θ that is constant


def find_frame(search: Search, goal: GraphGoal, lifting: Lifting) -> Frame:
    frame, widths = _best_of_all(search, goal, lifting), np.ptp(lifting.capped.extremes, axis=0)
    for at in range(len(widths)):
        points = np.array([lifting.point(corner.found.x) for corner in frame.corners])
        steps = points[1:] - points[0]
        normal = np.eye(len(widths))[at]  # then made level across the corners so far
        normal[frame.free] = -np.linalg.solve(steps[:, frame.free], steps[:, at])
        room = (lifting.capped.extremes - points[0]) @ normal
        farthest, distance = frame.corners[0], 0.0
        noise = _FLAT * goal.tolerance * float(np.abs(normal) @ lifting.sizes(points))
        for sign, most in sorted([(1, -room.min()), (-1, room.max())], key=lambda way: -way[1]):
            if most > max(noise, distance) and distance < _WIDE * widths[at]:
                corner = _optimum(search, Query((*(sign * normal / np.abs(normal).max()).tolist(), 0.0)))
                point = lifting.point(corner.found.x)
                noise = max(noise, _FLAT * goal.tolerance * float(np.abs(normal) @ lifting.sizes(point[None])))
                if (reached := abs(normal @ (point - points[0]))) > distance:
                    farthest, distance = corner, reached
        if distance > noise:
            frame.corners.append(farthest)
            frame.free.append(at)
        else:
            frame.ties.append(normal)
    return frame


def _best_of_all(search: Search, goal: GraphGoal, lifting: Lifting) -> Frame:
    names = lifting.capped.parameters.names
    query = Query((*[0.0] * len(names), 1.0))
    try:
        _, answer, candidate = search.ask(query)
    except InfeasibleError:
        raise InfeasibleError(
            f"the model is infeasible: no solution meets all constraints, at any allowed {' and '.join(names)}"
        ) from None
    if answer.unbounded:
        point = lifting.point(_optimum(search, Query((1.0, *[0.0] * len(names)))).found.x).tolist()
        raise UnboundedError(
            f"the model is unbounded wherever it is feasible, such as at {assignment(names, point)}"
            "\n  fix: add the missing bounds",
            point,
        )
    if candidate is None or not math.isfinite(answer.bound):
        raise faults.stuck(search.evidence.parameters, query.weights, answer)
    goal.check_sign(query, answer)
    return Frame(answer.bound, [candidate])


def _optimum(search: Search, query: Query) -> Candidate:
    _, answer, candidate = search.ask(query)
    if candidate is None or not answer.complete:
        raise faults.stuck(search.evidence.parameters, query.weights, answer)
    return candidate
