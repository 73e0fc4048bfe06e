"""The plans so far, and the region in which a solution that none of them matches could still lie."""

from __future__ import annotations

import copy
import math
from collections.abc import Sequence

import numpy as np

from paramip import tolerances
from paramip.base.numerals import short
from paramip.errors import NegativeOptimumError, SolverError, quoted
from paramip.kinds.pareto.region import SearchRegion, excluded
from paramip.kinds.pareto.result import Slack
from paramip.kinds.pareto.scales import Scaled
from paramip.oracles.protocol import Found, InvalidBoundError

_FIX = "\n  fix: rescale the model, tighten big-M constants, or allow a larger --eps"
_REFUTED = f"the solver has found a solution where it had proven that there is none{_FIX}"


class Full(Exception):
    """One more plan would be more than --max-solutions allows."""


class Front:
    """At every moment, no plan dominates another, and each solution is matched by a plan or lies in the region."""

    def __init__(self, scaled: Scaled, slack: Slack, most: int | None = None) -> None:
        self.scaled, self.slack, self.most = scaled, slack, most
        self.plans: list[Found] = []
        self.points = np.zeros((0, len(scaled.scales)))
        self.region = SearchRegion(len(scaled.scales))
        self._sizes = np.abs(scaled.model.costs).max(axis=1)  # what the error of a bound grows with

    def copy(self) -> Front:
        """No array or list is ever changed in place, so the copy can share them."""
        clone = copy.copy(self)
        clone.region = copy.copy(self.region)
        return clone

    def add(self, found: Found, even_if_needless: bool = False) -> None:
        """Takes a solution as a plan if it matches something new, or dominates a plan."""
        point = np.array(found.f[:-1])
        if (self.points <= point).all(axis=1).any():
            return
        sizes = [size for size, scale in zip(found.size, self.scaled.scales) if scale.has_step or not self.slack.eps]
        if max(sizes, default=0) > tolerances.MOST_STEPS:
            raise SolverError(f"the objectives' values are too large for floating point to tell apart{_FIX}")
        unmatched, is_kept = self.scaled.unmatched(point.tolist(), self.slack), (self.points < point).any(axis=1)
        if self.region.is_known_empty(point + self.scaled.noise):
            raise InvalidBoundError(_REFUTED)
        if is_kept.all() and not self.region.is_cut_by(unmatched) and not even_if_needless:
            return
        if self.slack.eps:
            self._check_signs(found)
        if is_kept.sum() == self.most:
            raise Full
        self.plans = [self.plans[at] for at in np.flatnonzero(is_kept)] + [found]
        self.points = np.vstack((self.points[is_kept], point))
        self._sizes = np.maximum(self._sizes, found.size)
        self.region.cut(unmatched)

    def add_bound(self, weights: Sequence[float], bound: float, limits: Sequence[float] | None = None) -> float:
        """Takes a solver's bound on a weighted sum within the limits. Returns as much of it as can be relied on."""
        corner = np.full(len(self.scaled.scales), math.inf) if limits is None else np.array(limits)
        if bound == math.inf:
            self.region.close(corner)
        elif bound > -math.inf:
            terms = self._sizes @ weights + abs(bound - self.scaled.model.constants @ weights)
            bound -= tolerances.FRONT_BOUND * terms + tolerances.SUM_ERROR * abs(bound)
            if excluded(self.points + self.scaled.noise, corner, np.array(weights[:-1]), bound).any():
                raise InvalidBoundError(_REFUTED)
            self.region.add_bound(corner, np.array(weights[:-1]), bound)
        return bound

    def check_progress(self, limits: Sequence[float]) -> None:
        """An answer must close its box or cut it, or the search would ask the same for ever."""
        if (self.region.corners == limits).all(axis=1).any():
            raise SolverError(f"the solver gave neither a bound nor a new solution in a part of the front{_FIX}")

    def _check_signs(self, found: Found) -> None:
        scaled = self.scaled
        for scale, value, resolution in zip(scaled.scales, scaled.values(found.f), scaled.resolution):
            if value < -resolution:
                raise NegativeOptimumError(
                    f"{quoted(scale.name)} is negative on the front (a plan has {short(value)}), "
                    "so a relative guarantee is undefined"
                )
