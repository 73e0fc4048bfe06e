"""What the reader of each library fills in: the model as plain arrays, just as the library holds it."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from paramip.errors import Place, quoted
from paramip.problem.guarantee import Sense
from paramip.problem.linear_model import Floats, Indices, Mask
from paramip.readers.builder import LinearForm, ModelBuilder
from paramip.readers.matrix_source import MatrixSource, Unread, with_infinities

OBJECTIVE = "objective"  # the name of one that has none
_UNNAMED = (OBJECTIVE, "OBJ")  # PuLP gives it the second as it solves


class Columns(NamedTuple):
    """The variables. A semi-continuous one is 0 or within its bounds."""

    names: list[str]
    lower: Floats
    upper: Floats
    integer: Mask
    semi_continuous: Mask

    @staticmethod
    def of(names: list[str], lower: Any, upper: Any, kinds: Iterable[str], place: Place) -> Columns:
        """The kinds are Gurobi's letters: Continuous, Integer, Binary, Semi-continuous and semi-iNteger."""
        letters = np.array(list(kinds), str)
        if unknown := set(letters.tolist()) - set("CIBSN"):
            raise not_understood(f"variables of the type {min(unknown)!r}", place)
        lower, upper = with_infinities(np.array(lower, float)), with_infinities(np.array(upper, float))
        is_binary = letters == "B"
        lower[is_binary], upper[is_binary] = np.maximum(lower[is_binary], 0), np.minimum(upper[is_binary], 1)
        return Columns(distinct(names), lower, upper, np.isin(letters, list("IBN")), np.isin(letters, list("SN")))


class Rows(NamedTuple):
    """The constraints' names and sides."""

    names: list[str]
    lower: Floats
    upper: Floats

    @staticmethod
    def of(names: list[str], relations: Iterable[str], sides: Any, place: Place) -> Rows:
        """Each row has one side, and one of the relations `<`, `>` and `=`."""
        signs, side = np.array(list(relations), str), with_infinities(np.array(sides, float))
        if unknown := set(signs.tolist()) - set("<>="):
            raise not_understood(f"constraints with the relation {min(unknown)!r}", place)
        return Rows(names, np.where(signs == "<", -np.inf, side), np.where(signs == ">", np.inf, side))


class Row(NamedTuple):
    """One constraint, with its coefficients by column."""

    name: str
    terms: dict[int, float]
    lower: float
    upper: float


class Entries(NamedTuple):
    """The coefficients of the constraints, in any order and each place once."""

    row: Indices
    column: Indices
    value: Floats

    @staticmethod
    def of(rows: Sequence[dict[int, float]]) -> Entries:
        return Entries(
            row=np.arange(len(rows)).repeat([len(terms) for terms in rows]),
            column=np.array([column for terms in rows for column in terms], int),
            value=np.array([value for terms in rows for value in terms.values()], float),
        )


@dataclass
class ModelArrays:
    """A linear model before any check or reformulation, so that two readings of it can be compared."""

    columns: Columns
    rows: Rows
    entries: Entries
    objectives: dict[str, LinearForm]
    sense: Sense
    unread: Unread | None = None

    @staticmethod
    def without_rows(columns: Columns, objective: LinearForm, sense: Sense) -> ModelArrays:
        return ModelArrays(columns, Rows([], np.zeros(0), np.zeros(0)), Entries.of([]), {OBJECTIVE: objective}, sense)

    def with_rows(self, rows: Sequence[Row]) -> ModelArrays:
        """The copy has these rows in the place of its own."""
        lower = with_infinities(np.array([row.lower for row in rows], float))
        upper = with_infinities(np.array([row.upper for row in rows], float))
        entries = Entries.of([row.terms for row in rows])
        return replace(self, rows=Rows([row.name for row in rows], lower, upper), entries=entries)

    def source(self, place: Place) -> MatrixSource:
        builder, columns, rows, entries = ModelBuilder(place), self.columns, self.rows, self.entries
        no_lines = np.zeros(len(columns.names), int)
        builder.columns.update((name, at) for at, name in enumerate(columns.names))
        builder.describe_columns(columns.integer, no_lines)
        builder.set_columns(columns.lower, columns.upper, columns.integer, no_lines)
        builder.add_rows(rows.names, rows.lower, rows.upper, np.zeros(len(rows.names), int))
        builder.add_entries(entries.row, entries.column, entries.value, np.zeros(len(entries.row), int))
        for at in np.flatnonzero(columns.semi_continuous):
            builder.make_semi_continuous(columns.names[at], place)
        unnamed = [name for name in self.objectives if name in _UNNAMED]
        aliases = {alias: name for name in unnamed for alias in _UNNAMED if alias != name}
        return MatrixSource(builder, self.objectives, self.sense, aliases=aliases, unread=self.unread)


def distinct(names: Iterable[str]) -> list[str]:
    """Most libraries let variables share a name. The later ones get `#` and their position."""
    known: dict[str, None] = {}
    for at, name in enumerate(names):
        while name in known:
            name = f"{name}#{at}"
        known[name] = None
    return list(known)


def added_up(columns: Iterable[int], values: Iterable[float]) -> dict[int, float]:
    """The terms of an expression in which a variable may stand more than once."""
    terms: dict[int, float] = {}
    for column, value in zip(columns, values):
        terms[column] = terms.get(column, 0.0) + value
    return terms


def not_understood(what: str, place: Place) -> Unread:
    cause = f"the model has {what}, which paramip does not take"
    return Unread(place.error(cause, "write that with linear constraints, and continuous or integer variables"))


def refuse_other_fields(messages: Iterable[Any], known: str, place: Place) -> None:
    """The messages of OR-Tools may set only the fields that are listed in `known`."""
    if unknown := {field.name for message in messages for field, _ in message.ListFields()} - set(known.split()):
        raise not_understood(f"what OR-Tools calls {quoted(min(unknown))}", place)


def lazy_constraints(sign: str, place: Place) -> Unread:
    cause = f"{sign}, so a callback adds constraints that paramip cannot see"
    return Unread(place.error(cause, "add all of them to the model itself, and solve it without the callback"))
