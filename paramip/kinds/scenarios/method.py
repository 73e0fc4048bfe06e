"""Solves with hindsight first. The master then proposes decisions, and each one's worst corners join its scenarios."""

from __future__ import annotations

import math
import warnings
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from paramip import tolerances
from paramip.algorithm.method import Method, Progress
from paramip.algorithm.setting import Earlier, Setting
from paramip.base.numerals import assignment, short, tidy
from paramip.base.stopping import Stopped
from paramip.errors import InfeasibleError, NegativeOptimumError, ParamipWarning, Place, SolverError, quoted
from paramip.kinds.caps.method import CapMethod
from paramip.kinds.caps.result import CapResult
from paramip.kinds.caps.wording import conditions
from paramip.kinds.integer_cap.method import IntegerCapMethod
from paramip.kinds.regret.master import SHARE, LossTolerance, Master, Scenario
from paramip.kinds.regret.result import Decision, WorstCase
from paramip.kinds.sample.method import Resample, SampleMethod
from paramip.kinds.sample.result import NO_GUARANTEE
from paramip.kinds.scenarios.result import Corner, Recourse, ScenarioResult, corners_of
from paramip.oracles.points import PointModels
from paramip.problem.capped import CappedProblem, deciding_integers
from paramip.problem.guarantee import Guarantee, certificate, sign_of
from paramip.problem.linear_model import Floats, LinearModel
from paramip.problem.options import Options
from paramip.problem.parametric import ParametricProblem
from paramip.readers.names import decided_columns
from paramip.reductions.scenarios import with_decision
from paramip.report.text.wording import count, some_of
from paramip.results.blends import cleaned
from paramip.results.data import ResultData

_BY_SAMPLE = "decide for some scenarios only, with --sample N"
_ADDED = 2  # scenarios in a round: with one, the worst case would only move to the next corner


class _Trial(NamedTuple):
    """A decision, and its plans."""

    values: Floats
    recourse: Recourse
    loss: float  # proven


class ScenarioMethod:
    def __init__(self, problem: ParametricProblem, options: Options) -> None:
        self._given, self.options, self._sign = problem, options, sign_of(problem.sense)
        self._decided = decided_columns(problem, options.decide or ())
        assert isinstance(problem.model, LinearModel)
        self._names = [problem.model.column_names[at] for at in self._decided.tolist()]
        _check(problem, options, self._decided)
        self._hindsight: Method
        eps = 0 if options.abs_eps else SHARE * options.eps
        self._inner = replace(options, decide=None, eps=eps, abs_eps=SHARE * options.abs_eps)
        if options.sample:
            self._hindsight = SampleMethod(problem, replace(options, eps=eps / SHARE))
            self._models = self._hindsight.models
            self._models.keeps_builds = True
        else:
            assert isinstance(problem, CappedProblem)
            self._hindsight = (IntegerCapMethod if problem.is_mip else CapMethod)(problem, self._inner)
            self._models = PointModels(replace(problem, definitions=None))
        self.problem, self.oracle = self._hindsight.problem, self._hindsight.oracle
        self._asked = Guarantee(problem.sense, options.eps, options.abs_eps, self.oracle.alpha)
        self._tolerance = LossTolerance(self._asked, lambda: max(abs(corner.best) for corner in self._corners))
        self._known: ResultData | None = None  # the hindsight, once it is whole
        self._corners: list[Corner] = []
        self._scenarios: dict[Corner, None] = {}
        self._least = 0.0  # no decision loses less
        self._best: _Trial | None = None
        self._for_centre: tuple[list[float], _Trial] | None = None

    def run(self, setting: Setting) -> str | None:
        self._setting, earlier = setting, setting.earlier
        old = earlier.result if earlier else None
        stored = old.hindsight if isinstance(old, ScenarioResult) else old
        resumed = Earlier(stored, earlier.place) if earlier and stored and self._is_alike(stored) else None
        if stopped_by := self._hindsight.run(replace(setting, options=self._hindsight.options, earlier=resumed)):
            return stopped_by
        self._known = self._hindsight.result(self._inner_details())
        self._corners = corners_of(self._known)
        self._require_measurable()
        self._decide_for_centre()
        if isinstance(old, ScenarioResult) and old.decision:
            self._try(np.array([old.decision.x.get(name, 0) for name in self._names], float))
        seen = 0
        while not self._is_closed() and len(self._scenarios) > seen:
            seen = len(self._scenarios)
            if (values := self._propose()) is not None:
                self._try(values)
        return None if self._is_closed() else "decide"

    def _is_alike(self, old: ResultData) -> bool:
        return (old.kind == "sample") == bool(self.options.sample)

    def _inner_details(self) -> dict[str, Any]:
        return {key: entry for key, entry in self._given.details.items() if key == "report"}

    def _require_measurable(self) -> None:
        if not self._corners:
            raise InfeasibleError("no sampled point has a plan, so there is nothing to decide for")
        size = max(abs(corner.best) for corner in self._corners)
        for corner in () if self._tolerance.is_additive else self._corners:
            if self._sign * corner.best <= tolerances.SHOWN_AS_ZERO * size:
                raise NegativeOptimumError(
                    f"the optimum is {short(self._sign * corner.best)} at {self._where(corner.at)}, where a loss in "
                    "percent has no limit\n  fix: use --abs-eps 1, or another tolerance in the objective's own units",
                    list(corner.at),
                )

    def _where(self, point: Any) -> str:
        return assignment(self._given.parameters.names, point, 6)

    def _decide_for_centre(self) -> None:
        """The middle of where hindsight has a plan; or the corner nearest to that, where it has none there."""
        assert self._known is not None
        points = np.array([corner.at for corner in self._corners])
        middle, view = (points.min(axis=0) + points.max(axis=0)) / 2, self._partial(None).hindsight_view
        nearest = points[
            np.linalg.norm((points - middle) / np.ptp(points, axis=0).clip(tolerances.TINY), axis=1).argmin()
        ]
        is_served = not self.options.sample and view.first_refusal(middle[None]) is None
        centre = (
            middle if is_served and next(view.records(middle[None]))["solution"] is not None else nearest
        ).tolist()
        x = view.choice(centre).x
        self._for_centre = list(map(tidy, centre)), self._try(np.array([x.get(name, 0) for name in self._names], float))

    def _try(self, values: Floats) -> _Trial:
        recourse = Recourse(self._plans_with(values), self._corners, self._tolerance.is_additive)
        trial = _Trial(values, recourse, max(recourse.losses(is_proven=True)))
        if max(recourse.costs) < math.inf and (self._best is None or trial.loss < self._best.loss):
            self._best = trial
        # Of the corners without a plan, the farthest out is the hardest to serve.
        points, losses = np.array([corner.at for corner in self._corners]), np.array(recourse.losses(is_proven=False))
        served = points[np.isfinite(losses)] if np.isfinite(losses).any() else points
        distances = np.abs((points - served.mean(axis=0)) / np.ptp(points, axis=0).clip(tolerances.TINY)).sum(axis=1)
        order = [at for at in np.lexsort((-distances, -losses)).tolist() if self._corners[at] not in self._scenarios]
        worse = [at for at in order if losses[at] > self._least + self._tolerance.resolution()]
        # One for feasibility and one for the loss, since these pull the decision opposite ways.
        worse = [*worse[:1], *[at for at in worse[1:] if losses[at] < math.inf][: _ADDED - 1]] or order[:1]
        self._scenarios |= dict.fromkeys(self._corners[at] for at in worse)
        return trial

    def _plans_with(self, values: Floats) -> ResultData | None:
        method: Method
        with warnings.catch_warnings(action="ignore", category=ParamipWarning):  # they have been given once
            if isinstance(self._hindsight, SampleMethod):
                method = Resample(self._hindsight, dict(zip(self._names, values.tolist())))
            else:
                assert isinstance(self._given, CappedProblem)
                # A bad decision may bring a maximum below 0, where no share is defined.
                scale = min(abs(corner.best) for corner in self._corners)
                inner = replace(
                    self._inner, eps=0, abs_eps=self._inner.abs_eps + self._inner.eps * scale / 2, scheduler=None
                )
                method = CapMethod(with_decision(self._given, self._decided, values), inner)
        try:
            with self._setting.beside(
                method.problem, method.options, method.oracle, "with the decision fixed"
            ) as setting:
                method.run(setting)
        except InfeasibleError:
            return None
        return method.result(self._inner_details())

    def _master(self, corners: list[Corner]) -> Master:
        scenarios = []
        for at, best, _ in corners:
            model: Any = self._models.at(at, self._setting.client.calls.stop).model
            if unknown := model.unknown_variable(dict.fromkeys(self._names, 0)):
                raise Place(self._given.file).error(f"at {self._where(at)}, {unknown}", "decide what all values have")
            column = {name: position for position, name in enumerate(model.column_names)}
            decided = np.array([column[name] for name in self._names])
            scenarios.append(Scenario(model, decided, (1.0,), best, 1 if self._tolerance.is_additive else abs(best)))
        return Master(scenarios, self._sign)

    def _propose(self) -> Floats | None:
        """Solves the master, which raises the lower bound. Returns a promising decision, if there is one."""
        enough = self._tolerance.enough(self._best.loss) if self._best and self._best.loss < math.inf else math.inf
        try:
            master = self._master(list(self._scenarios))
            answer = master.solve(self._setting, self._tolerance, self._least, enough)
        except InfeasibleError:
            if self._best:
                raise SolverError(
                    "the solver finds no decision, though one is known\n  fix: rescale the model"
                ) from None
            raise self._unservable() from None
        self._least = max(self._least, answer.bound)
        if not answer.complete:
            raise Stopped
        if answer.found is None or answer.bound >= enough:
            return None
        return np.array(
            list(map(cleaned, answer.found.x.dense(master.copies.width)[: len(self._names)].tolist())), float
        )

    def _unservable(self) -> InfeasibleError:
        """Names scenarios of which none can be left out."""
        needed = list(self._scenarios)
        for corner in self._scenarios:
            others = [other for other in needed if other != corner]
            try:
                if len(others) > 1:
                    self._master(others).solve(self._setting, self._tolerance, 0, -math.inf)
            except InfeasibleError:
                needed = others
        values = "; ".join(self._where(corner.at) for corner in sorted(needed))
        return InfeasibleError(
            f"no one decision serves all of these values, though each has a plan of its own: {values}"
            "\n  fix: let demand go unmet, or a limit be passed, at a penalty in the objective; or narrow the range"
        )

    def _is_closed(self) -> bool:
        best = self._best
        return best is not None and best.loss < math.inf and self._least >= self._tolerance.enough(best.loss)

    def finish(self, setting: Setting) -> None:
        pass

    def distrust(self, error: SolverError) -> None:
        self._least = 0
        if self._known is None:
            self._hindsight.distrust(error)

    def progress(self) -> Progress:
        if self._known is None:
            return self._hindsight.progress()._replace(factor=None)
        return Progress(len(self._partial(self._best).solutions), len(self._scenarios), None)

    def _partial(self, trial: _Trial | None) -> ScenarioResult:
        problem, plans = self._given, trial.recourse.plans if trial else None
        hindsight = self._known or self._hindsight.result(self._inner_details())
        return ScenarioResult(
            status="stopped",
            sense=problem.sense,
            parameters=problem.parameters,
            objective=hindsight.objective,
            guarantee=NO_GUARANTEE | {"tolerance": self.oracle.accuracy},
            solutions=plans.solutions if plans else [],
            hindsight=hindsight,
            plans=plans,
            decision=None,
            details={},
        )

    def result(self, details: dict[str, Any]) -> ScenarioResult:
        result, best, tolerance = self._partial(self._best), self._best, self._tolerance
        if best is None or result.plans is None or self._for_centre is None:
            return replace(self._partial(None), details=details)
        is_proven, (centre, usual) = self._is_closed() and "stopped_by" not in details, self._for_centre
        decision = Decision(
            **vars(self._worst_case(best)),
            best_possible=tolerance.reported(min(self._least, best.loss)),
            proven=is_proven,
            loss="additive" if tolerance.is_additive else "relative",
            centre=centre,
            for_centre=self._worst_case(usual),
            hindsight=[[tidy(self._sign * corner.best)] for corner in self._corners],
        )
        result = replace(
            result, decision=decision, details=details | {"variables": result.plans.details.get("variables", {})}
        )
        if result.is_sampled:
            return replace(result, status="sampled" if is_proven else "stopped")
        factor, gap = (None, decision.worst) if tolerance.is_additive else (decision.worst, None)
        proven = Guarantee(result.sense, *((0, best.loss) if tolerance.is_additive else (best.loss, 0)))
        claims = certificate(
            proven if is_proven else self._asked,
            factor=factor,
            gap=gap,
            is_proven=is_proven,
            tolerance=self.oracle.accuracy,
        )
        return replace(
            result, guarantee=claims, status="stopped" if not is_proven else "approximate" if best.loss else "optimal"
        )

    def _worst_case(self, trial: _Trial) -> WorstCase:
        losses, plans = trial.recourse.losses(is_proven=True), trial.recourse.plans
        unserved = [corner.at for corner, cost in zip(self._corners, trial.recourse.costs) if cost == math.inf]
        infeasible = None
        if unserved and isinstance(plans, CapResult) and conditions(plans):
            infeasible = f"unless {' and '.join(conditions(plans)[:4])}"
        elif unserved:
            places = some_of([f"({self._where(at)})" for at in unserved], 3)
            infeasible = f"in {len(unserved):,} of {count(len(losses), 'scenario')}: {places}"
        return WorstCase(
            x={name: tidy(value) for name, value in zip(self._names, trial.values.tolist()) if value},
            worst=self._tolerance.reported(trial.loss),
            worst_at={
                "lambda": list(map(tidy, unserved[-1] if unserved else self._corners[int(np.argmax(losses))].at))
            },
            infeasible=infeasible,
        )


method = ScenarioMethod


def _check(problem: ParametricProblem, options: Options, decided: Any) -> None:
    place = Place(problem.file, key="decide")
    if options.smallest or options.best_of or options.max_solutions or options.pareto:
        raise place.error(
            "here it does not go with --smallest, --best-of, --max-solutions or --pareto", "drop that flag"
        )
    if options.solver == "script":
        raise place.error("the script cannot be told to hold some variables fixed", "let paramip solve the model")
    if options.sample or not isinstance(problem, CappedProblem):
        return
    if problem.priced:
        raise place.error("with prices and caps together, no few scenarios prove the worst case", _BY_SAMPLE)
    later = np.setdiff1d(np.flatnonzero(deciding_integers(problem.model, problem.shifts)), decided)
    if len(later):
        name = quoted(problem.model.column_names[later[0]])
        raise place.error(
            f"the integer {name} is chosen later, so the loss may be worst anywhere", f"decide it too; or {_BY_SAMPLE}"
        )
