"""A solve with parameters in constraints: the usual loop on the lifted problem, seen as the cost's graph."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from paramip.algorithm.candidate import Candidate, Image
from paramip.algorithm.lifted import refuse_options_for_prices
from paramip.algorithm.method import OuterApproximation, Progress
from paramip.algorithm.phases import Phase, State, drop_slivers, prove
from paramip.algorithm.setting import Setting
from paramip.errors import Place, SolverError
from paramip.geometry.lower_image import LowerImage
from paramip.kinds.caps.affine_hull import AffineHull, find_affine_hull
from paramip.kinds.caps.certificate import empty_result, filled_result
from paramip.kinds.caps.goal import CapGoal
from paramip.kinds.caps.result import CapResult
from paramip.kinds.caps.resuming import restore_bounds, stored_corners
from paramip.kinds.caps.slack import SlackCaps
from paramip.oracles.protocol import Answer, InvalidBoundError, Query
from paramip.problem.capped import CappedProblem
from paramip.problem.options import Options
from paramip.reductions.lifting import Lifting


class CapMethod(OuterApproximation):
    """Starts from the affine hull of the feasible caps, and then runs the usual phases."""

    def __init__(self, problem: CappedProblem, options: Options) -> None:
        self._lifting = lifting = Lifting(problem)
        _check(lifting, options)
        self._hull: AffineHull | None = None
        super().__init__(self._lifting.problem, replace(options, mip_gap=0))
        # A slope that is too small for the solver to see still adds up over a parameter's whole range.
        unseen = self.oracle.tolerance * np.append(np.ptp(lifting.extremes, axis=0), [0] * len(lifting.terms))
        self.oracle = self.oracle._replace(
            absolute_tolerances=np.maximum(self.oracle.absolute_tolerances, unseen).tolist()
        )

    def progress(self) -> Progress:
        image, goal = self.state.image, self.state.goal
        still_open = sum(not goal.is_proven(g) for g in image.generators()) if isinstance(goal, CapGoal) else 0
        return Progress(len(image.solutions), still_open, self.certify({}).guarantee["certified_factor"])

    def distrust(self, error: SolverError) -> None:
        super().distrust(error)
        if isinstance(error, InvalidBoundError) and isinstance(self.state.goal, CapGoal):
            self.state.goal.proofs.clear()

    def phases(self) -> list[Phase]:
        return [self._start, self._prove, drop_slivers]

    def certify(self, details: dict[str, Any]) -> CapResult:
        state = self.state
        empty = empty_result(self._lifting, state.goal.guarantee, self.oracle.tolerance, details)
        if self._hull is None or not isinstance(state.goal, CapGoal):
            return empty
        return filled_result(empty, self._lifting, self._hull, state.image, state.goal, state.is_proven)

    def _start(self, setting: Setting, state: State) -> Iterator[State]:
        client, lifting, earlier = setting.client, self._lifting, setting.earlier
        old = earlier and earlier.result
        goal, stored = CapGoal(state.goal, lifting, client), list[Candidate]()
        if earlier and isinstance(old, CapResult):
            yield replace(state, resumed=old)
            stored = stored_corners(client, lifting, old, earlier)
        self._hull = hull = find_affine_hull(client, goal, lifting)
        pool = client.pool
        pool.parameters = lifting.weights(hull.free)
        for row, side in zip(lifting.cap_rows.tolist(), lifting.cap_sides.tolist()):
            pool.add_bound((*row, *[0.0] * len(lifting.terms)), side)
        image: Image = LowerImage(pool.parameters)
        for corner in stored or hull.corners:
            client.calls.check_stop()
            pool.cut(image, corner)
        for corner in () if stored or setting.most_solutions else hull.others:
            if generator := goal.cut_off_by(image, corner):
                pool.cut(image, corner, generator)
        for generator in image.generators():
            weights = generator.weights
            least = float(np.min(lifting.extremes @ weights[: lifting.count])) + weights[-1] * hull.least
            known = Answer(max(least, pool.bounds.get(generator.weights, least)))
            goal.settle(generator, Query(generator.weights, start=image.best_at(generator).found), known)
        if isinstance(old, CapResult) and old.guarantee.get("tolerance", 0) <= setting.oracle.tolerance:
            restore_bounds(client, image, goal, lifting, old)
        yield State(image, goal)

    def _prove(self, setting: Setting, state: State) -> Iterator[State]:
        """With prices and an ε, it also uses each plan wherever else it is feasible, which saves calls."""
        if not self._lifting.capped.priced or state.goal.guarantee.is_exact or setting.most_solutions:
            return prove(setting, state)
        assert isinstance(state.goal, CapGoal)
        slack = SlackCaps(self._lifting, setting.client, state.image, state.goal)
        slack.cut()
        return prove(setting, state, slack.cut)


def _check(lifting: Lifting, options: Options) -> None:
    place, least = Place(lifting.capped.file), int(np.count_nonzero(np.ptp(lifting.extremes, axis=0))) + 1
    refuse_options_for_prices(options, place)
    if (options.max_solutions or least) < least:
        raise place.error(f"it takes {least} corners to blend a plan here", f"use --max-solutions {least} or more")


method = CapMethod
