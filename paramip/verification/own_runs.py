"""Holds a result against what the user's script finds with its own solver: at its own numbers, and at others."""

from __future__ import annotations

import contextlib
import itertools
import random
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from paramip import tolerances
from paramip.base.numerals import assignment, short, tidy
from paramip.base.processes import Child, child_for_user_code
from paramip.base.stopping import Stop
from paramip.errors import CheckFailed, InfeasibleError, InputError, Place, with_way_out
from paramip.problem.guarantee import sign_of
from paramip.problem.parametric import OwnRun, ParametricProblem
from paramip.results.data import ResultData
from paramip.results.solution import Choice

_KEY = "own_run"
ChoiceAt = Callable[[list[float]], Choice]

_MOST_CANDIDATES = 200
_HIDDEN_CONSTRAINTS = (
    "the likely cause is a constraint that only the solver knows, as from a callback: write it into the model; "
    "or that the solver stopped early, though it reports an optimum: ask it for a smaller gap"
)
_BY_SCRIPT = "let the script itself solve, with --solver script"
_LOOSE_SOLVER = (
    "the likely cause is a large big M, with which the script's solver takes a near-integer for an integer: make it "
    "smaller, or tighten that solver's integrality tolerance; or a change that only the solver was told of"
)


def add_comparison(problem: ParametricProblem, result: ResultData, choice_at: ChoiceAt, stop: Stop) -> None:
    """Notes in the result whether it was compared with the script's own solve. Raises InputError if they disagree."""
    own = problem.own_run
    assert own is not None
    if result.details["options"]["solver"] == "script":
        return
    way_out = f"; or {_BY_SCRIPT}" if own.can_run_again else ""
    if fault := disagreement(own, result, choice_at):
        cause = f"paramip does not read the model that the script solves: {fault}"
        raise Place(problem.file).error(cause, _LOOSE_SOLVER if "beats" in fault else _HIDDEN_CONSTRAINTS + way_out)
    if own.value is None:
        text = f"Not compared with an own solve of the script, since {own.lack}."
        with contextlib.suppress(InputError, InfeasibleError):
            if own.point:
                ours = short(choice_at(list(own.point)).value, 10)
                text += f" At its own numbers, the best plan here has the value {ours}."
        result.details[_KEY] = {"compared": False, "text": text}
    else:
        text = f"This agrees with the script's own solve in {own.where}, which gives {short(own.value, 10)}."
        result.details[_KEY] = {"compared": True, "value": tidy(own.value), "text": text}
    if own.further_runs and own.can_run_again and problem.built_at:
        # A loop that adds cuts ends at once where the first solution happens to need none.
        try:
            with child_for_user_code(problem.built_at) as child:
                runs = check_by_running(child, result, choice_at, stop, own.further_runs)
        except CheckFailed as failure:
            raise Place(problem.file).error(with_way_out(failure, _BY_SCRIPT)) from None
        loop = "The script has further solves, which may lead to another model at other values."
        result.details[_KEY]["text"] += f" {loop} {runs}"
        if stop.is_from_outside():
            Place(problem.file).warn(f"{loop} The run was stopped before that was ruled out", "run `paramip verify`")


def disagreement(own: OwnRun, result: ResultData, choice_at: ChoiceAt) -> str | None:
    """A plan that is feasible at the script's numbers must not beat its optimum, nor may that beat our bound."""
    if own.value is None or own.model is None:
        return None
    sign, model, choice = sign_of(own.sense), own.model, None
    theirs = f"its solve in {own.where} gives {short(own.value, 10)}"
    try:
        choice = own.point and choice_at(list(own.point))
    except InfeasibleError:
        return f"{theirs}, but the result calls the model infeasible there"
    except InputError:  # a stopped result claims nothing here
        pass
    if choice and not choice.x and choice.bound is None:  # a sample's estimate, which claims nothing
        choice = None
    if choice and choice.bound is not None and sign * (choice.bound - own.value) > own.error:
        return f"{theirs}, which beats the result's bound of {short(choice.bound, 10)}"
    if choice and sign * (own.value - choice.value) > own.error + own.gap + result.value_error * abs(own.value):
        return f"{theirs}, but the result has a plan with the value {short(choice.value, 10)} there"
    for plan in () if choice else result.solutions:
        if not model.unknown_variable(plan.x):
            x = model.vector(plan.x)
            value = float(model.costs[0] @ x + model.constants[0])
            if sign * (own.value - value) > own.error + own.gap and model.feasible.contains(x):
                return f"{theirs}, but plan {plan.id} has the value {short(value, 10)} at the same numbers"
    return None


def check_by_running(child: Child, result: ResultData, choice_at: ChoiceAt, stop: Stop, most: int) -> str:
    """Has the child run the whole script inside some plans' regions. Raises CheckFailed, or says what was done."""
    runs, lack = 0, "the result has no region to run it in"
    for point in itertools.islice(_inner_points(result, choice_at), most):
        try:
            child.send((point, None))
            while (own := child.receive(seconds=0.1)) is None and not stop.is_from_outside():
                pass
            fault = own and (own.refusal or disagreement(own, result, choice_at))
        except InputError as error:
            fault = str(error)
        if fault:
            where = assignment(result.parameters.names, point)
            raise CheckFailed(f"at {where}, the script does not solve the model of the result: {fault}")
        runs, lack = runs + (own is not None and own.value is not None), own.lack if own else "the time was up"
        if own is None or not runs:
            break
    if not runs:
        return f"The whole script was not compared at other values, since {lack}."
    regions = "the region of 1 plan" if runs == 1 else f"the regions of {runs} plans"
    return f"Run with its own solver inside {regions}, the whole script agrees."


def _inner_points(result: ResultData, choice_at: ChoiceAt) -> Iterator[tuple[float, ...]]:
    """One for each plan, in a seeded order. At a breakpoint, two plans tie, and one of them could hide the other."""
    draw, seen = random.Random(0), set()
    corners = sorted(set(result.breakpoints()))
    groups: list[Any] = [[(*one, 1), (*other, 1)] for one, other in itertools.pairwise(corners)]
    plans = draw.sample(list(result.solutions), min(len(result.solutions), _MOST_CANDIDATES))
    groups = [*map(list, map(result.uses_of, plans)), *draw.sample(groups, min(len(groups), _MOST_CANDIDATES))]
    for group in groups:
        weights = np.array(group, float).reshape(-1, len(result.parameters.names) + 1)
        mean = np.array([draw.uniform(1, 2) for _ in weights]) @ weights
        if mean[-1] <= tolerances.TINY or (len(weights) == 1 and len(corners) > 1):
            continue
        point = result.parameters.rounded((mean[:-1] / mean[-1]).tolist())
        with contextlib.suppress(InputError, InfeasibleError):
            choice = choice_at(list(point))
            if (used := frozenset(choice.blend or [choice.solution])) not in seen:
                seen.add(used)
                yield point
