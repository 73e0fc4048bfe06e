"""What a name stands for in a model, whatever its source: `cost`, `sum(gas)`, `sum(flow[gas,*])`, `sum(flow_gas_*)`."""

from __future__ import annotations

import fnmatch
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol, runtime_checkable

import numpy as np

from paramip.errors import Place, quoted, suggestion
from paramip.problem.guarantee import Sense
from paramip.problem.linear_model import Indices, LinearModel
from paramip.problem.parametric import FunctionModel, ParametricProblem
from paramip.readers.syntax.expressions import summed


@dataclass(frozen=True)
class Part:
    """An objective, expression or variable of the model."""

    name: str
    handle: Any
    sense: Sense | None = None
    is_active: bool = True
    is_data: bool = False  # a Param or a constraint, whose name a parameter may take over


class Named(Protocol):
    """A model whose objectives, expressions and variables can be found by name."""

    def declared(self) -> list[Part]:
        """The model's own objectives, in order."""

    def find(self, name: Any) -> list[Part] | None:
        """What a name stands for; several parts if it is indexed."""

    def names(self) -> Iterable[str]:
        """Candidates for a misspelt name. All names, unless the source is Searchable."""


@runtime_checkable
class Searchable(Protocol):
    """A model that matches patterns itself, since listing all its names would be slow."""

    def matching(self, pattern: str) -> list[Part]: ...


def name_test(source: Named) -> Callable[[str], bool] | None:
    """Whether a text is a name, for a source whose names may hold any character. Pyomo's all follow one syntax."""
    return None if isinstance(source, Searchable) else lambda text: source.find(text) is not None


def matcher(pattern: str) -> Callable[[str], bool]:
    """Whether a name is the pattern or a member of it. Only * is special; quotes and blanks in an index are not."""
    glob = _plain(pattern).replace("[", "[[]").replace("?", "[?]")
    match = re.compile("|".join(fnmatch.translate(glob + index) for index in ("", "[[]*]", "(*)"))).match
    return lambda name: match(_plain(name) if " " in name or "'" in name or "[(" in name else name) is not None


def members(pattern: str, names: Sequence[str]) -> list[int]:
    """The positions of the variables meant. PuLP and matrix files call the members of `open` open_Lyon and so on."""
    matches = matcher(pattern)
    found = [at for at, name in enumerate(names) if matches(name)]
    if found or any("[" in name for name in names):
        return found
    found = [at for at, name in enumerate(names) if name.startswith(f"{pattern}_")]
    return found if len(found) > 1 else []


def script_names_in(details: Mapping[str, Any]) -> Mapping[str, str]:
    """Of a problem or a result: what the script calls the variables that its library only numbers."""
    return details.get("variables", {}).get("names", {})


def as_in_script(names: Iterable[str], own: Mapping[str, str]) -> list[str]:
    """The names that people read. The members of an array, such as `var1[0]`, follow it."""
    if not own:
        return list(names)
    split = (name.partition("[") for name in names)
    return [(own.get(stem, stem) + bracket + index).replace("][", ",", stem in own) for stem, bracket, index in split]


def members_by_either_name(pattern: str, names: Sequence[str], own: Mapping[str, str]) -> list[int]:
    return members(pattern, names) or (members(pattern, as_in_script(names, own)) if own else [])


def matching(pattern: str, source: Named) -> list[Part]:
    """The variables that match, or else the other things that do."""
    if isinstance(source, Searchable):
        return source.matching(pattern)
    names, objectives = list(filter(matcher(pattern), source.names())), {part.name for part in source.declared()}
    variables = [name for name in names if name not in objectives]
    if not names and hasattr(source, "builder"):
        names = list(filter(matcher(pattern), source.builder.row_names))
    return [part for name in variables or names for part in source.find(name) or ()]


def addends(name: str, source: Named, place: Place) -> list[Part]:
    """The parts that a name in an expression adds up: one, or all those of a `sum(...)`."""
    pattern = summed(name)
    parts = source.find(name) if pattern is None else matching(pattern, source) or None
    if parts is None and pattern is not None:
        raise place.error(f"nothing in the model matches {quoted(pattern)}", suggestion(pattern, source.names()))
    if parts is None and not matching(name, source):
        raise place.error(
            f"the model has no objective, expression, constraint or variable {quoted(name)}",
            suggestion(name, source.names()),
        )
    if parts is None or (pattern is None and len(parts) != 1):
        example = f", such as {parts[0].name}" if parts else ""
        raise place.error(
            f"{quoted(name)} is indexed, so it cannot stand in an expression",
            f"write sum({name}), or name one member{example}",
        )
    return parts


def listed(name: str, names: Iterable[str]) -> list[str]:
    """Those of the names that a `sum(...)` adds up; any other name, and a sum of nothing, stands for itself."""
    pattern = summed(name)
    return [name] if pattern is None else list(filter(matcher(pattern), names)) or [name]


def _plain(name: str) -> str:
    """The name without quotes, blanks in an index, or the parentheses around a tuple key of pyomo.kernel."""
    name = re.sub(r"\s*([,\[\]])\s*", r"\1", name.replace("'", "").replace('"', ""))
    return re.sub(r"\[\(([^()]*)\)\]", r"[\1]", name)


class Candidate(NamedTuple):
    """A number of the model, or a collection of them, that could be a parameter."""

    sort: str  # such as Param, argument or constant
    name: str
    values: dict[str, Any]  # of its members, by their keys

    @property
    def keys(self) -> list[str]:
        """The keys as `params` takes them."""
        return list(dict.fromkeys([self.name, *self.values]))


def decided_columns(problem: ParametricProblem, patterns: Sequence[str]) -> Indices:
    """The variables that --decide names."""
    model, place = problem.model, Place(problem.file, key="decide")
    if isinstance(model, FunctionModel):
        raise place.error(
            "your own oracle or script cannot be told to hold some variables fixed",
            "give the model itself, or use --best-of 1 for one whole solution",
        )
    if not isinstance(model, LinearModel):
        raise place.error(f"this needs a linear model, and {model.beyond_highs}", "linearise it, or use --best-of 1")
    names, chosen = model.column_names, np.zeros(len(model.column_names), bool)
    own = script_names_in(problem.details)
    for pattern in patterns:
        matches = members_by_either_name(pattern, names, own)
        if not matches:
            names = as_in_script(names, own)
            components = dict.fromkeys(name.partition("[")[0].partition("(")[0] for name in names)
            known = components if "[" not in pattern else names
            raise place.error(f"no variable matches {quoted(pattern)}", suggestion(pattern, known))
        chosen[matches] = True
    return np.flatnonzero(chosen)
