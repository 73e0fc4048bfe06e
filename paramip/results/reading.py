"""Reads a result or a baseline, and checks it against the schema so that nothing later trips over it."""

from __future__ import annotations

import contextlib
import json
import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from paramip.base import limits
from paramip.base.files import INPUT_ENDINGS, read_text, suffix
from paramip.base.numerals import exact, short
from paramip.errors import InputError, Place, quoted
from paramip.problem.parameters import ParameterSet
from paramip.results.data import FORMAT, VERSION_4, VERSION_WITH_KIND

_VERSIONS = (1, 2, VERSION_WITH_KIND, VERSION_4)
_SCHEMA = Path(__file__).parents[1] / "schemas/result.schema.json"
_SHARED_KEYS = ("format", "format_version", "status", "sense", "parameters", "objective", "guarantee", "solutions")


@dataclass(frozen=True)
class Document:
    """The parsed JSON of a file. `fix` says what to do if it is damaged."""

    entries: dict[str, Any]
    file: str
    fix: str

    def validated(self) -> Document:
        """This document, once it is known to have the shape of a result."""
        import jsonschema_rs  # a solve that resumes nothing never needs it

        try:
            schema = _schema_for(self.entries)
            try:
                jsonschema_rs.validate(schema, self.entries)
            except ValueError as error:
                if isinstance(error, jsonschema_rs.ValidationError):
                    raise
                # The library takes only valid Unicode, but a name that came from a file system need not be.
                jsonschema_rs.validate(schema, _without_surrogates(self.entries))
        except jsonschema_rs.ValidationError as error:
            path = [*error.instance_path, getattr(error.kind, "property", "")]
            key = "".join(f"[{step}]" if isinstance(step, int) else f".{step}" for step in path).strip(".")
            cause = error.message if len(error.message) <= 120 else f"... {error.message[-100:]}"
            raise self.damaged(key, cause) from None
        except (ValueError, RecursionError) as error:  # nested too deeply
            raise self.damaged("", str(error)) from None
        return self

    def shared_fields(self, own_keys: Collection[str]) -> dict[str, Any]:
        """The arguments of ResultData, apart from `solutions`. The kind's `own_keys` stay out of `details`."""
        entries = self.entries
        return {
            **{key: entries[key] for key in ("status", "sense", "objective", "guarantee")},
            "parameters": self.polyhedron("parameters"),
            "details": {key: entry for key, entry in entries.items() if key not in (*_SHARED_KEYS, *own_keys)},
        }

    def polyhedron(self, key: str) -> ParameterSet:
        matrix, sides, place = self.entries[key]["Q"], self.entries[key]["d"], Place(self.file, key=key)
        if len(matrix) != len(sides):
            raise self.damaged(f"{key}.Q", "expected one row for each entry of d")
        rows = tuple(tuple(exact(entry, place) for entry in row) for row in matrix)
        names, integers = (tuple(self.entries["parameters"].get(key, ())) for key in ("names", "integers"))
        return ParameterSet(names, rows, tuple(exact(side, place) for side in sides), integers)

    def damaged(self, key: str, cause: str) -> InputError:
        return Place(self.file, key=key).error(f"the file is damaged: {cause}", self.fix)


def read_json(path: Path, form: str, fix: str) -> Document:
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
    if document.get("format_version") not in _VERSIONS:
        version = quoted(document.get("format_version"))
        raise place.error(f"format version {version} is unknown to this paramip", "upgrade paramip")
    return Document(document, str(path), fix)


def description_in(entry: Mapping[str, Any]) -> dict[str, Any]:
    """A stored solution's `label` and `quantities`, which the first release did not write."""
    return {"label": entry.get("label"), "quantities": entry.get("quantities", {} if "label" in entry else None)}


def ids_in(numbers: Iterable[float]) -> list[int]:
    """To JSON Schema, 1.0 is an integer too."""
    return list(map(int, numbers))


def _without_surrogates(entries: dict[str, Any]) -> Any:
    """A copy in which each lone surrogate is spelled out, so that distinct names stay distinct."""
    text = json.dumps(entries, ensure_ascii=False)
    return json.loads(re.sub(r"[\ud800-\udfff]", lambda match: f"<U+{ord(match[0]):X}>", text))


def _schema_for(entries: dict[str, Any]) -> dict[str, Any]:
    """The published schema, with the lengths that follow from this file's number of parameters."""
    schema = json.loads(_SCHEMA.read_text("utf-8"))
    with contextlib.suppress(LookupError, TypeError):  # the schema itself then says what is missing
        count = len(entries["parameters"]["names"])
        terms = len(entries["objective"]) if entries["format_version"] == VERSION_4 else count + 1
        for name, length in {"each": count, "point": count, "row": count, "terms": terms, "term_names": terms}.items():
            schema["$defs"][name] |= {"minItems": length, "maxItems": length}
    return schema


def as_result(baseline: Document) -> Document:
    """A baseline has no variables, and is otherwise a result."""
    listed = baseline.entries.get("solutions")
    if isinstance(listed, list):
        listed = [corner | {"x": {}} if isinstance(corner, dict) else corner for corner in listed]
    return replace(baseline, entries=baseline.entries | {"format": FORMAT, "solutions": listed}).validated()


def disagreement(where: str, earlier: float, later: float) -> str:
    return (
        f"at {where} the value is {short(later, 12)}, "
        f"but the baseline has {short(earlier, 12)}: more than the two guarantees allow"
    )
