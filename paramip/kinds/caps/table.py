"""The table of corners: as text for people, and as columns for CSV and pandas."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from paramip.base.arrays import Array
from paramip.base.numerals import short
from paramip.geometry.projection import projected, vertices_of
from paramip.kinds.caps.lookup import CapLookup
from paramip.report.text.numbers import enough_digits, interval_text
from paramip.report.text.view import Table, data_columns, evenly, plan_columns
from paramip.results.measures import cap_headings, measures, objective_heading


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
    """With one free parameter: the slope from each corner to the next."""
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
