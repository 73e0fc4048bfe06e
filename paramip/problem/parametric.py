"""A problem as every reader hands it to the algorithm."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from paramip.problem.definitions import Definitions
from paramip.problem.function_model import FunctionModel
from paramip.problem.guarantee import Sense
from paramip.problem.linear_model import Floats, LinearModel
from paramip.problem.options import Options
from paramip.problem.own_run import OwnRun
from paramip.problem.parameters import ParameterSet
from paramip.problem.pyomo_model import PyomoModel
from paramip.problem.reporting import Reporting

Model = LinearModel | PyomoModel | FunctionModel


class MixedSenses(NamedTuple):
    """Of objectives that are not all minimised, or all maximised. No weighted sum of them is meant."""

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
    own_run: OwnRun | None = None  # of a script
    side_formulas: Sequence[Any] = ()  # for `verify`: the readers' Formulas that move sides of a matrix file
    definitions: Definitions | None = None  # the variables that are not in `model`, since equations define them
    reporting: Reporting = field(default_factory=Reporting)
    mixed: MixedSenses | None = None  # `sense` is then that of the first objective

    def corners_for_sides(self) -> list[tuple[float, ...]]:
        """The vertices of the parameter set if the sides and bounds depend on the parameters, and otherwise none."""
        return []

    def at_caps(self, point: Sequence[float] | Floats) -> LinearModel:
        """The linear model with its sides at this point, and its objective's terms still apart."""
        assert isinstance(self.model, LinearModel)
        return self.model

    def fingerprint(self) -> str:
        """Equal for problems with the same mathematics and variable names."""
        rows = sorted([str(entry) for entry in row] for row in self.parameters.homogenized())
        digest = hashlib.sha256(json.dumps([self.mixed.senses if self.mixed else self.sense, rows]).encode())
        for part in self.model.identity():
            digest.update(len(part).to_bytes(8, "little") + part)
        return "sha256:" + digest.hexdigest()
