"""Reads a result file of either format version."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any

from paramip.base import limits
from paramip.base.files import INPUT_ENDINGS, read_text, suffix
from paramip.errors import Place, quoted
from paramip.results.checker import Checker
from paramip.results.contents import FORMAT, FORMAT_VERSION, Contents
from paramip.results.graph.contents import GRAPH_VERSION
from paramip.results.graph.reading import GraphChecker


def read_json(path: Path, form: str, fix: str) -> dict[str, Any]:
    """A file of ours with that `format`, in a version that this paramip reads."""
    place = Place(str(path))

    def refuse(constant: str) -> None:
        raise place.error(f"{constant} is not allowed in this file", fix)

    try:
        document = json.loads(read_text(path, limits.RESULT_FILE_BYTES), parse_constant=refuse)
    except (ValueError, RecursionError) as error:
        if suffix(path) in INPUT_ENDINGS:
            raise place.error(f"this is a model, not a {form} file", fix) from None
        here = Place(str(path), getattr(error, "lineno", None))
        raise here.error(
            f"this is not a {form} file, or it is cut short ({getattr(error, 'msg', error)})", fix
        ) from None
    if not isinstance(document, dict) or document.get("format") != form:
        raise place.error(f"this is not a {form} file", fix)
    if document.get("format_version") not in (FORMAT_VERSION, GRAPH_VERSION):
        version = quoted(document.get("format_version"))
        raise place.error(f"format version {version} is unknown to this paramip", "upgrade paramip")
    return document


def read_contents(path: Path) -> Contents:
    fix = "give a file that `paramip solve` wrote"
    document = read_json(path, FORMAT, fix)
    checker = GraphChecker if document["format_version"] == GRAPH_VERSION else Checker
    return checker(str(path), fix).contents(document)
