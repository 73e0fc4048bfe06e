"""How one kind of answer is computed."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import replace
from typing import Any, NamedTuple, Protocol

from paramip.algorithm.goal import Goal
from paramip.algorithm.loss import current_factor
from paramip.algorithm.phases import Phase, State, last_bounds
from paramip.algorithm.setting import Setting
from paramip.errors import InputError, Place, SolverError
from paramip.geometry.lower_image import LowerImage
from paramip.oracles.choice import choose_oracle
from paramip.oracles.protocol import InvalidBoundError, OracleSpec
from paramip.problem.guarantee import Guarantee
from paramip.problem.options import Options
from paramip.problem.parametric import ParametricProblem
from paramip.results.data import ResultData


class Progress(NamedTuple):
    """What the live display shows."""

    solutions: int
    open_points: int  # at which the guarantee is not proven yet
    factor: float | None


class Method(Protocol):
    """One solve. What it holds is true at any moment, so that a stop or a checkpoint can come at any point."""

    problem: ParametricProblem  # what the oracle is asked about, which may be a reformulation of the user's
    options: Options
    oracle: OracleSpec

    def run(self, setting: Setting) -> str | None:
        """Returns what ended it short of its aim, if anything did. A limit or a signal raises Stopped."""

    def finish(self, setting: Setting) -> None:
        """Called after the oracle has been closed. A stopped run may take a moment here for cheap bounds."""

    def distrust(self, error: SolverError) -> None:
        """Give up the claims that this failure of the solver puts in doubt."""

    def result(self, details: dict[str, Any]) -> ResultData:
        """What is proven at this moment. `details` are keys of the result file that all kinds share."""

    def progress(self) -> Progress: ...


class OuterApproximation(ABC):
    """A Method that takes one lower image through a list of phases."""

    def __init__(self, problem: ParametricProblem, options: Options) -> None:
        self.problem, self.options = problem, options
        self.oracle = oracle = choose_oracle(problem, options)
        eps, abs_eps = (0, 0) if options.best_of else (options.eps, options.abs_eps)
        guarantee = Guarantee(problem.sense, eps, abs_eps, oracle.alpha)
        is_approximate = oracle.name in ("function", "script") and oracle.alpha != 1
        goal = Goal(guarantee, oracle.tolerance, own_bounds={} if is_approximate else None)
        try:
            self.state = State(LowerImage(problem.parameters), goal)
        except InputError as error:
            raise Place(problem.file, key="parameters").error(str(error)) from None

    @abstractmethod
    def phases(self) -> list[Phase]: ...

    @abstractmethod
    def certify(self, details: dict[str, Any]) -> ResultData:
        """The present state as a result, in the user's own coordinates and sense."""

    def run(self, setting: Setting) -> str | None:
        for phase in self.phases():
            for state in phase(setting, self.state):
                self.state = state
            if self.state.stopped_by:
                break
        return self.state.stopped_by

    def finish(self, setting: Setting) -> None:
        state = self.state
        if not state.is_proven and state.stopped_by != "max_solutions" and state.resumed is None:
            last_bounds(setting, state)

    def distrust(self, error: SolverError) -> None:
        self.state = replace(self.state, is_proven=False)
        if isinstance(error, InvalidBoundError):
            self.state.image.forget_bounds()

    def result(self, details: dict[str, Any]) -> ResultData:
        state, details = self.state, details | dict(self.state.details)
        if state.resumed is None:
            return self.certify(details)
        # The run was stopped while it took over an earlier result. What that one proves still holds.
        guarantee = state.resumed.guarantee | state.goal.guarantee.to_dict()
        return replace(state.resumed, status="stopped", guarantee=guarantee, details=details)

    def progress(self) -> Progress:
        image, goal = self.state.image, self.state.goal
        still_open = sum(goal.is_open(image, generator) for generator in image.generators()) if image.solutions else 0
        return Progress(len(image.solutions), still_open, current_factor(image, self.problem.sense))
