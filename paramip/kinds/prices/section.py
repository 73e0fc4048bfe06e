"""The part of a value function that one picture shows: a slice of Λ, clipped to a window."""

from __future__ import annotations

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from paramip.base.arrays import Array
from paramip.base.numerals import assignment
from paramip.errors import InputError
from paramip.geometry.lower_image import LowerImage
from paramip.geometry.polygons import affine_coordinates, around, size_of
from paramip.geometry.rational import integral
from paramip.kinds.prices.lookup import Lookup
from paramip.kinds.prices.result import PriceResult
from paramip.kinds.prices.shares import add_solutions
from paramip.report.request import Fixed, PictureRequest, between, slice_notes
from paramip.results.measures import parameter_headings


class Region(NamedTuple):
    """The part of the picture in which one solution is best."""

    position: int  # in the list of solutions
    corners: Array  # one λ in each row
    clipped: list[set[int]]  # for each corner, the sides of the window that it lies on


class Section:
    """The regions of a result within the slice and the window that were asked for."""

    def __init__(self, result: PriceResult, request: PictureRequest) -> None:
        fixed, window = request.fixed, request.window
        self.result, self.lookup, self.window = result, Lookup(result), window
        self.names = result.parameters.names
        self.labels = parameter_headings(result)
        self.is_normalised = False
        self._domain = result.domain
        image = self._slice(fixed)
        if result.multi_objective and not fixed and not window and not any(self._domain.d) and _dimension(image) > 2:
            image = self._normalised(image)
        self.fixed = request.sliced(self.names, lambda held: _points(self._slice(held)))[0]
        image = image if self.fixed == fixed else self._slice(self.fixed)
        self.dimension = _dimension(image)
        add_solutions(image, result)
        self.regions = self._clipped(image)
        self.hidden = sum(bool(solution.vertices) for solution in result.solutions) - len(self.regions)
        self.points = np.concatenate([region.corners for region in self.regions])
        self.dimension = min(self.dimension, affine_coordinates(self.points).shape[1])
        self.free = [at for at in range(len(self.names)) if np.ptp(self.points[:, at])] or [0]

    def notes(self) -> list[str]:
        parts = [f"Weights are scaled so that {self._domain.describe(-2)}."] if self.is_normalised else []
        parts += slice_notes(self.names, self.fixed)
        if self.hidden > 0:
            view = "slice" if self.fixed else "window"
            parts += [f"Plans outside this {view}: {self.hidden:,} more."]
        if self.dimension == 2 and self.result.domain != self.result.parameters:
            parts += ["White is outside the range, or unbounded."]
        return parts

    def sizes(self) -> Array:
        """Each region's length or area, in any unit."""
        shapes = [region.corners[:, self.free[: self.dimension]] for region in self.regions]
        return np.array([size_of(shape[around(shape)]) if self.dimension else 1 for shape in shapes])

    def _slice(self, fixed: Fixed) -> LowerImage[int]:
        rows = [row for at, value in fixed.items() for row in between(len(self.names), at, value, value)]
        image: LowerImage[int] = LowerImage(self._domain.restricted(rows))
        if not any(generator.is_vertex for generator in image.generators()):
            held = assignment([self.names[at] for at in fixed], list(map(float, fixed.values())))
            raise InputError(f"no point in the parameter set has {held}\n  fix: give --fix a value inside it")
        return image

    def _normalised(self, image: LowerImage[int]) -> LowerImage[int]:
        """A pointed cone of weights shows all it has on one cross-section."""
        if len(image.cone.lines) > 1:
            return image
        total = [sum(column) for column in zip(*self._domain.Q)]
        plane = integral([*total, -max(map(abs, total))])
        self._domain, self.is_normalised = self._domain.restricted([plane, [-entry for entry in plane]]), True
        return self._slice({})

    def _clipped(self, image: LowerImage[int]) -> list[Region]:
        vertices = np.array([g.location for g in image.generators() if g.is_vertex])
        first_side = len(image.cone.rows)
        for at in sorted(range(len(self.names)), key=lambda at: at not in self.window):
            slopes = [g.lam[at] for g in image.generators() if not g.is_vertex]
            low, high = self.window.get(at) or open_range(
                vertices[:, at], min(slopes, default=0) < 0, max(slopes, default=0) > 0
            )
            for wall in between(len(self.names), at, low, high):
                image.cone.cut((*wall, 0))
            if not any(generator.is_vertex for generator in image.generators()):
                raise InputError("the window lies outside the parameter set\n  fix: choose a --range that meets it")
        faces, regions = image.faces(), []
        for row in sorted(image.facets().intersection(image.solutions)):
            corners = np.array([g.location for g in faces[row]])
            sides = [{side for side in g.tight if side >= first_side} for g in faces[row]]
            regions.append(Region(image.solutions[row], corners, sides))
        return regions


def open_range(values: Array, open_below: bool, open_above: bool) -> tuple[Fraction | None, Fraction | None]:
    """Where to cut an unbounded axis: past the breakpoints, though not past a few far outliers among many."""
    distinct = np.unique(values)
    low, high = float(distinct[0]), float(distinct[-1])
    if len(distinct) > 12:
        lower, upper = np.quantile(distinct, [0.25, 0.75])
        low = max(low, lower - 1.5 * (upper - lower)) if open_below else low
        high = min(high, upper + 1.5 * (upper - lower)) if open_above else high
    margin = (high - low) / 4 or abs(high) or 1
    step = Fraction(10) ** int(np.floor(np.log10(margin)))
    return (
        Fraction(low - margin) // step * step if open_below else None,
        -(Fraction(-high - margin) // step) * step if open_above else None,
    )


def _points(image: LowerImage[int]) -> Array:
    """Vertices, and a step from the first along each unbounded direction."""
    vertices = [g.location for g in image.generators() if g.is_vertex]
    steps = [
        np.add(vertices[0], np.multiply(g.weights[:-1], 1 + np.abs(vertices[0]).max()))
        for g in image.generators()
        if not g.is_vertex
    ]
    return np.array([*vertices, *steps])


def _dimension(image: LowerImage[int]) -> int:
    return affine_coordinates(_points(image)).shape[1]
