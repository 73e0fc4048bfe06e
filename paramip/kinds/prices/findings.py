"""What the stored plans show: the choices that all share, those that depend on the parameters, and where they switch.

Every statement is about these plans and their regions. A plan that is as good but was not stored may differ.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from decimal import ROUND_CEILING, ROUND_FLOOR

import numpy as np

from paramip import tolerances
from paramip.base.arrays import Array
from paramip.base.numerals import short
from paramip.kinds.prices.regions import Intervals, Regions
from paramip.problem.guarantee import sign_of
from paramip.report.text.groups import Group, groups_of
from paramip.report.text.numbers import clipped, compact, enough_digits, interval_text, percent, rounded
from paramip.report.text.view import Finding
from paramip.report.text.wording import count, rounded_up, some_of
from paramip.results.measures import measures, parameter_headings, unit_of
from paramip.results.variables import differs

_LISTED = 8  # names in one line
_INTERVALS = 3  # the most intervals that one line lists
_MOST_GROUPS = 4
_TWINS = 3  # the most names of equal variables that one line lists
_EQUAL_DIGITS = 9
_REACH = 0.05  # of a parameter's range; a threshold that covers less is true but tells little
_NAME_LENGTH = 100
_REPEATED_LENGTH = 25  # a longer parameter's name stands in the heading only


def findings(regions: Regions, most: int) -> list[Finding]:
    """What all plans share and what changes with the parameters, with at most `most` lines on the latter."""
    result = regions.result
    if regions.exists.sum() < 2:
        return []
    groups = _subjects(regions)
    shared, varying = list(_shared(groups_of(result.variables).asked or groups[:1])), _varying(groups, regions)
    lines = [_choice(regions, *choice) for choice in varying[:most]]
    if not groups:
        variables = result.variables
        used, different = int(variables.is_used.sum()), int(variables.varies.sum())
        if used > different:
            shared.append(f"{used - different:,} of the {count(used, 'variable')} in use")
    every = measures(result)
    quantities = [measure for measure in every if not measure.is_term]
    for measure in (quantities or ([] if lines else every))[:most]:
        if np.isnan(measure.values).any():
            continue
        if differs(measure.values.min(), measure.values.max()):
            lines.append(_amount(regions, _name(measure.words or measure.name), measure.values, measure.unit))
        else:
            shared.append(
                f"{_name(measure.words or measure.name)} = {compact(measure.values[0], 4)} {measure.unit}".rstrip()
            )
    if len(varying) > most:
        lines.append(f"... and {count(len(varying) - most, 'more choice')}")
    names = result.parameters.names
    if regions.trade_off:
        cause = f"the {regions.trade_off.name}"
    elif result.multi_objective or names[0] == "lambda1":
        cause = "the weights"
    else:
        cause = " and ".join(names) if len(names) <= 2 else "the parameters"
    size = len(result.solutions)
    claims = result.guarantee
    is_exact = result.status == "optimal" or claims.get("certified_factor") == 1
    caveat = "" if is_exact else ", among these plans (the exact optimum may differ)"
    both = [
        Finding("The same in both plans" if size == 2 else f"The same in all {size:,} plans", shared),
        Finding(f"What changes with {cause}{caveat}", lines),
    ]
    return [finding for finding in both if finding.lines]


def _subjects(regions: Regions) -> list[Group]:
    """What `report.label` names, or else what the labels start with and the other top-level variables."""
    groups = groups_of(regions.result.variables)
    top = [group for group in groups.natural[1:] if group.is_top_level]
    return groups.asked or [*groups.natural[:1], *top][:_MOST_GROUPS]


def _shared(groups: list[Group]) -> Iterator[str]:
    names: dict[str, list[str]] = {"always chosen: ": [], "": [], "never chosen: ": [], "always 0: ": []}
    for group in groups:
        for at in np.flatnonzero(~group.varies):
            name, value = group.names[at], group.values[0, at]
            if abs(value) <= tolerances.SHOWN_AS_ZERO:
                names["never chosen: " if group.is_switch else "always 0: "].append(name)
            elif group.is_switch:
                names["always chosen: "].append(name)
            else:
                names[""].append(f"{name} = {compact(value, 4)}")
    return (words + some_of(list(map(_name, own)), _LISTED) for words, own in names.items() if own)


def _varying(groups: list[Group], regions: Regions) -> list[tuple[list[str], Array, bool]]:
    """What differs between plans: the names that always have equal values, those values, and whether they switch.

    In each group the most evenly split choices come first, or the widest amounts.
    """
    found: dict[bytes, tuple[list[str], Array, bool]] = {}
    weights = regions.shares[0] if regions.shares else regions.exists / regions.exists.sum()
    for group in groups:
        values, order = group.values[regions.exists], group.by_spread
        varies, balance = differs(values.min(axis=0), values.max(axis=0)), weights @ group.values - 0.5
        for at in sorted(order, key=lambda at: round(abs(balance[at]), 9)) if group.is_switch else order:
            if varies[at]:
                key = rounded(group.values[:, at], _EQUAL_DIGITS).tobytes()
                found.setdefault(key, ([], group.values[:, at], group.is_switch))[0].append(group.names[at])
    return list(found.values())


def _choice(regions: Regions, names: list[str], values: Array, is_switch: bool) -> str:
    name = " = ".join(map(_name, names[:_TWINS])) + (f" = {len(names) - _TWINS:,} more" if names[_TWINS:] else "")
    if not is_switch:
        return _amount(regions, name, values, "")
    on = values > 0.5
    if regions.intervals and (where := _intervals(regions.intervals, on & regions.exists)):
        return f"{name}: chosen for {where}"
    extent = f"in {on.sum():,} of the {len(on):,} plans"
    if regions.shares and not regions.trade_off:
        extent = f"in {'' if regions.shares[1] else 'about '}{percent(regions.shares[0][on].sum())} of the range"
    return "; ".join([f"{name}: chosen {extent}", *_thresholds(regions, on, "always", "never")])


def _amount(regions: Regions, name: str, values: Array, unit: str) -> str:
    solutions, scale = regions.result.solutions, regions.intervals
    least, greatest = int(values.argmin()), int(values.argmax())
    digits = enough_digits({values[least], values[greatest]})
    low, high = (f"{compact(values[at], digits)} {unit}".rstrip() for at in (least, greatest))
    text = f"{name}: between {low} (plan {solutions[least].id}) and {high} (plan {solutions[greatest].id})"
    if scale and regions.exists.all():
        order = regions.foremost(None)
        steps = _steps(values[order[:-1]], values[order[1:]])
        if len(signs := set(steps.tolist()) - {0}) == 1:
            ends = scale.high[order][np.flatnonzero(steps)].tolist()
            first, last = (short(end, enough_digits({ends[0], ends[-1]})) for end in (ends[0], ends[-1]))
            where = f"at {first}" if len(ends) == 1 else f"between {first} and {last}"
            verb = f"rises from {low} to {high}" if signs == {1} else f"falls from {high} to {low}"
            is_in_heading = len(scale.name) > _REPEATED_LENGTH and len(regions.result.parameters.names) == 1
            cause = "the parameter" if is_in_heading else scale.name
            return f"{name}: {verb} as {cause} rises, {where} {scale.unit}".rstrip()
    return "; ".join(
        [text, *_trends(regions, values), *_thresholds(regions, np.abs(values) > tolerances.SHOWN_AS_ZERO, "", "0")]
    )


def _steps(before: Array, after: Array) -> Array:
    """The sign of each step. Only rounding counts as none, since one small step against a trend disproves it."""
    rounding = tolerances.FLAT_RANGE * np.maximum(np.abs(before), np.abs(after)) + tolerances.SHOWN_AS_ZERO
    return np.sign(after - before) * (np.abs(after - before) > rounding)


def _trends(regions: Regions, values: Array) -> Iterator[str]:
    """Says that the amount rises or falls with a parameter, if it never moves the other way between two regions."""
    result = regions.result
    if regions.axis is not None or result.multi_objective:  # intervals say it all, and a weight never moves alone
        return
    one, other = regions.neighbours
    changes = _steps(values[one], values[other])
    causes: dict[str, list[str]] = {"rises": [], "falls": []}
    for axis, heading in enumerate(parameter_headings(result, units=False)):
        # A rising price leads to the neighbour that has less of its term, or more of it in a maximum.
        terms = np.array([solution.f[axis] for solution in result.solutions]) * sign_of(result.sense)
        signs = set((changes * np.sign(terms[one] - terms[other])).tolist()) - {0}
        is_real = (changes * _steps(terms[other], terms[one])).any()  # rounding may disprove a trend, but shows none
        if len(signs) == 1 and is_real and (regions.extents[0] < regions.extents[1])[:, axis].any():
            causes["rises" if signs == {1} else "falls"].append(heading)
    yield from (f"{verb} as {' or '.join(headings)} rises" for verb, headings in causes.items() if headings)


def _intervals(scale: Intervals, on: Array) -> str:
    spans: list[list[float]] = []
    for start, end in sorted(zip(scale.low[on].tolist(), scale.high[on].tolist())):
        if spans and start <= spans[-1][1]:
            spans[-1][1] = max(end, spans[-1][1])
        else:
            spans.append([start, end])
    if len(spans) > _INTERVALS:
        return ""
    digits = enough_digits({end for span in spans for end in span})
    texts = " and ".join(interval_text(start, end, digits) for start, end in spans)
    return f"{scale.name} {texts} {scale.unit}".rstrip()


def _thresholds(regions: Regions, on: Array, if_on: str, if_off: str) -> Iterator[str]:
    """Says beyond which value of a parameter a choice is always on, or always off, whatever the others are."""
    if regions.trade_off:  # a weight would say nothing there
        return
    low, high = (ends[regions.exists] for ends in regions.extents)
    on, headings = on[regions.exists], parameter_headings(regions.result, units=False)
    for word, others in ((if_on, ~on), (if_off, on)):
        if not word or others.all() or not others.any():
            continue
        claims = []
        for axis in range(len(headings)):
            start, stop = low[:, axis].min(), high[:, axis].max()
            for side, limit, end, rounding in (
                ("below", low[others, axis].min(), start, ROUND_FLOOR),
                ("above", high[others, axis].max(), stop, ROUND_CEILING),
            ):
                text = rounded_up(limit, 3, rounding) if math.isfinite(limit) else "nan"
                if start < float(text) < stop:
                    reach = 1.0 if math.isinf(end) else abs(float(text) - end) / (stop - start)
                    claims.append((reach, f"{word} with {headings[axis]} {side} {text}{_unit(regions, axis)}"))
        if claims and max(claims)[0] >= _REACH:
            yield max(claims)[1]


def _unit(regions: Regions, axis: int) -> str:
    unit = unit_of(regions.result, regions.result.parameters.names[axis])
    return f" {unit}" if unit else ""


def _name(name: str) -> str:
    return clipped(name, _NAME_LENGTH)
