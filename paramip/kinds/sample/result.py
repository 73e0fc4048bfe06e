"""The result of sampling: one solve at each point, and nothing proven between them."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, NamedTuple

import numpy as np

from paramip import tolerances
from paramip.base.arrays import Array
from paramip.base.numerals import tidy
from paramip.errors import InputError
from paramip.geometry.box import Box
from paramip.results.data import VERSION_4, ResultData
from paramip.results.reading import Document, description_in
from paramip.results.solution import Solution

NO_GUARANTEE = {"certified_factor": None, "certified_abs_eps": None}


class Sample(NamedTuple):
    """What the solve at one point has given."""

    at: tuple[float, ...]
    status: str  # solved, infeasible, unbounded or failed
    solution: int | None = None
    value: float | None = None
    bound: float | None = None
    message: str = ""

    def to_dict(self) -> dict[str, Any]:
        entry = {"at": list(map(tidy, self.at)), "status": self.status}
        if self.solution is not None:
            return entry | {"solution": self.solution, "value": self.value, "bound": self.bound}
        return entry | ({"message": self.message} if self.message else {})


@dataclass(frozen=True, kw_only=True)
class SampleResult(ResultData):
    """The `details` hold what is only estimated: `changes`, `ranking` and `estimated_error`."""

    kind: ClassVar[str] = "sample"
    has_terms: ClassVar[bool] = False

    points: list[Sample]

    @property
    def format_version(self) -> int:
        return VERSION_4

    @property
    def has_all_variables(self) -> bool:
        return True

    @property
    def flags(self) -> str:
        return f"--sample {self.details.get('options', {}).get('sample') or 'N'}"

    @cached_property
    def box(self) -> Box:
        return Box(self.parameters)

    @cached_property
    def places(self) -> Array:
        return np.array([sample.at for sample in self.points], float).reshape(-1, len(self.parameters.names))

    @cached_property
    def solved(self) -> list[Sample]:
        """The point of each plan."""
        return [sample for sample in self.points if sample.solution is not None]

    def at_points(self, of_plans: Any) -> Array:
        """From a number or a row for each plan to one for each point, with NaN where that has no plan."""
        of_plans = np.asarray(of_plans, float)
        numbers = np.full((len(self.points), *of_plans.shape[1:]), np.nan)
        numbers[[sample.solution is not None for sample in self.points]] = of_plans
        return numbers

    @cached_property
    def values(self) -> Array:
        return self.at_points([sample.value for sample in self.solved])

    def nearest(self, point: Any) -> tuple[Sample, bool]:
        """The nearest sampled point, and whether it is this one."""
        distances = np.linalg.norm(self.box.units(self.places) - self.box.units(np.array([point], float)), axis=1)
        return self.points[distances.argmin()], bool(distances.min() <= tolerances.SAME_SAMPLE)

    def breakpoints(self) -> Iterator[tuple[float, ...]]:
        return iter(())

    def uses_of(self, solution: Solution) -> Iterator[tuple[float, ...]]:
        yield (*self.solved[solution.id].at, 1)

    def own_entries(self) -> dict[str, Any]:
        return {"points": map(Sample.to_dict, self.points)}


def read(document: Document) -> SampleResult:
    entries = document.entries
    points = [Sample(**entry | {"at": tuple(map(float, entry["at"]))}) for entry in entries["points"]]
    points = [sample._replace(solution=sample.solution and int(sample.solution)) for sample in points]
    solutions = [Solution(at, one["f"], one["x"], **description_in(one)) for at, one in enumerate(entries["solutions"])]
    result = SampleResult(**document.shared_fields(own_keys=("points",)), solutions=solutions, points=points)
    if [sample.solution for sample in result.solved] != list(range(len(solutions))):
        raise document.damaged("points", "expected one solved point for each solution, in their order")
    try:
        if len(np.unique(result.box.units(result.places), axis=0)) < len(points):
            raise InputError("a point is repeated")
    except InputError as error:
        raise document.damaged("points", str(error).partition("\n")[0]) from None
    return result
