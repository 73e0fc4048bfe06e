"""The phases of a solve for prices."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

from paramip.algorithm.method import OuterApproximation
from paramip.algorithm.phases import Phase, drop_slivers, prove, start
from paramip.errors import Place, SolverError
from paramip.kinds.prices.certificate import certified_result
from paramip.kinds.prices.result import PriceResult
from paramip.kinds.prices.resuming import resume
from paramip.kinds.prices.subsets.best_of import best_of
from paramip.kinds.prices.subsets.smallest import smallest
from paramip.kinds.prices.undominated import mark_unchecked, undominated
from paramip.problem.options import Options
from paramip.problem.parametric import ParametricProblem


class PriceMethod(OuterApproximation):
    """The loop on the user's own problem, and then --best-of, --smallest and the check for dominated solutions."""

    def __init__(self, problem: ParametricProblem, options: Options) -> None:
        if options.smallest and options.best_of:
            raise Place(problem.file).error("--smallest and --best-of ask opposite questions", "use one of them")
        super().__init__(problem, options)

    def phases(self) -> list[Phase]:
        phases: list[Phase] = [mark_unchecked, resume, start, prove]
        if not self.options.keep_redundant:
            phases.append(drop_slivers)
        if self.options.best_of:
            phases.append(best_of)
        if self.options.smallest:
            phases.append(smallest)
        return [*phases, undominated]

    def distrust(self, error: SolverError) -> None:
        super().distrust(error)
        details = {key: entry for key, entry in self.state.details.items() if key != "smallest"}
        self.state = replace(self.state, details=details)

    def certify(self, details: dict[str, Any]) -> PriceResult:
        options, state = self.options, self.state
        most = min(options.max_solutions or math.inf, options.best_of or math.inf)
        keep_redundant = options.keep_redundant and len(state.image.solutions) <= most
        return certified_result(
            self.problem, state, keep_redundant=keep_redundant, tolerance=self.oracle.accuracy, details=details
        )


method = PriceMethod
