"""Passes a stop on to a solver that runs inside this process, which Pyomo has no way to do."""

from __future__ import annotations

import contextlib
import threading
from collections.abc import Callable, Iterator
from typing import Any

from paramip.base.stopping import Stop

_POLL = 0.1  # seconds


@contextlib.contextmanager
def interrupted_by(stop: Stop, solver: Any, family: str) -> Iterator[None]:
    interrupt, has_ended = _interrupter(solver, family), threading.Event()

    def watch() -> None:
        while not has_ended.wait(_POLL):
            if stop():
                with contextlib.suppress(Exception):  # the solver may be between two runs
                    interrupt()

    watcher = threading.Thread(target=watch, name="paramip-interrupt", daemon=True)
    watcher.start()
    try:
        yield
    finally:
        has_ended.set()
        watcher.join()


def _interrupter(solver: Any, family: str) -> Callable[[], object]:
    def own_model() -> Any:
        return getattr(solver, "_solver_model", None)

    if family == "cplex" and own_model() is not None:
        return (own_model().get_aborter() or own_model().use_aborter(solver._cplex.Aborter())).abort
    if family == "gurobi":
        return lambda: own_model().terminate()
    if family == "xpress":
        return lambda: own_model().interrupt()
    return lambda: None
