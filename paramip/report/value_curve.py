"""One free parameter: the value function, its breakpoints, and the band in which the optimum lies."""

from __future__ import annotations

from typing import Any

import numpy as np

from paramip.base.numerals import short
from paramip.report.section import Section
from paramip.report.style import FILLS, INK, MUTED, label
from paramip.results.lookup import Array


def draw_value_curve(axes: Any, section: Section) -> Array:
    """Returns the matrix that takes λ to the horizontal coordinate."""
    axis, lookup = section.free[0], section.lookup
    regions = sorted(section.regions, key=lambda region: region.corners[:, axis].min())
    ends = np.concatenate([region.corners[region.corners[:, axis].argsort()[[0, -1]]] for region in regions])
    best = np.repeat([region.position for region in regions], 2)
    x, values = ends[:, axis], (np.column_stack((ends, np.ones(len(ends)))) * lookup.images[best]).sum(axis=1)
    bounds, width, is_few = lookup.bounds(best, values), np.ptp(x), len(regions) <= 40
    for at, region in enumerate(regions):
        left, right = x[2 * at : 2 * at + 2]
        axes.axvspan(left, right, color=FILLS[at % len(FILLS)], alpha=0.35, linewidth=0)
        name = str(section.contents.solutions[region.position].id)
        if right - left >= width * (0.006 + 0.012 * len(name)):
            name = f"solution {name}" if right - left >= 0.13 * width else name
            axes.text((left + right) / 2, 0.985, name, ha="center", va="top", transform=axes.get_xaxis_transform())
    axes.plot(x, values, color=INK, linewidth=1.8, label="best stored solution")
    if np.nanmax(np.abs(bounds - values), initial=0) > 0:
        axes.fill_between(
            x, values, bounds, color="#2b6cb0", alpha=0.4, linewidth=0, label="the optimum lies in this band"
        )
    breaks = slice(1, -1, 2) if width else slice(1)
    if len(x[breaks]):
        axes.plot(
            x[breaks],
            values[breaks],
            "o",
            color=INK,
            markersize=5 if is_few else 2,
            label="breakpoint" if width else "",
        )
    if len(regions) <= 8 and np.diff(x[breaks]).min(initial=width) >= 0.07 * width:
        for at, value in zip(x[breaks], values[breaks]):
            rise = 8 if section.contents.sense == "min" else -15
            axes.annotate(short(at, 4), (at, value), (0, rise), textcoords="offset points", ha="center", color=MUTED)
    goes_on = "continues beyond the window"
    for end, region, marker in ((0, regions[0], "<"), (-1, regions[-1], ">")):
        if region.clipped[region.corners[:, axis].argsort()[end]]:
            axes.plot(x[end], values[end], marker, color="#c53030", markersize=9, clip_on=False, label=goes_on)
            goes_on = ""
    if width:
        axes.set_xlim(x[0], x[-1])
    axes.margins(y=0.14)
    axes.set_xlabel(label(section.labels[axis]))
    axes.set_ylabel("objective value")
    return np.eye(len(section.names))[[axis]]
