"""Where linearity was only probed: builds the user's model again at each corner that the result rests on."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from paramip.base.numerals import assignment, short
from paramip.errors import CheckFailed, InputError
from paramip.problem.linear_model import LinearModel
from paramip.problem.parametric import ParametricProblem
from paramip.results.contents import Contents

_TOLERANCE = 1e-9  # relative to a number's terms, and to those anywhere in the result


def check_by_rebuilding(problem: ParametricProblem, contents: Contents) -> int:
    """Returns the number of builds, 0 for a model that was not probed. Raises CheckFailed."""
    model, names = problem.model, problem.parameters.names
    if problem.built_at is None or not isinstance(model, LinearModel):
        return 0
    if len(contents.parameters.names) != len(names):
        raise CheckFailed("the result's number of parameters is not the model's")
    points = list(dict.fromkeys(_points(contents)))
    reach = np.abs([(*vertex.point, 1) for vertex in contents.vertices]).max(axis=0, initial=0)
    for point in points:
        try:
            built = problem.built_at(point)
            difference = next(_differences(built, model, np.array([*point, 1]), reach), None)
        except InputError as error:
            difference = str(error)
        if difference:
            raise CheckFailed(f"built at {assignment(names, point)}, the model is not the one solved: {difference}")
    return len(points)


def _points(contents: Contents) -> Iterator[tuple[float, ...]]:
    """The vertices, and a point along each direction that lies beyond them all."""
    vertices = np.array([vertex.point for vertex in contents.vertices], float)
    yield from map(tuple, vertices.tolist())
    directions = [np.array(corner.point) for corner in (*contents.rays, *contents.lines)]
    directions += [-np.array(line.point) for line in contents.lines]
    for direction in directions if len(vertices) else ():
        yield tuple((vertices.mean(axis=0) + 4 * (np.abs(vertices).max() or 1) * direction).tolist())


def _differences(built: LinearModel, solved: LinearModel, weights: np.ndarray, reach: np.ndarray) -> Iterator[str]:
    terms = np.hstack([solved.costs, solved.constants[:, None]])
    found, expected = np.append(built.costs[0], built.constants[0]), weights @ terms
    allowance = _TOLERANCE * (np.maximum(np.abs(weights), reach) @ np.abs(terms))
    for at in np.flatnonzero(np.abs(found - expected) > allowance):
        what = f"the cost of {solved.column_names[at]}" if at < len(solved.column_names) else "the constant"
        yield f"{what} is {short(found[at], 12)}, but linearity would make it {short(expected[at], 12)}"
    for sides, names in ((("row_lower", "row_upper"), solved.row_names), (("lower", "upper"), solved.column_names)):
        for side in sides:
            same = np.isclose(getattr(built.feasible, side), getattr(solved.feasible, side), _TOLERANCE, 0)
            yield from (f"a bound of {names[at]} has moved" for at in np.flatnonzero(~same))
