"""A polyhedral cone that takes one cut at a time: the double description method on Python integers."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator
from functools import reduce
from itertools import combinations
from operator import and_, mul

import numpy as np

from paramip.geometry.rational import Vector, dot

_FEW_GENERATORS = 24  # up to here, trying all pairs beats setting up arrays
_UNCHECKED = 256  # generators between two checks

Check = Callable[[], object]


class Generator:
    """An extreme ray (w, z) of a cone, or one direction of a line in it. In a lower image, w = (λ, ξ).

    The floats `weights`, `value` and `bound` belong to the multiple whose largest |w| entry is 1.
    `bound` is a lower bound at w on a function that is concave and positively homogeneous. Such a bound
    carries over to positive combinations, so a new generator starts with what its parents prove.
    """

    __slots__ = ("_weights", "alive", "bound", "neighbours", "scale", "tight", "value", "vector")

    def __init__(self, vector: Vector, tight: set[int]) -> None:
        self.vector = vector
        self.scale = scale = max(map(abs, vector[:-1]))  # 0 only for the vertical ray
        self.value = vector[-1] / (scale or 1)
        self._weights: tuple[float, ...] = ()
        self.tight = tight  # the rows that hold with equality
        self.neighbours: dict[Generator, None] = {}  # a dict for its reproducible order
        self.bound = -math.inf if scale else 0.0
        self.alive = True  # until a cut removes it

    @property
    def weights(self) -> tuple[float, ...]:
        if not self._weights:  # most generators are cut off before anything asks
            scale = self.scale
            self._weights = tuple([entry / scale for entry in self.vector[:-1]])
        return self._weights

    @property
    def is_vertex(self) -> bool:
        return self.vector[-2] > 0

    @property
    def lam(self) -> Vector:
        """The λ part of `vector` = (λ, ξ, z). Like `xi` and `z`, it is in integers and not divided by ξ."""
        return self.vector[:-2]

    @property
    def xi(self) -> int:
        """The homogenising coordinate: positive at a vertex, and 0 along a direction."""
        return self.vector[-2]

    @property
    def z(self) -> int:
        """The height: at a vertex, the value is z / ξ."""
        return self.vector[-1]

    @property
    def location(self) -> list[float]:
        """A vertex's λ, or a direction with largest entry ±1."""
        unit = self.xi or self.scale
        return [entry / unit for entry in self.lam]


class Cone:
    """{v : row·v ≥ 0 for all rows}, starting from the whole space."""

    def __init__(self, dimension: int) -> None:
        self.rows: list[Vector] = []
        self.rays: dict[Generator, None] = {}
        self.removed: list[tuple[Generator, int]] = []  # by the last cut, each with its negative slack
        # The last axis comes first, so that the first row that bounds z leaves the exactly vertical ray.
        axes = [tuple(int(i == j) for i in range(dimension)) for j in reversed(range(dimension))]
        self.lines = [(Generator(axis, set()), Generator(tuple(-x for x in axis), set())) for axis in axes]
        self._rank = 0  # the dimension, lines aside
        self._height: Vector = (0,) * dimension  # positive on every ray

    def __iter__(self) -> Iterator[Generator]:
        yield from self.rays
        for line in self.lines:
            yield from line

    def cut(self, row: Vector, near: Generator | None = None, check: Check = bool) -> list[Generator] | None:
        """Intersect with row·v ≥ 0 and return the new generators. A row that cuts nothing off is not kept.

        A long cut calls `check` now and then. If that raises, the cone is as it was.
        """
        for line in self.lines:
            if dot(row, line[0].vector):
                return self._cut_line(row, line)
        first = self.violated(row, near)
        return None if first is None else self._cut_rays(row, first, check)

    def equate(self, row: Vector) -> None:
        """Intersect with row·v = 0. Only for a cone that is still a linear space."""
        for line in self.lines:
            if dot(row, line[0].vector):
                self.lines.remove(line)
                self.lines = [(_slide(a, row, line), _slide(b, row, line)) for a, b in self.lines]
                return

    def violated(self, row: Vector, near: Generator | None = None) -> Generator | None:
        """A generator with row·v < 0, found by walking downhill along edges as the simplex method does."""
        for line in self.lines:
            if slack := dot(row, line[0].vector):
                return line[slack > 0]
        current = near if near in self.rays else next(reversed(self.rays), None)
        if current is None:
            return None
        slack = dot(row, current.vector)
        while slack >= 0:
            height = dot(self._height, current.vector)
            for other in current.neighbours:
                other_slack = dot(row, other.vector)
                if other_slack * height < slack * dot(self._height, other.vector):
                    current, slack = other, other_slack
                    break
            else:
                return None
        return current

    def _cut_rays(self, row: Vector, first: Generator, check: Check) -> list[Generator]:
        """Walk out from one violated ray; only the removed rays and their neighbours are touched."""
        slacks = {first: dot(row, first.vector)}
        removed = [(first, slacks[first])]
        touching, created = [], []
        for gone, gone_slack in removed:
            for other in gone.neighbours:
                slack = slacks.get(other)
                if slack is None:
                    slack = slacks[other] = sum(map(mul, row, other.vector))
                    if slack < 0:
                        removed.append((other, slack))
                    elif not slack:
                        touching.append(other)
                if slack > 0:
                    new = _combine(-gone_slack, other, slack, gone, other.tight & gone.tight)
                    new.neighbours[other] = None
                    created.append(new)
                    if not len(created) % _UNCHECKED:
                        check()
        facet = touching + created
        edges = list(self._edges(facet, check))
        self.removed = removed
        for gone, _ in removed:
            for other in gone.neighbours:
                other.neighbours.pop(gone, None)
            gone.alive = False
            gone.neighbours = {}
            del self.rays[gone]
        for new in created:
            (parent,) = new.neighbours
            parent.neighbours[new] = self.rays[new] = None
        for one, other in edges:
            one.neighbours[other] = other.neighbours[one] = None
        self._append(row, facet)
        return created

    def _edges(self, facet: list[Generator], check: Check) -> Iterable[tuple[Generator, Generator]]:
        """Two rays of the new facet are adjacent when no third one lies on all the rows that they share."""
        shared = self._rank - 3  # rows that an edge needs besides the new one
        if len(facet) > _FEW_GENERATORS:
            return _edges_by_arrays(facet, shared, check)
        simple = shared + 1  # a ray on just this many rows is not degenerate, so the count alone decides
        return [
            (one, other)
            for one, other in combinations(facet, 2)
            if len(common := one.tight & other.tight) >= shared
            and (
                len(one.tight) == simple
                or len(other.tight) == simple
                or sum([common <= third.tight for third in facet]) == 2
            )
        ]

    def _cut_line(self, row: Vector, line: tuple[Generator, Generator]) -> list[Generator]:
        """Half of the line stays as a ray; everything else slides along it onto the new hyperplane."""
        self.lines.remove(line)
        self.removed = []
        before = set(self)
        moved = {old: _slide(old, row, line) for old in self.rays}
        self.lines = [(_slide(a, row, line), _slide(b, row, line)) for a, b in self.lines]
        kept, gone = line if dot(row, line[0].vector) > 0 else line[::-1]
        for old, new in moved.items():
            new.neighbours = dict.fromkeys([*(moved[other] for other in old.neighbours), kept])
        kept.neighbours = dict.fromkeys(moved.values())
        self.rays = dict.fromkeys([*moved.values(), kept])
        for old in {gone, *before.difference(self)}:
            old.alive = False
        self._rank += 1
        self._height = tuple(a + b for a, b in zip(self._height, row))
        self._append(row, moved.values())
        return [new for new in self if new not in before and new is not kept]

    def _append(self, row: Vector, tight: Iterable[Generator]) -> None:
        index = len(self.rows)
        self.rows.append(row)
        for generator in tight:
            generator.tight.add(index)
        for forward, backward in self.lines:
            forward.tight.add(index)
            backward.tight.add(index)


def _combine(a: int, one: Generator, b: int, other: Generator, tight: set[int]) -> Generator:
    """a·one + b·other, with the bound that the two prove for it."""
    vector = [a * x + b * y for x, y in zip(one.vector, other.vector)]
    divisor = math.gcd(*vector)
    new = Generator(tuple(vector if divisor == 1 else [x // divisor for x in vector]), tight)
    if scale := new.scale * divisor:
        bound = a * one.scale / scale * one.bound + b * other.scale / scale * other.bound
        new.bound = bound if bound == bound else -math.inf  # an underflow times -inf is NaN
    return new


def _slide(generator: Generator, row: Vector, line: tuple[Generator, Generator]) -> Generator:
    """The generator moved along the line onto the hyperplane row·v = 0."""
    slack, rate = dot(row, generator.vector), dot(row, line[0].vector)
    if not slack:
        return generator
    return _combine(abs(rate), generator, abs(slack), line[slack * rate > 0], set(generator.tight))


def _edges_by_arrays(facet: list[Generator], shared: int, check: Check) -> Iterator[tuple[Generator, Generator]]:
    """`Cone._edges` for a large facet, with an incidence matrix and bit sets."""
    # A cone's apex lies on every row; leaving the longest set out keeps this independent of their number.
    rows = set().union(*sorted((ray.tight for ray in facet), key=len)[:-1])
    column = {row: at for at, row in enumerate(rows)}
    incidence = np.zeros((len(rows), len(facet)), np.uint16)
    places = []
    members = dict.fromkeys(rows, 0)  # each row's rays, as a bit set
    for at, ray in enumerate(facet):
        on = ray.tight & rows
        places.append([column[row] for row in on])
        incidence[places[-1], at] = 1
        for row in on:
            members[row] |= 1 << at
    everyone, simple = (1 << len(facet)) - 1, shared + 1
    for i, (one, own) in enumerate(zip(facet, places)):
        if not (i + 1) % _UNCHECKED:
            check()
        for j in (incidence[own, :i].sum(axis=0, dtype=np.uint16) >= shared).nonzero()[0].tolist():
            other = facet[j]
            if (
                len(one.tight) == simple
                or len(other.tight) == simple
                or reduce(and_, map(members.__getitem__, one.tight & other.tight), everyone).bit_count() == 2
            ):
                yield one, other
