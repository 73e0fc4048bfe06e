"""Parameter values as the user gives them: in order, or by name."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from paramip.base.numerals import exact
from paramip.errors import Place, quoted, suggestion
from paramip.results.data import ResultData
from paramip.results.measures import parameter_headings


def parameter_vector(given: Mapping[str, Any] | Sequence[Any] | float, result: ResultData, place: Place) -> list[float]:
    """λ from values in order or by name. A weight without a name of its own also answers to its objective's."""
    series: Any = given
    names = result.parameters.names
    # A pandas Series is no Mapping, but one with names must not be read by position.
    if isinstance(given, Mapping) or (hasattr(given, "keys") and any(isinstance(key, str) for key in series.keys())):  # noqa: SIM118
        aliases = _aliases(result)
        pairs = [(names[parameter_index(aliases.get(key, key), names, place)], value) for key, value in series.items()]
        by_name = dict(pairs)
        if len(by_name) < len(pairs):
            raise place.error("a parameter is given twice", "give each one once")
        if missing := [name for name in names if name not in by_name]:
            raise place.error(f"no value for {', '.join(missing)}", "give every parameter a value")
        given = [by_name[name] for name in names]
    values = list(given) if np.ndim(given) else [given]  # type: ignore[arg-type]
    if len(values) != len(names):
        raise place.error(
            f"found {len(values)} values for {len(names)} parameters",
            f"give one each for {', '.join(names)}, with a decimal point rather than a decimal comma",
        )
    numbers = [float(exact(value, place)) for value in values]
    if max(map(abs, numbers)) > 1e100:
        raise place.error("a value is past the limit of 1e100", "use a smaller one")
    if fraction := result.parameters.not_whole(numbers):
        raise place.error(fraction, "round it")
    return numbers


def _aliases(result: ResultData) -> dict[str, str]:
    names = result.parameters.names
    weighted = {heading.removeprefix("weight of "): name for heading, name in zip(parameter_headings(result), names)}
    return {term: name for term, name in weighted.items() if term not in names}


def parameter_index(name: str, names: Sequence[str], place: Place) -> int:
    folded = [known.casefold() for known in names]
    if name in names:
        return names.index(name)
    if folded.count(str(name).casefold()) == 1:
        return folded.index(str(name).casefold())
    raise place.error(f"unknown parameter {quoted(name)}", suggestion(str(name), names))
