"""What each parameter is in a model that Python builds: a Param, an argument, a constant or a cell of a table."""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping, Sequence
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np
from pyomo.core.base.block import BlockData

from paramip import tolerances
from paramip.errors import InputError, quoted
from paramip.readers.detection.params import MovingParams, bind, local_name, params_of
from paramip.readers.detection.request import Request
from paramip.readers.formulas import REST, Change, Formula, several_values
from paramip.readers.libraries.pyomo_source import PyomoSource
from paramip.readers.objectives import Objective
from paramip.readers.python.builders import NO_DEFAULT, OwnBuild, is_passed_whole
from paramip.readers.python.candidates import candidates, has_attributes, nearest_names, overruled_by_series
from paramip.readers.python.changes import Changes
from paramip.readers.python.lines import Line
from paramip.readers.python.members import attributes, is_number, members, root_of
from paramip.readers.python.param_hook import is_computed_from


class Variation(NamedTuple):
    """How to give a model its numbers at any parameter values. It can go to another process."""

    params: MovingParams
    arguments: list[Formula]
    constants: list[Formula]
    attributes: list[Formula]
    spared: Mapping[str, Collection[tuple[Line, str]]]
    loops: Collection[tuple[Line, str]]

    def at(self, point: Sequence[float]) -> Changes:
        def at_point(formulas: list[Formula]) -> list[Change]:
            """The longest target comes last, so that `price[gas]` overrules `price`."""
            order = sorted(formulas, key=lambda formula: len(formula.target.replace("*", "")))
            return [formula.change_at(point)._replace(spared=self.spared.get(formula.target, ())) for formula in order]

        return Changes(
            params=self.params.at(point),
            arguments=at_point(self.arguments),
            constants=at_point(self.constants),
            attributes=at_point(self.attributes),
            loops=self.loops,
        )


class Locations:
    """Sorts the formulas by what their targets are. Raises InputError for one that is found nowhere."""

    def __init__(self, request: Request, formulas: Sequence[Formula], own: OwnBuild, objective: Objective) -> None:
        self._request, self._own, self._objective = request, own, objective
        self.bindings = bind(own.source.model, formulas) if isinstance(own.source, PyomoSource) else []
        self._written = request.written(own.source, objective)
        self.arguments: list[Formula] = []
        self.constants: list[Formula] = []
        self.attributes: list[Formula] = []
        self._spared: dict[str, Collection[tuple[Line, str]]] = {}
        self._described = [(binding.formula, binding.describe()) for binding in self.bindings]
        bound = [binding.formula for binding in self.bindings]
        for formula in formulas:
            if formula not in bound:
                self._locate(formula)
        # A builder may use its argument directly, beside the Param that it makes of it.
        self._beside_params = [
            formula
            for formula in bound
            if formula.is_implied
            and formula.target in own.keywords
            and not hasattr(own.keywords[formula.target], "__len__")
        ]
        self._point_out_namesakes()

    @property
    def are_mutable_params(self) -> bool:
        params = (param for binding in self.bindings for param, _, _ in binding.members)
        return not (self.arguments or self.constants or self.attributes) and all(param.mutable for param in params)

    @property
    def is_empty(self) -> bool:
        """Whether the parameters stand only in the texts of the model file."""
        return not self._described

    def variation(self) -> Variation:
        model = self._own.source.model if isinstance(self._own.source, PyomoSource) else None
        arguments = self.arguments + self._beside_params
        params = MovingParams(model, self.bindings)
        return Variation(params, arguments, self.constants, self.attributes, self._spared, self._own.loops)

    def given_as_int(self) -> list[str]:
        """The parameters whose numbers the user's code has as ints, though they are not declared to be whole."""
        names, ints = self._request.names, set[int]()
        for formula, values in self._given():
            ints |= formula.parameters if all(isinstance(value, Integral) for value in values) else set()
        return [name for at, name in enumerate(names) if at in ints and name not in self._request.parameters.integers]

    def _given(self) -> list[tuple[Formula, list[Any]]]:
        """Each formula, with the values that the user's code gives its numbers."""
        own = self._own
        given = [(binding.formula, [value for _, _, value in binding.members]) for binding in self.bindings]
        for formula in self.arguments + self._beside_params:
            argument = own.keywords.get(root_of(formula.target))
            given.append((formula, [member.value for member in members(argument, formula.target)]))
        for formula in self.constants:
            every = [member for target, _, member in own.constants.history if target == formula.target]
            last = {member.name: member for member in every}.values()
            # Where one line gives it several values for one model, each of them counts.
            counted = every if formula.target in own.constants.varying else last
            given.append((formula, [member.value for member in counted]))
        return given + [(one, [cell.value for cell in attributes(own.model, one.target)]) for one in self.attributes]

    def own_point(self) -> tuple[float, ...] | None:
        """The parameter values that give each number the value that the user's code gives it, if there are any."""
        count = len(self._request.names)
        rows = []
        for formula, values in self._given():
            if not values or not all(is_number(value) and math.isfinite(value) for value in values):
                return None
            for value in map(float, (min(values), max(values))):
                terms = formula.terms(value)
                rows.append([*(terms.get(at, 0) for at in range(count)), value - terms.get(REST, 0)])
        table = np.array(rows, float).reshape(-1, count + 1)
        point, _, rank, _ = np.linalg.lstsq(table[:, :-1], table[:, -1], rcond=None)
        fits = np.allclose(table[:, :-1] @ point, table[:, -1], rtol=tolerances.SAME_COEFFICIENT, atol=0)
        return tuple(float(f"{value:.14g}") for value in point) if rank == count and fits else None

    def shadowed(self) -> list[Formula]:
        """Those for a Param or an argument, where a constant has the same name and number but does not follow."""
        own = self._own
        followed = [*(binding.formula for binding in self.bindings), *self.arguments]
        return [
            formula
            for formula, values in self._given()[: len(followed)]
            if root_of(formula.target) in own.own_names
            and not formula.scaled
            and values
            and values == list(own.constants.found.get(formula.target, {}).values())
        ]

    def in_words(self) -> list[list[str]]:
        """Says where each parameter was found."""
        names = self._request.names
        found = [list(texts) for texts in self._written]
        for formula, what in self._described:
            for at in formula.parameters:
                found[at].append(formula.described(what, names))
        return found

    def _locate(self, formula: Formula) -> None:
        own, target, root = self._own, formula.target, root_of(formula.target)
        is_written = formula.is_implied and bool(self._written[self._request.names.index(target)])
        is_own_constant = target in own.constants.found and root in own.own_names
        if root in own.keywords or (own.takes_any_keyword and not is_written and not is_own_constant):
            argument = own.keywords.get(root, NO_DEFAULT)
            if not is_passed_whole(argument, target, formula.is_implied):
                self._require_numbers(formula, {member.name: member.value for member in members(argument, target)})
            elif formula.scaled and (argument is NO_DEFAULT or argument is None or isinstance(argument, str)):
                cause = f"the argument {quoted(target)} has no number to be `given`"
                raise formula.place.error(cause, "give it one under `args`")
            self.arguments.append(formula)
            self._described.append((formula, f"the argument {target} of {own.function}()"))
        elif is_written:
            return
        elif target in own.constants.found and not self._request.takes_active:
            if formula.is_implied and target in own.constants.varying:
                raise formula.place.error(
                    f"{quoted(target)} is no constant: one line of the code gives it different values",
                    f'in a model file, scale them all with `params: {{"{target}": given*factor}}`, or give them all '
                    f'one value with `params: {{"{target}": level}}`; or vary the data that they are taken from',
                )
            self._require_numbers(formula, own.constants.found[target])
            self.constants.append(formula)
            is_swept = any(name == root for _, name in own.loops)
            what = _counted("loop's variable" if is_swept else "constant", target, len(own.constants.found[target]))
            if not formula.scaled and (spared := own.constants.overruled(target)):
                self._spared[target] = spared
                what += f" (not its earlier value in {min(spared)[0]})"
            self._described.append((formula, what))
        else:
            cells = attributes(own.model, target) if has_attributes(own.model) else []
            self._require_numbers(formula, {cell.name: cell.value for cell in cells})
            if idle := overruled_by_series(own.model, cells):
                formula.place.warn(
                    f"{quoted(idle)} has no effect, since the network has a time series in its place",
                    f"vary that too: its key starts with {root}_t",
                )
            self.attributes.append(formula)
            sort = "fixed Var" if isinstance(own.model, BlockData) else "value"
            self._described.append((formula, _counted(sort, target, len(cells))))

    def _require_numbers(self, formula: Formula, found: Mapping[str, Any]) -> None:
        if not found:
            raise self._not_found(formula)
        if formula.is_implied and len(set(map(repr, found.values()))) > 1:
            raise several_values(formula, len(found), "numbers", next(iter(found)))

    def _not_found(self, formula: Formula) -> InputError:
        name, known = formula.target, [key for number in candidates(self._own) for key in number.keys]
        close = nearest_names(name, known)
        cause = f"the model has no Param, argument or constant {quoted(name)}"
        listing = "`paramip inspect` lists what can vary, and with --match also numbers that have no name"
        if not formula.is_implied:
            nearest = f"did you mean {' or '.join(map(quoted, close))}? " if close else ""
            return formula.place.error(cause, nearest + listing)
        fix = f"give the number a name in the code, and call it {name}"
        if close:
            others = f" (the next nearest are {', '.join(close[1:])})" if close[1:] else ""
            entry = f'`params: {{"{close[0]}": {name}}}`'
            fix = f"if it is {quoted(close[0])}, vary that key or write {entry}{others}; or {fix}"
        return formula.place.error(f"the parameter {quoted(name)} is found nowhere: {cause}", f"{fix}; {listing}")

    def _point_out_namesakes(self) -> None:
        """Warns of what has a parameter's name but does not follow it, and of a price that may be counted twice."""
        own, names, place = self._own, self._request.names, self._request.parameters_place
        bound = {id(param) for binding in self.bindings for param, _, _ in binding.members}
        followed = {local_name(binding.formula.target) for binding in self.bindings}
        for param in params_of(own.source.model) if isinstance(own.source, PyomoSource) else ():
            if param.local_name in names and id(param) not in bound and not is_computed_from(param, followed):
                place.warn(
                    f"the Param {quoted(param.name)} keeps its value: the parameter of that name is something else",
                    f'if it should follow, add "{param.name}": {param.local_name} under `params`',
                )
                break
        targets = {root_of(formula.target) for formula, _ in self._described}
        for name in names:
            if name in own.keywords and name not in targets:
                place.warn(
                    f"the argument {quoted(name)} keeps its value, since `params` says what that parameter is",
                    f"if it should follow, add {name}: {name} under `params`",
                )
            elif name in self._objective.priced and name in targets:
                place.warn(
                    f"{quoted(name)} stands in `objective` and in the model too, so it may be counted twice",
                    "name only the model's own objective there",
                )
        for formula, bound_members, _ in self.bindings:
            argument = own.keywords.get(formula.target) if formula in self._beside_params else None
            given = bound_members[0][2] if bound_members else None
            if argument is None or given is None:
                continue
            if is_number(argument) and is_number(given) and not math.isclose(given, argument):
                place.warn(
                    f"the range of {quoted(formula.target)} is that of the Param, not of the argument: "
                    f"with {formula.target}={argument:g}, the builder sets the Param to {given:g}",
                    "to vary the argument, give it and the parameter a name that no Param has",
                )


def _counted(sort: str, target: str, count: int) -> str:
    return f"the {sort} {target}" if count == 1 else f"the {count:,} members of {target}"
