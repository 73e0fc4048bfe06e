"""Oracle calls on the workers of a Dask cluster."""

from __future__ import annotations

import contextlib
import logging
import threading
import time
import uuid
from collections.abc import Callable
from typing import Any

from paramip.base.stopping import CLOSED, Monitor, Stop
from paramip.errors import InputError, ParamipError, Place, SolverError, quoted
from paramip.execution.protocol import RemoteLanes
from paramip.execution.threads import kill_children
from paramip.oracles.protocol import Answer, Oracle, Query
from paramip.version import __version__

try:
    import distributed
except ImportError:
    raise InputError(
        '--scheduler needs Dask\n  fix: install paramip with its extra: pip install ".[cluster]"'
    ) from None

_CONNECT_SECONDS = 4
_RESENDS = 5
_ROLL_CALL = 2  # seconds of waiting between looks at the workers
_ABSENCE = 300  # seconds: a batch queue may need some minutes to start another


def open_client(address: str) -> Any:
    for name in ("distributed", "distributed.client"):  # they log tracebacks of what we report ourselves
        logging.getLogger(name).setLevel(logging.CRITICAL)
    try:
        return distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except Exception as error:
        raise InputError(
            f"cannot reach a Dask scheduler at {quoted(address)}: {error}"
            "\n  fix: start one with `dask scheduler`, and give its address as tcp://HOST:PORT"
        ) from None


def connect(address: str, stop: Stop) -> tuple[Any, int]:
    """A client, and the number of threads on its workers, once they are known to be usable."""
    client = open_client(address)
    try:
        patience = Stop(2 * _CONNECT_SECONDS)
        while not client.nthreads():
            if stop():
                return client, 1
            if patience():
                raise TimeoutError(f"none arrived in {2 * _CONNECT_SECONDS} seconds")
            time.sleep(0.1)
        versions = set(_on_all_workers(client.run, lambda: __import__("paramip").__version__).values())
        if versions - {__version__}:
            raise ValueError(f"they run paramip {', '.join(sorted(versions))}")
        return client, sum(client.nthreads().values()) or 1
    except Exception as error:
        client.close()
        raise InputError(
            f"the Dask scheduler at {quoted(address)} has no usable workers: {error}"
            f"\n  fix: run `dask worker {address}` where paramip {__version__} is installed"
        ) from None


def _on_all_workers(send: Callable[..., Any], *arguments: Any, **keywords: Any) -> Any:
    """Dask fails the whole of such a message if one worker dies meanwhile. Soon after, it has dropped that worker."""
    for _ in range(_RESENDS):
        with contextlib.suppress(OSError):
            return send(*arguments, **keywords)
        time.sleep(0.2)
    return send(*arguments, **keywords)


class Workers:
    """Says so when a cluster has lost all its workers, and gives up if none comes back."""

    def __init__(self, client: Any) -> None:
        self._client, self._due = client, time.monotonic() + _ROLL_CALL
        self._gone_since: float | None = None

    def check(self) -> None:
        if (now := time.monotonic()) < self._due:
            return
        self._due = now + _ROLL_CALL
        if self._client.nthreads():
            self._gone_since = None
        elif self._gone_since is None:
            self._gone_since = now
            Place().warn(
                f"the Dask cluster has no worker left; waiting {_ABSENCE:.0f} seconds for one",
                f"run `dask worker {self._client.scheduler.address}`",
            )
        elif now - self._gone_since > _ABSENCE:
            raise SolverError("the Dask cluster has no worker left\n  fix: start workers, and go on with --resume")


class RemoteCall:
    """A `Pending` call on a Dask worker."""

    monitor: Monitor | None = None

    def __init__(self, future: Any, workers: Workers) -> None:
        self._future, self._workers = future, workers

    def wait(self, seconds: float) -> Any:
        try:
            outcome = self._outcome(seconds)
        except ParamipError:
            raise
        except Exception as error:
            raise SolverError(f"the Dask cluster failed: {type(error).__name__}: {error}") from None
        if isinstance(outcome, ParamipError):
            raise outcome
        return outcome

    def _outcome(self, seconds: float) -> Any:
        try:
            return self._future.result(timeout=seconds)
        except (TimeoutError, UnboundLocalError):  # Dask raises the second if its own timeout cancels it first
            if self._future.client.status != "running":
                raise
        self._workers.check()
        return None


class _Model(distributed.WorkerPlugin):
    """Holds the oracle factory on a worker. Dask sends a plugin to each worker once, also to late ones."""

    def __init__(self, create: Callable[[Monitor], Oracle], seconds: float) -> None:
        self.create, self._seconds = create, seconds

    def setup(self, worker: Any) -> None:
        # Later than the client's own limit: this one only ends a solver whose client has died.
        self.stop = Stop(self._seconds + _CONNECT_SECONDS)
        self.busy_threads: set[int] = set()

    def teardown(self, worker: Any) -> None:
        self.stop.request(CLOSED)
        for thread in list(self.busy_threads):
            kill_children(thread)


def _ask(name: str, query: Query) -> Answer | ParamipError:
    model, thread = distributed.get_worker().plugins[name], threading.get_native_id()
    model.busy_threads.add(thread)
    try:
        # The query brings its warm start to a fresh oracle, so Dask may repeat a lost call anywhere.
        answer = model.create(Monitor(model.stop)).ask(query)
    except ParamipError as error:
        return error
    finally:
        model.busy_threads.discard(thread)
    if not answer.complete and model.stop.reason == "closed":  # the worker is shutting down
        raise distributed.Reschedule
    return answer


class Cluster(RemoteLanes):
    """An executor on Dask. The model goes to each worker once, and each call gets a new oracle there."""

    def __init__(self, create: Callable[[Monitor], Oracle], address: str, jobs: int | None, stop: Stop) -> None:
        self._client, threads = connect(address, stop)
        super().__init__(jobs or threads)
        self._workers = Workers(self._client)
        self._name = f"paramip-{uuid.uuid4().hex}"
        try:
            _on_all_workers(self._client.register_plugin, _Model(create, stop.seconds_left()), name=self._name)
        except Exception as error:
            self._client.close()
            raise InputError(
                f"cannot send the model to the Dask workers: {type(error).__name__}: {error}"
                "\n  fix: an oracle must be picklable, and what it imports must be installed on the workers"
            ) from None

    def submit(self, lane: int, query: Query) -> RemoteCall:
        try:
            return RemoteCall(self._client.submit(_ask, self._name, query, pure=False), self._workers)
        except Exception as error:
            raise SolverError(f"the Dask cluster failed: {type(error).__name__}: {error}") from None

    def close(self) -> None:
        with contextlib.suppress(Exception):  # the scheduler may be gone
            self._client.sync(self._client._unregister_worker_plugin, name=self._name, callback_timeout=1)
        with contextlib.suppress(Exception):
            self._client.close(timeout=1)
