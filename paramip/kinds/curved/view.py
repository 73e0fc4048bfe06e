"""A result for costs that follow a curve, in the user's own parameters."""

from __future__ import annotations

import math
from functools import cached_property
from typing import Any

import numpy as np

from paramip.base.arrays import Array
from paramip.base.numerals import assignment
from paramip.errors import InputError
from paramip.kinds.curved.result import CurvedResult
from paramip.kinds.prices.view import BestPlanView
from paramip.kinds.regret.view import Advice
from paramip.report.text.numbers import enough_digits, interval_text, percent
from paramip.report.text.view import Explanation, Finding, Table, data_columns, evenly, measure_columns, plan_columns
from paramip.report.text.wording import NO_SOLUTION, everywhere, guarantee_sentence, rounded_up
from paramip.results.measures import cap_headings, measures
from paramip.results.solution import Choice

_POINTS, _HALVINGS = 4000, 40


class CurvedView(BestPlanView):
    result: CurvedResult

    def __init__(self, result: CurvedResult) -> None:
        self.result, self._box = result, result.curve.box
        self._advice = Advice(result, result.decision) if result.decision else None

    def sentences(self) -> list[str]:
        result, size = self.result, len(self.result.solutions)
        plans = "the one plan" if size == 1 else f"one of these {size:,} plans"
        probed = (
            f"The costs follow a curve that is fitted to {len(result.curve.nodes)} builds. Its error on further "
            f"builds, at most {rounded_up(max(100 * result.fit_error, 1e-4), 1)}%, is counted. That was only probed; "
            "the verify command tests it further."
        )
        return [guarantee_sentence(result, everywhere(result), plans), probed]

    def recommendation(self, in_full: bool = False) -> list[str]:
        return self._advice.recommendation(in_full) if self._advice else []

    def next_step(self) -> str:
        if self.result.details.get("stopped_by") == "fit":
            return "Try --abs-eps in place of --eps, or the other way round; or use --sample N."
        return self._advice.next_step() if self._advice else super().next_step()

    @cached_property
    def _spread(self) -> tuple[Array, Array]:
        """Points all over the range, and the position of the best plan at each."""
        points = np.unique(self._box.spread(_POINTS), axis=0)
        return points, self.result.best(points)[0]

    @cached_property
    def stretches(self) -> list[tuple[int, float, float]]:
        """With one free parameter: each plan that is best in turn, and from where to where."""
        (points, best), axis = self._spread, self._box.free[0]
        changes = np.flatnonzero(np.diff(best))
        before, after = points[changes], points[changes + 1]
        for _ in range(_HALVINGS):
            middle = (before + after) / 2
            is_before = (self.result.best(middle)[0] == best[changes])[:, None]
            before, after = np.where(is_before, middle, before), np.where(is_before, after, middle)
        ends = [points[0, axis], *after[:, axis].tolist(), points[-1, axis]]
        return list(zip(best[[*changes, -1]].tolist(), ends, ends[1:]))

    def _typical(self, position: int) -> Array | None:
        """The point nearest to the middle of those at which the plan is best."""
        own = self._spread[0][self._spread[1] == position]
        units = self._box.units(own)
        return own[np.linalg.norm(units - units.mean(axis=0), axis=1).argmin()] if len(own) else None

    def table(self, most_rows: int, most_measures: int) -> Table:
        result, names = self.result, self.result.parameters.names
        if len(self._box.free) == 1:
            rows = [self.stretches[at] for at in evenly(len(self.stretches), most_rows)]
            shown, digits = [row[0] for row in rows], enough_digits({end for row in rows for end in row[1:]})
            where = [(cap_headings(result)[self._box.free[0]], [interval_text(*row[1:], digits) for row in rows])]
            missing = len(self.stretches) - len(rows)
        else:
            shares = np.bincount(self._spread[1], minlength=len(result.solutions)) / len(self._spread[1])
            shown = sorted(np.argsort(-shares, kind="stable")[:most_rows].tolist())
            around = [
                "nowhere" if at is None else assignment(names, at.tolist(), 3) for at in map(self._typical, shown)
            ]
            where = [("share (sampled)", [percent(shares[at]) for at in shown]), ("best around", around)]
            missing = len(shares) - len(shown)
        columns = plan_columns([result.solutions[at] for at in shown]) + where
        return Table.of(columns + measure_columns(measures(result), shown, most_measures), missing, len(columns), "")

    def findings(self, most: int) -> list[Finding]:
        return []

    def columns(self) -> dict[str, list[Any]]:
        result, names = self.result, self.result.parameters.names
        numbers, plans = [(measure.name, measure.values) for measure in measures(result)], range(len(result.solutions))
        if plans and len(self._box.free) == 1:
            for word, pick, end in (("from", min, 1), ("to", max, 2)):
                ends = [pick((row[end] for row in self.stretches if row[0] == at), default=math.nan) for at in plans]
                numbers.append((f"{names[self._box.free[0]]}_{word}", np.array(ends)))
        elif plans:
            points = np.array([[math.nan] * len(names) if at is None else at for at in map(self._typical, plans)])
            numbers += [(f"typical_{name}", values) for name, values in zip(names, points.T)]
        return data_columns(result.solutions, numbers)

    def explain(self, choice: Choice) -> Explanation:
        return Explanation(f"plan {choice.solution}", "", [])

    def first_outside(self, points: Array) -> tuple[int, str] | None:
        if not self.result.solutions:
            raise InputError(NO_SOLUTION)
        return self._box.first_outside(points)

    def best_plans(self, points: Array) -> tuple[Array, Array, Array]:
        best, values = self.result.best(points)
        return best, values, self.result.bounds(values)


view = CurvedView
