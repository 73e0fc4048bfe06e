"""The lower envelope of segments, against the least of them at each point."""

import itertools
import random

import pytest

from paramip.kinds.integer_cap.envelope import LowerEnvelope, Segment, lower_hull


@pytest.mark.parametrize("seed", range(5))
def test_it_is_the_least_segment_everywhere(seed):
    draw = random.Random(seed)
    for _ in range(60):
        envelope, segments = LowerEnvelope(), []
        for _ in range(draw.randint(1, 9)):  # on a small grid, so that ends, values and single points coincide
            low, high = sorted(draw.randint(0, 6) for _ in range(2))
            segments.append(Segment(low, high, low, draw.randint(0, 4), draw.choice([0, 0, 1, -1, 0.5]), error=1e-9))
            envelope.add(segments[-1])
        assert all(one.low <= one.high <= other.low for one, other in itertools.pairwise(envelope.pieces))
        for point in (step / 4 for step in range(25)):
            least = min((own.at(point) for own in segments if own.low <= point <= own.high), default=None)
            piece = envelope.lowest(point)
            assert (piece and piece.at(point)) == pytest.approx(least)


def test_lower_hull_skips_the_steps_above_it():
    steps = LowerEnvelope(Segment(low, low + 1, low, value, 0) for low, value in enumerate([10, 9, 4, 3]))
    assert [(edge.low, edge.high, edge.slope) for edge in lower_hull(steps)] == [(0, 2, -3), (2, 3, -1), (3, 4, 0)]
