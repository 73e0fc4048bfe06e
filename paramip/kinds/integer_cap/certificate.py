"""From the search's curve to a result, in the user's own sense."""

from __future__ import annotations

import copy
import math
from dataclasses import replace
from typing import Any

import numpy as np

from paramip.algorithm.lifted import corner_of
from paramip.kinds.integer_cap.axis import Axis
from paramip.kinds.integer_cap.curve import Curve, Span
from paramip.kinds.integer_cap.designs import Chord
from paramip.kinds.integer_cap.envelope import LowerEnvelope, Segment, joined
from paramip.kinds.integer_cap.result import Bound, IntegerCapResult, Piece
from paramip.oracles.protocol import Found
from paramip.problem.guarantee import Guarantee, certificate, sign_of, status_of
from paramip.report.text.wording import rounded_up
from paramip.results.blends import CapSolution
from paramip.results.describing import variable_kinds

Plan = tuple[float, Found]  # a solution of the lifted model, and the cap at which it is stored


def result_of(
    axis: Axis, curve: Curve, asked: Guarantee, tolerance: float, is_proven: bool, details: dict[str, Any]
) -> IntegerCapResult:
    problem, sign = axis.problem, sign_of(axis.problem.sense)
    plans, pieces = stored_plans(axis, curve.plans)
    solutions: list[CapSolution] = [
        corner_of(axis.lifting, found, id, axis.point(cap)) for id, (cap, found) in enumerate(plans)
    ]
    used = {span.bound for span in curve.spans()}  # others that are all but a point lie within rounding of a jump
    bounds = [bound for bound in curve.bounds if bound in used or bound.high - bound.low > 2 * curve.slack(bound.low)]
    finite = [bound for bound in bounds if bound.value < math.inf]
    result = IntegerCapResult(
        status=status_of(asked, is_proven),
        sense=problem.sense,
        parameters=problem.parameters,
        objective=list(problem.objective),
        guarantee={},
        solutions=solutions,
        axis=axis.at,
        pieces=pieces,
        bounds=[Bound(b.low, b.high, sign * b.at(b.low) + 0.0, sign * b.slope + 0.0) for b in finite],
        infeasible=joined([(bound.low, bound.high) for bound in bounds if bound.value == math.inf]),
        resolution=_resolution(curve, asked),
        details=details | {"variables": variable_kinds(problem, solutions)} if solutions else details,
    )
    factor, gap = result.curve.proven(problem.sense)
    claims = certificate(asked, factor=factor, gap=gap, is_proven=is_proven, tolerance=tolerance)
    return replace(result, guarantee=claims)


def stored_plans(axis: Axis, envelope: LowerEnvelope) -> tuple[list[Plan], list[Piece]]:
    """One plan for a piece on which one is feasible all along, and otherwise the blends at the piece's two ends."""
    plans, pieces, ids = list[Plan](), list[Piece](), dict[tuple[bytes, float, float], int]()
    for segment in envelope.pieces:
        own = []
        for cap, found in _plans_on(axis, segment):
            key = segment.owner.design, cap, found.f[-1]
            if key not in ids:
                ids[key] = len(plans)
                plans.append((cap, found))
            own.append(ids[key])
        pieces.append(Piece(segment.low, segment.high, own, segment.error))
    return plans, pieces


def _plans_on(axis: Axis, segment: Segment) -> list[Plan]:
    chord, lifting = segment.owner, axis.lifting
    assert isinstance(chord, Chord)
    width, plans = len(lifting.model.column_names), list[Plan]()
    for cap in dict.fromkeys((segment.low, segment.high)):
        corner = next((corner for corner in (chord.left, chord.right) if corner.cap == cap), None)
        value = corner.value if corner else segment.at(cap)
        plans.append((cap, chord.left.found._replace(f=[*chord.left.found.f[:-1], value], x=chord.x_at(cap, width))))
    if segment.slope or len(plans) == 1:
        return plans
    for (cap, found), (other, _) in zip(plans, plans[::-1]):
        reach = [lifting.point(x)[axis.at] for x in lifting.slid(found.x, axis.at)]
        is_tight_end = (cap == segment.low) == (axis.loosening >= 0)
        if (is_tight_end or not axis.loosening) and np.ptp([*reach, other]) <= np.ptp(reach) + axis.slack(other):
            return [(cap, found)]
    return plans


def _resolution(curve: Curve, asked: Guarantee) -> float:
    """The widest that is needed: at many jumps, the bounds reach all the way."""
    whole = copy.copy(curve)
    whole.resolution = curve.slack
    widths = [0.0]
    for cap in {end for piece in curve.plans.pieces for end in (piece.low, piece.high)}:
        width = curve.resolution(cap)
        near = cap - width, cap + width
        if _length(whole.shortfalls(asked, *near)) > _length(curve.shortfalls(asked, *near)):
            widths.append(width)
    return float(rounded_up(max(widths), 1))


def _length(spans: list[Span]) -> tuple[float, int]:
    return sum(span.high - span.low for span in spans), len(spans)
