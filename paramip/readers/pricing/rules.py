"""In a finished model, the rules of its components still say what was computed from the bound Params."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator, Sequence
from types import FunctionType
from typing import Any

from pyomo.core import Constraint, Expression, Objective, Param
from pyomo.core.base.param import ParamData

from paramip.errors import Place, quoted
from paramip.readers.pricing.symbols import Definition, NotAffine, Symbols, Terms
from paramip.readers.pricing.wrapping import wrapped

FINISHED = (
    "declare it with mutable=True, or let paramip do the building: Problem.from_builder(function, ...) or a model file"
)


def recovered_definitions(
    model: Any, members: Sequence[Any], bound: dict[int, Terms], names: Sequence[str], place: Place
) -> dict[int, Definition]:
    """Of the Params that follow the bound `members`. A rule that copies the value of either kind is refused."""
    definitions: dict[int, Definition] = {}
    symbols = Symbols(names, bound, lambda param: definitions.get(id(param)))
    followed = {member.parent_component().local_name for member in members}

    def results(component: Any, rule: Any) -> Iterator[tuple[Any, Any]]:
        is_own = rule.contains_indices()
        indices = rule.indices() if is_own else getattr(component, "sparse_keys", component.keys)()
        for index in list(indices):
            with _reading() as read:
                result = rule(component.parent_block(), index)
            for source in (param for param in read if id(param) in bound or id(param) in definitions):
                raise place.error(
                    f"the rule of {quoted(component.name)} copies the value of the Param {quoted(source.name)}",
                    "use the Param itself there, without value() or float(); or make it an argument of a builder",
                )
            yield index, result

    for param in model.component_objects(Param):
        rule = param._rule or (param._default if hasattr(param._default, "constant") else None)
        for index, expression in results(param, rule) if rule and _may_use(rule, followed) else ():
            if not hasattr(expression, "is_expression_type") or not _has_parameter(expression, symbols):
                continue
            if not param.mutable:
                raise place.error(
                    f"the Param {quoted(param.name)} was computed from a parameter, and holds only the result", FINISHED
                )
            definitions[id(param[index])] = (expression, param[index]._value)
            followed.add(param.local_name)
    for component in model.component_objects((Objective, Expression, Constraint), active=True):
        rule = getattr(component, "_rule", None)
        words = _words(getattr(rule, "_fcn", None), set())
        is_list = type(component).__name__.endswith("List")  # its rule counts up until it says stop
        if "value" in words and followed & words and not is_list:
            list(results(component, rule))
    return definitions


@contextlib.contextmanager
def _reading() -> Iterator[list[Any]]:
    """The Params whose values are taken meanwhile."""
    read: list[Any] = []

    def evaluate(method: Any, param: Any, *arguments: Any, **keywords: Any) -> Any:
        read.append(param)
        return method(param, *arguments, **keywords)

    with wrapped(ParamData, "__call__", evaluate):
        yield read


def _has_parameter(expression: Any, symbols: Symbols) -> bool:
    try:
        return bool(symbols.split(expression))
    except NotAffine:
        return True  # refused where the Param is used


def _may_use(rule: Any, followed: set[str]) -> bool:
    """Other rules are not run again, since they may read files or draw numbers."""
    function = getattr(rule, "_fcn", None)
    return function is None or bool(followed & _words(function, set()))


def _words(function: Any, seen: set[int]) -> set[str]:
    """The names in its code, and in that of the functions of its own module that it calls."""
    if not isinstance(function, FunctionType) or id(function) in seen:
        return set()
    seen.add(id(function))
    words, closure = _code_words(function.__code__), function.__closure__ or ()
    called = [function.__globals__.get(word) for word in words]
    with contextlib.suppress(ValueError):  # a cell may be empty
        called += [cell.cell_contents for cell in closure]
    own = [other for other in called if getattr(other, "__globals__", None) is function.__globals__]
    return words.union(*(_words(other, seen) for other in own))


def _code_words(code: Any) -> set[str]:
    if not hasattr(code, "co_names"):
        return set()
    return {*code.co_names, *code.co_freevars}.union(*map(_code_words, code.co_consts))
