"""From a problem as it was read to the one that a kind of answer takes, given the options."""

from __future__ import annotations

from paramip.errors import InputError, with_way_out
from paramip.problem.capped import CappedProblem
from paramip.problem.options import Options
from paramip.problem.parametric import BuiltProblem, ParametricProblem
from paramip.reductions.scripting import by_script


def prepared(problem: ParametricProblem, options: Options) -> ParametricProblem:
    """Raises InputError for what a reader has found that these options cannot solve, and names those that can."""
    if options.solver == "script":
        return by_script(problem, options)
    if problem.own_run and problem.own_run.refusal:
        flags = "--solver script" + (" --sample N" if isinstance(problem, BuiltProblem | CappedProblem) else "")
        raise InputError(with_way_out(problem.own_run.refusal, f"let the script itself solve, with {flags}"))
    if isinstance(problem, BuiltProblem):
        raise InputError(with_way_out(problem.refusal, "solve at some values only, with --sample N"))
    return problem
