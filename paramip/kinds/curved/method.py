"""Solves for the prices around a curve, and takes the result back to the user's parameters."""

from __future__ import annotations

import contextlib
import math
from dataclasses import replace
from typing import Any

import numpy as np

from paramip import tolerances
from paramip.algorithm.method import Progress
from paramip.algorithm.setting import Earlier, Setting
from paramip.base.numerals import assignment, tidy
from paramip.errors import InputError, NegativeOptimumError, Place, SolverError, UnboundedError
from paramip.kinds.curved.result import CurvedResult
from paramip.kinds.prices.method import PriceMethod
from paramip.kinds.prices.result import PriceResult
from paramip.kinds.regret.method import RegretMethod
from paramip.kinds.regret.result import Decision, RegretResult, WorstCase
from paramip.oracles.highs.plain_lp import solve_lp
from paramip.oracles.presolve.bounds import implied_bounds
from paramip.problem.affine import SAMPLE_IT
from paramip.problem.guarantee import Guarantee, certificate, sign_of
from paramip.problem.linear_model import Floats
from paramip.problem.options import Options
from paramip.reductions.curve_hull import CurvedProblem, Hull, hull_of
from paramip.results.describing import quantities_by_name, variable_kinds
from paramip.results.solution import Solution

_FIT_SHARE = 0.2  # of the user's tolerance, for the errors in the costs
_OTHER_PLANS = 5  # how much larger their terms may be than those of the plan that is looked at
_CLEARLY_WORSE = 1e-4  # relative: a plan that is this far behind at all tested points of the curve is left out


class CurvedMethod:
    """The method for prices, or for a decision, on the lifted problem."""

    def __init__(self, problem: CurvedProblem, options: Options) -> None:
        if options.pareto or options.best_of or options.smallest or options.allow_unbounded:
            raise Place(problem.file).error(
                "--pareto, --best-of, --smallest and --allow-unbounded need costs that are linear in the parameters",
                "drop that flag",
            )
        self._problem, self.options = problem, options
        self._begin(_tolerance(problem, options), is_raised=False)
        self.problem, self.oracle = self._inner.problem, self._inner.oracle

    def _begin(self, tolerance: float, is_raised: bool) -> None:
        options, sign = self.options, sign_of(self._problem.sense)
        self._hull, self._tolerance, self._is_raised = (
            hull_for(self._problem, tolerance, is_raised),
            tolerance,
            is_raised,
        )
        eps = abs((1 + sign * options.eps) / (1 + sign * _FIT_SHARE * options.eps) - 1)
        inner = replace(options, eps=eps, abs_eps=(1 - _FIT_SHARE) * options.abs_eps)
        self._inner = (RegretMethod if options.decide else PriceMethod)(self._hull.problem, inner)

    def run(self, setting: Setting) -> str | None:
        try:
            try:
                return self._inner.run(self._lifted(setting))
            except (UnboundedError, NegativeOptimumError):
                with contextlib.suppress(InputError):
                    self._begin(tolerances.CURVE_FIT, is_raised=True)
                if not self._is_raised:
                    raise
            with setting.beside(self._inner.problem, self._inner.options, self._inner.oracle, "") as second:
                return self._inner.run(second)
        except (UnboundedError, NegativeOptimumError) as error:
            lifted = self._hull.problem
            near = lifted.origins[lifted.nearest(error.parameter)].tolist() if error.parameter else []
            where = f" near {assignment(self._problem.parameters.names, near, 4)}" if near else ""
            if isinstance(error, UnboundedError):
                cause = f"the model is unbounded{where}, or at costs that are close to those"
                raise UnboundedError(f"{cause}\n  fix: bound it, or narrow the range; or {SAMPLE_IT}", near) from None
            cause = f"the optimum is negative{where}, so a relative guarantee is undefined"
            raise NegativeOptimumError(cause, near) from None

    def finish(self, setting: Setting) -> None:
        if not self._is_raised:  # or the setting's oracle would be that of the first try
            self._inner.finish(self._lifted(setting))

    def distrust(self, error: SolverError) -> None:
        self._inner.distrust(error)

    def progress(self) -> Progress:
        return self._inner.progress()

    def result(self, details: dict[str, Any]) -> CurvedResult:
        problem, options, inner = self._problem, self.options, self._inner.result({})
        assert isinstance(inner, PriceResult)
        inner = replace(inner, details={"options": {"decide": options.decide}})
        solutions, plan_of = self._on_the_curve(inner)
        share, amount = fit_loss(inner, self._hull)
        factor, gap = widened(inner.guarantee["certified_factor"], inner.guarantee["certified_abs_eps"], share, amount)
        asked = Guarantee(problem.sense, options.eps, options.abs_eps, self.oracle.alpha)
        fits = amount <= _FIT_SHARE * asked.abs_eps or abs(share - 1) <= _FIT_SHARE * asked.eps
        is_proven = inner.status != "stopped" and fits
        decision = self._decision(inner.decision, share, amount, fits) if isinstance(inner, RegretResult) else None
        if decision and is_proven:
            loss = decision.worst or 0
            asked = replace(
                asked, eps=0 if decision.is_additive else abs(loss - 1), abs_eps=loss * decision.is_additive, alpha=1
            )
        if inner.status != "stopped" and not fits:
            details = details | {"stopped_by": "fit"}
        return CurvedResult(
            status="approximate" if is_proven else "stopped",
            sense=problem.sense,
            parameters=problem.parameters,
            objective=list(problem.objective),
            guarantee=certificate(
                asked,
                factor=factor,
                gap=gap,
                is_proven=is_proven,
                tolerance=max(self.oracle.accuracy, self._is_raised * 4 * tolerances.CURVE_FIT),
            ),
            solutions=solutions,
            curve=problem.curve,
            fit_error=problem.fit_error,
            tolerance=self._tolerance,
            is_raised=self._is_raised,
            lifted=inner,
            plan_of=plan_of,
            decision=decision,
            details=details | {"variables": variable_kinds(problem, solutions)},
        )

    def _lifted(self, setting: Setting) -> Setting:
        """An earlier result is of use if it has the same polytope."""
        earlier, old = None, setting.earlier and setting.earlier.result
        if setting.earlier and isinstance(old, CurvedResult) and old.tolerance == self._tolerance and not old.is_raised:
            earlier = (
                Earlier(old.lifted, setting.earlier.place) if old.lifted.parameters == self.problem.parameters else None
            )
        return replace(setting, options=self._inner.options, earlier=earlier)

    def _on_the_curve(self, inner: PriceResult) -> tuple[list[Solution], list[int | None]]:
        """The plans that may be best somewhere on the curve, in the order in which it meets them."""
        problem, model, origins = self._problem, self._problem.model, self._hull.problem.origins
        if not inner.solutions:
            return [], []
        images = np.array([model.costs @ model.vector(plan.x) + model.constants for plan in inner.solutions])
        values = sign_of(problem.sense) * problem.curve.weights(origins) @ images.T
        best = values.min(axis=1, keepdims=True)
        behind = (values - best) / np.abs(best).clip(tolerances.TINY)
        kept = [
            at
            for at in np.argsort(behind.argmin(axis=0), kind="stable").tolist()
            if behind[:, at].min() < _CLEARLY_WORSE
        ]
        solutions = []
        for id, at in enumerate(kept):
            plan, f = inner.solutions[at], images[at].tolist()
            solutions.append(Solution(id, f, plan.source, quantities=quantities_by_name(problem, plan.x, f)))
        return solutions, [kept.index(at) if at in kept else None for at in range(len(images))]

    def _decision(self, decision: Decision, share: float, amount: float, fits: bool) -> Decision:
        """Its scenarios lie on the curve, so its lower bound holds there too, but for the errors in the costs."""
        lifted, sign = self._hull.problem, sign_of(self._problem.sense)

        def origin(prices: list[float]) -> list[float]:
            return [tidy(float(f"{value:.12g}")) for value in lifted.origins[lifted.nearest(prices)].tolist()]

        def on_the_curve(case: WorstCase) -> dict[str, Any]:
            worst = widened(case.worst, case.worst, share, amount)[decision.is_additive]
            return {"x": case.x, "worst": worst, "worst_at": {"lambda": origin(case.worst_at["lambda"])}}

        least = decision.best_possible
        if least is not None:
            least = max(least - amount, 0) if decision.is_additive else sign * max(sign * least / share, sign)
        at_nodes = np.column_stack((self._hull.at_nodes, np.ones(len(self._hull.at_nodes))))
        return replace(
            decision,
            **on_the_curve(decision),
            best_possible=least,
            proven=decision.proven and fits,
            centre=decision.centre and origin(decision.centre),
            for_centre=decision.for_centre and WorstCase(**on_the_curve(decision.for_centre)),
            hindsight=(np.array(decision.hindsight) @ at_nodes.T).tolist(),
        )


method = CurvedMethod


def hull_for(problem: CurvedProblem, tolerance: float, is_raised: bool) -> Hull:
    return hull_of(problem, tolerance, _signs(problem), is_raised)


def _signs(problem: CurvedProblem) -> Floats:
    lower, upper = implied_bounds(problem.model.feasible)
    return np.where(lower >= 0, 1.0, np.where(upper <= 0, -1.0, 0.0))


def _tolerance(problem: CurvedProblem, options: Options) -> float:
    """The relative error in each cost that the guarantee has room for."""
    model, signs, own = problem.model, _signs(problem), problem.own_run and problem.own_run.answer
    costs, share = np.column_stack((model.costs, model.constants)), min(options.eps, 0.1)
    if not options.eps or (costs * np.append(signs, 1) < 0).any() or model.costs[:, signs == 0].any():
        # The terms may cancel, or the tolerance is an amount, so their sizes matter.
        x = model.known_vector(own.x) if own else solve_lp(model.feasible, sign_of(problem.sense) * model.costs[0])
        terms = costs * np.append(np.ones(len(signs)) if x is None else x, 1)
        allowed = options.abs_eps + share * np.abs(terms.sum(axis=1)).min()
        share = min(0.1, allowed / _OTHER_PLANS / (np.abs(terms).sum(axis=1).max() + tolerances.TINY))
    return max(share * _FIT_SHARE / 2.4, tolerances.CURVE_FIT)


def fit_loss(inner: PriceResult, hull: Hull) -> tuple[float, float]:
    """By which factor, and by which amount, a plan's true value may be worse than its lifted one where it is best."""
    model: Any = hull.problem.model
    share, amount = 0.0, 0.0
    for plan in inner.solutions:
        loss = 2 * float(hull.errors @ np.append(np.abs(model.vector(plan.x)), 1))
        least = min((float(np.dot(use, plan.f)) for use in inner.uses_of(plan)), default=math.inf)
        share, amount = max(share, loss and (loss / least if least > 0 else math.inf)), max(amount, loss)
    return 1 + sign_of(inner.sense) * share, amount


def widened(factor: float | None, gap: float | None, share: float, amount: float) -> tuple[float | None, float | None]:
    """What a factor and a gap for the lifted problem prove on the curve."""
    return factor * share if factor and 0 < share < math.inf else None, None if gap is None else gap + amount
