"""A problem whose prices the user's own script solves for, in place of one of our solvers."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

from paramip.errors import InputError, Place, with_way_out
from paramip.problem.capped import CappedProblem
from paramip.problem.guarantee import sign_of
from paramip.problem.linear_model import LinearModel, Sparse
from paramip.problem.options import Options
from paramip.problem.parametric import BuiltProblem, FunctionModel, OwnAnswer, ParametricProblem, Quantity, ScriptModel
from paramip.reductions.holding import extremes

KEY = "script_solver"
_SAMPLE = "solve at some values only, with --solver script --sample N"


def own_answer(problem: ParametricProblem, options: Options) -> OwnAnswer:
    """What the script has found at its own numbers. Raises InputError unless it can be run at others."""
    own, place = problem.own_run, Place(problem.file, key="--solver script")
    if options.solver_option or options.mip_gap:
        raise place.error(
            "--solver-option and --mip-gap do not reach the script's own solver", "set them in the script"
        )
    if own is None:
        raise place.error("the model is no script or notebook", "name a .py or .ipynb file that solves it")
    if own.answer is None:
        raise place.error(
            f"the script gives no solution of this model, since {own.lack}",
            "let it solve the model; if its main block does so, add --build __main__",
        )
    if not own.can_run_again:
        raise place.error(
            "the script solves another problem than the one that the model file asks about",
            "vary a number of the script itself, and write any further costs and constraints into it",
        )
    return own.answer


def by_script(problem: ParametricProblem, options: Options) -> ParametricProblem:
    """The script's solutions are priced by the objective that its builds have shown."""
    answer, model, place = own_answer(problem, options), problem.model, Place(problem.file, key="--solver script")
    if isinstance(problem, BuiltProblem):
        raise InputError(with_way_out(problem.refusal, _SAMPLE))
    if isinstance(problem, CappedProblem):
        raise problem.refusal("but the script's solutions prove something only for prices", _SAMPLE)
    if problem.parameters.integers:
        raise place.error("the proof needs runs between the whole numbers too", _SAMPLE)
    if extremes(problem.parameters, place)[1].any():
        raise place.error("the script can be run only at finite values", "give each parameter's range both ends")
    assert problem.built_at is not None and not isinstance(model, FunctionModel)
    sign, share = sign_of(problem.sense), answer.gap / abs(answer.value) if answer.value else 0
    alpha = 1 + sign * share if sign < 0 else 1 / (1 - min(share, 0.5))
    if options.abs_eps or answer.value < 0 or share >= 0.5:
        alpha = 1  # the oracle then holds each gap against what the guarantee allows
    script = ScriptModel(problem.built_at, alpha, len(problem.objective), "", model, answer.accuracy)
    quantities = problem.reporting.quantities
    if isinstance(model, LinearModel):
        quantities = {name: partial(_by_name, model, quantity) for name, quantity in quantities.items()}
    return replace(
        problem,
        model=script,
        reporting=replace(problem.reporting, quantities=quantities),
        details={**problem.details, KEY: {"gap": max(share, answer.accuracy)}},
        fingerprint_as_read=problem.fingerprint(),
        original=None,
        definitions=None,  # the script's solutions have these variables
    )


def _by_name(model: LinearModel, quantity: Quantity, x: Mapping[str, float], f: Sequence[float]) -> float:
    return quantity(Sparse.of(model.known_vector(x)), f)
