"""The picture of one cap in a MIP: the value along the cap, with its jumps."""

from __future__ import annotations

import math
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from paramip.base.arrays import Array
from paramip.errors import InputError
from paramip.kinds.integer_cap.envelope import Segment
from paramip.kinds.integer_cap.result import IntegerCapResult
from paramip.kinds.integer_cap.wording import design_labels, holes_of, name_of
from paramip.problem.guarantee import sign_of
from paramip.report.colouring import Colouring, colouring_of, value_heading
from paramip.report.picture import (
    Axis,
    Band,
    Dots,
    Explorer,
    Gap,
    Line,
    Mark,
    Panel,
    Picture,
    Shading,
    Slider,
    Texts,
    broken,
    spread_order,
)
from paramip.report.request import PictureRequest
from paramip.report.stack import Sweep, stack_of
from paramip.report.style import label
from paramip.report.text.view import View
from paramip.results.measures import cap_headings, objective_heading, price_unit, with_unit

_MOST_MARKED = 60  # pieces whose ends get dots
_SHADES = 12  # along a piece that blends two plans


def picture(result: IntegerCapResult, view: View, request: PictureRequest) -> Picture:
    if result.axis in request.fixed:
        raise InputError(
            f"{name_of(result)} is the one parameter that varies, so with --fix there is nothing to draw"
            "\n  fix: use --range, or `paramip query` for one value"
        )
    caps = request.corners(result.parameters, request.fixed)[:, result.axis]
    window = _Window(result, float(caps.min()), float(caps.max()))
    if window.low == window.high:
        raise InputError("this leaves nothing of the parameter set\n  fix: choose --fix and --range inside it")
    values, name = np.array([plan.f[0] for plan in result.solutions], float), name_of(result)
    slopes = Colouring(with_unit(f"slope along {name}", price_unit(result, name)))
    own = {"value": lambda: Colouring(value_heading(result), values), name: lambda: slopes}
    colouring = colouring_of(result, request, own)
    stack = stack_of(result, request, window.sweep())
    panel, projection = window.panel(colouring, 4.4 if stack else 5.6), np.eye(len(result.parameters.names))
    return Picture(result, view, [panel], projection[[result.axis]], window.explorer, stack)


class _Window:
    """The pieces between two values of the cap."""

    def __init__(self, result: IntegerCapResult, low: float, high: float) -> None:
        self._result, self._sign, self.low, self.high = result, sign_of(result.sense), low, high
        inside = (result.curve.plans.pieces[at] for at in result.curve.plans.touching(low, high))
        self._pieces = [piece.over(max(piece.low, low), min(piece.high, high)) for piece in inside]
        self._heading = cap_headings(result)[result.axis]

    def panel(self, colouring: Colouring | None, height: float) -> Panel:
        marks: list[Mark] = [
            Gap(np.clip([low, high], self.low, self.high), "infeasible" if is_infeasible else "not known yet")
            for low, high, is_infeasible in holes_of(self._result)
            if low < self.high and high > self.low
        ]
        across, up = Axis(self._heading, (self.low, self.high)), Axis(objective_heading(self._result))
        panel = Panel(across, up, marks, "The value, its jumps, and the numbers of the plans.", height)
        if not self._pieces:
            return panel
        caps = [np.linspace(piece.low, piece.high, _SHADES if colouring else 2) for piece in self._pieces]
        lines, levels = [self._points(piece, own) for piece, own in zip(self._pieces, caps)], None
        if colouring:
            each = [self._levels(piece, own, colouring) for piece, own in zip(self._pieces, caps)]
            levels = np.concatenate([np.append(own, np.nan) for own in each])
            panel.shading = Shading(colouring.title, levels)
        marks += [Line(broken(lines), "value", "best plan", levels), *self._jumps(), *self._band()]
        numbers = ["+".join(map(str, piece.owner.plans)) for piece in self._pieces]
        marks.append(Texts(np.mean(lines, axis=1), numbers, (4, 9 * self._sign)))  # on the side away from the band
        return panel

    def sweep(self) -> Sweep | None:
        """A third place after each piece breaks the layers off where a hole follows."""
        pieces, curve = self._pieces, self._result.curve
        if not any(piece.low < piece.high for piece in pieces):
            return None
        has_hole = [after.low - one.high > 2 * curve.slack(one.high) for one, after in pairwise(pieces)]
        places = [np.array([piece.low, piece.high, piece.high]) for piece in pieces]

        def amounts(values: Array) -> Array:
            rows = np.concatenate([_blended(piece, caps, values) for piece, caps in zip(pieces, places)])
            rows[2:-1:3][has_hole] = np.nan
            return rows

        return Sweep(self._heading, np.concatenate(places), amounts, limits=(self.low, self.high))

    def explorer(self) -> Explorer:
        """Its lines are in minimised form, as [from, to, value at from, slope]."""
        result, curve, low, high = self._result, self._result.curve, self.low, self.high
        shape: dict[str, list[Any]] = {
            "pieces": [[p.low, p.high, p.at(p.low), p.slope, p.error, p.owner.plans] for p in curve.plans.pieces],
            "bounds": [[b.low, b.high, b.at(b.low), b.slope] for b in curve.bounds if b.value < math.inf],
            "infeasible": [*result.infeasible, *(hole[:2] for hole in holes_of(result) if hole.is_infeasible)],
        }
        inside = [piece for piece in result.pieces if piece.low <= high and piece.high >= low]
        middle = inside[len(inside) // 2][:2] if inside else (low, high)
        start = result.point((max(middle[0], low) + min(middle[1], high)) / 2)
        sliders = [
            Slider(name, own, result.point(low), result.point(high)) for name, own in zip(cap_headings(result), start)
        ]
        designs = design_labels(result)
        plans = [(at, {"design": label(designs[at], 120)}) for at in spread_order(len(result.solutions))]
        about = {
            "axis": result.axis,
            "width": curve.high - curve.low,
            "slopeUnit": label(price_unit(result, name_of(result))),
        }
        script = Path(__file__).with_name("answer.js")
        omission = "The pieces of the {all}; use `paramip query`, or solve with --eps."
        return Explorer(script, sliders, result.parameters, plans, omission, about, shape, has_terms=False)

    def _points(self, piece: Segment, caps: Any) -> list[tuple[float, float]]:
        return [(cap, self._sign * piece.at(cap)) for cap in caps]

    def _levels(self, piece: Segment, caps: Array, colouring: Colouring) -> Array:
        if colouring.of_plans is None:
            return np.full(len(caps), self._sign * piece.slope)
        return _blended(piece, caps, colouring.of_plans)

    def _jumps(self) -> list[Mark]:
        """A full dot marks the end of a piece that counts at a jump, and a hollow one the end that does not."""
        curve, risers, full, hollow = self._result.curve, [], [], []
        for piece in self._pieces:
            for cap, value in self._points(piece, (piece.low, piece.high)):
                meeting = [curve.plans.pieces[at] for at in curve.plans.touching(cap, cap)]
                is_at_a_jump = any(curve.jump(cap, other) for other in meeting)
                if drop := curve.jump(cap, piece):
                    risers.append([(cap, value), (cap, value - self._sign * drop)])
                    hollow.append((cap, value))
                elif is_at_a_jump or (len(meeting) == 1 and cap in piece.owner[:2] and self.low < cap < self.high):
                    full.append((cap, value))
        if len(self._pieces) > _MOST_MARKED:
            full, hollow = [], []
        # An isolated point would otherwise not show at all.
        full += [self._points(piece, [piece.low])[0] for piece in self._pieces if piece.low == piece.high]
        return [
            Line(broken(risers), "dotted"),
            Dots(np.reshape(hollow, (-1, 2)), "hollow"),
            Dots(np.reshape(full, (-1, 2)), "plan"),
        ]

    def _band(self) -> list[Mark]:
        rows = []
        for low, high, plan, bound in self._result.curve.spans(self.low, self.high):
            if plan and bound:
                rows += [(cap, plan.at(cap), min(plan.at(cap), bound.at(cap))) for cap in (low, high)]
            else:
                rows.append((low, np.nan, np.nan))
        if not rows or self._result.status == "optimal":
            return []
        caps, values, bounds = np.transpose(rows)
        return [Band(caps, self._sign * values, self._sign * bounds)]


def _blended(piece: Segment, caps: Array, numbers: Array) -> Array:
    """A number, or a row of them, for each plan, as the piece blends them at these caps."""
    low, high, plans, _ = piece.owner
    shares = (caps - low) / (high - low) if low < high else np.zeros(len(caps))
    return np.multiply.outer(1 - shares, numbers[plans[0]]) + np.multiply.outer(shares, numbers[plans[-1]])
