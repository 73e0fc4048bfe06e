"""A decision with two whole results: the best plans with hindsight, and those that take the decision."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, ClassVar, NamedTuple

import numpy as np

from paramip import tolerances
from paramip.errors import InfeasibleError, InputError
from paramip.kinds.caps.result import CapResult
from paramip.kinds.caps.result import read as read_caps
from paramip.kinds.caps.view import CapView
from paramip.kinds.integer_cap.result import IntegerCapResult
from paramip.kinds.integer_cap.result import read as read_integer_cap
from paramip.kinds.integer_cap.view import IntegerCapView
from paramip.kinds.regret.result import Decision, decided_in, decision_in
from paramip.kinds.sample.result import SampleResult
from paramip.kinds.sample.result import read as read_sample
from paramip.kinds.sample.view import SampleView
from paramip.problem.guarantee import sign_of
from paramip.report.text.view import View
from paramip.results.data import VERSION_4, ResultData
from paramip.results.reading import Document
from paramip.results.solution import Choice, Solution

_READERS: dict[str, Any] = {"caps": read_caps, "integer_cap": read_integer_cap, "sample": read_sample}
_VIEWS: dict[str, Any] = {"caps": CapView, "integer_cap": IntegerCapView, "sample": SampleView}


class Corner(NamedTuple):
    """A scenario, with what hindsight reaches there and a bound on that, both minimised."""

    at: tuple[float, ...]
    best: float
    bound: float


def corners_of(hindsight: ResultData) -> list[Corner]:
    """With the decision fixed, the cost is convex. So its loss against a linear bound is worst at one of these."""
    merged: dict[tuple[float, ...], Corner] = {}
    for corner in _corners(hindsight, sign_of(hindsight.sense)):
        other = merged.get(corner.at, corner)
        merged[corner.at] = Corner(corner.at, min(corner.best, other.best), min(corner.bound, other.bound))
    return sorted(merged.values())


def _corners(hindsight: ResultData, sign: int) -> Iterator[Corner]:
    """Those of each piece of the bound. Pieces that meet both give that corner."""
    if isinstance(hindsight, SampleResult):
        for sample in hindsight.solved:
            yield Corner(
                sample.at, sign * (sample.value or 0), -math.inf if sample.bound is None else sign * sample.bound
            )
    if isinstance(hindsight, IntegerCapResult):
        for low, high, plan, line in hindsight.curve.spans():
            if plan is None:
                continue
            for cap in (low, high):
                best, bound = plan.at(cap), line.at(cap) if line else -math.inf
                yield Corner(tuple(hindsight.point(cap)), best, best if bound >= best - 2 * plan.error else bound)
    if isinstance(hindsight, CapResult):
        for face, at in ((one, at) for one in hindsight.faces for at in one.corners):
            point, best = tuple(map(float, hindsight.solutions[at].at)), sign * hindsight.solutions[at].f[0]
            bound = sign * float(np.dot(face.bound.prices, point) + face.bound.constant) if face.bound else -math.inf
            yield Corner(point, best, best if face.bound == face.plane else min(best, bound))


class Recourse:
    """The plans that take one decision, held against the corners."""

    def __init__(self, plans: ResultData | None, corners: list[Corner], is_additive: bool) -> None:
        self.plans, self._corners, self._is_additive = plans, corners, is_additive
        self.view: View | None = _VIEWS[plans.kind](plans) if plans and plans.solutions else None
        self._centre = np.mean([corner.at for corner in corners], axis=0) if corners else np.zeros(0)

    def choice(self, point: list[float]) -> Choice:
        """A decision that just serves the edge of the range may miss it by the solver's tolerance."""
        if self.view is None:
            raise InfeasibleError
        for share in () if isinstance(self.plans, SampleResult) else tolerances.EDGE_STEPS:
            try:
                return self.view.choice((point + share * (self._centre - point)).tolist())
            except InfeasibleError:
                pass
        return self.view.choice(point)

    @cached_property
    def costs(self) -> list[float]:
        """Minimised, and infinite where the decision has no plan."""
        costs, sign = [], sign_of(self.plans.sense) if self.plans else 1
        for corner in self._corners:
            try:
                costs.append(sign * self.choice(list(corner.at)).value)
            except (InfeasibleError, InputError):
                costs.append(math.inf)
        return costs

    def losses(self, is_proven: bool) -> list[float]:
        """Against the bounds, or against the best known plans."""
        losses = []
        for cost, corner in zip(self.costs, self._corners):
            reference = corner.bound if is_proven else corner.best
            loss = cost - reference if cost - reference > tolerances.SAME_LOSS * abs(corner.best) else 0
            # A share needs a bound of the optimum's own sign, and a maximum that stays above 0.
            has_share = reference * corner.best > 0 and cost * corner.best >= 0 and math.isfinite(reference)
            losses.append(loss if self._is_additive else loss / abs(reference) if has_share else math.inf)
        return losses


@dataclass(frozen=True, kw_only=True)
class ScenarioResult(ResultData):
    """Its solutions are those of `plans`. There are none until the first decision that serves all scenarios."""

    kind: ClassVar[str] = "scenarios"

    hindsight: ResultData
    plans: ResultData | None
    decision: Decision | None

    @property
    def format_version(self) -> int:
        return VERSION_4

    @property
    def is_sampled(self) -> bool:
        return isinstance(self.hindsight, SampleResult)

    @property
    def has_all_variables(self) -> bool:
        return self.is_sampled

    @property
    def stated_kind(self) -> str:
        return "sample" if self.is_sampled else "regret"

    @property
    def flags(self) -> str:
        return f"--decide '{','.join(decided_in(self) or ['NAMES'])}'" + " --sample N" * self.is_sampled

    @cached_property
    def corners(self) -> list[Corner]:
        return corners_of(self.hindsight)

    @cached_property
    def recourse(self) -> Recourse:
        return Recourse(self.plans, self.corners, bool(self.decision and self.decision.is_additive))

    @cached_property
    def hindsight_view(self) -> View:
        return _VIEWS[self.hindsight.kind](self.hindsight)

    def breakpoints(self) -> Iterator[tuple[float, ...]]:
        return self.plans.breakpoints() if self.plans else iter(())

    def uses_of(self, solution: Solution) -> Iterator[tuple[float, ...]]:
        return self.plans.uses_of(solution) if self.plans else iter(())

    def own_entries(self) -> dict[str, Any]:
        entries = {"hindsight": self.hindsight.inner_document()}
        if self.plans and self.decision:
            entries |= {
                "recourse": self.plans.inner_document() | {"solutions": []},
                "decision": self.decision.to_dict(),
            }
        return entries


def read(document: Document) -> ScenarioResult:
    entries, shared = document.entries, document.shared_fields(own_keys=("hindsight", "recourse", "decision"))

    def inner(key: str, own: dict[str, Any]) -> ResultData:
        part = replace(document, entries=entries[key] | own).validated()
        if part.entries["parameters"] != entries["parameters"] or "priced" in part.entries:
            raise document.damaged(key, "expected a result for the same caps")
        return _READERS[part.entries["kind"]](part)

    plans = inner("recourse", {"solutions": entries["solutions"]}) if "recourse" in entries else None
    if bool(plans and plans.solutions) != ("decision" in entries):
        raise document.damaged("solutions", "expected some just if there is a decision")
    decision = decision_in(entries["decision"]) if plans else None
    hindsight, solutions = inner("hindsight", {}), plans.solutions if plans else []
    return ScenarioResult(**shared, solutions=solutions, hindsight=hindsight, plans=plans, decision=decision)
