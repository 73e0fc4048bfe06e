"""The colours of one picture, with the colour bar and the legend that explain them."""

from __future__ import annotations

import textwrap
from typing import Any

import matplotlib
import numpy as np
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize, to_rgba_array
from matplotlib.patches import Patch
from matplotlib.ticker import FuncFormatter

from paramip.report.colouring import Colouring, default_colouring
from paramip.report.section import Section
from paramip.report.style import FILLS, INK, MUTED, NO_VALUE, label, tick
from paramip.results.lookup import Array

_LEGEND_LINES = 30
_OF_MANY = 12  # plans in the legend, where most of them cannot be


class Paint:
    """Everything is by position in the section's list of regions."""

    def __init__(self, section: Section, colouring: Colouring | None) -> None:
        self._section = section
        positions = [region.position for region in section.regions]
        self.plans = [section.contents.solutions[at] for at in positions]
        if colouring is None and len(positions) > len(FILLS):
            colouring = default_colouring(section.contents, positions)
        self.colouring = colouring
        self.field = colouring.at if colouring else None
        if colouring is None:
            # A plan keeps its colour from one slice to the next, if there are enough for all.
            are_few = len(section.contents.solutions) <= len(FILLS)
            turns = positions if are_few else np.argsort(np.argsort(positions))
            self.fills = to_rgba_array([FILLS[turn % len(FILLS)] for turn in turns])
            return
        if colouring.at:
            values = colouring.at(np.array([region.corners.mean(axis=0) for region in section.regions]))
            self._levels = np.concatenate((values, colouring.at(section.points)))
        else:
            assert colouring.of_plans is not None
            self._levels = values = colouring.of_plans[positions]
        self._levels = np.unique(self._levels[np.isfinite(self._levels)])
        low, high = self._levels[[0, -1]] if len(self._levels) else (0, 0)
        margin = 0 if high - low > 1e-12 * abs(high) else abs(high) / 10 or 1
        shades = matplotlib.colormaps["viridis"].with_extremes(bad=NO_VALUE)
        self.scale = ScalarMappable(Normalize(low - margin, high + margin), shades)
        self.fills = self.scale.to_rgba(np.ma.masked_invalid(values))

    def ink(self, region: int) -> str:
        """For text on that region."""
        return INK if self.fills[region, :3] @ (0.299, 0.587, 0.114) > 0.5 else "white"

    def explain(self, axes: Any, sizes: Array) -> None:
        """`sizes` say how much of the picture each region takes."""
        if self.colouring:
            bar = axes.figure.colorbar(self.scale, ax=axes, location="bottom", shrink=0.7, aspect=35, pad=0.03)
            bar.set_label(f"colour: {label(self.colouring.title, 60)}")
            if len(self._levels) <= 2:
                bar.set_ticks(self._levels)
            bar.formatter = FuncFormatter(tick)
        most = len(sizes) if len(sizes) <= _LEGEND_LINES else _OF_MANY
        listed = sorted(np.argsort(-sizes, kind="stable")[:most].tolist(), key=lambda at: self.plans[at].id)
        font, width, length = (9, 42, 120) if most <= _OF_MANY else (7.5, 70, 64)
        handles: list[Any] = []
        for at in listed:
            text = textwrap.fill(f"{self.plans[at].id}   {label(self.plans[at].label, length)}", width)
            fill = "none" if self.field else self.fills[at]
            handles.append(Patch(facecolor=fill, edgecolor=fill if self.field else MUTED, linewidth=0.5, label=text))
        legend = axes.legend(
            handles=[*handles, *axes.get_legend_handles_labels()[0]],
            title="Plans" if most == len(sizes) else f"The {most} largest of {len(sizes):,} plans",
            title_fontproperties={"weight": "bold", "size": 9},
            loc="upper left",
            bbox_to_anchor=(1.02, 1),
            borderaxespad=0,
            fontsize=font,
            labelspacing=0.6 if most <= _OF_MANY else 0.25,
            alignment="left",
        )
        legend.set_in_layout(True)
