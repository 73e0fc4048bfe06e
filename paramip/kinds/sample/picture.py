"""The picture of a sample: its points on a curve or a map of the estimate, or the ranking of many parameters."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from paramip.base.arrays import Array
from paramip.errors import InputError
from paramip.kinds.sample.estimates import estimate_of
from paramip.kinds.sample.result import SampleResult
from paramip.report.colouring import Colouring, colouring_of, value_heading
from paramip.report.grid import Grid, box_sliders
from paramip.report.picture import (
    Axis,
    Bars,
    Dots,
    Explorer,
    Line,
    Mark,
    Panel,
    Picture,
    Raster,
    Shading,
    gaps_in,
    spread_order,
)
from paramip.report.request import PictureRequest
from paramip.report.stack import Sweep, stack_of
from paramip.report.text.view import View

_RANKED, _PANELS = 8, 4  # the most parameters in a panel of the ranking, and the most panels


def picture(result: SampleResult, view: View, request: PictureRequest) -> Picture:
    box, explorer = result.box, partial(explorer_of, result)
    if len(set(box.free) - set(request.fixed)) > 2 and not request.stack and not request.color:
        return Picture(result, view, _ranking(result), np.zeros((0, len(box.low))), explorer, layout="column")
    grid, value = (
        Grid(result, request),
        Colouring(value_heading(result), np.array([one.value for one in result.solved])),
    )
    colouring = colouring_of(result, request, {"value": lambda: value}) or (value if len(grid.axes) == 2 else None)
    levels = result.at_points((colouring or value).of_plans)
    is_shown: Any = np.isclose(result.places[:, list(grid.fixed)], list(map(float, grid.fixed.values()))).all(axis=1)
    for at, (low, high) in request.window.items():
        is_shown &= (float(low) <= result.places[:, at]) & (result.places[:, at] <= float(high))
    has_plan, shading = is_shown & ~np.isnan(result.values), colouring and Shading(colouring.title, levels, True)
    estimates = estimate_of(box.units(result.places), levels if len(grid.axes) == 2 else result.values)
    on_grid, sweep = np.where(grid.is_inside, estimates(box.units(grid.points)), np.nan), None
    if len(grid.axes) == 2:
        places, up, height = result.places[:, grid.axes], grid.axis(1), 5.6
        marks: list[Mark] = [Raster(on_grid.reshape(grid.shape[::-1]))]
    else:
        x, up, height = grid.points[:, grid.axes[0]], Axis(value_heading(result)), 3.9
        places = np.column_stack(
            (result.places[:, grid.axes[0]], np.nan_to_num(result.values, nan=np.nanmin(result.values)))
        )
        marks = [
            Line(np.column_stack((x, on_grid)), "estimate", "estimate, not proven"),
            *gaps_in(x, np.isnan(on_grid), "no plan at the nearest point"),
        ]
        if has_plan.sum() > 1:
            order = np.flatnonzero(is_shown)[places[is_shown, 0].argsort()]
            sweep = Sweep(
                grid.axis(0).heading, places[order, 0], lambda rows: result.at_points(rows)[order], (x[0], x[-1])
            )
    marks += [Dots(places[has_plan], "plan", "solved here", levels[has_plan] if colouring else None)] * bool(
        has_plan.any()
    )
    for status in dict.fromkeys(sample.status for sample in result.points if sample.solution is None):
        has_status = is_shown & np.array([sample.status == status for sample in result.points])
        marks += [Dots(places[has_status], "none" if status == "infeasible" else "before", status)] * bool(
            has_status.any()
        )
    if not grid.fixed and (changes := _design_changes(result, places, is_shown)) is not None:
        marks.append(Dots(changes, "change", "the design changes near here"))
    panel = Panel(grid.axis(0), up, marks, "Solved at the points, and estimated between them.", height, shading)
    stack = stack_of(result, request, sweep)
    return Picture(result, view, [panel], grid.projection, explorer, stack, fixed=grid.fixed, notes=grid.notes)


def _design_changes(result: SampleResult, places: Array, is_shown: Array) -> Array | None:
    position = {sample.at: at for at, sample in enumerate(result.points) if is_shown[at]}
    changes = [change for change in result.details.get("changes", ()) if change["of"] == "design"]
    pairs = [[position.get(tuple(change[end]), -1) for end in ("from", "to")] for change in changes]
    pairs = [pair for pair in pairs if -1 not in pair]
    return places[pairs].mean(axis=1) if 0 < len(pairs) <= len(position) / 2 else None


def _ranking(result: SampleResult) -> list[Panel]:
    if not result.details.get("ranking"):
        raise InputError("the points are too few for a ranking of the parameters\n  fix: solve with a larger --sample")
    panels, across = (
        list[Panel](),
        Axis("share of the variance in which it has a part (total Sobol index, estimated)", (0, 1)),
    )
    for subject, listed in list(result.details["ranking"].items())[:_PANELS]:
        order = np.argsort(-np.array(listed)[:, 0], kind="stable")[: min(_RANKED, len(result.box.free))]
        names, indices = [result.parameters.names[at] for at in order], np.array(listed)[order]
        bars = Bars(names, np.zeros(len(order)), indices[:, 0], "" if panels else "estimate", indices[:, 1:])
        bars = bars._replace(whisker_name="" if panels else "its uncertainty")
        panels.append(
            Panel(across._replace(heading=""), Axis(), [bars], f"What moves {subject}", 0.7 + 0.22 * len(order))
        )
    panels[-1].across = across
    return panels


def explorer_of(result: SampleResult) -> Explorer:
    box, solved = result.box, result.solved
    plans = (
        (at, {"at": solved[at].at, "value": solved[at].value, "bound": solved[at].bound})
        for at in spread_order(len(solved))
    )
    entries = {
        "widths": np.where(box.high > box.low, box.high - box.low, 1).tolist(),
        "lacking": [{"at": sample.at, "status": sample.status} for sample in result.points if sample.solution is None],
    }
    sliders = box_sliders(result, np.array(solved[len(solved) // 2].at))
    omission = "{missing}, so the sliders show the nearest of the others; `paramip query` knows them all."
    return Explorer(Path(__file__).with_name("answer.js"), sliders, result.parameters, plans, omission, entries)
