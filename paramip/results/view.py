"""The one place that tells the two kinds of result apart: plans for prices, and the graph for caps."""

from __future__ import annotations

import math
from functools import cached_property
from typing import Any, Protocol

import numpy as np

from paramip.base.numerals import tidy
from paramip.errors import InputError
from paramip.results.contents import Contents
from paramip.results.graph.contents import Graph
from paramip.results.graph.view import GraphView
from paramip.results.lessons import lessons
from paramip.results.lookup import Lookup
from paramip.results.overview import Overview, overview, plan_columns
from paramip.results.parts import Choice
from paramip.results.regions import Regions
from paramip.results.wording import guarantee_sentence, remarks


class View(Protocol):
    def sentences(self) -> list[str]:
        """The guarantee, and then any remarks."""

    def choice(self, point: list[float]) -> Choice: ...

    def table(self, most_rows: int, most_measures: int) -> Overview: ...

    def lessons(self, most: int) -> list[tuple[str, list[str]]]: ...

    def columns(self) -> dict[str, list[Any]]:
        """For CSV and pandas: one entry for each solution."""


def view_of(contents: Contents) -> View:
    return GraphView(contents) if isinstance(contents, Graph) else PlanView(contents)


class PlanView:
    def __init__(self, contents: Contents) -> None:
        self._contents = contents

    @cached_property
    def regions(self) -> Regions:
        return Regions(self._contents)

    @cached_property
    def _lookup(self) -> Lookup:
        return Lookup(self._contents)

    def sentences(self) -> list[str]:
        return [guarantee_sentence(self._contents), *remarks(self._contents)]

    def choice(self, point: list[float]) -> Choice:
        points = np.array([point])
        if outside := self._lookup.first_outside(points):
            raise InputError(f"{outside[1]}\n  fix: choose values that meet it")
        best, values = self._lookup.best(points)
        solution, bound = self._contents.solutions[best[0]], float(self._lookup.bounds(best, values)[0])
        return Choice.of(solution, tidy(float(values[0])), None if math.isnan(bound) else tidy(bound))

    def table(self, most_rows: int, most_measures: int) -> Overview:
        return overview(self.regions, most_rows, most_measures)

    def lessons(self, most: int) -> list[tuple[str, list[str]]]:
        return list(lessons(self.regions, most))

    def columns(self) -> dict[str, list[Any]]:
        return plan_columns(self._contents)
