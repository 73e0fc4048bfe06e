"""The numbers that describe each solution, with their names and units: quantities first, then objective terms."""

from __future__ import annotations

import re
from typing import NamedTuple

import numpy as np

from paramip import tolerances
from paramip.base.arrays import Array
from paramip.readers.names import as_in_script, script_names_in
from paramip.results.data import ResultData

_LONGEST_EXPRESSION = 20  # that still serves as its own name
_EXPRESSION = re.compile(r"[*/+(]|\s-|^-|\.\.\.$")


class Measure(NamedTuple):
    """A number that every solution has: a quantity of the user's `report`, or a term of the objective."""

    name: str
    unit: str
    values: Array  # one for each solution; NaN where it has none
    is_term: bool
    words: str = ""  # what it is, where its name is one that paramip has made up

    @property
    def heading(self) -> str:
        return with_unit(self.words or self.name, self.unit)


def with_unit(name: str, unit: str) -> str:
    return f"{name} ({unit})" if unit else name


def unit_of(result: ResultData, name: str) -> str:
    return result.details.get("report", {}).get("units", {}).get(name, "")


def term_names(result: ResultData) -> list[str]:
    """A short name for each objective term. A long expression is named after its place, as in `per_fuel`."""
    parameters = result.parameters.names
    if result.multi_objective:
        places = [f"objective_{at + 1}" for at in range(len(parameters))]
    else:
        places = [f"per_{name}" for name in parameters]
    names = list[str]()
    for text, place in zip(result.objective, [*places, "rest"]):
        is_unfit = len(text) > _LONGEST_EXPRESSION and bool(_EXPRESSION.search(text))
        is_unfit = is_unfit or (text != "0" and (text in names or not re.search(r"[^\W\d]", text)))
        names.append(place if is_unfit else text)
    return names


def term_headings(result: ResultData) -> list[str]:
    return [with_unit(name, unit_of(result, text)) for name, text in zip(term_names(result), result.objective)]


def parameter_headings(result: ResultData, units: bool = True) -> list[str]:
    """A default name says nothing, so that parameter is called after the term that it multiplies."""
    names = result.parameters.names
    terms = term_names(result) if len(result.objective) > len(names) else ["0"] * len(names)  # caps multiply none
    headings = [
        f"weight of {term}" if re.fullmatch(r"lambda\d+", name) and _is_telling(term, name) else name
        for name, term in zip(names, terms)
    ]
    return [with_unit(heading, unit_of(result, name) if units else "") for heading, name in zip(headings, names)]


def _is_telling(term: str, parameter: str) -> bool:
    return term not in ("0", f"per_{parameter}") and not _EXPRESSION.search(term)


def measures(result: ResultData) -> list[Measure]:
    """All measures, with distinct names. A term that is 0, or that a quantity of its name repeats, is left out."""
    solutions = result.solutions
    found: dict[str, Measure] = {}
    for name in dict.fromkeys(name for solution in solutions for name in solution.quantities):
        values = np.array([solution.quantities.get(name, np.nan) for solution in solutions], float)
        found[name] = Measure(name, unit_of(result, name), values, False)
    if not result.has_terms:
        return list(found.values())
    images = np.array([solution.f for solution in solutions], float).reshape(len(solutions), len(result.objective))
    for name, text, values in zip(term_names(result), result.objective, images.T):
        if text == "0" or (name in found and np.allclose(found[name].values, values, rtol=tolerances.SAME_NUMBER)):
            continue
        while name in found:
            name += " term"
        found[name] = Measure(name, unit_of(result, text), values, True, _in_words(result, name))
    return list(found.values())


def _in_words(result: ResultData, term: str) -> str:
    whole, parameter = "cost" if result.sense == "min" else "value", term.removeprefix("per_")
    if parameter != term and parameter in result.parameters.names:
        return f"{whole} per unit of {parameter}"
    if (shown := as_in_script([term], script_names_in(result.details))[0]) != term:
        return shown
    is_rest = term == "rest" or (term.startswith("other_") and "found" in result.details)
    return f"rest of the {whole}" if is_rest else ""


def objective_name(result: ResultData) -> str:
    return result.objective[0] if len(result.objective) == 1 else "value"


def value_unit(result: ResultData) -> str:
    return unit_of(result, "value") or unit_of(result, objective_name(result))


def price_unit(result: ResultData, name: str) -> str:
    value, own = value_unit(result), unit_of(result, name)
    return f"{value} per {own}" if value and own else value


def objective_heading(result: ResultData) -> str:
    return with_unit(objective_name(result), value_unit(result))


def cap_headings(result: ResultData) -> list[str]:
    return [with_unit(name, unit_of(result, name)) for name in result.parameters.names]
