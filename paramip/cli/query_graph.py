"""`paramip query`, for parameters in constraints."""

from __future__ import annotations

import json
from collections.abc import Iterator
from pathlib import Path

from paramip.base.numerals import tidy
from paramip.cli import terminal
from paramip.errors import InfeasibleError, Place
from paramip.readers.points import read_points
from paramip.results.csv_text import csv_text, inert
from paramip.results.graph.contents import Graph
from paramip.results.graph.view import BlendedChoice, GraphView
from paramip.results.wording import count


def answer_many(graph: Graph, table: Path, as_json: bool) -> None:
    """An infeasible row is an answer too, so all rows are printed before the exit code says that there was one."""
    view, names = GraphView(graph), graph.parameters.names
    points = read_points(table, names)
    refusals = [view.lookup.refusal(point) for point in points.values]
    for line, refusal in zip(points.lines, refusals):
        if refusal is not None and not isinstance(refusal, InfeasibleError):
            raise Place(str(table), line).error(str(refusal))
    choices: Iterator[BlendedChoice | None] = (
        None if refusal else view.choice(point, as_json) for point, refusal in zip(points.values.tolist(), refusals)
    )
    if as_json:
        empty = dict.fromkeys(("solution", "value", "bound", "x", "prices")) | {"label": "infeasible"}
        terminal.emit(json.dumps(c.to_dict() if c else empty, ensure_ascii=False) + "\n" for c in choices)
    else:
        quantities = list(graph.solutions[0].quantities)
        own = ["solution", "value", "bound", "label", *(f"price_{name}" for name in names)]
        given = [f"input {name}" if name in own else name for name in (*points.other_headings, *names)]
        own += [f"plan {name}" if name in own + given else name for name in quantities]
        rows = (
            [*map(inert, others), *map(tidy, point), *_cells(choice, len(names), quantities)]
            for others, point, choice in zip(points.other_cells, points.values.tolist(), choices)
        )
        terminal.emit([csv_text([list(map(inert, given + own))]), csv_text(rows)])
    if lines := [line for line, refusal in zip(points.lines, refusals) if refusal]:
        raise InfeasibleError(
            f"{table}: the model is infeasible in {count(len(lines), 'row')}, first in line {lines[0]}"
        )


def _cells(choice: BlendedChoice | None, parameters: int, quantities: list[str]) -> list[object]:
    if choice is None:
        return [None, None, None, "infeasible", *[None] * (parameters + len(quantities))]
    described = inert(choice.label), *choice.prices.values(), *map(choice.quantities.get, quantities)
    return [choice.solution, choice.value, choice.bound, *described]
