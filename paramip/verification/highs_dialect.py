"""A file's constraints in a form that HiGHS's reader takes, and where that reader is known to differ from ours.

None of this uses our parsers.
"""

from __future__ import annotations

import re
from collections import Counter
from functools import cached_property
from itertools import count
from pathlib import Path

from paramip.readers.matrix.words import read_matrix_text

_LINE = re.IGNORECASE | re.MULTILINE
_ROWS = r"subject\s+to:?|such\s+that:?|s\.t\.|st\.?"
_MORE_ROWS = r"(?:lazy\s+constraints|user\s+cuts|delayed\s+rows|model\s+cuts)(?: +[0-9](?= *$))?"
_KEYWORD = re.compile(
    r"(min|max)(imi[sz]e|imum)?|s\.t\.|st\.?|subject|such|bounds?|free|gen(erals?)?|int(egers?)?|bin(ary|aries)?"
    r"|semis?|sos|end",
    re.IGNORECASE,
)
_SAFE_NAME = re.compile(r"(?!inf|nan)[a-z_][\w.,()#@]*", re.IGNORECASE | re.ASCII)  # it reads `inflow` as inf·low
_NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:e[-+]?[0-9]+)?"
_SIDE = rf"[<>=]+\s*[-+]?\s*(?>{_NUMBER})"
# A right-hand side is matched first, so that it is not taken for a constant at the start of the next row.
_SIDE_OR_CONSTANT = re.compile(
    rf"{_SIDE}|(?P<constant>(?<![^\s:+-])(?>{_NUMBER})(?=\s*(?:[-+]|{_SIDE}[ \t]*$)))",
    _LINE,
)
_AFTER_ROWS = re.compile(r"^[ \t]*(?:bounds?|gen(?:erals?)?|bin(?:ary|aries)?|end)[ \t]*$|\Z", _LINE)
ONE = "constant@left"  # a variable that stands for 1, since HiGHS knows no constants on the left of a constraint


class LpCopy:
    """An LP file for HiGHS: without objectives, lazy constraints among the others, and stand-ins for awkward names."""

    ending = ".lp"

    def __init__(self, path: Path, columns: list[str]) -> None:
        text = re.sub(r"\\.*", "", read_matrix_text(path, typographic=True).decode())
        awkward = [name for name in columns if not _SAFE_NAME.fullmatch(name)]
        self._stand_in = {name: f"stand_in@{at}" for at, name in enumerate(awkward)}
        self._has_keyword = any(map(_KEYWORD.fullmatch, columns))
        self._columns, self._is_glued = columns, False
        heading = re.search(rf"^[ \t]*(?:{_ROWS})(?!\S)", text, _LINE)
        text = re.sub(rf"^[ \t]*{_MORE_ROWS}(?!\S)", "", text[heading.end() :] if heading else "", flags=_LINE)
        labels = count()
        text = re.sub(r"^[ \t]*[^\s<>=]+:(?!\S)", lambda _: f" label@{next(labels)}:", text, flags=_LINE)
        if awkward:
            text = re.sub(r"\S+", lambda word: self._stand_in.get(word[0], word[0]), text)
        rows = _AFTER_ROWS.split(text, maxsplit=1)[0]
        text = _SIDE_OR_CONSTANT.sub(_times_one, rows) + text[len(rows) :]
        self.text = f"min\n obj:\nst\n{text}\n" if heading else ""

    def names(self, found: list[str]) -> list[str]:
        """The file's own names for the variables that HiGHS has found in the copy."""
        real = {stand_in: name for name, stand_in in self._stand_in.items()}
        self._is_glued = bool(real) and not {ONE, *real, *self._columns} >= set(
            found
        )  # as in `2x[1]`, with no stand-in
        return [real.get(name, name) for name in found]

    def explanation_of_any(self) -> str | None:
        """Something in the file that HiGHS is known to misread, and that may explain any difference."""
        rows = _AFTER_ROWS.split(self.text, maxsplit=1)[0]
        reasons = {
            "variables named like keywords": self._has_keyword,
            "all of its names": self._is_glued,
            "Xpress's semi-continuous sections": re.search(
                r"^\s*semi[ -]integer|^\s*semi continuous", self.text, _LINE
            ),
            "ranges, or a side on the left of a constraint": re.search(
                rf"(?:^|[-+:])[ \t]*(?>{_NUMBER}|inf(?:inity)?)[ \t]*[-+<>=]", rows, _LINE
            ),
            "the relations `=<`, `=>` and `==`, or `*` and repeated signs": re.search(
                r"=[<>=]|\*|[-+]\s*[-+]", self.text
            ),
        }
        return next((reason for reason, applies in reasons.items() if applies), None)

    def explanation_of_bounds(self, column: str) -> str | None:
        """Why HiGHS is known to find other bounds for this variable."""
        name = self._stand_in.get(column, column)
        if name in self._binary and name in self._bounded:
            return "the bounds of binary variables"
        return "`free` after an upper bound" if name in self._free and self._bounded[name] > 1 else None

    @cached_property
    def _binary(self) -> set[str]:
        return set(self._section("bin(?:ary|aries)?").split())

    @cached_property
    def _bounded(self) -> Counter[str]:
        return Counter(re.findall(r"[^\s<>=]+", self._section("bounds?")))

    @cached_property
    def _free(self) -> set[str]:
        return set(re.findall(r"(\S+)\s+free\b", self._section("bounds?"), _LINE))

    def _section(self, heading: str) -> str:
        end = r"^[ \t]*(?:bounds?|gen(?:erals?)?|int(?:egers?)?|bin(?:ary|aries)?|semi\S*|end)(?!\S)"
        return " ".join(re.findall(rf"^[ \t]*{heading}(?!\S)(.*?)(?={end})", self.text, _LINE | re.DOTALL))


def _times_one(match: re.Match[str]) -> str:
    return f"{match[0]} {ONE} " if match["constant"] else match[0]


class MpsCopy:
    """An MPS file for HiGHS: without indented comments, and with lazy constraints among the others."""

    ending = ".mps"

    def __init__(self, path: Path, columns: list[str]) -> None:
        text = read_matrix_text(path).decode()
        text = re.sub(r"^(?:LAZYCONS|USERCUTS|DELAYEDROWS|MODELCUTS)\b.*\n|^[ \t]+\*\s.*\n", "", text, flags=_LINE)
        self.text = re.sub(r"^([ \t]*N[ \t]+\S+)(?:[ \t]+[-+.0-9e]+){4}[ \t]*$", r"\1", text, flags=_LINE)
        self._columns = columns

    def names(self, found: list[str]) -> list[str]:
        """The file's own names for the variables that HiGHS has found in the copy."""
        return found

    def explanation_of_any(self) -> str | None:
        """Something in the file that HiGHS is known to misread, and that may explain any difference."""
        records = re.split(r"^[ \t]*COLUMNS[ \t]*$", self.text, maxsplit=1, flags=_LINE)[-1]
        headings = "NAME|OBJSENSE|ROWS|COLUMNS|RHS|RANGES|BOUNDS|ENDATA"
        reasons = {
            "names with spaces": any(" " in name for name in self._columns),
            "columns named like sections": any(re.fullmatch(headings, name, _LINE) for name in self._columns),
            "columns named like a set of bounds": not set(self._columns).isdisjoint(
                re.findall(r"^[ \t]*(?:UP|LO|FX|LI|UI|SC|SI)[ \t]+(\S+)[ \t]+\S+[ \t]+\S", records, re.MULTILINE)
                + re.findall(r"^[ \t]*(?:FR|MI|PL|BV)[ \t]+(\S+)[ \t]+\S", records, re.MULTILINE)
            ),
            "blank name fields": re.search(r"^ {12,}\S+ +\S+(?: +\S+ +\S+)? *$", records, _LINE),
            "names or indented comments that start with * or $": re.search(r"[ \t][*$]", records),
            "markers and bound types unless they are spelt as IBM did": re.search(
                r"(?<!')(?i:INTORG)|intorg|^[ \t]*(?:up|lo|fx|fr|mi|pl|bv|li|ui|[nlge])[ \t]", self.text, re.MULTILINE
            ),
            "typographic signs": re.search("[−–‒‐‑－∞]", records),
        }
        return next((reason for reason, applies in reasons.items() if applies), None)

    def explanation_of_bounds(self, column: str) -> str | None:
        """Why HiGHS is known to find other bounds for this variable."""
        lines = self._bounds.get(column, [])
        kinds = [fields[0].upper() for fields in lines]
        lowers = sum(kind in ("LO", "LI", "FX", "FR", "MI", "BV") for kind in kinds)
        if lowers > 1 or sum(kind not in ("LO", "LI", "MI") for kind in kinds) > 1:
            return "bounds that are given twice"
        if not lowers and any(fields[-1].startswith("-") for fields in lines):
            return "negative upper bounds without a lower one"
        return None

    @cached_property
    def _bounds(self) -> dict[str, list[list[str]]]:
        """The lines of the section in which each word stands."""
        lines: dict[str, list[list[str]]] = {}
        for line in re.split(r"^[ \t]*BOUNDS[ \t]*$", self.text, flags=_LINE)[-1].split("\n"):
            fields = line.split()
            for word in set(fields[1:3]) if not line.startswith("*") else ():
                lines.setdefault(word, []).append(fields)
        return lines
