"""The picture of a front, in objective space.

Two objectives are a staircase over its rates and its stack. Three are drawn in pairs, and more as parallel axes. The
second objective runs along the x-axis, so that a rate is a slope.
"""

from __future__ import annotations

from itertools import combinations
from pathlib import Path
from typing import Any

import numpy as np

from paramip.base.arrays import Array
from paramip.errors import Place
from paramip.kinds.pareto.result import ParetoResult
from paramip.kinds.pareto.table import in_order, rate_heading, rates
from paramip.kinds.pareto.wording import objective_headings
from paramip.report.colouring import Colouring, colouring_of
from paramip.report.picture import (
    SUPPORT,
    Axis,
    Dots,
    Explorer,
    Line,
    Mark,
    Panel,
    ParallelAxes,
    Picture,
    Shading,
    numbers_of,
    spread_order,
    stepping_explorer,
)
from paramip.report.request import PictureRequest
from paramip.report.stack import Sweep, stack_of
from paramip.report.style import label
from paramip.report.text.view import View

_MARGIN = 0.07  # of the axes, around the plans
_MOST_PAIRED = 3  # objectives
_WIDE = 20  # rates that span this factor get a logarithmic axis
_ROLES: Any = ("supported", "unsupported")


def picture(result: ParetoResult, view: View, request: PictureRequest) -> Picture:
    if request.fixed or request.window:
        raise Place().error("a front is drawn whole, in objective space", "drop --fix and --range")
    front, objectives = _Front(result, colouring_of(result, request, {})), len(result.senses)
    has_steps = objectives == 2 and len(result.solutions) > 1
    stack = stack_of(result, request, front.sweep() if has_steps else None)
    if objectives > _MOST_PAIRED:
        panels = [front.parallel_axes()]
    else:
        panels = [front.pair(across, up) for up, across in combinations(range(objectives), 2)]
    if has_steps:
        panels[0].height = 4 if stack else 4.5
        panels.append(front.rate_panel())
    layout: Any = "pairs" if objectives == _MOST_PAIRED else "shared axis"
    return Picture(result, view, panels, np.eye(2), front.explorer, stack, layout)


class _Front:
    def __init__(self, result: ParetoResult, colouring: Colouring | None) -> None:
        self._result, self._order = result, in_order(result)
        self._levels = np.asarray(colouring.of_plans) if colouring else None
        self._shading = colouring and Shading(colouring.title, np.asarray(colouring.of_plans), is_linear=True)
        self._is_supported = np.isin([solution.id for solution in result.solutions], result.supported)
        self._hull = [at for at in self._order if self._is_supported[at]]
        headings = zip(objective_headings(result), result.senses)
        self._titles = [f"{label(heading, 32)}, {sense}imised" for heading, sense in headings]

    def pair(self, across: int, up: int) -> Panel:
        result, points, marks = self._result, self._result.points[:, [across, up]], list[Mark]()
        if len(self._titles) == 2:
            x, y = points[self._order].repeat(2, axis=0).T
            marks += [Line(np.column_stack((x[:-1], y[1:])), "guide"), Line(points[self._hull], "hull")]
        for chosen, role in zip((self._is_supported, ~self._is_supported), _ROLES):
            if chosen.any():
                levels = None if self._levels is None else self._levels[chosen]
                marks.append(Dots(points[chosen], role, SUPPORT[role], levels, among=len(points)))
        # Each number stands on the side that the front faces, where no line runs.
        marks.append(numbers_of(result.solutions, points, (-9 * result.signs[across], -9 * result.signs[up])))
        axes = [Axis(self._titles[at], margin=_MARGIN) for at in (across, up)]
        return Panel(axes[0], axes[1], marks, height=6.2, shading=self._shading)

    def parallel_axes(self) -> Panel:
        result, ids = self._result, [plan.id for plan in self._result.solutions]
        lines = ParallelAxes(result.points, result.signs, self._titles, ids, self._is_supported, self._levels)
        return Panel(Axis(), Axis(), [lines], height=6.2, shading=self._shading)

    def rate_panel(self) -> Panel:
        def steps(plans: list[int]) -> Array:
            return np.column_stack(
                (self._result.points[plans, 1].repeat(2)[1:-1], rates(self._result, plans).repeat(2))
            )

        each, has_both = steps(self._order), len(self._hull) < len(self._order)
        marks: list[Mark] = [Line(each, "guide", "each step" if has_both else "")]
        if has_both:
            marks.append(Line(steps(self._hull), "slope", "from one supported\nplan to the next"))
        is_wide = bool(np.nanmax(each[:, 1]) > _WIDE * np.nanmin(each[:, 1]) > 0)
        up = Axis(rate_heading(self._result), is_logarithmic=is_wide)
        return Panel(Axis(self._titles[1], margin=_MARGIN), up, marks, height=1.7)

    def sweep(self) -> Sweep:
        """Along a limit on the second objective, the plan is the best one that meets it."""
        order = np.argsort(self._result.points[:, 1])
        places = self._result.points[order, 1]
        low, high = places[0] - _MARGIN * np.ptp(places), places[-1] + _MARGIN * np.ptp(places)
        ends = np.append(places, high) if self._result.signs[1] > 0 else np.append(low, places)
        return Sweep(self._titles[1], ends.repeat(2)[1:-1], lambda values: values[order.repeat(2)], (low, high))

    def explorer(self) -> Explorer:
        result, ranks = self._result, np.argsort(self._order).tolist()
        plans = [(at, {"f": result.solutions[at].f[:-1], "rank": ranks[at]}) for at in spread_order(len(ranks))]
        entries: dict[str, Any] = {"objectives": [label(name, 60) for name in objective_headings(result)]}
        entries |= {"placement": None} if len(self._titles) > _MOST_PAIRED else {}
        return stepping_explorer(Path(__file__).with_name("answer.js"), 1, len(ranks), plans, entries)
