"""The graph as people read it: the plan at any θ, the table of corners, and what they show."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from paramip.base.numerals import short
from paramip.results.graph.contents import Graph
from paramip.results.graph.lookup import Blend, GraphLookup, blended
from paramip.results.graph.table import corner_columns, corner_table
from paramip.results.graph.wording import blend_label, conditions, feasibility, guarantee_sentence, price_unit
from paramip.results.overview import Overview
from paramip.results.parts import Choice
from paramip.results.wording import remarks


@dataclass(frozen=True)
class BlendedChoice(Choice):
    """`x` is feasible at the parameter values asked for. It is a `blend` of solutions, mostly of `solution`."""

    prices: dict[str, float | None] = field(default_factory=dict)  # the value's slope along each parameter
    blend: dict[int, float] = field(default_factory=dict)


class GraphView:
    def __init__(self, graph: Graph) -> None:
        self._graph = graph

    @cached_property
    def lookup(self) -> GraphLookup:
        return GraphLookup(self._graph)

    def sentences(self) -> list[str]:
        return [guarantee_sentence(self._graph), *feasibility(self._graph), *remarks(self._graph)]

    def choice(self, point: list[float], with_x: bool = True) -> BlendedChoice:
        if refusal := self.lookup.refusal(np.array(point)):
            raise refusal
        return self._choice(self.lookup.blend(np.array(point)), with_x)

    def table(self, most_rows: int, most_measures: int) -> Overview:
        return corner_table(self.lookup, most_rows, most_measures)

    def lessons(self, most: int) -> list[tuple[str, list[str]]]:
        graph, lines = self._graph, []
        for at in graph.free if graph.status != "stopped" else ():
            prices, name = [face.plane.prices[at] for face in graph.faces], graph.parameters.names[at]
            low, high = short(min(prices), 4), short(max(prices), 4)
            size = f"always {low}" if low == high else f"from {low} to {high}"
            lines.append(f"{name}: {size} {price_unit(graph, name)}".rstrip())
        slopes = "Shadow prices" if graph.status == "optimal" else "Approximate shadow prices"
        found = [(f"{slopes}, the change in {graph.objective[0]} for one unit more", lines)] if lines else []
        limits = conditions(graph)
        if len(limits) > 2:  # fewer stand in the sentence
            more = [f"... and {len(limits) - most:,} more"] * (len(limits) > most)
            found.append(("The model is feasible only where", [*limits[:most], *more]))
        return found

    def columns(self) -> dict[str, list[Any]]:
        return corner_columns(self.lookup) if self._graph.solutions else {"solution": [], "label": []}

    def _choice(self, blend: Blend, with_x: bool) -> BlendedChoice:
        shares, corners = blend.shares, [self._graph.solutions[at] for at in blend.shares]
        label = corners[0].label if len(corners) == 1 else blend_label(shares)
        return BlendedChoice(
            *(max(shares, key=shares.__getitem__), blend.value, blend.bound, [blend.value]),
            self.lookup.x(shares) if with_x else {},
            label,
            blended((corner.quantities for corner in corners), shares.values()),
            self.lookup.prices(blend.face),
            shares,
        )
