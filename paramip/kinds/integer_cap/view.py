"""A result for one cap in a MIP as people read it: the plan at any cap, the table of pieces, and the jumps."""

from __future__ import annotations

import math
from functools import cached_property
from typing import Any

import numpy as np

from paramip import tolerances
from paramip.base.arrays import Array
from paramip.base.numerals import assignment, short, tidy
from paramip.errors import InfeasibleError, InputError, ParamipError
from paramip.kinds.integer_cap import wording
from paramip.kinds.integer_cap.envelope import Segment
from paramip.kinds.integer_cap.result import IntegerCapResult
from paramip.kinds.integer_cap.wording import Hole, cap_text, design_labels, findings_of, holes_of, name_of
from paramip.problem.guarantee import sign_of
from paramip.report.text.blends import BlendView, blend_label
from paramip.report.text.view import Explanation, Finding, Table, data_columns, evenly
from paramip.report.text.wording import NO_SOLUTION, guarantee_sentence, probing_remarks, these_plans
from paramip.results.blends import blended, cleaned
from paramip.results.measures import cap_headings, measures, objective_heading, price_unit
from paramip.results.solution import Choice


class IntegerCapView(BlendView):
    """Answers queries with a plan, or with a blend of two that have the same integer values."""

    def __init__(self, result: IntegerCapResult) -> None:
        super().__init__(result)
        self._result, self._curve, self._sign = result, result.curve, sign_of(result.sense)

    def sentences(self) -> list[str]:
        result, plans = self._result, these_plans(self._result)
        if any(len(piece.plans) > 1 for piece in result.pieces):
            plans += ", or a blend of two with the same integer values,"
        sentence = guarantee_sentence(result, wording.covered_range(result), plans)
        return [sentence, *wording.feasibility(result), *wording.resolution_remarks(result), *probing_remarks(result)]

    def refusal(self, point: Array) -> ParamipError | None:
        result, curve, cap = self._result, self._curve, float(point[self._result.axis])
        parameters, where = result.parameters, assignment(result.parameters.names, point.tolist())
        if not result.pieces:
            return InputError(NO_SOLUTION)
        rows, sides = self._walls
        if (violated := rows @ point + tolerances.PRINTED_POINT * np.abs(rows) @ np.abs(point) < sides).any():
            return InputError(
                f"{where} is outside the parameter set: it violates {parameters.describe(int(violated.argmax()))}"
                "\n  fix: choose values that meet it"
            )
        if self._piece_at(cap := min(max(cap, curve.low), curve.high)):
            return None
        bound, ends = curve.bound_at(cap), [end for piece in result.pieces for end in (piece.low, piece.high)]
        nearest = min(ends, key=lambda end: abs(end - cap))
        hint = f"the nearest {name_of(result)} with a plan is {cap_text(nearest, np.sign(nearest - cap))}"
        if bound is not None and bound.value == math.inf:
            return InfeasibleError(f"the model is infeasible at {where}: {hint}")
        if any(hole.is_infeasible and hole.low <= cap <= hole.high for hole in self._holes):
            width = short(curve.resolution(cap))
            return InfeasibleError(f"the model is infeasible at {where}, up to the resolution of {width}: {hint}")
        return InputError(
            f"it is not known yet whether the model is feasible at {where}: the run was stopped before that was found"
            "\n  fix: go on with `paramip solve --resume`"
        )

    def blend_at(self, point: Array, in_full: bool) -> Choice:
        result, asked = self._result, float(point[self._result.axis])
        segment = self._piece_at(min(max(asked, self._curve.low), self._curve.high))
        assert segment is not None
        cap, ids = min(max(asked, segment.low), segment.high), segment.owner.plans
        shares: dict[int, float] = {ids[0]: 1}
        if len(ids) == 2:
            length = segment.high - segment.low
            parts = zip(ids, ((segment.high - cap) / length, (cap - segment.low) / length))
            shares = {id: tidy(share) for id, share in parts if share}
        plans = [result.solutions[id] for id in shares]
        value = cleaned(sum(share * plan.f[0] for plan, share in zip(plans, shares.values())))
        x = blended((plan.x for plan in plans), shares.values()) if in_full else {}
        prices: dict[str, float | None] = dict.fromkeys(result.parameters.names)
        if segment.low < segment.high:
            prices[name_of(result)] = cleaned(self._sign * segment.slope + 0.0)
        return Choice(
            solution=max(shares, key=shares.__getitem__),
            value=value,
            bound=self._bound(cap, segment, value),
            f=[value],
            x={name: entry for name, entry in x.items() if entry},
            label=plans[0].label if len(plans) == 1 else f"{blend_label(shares)} ({self._labels[ids[0]]})",
            quantities=blended((plan.quantities for plan in plans), shares.values()),
            prices=prices,
            blend=shares,
        )

    def explain(self, choice: Choice) -> Explanation:
        name = name_of(self._result)
        slopes = [] if (slope := choice.prices[name]) is None else [(name, slope, price_unit(self._result, name))]
        subject = "a blend" if len(choice.blend) > 1 else f"plan {choice.solution}"
        return Explanation(subject, "change for one unit more, with the same integer values:", slopes)

    def table(self, most_rows: int, most_measures: int) -> Table:
        return piece_table(self._result, most_rows, most_measures)

    def findings(self, most: int) -> list[Finding]:
        return findings_of(self._result, most)

    def columns(self) -> dict[str, list[Any]]:
        return piece_columns(self._result)

    @cached_property
    def _walls(self) -> tuple[Array, Array]:
        return np.array(self._result.parameters.Q, float), np.array(self._result.parameters.d, float)

    @cached_property
    def _labels(self) -> list[str]:
        return design_labels(self._result)

    @cached_property
    def _holes(self) -> list[Hole]:
        return holes_of(self._result)

    def _piece_at(self, cap: float) -> Segment | None:
        return self._curve.plans.lowest(cap, self._curve.slack(cap))

    def _bound(self, cap: float, plan: Segment, value: float) -> float | None:
        """What the bounds reach up to the solver's rounding is stated without that rounding."""
        claims, minimised = self._result.guarantee, self._sign * value
        # By rounding, a bound may end a quarter of the slack short of the piece's end. One that ends half the slack
        # short does so because the optimum may jump there, and must not be taken.
        inward = min(self._curve.slack(cap) / 4, (plan.high - plan.low) / 2)
        bound = self._curve.bound_at(min(max(cap, plan.low + inward), plan.high - inward))
        if bound is None:
            return None
        least = bound.at(cap)
        for wanted in ((minimised - claims["abs_eps"]) / claims["factor"], minimised):
            if least >= wanted - 2 * plan.error:
                least = max(least, wanted)
        return tidy(self._sign * min(least, minimised) + 0.0)


view = IntegerCapView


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
