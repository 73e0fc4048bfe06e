"""The hook that gives a file's constants other values while it runs."""

from __future__ import annotations

import ast
from collections import defaultdict
from collections.abc import Collection, Sequence
from typing import Any

from paramip.readers.formulas import Change
from paramip.readers.python.lines import Line
from paramip.readers.python.members import Member, members, root_of, with_value

HOOK = "__paramip_constant__"
_LAST_SHARED_INT = 256


def hook_call(name: str, value: ast.expr, line: Line, binds: bool, is_derived: bool = False) -> ast.Call:
    """Code that hands the value to `Constants.after_assignment`, and gives what is to be used in its place."""
    details = [ast.Constant(detail) for detail in (line.file, line.number, binds, is_derived)]
    return ast.Call(ast.Name(HOOK, ast.Load()), [ast.Constant(name), value, *details], [])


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
        self._changed: dict[str, Any] = {}  # by root: the object that holds our last change
        self._numbers: dict[tuple[Line, str], float] = {}  # what each line gave each name since the last solve
        self._members: dict[tuple[Line, str], str] = {}  # the same for the targets' members

    def after_assignment(self, name: str, data: Any, file: str, number: int, binds: bool, is_derived: bool) -> Any:
        """Unless it `binds` the name anew, a value that is as we left it has only been passed on, and stays."""
        line = Line(file, number)
        self._note(name, data, line, is_derived)
        if name not in self.roots:
            return data
        # A function may return what we have changed in it. Python shares small ints, so they show nothing.
        is_shared = isinstance(data, int) and abs(data) <= _LAST_SHARED_INT
        is_returned = name in self._changed and data is self._changed[name] and not is_shared
        if binds and not is_derived and not is_returned:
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
                self._changed[name] = data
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
