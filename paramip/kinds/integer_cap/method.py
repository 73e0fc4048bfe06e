"""A solve for one cap in a MIP, which holds a true result at every moment."""

from __future__ import annotations

import copy
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from paramip.algorithm.goal import Goal
from paramip.algorithm.lifted import nowhere_feasible, refuse_options_for_prices
from paramip.algorithm.method import Progress
from paramip.algorithm.setting import Earlier, Setting
from paramip.base.numerals import short
from paramip.errors import Place, SolverError, quoted
from paramip.kinds.integer_cap.axis import Axis
from paramip.kinds.integer_cap.certificate import result_of, stored_plans
from paramip.kinds.integer_cap.check import mixes_designs
from paramip.kinds.integer_cap.curve import Curve
from paramip.kinds.integer_cap.envelope import LowerEnvelope
from paramip.kinds.integer_cap.oracle import Tracer, window_oracle
from paramip.kinds.integer_cap.record import SearchState, TooManyPlans
from paramip.kinds.integer_cap.result import IntegerCapResult
from paramip.kinds.integer_cap.search import Search
from paramip.oracles.choice import choose_oracle
from paramip.oracles.protocol import InvalidBoundError
from paramip.problem.affine import PRICE_IT, Shifts
from paramip.problem.capped import CappedProblem, deciding_integers
from paramip.problem.guarantee import Guarantee
from paramip.problem.linear_model import Floats
from paramip.problem.options import Options
from paramip.problem.parametric import Reporting
from paramip.reductions.lifting import Lifting

_NEIGHBOURS = 4  # pieces on each side, whose designs may take over


class IntegerCapMethod:
    """Runs the search, and then drops the designs that an ε makes needless."""

    def __init__(self, problem: CappedProblem, options: Options) -> None:
        _require_one_cap(problem)
        refuse_options_for_prices(options, Place(problem.file))
        self.problem, self.options = Lifting(problem).problem, options
        spec = choose_oracle(self.problem, options)
        self._axis = axis = Axis(problem, is_precise=spec.counts_work)
        self._goal = Goal(Guarantee(problem.sense, options.eps, options.abs_eps, spec.alpha), spec.tolerance)
        # A cluster's workers get the numbers alone: they may lack the user's code, which the other fields refer to.
        bare = replace(problem, built_at=None, build_at=None, own_run=None, reporting=Reporting(), options=Options())
        self.oracle = window_oracle(Axis(bare, is_precise=spec.counts_work), spec, self._goal.guarantee)
        self._curve, self._is_proven = Curve(axis.low, axis.high), False
        if not axis.lattice:
            self._curve.resolution = axis.resolution

    def run(self, setting: Setting) -> str | None:
        axis, curve, asked = self._axis, self._curve, self._goal.guarantee
        record = SearchState(axis, curve, self._goal)
        if setting.earlier:
            self._resume(record, setting.earlier)
        if most := self.options.max_solutions:
            record.fits = lambda plans: len(stored_plans(axis, plans)[0]) <= most
        try:
            Search(record, setting.client).run()
        except TooManyPlans:
            return "max_solutions"
        if not curve.plans.pieces:
            raise nowhere_feasible([axis.problem.parameters.names[axis.at]])
        self._is_proven = True
        if not asked.is_exact:
            drop_needless_designs(record)
        return None

    def finish(self, setting: Setting) -> None:
        """The cheap bounds come first in this method, so a stop leaves none to get."""

    def distrust(self, error: SolverError) -> None:
        self._is_proven = False
        if isinstance(error, InvalidBoundError):
            self._curve.forget_bounds()

    def result(self, details: dict[str, Any]) -> IntegerCapResult:
        goal = self._goal
        return result_of(self._axis, self._curve, goal.guarantee, goal.tolerance, self._is_proven, details)

    def progress(self) -> Progress:
        curve = self._curve
        designs = {piece.owner.design for piece in curve.plans.pieces}
        factor = curve.proven(self.problem.sense)[0]
        return Progress(len(designs), len(curve.shortfalls(self._goal.guarantee)), factor)

    def _resume(self, record: SearchState, earlier: Earlier) -> None:
        axis, old, tracer = self._axis, earlier.result, Tracer(self._axis, self._goal.tolerance)
        assert isinstance(old, IntegerCapResult)
        for piece in old.pieces:
            solutions = []
            for plan in (old.solutions[id] for id in piece.plans):
                earlier.require_feasible(axis.problem.at(plan.at).violation(plan.x))
                solutions.append(tracer.objectives.found(axis.lifting.joined(plan.x, plan.at)))
            earlier.require_feasible(mixes_designs(axis.problem, old, piece))
            record.add_design([*solutions, *(slid for found in solutions for slid in tracer.slid(found))])
        if old.guarantee.get("tolerance", 0) <= self._goal.tolerance:
            for bound in old.curve.bounds:
                self._curve.add_bound(bound)


def _holding(names: Sequence[str], caps: list[int], shifts: Shifts, vertices: Floats, is_open: np.ndarray) -> str:
    """The advice to hold the caps still. It names the loose end of each range, since the other may be infeasible."""
    bounds = []
    for at in caps:
        sides = zip((-1, 1, -1, 1), shifts)
        loosening = {way for sign, side in sides for way in np.sign(sign * side.value[side.column == at]).tolist()}
        value = "VALUE"
        if len(loosening) == 1 and not is_open[at]:
            value = short(vertices[:, at].max() if loosening == {1} else vertices[:, at].min(), 12)
        bounds.append(f"{names[at]}: [{value}, {value}]")
    held = " and ".join(names[at] for at in caps)
    return f"hold {held} fixed where the model is feasible, as in `bounds: {{{', '.join(bounds)}}}`"


def _require_one_cap(problem: CappedProblem) -> None:
    names, varies, cap = problem.parameters.names, problem.varies, problem.foremost_cap
    if not problem.priced and varies.sum() <= 1:
        return
    others = " and ".join(names[at] for at in np.flatnonzero(varies) if at != cap)
    cause = "in a cost too" if cap in problem.priced else f"{others} {'vary' if varies.sum() > 2 else 'varies'} too"
    alone = "" if cap in problem.priced else f"give {others} one value, to see what each {names[cap]} buys; or "
    moving = sorted({int(at) for side in problem.shifts for at in side.column if varies[at]})
    hold = _holding(names, moving, problem.shifts, problem.extremes, problem.is_open)
    integer = problem.model.column_names[deciding_integers(problem.model, problem.shifts).argmax()]
    raise problem.refusal(
        f"and {cause}; with an integer variable such as {quoted(integer)}, "
        "a parameter in the constraints must be the only one that varies, and be in no cost",
        f"{alone}{hold}; or {PRICE_IT}; or fix or relax the integer variables",
    )


method = IntegerCapMethod


def drop_needless_designs(record: SearchState) -> None:
    """With an ε, the search finds more designs than its bounds need. This drops those that their neighbours can
    replace.

    One sweep along the cap, which keeps the guarantee proven at each step.
    """
    curve, designs, asked = record.curve, record.designs, record.goal.guarantee
    for design in dict.fromkeys(piece.owner.design for piece in curve.plans.pieces):
        pieces = curve.plans.pieces
        own = [at for at, piece in enumerate(pieces) if piece.owner.design == design]
        if not own:
            continue
        near = pieces[max(0, own[0] - _NEIGHBOURS) : own[-1] + _NEIGHBOURS + 1]
        trial = copy.copy(curve)
        trial.plans = LowerEnvelope(piece for piece in pieces if piece.owner.design != design)
        for other in dict.fromkeys(piece.owner.design for piece in near if piece.owner.design != design):
            for segment in designs[other]:
                trial.plans.add(segment)
        kept = set(map(id, pieces)) & set(map(id, trial.plans.pieces))
        changed = [piece for piece in (*pieces, *trial.plans.pieces) if id(piece) not in kept]
        low, high = min(piece.low for piece in changed), max(piece.high for piece in changed)
        is_proven = not trial.shortfalls(asked, low - 2 * curve.resolution(low), high + 2 * curve.resolution(high))
        keeps_ends = all(trial.plans.lowest(end) or not curve.plans.lowest(end) for end in (curve.low, curve.high))
        if is_proven and keeps_ends and record.fits(trial.plans):
            curve.plans = trial.plans
