"""All that a result holds, and its JSON form."""

from __future__ import annotations

import json
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np

from paramip.problem.guarantee import Sense
from paramip.problem.parameters import ParameterSet
from paramip.results.groups import Group, asked_groups, natural_groups
from paramip.results.labels import labels_of
from paramip.results.measures import measures
from paramip.results.parts import KEYS, Corner, Solution
from paramip.results.variables import Variables

FORMAT, FORMAT_VERSION = "paramip-result", 1
_encode = json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode


@dataclass(frozen=True)
class Contents:
    status: str
    sense: Sense
    parameters: ParameterSet
    domain: ParameterSet  # the part of Λ where the optimum is finite
    objective: list[str]
    guarantee: dict[str, Any]
    solutions: list[Solution]
    vertices: list[Corner]
    rays: list[Corner]
    lines: list[Corner]
    details: dict[str, Any]  # the remaining keys of the file, as they stand there

    def __post_init__(self) -> None:
        for position, solution in enumerate(self.solutions):
            if not isinstance(solution._label, str):
                solution._label = partial(self._label, position)

    @cached_property
    def variables(self) -> Variables:
        return Variables(self.solutions, self.details.get("variables", {}))

    @cached_property
    def asked_groups(self) -> list[Group]:
        return asked_groups(self.variables)

    @cached_property
    def natural_groups(self) -> list[Group]:
        return natural_groups(self.variables)

    def _label(self, position: int) -> str:
        """All are worked out when the first is asked for, since a solve in a script may never need them."""
        for solution, label in zip(self.solutions, self._labels()):
            if not isinstance(solution._label, str):
                solution._label = label
        return self.solutions[position].label

    def _labels(self) -> list[str]:
        every, numbers = [measure for measure in measures(self) if not np.isnan(measure.values).any()], []
        for are_terms in (False, True):
            if own := [measure for measure in every if measure.is_term == are_terms]:
                names = [measure.name for measure in own]
                numbers.append(Group("", names, names, np.column_stack([measure.values for measure in own])))
        ids = [solution.id for solution in self.solutions]
        return labels_of(ids, self.asked_groups, self.natural_groups, numbers)

    @property
    def multi_objective(self) -> bool:
        return self.details.get("multi_objective") is True

    @property
    def name(self) -> str:
        return str(self.details.get("name", "model"))

    def document(self) -> dict[str, Any]:
        """The file's structure, with iterators in place of its long lists."""
        return {
            "format": FORMAT,
            "format_version": FORMAT_VERSION,
            "status": self.status,
            "sense": self.sense,
            "parameters": self.parameters.to_dict(),
            "objective": self.objective,
            "guarantee": self.guarantee,
            "solutions": (solution.to_dict() for solution in self.solutions),
            "lower_image": {kind: self._corners(kind) for kind in KEYS},
            **self.details,
        }

    def _corners(self, kind: str) -> Iterator[dict[str, Any]]:
        return (corner.to_dict(kind) for corner in getattr(self, kind))


def json_lines(document: dict[str, Any], indent: str = "") -> Iterable[str]:
    """JSON with one line for each item of an iterator: it streams, and it diffs well."""
    inner = indent + "  "
    for at, (key, value) in enumerate(document.items()):
        yield f"{',' if at else '{'}\n{inner}{_encode(key)}: "
        if isinstance(value, Iterator):
            count = 0
            for count, item in enumerate(value, 1):
                yield f"{',' if count > 1 else '['}\n{inner}  {_encode(item)}"
            yield f"\n{inner}]" if count else "[]"
        elif isinstance(value, dict) and any(isinstance(item, Iterator) for item in value.values()):
            yield from json_lines(value, inner)
        else:
            yield _encode(value)
    yield f"\n{indent}}}" + ("" if indent else "\n")
