"""The user's own code: where its output goes, and its exceptions, shown without our frames."""

from __future__ import annotations

import contextlib
import gc
import os
import threading
from collections.abc import Iterator
from pathlib import Path
from typing import Any, TextIO

LOADING_THREAD = "paramip-loading"  # the name of a thread that holds no lock and prints nothing to descriptor 1
NEW_OBJECTS = 2_000_000  # between two passes; a limit all the same, since the user's code may make real garbage


def is_only_thread() -> bool:
    """Whether the user has no other thread, into which a fork or a redirected descriptor would reach."""
    return sum(thread.name != LOADING_THREAD for thread in threading.enumerate()) == 1


@contextlib.contextmanager
def replaced(owner: Any, name: str, value: Any) -> Iterator[None]:
    """Meanwhile, the owner's attribute has this value."""
    before = getattr(owner, name)
    setattr(owner, name, value)
    try:
        yield
    finally:
        setattr(owner, name, before)


@contextlib.contextmanager
def muted_stdout() -> Iterator[None]:
    """Drops what C code and child processes print, such as a solver's log."""
    if os.name != "posix" or not is_only_thread():
        yield
        return
    import ctypes

    flush = ctypes.CDLL(None).fflush
    flush(None)
    with open(os.dup(1), "wb") as kept, open(os.devnull, "wb") as nowhere:
        os.dup2(nowhere.fileno(), 1)
        try:
            yield
        finally:
            flush(None)
            os.dup2(kept.fileno(), 1)


def divert_stdout() -> TextIO:
    """Send descriptor 1 to standard error, and return a stream on it.

    sys.stderr itself will not do as sys.stdout: Pyomo's solver interfaces deadlock if the two share a descriptor.
    """
    os.dup2(2, 1)
    return open(1, "w", buffering=1, errors="backslashreplace", closefd=False)


def describe_exception(error: BaseException) -> str:
    """The exception, with the last few frames that lie in the user's own files."""
    import sysconfig  # here, since every command imports this module as it starts
    import traceback

    ours = str(Path(__file__).parents[1]) + os.sep
    not_theirs = (ours, *map(sysconfig.get_path, ("stdlib", "purelib", "platlib")), "<")
    frames = [f for f in traceback.extract_tb(error.__traceback__) if not f.filename.startswith(not_theirs)]
    lines = [f"{type(error).__name__}: {error}"]
    for frame in frames[-5:]:
        lines.append(f"  {frame.filename}:{frame.lineno} in {frame.name}\n    {frame.line}")
    if isinstance(error, SyntaxError) and error.text:
        lines.append(f"  {error.filename}:{error.lineno}\n    {error.text.strip()}")
    return "\n".join(lines)


@contextlib.contextmanager
def rarely_collecting() -> Iterator[None]:
    """Holds back Python's garbage collector, which takes a third of a large Pyomo build's time and finds nothing."""
    before = gc.get_threshold()
    gc.set_threshold(before[0] and max(before[0], NEW_OBJECTS), *before[1:])
    try:
        yield
    finally:
        gc.set_threshold(*before)
