"""Where to build a model, in order to learn how it depends on the parameters and to put that to the test.

A convex or concave function, such as the least of two prices, is affine on the whole parameter set if it is so on the
vertices and one inner point.
"""

from __future__ import annotations

import random
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from paramip import tolerances
from paramip.geometry import cddlib
from paramip.problem.parameters import ParameterSet, Row

Point = tuple[float, ...]

# An open side of the parameter set is closed at these multiples of its largest number: for the inner point, and for
# the vertices.
_NEAR, _FAR = 4, 1000
_IRREGULAR = Fraction(218_273_641, 10**9)  # so that rounding in the user's code shows
_ALL_VERTICES_UP_TO = 3  # parameters; with more, their number explodes
_MOST_VERTICES = 40


def probe_points(parameters: ParameterSet) -> list[Point]:
    """An inner point, and then the vertices or a seeded sample of them.

    Only where the set is flat do some points lie outside it: they show what each parameter multiplies.
    """
    count = len(parameters.names)
    near = _vertices(parameters, _NEAR)
    mean = [sum(column) / Fraction(len(near)) for column in zip(*near)]
    inner = tuple(middle + _IRREGULAR * (end - middle) for middle, end in zip(mean, near[min(1, len(near) - 1)]))
    points = _vertices(parameters, _FAR)
    for axis in range(count):
        step = (max(point[axis] for point in near) - min(point[axis] for point in near)) or abs(inner[axis]) / 2 or 1
        beside = tuple(entry + step * (at == axis) for at, entry in enumerate(points[-1]))
        if len(spanning([*points, beside])) > len(spanning(points)):
            points.insert(-1, beside)
    points = [inner, *points]
    if parameters.integers:
        points = _whole(points, [name in parameters.integers for name in parameters.names])
    return list(dict.fromkeys(tuple(map(float, point)) for point in points))


def _whole(points: list[Row], is_whole: list[bool]) -> list[Row]:
    """The points rounded. The inner one gains a neighbour, since even numbers alone can hide a rounding in the code."""
    inner, *others = (tuple(Fraction(round(v)) if whole else v for v, whole in zip(one, is_whole)) for one in points)
    highest = map(max, zip(*others))
    beside = tuple(min(value + whole, end) for value, whole, end in zip(inner, is_whole, highest))
    steps = [(*inner[:at], inner[at] + 1, *inner[at + 1 :]) for at, whole in enumerate(is_whole) if whole]
    rounded = [inner, beside, *others]
    return rounded + [steps[at - len(rounded)] for at in spanning(rounded + steps) if at >= len(rounded)]


def spanning(points: Sequence[Sequence[float | Fraction]]) -> list[int]:
    """The positions of the first points that are affinely independent, and span all the others."""
    offsets = np.array(points, float) - np.array(points[0], float)
    offsets /= np.abs(offsets).max(axis=0).clip(tolerances.TINY)
    chosen = [0]
    for at in range(1, len(points)):
        if np.linalg.matrix_rank(offsets[[*chosen, at]], tol=tolerances.FLAT_PROBES) == len(chosen):
            chosen.append(at)
    return chosen


def _vertices(parameters: ParameterSet, reach: int) -> list[Row]:
    """The vertices of the set, with its open sides closed at `reach` times its largest number."""
    count, rows = len(parameters.names), parameters.homogenized()
    sizes = [abs(side / entry) for row, side in zip(parameters.Q, parameters.d) for entry in row if entry]
    size = max(*sizes, *map(abs, cddlib.maximizer(rows, [0] * count)), Fraction(0)) or Fraction(1)
    axes = [[Fraction(sign * (at == axis)) for at in range(count)] for axis in range(count) for sign in (-1, 1)]
    rows += [(*axis, reach * size) for axis in axes]
    if count <= _ALL_VERTICES_UP_TO:
        found = sorted(tuple(Fraction(entry, ray[-1]) for entry in ray[:-1]) for ray in cddlib.generators(rows)[0])
        if len(found) <= _MOST_VERTICES:
            return found
    ends = [cddlib.maximizer(rows, axis) for axis in axes]
    widths = [max(column) - min(column) or Fraction(1) for column in zip(*ends)]
    draw = random.Random(0)
    # The lowest corner and its neighbours, the highest, and some at which the parameters disagree.
    signs = [[1 if at == axis else -1 for at in range(count)] for axis in range(-1, count)] + [[1] * count]
    signs += [[draw.choice((-1, 1)) for _ in range(count)] for _ in range(3)]
    corners = [cddlib.maximizer(rows, [sign / width for sign, width in zip(row, widths)]) for row in signs]
    needed = [[*corners, *ends][at] for at in spanning([*corners, *ends])]
    return list(dict.fromkeys([*corners, *needed]))
