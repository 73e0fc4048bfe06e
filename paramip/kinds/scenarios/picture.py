"""The picture of a decision under uncertain demand: its value beside that of hindsight, and its loss."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np

from paramip.base.arrays import Array
from paramip.geometry.box import Box
from paramip.kinds.caps.picture import picture as cap_picture
from paramip.kinds.caps.result import CapResult
from paramip.kinds.integer_cap.result import IntegerCapResult
from paramip.kinds.regret.picture import loss_heading, loss_panel, with_hindsight
from paramip.kinds.regret.result import losses
from paramip.kinds.sample.picture import explorer_of
from paramip.kinds.sample.picture import picture as sample_picture
from paramip.kinds.scenarios.result import ScenarioResult
from paramip.kinds.scenarios.view import ScenarioView
from paramip.problem.guarantee import sign_of
from paramip.report.colouring import value_heading
from paramip.report.grid import Grid
from paramip.report.picture import Axis, Dots, Explorer, Line, Mark, Panel, Picture, Raster, Shading, gaps_in
from paramip.report.request import PictureRequest
from paramip.results.measures import cap_headings

_COARSENESS = 4  # of the grid, since each point takes two queries
_BOTH, _LOSS = "The decision beside knowing the future.", "What the decision loses against knowing the future."


def picture(result: ScenarioResult, view: ScenarioView, request: PictureRequest) -> Picture:
    decision, plans, sign = result.decision, result.plans, sign_of(result.sense)
    assert decision is not None and plans is not None
    explorer, heading = partial(_explorer, result, request), loss_heading(result, decision)
    if request.stack or request.color not in (None, "loss"):
        draw: Any = sample_picture if result.is_sampled else cap_picture
        inner: Picture = draw(plans, result.recourse.view, request)
        inner.result, inner.view, inner.explorer = result, view, explorer
        return inner
    if result.is_sampled:
        panels, projection = _scenarios(result, heading)
        return Picture(result, view, panels, projection, explorer)
    grid = Grid(result, request, _COARSENESS)
    own, best = np.array([view.values(point) for point in grid.points.tolist()]).T
    lost, worst = losses(decision, sign, own, best), grid.projection @ decision.worst_at["lambda"]
    if len(grid.axes) == 2:
        marks: list[Mark] = [Raster(lost.reshape(grid.shape[::-1]))]
        marks += [] if grid.fixed or request.window else [Dots(worst[None], "worst", "where the decision does worst")]
        panels = [Panel(grid.axis(0), grid.axis(1), marks, _LOSS, 5.6, Shading(heading, lost, is_linear=True))]
    else:
        x = grid.points[:, grid.axes[0]]
        marks = [
            Line(np.column_stack((x, own)), "value", "with the decision"),
            *gaps_in(x, np.isnan(best), "infeasible"),
        ]
        marks.append(Line(np.column_stack((x, best)), "slope", "the best with hindsight"))
        panels = [Panel(grid.axis(0), Axis(value_heading(result)), marks, _BOTH, 3.6)]
        panels.append(loss_panel(grid.axis(0), heading, x, lost, explains_gaps=False))
    return Picture(result, view, panels, grid.projection, explorer, fixed=grid.fixed, notes=grid.notes)


def _scenarios(result: ScenarioResult, heading: str) -> tuple[list[Panel], Array]:
    """Each sampled scenario as a dot. With many parameters, they stand in the order of hindsight's value."""
    assert result.decision is not None
    sign, free, names = sign_of(result.sense), Box(result.parameters).free, cap_headings(result)
    places = np.array([corner.at for corner in result.corners])[:, free]
    own, best = sign * np.array(result.recourse.costs), sign * np.array([corner.best for corner in result.corners])
    lost, projection = losses(result.decision, sign, own, best), np.eye(len(names))[free if len(free) <= 2 else []]
    if len(free) == 2:
        marks: list[Mark] = [Dots(places, "plan", "a sampled scenario", lost)]
        return [
            Panel(Axis(names[free[0]]), Axis(names[free[1]]), marks, _LOSS, 5.6, Shading(heading, lost, True))
        ], projection
    x, across = (places[:, 0], Axis(names[free[0]])) if len(free) == 1 else (best, Axis("value with hindsight"))
    marks = [Dots(np.column_stack((x, own)), "plan", "with the decision")]
    marks.append(Dots(np.column_stack((x, best)), "hollow", "the best with hindsight"))
    below = Panel(across, Axis(heading, (0, None)), [Dots(np.column_stack((x, lost)), "plan")], _LOSS, 2.4)
    return [Panel(across, Axis(value_heading(result)), marks, _BOTH, 3.6), below], projection


def _explorer(result: ScenarioResult, request: PictureRequest) -> Explorer:
    plans: Any = result.plans
    hindsight, sign = result.hindsight, sign_of(result.sense)
    if isinstance(hindsight, CapResult):
        known: dict[str, Any] = {"highest": [[*face.plane.prices, face.plane.constant] for face in hindsight.faces]}
    elif isinstance(hindsight, IntegerCapResult):
        pieces = hindsight.curve.plans.pieces
        known = {
            "axis": hindsight.axis,
            "pieces": [[p.low, p.high, sign * p.at(p.low), sign * p.slope] for p in pieces],
        }
    else:
        return with_hindsight(
            explorer_of(plans), result, {"ofPlans": [sign * corner.best for corner in result.corners]}
        )
    view: Any = result.recourse.view
    return with_hindsight(cap_picture(plans, view, PictureRequest({}, {}, fix_the_rest=True)).explorer(), result, known)
