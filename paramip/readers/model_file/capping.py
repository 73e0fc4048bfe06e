"""Parameters that stand in constraints: what can be solved, and the nearest thing to what cannot."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import fields, replace
from typing import Any

import numpy as np

from paramip import tolerances
from paramip.base.numerals import short
from paramip.errors import InputError, Place, quoted
from paramip.geometry.lower_image import LowerImage
from paramip.problem.affine import AffineModel, Shifts
from paramip.problem.capped import CappedProblem, deciding_integers, shifted
from paramip.problem.linear_model import Floats, LinearModel, Mask
from paramip.problem.parameters import ParameterSet
from paramip.problem.parametric import ParametricProblem

_PRICE_IT = 'drop the limit and vary a price on the limited quantity, as in `objective: "cost + price*quantity"`'


def with_moving_sides(problem: ParametricProblem, affine: AffineModel, label: str, place: Place) -> ParametricProblem:
    """`problem` has the sides at 0, and `label` names its whole objective."""
    model, shifts, names = affine.model, affine.shifts, problem.parameters.names
    assert isinstance(model, LinearModel) and shifts is not None
    vertices, is_open = _extremes(problem.parameters, place)
    varies = is_open | (np.ptp(vertices, axis=0) > 0)
    caps = [at for at in range(len(names)) if affine.moved_by(at)]
    prices = [at for at in range(len(names)) if varies[at] and model.costs[at].any()]
    integers = [model.column_names[at] for at in np.flatnonzero(deciding_integers(model, shifts))]
    if not varies[caps].any() and (prices or integers or is_open.any()):
        held = replace(model, feasible=shifted(model.feasible, shifts, vertices[0]))
        return replace(problem, model=held, original=None)  # which has the Params at other values
    cap = max(caps, key=lambda at: (bool(varies[at]), at in prices))
    if integers and (prices or varies.sum() > 1):
        others = [names[at] for at in np.flatnonzero(varies) if at != cap]
        cause = "in a cost too" if cap in prices else f"{' and '.join(others)} {'vary' if others[1:] else 'varies'} too"
        alone = (
            "" if cap in prices else f"give {' and '.join(others)} one value, to see what each {names[cap]} buys; or "
        )
        hold = _holding(names, [at for at in caps if varies[at]], shifts, vertices, is_open)
        raise place.error(
            f"{standing(affine, names, cap)}, and {cause}; with an integer variable such as {quoted(integers[0])}, "
            "a parameter in the constraints must be the only one that varies, and be in no cost",
            f"{alone}{hold}; or {_PRICE_IT}; or fix or relax the integer variables",
        )
    if is_open.any():
        at = int(is_open.argmax())
        raise place.error(
            f"{standing(affine, names, cap)}, so the parameter set must be bounded, but {quoted(names[at])} has no end",
            f"give it a lower and an upper bound, as in `bounds: {{{names[at]}: [0, 100]}}`",
        )
    reach = np.abs(vertices).max(axis=0)
    if any((np.abs(side.value * reach[side.column]) > tolerances.FARTHEST_SHIFT).any() for side in shifts):
        raise place.error("the parameters move a side so far that HiGHS would treat it as infinite", "narrow the range")
    shared: dict[str, Any] = {field.name: getattr(problem, field.name) for field in fields(ParametricProblem)}
    shared.update(_objective(problem, model, prices, vertices[0], label), original=None)
    drift = model.constants[:-1].copy()
    drift[prices] = 0
    return CappedProblem(**shared, shifts=shifts, drift=drift, extremes=vertices, priced=tuple(prices))


def _holding(names: Sequence[str], caps: list[int], shifts: Shifts, vertices: Floats, is_open: np.ndarray) -> str:
    """The advice to hold the caps still. It names the loose end of each range, since the other may be infeasible."""
    bounds = []
    for at in caps:
        sides = zip((-1, 1, -1, 1), shifts)
        loosening = {way for sign, side in sides for way in np.sign(sign * side.value[side.column == at]).tolist()}
        value = "VALUE"
        if len(loosening) == 1 and not is_open[at]:
            value = short(vertices[:, at].max() if loosening == {1} else vertices[:, at].min(), 12)
        bounds.append(f"{names[at]}: [{value}, {value}]")
    held = " and ".join(names[at] for at in caps)
    return f"hold {held} fixed where the model is feasible, as in `bounds: {{{', '.join(bounds)}}}`"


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


def refuse_moving_sides(affine: AffineModel, names: Sequence[str], labels: Sequence[str], place: Place) -> None:
    """In the long form, the parameters are what multiplies the listed terms, and nothing else."""
    for at in range(len(names)):
        if affine.moved_by(at):
            raise place.error(
                f"{standing(affine, names, at)}, but a list in `objective` makes it the price of a term",
                f'to vary the limit, write the one objective alone: `objective: "{labels[-1]}"`; '
                f"to vary a price, hold the limit fixed, or {_PRICE_IT}",
            )


def standing(affine: AffineModel, names: Sequence[str], at: int) -> str:
    return f"the parameter {quoted(names[at])} stands in {places(affine, at)}"


def places(affine: AffineModel, at: int) -> str:
    moved = affine.moved_by(at)
    return moved[0] + (f" (and {len(moved) - 1:,} more)" if len(moved) > 1 else "")


def _extremes(parameters: ParameterSet, place: Place) -> tuple[Floats, Mask]:
    """The vertices, and which parameters have no end."""
    try:
        generators = LowerImage[None](parameters).generators()
    except InputError as error:
        raise place.error(str(error)) from None
    vertices = sorted(generator.location for generator in generators if generator.is_vertex)
    directions = [generator.lam for generator in generators if not generator.is_vertex]
    is_open = [any(direction[at] for direction in directions) for at in range(len(parameters.names))]
    return np.array(vertices), np.array(is_open)
