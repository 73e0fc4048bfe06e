"""A picture as plain data. A kind of answer describes one, and `drawing.py` and `html.py` render it.

All points are rows of two coordinates, and a row of NaN breaks a line.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from pathlib import Path
from typing import Any, Literal, NamedTuple

import numpy as np

from paramip import tolerances
from paramip.base.arrays import Array
from paramip.problem.parameters import ParameterSet
from paramip.report.stack import Stack
from paramip.report.text.view import View
from paramip.results.data import ResultData
from paramip.results.solution import Solution

STEEP = 10  # from this ratio on, a scale is logarithmic: a cost that soars at an edge would flatten the rest
FEW_PLANS = 40  # which get large marks and their numbers
SUPPORT = {"supported": "supported: the best of these at some weights", "unsupported": "not supported"}  # by role


class Line(NamedTuple):
    """With `levels`, one for each point, it is thick and takes its colours from the panel's shading."""

    points: Array
    role: Literal["value", "slope", "hull", "guide", "dotted", "estimate", "edge", "cut"]
    name: str = ""  # in the legend
    levels: Array | None = None


class Band(NamedTuple):
    """The area between two lines. It is left out, also from the legend, if it has no width."""

    places: Array
    values: Array
    bounds: Array
    name: str = "the optimum lies in this band"


class Dots(NamedTuple):
    """They take their colours from `levels` of the shading, or as the `regions` of the key, or else from their role."""

    points: Array
    role: Literal["plan", "hollow", "before", "after", "worst", "none", "best", "change", "supported", "unsupported"]
    name: str = ""
    levels: Array | None = None
    regions: Sequence[int] | None = None
    among: int = 0  # how many plans the panel has, if more than these; many are drawn small


class Texts(NamedTuple):
    """Each stands at an offset from its point, unless an earlier one is too near."""

    points: Array
    texts: Sequence[str]
    offset: tuple[float, float]
    role: Literal["plan", "number", "rate"] = "plan"
    is_boxed: bool = False  # to be read on dark colours


class Gap(NamedTuple):
    """Where there is no plan: between two places on a curve, or in a polygon of a map."""

    extent: Array
    reason: Literal[
        "infeasible", "not known yet", "no plan at the nearest point", "a loss, but the optimum is 0: no percentage"
    ]
    has_edge: bool = False  # on a curve: a red line at each end inside the picture


class Strip(NamedTuple):
    """Behind a curve: the span in which each of the key's `regions` is best. `levels` vary along the whole of it."""

    spans: Array
    regions: Sequence[int]
    levels: Array | None = None


class Regions(NamedTuple):
    """The polygon of each region of the key, on a map. `levels_at` takes points, if the colour varies within one."""

    polygons: list[Array]
    levels_at: Callable[[Array], Array] | None = None


class Area(NamedTuple):
    """A convex set: one that is known to be filled, or one outside of which there is nothing."""

    polygon: Array
    role: Literal["inner", "outer"]
    name: str


class Raster(NamedTuple):
    """A map in pixels that fill the panel, with the lowest row first. NaN, and the region -1, stay blank."""

    levels: Array | None  # of the shading
    regions: Array | None = None  # of the key, which are outlined, and coloured if there are no levels


class Bars(NamedTuple):
    """One row for each name, from the top down, with a bar from `low` to `high`."""

    names: list[str]
    low: Array
    high: Array
    name: str = ""
    whiskers: Array | None = None  # the two ends of a thin line through each
    whisker_name: str = ""
    texts: Sequence[tuple[str, str]] = ()  # to the left and right of each


class Cells(NamedTuple):
    """Polygons on a map, in each of which the level is linear between those at its corners."""

    polygons: list[Array]
    levels: list[Array]
    is_outlined: bool


class Hatch(NamedTuple):
    """Polygons that are marked on top of their colour, in a pattern that belongs to one of the map's two axes."""

    polygons: list[Array]
    axis: int
    name: str


class Triangle(NamedTuple):
    """The frame of a map of three weights, in place of its axes."""

    names: list[str]
    total: float


class ParallelAxes(NamedTuple):
    """Plans with many objectives, each a line, with the best value of every objective on top."""

    points: Array
    signs: Array
    names: list[str]
    ids: list[int]
    is_supported: Array | None = None
    levels: Array | None = None


Mark = (
    Line
    | Band
    | Dots
    | Texts
    | Gap
    | Strip
    | Regions
    | Area
    | Raster
    | Bars
    | Cells
    | Hatch
    | Triangle
    | ParallelAxes
    | Stack
)


class Axis(NamedTuple):
    heading: str = ""
    limits: tuple[float | None, float | None] = (None, None)
    margin: float = 0.1
    is_logarithmic: bool = False
    linear_part: float = 0  # if not 0, the scale is logarithmic beyond this size


class Shading(NamedTuple):
    """What the colours of a panel mean. `levels` span all that occur."""

    title: str
    levels: Array
    is_linear: bool = False  # however steep they are


class Key(NamedTuple):
    """The plans that have a region of the picture each. The largest get a colour and a line in the legend."""

    plans: list[Solution]
    sizes: Array
    levels: Array | None = None  # of the shading, in place of those colours
    is_in_order: bool = True  # whether the legend lists them by their numbers, and not by size
    tells_share: bool = True  # of the picture that the others take up
    has_colours: bool = True  # that tell the plans, which they do not where a level varies within a region


@dataclass(eq=False)
class Panel:
    """One pair of axes."""

    across: Axis
    up: Axis
    marks: list[Mark]
    title: str = ""
    height: float = 2.7  # in inches
    shading: Shading | None = None
    key: Key | None = None


class Slider(NamedTuple):
    """Each end comes with a whole point, for the other sliders to move toward where the range ties them together."""

    name: str
    start: float
    low: list[float]
    high: list[float]
    step: float = 0  # 0 for any value


class Explorer(NamedTuple):
    """What the report needs to give the plan at any point."""

    script: Path  # defines answerAt(point) for page.js
    sliders: list[Slider]
    domain: ParameterSet  # where they may go
    plans: Iterable[tuple[int, dict[str, Any]]]  # by position, the most important first: what the script needs of each
    omission: str  # what to say if not all fit; {missing} and {all} stand for numbers of plans
    entries: Mapping[str, Any] = {}  # further data for the script
    shape: Mapping[str, list[Any]] = {}  # the same, but emptied unless all plans fit
    compared: Sequence[int] = ()  # the positions of two plans to compare at first
    has_terms: bool = True  # beside its quantities; a single term is only the value again
    question: str = "Which plan is best here?"
    further_script: Path | None = None  # for a decision: defines lossText(point, answer)


@dataclass
class Picture:
    """One slice of a result."""

    result: ResultData
    view: View
    panels: list[Panel]  # from the top down
    projection: Array  # takes the parameters to the coordinates of the main panel
    explorer: Callable[[], Explorer]
    stack: Stack | None = None  # it comes last; one that the user has asked for is drawn alone, except in the report
    layout: Literal["column", "shared axis", "pairs", "grid"] = "shared axis"
    main: int = 0
    fixed: Mapping[int, Fraction] = field(default_factory=dict)  # the parameters that are held still
    notes: Sequence[str] = ()  # on what is left out
    title: str = ""  # the user's own
    words: Mapping[str, str] = field(default_factory=dict)  # the user's own, for names


def stepping_explorer(
    script: Path, first: int, last: int, plans: Iterable[tuple[int, dict[str, Any]]], entries: Mapping[str, Any]
) -> Explorer:
    """For plans that belong to no parameter values: one slider steps through them."""
    slider, anywhere = Slider("step", first, [first], [last], step=1), ParameterSet(("step",), (), ())
    omission = "{missing}; `paramip show` lists them all."
    return Explorer(script, [slider], anywhere, plans, omission, entries, question="Step through the plans")


def broken(segments: Iterable[Any]) -> Array:
    """The points of one line that has these separate parts."""
    return np.array([point for segment in segments for point in (*segment, (np.nan, np.nan))], float).reshape(-1, 2)


def gaps_in(places: Array, is_missing: Array, reason: Any) -> list[Gap]:
    """One for each run of places that are missing."""
    ends = np.flatnonzero(np.diff(is_missing, prepend=False, append=False)).reshape(-1, 2)
    return [Gap(places[[first, after - 1]], reason) for first, after in ends]


def numbers_of(plans: Sequence[Solution], points: Array, offset: tuple[float, float]) -> Texts:
    """Each plan's number beside its point, unless they are many."""
    count = len(plans) if len(plans) <= FEW_PLANS else 0
    return Texts(points[:count], [str(plan.id) for plan in plans[:count]], offset)


def spread_order(count: int) -> list[int]:
    """The numbers below `count`, in an order whose every beginning is spread evenly over them."""
    return np.random.default_rng(0).permutation(count).tolist()


def linear_part(values: Array) -> float:
    """Where a few values near an edge dwarf the rest: the size from which a scale should be logarithmic. Else 0."""
    sizes = np.abs(values[np.abs(values) > tolerances.SAME_NUMBER * np.abs(values).max()])
    if not len(sizes) or sizes.max() < STEEP**2 * np.quantile(sizes, 0.25) or np.ptp(values) < sizes.max() / 2:
        return 0
    return 10.0 ** np.floor(np.log10(np.quantile(sizes, 0.25)))
