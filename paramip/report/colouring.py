"""What a picture's colours mean: a number for each plan, any function of λ, or just which plan it is."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from paramip.base.arrays import Array
from paramip.errors import Place, quoted, suggestion
from paramip.readers.names import members
from paramip.readers.syntax.expressions import summed
from paramip.report.request import PictureRequest
from paramip.results.data import ResultData
from paramip.results.measures import measures, unit_of, with_unit
from paramip.results.variables import Variables


class Colouring(NamedTuple):
    """What `--color` has chosen. One of `of_plans`, `at` and `of_faces` gives the numbers."""

    title: str
    of_plans: Array | None = None  # by position in the list of solutions
    at: Callable[[Array], Array] | None = None  # takes one λ in each row; NaN where it has no value
    of_faces: Array | None = None  # for a value function with faces, by position in their list


def colouring_of(
    result: ResultData, request: PictureRequest, own: Mapping[str, Callable[[], Colouring]]
) -> Colouring | None:
    return None if request.color is None else colouring_named(result, request.color, request.color_place, own)


def colouring_named(
    result: ResultData, name: str, place: Place, own: Mapping[str, Callable[[], Colouring]]
) -> Colouring:
    """`own` has the names that this kind of result adds to its quantities, terms and variables."""
    every = measures(result)
    for measure in every:
        if measure.name == name:
            return Colouring(measure.heading, measure.values)
    if name in result.objective:
        return Colouring(name, np.array([solution.f[result.objective.index(name)] for solution in result.solutions]))
    if name in own:
        return own[name]()
    variables = result.variables
    columns = columns_named(variables, summed(name) or name)
    if not columns:
        choices = [*(measure.name for measure in every), *own, *variables.components, *variables.names]
        raise place.error(
            f"{quoted(name)} is no quantity or term, and no variable that any plan uses",
            suggestion(name, dict.fromkeys(choices)),
        )
    title = name if len(columns) == 1 or summed(name) else f"sum({name})"
    return Colouring(title, variables.sums(columns, np.zeros(len(columns), int), 1)[:, 0])


def columns_named(variables: Variables, pattern: str) -> list[int]:
    if pattern in variables.column:
        return [variables.column[pattern]]
    return members(pattern, variables.names) or members(pattern, variables.keys)


def value_heading(result: ResultData) -> str:
    what = "weighted sum of the objectives" if result.multi_objective else "objective value"
    return with_unit(what, unit_of(result, "value"))
