"""A Pyomo model kept as it is: for solvers that take more than HiGHS, and for checking solutions."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from copy import deepcopy
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from paramip import tolerances


@dataclass(frozen=True)
class PyomoModel:
    """The user's Pyomo `block`, with its variables by name and its objective split by parameter."""

    block: Any
    variables: Mapping[str, Any]
    objectives: tuple[Any, ...]  # the expressions f_1 ... f_{p+1}
    beyond_highs: str = ""  # names what keeps HiGHS from taking the model
    nonlinear: bool = False

    def identity(self) -> Iterator[bytes]:
        """The parts from which the problem's fingerprint is hashed."""
        from pyomo.core import Param

        values = [str(param.extract_values()) for param in self.block.component_objects(Param) if param.mutable]
        yield "\n".join(self.statements() + values).encode(errors="backslashreplace")

    def statements(self) -> list[str]:
        """The model as text, in which mutable Params stand by name."""
        from pyomo.core import Constraint, SOSConstraint

        parts = [str(getattr(objective, "expr", objective)) for objective in self.objectives]
        parts += [f"{name} {v.bounds} {v.is_integer()} {v.fixed and v.value}" for name, v in self.variables.items()]
        parts += [str(row.expr) for row in self._active(Constraint)]
        parts += [f"{sos.level} {[(v.name, w) for v, w in sos.get_items()]}" for sos in self._active(SOSConstraint)]
        return parts

    def weighted(self, point: Sequence[float]) -> PyomoModel:
        """The model with its terms added up to the one objective that it has at these parameter values."""
        return replace(self, objectives=(sum(weight * term for weight, term in zip((*point, 1), self.objectives)),))

    def copy(self) -> PyomoModel:
        memo: dict[Any, Any] = {}
        block = self.block.clone(memo)
        variables, objectives = deepcopy((dict(self.variables), self.objectives), memo)
        return replace(self, block=block, variables=variables, objectives=objectives)

    def violation(self, x: Mapping[str, float]) -> str | None:
        """What x violates, if anything. Leaves x in the model's variables."""
        from pyomo.core import Constraint, SOSConstraint, value

        if unknown := x.keys() - self.variables.keys():
            return f"the model has no variable {min(unknown)!r}"
        for name, variable in self.variables.items():
            number = x.get(name, 0)
            lower, upper = (variable.value, variable.value) if variable.fixed else variable.bounds
            if _outside(number, lower, upper):
                return f"{name} = {number} is outside its bounds [{lower}, {upper}]"
            if not variable.fixed:
                if variable.is_integer() and number != round(number):
                    return f"{name} = {number} is not an integer"
                variable.set_value(number, skip_validation=True)
        for row in self._active(Constraint):
            body = value(row.body, exception=False)
            terms = row.body.args if row.body.is_expression_type() else ()
            if body is None or (
                _outside(body, row.lb, row.ub) and _outside(body, row.lb, row.ub, sum(abs(value(t)) for t in terms))
            ):
                return f"constraint {row.name} is violated: {body} is outside [{row.lb}, {row.ub}]"
        for sos in self._active(SOSConstraint):
            members = sorted(sos.get_items(), key=lambda item: item[1])
            used = [at for at, (variable, _) in enumerate(members) if abs(variable.value) > tolerances.MIP_FEASIBILITY]
            if used and used[-1] - used[0] >= sos.level:
                return f"SOS constraint {sos.name} is violated"
        return None

    def params_named(self, name: str) -> list[str]:
        """The Params with this name, in any letter case. `cost[a]` finds the Param `cost`."""
        from pyomo.core import Param

        wanted = {name.lower(), name.lower().partition("[")[0]}
        params = self.block.component_objects(Param, active=True)
        return [param.name for param in params if wanted & {param.local_name.lower(), param.name.lower()}]

    @cached_property
    def constants(self) -> list[float]:
        from pyomo.repn import generate_standard_repn

        return [float(generate_standard_repn(f, quadratic=False).constant) for f in self.objectives]

    def sizes(self, f: Sequence[float]) -> list[float]:
        """What the errors in f scale with. Constraints hold to an absolute tolerance, so that is at least 1."""
        return [
            abs(value - constant) + 1 + tolerances.CONSTANT_SHARE * abs(constant)
            for value, constant in zip(f, self.constants)
        ]

    def image(self) -> list[float]:
        """f at the values that the variables hold now."""
        from pyomo.core import value

        return [float(value(objective)) for objective in self.objectives]

    def image_at(self, x: Mapping[str, float]) -> list[float]:
        """f at these values. The variables keep their own, so that threads may share the model."""
        from pyomo.core import value
        from pyomo.core.expr import replace_expressions

        numbers = {id(variable): x.get(name, 0) for name, variable in self.variables.items() if not variable.fixed}
        return [float(value(replace_expressions(objective, numbers))) for objective in self.objectives]

    def _active(self, kind: Any) -> Iterator[Any]:
        return self.block.component_data_objects(kind, active=True)


def _outside(number: float, lower: float | None, upper: float | None, size: float = 0) -> bool:
    allowance = tolerances.MIP_FEASIBILITY + tolerances.RELATIVE_FEASIBILITY * (size + abs(number))
    lower, upper = -math.inf if lower is None else lower, math.inf if upper is None else upper
    return not lower - allowance <= number <= upper + allowance
