"""What the methods for caps share: the way back from a solution of the lifted model, and their refusals."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from paramip import tolerances
from paramip.algorithm.candidate import Candidate
from paramip.base.numerals import short
from paramip.errors import InfeasibleError, NegativeOptimumError, Place
from paramip.oracles.protocol import Found
from paramip.problem.capped import CappedProblem
from paramip.problem.guarantee import sign_of
from paramip.problem.linear_model import Floats
from paramip.problem.options import Options
from paramip.reductions.lifting import Lifting, location
from paramip.results.blends import CapSolution
from paramip.results.describing import quantities_of
from paramip.results.solution import Columns

_WHOLE = "it picks among plans that are feasible everywhere", "use a larger --eps, or --max-solutions, for fewer plans"
_REFUSED = {
    "smallest": _WHOLE,
    "best_of": _WHOLE,
    "keep_redundant": ("a plan that is no corner of the value's graph is never used", "drop it"),
    "allow_unbounded": ("a model that is unbounded at one cap is so wherever it is feasible", "drop it"),
}


def point_of(lifting: Lifting, candidate: Candidate) -> Floats:
    """A corner's θ, with simple fractions where the solver's numbers are all but that."""
    found, simple = lifting.point(candidate.found.x), np.array(candidate.found.f[: lifting.count])
    allowed = np.minimum(tolerances.SNAPPED_CORNER * np.abs(found), tolerances.LP_FEASIBILITY / 10)
    snapped = np.where(np.abs(simple - found) <= allowed, simple, found)
    return np.where(np.abs(found) <= lifting.residue(found), 0.0, snapped)


def corner_of(lifting: Lifting, found: Found, id: int, point: Floats) -> CapSolution:
    """A solution of the lifted model as the user's plan at this θ."""
    capped = lifting.capped
    terms = np.zeros(len(capped.objective))
    terms[lifting.terms] = sign_of(capped.sense) * np.array(found.f[lifting.count :]) + 0.0
    x = lifting.plan(found.x)
    if not point[capped.caps].all():  # a budget of 0 leaves no room for residues
        model = capped.at_caps(point)
        if len((clean := model.feasible.denoised(x)).indices) < len(x.indices):
            x, terms = clean, model.costs[:, clean.indices] @ clean.values + model.constants
    f = terms.tolist()
    return CapSolution(id, point.tolist(), f, Columns(capped.model, x), None, quantities_of(capped, x, f))


def negative_optimum(
    problem: CappedProblem, caps: Floats, prices: Sequence[float], value: float
) -> NegativeOptimumError:
    parameters, point = problem.parameters, caps.copy()
    point[list(problem.priced)] = [prices[at] for at in problem.priced]
    rows, sides = np.array(parameters.Q, float), np.array(parameters.d, float)
    is_outside = (rows @ point + tolerances.OUTSIDE_RANGE * np.abs(rows) @ np.abs(point) < sides).any()
    message = f"the optimum is negative at {location(parameters.names, problem.priced, problem.caps, caps, prices)} "
    message += f"(it is {short(value)}), so a relative guarantee is undefined"
    if is_outside or (point != caps)[problem.caps].any():
        message += ". That is outside the parameter set, but the proof lets the prices and the caps vary separately"
    return NegativeOptimumError(message, point.tolist())


def nowhere_feasible(names: Sequence[str]) -> InfeasibleError:
    return InfeasibleError(
        f"the model is infeasible: no solution meets all constraints, at any allowed {' and '.join(names)}"
    )


def refuse_options_for_prices(options: Options, place: Place) -> None:
    for name, (reason, fix) in _REFUSED.items():
        if getattr(options, name):
            raise place.error(f"--{name.replace('_', '-')} does not apply to parameters in constraints: {reason}", fix)
