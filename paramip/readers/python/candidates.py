"""All the numbers in a user's build that could be a parameter, for `inspect` and for a name that is found nowhere."""

from __future__ import annotations

import difflib
import re
from collections.abc import Sequence
from itertools import islice
from typing import Any

import numpy as np
from pyomo.core import Param, Var
from pyomo.core.base.block import BlockData
from pyomo.core.base.component_namer import index_repr

from paramip.readers.libraries import is_framework
from paramip.readers.libraries.pyomo_source import PyomoSource
from paramip.readers.names import Candidate
from paramip.readers.python.builders import NO_DEFAULT, OwnBuild
from paramip.readers.python.members import Member, attributes, is_number, members
from paramip.readers.python.param_hook import value_of

_MOST_MEMBERS = 100_000  # of each, that are looked at for their names and values
_TABLES = ("generators", "links", "lines", "loads", "storage_units", "stores", "transformers", "global_constraints")
_COLUMNS = re.compile(r".*cost$|constant$|[pse]_nom(_max|_min)?$|p_set$")  # those that leave the matrix alone


def candidates(own: OwnBuild) -> list[Candidate]:
    found = []
    for param in own.source.model.component_objects(Param) if isinstance(own.source, PyomoSource) else ():
        found.append(Candidate("Param", param.name, _param_values(param)))
    for name, data in own.keywords.items():
        found.append(
            Candidate("argument", name, _values(members(None if data is NO_DEFAULT else data, name, _MOST_MEMBERS)))
        )
    for name, data in own.names.items():
        found.append(Candidate("constant", name, {} if data is None else _values(members(data, name, _MOST_MEMBERS))))
    for name in _attribute_names(own.model):
        found.append(
            Candidate(
                "fixed Var" if isinstance(own.model, BlockData) else "table", name, _values(attributes(own.model, name))
            )
        )
    return [one for one in found if any(is_number(value) or value is None for value in one.values.values())]


def has_attributes(model: Any) -> bool:
    """Whether its numbers can be changed after the user's code has given it: a network's, a fixed Var, a kernel's."""
    return is_framework(model) or _is_kernel(model) or isinstance(model, BlockData)


def overruled_by_series(network: Any, cells: Sequence[Member]) -> str | None:
    """The first of these cells, each named `table.column[row]`, for which PyPSA takes a time series instead."""
    for cell in cells:
        if parts := re.fullmatch(r"(\w+)\.(\w+)\[(.*)\]", cell.name):
            table, column, row = parts.groups()
            if row in getattr(network, f"{table}_t", {}).get(column, ()):
                return cell.name
    return None


def nearest_names(name: str, known: Sequence[str]) -> list[str]:
    """The few that are most like it, where a name that holds its words counts as near."""
    folded = {other.lower(): other for other in known[:20_000]}
    wanted = name.lower()
    close = difflib.get_close_matches(wanted, folded, n=3, cutoff=0.6)
    words = [word for word in re.split(r"[\W_]+", wanted) if len(word) > 2]
    shared = {other: sum(word in other for word in words) + (wanted in other) for other in folded}
    holding = sorted(filter(shared.__getitem__, folded), key=lambda other: (-shared[other], len(other)))[:3]
    return [folded[other] for other in dict.fromkeys([*close[:1], *holding, *close])][:4]


def _param_values(param: Any) -> dict[str, Any]:
    """Those that have data of their own come first."""
    if not param.is_indexed():
        return {param.name: value_of(param, None)}
    indices = dict.fromkeys([*islice(param.sparse_keys(), _MOST_MEMBERS), *islice(param.keys(), _MOST_MEMBERS)])
    return {param.name + index_repr(index): value_of(param, index) for index in islice(indices, _MOST_MEMBERS)}


def _values(found: list[Member]) -> dict[str, Any]:
    return {member.name: member.value for member in found}


def _is_kernel(model: Any) -> bool:
    return any(kind.__module__ == "pyomo.core.kernel.block" for kind in type(model).__mro__)


def _attribute_names(model: Any) -> list[str]:
    if isinstance(model, BlockData):
        return [var.name for var in model.component_objects(Var) if any(member.fixed for member in var.values())]
    if _is_kernel(model):
        from paramip.readers.libraries.kernel_model import parameters

        return list(parameters(model))[:_MOST_MEMBERS]
    tables: list[tuple[str, Any]] = [(table, getattr(model, table, None)) for table in _TABLES if is_framework(model)]
    return [
        f"{table}.{column}"
        for table, frame in ((table, getattr(frame, "static", frame)) for table, frame in tables)
        for column in getattr(frame, "columns", ())
        if _COLUMNS.match(column) and (np.isfinite(frame[column]) & (frame[column] != 0)).any()
    ]
