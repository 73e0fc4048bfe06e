"""A result for one cap in a MIP: the pieces of the value's curve, the bounds under it, and where there is no plan."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, NamedTuple

import numpy as np

from paramip.base.numerals import tidy
from paramip.geometry.lower_image import LowerImage
from paramip.geometry.projection import vertices_of
from paramip.kinds.integer_cap.curve import Curve
from paramip.kinds.integer_cap.envelope import LowerEnvelope, Segment
from paramip.problem.guarantee import sign_of
from paramip.results.blends import CapSolution, read_corner
from paramip.results.data import ResultData
from paramip.results.reading import Document, ids_in
from paramip.results.solution import Solution


class Piece(NamedTuple):
    """From `low` to `high`, one plan is feasible, or the blend of two at its ends that have the same integer values."""

    low: float
    high: float
    plans: list[int]
    error: float  # of its values, from the solver's rounding

    def to_dict(self) -> dict[str, Any]:
        return {"from": tidy(self.low), "to": tidy(self.high), "plans": self.plans, "error": tidy(self.error)}


class Bound(NamedTuple):
    """From `low` to `high`, no plan beats the line that has `value` at `low`."""

    low: float
    high: float
    value: float
    slope: float

    def to_dict(self) -> dict[str, Any]:
        return {"from": tidy(self.low), "to": tidy(self.high), "value": tidy(self.value), "slope": tidy(self.slope)}


@dataclass(frozen=True, kw_only=True)
class IntegerCapResult(ResultData):
    """All intervals are closed. Where two pieces meet, the better one counts."""

    kind: ClassVar[str] = "integer_cap"

    solutions: list[CapSolution]
    axis: int  # the position of the one parameter that varies
    pieces: list[Piece]
    bounds: list[Bound]
    infeasible: list[tuple[float, float]]
    resolution: float  # the guarantee says nothing this near a jump, on its worse side

    @cached_property
    def ends(self) -> list[list[float]]:
        """The two ends of the range, each with all parameters."""
        return vertices_of(self.parameters)[[0, -1]].tolist()

    def point(self, cap: float) -> list[float]:
        return [cap if at == self.axis else held for at, held in enumerate(self.ends[0])]

    @cached_property
    def curve(self) -> Curve:
        """The plans and bounds along the cap, in minimised form.

        Each segment among its plans has its Piece as the owner.
        """
        curve, sign = Curve(self.ends[0][self.axis], self.ends[1][self.axis]), sign_of(self.sense)
        curve.resolution = lambda cap: max(self.resolution, curve.slack(cap))
        segments = []
        for piece in self.pieces:
            first, last = (sign * self.solutions[piece.plans[end]].f[0] for end in (0, -1))
            slope = (last - first) / (piece.high - piece.low) if first != last else 0
            segments.append(Segment(piece.low, piece.high, piece.low, first, slope, piece.error, piece))
        curve.plans = LowerEnvelope(segments)
        for low, high, value, slope in self.bounds:
            curve.add_bound(Segment(low, high, low, sign * value, sign * slope + 0.0))
        for low, high in self.infeasible:
            curve.add_bound(Segment(low, high, low, math.inf, 0))
        return curve

    @cached_property
    def designs(self) -> list[bytes]:
        """For each solution, a key that is the same for those with the same integer values."""
        return [row.tobytes() for row in self.variables.values(self.variables.is_integer.nonzero()[0]) + 0.0]

    def own_entries(self) -> dict[str, Any]:
        return {
            "free": [self.parameters.names[self.axis]],
            "pieces": (piece.to_dict() for piece in self.pieces),
            "bounds": (bound.to_dict() for bound in self.bounds),
            "infeasible": [list(map(tidy, interval)) for interval in self.infeasible],
            "jump_resolution": tidy(self.resolution),
        }

    def breakpoints(self) -> Iterator[tuple[float, ...]]:
        return (tuple(self.point(cap)) for piece in self.pieces for cap in (piece.low, piece.high))

    def uses_of(self, solution: Solution) -> Iterator[tuple[float, ...]]:
        assert isinstance(solution, CapSolution)
        alone = [cap for piece in self.pieces if piece.plans == [solution.id] for cap in (piece.low, piece.high)]
        return ((*self.point(cap), 1) for cap in (solution.at[self.axis], *alone))

    def blends(self) -> Iterator[list[tuple[int, tuple[float, ...]]]]:
        for low, high, plans, _ in self.pieces:
            yield [(id, (*self.point(cap), 1)) for id, cap in zip(plans, (low, high))]


def read(document: Document) -> IntegerCapResult:
    entries, names = document.entries, document.entries["parameters"]["names"]
    if entries["free"][0] not in names:
        raise document.damaged("free", "expected the name of a parameter")
    result = IntegerCapResult(
        **document.shared_fields(own_keys=("free", "pieces", "bounds", "infeasible", "jump_resolution")),
        solutions=[read_corner(entry, has_prices=False) for entry in entries["solutions"]],
        axis=names.index(entries["free"][0]),
        pieces=[Piece(e["from"], e["to"], ids_in(e["plans"]), e["error"]) for e in entries["pieces"]],
        bounds=[Bound(e["from"], e["to"], e["value"], e["slope"]) for e in entries["bounds"]],
        infeasible=[(low, high) for low, high in entries["infeasible"]],
        resolution=entries["jump_resolution"],
    )
    if contradiction := next(_contradictions(result), None):
        key, expected = contradiction
        raise document.damaged(key, f"expected {expected}")
    return result


def _contradictions(result: IntegerCapResult) -> Iterator[tuple[str, str]]:
    plans, generators = result.solutions, LowerImage[None](result.parameters).generators()
    is_segment = len(generators) == 2 and all(generator.is_vertex for generator in generators)
    if not is_segment or np.flatnonzero(np.ptp(result.ends, axis=0)).tolist() != [result.axis]:
        yield "parameters", "a bounded range for the parameter in `free`, and one value for each other"
    for at, plan in enumerate(plans):
        if plan.id != at:
            yield f"solutions[{at}].id", "the solution's position"
        if plan.quantities.keys() != plans[0].quantities.keys():
            yield "solutions", "the same quantities in each"
    reached, end = (point[result.axis] for point in result.ends)
    for at, (low, high, ids, _) in enumerate(result.pieces):
        if not reached <= low <= high <= end:
            yield f"pieces[{at}]", "an interval in the range, after the one before"
        if max(ids) >= len(plans):
            yield f"pieces[{at}].plans", "ids of solutions"
        if len(ids) == 2 and (low == high or [plans[id].at[result.axis] for id in ids] != [low, high]):
            yield f"pieces[{at}].plans", "one solution at each of its two ends"
        if not low <= plans[ids[0]].at[result.axis] <= high:
            yield f"pieces[{at}].plans", "a solution whose `at` is in the piece"
        reached = high
    if {id for piece in result.pieces for id in piece.plans} != set(range(len(plans))):
        yield "pieces", "each solution in one of them"
    for key, intervals in (("bounds", result.bounds), ("infeasible", result.infeasible)):
        if any(not result.ends[0][result.axis] <= interval[0] <= interval[1] <= end for interval in intervals):
            yield key, "intervals in the range"
