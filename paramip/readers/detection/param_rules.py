"""In a finished model, the rules of its components still say what was computed from the bound Params."""

from __future__ import annotations

import contextlib
import sys
import types
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from pyomo.core import Constraint, Expression, Objective, Param, value
from pyomo.core.base.param import ParamData
from pyomo.core.expr import identify_mutable_parameters

from paramip.errors import InputError, Place, quoted
from paramip.readers.python.param_hook import is_computed_from, names_in_code, origin_of, rule_of

FINISHED = (
    "declare it with mutable=True, or let paramip do the building: Problem.from_builder(function, ...) or a model file"
)
_WITHOUT_VALUE = "use the Param itself there, without value() or float(); or let paramip do the building"


class DerivedParams:
    """The Params that follow the bound `members`, and those that only copy a value, which are refused where used."""

    def __init__(self, params: Iterable[Any], members: Sequence[Any], place: Place) -> None:
        self._place, self._sources = place, set(map(id, members))
        self.definitions: dict[int, tuple[Any, Any]] = {}  # each member, and the expression that it was computed from
        self.copies: dict[int, InputError] = {}
        self.names = {member.parent_component().local_name for member in members}
        for param in params:
            rule = rule_of(param)
            # Other rules are not run again, since they may read files or draw numbers.
            if rule and (not hasattr(rule, "_fcn") or is_computed_from(param, self.names)):
                for index in list(rule.indices() if rule.contains_indices() else param.sparse_keys()):
                    self._run_again(param, rule, index)

    def definition_of(self, member: Any) -> Any:
        if id(member) in self.copies:
            raise self.copies[id(member)]
        return self.definitions[id(member)][1] if id(member) in self.definitions else None

    def _run_again(self, param: Any, rule: Any, index: Any) -> None:
        with contextlib.ExitStack() as stack:
            read = stack.enter_context(_reading()) if hasattr(rule, "_fcn") else []
            expression = rule(param.parent_block(), index)
        used = identify_mutable_parameters(expression) if hasattr(expression, "is_expression_type") else ()
        if not self._sources.isdisjoint(map(id, used)):
            if not param.mutable:
                cause = f"the Param {quoted(param.name)} was computed from a parameter, and holds only the result"
                raise self._place.error(cause, FINISHED)
            if id(param[index]) not in self._sources:
                self.definitions[id(param[index])] = param[index], expression
                self._sources.add(id(param[index]))
                self.names.add(param.local_name)
        elif copied := [source for source in read if id(source) in self._sources]:
            cause = f"the rule of {quoted(param.name)} copies the value of the Param {quoted(copied[0].name)}"
            if not param.mutable:  # its uses cannot be seen
                raise self._place.error(cause, _WITHOUT_VALUE)
            self.copies[id(param[index])] = self._place.error(cause, _WITHOUT_VALUE)


def follow_rules(model: Any, members: Sequence[Any], is_copy: bool, place: Place) -> None:
    """These Params were changed after they were constructed. Those computed from them then must follow.

    That is possible only in a copy of a finished model. A builder may have used their old values already.
    """
    params = [param for param in model.component_objects(Param) if is_copy or origin_of(param)[1] is None]
    derived = DerivedParams(params, members, place)
    if derived.copies:
        raise next(iter(derived.copies.values()))
    for member, expression in derived.definitions.values():
        if not is_copy:
            raise place.error(
                f"the Param {quoted(member.name)} was computed from a parameter before the builder was called",
                "build the whole model inside the function",
            )
        member._value = value(expression)


def point_out_values(model: Any, followed: set[str], place: Place) -> None:
    """These rules are only read, since running them again could change the model."""
    for component in model.component_objects((Objective, Expression, Constraint), active=True):
        rule = getattr(component, "_rule", None) or getattr(component, "rule", None)  # by Pyomo's version
        names = names_in_code(getattr(rule, "_fcn", None))
        if "value" in names and (used := sorted(followed & names)):
            return place.warn(
                f"the rule of {quoted(component.name)} calls value(), and uses the Param {quoted(used[0])}: "
                "a copy of that Param's value would not follow the parameter",
                "let paramip do the building, which checks it: Problem.from_builder(function, ...)",
            )


@contextlib.contextmanager
def _reading() -> Iterator[list[Any]]:
    """The Params whose values this thread takes meanwhile. A profiler sees that without any change to Pyomo."""
    read: list[Any] = []

    def note(frame: types.FrameType, event: str, _: object) -> None:
        if event == "call" and frame.f_code is ParamData.__call__.__code__:
            read.append(frame.f_locals["self"])

    before = sys.getprofile()
    sys.setprofile(note)
    try:
        yield read
    finally:
        sys.setprofile(before if callable(before) else None)
