"""From builds of a model at several parameter values to the model as affine functions of the parameters."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from itertools import compress

import numpy as np

from paramip import tolerances
from paramip.base.numerals import assignment
from paramip.errors import InputError, Place, quoted
from paramip.problem.affine import AffineModel, Definitions, Shifts, shifts_of
from paramip.problem.capped import shifted
from paramip.problem.linear_model import FeasibleSet, Floats, Indices, LinearModel, Mask, Matrix
from paramip.readers.builder import changed_coefficient
from paramip.readers.detection.alignment import (
    SIDES,
    Builds,
    Mismatch,
    OtherCoefficient,
    OtherShape,
    aligned,
    without_repeated_equations,
)
from paramip.readers.detection.probe_points import Point, spanning
from paramip.readers.detection.substitution import Chain, defining_chain, substitute

Parts = Callable[[Floats, str, Sequence[str]], Floats]  # as `_Fit.parts`

_WIDEST = 1e7  # times the median, beyond which a number is taken for a penalty
_DIGITS = 12  # that a slope is tried with, before it is taken as it is
_FEWEST_DECIMALS, _FEWEST_DIGITS = 5, 6  # that any writer of LP or MPS files keeps


class NotLinear(Mismatch):
    def __init__(self, what: str, build: int, parameters: list[int]) -> None:
        super().__init__(what, build)
        self.parameters = parameters  # those that seem to move this number


def fitted(points: Sequence[Point], models: Sequence[LinearModel], sign: int, are_files: bool = False) -> AffineModel:
    """The first point is an inner one. Raises Mismatch unless every build is what the outcome predicts."""
    fit = _Fit(points, are_files)
    return _assembled(models, sign, fit.parts, fit.parts)


def stacked(models: Sequence[LinearModel], sign: int) -> AffineModel:
    """One model that has the objective of each build as a term. Raises Mismatch if they differ in more than costs."""

    def constant(values: Floats, what: str, names: Sequence[str]) -> Floats:
        is_same = np.isclose(values, values[0], rtol=tolerances.BUILD_AGREEMENT, atol=residue(values))
        for build, at in np.argwhere(~is_same)[:1].tolist():
            raise Mismatch(what.format(quoted(names[at])), build)
        return values[:1]

    return _assembled(models, sign, lambda values, *_: values, constant)


def interpolation(points: Sequence[Point], models: Sequence[LinearModel]) -> Callable[[Point], LinearModel] | None:
    """The model at any point without a further build, if all its numbers are affine, those of the matrix too."""
    try:
        builds, fit = aligned(models), _Fit(points, are_files=False)
        tables = {
            "costs": builds.costs,
            "constants": builds.constants[:, None],
            "entries": builds.entries,
            **builds.sides,
        }
        parts = {key: fit.parts(values, "", [""] * values.shape[1]) for key, values in tables.items()}
    except (Mismatch, np.linalg.LinAlgError):
        return None
    is_tested = len(points) > len(points[0]) + 1 and builds.has_row.all() and builds.has_column.all()
    return partial(_interpolated, builds.first, builds.row, builds.column, parts) if is_tested else None


def _interpolated(
    first: LinearModel, row: Indices, column: Indices, parts: dict[str, Floats], point: Point
) -> LinearModel:
    numbers = {key: np.array(point) @ table[:-1] + table[-1] for key, table in parts.items()}
    entries, sizes = numbers["entries"], np.abs([*point, 1]) @ np.abs(parts["entries"])
    is_kept = np.abs(entries) > tolerances.CANCELLATION * sizes
    matrix = Matrix(first.feasible.matrix.shape, row[is_kept], column[is_kept], entries[is_kept])
    feasible = replace(first.feasible, matrix=matrix, **{side: numbers[side] for side in SIDES})
    return replace(first, feasible=feasible, costs=numbers["costs"][None], constants=numbers["constants"])


def _assembled(models: Sequence[LinearModel], sign: int, cost_parts: Parts, side_parts: Parts) -> AffineModel:
    builds = aligned(models)
    chain = defining_chain(builds)
    if not np.isin(builds.row[builds.is_moving], chain.rows).all() or not builds.has_row.all():
        builds = without_repeated_equations(builds)
        chain = defining_chain(builds)
    first = builds.first
    rows, columns = np.ones(len(first.row_names), bool), np.ones(len(first.column_names), bool)
    rows[chain.rows], columns[chain.columns] = False, False
    _require_same_matrix(builds, rows)
    substitute(builds, chain, sign)
    row_names, column_names = list(compress(first.row_names, rows)), list(compress(first.column_names, columns))
    costs = cost_parts(builds.costs[:, columns], "the cost of {}", column_names)
    constants = cost_parts(builds.constants[:, None], "the objective's constant", [""])[:, 0]
    sides = {
        side: side_parts(builds.sides[side][:, rows], "a side of constraint {}", row_names)
        if side.startswith("row")
        else side_parts(builds.sides[side][:, columns], "a bound of {}", column_names)
        for side in SIDES
    }
    matrix = first.feasible.matrix.rows(rows).columns(np.flatnonzero(columns))
    at_zero = {side: parts[-1] for side, parts in sides.items()}
    feasible = FeasibleSet(matrix=matrix, integer=first.feasible.integer[columns], **at_zero)
    return AffineModel(
        LinearModel(feasible, costs, constants, column_names, row_names),
        shifts_of(parts[:-1] for parts in sides.values()),
        definitions=_definitions(builds, chain, columns, cost_parts) if len(chain.rows) else None,
    )


def confirms(affine: AffineModel, fit: AffineModel, points: Sequence[Point]) -> bool:
    """Whether a model that was found in another way is the fitted one."""
    one, other = affine.model, fit.model
    if fit.definitions or not isinstance(one, LinearModel) or not isinstance(other, LinearModel):
        return False
    sizes = np.append(np.abs(points).max(axis=0), 1) @ np.abs(one.costs)
    try:
        for point in points:
            require_same(at_point(one, point, affine.shifts), at_point(other, point, fit.shifts), sizes)
    except Mismatch:
        return False
    return True


def require_same(one: LinearModel, other: LinearModel, cost_sizes: Floats | float = 0) -> None:
    """Raises Mismatch where two models with one objective differ by more than rounding."""
    builds = aligned([one, other])
    _require_same_matrix(builds, np.ones(len(one.row_names), bool))
    tables = [(builds.costs, "the cost of {}", one.column_names), (builds.constants[:, None], "the constant", [""])]
    tables += [(builds.sides[side], "a side of {}", one.row_names) for side in SIDES[:2]]
    tables += [(builds.sides[side], "a bound of {}", one.column_names) for side in SIDES[2:]]
    for values, what, names in tables:
        floor = tolerances.BUILD_AGREEMENT * cost_sizes if values is builds.costs else 0
        is_same = np.isclose(values[0], values[1], rtol=tolerances.BUILD_AGREEMENT, atol=floor + residue(values))
        if not is_same.all():
            raise Mismatch(what.format(quoted(names[is_same.argmin()])), 1)


class _Fit:
    """Finds affine functions from their values at some of the points, and tests them at the others."""

    def __init__(self, points: Sequence[Point], are_files: bool) -> None:
        self._points, self._are_files = np.array(points), are_files
        order = [*range(1, len(points)), 0]  # the vertices are further apart than the inner point, and rounder
        self._base, *self._others = (order[at] for at in spanning([points[at] for at in order]))
        self._inverse = np.linalg.inv(self._points[self._others] - self._points[self._base])

    def parts(self, values: Floats, what: str, names: Sequence[str]) -> Floats:
        """`values` has a row for each point. The outcome has one for each slope, and last the value at 0."""
        parts = np.zeros((self._points.shape[1] + 1, values.shape[1]))
        parts[-1] = values[0]
        moving = np.flatnonzero((values != values[0]).any(axis=0))
        floor, values = residue(values), values[:, moving]
        if not np.isfinite(values).all():
            build, at = np.argwhere(np.isfinite(values) != np.isfinite(values[0]))[0]
            raise OtherShape(f"{what.format(quoted(names[moving[at]]))} is not always there", int(build))
        base, offsets = values[self._base], self._points - self._points[self._base]
        sizes = np.abs(self._inverse) @ (np.abs(values[self._others]) + np.abs(base))
        slopes = _shortest(self._inverse @ (values[self._others] - base), sizes)
        spread = 1 + np.abs(offsets) @ np.abs(self._inverse).sum(axis=1) * 2  # how far an error in each value carries
        allowed = tolerances.BUILD_AGREEMENT * (np.abs(base) + np.abs(offsets) @ sizes)
        allowed += spread[:, None] * (floor + (_last_digit(values) if self._are_files else 0))
        if len(wrong := np.argwhere(np.abs(values - base - offsets @ slopes) > allowed)):
            build, at = wrong[0]
            raise NotLinear(what.format(quoted(names[moving[at]])), int(build), self._movers(values[:, at]))
        origin = self._points[self._base]
        parts[:-1, moving] = slopes
        parts[-1, moving] = _shortest(base - origin @ slopes, np.abs(base) + np.abs(origin) @ sizes)
        return parts

    def _movers(self, values: Floats) -> list[int]:
        """The parameters that alone differ between two points at which the values do."""
        differs = self._points[:, None] != self._points
        is_witness = (differs.sum(axis=2) == 1) & (values[:, None] != values)
        return np.flatnonzero(differs[is_witness].any(axis=0)).tolist()


def _require_same_matrix(builds: Builds, rows: Mask) -> None:
    """Refuses builds whose coefficients differ in these rows.

    Some libraries forget a variable that stands in none, at the price where it costs nothing.
    """
    first, is_kept = builds.first, rows[builds.row]
    if len(missing := np.argwhere(~builds.has_row & rows)):
        build, row = missing[0]
        raise OtherShape(f"the constraint {quoted(first.row_names[row])} is not always there", int(build))
    if len(moving := np.flatnonzero(builds.is_moving & is_kept)):
        entry = moving[0]
        build = int(np.abs(builds.entries[:, entry] - builds.entries[0, entry]).argmax())
        raise OtherCoefficient(first.column_names[builds.column[entry]], first.row_names[builds.row[entry]], build)


def _definitions(builds: Builds, chain: Chain, kept: Mask, parts_of: Parts) -> Definitions:
    rows, columns, first = chain.rows[::-1], chain.columns[::-1], builds.first  # in the order of their evaluation
    names, count = [first.column_names[column] for column in columns.tolist()], len(rows)
    position_of_row, position_of_column = np.full(len(first.row_names), -1), kept.cumsum() - 1
    position_of_row[rows] = position_of_column[columns] = np.arange(count)
    row, column = position_of_row[builds.row], position_of_column[builds.column]
    is_term = (row >= 0) & kept[builds.column]
    is_link = (row >= 0) & ~kept[builds.column] & (row != column)
    owners = [names[at] for at in row[is_term].tolist()]
    parts = parts_of(-builds.entries[:, is_term], "a coefficient in the definition of {}", owners)
    return Definitions(
        names=names,
        equations=[first.row_names[at] for at in rows.tolist()],
        lower=first.feasible.lower[columns],
        upper=first.feasible.upper[columns],
        constants=parts_of(builds.sides["row_lower"][:, rows], "the constant in the definition of {}", names),
        terms=[Matrix.summed((count, int(kept.sum())), row[is_term], column[is_term], part) for part in parts],
        chain=Matrix.summed((count, count), row[is_link], column[is_link], -builds.entries[0, is_link]),
    )


def at_point(model: LinearModel, point: Point, shifts: Shifts | None = None) -> LinearModel:
    """The model with one objective, and with the sides that it has at the point."""
    feasible = shifted(model.feasible, shifts, np.array(point)) if shifts else model.feasible
    return replace(model.weighted(point), feasible=feasible)


def residue(values: Floats) -> float:
    """What rounding may leave where terms cancel. One huge penalty must not hide what the other numbers do."""
    sizes = np.abs(values[np.isfinite(values) & (values != 0)])
    return tolerances.BUILD_RESIDUE * min(sizes.max(), _WIDEST * np.median(sizes)) if len(sizes) else 0


def _last_digit(values: Floats) -> Floats:
    """How far a file's writer may have rounded each column: to the most decimals or digits that it shows."""
    sizes = np.abs(values).clip(tolerances.TINY)
    errors = [np.zeros(values.shape[1])]
    for fewest, exponents in ((_FEWEST_DECIMALS, np.zeros(values.shape)), (_FEWEST_DIGITS, np.ceil(np.log10(sizes)))):
        for digits in range(fewest, _DIGITS):
            unit = 10.0 ** (exponents - digits).clip(-300)
            if np.allclose((values / unit).round() * unit, values, rtol=tolerances.SUM_ERROR, atol=0):
                errors.append(unit.max(axis=0) / 2)
                break
    return np.max(errors, axis=0)


def _shortest(values: Floats, sizes: Floats) -> Floats:
    """Each value as the shortest decimal within its rounding error, so that a subtraction's 1.0999999999 is 1.1."""
    shape, values, sizes = values.shape, values.ravel(), sizes.ravel()
    shortest = np.where(np.abs(values) <= tolerances.ZERO_SLOPE * sizes, 0.0, values)
    left = np.flatnonzero(shortest)
    for digits in range(_DIGITS):
        places = digits - np.floor(np.log10(np.abs(values[left])))
        up, down = 10.0 ** places.clip(0, 300), 10.0 ** (-places).clip(0, 300)
        rounded = (values[left] * up / down).round() * down / up
        fits = np.abs(rounded - values[left]) <= tolerances.SLOPE_ROUNDING * sizes[left]
        shortest[left[fits]] = rounded[fits]
        left = left[~fits]
    return shortest.reshape(shape)


def refusal(mismatch: Mismatch, points: Sequence[Point], names: Sequence[str], place: Place) -> InputError:
    at = f"see the model at {assignment(names, points[mismatch.build], 6)}"
    culprits = (mismatch.parameters if isinstance(mismatch, NotLinear) else None) or range(len(names))
    parameter = "the parameter " + " or ".join(quoted(names[culprit]) for culprit in culprits)
    if isinstance(mismatch, OtherCoefficient):
        return changed_coefficient(parameter, mismatch.variable, mismatch.row, place)
    if isinstance(mismatch, OtherShape):
        return place.error(
            f"{parameter} changes the model's shape: {mismatch} ({at})",
            "build the same variables and constraints for every value, or narrow the range to where that holds",
        )
    return place.error(
        f"{mismatch} is not linear in {parameter} ({at})",
        "look for a product of parameters, a division, a threshold, rounding, or a solution that is built on; "
        "vary the number that results instead, or narrow the range",
    )
