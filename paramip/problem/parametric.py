"""A problem as every reader hands it to the algorithm."""

from __future__ import annotations

import hashlib
import json
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from paramip.problem.affine import Definitions
from paramip.problem.guarantee import Sense
from paramip.problem.linear_model import Floats, LinearModel, Sparse
from paramip.problem.options import Options
from paramip.problem.parameters import ParameterSet
from paramip.problem.pyomo_model import PyomoModel

Quantity = Callable[[Any, Sequence[float]], float]  # of x (Sparse for a LinearModel, else by name) and f


@dataclass(frozen=True)
class LinearQuantity:
    """A Quantity with a coefficient for each column."""

    row: Floats
    constant: float

    def __call__(self, x: Sparse, f: Sequence[float]) -> float:
        return float(self.row[x.indices] @ x.values) + self.constant


@dataclass(frozen=True)
class FunctionModel:
    """A function from weights to (x, f), which promises a solution within the factor `alpha` of the optimum."""

    function: Callable[[list[float]], Any]
    alpha: float
    terms: int  # how many weights it takes: p + 1, or p for a multi-objective problem
    source: str  # its code and arguments, which stand in for the model in the fingerprint

    def identity(self) -> Iterator[bytes]:
        """The parts from which the problem's fingerprint is hashed."""
        yield f"{self.alpha} {self.source}".encode(errors="backslashreplace")


@dataclass(frozen=True)
class ScriptModel(FunctionModel):
    """The user's script as the oracle. Its `function` gives the `OwnRun` at an order of `built_at`."""

    priced: LinearModel | PyomoModel  # gives a solution's terms; it may lack constraints that the script adds
    overlooks: float  # the relative gain that the script's solver may leave, though it reports an optimum

    def image(self, x: Mapping[str, float]) -> tuple[list[float], list[float]]:
        """The terms of a solution, and what their errors scale with. Variables that it does not know cost nothing."""
        model = self.priced
        if isinstance(model, PyomoModel):
            f = model.image_at(x)
            return f, model.sizes(f)
        vector = model.known_vector(x)
        return (model.costs @ vector + model.constants).tolist(), (np.abs(model.costs) @ np.abs(vector)).tolist()


@dataclass(frozen=True)
class Reporting:
    """What a model file's `report:` asks for, with its names looked up. It is no part of the mathematics.

    The variables by which solutions are labelled, and the named quantities that are computed for each.
    """

    # The variables that each name in `label` stands for; None for the user's own oracle, which declares none.
    label: Mapping[str, list[str] | None] = field(default_factory=dict)
    quantities: Mapping[str, Quantity] = field(default_factory=dict)


class OwnAnswer(NamedTuple):
    """The solution of a script's own solver."""

    value: float
    x: dict[str, float]  # without the variables that are 0
    gap: float  # by which its solver's options let the optimum be better; 0 for the gap that solvers usually leave
    accuracy: float  # relative to the terms of the objective
    integers: list[str]


@dataclass(frozen=True)
class OwnRun:
    """What a script's own solver has found. A result must agree with it.

    Without a `value` there is nothing to compare, and `lack` says why.
    """

    lack: str = ""
    where: str = ""  # such as "line 12 of plant.py"
    value: float | None = None
    sense: Sense = "min"
    error: float = 0  # that the solver's tolerances explain in the value
    gap: float = math.inf  # by which a plan may be better, beyond that error
    model: LinearModel | None = None  # ours, at the numbers of that run and with its objective
    point: tuple[float, ...] | None = None  # the parameter values of that run, if they are within the range
    seconds: float = 0
    skippable: int | None = None  # the number under which `--build` would give the same model without that solve
    can_run_again: bool = False  # whether a run at other parameter values answers the same question
    further_runs: int = 0  # that `solve` should make at other values, since the script may then solve another model
    answer: OwnAnswer | None = None  # also for a model that cannot be compared
    refusal: str = ""  # why only the script itself can solve its problem, if so
    stronger_solver: str = ""  # than HiGHS, if the script gives a MIP to one


Model = LinearModel | PyomoModel | FunctionModel


class MixedSenses(NamedTuple):
    """The senses of objectives that are not all minimised, or all maximised. No weighted sum of them is meant."""

    senses: tuple[Sense, ...]
    refusal: str  # the error for a solve that needs one sense


@dataclass(frozen=True)
class ParametricProblem:
    name: str
    sense: Sense
    parameters: ParameterSet
    objective: tuple[str, ...]  # the names of f_1 ... f_{p+1}
    model: Model
    options: Options = field(default_factory=Options)
    multi_objective: bool = False
    file: str = ""
    original: Callable[[], PyomoModel | None] | None = None  # for `verify`: what a LinearModel was compiled from
    details: Mapping[str, Any] = field(default_factory=dict)  # further top-level keys of the result file
    built_at: Callable[[Any], Any] | None = None  # for `verify`: the readers' Rebuilder, which may be Remote
    build_at: Callable[[tuple[float, ...]], Build] | None = None  # for samples and curves; it too may be Remote
    own_run: OwnRun | None = None  # of a script
    own_numbers: tuple[float, ...] | None = None  # the parameter values that the model has by itself, if any
    side_formulas: Sequence[Any] = ()  # for `verify`: the readers' Formulas that move sides of a matrix file
    definitions: Definitions | None = None  # the variables that are not in `model`, since equations define them
    reporting: Reporting = field(default_factory=Reporting)
    mixed: MixedSenses | None = None  # `sense` is then that of the first objective
    fingerprint_as_read: str = ""  # of a problem that has been prepared for a solve

    def corners_for_sides(self) -> list[tuple[float, ...]]:
        """The vertices of the parameter set if the sides and bounds depend on the parameters, and otherwise none."""
        return []

    def typical(self, model: LinearModel) -> LinearModel:
        """Its model with the sides that it has within the range. At a cap of 0, -cap <= x <= cap is an equation."""
        return model

    def scenario_near(self, weights: tuple[float, ...]) -> tuple[float, ...]:
        """The nearest weights that the user has asked about, where the parameter set holds more."""
        return weights

    def at_caps(self, point: Sequence[float] | Floats) -> LinearModel:
        """The linear model with its sides at this point, and its objective's terms still apart."""
        assert isinstance(self.model, LinearModel)
        return self.model

    def fingerprint(self) -> str:
        """Equal for problems with the same mathematics and variable names."""
        if self.fingerprint_as_read:
            return self.fingerprint_as_read
        rows = sorted([str(entry) for entry in row] for row in self.parameters.homogenized())
        digest = hashlib.sha256(json.dumps([self.mixed.senses if self.mixed else self.sense, rows]).encode())
        for part in self.model.identity():
            digest.update(len(part).to_bytes(8, "little") + part)
        return "sha256:" + digest.hexdigest()


class Build(NamedTuple):
    """A model at one point of the parameter set."""

    model: LinearModel | PyomoModel  # with one objective
    quantities: Mapping[str, Any]  # those of `report:`, each as the readers' Form


@dataclass(frozen=True, kw_only=True)
class BuiltProblem(ParametricProblem):
    """A problem that is known only from builds, since it is not linear in its parameters. `model` is one of them."""

    refusal: str  # says what is not linear
    builds: Mapping[tuple[float, ...], Build]  # those that have been made
    is_rounded: bool = False  # whether their numbers have passed through a file

    def fingerprint(self) -> str:
        digest = hashlib.sha256(super().fingerprint().encode())
        for build in self.builds.values():
            for part in build.model.identity():
                digest.update(part)
        return "sha256:" + digest.hexdigest()
