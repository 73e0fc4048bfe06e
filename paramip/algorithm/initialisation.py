"""The start of a solve: a first bound at each vertex and direction of the parameter set, and a first solution.

The optimal value is concave, so finite bounds there rule out unboundedness anywhere.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator

from paramip.algorithm import failures
from paramip.algorithm.candidate import Candidate, Image
from paramip.algorithm.goal import Goal, Weights
from paramip.algorithm.setting import OracleClient
from paramip.base.stopping import Stopped
from paramip.errors import InputError, SolverError
from paramip.geometry.cone import Generator
from paramip.geometry.rational import dot
from paramip.oracles.protocol import Answer, Query


def initial_bounds(
    client: OracleClient, image: Image, goal: Goal, allow_unbounded: bool, multi_objective: bool
) -> Iterator[Candidate]:
    """Gives each generator a finite bound, and yields the solutions met on the way.

    The caller must not cut the image with them until this has ended.
    """
    first = [] if image.solutions else [(None, _first_query(client, image, goal))]
    while waiting := [generator for generator in image.generators() if generator.bound == -math.inf]:
        corners = ((g, goal.open_query(g.weights)._replace(quick=True)) for g in waiting if g.alive)
        has_cut = False
        for call, answer, candidate in client.ask_each(itertools.chain(first, corners)):
            if candidate:
                yield candidate
            if not answer.complete:
                raise Stopped
            if call.subject is None or not call.subject.alive:
                continue
            if not answer.unbounded:
                call.subject.bound = answer.bound
            elif allow_unbounded:
                _cut_domain(client, image, goal, call.subject, answer, multi_objective)
                has_cut = True
            else:
                raise failures.unbounded(client.pool.parameters, image, call.subject, answer.direction)
        if not has_cut:
            return
        first = []


def first_solution(client: OracleClient, image: Image, goal: Goal) -> Candidate:
    """Any feasible solution, with as much effort as it takes."""
    query = _first_query(client, image, goal)
    while True:
        _, answer, candidate = client.ask(query)
        if candidate is not None:
            return candidate
        if answer.next_rung is None:
            raise failures.stuck(client.pool.parameters, query.weights, answer)
        query = query._replace(rung=answer.next_rung)


def interior(image: Image) -> Weights:
    """Weights inside the parameter set, where an optimal solution is likelier to be needed than at a corner."""
    total = [math.fsum(column) for column in zip(*(g.weights for g in image.cone.rays if g.scale))]
    return tuple(entry / max(map(abs, total)) for entry in total)


def _first_query(client: OracleClient, image: Image, goal: Goal) -> Query:
    return goal.open_query(interior(image))._replace(rung=0 if client.speedups.sweep else None)


def _cut_domain(
    client: OracleClient, image: Image, goal: Goal, generator: Generator, answer: Answer, multi_objective: bool
) -> None:
    """Removes the parameter values at which the answer's direction makes the model unbounded."""
    parameters = client.pool.parameters
    if answer.direction is None:
        raise InputError("the model is unbounded, and --allow-unbounded needs a linear one\n  fix: narrow Λ")
    direction = Candidate.of(answer.direction, goal.tolerance, is_direction=True)
    if dot(direction.row, generator.vector) >= 0:
        raise SolverError(
            f"cannot tell whether the model is bounded at {failures.where(parameters, generator.weights)}"
        )
    error = failures.unbounded(parameters, image, generator, answer.direction, everywhere=True)
    image.add(direction.row, direction, generator)
    left = image.generators()
    # Weights that are all 0 bound every model, and say nothing.
    if not any(g.is_vertex for g in left) or (multi_objective and not any(any(g.lam) for g in left)):
        raise error
