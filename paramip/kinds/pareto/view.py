"""A front as people read it, and the best of its plans at any weights."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from paramip.base.arrays import Array
from paramip.base.numerals import assignment, tidy
from paramip.base.text_formats import inert
from paramip.errors import InputError
from paramip.kinds.pareto.result import ParetoResult
from paramip.kinds.pareto.table import front_columns, front_findings, front_table
from paramip.kinds.pareto.wording import front_sentences, objective_names, objective_units
from paramip.report.text.view import Answers, Explanation, Finding, Table, View
from paramip.report.text.wording import NO_SOLUTION
from paramip.results.solution import Choice, Solution


class ParetoView(View):
    """A weighted sum has the sense of the first objective, and one of the other sense counts in it negatively."""

    def __init__(self, result: ParetoResult) -> None:
        self.result = result

    def sentences(self) -> list[str]:
        return front_sentences(self.result)

    def next_step(self) -> str:
        return "Go on with --pareto and --resume."

    def table(self, most_rows: int, most_measures: int) -> Table:
        return front_table(self.result, most_rows, most_measures)

    def findings(self, most: int) -> list[Finding]:
        return front_findings(self.result, most)

    def columns(self) -> dict[str, list[Any]]:
        return front_columns(self.result)

    def choice(self, point: list[float]) -> Choice:
        points = np.array([point])
        if refusal := self.first_refusal(points):
            raise InputError(refusal[1])
        return Choice.of(*next(self._best(points)))

    def explain(self, choice: Choice) -> Explanation:
        result, names = self.result, objective_names(self.result)
        opposed = ", ".join(name for name, sense in zip(names, result.senses) if sense != result.sense)
        heading = f"objectives (the value subtracts {opposed}):" if opposed else "objectives:"
        return Explanation(f"plan {choice.solution}", heading, list(zip(names, choice.f, objective_units(result))))

    def first_refusal(self, points: Array) -> tuple[int, str] | None:
        if not self.result.solutions:
            raise InputError(NO_SOLUTION)
        wrong = np.flatnonzero((points < 0).any(axis=1) | ~points.any(axis=1))
        if not len(wrong):
            return None
        weights = assignment(self.result.parameters.names, points[wrong[0]])
        return int(wrong[0]), f"{weights} are no weights\n  fix: make each 0 or more, and at least one positive"

    def records(self, points: Array) -> Iterator[dict[str, Any]]:
        return (Choice.of(*answer).to_dict() for answer in self._best(points))

    def answers(self, points: Array) -> Answers:
        columns = self.columns()
        headings = [name for name in columns if name != "solution"]
        cells = zip(map(inert, columns["label"]), *(columns[name] for name in headings[1:]))
        described = dict(zip(columns["solution"], cells))
        rows = ([plan.id, value, bound, *described[plan.id]] for plan, value, bound in self._best(points))
        return Answers(["solution", "value", "bound"], headings, rows)

    def _best(self, points: Array) -> Iterator[tuple[Solution, float, float | None]]:
        """The best plan, its value, and a bound on the optimum, at each row of weights."""
        result = self.result
        costs, sign = result.points * result.signs, float(result.signs[0])
        for weights in points:
            values = costs @ weights
            best = int(values.argmin())
            bound = None if result.reach is None else tidy(sign * float((result.reach @ weights).min()))
            yield result.solutions[best], tidy(sign * float(values[best])), bound


view = ParetoView
