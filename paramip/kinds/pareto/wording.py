"""What a front guarantees, in words."""

from __future__ import annotations

from typing import Any

import numpy as np

from paramip.kinds.pareto.result import ParetoResult, Slack
from paramip.report.text.wording import count, rounded_up, stop_phrase, these_plans
from paramip.results.measures import term_names, unit_of, with_unit


def objective_names(result: ParetoResult) -> list[str]:
    return term_names(result)[:-1]


def objective_units(result: ParetoResult) -> list[str]:
    return [unit_of(result, text) for text in result.objective[:-1]]


def objective_headings(result: ParetoResult) -> list[str]:
    return list(map(with_unit, objective_names(result), objective_units(result)))


def how_closely(slack: Slack) -> str:
    parts = [f"{rounded_up(100 * slack.eps)}%"] if slack.eps else []
    parts += [rounded_up(slack.abs_eps)] if slack.abs_eps else []
    return f"within {' plus '.join(parts)}" if parts else "exactly"


def front_sentences(result: ParetoResult) -> list[str]:
    size, names, plans = len(result.solutions), objective_names(result), these_plans(result)
    listed = f"{', '.join(names[:-1])} and {names[-1]}" if sum(map(len, names)) <= 60 else "the objectives"
    if result.status == "optimal":
        subject = "This one plan is" if size == 1 else f"These {size:,} plans are"
        claim = f"Whatever solution you take, {'it' if size == 1 else 'one of them'} is as good in every objective."
        return [f"{subject} the whole Pareto front of {listed}.", claim]
    if result.slack is None:
        return [f"{stop_phrase(result)} with {count(size, 'plan')}; the bounds so far prove no guarantee."]
    claim = (
        f"Whatever solution you take, {plans} is proven to match it {how_closely(result.slack)} in each of {listed}."
    )
    stop = (
        [f"{stop_phrase(result)} with {count(len(result.open), 'box', 'boxes')} left to search."] if result.open else []
    )
    return [*stop, claim, *_resolution_remarks(result, result.slack), *_crowding_remarks(result, result.slack)]


def _crowding_remarks(result: ParetoResult, slack: Slack) -> list[str]:
    """A tolerance in percent allows nothing near 0, so most plans end up there."""
    sizes = np.abs(result.points)
    near_zero = (sizes < 0.05 * sizes.max(axis=0)).sum(axis=0)
    at = int(near_zero.argmax())
    if slack.abs_eps or near_zero[at] < max(10, len(sizes) / 2):
        return []
    name, allowance = objective_names(result)[at], rounded_up(slack.eps * sizes[:, at].max() / 10)
    return [
        f"{near_zero[at]:,} of them have {name} near 0. For far fewer, add a tolerance such as --abs-eps {allowance}."
    ]


def _resolution_remarks(result: ParetoResult, slack: Slack) -> list[str]:
    """There is a remark only where the resolution, and not the slack, has decided what a plan matches."""
    sizes = np.abs(result.points)
    is_coarse: Any = ((sizes > 0) & (slack.eps * sizes + slack.abs_eps < result.resolution)).any(axis=0)
    return [
        f"In {name}, differences below {rounded_up(resolution)} count as none: a solver cannot tell them."
        for name, resolution, counts in zip(objective_names(result), result.resolution, is_coarse)
        if counts
    ]
