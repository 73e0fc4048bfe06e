"""Limits the cost, and asks for the plans that go farthest: along each axis, and then toward the widest gap."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from paramip import tolerances
from paramip.algorithm.method import Progress
from paramip.algorithm.setting import Earlier, OracleClient, Setting
from paramip.base.arrays import Array
from paramip.base.numerals import short, tidy
from paramip.base.stopping import Stopped
from paramip.errors import InfeasibleError, NegativeOptimumError, Place, SolverError, UnboundedError, quoted
from paramip.kinds.alternatives.hulls import MOST_JOINT, Bound, Gaps, OuterHull, gap_of, reach_of, varying
from paramip.kinds.alternatives.question import Question
from paramip.kinds.alternatives.result import Alternatives
from paramip.oracles.choice import choose_oracle
from paramip.oracles.linear_objectives import LinearObjectives
from paramip.oracles.points import quantities_in
from paramip.oracles.protocol import Answer, Found, Query
from paramip.problem.linear_model import LinearModel, Sparse
from paramip.problem.options import Default, Options
from paramip.problem.parametric import ParametricProblem
from paramip.reductions.exclusion import excluding
from paramip.results.blends import cleaned
from paramip.results.describing import quantities_by_name, variable_kinds
from paramip.results.solution import Columns, Solution

_USUAL_GAP = 0.02
# As shares of the allowed gap: what a bound must prove, and what the solver may leave open on a new plan.
_PROVEN, _OPEN = 0.9, 0.25


class _Full(Exception):
    """The limit on solutions is reached."""


class AlternativesMethod:
    def __init__(self, problem: ParametricProblem, options: Options) -> None:
        place = Place(problem.file)
        if options.decide or options.pareto or options.sample or options.best_of or options.smallest:
            raise place.error("--near-optimal goes with no other question, such as --decide or --sample", "drop one")
        if not options.explore:
            raise place.error("--near-optimal needs something to explore", "add --explore, with a variable's name")
        self._given, self._question = problem, (question := Question(problem, options))
        if options.designs and (options.mip_gap or not question.integers):
            raise place.error("--designs needs integer variables under --explore, and no --mip-gap", "name some")
        if options.mip_gap and options.mip_gap * (1 + question.slack) >= question.slack:
            raise place.error("with this --mip-gap, no plan is sure to be within the slack", "make it smaller")
        if question.slack >= 1 or options.eps >= 1:
            place.warn(f"{max(question.slack, options.eps)} stands for a share, not a percentage", "write 0.05 for 5%")
        self._eps = _USUAL_GAP if isinstance(options.eps, Default) else options.eps
        self.problem, self.options = question.problem, replace(options, eps=self._eps)
        self.oracle, self._objectives = choose_oracle(self.problem, options), LinearObjectives(question.model, 1)
        self._plans: list[Found] = []
        self._least_cost, self._ranges, self._bounds = -math.inf, _by_bounds(question.model), list[Bound]()
        self._gaps: Gaps | None = None
        self._designs: dict[str, Any] | None = {"plans": [], "all": False} if options.designs else None

    def run(self, setting: Setting) -> str | None:
        self._setting, question = setting, self._question
        if not (setting.earlier and self._resume(setting.earlier)):
            self._find_optimum()
        # Bounds must hold for all plans that may be within the slack, and the stored plans must surely be.
        self._sure, possible = question.limit(self._least_cost), question.limit(self._plans[0].f[-1])
        try:
            with contextlib.ExitStack() as clients:
                self._client = clients.enter_context(self._limited(possible))
                self._sure_client = clients.enter_context(self._limited(self._sure)) if self._sure < possible else None
                self._find_ranges()
                if 0 < len(varying(self._ranges)) <= MOST_JOINT:
                    self._find_joint_set()
            self._find_designs()
        except _Full:
            return "max_solutions"
        except InfeasibleError:
            raise SolverError("the solver finds no plan within the slack, though the optimum is one") from None
        return None if (self._gap() or 0) <= max(self._eps, tolerances.NO_GAP) else "gap"

    def _resume(self, earlier: Earlier) -> bool:
        old, question = earlier.result, self._question
        if not isinstance(old, Alternatives) or not old.optimum:
            return False
        asked = (question.slack, question.fixed, list(self.options.explore or ()))
        if (old.slack, old.optimum["at"], list(old.details.get("options", {}).get("explore") or ())) != asked:
            raise earlier.place.error(
                "it has another slack, --explore or --fix", "repeat those, or solve without --resume"
            )
        if old.optimum["bound"] != old.optimum["value"] and not self.options.mip_gap:
            return False  # its limit on the cost, on which all else rests, is not the exact one
        for plan in old.solutions:
            earlier.require_feasible(question.model.violation(plan.x))
            self._plans.append(self._objectives.found(Sparse.of(question.model.vector(plan.x))))
        if not np.allclose(self._quantities(), old.images[:, :-1]):
            raise earlier.place.error("a quantity has another meaning in it", "solve without --resume")
        self._least_cost, self._ranges = question.sign * old.optimum["bound"], old.ranges.copy()
        self._bounds = list(old.bounds)
        if self._designs and old.designs:
            self._designs = {"plans": list(old.designs["plans"]), "all": old.designs["all"]}
        return True

    def _find_optimum(self) -> None:
        answer = _whole(self._setting.client.ask(Query(self._question.for_cost, rel_gap=self.options.mip_gap)).answer)
        if answer.unbounded or answer.found is None:
            raise UnboundedError("the model is unbounded, so it has no optimum\n  fix: add the missing bounds", [])
        cost, sign = answer.found.f[-1], self._question.sign
        least = cost if cost - answer.bound <= self.oracle.accuracy * answer.found.size[-1] else answer.bound
        if min(sign * cost, sign * least) <= tolerances.SHOWN_AS_ZERO * answer.found.size[-1]:
            raise NegativeOptimumError(
                f"the optimum is {short(sign * cost)}, and a slack is a share of an optimum above 0"
                "\n  fix: add a constant to the objective; if it is a negated profit, maximise that profit instead",
                [],
            )
        self._plans, self._least_cost = [answer.found], least

    def _limited(self, limit: float) -> contextlib.AbstractContextManager[OracleClient]:
        return self._setting.aside(
            self._question.within(limit, self._plans[0], tolerances.SLACK_ROOM),
            "min",
            "within the slack",
            may_travel=True,
        )

    def _query(self, direction: Array, **limits: float) -> Query:
        weights, model = self._question.weights(direction), self._question.model
        start = min(self._plans, key=lambda plan: plan.value(weights))
        # A start says that the query is bounded. It also lacks the columns that a limit on whole numbers may add.
        is_bounded = (
            np.isfinite(self._ranges[direction > 0, 0]).all() and np.isfinite(self._ranges[direction < 0, 1]).all()
        )
        takes_start = is_bounded and not model.feasible.integer[model.costs[-1] != 0].all()
        return Query(weights, start=start if takes_start else None)._replace(**limits)  # type: ignore[arg-type]

    def _find_ranges(self) -> None:
        names = self._question.names

        def queries() -> Iterator[tuple[tuple[int, int], Query]]:
            for end, at in np.ndindex(2, len(names)):
                reached = (min, max)[end](plan.f[at] for plan in self._plans)
                if abs(reached - self._ranges[at, end]) > tolerances.SAME_QUANTITY * (abs(reached) + 1) / 10:
                    direction = (1 - 2 * end) * (np.arange(len(names)) == at)
                    yield (at, end), self._query(direction, rel_gap=self.options.mip_gap)

        for call, answer, _ in self._client.ask_each(queries()):
            at, end = call.subject
            if answer.unbounded:
                raise UnboundedError(
                    f"{quoted(names[at])} can {('fall', 'grow')[end]} without end within the slack"
                    "\n  fix: give it a bound or a cost, or leave it out of --explore",
                    [],
                )
            least = self._take(call.query, answer, 0)
            least = math.ceil(least - tolerances.MIP_FEASIBILITY) if at in self._question.integers else least
            self._ranges[at, end] = (1 - 2 * end) * max(least, (1 - 2 * end) * self._ranges[at, end])

    def _take(self, query: Query, answer: Answer, gain: float) -> float:
        """Keeps the answer's plan if it goes so much further than all others. Returns the bound."""
        weights, found = query.weights, _whole(answer).found
        if found and not self._is_within(found):
            found = _whole(self._sure_client.ask(query).answer).found if self._sure_client else None
        reached = min(plan.value(weights) for plan in self._plans)
        noise = self.oracle.accuracy * max(plan.magnitude(weights) for plan in (*self._plans, found) if plan)
        if found and found.value(weights) < reached - gain - noise:
            reached = self._plans[self._keep(found)].value(weights)
        return reached if answer.bound >= reached - noise else answer.bound

    def _is_within(self, plan: Found) -> bool:
        return plan.f[-1] <= self._sure + tolerances.WITHIN_SLACK * plan.size[-1]

    def _keep(self, found: Found) -> int:
        if len(self._plans) == self.options.max_solutions:
            raise _Full
        is_own = found.x.indices < len(self._question.model.column_names)  # a reduction may have added columns
        self._plans.append(self._objectives.found(Sparse(found.x.indices[is_own], found.x.values[is_own])))
        if self._gaps:
            self._gaps.inner.add(self._gaps.outer.units(np.array(found.f[:-1])))
        return len(self._plans) - 1

    def _find_joint_set(self) -> None:
        self._gaps = gaps = Gaps(OuterHull(self._ranges, self._bounds), self._quantities())
        calls, stuck = self._client.calls, set[bytes]()
        aim = max(self._eps * reach_of(self._ranges, self._quantities()), tolerances.NO_GAP / 2)

        def is_wanted(place: Array) -> bool:
            """A corner that a running call will deal with, one way or the other, needs no second one."""
            running = (call.subject for call in calls.in_flight)
            return place.tobytes() not in stuck and all(place @ way >= edge for _, way, edge in running)

        while True:
            while (lane := calls.free_lane()) is not None and not calls.has_work(lane):
                if not (widest := gaps.widest(is_wanted, aim)):
                    break
                _, place, way = widest
                direction, edge = gaps.outer.direction(way), (gaps.inner.points @ way).min() - _PROVEN * aim
                threshold = (self._quantities() @ direction).min() - _PROVEN * aim
                self._client.submit(
                    (place, way, edge), self._query(direction, threshold=threshold, abs_gap=_OPEN * aim), lane
                )
            if not calls.in_flight:
                return
            (call, answer, _), before = self._client.take(), len(self._plans)
            bound = Bound(call.query.weights[:-1], self._take(call.query, answer, aim / 2))
            if math.isfinite(bound.least):
                self._bounds.append(bound)
                gaps.cut(bound)
            place, way, edge = call.subject
            if len(self._plans) == before and (gaps.inner.points @ way).min() >= edge + (_PROVEN - _OPEN) * aim:
                stuck.add(place.tobytes())  # unless it is cut off, the solver can do no more for it

    def _find_designs(self) -> None:
        if self._designs is None:
            return
        question, listed = self._question, self._designs["plans"]
        listed += [] if listed else [0]
        limited, positions = question.within(self._sure, self._plans[0], tolerances.SLACK_ROOM), list(question.integers)
        while len(listed) < (self.options.designs or 0) and not self._designs["all"]:
            choices = self._quantities()[listed][:, positions]
            model = excluding(limited, list(question.integers.values()), self._ranges[positions], choices)
            try:
                with self._setting.aside(model, "min", f"design {len(listed) + 1}") as client:
                    found = _whole(client.ask(Query(question.for_cost)).answer).found
            except InfeasibleError:
                found = None
            if found is None or not self._is_within(found):
                self._designs["all"] = True
                return
            same = (
                at for at, plan in enumerate(self._plans) if np.allclose(plan.f, found.f, tolerances.SAME_NUMBER, 0)
            )
            listed.append(next(same, None) or self._keep(found))

    def _quantities(self) -> Array:
        return np.array([plan.f[:-1] for plan in self._plans], float).reshape(-1, len(self._question.names))

    def _gap(self) -> float | None:
        if len(varying(self._ranges)) > MOST_JOINT or not self._plans:
            return None
        if not np.isfinite(self._ranges).all():
            return 1
        if not len(varying(self._ranges)):
            return 0
        widest = (self._gaps or Gaps(OuterHull(self._ranges, self._bounds), self._quantities())).widest()
        return gap_of(widest[0] if widest else 1, self._ranges, self._quantities())

    def finish(self, setting: Setting) -> None:
        pass

    def distrust(self, error: SolverError) -> None:
        self._ranges, self._bounds, self._gaps = _by_bounds(self._question.model), [], None

    def progress(self) -> Progress:
        return Progress(len(self._plans), int(np.isinf(self._ranges).sum()), None)

    def result(self, details: dict[str, Any]) -> Alternatives:
        question, given, solutions, gap = self._question, self._given, list[Solution](), self._gap()
        for plan in self._plans:
            x = question.model.named(plan.x) if given.reporting.quantities else {}
            quantities = quantities_by_name(given, x) | quantities_in(question.build, x)
            f = [*map(cleaned, plan.f[:-1]), cleaned(question.sign * plan.f[-1])]
            solutions.append(Solution(len(solutions), f, Columns(question.model, plan.x), quantities=quantities))
        optimum = (
            {"bound": tidy(cleaned(question.sign * self._least_cost)), "at": question.fixed} if solutions else None
        )
        return Alternatives(
            status="stopped" if "stopped_by" in details else "optimal" if gap == 0 else "approximate",
            sense=given.sense,
            parameters=self.problem.parameters,
            objective=list(self.problem.objective),
            guarantee={"certified_factor": None, "certified_abs_eps": None, "tolerance": self.oracle.accuracy},
            solutions=solutions,
            slack=question.slack,
            optimum=optimum and {"value": solutions[0].f[-1], **optimum},
            ranges=self._ranges + 0.0,
            gap=gap and tidy(gap),
            bounds=list(self._bounds),
            designs=self._designs and {"plans": list(self._designs["plans"]), "all": self._designs["all"]},
            details=details | {"variables": variable_kinds(replace(given, model=question.build.model), solutions)},
        )


method = AlternativesMethod


def _whole(answer: Answer) -> Answer:
    if not answer.complete:
        raise Stopped
    return answer


def _by_bounds(model: LinearModel) -> Array:
    """The ranges that the variables' own bounds allow."""
    costs, feasible = model.costs[:-1], model.feasible
    ends = [
        np.where(costs > 0, one, np.where(costs < 0, other, 0))
        for one, other in ((feasible.lower, feasible.upper), (feasible.upper, feasible.lower))
    ]
    return np.column_stack([(costs * end).sum(axis=1) + model.constants[:-1] for end in ends])
