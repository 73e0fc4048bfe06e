"""Oracle calls on the workers of a Dask cluster."""

from __future__ import annotations

import contextlib
import logging
import time
import uuid
from collections.abc import Callable
from typing import Any

from paramip.base.stopping import Meter, Stop
from paramip.errors import InputError, ParamipError, SolverError, quoted
from paramip.execution.protocol import RemoteLanes
from paramip.oracles.protocol import Answer, Oracle, Query
from paramip.version import __version__

try:
    import distributed
except ImportError:
    raise InputError(
        '--scheduler needs Dask\n  fix: install paramip with its extra: pip install ".[cluster]"'
    ) from None

_CONNECT_SECONDS = 4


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
        versions = set(client.run(lambda: __import__("paramip").__version__).values())
        if versions != {__version__}:
            raise ValueError(f"they run paramip {', '.join(sorted(versions))}")
        return client, sum(client.nthreads().values())
    except Exception as error:
        client.close()
        raise InputError(
            f"the Dask scheduler at {quoted(address)} has no usable workers: {error}"
            f"\n  fix: run `dask worker {address}` where paramip {__version__} is installed"
        ) from None


class RemoteCall:
    meter: Meter | None = None

    def __init__(self, future: Any) -> None:
        self._future = future

    def wait(self, seconds: float) -> Any:
        try:
            outcome = self._future.result(timeout=seconds)
        except Exception as error:
            if isinstance(error, TimeoutError) and self._future.client.status == "running":
                return None
            raise SolverError(f"the Dask cluster failed: {type(error).__name__}: {error}") from None
        if isinstance(outcome, ParamipError):
            raise outcome
        return outcome


class _Model(distributed.WorkerPlugin):
    """Dask sends a plugin to each worker once, also to those that join later."""

    def __init__(self, create: Callable[[Meter], Oracle]) -> None:
        self.create, self.stop = create, Stop()

    def teardown(self, worker: Any) -> None:
        self.stop.request("closed")


def _ask(name: str, query: Query) -> Answer | ParamipError:
    worker = distributed.get_worker()
    model = worker.plugins[name]
    try:
        # A fresh oracle makes the answer independent of the worker, so Dask may repeat a lost call anywhere.
        answer = model.create(Meter(model.stop)).ask(query)
    except ParamipError as error:
        return error
    if not answer.complete:  # the worker is shutting down
        raise distributed.Reschedule
    return answer


class Cluster(RemoteLanes):
    def __init__(self, create: Callable[[Meter], Oracle], address: str, jobs: int | None, stop: Stop) -> None:
        self._client, threads = connect(address, stop)
        super().__init__(jobs or threads)
        self._name = f"paramip-{uuid.uuid4().hex}"
        try:
            self._client.register_plugin(_Model(create), name=self._name)
        except Exception as error:
            self._client.close()
            raise InputError(
                f"cannot send the model to the Dask workers: {type(error).__name__}: {error}"
                "\n  fix: an oracle must be picklable, and what it imports must be installed on the workers"
            ) from None

    def submit(self, lane: int, query: Query) -> RemoteCall:
        try:
            return RemoteCall(self._client.submit(_ask, self._name, query, pure=False))
        except Exception as error:
            raise SolverError(f"the Dask cluster failed: {type(error).__name__}: {error}") from None

    def close(self) -> None:
        with contextlib.suppress(Exception):  # the scheduler may be gone
            self._client.sync(self._client._unregister_worker_plugin, name=self._name, callback_timeout=1)
        with contextlib.suppress(Exception):
            self._client.close(timeout=1)
