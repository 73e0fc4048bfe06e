"""The table of pieces as text for people, and the table of plans as columns for CSV and pandas."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from paramip.base.numerals import short
from paramip.kinds.integer_cap.envelope import Segment
from paramip.kinds.integer_cap.result import IntegerCapResult
from paramip.kinds.integer_cap.wording import Hole, cap_text, design_labels, holes_of, name_of
from paramip.problem.guarantee import sign_of
from paramip.report.text.view import Table, data_columns, evenly
from paramip.results.measures import cap_headings, measures, objective_heading


def piece_table(result: IntegerCapResult, most_rows: int, most_measures: int) -> Table:
    curve, sign = result.curve, sign_of(result.sense)
    pieces, quantities = curve.plans.pieces, [m for m in measures(result) if not m.is_term][:most_measures]
    shown, labels = [pieces[at] for at in evenly(len(pieces), most_rows)], design_labels(result)
    blends = [piece.owner.plans for piece in shown]
    columns = [
        ("plan", [" + ".join(map(str, ids)) for ids in blends]),
        ("label", [labels[ids[0]] for ids in blends]),
        (cap_headings(result)[result.axis], [_interval(result, piece.low, piece.high, piece) for piece in shown]),
        (objective_heading(result), [_run([result.solutions[id].f[0] for id in ids]) for ids in blends]),
    ]
    if any(piece.slope for piece in pieces):
        columns.append(("slope", [short(sign * piece.slope) for piece in shown]))
    columns += [(measure.heading, [_run(measure.values[ids].tolist()) for ids in blends]) for measure in quantities]
    table, holes = Table.of(columns, missing=len(pieces) - len(shown)), holes_of(result)
    rows = [(piece.low, piece.high, row) for piece, row in zip(shown, table.rows)]
    for low, high, is_infeasible in holes if len(holes) + len(pieces) <= most_rows + 2 else _outer(result, holes):
        rows.append((low, high, table.gap_row(is_infeasible, [_interval(result, low, high, None)])))
    return table._replace(rows=[row for _, _, row in sorted(rows)])


def piece_columns(result: IntegerCapResult) -> dict[str, list[Any]]:
    """`from` and `to` are the ends of the pieces that each plan is a part of."""
    plans, name = result.solutions, name_of(result)
    low, high = np.full(len(plans), math.inf), np.full(len(plans), -math.inf)
    for piece in result.pieces:
        low[piece.plans] = low[piece.plans].clip(max=piece.low)
        high[piece.plans] = high[piece.plans].clip(min=piece.high)
    numbers = [(name, np.array([plan.at[result.axis] for plan in plans], float)), (f"{name}_from", low)]
    numbers += [(f"{name}_to", high), ("value", np.array([plan.f[0] for plan in plans], float))]
    numbers += [(measure.name, measure.values) for measure in measures(result) if not measure.is_term]
    return data_columns(plans, numbers)


def _outer(result: IntegerCapResult, holes: list[Hole]) -> list[Hole]:
    return [hole for hole in holes if hole.low == result.curve.low or hole.high == result.curve.high]


def _interval(result: IntegerCapResult, low: float, high: float, piece: Segment | None) -> str:
    """Such as `20 to <50`: an end at which a better piece begins does not belong to this one."""
    curve = result.curve
    if low == high:
        return cap_text(low)
    first = f">{cap_text(low, -1)}" if curve.jump(low, piece) else cap_text(low, 1)
    if curve.jump(high, piece):
        return f"{first} to <{cap_text(high, 1)}"
    meeting = [curve.plans.pieces[at] for at in curve.plans.touching(high, high)]
    goes_on = len(meeting) > 1 and not any(curve.jump(high, other) for other in meeting)
    return f"{first} to {cap_text(high, 1 if goes_on else -1)}"


def _run(values: list[float]) -> str:
    return " to ".join(dict.fromkeys(map(short, values)))
