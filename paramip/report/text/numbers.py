"""Numbers and names cut to a size that reads at a glance."""

from __future__ import annotations

import math
import re

import numpy as np

from paramip import tolerances
from paramip.base.arrays import Array
from paramip.base.numerals import short

_SCALES = ((1e12, "T"), (1e9, "G"), (1e6, "M"))
_FEW_REGIONS = 8
_COVERED = 0.99  # of the range; the smallest regions, which share the rest, are slivers


def rounded(values: Array, digits: int) -> Array:
    """The values rounded to so many significant digits."""
    sizes = np.abs(values).clip(tolerances.SMALLEST_SCALE)
    step = 10.0 ** (np.floor(np.log10(sizes)) - digits + 1)
    return np.where(sizes > tolerances.SHOWN_AS_ZERO, (values / step).round() * step, 0.0)


def compact(number: float, digits: int = 3) -> str:
    """A number in few characters, such as 0.25, 5976 or 21.5M."""
    size = abs(number)
    if size < tolerances.SHOWN_AS_ZERO:
        return "0"
    for scale, letter in _SCALES:
        if scale <= size < 1e15:
            if size >= 999 * scale:  # with three digits, 999.7M would come out as 1e+03M
                digits = max(digits, 4)
            return f"{number / scale:.{digits}g}{letter}"
    if 1e5 <= size < 999_500 and digits == 3:
        return f"{number / 1e3:.0f}k"
    return f"{number:.0f}" if 10**digits - 1 <= size < 1e6 else f"{number:.{digits}g}"


def percent(fraction: float) -> str:
    if fraction < 0.0005:
        return "<0.1%"
    if 0.9995 < fraction < 1 - tolerances.FLAT_RANGE:
        return ">99.9%"
    return f"{fraction:.1%}"


def items_of(label: str) -> list[str]:
    """The parts of a label that must stay together, such as a name and its value, each with its comma."""
    return re.split(r"(?<=[,;]) ", label)


def clipped(text: str, most: int) -> str:
    """The text in at most `most` characters. Its middle goes, since similar names tend to differ at the end.

    A list loses whole items, and keeps its last part if that fits. Only an item that is too long by itself is cut.
    """
    if len(text) <= most:
        return text
    items, last_part = items_of(text), text.rpartition("; ")[2]
    for ending in (["...", last_part], ["..."]):
        room = most - len(" ".join(ending))
        if kept := int(np.searchsorted(np.cumsum([len(item) + 1 for item in items]), room, "right")):
            return " ".join(items[:kept] + ending)
    kept = (most - 5) // 3
    head, tail = text[: most - 5 - kept], text[-kept:]
    # Cut at blanks where possible, since half of a number would read as another number.
    return f"{head.rpartition(' ')[0] or head} ... {tail.partition(' ')[2] or tail}"


def largest(sizes: Array, most: int) -> list[int]:
    """The positions of at most `most` regions, the largest first. Slivers are left out, unless all regions are few."""
    order = np.argsort(-(sizes / (sizes.sum() or 1)).round(12), kind="stable")
    if len(sizes) > _FEW_REGIONS and sizes.any():
        most = min(most, 1 + int(np.searchsorted(sizes[order].cumsum(), _COVERED * sizes.sum())))
    return order[:most].tolist()


def enough_digits(numbers: set[float]) -> int:
    """How many significant digits it takes for no two of the numbers to look the same."""
    return next((n for n in range(4, 17) if len({short(number, n) for number in numbers}) == len(numbers)), 17)


def interval_text(low: float, high: float, digits: int) -> str:
    if low > high:
        return "nowhere"
    if math.isinf(low):
        return "any value" if math.isinf(high) else f"up to {short(high, digits)}"
    if math.isinf(high):
        return f"from {short(low, digits)} on"
    return short(low, digits) + (f" to {short(high, digits)}" if high > low else "")
