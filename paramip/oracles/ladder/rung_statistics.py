"""What each rung has cost and saved on this model, so that one that keeps failing gets skipped."""

from __future__ import annotations

import copy
from collections.abc import Callable, Iterable
from enum import Enum, auto
from typing import NamedTuple

from paramip.oracles.engine import root_round_work
from paramip.oracles.ladder.attempt import Attempt
from paramip.problem.linear_model import FeasibleSet

_ROOT_ROUNDS = 30  # of cuts: what a search is taken to cost before one has run
_RETRY_SHARE = 0.03  # of all searches' work, which a failing rung may spend on further tries
_HEURISTIC_TRIAL = 0.3  # of its budget: a heuristic that has spent this much without a win gets no second try yet
_LEAN_WORK = 1e6  # a lean search's least budget, since starting over with a full one costs no less
_PARTIAL_WIN = 0.2  # the credit for a useful solution far from the bound, which mostly just puts the search off
_PAUSE = 400_000  # the work of a search from which it is worth trying the cheap rungs everywhere else first
LONG_SEARCH = 2e6  # the work of a search from which even an exact solve gains from heuristic solutions


class RungKind(Enum):
    """A rung's role, which decides when it is tried and what work it may take."""

    FREE = auto()  # only looks at the LP's optimum
    SHORTCUT = auto()  # may settle a query for far less than a search
    HEURISTIC = auto()  # finds solutions, and never gives a bound
    BUDGETED_SEARCH = auto()
    LAST_RESORT = auto()


class Rung(NamedTuple):
    """One method of the ladder."""

    name: str
    step: Callable[[Attempt], None]  # offers the attempt solutions and proves bounds for it
    kind: RungKind
    doing: str  # for the live display


class RungStatistics:
    """The work and wins of each rung, and from them which rungs to try and with what budget.

    A rung wins when it spares a query its search, which is a run of branch and bound.
    """

    def __init__(self, feasible: FeasibleSet) -> None:
        self._guess = _ROOT_ROUNDS * root_round_work(feasible)
        self._search_work = self._guess  # the mean work of a query that needs a search
        self._work: dict[str, float] = {}
        self._wins: dict[str, float] = {}
        self._lean_runs = self._full_runs = 0
        self._searched = self._searched_in_full = 0.0

    def allows(self, rung: Rung, attempt: Attempt) -> bool:
        """Whether to try the rung. It may spend one budget, and one more for each win."""
        if rung.kind is RungKind.FREE or rung.kind is RungKind.LAST_RESORT:
            return True
        is_short = self._search_work < attempt.engine.short_search
        if rung.kind is RungKind.HEURISTIC and (is_short or not self._takes_any_solution(attempt)):
            return False
        trial = _HEURISTIC_TRIAL if rung.kind is RungKind.HEURISTIC else 1
        earned = (trial + self._wins.get(rung.name, 0)) * self.budget(rung) + _RETRY_SHARE * self._searched
        return self._work.get(rung.name, 0) <= earned

    def budget(self, rung: Rung) -> float:
        """The work that one try may take: what a win would save. A heuristic saves less, since it brings no bound."""
        if rung.kind is not RungKind.BUDGETED_SEARCH:
            return self._search_work / (2 if rung.kind is RungKind.HEURISTIC else 1)
        return max(_LEAN_WORK, 2 * self._guess, self._searched_in_full / max(self._full_runs, 1))

    def is_worth_pausing(self, attempt: Attempt) -> bool:
        return self._search_work >= _PAUSE and self._takes_any_solution(attempt)

    def is_hard(self, attempt: Attempt) -> bool:
        """Whether searches are so long that one should settle for a stalled bound or a nearly proven solution."""
        return attempt.has_gaps and attempt.may_pause and self._search_work >= LONG_SEARCH

    def charge(self, rung: Rung, work: float) -> None:
        """Records the work of one try."""
        self._work[rung.name] = self._work.get(rung.name, 0) + work
        if rung.kind is RungKind.BUDGETED_SEARCH:
            self._lean_runs += 1
        elif rung.kind is RungKind.LAST_RESORT:
            self._full_runs += 1
            self._searched_in_full += work
        else:
            return
        self._searched += work
        self._search_work = (self._guess + self._searched) / (1 + max(self._lean_runs, self._full_runs))

    def credit(self, rungs: Iterable[Rung], in_full: bool = True) -> None:
        """Records a win for each."""
        for rung in rungs:
            self._wins[rung.name] = self._wins.get(rung.name, 0) + (1 if in_full else _PARTIAL_WIN)

    def merged(self, other: RungStatistics) -> RungStatistics:
        """The statistics with the longer of the two records for each rung."""
        merged = (self if self._searched >= other._searched else other).copy()
        for name in self._work.keys() | other._work.keys():
            longer = self if self._work.get(name, 0) >= other._work.get(name, 0) else other
            merged._work[name], merged._wins[name] = longer._work.get(name, 0), longer._wins.get(name, 0)
        return merged

    def copy(self) -> RungStatistics:
        clone = copy.copy(self)
        clone._work, clone._wins = dict(self._work), dict(self._wins)
        return clone

    def _takes_any_solution(self, attempt: Attempt) -> bool:
        """Whether a solution is of use though it may not be optimal."""
        return attempt.has_gaps or (attempt.may_pause and self._search_work >= LONG_SEARCH)
