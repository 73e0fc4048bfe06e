"""What a library's module tells of a solve: the model that goes to the solver, the options, and the answer."""

from __future__ import annotations

import contextlib
import inspect
import math
import re
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple, Protocol

from paramip import tolerances
from paramip.base.user_code import replaced
from paramip.errors import Place, quoted
from paramip.readers.libraries.arrays import lazy_constraints

Shift = Callable[[Any], Any]  # of a number or an array
_CALLBACKS = "_paramip_callbacks"  # an attribute of a model, from its last solve


class Answer(NamedTuple):
    """The solution that a script's own solver has given."""

    value: float
    x: Any  # in the order of our columns, with None or NaN where one is left out; or some by name; or None
    is_optimal: bool  # within the gap that the options allow
    gap: float = 0.0  # a further amount, if the solver reports one


class Settings:
    """A solve's options, from all layers between the script and the solver. Only a few change what is solved."""

    def __init__(self, *options: Any) -> None:
        """Each is a map, a text such as `ratio 0.1`, or a list of these. Anything else is passed over."""
        self._values: list[tuple[str, Any]] = []
        self._add(options)

    def include(self, inner: Settings) -> None:
        self._values += inner._values

    @property
    def is_relaxed(self) -> bool:
        """Whether the solver is told to ignore that variables are integer."""
        return any(map(_is_on, self._named("^(solve_relaxation|relax|relax_integrality|nomip)$")))

    @property
    def is_lazy(self) -> bool:
        """Whether a callback may add constraints."""
        return any(map(_is_on, self._named("^lazyconstraints$")))

    @property
    def accuracy(self) -> float:
        """How exact the solution is, relative to the terms of a constraint or of the objective."""
        is_rough = any(re.fullmatch("(?i)(hi|cu)?pdlp|scs|osqp", str(name)) for name in self._named("solver"))
        stated = [10 * number for number in self._numbers("tol|eps") if number < 1]
        return max(tolerances.ROUGH_OWN_SOLUTION if is_rough else tolerances.OWN_SOLUTION, *stated, 0)

    @property
    def stronger_solver(self) -> str:
        """The name for `--solver` of the solver that is called, if that is often far faster than HiGHS on a MIP."""
        found = re.search("(?i)gurobi|cplex|xpress|mosek", str(self._named("^called_with$")))
        return found[0].lower() if found else ""

    def note_call(self, *arguments: Any) -> None:
        """Libraries are told the solver by a word, or by an object of that solver's class."""
        for one in arguments:
            self._values.append(("called_with", one if isinstance(one, str) and one.isidentifier() else type(one)))

    def gap(self, size: float) -> float:
        """By how much a solution that is called optimal may miss the optimum. `size` is that of its value."""
        relative = max(tolerances.USUAL_GAP, *self._numbers("^(?!.*(abs|allow)).*(gap|ratio(?!n)|optcr)"), 0)
        absolute = max([0.0, *self._numbers("abs.*gap|gap.*abs|^allow|optca")])
        return absolute + (size * relative / (1 - relative) if relative < 1 else math.inf)

    def _add(self, options: Any) -> None:
        if isinstance(options, str):
            for name, value in re.findall(
                r"([A-Za-z][\w/.]*)(?:[\s=:]+([-+]?[\d.]\S*|(?i:true|false|on|off)))?", options
            ):
                self._values.append((name.lower(), value.rstrip(";,") or True))
        elif isinstance(options, list | tuple):
            are_words = all(isinstance(item, str) for item in options)
            for item in [" ".join(options)] if are_words else options:
                self._add(item)
        elif isinstance(options, Mapping):
            for name, value in options.items():
                self._values.append((str(name).lower().lstrip("-_"), True if _is_flag(value) else value))
                if not isinstance(value, str) or "option" in str(name):
                    self._add(value)

    def _named(self, pattern: str) -> list[Any]:
        return [value for name, value in self._values if re.search(pattern, name)]

    def _numbers(self, pattern: str) -> list[float]:
        numbers = []
        for value in self._named(pattern):
            with contextlib.suppress(TypeError, ValueError):
                numbers += [] if isinstance(value, bool) else [float(value)]
        return numbers


class Handover(NamedTuple):
    """A model on its way to a solver."""

    model: Any
    settings: Settings
    answer: Callable[[Any], Answer | None]  # of what the call has returned; None if there is no solution (yet)
    # Shifts the values that the script will read, by that function. What it puts on the stack is undone after the run.
    nudge: Callable[[contextlib.ExitStack, Shift], None]


class Watch(Protocol):
    """What a library's `watch` is given."""

    def solves(self, owner: Any, method: str, describe: Callable[..., Handover | None]) -> None:
        """`describe` gets the arguments of each call, and gives None for one that solves no model."""

    def builds(self, owner: Any, method: str, framework: Callable[..., Any]) -> None:
        """In this method, a framework builds a model. `framework` gets its arguments, and gives the description."""

    def writes(self, owner: Any, method: str) -> None:
        """This method is compiled code that may be given the path of a file to write."""

    def ignores(self, owner: Any, method: str) -> None:
        """What is solved inside this method is a step in building a model."""


def shifting(owner: type, *names: str) -> Callable[[contextlib.ExitStack, Shift], None]:
    """The result is a `nudge` for a library whose solutions come from these methods and properties."""
    originals = {name: inspect.getattr_static(owner, name) for name in names if hasattr(owner, name)}

    def shifted(original: Any, nudged: Shift) -> Any:
        if isinstance(original, property):
            return property(shifted(original.fget, nudged))
        return lambda *arguments, **keywords: _each(nudged, original(*arguments, **keywords))

    def nudge(undo: contextlib.ExitStack, nudged: Shift) -> None:
        for name, original in originals.items():
            undo.enter_context(replaced(owner, name, shifted(original, nudged)))

    return nudge


def noting_callbacks(model: Any, callbacks: list[str]) -> dict[str, bool]:
    """The result is the setting for which a solve is refused if its model has callbacks."""
    setattr(model, _CALLBACKS, callbacks)
    return {"lazyconstraints": bool(callbacks)}


def refuse_unnoted_callbacks(model: Any, callbacks: list[str], place: Place) -> None:
    """A model that has not been solved with its callbacks has no solve to be refused for them."""
    if unnoted := [name for name in callbacks if name not in getattr(model, _CALLBACKS, ())]:
        raise lazy_constraints(f"the model has the plugin {quoted(unnoted[0])}", place)


def _each(nudged: Shift, found: Any) -> Any:
    if isinstance(found, dict):
        return {key: nudged(value) for key, value in found.items()}
    if isinstance(found, list):
        return [nudged(value) for value in found]
    return None if found is None else nudged(found)


def _is_flag(value: Any) -> bool:
    return isinstance(value, str) and not value


def _is_on(value: Any) -> bool:
    return str(value).lower() in ("true", "1", "1.0", "on")
