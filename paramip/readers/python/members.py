"""The numbers inside nested data: dicts, lists, arrays, Series, DataFrames and the attributes of objects."""

from __future__ import annotations

import argparse
import copy
import dataclasses
import fnmatch
import itertools
import numbers
import re
import types
from collections.abc import Iterator, Mapping, MutableMapping, MutableSequence, Sequence
from typing import Any, NamedTuple

import numpy as np

from paramip.base.files import same_text

_DEEPEST = 20  # data may hold itself
_STEP = re.compile(r"\[([^\[\]]*)\]|([^\[\].]+)")


class Member(NamedTuple):
    name: str  # such as `fuels[gas][price]`
    path: tuple[Any, ...]  # the keys that lead to it
    value: Any


class _Position(NamedTuple):
    """A step in a path to a cell of a Series or a DataFrame, whose labels may repeat."""

    at: int | tuple[int, int]


class _Attribute(NamedTuple):
    name: str


def root_of(target: str) -> str:
    """`fuels` for the target `fuels[gas][price]`."""
    return re.split(r"\s*[\[.]", target, maxsplit=1)[0]


def members(data: Any, target: str, most: int | None = None) -> list[Member]:
    """The numbers in `data`, the value of the target's root, that the target names. `*` stands for any text.

    It makes no difference whether keys are written `[a][b]` or `[a,b]`. Keys that are left out at the end mean all.
    """
    root = root_of(target)
    steps = _STEP.findall(target[len(root) :])
    keys = [key for index, attribute in steps for key in _plain(index or attribute).split(",")]
    found = itertools.islice(_below(Member(root, (), data), keys), most)
    return list({member.path: member for member in found}.values())


def attributes(owner: Any, target: str) -> list[Member]:
    """The same as `members`, for a target that starts with the name of one of the owner's attributes.

    A table's cell is named `table.column[row]`.
    """
    found = members(owner, f".{target}")
    return [member._replace(name=re.sub(r"^(\w+)\[(\w+)\]\[", r"\1.\2[", member.name[1:])) for member in found]


def with_value(data: Any, path: Sequence[Any], value: Any) -> Any:
    """The data with that member changed. That is done in place, except in a tuple or among whole numbers."""
    if not path:
        return value
    step, *rest = path
    has_fraction = not isinstance(value, int)
    if isinstance(step, _Attribute):
        old = getattr(data, step.name)
        if (new := with_value(old, rest, value)) is not old:
            object.__setattr__(data, step.name, new)  # a frozen dataclass too
        return data
    if isinstance(step, _Position):
        if has_fraction and isinstance(step.at, tuple) and _is_coarse(data.dtypes.iloc[step.at[1]]):
            data.isetitem(step.at[1], data.iloc[:, step.at[1]].astype(float))
        elif has_fraction and not isinstance(step.at, tuple) and _is_coarse(data.dtype):
            data = data.astype(float)
        if not isinstance(step.at, tuple) or not rest:
            data.iat[step.at] = with_value(data.iat[step.at], rest, value)
        return data
    if isinstance(data, tuple):
        items = [with_value(item, rest, value) if at == step else item for at, item in enumerate(data)]
        return data._make(items) if hasattr(data, "_make") else tuple(items)
    if has_fraction and isinstance(data, np.ndarray) and _is_coarse(data.dtype):
        data = data.astype(float)
    elif isinstance(data, Mapping) and not isinstance(data, MutableMapping):
        data = dict(data)
    old = data[step]
    if (new := with_value(old, rest, value)) is not old:
        data[step] = new
    return data


def owner_of(data: Any, path: Sequence[Any]) -> Any:
    """What holds the member at the end of this path."""
    for step in path[:-1]:
        if isinstance(step, _Position):
            return None
        data = getattr(data, step.name) if isinstance(step, _Attribute) else data[step]
    return data


def copied_along(data: Any, path: Sequence[Any]) -> Any:
    """A copy in which that member can be changed while the original stays as it is."""
    if not path:
        return data
    step, *rest = path
    if isinstance(step, _Position) or isinstance(data, np.ndarray):
        return data.copy()
    inner = getattr(data, step.name) if isinstance(step, _Attribute) else data[step]
    data = copy.copy(data) if not isinstance(data, Mapping) or isinstance(data, dict) else dict(data)
    return with_value(data, [step], copied_along(inner, rest))


def is_number(value: Any) -> bool:
    return isinstance(value, numbers.Real) and not isinstance(value, bool)


def _below(member: Member, keys: list[str]) -> Iterator[Member]:
    data = member.value
    if len(member.path) > _DEEPEST:
        return
    if isinstance(data, np.ndarray) and not data.ndim:
        data = data.item()
        member = member._replace(value=data)
    if is_number(data) or data is None:
        if not keys:
            yield member
        return
    if _is_a(data, "Components"):  # PyPSA's newer interface has these in place of its tables
        yield from _below(Member(member.name, (*member.path, _Attribute("static")), data.static), keys)
        return
    if hasattr(type(data), "iat") and data.ndim == 2:
        yield from _cells(member, keys)
        return
    if type(data).__name__ == "DataArray":
        yield from _labelled(member, keys, ())
        return
    if isinstance(data, Mapping) or _is_a(data, "IndexedVar"):
        labels, items, steps = list(data), list(data.values()), list(data)
    elif hasattr(type(data), "iat"):
        labels, items, steps = list(data.index), data.tolist(), [_Position(at) for at in range(len(data))]
    elif isinstance(data, tuple | MutableSequence) or (isinstance(data, np.ndarray) and data.ndim):
        labels, items, steps = list(getattr(data, "_fields", range(len(data)))), list(data), list(range(len(data)))
    elif _is_a(data, "VarData", "_GeneralVarData") and not data.fixed:
        return
    elif _is_a(data, "Parameter", "parameter", "VarData", "_GeneralVarData") and hasattr(data, "value"):
        yield from _below(Member(member.name, (*member.path, _Attribute("value")), data.value), keys)
        return
    else:
        for name in keys[:1] or _settings(data):
            if name.isidentifier() and hasattr(data, name):
                inner = Member(f"{member.name}.{name}", (*member.path, _Attribute(name)), getattr(data, name))
                yield from _below(inner, keys[1:])
        return
    for at, text, rest in _matches(labels, keys):
        yield from _below(Member(f"{member.name}[{text}]", (*member.path, steps[at]), items[at]), rest)


def _is_coarse(dtype: Any) -> bool:
    """Whether an array of this type would round the number that it is given."""
    return dtype.kind in "iu" or dtype == np.float32


def _is_a(data: Any, *kinds: str) -> bool:
    """Whether it has one of these classes of Pyomo, PyPSA or CVXPY, which need not be imported."""
    return any(kind.__name__ in kinds for kind in type(data).__mro__)


def _settings(data: Any) -> list[str]:
    """The attributes of an object that only holds data, such as a script's command line."""
    if isinstance(data, argparse.Namespace | types.SimpleNamespace):
        return list(vars(data))
    if dataclasses.is_dataclass(data) and not isinstance(data, type):
        return [field.name for field in dataclasses.fields(data)]
    held = getattr(data, "__dict__", None)
    is_plain = type(held) is dict and not callable(data) and all(map(_is_plain_setting, held, held.values()))
    return list(held or ()) if is_plain else []


def _is_plain_setting(name: Any, value: Any) -> bool:
    """The objects of a modelling library have private parts, or refer to one another."""
    is_data = isinstance(value, numbers.Real | str | np.ndarray) or type(value) in (dict, list, tuple, type(None))
    return isinstance(name, str) and not name.startswith("_") and (is_data or hasattr(type(value), "iat"))


def _labelled(member: Member, keys: list[str], position: tuple[int, ...]) -> Iterator[Member]:
    """Looks into xarray's DataArray by its labels, one dimension after the other."""
    array = member.value
    if len(position) == array.ndim:
        yield from _below(
            Member(member.name, (*member.path, _Attribute("values"), position), array.values[position]), keys
        )
        return
    for at, text, rest in _matches(list(array.get_index(array.dims[len(position)])), keys):
        yield from _labelled(member._replace(name=f"{member.name}[{text}]"), rest, (*position, at))


def _cells(member: Member, keys: list[str]) -> Iterator[Member]:
    """Looks into a DataFrame by row and then column, or else the other way round."""
    frame, is_found = member.value, False
    for rows, (first, second) in itertools.product(_row_labels(frame), ((0, 1), (1, 0))):
        axes = rows, list(frame.columns)
        known: dict[tuple[str, ...], list[tuple[int, str]]] = {}
        for at, text, rest in _matches(axes[first], keys):
            if tuple(rest) not in known:
                known[tuple(rest)] = [(other, name) for other, name, left in _matches(axes[second], rest) if not left]
            for other, other_text in known[tuple(rest)]:
                position = (other, at) if first else (at, other)
                name = f"{member.name}[{text}][{other_text}]" if first else f"{member.name}[{text},{other_text}]"
                is_found = True
                yield from _below(Member(name, (*member.path, _Position(position)), frame.iat[position]), [])
        if is_found:
            return


def _row_labels(frame: Any) -> Iterator[list[Any]]:
    """A table that was read from a spreadsheet has numbered rows, and often their names in its first column."""
    if type(frame.index).__name__ == "RangeIndex" and len(frame.columns):
        first = frame.iloc[:, 0].tolist()
        if all(isinstance(label, str) and not label.isdigit() for label in first) and len(set(first)) == len(first):
            yield first
    yield list(frame.index)


def _matches(labels: Sequence[Any], keys: list[str]) -> Iterator[tuple[int, str, list[str]]]:
    """The position and text of each label that the first keys name, with the keys left. A tuple takes several."""
    patterns = [(_glob(",".join(keys[:count])), keys[count:]) for count in range(1, len(keys) + 1)]
    for at, label in enumerate(labels):
        text = ",".join(map(str, label)) if isinstance(label, tuple) else str(label)
        plain = _plain(text)
        for pattern, rest in patterns or [(_glob("*"), [])]:
            if pattern.fullmatch(plain):
                yield at, text, rest


def _glob(pattern: str) -> re.Pattern[str]:
    return re.compile(fnmatch.translate(pattern.replace("?", "[?]")))


def _plain(text: str) -> str:
    return re.sub(r"\s*,\s*", ",", same_text(text).replace("'", "").replace('"', "")).strip()
