"""The picture of a result for prices: a value curve, a front of two objectives, or a map of regions."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import partial
from itertools import combinations
from pathlib import Path
from typing import Any

import numpy as np

from paramip import tolerances
from paramip.base.arrays import Array
from paramip.base.numerals import short, tidy
from paramip.geometry.polygons import affine_coordinates, around
from paramip.kinds.prices import regions as plan_regions
from paramip.kinds.prices.result import PriceResult
from paramip.kinds.prices.section import Section, open_range
from paramip.kinds.prices.trade_off import TradeOff, trade_off
from paramip.problem.guarantee import sign_of
from paramip.problem.parameters import ParameterSet
from paramip.report.colouring import Colouring, colouring_of, value_heading
from paramip.report.picture import (
    Axis,
    Band,
    Dots,
    Explorer,
    Key,
    Line,
    Mark,
    Panel,
    ParallelAxes,
    Picture,
    Regions,
    Shading,
    Slider,
    Strip,
    Texts,
    Triangle,
    broken,
    numbers_of,
    spread_order,
)
from paramip.report.request import PictureRequest, between
from paramip.report.stack import Sweep, stack_of
from paramip.report.style import KEY_COLOURS, TRIANGLE
from paramip.report.text.groups import groups_of
from paramip.report.text.numbers import compact, largest
from paramip.report.text.view import View
from paramip.results.measures import measures, term_headings, with_unit
from paramip.results.variables import differs

_LOGARITHMIC = 100  # rates that span this factor get a logarithmic axis
_SOARS = 20  # so does an objective that a penalty drives to so many times its median
_COLOURED = 0.8  # of a map; if the plans with colours of their own cover less, all are shaded by a number
_SAMPLES, _SHADES = 4000, 200  # for a colour that varies inside a region: to find its range, and along a curve
_FEW_BREAKS = 8  # which are labelled
_OPEN_ENDS: Any = ((0, "before"), (-1, "after"))


class PricePanels:
    """Puts the picture together. A subclass can add a colouring, marks on the map, and a second panel."""

    def __init__(self, result: PriceResult, request: PictureRequest) -> None:
        self.result, self.section, self._request = result, Section(result, request), request
        self.colouring = colouring_of(result, request, self.colourings())
        # A slice, a window and a colour that varies inside a region are all about the weights themselves.
        is_whole = not self.section.fixed and not request.window and not (self.colouring and self.colouring.at)
        self.trade_off = self.find_trade_off() if is_whole else None

    def picture(self, view: View) -> Picture:
        result, section, front = self.result, self.section, self.trade_off
        stack = stack_of(result, self._request, self._sweep())
        main, projection = self._front(front) if front else self._map() if section.dimension == 2 else self._curve()
        main.title, (main.key, main.shading) = self.subject(), self._colours()
        panels = [main, *filter(None, [self.second_panel()])][:: -1 if result.multi_objective else 1]
        notes = [_off_scale_note(result, front)] if front else section.notes()
        explorer = partial(_explorer, section, front)
        return Picture(
            result, view, panels, projection, explorer, stack, "column", panels.index(main), section.fixed, notes
        )

    def find_trade_off(self) -> TradeOff | None:
        return trade_off(self.result)

    def colourings(self) -> dict[str, Callable[[], Colouring]]:
        """The functions of the parameters that `--color` can name."""
        lookup = self.section.lookup
        return {"value": lambda: Colouring(value_heading(self.result), at=lambda points: lookup.best(points)[1])}

    def subject(self) -> str:
        """What the main panel shows."""
        if self.trade_off:
            return f"The trade-off. In red, the rate of each step, in {self.trade_off.unit}."
        return "Where each plan is best." if self.section.dimension == 2 else "The best plan and its value."

    def marks(self, projection: Array) -> list[Mark]:
        """What else to mark on the map."""
        return []

    def second_panel(self) -> Panel | None:
        return _objective_space(self.result) if self.result.multi_objective and not self.trade_off else None

    def _colours(self) -> tuple[Key, Shading | None]:
        section, front, colouring = self.section, self.trade_off, self.colouring
        positions, is_map = [region.position for region in section.regions], section.dimension == 2
        sizes = front.sizes[positions] * np.isin(positions, front.in_scale) if front else section.sizes()
        key = Key([self.result.solutions[at] for at in positions], sizes, is_in_order=not is_map, tells_share=not front)
        if colouring is None and is_map and sizes[largest(sizes, len(KEY_COLOURS))].sum() < _COLOURED * sizes.sum():
            colouring = _default_colouring(self.result, positions)
        if colouring is None:
            return key, None
        if colouring.at is None:
            levels = np.asarray(colouring.of_plans)[positions]
            return key._replace(levels=levels), Shading(colouring.title, levels, is_linear=True)
        # A loss is least inside a region, not at its corners.
        random, count = np.random.default_rng(0), max(1, _SAMPLES // len(positions))
        inside = [random.dirichlet([0.4] * len(region.corners), count) @ region.corners for region in section.regions]
        levels = colouring.at(np.array([region.corners.mean(axis=0) for region in section.regions]))
        every = np.concatenate((levels, colouring.at(np.concatenate((section.points, *inside)))))
        return key._replace(levels=levels, has_colours=False), Shading(colouring.title, every, is_linear=True)

    def _curve(self) -> tuple[Panel, Array]:
        """The value function, its breakpoints, and the band in which the optimum lies."""
        section, axis, lookup = self.section, self.section.free[0], self.section.lookup
        order = np.argsort([region.corners[:, axis].min() for region in section.regions], kind="stable").tolist()
        regions = [section.regions[at] for at in order]
        ends = np.concatenate([region.corners[region.corners[:, axis].argsort()[[0, -1]]] for region in regions])
        best = np.repeat([region.position for region in regions], 2)
        x, values = ends[:, axis], (np.column_stack((ends, np.ones(len(ends)))) * lookup.images[best]).sum(axis=1)
        points, bounds, width = np.column_stack((x, values)), lookup.bounds(best, values), np.ptp(x)
        steps = np.linspace(ends[0], ends[-1], 2 * _SHADES + 1)[1::2]
        levels = self.colouring.at(steps) if self.colouring and self.colouring.at else None
        marks: list[Mark] = [Strip(x.reshape(-1, 2), order, levels), Line(points, "value", "value of the best plan")]
        marks.append(Band(x, values, bounds))
        if len(breaks := points[1:-1:2] if width else points[:1]):
            marks.append(Dots(breaks, "plan", "the best plan changes" if width else ""))
        if len(regions) <= _FEW_BREAKS and np.diff(breaks[:, 0]).min(initial=width) >= 0.07 * width:
            rise = 10 * sign_of(self.result.sense)
            marks.append(Texts(breaks, [short(place, 4) for place in breaks[:, 0]], (0, rise), "number"))
        for end, role in _OPEN_ENDS:
            if regions[end].clipped[regions[end].corners[:, axis].argsort()[end]]:
                marks.append(Dots(points[[end]], role, "continues beyond the window"))
        across, up = Axis(section.labels[axis], (x[0], x[-1])), Axis(value_heading(self.result), margin=0.2)
        return Panel(across, up, marks, height=3.9), np.eye(len(section.names))[[axis]]

    def _map(self) -> tuple[Panel, Array]:
        """Where each plan is best, over two parameters or in a triangle of three weights."""
        section, points, free = self.section, self.section.points, self.section.free
        totals, projection = points[:, free].sum(axis=1), np.zeros((2, len(section.names)))
        are_weights = points[:, free].min() >= 0 and np.ptp(totals) <= tolerances.SAME_NUMBER * totals[0]
        marks: list[Mark] = []
        if len(free) == 3 and are_weights and not section.window:
            projection[:, free] = TRIANGLE.T / totals[0]
            marks.append(Triangle([section.labels[at] for at in free], round(totals[0], 12)))
            across, up = Axis(limits=(-0.12, 1.12)), Axis(limits=(-0.12, 0.95))
        else:
            pair = next(pair for pair in combinations(free, 2) if affine_coordinates(points[:, pair]).shape[1] == 2)
            projection[[0, 1], pair] = 1
            across, up = (Axis(section.labels[at], (points[:, at].min(), points[:, at].max())) for at in pair)
        polygons, cuts = [], []
        for region in section.regions:
            order = around(corners := region.corners @ projection.T)
            polygons.append(corners[order])
            cuts += [corners[[a, b]] for a, b in zip(order, np.roll(order, 1)) if region.clipped[a] & region.clipped[b]]
        function = self.colouring.at if self.colouring else None
        marks.append(Regions(polygons, function and partial(_on_the_map, function, points, projection)))
        if cuts:
            marks.append(Line(broken(cuts), "cut", "regions continue beyond this edge"))
        return Panel(across, up, [*marks, *self.marks(projection)], height=5.6), projection

    def _front(self, front: TradeOff) -> tuple[Panel, Array]:
        """The second objective runs along the x-axis, so that a rate is a slope."""
        result, shown, positions = self.result, front.in_scale, [region.position for region in self.section.regions]
        points = np.array([solution.f[1::-1] for solution in result.solutions], float)
        outward, by_size = 9 if result.sense == "max" else -9, sorted(shown, key=lambda at: -front.sizes[at])
        middles = (points[shown][:-1] + points[shown][1:]) / 2
        marks: list[Mark] = [
            Line(points[front.order], "dotted"),
            Dots(points[shown], "supported", regions=[positions.index(at) for at in shown]),
            Texts(points[by_size], [str(result.solutions[at].id) for at in by_size], (outward, outward)),
            Texts(middles, [compact(front.rates[at, 1]) for at in shown[:-1]], (-outward, -outward), "rate"),
        ]
        low, span = points[shown].min(axis=0), np.ptp(points[shown], axis=0)
        limits = [(start - 0.1 * (length or 1), start + 1.1 * (length or 1)) for start, length in zip(low, span)]
        up, across = term_headings(result)[:2]
        return Panel(Axis(across, limits[0]), Axis(up, limits[1]), marks, height=3.9), np.eye(2)

    def _sweep(self) -> Sweep | None:
        section, front = self.section, self.trade_off
        if front:
            plans, heading = front.in_scale, with_unit(front.name, front.unit)
            ends = front.rates[plans].clip(*front.window)
        elif section.dimension == 1:
            along = {region.position: region.corners[:, section.free[0]] for region in section.regions}
            plans, heading = sorted(along, key=lambda at: along[at].mean()), section.labels[section.free[0]]
            ends = np.array([[along[at].min(), along[at].max()] for at in plans])
        else:
            return None
        is_wide = front is not None and ends.min() > 0 and ends.max() > _LOGARITHMIC * ends.min()
        rows = np.repeat(plans, 2)
        return Sweep(heading, ends.ravel(), lambda values: values[rows], (ends.min(), ends.max()), is_wide)


def picture(result: PriceResult, view: View, request: PictureRequest) -> Picture:
    return PricePanels(result, request).picture(view)


def _on_the_map(function: Callable[[Array], Array], points: Array, projection: Array, places: Array) -> Array:
    """A function of the parameters, at places of the map that these points span."""
    flat = points @ projection.T
    low, size = flat.min(axis=0), np.ptp(flat, axis=0)
    back = np.linalg.lstsq(np.column_stack(((flat - low) / size, np.ones(len(flat)))), points, rcond=None)[0]
    return function(np.column_stack(((places - low) / size, np.ones(len(places)))) @ back)


def _objective_space(result: PriceResult) -> Panel:
    """The plans of a multi-objective problem. A third objective is a colour, and more are parallel axes."""
    images, names = np.array([plan.f[:-1] for plan in result.solutions], float), term_headings(result)[:-1]
    title = f"The plans in objective space ({result.sense}imised)"
    if len(names) not in (2, 3):
        signs, ids = np.full(len(names), sign_of(result.sense)), [plan.id for plan in result.solutions]
        return Panel(Axis(), Axis(), [ParallelAxes(images, signs, names, ids)], title, height=3.6)
    shading = Shading(names[2], images[:, 2], is_linear=True) if len(names) == 3 else None
    marks: list[Mark] = [] if shading else [Line(images[np.lexsort(images.T[::-1])], "dotted")]
    marks.append(Dots(images[:, :2], "supported", levels=images[:, 2] if shading else None))
    marks.append(numbers_of(result.solutions, images[:, :2], (9, 9)))
    soars = [values.min() > 0 and values.max() > _SOARS * np.median(values) for values in images.T]
    across, up = (Axis(names[at], margin=0.08, is_logarithmic=soars[at]) for at in (0, 1))
    return Panel(across, up, marks, title, 3.6, shading)


def _default_colouring(result: PriceResult, shown: list[int]) -> Colouring | None:
    """The first of these that differs among the plans: a quantity, the amount that leads the labels, or a term."""
    every, groups = measures(result), groups_of(result.variables)
    choices = [Colouring(measure.heading, measure.values) for measure in every if not measure.is_term]
    for group in (groups.asked or groups.natural)[:1]:
        choices += [Colouring(group.names[at], group.values[:, at]) for at in group.by_spread if not group.is_switch]
    choices += [Colouring(measure.heading, measure.values) for measure in every if measure.is_term]
    for choice in choices:
        values = np.asarray(choice.of_plans)[shown]
        if differs(values.min(), values.max()):
            return choice
    return None


def _off_scale_note(result: PriceResult, trade_off: TradeOff) -> str:
    beyond = [result.solutions[at] for at in trade_off.order if at not in trade_off.in_scale]
    if not beyond:
        return ""
    ends = [result.solutions[at] for at in (trade_off.order[0], trade_off.order[-1]) if at not in trade_off.in_scale]
    names = term_headings(result)
    reach = " and to ".join(f"{names[0]} {compact(end.f[0])}, {names[1]} {compact(end.f[1])}" for end in ends)
    plans = f"Plan {beyond[0].id} lies" if len(beyond) == 1 else f"{len(beyond):,} plans lie"
    return f"{plans} off the scale, where the rate soars: the front goes on to {reach}."


def _explorer(section: Section, front: TradeOff | None) -> Explorer:
    """The plans with the largest regions come first."""
    result, sizes = section.result, plan_regions.Regions(section.result).sizes
    order = spread_order(len(result.solutions)) if sizes is None else np.argsort(-sizes, kind="stable").tolist()
    in_picture = [section.regions[at].position for at in np.argsort(-section.sizes())]

    def plans() -> Iterator[tuple[int, dict[str, Any]]]:
        for at in order:
            proof = [None if math.isnan(number) else tidy(number) for number in section.lookup.certificate(at)]
            yield at, {"f": result.solutions[at].f, "proof": proof}

    sliders, domain = _rate_slider(front) if front else (_sliders(section), result.domain)
    # Where the weights are scaled, those of the sliders are not those of the picture.
    entries: dict[str, Any] = {"isRate": True} if front else {"placement": None} if section.is_normalised else {}
    omission = "{missing}, so the sliders give the best of the others; `paramip query` knows them all."
    compared = (in_picture if sizes is None else order)[:2]
    return Explorer(
        Path(__file__).with_name("answer.js"), sliders, domain, plans(), omission, entries, compared=compared
    )


def _start(section: Section) -> Array:
    """The sliders start in the middle of the picture if that is in the range, since corners may crowd at one end."""
    middle = (section.points.min(axis=0) + section.points.max(axis=0)) / 2
    return middle if section.lookup.covers(middle[None])[0] else np.unique(section.points, axis=0).mean(axis=0)


def _sliders(section: Section) -> list[Slider]:
    result = section.result
    vertices = np.array([vertex.point for vertex in result.vertices], float)
    directions = result.directions
    start, found = _start(section), []
    for at, name in enumerate(section.labels):
        values, ends = vertices[:, at], []
        along = [[d for d in directions if sign * d[at] > 0] for sign in (-1, 1)]
        for sign, limit, ways in zip((-1, 1), open_range(values, bool(along[0]), bool(along[1])), along):
            if limit is None:
                end = vertices[values == (values.min() if sign < 0 else values.max())].mean(axis=0)
            else:
                way = np.array(max(ways, key=lambda d: abs(d[at]) / np.abs(d).sum()))
                end = start + way * max(0, (float(limit) - start[at]) / way[at])
            ends.append(end)
        low, high = (ends[0][at], ends[1][at])
        if at in section.free and (
            section.window or section.points[:, at].min() < low or section.points[:, at].max() > high
        ):
            ends = [section.points[section.points[:, at].argmin()], section.points[section.points[:, at].argmax()]]
        found.append(Slider(name, float(start[at]), ends[0].tolist(), ends[1].tolist()))
    return found


def _rate_slider(trade_off: TradeOff) -> tuple[list[Slider], ParameterSet]:
    """It stands in for two weights, which are all but 0 or 1 where their objectives differ in their units."""
    least, most = trade_off.rates[trade_off.order[0], 0], trade_off.rates[trade_off.order[-1], 1]
    domain = ParameterSet((trade_off.name,), (), ()).restricted(
        between(1, 0, Fraction(least), Fraction(most) if math.isfinite(most) else None)
    )
    name, (low, high) = with_unit(trade_off.name, trade_off.unit), trade_off.window
    return [Slider(name, math.sqrt(low * high), [least], [high])], domain
