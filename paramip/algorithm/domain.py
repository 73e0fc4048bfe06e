"""Where F* is finite and where it is negative: the start of a solve, and the errors that name a λ."""

from __future__ import annotations

import math
from collections.abc import Callable
from operator import mul

from paramip.algorithm.candidate import Candidate
from paramip.algorithm.search import Search
from paramip.base.numerals import assignment, short
from paramip.base.stopping import Stopped
from paramip.errors import InputError, NegativeOptimumError, SolverError, UnboundedError
from paramip.geometry.cone import Generator
from paramip.geometry.rational import dot
from paramip.oracles.protocol import Answer, Found, Query


def survey(search: Search, allow_unbounded: bool, multi_objective: bool) -> list[Candidate]:
    """Get a first bound at each generator, and return the solutions met on the way.

    F* is finite on a convex part of W, so finite bounds at the generators rule out unboundedness anywhere.
    """
    image, met = search.image, []
    waiting = image.generators()
    while waiting:
        generator = waiting.pop(0)
        if not generator.alive or generator.bound > -math.inf:
            continue
        answer, candidate = search.ask(Query(generator.weights, quick=True))
        met += [candidate] if candidate else []
        if not answer.complete:
            raise Stopped
        if not answer.unbounded:
            generator.bound = answer.bound
            continue
        if not allow_unbounded:
            raise _unbounded(search, generator, answer.direction)
        if answer.direction is None:
            raise InputError("the model is unbounded, and --allow-unbounded needs a linear one\n  fix: narrow Λ")
        direction = Candidate.of(answer.direction, search.tolerance, is_direction=True)
        if dot(direction.row, generator.vector) >= 0:
            raise SolverError(f"cannot tell whether the model is bounded at {search.where(generator.weights)}")
        error = _unbounded(search, generator, answer.direction, everywhere=True)
        waiting += image.add(direction.row, direction, generator)
        left = image.generators()
        # Weights that are all 0 bound every model, and say nothing.
        if not any(g.is_vertex for g in left) or (multi_objective and not any(any(g.vector[:-2]) for g in left)):
            raise error
    return met


def interior(search: Search) -> tuple[float, ...]:
    """Weights inside W, where an optimal solution is likelier to be needed than at a corner."""
    total = [math.fsum(column) for column in zip(*(g.weights for g in search.image.cone.rays if g.scale))]
    return tuple(entry / max(map(abs, total)) for entry in total)


def negative_optimum(search: Search, generator: Generator, answer: Answer) -> Exception | None:
    """The error for a generator whose negative value no better solution has cut off."""
    if not search.is_negative(generator) or (search.sign < 0 and answer.bound <= 0):
        return None
    if search.sign > 0:
        known = search.image.best_at(generator).found
        parameter = _parameter(search, generator, known.value)
        evidence = f"a solution has the value {short(known.value((*parameter, 1)))}"
    else:
        parameter = _parameter(search, generator, lambda w: -_bound_at(search, generator, answer, w))
        evidence = "no solution reaches 0"
    return NegativeOptimumError(
        f"the optimum is negative at {assignment(search.parameters.names, parameter)} ({evidence}), "
        "so a relative guarantee is undefined"
        "\n  fix: use --abs-eps for an additive guarantee, or --eps 0 for the exact answer",
        parameter,
    )


def _bound_at(search: Search, ray: Generator, answer: Answer, weights: tuple[float, ...]) -> float:
    if weights == ray.weights:
        return answer.bound
    return next(g.bound for g in search.image.generators() if g.weights == weights)


def _unbounded(search: Search, generator: Generator, direction: Found | None, everywhere: bool = False) -> Exception:
    names = search.parameters.names
    if direction is None and not generator.is_vertex:
        return UnboundedError(f"the model is unbounded far along {search.where(generator.weights)}\n  fix: bound Λ")
    parameter = _parameter(search, generator, lambda w: sum(map(mul, w, direction.f)) if direction else 0)
    if everywhere:
        message = (
            f"the model is unbounded at every λ, such as {assignment(names, parameter)}\n  fix: add the missing bounds"
        )
    else:
        message = (
            f"the model is unbounded at {assignment(names, parameter)}"
            "\n  fix: bound the model or narrow Λ, or use --allow-unbounded to solve over the rest of Λ"
        )
    return UnboundedError(message, parameter)


def _parameter(search: Search, generator: Generator, linear: Callable[[tuple[float, ...]], float]) -> list[float]:
    """The generator's λ; for a direction along which `linear` falls, a λ so far out that it is below 0."""
    vertex = generator if generator.is_vertex else next(g for g in search.image.generators() if g.is_vertex)
    parameter = [entry / vertex.vector[-2] for entry in vertex.vector[:-2]]
    if generator.is_vertex:
        return parameter
    height = linear(vertex.weights) / vertex.weights[-1]
    steps = 1 + 2 * max(0.0, height / -linear(generator.weights))
    steps = math.ceil(steps) if math.isfinite(steps) else 1e300
    return [entry + steps * weight for entry, weight in zip(parameter, generator.weights)]
