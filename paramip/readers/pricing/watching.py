"""While the user's code builds a Pyomo model: keeps the named Params symbolic, and sees where their values go.

Pyomo folds an immutable Param into numbers, and evaluates a Param that is computed from others. It has no hook for
either, so a few of its methods are wrapped for the length of the build.
"""

from __future__ import annotations

import contextlib
import threading
from collections.abc import Callable, Iterator
from typing import Any

from pyomo.common.errors import PyomoException
from pyomo.common.numeric_types import native_types
from pyomo.core import Param, value
from pyomo.core.base.block import BlockData
from pyomo.core.base.constraint import ConstraintData
from pyomo.core.base.expression import NamedExpressionData
from pyomo.core.base.param import IndexedParam, ParamData, ScalarParam
from pyomo.core.base.var import VarData
from pyomo.core.expr import identify_mutable_parameters, relational_expr
from pyomo.core.expr.numeric_expr import NumericValue

from paramip.readers.pricing.symbols import Definition
from paramip.readers.pricing.wrapping import calling_module, is_solving, wrapped

Key = tuple[str, Any]  # a Param's local name and a member's index, which stay the same from build to build

_DEFINITIONS = "_paramip_definitions"  # kept on the Param, so that a clone has them too
_CHANGES = [
    (BlockData, "add_component"),
    *((owner, "set_value") for owner in (ConstraintData, NamedExpressionData, ParamData)),
    *((VarData, name) for name in ("fix", "setlb", "setub", "_process_bound")),
]
_ONE_AT_A_TIME = threading.RLock()


def definition_of(param: Any) -> Definition | None:
    """What a Param was computed from, unless it has been given another value since."""
    definitions = getattr(param.parent_component(), _DEFINITIONS, None)
    definition = definitions and definitions.get(param.index())
    return definition if definition and definition[1] == param._value else None


def is_derived(param: Any) -> bool:
    return hasattr(param, _DEFINITIONS)


def key_of(param: Any) -> Key:
    return param.parent_component().local_name, param.index()


class Watch:
    def __init__(self, is_named: Callable[[str], bool], readings: dict[Key, float] | None = None) -> None:
        """`readings` are the values that the user's code is to get when it asks for those of Params."""
        self._is_named, self._readings = is_named, readings or {}
        self.named: set[str] = set()
        self._is_paused = False
        self._read_after_solving: dict[Key, Any] = {}
        self.read: dict[Key, Any] = {}  # the Params whose values may have been copied into the model
        self.made_mutable: list[str] = []
        self._has_solved = False
        self._wrappers = contextlib.ExitStack()

    @contextlib.contextmanager
    def active(self) -> Iterator[None]:
        wrappers: list[tuple[type, str, Callable[..., Any]]] = [
            (Param, "construct", self._construct),
            (Param, "_setitem_when_not_present", self._assign),
            (Param, "_setitem_impl", self._reassign),
            (Param, "_validate_value", self._validate),
            (ParamData, "__call__", self._evaluate),
        ]
        # Code written for an immutable Param treats it as the number that it is.
        conversions: dict[str, Any] = {"__float__": float, "__int__": int, "__bool__": bool, "__round__": round}
        wrappers += [(NumericValue, name, self._as_number(convert)) for name, convert in conversions.items()]
        wrappers.append((NumericValue, "__format__", self._as_number(format)))
        for kind in (relational_expr.RelationalExpression, *relational_expr.RelationalExpression.__subclasses__()):
            wrappers += [(kind, "__bool__", self._as_number(bool))] if "__bool__" in vars(kind) else []
        with _ONE_AT_A_TIME, self._wrappers:
            for owner, name, wrapper in wrappers:
                self._wrappers.enter_context(wrapped(owner, name, wrapper))
            yield

    def _construct(self, construct: Any, param: Any, *arguments: Any, **keywords: Any) -> Any:
        if not param._constructed and self._is_named(param.local_name):
            self.named.add(param.local_name)
            self._make_mutable(param)
        return construct(param, *arguments, **keywords)

    def _assign(self, assign: Any, param: Any, index: Any, given: Any, *more: Any, **keywords: Any) -> Any:
        if given.__class__ not in native_types and self._follows(given):
            given = self._define(param, index, given)
        return assign(param, index, given, *more, **keywords)

    def _reassign(self, assign: Any, param: Any, index: Any, member: Any, given: Any) -> Any:
        if given.__class__ not in native_types and param.mutable and self._follows(given):
            given = self._define(param, index, given)
        return assign(param, index, member, given)

    def _define(self, param: Any, index: Any, expression: Any) -> Any:
        if param._constructed and not param.mutable:
            return expression
        number = self._unseen_value(expression)
        self._make_mutable(param)
        vars(param).setdefault(_DEFINITIONS, {})[index] = (expression, number)
        return number

    def _validate(self, validate: Any, param: Any, index: Any, given: Any, *more: Any, **keywords: Any) -> Any:
        if given.__class__ not in native_types and self._follows(given):
            given = self._unseen_value(given)
        return validate(param, index, given, *more, **keywords)

    def _unseen_value(self, expression: Any) -> Any:
        self._is_paused = True
        try:
            return value(expression)
        finally:
            self._is_paused = False

    def _make_mutable(self, param: Any) -> None:
        if param.mutable:
            return
        param._mutable = True
        self.made_mutable.append(param.local_name)
        for index, number in list(param._data.items()) if param.is_indexed() else ():
            member = param._data[index] = ParamData(param)
            member._value, member._index = number, index

    def _follows(self, expression: Any) -> bool:
        if not hasattr(expression, "is_expression_type") or expression.is_potentially_variable():
            return False
        return any(isinstance(p, ParamData) and self._is_watched(p) for p in identify_mutable_parameters(expression))

    def _is_watched(self, param: Any) -> bool:
        component = param.parent_component()
        return component is not None and (component.local_name in self.named or is_derived(component))

    def _evaluate(self, evaluate: Any, param: Any, *arguments: Any, **keywords: Any) -> Any:
        if not self.named or self._is_paused or not self._is_watched(param):
            return evaluate(param, *arguments, **keywords)
        key = key_of(param)
        if key not in self.read and key not in self._read_after_solving:
            if is_solving():
                self._note_solve()
            else:
                (self._read_after_solving if self._has_solved else self.read)[key] = param
        if key in self._readings:
            return self._readings[key]
        if self._readings and (definition := definition_of(param)):
            return value(definition[0])
        return evaluate(param, *arguments, **keywords)

    def _note_solve(self) -> None:
        if not self._has_solved:
            self._has_solved = True
            for owner, name in _CHANGES:
                self._wrappers.enter_context(wrapped(owner, name, self._change))
            # The script's report, which may go to a file, is to hold the numbers that it would without paramip.
            self._wrappers.enter_context(wrapped(IndexedParam, "__getitem__", self._reported_member))
            self._wrappers.enter_context(wrapped(ScalarParam, "is_constant", self._is_reported))

    def _reported_member(self, get: Any, param: Any, index: Any) -> Any:
        member = get(param, index)
        is_number = param.local_name in self.made_mutable and not calling_module().startswith("pyomo.")
        return member() if is_number and isinstance(member, ParamData) else member

    def _is_reported(self, is_constant: Any, param: Any) -> bool:
        is_arithmetic = calling_module() == NumericValue.__module__
        return is_constant(param) or (is_arithmetic and param.local_name in self.made_mutable and not is_solving())

    def _change(self, change: Any, *arguments: Any, **keywords: Any) -> Any:
        outcome = change(*arguments, **keywords)
        if self._read_after_solving and not is_solving():  # so it was not just for a report
            self.read |= self._read_after_solving
        return outcome

    def _as_number(self, convert: Callable[..., Any]) -> Callable[..., Any]:
        def wrapper(method: Any, expression: Any, *arguments: Any) -> Any:
            try:
                if method is None:
                    raise TypeError(f"{type(expression).__name__} does not support {convert.__name__}()")
                return method(expression, *arguments)
            except (TypeError, PyomoException):
                if not self._follows(expression):
                    raise
            return convert(value(expression), *arguments)

        return wrapper
