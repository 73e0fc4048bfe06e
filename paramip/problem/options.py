"""The options of a solve, from whichever source, checked in one place."""

from __future__ import annotations

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any

from paramip.base import limits
from paramip.base.numerals import exact, tidy
from paramip.errors import Place, quoted, suggestion

_TRUTH = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}


class Default(int):
    """A number that nobody has asked for, so that a kind of answer may put its own in its place."""


@dataclass(frozen=True)
class Options:
    eps: float = Default(0)
    abs_eps: float = 0
    mip_gap: float = 0
    smallest: bool = False
    best_of: int | None = None
    decide: tuple[str, ...] | None = None
    pareto: bool = False
    sample: int | None = None
    near_optimal: float | None = None
    explore: tuple[str, ...] | None = None
    designs: int | None = None
    fix: Mapping[str, float] | None = None
    break_even: tuple[str, ...] | None = None
    time_limit: float | None = None
    max_solutions: int | None = None
    resume: Any = None  # a path or a Result
    allow_unbounded: bool = False
    keep_redundant: bool = False
    jobs: int | None = None
    scheduler: str | None = None
    solver: str = "highs"
    solver_option: Mapping[str, Any] = field(default_factory=dict)
    quiet: bool = False
    verbose: bool = False

    def updated(self, settings: Mapping[str, Any]) -> Options:
        """These options under checked `settings`. Solver options add up; all others are replaced."""
        merged = {**self.solver_option, **settings.get("solver_option", {})}
        # --best-of overrules eps and excludes --smallest, so it must give way to a later source that sets those.
        overruled: dict[str, Any] = {"best_of": None} if "eps" in settings or settings.get("smallest") else {}
        overruled |= {"smallest": False} if settings.get("best_of") else {}
        return replace(self, **{**overruled, **settings, "solver_option": merged})

    def recorded(self) -> dict[str, Any]:
        """The options that shape a result."""
        incidental = ("resume", "scheduler", "quiet", "verbose")
        return {name: getattr(self, name) for name in NAMES if name not in incidental} | {"eps": self.eps + 0}


NAMES = tuple(option.name for option in fields(Options))


def option_name(name: str, place: Place) -> str:
    """The option's own name, for any spelling of it."""
    name = name.lower().replace("-", "_")
    name = "solver_option" if name == "solver_options" else name
    if name not in NAMES:
        raise place.error(f"unknown option {quoted(name)}", suggestion(name, NAMES))
    return name


def checked_setting(name: str, value: Any, place: Place) -> tuple[str, Any]:
    """The option's own name, and its value converted from text where needed."""
    name = option_name(name, place)
    if value is None:
        return name, getattr(Options(), name)
    if name in ("eps", "abs_eps", "mip_gap", "time_limit", "near_optimal"):
        number = exact(value, place)
        if not 0 <= number <= 1e100:
            raise place.error(f"{quoted(value)} is out of range", "use a number from 0 to 1e100")
        return name, tidy(float(number))
    if name in ("best_of", "max_solutions", "jobs", "sample", "designs"):
        number, most = exact(value, place), {"jobs": limits.JOBS, "sample": limits.SAMPLES}.get(name, 10**9)
        if number.denominator != 1 or not 1 <= number <= most:
            raise place.error(f"{quoted(value)} is out of range", f"use a whole number from 1 to {most}")
        return name, int(number)
    if name in ("solver", "scheduler"):
        if not isinstance(value, str) or not value.strip():
            raise place.error(f"expected a name, found {quoted(value)}", "write it as text")
        return name, value.strip().lower() if name == "solver" else value.strip()
    if name == "solver_option":
        return name, _solver_options(value, place)
    if name == "fix":
        return name, _fixed_values(value, place)
    if name in ("decide", "explore", "break_even"):
        return name, _names(value, place)
    if name == "resume":
        return name, os.fspath(value) if isinstance(value, os.PathLike) else value
    if str(value).lower() not in _TRUTH:
        raise place.error(f"{quoted(value)} is neither true nor false", "write true or false")
    return name, _TRUTH[str(value).lower()]


def _names(value: Any, place: Place) -> tuple[str, ...] | None:
    """Each entry may list several, with commas outside their brackets. A Pyomo component stands for its name."""
    entries: list[Any] = [
        getattr(entry, "name", entry) for entry in (value if isinstance(value, list | tuple) else [value])
    ]
    if not all(isinstance(entry, str) and entry.strip(", ") for entry in entries):
        raise place.error(f"expected names of variables, found {quoted(value)}", "write a name, or one such as 'buy_*'")
    parts = (part for entry in entries for part in re.findall(r"(?:\[[^\]]*\]|\([^)]*\)|[^,])+", entry))
    return tuple(dict.fromkeys(filter(None, map(str.strip, parts)))) or None


def _fixed_values(value: Any, place: Place) -> dict[str, float] | None:
    if not isinstance(value, Mapping):
        pairs = [text.rpartition("=") for text in _names(value, place) or ()]
        if not all(name.strip() for name, _, _ in pairs):
            raise place.error(f"cannot read {quoted(value)}", "write NAME=VALUE, with a decimal point")
        value = {name.strip(): number for name, _, number in pairs}
    return {str(name): tidy(float(exact(number, place))) for name, number in value.items()} or None


def _solver_options(value: Any, place: Place) -> dict[str, Any]:
    fix = "write KEY=VALUE, or a map such as {presolve: 'off'}"
    if not isinstance(value, Mapping):
        pairs = [str(pair).partition("=") for pair in (value if isinstance(value, list | tuple) else [value])]
        if not all(key.strip() and equals for key, equals, _ in pairs):
            raise place.error(f"{quoted(value)} does not name a key and a value", fix)
        value = {key.strip(): text.strip() for key, _, text in pairs}
    if not all(isinstance(item, str | int | float) for item in value.values()):
        raise place.error("a solver option's value must be a number or text", fix)
    return {str(key): str(item) for key, item in value.items()}


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
