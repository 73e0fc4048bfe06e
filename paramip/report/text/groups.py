"""A component in a size that people can read: its members if they are few, or else its totals by one index."""

from __future__ import annotations

import re
import weakref
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from paramip import tolerances
from paramip.base.arrays import Array
from paramip.results.variables import (
    Role,
    Variables,
    differs,
    entries_of,
    is_indexed,
    natural,
    role_of,
    split_name,
    with_entries,
)

_MOST_AMOUNTS = 24  # a component with more continuous members is shown by its totals
_MOST_SWITCHES = 2000  # the same for on/off members with one index ...
_MOST_PAIRS = 60  # ... and with several indices
_MOST_TOTALS = 100
_LONG_TITLE = 20  # characters; a longer title drops the names of its Pyomo blocks
_SERIES = 12  # so many numbered continuous members are likely hours, whose sum says more than any one
_LAST_STEP = 1900  # a larger index may be a year and not a time step, and each year matters
_FEW = 8  # members that are named in words, which count as one level however many indices they have
_MOST_GROUPS = 60  # each costs a pass over all solutions


@dataclass(frozen=True)
class Group:
    """Related variables, or totals of them, with their values in each solution."""

    title: str  # empty where the members' own names say it all
    members: list[str]  # as they stand after the title
    names: list[str]  # as they stand alone
    values: Array  # one row for each solution
    is_switch: bool = False
    is_integer: bool = False
    is_total: bool = False
    is_series: bool = False
    depth: int = 0  # how many indices tell its members apart; 0 for quantities and terms
    costless: frozenset[int] = frozenset()  # the members whose values are arbitrary
    columns: Sequence[Sequence[int]] = ()  # of each member, among the result's variables
    is_once: bool = False  # whether they are decided once, as sizes and sites are

    @cached_property
    def varies(self) -> Array:
        return differs(self.values.min(axis=0), self.values.max(axis=0))

    @cached_property
    def by_spread(self) -> list[int]:
        """The members that matter: first those that move furthest between solutions, and then the largest."""
        sizes = np.abs(self.values).max(axis=0)
        order = np.lexsort((-sizes, -np.ptp(self.values, axis=0) * self.varies))
        return [at for at in order.tolist() if sizes[at] > tolerances.SHOWN_AS_ZERO and at not in self.costless]

    @property
    def is_top_level(self) -> bool:
        return not self.is_total and not self.is_series and self.depth <= 1

    def listing(self, items: Sequence[str]) -> str:
        return f"{self.title}: {', '.join(items)}" if self.title else ", ".join(items)


def asked_groups(variables: Variables) -> list[Group]:
    """The groups that the model's `report.label` names."""
    groups, loose = [], list[int]()
    for pattern, names in variables.labelled.items():
        columns = [variables.column[name] for name in names]
        if len(columns) == 1 and not is_indexed(names[0]):
            loose += columns
        elif columns:
            groups.append(group_of(variables, pattern, columns))
    return groups + [_members(variables, "", part) for part in _by_kind(variables, loose)]


def group_of(variables: Variables, pattern: str, columns: list[int]) -> Group:
    """The variables that a user's pattern matches, or their totals if they are many."""
    title = split_name(pattern)[0].strip("*_ ") if is_indexed(pattern) else pattern.strip("*_ ")
    is_large = len(columns) > _most_members(variables, columns) or _is_series(variables, columns)
    return (is_large and totals(variables, title, columns)) or _members(variables, title, columns)


def natural_groups(variables: Variables) -> list[Group]:
    """The components that differ between solutions, as far as they can be read, in the order of `_rank`."""
    groups, loose, sets = list[Group](), list[int](), []
    for component, columns in variables.components.items():
        name, index = variables.names[columns[0]], variables.parts[columns[0]][1]
        if len(columns) <= 2 and not is_indexed(name) and not index[:1].isalpha():
            loose += columns
        else:
            sets += [(component, part) for part in _by_kind(variables, columns)]
    for is_once in (True, False):
        sets += [("", part) for part in _by_kind(variables, [at for at in loose if variables.is_once[at] == is_once])]
    # A single solution differs from none, and is known by what it uses.
    tells = variables.varies if variables.solutions > 1 else variables.is_used
    sets = sorted(
        (pair for pair in sets if tells[pair[1]].any()),
        key=lambda pair: (not _is_once(variables, pair[1]), role_of(pair[0]), len(pair[1])),
    )
    endings, series = Counter(component.rpartition(".")[2] for component in variables.components), []
    for component, columns in sets[:_MOST_GROUPS]:
        ending = component.rpartition(".")[2]
        title = ending if len(component) > _LONG_TITLE and endings[ending] == 1 else component
        is_series = bool(title) and _is_series(variables, columns)
        total = None
        if len(columns) <= _most_members(variables, columns):
            columns = sorted(columns, key=lambda at: natural(variables.names[at]))
            group = _members(variables, title, columns)
            groups.append(replace(group, is_series=is_series))
        if title and (is_series or len(columns) > _most_members(variables, columns)):
            total = totals(variables, title, columns)
        if total:
            groups.append(total)
        elif is_series and _has_own_pattern(variables, columns):
            series.append((title, columns))
    groups += [_sums(variables, series)] if len(series) > 1 else []
    return sorted((group for group in groups if group.varies.any() or variables.solutions == 1), key=_rank)


def _rank(group: Group) -> tuple[float, ...]:
    """What is decided once comes first, then what is switched on or built, and a whole before its single hours.

    Among equals, the group that moves most comes first. Totals keep their order, which is that of their components'
    sizes: what is added each year has fewer members in use than the stock that it adds up to.
    """
    is_switched = group.is_switch and group.is_top_level
    role = Role.SWITCHED if is_switched else role_of(split_name(group.names[0].removeprefix("sum("))[0])
    level = not group.is_once, group.is_series, role, group.is_total, not group.is_top_level, not group.is_integer
    return level if group.is_total else (*level, -np.ptp(group.values, axis=0).sum(), -np.abs(group.values).sum())


def totals(variables: Variables, title: str, columns: Sequence[int]) -> Group | None:
    """A component summed over all indices but one, such as over the hours for each plant.

    An index of words is kept in preference to one of numbers.
    """
    indices = [_entries(variables, at) for at in columns]
    depth = len(indices[0])
    if depth < 2 or any(len(index) != depth for index in indices):
        return None
    keys = [set(entries) for entries in zip(*indices)]
    usable = [at for at in range(depth) if 1 < len(keys[at]) <= min(_MOST_TOTALS, len(columns) - 1)]
    if not usable:
        return None
    kept = [min(usable, key=lambda at: (all(key[:1].isdigit() for key in keys[at]), len(keys[at])))]
    words = [at for at in usable if not any(key[:1].isdigit() for key in keys[at])]
    if len(words) < depth and 1 < len({tuple(index[at] for at in words) for index in indices}) <= _MOST_TOTALS:
        kept = words  # a flow is known by both of its ends
    own = [tuple(index[at] for at in kept) for index in indices]
    members = sorted(set(own), key=lambda member: natural(",".join(member)))
    bin_of = {member: at for at, member in enumerate(members)}
    values = variables.sums(columns, np.array([bin_of[key] for key in own]), len(members))
    patterns = ([dict(zip(kept, member)).get(at, "*") for at in range(depth)] for member in members)
    names = [_sum_name(variables, columns[0], entries) for entries in patterns]
    paid = {bin_of[key] for key, at in zip(own, columns) if variables.names[at] not in variables.costless}
    costless, parts = frozenset(range(len(members))) - paid, [list[int]() for _ in members]
    for key, at in zip(own, columns):
        parts[bin_of[key]].append(at)
    return Group(
        f"total {title}",
        _without_shared(members),
        names,
        values,
        is_total=True,
        depth=depth,
        costless=costless,
        columns=parts,
        is_once=_is_once(variables, columns),
    )


def _sums(variables: Variables, series: list[tuple[str, list[int]]]) -> Group:
    """A group with one member for each of these components: its total."""
    bins = np.repeat(np.arange(len(series)), [len(columns) for _, columns in series])
    values = variables.sums([at for _, columns in series for at in columns], bins, len(series))
    names = [_sum_name(variables, own[0], ["*"] * len(_entries(variables, own[0]))) for _, own in series]
    return Group(
        "total",
        [title for title, _ in series],
        names,
        values,
        is_total=True,
        depth=2,
        columns=[own for _, own in series],
    )


def _sum_name(variables: Variables, column: int, entries: list[str]) -> str:
    """A total's name, written as `report.quantities` and `--color` take it. `column` is any member of the component."""
    name, index = variables.names[column], variables.parts[column][1]
    return f"sum({with_entries(name, entries) if is_indexed(name) else name.removesuffix(index) + '_'.join(entries)})"


def _has_own_pattern(variables: Variables, columns: list[int]) -> bool:
    """Whether a pattern matches these variables alone. For `a1` and `a2`, `a*` would take in `area` too."""
    name = variables.names[columns[0]]
    start = name.removesuffix(variables.parts[columns[0]][1])
    return is_indexed(name) or sum(other.startswith(start) for other in variables.names) == len(columns)


def _is_series(variables: Variables, columns: list[int]) -> bool:
    if _is_switch(variables, columns) or variables.is_integer[columns[0]]:
        return False
    for keys in map(set, zip(*(_entries(variables, at) for at in columns))):
        # Members that are 0 in all solutions are not stored, but a count that runs on shows that they exist.
        runs_on = len(keys) > 1 and any(key.isdecimal() and _SERIES <= int(key[:4]) <= _LAST_STEP for key in keys)
        if all(key[:1].isdigit() for key in keys) and (len(keys) >= _SERIES or runs_on):
            return True
    return False


def _without_shared(indices: Sequence[Sequence[str]]) -> list[str]:
    """The indices as text, without the entries and the first words that all share, such as their one region."""
    if len(indices) > 1 and len(set(map(len, indices))) == 1:
        indices = list(zip(*(entries for entries in zip(*indices) if len(set(entries)) > 1))) or indices
    texts = ["/".join(entry.strip("' _") for entry in index) for index in indices]
    shared = (end.end() for end in re.finditer(r"[_ :-]", texts[0]) if len({text[: end.end()] for text in texts}) == 1)
    start = max(shared, default=0) if len(texts) > 1 else 0
    return [text[start:] for text in texts] if all(text[start : start + 1].isalpha() for text in texts) else texts


def _entries(variables: Variables, column: int) -> list[str]:
    index = variables.parts[column][1]
    return entries_of(index) if is_indexed(variables.names[column]) else re.split(r"(?<=\d)_|_(?=\d)", index)


def _by_kind(variables: Variables, columns: list[int]) -> Iterator[list[int]]:
    chosen = np.array(columns, int)
    is_integer = variables.is_integer[chosen]
    return (part.tolist() for part in (chosen[is_integer], chosen[~is_integer]) if len(part))


def _is_once(variables: Variables, columns: Sequence[int]) -> bool:
    return bool(variables.is_once[list(columns)].mean() >= 0.5)


def _is_switch(variables: Variables, columns: list[int]) -> bool:
    is_whole = not variables.knows_integers or variables.is_integer[columns].all()
    return bool(variables.is_on_off[columns].all() and (is_whole or is_indexed(variables.names[columns[0]])))


def _most_members(variables: Variables, columns: list[int]) -> int:
    if not _is_switch(variables, columns):
        return _MOST_AMOUNTS
    are_numbers = [entry[:1].isdigit() for entry in _entries(variables, columns[0])]
    if len(are_numbers) == 1:
        return _MOST_SWITCHES
    # A word and a number are likely a unit and an hour, which totals say better.
    return _MOST_AMOUNTS // 2 if len(set(are_numbers)) == 2 else _MOST_PAIRS


def _members(variables: Variables, title: str, columns: list[int]) -> Group:
    if len(columns) > _MOST_SWITCHES:
        spread = (variables.high - variables.low)[columns]
        columns = [columns[at] for at in np.sort(np.argsort(-spread, kind="stable")[:_MOST_SWITCHES])]
    names = members = [variables.names[at] for at in columns]
    is_switch = _is_switch(variables, columns)
    indices = [_entries(variables, at) for at in columns]
    positions = list(zip(*indices)) if len(set(map(len, indices))) == 1 else []
    if title and len({variables.parts[at][0] for at in columns}) == 1 and all(map(is_indexed, names)):
        members = _without_shared(indices)
    elif title and all(name.startswith(f"{title}_") for name in names):
        members = _without_shared([[name[len(title) + 1 :]] for name in names])
    else:
        title = ""
    if not is_switch and any(member[-1:].isdigit() and member[:1].isdigit() for member in members):
        title, members = "", names  # "3 120" would not read as member 3
    is_integer = bool(variables.is_integer[columns].all()) if variables.knows_integers else is_switch
    varying = [entries for entries in positions if len(set(entries)) > 1]
    is_named = not any(entry[:1].isdigit() for entries in varying for entry in entries)
    depth = 1 if is_named and len(columns) <= _FEW else max(1, len(varying))
    costless = frozenset(at for at, name in enumerate(names) if name in variables.costless)
    return Group(
        title,
        members,
        names,
        variables.values(columns),
        is_switch,
        is_integer,
        depth=depth,
        costless=costless,
        columns=[[at] for at in columns],
        is_once=_is_once(variables, columns),
    )


@dataclass(frozen=True)
class Groups:
    """All groups of one result's variables."""

    asked: list[Group]  # by `report.label`
    natural: list[Group]


_KNOWN: weakref.WeakKeyDictionary[Variables, Groups] = weakref.WeakKeyDictionary()


def groups_of(variables: Variables) -> Groups:
    """The result's groups, cached: labels, findings and colours all need them, and they can take seconds to find."""
    if variables not in _KNOWN:
        _KNOWN[variables] = Groups(asked_groups(variables), natural_groups(variables))
    return _KNOWN[variables]
