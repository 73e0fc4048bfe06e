"""Substitutes costs that equations define, as in `bill == price * fuel` and `total == bill + rent`.

A price in such an equation changes a coefficient, but it still only moves the objective. A continuous variable that
stands in one equation and in no other constraint is a function of the rest, and can go with that equation. Then the
next one may be free to go, and so on up the chain.
"""

from __future__ import annotations

import heapq
from typing import NamedTuple

import numpy as np

from paramip import tolerances
from paramip.errors import quoted
from paramip.problem.linear_model import Indices
from paramip.readers.detection.alignment import Builds, OtherShape, entries_by_row


class Chain(NamedTuple):
    """Equations, each with the variable that it defines. None of these stands in a later equation."""

    rows: Indices
    columns: Indices


def defining_chain(builds: Builds) -> Chain:
    """The equations that differ between the builds and can be substituted, and all that their variables feed."""
    is_wanted = np.asarray(~builds.has_row.all(axis=0))
    is_wanted[builds.row[builds.is_moving]] = True
    if is_wanted.any() or (builds.costs != builds.costs[0]).any():  # as in `fee == price * 100`, which is no cap
        is_single = np.bincount(builds.row, minlength=len(is_wanted)) == 1
        is_wanted |= is_single & (builds.sides["row_lower"] != builds.sides["row_lower"][0]).any(axis=0)
    if not is_wanted.any():
        return Chain(np.zeros(0, np.intp), np.zeros(0, np.intp))
    needed = []
    starts = np.searchsorted(builds.column, np.arange(builds.costs.shape[1] + 1))
    for row, column in reversed(_removable(builds)):
        if is_wanted[row]:
            needed.append((row, column))
            is_wanted[builds.row[starts[column] : starts[column + 1]]] = True
    rows, columns = np.array(needed[::-1], np.intp).reshape(-1, 2).T
    return Chain(rows, columns)


def substitute(builds: Builds, chain: Chain, sign: int) -> None:
    """Moves the costs of the chain's variables to the others, and divides its equations by their pivots."""
    by_row = entries_by_row(builds)
    costs, sizes, sides = builds.costs, np.abs(builds.costs), builds.sides["row_lower"]
    for row, column in zip(chain.rows.tolist(), chain.columns.tolist()):
        own, has_row = by_row[row], builds.has_row[:, row]
        pivots = np.where(has_row, builds.entries[:, own[builds.column[own] == column][0]], 1)
        terms, constants = builds.entries[:, own] / pivots[:, None], sides[:, row] * has_row / pivots
        for build in np.flatnonzero(~has_row & builds.has_column[:, column]).tolist():
            _require_zero(builds, build, row, column, sign)
        cost = costs[:, column].copy()
        costs[:, builds.column[own]] -= cost[:, None] * terms
        sizes[:, builds.column[own]] += sizes[:, [column]] * np.abs(terms)
        builds.constants += cost * constants
        if not has_row.all() and not builds.is_moving[own].any():  # it would have been the same there
            terms, constants = terms[0], constants[0]
        builds.entries[:, own], sides[:, row] = terms, constants
    costs[np.abs(costs) <= tolerances.CANCELLATION * sizes] = 0


def _require_zero(builds: Builds, build: int, row: int, column: int, sign: int) -> None:
    """An equation that is skipped at a price of 0 leaves its variable loose. That is the same if it then goes to 0."""
    cost = sign * builds.costs[build, column]
    if cost and builds.sides["lower" if cost > 0 else "upper"][build, column]:
        raise OtherShape(f"the constraint {quoted(builds.first.row_names[row])} is not always there", build)


def _removable(builds: Builds) -> list[tuple[int, int]]:
    """Each equation that can go, with its variable, in the order in which they can."""
    sides, by_row = builds.sides, entries_by_row(builds)
    is_equation = (sides["row_lower"] == sides["row_upper"]).all(axis=0)
    can_go = ~builds.first.feasible.integer & (sides["lower"] < sides["upper"]).all(axis=0)
    for side in ("lower", "upper"):
        can_go &= (sides[side] == sides[side][0]).all(axis=0)
    sizes = np.where(builds.has_row[:, builds.row], np.abs(builds.entries), np.abs(builds.entries[0]))
    is_steady = np.isclose(sizes, sizes[0], rtol=tolerances.SAME_COEFFICIENT, atol=0).all(axis=0)  # up to its sign
    can_go[builds.column[~is_steady | ~is_equation[builds.row]]] = False
    ranks = _likeness_to_a_total(builds).tolist()
    uses = np.bincount(builds.column, minlength=len(can_go))
    entry_sums = np.bincount(builds.column, np.arange(len(builds.row)), len(can_go)).astype(np.int64)
    waiting = [(-ranks[entry], entry) for entry in entry_sums[can_go & (uses == 1)].tolist()]
    heapq.heapify(waiting)
    removed: dict[int, int] = {}
    while waiting:
        entry = heapq.heappop(waiting)[1]
        if (row := int(builds.row[entry])) in removed:
            continue
        removed[row], own = int(builds.column[entry]), by_row[row]
        columns = builds.column[own]
        uses[columns] -= 1
        entry_sums[columns] -= own  # with one use left, the sum is that entry
        for freed in entry_sums[columns[can_go[columns] & (uses[columns] == 1)]].tolist():
            heapq.heappush(waiting, (-ranks[freed], freed))
    return list(removed.items())


def _likeness_to_a_total(builds: Builds) -> Indices:
    """How likely each entry's equation was written to define its variable, and so to keep that in its bounds."""
    values, feasible = builds.entries[0], builds.first.feasible
    side = 2 * builds.row + (values > 0)
    stands_alone = np.bincount(side)[side] == 1
    has_no_upper, has_no_lower = np.isinf(feasible.upper)[builds.column], np.isinf(feasible.lower)[builds.column]
    return 8 * stands_alone + 4 * has_no_upper + 2 * has_no_lower + (np.abs(values) == 1)
