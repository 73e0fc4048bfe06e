"""Re-checks a result for one cap in a MIP.

Each plan is held against the model at the ends of its piece, and each bound against a new solve on its interval. Then
the bounds must prove what the result claims, everywhere but within its stated resolution of a jump.
"""

from __future__ import annotations

import contextlib
import math

import numpy as np

from paramip import tolerances
from paramip.base.numerals import assignment, short
from paramip.base.stopping import Stop
from paramip.errors import CheckFailed, SolverError
from paramip.kinds.integer_cap.axis import Axis
from paramip.kinds.integer_cap.envelope import Segment
from paramip.kinds.integer_cap.oracle import restriction_to
from paramip.kinds.integer_cap.result import IntegerCapResult, Piece
from paramip.kinds.integer_cap.wording import covered_range, resolution_remarks
from paramip.oracles.protocol import Answer, Found, Query
from paramip.problem.capped import CappedProblem
from paramip.problem.guarantee import Guarantee, sign_of
from paramip.problem.linear_model import LinearModel
from paramip.problem.options import Options
from paramip.report.text.wording import count
from paramip.verification.claims import Verdict, promises_of
from paramip.verification.plain_highs import PlainHighs


def check(problem: CappedProblem, result: IntegerCapResult, options: Options) -> Verdict:
    promised, checks = promises_of(result), _Checks(problem, result)
    if promised and not result.pieces:
        raise CheckFailed("the result claims a guarantee but holds no plan")
    if result.resolution > tolerances.COARSEST_RESOLUTION * (result.curve.high - result.curve.low):
        raise CheckFailed(f"the resolution {short(result.resolution)} is too coarse to prove anything")
    for at, piece in enumerate(result.pieces):
        checks.piece(f"pieces[{at}]", piece)
    for claim, (factor, gap) in promised.items():
        checks.promise(claim, Guarantee(result.sense, abs_eps=gap, alpha=factor))
    for bound in result.curve.bounds:
        checks.bound(bound)
    checked = count(len(result.bounds) + len(result.infeasible), "bound")
    proven = result.curve.proven(result.sense)
    return Verdict(*proven, checked, covered_range(result), subject="the plan", notes=resolution_remarks(result))


def mixes_designs(problem: CappedProblem, result: IntegerCapResult, piece: Piece) -> str | None:
    """Says so if the piece blends two plans with different integer values."""
    model = problem.model
    first, last = (model.vector(result.solutions[piece.plans[end]].x) for end in (0, -1))
    differs = model.feasible.integer & (first != last)
    if not differs.any():
        return None
    return f"it blends two values of the integer variable {model.column_names[int(differs.argmax())]}"


class _Checks:
    def __init__(self, problem: CappedProblem, result: IntegerCapResult) -> None:
        self._problem, self._result, self._sign, self._axis = problem, result, sign_of(result.sense), Axis(problem)
        stated = tolerances.LOOKUP_ERRORS * (result.guarantee.get("tolerance") or 0)
        self._tolerance = max(tolerances.CHECK_CONTINUOUS_MODEL[0], stated)

    def piece(self, name: str, piece: Piece) -> None:
        """The constraints are linear in the plan and the cap together, so what holds at both ends holds between."""
        axis, values, sizes = self._axis, [], []
        for cap, plan in ((piece.low, piece.plans[0]), (piece.high, piece.plans[-1])):
            model, x, claimed = self._problem.at(axis.point(cap)), *self._stored(plan)
            if violation := model.violation(x):
                raise CheckFailed(f"solution {plan}, at {self._where(cap)}, is not feasible: {violation}")
            terms = model.costs[0] * model.vector(x)
            value = terms.sum() + model.constants[0]
            size = np.abs(terms).sum() + abs(axis.drift * cap) + tolerances.ORIGIN_SHARE * abs(value)
            if not abs(value - claimed) <= self._tolerance * size + piece.error:
                raise CheckFailed(
                    f"solution {plan}, at {self._where(cap)}, claims the value {short(claimed, 15)}, "
                    f"but has {short(value, 15)}"
                )
            values.append(value)
            sizes.append(size)
        if mixture := mixes_designs(self._problem, self._result, piece):
            raise CheckFailed(f"{name} is no plan: {mixture}")
        slope = abs(values[1] - values[0]) / (piece.high - piece.low) if piece.low < piece.high else 0
        reach = max(-axis.low, axis.high) + 2 * (axis.high - axis.low)
        size = max(sizes) + axis.least_cost + max(slope, abs(axis.drift)) * reach
        if piece.error > tolerances.LOOKUP_ERRORS * self._tolerance * size:
            raise CheckFailed(f"{name} states an error of {short(piece.error)}, which is too large to prove anything")

    def promise(self, claim: str, promised: Guarantee) -> None:
        """Checks the promise from the stored bounds alone, which are solved for next."""
        shortfalls = self._result.curve.shortfalls(promised)
        if not shortfalls:
            return
        low, high, plan, _ = shortfalls[0]
        cap = (low + high) / 2
        if plan is None:
            raise CheckFailed(f"{claim} is not proven at {self._where(cap)}: it has no plan, and no proof of that")
        bound = self._result.curve.bound_at(cap)
        has = f"the bound is {short(self._sign * bound.at(cap), 12)}" if bound else "there is no bound"
        value = short(self._sign * plan.at(cap), 12)
        raise CheckFailed(f"{claim} is not proven at {self._where(cap)}: the value is {value}, and {has}")

    def bound(self, bound: Segment, may_owe_to_tolerance: bool = True) -> None:
        axis, is_infeasible = self._axis, bound.value == math.inf
        bound = bound._replace(slope=axis.drift) if is_infeasible else bound
        inside = restriction_to(axis, axis.window(bound))
        highs, weights = PlainHighs(inside.model, self._sign, Stop()), axis.weights(-bound.slope, 1)
        if is_infeasible:
            if found := highs.ask(Query(axis.weights(0, 0)), may_be_infeasible=True).found:
                raise CheckFailed(f"the model is feasible at {self._where(found.f[axis.at])}, which the result denies")
            return
        wanted = bound.value - bound.slope * bound.anchor
        sizes = max(abs(bound.at(cap)) + abs(bound.slope * cap) for cap in axis.window(bound).ends)
        pieces = self._result.curve.plans
        errors = [pieces.pieces[at].error for at in pieces.touching(*axis.window(bound).ends)]
        threshold = wanted - self._tolerance * sizes - 2 * max(errors, default=0)
        query, answer = Query(weights, threshold), Answer()
        with contextlib.suppress(SolverError):  # as when its solution meets the rows only in the solver's units
            answer = highs.ask(query, may_be_infeasible=True)
        if answer.unbounded:
            raise CheckFailed("the model is unbounded")
        is_in_doubt = not self._is_proven(query, answer) and not self._refutes(query, answer.found, inside.model)
        if is_in_doubt and (may_owe_to_tolerance or answer.found is None):
            # At its ends, the solver's tolerance reaches designs that are feasible only at other caps. Not further in.
            low, high = bound.low + self._reach(bound.low), bound.high - self._reach(bound.high)
            if may_owe_to_tolerance and low <= high:
                self.bound(bound.over(low, high), may_owe_to_tolerance=False)
            answer = PlainHighs(inside.model, self._sign, Stop(), is_strict=True).ask(query, may_be_infeasible=True)
        if not self._is_proven(query, answer):
            found = answer.found
            cap = found.f[axis.at] if found else bound.low
            reached = f"{short(self._sign * found.f[-1], 12)} is reached there" if found else "that is not proven"
            raise CheckFailed(
                f"the result has the bound {short(self._sign * bound.at(cap), 12)} at {self._where(cap)}, but {reached}"
            )

    def _reach(self, cap: float) -> float:
        return max(self._axis.resolution(cap), self._result.resolution)

    def _is_proven(self, query: Query, answer: Answer) -> bool:
        noise = self._tolerance * answer.found.magnitude(query.weights) if answer.found else 0
        return answer.bound >= query.threshold - noise

    def _refutes(self, query: Query, found: Found | None, model: LinearModel) -> bool:
        """Whether the solution beats the threshold, and owes nothing to the tolerance on a row."""
        if found is None or found.value(query.weights) >= query.threshold:
            return False
        return not len(model.feasible.violated_rows(found.x.dense(len(model.column_names)), tolerances.ZERO_ENTRY))

    def _stored(self, id: int) -> tuple[dict[str, float], float]:
        return self._result.solutions[id].x, self._result.solutions[id].f[0]

    def _where(self, cap: float) -> str:
        return assignment([self._problem.parameters.names[self._axis.at]], [cap])
