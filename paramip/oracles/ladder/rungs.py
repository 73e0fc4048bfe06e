"""The ladder for a MIP, cheapest rung first, and the climb that ends once a query is settled."""

from __future__ import annotations

import numpy as np

from paramip import tolerances
from paramip.base.stopping import Stopped
from paramip.oracles.ladder.attempt import Attempt
from paramip.oracles.ladder.branching import full_search, lean_search
from paramip.oracles.ladder.enumeration import enumeration
from paramip.oracles.ladder.heuristics import dive, relax_and_fix, rounding
from paramip.oracles.ladder.rung_statistics import Rung, RungKind, RungStatistics


def integral_lp(attempt: Attempt) -> None:
    """The first rung: the LP's optimum is often integer already."""
    rounded = np.where(attempt.feasible.integer, attempt.relaxed.round(), attempt.relaxed)
    moved = np.abs(rounded - attempt.relaxed)
    # A big M magnifies the rounding in its row, and beside a penalty even the row's tolerance is worth a real gain.
    is_integral = (moved * attempt.feasible.reach).max() <= tolerances.INTEGRALITY
    if is_integral and moved @ np.abs(attempt.costs) <= tolerances.ROUNDING_COST and attempt.feasible.contains(rounded):
        attempt.offer(rounded)
        attempt.prove(float(attempt.costs @ rounded))


# A rung can be switched off if `Speedups` has a field of its name.
LADDER = (
    Rung("relaxation", integral_lp, RungKind.FREE, "solving an LP"),
    Rung("enumeration", enumeration, RungKind.SHORTCUT, "listing points"),
    Rung("rounding", rounding, RungKind.HEURISTIC, "rounding an LP's optimum"),
    Rung("relax_and_fix", relax_and_fix, RungKind.SHORTCUT, "branching on the main decisions"),
    Rung("dive", dive, RungKind.HEURISTIC, "diving for a solution"),
    Rung("lean_search", lean_search, RungKind.BUDGETED_SEARCH, "proving a bound"),
    Rung("full_search", full_search, RungKind.LAST_RESORT, "branching"),
)


def climb(attempt: Attempt, statistics: RungStatistics, first: int, quick: bool) -> int | None:
    """Tries the rungs from `first` on. Returns the one to go on from if it pauses, and otherwise None."""
    helpers: list[Rung] = []  # the heuristics that have improved the solution
    for at, rung in enumerate(LADDER[first:], first):
        if quick and rung.kind is not RungKind.FREE:
            return None
        if not getattr(attempt.speedups, rung.name, True) or not statistics.allows(rung, attempt):
            continue
        if rung.kind is RungKind.HEURISTIC and attempt.is_improved and attempt.value <= attempt.good_enough:
            continue
        is_search = rung.kind is RungKind.BUDGETED_SEARCH or rung.kind is RungKind.LAST_RESORT
        if is_search and attempt.may_pause and at > first and statistics.is_worth_pausing(attempt):
            statistics.credit(helpers if attempt.is_worth_a_cut else [], in_full=attempt.value <= attempt.good_enough)
            return at
        before, value = attempt.monitor.all_work, attempt.value
        attempt.monitor.doing = rung.doing
        attempt.budget, attempt.is_hard = statistics.budget(rung), statistics.is_hard(attempt)
        try:
            rung.step(attempt)
        except Stopped:
            attempt.is_complete = False
        statistics.charge(rung, attempt.monitor.all_work - before)
        if rung.kind is RungKind.HEURISTIC and attempt.value < value:
            helpers.append(rung)
        is_refuted = attempt.may_pause and attempt.has_gaps and attempt.value < attempt.threshold
        if attempt.is_settled or (is_search and is_refuted):
            statistics.credit(helpers if rung.kind is RungKind.HEURISTIC else [rung])
            return None
        if rung.kind is RungKind.BUDGETED_SEARCH and attempt.is_hard and attempt.is_half_proven:
            statistics.credit([rung])
        if not attempt.is_complete or attempt.monitor():
            attempt.is_complete = False
            return None
    return None
