"""From a problem as it was read to the one that a kind of answer takes, given the options."""

from __future__ import annotations

from dataclasses import replace

from paramip.base.stopping import Stop
from paramip.errors import InputError, with_way_out
from paramip.problem.capped import CappedProblem
from paramip.problem.options import Options
from paramip.problem.parametric import BuiltProblem, ParametricProblem
from paramip.readers.detection.curves import fitted_curve
from paramip.reductions.scripting import by_script, own_answer


def prepared(problem: ParametricProblem, options: Options, stop: Stop) -> ParametricProblem:
    """Raises InputError for what a reader has found that these options cannot solve, and names those that can."""
    if problem.fingerprint_as_read:  # it is prepared already
        return problem
    if options.near_optimal is not None:
        own = problem.own_run
        if options.solver == "script" or (own and own.refusal):
            cause = own.refusal if own and own.refusal else "--near-optimal must add a limit, which no script knows of"
            raise InputError(with_way_out(cause, "write all constraints into the model, and let paramip solve it"))
        # The result has no answer at parameter values, so only its plans are held against the script's solution.
        return replace(problem, own_run=own and replace(own, point=None, can_run_again=False))
    if options.solver == "script":
        own_answer(problem, options)
        return problem if options.sample else by_script(problem, options)
    if problem.own_run and problem.own_run.refusal:
        flags = "--solver script" + (" --sample N" if isinstance(problem, BuiltProblem | CappedProblem) else "")
        raise InputError(with_way_out(problem.own_run.refusal, f"let the script itself solve, with {flags}"))
    if isinstance(problem, BuiltProblem) and not options.sample:
        return fitted_curve(problem, options, stop)
    return problem
