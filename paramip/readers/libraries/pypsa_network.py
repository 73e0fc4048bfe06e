"""A PyPSA `Network`, which builds a linopy model. Its value is the total cost: `objective + objective_constant`."""

from __future__ import annotations

import inspect
import sys
import traceback
from typing import Any

import numpy as np

from paramip.errors import Place
from paramip.readers.libraries import linopy_model
from paramip.readers.libraries.arrays import OBJECTIVE
from paramip.readers.libraries.cross_check import differences
from paramip.readers.libraries.handover import Answer, Handover, Watch


class OptimizedNetwork:
    """A network with the model that its script has handed to a solver, whatever options and constraints went in."""

    def __init__(self, network: Any) -> None:
        self.network, self.model = network, network.model
        self.objective_offset = 0.0  # `--vary constant=...` would find it under that name, and is meant for a table
        # The search for alternatives has another objective, which is no cost.
        if _has_constant(self.model):
            labels = self.model.variables[linopy_model.PYPSA_CONSTANT].labels.values
            if np.isin(labels, self.model.objective.expression.vars.values).any():
                self.objective_offset = float(network.objective_constant or 0)

    def __getattr__(self, table: str) -> Any:
        return getattr(self.network, table)


def watch(pypsa: Any, watcher: Watch) -> None:
    """All its ways to optimise build their model in one method, and have linopy solve it."""

    def handover(model: Any, *arguments: Any, **keywords: Any) -> Handover | None:
        frames = (frame for frame, _ in traceback.walk_stack(None) if "pypsa" in frame.f_code.co_filename)
        networks = (one for frame in frames for one in frame.f_locals.values() if isinstance(one, pypsa.Network))
        if (network := next((one for one in networks if one.model is model), None)) is None:
            return None
        plain, optimized = linopy_model.handover(model, *arguments, **keywords), OptimizedNetwork(network)

        def answer(returned: Any) -> Answer | None:
            found = plain.answer(returned)
            return found and found._replace(value=found.value + optimized.objective_offset)

        return plain._replace(model=optimized, answer=answer)

    watcher.builds(pypsa.optimization.optimize.OptimizationAccessor, "create_model", _network_of)
    watcher.solves(sys.modules["linopy"].Model, "solve", handover)


def _network_of(accessor: Any, *_: Any, **__: Any) -> Any:
    return accessor._n if hasattr(accessor, "_n") else accessor.n


def built(network: Any, place: Place) -> tuple[Any, float]:
    """The model that the network's tables give, and the constant that makes its objective the total cost."""
    if isinstance(network, OptimizedNetwork):
        return network.model, network.objective_offset
    attributes = dict(vars(network))
    attached = attributes.get("_model", attributes.get("model"))
    options = {"multi_investment_periods": bool(len(network.investment_periods))}
    if "include_objective_constant" in inspect.signature(network.optimize.create_model).parameters:
        options["include_objective_constant"] = attached is not None and _has_constant(attached)
    try:
        model = network.optimize.create_model(**options)
        constant = float(network.objective_constant or 0)
    except Exception as error:  # whatever PyPSA finds wrong with the user's data
        raise place.error(
            f"PyPSA cannot build a model of the network: {type(error).__name__}: {error}",
            "mend it so that network.optimize.create_model() works",
        ) from None
    finally:
        vars(network).update(attributes)  # the user's network keeps the model that it had, or none
    if attached is not None:
        _refuse_if_changed(attached, model, place)
    return model, constant


def _has_constant(model: Any) -> bool:
    return linopy_model.PYPSA_CONSTANT in model.variables


def _refuse_if_changed(attached: Any, fresh: Any, place: Place) -> None:
    """The user may have added constraints to the network's model, or changed the tables since. Either may be meant."""
    ours, theirs = linopy_model.read(fresh, place), linopy_model.read(attached, place)
    if difference := next(differences(ours, OBJECTIVE, theirs, list(theirs.columns.names)), None):
        raise place.error(
            f"the network already has a model, which differs from what its tables give in {difference}",
            "return network.model to keep your changes to it, or else the network before it is optimized",
        )
