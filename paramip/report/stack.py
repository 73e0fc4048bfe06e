"""The planner's picture: capacities or outputs, stacked against the one free parameter."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from paramip import tolerances
from paramip.base.arrays import Array
from paramip.errors import Place
from paramip.problem.linear_model import LinearModel
from paramip.problem.structure import Structure
from paramip.report.colouring import colouring_named, columns_named
from paramip.report.request import PictureRequest
from paramip.report.text.groups import Group, group_of, groups_of
from paramip.report.text.wording import some_of
from paramip.results.data import ResultData
from paramip.results.measures import measures

MOST_LAYERS = 9  # the members that move least are added up in the last
_MOST_ROWS = 40  # of choices of yes or no
_FEW_ROWS = 15  # among more, those that are always chosen share one
_SHORT_TITLE = 20  # characters that each row has room to repeat
_FEW_PLANS = 100  # up to which it costs nothing to look for a stack, however many the parameters


class Sweep(NamedTuple):
    """The plans along a picture's one axis. A kind of result that can give this gets the stack."""

    heading: str
    places: Array  # rising, and twice where the plan jumps; amounts are linear in between
    amounts: Callable[[Array], Array]  # from a row for each plan to a row for each place, with NaN where there is none
    limits: tuple[float, float]
    is_logarithmic: bool = False


class Stack(NamedTuple):
    """What is stacked, ready to be drawn."""

    title: str
    names: list[str]
    heights: Array  # a row for each place of the sweep, and a column for each name
    sweep: Sweep
    note: str  # on what is left out
    is_asked: bool
    is_choice: bool = False  # each name then has a row, and the heights are 0 or 1


def stack_of(result: ResultData, request: PictureRequest, sweep: Sweep | None) -> Stack | None:
    """What the request names, or else the variables that lead the labels. None if there is nothing to stack."""
    if sweep is None:
        if request.stack:
            raise request.stack_place.error("this picture has no range of plans along one parameter", "leave it out")
        return None
    group, apart = (_asked(result, request.stack, request.stack_place), []) if request.stack else _default(result)
    if group is None:
        return None
    heights = sweep.amounts(group.values)
    sizes, spreads = np.nanmax(np.abs(heights), axis=0), np.nanmax(heights, axis=0) - np.nanmin(heights, axis=0)
    members = [at for at in group.by_spread if sizes[at] > tolerances.SHOWN_AS_ZERO]
    if len(request.stack) > 1 or not members:  # a list keeps the user's order
        members = list(range(len(group.members)))
    if group.is_switch:
        return _choices(group, heights, members, sweep, is_asked=bool(request.stack))
    members = [at for at in members if group.members[at] not in apart]
    named = members if len(members) <= MOST_LAYERS else members[: MOST_LAYERS - 1]
    if len(request.stack) <= 1:  # the steadiest lie lowest, where they bend no other layer
        named = sorted(named, key=lambda at: spreads[at] / (sizes[at] or 1))
    names, layers = [group.members[at] for at in named], heights[:, named]
    if others := members[len(named) :]:
        if not request.stack and np.nansum(np.abs(heights[:, others])) > np.nansum(np.abs(layers)):
            return None  # it would be mostly grey
        names.append(f"{len(others):,} others")
        layers = np.column_stack((layers, heights[:, others].sum(axis=1)))
    free = [group.members[at] for at in sorted(group.costless) if at not in members]
    note = f"Not stacked, since they cost nothing: {', '.join(free)}." if free else ""
    note += f" Not stacked, since the model does not add them to these: {some_of(apart, 6)}." * bool(apart)
    return Stack(group.title, names, layers, sweep, note.strip(), is_asked=bool(request.stack))


def _choices(group: Group, chosen: Array, members: list[int], sweep: Sweep, is_asked: bool) -> Stack:
    """Those that change come first if not all fit. The rows then run from the earliest chosen to the latest."""
    is_numbered = all(member[:1].isdigit() for member in group.members)  # bare numbers would pass for those of plans
    names = group.names if is_numbered and len(group.title) <= _SHORT_TITLE else group.members
    always = sorted(at for at in members if np.nanmin(chosen[:, at]) > 0.5)
    if len(members) <= _FEW_ROWS or not 1 < len(always) < len(members):
        always = []
    members = [at for at in members if at not in always]
    shown, weights = members[:_MOST_ROWS], np.nan_to_num(chosen) * np.gradient(sweep.places)[:, None] + tolerances.TINY
    shown.sort(key=lambda at: round(float(np.average(sweep.places, weights=weights[:, at])), 9))
    notes = [f"Always chosen: {some_of([names[at] for at in always], _MOST_ROWS)}."] * bool(always)
    notes += [f"Not shown: {len(members) - len(shown):,} more that are chosen somewhere."] * (len(members) > len(shown))
    rows = [f"{len(always):,} always chosen"] * bool(always) + [names[at] for at in shown]
    title = group.title if names is group.members else ""
    return Stack(title, rows, chosen[:, always[:1] + shown], sweep, " ".join(notes), is_asked, True)


def _candidates(result: ResultData) -> list[Group]:
    groups = groups_of(result.variables)
    fit = [group for group in (*groups.asked, *groups.natural) if group.varies.any() and not group.is_series]
    fit = [group for group in fit if not group.is_switch or group.depth <= 1 or len(group.by_spread) <= _MOST_ROWS / 2]
    return sorted(fit, key=lambda group: len(group.by_spread) <= 1)


def note_what_adds_up(result: ResultData, model: LinearModel) -> None:
    """Records which members of the leading variables may be stacked, since a result file lacks the matrix."""
    if "once" not in (kinds := result.details.get("variables", {})) or not result.solutions:
        return
    is_cheap = len(result.parameters.names) <= 2 or len(result.solutions) <= _FEW_PLANS
    group = next(iter(_candidates(result)), None) if is_cheap else None
    kinds["addable"] = []
    if group and not group.is_switch:
        column, names, shown = (
            {name: at for at, name in enumerate(model.column_names)},
            result.variables.keys,
            group.by_spread,
        )
        members = [np.array([column.get(names[one], -1) for one in group.columns[at]]) for at in shown]
        kinds["addable"] = [group.names[shown[at]] for at in Structure(model.feasible).addable(members)]


def _default(result: ResultData) -> tuple[Group | None, list[str]]:
    """The group, and the members to leave out, since the model is not known to add them to the others."""
    result.finish_details()
    group, addable = next(iter(_candidates(result)), None), result.details.get("variables", {}).get("addable", ())
    if group is None or group.is_switch or len(group.by_spread) == 1:
        return group, []
    apart = [group.members[at] for at in group.by_spread if group.names[at] not in addable]
    if len(group.by_spread) - len(apart) >= max(2, len(apart)):  # a small part would be taken for the whole
        return group, apart
    needs_no_sum = (one for one in _candidates(result) if one.is_once and (one.is_switch or len(one.by_spread) == 1))
    return next(needs_no_sum, None), []


def _asked(result: ResultData, names: tuple[str, ...], place: Place) -> Group:
    """One component or pattern gives its members. In a list, each name is one layer."""
    known = {*result.objective, *(measure.name for measure in measures(result))}
    is_pattern = len(names) == 1 and names[0] not in known
    if is_pattern and len(columns := columns_named(result.variables, names[0])) > 1:
        group = group_of(result.variables, names[0], columns)
        return replace(group, title=group.title or names[0])
    layers = [colouring_named(result, name, place, {}) for name in names]
    values = np.nan_to_num(np.column_stack([np.asarray(layer.of_plans) for layer in layers]))
    return Group("", [layer.title for layer in layers], list(names), values)
