"""The second phase of the two-phase method: lists the integer points that the LP's reduced costs leave in a box.

As in the ladder's enumeration, each move away from the LP's bounds uses up a part of a budget. Here all points are
wanted and not just the best, and one pass of NumPy finds what would take a MIP for each.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from paramip import tolerances
from paramip.base.stopping import Monitor, Stopped
from paramip.kinds.pareto.screening import ReducedCostBudget
from paramip.problem.linear_model import FeasibleSet, Floats, Indices, Mask

_WORK_PER_NUMBER = 2  # a pass gives up after this much work for each number that its list may hold
_DENSE = 1e6  # rows times columns
_LONGEST = 64  # of a column's moves
_FREE, _MOST_FREE = 1e-6, 24  # moves that cost this share of the budget and are in no equation each double the list
_NEARLY_ALL = 0.999
_FEW = 100  # sets, which are cheaper to carry along than to check
_WORK, _MOVE_WORK = 0.01, 30  # for each number handled, and for each move


class Listed(NamedTuple):
    """Points in a box, of which none dominates another."""

    points: list[Floats]
    share: float  # of the budget that was listed; at 1, every solution in the box is one of them or no better than one


def listed(
    feasible: FeasibleSet, costs: Floats, limits: Floats, room: ReducedCostBudget, numbers: float, monitor: Monitor
) -> Listed:
    """The points with costs·x ≤ limits. Where a list of so many `numbers` cannot hold all, those that take the least
    of the budget."""
    free, matrix = np.flatnonzero(feasible.lower < feasible.upper), feasible.matrix
    spans, rows = (feasible.upper - feasible.lower)[free], matrix.shape[0] + len(costs)
    if not feasible.integer[free].all() or spans.max(initial=0) > _LONGEST or rows * len(free) > _DENSE:
        return Listed([], 0)
    entries, columns = matrix.columns(free), np.zeros((rows, len(free)))
    columns[entries.row, entries.column] = entries.value
    columns[-len(costs) :] = costs[:, free]
    is_down, penalties = room.reduced < 0, np.abs(room.reduced[free])
    base, directions = np.where(is_down, feasible.upper, feasible.lower), np.where(is_down[free], -1.0, 1.0)
    in_equations = columns[: matrix.shape[0]][feasible.row_lower == feasible.row_upper] != 0
    if ((penalties < _FREE * room.budget) & ~in_equations.any(axis=0)).sum() > _MOST_FREE:
        return Listed([], 0)
    order = _order(penalties, in_equations)

    used, largest = matrix.times(base), np.maximum(np.abs(feasible.lower), np.abs(feasible.upper))
    terms = matrix.sum_by_row(np.abs(matrix.value) * largest[matrix.column])
    allowance = tolerances.MIP_FEASIBILITY + tolerances.RELATIVE_FEASIBILITY * terms
    sets = _Sets(
        lower=np.concatenate((feasible.row_lower - used - allowance, np.full(len(costs), -np.inf))),
        upper=np.concatenate((feasible.row_upper - used + allowance, limits - costs @ base)),
        sides=np.where(room.duals > 0, feasible.row_lower, feasible.row_upper) - used,
        room=room,
        numbers=numbers,
    )
    if not sets.make((columns * directions)[:, order], penalties[order], spans[order], monitor):
        return Listed([], 0)

    chosen = _undominated(sets.activities[-len(costs) :].T)
    points = np.tile(base, (len(chosen), 1))
    points[:, free[order]] += sets.lengths_of(chosen) * directions[order]
    kept = [x for x in points if feasible.contains(x)]
    if len(kept) < len(points):  # one at the very edge of a row's tolerance may have hidden others
        return Listed(kept, 0)
    return Listed(kept, 1 if sets.budget == room.budget else min(sets.budget / room.budget, _NEARLY_ALL))


def _order(penalties: Floats, in_equations: Mask) -> Indices:
    """Equation by equation, the shortest first, since one prunes most once all its columns are decided. Otherwise the
    dearest first: few sets can afford them, so the list stays short."""
    turns, is_left = np.full(len(penalties), len(in_equations)), np.ones(len(penalties), bool)
    counts = in_equations.sum(axis=1)
    for turn in range(len(in_equations)):
        if not counts.any():
            break
        is_next = in_equations[np.where(counts > 0, counts, np.inf).argmin()] & is_left
        turns[is_next], is_left[is_next] = turn, False
        counts -= in_equations[:, is_next].sum(axis=1)
    return np.lexsort((-penalties, turns))


def _undominated(points: Floats) -> Indices:
    """The positions of the rows that no other dominates, and of equal ones the first."""
    left, kept = np.lexsort(points.T[::-1]), []
    while len(left):
        kept.append(left[0])
        left = left[(points[left] < points[left[0]]).any(axis=1)]
    return np.array(kept, int)


class _Sets:
    """All sets of moves that the budget allows, and that add between `lower` and `upper` to each row.

    The objectives' rows come last. A row with a dual also takes from the budget, as far as it ends from its side.
    """

    def __init__(self, lower: Floats, upper: Floats, sides: Floats, room: ReducedCostBudget, numbers: float) -> None:
        self._numbers = numbers
        self._lower, self._upper, self.budget = lower[:, None], upper[:, None], room.budget
        self._priced = room.duals.nonzero()[0]
        self._duals, self._sides = room.duals[self._priced, None], sides[self._priced, None]
        self.activities, self._spent = np.zeros((len(lower), 1)), np.zeros(1)  # one column, or entry, for each set
        self._history: list[tuple[Indices, Indices]] = []  # by move: the set that each came from, and its length

    def make(self, moves: Floats, penalties: Floats, spans: Floats, monitor: Monitor) -> bool:
        """False if it gives up. It lowers the budget where the list would grow too long."""
        changes, most_work = moves * spans, monitor.work + _WORK_PER_NUMBER * self._numbers
        # What the moves after each one could still add to each row.
        least, most = (part[:, ::-1].cumsum(axis=1)[:, ::-1] - part for part in (changes.clip(max=0), changes.clip(0)))
        for at, (penalty, span) in enumerate(zip(penalties.tolist(), spans.tolist())):
            parts = [np.flatnonzero(self._spent <= self.budget - length * penalty) for length in range(int(span) + 1)]
            parents = np.concatenate(parts, dtype=np.int32)
            lengths = np.arange(len(parts), dtype=np.int8).repeat(list(map(len, parts)))
            self.activities = self.activities.take(parents, axis=1) + moves[:, at, None] * lengths
            self._spent = self._spent[parents] + penalty * lengths
            self._history.append((parents, lengths))
            monitor.work += _MOVE_WORK + _WORK * self.activities.size
            if monitor():
                raise Stopped
            if len(parents) > _FEW:
                self._prune(least[:, at, None], most[:, at, None])
            if monitor.work > most_work or self.budget < 0:
                return False
        nothing = np.zeros((len(moves), 1))
        self._prune(nothing, nothing)
        return True

    def lengths_of(self, chosen: Indices) -> Floats:
        """How far each of these sets, one a row, makes each move."""
        table = np.zeros((len(chosen), len(self._history)))
        for at, (parents, lengths) in reversed(list(enumerate(self._history))):
            table[:, at], chosen = lengths[chosen], parents[chosen]
        return table

    def _prune(self, least: Floats, most: Floats) -> None:
        activities, priced = self.activities, self._priced
        fits = ((activities <= self._upper - least) & (activities >= self._lower - most)).all(axis=0)
        nearest = np.where(self._duals > 0, least[priced], most[priced]) - self._sides
        needed = self._spent + ((activities[priced] + nearest) * self._duals).clip(0).sum(axis=0)
        kept, longest = np.flatnonzero(fits & (needed <= self.budget)), int(self._numbers / len(activities))
        if len(kept) > longest:
            self.budget = float(np.nextafter(np.partition(needed[kept], longest // 2)[longest // 2], -np.inf))
            kept = kept[needed[kept] <= self.budget]
        self.activities, self._spent = activities.take(kept, axis=1), self._spent[kept]
        if self._history:
            parents, lengths = self._history[-1]
            self._history[-1] = parents[kept], lengths[kept]
