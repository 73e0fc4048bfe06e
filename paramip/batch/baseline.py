"""Regression baselines: how a model ended and, if it has a result, what its kind keeps of that."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from paramip.base.files import write_atomically
from paramip.base.text_formats import json_lines
from paramip.errors import InputError, Place
from paramip.kinds.registry import kind_in, kind_of
from paramip.results.data import VERSION_WITH_KIND, ResultData
from paramip.results.reading import read_json

_FORMAT = "paramip-baseline"
_FIX = "write it again with `paramip batch --update`"


def write_baseline(path: Path, exit_code: int, status: str, result: ResultData | None) -> None:
    document: dict[str, Any] = {"format": _FORMAT, "format_version": 1, "exit": exit_code, "status": status}
    if result is not None:
        document["format_version"] = result.format_version
        if result.format_version >= VERSION_WITH_KIND:
            document["kind"] = result.stated_kind
        document |= kind_of(result).function("baseline")(result)
    write_atomically(path, json_lines(document))


def check_expects_no_answer(path: Path) -> None:
    """A missing import or data file must not turn a baseline into one that any broken model passes."""
    try:
        exit_code = read_json(path, _FORMAT, _FIX).entries.get("exit")
    except InputError:
        return
    if exit_code != InputError.exit_code:
        raise Place(str(path)).error("kept, since the model no longer loads", "mend the model, or delete the baseline")


def difference(
    path: Path, exit_code: int, status: str, result: ResultData | None, constants: Sequence[float] = (0,)
) -> str | None:
    """How this outcome contradicts the baseline, if it does. The objectives' `constants` widen no tolerance."""
    if not path.exists():
        return f"there is no baseline {path}\n  fix: make one with `paramip batch --update`"
    baseline = read_json(path, _FORMAT, _FIX)
    old_code, old_status = baseline.entries.get("exit"), baseline.entries.get("status")
    if old_code != exit_code:
        return f"expected exit {old_code} ({old_status}), but got exit {exit_code} ({status})"
    if result is None:
        return None
    kind = kind_in(baseline)
    if kind.name != result.kind:
        return f"the baseline is another kind of answer: {kind.name}, where the result is {result.kind}"
    return kind.function("baseline", "difference")(baseline, result, constants)
