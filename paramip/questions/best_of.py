"""The reverse question: at most K solutions, with as little loss as can be found."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

from paramip.algorithm.agenda import WorstFirst, absolute_gap, relative_gap
from paramip.algorithm.candidate import Candidate
from paramip.algorithm.certificate import current_factor
from paramip.algorithm.loop import refine
from paramip.algorithm.search import ROUNDING, Search
from paramip.algorithm.tightening import tighten
from paramip.geometry.lower_image import LowerImage
from paramip.problem.guarantee import Guarantee
from paramip.questions.selection import Selection

_PRECISION = 0.005  # of the loss, at which the bisection ends


def ever_better(search: Search, size: int, additive: bool) -> Iterator[tuple[LowerImage[Candidate], Guarantee | None]]:
    """Sets of at most `size` solutions, each with what is proven of it. The first is the search's present one."""
    lossless, gap = search.guarantee, absolute_gap if additive else relative_gap

    def losing(loss: float) -> Guarantee:
        return replace(lossless, abs_eps=loss) if additive else replace(lossless, eps=loss)

    tighten(search, gap)
    high = _loss(search, additive)
    yield search.image, losing(high) if high < math.inf else None
    search.image = search.image_of(search.needed_solutions())
    search.aim_at(losing(min(high, 1) * _PRECISION))
    refine(search, WorstFirst(gap), 3 * size + 10)  # for candidates, and to notice a negative optimum
    search.calls.drain()
    selection, low = Selection(search), 0.0
    largest = max(abs(g.vector[-1] / g.vector[-2]) for g in search.image.generators() if g.is_vertex)
    ceiling = 1e6 * (1 + largest) if additive else 1e6 if search.sign > 0 else 1 - 1e-6
    trial = 0.0
    while not selection.is_exhausted:
        search.aim_at(losing(trial))
        if selection.find(size) is None:
            low = trial
        else:
            search.aim_at(losing(trial * _PRECISION))
            tighten(search, gap)
            high = min(trial, _loss(search, additive))
            yield search.image, losing(high)
            low = low if low < high else 0  # new candidates have overtaken an earlier failure
        if low >= ceiling or high <= max(low * (1 + _PRECISION), 1e-12):
            return
        trial = ceiling if high == math.inf else (low + high) / 2


def _loss(search: Search, additive: bool) -> float:
    """The least eps or abs_eps that the present bounds prove."""
    alpha = search.guarantee.alpha
    if not additive:
        factor = current_factor(search.image, search.guarantee.sense)
        return math.inf if factor is None else max(0.0, search.sign * (factor / alpha - 1))
    losses = [0.0]
    for generator in search.image.generators():
        excess = generator.value - alpha * generator.bound
        if excess > ROUNDING * abs(generator.value):
            losses.append(excess / generator.weights[-1] if generator.is_vertex else math.inf)
    return max(losses)
