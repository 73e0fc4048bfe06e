"""One solve from start to end: its phases in order, and a true result whenever it is stopped."""

from __future__ import annotations

import contextlib
import math
import time
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property, partial
from pathlib import Path
from typing import Any, NamedTuple

from paramip.algorithm.agenda import NeighboursFirst, WorstFirst, absolute_gap, relative_gap
from paramip.algorithm.calls import Calls
from paramip.algorithm.certificate import contents_of, current_factor
from paramip.algorithm.domain import interior, survey
from paramip.algorithm.loop import refine
from paramip.algorithm.pruning import without_slivers
from paramip.algorithm.resuming import as_stopped, restore
from paramip.algorithm.search import Search
from paramip.algorithm.tightening import tighten
from paramip.base.stopping import Stop, Stopped
from paramip.errors import InfeasibleError, InputError, NegativeOptimumError, Place, SolverError, UnboundedError
from paramip.execution.executors import Threads
from paramip.oracles.choice import choose_executor, choose_oracle
from paramip.oracles.highs.highs_api import borrowed_thread
from paramip.oracles.ladder.oracle import HighsOracle
from paramip.oracles.protocol import BrokenPromise
from paramip.problem.guarantee import Guarantee, sign_of
from paramip.problem.linear_model import LinearModel
from paramip.problem.options import Options
from paramip.problem.parametric import ParametricProblem
from paramip.questions.best_of import ever_better
from paramip.questions.conflicts import Conflicts
from paramip.questions.selection import Selection
from paramip.results.contents import Contents
from paramip.results.reading import read_contents
from paramip.results.result import Result
from paramip.version import __version__

_LAST_BOUNDS_SECONDS = 0.3


class Progress(NamedTuple):
    solutions: int
    open_generators: int
    oracle_calls: int
    factor: float | None


class Run:
    def __init__(self, problem: ParametricProblem, options: Options, stop: Stop | None = None) -> None:
        _check(problem, options)
        self._problem, self._options, self._stop = problem, options, stop or Stop()
        self._began = time.perf_counter()
        self._stop.after(options.time_limit)
        self._oracle = choose_oracle(problem, options)
        self._guarantee = Guarantee(problem.sense, options.eps, options.abs_eps, self._oracle.alpha)
        if options.best_of:
            self._guarantee = replace(self._guarantee, eps=0, abs_eps=0)
        self._gap = absolute_gap if options.abs_eps and not options.eps else relative_gap
        self._most = min(filter(None, (options.max_solutions, options.best_of)), default=None)
        self._is_proven = False
        self._smallest: dict[str, Any] = {}
        self._resumed: Contents | None = None  # until all of it is taken over

    def solve(self, observe: Callable[[], None] = lambda: None) -> Contents:
        """`observe` is called about ten times a second, also during a long oracle call."""
        with (
            contextlib.closing(choose_executor(self._oracle, self._options, self._stop)) as executor,
            borrowed_thread(),
        ):
            calls = Calls(executor, self._stop)
            try:
                self._search = Search(self._problem.parameters, self._guarantee, self._oracle, calls)
            except InputError as error:
                raise Place(self._problem.file, key="parameters").error(str(error)) from None
            self._image = self._search.image  # the best set so far; the search may be trying another
            if self._oracle.name == "function" and self._oracle.alpha != 1:
                self._search.direct_bounds = {}
            calls.heartbeat = observe
            try:
                reason = self._phases()
            except Stopped:
                reason = self._stop.reason or "time_limit"  # a forked job may be the first to see the clock
            except SolverError as error:
                self._give_up(error)
                raise
            except (InfeasibleError, UnboundedError, NegativeOptimumError) as error:
                error.args = (": ".join(filter(None, (self._problem.file, str(error)))),)
                raise
        if not self._is_proven and reason != "max_solutions" and self._resumed is None:
            self._bound_by_relaxation()
        return self.contents(reason)

    def progress(self) -> Progress:
        search, image = self._search, self._image
        still_open = sum(map(search.is_open, search.image.generators())) if search.image.solutions else 0
        return Progress(
            len(image.solutions), still_open, search.calls.effort.calls, current_factor(image, self._problem.sense)
        )

    def contents(self, stopped_by: str | None) -> Contents:
        problem, search, options = self._problem, self._search, self._options
        details: dict[str, Any] = {"name": problem.name, "multi_objective": problem.multi_objective}
        details |= problem.details
        details |= {"stopped_by": stopped_by} if stopped_by else {}
        details |= {"smallest": self._smallest} if self._smallest else {}
        details["fingerprint"] = self._fingerprint
        details["options"] = self._options.recorded()
        details["versions"] = {
            "paramip": __version__,
            "solver": self._oracle.name,
            "solver_version": self._oracle.version,
        }
        began = time.perf_counter()
        if self._resumed is not None:
            contents = as_stopped(self._resumed, self._guarantee, details)
        else:
            contents = contents_of(
                *(problem, self._image, self._guarantee),
                is_proven=self._is_proven,
                keep_redundant=options.keep_redundant and len(self._image.solutions) <= (self._most or math.inf),
                tolerance=self._oracle.accuracy,
                details=details,
            )
        contents.details["stats"] = {
            "oracle_calls": search.calls.effort.calls,
            "seconds": round(time.perf_counter() - self._began, 4),
            "oracle_seconds": round(search.calls.seconds, 4),
            "geometry_seconds": round(search.geometry_seconds + time.perf_counter() - began, 4),
            "jobs": search.calls.jobs,
        }
        return contents

    def _phases(self) -> str | None:
        """Returns what cut the run short, if anything did."""
        search, options = self._search, self._options
        self._start()
        is_limited = self._most is not None or options.time_limit is not None
        if not refine(search, WorstFirst(self._gap) if is_limited else NeighboursFirst(), self._most):
            search.calls.drain()
            if options.best_of:
                return self._best_of(self._most or 1)
            tighten(search, self._gap)
            return "max_solutions"
        self._is_proven = True
        if not options.keep_redundant:
            self._drop_slivers()
        if options.smallest:
            self._shrink()
        return self._stop.reason if options.smallest else None

    def _start(self) -> None:
        search, options, most = self._search, self._options, self._most
        if options.resume is not None:
            is_loaded = isinstance(options.resume, Result)
            old = options.resume._contents if is_loaded else read_contents(Path(options.resume))
            place = Place(key="resume") if is_loaded else Place(str(options.resume))
            if len(old.solutions) > (options.max_solutions or math.inf) and not options.best_of:
                raise place.error(
                    f"it already holds {len(old.solutions)} solutions, more than --max-solutions",
                    "raise the limit, or choose among them with --best-of",
                )
            self._resumed = old
            restore(search, self._problem, old, options.allow_unbounded, self._oracle.accuracy, place)
            self._resumed = None
            if most and len(search.image.solutions) > most:
                self._image = search.image = search.image_of(list(search.image.solutions.values())[:most])
        met = survey(search, options.allow_unbounded, self._problem.multi_objective)
        if not search.image.solutions:
            query = search.first_query(interior(search))
            answer, first = search.ask(query)
            if first is None:
                raise search.stuck(query, answer)
            search.cut(first)
        for candidate in met:
            if len(search.image.solutions) != most and (generator := search.violated_by(candidate)):
                search.cut(candidate, generator)

    def _drop_slivers(self) -> None:
        search = self._search
        while (kept := without_slivers(search)) is not None:
            before = len(search.needed_solutions())
            search.image = search.image_of(kept)
            refine(search, NeighboursFirst())  # the corners that this uncovers need their own proof
            if len(search.needed_solutions()) >= before:
                search.image = self._image
                return
            self._image = search.image

    def _shrink(self) -> None:
        search, size = self._search, len(self._search.needed_solutions())
        # Without slack, every facet's solution is the only optimal one somewhere.
        self._smallest = {"lower_bound": size if self._guarantee.is_exact else 1}
        self._smallest["proven"] = size == self._smallest["lower_bound"]
        if self._smallest["proven"]:
            return
        selection = Selection(search)
        while size > 1 and (smaller := selection.find(size - 1)):
            self._image, size = smaller, len(search.needed_solutions())
            self._smallest["proven"] = size == 1
        search.image = self._image
        bound = Conflicts(selection).lower_bound(size)
        self._smallest = {"lower_bound": bound, "proven": bound == size}

    def _best_of(self, size: int) -> str | None:
        for image, guarantee in ever_better(self._search, size, additive=bool(self._options.abs_eps)):
            self._image, self._guarantee, self._is_proven = image, guarantee or self._guarantee, guarantee is not None
        return None if self._is_proven else "best_of"

    def _give_up(self, error: SolverError) -> None:
        self._is_proven, self._smallest = False, {}
        if isinstance(error, BrokenPromise):
            self._image.forget_bounds()
        error.result = Result(self.contents("solver_failure"))

    def _bound_by_relaxation(self) -> None:
        """A moment more for cheap bounds where they are worst, on an oracle that is not stuck in a call."""
        model, search, stop = self._problem.model, self._search, Stop(_LAST_BOUNDS_SECONDS)
        if not isinstance(model, LinearModel) or not self._image.solutions:
            return
        threads = Threads(partial(HighsOracle, model, sign_of(self._problem.sense), {}), 1, stop)
        search.image = self._image
        search.calls.move_to(threads, stop)
        with contextlib.closing(threads), contextlib.suppress(Stopped, SolverError):
            tighten(search, self._gap, quick=True)

    @cached_property
    def _fingerprint(self) -> str:
        return self._problem.fingerprint()


def _check(problem: ParametricProblem, options: Options) -> None:
    place = Place(problem.file)
    if problem.sense == "max" and options.eps >= 1:
        raise place.error(f"eps = {options.eps} guarantees nothing when maximising", "write 0.05 for 5%")
    if options.eps > 1:
        place.warn(f"eps = {options.eps} allows a loss of {options.eps:.0%}", "write 0.05 for 5%")
    if options.smallest and options.best_of:
        raise place.error("--smallest and --best-of ask opposite questions", "use one of them")
    if options.resume is not None and not isinstance(options.resume, str | Result):
        raise place.error("resume needs a result", "give the path of a result file")
