"""What the views of all results with parameters in constraints share: a query gives a blend, or there is none."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from paramip.base.arrays import Array
from paramip.base.text_formats import inert
from paramip.errors import InputError, ParamipError
from paramip.report.text.numbers import percent
from paramip.report.text.view import Answers, View
from paramip.results.data import ResultData
from paramip.results.solution import Choice


class BlendView(View):
    """Answers queries, given the answer at one point."""

    def __init__(self, result: ResultData) -> None:
        self._data = result

    @abstractmethod
    def refusal(self, point: Array) -> ParamipError | None:
        """InfeasibleError where the model has no plan, and InputError where the result has none."""

    @abstractmethod
    def blend_at(self, point: Array, in_full: bool) -> Choice:
        """The blend at a point that is not refused.

        Unless it is wanted `in_full`, it may lack what a table does not show.
        """

    def choice(self, point: list[float]) -> Choice:
        if refusal := self.refusal(np.array(point)):
            raise refusal
        return self.blend_at(np.array(point), in_full=True)

    def first_refusal(self, points: Array) -> tuple[int, str] | None:
        refusals = enumerate(map(self.refusal, points))
        return next(((at, str(refusal)) for at, refusal in refusals if isinstance(refusal, InputError)), None)

    def records(self, points: Array) -> Iterator[dict[str, Any]]:
        infeasible = dict.fromkeys(("solution", "value", "bound", "x", "prices")) | {"label": "infeasible"}
        return (choice.to_dict() if choice else infeasible for choice in self._choices(points, in_full=True))

    def answers(self, points: Array) -> Answers:
        prices = [f"price_{name}" for name in self._data.parameters.names]
        quantities = list(self._data.solutions[0].quantities)

        def row(choice: Choice | None) -> list[Any]:
            if choice is None:
                return [None, None, None, "infeasible", *[None] * (len(prices) + len(quantities))]
            numbers = [*choice.prices.values(), *map(choice.quantities.get, quantities)]
            return [choice.solution, choice.value, choice.bound, inert(choice.label), *numbers]

        rows = map(row, self._choices(points, in_full=False))
        return Answers(["solution", "value", "bound", "label", *prices], quantities, rows)

    def _choices(self, points: Array, in_full: bool) -> Iterator[Choice | None]:
        """None where the model is infeasible."""
        return (None if self.refusal(point) else self.blend_at(point, in_full) for point in points)


def blend_label(shares: Mapping[int, float]) -> str:
    return " + ".join(f"{percent(share)} of plan {corner}" for corner, share in shares.items())
