"""A name for each solution, such as `open: Lyon, Metz` or `size: wind 120, gas 40`. No two are the same."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from paramip import tolerances
from paramip.base.arrays import Array
from paramip.report.text.groups import Group, groups_of
from paramip.report.text.numbers import clipped, compact, rounded
from paramip.results.data import ResultData
from paramip.results.measures import measures

_LENGTH = 60  # characters in a part of a label that paramip chooses, without its title
_ASKED_LENGTH = 200  # characters in a part that `report.label` asks for
_AMOUNTS, _ASKED_AMOUNTS = 3, 8  # the most amounts that each such part lists
_FEW = 5  # so few amounts are all listed, since one that is left out would be taken for 0
_NAMED_SWITCHES = 12  # so many sites or projects are listed, however long their names
_MOST_PARTS = 3  # that paramip chooses for one label
_DIGITS = (3, 4, 5, 6)


def labels_of(ids: Sequence[int], asked: list[Group], found: list[Group]) -> list[str]:
    """A label for each solution, from the groups `asked` for. The groups `found` break the ties, in their order."""
    parts = list(map(_asked_part, asked))
    labels, added = list(map("; ".join, zip(*parts))) or [""] * len(ids), np.zeros(len(ids), int)
    for group in (group for group in found for _ in range(2)):  # other members of a group may break its own ties
        for tied in _ties(labels):
            if added[tied[0]] < _MOST_PARTS and (texts := _differences(group, tied, is_first=not labels[tied[0]])):
                added[tied] += 1
                for at, text in zip(tied, texts):
                    labels[at] = _joined(labels[at], text, group.title)
    uses = Counter(labels)
    return [f"{label or 'plan'} #{id}" if uses[label] > 1 else label or "plan" for id, label in zip(ids, labels)]


def shortened(labels: Sequence[str], most: int) -> tuple[str, list[str]]:
    """For a narrow column: the title that all labels start with, and the rest of each in about `most` characters.

    A label stays whole if it would otherwise look like another.
    """
    title, colon, _ = labels[0].partition(": ")
    if not all(re.match(rf"{re.escape(title)}: \D", label) for label in labels):  # a bare number would be no name
        title, colon = "", ""
    whole = [label.removeprefix(title + colon) for label in labels]
    cut = [clipped(text, most) for text in whole]
    uses = Counter(cut)
    return title, [short if uses[short] == 1 else text for short, text in zip(cut, whole)]


def _joined(label: str, part: str, title: str) -> str:
    """A part does not repeat the title of the one before it."""
    if title and label.rpartition("; ")[2].startswith(f"{title}: "):
        return f"{label}; {part.removeprefix(f'{title}: ')}"
    return f"{label}; {part}" if label else part


def _ties(labels: list[str]) -> list[list[int]]:
    """The positions of the solutions that share a label, or have none yet."""
    positions: dict[str, list[int]] = {}
    for at, label in enumerate(labels):
        positions.setdefault(label, []).append(at)
    return [tied for label, tied in positions.items() if len(tied) > 1 or not label]


def _asked_part(group: Group) -> list[str]:
    """The part has the members that all solutions share too, since the user has named them."""
    if not group.is_switch:
        return _numbers(group, group.values, group.by_spread or [0], _ASKED_AMOUNTS, _ASKED_LENGTH)
    members = np.array(group.members, object)
    nothing = f"no {members[0]}" if len(members) == 1 else "none"
    return [clipped(group.listing(members[on].tolist() or [nothing]), _ASKED_LENGTH) for on in group.values > 0.5]


def _differences(group: Group, rows: list[int], is_first: bool) -> list[str]:
    """A part of a label for each of these solutions, which names only what differs among them; none if nothing does."""
    values = group.values[rows]
    if group.is_switch:
        return _switches(group, values > 0.5)
    if len(rows) == 1:  # a single solution is known by the most that it uses
        return _numbers(group, values, group.by_spread, _AMOUNTS, _LENGTH)
    for digits in _DIGITS:
        if columns := _telling(group, rounded(values, digits)):
            most = len(columns) if len(columns) <= _FEW else _AMOUNTS
            return _numbers(group, values, columns, most if is_first else _AMOUNTS - 1, _LENGTH)
    return []


def _numbers(group: Group, values: Array, columns: list[int], most: int, length: int) -> list[str]:
    """The numbers with three digits, and with more only for solutions that those cannot tell apart."""
    texts = [_amounts(group, row, columns, _DIGITS[0], most, length) for row in values]
    for digits in _DIGITS[1:]:
        for tied in _ties(texts):
            finer = [_amounts(group, values[at], columns, digits, most, length) for at in tied]
            if len(set(finer)) > 1 and not _telling(group, rounded(values[tied], _DIGITS[0])):
                for at, text in zip(tied, finer):
                    texts[at] = text
    return texts


def _switches(group: Group, on: Array) -> list[str]:
    """Those that are on in some of the solutions only. Where they are too many to list, their number."""
    columns = np.flatnonzero(on.any(axis=0) & (~on.all(axis=0) | (len(on) == 1)))
    members = np.array(group.members, object)[columns]
    lengths = np.array([len(member) + 2 for member in members], int)
    most = _NAMED_SWITCHES if group.is_top_level or group.is_once else _AMOUNTS
    if (on[:, columns] @ lengths).max() > _LENGTH and on[:, columns].sum(axis=1).max() > most:
        counts = on.sum(axis=1).tolist()
        is_telling = len(set(counts)) > 1 or len(on) == 1
        return [group.listing([f"{count:,} in all"]) for count in counts] if is_telling else []
    if all(member[:1].isdigit() for member in members) and on[:, columns].sum(axis=1).max() <= 1:
        members = np.array(group.names, object)[columns]  # "open: 0" would read as a value
        group = replace(group, title="")
    if len(members) <= 2:
        nothing = [f"no {member}" for member in members]
    else:
        nothing = ["nothing more" if on.all(axis=0).any() else "none"]
    return [group.listing(members[row].tolist() or nothing) for row in on[:, columns]] if len(members) else []


def _amounts(group: Group, row: Array, columns: list[int], digits: int, most: int, length: int) -> str:
    """The first few of these members that are not 0, in the group's own order."""
    used = [at for at in columns if abs(row[at]) > tolerances.SHOWN_AS_ZERO or not group.depth]
    items = {at: f"{_before_number(group.members[at])} {compact(row[at], digits)}" for at in (used or columns)[:most]}
    while len(items) > 2 and len(", ".join(items.values())) > length:
        items.popitem()
    return group.listing([items[at] for at in sorted(items)] or ["none"])


def _before_number(member: str) -> str:
    """Without brackets, "3 120" would not read as member 3."""
    return f"[{member}]" if member.isdecimal() else member


def _telling(group: Group, values: Array) -> list[int]:
    """The members that differ in these rows, those that move furthest first. One that repeats another is left out."""
    distinct: dict[bytes, int] = {}
    for at in group.by_spread:
        if group.varies[at] and np.ptp(values[:, at]):
            distinct.setdefault(values[:, at].tobytes(), at)
    return list(distinct.values())


def label_when_needed(result: ResultData) -> None:
    """Gives each solution that has no label a way to get one. A solve in a script may never ask."""
    labels = _Labels(result)
    for position, solution in enumerate(result.solutions):
        solution.label_later(partial(labels.at, position))


class _Labels:
    """Works out all labels of a result when the first is asked for."""

    def __init__(self, result: ResultData) -> None:
        self._result = result

    def at(self, position: int) -> str:
        return self._all[position]

    @cached_property
    def _all(self) -> list[str]:
        result, numbers = self._result, []
        complete = [measure for measure in measures(result) if not np.isnan(measure.values).any()]
        for are_terms in (False, True):
            if own := [measure for measure in complete if measure.is_term == are_terms]:
                names = [measure.name for measure in own]
                numbers.append(Group("", names, names, np.column_stack([measure.values for measure in own])))
        groups = groups_of(result.variables)
        return labels_of([solution.id for solution in result.solutions], groups.asked, groups.natural + numbers)
