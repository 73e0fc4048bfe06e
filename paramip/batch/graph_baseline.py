"""Regression baselines for parameters in constraints: the graph without its variables."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np

from paramip.base.numerals import assignment, short, tidy
from paramip.problem.guarantee import sign_of
from paramip.results.graph.contents import Graph
from paramip.results.graph.lookup import GraphLookup
from paramip.results.graph.reading import GraphChecker

_KEPT = ("format_version", "sense", "parameters", "objective", "guarantee", "faces", "edges", "free")


def graph_entries(graph: Graph) -> dict[str, Any]:
    corners = ({"id": c.id, "at": list(map(tidy, c.at)), "value": tidy(c.value)} for c in graph.corners)
    return {key: entry for key, entry in graph.document().items() if key in _KEPT} | {"solutions": corners}


def graph_difference(document: dict[str, Any], path: Path, fix: str, graph: Graph) -> str | None:
    """One graph is convex and the other is linear between its corners, so the corners decide."""
    listed = document.get("solutions")
    corners: list[Any] | None = None
    if isinstance(listed, list):
        corners = [corner | {"x": {}} if isinstance(corner, dict) else corner for corner in listed]
    old = GraphChecker(str(path), fix).contents(document | {"solutions": corners})
    if old.sense != graph.sense or len(old.parameters.names) != len(graph.parameters.names):
        return "the sense or the number of parameters differs from the baseline's"
    before, now, names = GraphLookup(old), GraphLookup(graph), graph.parameters.names
    for one, other, change in ((before, now, "no longer"), (now, before, "now also")):
        slack = 100 * np.maximum(one.slack(one.points), other.slack(one.points))  # the two were rounded apart
        is_lost = other.outside(one.points, slack).any(axis=1) | other.beyond(one.points, True, slack).any(axis=1)
        for point in one.points[is_lost]:
            return f"the result {change} has a plan at {assignment(names, point.tolist())}"
    for one, other in ((before, now), (now, before)):
        for point, value in zip(one.points, one.values.tolist()):
            if (theirs := _contradicted(other, point, value, one.tolerance)) is not None:
                earlier, later = (value, theirs) if one is before else (theirs, value)
                return (
                    f"at {assignment(names, point.tolist())} the value is {short(later, 12)}, "
                    f"but the baseline has {short(earlier, 12)}: more than the two guarantees allow"
                )
    return None


def _contradicted(lookup: GraphLookup, point: np.ndarray, reached: float, tolerance: float) -> float | None:
    """The graph's value at the point, if a plan that has `reached` there beats its proven bound."""
    blend, graph = lookup.blend(point), lookup.graph
    if blend.bound is None or (not graph.is_domain_known and lookup.beyond(point, proven=False).any()):
        return None
    face = graph.faces[blend.face]
    size = (
        np.abs(face.plane.prices) @ lookup.slack(point) / lookup.tolerance + np.abs(lookup.values[face.corners]).max()
    )
    noise = max(tolerance, lookup.tolerance) * (size + np.ptp(lookup.values))
    return blend.value if sign_of(graph.sense) * (blend.bound - reached) > noise else None
