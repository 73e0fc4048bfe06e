"""A graph's picture: what the curve and the map share."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.colors import LogNorm
from matplotlib.ticker import FuncFormatter, LogLocator

from paramip.report.colouring import Colouring
from paramip.report.graph.curve import draw_curve, draw_prices
from paramip.report.graph.map import draw_map
from paramip.report.graph.section import GraphSection
from paramip.report.style import MUTED, label, tick
from paramip.results.lookup import Array


def compose(figure: Any, section: GraphSection, colouring: Colouring | None) -> tuple[Any, Array]:
    has_prices = section.dimension == 1 and section.share(section.feasible) > 1e-6
    figure.set_size_inches(9.6, 6.6)
    ratios = {"height_ratios": [5, 2][: 1 + has_prices]}
    axes, *below = figure.subplots(1 + has_prices, sharex=True, squeeze=False, gridspec_kw=ratios).flat
    projection = main_panel(axes, section, colouring)
    for other in below:
        draw_prices(other, section)
        other.set_xlabel(axes.get_xlabel())
        other.yaxis.set_major_formatter(FuncFormatter(tick))
        axes.set_xlabel("")
    return axes, projection


def main_panel(axes: Any, section: GraphSection, colouring: Colouring | None) -> Array:
    """Returns the matrix that takes θ to the picture's coordinates."""
    is_map = section.dimension == 2
    scale, title = (draw_map if is_map else draw_curve)(axes, section, colouring)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(FuncFormatter(tick))
    if scale is not None:
        bar = axes.figure.colorbar(scale, ax=axes, location="bottom", shrink=0.7, aspect=35, pad=0.03)
        bar.set_label(f"colour: {label(title, 60)}")
        if isinstance(scale.norm, LogNorm):
            bar.locator = LogLocator(subs=(1, 3))
            bar.minorticks_off()
        bar.formatter = FuncFormatter(tick)
    what = "Within each cell, the plan is a blend of those at its corners." if is_map else "The value, and its kinks."
    axes.set_title(label(f"{what} {section.caption()}".rstrip(), 110), size=10, color=MUTED)
    if axes.get_legend_handles_labels()[0]:
        axes.legend(loc="upper left", bbox_to_anchor=(1.02, 1), borderaxespad=0, fontsize=9)
    return np.eye(len(section.names))[section.free]
