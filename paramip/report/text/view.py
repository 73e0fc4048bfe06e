"""What the command line, the report and Python ask of a result, whatever its kind."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from paramip.base.arrays import Array
from paramip.base.numerals import short, tidy
from paramip.base.text_formats import inert
from paramip.errors import InfeasibleError, InputError
from paramip.results.data import ResultData
from paramip.results.measures import Measure
from paramip.results.solution import Choice, Solution

Column = tuple[str, list[str]]


class Table(NamedTuple):
    """The plans, as text for people."""

    headings: list[str]
    rows: list[list[str]]
    footnote: str
    first_number: int  # the columns from here on hold numbers

    @staticmethod
    def of(columns: Sequence[Column], missing: int, first_number: int = 2, where: str = " between these rows") -> Table:
        """Each column is a heading and its cells. So many plans are `missing` from them, and lie there."""
        rows = [list(row) for row in zip(*(cells for _, cells in columns))]
        footnote = f"... and {missing:,} more{where}; `paramip show` lists them all." if missing else ""
        return Table([heading for heading, _ in columns], rows, footnote, first_number)

    def gap_row(self, is_infeasible: bool, cells: Sequence[str]) -> list[str]:
        """A row for where there is no plan."""
        row = ["", "infeasible" if is_infeasible else "not known yet", *cells]
        return row + [""] * (len(self.headings) - len(row))


def plan_columns(plans: Sequence[Solution]) -> list[Column]:
    return [("plan", [str(plan.id) for plan in plans]), ("label", [plan.label for plan in plans])]


def measure_columns(every: Sequence[Measure], shown: Sequence[int], most: int) -> list[Column]:
    """The first few measures, for the plans at these positions."""
    values = ((measure.heading, measure.values[list(shown)].tolist()) for measure in every[:most])
    columns = [(heading, ["" if math.isnan(value) else short(value) for value in own]) for heading, own in values]
    return columns + [("...", ["..."] * len(shown))] * (len(every) > most)


def evenly(total: int, most: int) -> list[int]:
    """The positions of at most so many rows, spread over all."""
    return np.linspace(0, total - 1, min(total, most)).round().astype(int).tolist()


def data_columns(plans: Sequence[Solution], numbers: Iterable[tuple[str, Any]]) -> dict[str, list[Any]]:
    """The columns for CSV and pandas. NaN becomes None, and a name that is taken gains an underscore."""
    columns: dict[str, list[Any]] = {"solution": [plan.id for plan in plans], "label": [plan.label for plan in plans]}
    for name, values in numbers:
        while name in columns:
            name += "_"
        columns[name] = [_cell(value) for value in np.asarray(values).tolist()]
    return columns


def _cell(value: float) -> float | None:
    return None if math.isnan(value) else value if isinstance(value, bool) or math.isinf(value) else tidy(value)


class Finding(NamedTuple):
    """Statements about the plans, under one heading."""

    heading: str
    lines: list[str]

    @staticmethod
    def of(heading: str, lines: list[str], most: int) -> Finding:
        return Finding(heading, lines[:most] + [f"... and {len(lines) - most:,} more"] * (len(lines) > most))


class Explanation(NamedTuple):
    """What `query` says of an answer, besides its value and its variables."""

    subject: str  # such as "plan 3"
    heading: str
    numbers: list[tuple[str, float, str]]  # each with its name and its unit
    estimate: str = ""  # all that there is to say, where the answer is no plan


class Answers(NamedTuple):
    """The columns that `query --points` adds to the user's. An infeasible point has None for its solution."""

    fixed_headings: list[str]  # a column of the user's with such a name is renamed
    further_headings: list[str]  # these give way to the user's instead
    rows: Iterator[list[Any]]


class View(ABC):
    """Looks things up in a result, and puts it into words. Points are rows with one value for each parameter."""

    @abstractmethod
    def sentences(self) -> list[str]:
        """The guarantee, and then any remarks."""

    @abstractmethod
    def table(self, most_rows: int, most_measures: int) -> Table: ...

    @abstractmethod
    def findings(self, most: int) -> list[Finding]: ...

    @abstractmethod
    def columns(self) -> dict[str, list[Any]]:
        """The columns for CSV and pandas, with one entry for each solution."""

    @abstractmethod
    def choice(self, point: list[float]) -> Choice:
        """Raises InputError where the result has no answer, and InfeasibleError where the model has none."""

    @abstractmethod
    def explain(self, choice: Choice) -> Explanation: ...

    @abstractmethod
    def first_refusal(self, points: Array) -> tuple[int, str] | None:
        """The position of the first point that the result cannot answer, and why."""

    @abstractmethod
    def records(self, points: Array) -> Iterator[dict[str, Any]]:
        """Each point's answer with its variables, for JSON. `solution` is None where the model is infeasible."""

    @abstractmethod
    def answers(self, points: Array) -> Answers: ...

    def recommendation(self, in_full: bool = False) -> list[str]:
        """What to do, if the result says so. A line that starts with blanks continues the one before."""
        return []

    def next_step(self) -> str:
        """How to get further after a stop."""
        return "Go on with --resume."


class ChoiceView(View):
    """Answers many points by one `choice` after another."""

    result: ResultData

    def first_refusal(self, points: Array) -> tuple[int, str] | None:
        for at, point in enumerate(points.tolist()):
            try:
                self._record(point)
            except InputError as error:
                return at, str(error)
        return None

    def records(self, points: Array) -> Iterator[dict[str, Any]]:
        return map(self._record, points.tolist())

    def answers(self, points: Array) -> Answers:
        keys = ["solution", "value", "bound"]
        names = list(dict.fromkeys(name for plan in self.result.solutions for name in plan.quantities))
        records = self.records(points)
        rows = ([*map(one.get, keys), inert(one["label"]), *map(one["quantities"].get, names)] for one in records)
        return Answers(keys, ["label", *names], rows)

    def _record(self, point: list[float]) -> dict[str, Any]:
        try:
            return self.choice(point).to_dict()
        except InfeasibleError:
            return {"solution": None, "value": None, "bound": None, "label": "infeasible", "quantities": {}}
