"""CSV that a spreadsheet opens as data, and JSON that is written line by line."""

from __future__ import annotations

import csv
import io
import json
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

_FORMULA = re.compile(r"\s*[=+\-@\t\r]")
_NUMBER = re.compile(r"\s*[+-][0-9.,]+(?:[eE][+-]?[0-9]+)?\s*")
_encode = json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode


def inert(text: str) -> str:
    """The user's text, with an apostrophe where a spreadsheet would run it as a formula."""
    return "'" + text if _FORMULA.match(text) and not _NUMBER.fullmatch(text) else text


def csv_text(rows: Iterable[Sequence[object]]) -> str:
    buffer = io.StringIO()
    csv.writer(buffer, lineterminator="\n").writerows(rows)
    return buffer.getvalue()


def json_lines(document: dict[str, Any], indent: str = "") -> Iterable[str]:
    """JSON with one line for each item of an iterator: it streams, and it diffs well."""
    inner = indent + "  "
    for at, (key, value) in enumerate(document.items()):
        yield f"{',' if at else '{'}\n{inner}{_encode(key)}: "
        if isinstance(value, Iterator):
            count = 0
            for count, item in enumerate(value, 1):
                yield f"{',' if count > 1 else '['}\n{inner}  {_encode(item)}"
            yield f"\n{inner}]" if count else "[]"
        elif isinstance(value, dict) and any(isinstance(item, Iterator) for item in value.values()):
            yield from json_lines(value, inner)
        else:
            yield _encode(value)
    yield f"\n{indent}}}" + ("" if indent else "\n")


def script_json(data: Any) -> str:
    """JSON that is safe in an HTML script element. With no < left, nothing in a name can end that element."""
    return json.dumps(data, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")
