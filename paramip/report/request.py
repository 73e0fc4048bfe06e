"""From what `plot` was asked, on the command line or in Python, to a section."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from paramip.base.numerals import exact
from paramip.errors import InputError, Place, quoted
from paramip.report.graph.section import GraphSection
from paramip.report.section import Section
from paramip.results.contents import Contents
from paramip.results.graph.contents import Graph
from paramip.results.lookup import parameter_index


def require_matplotlib() -> None:
    try:
        import matplotlib  # noqa: F401
    except ImportError:
        fix = 'install paramip with its extra: pip install ".[plot]"'
        raise InputError(f"plots need matplotlib\n  fix: {fix}") from None


def section_of(
    contents: Contents, fix: Mapping[str, Any], ranges: Mapping[str, Any], fix_the_rest: bool, prefix: str = "--"
) -> Section | GraphSection:
    names, fix_place, place = contents.parameters.names, Place(key=f"{prefix}fix"), Place(key=f"{prefix}range")
    fixed = {parameter_index(name, names, fix_place): exact(value, fix_place) for name, value in fix.items()}
    window = {}
    for name, given in ranges.items():
        if isinstance(given, str):
            ends, form = given.split(":") if ":" in given else given.split(".."), "NAME=LOW:HIGH"
        else:
            ends, form = list(given) if hasattr(given, "__len__") else [], "(LOW, HIGH)"
        if len(ends) != 2 or not -1e100 < exact(ends[0], place) < exact(ends[1], place) < 1e100:
            raise place.error(f"{quoted(given)} is not a range", f"write {form}, with LOW below HIGH")
        if (at := parameter_index(name, names, place)) in fixed:
            raise place.error(f"{quoted(name)} is held still by {prefix}fix", "give it either a value or a range")
        window[at] = (exact(ends[0], place), exact(ends[1], place))
    if isinstance(contents, Graph):
        return GraphSection(contents, fixed, window, fix_the_rest)
    return Section(contents, fixed, window, fix_the_rest)
