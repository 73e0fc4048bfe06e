"""What a result of any kind holds, and its JSON form."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, ClassVar

from paramip.problem.guarantee import Sense
from paramip.problem.parameters import ParameterSet
from paramip.results.solution import Solution
from paramip.results.variables import Variables

FORMAT = "paramip-result"
VERSION_WITH_KIND = 3  # in this version of the format, the key `kind` says what the file holds
VERSION_4 = 4  # for the results that an earlier paramip, which knows only three, cannot read


@dataclass(frozen=True, kw_only=True)
class ResultData(ABC):
    """A solve's answer. Each kind has a subclass, which adds the fields that prove its guarantee."""

    kind: ClassVar[str]
    has_terms: ClassVar[bool] = True  # whether the entries of f mean something to the user
    is_over_parameters: ClassVar[bool] = True  # whether `parameters` are those of the problem

    status: str  # optimal, approximate, sampled or stopped
    sense: Sense
    parameters: ParameterSet
    objective: list[str]  # the names of the entries of each solution's f
    guarantee: dict[str, Any]
    solutions: Sequence[Solution]
    details: dict[str, Any]  # the remaining keys of the file, as they stand there
    # Steps that add to `details` what only a file or a picture needs. A solve in a script may never ask.
    deferred: list[Callable[[], None]] = field(default_factory=list, compare=False, repr=False)

    def finish_details(self) -> None:
        while self.deferred:
            self.deferred.pop()()

    @property
    def format_version(self) -> int:
        """The lowest version that can hold this result, so that an earlier paramip reads it if it can."""
        return VERSION_WITH_KIND

    @property
    def stated_kind(self) -> str:
        """The kind as the file has it. A reduction to another kind goes by that one's name."""
        return self.kind

    @property
    def has_all_variables(self) -> bool:
        """Whether its plans are from builds, and so have the variables too that equations define."""
        return False

    @property
    def value_error(self) -> float:
        """The relative error of a plan's value, beyond rounding."""
        return 0

    def weights_of(self, use: Sequence[float]) -> Sequence[float]:
        """What multiplies each entry of f at a point (λ, 1) or along a direction (r, 0)."""
        return use

    @abstractmethod
    def own_entries(self) -> dict[str, Any]:
        """The file's keys that belong to this kind, with iterators in place of long lists."""

    @abstractmethod
    def breakpoints(self) -> Iterator[tuple[float, ...]]:
        """The parameter values that the guarantee rests on. Between them, it follows from linearity."""

    def uses_of(self, solution: Solution) -> Iterator[tuple[float, ...]]:
        """Points (λ, 1) and directions (r, 0) that span all parameter values at which a query may use this solution."""
        return ((*point, 1) for point in self.breakpoints())

    def blends(self) -> Iterator[list[tuple[int, tuple[float, ...]]]]:
        """The groups of plans that a query may blend. Each plan's id comes with the point (λ, 1) that it stands for."""
        return iter(())

    @property
    def flags(self) -> str:
        """The flags without which a resumed solve would drop a part of this result."""
        return ""

    @property
    def multi_objective(self) -> bool:
        return self.details.get("multi_objective") is True

    @property
    def name(self) -> str:
        return str(self.details.get("name", "model"))

    @cached_property
    def variables(self) -> Variables:
        return Variables(self.solutions, self.details.get("variables", {}))

    def inner_document(self) -> dict[str, Any]:
        """For a result that is a part of another."""
        return _listed(self.document()) | {"kind": self.kind}

    def document(self) -> dict[str, Any]:
        """The file's structure, with iterators in place of its long lists."""
        self.finish_details()
        head = {"format": FORMAT, "format_version": self.format_version}
        if "kind" in self.details:  # a file from before there were kinds is saved as it was read
            head["kind"] = self.stated_kind
        return {
            **head,
            "status": self.status,
            "sense": self.sense,
            "parameters": self.parameters.to_dict(),
            "objective": self.objective,
            "guarantee": self.guarantee,
            "solutions": (solution.to_dict() for solution in self.solutions),
            **self.own_entries(),
            **self.details,
        }


def _listed(entry: Any) -> Any:
    """The entry with lists in place of its iterators."""
    if isinstance(entry, dict):
        return {key: _listed(inner) for key, inner in entry.items()}
    return list(entry) if isinstance(entry, Iterator) else entry
