"""A decision under uncertain demand in words. Its plans are shown as their own kind shows them."""

from __future__ import annotations

import contextlib
from collections import Counter
from dataclasses import replace
from typing import Any

import numpy as np

from paramip.base.numerals import assignment, short
from paramip.errors import InfeasibleError, InputError
from paramip.kinds.regret.view import Advice
from paramip.kinds.sample.result import SampleResult
from paramip.kinds.scenarios.result import ScenarioResult
from paramip.problem.guarantee import sign_of
from paramip.report.text.view import ChoiceView, Explanation, Finding, Table, View, evenly
from paramip.report.text.wording import NO_SOLUTION, count, everywhere, guarantee_sentence, probing_remarks, stop_phrase
from paramip.results.solution import Choice


class ScenarioView(ChoiceView):
    result: ScenarioResult

    def __init__(self, result: ScenarioResult) -> None:
        self.result, self._advice = result, Advice(result, result.decision) if result.decision else None

    @property
    def _plans(self) -> View:
        if (view := self.result.recourse.view) is None:
            raise InputError(NO_SOLUTION)
        return view

    def sentences(self) -> list[str]:
        result = self.result
        if result.decision is None:
            return [f"{stop_phrase(result)}, before a decision was found that serves all values."]
        if isinstance(result.hindsight, SampleResult):
            scenarios, lines = (
                count(len(result.corners), "sampled scenario"),
                [f"{stop_phrase(result)}."] * (result.status == "stopped"),
            )
            lines.append(
                f"What follows covers {scenarios} only. Between them, the decision may lose more or have no plan."
            )
            for status, number in Counter(sample.status for sample in result.hindsight.points).items():
                cause = "the solve failed" if status == "failed" else f"the model is {status} even with hindsight"
                lines += [f"It says nothing of {count(number, 'further point')}, where {cause}."] * (status != "solved")
            return lines
        where = f"{everywhere(result)} at which hindsight has a plan"
        sentence = guarantee_sentence(result, where, "a blend of these plans, which all take the decision,")
        limits = [line for line in result.hindsight_view.sentences()[1:] if "feasible in all" not in line]
        return [sentence, *limits, *probing_remarks(result)]

    def recommendation(self, in_full: bool = False) -> list[str]:
        return self._advice.recommendation(in_full) if self._advice else []

    def next_step(self) -> str:
        return self._advice.next_step() if self._advice else "Go on with the same flags and --resume."

    def table(self, most_rows: int, most_measures: int) -> Table:
        return self._plans.table(most_rows, most_measures)

    def findings(self, most: int) -> list[Finding]:
        result, sign, lines = self.result, sign_of(self.result.sense), []
        costs, losses = result.recourse.costs, result.recourse.losses(is_proven=False)
        for at in sorted({*evenly(len(costs), most), int(np.argmax(losses))}):
            corner, is_additive = result.corners[at], result.decision and result.decision.is_additive
            loss = short(losses[at], 4) if is_additive else f"{losses[at]:.2%}"
            where = assignment(result.parameters.names[:6], corner.at[:6], 4) + ", ..." * (len(corner.at) > 6)
            lines.append(f"at {where}: {short(sign * costs[at])} against {short(sign * corner.best)}, a loss of {loss}")
        failed = (
            [finding for finding in result.hindsight_view.findings(most) if finding.heading == "Failed"]
            if result.is_sampled
            else []
        )
        return [Finding("The decision beside the best known plan with hindsight", lines), *failed]

    def columns(self) -> dict[str, list[Any]]:
        return self._plans.columns() if self.result.solutions else {"solution": [], "label": []}

    def choice(self, point: list[float]) -> Choice:
        """Its bound is on the optimum with hindsight."""
        if self.result.decision is None:
            raise InputError(NO_SOLUTION)
        bound = self.result.hindsight_view.choice(point).bound
        return replace(self.result.recourse.choice(point), bound=bound, price_ranges={})

    def explain(self, choice: Choice) -> Explanation:
        explanation = self._plans.explain(choice)
        return explanation._replace(heading=explanation.heading and "with the decision held, for one unit more:")

    def values(self, point: list[float]) -> tuple[float, float]:
        """With the decision and with hindsight. NaN where there is no plan."""
        with contextlib.suppress(InfeasibleError, InputError):
            return self.result.recourse.choice(point).value, self.result.hindsight_view.choice(point).value
        return np.nan, np.nan


view = ScenarioView
