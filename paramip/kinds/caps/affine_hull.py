"""The start of a solve: the best plan of all, and enough others to span the affine hull of the feasible θ.

Equations in the model may confine the feasible θ to a plane. Rounding would give that plane a tiny thickness, and the
steep faces across it would pass any test. So a parameter that the others determine is found here, and its slope is
held at 0 in the loop.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from paramip import tolerances
from paramip.algorithm import failures
from paramip.algorithm.candidate import Candidate
from paramip.algorithm.lifted import nowhere_feasible
from paramip.algorithm.setting import OracleClient, Reply
from paramip.base.numerals import assignment
from paramip.errors import InfeasibleError, UnboundedError
from paramip.geometry.lower_image import LowerImage
from paramip.kinds.caps.goal import CapGoal
from paramip.oracles.protocol import Query
from paramip.problem.linear_model import Floats
from paramip.reductions.lifting import Lifting

_WIDE = 0.1  # of a parameter's range: a step that is long enough not to try the other way


@dataclass
class AffineHull:
    """The affine hull of the feasible θ: the parameters that are `free` in it, and equations for the others."""

    least: float  # a bound on the minimised cost, at every θ and all prices
    corners: list[Candidate]  # affinely independent solutions, one more than `free`
    others: list[Candidate]  # further plans that were met on the way
    free: list[int] = field(default_factory=list)
    ties: list[Floats] = field(default_factory=list)  # for each other parameter, a normal·θ that is constant


def find_affine_hull(client: OracleClient, goal: CapGoal, lifting: Lifting) -> AffineHull:
    hull, widths = _best_of_all(client, goal, lifting), np.ptp(lifting.extremes, axis=0)
    for at in range(len(widths)):
        points = np.array([lifting.point(corner.found.x) for corner in hull.corners])
        steps = points[1:] - points[0]
        normal = np.eye(len(widths))[at]  # made orthogonal to the steps between the corners so far
        normal[hull.free] = -np.linalg.solve(steps[:, hull.free], steps[:, at])
        room = (lifting.extremes - points[0]) @ normal
        farthest, distance = hull.corners[0], 0.0
        flat = tolerances.FLAT_DOMAIN_ERRORS * goal.tolerance
        noise = flat * float(np.abs(normal) @ lifting.sizes(points))
        for corner in hull.others:
            reached = abs(normal @ (lifting.point(corner.found.x) - points[0]))
            if reached > max(distance, _WIDE * widths[at]):
                farthest, distance = corner, reached
        for sign, most in sorted([(1, -room.min()), (-1, room.max())], key=lambda way: -way[1]):
            if most > max(noise, distance) and distance < _WIDE * widths[at]:
                corner = _farthest(client, lifting, sign * normal / np.abs(normal).max())
                point = lifting.point(corner.found.x)
                noise = max(noise, flat * float(np.abs(normal) @ lifting.sizes(point[None])))
                if (reached := abs(normal @ (point - points[0]))) > distance:
                    farthest, distance = corner, reached
        if distance > noise:
            hull.corners.append(farthest)
            hull.free.append(at)
        else:
            hull.ties.append(normal)
    return hull


def _best_of_all(client: OracleClient, goal: CapGoal, lifting: Lifting) -> AffineHull:
    """The optimum with θ free, at each vertex of the prices. The cost is concave in them, so it is nowhere lower."""
    replies: list[Reply] = []

    def queries() -> Iterator[tuple[None, Query]]:
        for vertex in LowerImage[None](lifting.price_set).generators():
            yield None, Query((*[0.0] * lifting.count, *vertex.weights))
        if lifting.capped.priced and replies and (query := _with_tight_caps(lifting, replies[0])):
            yield None, query  # on a job that would otherwise wait for the others
        elif not replies and not lifting.capped.priced and (query := _towards_the_dear_end(lifting)):
            yield None, query

    try:
        for reply in client.ask_each(queries()):
            replies.append(reply)
    except InfeasibleError:
        raise nowhere_feasible([lifting.capped.parameters.names[at] for at in lifting.capped.caps]) from None
    corners, least = [], math.inf
    for call, answer, candidate in sorted(replies, key=lambda reply: not reply.call.query.weights[-1]):
        weights = call.query.weights
        if answer.unbounded:
            raise _unbounded(client, lifting, call.query)
        if candidate is None or not math.isfinite(answer.bound):
            raise failures.stuck(client.pool.parameters, weights, answer)
        goal.check_sign(call.query, answer)
        corners.append(candidate)
        if not any(weights[: lifting.count]):
            least = min(least, answer.bound / weights[-1])
    return AffineHull(least, corners=corners[:1], others=corners[1:])


def _towards_the_dear_end(lifting: Lifting) -> Query | None:
    """The first cap's tight end, or else its high one, as for a demand. The best plan of all is seldom there."""
    varying = np.flatnonzero(np.ptp(lifting.extremes, axis=0)).tolist()
    if not varying:
        return None
    weights = np.zeros(lifting.count + len(lifting.terms))
    weights[varying[0]] = lifting.capped.loosening(varying[0]) or -1
    return Query(tuple(weights.tolist()))


def _with_tight_caps(lifting: Lifting, loose: Reply) -> Query | None:
    """For a good plan near the caps' tight ends: each cap's whole range is priced as high as the loose plan's cost.

    Asked for an edge, the solver would ignore the cost. That gives a bad plan, and a bad start for the next calls.
    """
    widths, weights = np.ptp(lifting.extremes, axis=0), np.array(loose.call.query.weights)
    cost = loose.candidate.found.magnitude(loose.call.query.weights) if loose.candidate else 0
    for at in np.flatnonzero(widths).tolist():
        weights[at] = lifting.capped.loosening(at) * cost / widths[at]
    return Query(tuple((weights / np.abs(weights).max()).tolist())) if weights[: lifting.count].any() else None


def _unbounded(client: OracleClient, lifting: Lifting, query: Query) -> UnboundedError:
    names, priced = lifting.capped.parameters.names, list(lifting.capped.priced)
    point = lifting.point(_farthest(client, lifting, np.eye(lifting.count)[lifting.capped.caps[0]]).found.x)
    point[priced] = np.array(lifting.prices(query.weights))[priced]
    if priced:
        where = f"at {assignment([names[at] for at in priced], point[priced].tolist())}, wherever it is feasible"
    else:
        where = f"wherever it is feasible, such as at {assignment(names, point.tolist())}"
    return UnboundedError(f"the model is unbounded {where}\n  fix: add the missing bounds", point.tolist())


def _farthest(client: OracleClient, lifting: Lifting, normal: Floats) -> Candidate:
    """A solution with the least normal·θ."""
    query = Query((*normal.tolist(), *[0.0] * len(lifting.terms)))
    _, answer, candidate = client.ask(query)
    if candidate is None or not answer.complete:
        raise failures.stuck(client.pool.parameters, query.weights, answer)
    return candidate
