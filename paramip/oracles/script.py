"""The user's whole script as the oracle, with its own loops, callbacks and solver."""

from __future__ import annotations

import math
from functools import partial

from paramip import tolerances
from paramip.base.numerals import assignment, short
from paramip.base.processes import Children
from paramip.base.stopping import Monitor, Stopped
from paramip.errors import InputError, SolverError
from paramip.oracles.protocol import Answer, Found, OracleSpec, Query
from paramip.problem.guarantee import sign_of
from paramip.problem.options import usable_cores
from paramip.problem.parametric import OwnRun, ParametricProblem, ScriptModel


def script_oracle(problem: ParametricProblem, model: ScriptModel) -> OracleSpec:
    children = Children()
    return OracleSpec(
        create=partial(ScriptOracle, model, sign_of(problem.sense), problem.parameters.names, children),
        name="script",
        version="",
        alpha=model.alpha,
        tolerance=tolerances.FILE_ORACLE,
        parallel=True,
        pruning_tolerance=model.overlooks,
        jobs=usable_cores(),
        close=children.close,
    )


class ScriptOracle:
    """Runs the script at the query's prices, and takes its word that the solution is optimal."""

    def __init__(
        self, model: ScriptModel, sign: int, names: tuple[str, ...], children: Children, monitor: Monitor
    ) -> None:
        self._model, self._sign, self._names, self._children, self._monitor = model, sign, names, children, monitor

    def ask(self, query: Query) -> Answer:
        *weights, unit = query.weights
        point = tuple(float(f"{weight / unit:.15g}") for weight in weights)
        where = assignment(self._names, point)
        try:
            run: OwnRun = self._children.call(self._model.function, (point, None), self._monitor)
        except Stopped:
            return Answer(complete=False)
        except InputError as failure:
            raise SolverError(f"the script fails at {where}: {failure}") from None
        if (own := run.answer) is None or math.isinf(own.gap):
            raise SolverError(
                f"at {where}, the script gives no optimum, since {'it stops early' if own else run.lack}"
                "\n  fix: let its solver finish, or narrow the range; --sample N records such a point and goes on"
            )
        f, size = self._model.image(own.x)
        found = Found([self._sign * term for term in f], size, own.x)
        value, magnitude = found.value(query.weights), found.magnitude(query.weights)
        error = own.accuracy * (magnitude + abs(value) + unit * tolerances.PLAIN_BUILD_FLOOR)
        if abs(value - self._sign * unit * own.value) > error:
            raise InputError(
                f"at {where}, the script's optimum is {short(own.value, 10)}, but its solution costs "
                f"{short(self._sign * value / unit, 10)} by the linear objective that paramip has read"
                "\n  fix: the objective has a part that is not linear, or that a later round adds; use --sample N"
            )
        # The script's gap widens the guarantee by `alpha`. Any more of it must fit into what the query allows.
        bound, at_alpha = value - unit * own.gap, value / self._model.alpha
        if bound >= at_alpha - error:
            return Answer(max(bound, at_alpha), found)
        if bound < query.threshold and value - bound > query.rel_gap * abs(value) + query.abs_gap:
            raise SolverError(
                f"at {where}, the script's solver may miss the optimum by {short(own.gap)}, which is too much"
                "\n  fix: give that solver a smaller gap, or allow more with --eps or --abs-eps"
            )
        return Answer(bound, found)

    def clone(self, monitor: Monitor) -> ScriptOracle:
        return ScriptOracle(self._model, self._sign, self._names, self._children, monitor)
