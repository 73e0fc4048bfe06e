"""Standard output and standard error."""

from __future__ import annotations

import contextlib
import io
import os
import sys
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, TextIO

from paramip.base.user_code import divert_stdout
from paramip.errors import InputError, printable

if TYPE_CHECKING:
    from rich.console import Console

_former_stdout: TextIO | None = None


def reserve_stdout() -> None:
    """Move standard output to a private descriptor, so that what C code or a child process prints goes to stderr."""
    global _former_stdout
    with contextlib.suppress(OSError, AttributeError, ValueError):
        private = os.dup(1)
        encoding = sys.stdout.encoding if sys.stdout.isatty() else "utf-8"
        sys.stdout = io.TextIOWrapper(os.fdopen(private, "wb"), encoding, "backslashreplace")
        _former_stdout = divert_stdout()


def user_code() -> contextlib.AbstractContextManager[object]:
    """While a model runs, what it prints goes to standard error."""
    return contextlib.redirect_stdout(_former_stdout or sys.stderr)


def emit(chunks: Iterable[str]) -> None:
    """Data for standard output, as it is."""
    try:
        sys.stdout.writelines(chunks)
        sys.stdout.flush()
    except BrokenPipeError:
        os._exit(141)
    except OSError as error:
        sys.stdout = sys.stderr
        raise InputError(f"cannot write to standard output: {error.strerror}\n  fix: free some space") from None


def say(text: str, stream: TextIO | None = None) -> None:
    if stream is None or stream is sys.stdout:
        emit([printable(text), "\n"])
    else:
        print(printable(text), file=stream, flush=True)


def note(text: str) -> None:
    say(text, sys.stderr)


def console(stream: TextIO) -> Console:
    from rich.console import Console

    return Console(file=stream, markup=False, emoji=False, highlight=False, width=None if stream.isatty() else 200)


def table(headings: Sequence[str], rows: Iterable[Sequence[str]], stream: TextIO, numeric: Sequence[int] = ()) -> None:
    from rich import box
    from rich.table import Table
    from rich.text import Text

    grid = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for at, heading in enumerate(headings):
        label = Text(printable(heading if len(heading) <= 28 else heading[:25] + "..."))
        grid.add_column(label, justify="right" if at in numeric else "left", overflow="fold")
    for row in rows:
        grid.add_row(*(Text(printable(cell)) for cell in row))
    screen = console(stream)
    if stream.isatty():
        screen.print(grid)
    else:
        say("\n".join("".join(part.text for part in line).rstrip() for line in screen.render_lines(grid)), stream)
