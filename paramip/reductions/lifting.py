"""Parameters in constraints as an ordinary problem: they become variables θ, with multipliers μ of any size.

Its value function, min μ·θ + cost, is the conjugate of the cost as a function of θ. So its solutions are the corners
of the cost's graph, its vertices are the graph's faces, and its rays are the edges of the θ that are feasible.

Prices λ stay what they are, so the value function becomes min μ·θ + λ·f + rest, and each face belongs to one λ. The
prices and the caps each run over their own projection of the parameter set, whatever ties the two together.
"""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import fields, replace
from fractions import Fraction

import numpy as np

from paramip import tolerances
from paramip.base.numerals import short
from paramip.errors import quoted
from paramip.geometry.projection import projected
from paramip.problem.affine import Shifts
from paramip.problem.capped import CappedProblem, deciding_integers
from paramip.problem.guarantee import sign_of
from paramip.problem.linear_model import FeasibleSet, Floats, Indices, LinearModel, Mask, Matrix, Sparse
from paramip.problem.parameters import ParameterSet
from paramip.problem.parametric import ParametricProblem


class Lifting:
    """The lifted model, and the maps between its points and the user's.

    Its further columns u stand for θ = origin + unit · u. In minimised form, its objectives are θ, the terms
    of the prices, and the rest of the cost. θ has an entry for each parameter, which is 0 for a mere price.

    A last column is fixed at 1, and what it adds to each θ is taken off again as a constant. Tolerances and the scale
    of the costs follow the size of a solution's terms, and without it a plan that is all 0 would have none.
    """

    def __init__(self, capped: CappedProblem) -> None:
        _require_bounded(capped)
        self.capped, self.columns = capped, len(capped.model.column_names)
        self.count, caps = len(capped.parameters.names), capped.caps  # of the parameters, and so of the entries of θ
        self.terms = [*capped.priced, -1]  # the rows of the user's costs that follow θ among the lifted objectives
        self.price_set, cap_set = projected(capped.parameters, capped.priced), projected(capped.parameters, caps)
        self.cap_rows, self.cap_sides = np.zeros((len(cap_set.d), self.count)), np.array(cap_set.d, float)
        self.cap_rows[:, caps] = np.array(cap_set.Q, float)
        self.extremes = np.zeros(capped.extremes.shape)  # the θ of the parameter set's vertices
        self.extremes[:, caps] = capped.extremes[:, caps]
        self._low, self._high = self.extremes.min(axis=0), self.extremes.max(axis=0)
        self.origin = np.clip(0, self._low, self._high)
        units = [_units(capped, at, width) for at, width in enumerate(self._high - self._low)]
        self.unit, self._anchor = np.array(units).T
        self.model = self._model()
        shared = {field.name: getattr(capped, field.name) for field in fields(ParametricProblem)}
        self.problem = replace(
            ParametricProblem(**shared),
            parameters=self.weights(range(self.count)),
            objective=(*capped.parameters.names, *(capped.objective[term] for term in self.terms)),
            model=self.model,
        )

    def weights(self, free: Collection[int]) -> ParameterSet:
        """All (μ, λ) with λ among the prices, and with μ = 0 except at the `free` parameters."""
        names = (*(f"price of {name}" for name in self.capped.parameters.names), *self.price_set.names)
        prices = tuple((*[Fraction(0)] * self.count, *row) for row in self.price_set.Q)
        tied = [at for at in range(self.count) if at not in free]
        rows = [[sign * (at == other) for other in range(len(names) + 1)] for at in tied for sign in (1, -1)]
        return ParameterSet(names, prices, self.price_set.d).restricted(rows)

    def prices(self, weights: Sequence[float]) -> tuple[float, ...]:
        """The λ of lifted weights, spread out over all parameters as a Face has it."""
        spread = np.zeros(self.count if self.capped.priced else 0)
        spread[list(self.capped.priced)] = [weight / weights[-1] for weight in weights[self.count : -1]]
        return tuple(spread.tolist())

    def point(self, x: Sparse) -> Floats:
        is_own = x.indices >= self.columns
        steps = Sparse(x.indices[is_own] - self.columns, x.values[is_own]).dense(self.count + 1)[:-1]
        return (self.origin + self.unit * steps).clip(self._low, self._high)

    def step_of(self, at: int, value: float) -> float:
        """The u that stands for this value of one parameter."""
        return float((value - self.origin[at]) / self.unit[at])

    def plan(self, x: Sparse) -> Sparse:
        is_users = x.indices < self.columns
        return Sparse(x.indices[is_users], x.values[is_users])

    def joined(self, x: Mapping[str, float], point: Sequence[float]) -> Sparse:
        steps = (np.array(point) - self.origin) / self.unit
        return Sparse.of(np.concatenate((self.capped.model.vector(x), steps, [1])))

    def sizes(self, points: Floats) -> Floats:
        """What a solver's errors in these points scale with, for each parameter."""
        own = np.abs(points - self.origin).max(axis=0)
        # Rounding in a plan's largest numbers leaves residues in its smallest.
        spilled = np.minimum(self._high - self._low, self._anchor * (own / self._anchor).max()) / 10
        return self.unit + own + spilled + tolerances.ORIGIN_SHARE * np.abs(points).max(axis=0)

    def own_sizes(self, points: Floats) -> Floats:
        """As `sizes`, for each point, and without what a large θ spills into a small one."""
        return self.unit + np.abs(points - self.origin) + tolerances.ORIGIN_SHARE * np.abs(points)

    def residue(self, point: Floats) -> Floats:
        """What rounding may leave in each entry of this θ, of the largest one."""
        return tolerances.ZERO_CORNER * np.minimum(self._high - self._low, np.abs(point).max())

    def thickness(self, points: Floats, free: list[int]) -> float:
        """How far the points spread in their narrowest direction, relative to their size."""
        if not free or len(points) <= len(free):
            return 0.0 if free else math.inf
        offsets = ((points[1:] - points[0]) / self.sizes(points))[:, free]
        return float(np.linalg.svd(offsets, compute_uv=False)[-1])

    def slid(self, x: Sparse, at: int) -> tuple[Sparse, Sparse]:
        """The same plan at the least and at the greatest value of one parameter at which it stays feasible."""
        feasible, column = self.model.feasible, self.columns + at
        matrix, dense = feasible.matrix, x.dense(len(feasible.lower))
        entries = slice(matrix.starts[column], matrix.starts[column + 1])
        rows, rates = matrix.row[entries], matrix.value[entries]
        others = np.where(np.arange(len(dense)) == column, 0, dense)  # a far θ would leave its rounding in a near one
        activity = matrix.times(others)[rows]
        down, up = np.sort([(side[rows] - activity) / rates for side in (feasible.row_lower, feasible.row_upper)], 0)
        least, greatest = dense.copy(), dense.copy()
        least[column] = max(feasible.lower[column], min(dense[column], down.max(initial=-math.inf)))
        greatest[column] = min(feasible.upper[column], max(dense[column], up.min(initial=math.inf)))
        return Sparse.of(least), Sparse.of(greatest)

    def _model(self) -> LinearModel:
        base, sign = self.capped.at_caps(self.origin), sign_of(self.capped.sense)
        feasible = self._feasible(_with_idle_integers_fixed(base, self.capped.shifts))
        costs = np.zeros((self.count + len(self.terms), len(feasible.lower)))
        costs[: self.count, self.columns :] = sign * np.column_stack((np.diag(self.unit), self._anchor))
        costs[self.count :, : self.columns] = base.costs[self.terms]
        costs[-1, self.columns : -1] = self.capped.drift * self.unit
        constants = np.append(sign * (self.origin - self._anchor), base.constants[self.terms])
        columns = [*base.column_names, *(f"parameter {name}" for name in self.capped.parameters.names), "the number 1"]
        rows = [*base.row_names, *(f"moving side {at}" for at in range(len(base.row_names), feasible.matrix.shape[0]))]
        return LinearModel(feasible, costs, constants, columns, rows)

    def _feasible(self, base: FeasibleSet) -> FeasibleSet:
        """A row whose two sides move differently becomes two rows, and a bound that moves becomes a row."""
        below, above, lower, upper = (self._dense(shift) for shift in self.capped.shifts)
        has_upper = np.isfinite(base.row_upper)
        is_split = has_upper & np.isfinite(base.row_lower) & (below != above).any(axis=1)
        own = np.where(has_upper[:, None], above, below)
        lifted = FeasibleSet(
            self._beside(base.matrix, -own),
            np.where(is_split, -math.inf, base.row_lower),
            base.row_upper,
            np.concatenate((base.lower + self._least(lower), (self._low - self.origin) / self.unit, [1])),
            np.concatenate((base.upper - self._least(-upper), (self._high - self.origin) / self.unit, [1])),
            np.append(base.integer, np.zeros(self.count + 1, bool)),
        )
        has_floor, has_ceiling = (np.count_nonzero(slopes, axis=1) > 0 for slopes in (lower, upper))
        for rows, entries, least in (
            (base.matrix.rows(is_split), -below[is_split], base.row_lower[is_split]),
            (_picking(has_floor, 1), -lower[has_floor], base.lower[has_floor]),
            (_picking(has_ceiling, -1), upper[has_ceiling], -base.upper[has_ceiling]),
            self._ties(),
        ):
            if len(least):
                lifted = lifted.with_rows(self._beside(rows, entries), least, np.full(len(least), math.inf))
        return lifted

    def _ties(self) -> tuple[Matrix, Floats, Floats]:
        """The parameter set's constraints on several parameters at once."""
        rows, sides = self.cap_rows, self.cap_sides
        is_tie = np.count_nonzero(rows, axis=1) > 1
        rows, sides = rows[is_tie] * self.unit, (sides - rows @ self.origin)[is_tie]
        scale = 0.5 ** np.frexp(np.abs(rows).max(axis=1))[1]
        nothing: Indices = np.zeros(0, np.intp)
        return Matrix((len(rows), self.columns), nothing, nothing, np.zeros(0)), rows * scale[:, None], sides * scale

    def _dense(self, shift: Matrix) -> Floats:
        dense = np.zeros(shift.shape)
        dense[shift.row, shift.column] = shift.value
        return dense * self.unit

    def _least(self, slopes: Floats) -> Floats:
        """How far down each side can move."""
        ends = (self._low - self.origin) / self.unit, (self._high - self.origin) / self.unit
        return np.minimum(slopes * ends[0], slopes * ends[1]).sum(axis=1)

    def _beside(self, left: Matrix, dense: Floats) -> Matrix:
        right = Matrix.of(dense)
        entries = zip((left.row, left.column, left.value), (right.row, right.column + self.columns, right.value))
        return Matrix((left.shape[0], self.columns + self.count + 1), *map(np.concatenate, entries))


def _require_bounded(capped: CappedProblem) -> None:
    if capped.is_open.any():
        name = capped.parameters.names[int(capped.is_open.argmax())]
        raise capped.refusal(
            f"so the parameter set must be bounded, but {quoted(name)} has no end",
            f"give it a lower and an upper bound, as in `bounds: {{{name}: [0, 100]}}`",
        )
    reach = np.abs(capped.extremes).max(axis=0)
    if any((np.abs(side.value * reach[side.column]) > tolerances.FARTHEST_SHIFT).any() for side in capped.shifts):
        cause = "the parameters move a side so far that HiGHS would treat it as infinite"
        raise capped.place.error(cause, "narrow the range")


def _with_idle_integers_fixed(model: LinearModel, shifts: Shifts) -> FeasibleSet:
    """An integer variable that decides nothing gets its whole value nearest 0, and counts as continuous."""
    feasible, deciding = model.feasible, deciding_integers(model, shifts)
    nearest = np.clip(0, np.ceil(feasible.lower), np.floor(feasible.upper))
    return replace(feasible.fixing(feasible.integer & ~deciding, nearest), integer=deciding)


def _picking(columns: Mask, sign: int) -> Matrix:
    """One row for each of the columns, with `sign` as its only entry."""
    chosen = np.flatnonzero(columns)
    return Matrix((len(chosen), len(columns)), np.arange(len(chosen)), chosen, np.full(len(chosen), float(sign)))


def _units(capped: CappedProblem, parameter: int, width: float) -> tuple[float, float]:
    """A parameter's unit, and its anchor: what the column that is fixed at 1 adds to it. Both are powers of 2.

    The anchor moves no side by more than about 1. Nor does the unit, unless the range would get too many steps or few.
    In a MIP it may get any number, since a larger unit would widen the tolerance on θ, and so blur the jumps.
    """
    sizes = np.abs(np.concatenate([side.value[side.column == parameter] for side in capped.shifts]))
    unit = natural = 1 / sizes.max() if len(sizes) else 1.0
    if width:
        fewest, most = tolerances.PARAMETER_STEPS
        unit = min(unit if capped.is_mip else max(unit, width / most), width / fewest)
        unit = max(unit, min(width, tolerances.VISIBLE_SHIFT / sizes.min(initial=math.inf)))
    return math.ldexp(1, math.frexp(unit)[1]), math.ldexp(1, math.frexp(min(unit, natural))[1])


def location(
    names: Sequence[str], priced: Collection[int], caps: Collection[int], point: Floats, prices: Sequence[float]
) -> str:
    """Caps and prices as one assignment. A parameter that is both may have a different value as each."""
    parts = []
    for at, name in enumerate(names):
        if at in priced and at in caps and point[at] != prices[at]:
            parts.append(f"{name}={short(prices[at], 12)} in the costs and {short(point[at], 12)} in the constraints")
        else:
            parts.append(f"{name}={short(prices[at] if at in priced else point[at], 12)}")
    return ", ".join(parts)
