"""A result for minimax regret: the plans that go with one decision, and what that decision can lose."""

from __future__ import annotations

from dataclasses import dataclass, field, fields
from typing import Any, ClassVar

import numpy as np

from paramip.base.arrays import Array
from paramip.kinds.prices.result import PriceResult
from paramip.kinds.prices.result import read as read_prices
from paramip.results.data import ResultData
from paramip.results.reading import Document


@dataclass(frozen=True, kw_only=True)
class WorstCase:
    """Values for the decided variables, and the most that they can lose. `Decision` describes the attributes."""

    x: dict[str, float]
    worst: float | None
    worst_at: dict[str, list[float]]
    infeasible: str | None = field(default=None, repr=False)  # where it has no plan though hindsight has one, in words

    def to_dict(self) -> dict[str, Any]:
        entries = {"x": self.x, "worst": self.worst, "worst_at": self.worst_at}
        return entries | ({"infeasible": self.infeasible} if self.infeasible else {})


@dataclass(frozen=True, kw_only=True)
class Decision(WorstCase):
    """What to decide before the prices are known: the choice with the least worst-case loss (minimax regret).

    The loss at some prices compares this decision, with all other variables adapted to those prices, against the plan
    of someone who knew the prices in advance. It is a factor such as 1.08, or with ``abs_eps`` an amount.
    `Result.decision` holds this object after a solve with ``decide``.

    Attributes
    ----------
    x : dict
        The values of the decided variables, by name. Those that are 0 are left out.
    worst : float or None
        The proven limit on the loss over the whole range. It is None if no limit is proven.
    worst_at : dict
        Where the loss is worst. The key ``"lambda"`` holds the parameter values. If the loss is worst far out in an
        open range, the key is ``"direction"`` instead.
    infeasible : str or None
        Always None here, since the decision has a plan wherever hindsight has one.
    best_possible : float or None
        No decision at all has a better worst loss than this. It is None if none has a bounded loss.
    proven : bool
        Whether `worst` is as close to `best_possible` as was asked.
    loss : str
        Either ``"relative"`` or ``"additive"``.
    centre : list of float or None
        The parameter values in the middle of the range. It is None if the solve stopped before it got to them.
    for_centre : object or None
        For comparison, the decision that is best at the `centre`. It has its own ``x``, ``worst`` and ``worst_at``.
        Under uncertain demand, its ``infeasible`` says in words where it has no plan.
    hindsight : list of list of float
        The terms of the objective for the best known plans that are free to decide otherwise.

    Examples
    --------
    Wind must be contracted before the price of gas is known. With 30 units, the loss is at most 900 at either end of
    the range. The examples of the methods and properties go on from this one.

    This goes on from the example of `Problem`.

    >>> problem = paramip.Problem.from_pyomo(model, bounds={"gas_price": (20, 80)})
    >>> decision = paramip.solve(problem, decide="wind", abs_eps=0.01).decision
    >>> round(decision.x["wind"]), round(decision.worst), decision.proven
    (30, 900, True)
    """

    best_possible: float | None
    proven: bool
    loss: str
    centre: list[float] | None
    for_centre: WorstCase | None
    hindsight: list[list[float]] = field(repr=False)

    @property
    def is_additive(self) -> bool:
        """Whether the loss is an amount in the objective's units, and not a factor.

        Examples
        --------
        >>> decision.is_additive
        True
        """
        return self.loss == "additive"

    def to_dict(self) -> dict[str, Any]:
        """Return the decision as it stands in the result's file.

        Returns
        -------
        dict
            The attributes by name, with the `centre` as the key ``"lambda"`` of ``for_centre``.

        Examples
        --------
        >>> decision.to_dict()["loss"]
        'additive'
        """
        entries = super().to_dict() | {"best_possible": self.best_possible, "proven": self.proven, "loss": self.loss}
        if self.for_centre is not None:
            entries["for_centre"] = {"lambda": self.centre, **self.for_centre.to_dict()}
        return entries | {"hindsight": self.hindsight}


@dataclass(frozen=True, kw_only=True)
class RegretResult(PriceResult):
    """All its solutions take the decision, and its bounds are on the optimum without that restriction."""

    kind: ClassVar[str] = "regret"

    decision: Decision

    @classmethod
    def of(cls, plans: PriceResult, decision: Decision) -> RegretResult:
        shared = {entry.name: getattr(plans, entry.name) for entry in fields(PriceResult)}
        return cls(**shared, decision=decision)

    @property
    def flags(self) -> str:
        return f"--decide '{','.join(decided_in(self) or ['NAMES'])}'"

    def own_entries(self) -> dict[str, Any]:
        return super().own_entries() | {"decision": self.decision.to_dict()}


def read(document: Document) -> RegretResult:
    plans = read_prices(document)
    entries = plans.details.pop("decision")
    if not plans.solutions:
        raise document.damaged("solutions", "expected some, since there is a decision")
    return RegretResult.of(plans, decision_in(entries))


def decision_in(entries: dict[str, Any]) -> Decision:
    usual = entries.get("for_centre")
    return Decision(
        **{key: entries[key] for key in ("x", "worst", "worst_at", "best_possible", "proven", "loss", "hindsight")},
        centre=usual and usual["lambda"],
        for_centre=usual
        and WorstCase(
            x=usual["x"], worst=usual["worst"], worst_at=usual["worst_at"], infeasible=usual.get("infeasible")
        ),
    )


def decided_in(result: ResultData) -> list[str]:
    """The names and patterns that --decide was given."""
    patterns = result.details.get("options", {}).get("decide")
    return list(map(str, patterns)) if isinstance(patterns, list | tuple) else []


def losses(decision: Decision, sign: int, values: Array, hindsight: Array) -> Array:
    """What these values lose against those: in percent, unless the loss is additive. NaN if there is no percentage."""
    values, best = sign * values, np.minimum(sign * values, sign * hindsight)
    if decision.is_additive:
        return values - best
    return 100 * np.divide(values - best, np.abs(best), out=np.where(values == best, 0, np.nan), where=best != 0)
