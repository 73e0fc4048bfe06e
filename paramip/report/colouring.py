"""What a picture's colours mean: a number for each plan, any function of λ, or just which plan it is."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from paramip.errors import Place, quoted, suggestion
from paramip.readers.names import matcher
from paramip.readers.syntax.expressions import summed
from paramip.results.contents import Contents
from paramip.results.decision import decision_of, is_additive, losses
from paramip.results.graph.contents import Graph
from paramip.results.graph.wording import price_unit
from paramip.results.labels import rank
from paramip.results.lookup import Array, Lookup
from paramip.results.measures import Measure, measures, unit_of, with_unit
from paramip.results.variables import differs

LOSS = "loss against hindsight"


class Colouring(NamedTuple):
    """Has one of the three sources."""

    title: str
    of_plans: Array | None = None  # by position in the list of solutions
    at: Callable[[Array], Array] | None = None  # of λs, one a row; NaN where it has no value
    of_faces: Array | None = None  # by position in a Graph's list of them


def colouring_named(contents: Contents, name: str, place: Place) -> Colouring:
    every = measures(contents)
    for measure in every:
        if measure.name == name:
            return Colouring(measure.heading, measure.values)
    if name in contents.objective:
        return Colouring(name, Lookup(contents).images[:, contents.objective.index(name)])
    if isinstance(contents, Graph) and (name == "value" or name in contents.parameters.names):
        return _of_graph(contents, name)
    if name in FUNCTIONS:
        return FUNCTIONS[name](contents)
    variables = contents.variables
    matches = matcher(summed(name) or name)
    columns = [variables.column[name]] if name in variables.column else None
    columns = columns or [at for at, known in enumerate(variables.names) if matches(known)]
    if not columns:
        choices = [*(measure.name for measure in every), *FUNCTIONS, *variables.components, *variables.names]
        raise place.error(
            f"{quoted(name)} is no quantity or term, and no variable that any plan uses",
            suggestion(name, dict.fromkeys(choices)),
        )
    title = name if len(columns) == 1 or summed(name) else f"sum({name})"
    return Colouring(title, variables.sums(columns, np.zeros(len(columns), int), 1)[:, 0])


def default_colouring(contents: Contents, shown: list[int], sizes: Array) -> Colouring | None:
    """For more plans than there are distinct colours: the first quantity that differs among them, or else the amount
    in their labels or the term whose shades vary most over the picture. `sizes` are their parts of it."""
    every = [m for m in measures(contents) if differs(m.values[shown].min(), m.values[shown].max())]
    if every and not every[0].is_term:
        return Colouring(every[0].heading, every[0].values)
    choices = [Colouring(_explained(contents, measure), measure.values) for measure in every]
    for group in (contents.asked_groups or sorted(contents.natural_groups, key=rank))[:1]:
        amounts = [] if group.is_switch else np.flatnonzero(group.varies).tolist()
        choices += [Colouring(group.names[at], group.values[:, at]) for at in amounts]

    def contrast(colouring: Colouring) -> float:
        assert colouring.of_plans is not None
        values, weights = colouring.of_plans[shown], sizes / sizes.sum()
        return float(weights @ np.abs(values - weights @ values) / (np.ptp(values) or 1))

    return max(choices, key=contrast, default=None)


def _explained(contents: Contents, term: Measure) -> str:
    """A name that paramip has made up says little by itself."""
    price = term.name.removeprefix("per_")
    if price != term.name and price in contents.parameters.names:
        return with_unit(f"{term.name}, the amount that {price} multiplies", term.unit)
    is_rest = term.name == "rest" or (term.name.startswith("other_") and "found" in contents.details)
    return with_unit(f"{term.name}, the part that no parameter multiplies", term.unit) if is_rest else term.heading


def value_heading(contents: Contents) -> str:
    what = "weighted sum of the objectives" if contents.multi_objective else "objective value"
    return with_unit(what, unit_of(contents, "value"))


def _of_graph(graph: Graph, name: str) -> Colouring:
    """A parameter's name stands for its shadow price."""
    if name not in graph.parameters.names:
        return Colouring(value_heading(graph), np.array([corner.value for corner in graph.corners]))
    prices = [face.plane.prices[graph.parameters.names.index(name)] for face in graph.faces]
    return Colouring(with_unit(f"shadow price of {name}", price_unit(graph, name)), of_faces=np.array(prices))


def _value(contents: Contents) -> Colouring:
    lookup = Lookup(contents)
    return Colouring(value_heading(contents), at=lambda points: lookup.best(points)[1])


def loss_colouring(contents: Contents) -> Colouring:
    decision, lookup = decision_of(contents), Lookup(contents)
    if decision is None:
        raise Place(key="color").error("this result has no decision, and so no loss", "solve with --decide")
    unit = unit_of(contents, "value") if is_additive(decision) else "%"
    return Colouring(with_unit(LOSS, unit), at=lambda points: losses(contents, lookup, points))


FUNCTIONS: dict[str, Callable[[Contents], Colouring]] = {"value": _value, "loss": loss_colouring}
