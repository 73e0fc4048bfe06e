"""Sees each solve where a library hands its model to a solver, wherever the call comes from.

It changes the libraries' classes for good, so it is for a child process only.
"""

from __future__ import annotations

import contextlib
import functools
import os
import sys
import threading
import weakref
from collections.abc import Callable, Iterator, Sequence
from importlib.machinery import ModuleSpec
from typing import Any, Protocol

from paramip.readers import libraries
from paramip.readers.libraries.handover import Handover


class Observer(Protocol):
    def solve(self, handover: Handover, proceed: Callable[[], Any]) -> Any:
        """Stands in for the call. `proceed` makes it."""

    def before_building(self, framework: Any) -> None:
        """A framework is about to build a model of this description."""

    def place_to_write(self, path: str) -> str:
        """Where a write to this absolute path is to go."""


@contextlib.contextmanager
def watching(observer: Observer) -> Iterator[None]:
    watcher = watcher_of_process()
    watcher.observer, watcher.process = observer, os.getpid()
    try:
        yield
    finally:
        watcher.observer = None


@functools.cache
def watcher_of_process() -> _Watcher:
    watcher = _Watcher()
    for package in [package for package in libraries.WATCHED if package in sys.modules]:
        libraries.watch(package, watcher)
    sys.meta_path.insert(0, watcher)
    return watcher


class _Watcher:
    """A `Watch` for the libraries, and a finder for Python's import system, which tells it of each new one."""

    def __init__(self) -> None:
        self.observer: Observer | None = None
        self.process = 0
        # The solve that each thread is in, or was started by. It is None while solves are ignored.
        self._running = weakref.WeakKeyDictionary[threading.Thread, Handover | None]()
        self._wrap(threading.Thread, "start", self._start_thread)

    def find_spec(self, name: str, path: Sequence[str] | None, target: Any = None) -> ModuleSpec | None:
        if name not in libraries.WATCHED:
            return None
        finders = [finder for finder in sys.meta_path if finder is not self]
        spec = next(filter(None, (finder.find_spec(name, path, target) for finder in finders)), None)
        loader: Any = spec and spec.loader
        if loader is not None:
            load = loader.exec_module

            def load_and_watch(module: Any) -> None:
                load(module)
                with contextlib.suppress(AttributeError, ImportError):  # the user's own module may have that name
                    libraries.watch(name, self)

            loader.exec_module = load_and_watch
        return spec

    def solves(self, owner: Any, method: str, describe: Callable[..., Handover | None]) -> None:
        def solve(observer: Observer, proceed: Callable[[], Any], *arguments: Any, **keywords: Any) -> Any:
            handover = None
            with contextlib.suppress(Exception):  # such as wrong arguments, of which the library itself should tell
                handover = describe(*arguments, **keywords)
            if handover is None:
                return proceed()
            handover.settings.note_call(*arguments, *keywords.values())
            if threading.current_thread() in self._running:  # one library hands the model on to another
                if outermost := self._running[threading.current_thread()]:
                    outermost.settings.include(handover.settings)
                return proceed()
            with self._busy_with(handover):
                return observer.solve(handover, proceed)

        self._wrap(owner, method, solve)

    def builds(self, owner: Any, method: str, framework: Callable[..., Any]) -> None:
        def build(observer: Observer, proceed: Callable[[], Any], *arguments: Any, **keywords: Any) -> Any:
            if threading.current_thread() not in self._running:
                observer.before_building(framework(*arguments, **keywords))
            return proceed()

        self._wrap(owner, method, build)

    def writes(self, owner: Any, method: str) -> None:
        def write(observer: Observer, proceed: Any, *arguments: Any, **keywords: Any) -> Any:
            is_path = (isinstance(one, str) and os.path.isabs(one) for one in arguments)
            moved = [observer.place_to_write(one) if path else one for one, path in zip(arguments, is_path)]
            return proceed.func(*moved, **keywords)

        self._wrap(owner, method, write)

    def ignores(self, owner: Any, method: str) -> None:
        def ignore(observer: Observer, proceed: Callable[[], Any], *arguments: Any, **keywords: Any) -> Any:
            with contextlib.nullcontext() if threading.current_thread() in self._running else self._busy_with(None):
                return proceed()

        self._wrap(owner, method, ignore)

    def _start_thread(self, observer: Observer, proceed: Callable[[], Any], thread: threading.Thread) -> Any:
        if threading.current_thread() in self._running:
            self._running[thread] = self._running[threading.current_thread()]
        return proceed()

    @contextlib.contextmanager
    def _busy_with(self, handover: Handover | None) -> Iterator[None]:
        self._running[threading.current_thread()] = handover
        try:
            yield
        finally:
            del self._running[threading.current_thread()]

    def _wrap(self, owner: Any, method: str, around: Callable[..., Any]) -> None:
        original = getattr(owner, method)

        @functools.wraps(original)
        def wrapper(*arguments: Any, **keywords: Any) -> Any:
            proceed = functools.partial(original, *arguments, **keywords)
            if self.observer is None or os.getpid() != self.process:  # the script may have forked workers
                return proceed()
            return around(self.observer, proceed, *arguments, **keywords)

        setattr(owner, method, wrapper)
