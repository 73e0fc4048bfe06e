"""The best bound that concavity gives at one weighting from the bounds at all others.

If w = Σ μᵢwᵢ with μ ≥ 0, then F*(w) ≥ Σ μᵢF*(wᵢ). A small LP picks μ, and its answer is checked here.
"""

from __future__ import annotations

import math

import numpy as np

from paramip.oracles.highs import highs_api

_MISMATCH = 1e-12  # relative, that Σ μᵢwᵢ may be off in any entry
_SAFETY = 1e-9  # of the value's terms, taken off the bound to cover that


class Envelope:
    def __init__(self) -> None:
        self._weights: list[tuple[float, ...]] = []
        self._bounds: list[float] = []
        self._arrays = np.zeros((0, 0)), np.zeros(0)

    def add(self, weights: tuple[float, ...], bound: float) -> None:
        self._weights.append(weights)
        self._bounds.append(bound)

    def bound(self, weights: tuple[float, ...], terms: float) -> float:
        """`terms` is the sum of the absolute terms of a good solution's value there."""
        if len(self._bounds) < 2:
            return -math.inf
        if len(self._arrays[1]) != len(self._bounds):
            self._arrays = np.array(self._weights), np.array(self._bounds)
        (points, bounds), target = self._arrays, np.array(weights)
        shares = _best_shares(points, bounds, target)
        if shares is None or (np.abs(shares @ points - target) > _MISMATCH * (shares @ np.abs(points))).any():
            return -math.inf
        return float(shares @ bounds - _SAFETY * (shares @ np.abs(bounds) + terms))


def _best_shares(points: np.ndarray, bounds: np.ndarray, target: np.ndarray) -> np.ndarray | None:
    count, length = points.shape
    units = np.abs(points).mean(axis=0).clip(1e-300)  # the parameters' own may differ by many powers of 10
    sizes = np.abs(points / units).max(axis=1).clip(1e-300)
    columns, gains = points / units / sizes[:, None], bounds / sizes
    length_of_target = np.abs(target / units).max()
    sides = target / units / length_of_target
    highs_api.claim_thread(1)
    highs = highs_api.new_highs({"presolve": "off"})
    status = highs.passModel(
        *(count, length, count * length, 1, 1, 0.0, -1e3 * gains / (np.abs(gains).max() or 1)),
        *(np.zeros(count), np.full(count, math.inf), sides, sides),
        *(np.arange(count + 1) * length, np.tile(np.arange(length), count), columns.ravel(), np.zeros(count, np.int32)),
    )
    if highs_api.is_error(status) or highs_api.is_error(highs.run()):
        return None  # no bound is the safe answer
    if highs.getModelStatus() != highs_api.Status.kOptimal:
        return None
    shares = highs_api.solution(highs)
    return np.where(shares > 1e-14, shares, 0) * length_of_target / sizes
