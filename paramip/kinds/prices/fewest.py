"""--smallest finds the fewest solutions that keep the guarantee, and --best-of at most K with the least loss."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

from paramip import tolerances
from paramip.algorithm.candidate import Image, needed_solutions
from paramip.algorithm.goal import Goal
from paramip.algorithm.loop import refine
from paramip.algorithm.loss import proven_loss, tighten
from paramip.algorithm.phases import State
from paramip.algorithm.setting import Setting
from paramip.algorithm.vertex_queue import WorstFirst, absolute_gap, relative_gap
from paramip.kinds.prices.selection import Conflicts, Selection

_HOPELESS = 1e6  # a loss beyond which no guarantee is worth having


def smallest(setting: Setting, state: State) -> Iterator[State]:
    """Drops one solution at a time while the guarantee can be kept, and then bounds the size from below."""

    def sized(image: Image, lower_bound: int) -> State:
        claim = {"lower_bound": lower_bound}
        return with_size_claim(replace(state, image=image, details={**state.details, "smallest": claim}))

    image, goal, size = state.image, state.goal, len(needed_solutions(state.image))
    # Without slack, every facet's solution is the only optimal one somewhere.
    yield sized(image, size if goal.guarantee.is_exact else 1)
    if goal.guarantee.is_exact or size == 1:
        return
    selection = Selection(setting.client, image)
    while size > 1 and (smaller := selection.find(size - 1, goal)):
        image, size = smaller, len(needed_solutions(smaller))
        yield sized(image, 1)
    bound = Conflicts(selection, image, goal).lower_bound(size)
    yield replace(sized(image, bound), stopped_by=setting.client.calls.stop.reason)


def with_size_claim(state: State) -> State:
    """The state with `smallest.proven` set to whether its present set meets the lower bound."""
    if "smallest" not in state.details:
        return state
    bound = state.details["smallest"]["lower_bound"]
    claim = {"lower_bound": bound, "proven": bound == len(needed_solutions(state.image))}
    return replace(state, details={**state.details, "smallest": claim})


def best_of(setting: Setting, state: State) -> Iterator[State]:
    """Bisects on the loss that K solutions can keep to. The state comes with the goal of no loss at all."""
    if state.is_proven:
        return
    client, size, additive = setting.client, setting.most_solutions or 1, bool(setting.options.abs_eps)
    lossless, gap = state.goal.guarantee, absolute_gap if additive else relative_gap

    def losing(loss: float) -> Goal:
        return state.goal.aimed_at(replace(lossless, abs_eps=loss) if additive else replace(lossless, eps=loss))

    tighten(client, state.image, state.goal, gap)
    high = proven_loss(state.image, lossless, additive)
    if high < math.inf:
        yield replace(state, goal=losing(high), is_proven=True)
    wider = client.pool.image_of(needed_solutions(state.image), state.image)
    # A finer image supplies solutions to choose from, and notices a negative optimum.
    refine(client, wider, losing(min(high, 1) * tolerances.LOSS_PRECISION), WorstFirst(gap), 3 * size + 10)
    selection, ceiling = Selection(client, wider), _ceiling(wider, state.goal, additive)
    low = trial = 0.0
    while not selection.is_exhausted:
        if (image := selection.find(size, losing(trial))) is None:
            low = trial
        else:
            tighten(client, image, losing(trial * tolerances.LOSS_PRECISION), gap)
            high = min(trial, proven_loss(image, lossless, additive))
            yield replace(state, image=image, goal=losing(high), is_proven=True)
            low = low if low < high else 0  # new candidates have overtaken an earlier failure
        if low >= ceiling or high <= max(low * (1 + tolerances.LOSS_PRECISION), tolerances.NO_LOSS):
            break
        trial = ceiling if high == math.inf else (low + high) / 2
    if high == math.inf:
        yield replace(state, stopped_by="best_of")


def _ceiling(image: Image, goal: Goal, additive: bool) -> float:
    """The largest loss that is worth trying."""
    if additive:
        return _HOPELESS * (1 + max(abs(g.z / g.xi) for g in image.generators() if g.is_vertex))
    return _HOPELESS if goal.sign > 0 else 1 - 1 / _HOPELESS
