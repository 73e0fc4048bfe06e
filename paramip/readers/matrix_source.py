"""A linear model that has been read from a file or a library: its matrix, and the objectives that it declares."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from paramip.errors import InputError
from paramip.problem.guarantee import Sense
from paramip.problem.linear_model import Floats, LinearModel
from paramip.problem.parameters import ParameterSet
from paramip.readers.builder import LinearForm, ModelBuilder
from paramip.readers.objectives import Objective, Part

MOST_WARNINGS = 10  # a program that wrote the file may repeat one oddity a thousand times
INFINITY = 1e30  # in the LP and MPS formats, a bound from this on is infinite


class Unread(InputError):
    """The problem has a part that is not in the model as we read it, so only the user's own code can solve it."""

    constraints = b""  # all of them as the library writes them, if it can


@dataclass
class DeclaredParameter:
    """A Parameter of JuMP. The file holds it as a variable, which is read as fixed."""

    value: float
    is_term: bool = False  # it stands as a variable does, in a constraint or an objective
    multiplies_in: str = ""  # a constraint in which it multiplies a variable


@dataclass
class FormWithProducts(LinearForm):
    """An objective at the file's values of its Parameters: `rest`, plus each Parameter times its form in `products`."""

    rest: LinearForm = field(default_factory=LinearForm)
    products: dict[str, LinearForm] = field(default_factory=dict)


@dataclass
class MatrixSource:
    """Finds objectives and variables by name, and compiles any combination of them."""

    builder: ModelBuilder
    objectives: dict[str, LinearForm] = field(default_factory=dict)
    sense: Sense | None = None
    parameters: ParameterSet | None = None  # from a VLP file's ordering cone
    free_rows: dict[str, LinearForm] = field(default_factory=dict)  # no objectives, unless `objective` names them
    # What a parameter needs in order to move the number that the user wrote.
    left_constants: dict[int, float] = field(default_factory=dict)  # by row; the builder's sides are less these
    declared_parameters: dict[str, DeclaredParameter] = field(default_factory=dict)
    writer: str | None = None  # the program that wrote the file, where that changes its meaning
    is_relaxed: bool = False  # its script has told the solver to ignore that variables are integer
    aliases: dict[str, str] = field(default_factory=dict)  # further names of objectives
    unread: Unread | None = None
    script_names: dict[str, str] = field(default_factory=dict)  # of variables, by their library's default names

    def name_as_in_script(self, names: Mapping[str, str]) -> None:
        """It takes none if two variables would then go by one name, as the script's x1 and the library's might."""
        columns = self.builder.columns
        stems = {name.partition("[")[0] for name in columns}
        own = {key: name for key, name in names.items() if key in stems and key != name}
        if len(set(own.values())) == len(own) and {*columns, *stems}.isdisjoint(own.values()):
            self.script_names = own

    def declared(self) -> list[Part]:
        return [Part(name, form, self.sense) for name, form in self.objectives.items()]

    def find(self, name: Any) -> list[Part] | None:
        if name in self.objectives:
            return [Part(name, self.objectives[name], self.sense)]
        if name in self.free_rows:
            return [Part(name, self.free_rows[name])]
        if name in self.builder.columns:
            return [Part(name, LinearForm({self.builder.columns[name]: 1.0}))]
        if name in self.aliases:
            return self.find(self.aliases[name])
        if name in self._rows:
            row = self._rows[name]
            return [Part(name, LinearForm(self.builder.row(row), self.left_constants.get(row, 0)), is_data=True)]
        return None

    @cached_property
    def _rows(self) -> dict[str, int]:
        return {name: at for at, name in enumerate(self.builder.row_names)}

    def names(self) -> Iterable[str]:
        return [*self.objectives, *self.free_rows, *self.builder.columns]

    def compile(self, objectives: list[Objective]) -> tuple[LinearModel, None]:
        model = self.builder.build([(entry.label, _combined(entry), entry.place) for entry in objectives])
        return model.relaxed() if self.is_relaxed else model, None


def with_infinities(sides: Floats) -> Floats:
    return np.where(np.abs(sides) >= INFINITY, np.copysign(np.inf, sides), sides)


def _combined(objective: Objective) -> LinearForm:
    total = LinearForm(constant=objective.constant)
    for factor, part in objective.parts:
        total.constant += factor * part.handle.constant
        if factor == 1 and not total.coefficients:
            total.coefficients.update(part.handle.coefficients)
            continue
        for column, coefficient in part.handle.coefficients.items():
            total.coefficients[column] = total.coefficients.get(column, 0.0) + factor * coefficient
    return total
