"""Which Params of a Pyomo model the formulas mean, and their values at other parameters."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from pyomo.core import Param
from pyomo.core.base.component_namer import index_repr

from paramip.errors import Place, quoted
from paramip.readers.detection.param_rules import follow_rules
from paramip.readers.formulas import Formula, several_values
from paramip.readers.names import matcher
from paramip.readers.python.changes import ParamValues
from paramip.readers.python.members import is_number
from paramip.readers.python.param_hook import give, origin_of, value_of, was_given


class Binding(NamedTuple):
    """A formula, with the Params that it means."""

    formula: Formula
    members: list[tuple[Any, Any, Any]]  # each one's Param, its index, and the value that the user's build gave it
    whole: list[Any]  # the Params of which it means all members, and so the default too

    def describe(self) -> str:
        if len(self.members) == 1:
            return f"the Param {_member_name(*self.members[0][:2])}"
        return f"the {len(self.members):,} members of the Param {self.formula.target}"


def local_name(target: str) -> str:
    """`price` for the target `site[*].price[gas]`."""
    return re.sub(r"\[[^\[\]]*\]", "", target).rpartition(".")[2]


def params_of(model: Any) -> list[Any]:
    """Those of deactivated blocks too, since any expression may use them."""
    return list(model.component_objects(Param))


def bind(model: Any, formulas: Sequence[Formula]) -> list[Binding]:
    """Binds each formula whose target is among the Params. Later ones overrule earlier ones."""
    params = params_of(model)
    bindings = [binding for formula in formulas if (binding := _binding(params, formula)).members or binding.whole]
    # `price[gas]` overrules `price`, and what `params` says overrules a mere name.
    return sorted(bindings, key=lambda binding: (not binding.formula.is_implied, -len(binding.members)))


class MovingParams:
    """The Params that the bindings move, without the model, so that they can go to another process."""

    def __init__(self, model: Any, bindings: Sequence[Binding]) -> None:
        namesakes = Counter(param.local_name for param in params_of(model)) if bindings else Counter()
        self._params: dict[str, ParamValues] = {}
        self._defaults: list[tuple[Formula, str, float]] = []
        self._members: list[tuple[Formula, list[tuple[str, Any, Any]]]] = []
        for formula, members, whole in bindings:
            with_default = [param for param in whole if is_number(param.default())]
            params = {id(param): param for param in (*with_default, *(param for param, _, _ in members))}
            names = {key: param.name for key, param in params.items()}
            for key, param in params.items():
                is_only_one = namesakes[param.local_name] == 1
                self._params[names[key]] = ParamValues(names[key], *origin_of(param), {}, {}, None, is_only_one)
            self._defaults += [(formula, param.name, param.default()) for param in with_default]
            self._members.append((formula, [(names[id(param)], index, given) for param, index, given in members]))

    def at(self, point: Sequence[float]) -> list[ParamValues]:
        found = {name: blank._replace(given={}, values={}) for name, blank in self._params.items()}
        for formula, name, default in self._defaults:
            found[name] = found[name]._replace(default=formula.change_at(point).applied_to(default))
        for formula, members in self._members:
            change = formula.change_at(point)
            for name, index, given in members:
                found[name].given[index], found[name].values[index] = given, change.applied_to(given)
        return list(found.values())


def require_given(model: Any, values: Sequence[ParamValues], is_copy: bool, place: Place) -> None:
    """Makes sure that a model which was to be built with these values has them. In a copy, they are set now."""
    params, older = {param.name: param for param in params_of(model)}, []
    for new in values:
        param = params.get(new.full_name)
        if param is None:
            continue
        if param.mutable and (is_copy or was_given(param)):
            give(param, new)  # the user's code may have stored values past the hook
        finite = {at: number for at, number in new.values.items() if is_number(number) and math.isfinite(number)}
        if any(value_of(param, at) != wanted for at, wanted in finite.items()):
            raise place.error(
                f"the Param {quoted(param.name)} did not take its new value",
                "if it was built before paramip ran, declare it with mutable=True; otherwise this version of Pyomo "
                "does not work with this version of paramip: upgrade paramip, or vary an argument or a constant",
            )
        older += [param[index] for index in new.values] if new.serial is None or is_copy else []
    if older:
        follow_rules(model, older, is_copy, place)


def _binding(params: list[Any], formula: Formula) -> Binding:
    is_candidate, matches = matcher(local_name(formula.target)), matcher(formula.target)
    candidates = [param for param in params if is_candidate(param.local_name)]
    for attribute in ("name", "local_name"):
        whole = [param for param in candidates if matches(getattr(param, attribute))]
        members: list[tuple[Any, Any, Any]] = []
        for param in candidates:
            name = None if any(param is one for one in whole) else getattr(param, attribute)
            members += [(param, index, value_of(param, index)) for index in _indices(param, name, matches)]
        if members or whole:
            break
    if formula.is_implied and len({repr(given).removesuffix(".0") for _, _, given in members}) > 1:
        raise several_values(formula, len(members), "Params", _member_name(*members[0][:2]))
    return Binding(formula, members, whole)


def _indices(param: Any, name: str | None, matches: Callable[[str], bool]) -> list[Any]:
    """Those of the members that match with this name in front, or all if it is None."""
    if not param.is_indexed():
        return [] if name else [None]
    # A Param over an infinite set makes its members as they are used.
    indices = list(param.keys()) or (list(param.index_set()) if param.index_set().isfinite() else [])
    return [index for index in indices if name is None or matches(name + index_repr(index))]


def _member_name(param: Any, index: Any) -> str:
    return param.name + (index_repr(index) if param.is_indexed() else "")
