"""Many short decimals at once, each rounded exactly as `float` rounds it."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from paramip.problem.linear_model import Floats, Indices

WIDTH = 16
_DIGITS = 15  # so many make an exact float, as does their power of 10, and one division then rounds correctly
_POWERS = np.array([10**exponent for exponent in range(WIDTH + 1)], float)


def short_decimals(padded: NDArray[np.uint8], length: Indices, longest: int) -> Floats:
    """Each row starts with a word, padded with spaces. NaN unless that is a sign, digits and a point, or fewer."""
    chars = np.ascontiguousarray(padded[:, : 1 << (longest - 1).bit_length()].T)
    digits = chars - np.uint8(ord("0"))
    is_digit, is_point = (digits < 10).view(np.uint8), (chars == ord(".")).view(np.uint8)
    is_negative = chars[0] == ord("-")
    digit_count, points = is_digit.sum(0, np.uint8), is_point.sum(0, np.uint8)
    is_plain = digit_count + points + (is_negative | (chars[0] == ord("+"))) == length
    is_plain &= (points <= 1) & (digit_count > 0) & (digit_count <= _DIGITS)

    # Neighbours are joined pair by pair, each time in the narrowest type that holds them.
    value, shift = digits * is_digit, is_digit * np.uint8(9) + np.uint8(1)
    for kind in (np.uint8, np.uint16, np.uint32, np.float64):
        if len(value) > 1:
            right: Indices = shift[1::2].astype(kind, copy=False)
            value, shift = value[::2] * right + value[1::2], shift[::2] * right
    through_point = (is_point * np.arange(1, len(chars) + 1, dtype=np.uint8)[:, None]).sum(0, np.uint8)
    numbers = value[0] / _POWERS.take((length - through_point) * points, mode="clip")
    numbers *= 1 - 2 * is_negative.view(np.int8)
    numbers[~is_plain] = np.nan
    return numbers
