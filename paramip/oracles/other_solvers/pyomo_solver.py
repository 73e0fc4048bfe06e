"""Any solver that Pyomo knows, as an oracle."""

from __future__ import annotations

import contextlib
import math
import threading
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import pyomo.environ as pyo
from pyomo.opt import TerminationCondition as Ended

from paramip import tolerances
from paramip.base.stopping import Monitor, Stop
from paramip.errors import InfeasibleError, SolverError
from paramip.oracles.other_solvers.families import FAMILIES, Family, family_name, quiet
from paramip.oracles.other_solvers.pyomo_forms import MatrixForm, OwnForm
from paramip.oracles.protocol import Answer, Found, Query
from paramip.problem.linear_model import LinearModel
from paramip.problem.pyomo_model import PyomoModel

_ONE_AT_A_TIME = threading.Lock()  # Pyomo's interfaces share temporary files and the process's output streams
_OPTIMAL = (Ended.optimal, Ended.globallyOptimal)
_POLL = 0.1  # seconds


class PyomoOracle:
    """Sets the weighted objective on a Pyomo model, solves it, and trusts only the bound that the solver reports."""

    def __init__(
        self, model: LinearModel | PyomoModel, sign: int, interface: str, options: Mapping[str, Any], stop: Monitor
    ) -> None:
        self._interface, self._stop, self._options = interface, stop, options
        self._name = family_name(interface)
        self._family = FAMILIES.get(self._name, Family())
        with _ONE_AT_A_TIME:
            self._form = MatrixForm(model, sign, stop) if isinstance(model, LinearModel) else OwnForm(model, sign)
        self._solver: Any = None

    def ask(self, query: Query) -> Answer:
        if not (self._family.gaps and isinstance(self._form, MatrixForm)):
            query = query._replace(rel_gap=0, abs_gap=0)
        with _ONE_AT_A_TIME:
            if self._stop():
                return Answer(complete=False)
            try:
                return self._ask(query)
            except SolverError:
                self._solver = None  # a persistent solver starts afresh
                return self._ask(query)

    def clone(self, monitor: Monitor) -> PyomoOracle:
        return self

    def _ask(self, query: Query) -> Answer:
        scale, offset = self._form.set_objective(query)
        try:
            with quiet():
                results = self._solve(self._arguments(query, scale))
        except Exception as error:  # each of Pyomo's interfaces has exceptions of its own
            # CBC without preprocessing crashes on some infeasible models.
            return self._without_optimum(query, Ended.error, f"failed: {type(error).__name__}: {error}")
        ended = results.solver.termination_condition
        if ended not in _OPTIMAL:
            return self._without_optimum(query, ended, f"ended with the status {str(ended)!r}")
        if self._name == "cbc" and isinstance(self._form, MatrixForm):
            # CBC hands back no values where its bound tightening has fixed every variable, and Pyomo finds no bound in
            # its log where a heuristic has closed the gap at the root.
            has_no_bound = self._form.is_discrete and not _is_number(results.problem.lower_bound)
            if self._form.block.one.stale or has_no_bound:
                return self._form.highs().ask(query._replace(rung=None, warm=None))._replace(warm=None)
        found = self._form.found(query)
        variables = self._form.block.component_data_objects(pyo.Var) if self._name == "cbc" else ()
        if any(abs(v.value or 0) >= 1e8 and v.is_integer() and not v.fixed for v in variables):
            raise SolverError("CBC reports only 8 digits, too few for this model's integers; use another solver")
        return Answer(self._bound(query, found, results.problem, scale, offset), found)

    def _bound(self, query: Query, found: Found, reported: Any, scale: float, offset: float) -> float:
        """The bound that the solver reports. Its status is no proof: it says "optimal" at any gap that is allowed."""
        value, lower, upper = found.value(query.weights), reported.lower_bound, reported.upper_bound
        if not _is_number(lower):
            # Of an LP, the simplex method's optimum is its own bound.
            if self._name in FAMILIES and not self._form.is_discrete:
                return value
            raise SolverError(f"{self._interface} reports no bound, so its solutions prove nothing")
        is_closed = (
            self._name in FAMILIES
            and _is_number(upper)
            and upper - lower <= tolerances.PRINTED_BOUND * (1 + abs(upper))
        )
        return value if is_closed else min(value, lower / scale + offset)

    def _arguments(self, query: Query, scale: float) -> dict[str, Any]:
        family, seconds = self._family, self._stop.seconds_left()
        options = {**family.exact, **dict(zip(family.gaps, (query.rel_gap, query.abs_gap * scale)))}
        arguments: dict[str, Any] = {"load_solutions": False}
        if math.isfinite(seconds):
            # A little more, so that our own clock is the first to strike.
            limit = math.ceil(seconds) + 1
            if family.seconds:
                options[family.seconds] = limit
            else:
                arguments["timelimit"] = limit
        if family.takes_start and query.start and isinstance(self._form, MatrixForm) and self._form.is_discrete:
            self._form.set_start(query.start)
            arguments["warmstart"] = True
        return arguments | {"options": options | dict(self._options)}

    def _solve(self, arguments: dict[str, Any]) -> Any:
        from pyomo.solvers.plugins.solvers.persistent_solver import PersistentSolver

        block, is_new = self._form.block, self._solver is None
        if is_new:
            self._solver = pyo.SolverFactory(self._interface)
        solver = self._solver
        if isinstance(solver, PersistentSolver):  # the older kind, which must be told of changes
            if is_new:
                solver.set_instance(block)
            else:
                solver.set_objective(block.paramip_objective)
            if self._name == "cplex" and "warmstart" in arguments and not is_new:
                solver._solver_model.MIP_starts.delete()  # or it tries every earlier one again
            if self._name == "xpress":
                solver._solver_model.setControl("outputlog", 0)  # a start is reported before the options are set
            with interrupted_by(self._stop, solver, self._name):
                results = solver.solve(save_results=False, **arguments)
        else:
            with interrupted_by(self._stop, solver, self._name):
                results = solver.solve(block, **arguments)
        if results.solver.termination_condition in _OPTIMAL:
            if isinstance(solver, PersistentSolver):
                solver.load_vars()
            else:
                block.solutions.load_from(results)
        return results

    def _without_optimum(self, query: Query, ended: Any, outcome: str) -> Answer:
        if self._stop():
            return Answer(complete=False)
        if isinstance(self._form, MatrixForm):
            # Solvers blur "unbounded" and "infeasible", and Pyomo passes on no direction.
            query = query._replace(rung=None, warm=None)
            second_opinion = self._form.highs().ask(query._replace(quick=True))
            if second_opinion.unbounded or not second_opinion.complete:
                return second_opinion
            if query.start is None and ended != Ended.infeasible:
                self._form.highs().ask(query._replace(quick=False, rel_gap=1))  # raises if it is infeasible
        elif ended == Ended.unbounded:
            return Answer(unbounded=True)
        if ended == Ended.infeasible and query.start is None:
            raise InfeasibleError
        raise SolverError(f"{self._interface} {outcome}")


def _is_number(value: object) -> bool:
    return isinstance(value, int | float) and math.isfinite(value)


@contextlib.contextmanager
def interrupted_by(stop: Stop, solver: Any, family: str) -> Iterator[None]:
    """Passes a stop on to a solver that runs inside this process, which Pyomo has no way to do."""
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
