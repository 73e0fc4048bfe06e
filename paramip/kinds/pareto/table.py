"""The table of a front, and what it shows."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from paramip import tolerances
from paramip.base.arrays import Array
from paramip.base.numerals import short
from paramip.kinds.pareto.result import ParetoResult
from paramip.kinds.pareto.wording import objective_headings, objective_names, objective_units
from paramip.report.text.numbers import enough_digits
from paramip.report.text.view import Finding, Table, data_columns, plan_columns
from paramip.results.measures import Measure, measures, with_unit

_DIGITS = 6  # at least
_FAVOUR = 3  # a supported plan counts as this much further from the others, where only some get a row


def front_table(result: ParetoResult, most_rows: int, most_measures: int) -> Table:
    shown, supported = _spread(result, most_rows), set(result.supported)
    plans = [result.solutions[at] for at in shown]
    columns = [*plan_columns(plans), ("supported", ["yes" if plan.id in supported else "no" for plan in plans])]
    numbers = [
        (heading, _texts(values[shown].tolist()))
        for heading, values in zip(objective_headings(result), result.points.T)
    ]
    has_rates = len(result.senses) == 2 and len(shown) > 1
    if has_rates:
        numbers.append((rate_heading(result), ["", *(short(rate, 4) for rate in rates(result, shown).tolist())]))
    numbers += [(measure.heading, _texts(measure.values[shown].tolist())) for measure in _quantities(result)]
    if len(numbers) > most_measures:
        numbers[most_measures:] = [("...", ["..."] * len(shown))]
    notes = ["Each rate is that of the step from the row above."] if has_rates else []
    if result.status != "optimal":
        notes.append("A supported plan is the best of these at some weights.")
    table = Table.of([*columns, *numbers], len(result.solutions) - len(shown), first_number=len(columns))
    return table._replace(footnote=" ".join(filter(None, [table.footnote, *notes])))


def front_columns(result: ParetoResult) -> dict[str, list[Any]]:
    numbers = [*zip(objective_names(result), result.points.T), *((m.name, m.values) for m in _quantities(result))]
    numbers.append(("supported", np.isin([plan.id for plan in result.solutions], result.supported)))
    if len(result.senses) == 2:
        order, by_position = in_order(result), np.full(len(result.solutions), math.nan)
        by_position[order[1:]] = rates(result, order)
        numbers.append(("rate", by_position))
    return data_columns(result.solutions, numbers)


def front_findings(result: ParetoResult, most: int) -> list[Finding]:
    if len(result.solutions) < 2:
        return []
    names, costs = objective_names(result), result.points * result.signs
    ends = _ends(result)
    best = [
        f"{name}: plan {result.solutions[at].id}, with {_amount(result, axis, result.points[at, axis])}."
        for axis, (name, at) in enumerate(zip(names, ends))
    ]
    lines = [
        _step(result, ends[0], end, axis) for axis, end in enumerate(ends) if costs[end, axis] < costs[ends[0], axis]
    ]
    if len(names) == 2:
        lines += _bends(result)
    if unsupported := len(result.solutions) - len(result.supported):
        lines.append(f"No weighted sum would pick {unsupported:,} of these {len(costs):,} plans.")
    return [
        Finding("The best of these plans in each objective", best[: 2 * most]),
        Finding("The trade-off", lines[: 2 * most]),
    ]


def _bends(result: ParetoResult) -> list[str]:
    """The knee, which is the plan furthest ahead of the line between the ends."""
    order = in_order(result)
    costs = (result.points * result.signs)[order]
    shares = (costs - costs.min(axis=0)) / np.ptp(costs, axis=0).clip(tolerances.TINY)
    knee = int(shares.sum(axis=1).argmin())
    if knee in (0, len(order) - 1) or shares[knee].sum() > 0.99:
        return []
    before, after = (short(rate, 4) for rate in rates(result, [order[0], order[knee], order[-1]]).tolist())
    lost, gained = shares[knee, 0], 1 - shares[knee, 1]
    return [
        f"The knee is plan {result.solutions[order[knee]].id}, "
        f"with {gained:.0%} of that gain for {lost:.0%} of that loss. "
        f"The rate is {before} up to it, and {after} beyond."
    ]


def _step(result: ParetoResult, first: int, last: int, axis: int) -> str:
    names, change = objective_names(result), np.abs(result.points[last] - result.points[first])
    return (
        f"From plan {result.solutions[first].id} to plan {result.solutions[last].id}, "
        f"{names[axis]} gets {_amount(result, axis, change[axis])} better "
        f"and {names[0]} {_amount(result, 0, change[0])} worse: "
        f"{short(rates(result, [first, last], axis)[0], 4)} {rate_unit(result, axis)}."
    )


def _amount(result: ParetoResult, axis: int, value: float) -> str:
    return f"{short(value, 7)} {objective_units(result)[axis]}".rstrip()


def _ends(result: ParetoResult) -> list[int]:
    """The position of the best plan in each objective."""
    order = in_order(result)
    return [order[at] for at in (result.points * result.signs)[order].argmin(axis=0).tolist()]


def _spread(result: ParetoResult, most: int) -> list[int]:
    """In order: the ends, and then always the plan that is furthest from those chosen."""
    order = in_order(result)
    if len(order) <= most:
        return order
    points = result.points / np.ptp(result.points, axis=0).clip(tolerances.TINY)
    chosen = list(dict.fromkeys(_ends(result)))[:most]
    distances = np.linalg.norm(points[:, None] - points[chosen], axis=2).min(axis=1)
    favour = np.where(np.isin([plan.id for plan in result.solutions], result.supported), _FAVOUR, 1)
    while len(chosen) < most:
        chosen.append(int((favour * distances).argmax()))
        distances = np.minimum(distances, np.linalg.norm(points - points[chosen[-1]], axis=1))
    return [at for at in order if at in chosen]


def _quantities(result: ParetoResult) -> list[Measure]:
    """The quantities of the report, except one that only repeats the objective of its name."""
    objectives = dict(zip(objective_names(result), result.points.T))
    return [
        measure
        for measure in measures(result)
        if not measure.is_term and not np.allclose(measure.values, objectives.get(measure.name, math.nan), rtol=1e-9)
    ]


def _texts(values: list[float]) -> list[str]:
    digits = max(_DIGITS, enough_digits({float(f"{value:.15g}") for value in values if not math.isnan(value)}))
    return ["" if math.isnan(value) else short(value, digits) for value in values]


def in_order(result: ParetoResult) -> list[int]:
    """The plans' positions, from the best in the first objective on."""
    return np.lexsort((result.points * result.signs).T[::-1]).tolist()


def rates(result: ParetoResult, positions: Sequence[int], gained: int = 1) -> Array:
    """What a step along the front costs, as a rate: so much of the first objective for each unit of another.

    From each of these plans to the next.
    """
    changes = np.abs(np.diff(result.points[list(positions)], axis=0))
    return np.divide(changes[:, 0], changes[:, gained], out=np.full(len(changes), np.nan), where=changes[:, gained] > 0)


def rate_unit(result: ParetoResult, gained: int = 1) -> str:
    """Such as `EUR per t`, with an objective's name where it has no unit."""
    names, units = objective_names(result), objective_units(result)
    if units[0] == units[gained]:
        return f"{names[0]} per {names[gained]}"
    return f"{units[0] or names[0]} per {units[gained] or names[gained]}"


def rate_heading(result: ParetoResult) -> str:
    return with_unit("rate", rate_unit(result))
