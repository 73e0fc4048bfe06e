"""A whole instance on a Dask worker. It is compiled here and travels as data, so workers need none of our files."""

from __future__ import annotations

import contextlib
import os
import pickle
import subprocess
import sys
import uuid
from collections.abc import Callable
from dataclasses import replace

from paramip.base.stopping import Stop
from paramip.errors import ParamipError, SolverError
from paramip.kinds.registry import view_of
from paramip.problem.options import Options
from paramip.problem.parametric import ParametricProblem
from paramip.results.data import ResultData
from paramip.solving import Run
from paramip.verification.own_runs import add_comparison

_GRACE = 2.5  # seconds past the time limit, after which the worker kills the instance


def solve_remotely(
    problem: ParametricProblem, options: Options, address: str, stop: Stop, on_sent: Callable[[], None]
) -> ResultData:
    import cloudpickle

    from paramip.execution.cluster import RemoteCall, Workers, open_client

    try:
        payload = cloudpickle.dumps((replace(problem, original=None, built_at=None, own_run=None), options))
    except Exception as error:
        raise SolverError(f"cannot send the model to a Dask worker: {type(error).__name__}: {error}") from None
    with contextlib.closing(open_client(address)) as client:
        future = client.submit(_in_own_process, payload, options.time_limit, key=f"paramip-{uuid.uuid4().hex}")
        call = RemoteCall(future, Workers(client))
        on_sent()
        while (reply := call.wait(0.1)) is None:
            if stop.reason == "SIGTERM":
                raise SolverError("interrupted while running on the cluster")
    outcome = pickle.loads(reply)
    if isinstance(outcome, ParamipError):
        raise outcome
    if problem.own_run:  # the script is here, and not on the worker
        add_comparison(problem, outcome, view_of(outcome).choice, stop)
    return outcome


def _in_own_process(payload: bytes, time_limit: float | None) -> bytes | ParamipError:
    """A crash would otherwise take the worker down, and other instances with it."""
    timeout = None if time_limit is None else time_limit + _GRACE
    try:
        done = subprocess.run([sys.executable, "-m", __name__], input=payload, stdout=subprocess.PIPE, timeout=timeout)
    except subprocess.TimeoutExpired:
        return SolverError("it did not stop at its time limit, so it was killed")
    if done.returncode or not done.stdout:
        return SolverError(f"its process on the worker ended with exit code {done.returncode}")
    return done.stdout


def _main() -> None:
    with os.fdopen(os.dup(1), "wb") as reply:
        os.dup2(2, 1)
        outcome: ResultData | ParamipError
        try:
            problem, options = pickle.load(sys.stdin.buffer)
            outcome = Run(problem, options).solve()
        except ParamipError as error:
            outcome = error
        except ImportError as error:
            outcome = SolverError(f"the worker lacks a module that the model needs: {error}")
        pickle.dump(outcome, reply)
    os._exit(0)


if __name__ == "__main__":
    _main()
