"""A whole instance on a Dask worker. It is compiled here and travels as data, so workers need none of our files."""

from __future__ import annotations

import contextlib
import pickle
import uuid
from collections.abc import Callable
from dataclasses import replace

from paramip.base.processes import Child, ChildDied, pickled
from paramip.base.stopping import Stop
from paramip.errors import ParamipError, SolverError
from paramip.kinds.preparing import prepared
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
    from paramip.execution.cluster import RemoteCall, Workers, open_client

    runs_script = options.solver == "script"
    if not runs_script:  # the builds are made here, and a refusal may come from what stays here
        problem = prepared(problem, options, stop)
    sent = problem if runs_script else replace(problem, original=None, built_at=None, own_run=None)
    try:
        payload = pickled((sent, options))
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
    if problem.own_run and not runs_script:  # the script is here, and not on the worker
        add_comparison(problem, outcome, view_of(outcome).choice, stop)
    return outcome


def _in_own_process(payload: bytes, time_limit: float | None) -> bytes | ParamipError:
    """A crash would otherwise take the worker down, and other instances with it."""
    with contextlib.closing(Child(_solved, may_fork=False)) as child:
        child.send(payload)
        try:
            reply = child.receive(None if time_limit is None else time_limit + _GRACE)
        except ChildDied:
            return SolverError(f"its process on the worker {child.ending()}")
    return reply or SolverError("it did not stop at its time limit, so it was killed")


def _solved(payload: bytes) -> bytes:
    try:
        return pickle.dumps(Run(*pickle.loads(payload)).solve())
    except ParamipError as error:
        return pickle.dumps(error)
    except ImportError as error:
        return pickle.dumps(SolverError(f"the worker lacks a module that the model needs: {error}"))
