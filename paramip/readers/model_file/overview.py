"""What a model holds, for `inspect`: its size, its objectives, its components, and the numbers that can vary."""

from __future__ import annotations

import math
import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from paramip.base.processes import in_child
from paramip.problem.linear_model import LinearModel
from paramip.readers import parameter_set
from paramip.readers.matrix_source import MatrixSource
from paramip.readers.model_file.forms import top_fields
from paramip.readers.model_file.inline import InlineSource
from paramip.readers.model_file.model_flags import ModelFlags
from paramip.readers.model_file.reading import is_script, model_fields, model_in, read_root
from paramip.readers.names import Candidate, Part
from paramip.readers.objectives import ModelSource
from paramip.readers.python.changes import Changes
from paramip.readers.syntax.document import Node
from paramip.readers.syntax.expressions import with_values

_ANY_VALUE = 0.37  # for an inline model's parameters, at which few formulas fail


class Component(NamedTuple):
    sort: str  # variable or constraint
    name: str
    members: int


class Overview(NamedTuple):
    variables: int
    integers: int
    constraints: int
    obstacle: str  # what makes it nonlinear, if it is
    objectives: list[Part]
    components: list[Component]
    candidates: list[Candidate]
    literals: Sequence[Candidate] = ()  # numbers in the code that have no name
    remarks: Sequence[str] = ()  # on which of a file's models this is


def overview_of(path: Path, flags: ModelFlags) -> Overview:
    fields = top_fields(read_root(path, flags), ())
    if "model" not in fields:
        raise fields["oracle"].error("an oracle has no model to look into", "inspect a file that has a `model`")
    if "file" not in model_fields(fields["model"]):
        names = parameter_set.given_names(fields["parameters"]) if "parameters" in fields else ()
        variables = model_fields(fields["model"])["variables"].entries()
        values = {name: _ANY_VALUE for name in names if name not in variables}
        return _overview(InlineSource(fields["model"].with_texts(partial(with_values, values=values)), ()), [])
    read = partial(_file_overview, fields["model"], path.parent)
    return in_child(read) if is_script(fields["model"], path.parent) else read()


def _file_overview(node: Node, folder: Path) -> Overview:
    builder = model_in(node, folder)
    if isinstance(builder, MatrixSource):
        return _overview(builder, _sides(builder))
    from paramip.readers.python.candidates import candidates  # which imports Pyomo

    own = builder.own_build(Changes(), ())
    return _overview(own.source, candidates(own))._replace(literals=builder.literals(), remarks=own.remarks)


def _overview(source: ModelSource, found: list[Candidate]) -> Overview:
    model = source.compile([])[0]
    if isinstance(model, LinearModel):
        columns, rows, integers, obstacle = model.column_names, model.row_names, int(model.feasible.integer.sum()), ""
        if unread := getattr(source, "unread", None):
            obstacle = str(unread).splitlines()[0]
    else:
        from pyomo.core import Constraint

        rows = [row.name for row in model.block.component_data_objects(Constraint, active=True)]
        columns, obstacle = list(model.variables), model.beyond_highs
        integers = sum(variable.is_integer() for variable in model.variables.values())
    components = [
        Component(sort, name, count)
        for sort, names in (("variable", columns), ("constraint", rows))
        for name, count in _counts(names).items()
    ]
    objectives = [replace(part, handle=None) for part in source.declared()]
    return Overview(len(columns), integers, len(rows), obstacle, objectives, components, found)


def _sides(source: MatrixSource) -> list[Candidate]:
    """In a matrix file, a parameter can be a declared one, or a right-hand side that is not 0."""
    model, sides = source.compile([])[0], defaultdict[str, dict[str, Any]](dict)
    for name, lower, upper in zip(model.row_names, model.feasible.row_lower, model.feasible.row_upper):
        if side := float(upper if math.isfinite(upper) else lower):
            sides[_component(name)][name] = side
    declared = [Candidate("Parameter", name, {name: one.value}) for name, one in source.declared_parameters.items()]
    return declared + [Candidate("right-hand side", name, values) for name, values in sides.items()]


def _counts(names: Sequence[str]) -> Counter[str]:
    """Where a library has no components, names such as `Route_Denver_Dallas` are grouped by their first word."""
    counts = Counter(map(_component, names))
    words = Counter(name.partition("_")[0] for name, count in counts.items() if count == 1)
    grouped = Counter[str]()
    for name, count in counts.items():
        word = name.partition("_")[0]
        grouped[f"{word}_*" if count == 1 and words[word] > 2 else name] += count
    return grouped


def _component(name: str) -> str:
    return re.sub(r"\[.*\]|\(.*\)|[_#]?[0-9]+$", "", name) or name
