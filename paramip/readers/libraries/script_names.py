"""The names under which a script holds the variables that its library only numbers, as `C0` or `var1`."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any

import numpy as np

from paramip.readers.libraries.cvxpy_problem import own_variables

_DEEPEST = 4  # containers in containers
_MOST_MISSES = 20  # members that are no variables, after which a container is taken to hold data

# By package: the model's variables that have no name of their own, each under its default name.
_UNNAMED: dict[str, Callable[[Any], dict[str, Any]]] = {
    "cvxpy": lambda model: {name: v for name, v in own_variables(model).items() if v.name() == f"var{v.id}"},
    "gurobipy": lambda model: {v.VarName: v for v in model.getVars() if v.VarName == f"C{v.index}"},
    "mip": lambda model: {v.name: v for v in model.vars if v.name in (f"var({v.idx})", f"C{v.idx:07}")},
    "docplex": lambda model: {f"x{v.index + 1}": v for v in model.iter_variables() if not v.name},
    "pyscipopt": lambda model: {v.name: v for at, v in enumerate(model.getVars(), 1) if v.name == f"x{at}"},
}
# These make a new object for a variable whenever asked, so only its number tells it. By package and class.
_NUMBERED: dict[str, dict[str, Callable[[Any], str | None]]] = {
    "highspy": {"highs_var": lambda v: f"c{v.index}"},
    "ortools": {"Variable": lambda v: _of_ortools(v), "IntVar": lambda v: _of_ortools(v)},
}


def script_names(model: Any, spaces: Iterable[Mapping[str, Any]], is_only_model: bool) -> dict[str, str]:
    """By default name. The first name that a variable was given counts, and not that of a later list or loop."""
    found: dict[str, str] = {}
    with contextlib.suppress(Exception):  # such as a model that is disposed of; the default names then stay
        package = next(filter({*_UNNAMED, *_NUMBERED}.__contains__, map(_package, type(model).__mro__)), "")
        unnamed = {id(v): name for name, v in _UNNAMED[package](model).items()} if package in _UNNAMED else {}
        numbered = _NUMBERED.get(package, {}) if is_only_model else {}

        def default_name(value: Any) -> str | None:
            by_number = numbered.get(type(value).__name__) if _package(type(value)) == package else None
            return by_number(value) if by_number else unnamed.get(id(value))

        for space in spaces if unnamed or numbered else ():
            own = vars(space["self"]) if hasattr(space.get("self"), "__dict__") else {}
            for name, value in {**own, **space}.items():
                is_public = name.isidentifier() and not name.startswith("_")
                for default, index in _held(value, default_name, _DEEPEST) if is_public else ():
                    found.setdefault(default, f"{name}[{','.join(index)}]" if index else name)
    return found


def _held(value: Any, default_name: Callable[[Any], str | None], depth: int) -> Iterator[tuple[str, list[str]]]:
    """The default name and the index of each variable in it."""
    if name := default_name(value):
        yield name, []
        return
    misses = 0
    for key, member in _members(value) if depth else ():
        index = [str(entry) for entry in (key if isinstance(key, tuple) else (key,))]
        held = [(name, index + rest) for name, rest in _held(member, default_name, depth - 1)]
        yield from held
        misses = 0 if held else misses + 1
        if misses > _MOST_MISSES:
            return


def _members(value: Any) -> Iterable[tuple[Any, Any]]:
    if type(value).__name__ == "MVar":
        value = value.tolist()
    if isinstance(value, np.ndarray):
        return np.ndenumerate(value) if value.dtype == object else ()
    if isinstance(value, dict) or (_package(type(value)), type(value).__name__) == ("pandas", "Series"):
        return value.items()
    return enumerate(value) if isinstance(value, list | tuple) else ()


def _of_ortools(variable: Any) -> str | None:
    if callable(variable.name):
        return variable.name() if variable.name().startswith("auto_v_") else None
    return f"x{variable.index if hasattr(variable, 'index') else variable.id}" if not variable.name else None


def _package(kind: type) -> str:
    return str(kind.__module__).partition(".")[0]
