"""The picture of a decision: its plans, and what it loses against hindsight."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from paramip.base.arrays import Array
from paramip.kinds.prices.picture import PricePanels
from paramip.kinds.regret.result import Decision, RegretResult, losses
from paramip.problem.guarantee import sign_of
from paramip.report.colouring import Colouring
from paramip.report.picture import (
    Axis,
    Band,
    Dots,
    Explorer,
    Line,
    Mark,
    Panel,
    Picture,
    gaps_in,
)
from paramip.report.request import PictureRequest
from paramip.report.text.view import View
from paramip.results.data import ResultData
from paramip.results.measures import (
    unit_of,
    with_unit,
)

_STEPS = 600


class RegretPanels(PricePanels):
    """A map is coloured by the loss, unless something else is asked for. A curve gets the loss as a second panel."""

    def __init__(self, result: RegretResult, request: PictureRequest) -> None:
        self._decision = result.decision
        self._loss = Colouring(loss_heading(result, result.decision), at=self.losses)
        super().__init__(result, request)
        if self.colouring is None and self.section.dimension == 2:
            self.colouring = self._loss

    def losses(self, points: Array) -> Array:
        """The loss at each point against the best plan known in hindsight: in percent, unless it is additive."""
        sign = sign_of(self.result.sense)
        hindsight = np.array(self._decision.hindsight, float)
        best = sign * (sign * (points @ hindsight[:, :-1].T + hindsight[:, -1])).min(axis=1)
        return losses(self._decision, sign, self.section.lookup.best(points)[1], best)

    def find_trade_off(self) -> None:
        """The loss is drawn over the weights, and so are the plans."""

    def colourings(self) -> dict[str, Callable[[], Colouring]]:
        return super().colourings() | {"loss": lambda: self._loss}

    def subject(self) -> str:
        if self.section.dimension == 2 and self.colouring is self._loss:
            return "What the decision loses against knowing the future, and where each plan is best."
        return super().subject()

    def marks(self, projection: Array) -> list[Mark]:
        point = self._decision.worst_at.get("lambda")
        if point is None or self._decision.worst is None or self.section.fixed or self.section.window:
            return []
        return [Dots(np.array([projection @ point]), "worst", "where the decision does worst")]

    def second_panel(self) -> Panel | None:
        section, axis = self.section, self.section.free[0]
        if section.dimension == 2:
            return super().second_panel()
        ends = section.points[section.points[:, axis].argsort()[[0, -1]]]
        points = np.concatenate((np.linspace(ends[0], ends[1], _STEPS), section.points))
        points = points[points[:, axis].argsort()]
        x = points[:, axis]
        return loss_panel(Axis(section.labels[axis], (x[0], x[-1])), self._loss.title, x, self.losses(points))


def loss_heading(result: ResultData, decision: Decision) -> str:
    return with_unit("loss against hindsight", unit_of(result, "value") if decision.is_additive else "%")


def loss_panel(across: Axis, heading: str, x: Array, losses: Array, explains_gaps: bool = True) -> Panel:
    marks: list[Mark] = [Line(np.column_stack((x, losses)), "value"), Band(x, losses, 0 * losses, name="")]
    marks += gaps_in(x, np.isnan(losses) & explains_gaps, "a loss, but the optimum is 0: no percentage")
    up = Axis(heading, (0, None), margin=0.2)
    return Panel(across, up, marks, "What the decision loses against knowing the future.", height=2.4)


def picture(result: RegretResult, view: View, request: PictureRequest) -> Picture:
    picture = RegretPanels(result, request).picture(view)
    plain = picture.explorer
    return replace(picture, explorer=lambda: with_hindsight(plain(), result, {"lowest": result.decision.hindsight}))


def with_hindsight(explorer: Explorer, result: Any, known: dict[str, Any]) -> Explorer:
    """The report then gives the decision's loss at the sliders. `known` is what hindsight.js needs for that."""
    entries = {**explorer.entries, "hindsight": known | {"isAdditive": result.decision.is_additive}}
    return explorer._replace(entries=entries, further_script=Path(__file__).with_name("hindsight.js"))
