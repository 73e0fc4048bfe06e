"""Whether `params` moves the numbers that the user wrote in a matrix file, judged by HiGHS's reading of that file.

At each corner of the parameter set, every side and bound must be the file's own, or else what a formula that names it
makes of the file's own. How our reader finds and moves a side has no part in this.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import compress
from typing import NamedTuple

import numpy as np

from paramip.base.numerals import assignment, short
from paramip.errors import quoted
from paramip.geometry import cddlib
from paramip.problem.helper_columns import range_slacks
from paramip.problem.linear_model import FeasibleSet, Floats, Indices, LinearModel, Mask
from paramip.problem.parameters import ParameterSet
from paramip.problem.parametric import ParametricProblem
from paramip.readers.formulas import Change
from paramip.readers.names import matcher
from paramip.tolerances import BUILD_AGREEMENT, READER_AGREEMENT
from paramip.verification.highs_reading import HighsReading

_ENDS = {"lower": 0, "lb": 0, "upper": 1, "ub": 1}


class _Numbers(NamedTuple):
    """The sides of the constraints, or the bounds of the variables. Each table has the lower and the upper ones."""

    names: Sequence[str]
    written: Floats
    ours: Floats
    error: Floats  # that rounding may have left in ours


def wrongly_moved_side(problem: ParametricProblem, reading: HighsReading, with_bounds: bool) -> str | None:
    """Names a side that does not move as it should, if there is one.

    `with_bounds` is false where HiGHS is known to read some bounds in another way.
    """
    model = problem.model
    assert isinstance(model, LinearModel)
    number_of = {name: at for at, name in enumerate(model.column_names)}
    columns = np.array([number_of[name] for name in reading.names], int)
    slacks = _slacks(model, reading, [formula.target for formula in problem.side_formulas])
    for point in problem.corners_for_sides() or [_any_point(problem.parameters)]:
        ours = problem.at_caps(point).feasible
        changes = [formula.change_at(point) for formula in problem.side_formulas]
        tables = [_rows(model, ours, reading, columns, slacks)]
        if with_bounds:
            tables.append(_bounds(ours, reading, columns, slacks))
        for table in tables:
            if fault := _fault(table, changes):
                return f"at {assignment(problem.parameters.names, point)}, {fault}"
    return None


def _any_point(parameters: ParameterSet) -> tuple[float, ...]:
    return tuple(map(float, cddlib.maximizer(parameters.homogenized(), [0] * len(parameters.names))))


def _slacks(model: LinearModel, reading: HighsReading, targets: Sequence[str]) -> Mask:
    """The columns with which a writer has spelt a range as an equation, unless a formula is about them."""
    written = replace(model, feasible=reading.feasible, column_names=reading.names)
    candidates = range_slacks(replace(written, costs=np.zeros((1, len(reading.names))))).values()
    is_unused = ~model.costs.any(axis=0) & (np.diff(model.feasible.matrix.starts) == 1)  # by any objective
    unused, matchers = set(compress(model.column_names, is_unused)), [matcher(_stem(target)) for target in targets]
    is_slack = np.zeros(len(reading.names), bool)
    for column in candidates:
        name = reading.names[column]
        is_slack[column] = name in unused and not any(is_named(name) for is_named in matchers)
    return is_slack


def _rows(model: LinearModel, ours: FeasibleSet, reading: HighsReading, columns: Indices, slacks: Mask) -> _Numbers:
    """The range of each row's left side, with its constant and without its slack."""
    theirs, scale, constants = reading.feasible, reading.scale_of(ours), reading.left_constants
    written = np.array([theirs.row_lower, theirs.row_upper])
    moved = np.array([ours.row_lower, ours.row_upper])[:, : len(scale)] / scale + constants
    error = reading.side_errors + READER_AGREEMENT * np.abs(np.nan_to_num(written, posinf=0, neginf=0))
    for entry in np.flatnonzero(slacks[theirs.matrix.column]):
        row, column, sign = theirs.matrix.row[entry], theirs.matrix.column[entry], theirs.matrix.value[entry]
        written[:, row] += np.sort(-sign * np.array([theirs.lower[column], theirs.upper[column]]))
        moved[:, row] += np.sort(-sign * np.array([ours.lower[columns[column]], ours.upper[columns[column]]]))
    is_known = np.isfinite(error)
    return _Numbers(model.row_names, written, np.where(is_known, moved, written), np.where(is_known, error, 0))


def _bounds(ours: FeasibleSet, reading: HighsReading, columns: Indices, slacks: Mask) -> _Numbers:
    kept = ~slacks & ~reading.is_semi
    written = np.array([reading.feasible.lower, reading.feasible.upper])[:, kept]
    moved = np.array([ours.lower, ours.upper])[:, columns[kept]]
    return _Numbers(list(compress(reading.names, kept)), written, moved, np.zeros(written.shape))


def _fault(table: _Numbers, changes: Sequence[Change]) -> str | None:
    with_matchers = [(change, matcher(change.target), matcher(_stem(change.target))) for change in changes]
    for end, at in np.argwhere(~np.isclose(table.ours, table.written, rtol=READER_AGREEMENT, atol=table.error)):
        name, given, ours = table.names[at], float(table.written[end, at]), float(table.ours[end, at])
        # Some writers give the second side of a range a row of its own, just after the first.
        known_as = table.names[max(at - 1, 0) : at + 1]
        allowed = [
            change
            for change, is_whole_name, is_stem in with_matchers
            if is_whole_name(name) or (_ENDS.get(_ending(change.target), end) == end and any(map(is_stem, known_as)))
        ]
        if not any(_gives(change, given, ours, table.error[end, at]) for change in allowed):
            wanted = allowed[-1].applied_to(given) if allowed else given
            side = f"the {('lower', 'upper')[end]} limit of {quoted(name)}"
            return f"{side} should be {short(wanted, 12)}, but paramip makes it {short(ours, 12)}"
    return None


def _gives(change: Change, given: float, ours: float, floor: float) -> bool:
    error = floor + BUILD_AGREEMENT * (abs(change.offset) + (abs(given) if math.isfinite(given) else 0))
    return math.isclose(change.applied_to(given), ours, rel_tol=BUILD_AGREEMENT, abs_tol=error)


def _ending(target: str) -> str:
    return target.rpartition(".")[2].lower()


def _stem(target: str) -> str:
    """`limit` for the target `limit.upper`."""
    has_ending = "." in target and _ending(target) in (*_ENDS, "rhs")
    return target.rpartition(".")[0] if has_ending else target
