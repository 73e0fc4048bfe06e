"""The `objective` key: entries that name parts of a model, whatever the model's source."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Protocol

from paramip.base.numerals import exact
from paramip.errors import Place, quoted, suggestion
from paramip.problem.guarantee import Sense
from paramip.problem.linear_model import LinearModel
from paramip.problem.pyomo_model import PyomoModel
from paramip.readers.syntax.document import Node
from paramip.readers.syntax.expressions import parse_expression

_SENSES: dict[str, Sense] = {
    **dict.fromkeys(("min", "minimize", "minimise", "minimum"), "min"),
    **dict.fromkeys(("max", "maximize", "maximise", "maximum"), "max"),
}


@dataclass(frozen=True)
class Part:
    """An objective, expression or variable of the model."""

    name: str
    handle: Any
    sense: Sense | None = None


@dataclass(frozen=True)
class Objective:
    """One f_i: a linear combination of parts."""

    label: str
    parts: list[tuple[float, Part]]
    constant: float
    place: Place
    sense: Sense | None = None


class ModelSource(Protocol):
    def declared(self) -> list[Part]:
        """The model's own objectives, in order."""

    def find(self, name: Any) -> list[Part] | None:
        """What a name stands for; several parts if it is indexed."""

    def names(self) -> Iterable[str]:
        """Candidates for a misspelt name."""

    def compile(self, objectives: list[Objective]) -> tuple[LinearModel | PyomoModel, PyomoModel | None]:
        """The model to solve, and the Pyomo model that it was compiled from, if any."""


def sense_named(word: str) -> Sense | None:
    return _SENSES.get(word.lower())


def read_sense(node: Node) -> Sense:
    sense = sense_named(str(node.content).strip())
    if sense is None:
        raise node.error(f"unknown sense {quoted(node.content)}", "write min or max")
    return sense


def read_objectives(node: Node | None, source: ModelSource, place: Place) -> list[Objective]:
    if node is None:
        if not source.declared():
            raise place.error("the key 'objective' is missing, and the model declares none", "list f_1 ... f_{p+1}")
        return [_whole(part, place) for part in source.declared()]
    entries = node.items() if isinstance(node.content, list) else [node]
    return [objective for entry in entries for objective in _entry(entry, source)]


def agreed_sense(node: Node | None, objectives: list[Objective], place: Place) -> Sense:
    declared = [objective.sense for objective in objectives if objective.sense]
    if node is None and not declared:
        raise place.error("the key 'sense' is missing, and no named objective has one", "add `sense: min` or `max`")
    sense = declared[0] if node is None else read_sense(node)
    for objective in objectives:
        if objective.sense not in (None, sense):
            raise objective.place.error(
                f"objective {quoted(objective.label)} has the opposite sense: it is to {objective.sense}imize, "
                f"but the problem is to {sense}imize",
                f'negate it by writing "-{objective.label}" in `objective`, with `sense: {sense}`',
            )
        senses = {part.sense if factor > 0 else None for factor, part in objective.parts if part.sense}
        if senses and senses.isdisjoint((None, sense)):
            objective.place.warn(
                f"{quoted(objective.label)} is {sense}imized, though the objectives in it have the opposite sense",
                "negate it, unless that is meant",
            )
    return sense


def _whole(part: Part, place: Place) -> Objective:
    return Objective(part.name, [(1.0, part)], 0.0, place, part.sense)


def _entry(node: Node, source: ModelSource) -> list[Objective]:
    if node.content is None or isinstance(node.content, list | dict):
        raise node.error("expected a name, a number or an expression", 'write 0 for no term, and quote "x[1]"')
    content = node.text() if isinstance(node.content, str) else node.content
    # The whole text is tried first, because names in MPS and LP files may hold any character.
    parts = None if content == "0" else source.find(content)
    if parts is not None:
        return [_whole(part, node.place) for part in parts]
    if not isinstance(content, str):
        return [Objective(str(content), [], float(exact(content, node.place)), node.place)]
    expression = parse_expression(content, node.place)
    terms = [_term(name, coefficient, node, source) for name, coefficient in expression.terms.items()]
    label = content if len(content) <= 200 else content[:197] + "..."
    return [Objective(label, terms, float(expression.constant), node.place)]


def _term(name: str, coefficient: Fraction, node: Node, source: ModelSource) -> tuple[float, Part]:
    parts = source.find(name)
    if parts is None:
        if name.lower() in ("nan", "inf"):
            exact(name, node.place)
        raise node.error(
            f"the model has no objective, expression or variable {quoted(name)}", suggestion(name, source.names())
        )
    if len(parts) != 1:
        example = f", such as {parts[0].name}" if parts else ""
        raise node.error(f"{quoted(name)} is indexed, so it cannot stand in an expression", f"name one member{example}")
    return float(coefficient), parts[0]
