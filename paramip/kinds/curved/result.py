"""A result for costs that follow a curve. It holds the result for the prices around that curve, which is its proof."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from paramip.base.arrays import Array
from paramip.base.numerals import tidy
from paramip.errors import InputError
from paramip.geometry.box import Box
from paramip.kinds.prices.result import PriceResult
from paramip.kinds.prices.result import read as read_prices
from paramip.kinds.regret.result import Decision, decision_in
from paramip.kinds.regret.result import read as read_regret
from paramip.problem.guarantee import sign_of
from paramip.reductions.curve_hull import Polynomials
from paramip.results.data import VERSION_4, ResultData
from paramip.results.reading import Document, description_in
from paramip.results.solution import Solution

_USES, _UNSEEN = 400, 12  # points at which a plan's defined variables are checked, and at which `verify` builds again


@dataclass(frozen=True, kw_only=True)
class CurvedResult(ResultData):
    """A plan's f has its value at each node of the `curve`."""

    kind: ClassVar[str] = "curved"
    has_terms: ClassVar[bool] = False

    solutions: list[Solution]
    curve: Polynomials
    fit_error: float
    tolerance: float  # of the polytope, from which `verify` makes it again
    is_raised: bool  # whether its costs lie above the curve, by no more than the guarantee's `tolerance`
    lifted: PriceResult
    plan_of: list[int | None]  # for each plan of that, its id here; None if it is best only beside the curve
    decision: Decision | None = None

    @property
    def format_version(self) -> int:
        return VERSION_4

    @property
    def stated_kind(self) -> str:
        return self.lifted.kind

    @property
    def value_error(self) -> float:
        return self.fit_error

    @property
    def flags(self) -> str:
        return replace(self.lifted, details=self.details).flags

    def weights_of(self, use: Sequence[float]) -> Sequence[float]:
        return self.curve.weights(np.array([use[:-1]], float))[0].tolist()

    @cached_property
    def images(self) -> Array:
        return np.array([plan.f for plan in self.solutions], float).reshape(len(self.solutions), len(self.objective))

    def best(self, points: Array) -> tuple[Array, Array]:
        """The position and the value of the best plan at each point."""
        values = self.curve.weights(points) @ self.images.T
        best = (sign_of(self.sense) * values).argmin(axis=1)
        return best, values[np.arange(len(points)), best]

    def bounds(self, values: Array) -> Array:
        """What the guarantee proves of the optimum where the best plans have these values. NaN is nothing."""
        claims, sign = self.guarantee, sign_of(self.sense)
        promises = [(claims.get("certified_factor"), 0), (1, claims.get("certified_abs_eps"))]
        promises += [(claims["factor"], claims["abs_eps"])] * (self.status != "stopped")
        bounds = [(sign * values - gap) / factor for factor, gap in promises if factor and gap is not None]
        return sign * np.max(bounds, axis=0) if bounds else np.full(len(values), np.nan)

    def breakpoints(self) -> Iterator[tuple[float, ...]]:
        """There are none. These are the ends of the range, and points that the fit has not seen."""
        box = self.curve.box
        unseen = box.inside(box.points(np.random.default_rng(1).random((_UNSEEN, len(box.free)))))
        return map(tuple, np.vstack((box.extremes(), unseen)).tolist())

    def uses_of(self, solution: Solution) -> Iterator[tuple[float, ...]]:
        points = self.curve.box.spread(_USES)
        return ((*point, 1) for point in points[self.best(points)[0] == solution.id].tolist())

    def own_entries(self) -> dict[str, Any]:
        lifted = self.lifted.inner_document()
        for entry, plan in zip(lifted["solutions"], self.plan_of):
            entry |= {} if plan is None else {"plan": plan, "x": {}}
        curve = {
            "nodes": [list(map(tidy, node)) for node in self.curve.nodes.tolist()],
            "degrees": self.curve.degrees.tolist(),
        }
        curve |= {"fit_error": self.fit_error, "tolerance": self.tolerance, "raised": self.is_raised, "lifted": lifted}
        return {"curve": curve} | ({"decision": self.decision.to_dict()} if self.decision else {})


def read(document: Document) -> CurvedResult:
    entries, shared = document.entries["curve"], document.shared_fields(own_keys=("curve", "decision"))
    solutions = [
        Solution(at, one["f"], one["x"], **description_in(one)) for at, one in enumerate(document.entries["solutions"])
    ]
    plan_of = [entry.get("plan") for entry in entries["lifted"]["solutions"]]
    try:
        curve = Polynomials(
            Box(shared["parameters"]), np.array(entries["nodes"], float), np.array(entries["degrees"], int)
        )
        if curve.degrees.shape != (len(shared["objective"]), len(curve.box.free)):
            raise ValueError("expected one node for each term")
        plans = [
            entry if plan is None else entry | {"x": solutions[plan].x}
            for entry, plan in zip(entries["lifted"]["solutions"], plan_of)
        ]
    except (InputError, ValueError, LookupError, TypeError) as error:
        raise document.damaged("curve", str(error)) from None
    inner = replace(document, entries=entries["lifted"] | {"format_version": 1, "solutions": plans}).validated()
    return CurvedResult(
        **shared,
        solutions=solutions,
        curve=curve,
        fit_error=entries["fit_error"],
        tolerance=entries["tolerance"],
        is_raised=entries.get("raised") is True,
        lifted=(read_regret if "decision" in inner.entries else read_prices)(inner),
        plan_of=plan_of,
        decision=decision_in(document.entries["decision"]) if "decision" in document.entries else None,
    )
