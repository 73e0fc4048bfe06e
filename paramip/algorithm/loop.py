"""The outer-approximation loop: Algorithm 1 of Nemesch, Ruzika, Thielen and Wittmann, on the cone over Λ."""

from __future__ import annotations

from collections.abc import Callable

from paramip.algorithm.candidate import Image, needed_solutions
from paramip.algorithm.goal import Goal
from paramip.algorithm.scheduler import Scheduler
from paramip.algorithm.setting import OracleClient
from paramip.algorithm.vertex_queue import VertexQueue
from paramip.geometry.cone import Generator

FreeCuts = Callable[[], list[Generator]]  # cuts with solutions that follow from known ones; returns the new generators


def refine(
    client: OracleClient,
    image: Image,
    goal: Goal,
    queue: VertexQueue,
    most: int | None = None,
    free_cuts: FreeCuts = list,
) -> bool:
    """Cut the image until the goal is proven at every generator. False if that needs more than `most` solutions."""
    unproven = Scheduler(client, image, goal, queue)
    unproven.add(image.generators())
    for generator, better_solution in unproven.verdicts():
        if better_solution is None:
            continue  # the guarantee is proven at this generator
        if most and len(image.solutions) >= most and len(needed_solutions(image)) >= most:
            client.calls.drain()
            return False
        new_generators = client.pool.cut(image, better_solution, generator)
        unproven.add(new_generators + free_cuts())
    return True
