"""What CPLEX itself holds for docplex or optlang. A script can change that behind their backs."""

from __future__ import annotations

import math
from typing import Any

from paramip.errors import Place, quoted
from paramip.readers.builder import LinearForm
from paramip.readers.libraries.arrays import Columns, ModelArrays, Row, added_up, not_understood

_INFINITY = 1e20  # CPLEX's
_ONLY_INFORMED = ("continuous", "simplex", "barrier", "crossover", "MIP_info", "MIP", "tuning")


def outline_of(cplex: Any, names: list[str], place: Place) -> ModelArrays:
    """The outline has the variables, under these names, and the objective."""
    variables, objective = cplex.variables, cplex.objective
    if variables.get_num() != len(names):
        raise not_understood("variables that only CPLEX was told of", place)
    if objective.get_num_quadratic_nonzeros():
        raise not_understood("quadratic terms", place)
    if cplex.multiobj.get_num() > 1:
        raise not_understood("several objectives in CPLEX", place)
    kinds = variables.get_types() if cplex._is_MIP() else "C" * len(names)
    columns = Columns.of(
        names, _sides(variables.get_lower_bounds()), _sides(variables.get_upper_bounds()), kinds, place
    )
    form = LinearForm(dict(enumerate(objective.get_linear())), objective.get_offset())
    return ModelArrays.without_rows(
        columns, form, "max" if objective.get_sense() == objective.sense.maximize else "min"
    )


def rows_of(cplex: Any, names: dict[int, str], pool: list[Row], place: Place) -> list[Row]:
    """CPLEX does not hand out its `pool` of lazy constraints, which are rows like any other."""
    linear = cplex.linear_constraints
    others = {
        "quadratic constraints": cplex.quadratic_constraints.get_num(),
        "indicator constraints": cplex.indicator_constraints.get_num(),
        "piecewise-linear constraints": cplex.pwl_constraints.get_num(),
        "SOS constraints": cplex.SOS.get_num(),
        "user cuts": linear.advanced.get_num_user_cuts(),
        "lazy constraints that only CPLEX was told of": linear.advanced.get_num_lazy_constraints() - len(pool),
    }
    if found := [what for what, count in others.items() if count]:
        raise not_understood(found[0], place)
    if (kind := cplex.problem_type[cplex.get_problem_type()]) not in ("LP", "MILP"):
        raise not_understood(f"the problem type {quoted(kind)}", place)
    if not linear.get_num():
        return pool
    widths = linear.get_range_values()
    if max(map(abs, widths)) >= _INFINITY:  # its finite end may be lost in the rounding
        raise not_understood("a range with an infinite end", place)
    parts = zip(linear.get_rows(), linear.get_senses(), linear.get_rhs(), widths)
    rows = [
        row_of(names.get(at) or f"c{at + 1}", added_up(terms.ind, terms.val), *rest)
        for at, (terms, *rest) in enumerate(parts)
    ]
    return rows + pool


def row_of(name: str, terms: dict[int, float], sense: str, side: float, width: float = 0.0) -> Row:
    """The sense is CPLEX's letter. A range reaches from its side by its width, which may be negative."""
    other = {"L": -math.inf, "G": math.inf, "E": side, "R": side + width}[sense]
    return Row(name, terms, *_sides(sorted([side, other])))


def callbacks_of(cplex: Any) -> list[str]:
    """These callbacks may add constraints, reject solutions or cut off nodes."""
    kinds = [callback._cb_type_string for callback in cplex._env._callbacks]
    kinds += ["generic"] if getattr(cplex, "_genericcallback", None) is not None else []
    return [kind for kind in kinds if kind not in _ONLY_INFORMED]


def _sides(values: list[float]) -> list[float]:
    return [math.copysign(math.inf, value) if abs(value) >= _INFINITY else value for value in values]
