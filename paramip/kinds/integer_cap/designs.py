"""A design, which is one choice of the integer variables, with the convex curve of its best known plans."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from paramip import tolerances
from paramip.algorithm.candidate import Candidate
from paramip.algorithm.lifted import point_of
from paramip.kinds.integer_cap.axis import Axis
from paramip.kinds.integer_cap.envelope import Segment
from paramip.oracles.protocol import Found
from paramip.problem.linear_model import Sparse


class Corner(NamedTuple):
    """A solution of the lifted model, at this cap and with this minimised value."""

    cap: float
    value: float
    found: Found


class Chord(NamedTuple):
    """The `owner` of a segment among the plans: two corners of one design, whose blends are plans too."""

    design: bytes  # the values of the integer variables
    left: Corner
    right: Corner

    def x_at(self, cap: float, width: int) -> Sparse:
        """The blend. An entry that the two corners share, as every integer one, stays exactly as it is."""
        left, right = self.left, self.right
        if cap <= left.cap or cap >= right.cap:
            return left.found.x if cap <= left.cap else right.found.x
        first, last = left.found.x.dense(width), right.found.x.dense(width)
        share = (cap - left.cap) / (right.cap - left.cap)
        return Sparse.of(np.where(first == last, first, (1 - share) * first + share * last))


def segments_of(axis: Axis, solutions: Iterable[Found], tolerance: float) -> list[Segment]:
    """The lower convex hull of some solutions with the same integer values."""
    corners = sorted((_corner(axis, found, tolerance) for found in solutions), key=lambda corner: corner[:2])
    hull: list[Corner] = []
    for corner in _without_slivers(axis, corners):
        while len(hull) > 1 and not _is_below(hull[-1], _segment(axis, hull[-2], corner, tolerance)):
            hull.pop()
        hull.append(corner)
    return [_segment(axis, left, right, tolerance) for left, right in list(pairwise(hull)) or [(hull[0], hull[0])]]


def _corner(axis: Axis, found: Found, tolerance: float) -> Corner:
    """The solution as a corner with simple numbers, where the solver's are all but that."""
    candidate = Candidate.of(found, min(tolerance, tolerances.EXACT_ORACLE))
    cap = float(point_of(axis.lifting, candidate)[axis.at])
    if axis.lattice and axis.low < cap < axis.high:
        nearest = axis.lattice.below(cap + float(axis.lattice.step) / 2)
        if abs(nearest - cap) <= tolerances.ON_LATTICE * axis.lattice.step:
            cap = min(max(nearest, axis.low), axis.high)
    for end in (axis.low, axis.high):
        cap = end if abs(cap - end) <= axis.slack(end) else cap
    return Corner(cap, candidate.found.f[-1], found)


def _without_slivers(axis: Axis, corners: list[Corner]) -> list[Corner]:
    """Keeps the best of the corners that have all but the same cap. A line between them would be vertical."""
    kept = corners[:1]
    for corner in corners[1:]:
        sliver = 0 if axis.lattice else tolerances.SLIVER_SHARE * axis.resolution(corner.cap)
        if corner.cap - kept[-1].cap > sliver:
            kept.append(corner)
        elif corner.value < kept[-1].value:
            kept[-1] = corner
    return kept


def _is_below(corner: Corner, chord: Segment) -> bool:
    return corner.value < chord.at(corner.cap) - chord.error / 8


def _segment(axis: Axis, left: Corner, right: Corner, tolerance: float) -> Segment:
    length, lifted = right.cap - left.cap, axis.lifting.model
    size = max(corner.found.size[-1] + tolerances.ORIGIN_SHARE * abs(corner.value) for corner in (left, right))
    size += axis.least_cost
    slope = axis.drift  # that of one plan which is feasible all along
    if length and abs(right.value - left.value - slope * length) > tolerance * size / 8:
        slope = (right.value - left.value) / length
    error = tolerance * (size + abs(slope) * max(corner.found.size[axis.at] for corner in (left, right)))
    integers = left.found.x.dense(len(lifted.column_names))[lifted.feasible.integer] + 0.0
    return Segment(left.cap, right.cap, left.cap, left.value, slope, error, Chord(integers.tobytes(), left, right))
