"""Runs instances side by side, each in a process of its own, and ends those that outstay their limit."""

from __future__ import annotations

import contextlib
import math
import multiprocessing
import os
import signal
import sys
import time
from collections.abc import Callable
from multiprocessing.connection import wait
from pathlib import Path
from typing import Any

from paramip.base.files import suffix
from paramip.base.processes import CAN_FORK, CAN_SIGNAL, ending
from paramip.base.stopping import Stop
from paramip.batch.instance import GRACE, SENT, Instance, Outcome, Plan
from paramip.errors import InputError
from paramip.problem.options import Options, usable_cores
from paramip.readers.model_file.reading import declared_options, input_files
from paramip.readers.model_file.settings import chosen_options

_MOST_HANDLES = 60  # that Windows can wait for at once; the others are polled after the timeout
Stamp = tuple[int, int] | None


def run_all(
    instances: list[Instance], plan: Plan, options: Options, stop: Stop, on_outcome: Callable[[Outcome], None]
) -> list[Outcome]:
    jobs, preload = options.jobs or usable_cores(), ["paramip.batch.worker"]
    if options.scheduler:
        from paramip.execution.cluster import connect

        client, threads = connect(options.scheduler, stop)
        client.close()
        jobs, preload = options.jobs or threads, [*preload, "paramip.batch.remote"]
    if any(suffix(part) in (".py", ".ipynb") for instance in instances for part in input_files(instance.model)):
        preload += ["pyomo.environ", "paramip.readers.libraries.pyomo_source"]
    context = _context(preload)
    outcomes = [Outcome(str(instance.model), "not run", "not run") for instance in instances]
    waiting, running = list(enumerate(instances))[::-1], dict[int, _Child]()
    try:
        while running or (waiting and not stop()):
            while waiting and len(running) < jobs and not stop():
                at, instance = waiting.pop()
                running[at] = _Child(context, instance, plan)
            wait([handle for child in running.values() for handle in child.handles][:_MOST_HANDLES], timeout=0.1)
            for at, child in list(running.items()):
                if outcome := child.poll(stop()):
                    outcomes[at] = outcome
                    del running[at]
                    on_outcome(outcome)
    finally:
        for child in running.values():
            child.kill()
    return outcomes


def _context(preload: list[str]) -> Any:
    """A fork server pays for the imports once, and has run no solver whose threads a fork would break."""
    if not CAN_FORK:
        # Pyomo makes a lock as it is imported. The tracker frees that of an ended instance, and need not say so.
        sys.warnoptions.append("ignore:resource_tracker")
        return multiprocessing.get_context("spawn")
    from multiprocessing import forkserver, resource_tracker

    forkserver.set_forkserver_preload(preload)
    os.environ.setdefault("PYTHONHASHSEED", "0")  # as for any run of a script
    resource_tracker.ensure_running()  # first, since that unblocks signals
    # `timeout` and Slurm signal the fork server too. If it died, every instance would pass for crashed.
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGTERM])
    try:
        forkserver.ensure_running()
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)
    return multiprocessing.get_context("forkserver")


def _serve(instance: Instance, plan: Plan, pipe: Any) -> None:
    from paramip.batch.worker import serve

    serve(instance, plan, pipe)


class _Child:
    """A running instance's process, as its parent sees it."""

    def __init__(self, context: Any, instance: Instance, plan: Plan) -> None:
        self._name, self._result, self._before = str(instance.model), instance.result, stamp(instance.result)
        self._pipe, theirs = context.Pipe()
        self._process = context.Process(target=_serve, args=(instance, plan, theirs))
        self._process.start()
        theirs.close()
        self.handles = (self._pipe, self._process.sentinel)
        self._began, self._is_stopping = time.monotonic(), False
        self._deadline = self._began + _time_limit(instance, plan) + GRACE

    def poll(self, stop: bool) -> Outcome | None:
        outcome, is_alive = None, self._process.is_alive()
        with contextlib.suppress(EOFError, OSError):
            outcome = self._pipe.recv() if self._pipe.poll() else None
        if outcome == SENT:  # it may wait in the cluster's queue for any time, and the worker keeps its limit
            self._deadline = self._deadline if self._is_stopping else math.inf
            return None
        if outcome is None and not is_alive:
            outcome = Outcome(self._name, message=f"its process {ending(self._process.exitcode)} without a result")
        elif outcome is None and time.monotonic() > self._deadline:
            cause = "the batch was interrupted" if stop else "it did not stop at its time limit"
            outcome = Outcome(self._name, status="killed", message=f"{cause}, so it was killed")
        elif outcome is None and stop and not self._is_stopping:
            self._is_stopping, self._deadline = True, time.monotonic() + GRACE / 2
            self._ask_to_stop()
        if outcome is not None:
            outcome.seconds = round(time.monotonic() - self._began, 3)
            self.kill()
            if not (stop and outcome.exit in (None, 7)):  # interrupted, so as good as not run
                set_aside(self._result, self._before, outcome)
        return outcome

    def _ask_to_stop(self) -> None:
        if CAN_SIGNAL:
            self._process.terminate()
        else:
            with contextlib.suppress(OSError):  # it may just have ended
                self._pipe.send("stop")

    def kill(self) -> None:
        if CAN_SIGNAL:
            with contextlib.suppress(OSError):
                os.killpg(self._process.pid, signal.SIGKILL)
        self._process.kill()
        self._process.join()
        self._pipe.close()


def _time_limit(instance: Instance, plan: Plan) -> float:
    """The instance's time limit. The parent reads it, because the instance may hang before it could report it."""
    try:
        limit = chosen_options(declared_options(instance.model), plan.flags).time_limit
    except InputError:
        return math.inf  # the instance ends with the same error
    return math.inf if limit is None else limit


def stamp(path: Path | None) -> Stamp:
    """A mark of the file that changes whenever the file is replaced."""
    try:
        return (path.stat().st_ino, path.stat().st_mtime_ns) if path and path.is_file() else None
    except OSError:
        return None


def set_aside(path: Path | None, before: Stamp, outcome: Outcome) -> None:
    """An earlier result of an instance that has now failed is renamed, so that no script takes it for the new one."""
    if path is None or before is None or outcome.result or outcome.earlier_result or stamp(path) != before:
        return
    target = path.with_name(f"{path.name}.stale")
    try:
        path.replace(target)
    except OSError as error:
        outcome.warnings.append(f"{path} is from an earlier run, and cannot be renamed: {error.strerror}")
        target = path
    else:
        outcome.warnings.append(f"{outcome.name} gave no result, so its earlier one is now {target}")
    outcome.earlier_result = str(target)
