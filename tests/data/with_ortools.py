"""Checks of CP-SAT and MathOpt. They need a process of their own, since OR-Tools clashes with other libraries."""

import itertools
import random

import numpy as np
import pytest
from ortools.math_opt.python import mathopt
from ortools.sat.python import cp_model

import paramip
from paramip.errors import Place
from paramip.readers.libraries import cp_sat_model, mathopt_model


class Listing(cp_model.CpSolverSolutionCallback):
    def __init__(self):
        super().__init__()
        self.points = set()

    def on_solution_callback(self):
        self.points.add(tuple(self.response_proto.solution))


def whole_points(arrays):
    columns, rows, entries = arrays.columns, arrays.rows, arrays.entries
    matrix = np.zeros((len(rows.names), len(columns.names)))
    matrix[entries.row, entries.column] = entries.value
    box = itertools.product(*(range(int(low), int(high) + 1) for low, high in zip(columns.lower, columns.upper)))
    return {x for x in box if ((rows.lower <= matrix @ x) & (matrix @ x <= rows.upper)).all()}


def random_model(draw):
    model = cp_model.CpModel()
    flags = [model.new_bool_var("") for _ in range(3)]
    variables = [*flags, model.new_int_var(-2, 2, "y"), model.new_int_var(1, 3, "y")]

    def literals(least):
        return [draw.choice([flag, ~flag]) for flag in draw.choices(flags, k=draw.randint(least, 3))]

    def total():
        return sum(draw.randint(-3, 3) * variable for variable in variables)

    enforceable = [
        lambda: model.add(total() + 1 <= 2),
        lambda: model.add(total() > -2),
        lambda: model.add(total() == 1),
        lambda: model.add_linear_constraint(total(), -3, 2),
        lambda: model.add_bool_or(literals(0)),
        lambda: model.add_bool_and(literals(0)),
        lambda: model.add_implication(*draw.sample([*flags, ~flags[0]], 2)),
        lambda: model.add(draw.random() < 0.5),
    ]
    for add in draw.choices(enforceable, k=2):
        add().only_enforce_if(literals(0))
    if draw.random() < 0.5:
        draw.choice([model.add_at_most_one, model.add_exactly_one])(literals(1))
    return model, total() * draw.choice([1, 1 / 3]) + draw.choice([0, 7])


def check_cp_sat(seed):
    draw, solver, listing = random.Random(seed), cp_model.CpSolver(), Listing()
    model, objective = random_model(draw)
    solver.parameters.num_workers, solver.parameters.enumerate_all_solutions = 1, True
    solver.solve(model, listing)
    draw.choice([model.minimize, model.maximize])(objective)
    arrays = cp_sat_model.read(model, Place())
    assert whole_points(arrays) == listing.points, seed
    if listing.points:
        solver.parameters.enumerate_all_solutions = False
        solver.solve(model)
        form, best = arrays.objectives["objective"], min if arrays.sense == "min" else max
        optimum = best(sum(cost * x[at] for at, cost in form.coefficients.items()) for x in listing.points)
        assert optimum + form.constant == pytest.approx(solver.objective_value, abs=1e-9), seed


for seed in range(100):
    check_cp_sat(seed)

NOT_UNDERSTOOD = {
    "all_diff": lambda: model.add_all_different(x, y),
    "holes": lambda: model.add(x != y),
    "lin_max": lambda: model.add_max_equality(x, [y, 2]),
    "interval": lambda: model.new_fixed_size_interval_var(x, 2, ""),
    "assumptions": lambda: model.add_assumption(flag),
    "big-M": lambda: model.add(10**6 * x <= y).only_enforce_if(flag),
    "a domain for its objective": lambda: model.proto.objective.domain.extend([-9, 0]),
}
for words, add in NOT_UNDERSTOOD.items():
    model = cp_model.CpModel()
    x, y, flag = model.new_int_var(0, 5, "x"), model.new_int_var(1, 4, "y"), model.new_bool_var("")
    model.maximize(3 * x - y + 2)
    add()
    with pytest.raises(paramip.InputError, match=words):
        cp_sat_model.read(model, Place())
    outline = cp_sat_model.outline(model, Place())
    form = outline.objectives["objective"]
    assert (outline.columns.names, outline.columns.upper.tolist()) == (["x", "y", "x2"], [5, 4, 1])
    assert (form.coefficients, form.constant, outline.sense, outline.rows.names) == ({0: 3, 1: -1}, 2, "max", [])


def plant(gas):
    model = mathopt.Model()
    gone, dropped = model.add_variable(), model.add_linear_constraint(lb=1)
    burn, wind = model.add_variable(lb=0, ub=90, name="burn"), model.add_integer_variable(lb=0, ub=7)
    model.add_linear_constraint(burn / 3 + 13 / 3 * wind >= 100 / 3)
    model.maximize(5 - gas * burn - 700 * wind)
    model.delete_variable(gone)
    model.delete_linear_constraint(dropped)
    return model


result = paramip.solve(paramip.Problem.from_builder(plant, bounds={"gas": (0, 80)}), jobs=1)
for gas in (10, 75):
    own = mathopt.solve(plant(gas), mathopt.SolverType.GSCIP)
    assert result.best_at([gas]).value == pytest.approx(own.objective_value())

NOT_UNDERSTOOD = {
    "quadratic_coefficients": lambda: model.minimize(x * x),
    "quadratic_constraints": lambda: model.add_quadratic_constraint(x * x <= 4),
    "indicator": lambda: model.add_indicator_constraint(indicator=x, implied_constraint=x <= 0),
    "auxiliary": lambda: model.add_minimization_objective(x, priority=1),
}
for words, add in NOT_UNDERSTOOD.items():
    model = plant(10)
    x = model.add_binary_variable()
    add()
    with pytest.raises(paramip.InputError, match=words):
        mathopt_model.read(model, Place())
