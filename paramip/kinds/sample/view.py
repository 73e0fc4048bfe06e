"""A sampled result in words. Whatever is said of a point that was not solved is called an estimate."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np

from paramip.base.numerals import assignment, short, tidy
from paramip.errors import InfeasibleError, InputError
from paramip.kinds.sample.estimates import Estimate, estimate_of
from paramip.kinds.sample.result import SampleResult
from paramip.report.text.numbers import enough_digits
from paramip.report.text.view import (
    ChoiceView,
    Explanation,
    Finding,
    Table,
    data_columns,
    evenly,
    measure_columns,
)
from paramip.report.text.wording import NO_SOLUTION, count, probing_remarks, rounded_up, stop_phrase
from paramip.results.measures import cap_headings, measures, objective_heading
from paramip.results.solution import Choice

_MOST_PARAMETERS = 4  # that get a column in the short table
_SMALLEST_INDEX = 0.01


class SampleView(ChoiceView):
    result: SampleResult

    def __init__(self, result: SampleResult) -> None:
        self.result, self._names = result, result.parameters.names

    @cached_property
    def estimate(self) -> Estimate:
        return estimate_of(self.result.box.units(self.result.places), self.result.values)

    def sentences(self) -> list[str]:
        result, statuses = self.result, Counter(sample.status for sample in self.result.points)
        lacking = ", ".join(f"{number:,} {status}" for status, number in statuses.items() if status != "solved")
        solved = f"at {count(len(result.points), 'point')}{f' ({lacking})' if lacking else ''}"
        opening = (
            f"{stop_phrase(result)}, after solving {solved}." if result.status == "stopped" else f"Solved {solved}."
        )
        lines = [f"{opening} Nothing is proven between them."]
        if (error := result.details.get("estimated_error")) and 1e-6 < error < 1:
            lines.append(f"Values estimated there look good to about {rounded_up(100 * error, 1)}%, which is a guess.")
        if len(result.box.free) > 2 and "ranking" not in result.details and result.status != "stopped":
            lines.append(f"A ranking of the parameters needs at least {2 * len(result.box.free) + 2} solved points.")
        return lines + probing_remarks(result)

    def table(self, most_rows: int, most_measures: int) -> Table:
        result, headings = self.result, cap_headings(self.result)
        shown = [result.points[at] for at in evenly(len(result.points), most_rows)]
        ids = [sample.solution for sample in shown if sample.solution is not None]
        columns = [
            ("plan", ["" if one.solution is None else str(one.solution) for one in shown]),
            ("label", [one.status if one.solution is None else self._label(one.solution) for one in shown]),
        ]
        for at in result.box.free if len(result.box.free) <= max(_MOST_PARAMETERS, most_measures) else ():
            digits = enough_digits({sample.at[at] for sample in shown})
            columns.append((headings[at], [short(sample.at[at], digits) for sample in shown]))
        columns.append((objective_heading(result), ["" if one.value is None else short(one.value) for one in shown]))
        first_optional = len(columns)
        for heading, cells in measure_columns(measures(result), ids, most_measures):
            columns.append((heading, ["" if one.solution is None else cells[ids.index(one.solution)] for one in shown]))
        return Table.of(columns, len(result.points) - len(shown), first_optional, " points")

    def _label(self, plan: int) -> str:
        """The same plan may well be best at several points, and needs no number beside them."""
        return self.result.solutions[plan].label.removesuffix(f" #{plan}")

    def findings(self, most: int) -> list[Finding]:
        result, failed = self.result, [sample for sample in self.result.points if sample.status == "failed"]
        found = [
            ("What moves each most: estimated total Sobol indices, and their uncertainty", list(self._ranks())),
            ("Where feasibility changes", self._changes("feasibility")),
            ("Where the design changes", self._changes("design")),
            ("Failed", [f"{assignment(self._names, sample.at)}: {sample.message}" for sample in failed]),
        ]
        room = max(most, len(result.details.get("ranking", ())))
        return [Finding.of(heading, lines, room) for heading, lines in found if lines]

    def _ranks(self) -> Iterator[str]:
        for subject, indices in self.result.details.get("ranking", {}).items():
            leading = sorted(zip(indices, self._names), reverse=True)[:4]
            parts = [
                f"{name} {i:.0%} ({low:.0%} to {high:.0%})" for (i, low, high), name in leading if i >= _SMALLEST_INDEX
            ]
            yield f"{subject}: {', '.join(parts) or 'none'}"

    def _changes(self, subject: str) -> list[str]:
        """With two parameters, the narrowest come first."""
        changes = [change for change in self.result.details.get("changes", ()) if change["of"] == subject]
        if len(self.result.box.free) > 1:
            changes.sort(
                key=lambda one: np.ptp(self.result.box.units(np.array([one["from"], one["to"]])), axis=0).max()
            )
        lines = []
        for change in changes:
            digits = max(map(enough_digits, map(set, zip(change["from"], change["to"])))) + 1
            before, after = (assignment(self._names, change[end], digits) for end in ("from", "to"))
            lines.append(f"between {before} and {after}: {change['text']}")
        return lines

    def columns(self) -> dict[str, list[Any]]:
        result = self.result
        numbers: list[Any] = [
            (name, [sample.at[at] for sample in result.solved]) for at, name in enumerate(self._names)
        ]
        numbers += [(key, np.array([getattr(one, key) for one in result.solved], float)) for key in ("value", "bound")]
        return data_columns(result.solutions, numbers + [(one.name, one.values) for one in measures(result)])

    def choice(self, point: list[float]) -> Choice:
        result = self.result
        if not result.points:
            raise InputError(NO_SOLUTION)
        if outside := result.box.first_outside(np.array([point])):
            raise InputError(f"{outside[1]}\n  fix: choose values that meet it")
        sample, is_sampled = result.nearest(point)
        where = assignment(self._names, sample.at)
        if is_sampled and sample.status == "infeasible":
            raise InfeasibleError(f"the model is infeasible at {where}")
        if sample.solution is None or sample.value is None:
            outcome = f"failed: {sample.message}" if sample.status == "failed" else f"is {sample.status}"
            cause = "there is no plan, since" if is_sampled else "there is no estimate, since the nearest solve,"
            raise InputError(f"{cause}{' the solve' * is_sampled} at {where} {outcome}\n  fix: choose other values")
        if is_sampled:
            return Choice.of(result.solutions[sample.solution], sample.value, sample.bound)
        value = float(self.estimate(result.box.units(np.array([point])))[0])
        return Choice(sample.solution, tidy(value), None, [], {}, "estimate")

    def explain(self, choice: Choice) -> Explanation:
        near = assignment(self._names, self.result.solved[choice.solution].at)
        estimate = (
            f"the value is estimated at {short(choice.value)}. This point was not solved, so there is no plan and no "
            f"bound. The nearest that was is {near}, with plan {choice.solution}."
        )
        return Explanation(f"plan {choice.solution}", "", [], "" if choice.f else estimate)


view = SampleView
