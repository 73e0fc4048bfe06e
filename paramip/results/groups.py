"""A component in a size that people can read: its members if they are few, or else its totals by one index."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from paramip.results.variables import Array, Variables, differs, is_indexed, natural

_MOST_AMOUNTS = 24  # continuous members that still count as a few
_MOST_SWITCHES = 2000  # on/off members along one index
_MOST_PAIRS = 60  # on/off members along several
_MOST_TOTALS = 100
_MOST_GROUPS = 60  # each costs a pass over all solutions


@dataclass(frozen=True)
class Group:
    title: str  # empty where the members' own names say it all
    members: list[str]  # as they stand after the title
    names: list[str]  # as they stand alone
    values: Array  # one row a solution
    is_switch: bool = False
    is_integer: bool = False
    is_total: bool = False
    depth: int = 0  # how many indices tell its members apart; 0 for quantities and terms

    @cached_property
    def varies(self) -> Array:
        return differs(self.values.min(axis=0), self.values.max(axis=0))

    def listing(self, items: Sequence[str]) -> str:
        return f"{self.title}: {', '.join(items)}" if self.title else ", ".join(items)


def asked_groups(variables: Variables) -> list[Group]:
    """For `report.label`."""
    groups, loose = [], list[int]()
    for pattern, names in variables.labelled.items():
        columns = [variables.column[name] for name in names]
        if len(columns) == 1 and not is_indexed(names[0]):
            loose += columns
        elif columns:
            title = pattern.partition("[")[0].strip("*_ ")
            is_large = len(columns) > _most_members(variables, columns)
            groups.append((is_large and totals(variables, title, columns)) or _members(variables, title, columns))
    return groups + [_members(variables, "", part) for part in _by_kind(variables, loose)]


def natural_groups(variables: Variables) -> list[Group]:
    """The components that differ between solutions, the smallest first, as far as they can be read."""
    groups, loose, sets = list[Group](), list[int](), []
    for component, columns in variables.components.items():
        if len(columns) <= 2 and not any(is_indexed(variables.names[at]) for at in columns):
            loose += columns
        else:
            sets += [(component, part) for part in _by_kind(variables, columns)]
    sets += [("", part) for part in _by_kind(variables, loose)]
    # A single solution differs from none, and is known by what it uses.
    tells = variables.varies if variables.solutions > 1 else variables.is_used
    sets = sorted((pair for pair in sets if tells[pair[1]].any()), key=lambda pair: len(pair[1]))
    for title, columns in sets[:_MOST_GROUPS]:
        if len(columns) <= _most_members(variables, columns):
            columns = sorted(columns, key=lambda at: natural(variables.names[at]))
            groups.append(_members(variables, title if is_indexed(variables.names[columns[0]]) else "", columns))
        elif title and (group := totals(variables, title, columns)):
            groups.append(group)
    return [group for group in groups if group.varies.any() or variables.solutions == 1]


def totals(variables: Variables, title: str, columns: Sequence[int]) -> Group | None:
    """Added up over all indices but one, such as over the hours for each plant. Words beat numbers for that one."""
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
    own = [",".join(index[at] for at in kept) for index in indices]
    members = sorted(set(own), key=natural)
    bin_of = {member: at for at, member in enumerate(members)}
    values = variables.sums(columns, np.array([bin_of[key] for key in own]), len(members))
    names = []
    for member in members:
        entries = dict(zip(kept, member.split(",")))
        names.append(f"{title}[{','.join(entries.get(at, '*') for at in range(depth))}]")
    members = [member.replace(",", "/") for member in members]
    return Group(f"total {title}", members, [f"sum({name})" for name in names], values, is_total=True, depth=depth)


def _entries(variables: Variables, column: int) -> list[str]:
    index = variables.parts[column][1]
    return index.split("," if is_indexed(variables.names[column]) else "_")


def _by_kind(variables: Variables, columns: list[int]) -> Iterator[list[int]]:
    chosen = np.array(columns, int)
    is_integer = variables.is_integer[chosen]
    return (part.tolist() for part in (chosen[is_integer], chosen[~is_integer]) if len(part))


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
    indices = [[entry.strip("' ") for entry in _entries(variables, at)] for at in columns]
    positions = list(zip(*indices)) if len(set(map(len, indices))) == 1 else []
    if title and len({variables.parts[at][0] for at in columns}) == 1 and all(map(is_indexed, names)):
        # A number that all members share, such as their one period, says nothing.
        said = [entries for entries in positions if len(set(entries)) > 1 or not entries[0].isdigit()]
        members = ["/".join(index) for index in (zip(*said) if said else indices)]
    elif title and all(name.startswith(f"{title}_") for name in names):
        members = [name[len(title) + 1 :] for name in names]
    else:
        title = ""
    if not is_switch and any(member[-1:].isdigit() and member[:1].isdigit() for member in members):
        title, members = "", names  # "3 120" would not read as member 3
    is_integer = bool(variables.is_integer[columns].all()) if variables.knows_integers else is_switch
    depth = max(1, sum(len(set(entries)) > 1 for entries in positions))
    return Group(title, members, names, variables.values(columns), is_switch, is_integer, depth=depth)
