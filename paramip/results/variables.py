"""The variables of all solutions side by side, as arrays, and the components that they belong to."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from enum import IntEnum
from functools import cached_property
from typing import Any

import numpy as np

from paramip import tolerances
from paramip.base.arrays import Array
from paramip.problem.linear_model import Sparse
from paramip.readers.names import as_in_script
from paramip.results.solution import Columns, Solution

_INDEX = re.compile(r"\[([^\[\]]*)\]|\(([^()]*)\)$")
_NUMBERED = re.compile(r"(\D+?)[_.#-]*(\d+(?:[_.#-].*)?)")
_FEW_PLAIN = 6  # among more plain names, those with the same first word count as one component, as PuLP writes them
# Names order the components that the model's structure does not tell apart: p_nom, NewCapacity, invest, BuildGen.
_BUILT = {"build", "built", "cap", "capacity", "install", "installed", "invest", "nom", "open", "size"}
_SUPPORT = {"line", "link", "sto", "storage", "store", "tra", "transformer", "transmission", "tx"}
_MONEY = {"cost", "costs", "profit", "revenue"}
_WORD = re.compile(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])")


class Role(IntEnum):
    """What a component stands for, in the order in which it says what a plan is."""

    SWITCHED = 0
    BUILT = 1
    BUILT_IN_SUPPORT = 2  # lines and stores, which follow the plants
    OTHER = 3
    MONEY = 4


def role_of(component: str) -> Role:
    words = set(map(str.lower, _WORD.findall(component)))
    if words & _MONEY:
        return Role.MONEY
    if words & _BUILT:
        return Role.BUILT_IN_SUPPORT if words & _SUPPORT else Role.BUILT
    return Role.OTHER


def split_name(name: str) -> tuple[str, str]:
    """The component and the index: of `flow[gas,3]`, `flow(gas,3)`, `unit[2].on`, `flow_12` or `x12`."""
    if name.endswith("]") and name.count("[") == 1:
        component, _, index = name[:-1].partition("[")
        return component, index
    if indices := _INDEX.findall(name):
        return _INDEX.sub("", name).rstrip("_"), ",".join(square or round for square, round in indices)
    numbered = _NUMBERED.fullmatch(name)
    return (numbered[1], numbered[2]) if numbered else (name, "")


def entries_of(index: str) -> list[str]:
    """The entries of an index such as `gas,3`. A comma inside quotes, as in `'Topeka, KS',3`, separates nothing."""
    if "'" not in index:
        return index.split(",")
    return re.findall(r"(?:'[^']*'|[^,])+", index)


def with_entries(name: str, entries: Sequence[str]) -> str:
    """The name of another member of the same component, or a pattern: `unit[coal].p[*]` from `unit[gas].p[3]`."""
    rest = iter(entries)

    def filled(index: re.Match[str]) -> str:
        own = [next(rest) for _ in entries_of(index[0][1:-1])]
        return index[0][0] + ",".join(own) + index[0][-1]

    return _INDEX.sub(filled, name)


def is_indexed(name: str) -> bool:
    return name.endswith(")") or "[" in name


def natural(text: str) -> list[Any]:
    """A sort key under which 9 comes before 10."""
    return [(len(part), part) if at % 2 else part for at, part in enumerate(re.split(r"([0-9]+)", text))]


def differs(low: Array, high: Array) -> Array:
    """Whether `high` exceeds `low` by more than a solver's noise."""
    return high - low > tolerances.SHOWN_AS_EQUAL * np.maximum(np.abs(low), np.abs(high)) + tolerances.SHOWN_AS_ZERO


class Variables:
    """The values of the variables in all solutions, with each one's range and type.

    It covers those that are not 0 in some solution, and those that the result's key `variables` names. `keys` are
    their names in `x`, and `names` those that people read. `column` knows both.
    """

    def __init__(self, solutions: Sequence[Solution], kinds: Mapping[str, Any]) -> None:
        self.labelled: Mapping[str, list[str]] = kinds.get("label", {})
        named = [*kinds.get("integer", ()), *(name for names in self.labelled.values() for name in names)]
        sources = [solution.source for solution in solutions]
        if sources and all(isinstance(source, Columns) for source in sources):
            self.keys, self._rows = _from_columns(sources, named)
        else:
            self.keys, self._rows = _from_dicts(solutions, named)
        self.names = as_in_script(self.keys, kinds.get("names", {}))
        self.column = {name: at for names in (self.names, self.keys) for at, name in enumerate(names)}
        self.solutions, size = len(solutions), len(self.names)
        self.low, self.high = np.full(size, np.inf), np.full(size, -np.inf)
        uses, self.is_on_off = np.zeros(size, int), np.ones(size, bool)
        for at, values in self._rows:
            self.low[at], self.high[at] = np.minimum(self.low[at], values), np.maximum(self.high[at], values)
            uses[at] += 1
            self.is_on_off[at[np.abs(values - values.round().clip(0, 1)) > tolerances.SHOWN_AS_ZERO]] = False
        has_zero = uses < max(1, len(solutions))
        self.low[has_zero], self.high[has_zero] = self.low[has_zero].clip(max=0), self.high[has_zero].clip(0)
        self.varies, self.is_used = differs(self.low, self.high), uses > 0
        self._helpers = {self.column[name] for name in kinds.get("helper", ()) if name in self.column}
        self.varies[list(self._helpers)] = self.is_used[list(self._helpers)] = False
        self.costless = set(as_in_script(kinds.get("costless", ()), kinds.get("names", {})))
        self.is_once = np.zeros(size, bool)
        self.is_once[[self.column[name] for name in kinds.get("once", ()) if name in self.column]] = True
        self.knows_integers = "integer" in kinds
        self.is_integer = np.zeros(size, bool)
        self.is_integer[[self.column[name] for name in kinds.get("integer", ())]] = True

    def values(self, columns: Sequence[int] | Array) -> Array:
        """The values of these variables, with one row for each solution."""
        return self.sums(columns, np.arange(len(columns)), len(columns))

    def sums(self, columns: Sequence[int] | Array, bins: Array, count: int) -> Array:
        """For each solution, the columns added up by their bins."""
        bin_of = np.full(len(self.names), count)
        bin_of[columns] = bins
        rows = [np.bincount(bin_of[at], values, count + 1)[:count] for at, values in self._rows]
        return np.array(rows, float).reshape(len(rows), count)

    @cached_property
    def parts(self) -> list[tuple[str, str]]:
        """Each variable's component and index."""
        parts = list(map(split_name, self.names))
        plain = {component for (component, _), name in zip(parts, self.names) if not is_indexed(name)}
        words = Counter(component.partition("_")[0] for component in plain if "_" in component)
        families = {word for word, members in words.items() if members > 1 and len(plain) > _FEW_PLAIN}
        if not families:
            return parts
        for at, name in enumerate(self.names):
            word, _, rest = name.partition("_")
            if word in families and rest and not is_indexed(name):
                parts[at] = word, rest
        return parts

    @cached_property
    def components(self) -> dict[str, list[int]]:
        found: dict[str, list[int]] = {}
        for at, (component, _) in enumerate(self.parts):
            if at not in self._helpers:
                found.setdefault(component, []).append(at)
        return {component: found[component] for component in sorted(found)}


def _from_columns(sources: Sequence[Any], named: list[str]) -> tuple[list[str], list[Sparse]]:
    names = sources[0].model.column_names
    used = np.zeros(len(names), bool)
    for source in sources:
        used[source.x.indices] = True
    position = (used.cumsum() - 1).astype(np.int32)
    kept = [names[at] for at in np.flatnonzero(used).tolist()]
    return list(dict.fromkeys(kept + named)), [Sparse(position[s.x.indices], s.x.values) for s in sources]


def _from_dicts(solutions: Sequence[Solution], named: list[str]) -> tuple[list[str], list[Sparse]]:
    column: dict[str, int] = {}
    rows = []
    for solution in solutions:
        x = solution.x
        if not x.keys() <= column.keys():
            for name in x:
                column.setdefault(name, len(column))
        indices = np.fromiter(map(column.__getitem__, x), np.int32, len(x))
        rows.append(Sparse(indices, np.fromiter(x.values(), float, len(x))))
    return list(dict.fromkeys([*column, *named])), rows
