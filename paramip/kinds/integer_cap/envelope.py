"""The lower envelope of closed line segments: a piecewise linear function that may jump and have holes."""

from __future__ import annotations

import bisect
from collections.abc import Iterable
from itertools import pairwise
from operator import attrgetter
from typing import Any, NamedTuple


class Segment(NamedTuple):
    """A line over low ≤ θ ≤ high, which may be a single point. It has `value` at θ = `anchor`."""

    low: float
    high: float
    anchor: float
    value: float
    slope: float
    error: float = 0  # what the solver's rounding may have done to its values
    owner: Any = None

    def at(self, point: float) -> float:
        return self.value + self.slope * (point - self.anchor)

    def over(self, low: float, high: float) -> Segment:
        return self._replace(low=low, high=high)

    def negated(self) -> Segment:
        return self._replace(value=-self.value, slope=-self.slope)


class LowerEnvelope:
    """Its pieces are in order and overlap only at their ends, where the lower one counts."""

    def __init__(self, pieces: Iterable[Segment] = ()) -> None:
        self.pieces = list(pieces)

    def touching(self, low: float, high: float) -> range:
        """The positions of the pieces that have a point from `low` to `high`."""
        first = bisect.bisect_left(self.pieces, low, key=attrgetter("high"))
        return range(first, bisect.bisect_right(self.pieces, high, key=attrgetter("low")))

    def lowest(self, point: float, slack: float = 0) -> Segment | None:
        """The piece that counts at this point, or within `slack` of it."""
        near = (self.pieces[at] for at in self.touching(point - slack, point + slack))
        return min(near, key=lambda piece: piece.at(min(max(point, piece.low), piece.high)), default=None)

    def add(self, new: Segment) -> bool:
        """Says whether the segment lowers the envelope by more than its error. If it does, it also wins ties."""
        positions = self.touching(new.low, new.high)
        olds = self.pieces[positions.start : positions.stop]
        parts = _parts_won(new, olds)
        if not parts:
            return False
        ties = [(old.low, old.high) for old in olds if _is_matched(old, new)]
        won = [new.over(low, high) for low, high in joined(parts + ties)]
        kept = [part for old in olds if not _is_matched(old, new) for part in _without(old, won)]
        self.pieces[positions.start : positions.stop] = sorted(kept + won, key=attrgetter("low", "high"))
        return True


def _gain(old: Segment, new: Segment, point: float) -> float:
    before, after = old.at(point), new.at(point)
    return 0 if before == after else before - after  # both may be infinite


def _is_matched(old: Segment, new: Segment) -> bool:
    """Whether the new segment is as low as the old one over all of that."""
    is_inside = new.low <= old.low and old.high <= new.high
    return is_inside and min(_gain(old, new, old.low), _gain(old, new, old.high)) >= -new.error / 2


def _parts_won(new: Segment, olds: list[Segment]) -> list[tuple[float, float]]:
    """Where the new segment fills a hole, or is lower than an old piece."""
    noise = new.error / 2
    if new.low == new.high:
        return [(new.low, new.high)] if all(_gain(old, new, new.low) > noise for old in olds) else []
    parts, reached = [], new.low
    for old in olds:
        low, high = max(old.low, new.low), min(old.high, new.high)
        if reached < low:
            parts.append((reached, low))
        reached = high
        first, last = _gain(old, new, low), _gain(old, new, high)
        if max(first, last) <= noise or (low == high and old.low < old.high):
            continue
        if min(first, last) >= -noise:
            parts.append((low, high))
        else:
            crossing = min(high, low + (high - low) * first / (first - last))
            parts.append((low, crossing) if first > 0 else (crossing, high))
    return [*parts, (reached, new.high)] if reached < new.high else parts


def joined(intervals: list[tuple[float, float]]) -> list[tuple[float, float]]:
    """The union of closed intervals."""
    union: list[tuple[float, float]] = []
    for low, high in sorted(intervals):
        if union and low <= union[-1][1]:
            union[-1] = union[-1][0], max(high, union[-1][1])
        else:
            union.append((low, high))
    return union


def _without(old: Segment, won: list[Segment]) -> list[Segment]:
    """What is left of an old piece. A single point stays, and splits the new part around it."""
    if old.low == old.high:
        for at, part in enumerate(won):
            if part.low < old.low < part.high:
                won[at : at + 1] = part.over(part.low, old.low), part.over(old.low, part.high)
                break
        return [old]
    if not any(part.low < old.high and old.low < part.high for part in won):
        return [old]
    ends = [old.low, *(end for part in won for end in (part.low, part.high)), old.high]
    rests = ((max(low, old.low), min(high, old.high)) for low, high in zip(ends[::2], ends[1::2]))
    return [old.over(low, high) for low, high in rests if low < high]


def lower_hull(envelope: LowerEnvelope) -> list[Segment]:
    """The edges of the convex hull below all pieces, in order."""
    corners: list[tuple[float, float]] = []
    for point, value in sorted({(end, piece.at(end)) for piece in envelope.pieces for end in (piece.low, piece.high)}):
        if corners and point == corners[-1][0]:
            continue
        while len(corners) > 1 and _chord(corners[-2], (point, value)).at(corners[-1][0]) <= corners[-1][1]:
            corners.pop()
        corners.append((point, value))
    return [_chord(left, right) for left, right in pairwise(corners)]


def _chord(left: tuple[float, float], right: tuple[float, float]) -> Segment:
    (low, first), (high, last) = left, right
    return Segment(low, high, low, first, (last - first) / (high - low))
