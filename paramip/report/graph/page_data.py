"""What blend.js needs to give the plan at any θ."""

from __future__ import annotations

import json
from typing import Any

import numpy as np

from paramip.geometry.lower_image import LowerImage
from paramip.report.components import stored
from paramip.report.graph.section import GraphSection
from paramip.report.style import label
from paramip.results.graph.wording import condition, price_unit
from paramip.results.measures import Measure
from paramip.results.wording import count

_FEW = 200  # plans that can still be compared, where the faces have no room


def graph_data(section: GraphSection, shown: list[Measure], room: int) -> tuple[dict[str, Any], list[int], list[str]]:
    """With the positions of the plans in it, and what had to be left out to stay within `room` bytes."""
    graph, names = section.contents, section.names
    solutions = [
        {"id": c.id, "label": label(c.label, 120), "at": c.at, "value": c.value}
        | {"numbers": [stored(float(measure.values[c.id])) for measure in shown]}
        for c in graph.corners
    ]
    moves = [price is not None for price in section.lookup.prices(0).values()]
    shape = {
        "faces": [[face.corners, _row(face.plane), face.bound and _row(face.bound)] for face in graph.faces],
        "edges": [[*edge, label(condition(names, edge.normal, edge.bound or 0), 200)] for edge in graph.edges],
        "free": graph.free,
        "ranges": section.lookup.ranges.tolist(),
        "leastSlack": section.lookup.least_slack.tolist(),
        "prices": [[at, label(name, 80), label(price_unit(graph, name))] for at, name in enumerate(names) if moves[at]],
    }
    positions, omissions = list(range(len(solutions))), []
    if len(json.dumps([solutions, shape], separators=(",", ":"))) > room:
        positions = np.linspace(0, len(solutions) - 1, min(len(solutions), _FEW)).round().astype(int).tolist()
        shape |= {"faces": [], "edges": []}
        omissions.append(
            f"The blends of the {count(len(solutions), 'plan')}; use `paramip query`, or solve with --eps."
        )
    data = {"solutions": [solutions[at] for at in positions], "graph": shape, "sliders": _sliders(section)}
    return data, positions, omissions


def _row(plane: Any) -> list[float]:
    return [*plane.prices, plane.constant]


def _sliders(section: GraphSection) -> list[dict[str, Any]]:
    """Each one's ends come with a whole θ, for the others to move toward where the set ties them together."""
    vectors = [g.vector for g in LowerImage[None](section.contents.parameters).generators() if g.is_vertex]
    vertices = np.array([[entry / vector[-2] for entry in vector[:-2]] for vector in vectors])
    start, found = (section.feasible if len(section.feasible) else section.frame).mean(axis=0), []
    for at, name in enumerate(section.labels):
        points = section.frame if at in section.window else vertices
        low, high = (points[points[:, at] == end(points[:, at])].mean(axis=0).tolist() for end in (np.min, np.max))
        found.append({"name": label(name, 120), "start": float(start[at]), "low": low, "high": high})
    return found
