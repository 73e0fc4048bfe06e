"""The best bound that concavity gives at one weight vector from the bounds at all others.

The optimal value F*(w) is concave and positively homogeneous in the weights w. So if w = Σ μᵢwᵢ with μ ≥ 0, then
F*(w) ≥ Σ μᵢF*(wᵢ). A small LP picks the multipliers μ, and its answer is checked here.
"""

from __future__ import annotations

import math

import numpy as np

from paramip import tolerances
from paramip.oracles.highs import highs_api


class ConcaveBound:
    """The concave envelope of all lower bounds that the oracle has proven."""

    def __init__(self) -> None:
        self._weights: list[tuple[float, ...]] = []
        self._bounds: list[float] = []
        self._arrays = np.zeros((0, 0)), np.zeros(0)

    def add(self, weights: tuple[float, ...], bound: float) -> None:
        self._weights.append(weights)
        self._bounds.append(bound)

    def bound(self, weights: tuple[float, ...], terms: float) -> float:
        """A lower bound at these weights, or -inf. `terms` is the sum of the absolute terms of a good solution's
        value there, which sizes the safety margin.
        """
        if len(self._bounds) < 2:
            return -math.inf
        if len(self._arrays[1]) != len(self._bounds):
            self._arrays = np.array(self._weights), np.array(self._bounds)
        (points, bounds), target = self._arrays, np.array(weights)
        shares = _best_shares(points, bounds, target)
        if (
            shares is None
            or (np.abs(shares @ points - target) > tolerances.ENVELOPE_MISMATCH * (shares @ np.abs(points))).any()
        ):
            return -math.inf
        return float(shares @ bounds - tolerances.ENVELOPE_MARGIN * (shares @ np.abs(bounds) + terms))


def _best_shares(points: np.ndarray, bounds: np.ndarray, target: np.ndarray) -> np.ndarray | None:
    """The multipliers μ that give the highest bound at `target`, or None if the LP finds none."""
    count, length = points.shape
    units = np.abs(points).mean(axis=0).clip(tolerances.TINY)  # parameters may differ widely in size
    sizes = np.abs(points / units).max(axis=1).clip(tolerances.TINY)
    columns, gains = points / units / sizes[:, None], bounds / sizes
    length_of_target = np.abs(target / units).max()
    sides = target / units / length_of_target
    highs_api.claim_thread(1)
    highs = highs_api.new_highs({"presolve": "off"})
    costs = -1e3 * gains / (np.abs(gains).max() or 1)
    lower, upper, integer = np.zeros(count), np.full(count, math.inf), np.zeros(count, np.int32)
    starts, rows, entries = np.arange(count + 1) * length, np.tile(np.arange(length), count), columns.ravel()
    by_columns, minimise, offset = 1, 1, 0.0
    status = highs.passModel(  # it takes no keywords
        count,
        length,
        len(entries),
        by_columns,
        minimise,
        offset,
        costs,
        lower,
        upper,
        sides,
        sides,
        starts,
        rows,
        entries,
        integer,
    )
    if highs_api.is_error(status) or highs_api.is_error(highs.run()):
        return None  # no bound is the safe answer
    if highs.getModelStatus() != highs_api.Status.kOptimal:
        return None
    shares = highs_api.solution(highs)
    return np.where(shares > tolerances.ENVELOPE_ZERO_SHARE, shares, 0) * length_of_target / sizes
