"""The model at one set of values, with the explored quantities and its cost as the terms."""

from __future__ import annotations

import contextlib
from dataclasses import replace
from typing import Any

import numpy as np

from paramip.base import limits
from paramip.base.numerals import short
from paramip.base.stopping import Stop
from paramip.errors import InputError, Place, quoted
from paramip.geometry.box import Box
from paramip.oracles.points import PointModels
from paramip.oracles.protocol import Found
from paramip.problem.guarantee import sign_of
from paramip.problem.linear_model import LinearModel
from paramip.problem.options import Options
from paramip.problem.parameters import ParameterSet
from paramip.problem.parametric import Build, BuiltProblem, ParametricProblem
from paramip.readers.quantities import named_forms
from paramip.reductions.limiting import within
from paramip.results.points import parameter_index

_LEAST_LIMIT = 1000


class Question:
    """`problem` is minimised. Its last term is the cost, and those before are the quantities, which are its `names`."""

    def __init__(self, problem: ParametricProblem, options: Options) -> None:
        place = Place(problem.file, key="explore")
        self.sign, self.slack, self.fixed = sign_of(problem.sense), options.near_optimal or 0, _fixed(problem, options)
        self.build = _built(problem, tuple(self.fixed.values()))
        model: Any = self.build.model
        forms = named_forms(options.explore or (), problem, self.build, place)
        if len(forms) * len(model.column_names) > limits.EXPLORED_ENTRIES:
            raise place.error(
                f"{len(forms):,} quantities are too many for a model of this size", "explore fewer, or sums"
            )
        costs = np.vstack([*(model.vector(form.coefficients) for form in forms.values()), self.sign * model.costs])
        constants = np.append([form.constant for form in forms.values()], self.sign * model.constants)
        self.names, self.model = (
            tuple(forms),
            LinearModel(model.feasible, costs, constants, model.column_names, model.row_names),
        )
        self.cost_name = problem.objective[0] if len(problem.objective) == 1 else "value"
        self.cost_name += "_" * (self.cost_name in self.names)
        self.problem = ParametricProblem(
            problem.name,
            "min",
            ParameterSet(self.names, (), ()),
            (*self.names, self.cost_name),
            self.model,
            file=problem.file,
        )
        # By their positions among the quantities: the columns of those that are one integer variable.
        self.integers = {
            at: int(used[0])
            for at, used in enumerate(map(np.flatnonzero, costs[:-1]))
            if len(used) == 1 and model.feasible.integer[used[0]] and costs[at, used[0]] == 1 and not constants[at]
        }

    def limit(self, optimum: float) -> float:
        """The most that a plan may cost, both in minimised form."""
        return optimum + self.slack * abs(optimum)

    def within(self, limit: float, optimum: Found, room: float) -> LinearModel:
        """The model with that limit, widened by a share. Small costs are enlarged, or tolerances would blur it."""
        model, size = self.model, optimum.size[-1]
        scales = np.append(
            np.ones(len(self.names)), 2.0 ** max(0, np.ceil(np.log2(_LEAST_LIMIT / max(size, abs(limit)))))
        )
        enlarged = replace(model, costs=model.costs * scales[:, None], constants=model.constants * scales)
        limited = within(enlarged, [*[np.inf] * len(self.names), (limit + room * size) * scales[-1]])
        return replace(limited, costs=limited.costs / scales[:, None], constants=model.constants)

    def weights(self, direction: Any) -> tuple[float, ...]:
        return (*map(float, direction), 0.0)

    @property
    def for_cost(self) -> tuple[float, ...]:
        return (0.0,) * len(self.names) + (1.0,)


def _fixed(problem: ParametricProblem, options: Options) -> dict[str, float]:
    """Each parameter's value: the one that --fix gives, or else the model's own."""
    names, place = problem.parameters.names, Place(problem.file, key="fix")
    if options.fix and not names:
        raise place.error(
            "the model has no parameters to hold", "name that number under `parameters`, or change it in the model"
        )
    values = dict(zip(names, problem.own_numbers or ()))
    values |= {names[parameter_index(name, names, place)]: value for name, value in (options.fix or {}).items()}
    middle: dict[str, Any] = dict.fromkeys(names, "VALUE")
    if len(values) < len(names):
        with contextlib.suppress(InputError):  # an open range has no middle
            box = Box(problem.parameters)
            values = {name: float(low) for name, low, high in zip(names, box.low, box.high) if low == high} | values
            middle = dict(zip(names, map(short, box.extremes().mean(axis=0).tolist())))
    if missing := [name for name in names if name not in values]:
        flags = " ".join(f"--fix {name}={middle[name]}" for name in missing)
        raise place.error(f"the model has no number of its own for {quoted(missing[0])}", f"choose one, as in {flags}")
    if fraction := problem.parameters.not_whole([values[name] for name in names]):
        raise place.error(fraction, "round it")
    return {name: values[name] for name in names}


def _built(problem: ParametricProblem, point: tuple[float, ...]) -> Build:
    place = Place(problem.file)
    if not isinstance(problem.model, LinearModel):
        raise place.error("--near-optimal needs a linear model, to which it can add a limit on the cost", "give one")
    models = PointModels(
        problem, always_builds=isinstance(problem, BuiltProblem) or not problem.parameters.holds(point)
    )
    with contextlib.closing(models.children):
        build = models.at(point, Stop())
    return build
