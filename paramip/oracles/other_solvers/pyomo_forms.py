"""The Pyomo model that another solver is given, and the way back from its variables to a checked solution."""

from __future__ import annotations

import math
from operator import mul
from typing import Any

import numpy as np
import pyomo.environ as pyo

from paramip import tolerances
from paramip.base.stopping import Monitor, Stop
from paramip.errors import SolverError
from paramip.oracles.factory import OracleFactory, RetryingOracle
from paramip.oracles.highs.plain_lp import solve_lp
from paramip.oracles.integrality_repair import repaired_point
from paramip.oracles.linear_objectives import LinearObjectives
from paramip.oracles.presolve.bounds import tightened, with_small_m
from paramip.oracles.protocol import Found, Query
from paramip.problem.linear_model import LinearModel, Sparse
from paramip.problem.pyomo_model import PyomoModel


class MatrixForm:
    """A linear model from any source, as a Pyomo model."""

    def __init__(self, model: LinearModel, sign: int, stop: Stop) -> None:
        self._model, self._sign, self._stop = model, sign, stop
        self._objectives = LinearObjectives(model, sign)
        feasible = with_small_m(tightened(model.feasible, bounds_from_rows=False))  # GLPK needs whole bounds too
        matrix, self._lower, self._upper = feasible.matrix, feasible.lower, feasible.upper
        self.is_discrete = bool(feasible.integer.any())
        block = self.block = pyo.ConcreteModel()
        block.x = pyo.Var(
            range(matrix.shape[1]),
            domain=lambda _, j: pyo.Integers if feasible.integer[j] else pyo.Reals,
            bounds=lambda _, j: (_finite(self._lower[j]), _finite(self._upper[j])),
        )
        block.one = pyo.Var(bounds=(1, 1))  # no row and no objective may be empty
        terms: list[list[Any]] = [[] for _ in range(matrix.shape[0])]
        for row, column, value in zip(matrix.row.tolist(), matrix.column.tolist(), matrix.value.tolist()):
            terms[row].append(value * block.x[column])
        block.rows = pyo.ConstraintList()
        block.rows.add(block.one >= 0)
        for row, lower, upper in zip(terms, feasible.row_lower, feasible.row_upper):
            shift = 0 if row else 1
            if math.isfinite(lower) or math.isfinite(upper):
                block.rows.add((_finite(lower + shift), pyo.quicksum(row or [block.one]), _finite(upper + shift)))
        block.paramip_objective = pyo.Objective(expr=block.one)

    def highs(self) -> RetryingOracle:
        """An oracle on HiGHS for the same model, as a second opinion."""
        return OracleFactory(self._model, self._sign, {})(Monitor(self._stop))

    def set_objective(self, query: Query) -> tuple[float, float]:
        """Returns (scale, offset): a value of the solver's stands for value / scale + offset."""
        scale = self._objectives.scale(query.weights, query.start.magnitude(query.weights) if query.start else 0)
        costs = self._objectives.costs(query.weights, scale).tolist()
        terms = [cost * self.block.x[j] for j, cost in enumerate(costs) if cost]
        offset = self._objectives.offset(query.weights)
        constant = (query.rel_gap and offset * scale) or 1  # a relative gap is measured against the whole value
        self.block.paramip_objective.set_value(pyo.quicksum([*terms, constant * self.block.one]))
        return scale, offset - constant / scale

    def set_start(self, start: Found) -> None:
        for variable, value in zip(self.block.x.values(), start.x.dense(len(self._lower)).tolist()):
            variable.set_value(value, skip_validation=True)
        self.block.one.set_value(1)

    def found(self, query: Query) -> Found:
        feasible = self._model.feasible
        raw = np.array([variable.value or 0.0 for variable in self.block.x.values()])
        # A variable in no row and no objective is never sent to the solver.
        x = np.where(feasible.integer, raw.round(), raw).clip(self._lower, self._upper)
        if not feasible.contains(x):  # solvers that answer through a file round to a few digits
            costs = self._objectives.costs(query.weights, self._objectives.scale(query.weights))
            repaired = repaired_point(feasible, costs, x, solve_lp)
            if repaired is None or costs @ (repaired - raw) > tolerances.FILE_ORACLE * (np.abs(costs) @ np.abs(raw)):
                raise SolverError("the solver's solution is not feasible once rounded; tighten any big-M constants")
            x = repaired
        return self._objectives.found(feasible.denoised(Sparse.of(x)))


class OwnForm:
    """A copy of the user's own Pyomo model."""

    def __init__(self, model: PyomoModel, sign: int) -> None:
        self._model, self._sign = model.copy(), sign
        block = self.block = self._model.block
        for objective in block.component_data_objects(pyo.Objective, active=True):
            objective.deactivate()
        integers = [v for v in self._model.variables.values() if v.is_integer() and not v.fixed]
        for variable in integers:
            lower, upper = variable.bounds
            variable.setlb(lower and math.ceil(lower - tolerances.INTEGRALITY))
            variable.setub(upper and math.floor(upper + tolerances.INTEGRALITY))
        self.is_discrete = True  # only a model that is no LP is kept in this form
        block.paramip_one = pyo.Var(bounds=(1, 1))
        block.paramip_objective = pyo.Objective(expr=block.paramip_one)

    def set_objective(self, query: Query) -> tuple[float, float]:
        """Returns (scale, offset): a value of the solver's stands for value / scale + offset."""
        magnitude = query.start.magnitude(query.weights) if query.start else 0
        scale = min(max(1, 100 / magnitude), 1e6) if magnitude else 1
        pairs = zip(query.weights, self._model.objectives)
        terms = [scale * self._sign * weight * getattr(f, "expr", f) for weight, f in pairs if weight]
        # A solver's relative tolerances would grow with the constant.
        offset = self._sign * sum(map(mul, query.weights, self._model.constants))
        self.block.paramip_objective.set_value(pyo.quicksum([*terms, self.block.paramip_one, -scale * offset]))
        return scale, offset - 1 / scale

    def found(self, query: Query) -> Found:
        x = {}
        for name, variable in self._model.variables.items():
            value = variable.value or 0
            if not variable.fixed:
                lower, upper = variable.bounds
                value = max(value, -math.inf if lower is None else lower)
                value = min(value, math.inf if upper is None else upper)
            if value := round(value) if variable.is_integer() else value:
                x[name] = value
        if violation := self._model.violation(x):
            raise SolverError(f"the solver's solution is not feasible: {violation}")
        f = self._model.image()
        return Found([self._sign * value for value in f], self._model.sizes(f), x)


def _finite(number: Any) -> float | None:
    return float(number) if math.isfinite(number) else None
