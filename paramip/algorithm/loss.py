"""What the solutions of a lower image are proven to lose against the optimum, and how that proof is tightened."""

from __future__ import annotations

import math
from collections.abc import Callable

from paramip import tolerances
from paramip.algorithm.candidate import Image
from paramip.algorithm.goal import Goal
from paramip.algorithm.setting import OracleClient
from paramip.algorithm.vertex_queue import WorstFirst
from paramip.base.stopping import Stopped
from paramip.geometry.cone import Generator
from paramip.problem.guarantee import Guarantee, Sense, proven_factor, sign_of


def current_factor(image: Image, sense: Sense) -> float | None:
    """The approximation factor that the present bounds prove, or None if they prove none."""
    if not image.solutions:
        return None
    return proven_factor(sense, (value_and_bound(g, g.scale, sign_of(sense)) for g in image.generators()))


def proven_loss(image: Image, lossless: Guarantee, additive: bool) -> float:
    """The least eps, or abs_eps, that the present bounds prove."""
    if not additive:
        factor = current_factor(image, lossless.sense)
        return math.inf if factor is None else max(0.0, sign_of(lossless.sense) * (factor / lossless.alpha - 1))
    losses = [0.0]
    for generator in image.generators():
        excess = generator.value - lossless.alpha * generator.bound
        if excess > tolerances.BOUND_ROUNDING * abs(generator.value):
            losses.append(excess / generator.weights[-1] if generator.is_vertex else math.inf)
    return max(losses)


def value_and_bound(generator: Generator, unit: int, sign: int) -> tuple[float, float | None]:
    """The generator's value and bound in the user's sense, with its integer vector divided by `unit`."""
    value, bound = generator.z / unit, generator.bound * (generator.scale / unit)
    if bound >= value - 2 * tolerances.BOUND_ROUNDING * abs(value):
        bound = value
    return sign * value, sign * bound if math.isfinite(bound) else None


def tighten(
    client: OracleClient, image: Image, goal: Goal, gap: Callable[[Generator], float], quick: bool = False
) -> None:
    """Improves the bounds of a lower image to which no further solution will be added.

    Ask at the generator with the worst gap, until that is one where asking again would not help.
    """
    queue, asked = WorstFirst(gap), set()
    queue.add(image.generators())
    while (generator := queue.pop()) and gap(generator) > 0:
        if generator in asked:
            if quick:  # after a stop the other bounds matter too, since `query` and `--resume` use them all
                continue
            return
        asked.add(generator)
        start = client.pool.best_known(generator.weights).found
        query = goal.open_query(generator.weights)._replace(start=start, quick=quick)
        answer = client.ask(query).answer
        goal.settle(generator, query, answer)
        if not answer.complete:
            raise Stopped
        queue.add([generator])
