"""The table that says where each solution is best."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from paramip.base.numerals import assignment, short
from paramip.results.contents import Contents
from paramip.results.lookup import Array, Lookup
from paramip.results.parts import Solution
from paramip.results.shares import affine_coordinates, shares


class Overview(NamedTuple):
    headings: list[str]
    rows: list[list[str]]
    footnote: str


def overview(contents: Contents, most_rows: int, most_terms: int) -> Overview:
    names = contents.parameters.names
    terms = [at for at, name in enumerate(contents.objective) if name != "0"]
    solutions = [solution for solution in contents.solutions if solution.vertices]
    points = np.array([vertex.point for vertex in contents.vertices], float)
    is_bounded = not contents.rays and not contents.lines
    dimension = affine_coordinates(points).shape[1] if is_bounded else len(names)
    left_out, places = "", list[list[str]]()
    lookup = Lookup(contents)
    where = "typical λ" if _names_fit(names) or names[0] == "lambda1" else ", ".join(names)
    if dimension <= 1:
        axis = int(np.ptp(points, axis=0).astype(bool).argmax())
        spans = sorted((*_interval(contents, solution, axis), solution.id, solution) for solution in solutions)
        spans = [spans[at] for at in _spread(len(spans), most_rows)]
        shown, headings = [span[3] for span in spans], ["where"]
        ends = {end for span in spans for end in span[:2]}
        digits = next((n for n in range(4, 17) if len({short(end, n) for end in ends}) == len(ends)), 17)
        places = [[_interval_text(names[axis], low, high, digits)] for low, high, _, _ in spans]
        left_out = " in the gaps between these rows"
    elif is_bounded:
        fractions, is_exact = shares(contents)
        order = np.argsort(-fractions.round(12), kind="stable")[:most_rows]
        shown, headings = (
            [contents.solutions[at] for at in order],
            ["share" if is_exact else "share (sampled)", where],
        )
        places = [[_percent(fractions[at]), _typical_text(contents, lookup, contents.solutions[at])] for at in order]
        left_out = f", with {_percent(1 - fractions[order].sum())} of Λ between them"
    else:
        shown, headings = [solutions[at] for at in _spread(len(solutions), most_rows)], [where]
        places = [[_typical_text(contents, lookup, solution)] for solution in shown]
    rows = [
        [*place, f"solution {solution.id}", *(short(solution.f[at]) for at in terms[:most_terms])]
        for place, solution in zip(places, shown)
    ]
    missing = len(contents.solutions) - len(shown)
    footnote = f"... and {missing:,} more{left_out}" if missing else ""
    headings += ["best", *(contents.objective[at] for at in terms[:most_terms])]
    if len(terms) > most_terms:
        headings, rows = [*headings, "..."], [[*row, "..."] for row in rows]
    return Overview(headings, rows, footnote)


def typical(contents: Contents, solution: Solution) -> Array:
    """A λ well inside the solution's region."""
    points = np.array([contents.vertices[at].point for at in solution.vertices], float)
    centre = points.mean(axis=0)
    if solution.rays:
        reach = float(np.ptp(points, axis=0).max() or np.abs(centre).max() or 1)
        centre += reach / 2 * np.mean([contents.rays[at].point for at in solution.rays], axis=0)
    return centre


def _typical_text(contents: Contents, lookup: Lookup, solution: Solution) -> str:
    if not solution.vertices:
        return "nowhere"
    point, names = typical(contents, solution), contents.parameters.names
    if len(names) > 5:
        return ", ".join(short(value, 2) for value in point[:5]) + ", ..."
    rounded = _rounded(contents, lookup, solution, point)
    return assignment(names, rounded) if _names_fit(names) else ", ".join(short(value, 12) for value in rounded)


def _names_fit(names: Sequence[str]) -> bool:
    return len(names) <= 3 and names[0] != "lambda1"


def _rounded(contents: Contents, lookup: Lookup, solution: Solution, point: Array) -> list[float]:
    """As few digits as keep the point in the solution's region, so that it can be pasted into `query`."""
    for digits in range(3, 12):
        plain = [float(short(value, digits)) for value in point]
        for rounded in (plain, [*plain[:-1], round(point.sum() - sum(plain[:-1]), 12)]):  # weights keep their sum
            at = np.array([rounded])
            if not lookup.first_outside(at) and contents.solutions[lookup.best(at)[0][0]] is solution:
                return rounded
    return point.tolist()


def _interval(contents: Contents, solution: Solution, axis: int) -> tuple[float, float]:
    ends = [contents.vertices[at].point[axis] for at in solution.vertices]
    ends += [math.copysign(math.inf, contents.rays[at].point[axis]) for at in solution.rays]
    return (-math.inf, math.inf) if contents.lines else (min(ends), max(ends))


def _interval_text(name: str, low: float, high: float, digits: int) -> str:
    if math.isinf(low):
        return f"any {name}" if math.isinf(high) else f"{name} up to {short(high, digits)}"
    if math.isinf(high):
        return f"{name} from {short(low, digits)} on"
    return f"{name} {short(low, digits)}" + (f" to {short(high, digits)}" if high > low else "")


def _spread(total: int, most: int) -> list[int]:
    return np.unique(np.linspace(0, total - 1, min(total, most)).round().astype(int)).tolist()


def _percent(fraction: float) -> str:
    return "<0.1%" if fraction < 0.0005 else f"{fraction:.1%}"
