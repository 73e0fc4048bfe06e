"""A result in words, for the terminal, the plots and the report."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal

from paramip.base.numerals import short
from paramip.problem.guarantee import Sense
from paramip.results.data import ResultData

_STOPS = {
    "time_limit": "at the time limit",
    "max_solutions": "at the limit on solutions",
    "best_of": "at the limit on solutions",
    "decide": "with no decision proven best",
    "gap": "since the solver cannot narrow the gap any further",
    "fit": "since the errors in the curves of the costs weigh too much",
    "solver_failure": "by a solver failure",
    "checkpoint": "while still running",
    "SIGINT": "by Ctrl-C",
    "SIGTERM": "by SIGTERM",
}
NO_SOLUTION = "the result holds no solution: its run stopped too early\n  fix: solve with more time"
ALL_FEASIBLE = "The model is feasible in all of the range."
FEASIBILITY_OPEN = "Beyond the plans found so far, it is not yet known everywhere whether the model is feasible."


def count(number: int, noun: str, plural: str = "") -> str:
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def some_of(names: Sequence[str], most: int) -> str:
    return ", ".join(names[:most]) + (f" and {len(names) - most:,} more" if len(names) > most else "")


def these_plans(result: ResultData, how: str = "one of") -> str:
    size = len(result.solutions)
    return "the one plan" if size == 1 else f"{how} these {size:,} plans"


def rounded_up(number: float, digits: int = 3, rounding: str = ROUND_CEILING) -> str:
    """The number as text, rounded to the safe side so that the text claims no more than is proven."""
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


def everywhere(result: ResultData) -> str:
    """All of Λ in plain words, such as `at every fuel and carbon in the range`."""
    parameters, names = result.parameters, result.parameters.names
    is_named = names[0] != "lambda1" and len(names) <= 3 and sum(map(len, names)) <= 60
    listed = " and ".join(filter(None, (", ".join(names[:-1]), names[-1])))
    # Only a row that tells the weights apart, other than by their signs, can rule out a weighting.
    rows = [(row, side) for row, side in zip(parameters.Q, parameters.d) if len(set(row)) > 1]
    is_free = bool(rows) and all(not side and min(row) == 0 and sum(map(bool, row)) == 1 for row, side in rows)
    if result.multi_objective and (is_free or names[0] == "lambda1"):
        return f"for every {'' if is_free else 'allowed '}weighting of {listed if is_named else 'the objectives'}"
    return f"at every {listed} in the range" if is_named else "at all parameter values in the range"


def stop_phrase(result: ResultData) -> str:
    return f"Stopped {_STOPS.get(str(result.details.get('stopped_by')), 'early')}"


def guarantee_sentence(result: ResultData, where: str, plans: str) -> str:
    """What is proven of the `plans`, such as "one of these 3 plans", in the part of the range that `where` names."""
    claims, size = result.guarantee, len(result.solutions)
    additive = claims["abs_eps"] > 0 and claims.get("certified_abs_eps") is not None and claims["factor"] == 1
    proven = closeness(
        result.sense, None if additive else claims.get("certified_factor"), claims.get("certified_abs_eps")
    )
    subject = f"{where[0].upper()}{where[1:]}, {plans}"
    if result.status == "stopped":
        stop = stop_phrase(result)
        if proven is None:
            return f"{stop} with {count(size, 'solution')}; the bounds so far prove no guarantee."
        return f"{stop}. {subject} is proven {proven}."
    if proven is None or (claims["abs_eps"] and not additive and proven != "optimal"):
        proven = (
            f"within {rounded_up(100 * abs(claims['factor'] - 1))}% plus {rounded_up(claims['abs_eps'])} of optimal"
        )
    return f"{subject} is {'' if proven == 'optimal' else 'proven '}{proven}."


def parameter_locations(result: ResultData) -> list[str]:
    """What each parameter is in the model, where paramip looked for it."""
    lines = [f"{name}: {entry.get('as')}." for name, entry in _found(result).items()]
    return [*lines, str(result.details["builds"])] if "builds" in result.details else lines


def own_run_remarks(result: ResultData) -> list[str]:
    return [str(result.details["own_run"]["text"])] if "own_run" in result.details else []


def _found(result: ResultData) -> dict[str, dict[str, object]]:
    return result.details.get("found", {})


def probing_remarks(result: ResultData) -> list[str]:
    """What the guarantee rests on, beyond the solver."""
    probed, remarks = ", ".join(name for name, entry in _found(result).items() if entry.get("probed")), []
    if script := result.details.get("script_solver"):
        remarks.append(
            f"This rests on the script: that each of its runs ends within {rounded_up(100 * script['gap'])}% of the "
            "optimum, and that the prices do not change what it takes to be feasible."
        )
    if probed:
        remarks.append(f"That the model is linear in {probed} was only probed; the verify command tests it further.")
    return remarks


def for_outsiders(sentences: Sequence[str]) -> list[str]:
    """The same claims for a picture's footnote, whose reader knows neither paramip's words nor its flags."""
    plain = []
    for sentence in sentences:
        if "the verify command" in sentence:
            sentence = "This takes the model to depend on these inputs as it did in trial runs."
        sentence = re.sub(r" \(factor [^)]*\)|, which --\w+ finds|; --eps 0 finds all", "", sentence)
        # A name may give way to any words of the user's, such as "Freight rates (1 = today)".
        sentence = re.sub(r"([Aa])t every [\w, ]+? in the range", r"\1t every point in the range", sentence)
        plain.append(sentence.replace(" of optimal", " of the best possible"))
    terms = {"plan": "A plan is one whole solution of the model.", "blend": "A blend is a weighted mix of plans."}
    return [*dict.fromkeys(plain), *(meaning for term, meaning in terms.items() if term in " ".join(plain))]
