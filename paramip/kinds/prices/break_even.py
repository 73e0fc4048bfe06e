"""The prices at which a variable enters or leaves the optimal plan, exactly, whatever the result's eps.

Of two optimal plans, only one uses it. A solve where they tie either finds both optimal there, or gives a plan that
takes the place of one of them. That follows one branch of the exact solve.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import groupby, pairwise
from typing import Any, NamedTuple

import numpy as np

from paramip import tolerances
from paramip.algorithm import failures
from paramip.algorithm.goal import Weights
from paramip.algorithm.phases import State
from paramip.algorithm.setting import Setting
from paramip.base.numerals import short, tidy
from paramip.errors import CheckFailed, Place
from paramip.geometry.lower_image import LowerImage
from paramip.geometry.polygons import affine_coordinates
from paramip.oracles.protocol import Found, Query
from paramip.problem.linear_model import Floats, LinearModel, Sparse
from paramip.problem.parameters import ParameterSet
from paramip.problem.parametric import Build, ParametricProblem, ScriptModel
from paramip.readers.quantities import named_forms
from paramip.results.data import ResultData

KEY, PROOF = "break_even", "break_even_proof"


def free_price(parameters: ParameterSet) -> int | None:
    """The position of the parameter that runs along the range, if that is a line or a part of one."""
    generators = LowerImage[None](parameters).generators()
    start = next(np.array(one.location) for one in generators if one.is_vertex)
    points = np.array([np.array(one.location) + start * (not one.is_vertex) for one in generators])
    return int(np.flatnonzero(np.ptp(points, axis=0))[0]) if affine_coordinates(points).shape[1] == 1 else None


class Subject:
    """What one --break-even names. A plan uses it if any of its variables or quantities is not 0."""

    def __init__(self, problem: ParametricProblem, name: str) -> None:
        model, place = problem.model, Place(problem.file, key="break_even")
        model = model.priced if isinstance(model, ScriptModel) else model
        if (axis := free_price(problem.parameters)) is None:
            raise place.error("this needs exactly one free price", "hold the others still, as in --vary NAME=30:30")
        if not isinstance(model, LinearModel):
            raise place.error("this needs a linear model", "solve with --eps 0, whose table has the exact prices")
        forms = named_forms([name], problem, Build(model, {}), place).values()
        self.name, self.axis, self.model = name, axis, model
        self._forms = [(Sparse.of(model.vector(form.coefficients)), form.constant) for form in forms]

    def named(self, found: Found) -> dict[str, float]:
        return self.model.named(found.x) if isinstance(found.x, Sparse) else found.x

    def is_used_by(self, x: Sparse | Mapping[str, float]) -> bool:
        dense = x.dense(len(self.model.column_names)) if isinstance(x, Sparse) else self.model.known_vector(x)
        return any(
            abs(row.values @ dense[row.indices] + rest) > tolerances.MIP_FEASIBILITY for row, rest in self._forms
        )

    def is_what_is_priced(self, step: Floats) -> bool:
        """Whether the objective changes, along that step, by just a positive amount of this. It can then only fall."""
        change, columns = (
            step @ self.model.costs[:-1],
            np.unique(np.concatenate([row.indices for row, _ in self._forms])),
        )
        is_amount = all((row.values > 0).all() and not rest for row, rest in self._forms)
        is_same = np.array_equal(np.flatnonzero(change), columns) and len(set(np.sign(change[columns]))) == 1
        return is_amount and is_same and bool((self.model.feasible.lower[columns] >= 0).all())

    def price(self, weights: Sequence[float]) -> float:
        return weights[self.axis] / weights[-1] if weights[-1] else math.copysign(math.inf, weights[self.axis])


class _Optimum(NamedTuple):
    weights: Weights
    plan: Found
    is_used: bool


def mark_open(subjects: Sequence[Subject], setting: Setting, state: State) -> Iterator[State]:
    """The first phase, so that a result which is stopped early says that nothing is known yet."""
    proofs: Any = {subject.name: {"complete": False, "used_at_start": None, "changes": []} for subject in subjects}
    yield replace(
        state, details={**state.details, KEY: {name: [] for name in proofs}, PROOF: proofs}, is_unfinished=True
    )


def break_even(subjects: Sequence[Subject], setting: Setting, state: State) -> Iterator[State]:
    solved: dict[Weights, Found] = {}
    for subject in subjects:
        for proof in _Search(subject, setting, state, solved).proofs():
            prices = [change["between"][0] for change in proof["changes"] if len(set(change["between"])) == 1]
            own = {key: {**state.details[key], subject.name: entry} for key, entry in ((KEY, prices), (PROOF, proof))}
            yield (state := replace(state, details={**state.details, **own}))
    yield replace(state, is_unfinished=False)


class _Search:
    def __init__(self, subject: Subject, setting: Setting, state: State, solved: dict[Weights, Found]) -> None:
        self._subject, self._client, self._state, self._solved = subject, setting.client, state, solved
        self._is_exact = state.is_proven and state.goal.guarantee.is_exact
        self._optima: list[_Optimum] = []  # by price
        self._ties: dict[tuple[Weights, Weights], Weights] = {}  # where two neighbours are both optimal

    def proofs(self) -> Iterator[dict[str, Any]]:
        """Each is true as it stands."""
        for weights in self._seeds():
            self._optima = sorted([*self._optima, self._optimum_at(weights)], key=self._price)
            yield self._proof(is_finished=False)
        while pair := next(
            (pair for pair in self._changes() if (pair[0].weights, pair[1].weights) not in self._ties), None
        ):
            self._narrow(*pair)
            yield self._proof(is_finished=False)
        yield self._proof(is_finished=True)

    def _price(self, optimum: _Optimum) -> float:
        return self._subject.price(optimum.weights)

    def _best_known(self, weights: Weights) -> Found:
        return min((one.found for one in self._state.image.solutions.values()), key=lambda plan: plan.value(weights))

    def _seeds(self) -> list[Weights]:
        """The ends of the range, and a point in each stretch in which the result's plans use it, or do not."""
        corners = sorted((one.weights for one in self._state.image.generators()), key=self._subject.price)
        middles = [tuple(np.add(*pair).tolist()) for pair in pairwise(corners)]
        runs = [list(run) for _, run in groupby(middles, lambda at: self._subject.is_used_by(self._best_known(at).x))]
        finite = [next(at for at in corners if at[-1])] if not corners[0][-1] and not corners[-1][-1] else []
        return list(dict.fromkeys([corners[0], corners[-1], *finite, *(run[len(run) // 2] for run in runs)]))

    def _optimum_at(self, weights: Weights) -> _Optimum:
        plan = self._solved.get(weights) or self._best_known(weights)
        if not self._is_exact and weights not in self._solved:
            query = Query(weights, start=plan)
            answer = self._client.ask(query).answer
            if answer.found and answer.found.value(weights) < plan.value(weights) - self._noise(weights, plan):
                plan = answer.found
            if not answer.complete or answer.bound < plan.value(weights) - 2 * self._noise(weights, plan):
                raise failures.stuck(self._client.pool.parameters, weights, answer)
            self._solved[weights] = plan
        return _Optimum(weights, plan, self._subject.is_used_by(plan.x))

    def _noise(self, weights: Weights, *plans: Found) -> float:
        return max(self._state.goal.tolerance, tolerances.SOLVER_ORACLE) * max(
            plan.magnitude(weights) for plan in plans
        )

    def _changes(self) -> list[tuple[_Optimum, _Optimum]]:
        return [(before, after) for before, after in pairwise(self._optima) if before.is_used != after.is_used]

    def _lead(self, own: _Optimum, other: _Optimum) -> float:
        """By how much the other plan is worse where this one is optimal. 0 if both are."""
        lead = other.plan.value(own.weights) - own.plan.value(own.weights)
        return lead if lead > self._noise(own.weights, own.plan, other.plan) else 0

    def _narrow(self, before: _Optimum, after: _Optimum) -> None:
        at, leads = self._optima.index(before), (self._lead(before, after), self._lead(after, before))
        if not leads[0] and not at:  # a tie at an end of the range is no change within it
            self._optima[at] = after._replace(weights=before.weights)
        elif not leads[1] and (after is self._optima[-1] or not leads[0]):
            self._optima[at + 1] = before._replace(weights=after.weights)
        elif not all(leads):
            self._ties[before.weights, after.weights] = after.weights if leads[0] else before.weights
        else:
            tie = leads[1] * np.array(before.weights) + leads[0] * np.array(after.weights)
            weights = tuple((tie / np.abs(tie).max()).tolist())
            new = self._optimum_at(weights)
            if self._lead(new, before) and self._lead(new, after):
                self._optima.insert(at + 1, new)
            else:
                self._ties[before.weights, after.weights] = weights

    def _proof(self, is_finished: bool) -> dict[str, Any]:
        changes: list[dict[str, Any]] = []
        for before, after in self._changes():
            tie = self._ties.get((before.weights, after.weights))
            places = [tie or before.weights, tie or after.weights]
            prices = [
                tidy(float(f"{price:.12g}")) if math.isfinite(price) else None
                for price in map(self._subject.price, places)
            ]
            if tie and changes and changes[-1]["between"] == prices:  # a plan that is optimal at this one price only
                changes.pop()
                continue
            plans = [self._subject.named(one.plan) for one in (before, after)]
            changes.append(
                {"between": prices, "enters": after.is_used, "weights": list(map(list, places)), "plans": plans}
            )
        return {
            "complete": is_finished and self._is_complete(),
            "used_at_start": self._optima[0].is_used,
            "changes": changes,
        }

    def _is_complete(self) -> bool:
        """Whether no other change can hide between two of the optima."""
        alike = [pair for pair in pairwise(self._optima) if pair[0].is_used == pair[1].is_used]
        first, last = np.array(self._optima[0].weights), np.array(self._optima[-1].weights)
        step = (last * first[-1] - first * last[-1] if first[-1] or last[-1] else last)[:-1]
        is_settled = all(not self._lead(one, other) or not self._lead(other, one) for one, other in alike)
        return self._is_exact or is_settled or self._subject.is_what_is_priced(step)


def break_even_sentences(result: ResultData) -> list[str]:
    lines = []
    for name, proof in result.details.get(PROOF, {}).items():
        price, parts = result.parameters.names[free_price(result.parameters) or 0], list[str]()
        for change in proof["changes"]:
            low, high = (short(end, 10) if end is not None else "an open end" for end in change["between"])
            where = f"at {price} = {low}" if low == high else f"somewhere between {price} = {low} and {high}"
            parts.append(f"{'enters' if change['enters'] else 'leaves'}{'' if parts else ' the optimal plan'} {where}")
        is_in = "is in" if proof["used_at_start"] else "is not in"
        if parts:
            others = "There is no other such price." if proof["complete"] else _MAY_MISS
            lines.append(f"Break-even: as {price} rises, {name} {', and '.join(parts)}. {others}")
        elif proof["complete"]:
            lines.append(f"Break-even: there is none, since {name} {is_in} the optimal plan in all of the range.")
        else:
            lines.append(f"Break-even: none was found for {name}. One may have been missed; --eps 0 finds all.")
    return lines


_MAY_MISS = "Other such prices may have been missed; --eps 0 finds all."


def check_break_even(problem: ParametricProblem, result: ResultData, optimum_at: Any) -> list[str]:
    """`optimum_at` takes weights and a plan's x. It gives that plan's value and a bound, minimised, and their error."""
    proofs = result.details.get(PROOF, {})
    for name, prices in result.details.get(KEY, {}).items():
        subject, changes = Subject(problem, name), proofs.get(name, {}).get("changes", ())
        if prices != [change["between"][0] for change in changes if len(set(change["between"])) == 1]:
            raise CheckFailed(f"the break-even prices of {name} are not those of their proof")
        for change in changes:
            for end, weights, x, is_after in zip(change["between"], change["weights"], change["plans"], (False, True)):
                value, bound, error = optimum_at(tuple(weights), x)
                price = subject.price(weights)
                is_there = (
                    math.isinf(price) if end is None else math.isclose(end, price, rel_tol=tolerances.SAME_NUMBER)
                )
                if not is_there or value > bound + error or subject.is_used_by(x) != (change["enters"] == is_after):
                    raise CheckFailed(f"{name} does not break even at {change['between']}")
    return ["Each break-even price holds. That there are no others is not proven again."] * bool(proofs)
