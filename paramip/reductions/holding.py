"""A model with parameters in its constraints as a problem, in which those that do not vary are held at their value."""

from __future__ import annotations

from dataclasses import fields, replace
from typing import Any

import numpy as np

from paramip.errors import InputError, Place
from paramip.geometry.lower_image import LowerImage
from paramip.problem.affine import AffineModel
from paramip.problem.capped import CappedProblem, deciding_integers, shifted
from paramip.problem.linear_model import Floats, LinearModel, Mask
from paramip.problem.parameters import ParameterSet
from paramip.problem.parametric import ParametricProblem


def with_moving_sides(problem: ParametricProblem, affine: AffineModel, label: str, place: Place) -> ParametricProblem:
    """`problem` has the sides at 0, and `label` names its whole objective."""
    model, shifts, names = affine.model, affine.shifts, problem.parameters.names
    assert isinstance(model, LinearModel) and shifts is not None
    vertices, is_open = extremes(problem.parameters, place)
    varies = is_open | (np.ptp(vertices, axis=0) > 0)
    caps = [at for at in range(len(names)) if affine.moved_by(at)]
    prices = [at for at in range(len(names)) if varies[at] and model.costs[at].any()]
    if not varies[caps].any() and (prices or deciding_integers(model, shifts).any() or is_open.any()):
        held = replace(model, feasible=shifted(model.feasible, shifts, vertices[0]))
        return replace(problem, model=held, original=None)  # which has the Params at other values
    shared: dict[str, Any] = {field.name: getattr(problem, field.name) for field in fields(ParametricProblem)}
    shared.update(_objective(problem, model, prices, vertices[0], label), original=None)
    drift = model.constants[:-1].copy()
    drift[prices] = 0
    return CappedProblem(
        **shared, shifts=shifts, drift=drift, extremes=vertices, is_open=is_open, place=place, priced=tuple(prices)
    )


def _objective(
    problem: ParametricProblem, model: LinearModel, prices: list[int], vertex: Floats, label: str
) -> dict[str, Any]:
    """A CappedProblem's `model` and `objective`. Prices that are held fixed become a part of the last term."""
    held = np.append(vertex, 1)
    held[prices] = 0
    rest = held @ model.costs
    if not prices:
        return {"model": replace(model, costs=rest[None], constants=model.constants[-1:]), "objective": (label,)}
    costs, constants = np.zeros(model.costs.shape), np.zeros(len(held))
    costs[prices], costs[-1] = model.costs[prices], rest
    constants[[*prices, -1]] = model.constants[[*prices, -1]]
    names = [name if at in prices else "0" for at, name in enumerate(problem.objective[:-1])]
    has_others = any(problem.objective[at] != name for at, name in enumerate(names))
    names.append("rest" if has_others else problem.objective[-1])
    return {"model": replace(model, costs=costs, constants=constants), "objective": tuple(names)}


def extremes(parameters: ParameterSet, place: Place) -> tuple[Floats, Mask]:
    """The vertices, and which parameters have no end."""
    try:
        generators = LowerImage[None](parameters).generators()
    except InputError as error:
        raise place.error(str(error)) from None
    vertices = sorted(generator.location for generator in generators if generator.is_vertex)
    directions = [generator.lam for generator in generators if not generator.is_vertex]
    is_open = [any(direction[at] for direction in directions) for at in range(len(parameters.names))]
    return np.array(vertices), np.array(is_open)
