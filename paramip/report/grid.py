"""The slice that a picture shows of a result which has no corners, as an even grid of points."""

from __future__ import annotations

import numpy as np

from paramip.base.arrays import Array
from paramip.errors import InputError
from paramip.geometry.box import Box
from paramip.report.picture import Axis, Slider
from paramip.report.request import Fixed, PictureRequest, slice_notes
from paramip.results.data import ResultData
from paramip.results.measures import cap_headings

_STEPS = {1: 800, 2: 240}  # along each axis, by their number


class Grid:
    """`axes` are the one or two parameters that are drawn. In `points`, the first of them runs fastest."""

    def __init__(self, result: ResultData, request: PictureRequest, coarseness: int = 1) -> None:
        self._box = box = Box(result.parameters)
        self._headings, names = cap_headings(result), result.parameters.names
        if not box.free:
            raise InputError("no parameter varies, so there is nothing to draw\n  fix: use `paramip show`")
        self._low, self._high = box.low.copy(), box.high.copy()
        for at, (low, high) in request.window.items():
            self._low[at], self._high[at] = max(box.low[at], low), min(box.high[at], high)
        self.fixed, _ = request.sliced(names, self._spanning)
        self.axes = [at for at in box.free if at not in self.fixed]
        steps = [
            np.linspace(self._low[at], self._high[at], _STEPS[len(self.axes)] // coarseness + 1) for at in self.axes
        ]
        self.shape, self.projection = tuple(map(len, steps)), np.eye(len(names))[self.axes]
        points = np.tile(self._spanning(self.fixed)[0], (int(np.prod(self.shape)), 1))
        for at, values in zip(self.axes, np.meshgrid(*steps)):
            points[:, at] = values.ravel()
        self.points = box.points(box.units(points))
        self.is_inside = ~box.violated(self.points).any(axis=1)
        if not self.axes or not self.is_inside.any() or (self._low > self._high).any():
            raise InputError("this leaves nothing of the range to draw\n  fix: choose --fix and --range inside it")
        self.notes = slice_notes(names, self.fixed)

    def axis(self, which: int) -> Axis:
        at = self.axes[which]
        return Axis(self._headings[at], (self._low[at], self._high[at]))

    def _spanning(self, fixed: Fixed) -> Array:
        """The middle of the slice, and the ends of a line through it along each free parameter."""
        middle = (self._low + self._high) / 2
        middle[list(fixed)] = list(fixed.values())
        steps = np.diag(self._high - middle)[[at for at in self._box.free if at not in fixed]]
        return np.vstack((middle, middle + steps, middle - steps))


def box_sliders(result: ResultData, start: Array) -> list[Slider]:
    """A slider for each parameter. `start` is a point of the range."""
    box = Box(result.parameters)
    ends = box.extremes()
    return [
        Slider(
            name,
            float(start[at]),
            ends[ends[:, at].argmin()].tolist(),
            ends[ends[:, at].argmax()].tolist(),
            step=int(result.parameters.names[at] in result.parameters.integers),
        )
        for at, name in enumerate(cap_headings(result))
    ]
