"""A result for caps: the graph of the optimal value over the right-hand side, as corners, faces and edges."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, ClassVar, NamedTuple

import numpy as np

from paramip import tolerances
from paramip.base.numerals import tidy
from paramip.problem.guarantee import proven_factor, proven_gap, sign_of
from paramip.results.blends import CapSolution, read_corner
from paramip.results.data import VERSION_WITH_KIND, ResultData
from paramip.results.reading import Document, ids_in
from paramip.results.solution import Solution


class Plane(NamedTuple):
    """prices·θ + constant"""

    prices: list[float]
    constant: float

    def to_dict(self) -> dict[str, Any]:
        return {"prices": list(map(tidy, self.prices)), "constant": tidy(self.constant)}


class Face(NamedTuple):
    """Between its corners, their blends have the value of `plane`. No plan beats `bound`, at any θ."""

    corners: list[int]
    plane: Plane
    bound: Plane | None
    at: tuple[float, ...] = ()  # the prices at which this holds, with 0 for the other parameters; empty without prices

    @property
    def weights(self) -> tuple[float, ...]:
        """Those of a solution's `f`, for its value at this face's prices."""
        return (*self.at, 1)

    def to_dict(self) -> dict[str, Any]:
        entry = {"corners": self.corners, **self.plane.to_dict(), "bound": self.bound and self.bound.to_dict()}
        return {"at": list(map(tidy, self.at)), **entry} if self.at else entry


class Edge(NamedTuple):
    """The corners have normal·θ ≥ side. The model is infeasible where normal·θ < bound."""

    normal: list[float]
    side: float
    bound: float | None

    def to_dict(self) -> dict[str, Any]:
        bound = None if self.bound is None else tidy(self.bound)
        return {"normal": list(map(tidy, self.normal)), "side": tidy(self.side), "bound": bound}


@dataclass(frozen=True, kw_only=True)
class CapResult(ResultData):
    """The solutions are the corners of the graph. The edges cut the infeasible part off the parameter set."""

    kind: ClassVar[str] = "caps"

    solutions: list[CapSolution]
    faces: list[Face]
    edges: list[Edge]
    free: list[int]  # the parameters that determine the others, wherever the model is feasible
    priced: list[int] = field(default_factory=list)  # the parameters that stand in the costs
    signs: dict[int, int] = field(default_factory=dict)  # by parameter, the only sign that its shadow price can have
    # By parameter, a change that moves no constraint past the solver's tolerance. Earlier results have none.
    cap_tolerances: list[float | None] = field(default_factory=list)

    @property
    def format_version(self) -> int:
        return VERSION_WITH_KIND if self.priced else 2

    @cached_property
    def caps(self) -> list[int]:
        """All parameters but those that are nothing but prices."""
        everything = range(len(self.parameters.names))
        return [at for at in everything if at not in self.priced or any(corner.at[at] for corner in self.solutions)]

    @property
    def is_domain_known(self) -> bool:
        """Whether the model is proven to be infeasible beyond every edge."""
        return bool(self.solutions) and all(edge.bound == edge.side for edge in self.edges)

    def own_entries(self) -> dict[str, Any]:
        names = self.parameters.names
        entries: dict[str, Any] = {
            "faces": (face.to_dict() for face in self.faces),
            "edges": (edge.to_dict() for edge in self.edges),
            "free": [names[at] for at in self.free],
        }
        if self.priced:
            entries["priced"] = [names[at] for at in self.priced]
        if self.signs:
            entries["signs"] = {names[at]: sign for at, sign in self.signs.items()}
        if self.cap_tolerances:
            entries["cap_tolerances"] = self.cap_tolerances
        return entries

    def breakpoints(self) -> Iterator[tuple[float, ...]]:
        """With prices: each plan at the prices of some face, and each face at some plan, inside the parameter set."""
        if not self.priced:
            return (tuple(corner.at) for corner in self.solutions)
        pairs = list({corner: face.at for face in self.faces for corner in face.corners}.items())
        pairs += {face.at: (face.corners[0], face.at) for face in self.faces}.values()
        points = (self._point(self.solutions[corner], prices) for corner, prices in pairs)
        rows, sides = np.array(self.parameters.Q, float), np.array(self.parameters.d, float)
        return (point for point in points if (rows @ point >= sides).all())

    def uses_of(self, solution: Solution) -> Iterator[tuple[float, ...]]:
        """A blend takes each plan at its own caps, and at prices between those of its faces."""
        assert isinstance(solution, CapSolution)
        every = dict.fromkeys(face.at for face in self.faces if solution.id in face.corners)
        return ((*self._point(solution, prices), 1) for prices in every)

    def blends(self) -> Iterator[list[tuple[int, tuple[float, ...]]]]:
        for face in self.faces:
            yield [(id, (*self._point(self.solutions[id], face.at), 1)) for id in face.corners]

    def _point(self, corner: CapSolution, prices: tuple[float, ...]) -> tuple[float, ...]:
        return tuple(prices[at] if at in self.priced else float(cap) for at, cap in enumerate(corner.at))


def read(document: Document) -> CapResult:
    entries, names = document.entries, document.entries["parameters"]["names"]
    for key in ("free", "priced", "signs"):
        if not set(entries.get(key, ())) <= set(names):
            raise document.damaged(key, "expected names of parameters")
    has_prices = "priced" in entries
    if has_prices != (entries["format_version"] == VERSION_WITH_KIND):
        raise document.damaged("priced", "expected this key in format version 3, and only there")
    result = CapResult(
        **document.shared_fields(own_keys=("faces", "edges", "free", "priced", "signs", "cap_tolerances")),
        solutions=[read_corner(entry, has_prices) for entry in entries["solutions"]],
        faces=[_face(entry, has_prices) for entry in entries["faces"]],
        edges=[Edge(entry["normal"], entry["side"], entry["bound"]) for entry in entries["edges"]],
        free=list(map(names.index, entries["free"])),
        priced=list(map(names.index, entries.get("priced", ()))),
        signs={names.index(name): int(sign) for name, sign in entries.get("signs", {}).items()},
        cap_tolerances=entries.get("cap_tolerances", []),
    )
    if contradiction := next(_contradictions(result), None):
        key, expected = contradiction
        raise document.damaged(key, f"expected {expected}")
    return result


def _face(entry: dict[str, Any], has_prices: bool) -> Face:
    prices = tuple(entry["at"]) if has_prices else ()
    return Face(ids_in(entry["corners"]), _plane(entry), entry["bound"] and _plane(entry["bound"]), prices)


def _plane(entry: dict[str, Any]) -> Plane:
    return Plane(entry["prices"], entry["constant"])


def _contradictions(result: CapResult) -> Iterator[tuple[str, str]]:
    corners = result.solutions
    for at, corner in enumerate(corners):
        if corner.id != at:
            yield f"solutions[{at}].id", "the solution's position"
        if corner.quantities.keys() != corners[0].quantities.keys():
            yield "solutions", "the same quantities in each"
    for at, face in enumerate(result.faces):
        if not face.corners or max(face.corners) >= len(corners):
            yield f"faces[{at}].corners", "ids of solutions"
        if any(price for axis, price in enumerate(face.at) if axis not in result.priced):
            yield f"faces[{at}].at", "0 for the parameters that are no prices"
    for at, edge in enumerate(result.edges):
        if not any(edge.normal):
            yield f"edges[{at}].normal", "a number other than 0 in it"
    if len(result.cap_tolerances) not in (0, len(result.parameters.names)):
        yield "cap_tolerances", "one entry for each parameter"
    if bool(corners) != bool(result.faces):
        yield "faces", "some just if there are solutions"
    if any(len({corner.at[axis] for corner in corners}) == 1 for axis in result.free):
        yield "free", "parameters that differ between the solutions"


def proven_by_faces(result: CapResult) -> tuple[float | None, float | None]:
    """What the faces' bounds prove. A face and its bound are both planes, so it is enough to look at its corners.

    At prices between those of the faces, the best blend's value is a convex combination of faces on which the blend
    lies. The optimum is concave in the prices, so the same combination of their bounds holds for it.

    The factor and the additive gap. Neither holds everywhere while feasible θ may be missing.
    """
    if not result.is_domain_known:
        return None, None
    pairs = list(_pairs(result))
    return proven_factor(result.sense, pairs), proven_gap(pairs, [])


def _pairs(result: CapResult) -> Iterator[tuple[float, float | None]]:
    corners, sign = result.solutions, sign_of(result.sense)
    for face in result.faces:
        own = [corners[at] for at in face.corners]
        values = (np.array([corner.f for corner in own]) @ face.weights).tolist()
        if face.bound is None or face.bound == face.plane:
            yield from ((value, face.bound and value) for value in values)
            continue
        terms = np.array([[*corner.at, 1] for corner in own]) * [*face.bound.prices, face.bound.constant]
        noise = tolerances.PLANE_ERRORS * (result.guarantee.get("tolerance") or 0) * np.abs(terms).sum(axis=1).max()
        for value, bound in zip(values, terms.sum(axis=1).tolist()):
            yield value, value if sign * (value - bound) <= noise else bound
