"""What builds a model, with the user's own numbers or with others."""

from __future__ import annotations

import contextlib
import copy
import inspect
import io
import logging
import math
import warnings
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterator, Mapping, MutableMapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeVar

from paramip.base.user_code import muted_stdout
from paramip.errors import Place
from paramip.readers.libraries import is_model, source_of
from paramip.readers.libraries.pyomo_source import PyomoSource
from paramip.readers.matrix_source import Unread
from paramip.readers.names import Candidate
from paramip.readers.objectives import ModelSource
from paramip.readers.python.abstract import instance, is_abstract
from paramip.readers.python.changes import Changes, attributes_changed
from paramip.readers.python.constant_hooks import local_constants, with_hook
from paramip.readers.python.constants import Constants
from paramip.readers.python.lines import Line
from paramip.readers.python.members import copied_along, members, root_of, with_value
from paramip.readers.python.param_hook import hooked
from paramip.readers.python.solves import Solve
from paramip.readers.python.user_module import call, signature_of

NO_DEFAULT = inspect.Parameter.empty
Reading = TypeVar("Reading")


class Route(NamedTuple):
    """How a further run of a script gets to the model that its own run has given."""

    as_main: bool = True
    follows_own_run: bool = False  # so that it writes in the same folders
    solve: tuple[tuple[Line, ...], int] | None = None  # the lines and turn of the solve at which it is read
    ends_there: bool = False
    rounds: int = 0  # how often that model, or that place, solves at the user's own numbers
    earlier: Mapping[str, bytes | None] = {}  # what the own run has changed, as it was; None for a file that it made
    is_relaxed: bool = False
    first_round: tuple[tuple[Line, ...], int] | None = None  # as `solve`, of the loop that leads there

    def to_first_round(self) -> Route:
        """For a loop that adds cuts. Its first model has the objective, and is the same at all prices."""
        return self._replace(solve=self.first_round, ends_there=True, rounds=0) if self.first_round else self


class AtSolve(NamedTuple):
    """What is known as a script's own run reaches a solver, if this should prove to be its last solve."""

    route: Route
    constants: Collection[str]  # the watched targets that it has assigned
    import_seconds: float
    build_seconds: float


@dataclass
class OwnBuild:
    """The model as the user's code builds it when it is left alone, and what could be changed in it."""

    source: ModelSource
    model: Any  # the library's object, or the path of a file
    function: str = ""  # the name of the function that returned it
    keywords: dict[str, Any] = field(default_factory=dict)  # of that function, with their values
    takes_any_keyword: bool = False
    constants: Constants = field(default_factory=lambda: Constants((), ()))
    names: dict[str, Any] = field(default_factory=dict)  # all that the code assigns, with their values or NaN
    own_names: Collection[str] = ()  # those of them that stand in plain assignments of the code itself
    remarks: list[str] = field(default_factory=list)  # on which of the file's models this is
    solve: Solve | None = None  # the script's own, of this very model
    may_be_first_round: bool = False  # of a loop that goes on at other numbers
    further_runs: int = 0  # of the whole script at other numbers, which its other solves call for
    has_other_solves: bool = False  # it has solved only other models
    earlier_solves: Sequence[int] = ()  # the number of the last solve at each other place before it, the latest first
    import_seconds: float = 0
    build_seconds: float = 0  # apart from imports: what a further build will take
    route: Route = field(default_factory=Route)
    loops: Collection[tuple[Line, str]] = ()  # around its solves, with those of their variables that are watched
    unread: Unread | None = None  # why only the script itself can solve its problem


class Builder(ABC):
    """A function, a script or a data file."""

    may_fork = False  # whether further builds may run in other processes
    is_script = False  # whether it runs in a child process, which sees its solves
    at_last_solve: Callable[[AtSolve], None] | None = None  # told when the own run seems to have got there

    def __init__(self, place: Place) -> None:
        self.place = place

    @abstractmethod
    def own_build(self, changes: Changes, watched: Collection[str]) -> OwnBuild:
        """`changes` are only those without which it cannot be built. It notes which `watched` targets are constants."""

    @abstractmethod
    def build(self, changes: Changes, route: Route, read: Callable[[Any], Reading]) -> Reading:
        """Build the model with other numbers, and return what `read` makes of it."""

    def prepare(self) -> None:
        """In a process that is to make further builds: what can be done before the own run has ended."""
        return

    def own_solve(self, changes: Changes, route: Route) -> tuple[Solve | None, Unread | None]:
        """Run a script to its end with other numbers. Return its solve of the model, and what we cannot read of it."""
        return None, None

    def earlier_builders(self, own: OwnBuild) -> Iterator[Builder]:
        """Builders of the models that a script has solved before this one, the latest first, unless one was named."""
        return iter(())

    def literals(self) -> list[Candidate]:
        """The numbers in its code that have no name, line by line."""
        return []

    def source(self, model: Any) -> ModelSource:
        return _read_whole(model, "the builder", self.place)


class BuiltOnce(Exception):
    """The function does not build the model. It hands out the same finished one at every call."""

    def __init__(self, model: Any) -> None:
        self.model = model


class Function(Builder):
    """A function that returns a model, and the arguments that the user gave for it."""

    def __init__(self, function: Any, given: Mapping[str, Any]) -> None:
        super().__init__(Place())
        self._function, self._given = function, given
        self._own_model: Any = None
        self._name: str = getattr(getattr(function, "func", function), "__name__", "builder")

    def own_build(self, changes: Changes, watched: Collection[str]) -> OwnBuild:
        constants = Constants((), watched)
        with hooked(changes):
            model = self._own_model = self._model(changes, constants)
        names = dict.fromkeys(local_constants(self._function), math.nan)
        keywords, takes_any = keywords_of(self._function, self._given)
        return OwnBuild(
            self.source(model),
            model,
            function=self._name,
            keywords=keywords,
            takes_any_keyword=takes_any,
            constants=constants,
            names=names,
            own_names=names,
        )

    def build(self, changes: Changes, route: Route, read: Callable[[Any], Reading]) -> Reading:
        with hooked(changes):  # a model that is older than the build has the new numbers only meanwhile
            model = self._model(changes, Constants(changes.constants, ()))
            if model is self._own_model and changes.params and not (changes.arguments or changes.constants):
                raise BuiltOnce(model)
            with attributes_changed(model, changes.attributes):
                return read(model)

    def source(self, model: Any) -> ModelSource:
        return _read_whole(model, f"{self._name}()", self.place)

    def _model(self, changes: Changes, constants: Constants) -> Any:
        arguments = arguments_for(self._function, self._given, changes)
        model = call(with_hook(self._function, constants), self._name, arguments, self.place, self.place)
        return instance(model, None, self.place) if is_abstract(model) else model


class Finished(Builder):
    """A Pyomo model that was built before paramip saw it. Other numbers go into a copy."""

    def __init__(self, model: Any) -> None:
        super().__init__(Place())
        self._model = model

    def own_build(self, changes: Changes, watched: Collection[str]) -> OwnBuild:
        is_kernel = not hasattr(self._model, "parent_component") and is_model(self._model)
        return OwnBuild(self.source(self._model) if is_kernel else PyomoSource(self._model, self.place), self._model)

    def build(self, changes: Changes, route: Route, read: Callable[[Any], Reading]) -> Reading:
        if changes.attributes:
            with attributes_changed(self._model, changes.attributes):
                return read(self._model)
        return read(self._model.clone())


def _read_whole(model: Any, what: str, place: Place) -> ModelSource:
    """Without a script, there is no other solver to leave a part of the model to."""
    source = source_of(model, what, place, place)
    if unread := getattr(source, "unread", None):
        raise unread
    return source


def keywords_of(function: Any, given: Mapping[str, Any]) -> tuple[dict[str, Any], bool]:
    """The function's keyword arguments with the values that they will have, and whether it takes any other."""
    try:
        parameters = list(signature_of(function).parameters.values())
    except (TypeError, ValueError):  # there is no function, or it has no signature
        parameters = []
    named = {p.name: p.default for p in parameters if p.kind in (p.KEYWORD_ONLY, p.POSITIONAL_OR_KEYWORD)}
    return named | dict(given), any(parameter.kind is parameter.VAR_KEYWORD for parameter in parameters)


def arguments_for(function: Any, given: Mapping[str, Any], changes: Changes) -> dict[str, Any]:
    """The user's arguments with the changes made. Data that is changed is copied, since the function may keep it."""
    keywords, arguments = keywords_of(function, given)[0], dict(given)
    for change in changes.missing_arguments:
        own = keywords.get(root_of(change.target), 0)
        if own is NO_DEFAULT or (own is None and changes.mutable):
            arguments[root_of(change.target)] = change.offset
        elif isinstance(own, MutableMapping):
            arguments[root_of(change.target)] = copy.copy(own)
    for change in changes.arguments:
        keyword = root_of(change.target)
        own = keywords.get(keyword, NO_DEFAULT)
        if is_passed_whole(own, change.target, change.is_implied):
            arguments[keyword] = change.applied_to(own)
            continue
        data, found = arguments.get(keyword, own), members(own, change.target)
        for path in {member.path[:-1]: member.path for member in found}.values():  # one for each innermost container
            data = copied_along(data, path)
        for member in found:
            data = with_value(data, member.path, change.applied_to(member.value))
        arguments[keyword] = data
    return arguments


def is_passed_whole(argument: Any, target: str, is_implied: bool) -> bool:
    """Whether a change replaces the argument itself. Many libraries take one number in place of a time series."""
    has_members = isinstance(argument, Mapping) or (isinstance(argument, list | tuple) and not is_implied)
    return target == root_of(target) and not has_members


@contextlib.contextmanager
def silenced() -> Iterator[None]:
    """Silences further builds, which have nothing new to say."""
    before = logging.root.manager.disable
    logging.disable(max(before, logging.ERROR))
    try:
        with muted_stdout(), contextlib.redirect_stdout(io.StringIO()), warnings.catch_warnings(action="ignore"):
            yield
    finally:
        logging.disable(before)
