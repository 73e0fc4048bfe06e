"""One free parameter: what a decision loses against hindsight."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.ticker import FuncFormatter

from paramip.report.colouring import loss_colouring
from paramip.report.section import Section
from paramip.report.style import INK, MUTED, label, tick

_STEPS = 600


def draw_loss_curve(axes: Any, section: Section) -> None:
    axis, loss = section.free[0], loss_colouring(section.contents)
    assert loss.at is not None
    corners = np.concatenate([region.corners for region in section.regions])
    ends = corners[corners[:, axis].argsort()[[0, -1]]]
    points = np.concatenate((np.linspace(ends[0], ends[1], _STEPS), corners))
    points = points[points[:, axis].argsort()]
    x, losses = points[:, axis], loss.at(points)
    axes.plot(x, losses, color=INK, linewidth=1.8)
    axes.fill_between(x, losses, color=INK, alpha=0.12, linewidth=0)
    if np.isnan(losses).any():
        style = {"color": "#c53030", "alpha": 0.15, "linewidth": 0, "transform": axes.get_xaxis_transform()}
        axes.fill_between(x, 0, 1, np.isnan(losses), label="a loss, but the optimum is 0: no percentage", **style)
        axes.legend(fontsize=9)
    axes.margins(x=0, y=0.2)
    axes.set_ylim(bottom=0)
    for scale in (axes.xaxis, axes.yaxis):
        scale.set_major_formatter(FuncFormatter(tick))
    axes.set_xlabel(label(section.labels[axis]))
    axes.set_ylabel(label(loss.title, 60))
    axes.set_title("What the decision loses against knowing the future.", size=10, color=MUTED)
