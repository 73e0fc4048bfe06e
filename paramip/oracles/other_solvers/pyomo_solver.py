"""Any solver that Pyomo knows, as an oracle."""

from __future__ import annotations

import contextlib
import logging
import math
import re
from collections.abc import Iterator, Mapping
from typing import Any

import pyomo.environ as pyo
from pyomo.opt import TerminationCondition as Ended

from paramip.base.stopping import Meter, Stop
from paramip.errors import InfeasibleError, InputError, SolverError, quoted, suggestion
from paramip.oracles.other_solvers.pyomo_forms import MatrixForm, OwnForm
from paramip.oracles.protocol import Answer, Query
from paramip.problem.linear_model import LinearModel
from paramip.problem.pyomo_model import PyomoModel

# The options that make "optimal" mean a gap of 0. Any other solver must report its own bound.
_NO_GAP: dict[str, dict[str, Any]] = {
    "glpk": {"mipgap": 0},
    "cbc": {"ratioGap": 0, "allowableGap": 0, "preprocess": "off"},  # its preprocessing can cut off the optimum
    "scip": {"limits/gap": 0, "limits/absgap": 0, "misc/catchctrlc": False},
    "gurobi": {"MIPGap": 0, "MIPGapAbs": 0},
    "cplex": {"mip_tolerances_mipgap": 0, "mip_tolerances_absmipgap": 0},
    "xpress": {"miprelstop": 0, "mipabsstop": 0, "miprelcutoff": 0},
    "highs": {"mip_rel_gap": 0, "mip_abs_gap": 0},
}
_GLOBAL = ("scip", "baron", "couenne", "gurobi", "maingo", "antigone")
_LOCAL = re.compile(
    "ipopt|conopt|knitro|bonmin|snopt|minos|filter|loqo|scipy|multistart|trustregion|mindtpy|gdpopt|path"
)
_WEAKENING = re.compile(
    "gap|ratio$|^allow|cutoff|stop|^eps[ar]$|optc[ar]|increment|relax$|^nomip|target", re.IGNORECASE
)


def choose_interface(name: str, model: LinearModel | PyomoModel, options: Mapping[str, str]) -> tuple[str, str]:
    """The name of Pyomo's best interface to the solver, and the solver's version."""
    if _LOCAL.search(name) or (isinstance(model, PyomoModel) and model.nonlinear and _family(name) not in _GLOBAL):
        raise InputError(
            f"the solver {quoted(name)} does not prove global optimality for this model, so it can give no guarantee"
            f"\n  fix: for a nonlinear model use a global solver: {', '.join(_GLOBAL)}"
        )
    for key in filter(_WEAKENING.search, options):
        raise InputError(f"the solver option {quoted(key)} would void the guarantee\n  fix: use --eps or --mip-gap")
    known = [solver for solver in pyo.SolverFactory if not solver.startswith("_")]
    # Pyomo takes an unknown name for a program that speaks AMPL's protocol, which only a named solver is trusted to.
    for interface in (f"{name}_persistent", name, f"{name}_direct"):
        if interface in known or interface in _GLOBAL:
            with _quiet(), contextlib.suppress(Exception):
                solver = pyo.SolverFactory(interface)
                if solver.available(exception_flag=False):
                    return interface, ".".join(map(str, solver.version() or ()))
    if name in known or name in _GLOBAL:
        raise InputError(f"the solver {quoted(name)} is not installed\n  fix: install it, so that Pyomo can find it")
    raise InputError(f"Pyomo knows no solver {quoted(name)}\n  fix: {suggestion(name, known)}")


class PyomoOracle:
    def __init__(
        self, model: LinearModel | PyomoModel, sign: int, interface: str, options: Mapping[str, str], stop: Stop
    ) -> None:
        self._interface, self._stop = interface, stop
        self._options = {**_NO_GAP.get(_family(interface), {}), **{k: _typed(v) for k, v in options.items()}}
        self._form = MatrixForm(model, sign, stop) if isinstance(model, LinearModel) else OwnForm(model, sign)
        self._solver: Any = None

    def ask(self, query: Query) -> Answer:
        try:
            return self._ask(query)
        except SolverError:
            self._solver = None  # a persistent solver starts afresh
            return self._ask(query)

    def twin(self, meter: Meter) -> PyomoOracle:
        return self

    def _ask(self, query: Query) -> Answer:
        scale, offset = self._form.set_objective(query)
        try:
            with _quiet():
                results = self._solve()
        except Exception as error:  # each of Pyomo's interfaces has exceptions of its own
            # CBC without preprocessing crashes on some infeasible models.
            return self._without_optimum(query, Ended.error, f"failed: {type(error).__name__}: {error}")
        ended = results.solver.termination_condition
        if ended not in (Ended.optimal, Ended.globallyOptimal):
            return self._without_optimum(query, ended, f"ended with the status {str(ended)!r}")
        found = self._form.found(query)
        variables = self._form.block.component_data_objects(pyo.Var) if _family(self._interface) == "cbc" else ()
        if any(abs(v.value or 0) >= 1e8 and v.is_integer() and not v.fixed for v in variables):
            raise SolverError("CBC reports only 8 digits, too few for this model's integers; use another solver")
        value = found.value(query.weights)
        if _family(self._interface) in _NO_GAP:
            return Answer(value, found)
        bound = results.problem.lower_bound
        if not isinstance(bound, int | float) or not math.isfinite(bound):
            raise SolverError(f"{self._interface} reports no bound, so its solutions prove nothing")
        return Answer(min(value, bound / scale + offset), found)

    def _solve(self) -> Any:
        from pyomo.solvers.plugins.solvers.persistent_solver import PersistentSolver

        block, is_new = self._form.block, self._solver is None
        if is_new:
            self._solver = pyo.SolverFactory(self._interface)
        solver, arguments = self._solver, dict[str, Any](load_solutions=False, options=dict(self._options))
        if math.isfinite(self._stop.seconds_left()):
            arguments["timelimit"] = math.ceil(self._stop.seconds_left()) + 1
        if isinstance(solver, PersistentSolver):  # the older kind, which must be told of changes
            solver.set_instance(block) if is_new else solver.set_objective(block.paramip_objective)
            results = solver.solve(save_results=False, **arguments)
        else:
            results = solver.solve(block, **arguments)
        if results.solver.termination_condition in (Ended.optimal, Ended.globallyOptimal):
            solver.load_vars() if isinstance(solver, PersistentSolver) else block.solutions.load_from(results)
        return results

    def _without_optimum(self, query: Query, ended: Any, outcome: str) -> Answer:
        if self._stop():
            return Answer(complete=False)
        if isinstance(self._form, MatrixForm):
            # Solvers blur "unbounded" and "infeasible", and Pyomo passes on no direction.
            second_opinion = self._form.highs().ask(query._replace(quick=True, rung=None))
            if second_opinion.unbounded or not second_opinion.complete:
                return second_opinion
            if query.start is None and ended != Ended.infeasible:
                self._form.highs().ask(query._replace(quick=False, rel_gap=1, rung=None))  # raises if it is infeasible
        elif ended == Ended.unbounded:
            return Answer(unbounded=True)
        if ended == Ended.infeasible and query.start is None:
            raise InfeasibleError
        raise SolverError(f"{self._interface} {outcome}")


def _family(interface: str) -> str:
    return re.sub("^appsi_|_(persistent|direct|v2|minlp)", "", interface)


def _typed(text: str) -> Any:
    for kind in (int, float):
        with contextlib.suppress(ValueError):
            return kind(text)
    return {"true": True, "false": False}.get(text.lower(), text)


@contextlib.contextmanager
def _quiet() -> Iterator[None]:
    """Pyomo logs what we report as errors of our own."""
    logger = logging.getLogger("pyomo")
    level = logger.level
    logger.setLevel(logging.CRITICAL)
    try:
        yield
    finally:
        logger.setLevel(level)
