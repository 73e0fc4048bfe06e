"""What all pictures share."""

from __future__ import annotations

import contextlib
import re
import textwrap
from collections.abc import Iterator, Mapping
from contextvars import ContextVar

import numpy as np

from paramip.errors import printable
from paramip.report.text.numbers import clipped, compact, items_of

INK, MUTED, NO_VALUE = "#1f2933", "#616e7c", "#dddddd"
# Paul Tol's "light" scheme: made for labelled cells, and distinct under the common kinds of colour blindness.
KEY_COLOURS = ("#77aadd", "#ee8866", "#eedd88", "#44bb99", "#ffaabb", "#99ddff", "#bbcc33", "#aaaa00")
# His "muted" scheme, so that the layers of a stack are not taken for plans.
LAYERS = ("#332288", "#88ccee", "#117733", "#ddcc77", "#cc6677", "#44aa99", "#882255", "#999933", "#bbbbbb")
TRIANGLE = np.array([[0, 0], [1, 0], [0.5, 0.75**0.5]])  # the corners of a map of three weights
_WORDS: ContextVar[Mapping[str, str]] = ContextVar("words")
SETTINGS = {
    "text.parse_math": False,  # a name such as $cost$ is text, not a formula
    "text.usetex": False,
    "font.size": 10,
    "axes.edgecolor": MUTED,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
    "svg.hashsalt": "paramip",
    "legend.frameon": False,
}


@contextlib.contextmanager
def own_words(words: Mapping[str, str]) -> Iterator[None]:
    """Within this, each of these names gives way to its text wherever it stands in a picture or a report."""
    token = _WORDS.set({text: text for text in words.values()} | dict(words))  # a text may pass through twice
    try:
        yield
    finally:
        _WORDS.reset(token)


def in_own_words(text: str) -> str:
    if not (words := _WORDS.get(None)):
        return text
    names = "|".join(map(re.escape, sorted(filter(None, words), key=len, reverse=True)))
    return re.sub(rf"(?<!\w)(?:{names})(?!\w)", lambda match: words[match[0]], text)


def label(text: str, most: int = 40) -> str:
    return clipped(printable(in_own_words(text)).replace("\n", " "), most)


def wrapped(text: str, width: int) -> list[str]:
    """A label's lines, broken between its items. Only an item that is too long for one line is broken itself."""
    lines: list[str] = []
    for item in items_of(text):
        if lines and len(lines[-1]) + len(item) < width:
            lines[-1] += f" {item}"
        else:
            lines += textwrap.wrap(item, width + 8, break_on_hyphens=False)
    return lines


def axis_label(text: str, inches: float) -> str:
    """The heading of an upright axis of this height, which has room for two short lines."""
    return textwrap.fill(label(text, 64), 36) if inches > 2 else label(text, 48).replace(" (", "\n(", 1)


def tick(number: float, _: object = None) -> str:
    """An axis label such as 20M, where matplotlib would write 2 and put 1e7 in a corner."""
    if 1e3 <= abs(number) < 1e6 and not (1900 < number < 2200 and number != 2000):  # which is likely a year
        return f"{number:,.9g}"
    return compact(number, 9) if abs(number) >= 1e6 else f"{number + 0.0:.9g}"
