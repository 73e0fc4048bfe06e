"""Two free parameters, or three weights: where each solution is best."""

from __future__ import annotations

from collections import Counter
from itertools import combinations
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection, PolyCollection

from paramip.base.numerals import short
from paramip.report.section import Section
from paramip.report.style import FILLS, INK, MUTED, label
from paramip.results.lookup import Array
from paramip.results.shares import affine_coordinates

_TRIANGLE = np.array([[0, 0], [1, 0], [0.5, 0.75**0.5]])


def draw_region_map(axes: Any, section: Section) -> Array:
    """Returns the matrix that takes λ to the two coordinates."""
    points, free = section.points, section.free
    totals = points[:, free].sum(axis=1)
    projection = np.zeros((2, len(section.names)))
    if len(free) == 3 and points[:, free].min() >= 0 and np.ptp(totals) <= 1e-9 * totals[0] and not section.window:
        projection[:, free] = _TRIANGLE.T / totals[0]
        _triangle_frame(axes, [section.labels[at] for at in free], totals[0])
    else:
        pair = next(pair for pair in combinations(free, 2) if affine_coordinates(points[:, pair]).shape[1] == 2)
        projection[[0, 1], pair] = 1
        for name, limits, at in zip((axes.set_xlabel, axes.set_ylabel), (axes.set_xlim, axes.set_ylim), pair):
            name(label(section.labels[at]))
            limits(points[:, at].min(), points[:, at].max())
    size = np.ptp(points @ projection.T, axis=0)
    polygons, cut_edges = [], []
    for region in section.regions:
        corners = region.corners @ projection.T
        offsets = (corners - corners.mean(axis=0)) / size
        order = np.arctan2(offsets[:, 1], offsets[:, 0]).argsort()
        polygons.append(corners[order])
        cut_edges += [
            corners[[a, b]] for a, b in zip(order, np.roll(order, 1)) if region.clipped[a] & region.clipped[b]
        ]
    width = 0.9 if len(polygons) <= 60 else 0.25
    axes.add_collection(PolyCollection(polygons, facecolors=_colours(polygons), edgecolors=INK, linewidths=width))
    if cut_edges:
        axes.add_collection(LineCollection(cut_edges, colors="white", linewidths=2.5, clip_on=False, zorder=3))
        style: dict[str, Any] = {"color": "#c53030", "linewidth": 2, "linestyle": (0, (1, 1.2))}
        axes.add_collection(LineCollection(cut_edges, clip_on=False, zorder=4, **style))
        axes.plot([], [], label="the regions continue beyond this edge", **style)
    for region, polygon in zip(section.regions, polygons):
        _name(axes, polygon, size, str(section.contents.solutions[region.position].id), len(polygons))
    return projection


def _colours(polygons: list[Array]) -> list[str]:
    """Regions that touch get different colours while there are any left, and all colours get used."""
    at_corner: dict[tuple[float, ...], list[str]] = {}
    uses, colours = Counter[str](), []
    for polygon in polygons:
        around = [at_corner.setdefault(tuple(corner), []) for corner in polygon.tolist()]
        near = Counter(colour for others in around for colour in others[-20:])
        colours.append(min(FILLS, key=lambda colour: (near[colour], uses[colour])))
        uses[colours[-1]] += 1
        for others in around:
            others.append(colours[-1])
    return colours


def _name(axes: Any, polygon: Array, size: Array, name: str, regions: int) -> None:
    """The longest label that fits inside the region."""
    first = polygon[0]
    points = (polygon - first) / size
    following = np.roll(points, -1, axis=0)
    cross = points[:, 0] * following[:, 1] - points[:, 1] * following[:, 0]
    if cross.sum() < 1e-4:
        return
    centre = cross @ (points + following) / (3 * cross.sum())
    normals = (following - points)[:, ::-1] * [-1, 1]
    room = ((centre - points) * normals).sum(axis=1)
    for text, font in [(f"solution {name}", 10)] * (regions <= 12) + [(name, 10)] * (regions <= 60) + [(name, 7)]:
        if (room >= np.abs(normals) @ [0.00065 * font * len(text), 0.001 * font]).all():
            axes.text(*(first + centre * size), text, ha="center", va="center", fontsize=font, color=INK)
            return


def _triangle_frame(axes: Any, names: list[str], total: float) -> None:
    axes.set(aspect="equal", xlim=(-0.12, 1.12), ylim=(-0.12, 0.95))
    axes.set_axis_off()
    axes.fill(*_TRIANGLE.T, facecolor="none", edgecolor=MUTED, linewidth=0.8)
    for name, corner, drop in zip(names, _TRIANGLE, (-0.075, -0.075, 0.04)):
        axes.text(
            corner[0],
            corner[1] + drop,
            f"{label(name, 24)} = {short(total, 3)}",
            ha="center",
            va="center",
            weight="bold",
        )
    # Each side is a scale for the weight of the corner that it runs to.
    for start, end, outward in ((0, 1, (0, -1)), (1, 2, (0.87, 0.5)), (2, 0, (-0.87, 0.5))):
        for share in (0.2, 0.4, 0.6, 0.8):
            at = _TRIANGLE[start] + share * (_TRIANGLE[end] - _TRIANGLE[start])
            axes.plot(*np.array([at, at + np.multiply(outward, 0.012)]).T, color=MUTED, linewidth=0.8)
            axes.text(
                *at + np.multiply(outward, 0.04), short(share * total, 2), ha="center", va="center", color=MUTED, size=8
            )
        middle = (_TRIANGLE[start] + _TRIANGLE[end]) / 2 + np.multiply(outward, 0.09)
        text = f"{label(names[end], 24)} →" if not start else f"← {label(names[end], 24)}"
        axes.text(*middle, text, ha="center", va="center", color=MUTED, rotation=(0, -60, 60)[start], size=9)
