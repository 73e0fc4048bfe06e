"""The process that runs one instance. It reports to its parent through a pipe."""

from __future__ import annotations

import contextlib
import json
import logging
import os
import signal
import sys
import threading
import time
import warnings
from dataclasses import replace
from typing import Any

from paramip.base.files import check_writable, make_folder
from paramip.base.processes import CAN_SIGNAL, ChildDied, silence
from paramip.base.stopping import Stop
from paramip.base.user_code import divert_stdout
from paramip.batch.baseline import check_expects_no_answer, difference, write_baseline
from paramip.batch.instance import GRACE, SENT, Instance, Outcome, Plan
from paramip.checkpoints import Checkpoints
from paramip.errors import InputError, ParamipError, ParamipWarning, Place, SolverError
from paramip.kinds.registry import read_result, view_of
from paramip.problem.options import Options
from paramip.problem.parametric import FunctionModel, ParametricProblem
from paramip.readers.model_file.reading import read_problem
from paramip.readers.model_file.settings import chosen_options
from paramip.result import Result
from paramip.results.data import ResultData
from paramip.solving import Run

_STATUSES = {2: "invalid", 3: "infeasible", 4: "unbounded", 5: "negative optimum", 7: "solver failure"}


def serve(instance: Instance, plan: Plan, pipe: Any) -> None:
    sys.stdout, errors = divert_stdout(), os.dup(2)
    if not plan.flags.get("verbose"):  # what a model prints must not mix with the summary
        silence()
    if CAN_SIGNAL:
        os.setpgid(0, 0)  # Ctrl-C goes to the parent alone, and a kill reaches any solver started from here
        signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGTERM])
    else:
        signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C reaches every process of the console
    threading.Thread(target=_end_with_parent, args=(pipe,), daemon=True).start()
    try:
        outcome = _Worker(instance, plan, pipe).run()
    except BaseException:
        os.dup2(errors, 2)  # for the traceback
        raise
    with contextlib.suppress(OSError):
        pipe.send(outcome)
    sys.stdout.flush()
    sys.stderr.flush()
    os._exit(0)  # a thread left behind by the model must not keep its slot taken


def _end_with_parent(pipe: Any) -> None:
    with contextlib.suppress(OSError):
        pipe.poll(None)  # the parent has died, or asks for a stop where it cannot send a signal
    if CAN_SIGNAL:
        os.killpg(0, signal.SIGTERM)
        time.sleep(GRACE)
        os.killpg(0, signal.SIGKILL)
    else:
        signal.raise_signal(signal.SIGTERM)
        time.sleep(GRACE)
        os._exit(1)


class _Worker:
    """Solves one instance, and checks or updates its baseline."""

    def __init__(self, instance: Instance, plan: Plan, pipe: Any) -> None:
        self._instance, self._plan, self._pipe = instance, plan, pipe
        self._outcome = Outcome(str(instance.model))
        self._began = time.monotonic()
        self._constants = [0.0]

    def run(self) -> Outcome:
        outcome, result = self._outcome, None
        with warnings.catch_warnings(record=True, action="always", category=ParamipWarning) as caught:
            try:
                result = self._solve()
                outcome.exit, outcome.status = 6 if result.status == "stopped" else 0, result.status
                outcome.message = view_of(result).sentences()[0] if outcome.exit else ""
            except ChildDied as error:
                return replace(outcome, message=str(error))
            except ParamipError as error:
                outcome.exit, outcome.status, outcome.message = error.exit_code, _STATUSES[error.exit_code], str(error)
        outcome.warnings = [str(warning.message) for warning in caught or () if warning.category is ParamipWarning]
        try:
            self._judge(result)
        except InputError as error:
            outcome.verdict, outcome.message = "failed", "\n  ".join(filter(None, (outcome.message, str(error))))
        return outcome

    def _solve(self) -> ResultData:
        problem, path = (
            read_problem(self._instance.model, jobs=1, may_be_plain="near_optimal" in self._plan.flags),
            self._instance.result,
        )
        if not isinstance(problem.model, FunctionModel):
            self._constants = list(problem.model.constants)
        chosen = chosen_options(problem.options, self._plan.flags, as_flags=True)
        options = replace(chosen, jobs=1, scheduler=None)  # the instances already fill the cores
        if options.verbose:
            logging.basicConfig(format=f"{self._instance.model}: ".replace("%", "%%") + "%(message)s", force=True)
            logging.getLogger("paramip").setLevel(logging.DEBUG)
        if self._plan.skip_done and (earlier := self._earlier(problem, options)):
            if "stopped_by" not in earlier.details and earlier.details.get("report") == problem.details.get("report"):
                self._outcome.verdict = "skipped"
                return self._recorded(earlier)
            options = replace(options, resume=Result(earlier))
        if path:
            make_folder(path.parent)
            check_writable(path)
        checkpoints = Checkpoints(path)
        stop = Stop(None if options.time_limit is None else options.time_limit - (time.monotonic() - self._began))
        signal.signal(signal.SIGTERM, lambda *_: stop.request("SIGTERM"))
        try:
            if chosen.scheduler:
                from paramip.batch.remote import solve_remotely

                result = solve_remotely(problem, options, chosen.scheduler, stop, lambda: self._pipe.send(SENT))
            else:
                run = Run(problem, options, stop)
                result = run.solve(lambda: checkpoints.save_if_due(lambda: run.result("checkpoint")))
        except SolverError as error:
            if error.result:
                self._save(error.result._data, checkpoints)
            raise
        self._save(result, checkpoints)
        return result

    def _save(self, result: ResultData, checkpoints: Checkpoints) -> None:
        path, outcome = self._instance.result, self._outcome
        is_written = checkpoints.save(result)
        self._recorded(result)
        if path and not is_written:
            outcome.result = None
            with contextlib.suppress(InputError):
                # A result of this very model is still true. Any other is set aside.
                if read_result(path).details.get("fingerprint") == result.details["fingerprint"]:
                    outcome.earlier_result = str(path)
                    Place(str(path)).warn("this run found no solution, so the model's earlier result is kept as it was")

    def _earlier(self, problem: ParametricProblem, options: Options) -> ResultData | None:
        with contextlib.suppress(InputError):
            if self._instance.result:
                old = read_result(self._instance.result)
                asked, recorded = json.loads(json.dumps(options.recorded())), old.details.get("options", {})
                same_options = all(recorded.get(key) == asked[key] for key in asked.keys() - {"jobs", "time_limit"})
                if same_options and old.details.get("fingerprint") == problem.fingerprint():
                    return old
        return None

    def _recorded(self, result: ResultData) -> ResultData:
        outcome, path = self._outcome, self._instance.result
        outcome.solutions, outcome.certified_factor = len(result.solutions), result.guarantee["certified_factor"]
        outcome.oracle_calls, outcome.result = (
            result.details.get("stats", {}).get("oracle_calls"),
            str(path) if path else None,
        )
        return result

    def _judge(self, result: ResultData | None) -> None:
        outcome, mode, path = self._outcome, self._plan.mode, self._instance.baseline
        assert outcome.exit is not None
        # A clock or a signal stops a run somewhere else each time, and a solver failure is never expected.
        is_cut_short = outcome.exit == 6 and result and result.details["stopped_by"] not in ("max_solutions", "best_of")
        if mode == "solve" or outcome.exit == 7 or is_cut_short:
            outcome.verdict = "failed" if outcome.exit else "skipped" if outcome.verdict == "skipped" else "passed"
        elif mode == "update":
            if outcome.exit == 2:
                check_expects_no_answer(path)
                outcome.warnings.append(f"the baseline now expects this input error: {outcome.message}")
            write_baseline(path, outcome.exit, outcome.status, result)
            outcome.verdict = "updated"
        elif found := difference(path, outcome.exit, outcome.status, result, self._constants):
            outcome.verdict, outcome.message = "failed", "\n  ".join(filter(None, (found, outcome.message)))
        else:
            outcome.verdict = "passed"
