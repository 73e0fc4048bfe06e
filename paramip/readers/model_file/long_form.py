"""The long form takes its terms as they are written. This points out where that is unlikely to be meant."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from typing import Any

from paramip.errors import Place, quoted
from paramip.problem.affine import PRICE_IT, AffineModel, standing
from paramip.problem.pyomo_model import PyomoModel
from paramip.readers.objectives import Objective

_SHORT_FORM = "to vary it, write `objective: {0}` alone: paramip then finds it in the model"


def check_long_form(
    affine: AffineModel, names: Sequence[str], terms: Sequence[Objective], keywords: Collection[str], place: Place
) -> None:
    """`keywords` are those of the builder. A multi-objective problem has as many terms as names."""
    pyomo = affine.original or affine.model
    labels = [term.parts[0][1].name if len(term.parts) == 1 else "" for term in terms]  # as the model calls them
    is_priced = len(labels) > len(names)
    active = _active_objectives(pyomo.block) if isinstance(pyomo, PyomoModel) else []
    whole = active[0] if len(active) == 1 and active[0] in labels else labels[-1]
    short_form = _SHORT_FORM.format(whole if is_priced and whole.isidentifier() else "NAME")
    for at, name in enumerate(names):
        params = pyomo.params_named(name) if isinstance(pyomo, PyomoModel) else []
        namesakes = [f"the model's Param {quoted(param)}" for param in params]
        namesakes += [f"the builder's argument {quoted(name)}"] if name in keywords else []
        is_idle = is_priced and affine.is_zero(at)
        if params and is_idle:  # the result would be that of one value, under the name of all
            raise place.error(
                f"the parameter {quoted(name)} multiplies 0, and {namesakes[0]} would keep its one value", short_form
            )
        if namesakes:
            place.warn(
                f"{namesakes[0]} keeps its one value: it is not the parameter of that name, "
                "so a price that is inside a term already is counted twice",
                f"{short_form}; otherwise rename the parameter",
            )
        elif is_idle:
            place.warn(
                f"the parameter {quoted(name)} multiplies 0, so it has no effect",
                f"remove it; or, if it is a number in the model: {short_form}",
            )


def point_out_declared_terms(names: Sequence[str], labels: Sequence[str], place: Place) -> None:
    """With one active objective, its owner may not expect the others to count."""
    formula = " + ".join([*(f"{name}*{label}" for name, label in zip(names, labels)), labels[-1]])
    place.warn(
        f"the objective is taken to be {formula}, from all those that the model declares, active or not",
        f"if so, write `objective: [{', '.join(labels)}]`; otherwise name the one objective there",
    )


def _active_objectives(block: Any) -> list[str]:
    from pyomo import core  # importing Pyomo takes longer than most small solves

    return [objective.name for objective in block.component_data_objects(core.Objective, active=True)]


def refuse_moving_sides(affine: AffineModel, names: Sequence[str], labels: Sequence[str], place: Place) -> None:
    """In the long form, the parameters are what multiplies the listed terms, and nothing else."""
    for at in range(len(names)):
        if affine.moved_by(at):
            raise place.error(
                f"{standing(affine, names, at)}, but a list in `objective` makes it the price of a term",
                f'to vary the limit, write the one objective alone: `objective: "{labels[-1]}"`; '
                f"to vary a price, hold the limit fixed, or {PRICE_IT}",
            )
