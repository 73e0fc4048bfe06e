"""The table of plans: as text for people, and as columns for CSV and pandas."""

from __future__ import annotations

import math
import sys
from typing import Any

import numpy as np

from paramip.base.numerals import assignment, short
from paramip.kinds.prices.regions import Regions
from paramip.kinds.prices.result import PriceResult
from paramip.report.text.numbers import enough_digits, interval_text, percent
from paramip.report.text.view import Table, data_columns, plan_columns
from paramip.results.measures import measures, parameter_headings, with_unit

_MOST_COORDINATES = 5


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
    for measure in every[:most_measures]:
        columns.append((measure.heading, ["" if math.isnan(v) else short(v) for v in measure.values[shown].tolist()]))
    if len(every) > most_measures:
        columns.append(("...", ["..."] * len(shown)))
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
