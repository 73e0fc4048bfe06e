"""What a running solve says: a live line on a terminal, a line now and then elsewhere, and the log of --verbose."""

from __future__ import annotations

import contextlib
import logging
import sys
import time
from collections.abc import Callable, Iterator
from typing import Any

from paramip.cli import terminal
from paramip.problem.options import Options
from paramip.problem.parametric import OwnRun
from paramip.report.text.wording import closeness, count, factor_text
from paramip.solving import Run

_PATIENCE = 10.0  # seconds before a solve says what a stop would keep
_GROWTH = 3  # it says so again each time that it has run so many times as long


class _Log(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        terminal.note(record.getMessage())


class _Reminder:
    """Tells a user who waits for the exact answer that a good one may be there already."""

    def __init__(self, stronger_solver: str) -> None:
        self._began, self._due, self._stronger_solver = time.monotonic(), _PATIENCE, stronger_solver

    def show(self, run: Run) -> None:
        if (seconds := time.monotonic() - self._began) < self._due:
            return
        self._due = _GROWTH * seconds
        solutions, _, factor = run.method.progress()
        proven = closeness(run.method.problem.sense, factor, None)
        guarantee = f"proven {proven}" if proven else "no relative guarantee yet"
        state = f"{count(solutions, 'plan')}, {guarantee}. Ctrl-C stops and keeps that" if solutions else "no plan yet"
        terminal.note(f"solving, {seconds:.0f} s: {state}.")
        if name := self._stronger_solver:
            terminal.note(f"The script solves this MIP with {name}, and paramip with HiGHS. Try `--solver {name}`.")
            self._stronger_solver = ""


class _LiveLine:
    def __init__(self) -> None:
        self._live: Any = None
        self._began = self._due = time.monotonic()

    def show(self, run: Run) -> None:
        now = time.monotonic()
        if now >= self._due:
            self._solutions, self._left, self._factor = run.method.progress()
            self._calls, self._doing = run.oracle_calls, run.calls.doing()
            self._due = now + 20 * (time.monotonic() - now)  # counting takes longer as the image grows
        proven = "nothing proven yet" if self._factor is None else f"proven factor {factor_text(self._factor)}"
        parts = [count(self._solutions, "plan")]
        if self._solutions:
            parts.append(f"{count(self._left, 'corner')} left")
        parts.append(count(self._calls, "call"))
        if self._live is None:
            from rich.live import Live
            from rich.spinner import Spinner

            self._spinner = Spinner("dots")
            self._live = Live(self._spinner, console=terminal.console(sys.stderr), auto_refresh=False, transient=True)
            self._live.start()
        self._spinner.update(
            text=" · ".join((*parts, proven, *list(dict.fromkeys(self._doing))[:2], f"{now - self._began:.0f} s"))
        )
        self._live.refresh()

    def close(self) -> None:
        if self._live is not None:
            self._live.stop()


@contextlib.contextmanager
def watching(options: Options, own: OwnRun | None) -> Iterator[Callable[[Run], None]]:
    logger, handler, line = logging.getLogger("paramip"), _Log(), _LiveLine()
    if options.verbose:
        logger.addHandler(handler)
        logger.setLevel(logging.DEBUG)
    reminder = _Reminder(own.stronger_solver if own and options.solver == "highs" else "")
    is_terminal = sys.stderr.isatty()

    def show(run: Run) -> None:
        reminder.show(run)
        if is_terminal:
            line.show(run)

    try:
        yield (lambda run: None) if options.quiet else show
    finally:
        line.close()
        logger.removeHandler(handler)
        logger.setLevel(logging.NOTSET)
