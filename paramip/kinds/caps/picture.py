"""The picture of a result for caps: the value over one parameter with its slopes, or a map over two."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from paramip import tolerances
from paramip.base.arrays import Array
from paramip.geometry.polygons import affine_coordinates
from paramip.geometry.projection import vertices_of
from paramip.kinds.caps.result import CapResult, Plane
from paramip.kinds.caps.section import CapSection, Cell, PricedSection
from paramip.kinds.caps.wording import condition
from paramip.report.colouring import Colouring, colouring_of, value_heading
from paramip.report.picture import (
    FEW_PLANS,
    Axis,
    Band,
    Cells,
    Dots,
    Explorer,
    Gap,
    Hatch,
    Line,
    Mark,
    Panel,
    Picture,
    Shading,
    Slider,
    Texts,
    broken,
    linear_part,
    numbers_of,
    spread_order,
)
from paramip.report.request import PictureRequest, slice_notes
from paramip.report.stack import Sweep, stack_of
from paramip.report.style import label
from paramip.report.text.numbers import compact
from paramip.report.text.view import View
from paramip.results.measures import objective_heading, price_unit, with_unit

_MOST_KINKS, _MOST_MARKED = 60, 400  # kinks and plans that get dots
_SAMPLES = 200  # along a whole curve, for the band and the colours
_REASONS: Any = ("infeasible", "not known yet")


def picture(result: CapResult, view: View, request: PictureRequest) -> Picture:
    section = (PricedSection if result.priced else CapSection)(result, request)
    own: dict[str, Callable[[], Colouring]] = {"value": lambda: Colouring(value_heading(result))}
    own |= {name: partial(_shadow_prices, section, name) for name in result.parameters.names}
    colouring = colouring_of(result, request, own)
    is_curve = section.dimension == 1 and section.share(section.feasible) > tolerances.UNSEEN_SHARE
    stack = stack_of(result, request, _sweep(section) if is_curve else None)
    panels = [(_map if section.dimension == 2 else _curve)(section, colouring)]
    if is_curve:
        panels[0].height = 3.6
        panels.append(_slope_panel(section))
    projection, notes = np.eye(len(section.names))[section.free], slice_notes(section.names, section.fixed)
    return Picture(
        result, view, panels, projection, partial(_explorer, section), stack, fixed=section.fixed, notes=notes
    )


def _shadow_prices(section: CapSection, name: str) -> Colouring:
    at, unit = section.names.index(name), price_unit(section.result, name)
    if at not in section.result.caps:
        return Colouring(with_unit(f"slope along {name}", unit), of_plans=section.lookup.terms[:, at])
    return Colouring(with_unit(f"shadow price of {name}", unit), of_faces=section.lookup.shadow_prices[:, at])


def _levels(section: CapSection, cell: Cell, colouring: Colouring | None) -> Array:
    """The colouring's numbers at the cell's corners, which are the value unless something else is asked for."""
    if colouring is not None and colouring.of_faces is not None:
        return section.over_faces(cell, colouring.of_faces)
    if colouring is not None and colouring.of_plans is not None:
        return section.over_plans(cell, colouring.of_plans)
    return section.values(cell)


def _axis(section: CapSection, at: int) -> Axis:
    return Axis(section.labels[at], (section.frame[:, at].min(), section.frame[:, at].max()))


def _curve(section: CapSection, colouring: Colouring | None) -> Panel:
    result, axis, cells = section.result, section.free[0], [_sampled(section, cell) for cell in _in_order(section)]
    up = Axis(objective_heading(result), margin=0.12)
    panel = Panel(_axis(section, axis), up, _gaps(section), "The value, and its kinks.", height=6.2)
    if not cells:
        return panel
    corners = np.concatenate([cell.corners for cell in cells])
    points = np.column_stack((corners[:, axis], np.concatenate([section.values(cell) for cell in cells])))
    levels = None
    if colouring:
        levels = np.concatenate([_levels(section, cell, colouring) for cell in cells])
        panel.shading = Shading(colouring.title, levels)
    panel.marks.append(Line(points, "value", "blend of stored plans", levels))
    if result.status != "optimal":
        bounds = np.array([section.lookup.blend(corner).bound for corner in corners], float)
        panel.marks.append(Band(points[:, 0], points[:, 1], bounds))
    if section.fixed and not result.priced and 1 < len(cells) <= _MOST_KINKS:  # a slice passes between the plans
        panel.marks.append(Dots(points[np.cumsum([len(cell.corners) for cell in cells[:-1]])], "hollow", "kink"))
    panel.marks += _stored_plans(section)
    return panel


def _slope_panel(section: CapSection) -> Panel:
    """The slope along the picture counts any parameter that is tied to this one."""
    axis, cells, result = section.free[0], [_ends(section, cell) for cell in _in_order(section)], section.result
    step, across = section.frame[-1] - section.frame[0], _axis(section, section.free[0])
    places = np.array([cell.corners[:, axis] for cell in cells])
    slopes = np.array([_slopes(section, cell, step / step[axis]) for cell in cells])
    shares = np.array([section.share(cell.corners) for cell in cells])
    named = [at for at, (first, last) in enumerate(slopes) if shares[at] > 0.07 and compact(first) == compact(last)]
    middles = np.column_stack((places.mean(axis=1), slopes[:, 0]))[named]
    marks = [
        *_gaps(section),
        Line(np.array([[limit, 0] for limit in across.limits]), "guide"),
        Line(np.column_stack((places.ravel(), slopes.ravel())), "slope"),
        Texts(middles, list(map(compact, middles[:, 1])), (0, -9)),
    ]
    heading = "shadow price" if result.status == "optimal" and not step[result.priced].any() else "slope"
    linear = linear_part(np.repeat(slopes[:, 0], 1 + (1000 * shares).astype(int)))
    up = Axis(with_unit(heading, price_unit(result, section.names[axis])), margin=0.25, linear_part=linear)
    return Panel(across, up, marks, height=1.7)


def _gaps(section: CapSection) -> list[Mark]:
    """Where the model is infeasible, and where that is not known yet."""
    gaps: list[Mark] = []
    axis, shapes = section.free[0], (section.frame, section.possible, section.feasible)
    for (outer, inner), reason in zip(pairwise(shapes), _REASONS):
        if section.dimension == 2 and section.share(outer) - section.share(inner) > tolerances.UNSEEN_SHARE:
            gaps.append(Gap(outer[:, section.free], reason))
        elif section.dimension < 2 and len(outer):
            inside = (inner[:, axis].min(), inner[:, axis].max()) if len(inner) else ()
            spans = np.reshape([outer[:, axis].min(), *inside, outer[:, axis].max()], (-1, 2))
            least = tolerances.UNSEEN_SHARE * np.ptp(section.frame[:, axis])
            seen = [span for span in spans if np.ptp(span) > least or not len(inner)]
            gaps += [Gap(span, reason, has_edge=reason == "infeasible") for span in seen]
    return gaps


def _map(section: CapSection, colouring: Colouring | None) -> Panel:
    result, free = section.result, section.free
    title = "Within each cell, the plan is a blend of those at its corners."
    title = "At each point, the plan is the best blend of those stored." if result.priced else title
    panel = Panel(_axis(section, free[0]), _axis(section, free[1]), _gaps(section), title, height=5.6)
    if not section.cells:
        return panel
    polygons = [cell.corners[:, free] for cell in section.cells]
    levels = [_levels(section, cell, colouring) for cell in section.cells]
    panel.shading = Shading(colouring.title if colouring else objective_heading(result), np.concatenate(levels))
    if section.share(section.feasible) > tolerances.UNSEEN_SHARE:
        panel.marks += [Cells(polygons, levels, is_outlined=not result.priced), *_slack_caps(section), *_edge(section)]
    else:  # the feasible part is a line or a point
        for polygon, own in zip(polygons, levels):
            along = polygon[:, np.ptp(polygon, axis=0).argmax()]
            first, last = np.column_stack((polygon, own))[[along.argmin(), along.argmax()]]
            steps = np.linspace(first, last, 2 + _SAMPLES // len(polygons))
            panel.marks.append(Line(steps[:, :2], "value", levels=steps[:, 2]))
    panel.marks += _stored_plans(section)
    return panel


def _slack_caps(section: CapSection) -> Iterator[Mark]:
    """With prices, the cells are hatched in which one of the picture's caps has the shadow price 0."""
    result = section.result
    for axis, at in enumerate(at for at in section.free if at in result.free and result.priced):
        slopes = np.abs([face.plane.prices[at] for face in result.faces])
        slack = [cell.corners[:, section.free] for cell in section.cells if not section.over_faces(cell, slopes).any()]
        if slack:
            yield Hatch(slack, axis, f"{label(section.names[at])} does not bind")


def _edge(section: CapSection) -> list[Mark]:
    shape, lookup = section.feasible, section.lookup
    sides = np.array([edge.side if edge.bound == edge.side else -np.inf for edge in section.result.edges], float)
    is_on = shape @ lookup.normals.T - sides <= lookup.slack(shape) @ np.abs(lookup.normals.T)
    lines = [shape[[at - 1, at]][:, section.free] for at in range(len(shape)) if (is_on[at - 1] & is_on[at]).any()]
    return [Line(broken(lines), "edge", "edge of the feasible part")] if lines else []


def _stored_plans(section: CapSection) -> list[Mark]:
    (points, values), frame = section.marked_plans(), section.frame
    heights = points[:, section.free[1]] if section.dimension == 2 else values
    slack = section.lookup.slack(points)
    shown = np.flatnonzero(((points >= frame.min(axis=0) - slack) & (points <= frame.max(axis=0) + slack)).all(axis=1))
    if not 0 < len(shown) <= _MOST_MARKED:
        return []
    places = np.column_stack((points[shown, section.free[0]], heights[shown]))
    name = "stored plan, with its number" if len(shown) <= FEW_PLANS else "stored plan"
    numbers = numbers_of([section.result.solutions[at] for at in shown], places, (9, 9))
    return [Dots(places, "plan", name), numbers._replace(is_boxed=section.dimension == 2)]


def _sweep(section: CapSection) -> Sweep:
    """Within a cell, the blend is linear."""
    axis, cells = section.free[0], [_ends(section, cell) for cell in _in_order(section)]
    return Sweep(
        heading=section.labels[axis],
        places=np.concatenate([cell.corners[:, axis] for cell in cells]),
        amounts=lambda values: np.concatenate([section.over_plans(cell, values) for cell in cells]),
        limits=(section.frame[:, axis].min(), section.frame[:, axis].max()),
    )


def _in_order(section: CapSection) -> list[Cell]:
    return sorted(section.cells, key=lambda cell: cell.corners[:, section.free[0]].min())


def _slopes(section: CapSection, cell: Cell, direction: Array) -> Array:
    """The value's slopes in this direction, at the cell's corners."""
    lookup, priced = section.lookup, section.result.priced
    slopes = section.over_faces(cell, lookup.shadow_prices @ direction)
    return slopes + section.over_plans(cell, lookup.terms[:, priced] @ direction[priced]) if priced else slopes


def _ends(section: CapSection, cell: Cell) -> Cell:
    along = cell.corners[:, section.free[0]]
    return Cell(cell.face, cell.corners[[along.argmin(), along.argmax()]])


def _sampled(section: CapSection, cell: Cell) -> Cell:
    first, last = _ends(section, cell).corners
    return Cell(cell.face, np.linspace(first, last, 2 + int(_SAMPLES * section.share(cell.corners))))


def _explorer(section: CapSection) -> Explorer:
    result, names, lookup = section.result, section.names, section.lookup
    shape: dict[str, list[Any]] = {
        "faces": [[f.corners, _row(f.plane), f.bound and _row(f.bound), f.at] for f in result.faces],
        "edges": [[*edge, label(condition(names, edge.normal, edge.bound or 0), 200)] for edge in result.edges],
    }
    moving = [at for at in result.caps if lookup.moves[at]]
    graph = {
        "free": result.free,
        "priced": result.priced,
        "priceAxes": _price_axes(result),
        "signs": result.signs,
        "ranges": lookup.ranges.tolist(),
        "leastSlack": lookup.least_slack.tolist(),
        "prices": [[at, label(names[at], 80), label(price_unit(result, names[at]))] for at in moving],
    }
    start, sliders = (section.feasible if len(section.feasible) else section.frame).mean(axis=0), []
    for at, name in enumerate(section.labels):
        points = section.frame if at in section.window else vertices_of(result.parameters)
        low, high = (points[points[:, at] == end(points[:, at])].mean(axis=0).tolist() for end in (np.min, np.max))
        sliders.append(Slider(name, float(start[at]), low, high))
    plans = [
        (at, {"at": result.solutions[at].at, "f": result.solutions[at].f}) for at in spread_order(len(lookup.points))
    ]
    script = Path(__file__).with_name("answer.js")
    omission = "The blends of the {all}; use `paramip query`, or solve with --eps."
    return Explorer(
        script, sliders, result.parameters, plans, omission, {"graph": graph}, shape, has_terms=bool(result.priced)
    )


def _price_axes(result: CapResult) -> list[tuple[int, float]]:
    """The prices that determine the others, each with the length of its range."""
    prices, axes = np.array([face.at for face in result.faces], float), list[int]()
    for at in result.priced:
        if affine_coordinates(prices[:, [*axes, at]]).shape[1] > len(axes):
            axes.append(at)
    return [(at, float(np.ptp(prices[:, at]))) for at in axes]


def _row(plane: Plane) -> list[float]:
    return [*plane.prices, plane.constant]
