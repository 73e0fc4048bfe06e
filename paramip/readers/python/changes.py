"""The other numbers that one build of a model is given."""

from __future__ import annotations

import contextlib
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from paramip.readers.formulas import Change
from paramip.readers.python.lines import Line
from paramip.readers.python.members import attributes, owner_of, with_value


class ParamValues(NamedTuple):
    """New data for one Pyomo Param. Its full name is not known yet while it is constructed, so a count stands in."""

    full_name: str
    name: str  # without those of its blocks
    serial: int | None  # how many of that name were constructed before it; None if it was there before the build
    given: dict[Any, Any]  # by index: what the user's own build gave it
    values: dict[Any, Any]
    default: float | None  # a new default, if it is to change
    is_only_one: bool  # whether the model has no other Param of this name


@dataclass(frozen=True)
class Changes:
    """Without any, the user's code runs as it is."""

    params: Sequence[ParamValues] = ()
    arguments: Sequence[Change] = ()
    missing_arguments: Sequence[Change] = ()  # passed only where the function has no number of its own
    constants: Sequence[Change] = ()
    attributes: Sequence[Change] = ()  # of the object that the code gives, such as the tables of a PyPSA network
    loops: Collection[tuple[Line, str]] = ()  # whose variables are among those constants
    mutable: Collection[str] = ()  # Params to declare mutable, with those that are computed from them


@contextlib.contextmanager
def attributes_changed(model: Any, changes: Sequence[Change]) -> Iterator[None]:
    """Afterwards they are changed back, since the object may be the user's own."""
    changed = [(member, change) for change in changes for member in attributes(model, change.target)]
    try:
        for member, change in changed:
            with_value(model, member.path, change.applied_to(member.value))
        yield
    finally:
        for member, _ in changed:
            with_value(model, member.path, member.value)


def fixed_variables(model: Any, changes: Sequence[Change]) -> set[str]:
    """The names of the Vars of Pyomo that these changes set. They stand for parameters, and are no part of a plan."""
    owners = (owner_of(model, member.path) for change in changes for member in attributes(model, change.target))
    return {owner.name for owner in owners if getattr(owner, "fixed", False) is True}


def change_attributes_once(model: Any, changes: Sequence[Change], left: dict[str, Any]) -> None:
    """The change is not undone.

    `left` notes the new values, so that they are not changed again, in a copy of the model either.
    """
    found = [(member, change) for change in changes for member in attributes(model, change.target)]
    due = [(member, change) for member, change in found if member.name not in left or left[member.name] != member.value]
    for member, change in due:
        left[member.name] = change.applied_to(member.value)
        with_value(model, member.path, left[member.name])
