"""What is asked of a model, and what was found in it."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from paramip.errors import Place
from paramip.problem.affine import AffineModel
from paramip.problem.guarantee import Sense
from paramip.problem.linear_model import LinearModel
from paramip.problem.parameters import ParameterSet
from paramip.problem.parametric import Build
from paramip.problem.pyomo_model import PyomoModel
from paramip.readers.added_rows import AddedRow, added_rows, with_rows
from paramip.readers.formulas import Formula
from paramip.readers.objectives import ModelSource, Objective, agreed_sense, read_objectives
from paramip.readers.syntax.document import Node


def added_constraints(fields: Mapping[str, Node]) -> Node | None:
    """The key `constraints` under `model`, if that has a `file` too."""
    entries = fields["model"].entries() if "model" in fields else {}
    entries = {key.lower(): node for key, node in entries.items()}
    return entries.get("constraints") if "file" in entries else None


@dataclass(frozen=True)
class Request:
    """The short form: Λ, and at most one entry in `objective`."""

    parameters: ParameterSet
    fields: Mapping[str, Node]  # the model file's top-level keys
    params: Node | None
    place: Place
    quantities: Mapping[str, Node]  # of `report`, which must not depend on the parameters
    jobs: int | None = None
    has_weights: bool = False  # the parameters are weights, so a model with as many objectives is in the long form
    takes_active: bool = False  # even where the model declares as many objectives as the long form has terms

    @property
    def names(self) -> tuple[str, ...]:
        return self.parameters.names

    @property
    def parameters_place(self) -> Place:
        return self.fields["parameters"].place

    def objective(self, source: ModelSource) -> Objective | None:
        """The one objective to split; None if the model's terms are those of the long form after all."""
        node = self.fields.get("objective")
        objectives = read_objectives(node, source, self.place, self.names)
        terms = len(self.names) + (not self.has_weights)
        if self.has_weights and len(objectives) == terms and not self.params:
            return None
        if node is None and (self.params or self.takes_active or len(objectives) != terms):
            objectives = [o for o in objectives if o.parts[0][1].is_active] or objectives
        return objectives[0] if len(objectives) == 1 else None

    @property
    def constraints(self) -> Node | None:
        """Those that the model file adds to the model in a file."""
        return added_constraints(self.fields)

    def added_rows(self, source: ModelSource) -> list[AddedRow]:
        return added_rows(self.constraints, source, self.names)

    def written(self, source: ModelSource, objective: Objective) -> list[list[str]]:
        """For each parameter, the texts of the model file in which it stands."""
        in_rows = {name for row in self.added_rows(source) for name in row.body.priced}
        texts = ((objective.priced, "written in `objective`"), (in_rows, "written in `constraints`"))
        return [[text for names, text in texts if name in names] for name in self.names]

    def model_at(self, source: ModelSource, objective: Objective, point: Sequence[float]) -> LinearModel | PyomoModel:
        """The model of a source that has its numbers at this point, with the model file's own terms and rows."""
        model = source.compile(objective.terms(self.names))[0].weighted(point)
        return with_rows(model, source, self.added_rows(source), self.names, point)

    def sense(self, objective: Objective) -> Sense:
        return agreed_sense(self.fields.get("sense"), [objective], self.place)


@dataclass(frozen=True)
class Split:
    """A model, split by its parameters."""

    affine: AffineModel
    source: ModelSource  # for looking up further names
    objective: Objective
    locations: list[list[str]]  # for each parameter, what it is in the model
    is_probed: bool = False  # whether its linearity rests on builds alone
    term_names: Mapping[int, str] = field(default_factory=dict)  # the model's own names for some of the terms
    moving_quantities: Collection[str] = ()
    built_at: Callable[..., Any] | None = None
    side_formulas: Sequence[Formula] = ()
    own_point: tuple[float, ...] | None = None  # at which it is the model of the user's own numbers, within Λ
    own_numbers: tuple[float, ...] | None = None  # the same, wherever they lie
    can_run_script: bool = False  # whether a run of the whole script answers the same question
    parameters: ParameterSet | None = None  # if the builds have shown that some must be whole numbers
    refusal: str = ""  # says what is not linear in the parameters; `affine` then holds just one build
    build_at: Callable[[tuple[float, ...]], Build] | None = None
    builds: Mapping[tuple[float, ...], Build] = field(default_factory=dict)
    is_rounded: bool = False  # whether the builds have passed through a file
