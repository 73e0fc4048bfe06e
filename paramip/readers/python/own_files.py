"""The files that a model's code writes beside itself, which a build at other prices would leave with other numbers."""

from __future__ import annotations

import contextlib
import itertools
import os
from collections.abc import Iterator
from pathlib import Path

_MOST_FILES = 5000  # looked at, the nearest first


def stamps(folder: Path) -> dict[str, int]:
    """When each file was last written."""
    return dict(itertools.islice(_walk(folder), _MOST_FILES))


def _walk(folder: Path) -> Iterator[tuple[str, int]]:
    waiting = [str(folder)]
    for inner in waiting:
        with contextlib.suppress(OSError), os.scandir(inner) as entries:
            for entry in entries:
                yield entry.path, entry.stat(follow_symlinks=False).st_mtime_ns if entry.is_file() else 0
                if entry.is_dir(follow_symlinks=False) and not entry.name.startswith((".", "__")):
                    waiting.append(entry.path)
