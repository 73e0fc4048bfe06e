"""A result for prices as people read it: the best plan at any price, the table of plans, and what they show."""

from __future__ import annotations

import math
import sys
from abc import abstractmethod
from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np

from paramip.base.arrays import Array
from paramip.base.numerals import assignment, short, tidy
from paramip.base.text_formats import inert
from paramip.errors import InputError
from paramip.kinds.prices.findings import findings
from paramip.kinds.prices.lookup import Lookup
from paramip.kinds.prices.regions import Regions
from paramip.kinds.prices.result import PriceResult
from paramip.report.text.numbers import enough_digits, interval_text, percent
from paramip.report.text.view import (
    Answers,
    Explanation,
    Finding,
    Table,
    View,
    data_columns,
    measure_columns,
    plan_columns,
)
from paramip.report.text.wording import everywhere, guarantee_sentence, probing_remarks, these_plans
from paramip.results.data import ResultData
from paramip.results.measures import measures, parameter_headings, with_unit
from paramip.results.solution import Choice, Solution

_MOST_COORDINATES = 5


class BestPlanView(View):
    """Answers the queries on a result in which one stored plan is best at each point."""

    result: ResultData

    @abstractmethod
    def first_outside(self, points: Array) -> tuple[int, str] | None:
        """The position of the first point that is outside the range, and why it is."""

    @abstractmethod
    def best_plans(self, points: Array) -> tuple[Array, Array, Array]:
        """At each point: the position of the best plan, its value, and a bound on the optimum or NaN."""

    def choice(self, point: list[float]) -> Choice:
        points = np.array([point])
        if outside := self.first_outside(points):
            raise InputError(f"{outside[1]}\n  fix: choose values that meet it")
        return Choice.of(*next(self._best(points)))

    def first_refusal(self, points: Array) -> tuple[int, str] | None:
        outside = self.first_outside(points)
        return outside and (outside[0], f"{outside[1]}\n  fix: correct or remove the row")

    def records(self, points: Array) -> Iterator[dict[str, Any]]:
        return (Choice.of(*answer).to_dict() for answer in self._best(points))

    def answers(self, points: Array) -> Answers:
        solutions = self.result.solutions
        quantities = list(dict.fromkeys(name for solution in solutions for name in solution.quantities))
        described = {plan.id: [inert(plan.label), *map(plan.quantities.get, quantities)] for plan in solutions}
        rows = ([plan.id, value, bound, *described[plan.id]] for plan, value, bound in self._best(points))
        return Answers(["solution", "value", "bound"], ["label", *quantities], rows)

    def _best(self, points: Array) -> Iterator[tuple[Solution, float, float | None]]:
        best, values, bounds = self.best_plans(points)
        known = [None if math.isnan(bound) else tidy(bound) for bound in bounds.tolist()]
        return zip([self.result.solutions[at] for at in best.tolist()], map(tidy, values.tolist()), known)


class PriceView(BestPlanView):
    """Puts a result for prices into sentences and tables."""

    result: PriceResult

    def __init__(self, result: PriceResult) -> None:
        self.result = result

    @cached_property
    def lookup(self) -> Lookup:
        return Lookup(self.result)

    @cached_property
    def regions(self) -> Regions:
        return Regions(self.result)

    def sentences(self) -> list[str]:
        result, plans = self.result, these_plans(self.result)
        return [guarantee_sentence(result, covered_range(result), plans), *self.remarks(), *probing_remarks(result)]

    def remarks(self) -> list[str]:
        """What the guarantee alone does not say."""
        result = self.result
        return [*domain_remarks(result), *self._break_even(), *_size_remarks(result), *_front_remarks(result)]

    def _break_even(self) -> list[str]:
        if "break_even" not in self.result.details:
            return []
        from paramip.kinds.prices.break_even import break_even_sentences  # which loads the solver

        return break_even_sentences(self.result)

    def next_step(self) -> str:
        if self.result.details.get("stopped_by") == "best_of":
            return "Allow more solutions, or bound the parameters; where the optimum is 0 or negative, add --abs-eps 1."
        return super().next_step()

    def table(self, most_rows: int, most_measures: int) -> Table:
        return plan_table(self.regions, most_rows, most_measures)

    def findings(self, most: int) -> list[Finding]:
        return findings(self.regions, most)

    def columns(self) -> dict[str, list[Any]]:
        return region_columns(self.result)

    def explain(self, choice: Choice) -> Explanation:
        position = [solution.id for solution in self.result.solutions].index(choice.solution)
        terms = [(term.name, term.values[position], term.unit) for term in measures(self.result) if term.is_term]
        return Explanation(f"plan {choice.solution}", "objective terms:", terms)

    def first_outside(self, points: Array) -> tuple[int, str] | None:
        return self.lookup.first_outside(points)

    def best_plans(self, points: Array) -> tuple[Array, Array, Array]:
        best, values = self.lookup.best(points)
        return best, values, self.lookup.bounds(best, values)


def covered_range(result: PriceResult) -> str:
    return everywhere(result) if result.domain == result.parameters else "wherever the optimum is finite"


def domain_remarks(result: PriceResult) -> list[str]:
    added = range(len(result.parameters.d), len(result.domain.d))
    if not added:
        return []
    conditions = " and ".join(dict.fromkeys(result.domain.describe(row) for row in added[:4]))
    return [f"The optimum is finite only where {conditions}{' and more' if len(added) > 4 else ''}."]


def _size_remarks(result: PriceResult) -> list[str]:
    smallest = result.details.get("smallest")
    if not smallest:
        return []
    if smallest["proven"]:
        return ["This is the smallest possible set with this guarantee."]
    if smallest["lower_bound"] == 1:
        return ["A smaller set with this guarantee may exist."]
    return [f"Any set with this guarantee needs at least {smallest['lower_bound']}."]


def _front_remarks(result: PriceResult) -> list[str]:
    remarks = []
    if result.multi_objective and result.solutions and result.details.get("variables", {}).get("integer"):
        remarks.append(
            "These stand for the supported points, which some weighting makes best, not for the whole Pareto front: "
            "with integer variables, other efficient plans may lie between them, which --pareto finds."
        )
    if result.details.get("undominated") is False and result.status != "stopped":
        remarks.append("The search for plans that dominate these did not finish: one may be beaten in every objective.")
    return remarks


view = PriceView


def plan_table(regions: Regions, most_rows: int, most_measures: int) -> Table:
    result = regions.result
    shown, every = regions.foremost(None if most_rows == sys.maxsize else most_rows), measures(result)
    columns = plan_columns([result.solutions[at] for at in shown])
    if scale := regions.intervals:
        low, high = scale.low[shown].tolist(), scale.high[shown].tolist()
        digits = enough_digits({*low, *high})
        columns.append((with_unit(scale.name, scale.unit), [interval_text(*ends, digits) for ends in zip(low, high)]))
    else:
        if regions.shares:
            fractions, is_exact = regions.shares
            columns.append(("share" if is_exact else "share (sampled)", [percent(fractions[at]) for at in shown]))
        columns.append(_typical_points(regions, shown))
    first_number = len(columns)
    columns += measure_columns(every, shown, most_measures)
    left_out = " between these rows" if scale else ""
    if regions.shares and not regions.trade_off:
        left_out = f", best in {percent(1 - regions.shares[0][shown].sum())} of the range"
    return Table.of(columns, len(result.solutions) - len(shown), first_number, left_out)


def region_columns(result: PriceResult) -> dict[str, list[Any]]:
    solutions, numbers = result.solutions, [(measure.name, measure.values) for measure in measures(result)]
    if not solutions:
        return data_columns(solutions, numbers)
    regions = Regions(result)
    names = [name.replace("weight of ", "weight_of_") for name in parameter_headings(result, units=False)]
    if regions.shares:
        numbers.append(("share", regions.shares[0].round(12)))
    if regions.axis is not None:
        for word, ends in zip(("from", "to"), regions.extents):
            numbers.append((f"{names[regions.axis]}_{word}", np.where(regions.exists, ends[:, regions.axis], math.nan)))
    else:
        points = np.array([regions.typical(at) or [math.nan] * len(names) for at in range(len(solutions))], float)
        numbers += [(f"typical_{name}", coordinates) for name, coordinates in zip(names, points.T)]
    return data_columns(solutions, numbers)


def _typical_points(regions: Regions, shown: list[int]) -> tuple[str, list[str]]:
    result, names = regions.result, regions.result.parameters.names
    is_named = names[0] != "lambda1"

    def text(point: list[float] | None) -> str:
        if point is None:
            return "nowhere"
        if len(names) > _MOST_COORDINATES:
            return ", ".join(short(value, 2) for value in point[:_MOST_COORDINATES]) + ", ..."
        return assignment(names, point) if is_named and len(names) <= 3 else ", ".join(short(v, 12) for v in point)

    heading = "best around"
    if is_named and len(names) > 3:
        heading = ", ".join(names)
    elif not is_named and result.multi_objective:
        heading = "typical weights"
    return heading, [text(regions.typical(at)) for at in shown]
