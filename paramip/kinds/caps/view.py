"""The graph as people read it: the plan at any θ, the table of corners, and what they show."""

from __future__ import annotations

import math
from functools import cached_property
from typing import Any

import numpy as np

from paramip.base.arrays import Array
from paramip.base.numerals import assignment, short, tidy
from paramip.errors import ParamipError
from paramip.geometry.projection import projected, vertices_of
from paramip.kinds.caps.lookup import CapLookup, lookup_of
from paramip.kinds.caps.result import CapResult
from paramip.kinds.caps.wording import conditions, covered_range, feasibility
from paramip.report.text.blends import BlendView, blend_label
from paramip.report.text.numbers import enough_digits, interval_text
from paramip.report.text.view import Explanation, Finding, Table, data_columns, evenly, plan_columns
from paramip.report.text.wording import guarantee_sentence, probing_remarks, rounded_down, rounded_up, these_plans
from paramip.results.blends import blended, cleaned
from paramip.results.measures import cap_headings, measures, objective_heading, objective_name, price_unit, unit_of
from paramip.results.solution import Choice


class CapView(BlendView):
    """Answers queries with blends, and lists the corners."""

    def __init__(self, result: CapResult) -> None:
        super().__init__(result)
        self._result = result

    @cached_property
    def lookup(self) -> CapLookup:
        return lookup_of(self._result)

    def sentences(self) -> list[str]:
        result = self._result
        sentence = guarantee_sentence(result, covered_range(result), these_plans(result, "a blend of"))
        return [sentence, *feasibility(result), *probing_remarks(result)]

    def explain(self, choice: Choice) -> Explanation:
        result = self._result
        prices = []
        for name in (result.parameters.names[at] for at in result.caps):
            if (price := choice.prices[name]) is not None:
                truth = _between(*choice.price_ranges.get(name, (None, None)))
                remark = f" (the true one is {truth})" if truth else ""
                prices.append((name, price, f"{price_unit(result, name)}{remark}".strip()))
        slopes = "shadow prices" if result.status == "optimal" else "slopes between the stored plans (no guarantee)"
        subject = "a blend" if len(choice.blend) > 1 else f"plan {choice.solution}"
        return Explanation(subject, f"{slopes}, for one unit more:", prices)

    def table(self, most_rows: int, most_measures: int) -> Table:
        return corner_table(self.lookup, most_rows, most_measures)

    def findings(self, most: int) -> list[Finding]:
        result = self._result
        lines = [self._slopes(at) for at in result.free if result.status != "stopped"]
        slopes = "Shadow prices" if result.status == "optimal" else "Approximate shadow prices"
        found = [Finding(f"{slopes}, the change in {objective_name(result)} for one unit more", lines)] if lines else []
        if result.status != "stopped" and (slack := self._slack_from()):
            heading = f"Where {result.parameters.names[result.free[0]]} does not bind"
            found.append(Finding(heading if result.status == "optimal" else f"{heading} these plans", slack))
        limits = conditions(result)
        if len(limits) > 2:  # fewer stand in the sentence
            more = [f"... and {len(limits) - most:,} more"] if len(limits) > most else []
            found.append(Finding("The model is feasible only where", [*limits[:most], *more]))
        return found

    def columns(self) -> dict[str, list[Any]]:
        return corner_columns(self.lookup) if self._result.solutions else {"solution": [], "label": []}

    def refusal(self, point: Array) -> ParamipError | None:
        return self.lookup.refusal(point)

    def blend_at(self, point: Array, in_full: bool) -> Choice:
        result, blend = self._result, self.lookup.blend(point)
        shares, corners = blend.shares, [result.solutions[at] for at in blend.shares]
        terms = list(shares.values()) @ self.lookup.terms[list(shares)]
        return Choice(
            solution=max(shares, key=shares.__getitem__),
            value=blend.value,
            bound=blend.bound,
            f=list(map(cleaned, terms.tolist())) if result.priced else [blend.value],
            x=self.lookup.x(shares) if in_full else {},
            label=corners[0].label if len(corners) == 1 else blend_label(shares),
            quantities=blended((corner.quantities for corner in corners), shares.values()),
            prices=self.lookup.prices(blend),
            blend=shares,
            price_ranges=self._price_ranges(point, blend.bound) if in_full and result.status != "optimal" else {},
        )

    def _price_ranges(self, point: Array, bound: float | None) -> dict[str, list[float | None]]:
        """A parameter that is a price too gets no range, since the optimum is not convex in it."""
        result, ranges = self._result, {}
        for at in (at for at in result.free if at not in result.priced):
            limits = self.lookup.price_range(point, bound, at)
            ranges[result.parameters.names[at]] = [tidy(float(end)) if math.isfinite(end) else None for end in limits]
        return ranges

    def _slopes(self, at: int) -> str:
        """A cap's shadow prices over the whole range. A single slope between inexact plans is only their mean."""
        result, lookup = self._result, self.lookup
        name, slopes = result.parameters.names[at], lookup.shadow_prices[:, at]
        low, high, unit = short(slopes.min(), 4), short(slopes.max(), 4), price_unit(result, name)
        if low != high:
            return f"{name}: from {low} to {high} {unit}".rstrip()
        if result.status == "optimal":
            return f"{name}: always {low} {unit}".rstrip()
        line = f"{name}: {low} {unit}".rstrip() + " on average"
        middle = np.mean(list(result.breakpoints()) or [lookup.points[0]], axis=0)
        if at in result.priced or lookup.refusal(middle):
            return line
        truth = _between(*self._price_ranges(middle, lookup.blend(middle).bound)[name])
        where = assignment(result.parameters.names, middle.tolist(), 6)
        return f"{line}; at {where} the true one is {truth}" if truth else line

    def _slack_from(self) -> list[str]:
        """Where the one cap stops to bind, at the prices where that is soonest and latest."""
        result, lookup = self._result, self.lookup
        if not result.priced or len(result.free) != 1 or result.free[0] in result.priced:
            return []
        names, (cap,), ends = result.parameters.names, result.free, []
        for face, slope in zip(result.faces, lookup.shadow_prices[:, cap]):
            if slope == face.plane.prices[cap] == 0:
                own = lookup.points[face.corners, cap]
                ends.append((own.min(), own.max(), face.at))
        lines = []
        for low, high, prices in sorted(sorted(ends)[:1] + sorted(ends)[-1:], key=lambda end: end[2]):
            where = assignment([names[at] for at in result.priced], [prices[at] for at in result.priced], 6)
            lines.append(f"at {where}: from {short(low)} to {short(high)} {unit_of(result, names[cap])}".rstrip())
        return list(dict.fromkeys(lines))


def _between(low: float | None, high: float | None) -> str:
    """Rounded outwards, since the limits are proven."""
    if low is not None and high is not None:
        return f"between {rounded_down(low)} and {rounded_up(high)}"
    if low is not None:
        return f"at least {rounded_down(low)}"
    return "" if high is None else f"at most {rounded_up(high)}"


view = CapView


def corner_table(lookup: CapLookup, most_rows: int, most_measures: int) -> Table:
    result, total = lookup.result, len(lookup.points)
    shown = evenly(total, most_rows)
    columns = plan_columns([result.solutions[at] for at in shown])
    headings = cap_headings(result)
    for at in result.caps:
        values = lookup.points[shown, at].tolist()
        digits = max(6, enough_digits({float(f"{value:.9g}") for value in values}))
        columns.append((headings[at], [short(value, digits) for value in values]))
    if result.priced:
        for at in result.priced:
            spans = _price_spans(lookup, at)[shown].tolist()
            columns.append((f"used at {headings[at]}", [interval_text(low, high, 4) for low, high in spans]))
    else:
        columns.append((objective_heading(result), list(map(short, lookup.values[shown].tolist()))))
    if len(result.free) == 1 and not result.priced:
        heading = "shadow price from here" if result.status == "optimal" else "mean slope to the next"
        prices = _prices_onward(lookup)[shown].tolist()
        columns.append((heading, ["" if math.isnan(price) else short(price) for price in prices]))
    elif result.edges and len(result.free) > 1:
        sides = "feasible edge" if result.is_domain_known else "edge so far"
        columns.append((f"on the {sides}", ["yes" if is_on else "" for is_on in _is_on_edge(lookup)[shown].tolist()]))
    numbers = [measure for measure in measures(result) if result.priced or not measure.is_term]
    columns += [(m.heading, list(map(short, m.values[shown].tolist()))) for m in numbers[:most_measures]]
    table = Table.of(columns, missing=total - len(shown))
    before, after = _beyond_the_ends(lookup, table) if len(result.free) <= 1 else ([], [])
    return table._replace(rows=[*before, *table.rows, *after])


def corner_columns(lookup: CapLookup) -> dict[str, list[Any]]:
    result, names = lookup.result, lookup.result.parameters.names
    numbers = [(names[at], lookup.points[:, at]) for at in result.caps]
    for at in result.priced:
        numbers += zip((f"{names[at]}_from", f"{names[at]}_to"), _price_spans(lookup, at).T)
    if not result.priced:
        numbers.append(("value", lookup.values))
    numbers += [(measure.name, measure.values) for measure in measures(result) if measure.name != "value"]
    if len(result.free) == 1 and not result.priced:
        numbers.append((f"price_{names[result.free[0]]}", _prices_onward(lookup)))
    finite = [(name, np.where(np.isfinite(values), values, math.nan)) for name, values in numbers]
    return data_columns(result.solutions, [*finite, ("on_edge", _is_on_edge(lookup).astype(float))])


def _prices_onward(lookup: CapLookup) -> Array:
    """The slope from each corner to the next, where one parameter is free."""
    (axis,), prices = lookup.result.free, np.full(len(lookup.points), math.nan)
    for face, slope in zip(lookup.result.faces, lookup.shadow_prices[:, axis]):
        prices[face.corners[lookup.points[face.corners, axis].argmin()]] = slope
    return prices


def _price_spans(lookup: CapLookup, at: int) -> Array:
    """For each plan, the least and the greatest value of this price at which it is a part of some best blend."""
    low, high = np.full(len(lookup.points), math.inf), np.full(len(lookup.points), -math.inf)
    for face in lookup.result.faces:
        low[face.corners] = low[face.corners].clip(max=face.at[at])
        high[face.corners] = high[face.corners].clip(min=face.at[at])
    return np.column_stack((low, high))


def _is_on_edge(lookup: CapLookup) -> Array:
    sides = np.array([edge.side for edge in lookup.result.edges], float)
    room = lookup.points @ lookup.normals.T - sides
    return (room <= lookup.slack(lookup.points) @ np.abs(lookup.normals.T)).any(axis=1)


def _beyond_the_ends(lookup: CapLookup, table: Table) -> list[list[list[str]]]:
    """Where the caps run along a line: the rows for what lies before the first plan and after the last."""
    caps = lookup.result.caps
    vertices = vertices_of(projected(lookup.result.parameters, caps))
    if len(vertices) != 2:
        return [[], []]
    ends = np.zeros((2, lookup.points.shape[1]))
    ends[:, caps] = vertices
    rows: list[list[list[str]]] = [[], []]
    for own, end, last in zip(rows, ends, lookup.points[[0, -1]]):
        if lookup.beyond(end, proven=False).any():
            is_proven = any(lookup.result.edges[at].bound == lookup.result.edges[at].side for at in _past(lookup, end))
            cells = [
                f"{'<' if a < b else '>'} {short(b)}" if a != b else short(b) for a, b in zip(end[caps], last[caps])
            ]
            own.append(table.gap_row(is_proven, cells))
    return rows


def _past(lookup: CapLookup, point: Array) -> list[int]:
    return np.flatnonzero(lookup.beyond(point, proven=False)).tolist()
