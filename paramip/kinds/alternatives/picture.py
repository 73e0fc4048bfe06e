"""The picture of near-optimal plans: each quantity's range, and for each pair what is known of their joint set."""

from __future__ import annotations

import itertools
from functools import partial
from pathlib import Path

import numpy as np

from paramip.base.arrays import Array
from paramip.errors import InputError
from paramip.geometry.polygons import convex_outline
from paramip.kinds.alternatives.hulls import OuterHull, varying
from paramip.kinds.alternatives.result import Alternatives
from paramip.report.colouring import colouring_of
from paramip.report.picture import (
    Area,
    Axis,
    Bars,
    Dots,
    Explorer,
    Mark,
    Panel,
    Picture,
    Shading,
    numbers_of,
    stepping_explorer,
)
from paramip.report.request import PictureRequest
from paramip.report.stack import stack_of
from paramip.report.text.numbers import compact
from paramip.report.text.view import View
from paramip.results.measures import cap_headings
from paramip.results.variables import split_name

_MOST_BARS, _NUMBERED = 30, 12


def picture(result: Alternatives, view: View, request: PictureRequest) -> Picture:
    if request.fixed or request.window:
        raise InputError("near-optimal plans have no parameters to hold or to narrow\n  fix: drop --fix and --range")
    stack_of(result, request, None)
    plans, names, colouring = result.images[:, :-1], cap_headings(result), colouring_of(result, request, {})
    panels, notes = [_ranges(result, plans)], []
    if len(names) > _MOST_BARS:
        notes.append(f"Shown are {_MOST_BARS} of {len(names):,} quantities, those that vary first.")
    if result.gap is not None and result.is_known and len(varying(result.ranges)) > 1:
        corners, levels = OuterHull(result.ranges, result.bounds).corners(), colouring.of_plans if colouring else None
        for pair in map(list, itertools.combinations(varying(result.ranges).tolist(), 2)):
            marks: list[Mark] = [
                Area(convex_outline(corners[:, pair]), "outer", "no such plan lies outside"),
                Area(convex_outline(plans[:, pair]), "inner", "blends of the known plans"),
                Dots(plans[:, pair], "plan", "a plan", levels),
                Dots(plans[:1, pair], "best", "the optimum"),
            ]
            marks += [numbers_of(result.solutions, plans[:, pair], (7, 6))] * (len(plans) <= _NUMBERED)
            shading = Shading(colouring.title, np.asarray(levels), True) if colouring else None
            panels.append(
                Panel(Axis(names[pair[0]], margin=0.06), Axis(names[pair[1]], margin=0.06), marks, shading=shading)
            )
    return Picture(result, view, panels, np.zeros((0, 1)), partial(_explorer, result), layout="grid", notes=notes)


def _ranges(result: Alternatives, plans: Array) -> Panel:
    """Members of one variable share a scale. Otherwise each bar has its own."""
    free = varying(result.ranges).tolist()
    shown = sorted([*free, *(at for at in range(plans.shape[1]) if at not in free)][:_MOST_BARS])
    names, own = [cap_headings(result)[at] for at in shown], plans[:, shown]
    proven = np.where(np.isinf(result.ranges[shown]), np.nan, result.ranges[shown])
    low, high = own.min(axis=0), own.max(axis=0)
    components = {split_name(result.parameters.names[at])[0] for at in shown}
    scale = np.fmax(np.abs(own).max(axis=0), np.fmax(*np.abs(proven).T))
    scale = np.ones(len(shown)) if len(components) == 1 else np.where(scale > 0, scale, 1) / 100
    bars = Bars(
        names,
        low / scale,
        high / scale,
        "range",
        texts=[(compact(a), compact(b) * bool(a != b)) for a, b in zip(low, high)],
    )
    if not np.allclose(proven, np.column_stack((low, high))):
        bars = bars._replace(
            name="reached by known plans", whiskers=proven / scale[:, None], whisker_name="proven limits"
        )
    best = Dots(np.column_stack((own[0] / scale, np.arange(len(shown)))), "best", "the optimum")
    across = Axis(components.pop() if len(components) == 1 else "% of the most that each can be", margin=0.12)
    title = f"The least and the most of each, within {compact(100 * result.slack)}% of the optimum."
    return Panel(across, Axis(), [bars, best], title, height=0.9 + 0.28 * len(shown))


def _explorer(result: Alternatives) -> Explorer:
    plans = ((at, {"value": plan.f[-1]}) for at, plan in enumerate(result.solutions))
    return stepping_explorer(Path(__file__).with_name("answer.js"), 0, len(result.solutions) - 1, plans, {})
