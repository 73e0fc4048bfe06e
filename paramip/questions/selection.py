"""Finds a given number of solutions that keep the guarantee, among all that have been seen.

A choice must serve a list of witness parameters. Its own lower image then shows where it fails, and those
generators join the list. The oracle is asked only about a choice that no known solution refutes.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from paramip.algorithm.candidate import Candidate
from paramip.algorithm.search import Search
from paramip.geometry.lower_image import LowerImage
from paramip.questions.cover import search_cover

Array = NDArray[Any]
Weights = tuple[float, ...]

# The budget is counted, not timed, so that a run is reproducible.
_ROUNDS = 1500  # choices tried in all
_GENERATORS = 400_000  # of those choices' lower images, in all
_STEPS = 30  # of the local search, for each solution
_PLACES = 5  # where candidates are fetched, for each solution
_PATIENCE = 4  # times that new candidates are fetched for one size


class Selection:
    def __init__(self, search: Search) -> None:
        self.search = search
        self.witnesses: dict[Weights, None] = dict.fromkeys(
            (*search.bounds, *(g.weights for g in search.image.generators()))
        )
        self._ceilings: dict[Weights, float] = {}  # where the oracle proves less than the known solutions suggest
        self._random = np.random.default_rng(0)
        self._rounds = self._generators = 0
        self._chosen = search.needed_solutions()

    @property
    def is_exhausted(self) -> bool:
        return self._rounds >= _ROUNDS or self._generators >= _GENERATORS

    def find(self, size: int) -> LowerImage[Candidate] | None:
        """The lower image of at most `size` solutions with the guarantee proven, if the search finds one."""
        search, patience = self.search, _PATIENCE
        while not self.is_exhausted:
            search.calls.check_stop()
            pool = list(search.seen.values())
            start = [pool.index(candidate) for candidate in self._chosen]
            columns, is_cover = search_cover(self._serves(list(self.witnesses)), size, start, _STEPS * size)
            self._chosen = [pool[column] for column in columns]
            search.image = search.image_of(self._chosen)
            self._rounds += 1
            self._generators += len(search.image.cone.rays)
            if not is_cover:
                if not patience:
                    return None
                patience -= 1
                self._fetch_candidates()
            elif self._passes_known_solutions() and self._prove():
                return search.image
        return None

    def values(self, weights: list[Weights]) -> tuple[Array, Array, Array]:
        """Each seen solution's value at each of the weights, the best of them, and the tolerance there."""
        found = [candidate.found for candidate in self.search.seen.values()]
        points = np.array(weights)
        values = points @ np.array([solution.f for solution in found]).T
        sizes = np.array([solution.size for solution in found])[values.argmin(axis=1)]
        best = values.min(axis=1)
        return values, best, self.search.tolerance * (np.abs(points) * sizes).sum(axis=1) + 1e-15 * np.abs(best)

    def _serves(self, weights: list[Weights]) -> Array:
        """Which solutions are good enough where, supposing that none better than the known ones exists."""
        guarantee, (values, best, noise) = self.search.guarantee, self.values(weights)
        hoped = np.minimum(best / guarantee.alpha, [self._ceilings.get(w, math.inf) for w in weights])
        allowed = guarantee.factor * hoped + guarantee.abs_eps * np.array([w[-1] for w in weights])
        return values <= (allowed + noise)[:, None]

    def _passes_known_solutions(self) -> bool:
        weights = [generator.weights for generator in self.search.image.generators()]
        chosen = np.array([candidate in self._chosen for candidate in self.search.seen.values()])
        served = np.asarray(self._serves(weights)[:, chosen].any(axis=1))
        self.witnesses.update(dict.fromkeys(w for w, is_served in zip(weights, served) if not is_served))
        return bool(served.all())

    def _prove(self) -> bool:
        search = self.search
        for generator in filter(search.is_open, search.image.generators()):
            query = search.query(generator)
            answer, _ = search.ask(query)
            if not search.settle(generator, query, answer) or search.is_negative(generator):
                search.calls.check_stop()
                if query.weights in self.witnesses:
                    self._ceilings[query.weights] = generator.bound
                self.witnesses[query.weights] = None
                return False
        return True

    def _fetch_candidates(self) -> None:
        """Ask for the optimum at random places inside the regions of a near miss."""
        search, image, places = self.search, self.search.image, []
        for row, face in image.faces().items():
            if row in image.solutions:
                points, heights = np.array([g.weights for g in face]), np.abs([g.value for g in face])
                # Scaled to equal value, a region's corners count alike whatever the parameters' units.
                corners = points / heights[:, None] if heights.all() else points
                places += list(self._random.dirichlet(np.full(len(face), 2), 20) @ corners)
        pool = [candidate.found for candidate in search.seen.values()]
        weights = np.array([place / (np.abs(place).max() or 1) for place in places])
        leaders = (weights @ np.array([found.f for found in pool]).T).argsort(axis=1)[:, :3]
        # Places with the same leading solutions would mostly give the same answer.
        distinct = {frozenset(three): at for at, three in enumerate(leaders.tolist())}
        search.ask_all(
            search.first_query(tuple(weights[at].tolist()))._replace(start=pool[leaders[at, 0]])
            for at in self._random.permutation(list(distinct.values()))[: _PLACES * len(image.solutions)]
        )
