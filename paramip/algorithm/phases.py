"""The phases that every outer approximation shares.

A phase takes a state that is true as it stands, and yields better ones. A stop keeps the last.
"""

from __future__ import annotations

import contextlib
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from paramip.algorithm.candidate import Candidate, Image, needed_solutions
from paramip.algorithm.goal import Goal
from paramip.algorithm.initialisation import first_solution, initial_bounds
from paramip.algorithm.loop import FreeCuts, refine
from paramip.algorithm.loss import tighten
from paramip.algorithm.setting import Setting
from paramip.algorithm.vertex_queue import NeighboursFirst, VertexQueue, WorstFirst, gap_of
from paramip.base.stopping import Stop, Stopped
from paramip.errors import SolverError
from paramip.execution.threads import Threads
from paramip.oracles.factory import OracleFactory
from paramip.problem.linear_model import LinearModel
from paramip.results.data import ResultData

_LAST_BOUNDS_SECONDS = 0.3  # once for the envelope and once for LP bounds; short, so that a stop stays prompt
_SLOW_CALL = 20_000  # from this mean work on, the worst gap goes first, so that an interrupted run has a good answer


@dataclass(frozen=True)
class State:
    """How far a solve has got: its lower image, and what is claimed of it.

    A phase may cut an unproven image, or raise any image's bounds, since both leave the claims true. For any other
    change it builds a new image.
    """

    image: Image
    goal: Goal
    is_proven: bool = False
    stopped_by: str | None = None  # what ended the run short of its aim; no further phase runs
    is_unfinished: bool = False  # something that was asked for besides the guarantee is still missing
    details: Mapping[str, Any] = field(default_factory=dict)  # further keys of the result file
    resumed: ResultData | None = None  # an earlier result, which stands until all of it is taken over


Phase = Callable[[Setting, State], Iterator[State]]


def prove(setting: Setting, state: State, free_cuts: FreeCuts = list) -> Iterator[State]:
    """Runs the loop until the guarantee is proven, or the limit on solutions is reached."""
    client, gap, most = setting.client, gap_of(state.goal.guarantee), setting.most_solutions
    may_end_early = most is not None or setting.options.time_limit is not None
    # Without stored bases, only neighbours keep the warm start.
    is_slow = client.pool.allows_any_order and client.calls.statistics.mean > _SLOW_CALL
    queue: VertexQueue = WorstFirst(gap) if may_end_early or is_slow else NeighboursFirst()
    if refine(client, state.image, state.goal, queue, most, free_cuts):
        yield replace(state, is_proven=True)
    elif not setting.options.best_of:
        tighten(client, state.image, state.goal, gap)
        yield replace(state, stopped_by="max_solutions")


def drop_slivers(setting: Setting, state: State) -> Iterator[State]:
    """Removes the solutions that are best somewhere only by rounding noise, and proves the guarantee without them."""
    client, goal, image = setting.client, state.goal, state.image
    while state.is_proven and (kept := without_slivers(image, goal)) is not None:
        smaller = client.pool.image_of(kept, image)
        refine(client, smaller, goal, NeighboursFirst())  # the corners that this uncovers need their own proof
        if len(needed_solutions(smaller)) >= len(needed_solutions(image)):
            return
        image = smaller
        yield replace(state, image=image)


def last_bounds(setting: Setting, state: State) -> None:
    """After a stop, spends a moment on cheap bounds where the gap is worst.

    It uses a new oracle, since the old one may be stuck in a call.
    """
    model, client, image, gap = setting.problem.model, setting.client, state.image, gap_of(state.goal.guarantee)
    if not isinstance(model, LinearModel) or not image.solutions:
        return
    patience = Stop(_LAST_BOUNDS_SECONDS)
    if client.are_calls_costly:
        for generator in sorted(image.generators(), key=gap, reverse=True):
            if not patience():
                client.pool.lift(image, generator)
    stop = Stop(_LAST_BOUNDS_SECONDS)
    is_highs = setting.oracle.name == "highs"
    threads = Threads(setting.oracle.create if is_highs else OracleFactory(model, state.goal.sign, {}), 1, stop)
    client.calls.move_to(threads, stop)
    if not is_highs:
        client.pool.forget_starts()
    with contextlib.closing(threads), contextlib.suppress(Stopped, SolverError):
        tighten(client, image, state.goal, gap, quick=True)


def start(setting: Setting, state: State) -> Iterator[State]:
    """Bounds every generator of the parameter set, and gives the image its first solutions."""
    client, image, goal, allows_unbounded = setting.client, state.image, state.goal, setting.options.allow_unbounded
    met: list[Candidate] = []
    try:
        for candidate in initial_bounds(client, image, goal, allows_unbounded, setting.problem.multi_objective):
            met.append(candidate)
    except Stopped:
        _cut_with(setting, state, [] if allows_unbounded else met)
        raise
    _cut_with(setting, state, met if met or image.solutions else [first_solution(client, image, goal)])
    yield state


def _cut_with(setting: Setting, state: State, solutions: list[Candidate]) -> None:
    pool, image = setting.client.pool, state.image
    for candidate in solutions:
        if not image.solutions:
            pool.cut(image, candidate)
        elif len(image.solutions) != setting.most_solutions and (generator := state.goal.violated_by(image, candidate)):
            pool.cut(image, candidate, generator)


def without_slivers(image: Image, goal: Goal) -> list[Candidate] | None:
    """Finds slivers: solutions that have a facet of the lower image only through rounding noise.

    The needed solutions less some slivers, no two of them neighbours; None if there is no sliver.
    """
    if all(candidate.is_simple for candidate in image.solutions.values()):
        return None
    faces, facets = image.faces(), image.facets().intersection(image.solutions)
    slivers: set[int] = set()
    for row in sorted(facets, reverse=True):
        face, found = faces[row], image.solutions[row].found
        # Rivals share a corner with it. The corner with the most facets is skipped, since a cone's apex has all.
        around = Counter(other for corner in sorted(face, key=lambda g: len(g.tight))[:-1] for other in corner.tight)
        rivals = [other for other in (around or face[0].tight) if other in facets and other != row]
        if not rivals or not slivers.isdisjoint(rivals):
            continue
        # The lead over the rivals is concave on the face, so its value at the corners' sum bounds it everywhere.
        total = np.sum([corner.weights for corner in face], axis=0)
        lead = (np.array([image.solutions[other].found.f for other in rivals]) - found.f) @ total
        noise = min(goal.noise(found, corner.weights) for corner in face if any(corner.lam) or len(face) == 1)
        if lead.min() <= noise / 2:
            slivers.add(row)
    return [image.solutions[row] for row in sorted(facets - slivers)] if slivers else None
