"""HiGHS's reader as a second opinion on an LP or MPS file, since `solve` and `verify` share ours."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from itertools import compress
from pathlib import Path

import numpy as np

from paramip.base.files import suffix
from paramip.errors import CheckFailed, quoted
from paramip.problem.linear_model import Floats, Indices, LinearModel
from paramip.problem.parametric import ParametricProblem
from paramip.readers.matrix.formats import MATRIX_READERS
from paramip.tolerances import HIGHS_SMALL_ENTRY, READER_AGREEMENT
from paramip.verification.highs_dialect import LpCopy, MpsCopy
from paramip.verification.highs_reading import HighsReading, read_by_highs
from paramip.verification.moved_sides import wrongly_moved_side

_COPIES: dict[str, type[LpCopy | MpsCopy]] = {".lp": LpCopy, ".mps": MpsCopy, ".mop": MpsCopy}


def second_opinion(path: Path, problem: ParametricProblem | None = None) -> str | None:
    """A sentence on what HiGHS's reader found, or None if the file is neither LP nor MPS.

    Raises CheckFailed at a difference with no known reason. `problem` is the one that was made from the file.
    """
    if suffix(path) not in _COPIES or not path.is_file():
        return None
    with warnings.catch_warnings(action="ignore"):  # they were given when the model was loaded
        ours = MATRIX_READERS[suffix(path)](path).builder.build([])
        copy = _COPIES[suffix(path)](path, ours.column_names)
    theirs = read_by_highs(copy)
    if theirs is None:
        return f"There is no second opinion on {path.name}: HiGHS's reader cannot read it."
    reasons: dict[str, None] = {}
    for column, difference in _differences(ours, theirs):
        reason = None if column is None else copy.explanation_of_bounds(column)
        if reason is None and (unknown := copy.explanation_of_any()):
            return f"There is no second opinion on {path.name}: HiGHS's reader does not know {unknown}."
        if reason is None:
            raise CheckFailed(f"HiGHS reads {path.name} differently: {difference}")
        reasons[reason] = None
    same = f"HiGHS's reader finds the same constraints in {path.name}"
    if problem and problem.side_formulas:
        if fault := wrongly_moved_side(problem, theirs, with_bounds=not reasons):
            raise CheckFailed(f"a parameter does not move the number that {path.name} has: {fault}")
        if isinstance(problem.model, LinearModel) and len(problem.model.row_names) > len(ours.row_names):
            reasons["the limit on an objective, which is not compared"] = None
        else:
            same += ", and the parameters move its numbers as `params` says"
    return f"{same}, apart from {' and '.join(reasons)}." if reasons else f"{same}."


def _differences(model: LinearModel, reading: HighsReading) -> Iterator[tuple[str | None, str]]:
    """Each difference in words, after the name of its variable if it concerns only that variable's bounds."""
    ours, number_of = model.feasible, {name: j for j, name in enumerate(model.column_names)}
    for name in (name for name in reading.names if name not in number_of):
        yield None, f"it finds a variable {quoted(name)}, and paramip does not"
    columns = np.array([number_of[name] for name in reading.names], int)
    semi = set(compress(reading.names, reading.is_semi))
    switches = {f"{name}.on" for name in semi} & (number_of.keys() - set(reading.names))
    rows = len(model.row_names) - 2 * len(switches)  # we add two rows for each semi-continuous variable
    if rows != len(reading.left_constants):
        yield None, f"it finds {len(reading.left_constants)} constraints, and paramip finds {rows}"
    yield from ((None, difference) for difference in _row_differences(model, reading, columns))

    theirs = np.zeros((3, len(number_of)))  # a variable that stands only in an objective is not in the copy
    theirs[1] = np.inf
    theirs[:, columns] = reading.feasible.lower, reading.feasible.upper, reading.feasible.integer
    for j in _unequal(np.array([ours.lower, ours.upper, ours.integer]), theirs):
        name = model.column_names[j]
        if name not in semi and name not in switches:
            readings = _domain(*theirs[:, j]), _domain(ours.lower[j], ours.upper[j], ours.integer[j])
            yield name, f"for it {quoted(name)} is {readings[0]}, and for paramip {readings[1]}"


def _row_differences(model: LinearModel, reading: HighsReading, columns: Indices) -> Iterator[str]:
    ours, matrix, scale = model.feasible, reading.feasible.matrix, reading.scale_of(model.feasible)
    count = len(scale)
    own = ours.matrix.row < count
    values = ours.matrix.value[own] / scale[ours.matrix.row[own]]
    places = ours.matrix.column[own] * count + ours.matrix.row[own], columns[matrix.column] * count + matrix.row
    distinct, index = np.unique(np.concatenate(places), return_inverse=True)
    entries = np.zeros((2, len(distinct)))
    entries[0, index[: len(values)]] = values * (np.abs(values) > HIGHS_SMALL_ENTRY)  # HiGHS drops smaller ones
    entries[1, index[len(values) :]] = matrix.value
    for at in _unequal(entries[:1], entries[1:]):
        j, i = divmod(int(distinct[at]), count)
        where = f"{quoted(model.column_names[j])} in {quoted(model.row_names[i])}"
        yield f"for it the coefficient of {where} is {entries[1, at]:.15g}, and for paramip {entries[0, at]:.15g}"
    sides, theirs = np.array([ours.row_lower[:count], ours.row_upper[:count]]) / scale, reading.sides()
    for i in np.flatnonzero(reading.are_other_sides(sides, theirs).any(axis=0)).tolist():
        yield f"for it {quoted(model.row_names[i])} is {_range(*theirs[:, i])}, and for paramip {_range(*sides[:, i])}"


def _unequal(ours: Floats, theirs: Floats) -> Indices:
    """The columns in which two tables differ."""
    return np.flatnonzero(~np.isclose(ours, theirs, rtol=READER_AGREEMENT, atol=0).all(axis=0))


def _range(lower: float, upper: float) -> str:
    return f"in [{lower:.15g}, {upper:.15g}]"


def _domain(lower: float, upper: float, integer: float) -> str:
    return ("an integer " if integer else "") + _range(lower, upper)
