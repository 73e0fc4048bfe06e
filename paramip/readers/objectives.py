"""The `objective` key: entries that name parts of a model, whatever the model's source."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import partial
from typing import Any, Protocol, TypeVar, runtime_checkable

from paramip.base.numerals import exact
from paramip.errors import InputError, Place, quoted
from paramip.problem.affine import AffineModel, Shifts
from paramip.problem.guarantee import Sense
from paramip.problem.linear_model import LinearModel
from paramip.problem.parametric import MixedSenses
from paramip.problem.pyomo_model import PyomoModel
from paramip.readers.names import Named, addends, name_test
from paramip.readers.names import Part as Part
from paramip.readers.syntax.document import Node
from paramip.readers.syntax.expressions import NAME, Product, parse_expression

_SENSES: dict[str, Sense] = {
    **dict.fromkeys(("min", "minimize", "minimise", "minimum"), "min"),
    **dict.fromkeys(("max", "maximize", "maximise", "maximum"), "max"),
}
Parsed = TypeVar("Parsed")
_NOT_LINEAR = "multiply and divide names by numbers only; "
_IN_ONE_ENTRY = _NOT_LINEAR + "one parameter at a time may multiply a name, too"
_IN_A_LIST = (
    _NOT_LINEAR + "leave a parameter out, and list what it multiplies, or write the whole objective as one entry"
)


@dataclass(frozen=True)
class Objective:
    """One f_i: a linear combination of parts."""

    label: str
    parts: list[tuple[float, Part]]
    constant: float
    place: Place
    sense: Sense | None = None
    priced: Mapping[str, Objective] = field(default_factory=dict)  # what the text multiplies by each parameter

    def terms(self, names: Sequence[str]) -> list[Objective]:
        """f_1 ... f_{p+1}, as far as the text shows them."""
        return [*(self.priced.get(name, Objective("0", [], 0.0, self.place)) for name in names), self]

    def at(self, names: Sequence[str], point: Sequence[float]) -> Objective:
        """The one term that it is at these parameter values."""
        terms = list(zip((*point, 1), self.terms(names)))
        parts = [(weight * factor, part) for weight, term in terms for factor, part in term.parts]
        return Objective(self.label, parts, sum(weight * term.constant for weight, term in terms), self.place)


class ModelSource(Named, Protocol):
    is_relaxed: bool

    def compile(self, objectives: list[Objective]) -> tuple[LinearModel | PyomoModel, PyomoModel | None]:
        """The model to solve, and the Pyomo model that it was compiled from, if any."""


@runtime_checkable
class Shifting(Protocol):
    """A source whose sides may hold parameters."""

    def shifts(self, model: LinearModel) -> Shifts | None: ...


def affine_model(source: ModelSource, terms: list[Objective]) -> AffineModel:
    model, original = source.compile(terms)
    shifts = source.shifts(model) if isinstance(source, Shifting) and isinstance(model, LinearModel) else None
    return AffineModel(model, shifts, original)


def sense_named(word: str) -> Sense | None:
    return _SENSES.get(word.lower())


def read_sense(node: Node) -> Sense:
    if isinstance(node.content, list):
        raise node.error("a list of senses needs a model with `parameters: weights`", "write min or max")
    sense = sense_named(str(node.content).strip())
    if sense is None:
        raise node.error(f"unknown sense {quoted(node.content)}", "write min or max")
    return sense


def read_objectives(
    node: Node | None, source: ModelSource, place: Place, parameters: Collection[str] = ()
) -> list[Objective]:
    """The `parameters` may stand in the text, unless the model has a variable or expression of that name."""
    if node is None:
        if not source.declared():
            raise place.error(
                "the key 'objective' is missing, and the model declares none",
                'write it, as in `objective: "price*gas + 50*wind"`',
            )
        return [_whole(part, place) for part in source.declared()]
    if isinstance(node.content, dict):
        return [_labelled(label, entry, source, parameters) for label, entry in node.entries().items()]
    entries = node.items() if isinstance(node.content, list) else [node]
    return [objective for entry in entries for objective in _entry(entry, source, parameters)]


def agreed_sense(node: Node | None, objectives: list[Objective], place: Place) -> Sense:
    declared = [objective.sense for objective in objectives if objective.sense]
    added = {part.sense for objective in objectives for factor, part in objective.parts if factor > 0 and part.sense}
    if not declared and len(added) == 1:  # as in `obj - 3*x`
        declared = list(added)
    if node is None and not declared:
        raise place.error("the key 'sense' is missing, and no named objective has one", "add `sense: min` or `max`")
    sense = declared[0] if node is None else read_sense(node)
    for objective in objectives:
        if objective.sense not in (None, sense):
            raise _opposite(objective, sense)
        senses = {part.sense if factor > 0 else None for factor, part in objective.parts if part.sense}
        if senses and senses.isdisjoint((None, sense)):
            objective.place.warn(
                f"{quoted(objective.label)} is {sense}imized, though the objectives in it have the opposite sense",
                "negate it, unless that is meant",
            )
    return sense


def weighted_senses(node: Node | None, objectives: list[Objective], place: Place) -> tuple[Sense, MixedSenses | None]:
    """The senses of several objectives, which may differ: by a list under `sense`, or as they are declared."""
    declared = {objective.sense for objective in objectives if objective.sense}
    if node is not None and isinstance(node.content, list):
        senses = [read_sense(item) for item in node.items()]
        if len(senses) != len(objectives):
            raise node.error(f"this lists {len(senses)} senses for {len(objectives)} objectives", "give one for each")
        # A file format has one sense for all objectives, so only a model that tells them apart can be contradicted.
        for objective, sense in zip(objectives, senses):
            if len(declared) > 1 and objective.sense not in (None, sense):
                raise _opposite(objective, sense)
    elif node is None and len(declared) > 1:
        senses = [agreed_sense(None, [objective], place) for objective in objectives]
    else:
        return agreed_sense(node, objectives, place), None
    for objective, sense in zip(objectives, senses):
        if sense != senses[0]:
            refusal = f"{_opposite(objective, senses[0])}, or ask for the trade-off with --pareto"
            return senses[0], MixedSenses(tuple(senses), refusal)
    return senses[0], None


def _opposite(objective: Objective, sense: Sense) -> InputError:
    return objective.place.error(
        f"objective {quoted(objective.label)} has the opposite sense: "
        f"it is to {'max' if sense == 'min' else 'min'}imize, but the problem is to {sense}imize",
        f'negate it by writing "-{objective.label}" in `objective`, with `sense: {sense}`'
        "; or add --pareto, which takes each objective in its own sense",
    )


def _whole(part: Part, place: Place) -> Objective:
    return Objective(part.name, [(1.0, part)], 0.0, place, part.sense)


def _labelled(label: str, node: Node, source: ModelSource, parameters: Collection[str]) -> Objective:
    objectives = _entry(node, source, parameters)
    if len(objectives) != 1:
        raise node.error(f"this stands for {len(objectives)} terms, but has one name", "write sum(...), or one member")
    return replace(objectives[0], label=label)


def _entry(node: Node, source: ModelSource, parameters: Collection[str]) -> list[Objective]:
    if node.content is None or isinstance(node.content, list | dict):
        raise node.error("expected a name, a number or an expression", 'write one, and quote "x[1]"')
    content = node.text() if isinstance(node.content, str) else node.content
    # The whole text is tried first, because names in MPS and LP files may hold any character.
    parts = None if isinstance(content, str) and content == "0" else source.find(content)
    if parts is not None:
        return [_whole(part, node.place) for part in parts]
    if not isinstance(content, str):
        return [Objective(str(content), [], float(exact(content, node.place)), node.place)]
    expression = in_models_names(
        partial(parse_expression, fix=_IN_ONE_ENTRY if parameters else _IN_A_LIST),
        content,
        node.place,
        source,
        parameters,
    )
    label = content if len(content) <= 200 else content[:197] + "..."
    return [combination(label, expression.terms, expression.constant, node.place, source, parameters)]


def in_models_names(
    parse: Callable[..., Parsed], text: str, place: Place, source: ModelSource, parameters: Collection[str]
) -> Parsed:
    """`a-b` is a difference if it can be, and else may be one of the file's names."""
    words = set(NAME.findall(text) if parameters else ())
    parameters = [name for name in parameters if name in words and _is_free(name, source)]
    with contextlib.suppress(InputError):
        parsed: Any = parse(text, place, parameters)
        for part in parsed if isinstance(parsed, list) else [parsed]:
            combination("", part.terms, 0, place, source, parameters)
        return parsed
    return parse(text, place, parameters, is_name=name_test(source))


def combination(
    label: str,
    terms: Mapping[Any, Fraction],
    constant: Fraction | int,
    place: Place,
    source: ModelSource,
    parameters: Collection[str],
) -> Objective:
    """The parsed terms, with their names looked up."""
    parts: dict[str | None, list[tuple[float, Part]]] = {None: []}  # by the parameter that multiplies them
    constants: dict[str | None, float] = {None: float(constant)}
    for term, coefficient in terms.items():
        parameter, name = term if isinstance(term, Product) else (None, term)
        if name in parameters and _is_free(name, source):
            constants[name] = float(coefficient)
            continue
        if name.lower() in ("nan", "inf") and source.find(name) is None:
            exact(name, place)
        parts.setdefault(parameter, []).extend((float(coefficient), part) for part in addends(name, source, place))
    found = {key: Objective(label, parts.get(key, []), constants.get(key, 0.0), place) for key in (*parts, *constants)}
    return replace(found[None], priced={key: term for key, term in found.items() if key is not None})


def _is_free(name: str, source: ModelSource) -> bool:
    """Whether a parameter may have this name in a text: the model has no variable or expression of it."""
    return all(part.is_data for part in source.find(name) or ())
