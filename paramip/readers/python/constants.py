"""The hook that gives a file's constants other values while it runs."""

from __future__ import annotations

import ast
import itertools
import sys
import traceback
from collections import defaultdict
from collections.abc import Collection, Sequence
from types import FrameType
from typing import Any, NamedTuple

from paramip.readers.formulas import Change
from paramip.readers.python.lines import Line
from paramip.readers.python.members import Member, members, root_of, with_value

HOOK = "__paramip_constant__"
_LAST_SHARED_INT = 256


def hook_call(name: str, value: ast.expr, line: Line, binds: bool, is_derived: bool = False) -> ast.Call:
    """Code that hands the value to `Constants.after_assignment`, and gives what is to be used in its place."""
    details = [ast.Constant(detail) for detail in (line.file, line.number, binds, is_derived)]
    return ast.Call(ast.Name(HOOK, ast.Load()), [ast.Constant(name), value, *details], [])


class _Scaling(NamedTuple):
    """Where a name's value was last scaled, and into what."""

    data: Any
    line: Line
    callers: set[tuple[int, int]]  # the id of each calling frame, with its line


class Constants:
    """The hook of one run. It changes the constants that it is told to, and notes the values that they had."""

    def __init__(self, changes: Sequence[Change], watched: Collection[str]) -> None:
        """`watched` are targets whose members are only noted."""
        self._changes = {**dict.fromkeys(watched), **{change.target: change for change in changes}}
        self.roots = set(map(root_of, self._changes))
        self.found: defaultdict[str, dict[str, Any]] = defaultdict(dict)  # by target: each member's first value
        self.varying: set[str] = set()  # the targets to which one statement gave different values for one solve
        self.assigned: dict[str, Any] = {}  # the value of each name, for listing what could vary
        self.history: list[tuple[str, Line, Member]] = []  # each value that a target's member was given, and where
        self._left: defaultdict[str, dict[str, Any]] = defaultdict(dict)  # by root: the members as they were left
        self._scaled = {root_of(one.target) for one in self._changes.values() if one and one.factor is not None}
        self._last_scaling: dict[str, _Scaling] = {}  # by root
        self._numbers: dict[tuple[Line, str], float] = {}  # what each line gave each name since the last solve
        self._members: dict[tuple[Line, str], str] = {}  # the same for the targets' members

    def after_assignment(self, name: str, data: Any, file: str, number: int, binds: bool, is_derived: bool) -> Any:
        """Unless it `binds` the name anew, a value that is as we left it has only been passed on, and stays."""
        line = Line(file, number)
        self._note(name, data, line, is_derived)
        if name not in self.roots:
            return data
        if name in self._scaled:  # which must not happen twice
            is_derived = is_derived or self._was_changed_within(name, sys._getframe(1))
        if binds and not is_derived and not self._is_passed_on(name, data, line):
            self._left.pop(name, None)
        left, new = self._left[name], {}
        for target, change in self._changes.items():
            for member in members(data, target) if root_of(target) == name else ():
                is_as_left = member.name in left and (is_derived or repr(left[member.name]) == repr(member.value))
                left[member.name] = member.value
                if not is_as_left or member.name in new:
                    self._note_member(target, member, line)
                    new[member.name] = member, change
        for member, change in new.values():
            if change is not None:
                if (line, member.name) not in change.spared:
                    left[member.name] = change.applied_to(member.value)
                data = with_value(data, member.path, left[member.name])  # which also makes room for fractions
        if new and name in self._scaled:
            callers = {(id(frame), at) for frame, at in traceback.walk_stack(sys._getframe(1).f_back)}
            self._last_scaling[name] = _Scaling(data, line, callers)
        return data

    def at_solve(self) -> None:
        """A script may well give each of its models another number."""
        self._numbers.clear()
        self._members.clear()

    def overruled(self, target: str) -> frozenset[tuple[Line, str]]:
        """The lines and members whose value a later line replaced: a default, or another use of the same name."""
        given = [(line, member) for one, line, member in self.history if one == target]
        last = {member.name: member.value for _, member in given}
        standing = {(line, member.name) for line, member in given if _is_same(member.value, last[member.name])}
        return frozenset((line, member.name) for line, member in given) - standing

    def _was_changed_within(self, name: str, frame: FrameType) -> bool:
        """Whether the statement has called a function that has this name too, as in `demand = load() / 1000`."""
        if name not in self._last_scaling:
            return False
        first, last, _, _ = next(itertools.islice(frame.f_code.co_positions(), frame.f_lasti // 2, None))
        lines = range(first or 0, (last or 0) + 1)
        return any((id(frame), at) in self._last_scaling[name].callers for at in lines)

    def _is_passed_on(self, name: str, data: Any, line: Line) -> bool:
        """Whether this is what another line had scaled, or a copy of that table."""
        if (last := self._last_scaling.get(name)) is None or last.line == line:
            return False
        if data is last.data:
            return not (isinstance(data, int) and abs(data) <= _LAST_SHARED_INT)  # Python shares small ints
        targets = (target for target in self._changes if root_of(target) == name)
        values = {member.name: repr(member.value) for target in targets for member in members(data, target)}
        return len(values) > 1 and values == {key: repr(value) for key, value in self._left[name].items()}

    def _note(self, name: str, data: Any, line: Line, is_derived: bool) -> None:
        changes_in_a_loop = type(data) in (int, float) and self._numbers.setdefault((line, name), data) != data
        if changes_in_a_loop:
            self.assigned[name] = None
        elif not (is_derived and type(data) in (int, float)):  # the range is that of the number which was written
            self.assigned[name] = data

    def _note_member(self, target: str, member: Member, line: Line) -> None:
        self.found[target].setdefault(member.name, member.value)
        self.history.append((target, line, member))
        if self._members.setdefault((line, member.name), repr(member.value)) != repr(member.value):
            self.varying.add(target)


def _is_same(one: Any, other: Any) -> bool:
    return bool(one == other) or repr(one) == repr(other)  # NaN too
