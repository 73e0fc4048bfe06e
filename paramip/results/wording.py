"""A result in words, for the terminal, the plots and the report."""

from __future__ import annotations

import math
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal

from paramip.base.numerals import short
from paramip.problem.guarantee import Sense
from paramip.results.contents import Contents

_STOPS = {
    "time_limit": "at the time limit",
    "max_solutions": "at the limit on solutions",
    "best_of": "at the limit on solutions",
    "decide": "with no decision proven best",
    "solver_failure": "by a solver failure",
    "checkpoint": "while still running",
    "SIGINT": "by Ctrl-C",
    "SIGTERM": "by SIGTERM",
}


def count(number: int, noun: str, plural: str = "") -> str:
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def rounded_up(number: float, digits: int = 3, rounding: str = ROUND_CEILING) -> str:
    """Rounded away from what it promises, so that the text claims no more than the number."""
    rounded = Context(prec=digits, rounding=rounding).plus(Decimal(f"{number:.11g}"))
    return short(float(rounded), max(digits, 6))


def rounded_down(number: float) -> str:
    return rounded_up(number, rounding=ROUND_FLOOR)


def factor_text(factor: float) -> str:
    digits = 6 if factor == 1 else min(12, max(6, 3 - math.floor(math.log10(abs(factor - 1)))))
    return rounded_up(factor, digits, ROUND_CEILING if factor > 1 else ROUND_FLOOR)


def closeness(sense: Sense, factor: float | None, gap: float | None) -> str | None:
    """Such as `within 5% of optimal`; None where neither number proves anything."""
    if factor == 1 or gap == 0:
        return "optimal"
    if factor is not None:
        return f"within {rounded_up(100 * abs(factor - 1))}% of optimal (factor {factor_text(factor)})"
    return None if gap is None else f"within {rounded_up(gap)} of optimal"


def everywhere(contents: Contents) -> str:
    """All of Λ in plain words, such as `at every fuel and carbon in the range`."""
    parameters, names = contents.parameters, contents.parameters.names
    if contents.domain != parameters:
        return "wherever the optimum is finite"
    is_named = names[0] != "lambda1" and len(names) <= 3 and sum(map(len, names)) <= 60
    listed = " and ".join(filter(None, (", ".join(names[:-1]), names[-1])))
    # Only a row that tells the weights apart, other than by their signs, can rule out a weighting.
    rows = [(row, side) for row, side in zip(parameters.Q, parameters.d) if len(set(row)) > 1]
    is_free = bool(rows) and all(not side and min(row) == 0 and sum(map(bool, row)) == 1 for row, side in rows)
    if contents.multi_objective and (is_free or names[0] == "lambda1"):
        return f"for every {'' if is_free else 'allowed '}weighting of {listed if is_named else 'the objectives'}"
    return f"at every {listed} in the range" if is_named else "at all parameter values in the range"


def guarantee_sentence(contents: Contents) -> str:
    size = len(contents.solutions)
    return sentence_on(contents, everywhere(contents), "the one plan" if size == 1 else f"one of these {size:,} plans")


def sentence_on(contents: Contents, where: str, plans: str) -> str:
    claims, size = contents.guarantee, len(contents.solutions)
    additive = claims["abs_eps"] > 0 and claims.get("certified_abs_eps") is not None and claims["factor"] == 1
    proven = closeness(
        contents.sense, None if additive else claims.get("certified_factor"), claims.get("certified_abs_eps")
    )
    subject = f"{where[0].upper()}{where[1:]}, {plans}"
    if contents.status == "stopped":
        stop = f"Stopped {_STOPS.get(str(contents.details.get('stopped_by')), 'early')}"
        if proven is None:
            return f"{stop} with {count(size, 'solution')}; the bounds so far prove no guarantee."
        return f"{stop}. {subject} is proven {proven}."
    if proven is None or (claims["abs_eps"] and not additive and proven != "optimal"):
        proven = (
            f"within {rounded_up(100 * abs(claims['factor'] - 1))}% plus {rounded_up(claims['abs_eps'])} of optimal"
        )
    return f"{subject} is {'' if proven == 'optimal' else 'proven '}{proven}."


def findings(contents: Contents) -> list[str]:
    """What each parameter is in the model, where paramip looked for it."""
    return [f"{name}: {entry.get('as')}." for name, entry in _found(contents).items()]


def _found(contents: Contents) -> dict[str, dict[str, object]]:
    found = contents.details.get("found")
    return {name: entry for name, entry in found.items() if isinstance(entry, dict)} if isinstance(found, dict) else {}


def remarks(contents: Contents) -> list[str]:
    notes = []
    added = range(len(contents.parameters.d), len(contents.domain.d))
    if added:
        conditions = " and ".join(dict.fromkeys(contents.domain.describe(row) for row in added[:4]))
        notes.append(f"The optimum is finite only where {conditions}{' and more' if len(added) > 4 else ''}.")
    if smallest := contents.details.get("smallest"):
        if smallest.get("proven"):
            notes.append("This is the smallest possible set with this guarantee.")
        elif smallest.get("lower_bound") == 1:
            notes.append("A smaller set with this guarantee may exist.")
        else:
            notes.append(f"Any set with this guarantee needs at least {smallest.get('lower_bound')}.")
    has_integers = contents.details.get("variables", {}).get("integer")
    # A decision's plans need not be best for any weighting.
    if contents.multi_objective and contents.solutions and has_integers and "decision" not in contents.details:
        notes.append(
            "These stand for the supported points, which some weighting makes best, not for the whole Pareto front: "
            "with integer variables, other efficient plans may lie between them."
        )
    if contents.details.get("undominated") is False and contents.status != "stopped":
        notes.append("The search for plans that dominate these did not finish: one may be beaten in every objective.")
    if probed := [name for name, entry in _found(contents).items() if entry.get("probed")]:
        listed = ", ".join(probed)
        notes.append(f"That the model is linear in {listed} was only probed; the verify command tests it further.")
    return notes
