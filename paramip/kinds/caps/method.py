"""A solve with parameters in constraints: the usual loop on the lifted problem, seen as the cost's graph."""

from __future__ import annotations

import time
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from paramip import tolerances
from paramip.algorithm.candidate import Candidate, Image
from paramip.algorithm.lifted import refuse_options_for_prices
from paramip.algorithm.loop import FreeCuts
from paramip.algorithm.method import OuterApproximation, Progress
from paramip.algorithm.phases import Phase, State, drop_slivers, prove
from paramip.algorithm.setting import Earlier, OracleClient, Setting
from paramip.errors import Place, SolverError
from paramip.geometry.cone import Generator
from paramip.geometry.lower_image import LowerImage
from paramip.kinds.caps.affine_hull import AffineHull, find_affine_hull
from paramip.kinds.caps.certificate import empty_result, filled_result
from paramip.kinds.caps.goal import CapGoal
from paramip.kinds.caps.result import CapResult
from paramip.oracles.linear_objectives import LinearObjectives
from paramip.oracles.protocol import Answer, InvalidBoundError, Query
from paramip.problem.capped import CappedProblem
from paramip.problem.linear_model import Floats
from paramip.problem.options import Options
from paramip.reductions.lifting import Lifting

_SECONDS_A_NUMBER = 1e-5  # of a face, to put it into a result and write it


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
        stop, cone = setting.client.calls.stop, state.image.cone
        end = time.monotonic() + stop.seconds_left()
        slack_cuts: FreeCuts = list
        if self._lifting.capped.priced and not state.goal.guarantee.is_exact and not setting.most_solutions:
            assert isinstance(state.goal, CapGoal)
            slack_cuts = SlackCaps(self._lifting, setting.client, state.image, state.goal).cut
            slack_cuts()

        def after_a_cut() -> list[Generator]:
            """Many caps give so many faces that a time limit must leave room to write them."""
            writing = _SECONDS_A_NUMBER * len(cone.rays) * len(cone.rows[0])
            if writing > 1:
                stop.after(end - time.monotonic() - (writing - 1))
            return slack_cuts()

        return prove(setting, state, after_a_cut)


def _check(lifting: Lifting, options: Options) -> None:
    place, least = Place(lifting.capped.file), int(np.count_nonzero(np.ptp(lifting.extremes, axis=0))) + 1
    refuse_options_for_prices(options, place)
    if (options.max_solutions or least) < least:
        raise place.error(f"it takes {least} corners to blend a plan here", f"use --max-solutions {least} or more")


method = CapMethod


class SlackCaps:
    """Corners that cost no oracle call: a plan that leaves a cap slack is feasible at other values of that cap too.

    Moves each known plan along each cap as far as it stays feasible, and keeps the copies that improve the image.
    """

    def __init__(self, lifting: Lifting, client: OracleClient, image: Image, goal: CapGoal) -> None:
        self._lifting, self._client, self._image, self._goal = lifting, client, image, goal
        self._objectives = LinearObjectives(lifting.model, goal.sign)
        self._widths = np.ptp(lifting.extremes, axis=0)
        self._done = 0  # of the pool's solutions

    def cut(self) -> list[Generator]:
        """Looks at the plans that are new since the last time, and returns the generators that they create."""
        pool, image, created = self._client.pool, self._image, list[Generator]()
        waiting = list(pool.seen.values())[self._done :]
        for plan in waiting:
            self._client.calls.check_stop()
            for at in np.flatnonzero(self._widths).tolist():
                for x in self._lifting.slid(plan.found.x, at):
                    found = self._objectives.found(x)
                    if abs(found.f[at] - plan.found.f[at]) <= tolerances.SLACK_CAP * self._widths[at]:
                        continue
                    copy = Candidate.of(found, self._goal.tolerance)
                    if generator := self._goal.cut_off_by(image, copy):
                        created += pool.cut(image, pool.admit(found), generator)
                        waiting.append(copy)  # it may move along another cap too
        self._done = len(pool.seen)
        return created


def stored_corners(client: OracleClient, lifting: Lifting, old: CapResult, earlier: Earlier) -> list[Candidate]:
    """Continuing from a graph: its corners become cuts again, and its planes and edges settle generators again."""
    objectives, corners = LinearObjectives(lifting.model, client.pool.sign), []
    for corner in old.solutions:
        client.calls.check_stop()
        x = corner.x
        earlier.require_feasible(lifting.capped.at_caps(corner.at).violation(x))
        corners.append(client.pool.admit(objectives.found(lifting.joined(x, corner.at))))
    return corners


def restore_bounds(client: OracleClient, image: Image, goal: CapGoal, lifting: Lifting, old: CapResult) -> None:
    claims = np.array(list(_claims(old, goal.sign)), float).reshape(-1, lifting.count + len(lifting.terms) + 1)
    for *weights, bound in claims.tolist():
        client.pool.add_bound(tuple(weights), bound)
    for generator in image.generators():
        client.calls.check_stop()
        start = image.best_at(generator).found
        for asked in dict.fromkeys((generator.weights, goal.asked_at(generator))):
            bound = _implied(claims, np.array(asked), lifting.extremes)
            goal.settle(generator, Query(asked, start=start), Answer(bound))


def _claims(old: CapResult, sign: int) -> Iterator[list[float]]:
    """Weights, and a bound on the lifted problem there."""
    for face in old.faces:
        if face.bound is not None:
            prices = [face.at[at] for at in old.priced]
            yield [*(-sign * slope for slope in face.bound.prices), *prices, 1, sign * face.bound.constant]
    no_prices = [0] * len(old.priced)
    yield from ([*edge.normal, *no_prices, 0, edge.bound] for edge in old.edges if edge.bound is not None)


def _implied(claims: Floats, weights: Floats, extremes: Floats) -> float:
    """The bound at these weights that follows from the best single claim at the same prices.

    The difference between its multipliers and these is a linear function of θ, which the range of θ bounds.
    """
    claims = claims[(claims[:, -2] > 0) == (weights[-1] > 0)] * (weights[-1] or 1)
    count = extremes.shape[1]
    claims = claims[np.isclose(claims[:, count:-2], weights[count:-1], tolerances.CANCELLATION, 0).all(axis=1)]
    missed = weights[:count] - claims[:, :count]
    least = np.minimum(missed * extremes.min(axis=0), missed * extremes.max(axis=0)).sum(axis=1)
    return float((claims[:, -1] + least).max(initial=-np.inf))
