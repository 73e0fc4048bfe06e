"""A solve for minimax regret."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

from paramip.algorithm.method import OuterApproximation
from paramip.algorithm.phases import Phase
from paramip.errors import Place, SolverError
from paramip.kinds.prices.certificate import certified_result
from paramip.kinds.prices.result import PriceResult
from paramip.kinds.regret.result import RegretResult
from paramip.kinds.regret.rounds import DecidedState, decide
from paramip.problem.options import Options
from paramip.problem.parametric import ParametricProblem


class RegretMethod(OuterApproximation):
    """Its state always holds the plans of the best decision so far."""

    def __init__(self, problem: ParametricProblem, options: Options) -> None:
        if options.smallest or options.best_of:
            raise Place(problem.file).error(
                "--decide does not go with --smallest or --best-of", "use one of them; a larger --eps gives fewer plans"
            )
        super().__init__(problem, options)

    def phases(self) -> list[Phase]:
        return [decide]

    def distrust(self, error: SolverError) -> None:
        super().distrust(error)
        if isinstance(self.state, DecidedState):
            decision = self.state.decision
            no_loss = 0 if decision.is_additive else 1
            decision = replace(decision, worst=None, best_possible=no_loss, proven=False)
            self.state = replace(self.state, decision=decision)

    def certify(self, details: dict[str, Any]) -> PriceResult:
        options, state = self.options, self.state
        keep_redundant = options.keep_redundant and len(state.image.solutions) <= (options.max_solutions or math.inf)
        plans = certified_result(
            self.problem, state, keep_redundant=keep_redundant, tolerance=self.oracle.accuracy, details=details
        )
        # Before the first decision there are no plans, and the result is as empty as one for prices.
        return RegretResult.of(plans, state.decision) if isinstance(state, DecidedState) else plans


method = RegretMethod
