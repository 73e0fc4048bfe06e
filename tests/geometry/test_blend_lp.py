"""The exact LP over blends, against cddlib."""

from fractions import Fraction

import numpy as np
import pytest

from paramip.geometry import cddlib
from paramip.geometry.blend_lp import cheapest_blend, is_dominated


def rows_for(offsets, sides):
    """Over the shares: none is negative, they add up to 1, and side times each offset is at least 0."""
    count = len(offsets)
    rows = [*np.eye(count, count + 1, dtype=int).tolist(), [1] * count + [-1], [-1] * count + [1]]
    return rows + [[*(side * Fraction(entry) for entry in axis), 0] for axis in offsets.T.tolist() for side in sides]


@pytest.mark.parametrize("seed", range(20))
def test_the_cheapest_blend(seed):
    draw = np.random.default_rng(seed)
    offsets = draw.integers(-3, 4, (7, 2)) * 2.0 ** draw.choice([0, 0, -10, 10], (7, 2))
    offsets, costs = np.vstack((offsets, -offsets[0])), draw.integers(0, 5, 8) * 10.0 ** draw.choice([0, 6], 8)
    best = cddlib.maximizer(rows_for(offsets, (1, -1)), [-Fraction(cost) for cost in costs.tolist()])
    shares = cheapest_blend(offsets, costs)
    assert shares.min() >= 0 and shares.sum() == pytest.approx(1, rel=1e-14)
    assert (np.abs(shares @ offsets) <= 1e-14 * shares @ np.abs(offsets)).all()
    assert shares @ costs == pytest.approx(float(np.dot(best, costs)), rel=1e-14)


@pytest.mark.parametrize("seed", range(20))
def test_dominance(seed):
    offsets = np.vstack((np.random.default_rng(seed).integers(-2, 4, (5, 3)), [0, 0, 0]))
    gains = (-offsets.sum(axis=1)).tolist()
    assert is_dominated(offsets * 1.0) == (np.dot(cddlib.maximizer(rows_for(offsets, (-1,)), gains), gains) > 0)
