"""One-off polyhedral work by cddlib, always in rational arithmetic: its float mode silently loses vertices.

A row a stands for the constraint a·v ≥ 0.
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from paramip.geometry.rational import Vector, integral

Rows = Sequence[Sequence[Fraction | int]]


def _cdd() -> Any:
    """Imported on first use, since `query` loads this module and seldom needs it."""
    import cdd

    return cdd


def _matrix(rows: Rows, constants: Sequence[Fraction | int] | None = None) -> Any:
    matrix = _cdd().Matrix([[b, *row] for b, row in zip(constants or [0] * len(rows), rows)], number_type="fraction")
    matrix.rep_type = _cdd().RepType.INEQUALITY
    return matrix


def is_empty(homogenized: Rows) -> bool:
    """Whether no λ has a·(λ, 1) ≥ 0 for all rows a."""
    return optimum(homogenized, [0] * (len(homogenized[0]) - 1)) is None


def maximizer(homogenized: Rows, direction: Sequence[Fraction | int]) -> tuple[Fraction, ...]:
    """The λ farthest in the direction, of those with a·(λ, 1) ≥ 0 for all rows a. There must be one."""
    farthest = optimum(homogenized, direction)
    assert farthest is not None
    return farthest


def optimum(homogenized: Rows, direction: Sequence[Fraction | int]) -> tuple[Fraction, ...] | None:
    """As `maximizer`, but None if the rows allow no λ, or none is farthest."""
    matrix = _matrix([row[:-1] for row in homogenized], [row[-1] for row in homogenized])
    matrix.obj_type = _cdd().LPObjType.MAX
    matrix.obj_func = [0, *direction]
    program = _cdd().LinProg(matrix)
    program.solve()
    return tuple(map(Fraction, program.primal_solution)) if program.status == _cdd().LPStatusType.OPTIMAL else None


def generators(rows: Rows) -> tuple[list[Vector], list[Vector]]:
    """The extreme rays and a basis of the lines of the cone that the rows describe."""
    found = _cdd().Polyhedron(_matrix(rows)).get_generators()
    lines = found.lin_set
    vectors = [(at in lines, integral(found[at][1:])) for at in range(found.row_size) if not found[at][0]]
    return [v for is_line, v in vectors if not is_line], [v for is_line, v in vectors if is_line]


def spanning(rays: Sequence[Vector], lines: Sequence[Vector]) -> list[Vector]:
    """Vectors whose non-negative combinations make up the cone: the rays, and both directions of each line."""
    return [*rays, *lines, *(tuple(-entry for entry in line) for line in lines)]
