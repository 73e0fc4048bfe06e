"""Saves a long run's result as it goes."""

from __future__ import annotations

import time
from collections.abc import Callable
from pathlib import Path

from paramip.base.files import write_atomically
from paramip.errors import InputError, Place
from paramip.results.contents import Contents, json_lines

INTERVAL = 30.0  # seconds


class Checkpoints:
    def __init__(self, path: Path | None) -> None:
        self._path, self._due = path, time.monotonic() + INTERVAL

    def save(self, contents: Contents) -> None:
        if self._path:
            write_atomically(self._path, json_lines(contents.document()))

    def save_if_due(self, contents: Callable[[], Contents]) -> None:
        if not self._path or time.monotonic() < self._due:
            return
        try:
            # An earlier result is worth more than an empty one, and a device or pipe cannot be rewritten.
            if (self._path.is_file() or not self._path.exists()) and (current := contents()).solutions:
                self.save(current)
        except InputError as error:
            Place().warn(f"the run goes on without a checkpoint: {error}")
        self._due = time.monotonic() + INTERVAL
