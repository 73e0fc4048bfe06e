"""The picture for costs that follow a curve: the value over one parameter, or a map over two."""

from __future__ import annotations

from functools import partial
from pathlib import Path

import numpy as np

from paramip.base.arrays import Array
from paramip.kinds.curved.result import CurvedResult
from paramip.kinds.regret.picture import loss_heading, loss_panel, with_hindsight
from paramip.kinds.regret.result import losses
from paramip.problem.guarantee import sign_of
from paramip.report.colouring import Colouring, colouring_of, value_heading
from paramip.report.grid import Grid, box_sliders
from paramip.report.picture import Axis, Band, Dots, Explorer, Key, Line, Mark, Panel, Picture, Raster, Shading, Strip
from paramip.report.request import PictureRequest
from paramip.report.stack import Sweep, stack_of
from paramip.report.text.view import View


def picture(result: CurvedResult, view: View, request: PictureRequest) -> Picture:
    grid, decision = Grid(result, request), result.decision
    points = grid.points[grid.is_inside]
    best, values = result.best(points)
    own = {"value": lambda: Colouring(value_heading(result), at=lambda at: result.best(at)[1])}
    if decision:
        own["loss"] = lambda: Colouring(loss_heading(result, decision), at=partial(_losses, result))
    colouring = colouring_of(result, request, own) or (own["loss"]() if decision and len(grid.axes) == 2 else None)
    positions, regions, sizes = np.unique(best, return_inverse=True, return_counts=True)
    key, shading, levels = Key([result.solutions[at] for at in positions], sizes), None, None
    if colouring:
        everywhere = colouring.at(points) if colouring.at else np.asarray(colouring.of_plans)[best]
        key = key._replace(levels=np.bincount(regions, everywhere) / sizes, has_colours=not colouring.at)
        shading, levels = Shading(colouring.title, everywhere, is_linear=True), everywhere if colouring.at else None
    if len(grid.axes) == 2:
        raster = Raster(None if levels is None else _on(grid, levels, np.nan), _on(grid, regions, -1))
        panels, sweep = (
            [Panel(grid.axis(0), grid.axis(1), [raster], "Where each plan is best.", 5.6, shading, key)],
            None,
        )
    else:
        x, changes = points[:, grid.axes[0]], np.flatnonzero(np.diff(best)) + 1
        spans, firsts = np.column_stack((x[[0, *changes]], x[[*changes, -1]])), [0, *changes]
        marks: list[Mark] = [Strip(spans, regions[firsts].tolist(), levels), Band(x, values, result.bounds(values))]
        marks.append(Line(np.column_stack((x, values)), "value", "value of the best plan"))
        marks += [Dots(np.column_stack((x, values))[changes], "plan", "the best plan changes")] * bool(len(changes))
        up = Axis(value_heading(result), margin=0.2)
        panels = [Panel(grid.axis(0), up, marks, "The best plan and its value.", 3.9, shading, key)]
        if decision:
            panels.append(loss_panel(grid.axis(0), loss_heading(result, decision), x, _losses(result, points)))
        sweep = Sweep(
            grid.axis(0).heading, spans.ravel(), lambda amounts: amounts[best[firsts].repeat(2)], (x[0], x[-1])
        )
    stack, explorer = stack_of(result, request, sweep), partial(_explorer, result, points[len(points) // 2])
    return Picture(result, view, panels, grid.projection, explorer, stack, fixed=grid.fixed, notes=grid.notes)


def _on(grid: Grid, values: Array, outside: float) -> Array:
    pixels = np.full(len(grid.points), outside, values.dtype)
    pixels[grid.is_inside] = values
    return pixels.reshape(grid.shape[::-1])


def _losses(result: CurvedResult, points: Array) -> Array:
    assert result.decision is not None
    sign, known = sign_of(result.sense), result.curve.weights(points) @ np.transpose(result.decision.hindsight)
    return losses(result.decision, sign, result.best(points)[1], sign * (sign * known).min(axis=1))


def _explorer(result: CurvedResult, start: Array) -> Explorer:
    curve, box, claims = result.curve, result.curve.box, result.guarantee
    plans = ((at, {"series": (curve.coefficients @ f).tolist()}) for at, f in enumerate(result.images))
    entries = {
        "axes": [[at, box.low[at], box.high[at]] for at in box.free],
        "degrees": curve.degrees.tolist(),
        "proof": [claims.get("certified_factor"), claims.get("certified_abs_eps")],
    }
    omission = "{missing}, so the sliders give the best of the others; `paramip query` knows them all."
    explorer = Explorer(
        Path(__file__).with_name("answer.js"), box_sliders(result, start), result.parameters, plans, omission, entries
    )
    if result.decision is None:
        return explorer
    return with_hindsight(explorer, result, {"lowest": (result.decision.hindsight @ curve.coefficients.T).tolist()})
