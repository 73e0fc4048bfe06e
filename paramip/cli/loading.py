"""Watches the loading of a model: it says what is going on, and obeys the time limit and signals.

The user's code runs in the main thread. That is interrupted first, so that it can clean up. If it is stuck in a solver
or swallows the interruption, a second thread ends the process.
"""

from __future__ import annotations

import contextlib
import importlib
import logging
import math
import os
import re
import select
import signal
import socket
import sys
import threading
import time
from collections.abc import Iterable, Iterator
from pathlib import Path

from paramip.base.processes import CAN_SIGNAL
from paramip.base.user_code import LOADING_THREAD
from paramip.cli.signals import EXIT_CODES, on_signal

_LEAST_SECONDS = 3.0  # that loading gets under any limit, so that a small model still gives a stopped result
_CLEANING_SECONDS = 1.0
_SILENT_SECONDS, _SILENT_SECONDS_IN_A_LOG, _REPEAT_SECONDS = 2.0, 10.0, 15.0


def head_start(model: Path) -> contextlib.AbstractContextManager[None]:
    """For a model that seems to be a script: its process imports the readers while this one imports the solver."""
    text = model.name.encode()
    with contextlib.suppress(OSError):
        if model.is_file() and model.suffix.lower() in (".yaml", ".yml", ".json"):
            with model.open("rb") as file:
                text = file.read(2**12)
    if not re.search(rb"\.(py|ipynb)\b", text) or b"oracle" in text:
        return contextlib.nullcontext()
    from paramip.base.processes import spare_child

    return spare_child(_import_readers)


def _import_readers() -> None:
    importlib.import_module("paramip.readers.model_file.reading")
    importlib.import_module("paramip.readers.detection.detecting")
    importlib.import_module("paramip.readers.python.python_file")


@contextlib.contextmanager
def watched_loading(time_limit: float | None, is_quiet: bool) -> Iterator[None]:
    """Ends the process with 6 at the time limit, and with a signal's usual code at that signal."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    watch, logger = _Watch(time_limit, is_quiet), logging.getLogger("paramip.loading")
    listener, sender = socket.socketpair()
    sender.setblocking(False)
    thread = threading.Thread(target=watch.run, args=(listener,), name=LOADING_THREAD, daemon=True)
    logger.addHandler(watch)
    logger.setLevel(logging.DEBUG)
    logger.propagate = False
    previous = signal.set_wakeup_fd(sender.fileno())  # which is written to at once, even while C code runs
    thread.start()
    _spare_forked_children(thread)
    try:
        with on_signal(watch.interrupt):
            yield
    finally:
        if watch.cause:
            watch.end_process()
        signal.set_wakeup_fd(previous)
        sender.close()
        thread.join()
        listener.close()
        logger.removeHandler(watch)
        logger.setLevel(logging.NOTSET)
        logger.propagate = True


def _spare_forked_children(watcher: threading.Thread) -> None:
    """A pool of the user's ends its processes with SIGTERM. They must not report that as a signal to this one."""
    if not hasattr(os, "register_at_fork"):
        return
    masks: dict[int, Iterable[int]] = {}  # by each thread that is forking

    def before() -> None:  # a child may get its signal before it has run at all
        if watcher.is_alive():
            masks[threading.get_ident()] = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGTERM])

    def in_parent() -> None:
        if threading.get_ident() in masks:
            signal.pthread_sigmask(signal.SIG_SETMASK, masks.pop(threading.get_ident()))

    def in_child() -> None:
        if threading.get_ident() in masks:
            signal.set_wakeup_fd(-1)
            signal.signal(signal.SIGTERM, signal.SIG_DFL)
        in_parent()

    os.register_at_fork(before=before, after_in_parent=in_parent, after_in_child=in_child)


class _Watch(logging.Handler):
    def __init__(self, time_limit: float | None, is_quiet: bool) -> None:
        super().__init__()
        self._began, self._doing = time.monotonic(), "reading the files"
        self._limit = math.inf if time_limit is None else max(time_limit, _LEAST_SECONDS)
        self._silence = math.inf if is_quiet else _SILENT_SECONDS if sys.stderr.isatty() else _SILENT_SECONDS_IN_A_LOG
        self._ending = threading.Lock()
        self.cause = ""  # a signal's name, or "time_limit"

    def emit(self, record: logging.LogRecord) -> None:
        self._doing = record.getMessage()

    def interrupt(self, name: str) -> None:
        self.cause = self.cause or name
        raise KeyboardInterrupt

    def run(self, signals: socket.socket) -> None:
        said, said_at = "", 0.0
        while not self.cause:
            if select.select([signals], [], [], 0.1)[0]:
                if not (number := signals.recv(1)):
                    return  # the model is loaded
                if number[0] in (signal.SIGINT, signal.SIGTERM):
                    self.cause = self.cause or signal.Signals(number[0]).name
            elif (seconds := time.monotonic() - self._began) >= self._limit:
                self.cause = "time_limit"
                if CAN_SIGNAL:
                    os.kill(os.getpid(), signal.SIGTERM)  # which also wakes the main thread from a system call
                else:
                    signal.raise_signal(signal.SIGTERM)
            elif seconds >= self._silence and (self._doing != said or seconds >= said_at + _REPEAT_SECONDS):
                said, said_at = self._doing, seconds
                _write(f"loading, {seconds:.0f} s: {said}")
        time.sleep(_CLEANING_SECONDS)
        self.end_process()

    def end_process(self) -> None:
        self._ending.acquire()
        if self.cause == "time_limit":
            _write(f"Stopped at the time limit while loading ({self._doing}), so nothing is solved or written.")
            _write("  fix: allow more time")
        os._exit(EXIT_CODES.get(self.cause, 6))


def _write(line: str) -> None:
    """Past Python's buffer, whose lock a forked build would inherit."""
    with contextlib.suppress(OSError):
        os.write(2, f"{line}\n".encode())
