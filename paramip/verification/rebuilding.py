"""Builds the user's model plainly at the result's breakpoints, and holds the result against what comes out.

Where the library has a writer of its own, HiGHS reads that file. So neither our readers nor our oracle have a part.
"""

from __future__ import annotations

import contextlib
import math
import random
import tempfile
import time
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from highspy import HighsVarType, ObjSense

from paramip import tolerances
from paramip.base.numerals import assignment, short
from paramip.base.processes import Remote, child_for_user_code
from paramip.base.stopping import Stop, Stopped
from paramip.errors import CheckFailed, InfeasibleError, InputError
from paramip.oracles.highs import highs_api
from paramip.oracles.highs.large_lp import give_start
from paramip.problem.guarantee import Sense, sign_of
from paramip.problem.linear_model import FeasibleSet, Floats, LinearModel
from paramip.problem.parametric import ParametricProblem
from paramip.readers.libraries.own_file import PlainBuild
from paramip.results.data import ResultData
from paramip.results.defined_variables import completed
from paramip.verification.highs_reading import matrix_of
from paramip.verification.own_runs import ChoiceAt, check_by_running

_WORK = 300_000  # the model's size, times the number of builds
_FEWEST_BUILDS, _MOST_BUILDS = 3, 100
_BUILD_SECONDS = 30.0  # after which no further build starts: a notebook may take long over a small model
_MOST_RUNS, _RUN_SECONDS = 12, 120.0  # of the whole script, in all
_SEARCH = {"mip_max_nodes": 200, "mip_rel_gap": 0.0}  # a search for a counterexample; the proof is the kind's own check
_SEARCH_SECONDS = 20.0  # for all builds together


def check_by_rebuilding(problem: ParametricProblem, result: ResultData, choice_at: ChoiceAt) -> list[str]:
    """Says what was done, which is nothing for a model that no code builds from the parameters. Raises CheckFailed."""
    has_points = result.solutions and next(result.breakpoints(), None) is not None
    if problem.built_at is None or not isinstance(problem.model, LinearModel) or not has_points:
        return []
    if not isinstance(problem.built_at, Remote):
        with tempfile.TemporaryDirectory() as folder:
            return [_check_builds(problem, result, choice_at, problem.built_at, Path(folder))]
    with child_for_user_code(problem.built_at) as child:
        lines = [_check_builds(problem, result, choice_at, child.ask, child.folder)]
        if problem.own_run and problem.own_run.can_run_again:
            lines.append(check_by_running(child, result, choice_at, Stop(_RUN_SECONDS), _MOST_RUNS))
    return lines


def _check_builds(
    problem: ParametricProblem, result: ResultData, choice_at: ChoiceAt, build_at: Callable[[Any], Any], folder: Path
) -> str:
    assert isinstance(problem.model, LinearModel)
    corners_of_range = problem.corners_for_sides()  # the result may call some of them infeasible
    every = sorted(set(map(problem.parameters.rounded, (*result.breakpoints(), *corners_of_range))))
    wanted = min(len(every), _MOST_BUILDS, max(_FEWEST_BUILDS, _WORK // max(1, problem.model.feasible.size)))
    points = [every[at] for at in np.linspace(0, len(every) - 1, wanted).round().astype(int)]
    points = list(dict.fromkeys([points[0], points[-1], *random.Random(0).sample(points, wanted)]))
    builds, is_own_file, began = 0, True, time.monotonic()
    for point in points:
        if builds >= _FEWEST_BUILDS and time.monotonic() - began > _BUILD_SECONDS:
            break
        try:
            build = build_at((point, folder))
            fault = _fault(_PlainModel(build, result.sense, _SEARCH_SECONDS / wanted), result, choice_at, list(point))
        except InputError as error:
            fault = str(error)
        if fault:
            where = assignment(problem.parameters.names, point)
            raise CheckFailed(f"built at {where}, the model is not the one solved: {fault}")
        is_own_file &= build.file is not None
        builds += 1
    corners = "1 corner" if len(every) == 1 else f"{len(every):,} corners"
    where = corners if builds == len(every) else f"{builds} of {corners}"
    how = " and written out by its own library" if is_own_file else ""
    shape = "smoothness" if result.value_error else "linearity"
    return f"Built again at {where}{how}, the model agrees. Between them, its {shape} is probed, not proven."


def _fault(model: _PlainModel, result: ResultData, choice_at: ChoiceAt, point: list[float]) -> str | None:
    try:
        choice = completed(choice_at(point), result, point)
    except InputError:  # a stopped result claims nothing here
        return None
    except InfeasibleError:
        return None if model.solution() is None else "it is feasible there"
    x = model.vector(choice.x)
    if violated := model.violation(x, tolerances.PLAIN_BUILD_PLAN, floor=tolerances.PLAIN_BUILD_PLAN):
        return f"the result's plan violates {violated}"
    value, error = model.value(x, result.value_error)
    if abs(value - choice.value) > error:
        return (
            f"the result's plan has the value {short(value, 12)}, but linearity would make it {short(choice.value, 12)}"
        )
    if choice.bound is not None and (found := model.solution()) is not None:
        value, own_error = model.value(found)
        allowed = error + own_error + tolerances.PLAIN_BUILD_VALUE * abs(value)
        if sign_of(result.sense) * (choice.bound - value) > allowed:
            return f"a solution has the value {short(value, 12)}, which beats the bound {short(choice.bound, 12)}"
    return None


class _PlainModel:
    """One build, in HiGHS and as arrays."""

    def __init__(self, build: PlainBuild, sense: Sense, seconds: float) -> None:
        self._seconds = seconds
        self._rounding = tolerances.WRITTEN_DIGITS if build.is_rounded else 0.0
        if build.file:
            if build.file.lacks:
                raise InputError(f"it has {build.file.lacks}, which no file holds")
            if (highs := build.file.read()) is None:
                raise InputError("its library's own file holds something that is not linear")
            self._highs = highs
            self._names = build.file.our_names(self._highs)
        elif build.model:
            self._highs, self._names = highs_api.new_highs({}), list(build.model.column_names)
            highs_api.load(self._highs, build.model.feasible, build.model.costs[0], integer=True)
            self._highs.changeObjectiveOffset(build.model.constants[0])
            self._highs.changeObjectiveSense(ObjSense.kMinimize if sense == "min" else ObjSense.kMaximize)
        else:
            raise InputError("it is not linear")
        self._highs.ensureColwise()
        self._lp = lp = self._highs.getLp()
        self._row_names = build.model.row_names if build.model else lp.row_names_
        self._lower, self._upper = np.array(lp.col_lower_), np.array(lp.col_upper_)
        self._is_integer = np.array([kind == HighsVarType.kInteger for kind in lp.integrality_] or False)
        self._matrix = matrix_of(lp)

    def vector(self, x: Mapping[str, float]) -> Floats:
        """NaN for a column that the writer has added, unless it is fixed."""
        added = np.where(self._lower == self._upper, self._lower, np.nan)
        return np.array([own if name is None else x.get(name, 0) for name, own in zip(self._names, added)], float)

    def value(self, x: Floats, fit_error: float = 0) -> tuple[float, float]:
        """The value, and the error to allow in it."""
        terms = np.append(np.nan_to_num(x) * self._lp.col_cost_, self._lp.offset_)
        relative = tolerances.PLAIN_BUILD_VALUE + self._rounding + fit_error
        return math.fsum(terms), relative * float(np.abs(terms).sum() + tolerances.PLAIN_BUILD_FLOOR)

    def violation(self, x: Floats, tolerance: float, floor: float = 0) -> str | None:
        """An added column, as for a range, may take any value within its bounds."""
        matrix, is_added, tolerance = self._matrix, np.isnan(x), tolerance + self._rounding
        slack = tolerance * (np.abs(x) + 1)
        is_fractional = self._is_integer & (np.abs(x - x.round()) > tolerance)
        is_outside = (x < self._lower - slack) | (x > self._upper + slack) | is_fractional
        if is_outside.any():
            return f"the domain of {self._names[is_outside.argmax()]}"
        ends = [matrix.value * np.where(is_added, end, x)[matrix.column] for end in (self._lower, self._upper)]
        least, most = matrix.sum_by_row(np.minimum(*ends)), matrix.sum_by_row(np.maximum(*ends))
        sizes = np.abs(np.nan_to_num(x)) + ~self._is_integer
        slack = tolerance * matrix.sum_by_row(np.abs(matrix.value) * sizes[matrix.column]) + floor
        is_violated = (most + slack < self._lp.row_lower_) | (least - slack > self._lp.row_upper_)
        if is_violated.any():
            at = is_violated.argmax()
            return f"the constraint {self._row_names[at] if self._row_names else at}"
        return None

    def solution(self) -> Floats | None:
        """The best that a short search finds. HiGHS's word is not taken for it: it is checked here."""
        stop = Stop(self._seconds)
        if not self._is_integer.any():
            with contextlib.suppress(Stopped):
                self._start_large_lp(stop)
        for option, setting in {**_SEARCH, "time_limit": stop.seconds_left()}.items():
            self._highs.setOptionValue(option, setting)
        highs_api.run(self._highs)
        found = self._highs.getSolution()
        if not found.value_valid:
            return None
        x = np.where(self._is_integer, np.round(found.col_value), found.col_value).clip(self._lower, self._upper)
        return None if self.violation(x, tolerances.PLAIN_BUILD_COUNTEREXAMPLE) else x

    def _start_large_lp(self, stop: Stop) -> None:
        lp, sign = self._lp, 1 if self._lp.sense_ == ObjSense.kMinimize else -1
        feasible = FeasibleSet(
            self._matrix,
            row_lower=np.array(lp.row_lower_),
            row_upper=np.array(lp.row_upper_),
            lower=self._lower,
            upper=self._upper,
            integer=np.zeros(lp.num_col_, bool),
        )
        give_start(self._highs, feasible, sign * np.array(lp.col_cost_), stop)
