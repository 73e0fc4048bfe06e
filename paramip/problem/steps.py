"""Finds the step in which an objective moves, if its data show that it has one."""

from __future__ import annotations

import math
from collections import defaultdict
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from paramip import tolerances
from paramip.problem.linear_model import FeasibleSet, Floats

_TYPED_DIGITS, _SHORT_DIGITS = 14, 8  # of a number that is taken as it stands, and of one that noise is rounded to
_DENOMINATOR = 10**6  # the largest of a coefficient such as 1/3, which is no short decimal


class Stepped(NamedTuple):
    """An objective as step · (multiples·x) + constant, with whole multiples of integer variables."""

    step: Fraction
    multiples: Floats
    constant: Fraction


def stepped(feasible: FeasibleSet, costs: Floats, constant: float) -> Stepped | None:
    """None if a continuous variable moves the objective, or if its step is too fine for floating point."""
    is_fixed = feasible.lower == feasible.upper
    is_discrete = feasible.integer | is_fixed
    definitions = _definitions(feasible, is_discrete) if costs[~is_discrete].any() else {}
    columns = costs.nonzero()[0].tolist()
    if not all(is_discrete[column] or column in definitions for column in columns):
        return None
    terms = defaultdict(Fraction, {column: _as_meant(costs[column]) for column in columns})
    rest, matrix = _as_meant(constant), feasible.matrix
    by_row = matrix.row.argsort(kind="stable")
    starts = np.searchsorted(matrix.row[by_row], np.arange(matrix.shape[0] + 1))
    for column, row in reversed(definitions.items()):
        if not terms[column]:
            continue
        entries = by_row[starts[row] : starts[row + 1]]
        equation = dict(zip(matrix.column[entries].tolist(), map(_as_meant, matrix.value[entries])))
        multiple = terms[column] / equation[column]
        rest += multiple * _as_meant(feasible.row_upper[row])
        for other, value in equation.items():
            terms[other] -= multiple * value
    rest += sum(cost * _as_meant(feasible.lower[column]) for column, cost in terms.items() if is_fixed[column])
    moving = {column: cost for column, cost in terms.items() if cost and not is_fixed[column]}
    step = _common_step(set(moving.values()))
    if step is None or abs(rest) > tolerances.MOST_STEPS * step:
        return None
    multiples = np.zeros(len(costs))
    multiples[list(moving)] = [float(cost / step) for cost in moving.values()]
    return Stepped(step, multiples, rest)


def _common_step(costs: set[Fraction]) -> Fraction | None:
    """Their greatest common divisor."""
    largest = max(map(abs, costs), default=Fraction(1))
    step = largest
    for cost in costs:
        step = Fraction(math.gcd(step.numerator, cost.numerator), math.lcm(step.denominator, cost.denominator))
        if largest > tolerances.MOST_STEPS_IN_A_COST * step:
            return None
    return step


@lru_cache(maxsize=4096)
def _as_meant(number: float) -> Fraction:
    """The number as it was typed, or else the short decimal or simple fraction that a computation has rounded."""
    given, typed = Fraction(number), f"{number:.{_TYPED_DIGITS}g}"
    if given.denominator == 1:
        return given
    if number in (float(typed), float(f"{number:.2f}")):  # cents are meant, however large the amount
        return Fraction(str(number))
    errors = (
        (Fraction(f"{number:.{_SHORT_DIGITS}g}"), tolerances.EXACT_ORACLE),  # a difference loses more than a product
        (Fraction(typed), 2 * tolerances.FLOAT_ERROR),
        (given.limit_denominator(_DENOMINATOR), tolerances.FLOAT_ERROR),
    )
    near = [meant for meant, error in errors if abs(meant - given) <= error * abs(given)]
    return min(near, key=lambda meant: meant.denominator, default=Fraction(str(number)))


def _definitions(feasible: FeasibleSet, is_discrete: np.ndarray) -> dict[int, int]:
    """The row of each continuous column that an equation defines, as in `total == sum(bills)`, by discrete columns
    and by those listed before it."""
    matrix, is_known = feasible.matrix, is_discrete.copy()
    in_equation = (feasible.row_lower == feasible.row_upper)[matrix.row] & (matrix.value != 0)
    rows: dict[int, int] = {}
    while True:
        unknown = in_equation & ~is_known[matrix.column]
        alone = unknown & (matrix.sum_by_row(unknown.astype(float)) == 1)[matrix.row]
        if not alone.any():
            return rows
        rows.update(zip(matrix.column[alone].tolist(), matrix.row[alone].tolist()))
        is_known[matrix.column[alone]] = True
