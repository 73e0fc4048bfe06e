"""The long form takes its terms as they are written. This points out where that is unlikely to be meant."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from typing import Any

from paramip.errors import Place, quoted
from paramip.problem.affine import AffineModel
from paramip.problem.pyomo_model import PyomoModel

_SHORT_FORM = "to vary it, write `objective: {0}` alone: paramip then finds it in the model"


def check_long_form(
    affine: AffineModel, names: Sequence[str], labels: Sequence[str], keywords: Collection[str], place: Place
) -> None:
    """`keywords` are those of the builder. A multi-objective problem has as many labels as names."""
    pyomo = affine.original or affine.model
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


def _active_objectives(block: Any) -> list[str]:
    from pyomo.core import Objective  # importing Pyomo takes longer than most small solves

    return [objective.name for objective in block.component_data_objects(Objective, active=True)]
