"""The report's sliders: where each starts and ends."""

from __future__ import annotations

from typing import Any

import numpy as np

from paramip.report.section import Section, open_range
from paramip.report.style import label
from paramip.results.lookup import Array


def _start(section: Section) -> Array:
    """The middle of the picture, if that is in the range. Corners may crowd at one end, and so may their mean."""
    middle = (section.points.min(axis=0) + section.points.max(axis=0)) / 2
    return middle if section.lookup.covers(middle[None])[0] else np.unique(section.points, axis=0).mean(axis=0)


def sliders(section: Section) -> list[dict[str, Any]]:
    """Each slider's ends come with a whole λ, for the others to move toward where Λ ties them together."""
    contents = section.contents
    vertices = np.array([vertex.point for vertex in contents.vertices], float)
    directions = [corner.point for corner in (*contents.rays, *contents.lines)]
    directions += [[-entry for entry in line.point] for line in contents.lines]
    start, found = _start(section), []
    for at, name in enumerate(section.labels):
        values, ends = vertices[:, at], []
        along = [[d for d in directions if sign * d[at] > 0] for sign in (-1, 1)]
        for sign, limit, ways in zip((-1, 1), open_range(values, bool(along[0]), bool(along[1])), along):
            if limit is None:
                end = vertices[values == (values.min() if sign < 0 else values.max())].mean(axis=0)
            else:
                way = np.array(max(ways, key=lambda d: abs(d[at]) / np.abs(d).sum()))
                end = start + way * max(0, (float(limit) - start[at]) / way[at])
            ends.append(end)
        low, high = (ends[0][at], ends[1][at])
        if at in section.free and (
            section.window or section.points[:, at].min() < low or section.points[:, at].max() > high
        ):
            ends = [section.points[section.points[:, at].argmin()], section.points[section.points[:, at].argmax()]]
        found.append(
            {"name": label(name, 120), "start": float(start[at]), "low": ends[0].tolist(), "high": ends[1].tolist()}
        )
    return found
