"""The lower image of a solution set S, as the cone {(w, z) : w in W, z ≤ w·f(x) for all x in S}."""

from __future__ import annotations

import math
from collections import defaultdict
from typing import Generic, TypeVar

from paramip.base import limits
from paramip.errors import InputError
from paramip.geometry.cone import Check, Cone, Generator
from paramip.geometry.rational import Vector, integral
from paramip.problem.parameters import ParameterSet

Owner = TypeVar("Owner")


class LowerImage(Generic[Owner]):
    """A cone over Λ whose further rows each belong to an owner: a solution, or a direction of unboundedness."""

    def __init__(self, parameters: ParameterSet) -> None:
        self.cone = Cone(len(parameters.names) + 2)
        self.solutions: dict[int, Owner] = {}
        self.directions: dict[int, Owner] = {}
        rows = dict.fromkeys(integral((*row, 0)) for row in parameters.homogenized())
        equalities = [row for row in rows if tuple(-entry for entry in row) in rows]
        for row in equalities:
            self.cone.equate(row)
        # Dense rows first: a box that is cut down later would have all its corners counted.
        for row in sorted(rows, key=lambda row: row[: len(parameters.names)].count(0)):
            self.cone.cut(row)
            if len(self.cone.rays) > limits.PARAMETER_CORNERS:
                raise InputError(
                    f"the parameter set is past the limit of {limits.PARAMETER_CORNERS} corners"
                    "\n  fix: use fewer parameters, or fix some of them"
                )

    def generators(self) -> list[Generator]:
        """Vertices, rays, and both directions of each line; not the vertical ray."""
        return [generator for generator in self.cone if generator.scale]

    def add(self, row: Vector, owner: Owner, near: Generator | None = None, check: Check = bool) -> list[Generator]:
        """Cut with a solution's row (f, -1) or a direction's row (f, 0), scaled to integers.

        Returns the new generators. `near` is a generator at or close to which the row is likely to cut.
        """
        created = self.cone.cut(row, near, check)
        if created is None:
            return []
        (self.solutions if row[-1] else self.directions)[len(self.cone.rows) - 1] = owner
        return created

    def forget_bounds(self) -> None:
        for generator in self.generators():
            generator.bound = -math.inf

    def best_at(self, generator: Generator) -> Owner:
        """One of the solutions that attain the generator's value."""
        return next(filter(None, map(self.solutions.get, generator.tight)))

    def faces(self) -> dict[int, list[Generator]]:
        """The rays and vertices on each row."""
        faces = defaultdict(list)
        for ray in self.cone.rays:
            for row in ray.tight:
                faces[row].append(ray)
        return faces

    def facets(self, faces: dict[int, list[Generator]] | None = None) -> set[int]:
        """The rows that the cone needs: those whose face lies in no larger one, and of equal faces the first."""
        faces = faces or self.faces()
        equalities = {row for row, face in faces.items() if len(face) == len(self.cone.rays)}
        needed = set(equalities)
        for row, face in faces.items():
            around = set.intersection(*sorted([ray.tight for ray in face], key=len)) - equalities
            if len(around) == 1 or all((len(faces[other]), -other) <= (len(face), -row) for other in around):
                needed.add(row)
        return needed
