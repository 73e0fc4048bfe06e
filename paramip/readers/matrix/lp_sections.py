"""Cuts an LP file into its sections, and each section into tokens."""

from __future__ import annotations

import re
from collections.abc import Container, Iterator

from paramip.base.numerals import UNSIGNED
from paramip.errors import Place, quoted
from paramip.readers.matrix_source import first_statement

_HEADING = re.compile(
    r"\s*(?:(?P<objective>(?P<sense>min|max)(?:imi[sz]e|imum)?(?P<multi>\s+multi-objectives?)?)"
    r"|(?P<rows>subject\s+to:?|such\s+that:?|s\.t\.|st\.?|lazy\s+constraints|user\s+cuts)|(?P<bounds>bounds?)"
    r"|(?P<refused>sos[12]?|pwl(?:obj)?|gen(?:eral)?\s+constr?(?:aint)?s?|g\.c\.|scenario)"
    r"|(?P<general>gen(?:erals?)?|int(?:egers?)?)|(?P<binary>bin(?:ary|aries)?)"
    r"|(?P<semi>semi-continuous|semis?)|(?P<end>end))(?!\S)(?!\s*(?:[:<>=]|free\s*$))",
    re.IGNORECASE,
)
_TOKEN = re.compile(
    rf"(?P<number>[0-9]*,[0-9]+|{UNSIGNED})|(?P<relation><=|=<|>=|=>|==|[<>=])|(?P<other>->|[-+:\[\]*^])"
    r"|(?P<name>(?:[^\s\-+:<>=\[\]*^]|\[[^\s\[\]:]*\])+)"
)
Token = tuple[str, str, int]  # kind, text, line


def sections(
    lines: list[str], variables: Container[str], place: Place
) -> Iterator[tuple[re.Match[str] | None, list[Token], int]]:
    """Each heading, with its tokens and the line where they end. The caller adds to `variables` as it reads them."""
    heading, tokens = None, list[Token]()
    is_flat = not any(line[:1].isspace() for line in lines if line.strip())
    for number, line in enumerate(lines, 1):
        line = line.partition("\\")[0]
        match = _HEADING.match(line)
        if match and _opens_section(match, line, heading, tokens, variables):
            ignored = first_statement(lines, number, "\\") if match["end"] else None
            is_last = match["end"] and not ignored
            if is_flat and not is_last and _lists_names(heading) and line.strip() in variables:
                raise place.at(number).error(
                    f"{quoted(line.strip())} may be a variable or a keyword", "indent the variables, or rename it"
                )
            if match["refused"]:
                raise place.at(number).error(
                    f"the section {quoted(match[0].strip())} is not linear", "reformulate it with binary variables"
                )
            yield heading, tokens, number
            if match["end"]:
                if ignored:
                    place.at(ignored).warn("what follows `End` is ignored", "move `End` down, or delete the rest")
                return
            heading, tokens, line = match, [], line[match.end() :]
        tokens += [(token.lastgroup or "", token[0], number) for token in _TOKEN.finditer(line)]
    if heading is None:
        yield None, tokens, 1
    raise place.at(len(lines) - (not lines[-1])).error(
        "the file ends without `End`, so it may be truncated", "copy it again, or add `End` if it is whole"
    )


def _lists_names(heading: re.Match[str] | None) -> bool:
    return heading is not None and bool(heading["general"] or heading["binary"] or heading["semi"])


def _indent(heading: re.Match[str]) -> int:
    return len(heading[0]) - len(heading[0].lstrip())


def _opens_section(
    match: re.Match[str], line: str, current: re.Match[str] | None, tokens: list[Token], variables: Container[str]
) -> bool:
    """Variables may be called `bin`, `st` or `end` too: a keyword inside or ahead of an expression is a name."""
    if current is None or match["objective"]:
        return current is None
    if tokens and tokens[-1][1] in ("+", "-"):
        return False
    if _indent(match) > _indent(current):
        kind, text, _ = tokens[-1] if tokens else ("", "", 0)
        awaits_term = text == ":" or (current["objective"] and not match["end"] and kind != "name")
        if (awaits_term and not match["rows"]) or (_lists_names(current) and match[0].strip() in variables):
            return False
    rest = line[match.end() :].strip()
    if match["end"] or match["refused"]:
        return not rest or rest.lower().startswith(("s1", "s2"))
    if not rest or (match["rows"] and current["objective"]):
        return True
    is_name = _lists_names(current) and match[0].strip() in variables
    return rest[0] not in "+-" and (not line[0].isspace() or (rest[0].isalpha() and not is_name))
