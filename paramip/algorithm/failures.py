"""The errors of a solve, each worded with the λ at fault."""

from __future__ import annotations

import math
from collections.abc import Callable
from operator import mul

from paramip.algorithm.candidate import Image
from paramip.algorithm.goal import Goal, Weights
from paramip.base.numerals import assignment, short
from paramip.base.stopping import Stopped
from paramip.errors import NegativeOptimumError, SolverError, UnboundedError
from paramip.geometry.cone import Generator
from paramip.oracles.protocol import Answer, Found, InvalidBoundError, OracleSpec
from paramip.problem.options import Options
from paramip.problem.parameters import ParameterSet

ALLOW_UNBOUNDED = ", or use --allow-unbounded to solve over the rest of Λ"


def where(parameters: ParameterSet, weights: Weights) -> str:
    """The weights (λ, ξ) in the user's names: a point if ξ > 0, and otherwise a direction."""
    if weights[-1] > 0:
        return assignment(parameters.names, [weight / weights[-1] for weight in weights[:-1]])
    return f"the direction {assignment(parameters.names, weights[:-1])}"


def stuck(parameters: ParameterSet, weights: Weights, answer: Answer) -> Exception:
    """The error for an answer that neither proves its query nor improves on its start."""
    if not answer.complete:
        return Stopped()
    return SolverError(f"the solver gave neither a bound nor a better solution at {where(parameters, weights)}")


def wrongly_unbounded(parameters: ParameterSet, weights: Weights) -> Exception:
    return SolverError(f"the solver calls the model unbounded at {where(parameters, weights)}, where it is not")


def broken_promise(
    parameters: ParameterSet, sign: int, oracle: OracleSpec, weights: Weights, bound: float, value: float
) -> Exception:
    """The error for a known solution whose `value` beats a `bound` that the oracle gave as proven."""
    unit = sign / (weights[-1] or 1)
    if oracle.name == "script":
        return InvalidBoundError(
            f"at {where(parameters, weights)}, the script's optimum is no better than {short(unit * bound, 12)}, "
            f"but its solution for other values has {short(unit * value, 12)} there"
            "\n  fix: the script is not exact, or the parameters change what is feasible; use --sample N"
        )
    return InvalidBoundError(
        f"the oracle broke its alpha = {short(oracle.alpha)} at {where(parameters, weights)}: by its answer "
        f"nothing beats {short(unit * bound, 12)}, but a known solution has {short(unit * value, 12)}"
        "\n  fix: correct the oracle or its alpha; with a solver, rescale the model and tighten big-M constants"
    )


def negative_optimum(
    parameters: ParameterSet, image: Image, goal: Goal, generator: Generator, answer: Answer
) -> Exception | None:
    """The error for a generator whose negative value no better solution has cut off."""
    if not goal.is_negative(image, generator) or (goal.sign < 0 and answer.bound <= 0):
        return None
    if goal.sign > 0:
        known = image.best_at(generator).found
        parameter = _parameter(image, generator, known.value)
        reason = f"a solution has the value {short(known.value((*parameter, 1)))}"
    else:
        bounds = {g.weights: g.bound for g in image.generators()} | {generator.weights: answer.bound}
        parameter = _parameter(image, generator, lambda w: -bounds[w])
        reason = "no solution reaches 0"
    return NegativeOptimumError(
        f"the optimum is negative at {assignment(parameters.names, parameter)} ({reason}), "
        "so a relative guarantee is undefined",
        parameter,
    )


def fix_for_negative_optimum(options: Options, alpha: float) -> str:
    """It turns off all that asks for a factor, by flags that also override a model file's own settings."""
    if alpha != 1 and options.solver == "script":
        return "use --eps 0 --abs-eps D, with a loss D that is larger than the gap of the script's solver"
    if alpha != 1 and not options.mip_gap:
        return "an approximate oracle needs an optimum that is never negative; add a constant to the objective"
    flags = [flag for flag, value in (("--eps 0", options.eps), ("--mip-gap 0", options.mip_gap)) if value]
    if options.abs_eps:
        return f"use {' '.join(flags)}, which leaves the additive guarantee"
    additive = f"use {' '.join([*flags, '--abs-eps 1'])}, or another loss that you accept, in the objective's own units"
    # The loss of a decision is relative even where its plans are exact.
    return additive if options.decide else f"{additive}; or {' '.join(flags)} for the exact answer"


def unbounded(
    parameters: ParameterSet, image: Image, generator: Generator, direction: Found | None, everywhere: bool = False
) -> Exception:
    """The error for a model that is unbounded at the generator, or at all parameter values if `everywhere`."""
    if direction is None and not generator.is_vertex:
        place = where(parameters, generator.weights)
        return UnboundedError(f"the model is unbounded far along {place}\n  fix: bound Λ")
    parameter = _parameter(image, generator, lambda w: sum(map(mul, w, direction.f)) if direction else 0)
    place = assignment(parameters.names, parameter)
    if everywhere:
        message = f"the model is unbounded at all parameter values, such as {place}\n  fix: add the missing bounds"
    else:
        message = f"the model is unbounded at {place}\n  fix: bound the model or narrow Λ"
        message += ALLOW_UNBOUNDED if direction else ""
    return UnboundedError(message, parameter)


def _parameter(image: Image, generator: Generator, linear: Callable[[Weights], float]) -> list[float]:
    """The generator's λ; for a direction along which `linear` falls, a λ so far out that it is below 0."""
    vertex = generator if generator.is_vertex else next(g for g in image.generators() if g.is_vertex)
    parameter = vertex.location
    if generator.is_vertex:
        return parameter
    height = linear(vertex.weights) / vertex.weights[-1]
    steps = 1 + 2 * max(0.0, height / -linear(generator.weights))
    steps = math.ceil(steps) if math.isfinite(steps) else 1e300
    return [entry + steps * weight for entry, weight in zip(parameter, generator.weights)]
