"""The answer at any point, where prices vary as well as caps. It takes two small LPs that are dual to each other.

One finds the cheapest blend of stored plans that meets the caps. The other finds the convex combination of faces that
meets the prices and lies highest, which gives the shadow prices. The same LP on the faces' bounds gives the bound.
"""

from __future__ import annotations

import numpy as np

from paramip.base.numerals import tidy
from paramip.kinds.caps.blending import cheapest_blend
from paramip.kinds.caps.lookup import Blend, CapLookup
from paramip.kinds.caps.result import CapResult
from paramip.problem.linear_model import Floats
from paramip.results.blends import cleaned


def lookup_of(result: CapResult) -> CapLookup:
    return PricedLookup(result) if result.priced else CapLookup(result)


class PricedLookup(CapLookup):
    """A CapLookup in which no one face holds the answer, since each belongs to prices of its own."""

    def __init__(self, result: CapResult) -> None:
        super().__init__(result)
        self.face_prices = np.array([face.at for face in result.faces], float)
        self._has_bound = np.array([face.bound is not None for face in result.faces])
        widths = np.ptp(self.face_prices, axis=0)
        self.price_ranges = np.where(widths > 0, widths, 1)

    def blend(self, point: Floats) -> Blend:
        values = self.terms @ np.append(point, 1)
        shares = cheapest_blend(self.offsets(point)[0], self.sign * values)
        value = cleaned(float(shares @ values))
        faces = self.highest(self.planes, self.face_prices, point, point)
        noise = self.tolerance * float(shares @ np.abs(self.terms) @ np.append(np.abs(point), 1))
        return Blend(_positive(faces), _positive(shares), value, self._proven(point, value, noise))

    def highest(self, planes: Floats, own_prices: Floats, point: Floats, prices: Floats) -> Floats:
        """The weights of the planes whose combination has these prices, and lies highest at the point's caps."""
        heights, errors = self.heights(planes, point)
        offsets = ((own_prices - prices) / self.price_ranges)[:, self.result.priced]
        return cheapest_blend(offsets, errors - heights)

    def meets(self, weights: Floats, own_prices: Floats, prices: Floats) -> bool:
        """Whether the combination has these prices, up to rounding."""
        allowed = self.tolerance * (np.abs(prices) + self.price_ranges)
        return bool((np.abs(weights @ own_prices - prices) <= allowed)[self.result.priced].all())

    def _proven(self, point: Floats, value: float, noise: float) -> float | None:
        """The optimum is concave in the prices, so any convex combination of bounds that has these prices is one."""
        own_prices = self.face_prices[self._has_bound]
        if not len(own_prices):
            return None
        weights = self.highest(self.bounds, own_prices, point, point)
        if not self.meets(weights, own_prices, point):
            return None
        height, error = (float(weights @ numbers) for numbers in self.heights(self.bounds, point))
        minimised, claims = self.sign * value, self.result.guarantee
        # What the bounds reach up to rounding is stated without that rounding.
        for wanted in sorted((minimised, (minimised - claims["abs_eps"]) / claims["factor"]), reverse=True):
            if height - error <= wanted <= height + 2 * error + noise:
                return tidy(self.sign * min(wanted, minimised))
        return tidy(self.sign * min(height - error, minimised))


def _positive(shares: Floats) -> dict[int, float]:
    return {at: tidy(float(shares[at])) for at in np.flatnonzero(shares).tolist()}
