"""Finds a given number of solutions that keep the guarantee, among all that have been seen.

A choice must serve a list of scenarios (weight vectors). Its own lower image then shows where it fails, and those
generators join the list. The oracle is asked only about a choice that no known solution refutes.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from paramip import tolerances
from paramip.algorithm.candidate import Image, needed_solutions
from paramip.algorithm.goal import Goal, Weights
from paramip.algorithm.setting import OracleClient
from paramip.base.arrays import Array
from paramip.base.stopping import Stopped
from paramip.oracles.protocol import Query

# The budget is counted, not timed, so that a run is reproducible.
_ROUNDS = 1500  # choices tried in all
_GENERATORS = 400_000  # of those choices' lower images, in all
_STEPS = 30  # of the local search, for each solution
_PLACES = 5  # where candidates are fetched, for each solution
_PATIENCE = 4  # times that new candidates are fetched for one size
_SCENARIOS = 2000  # their pairs must fit in memory
_STARTS = 12  # scenarios from which a clique is grown; more have rarely found a larger one
_CALLS = 3000  # enough for a clique of 75
_MIXES = np.linspace(0, 1, 65)[1:-1, None]
_LAST_RESORT = 1e-9  # scales the gain of the column just dropped, so that it returns only if no other covers the row


class Selection:
    """Chooses subsets of the pool's solutions by set cover. All calls of `find` share one budget and one scenario
    list.
    """

    def __init__(self, client: OracleClient, image: Image) -> None:
        self.client = client
        corners = (generator.weights for generator in image.generators())
        self.scenarios: dict[Weights, None] = dict.fromkeys((*client.pool.bounds, *corners))
        self._ceilings: dict[Weights, float] = {}  # where the oracle proves less than the known solutions suggest
        self._random = np.random.default_rng(0)
        self._rounds = self._generators = 0
        self._chosen, self._last_image = needed_solutions(image), image

    @property
    def is_exhausted(self) -> bool:
        return self._rounds >= _ROUNDS or self._generators >= _GENERATORS

    def find(self, size: int, goal: Goal) -> Image | None:
        """The lower image of at most `size` solutions with the goal proven, if the search finds one."""
        pool, patience = self.client.pool, _PATIENCE
        while not self.is_exhausted:
            self.client.calls.check_stop()
            known = list(pool.seen.values())
            start = [known.index(candidate) for candidate in self._chosen]
            columns, is_cover = search_cover(self._serves(list(self.scenarios), goal), size, start, _STEPS * size)
            self._chosen = [known[column] for column in columns]
            image = self._last_image = pool.image_of(self._chosen, self._last_image)
            self._rounds += 1
            self._generators += len(image.cone.rays)
            if not is_cover:
                if not patience:
                    return None
                patience -= 1
                self._fetch_candidates(image, goal)
            elif self._passes_known_solutions(image, goal) and self._prove(image, goal):
                return image
        return None

    def values(self, weights: list[Weights], goal: Goal) -> tuple[Array, Array, Array]:
        """Each seen solution's value at each of the weights, the best of them, and the tolerance there."""
        found = [candidate.found for candidate in self.client.pool.seen.values()]
        points = np.array(weights)
        values = points @ np.array([solution.f for solution in found]).T
        sizes = np.array([solution.size for solution in found])[values.argmin(axis=1)]
        best = values.min(axis=1)
        return (
            values,
            best,
            goal.tolerance * (np.abs(points) * sizes).sum(axis=1) + tolerances.VALUE_ROUNDING * np.abs(best),
        )

    def _serves(self, weights: list[Weights], goal: Goal) -> Array:
        """Which solutions are good enough where, supposing that none better than the known ones exists."""
        guarantee, (values, best, noise) = goal.guarantee, self.values(weights, goal)
        hoped = np.minimum(best / guarantee.alpha, [self._ceilings.get(w, math.inf) for w in weights])
        allowed = guarantee.factor * hoped + guarantee.abs_eps * np.array([w[-1] for w in weights])
        return values <= (allowed + noise)[:, None]

    def _passes_known_solutions(self, image: Image, goal: Goal) -> bool:
        weights = [generator.weights for generator in image.generators()]
        chosen = np.array([candidate in self._chosen for candidate in self.client.pool.seen.values()])
        served = np.asarray(self._serves(weights, goal)[:, chosen].any(axis=1))
        self.scenarios.update(dict.fromkeys(w for w, is_served in zip(weights, served) if not is_served))
        return bool(served.all())

    def _prove(self, image: Image, goal: Goal) -> bool:
        client = self.client
        for generator in (generator for generator in image.generators() if goal.is_open(image, generator)):
            query = goal.query(image, generator)
            if not goal.settle(generator, query, client.ask(query).answer) or goal.is_negative(image, generator):
                client.calls.check_stop()
                if query.weights in self.scenarios:
                    self._ceilings[query.weights] = generator.bound
                self.scenarios[query.weights] = None
                return False
        return True

    def _fetch_candidates(self, image: Image, goal: Goal) -> None:
        """Ask for the optimum at random places inside the regions of a near miss."""
        client, places = self.client, []
        for row, face in image.faces().items():
            if row in image.solutions:
                points, heights = np.array([g.weights for g in face]), np.abs([g.value for g in face])
                # Scaled to equal value, a region's corners count alike whatever the parameters' units.
                corners = points / heights[:, None] if heights.all() else points
                places += list(self._random.dirichlet(np.full(len(face), 2), 20) @ corners)
        known = [candidate.found for candidate in client.pool.seen.values()]
        weights = np.array([place / (np.abs(place).max() or 1) for place in places])
        leaders = (weights @ np.array([found.f for found in known]).T).argsort(axis=1)[:, :3]
        # Places with the same leading solutions would mostly give the same answer.
        distinct = {frozenset(three): at for at, three in enumerate(leaders.tolist())}
        chosen = self._random.permutation(list(distinct.values()))[: _PLACES * len(image.solutions)]
        queries = (goal.open_query(tuple(weights[at].tolist()))._replace(start=known[leaders[at, 0]]) for at in chosen)
        for _ in client.ask_each((None, query) for query in queries):
            pass  # the pool keeps their solutions


class Conflicts:
    """A lower bound on the size of any set with the guarantee: scenarios no two of which one solution can serve.

    A scenario is a weight vector, and a solution serves it if it keeps the guarantee there. A solution that serves the
    scenarios u and v has values of at most T(u) and T(v) there, where T applies the guarantee to the best known value.
    At s·u + t·v its value is then at most s·T(u) + t·T(v). So a proven bound above that, at one such point, shows that
    no feasible solution serves both. This needs nothing but the oracle.

    The graph that joins two scenarios if no solution serves both. A clique in it needs one solution for each node.
    """

    def __init__(self, selection: Selection, image: Image, goal: Goal) -> None:
        self._client, self._goal = selection.client, goal
        corners = (generator.weights for generator in image.generators())
        weights = list(dict.fromkeys((*corners, *reversed(selection.scenarios))))[:_SCENARIOS]
        self._known = [candidate.found for candidate in self._client.pool.seen.values()]
        self._points = np.array(weights)
        values, best, self._noise = selection.values(weights, goal)
        self._allowed = goal.guarantee.factor * best + goal.guarantee.abs_eps * self._points[:, -1]
        self._excess = values - self._allowed[:, None]
        serves = (self._excess <= self._noise[:, None]).astype(np.float32)
        self._apart = serves @ serves.T == 0
        np.fill_diagonal(self._apart, False)
        self._proven: set[tuple[int, int]] = set()
        self._calls = 0

    def lower_bound(self, most: int) -> int:
        """The largest clique that can be proven within the budget, or before a stop. `most` is the size of a known
        set.
        """
        largest = 1
        try:
            for first in np.argsort(-self._apart.sum(axis=1), kind="stable")[:_STARTS].tolist():
                # Known solutions screen the pairs; the oracle is asked only about a list that would be a record.
                while largest < most and len(clique := self._greedy_clique(first)) > largest:
                    count = 1
                    while count < len(clique) and all(self._prove(clique[count], other) for other in clique[:count]):
                        count += 1
                        largest = max(largest, count)
                    if self._calls >= _CALLS:
                        return largest
        except Stopped:
            pass
        return largest

    def _greedy_clique(self, first: int) -> list[int]:
        clique, open_ = [first], np.flatnonzero(self._apart[first])
        while len(open_):
            self._client.calls.check_stop()
            chosen = int(open_[self._apart[np.ix_(open_, open_)].sum(axis=1).argmax()])
            open_ = open_[open_ != chosen]
            if all(self._mix(chosen, other) is not None for other in clique):
                clique.append(chosen)
                open_ = open_[self._apart[chosen, open_]]
        return clique

    def _mix(self, i: int, j: int) -> Array | None:
        """The multiples of two scenarios at whose sum all known solutions are furthest above what is allowed."""
        pair = self._excess[[i, j]]
        # What one scenario's best solution lacks at the other sets the scale.
        units = np.array([pair[0, pair[1].argmin()], pair[1, pair[0].argmin()]]).clip(tolerances.TINY)
        mixes = np.hstack((_MIXES, 1 - _MIXES)) / (units / units.min())
        lead = (mixes @ pair).min(axis=1) - 20 * mixes @ self._noise[[i, j]]
        if lead.max() > 0:
            return mixes[lead.argmax()]
        self._apart[i, j] = self._apart[j, i] = False
        return None

    def _prove(self, i: int, j: int) -> bool:
        """Whether the oracle proves that no solution serves both scenarios."""
        pair = (min(i, j), max(i, j))
        if pair not in self._proven and self._calls < _CALLS and (mix := self._mix(*pair)) is not None:
            self._calls += 1
            mix = mix / (np.abs(mix @ self._points[list(pair)]).max() or 1)
            weights = tuple((mix @ self._points[list(pair)]).tolist())
            start = self._known[int((mix @ self._excess[list(pair)]).argmin())]
            margin = 10 * float(mix @ self._noise[list(pair)]) + 10 * self._goal.noise(start, weights)
            allowed = float(mix @ self._allowed[list(pair)]) + margin
            threshold = allowed + tolerances.CONFLICT_MARGIN * (start.value(weights) - allowed)
            if self._client.ask(Query(weights, threshold, start)).answer.bound > allowed:
                self._proven.add(pair)
        self._apart[i, j] = self._apart[j, i] = pair in self._proven
        return pair in self._proven


def search_cover(covers: NDArray[np.bool_], size: int, start: Sequence[int], steps: int) -> tuple[list[int], bool]:
    """Set cover by weighted local search. It proves nothing, and need not: its answers are checked afterwards.

    At most `size` columns that miss as few rows as could be found, and whether they miss none.

    Each step drops the column that is missed least and adds the best one for a missed row. Rows gain weight while they
    are missed, which drives the search out of local optima.
    """
    by_row, by_column = covers.astype(np.float32), np.ascontiguousarray(covers.T, np.float32)
    chosen = list(start)
    count: NDArray[Any] = by_column[chosen].sum(axis=0)
    weight = np.ones(len(covers), np.float32)
    changed = np.zeros(covers.shape[1])  # among equals, the column left alone longest goes first
    best, fewest, dropped = chosen[:size], len(covers) + 1, -1
    for step in range(1, steps + len(chosen) + size):
        missed = (count == 0).nonzero()[0]
        if len(chosen) <= size and len(missed) < fewest:
            best, fewest = chosen[:], len(missed)
            if not fewest:
                break
        if len(chosen) >= size:
            loss = by_column[chosen] @ (weight * (count == 1)) + changed[chosen] / (step + 1)
            if 1 < len(chosen) == size:
                loss[-1] = np.inf  # the one just added
            dropped = chosen.pop(int(loss.argmin()))
            count -= by_column[dropped]
            changed[dropped] = step
            missed = (count == 0).nonzero()[0]
        if len(chosen) < size and len(missed):
            heaviest = missed[weight[missed].argmax()]
            gain = (weight[missed] @ by_row[missed] + 1 - changed / (step + 1)) * by_row[heaviest]
            if dropped >= 0:
                gain[dropped] *= _LAST_RESORT
            added = int(gain.argmax())
            if added not in chosen:
                chosen.append(added)
                count += by_column[added]
                changed[added] = step
            weight += count == 0
    return best, not fewest
