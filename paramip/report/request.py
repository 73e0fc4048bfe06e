"""What `plot` was asked for, on the command line or in Python."""

from __future__ import annotations

import re
import shlex
from collections.abc import Callable, Collection, Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from paramip.base.arrays import Array
from paramip.base.numerals import assignment, exact, short
from paramip.errors import InputError, Place, quoted, suggestion
from paramip.geometry.polygons import affine_coordinates
from paramip.geometry.projection import vertices_of
from paramip.geometry.rational import integral
from paramip.problem.parameters import ParameterSet
from paramip.results.data import ResultData
from paramip.results.measures import measures
from paramip.results.points import parameter_index
from paramip.results.variables import split_name

Fixed = Mapping[int, Fraction]  # the parameters that are held still, by their positions
Window = Mapping[int, tuple[Fraction, Fraction]]  # the ends of some parameters' axes, by their positions
_LISTED_NAME = re.compile(r"(?:\[[^\]]*\]|\([^)]*\)|[^,])+")  # a comma inside an index separates nothing


class PictureRequest(NamedTuple):
    """Which slice of the parameter set to draw, what to colour it by, and what to stack."""

    fixed: Fixed
    window: Window
    fix_the_rest: bool  # whether to hold further parameters still where too many are free, or to refuse
    color: str | None = None
    color_place: Place = Place()
    stack: tuple[str, ...] = ()
    stack_place: Place = Place()
    title: str = ""
    words: Mapping[str, str] = {}  # the user's own, for names

    @property
    def room(self) -> int:
        """How many parameters may be free."""
        return 1 if self.stack else 2

    def sliced(
        self, names: Sequence[str], points_of: Callable[[Fixed], Array], typical: Array | None = None
    ) -> tuple[Fixed, Array]:
        """Holds further parameters still until there is room for the rest, if that is allowed.

        `points_of` spans the range with some parameters held. Each is held in the middle of the `typical` points.
        """
        fixed = dict(self.fixed)
        while affine_coordinates(points := points_of(fixed)).shape[1] > self.room:
            last = int(np.flatnonzero(np.ptp(points, axis=0))[-1])
            values = (points if typical is None else typical)[:, last].clip(
                points[:, last].min(), points[:, last].max()
            )
            fixed[last] = _middle(values if np.ptp(values) else points[:, last])
        if fixed != self.fixed and not self.fix_the_rest:
            settings = (shlex.quote(f"{names[at]}={short(float(fixed[at]), 12)}") for at in sorted(fixed))
            room = (
                "a stack has room for one free parameter"
                if self.stack
                else "a picture has room for two free parameters"
            )
            raise InputError(f"{room}\n  fix: hold the others still: {' '.join(f'--fix {one}' for one in settings)}")
        return fixed, points

    def corners(self, parameters: ParameterSet, fixed: Fixed) -> Array:
        """The vertices of a bounded range, within the window and with these parameters held."""
        ends = {**self.window, **{at: (value, value) for at, value in fixed.items()}}
        rows = [row for at, pair in ends.items() for row in between(len(parameters.names), at, *pair)]
        if not len(vertices := vertices_of(parameters.restricted(rows))):
            raise InputError("this leaves nothing of the parameter set\n  fix: choose --fix and --range inside it")
        return vertices


def slice_notes(names: Sequence[str], fixed: Fixed) -> list[str]:
    held = sorted(fixed)
    return [f"Slice at {assignment([names[at] for at in held], [float(fixed[at]) for at in held], 6)}."] if held else []


def require_matplotlib() -> None:
    try:
        import matplotlib  # noqa: F401
    except ImportError:
        fix = 'install paramip with its extra: pip install ".[plot]"'
        raise InputError(f"plots need matplotlib\n  fix: {fix}") from None


def picture_request(
    result: ResultData,
    fix: Mapping[str, Any],
    ranges: Mapping[str, Any],
    color: str | None,
    *,
    fix_the_rest: bool,
    prefix: str = "--",
    stack: Sequence[str] = (),
    title: str | None = None,
    labels: Mapping[str, str] | None = None,
) -> PictureRequest:
    """Checks the user's options against the result. `prefix` stands before the options' names in messages."""
    names, fix_place, place = result.parameters.names, Place(key=f"{prefix}fix"), Place(key=f"{prefix}range")
    fixed = {parameter_index(name, names, fix_place): exact(value, fix_place) for name, value in fix.items()}
    window = {}
    for name, given in ranges.items():
        if isinstance(given, str):
            ends, form = given.split(":") if ":" in given else given.split(".."), "NAME=LOW:HIGH"
        else:
            ends, form = list(given) if hasattr(given, "__len__") else [], "(LOW, HIGH)"
        if len(ends) != 2 or not -1e100 < exact(ends[0], place) < exact(ends[1], place) < 1e100:
            raise place.error(f"{quoted(given)} is not a range", f"write {form}, with LOW below HIGH")
        if (at := parameter_index(name, names, place)) in fixed:
            raise place.error(f"{quoted(name)} is held still by {prefix}fix", "give it either a value or a range")
        window[at] = (exact(ends[0], place), exact(ends[1], place))
    stacked = tuple(name.strip() for names in stack for name in _LISTED_NAME.findall(names) if name.strip())
    color_place, stack_place = Place(key=f"{prefix}color"), Place(key=f"{prefix}stack")
    if stack and not stacked:
        raise stack_place.error("the name is missing", "give a component, a pattern, or a list of quantities")
    asked = result.details.get("report", {})
    words = _words(result, {**asked.get("labels", {}), **(labels or {})}, labels or {}, Place(key=f"{prefix}label"))
    title = asked.get("title", "") if title is None else title
    return PictureRequest(fixed, window, fix_the_rest, color, color_place, stacked, stack_place, title, words)


def _words(result: ResultData, labels: Mapping[str, str], typed: Collection[str], place: Place) -> dict[str, str]:
    """For each name, the forms in which a picture shows it."""
    words, wholes = (
        dict[str, str](),
        {"value", "objective", *(name.removeprefix("other_") for name in result.objective[-1:])},
    )
    for name, text in labels.items():
        variables = result.variables
        known = [*result.parameters.names, *result.objective, *wholes, *(one.name for one in measures(result))]
        known += [*variables.components, *variables.names, *(index for _, index in variables.parts)]
        name = variables.names[variables.column[name]] if name in variables.column else name
        if name in typed and name not in known:
            place.warn(f"the result has no parameter, quantity or variable {quoted(name)}", suggestion(name, known))
        if name in wholes and not result.multi_objective:
            words |= {"objective value": text} | dict.fromkeys(
                result.objective if len(result.objective) == 1 else (), text
            )
        if name in variables.column and (index := split_name(name)[1]) and not index[0].isdigit():
            words[index] = text  # under its component's title, a member goes by its index
        words |= {} if name in ("value", "objective") else {name: text}
    return words


def between(p: int, at: int, low: Fraction | None, high: Fraction | None) -> list[tuple[int, ...]]:
    """The rows a with a·(λ, 1) ≥ 0 that keep the parameter at position `at`, of `p` in all, between the two ends."""
    rows = []
    for sign, end in ((1, low), (-1, high)):
        if end is not None:
            normal = [sign if index == at else 0 for index in range(p)]
            rows.append(integral([*normal, -sign * end]))
    return rows


def _middle(values: Array) -> Fraction:
    """A round number near the mean."""
    step = Fraction(10) ** int(np.floor(np.log10(np.ptp(values))) - 2)
    return round(Fraction(float(values.mean())) / step) * step
