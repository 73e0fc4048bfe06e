"""A Pyomo model as a source: what its names stand for."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any

import pyomo.core as pyo
from pyomo.core.base.block import BlockData

from paramip.errors import Place, quoted
from paramip.problem.linear_model import LinearModel
from paramip.problem.pyomo_model import PyomoModel
from paramip.readers.libraries.pyomo_compiler import SAME_ORDER, PyomoCompiler, named_members
from paramip.readers.names import Part, matcher
from paramip.readers.objectives import Objective


class PyomoSource:
    def __init__(self, model: Any, place: Place) -> None:
        if not isinstance(model, BlockData) or not model.parent_component().is_constructed():
            raise place.error(
                f"expected a concrete Pyomo model, found {type(model).__name__}",
                "pass a ConcreteModel, or the result of create_instance()",
            )
        if not model.active:
            raise place.error("the model is deactivated, so none of its constraints would hold", "call its activate()")
        self.model, self.place = model, place
        self.is_relaxed = False  # its script has told the solver to ignore that variables are integer

    def declared(self) -> list[Part]:
        # A Reference shows an objective a second time.
        return [_part(objective) for objective in {id(o): o for o in self._objectives(self.model)}.values()]

    def find(self, name: Any) -> list[Part] | None:
        component = name
        if isinstance(name, str):
            try:
                component = self.model.component(name)
                if component is None and len(name) < 1000:
                    component = self.model.find_component(name)
            except Exception:  # Pyomo's parser for names fails in many ways on text that is not one
                return None
            if type(component) in (int, float) and name.endswith("]"):  # a member of a Param that is not mutable
                return [Part(name, component, is_data=True)]
            if getattr(type(component), "is_component_type", None) is None:
                return None
            if not component.is_component_type():  # a bare expression, kept as an attribute
                return [Part(name, component)]
            if component.ctype not in (pyo.Objective, pyo.Expression, pyo.Var, pyo.Param, pyo.Constraint):
                return None
        elif not hasattr(name, "is_component_type"):
            return None
        if component.is_component_type() and component.is_indexed():
            if component.ctype is pyo.Param and not component.mutable:  # its members are plain numbers
                return [Part(str(number), number, is_data=True) for number in self._members(component)]
            return [_part(member) for member in self._members(component)]
        return [_part(component)]

    def names(self) -> Iterable[str]:
        for component in self.model.component_objects((pyo.Objective, pyo.Expression, pyo.Var)):
            yield component.name
            if component.is_indexed():
                yield from (member.name for member, _ in zip(component.values(), range(50)))

    def matching(self, pattern: str) -> list[Part]:
        matches = matcher(pattern)
        for kind in (pyo.Var, pyo.Expression):
            if parts := [Part(name, member) for name, member in named_members(self.model, kind) if matches(name)]:
                return parts
        parts = [part for part in self.declared() if matches(part.name)]
        if parts or "*" in pattern:
            return parts
        component = self.model.component(pattern)
        if getattr(component, "ctype", None) is pyo.Var:  # a Reference, whose members have names of their own
            return [_part(member) for member in component.values(SAME_ORDER)]
        return self.find(pattern) or []

    def compile(self, objectives: list[Objective]) -> tuple[LinearModel | PyomoModel, PyomoModel | None]:
        model, original = PyomoCompiler(self.model, self.place).compile(objectives)
        return (model.relaxed(), None) if self.is_relaxed and isinstance(model, LinearModel) else (model, original)

    def _objectives(self, block: Any) -> Iterator[Any]:
        """Active or not, in the order declared: a block's own stand where the block does."""
        for component in block.component_objects((pyo.Objective, pyo.Block), descend_into=False):
            if component.ctype is pyo.Objective:
                yield from self._members(component)
            else:
                for member in component.values(SAME_ORDER):
                    yield from self._objectives(member) if member.active else ()

    def _members(self, component: Any) -> list[Any]:
        index = component.index_set()
        if len(component) > 1 and index.isfinite() and not index.isordered() and not component.is_reference():
            raise self.place.error(
                f"{quoted(component.name)} is indexed by a set without an order, so its members cannot stand in order",
                "index it by a list, or name its members one by one in `objective`",
            )
        return list(component.values())


def _part(component: Any) -> Part:
    if not hasattr(component, "is_component_type") or not component.is_component_type():
        return Part(str(component)[:200], component)
    if component.ctype is pyo.Objective:
        if not len(component.parent_component()):  # declared, but never given an expression
            return Part(component.name, None)
        return Part(component.name, component.expr, "min" if component.is_minimizing() else "max", component.active)
    if component.ctype is pyo.Constraint:
        return Part(component.name, component.body, is_data=True)
    return Part(component.name, component, is_data=component.ctype is pyo.Param)
