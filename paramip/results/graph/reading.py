"""Reads a result of format version 2."""

from __future__ import annotations

from typing import Any

from paramip.results.checker import Checker
from paramip.results.graph.contents import Edge, Face, Graph, GraphCorner, Plane
from paramip.results.parts import Solution


class GraphChecker(Checker):
    def contents(self, document: dict[str, Any]) -> Graph:
        status, sense, parameters, guarantee = self._head(document)
        names, p = parameters.names, len(parameters.names)
        objective, free = self._texts(document, "objective"), self._texts(document, "free")
        if len(objective) != 1:
            raise self._error("objective", "one name")
        if len(set(free).intersection(names)) < len(free):
            raise self._error("free", "names of parameters")
        corners = [self._corner(entry, at, p) for at, entry in enumerate(self._get(document, "solutions", list))]
        faces = [self._face(e, at, p, len(corners)) for at, e in enumerate(self._get(document, "faces", list))]
        edges = [self._edge(entry, at, p) for at, entry in enumerate(self._get(document, "edges", list))]
        if any(corner.quantities.keys() != corners[0].quantities.keys() for corner in corners):
            raise self._error("solutions", "the same quantities in each")
        if bool(corners) != bool(faces):
            raise self._error("faces", "some just if there are solutions")
        if any(len({corner.at[names.index(name)] for corner in corners}) == 1 for name in free):
            raise self._error("free", "parameters that differ between the solutions")
        details = self._details(document, ("faces", "edges", "free"))
        return Graph(
            *(
                status,
                sense,
                parameters,
                parameters,
                objective,
                guarantee,
                list[Solution](corners),
                [],
                [],
                [],
                details,
            ),
            faces=faces,
            edges=edges,
            free=list(map(names.index, free)),
        )

    def _corner(self, entry: Any, at: int, p: int) -> GraphCorner:
        prefix = f"solutions[{at}]."
        if self._get(entry, "id", int, prefix) != at:
            raise self._error(prefix + "id", "the solution's position")
        point, value = self._numbers(entry.get("at"), p, prefix + "at"), self._number(entry, "value", prefix)
        return GraphCorner(at, point, value, self._x(entry, prefix), *self._description(entry, prefix))

    def _face(self, entry: Any, at: int, p: int, count: int) -> Face:
        prefix = f"faces[{at}]."
        corners = self._ids(entry, "corners", prefix)
        if not corners or min(corners) < 0 or max(corners) >= count:
            raise self._error(prefix + "corners", "ids of solutions")
        bound = None if entry.get("bound") is None else self._plane(entry["bound"], p, prefix + "bound.")
        return Face(corners, self._plane(entry, p, prefix), bound)

    def _plane(self, entry: Any, p: int, prefix: str) -> Plane:
        prices = self._numbers(self._get(entry, "prices", list, prefix), p, prefix + "prices")
        return Plane(prices, self._number(entry, "constant", prefix))

    def _edge(self, entry: Any, at: int, p: int) -> Edge:
        prefix = f"edges[{at}]."
        normal = self._numbers(self._get(entry, "normal", list, prefix), p, prefix + "normal")
        if not any(normal):
            raise self._error(prefix + "normal", "a number other than 0 in it")
        bound = None if entry.get("bound") is None else self._number(entry, "bound", prefix)
        return Edge(normal, self._number(entry, "side", prefix), bound)

    def _number(self, entry: dict[str, Any], key: str, prefix: str) -> float:
        return self._numbers([entry.get(key)], 1, prefix + key)[0]
