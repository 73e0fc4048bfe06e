"""Writes a result file, compressed if its name says so."""

from __future__ import annotations

import json
import zlib
from pathlib import Path

from paramip.base.files import write_atomically
from paramip.base.text_formats import json_lines
from paramip.results.data import ResultData

_GZIP = 31  # zlib's code for a gzip header, which then holds no date
_LEVEL = 1  # higher ones take several times as long, which a stop cannot spare, for a fifth less
_HUGE = 30e6  # bytes


def size_warning(path: Path, result: ResultData) -> tuple[str, str] | None:
    """Says that the file would be huge, if so, and what would make it small. Its size is estimated from a few plans."""
    solutions = result.solutions
    sample = solutions[:: len(solutions) // 5 + 1]
    size = len(solutions) * sum(len(json.dumps(solution.x)) for solution in sample) / max(1, len(sample))
    if size < _HUGE or path.suffix.lower() == ".gz":
        return None
    fixes = [f"-o {path.name}.gz compresses it"]
    if len(solutions) > 1:
        is_exact = not result.guarantee.get("eps") and not result.guarantee.get("abs_eps")
        fixes.insert(0, f"{'a tolerance such as --eps 0.01' if is_exact else 'a larger tolerance'} keeps fewer plans")
    return f"writing about {size / 1e6:,.0f} MB, for the variables of {len(solutions):,} plans", ", and ".join(fixes)


def write_result(path: Path, result: ResultData) -> None:
    lines = json_lines(result.document())
    if path.suffix.lower() != ".gz":
        write_atomically(path, lines)
        return
    packer = zlib.compressobj(_LEVEL, wbits=_GZIP)
    chunks = [packer.compress(line.encode(errors="backslashreplace")) for line in lines]
    write_atomically(path, b"".join([*chunks, packer.flush()]))
