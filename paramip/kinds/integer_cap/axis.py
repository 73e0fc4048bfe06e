"""The one parameter that varies, and what the model's structure says about it without any solve."""

from __future__ import annotations

import math
from dataclasses import replace
from fractions import Fraction
from functools import reduce
from typing import NamedTuple

import numpy as np

from paramip import tolerances
from paramip.kinds.integer_cap.curve import slack_at
from paramip.kinds.integer_cap.envelope import Segment
from paramip.oracles.protocol import Window
from paramip.problem.affine import Shifts
from paramip.problem.capped import CappedProblem
from paramip.problem.guarantee import sign_of
from paramip.problem.linear_model import Floats
from paramip.problem.steps import stepped
from paramip.reductions.lifting import Lifting

_MOST_SIDES = 60  # that are searched for a lattice; each costs a pass over the matrix


class Lattice(NamedTuple):
    """The points origin + k · step. Between two of them, the model's feasible set is the same at every θ."""

    origin: Fraction
    step: Fraction

    def below(self, point: float) -> float:
        return float(self.origin + self.step * math.floor((Fraction(point) - self.origin) / self.step))

    def above(self, point: float) -> float:
        return float(self.origin + self.step * math.ceil((Fraction(point) - self.origin) / self.step))


class Axis:
    """The cap θ: its range, which way it loosens the model, and whether only whole steps of it matter.

    The `lifting` has θ as a variable. Values and slopes are in minimised form.
    """

    def __init__(self, problem: CappedProblem, is_precise: bool = True) -> None:
        """A solver that is driven through Pyomo is not precise: it is asked further from each jump."""
        self.problem, self.lifting = problem, Lifting(problem)
        self.at = int(np.ptp(problem.extremes, axis=0).argmax())
        self.low, self.high = (float(end) for end in np.sort(problem.extremes[:, self.at])[[0, -1]])
        self.loosening = problem.loosening(self.at)
        self.drift = sign_of(problem.sense) * float(problem.drift[self.at]) + 0.0  # the slope of any fixed plan's value
        costs = np.abs(problem.model.costs[0])
        self.least_cost = float(costs[costs > 0].min()) if costs.any() else 1.0  # gives a plan that is all 0 a size
        least_rate, worth = _rates(problem, self.at, self.high - self.low)
        self._blur = worth * (tolerances.JUMP_IN_A_ROW if is_precise else tolerances.PYOMO_JUMP_IN_A_ROW)
        self.lattice = _lattice(problem, self.at, self.point(0))
        # A finer step is lost in the rounding of θ, or in the tolerance on a row. The ladder repairs integrality.
        rounding = tolerances.FINEST_STEP_SLACKS * self.slack(max(-self.low, self.high))
        finest = max(rounding, tolerances.JUMP_IN_A_ROW / least_rate if is_precise else self._blur)
        if self.lattice and self.lattice.step < finest:
            self.lattice = None

    def point(self, cap: float) -> Floats:
        """With all parameters: the others are held fixed."""
        point = self.problem.extremes[0].copy()
        point[self.at] = cap
        return point

    def weights(self, multiplier: float, cost: float) -> tuple[float, ...]:
        """Those of the lifted model for multiplier · θ + cost · objective."""
        weights = [0.0] * self.lifting.count + [cost]
        weights[self.at] = multiplier + 0.0
        return tuple(weights)

    def slack(self, cap: float) -> float:
        return slack_at(cap, self.high - self.low)

    def resolution(self, cap: float) -> float:
        """The least distance from a jump here at which a solver's tolerances no longer reach across it."""
        wanted = max(self._blur, tolerances.JUMP_RESOLUTION * abs(cap))
        return min(wanted, tolerances.COARSEST_RESOLUTION * (self.high - self.low) / 10)

    def window(self, bound: Segment) -> Window:
        """The least part of this bound's interval on which it must hold, for it to hold on all of it."""
        if bound.slope != self.drift:
            return Window(bound.low, bound.high)
        window = self.on_lattice(bound.low, bound.high)
        loosest = window.high if self.loosening > 0 else window.low
        return Window(loosest, loosest) if self.loosening else window

    def on_lattice(self, low: float, high: float) -> Window:
        """Cut back to its lattice points, if it has any: what is feasible between two of them is so at both."""
        if not self.lattice:
            return Window(low, high)
        room = float(self.lattice.step) / 16
        first = self.lattice.above(low - self.slack(low) / 4) - room
        last = self.lattice.below(high + self.slack(high) / 4) + room
        if first < last:
            return Window(max(low, first), min(high, last))
        middle = min(max((first + last) / 2, low), high)
        return Window(middle, middle)

    def implied(self, bound: Segment) -> list[Segment]:
        """The bound, and those that follow from it: at tighter caps, and up to the next lattice points."""
        low, high, flat = bound.low, bound.high, bound._replace(slope=self.drift)
        if bound.slope != self.drift:
            if not self.loosening:
                return [bound]
            end = low if self.loosening > 0 else high
            tighter = flat._replace(anchor=end, value=bound.at(end))
            return [bound, tighter.over(self.low, low) if self.loosening > 0 else tighter.over(high, self.high)]
        if self.lattice:
            before = self.lattice.below(low - self.slack(low) / 4)
            after = self.lattice.above(high + self.slack(high) / 4)
            low, high = min(low, before + self.slack(before) / 2), max(high, after - self.slack(after) / 2)
        low, high = self.low if self.loosening > 0 else low, self.high if self.loosening < 0 else high
        return [bound.over(max(low, self.low), min(high, self.high))]


def _rates(problem: CappedProblem, at: int, width: float) -> tuple[float, float]:
    """The least by which a unit of θ moves a side, and the most θ that a unit of some variable is worth.

    An integer variable also counts through the continuous ones that it switches on, as far as the range is wide.
    """
    matrix, is_integer = problem.model.feasible.matrix, problem.model.feasible.integer
    sizes, switched, largest = np.abs(matrix.value), np.ones(matrix.shape[1]), np.ones((2, matrix.shape[0]))
    big_m = np.zeros(matrix.shape[0])
    np.maximum.at(big_m, matrix.row, sizes * is_integer[matrix.column])
    np.maximum.at(switched, matrix.column, big_m[matrix.row] / sizes * ~is_integer[matrix.column])
    np.maximum.at(largest[0], matrix.row, sizes)
    np.maximum.at(largest[1], matrix.row, sizes * switched[matrix.column])
    least, worth = math.inf, 0.0
    for side, shift in zip(Shifts._fields, problem.shifts):
        rows, rates = shift.row[shift.column == at], np.abs(shift.value[shift.column == at])
        direct, indirect = largest[:, rows] if side.startswith("row") else (1, switched[rows])
        least = min(least, rates.min(initial=math.inf))
        worth = max(worth, np.maximum(direct / rates, np.minimum(indirect / rates, width)).max(initial=0))
    return float(least), float(worth)


def _lattice(problem: CappedProblem, at: int, origin: Floats) -> Lattice | None:
    """None unless each side that moves limits a quantity which moves in whole steps."""
    feasible = problem.at_caps(origin).feasible
    steady = feasible  # without the sides that move, which must not be taken for equations or fixed values
    for side, shift in zip(Shifts._fields, problem.shifts):
        sides = getattr(feasible, side).copy()
        sides[shift.row[shift.column == at]] = math.inf if side.endswith("upper") else -math.inf
        steady = replace(steady, **{side: sides})
    matrix, lattices = feasible.matrix, list[Lattice]()
    for side, shift in zip(Shifts._fields, problem.shifts):
        for row, rate in zip(shift.row[shift.column == at].tolist(), shift.value[shift.column == at].tolist()):
            if math.isinf(limit := getattr(feasible, side)[row]):
                continue
            quantity = np.zeros(matrix.shape[1])
            if side.startswith("row"):
                quantity[matrix.column[matrix.row == row]] = matrix.value[matrix.row == row]
            else:
                quantity[row] = 1
            steps = stepped(steady, quantity, -limit)
            if steps is None or len(lattices) == _MOST_SIDES:
                return None
            divisor = Fraction(f"{rate:.14g}")
            lattices.append(Lattice(steps.constant / divisor, abs(steps.step / divisor)))
    if not lattices:
        return None
    first = lattices[0].origin
    step = reduce(_common_divisor, (length for own in lattices for length in (own.step, own.origin - first)))
    return Lattice(first % step, step)


def _common_divisor(one: Fraction, other: Fraction) -> Fraction:
    return Fraction(math.gcd(one.numerator, other.numerator), math.lcm(one.denominator, other.denominator))
