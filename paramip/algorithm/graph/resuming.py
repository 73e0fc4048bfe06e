"""Continuing from a graph: its corners become cuts again, and its planes and edges settle generators again."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from paramip.algorithm.candidate import Candidate, Image
from paramip.algorithm.graph.goal import GraphGoal
from paramip.algorithm.search import Search
from paramip.errors import Place
from paramip.oracles.linear_objectives import LinearObjectives
from paramip.oracles.protocol import Answer, Query
from paramip.problem.lifting import Lifting
from paramip.problem.linear_model import Floats
from paramip.results.graph.contents import Graph


def stored_corners(search: Search, lifting: Lifting, old: Graph, place: Place) -> list[Candidate]:
    objectives, corners = LinearObjectives(lifting.model, search.evidence.sign), []
    for corner in old.corners:
        search.calls.check_stop()
        x = corner.x
        if violation := lifting.capped.at(corner.at).violation(x):
            raise place.error(f"a stored solution is not feasible: {violation}", "solve without --resume")
        corners.append(search.evidence.admit(objectives.found(lifting.joined(x, corner.at))))
    return corners


def restore_bounds(search: Search, image: Image, goal: GraphGoal, lifting: Lifting, old: Graph) -> None:
    claims = np.array(list(_claims(old, goal.sign)), float).reshape(-1, len(lifting.unit) + 2)
    for *weights, bound in claims.tolist():
        search.evidence.add_bound(tuple(weights), bound)
    for generator in image.generators():
        search.calls.check_stop()
        start = image.best_at(generator).found
        for asked in dict.fromkeys((generator.weights, goal.asked_at(generator))):
            bound = _implied(claims, np.array(asked), lifting.capped.extremes)
            goal.settle(generator, Query(asked, start=start), Answer(bound))


def _claims(old: Graph, sign: int) -> Iterator[list[float]]:
    """Weights, and a bound on the lifted problem there."""
    for face in old.faces:
        if face.bound is not None:
            yield [*(-sign * price for price in face.bound.prices), 1, sign * face.bound.constant]
    yield from ([*edge.normal, 0, edge.bound] for edge in old.edges if edge.bound is not None)


def _implied(claims: Floats, weights: Floats, extremes: Floats) -> float:
    """By the best single claim. What its weights miss is a linear function of θ, which the range of θ bounds."""
    claims = claims[(claims[:, -2] > 0) == (weights[-1] > 0)] * (weights[-1] or 1)
    missed = weights[:-1] - claims[:, :-2]
    least = np.minimum(missed * extremes.min(axis=0), missed * extremes.max(axis=0)).sum(axis=1)
    return float((claims[:, -1] + least).max(initial=-np.inf))
