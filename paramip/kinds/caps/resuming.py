"""Continuing from a graph: its corners become cuts again, and its planes and edges settle generators again."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from paramip import tolerances
from paramip.algorithm.candidate import Candidate, Image
from paramip.algorithm.client import OracleClient
from paramip.algorithm.setting import Earlier
from paramip.kinds.caps.goal import CapGoal
from paramip.kinds.caps.result import CapResult
from paramip.oracles.linear_objectives import LinearObjectives
from paramip.oracles.protocol import Answer, Query
from paramip.problem.linear_model import Floats
from paramip.reductions.lifting import Lifting


def stored_corners(client: OracleClient, lifting: Lifting, old: CapResult, earlier: Earlier) -> list[Candidate]:
    objectives, corners = LinearObjectives(lifting.model, client.pool.sign), []
    for corner in old.solutions:
        client.calls.check_stop()
        x = corner.x
        earlier.require_feasible(lifting.capped.at_caps(corner.at).violation(x))
        corners.append(client.pool.admit(objectives.found(lifting.joined(x, corner.at))))
    return corners


def restore_bounds(client: OracleClient, image: Image, goal: CapGoal, lifting: Lifting, old: CapResult) -> None:
    claims = np.array(list(_claims(old, goal.sign)), float).reshape(-1, lifting.count + len(lifting.terms) + 1)
    for *weights, bound in claims.tolist():
        client.pool.add_bound(tuple(weights), bound)
    for generator in image.generators():
        client.calls.check_stop()
        start = image.best_at(generator).found
        for asked in dict.fromkeys((generator.weights, goal.asked_at(generator))):
            bound = _implied(claims, np.array(asked), lifting.extremes)
            goal.settle(generator, Query(asked, start=start), Answer(bound))


def _claims(old: CapResult, sign: int) -> Iterator[list[float]]:
    """Weights, and a bound on the lifted problem there."""
    for face in old.faces:
        if face.bound is not None:
            prices = [face.at[at] for at in old.priced]
            yield [*(-sign * slope for slope in face.bound.prices), *prices, 1, sign * face.bound.constant]
    no_prices = [0] * len(old.priced)
    yield from ([*edge.normal, *no_prices, 0, edge.bound] for edge in old.edges if edge.bound is not None)


def _implied(claims: Floats, weights: Floats, extremes: Floats) -> float:
    """The bound at these weights that follows from the best single claim at the same prices.

    The difference between its multipliers and these is a linear function of θ, which the range of θ bounds.
    """
    claims = claims[(claims[:, -2] > 0) == (weights[-1] > 0)] * (weights[-1] or 1)
    count = extremes.shape[1]
    claims = claims[np.isclose(claims[:, count:-2], weights[count:-1], tolerances.CANCELLATION, 0).all(axis=1)]
    missed = weights[:count] - claims[:, :count]
    least = np.minimum(missed * extremes.min(axis=0), missed * extremes.max(axis=0)).sum(axis=1)
    return float((claims[:, -1] + least).max(initial=-np.inf))
