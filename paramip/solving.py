"""One solve from start to end, with a true result whenever it is stopped."""

from __future__ import annotations

import contextlib
import time
from collections.abc import Callable
from functools import cached_property, partial
from pathlib import Path
from typing import Any

from paramip.algorithm.failures import ALLOW_UNBOUNDED, fix_for_negative_optimum
from paramip.algorithm.method import Method
from paramip.algorithm.pool import Pool
from paramip.algorithm.setting import Earlier, OracleClient, Setting
from paramip.base.processes import Children
from paramip.base.stopping import Stop, Stopped
from paramip.base.user_code import rarely_collecting
from paramip.errors import InfeasibleError, NegativeOptimumError, ParamipError, Place, SolverError, UnboundedError
from paramip.execution.calls import Calls
from paramip.execution.choice import choose_executor
from paramip.kinds.preparing import prepared
from paramip.kinds.registry import Kind, kind_for, kind_of, read_result, view_of
from paramip.oracles.highs.highs_api import borrowed_thread
from paramip.oracles.protocol import Query
from paramip.problem.guarantee import sign_of
from paramip.problem.linear_model import LinearModel
from paramip.problem.options import Options
from paramip.problem.parametric import ParametricProblem
from paramip.report.stack import note_what_adds_up
from paramip.report.text.labels import label_when_needed
from paramip.result import Result
from paramip.results import defined_variables
from paramip.results.data import ResultData
from paramip.verification.own_runs import add_comparison
from paramip.verification.plain_highs import PlainHighs
from paramip.version import __version__

_UNSEEN_BOUNDS = "the solver does not see the bounds of variables that equations define from a price"


class Run:
    """Finds the kind of answer that is asked for, and gives its method an oracle, a clock and an earlier result."""

    def __init__(self, problem: ParametricProblem, options: Options, stop: Stop | None = None) -> None:
        self._stop, self._began = stop or Stop(), time.perf_counter()
        self._stop.after(options.time_limit)
        self._problem = problem = prepared(problem, options, self._stop)
        self._kind = kind_for(problem, options)
        _check(problem, options, self._kind)
        self.method: Method = self._kind.function("method")(problem, options)

    @rarely_collecting()
    def solve(self, observe: Callable[[], None] = lambda: None) -> ResultData:
        """`observe` is called about ten times a second, also during a long oracle call."""
        method, oracle, earlier = self.method, self.method.oracle, self._earlier()
        with borrowed_thread():
            executor = choose_executor(oracle, method.options, self._stop)
            with contextlib.closing(executor), contextlib.closing(oracle):
                self.calls = Calls(executor, self._stop, oracle.first_work)
                self.calls.heartbeat = observe
                self._pool = Pool(method.problem.parameters, sign_of(method.problem.sense), oracle)
                setting = Setting(method.problem, method.options, oracle, OracleClient(self._pool, self.calls), earlier)
                stopped_by = self._run_method(setting)
            method.finish(setting)
        result = self.result(stopped_by)
        if self._problem.own_run:
            add_comparison(self._problem, result, view_of(result).choice, self._stop)
        return result

    @property
    def oracle_calls(self) -> int:
        return self.calls.statistics.calls + self.calls.calls_aside

    def result(self, stopped_by: str | None) -> ResultData:
        """What is proven at this moment."""
        details, began = self._details(stopped_by), time.perf_counter()
        result = self.method.result(details)
        label_when_needed(result)
        if isinstance(self._problem.model, LinearModel) and stopped_by != "checkpoint":
            result.deferred.append(partial(note_what_adds_up, result, self._problem.typical(self._problem.model)))
        result.details["kind"] = result.stated_kind
        if self._problem.definitions and not result.has_all_variables:
            result.details[defined_variables.KEY] = defined_variables.entry_for(self._problem, result)
        result.details["stats"] = {
            "oracle_calls": self.oracle_calls,
            "seconds": round(time.perf_counter() - self._began, 4),
            "oracle_seconds": round(self.calls.seconds, 4),
            "geometry_seconds": round(self._pool.geometry_seconds + time.perf_counter() - began, 4),
            "jobs": self.calls.jobs,
        }
        return result

    def _run_method(self, setting: Setting) -> str | None:
        try:
            return self.method.run(setting)
        except Stopped:
            return self._stop.reason or "time_limit"  # a forked job may be the first to see the clock
        except SolverError as error:
            self.method.distrust(error)
            error.result = Result(self.result("solver_failure"))
            raise
        except (InfeasibleError, UnboundedError, NegativeOptimumError) as error:
            if _has_unseen_bounds(self._problem) and not isinstance(error, InfeasibleError):
                self._confirm(error)
                error.args = (str(error).removesuffix(ALLOW_UNBOUNDED),)
            if isinstance(error, NegativeOptimumError) and "\n  fix:" not in str(error):
                fix = fix_for_negative_optimum(self.method.options, self.method.oracle.alpha)
                error.args = (f"{error}\n  fix: {fix}",)
            if self._problem.file:
                error.args = (f"{self._problem.file}: {error}",)
            raise

    def _confirm(self, error: UnboundedError | NegativeOptimumError) -> None:
        """A bound that the solver has not seen may rule the verdict out. The model as built there has them all."""
        problem, sign = self._problem, sign_of(self._problem.sense)
        if problem.build_at and error.parameter:
            with contextlib.suppress(ParamipError, Stopped), contextlib.closing(Children()) as children:
                model = children.call(problem.build_at, tuple(error.parameter), self._stop).model
                answer = PlainHighs(model, sign, self._stop).ask(Query((1.0,)))
                is_negative = answer.found is not None and sign * answer.found.f[0] < 0
                if answer.unbounded or (is_negative and isinstance(error, NegativeOptimumError)):
                    return
        cause = f"{_UNSEEN_BOUNDS}, and without them {str(error).splitlines()[0]}"
        raise Place(problem.file).error(cause, defined_variables.WAY_OUT) from None

    def _earlier(self) -> Earlier | None:
        """The result that --resume names, once it is known to belong to this problem."""
        options = self.method.options
        if options.resume is None:
            return None
        if isinstance(options.resume, Result):
            old, place = options.resume._data, Place(key="resume")
        else:
            old, place = read_result(Path(options.resume)), Place(options.resume)
        if old.flags and old.kind != self._kind.name:
            raise place.error(
                f"it holds the answer to {old.flags}, which this solve would drop",
                f"add {old.flags} to go on with it, or solve without --resume",
            )
        if old.details.get("fingerprint") != self._fingerprint and self._may_be_read_differently(old):
            place.warn("an earlier paramip wrote this result, and its fingerprint differs, so the solve starts afresh")
            return None
        if old.details.get("fingerprint") != self._fingerprint or not kind_of(old).fits(self._problem):
            raise place.error(
                "this result belongs to a different model: its fingerprint does not match",
                "resume with the model that it was solved from, or solve without --resume",
            )
        if options.max_solutions and len(old.solutions) > options.max_solutions and not options.best_of:
            raise place.error(
                f"it already holds {len(old.solutions)} solutions, more than --max-solutions",
                "raise the limit, or solve without --resume",
            )
        return Earlier(old, place)

    def _may_be_read_differently(self, old: ResultData) -> bool:
        """Before results named their kind, prices in built models were found in a way that rounds differently."""
        problem, model = self._problem, self._problem.model
        if "kind" in old.details or problem.built_at is None or not isinstance(model, LinearModel):
            return False
        return old.parameters == problem.parameters and not any(model.violation(plan.x) for plan in old.solutions)

    def _details(self, stopped_by: str | None) -> dict[str, Any]:
        """The keys of the result file that all kinds share."""
        problem, oracle = self._problem, self.method.oracle
        return {
            "name": problem.name,
            "multi_objective": problem.multi_objective,
            **problem.details,
            **({"stopped_by": stopped_by} if stopped_by else {}),
            "fingerprint": self._fingerprint,
            "options": self.method.options.recorded(),
            "versions": {"paramip": __version__, "solver": oracle.name, "solver_version": oracle.version},
        }

    @cached_property
    def _fingerprint(self) -> str:
        return self._problem.fingerprint()


def _has_unseen_bounds(problem: ParametricProblem) -> bool:
    return problem.definitions is not None and problem.definitions.has_bounds


def _check(problem: ParametricProblem, options: Options, kind: Kind) -> None:
    place = Place(problem.file)
    if options.near_optimal is None and (options.explore or options.designs or options.fix):
        raise place.error("--explore, --designs and --fix belong to --near-optimal", "add --near-optimal 0.05 for 5%")
    if options.near_optimal is None and not problem.parameters.names:
        raise place.error("nothing varies in this problem", "give `parameters` or `vary`; or ask for `near_optimal`")
    if options.break_even and not kind.has_break_even:
        raise place.error("--break-even needs one free price, and no other question", "vary only that price")
    if problem.sense == "max" and options.eps >= 1:
        raise place.error(f"eps = {options.eps} guarantees nothing when maximising", "write 0.05 for 5%")
    if options.eps > 1:
        place.warn(f"eps = {options.eps} allows a loss of {options.eps:.0%}", "write 0.05 for 5%")
    if options.allow_unbounded and _has_unseen_bounds(problem):
        raise place.error(
            f"--allow-unbounded could be wrong here: {_UNSEEN_BOUNDS}", "remove those bounds, or the flag"
        )
    if options.resume is not None and not isinstance(options.resume, str | Result):
        raise place.error("resume needs a result", "give the path of a result file")
