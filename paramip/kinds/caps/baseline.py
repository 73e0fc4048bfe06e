"""Regression baselines for parameters in constraints: the graph without its variables."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from paramip import tolerances
from paramip.base.numerals import assignment
from paramip.kinds.caps.lookup import CapLookup
from paramip.kinds.caps.result import CapResult, read
from paramip.problem.guarantee import sign_of
from paramip.reductions.lifting import location
from paramip.results.reading import Document, as_result, disagreement
from paramip.verification.claims import same_set

_KEPT = ("sense", "parameters", "objective", "guarantee", "faces", "edges", "free", "priced")


def baseline(result: CapResult) -> dict[str, Any]:
    corners = (corner.summary() for corner in result.solutions)
    return {key: entry for key, entry in result.document().items() if key in _KEPT} | {"solutions": corners}


def difference(stored: Document, result: CapResult, constants: Sequence[float]) -> str | None:
    """Compares at the corners only, which is enough: a bound is convex, and a blend is linear between its corners."""
    old = read(as_result(stored))
    if old.sense != result.sense or len(old.parameters.names) != len(result.parameters.names):
        return "the sense or the number of parameters differs from the baseline's"
    if old.priced != result.priced or (old.priced and not same_set(old.parameters, result.parameters)):
        return "the parameter set, or which of its parameters are prices, differs from the baseline's"
    before, now, names = CapLookup(old), CapLookup(result), result.parameters.names
    for one, other, change in ((before, now, "no longer"), (now, before, "now also")):
        slack = tolerances.BASELINE_SLACKS * np.maximum(one.slack(one.points), other.slack(one.points))
        is_lost = other.beyond(one.points, proven=True, slack=slack).any(axis=1)
        if not result.priced:
            is_lost |= other.outside(one.points, slack).any(axis=1)
        if is_lost.any():
            caps = one.points[is_lost.argmax(), result.caps].tolist()
            return f"the result {change} has a plan at {assignment([names[at] for at in result.caps], caps)}"
    beaten = _beaten_faces if result.priced else _beaten_corners
    for where, earlier, later in beaten(now, before):
        return disagreement(where, earlier, later)
    for where, later, earlier in beaten(before, now):
        return disagreement(where, earlier, later)
    return None


def _beaten_corners(lookup: CapLookup, rival: CapLookup) -> Iterator[tuple[str, float, float]]:
    """Where a corner of the rival beats the proven bound: that place, the rival's value, and the lookup's own."""
    for point, value in zip(rival.points, rival.values.tolist()):
        if (own := _contradicted(lookup, point, value, rival.tolerance)) is not None:
            yield assignment(lookup.result.parameters.names, point.tolist()), value, own


def _beaten_faces(lookup: CapLookup, rival: CapLookup) -> Iterator[tuple[str, float, float]]:
    """The same with prices, where each face's bound is held against all of the rival's plans at its own prices."""
    result, tolerance = lookup.result, max(lookup.tolerance, rival.tolerance)
    sizes = np.abs(rival.points) + lookup.ranges
    for face in result.faces:
        if face.bound is None:
            continue
        values = rival.terms @ face.weights
        own_size = (np.abs(lookup.terms[face.corners]) @ np.abs(face.weights)).max()
        noise = tolerance * (sizes @ np.abs(face.bound.prices) + np.abs(rival.terms) @ np.abs(face.weights) + own_size)
        excess = lookup.sign * (rival.points @ face.bound.prices + face.bound.constant - values) - noise
        if excess.max() > 0:
            point = rival.points[excess.argmax()]
            where = location(result.parameters.names, result.priced, result.caps, point, face.at)
            yield where, values[excess.argmax()], float(point @ face.plane.prices + face.plane.constant)


def _contradicted(lookup: CapLookup, point: np.ndarray, reached: float, tolerance: float) -> float | None:
    """The graph's value at the point, if a plan that has `reached` there beats its proven bound."""
    blend, result = lookup.blend(point), lookup.result
    if blend.bound is None or (not result.is_domain_known and lookup.beyond(point, proven=False).any()):
        return None
    face = result.faces[next(iter(blend.faces))]
    size = (
        np.abs(face.plane.prices) @ lookup.slack(point) / lookup.tolerance + np.abs(lookup.values[face.corners]).max()
    )
    noise = max(tolerance, lookup.tolerance) * (size + np.ptp(lookup.values))
    return blend.value if sign_of(result.sense) * (blend.bound - reached) > noise else None
