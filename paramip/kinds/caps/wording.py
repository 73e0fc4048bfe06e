"""The words for a result with parameters in constraints: its edges as conditions, its headings and its units."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from paramip.base.numerals import short
from paramip.kinds.caps.result import CapResult
from paramip.report.text.wording import ALL_FEASIBLE, FEASIBILITY_OPEN, everywhere


def condition(names: Sequence[str], normal: Sequence[float], side: float, digits: int = 6) -> str:
    """normal·θ ≥ side, solved for its first parameter, such as `cap >= 80*demand - 50`."""
    first, *others = [at for at, entry in enumerate(normal) if entry]
    terms = [(-normal[at] / normal[first], f"*{names[at]}") for at in others]
    terms += [(side / normal[first], "")] if side or not others else []
    terms.sort(key=lambda term: term[0] < 0)
    parts = [
        f"{'-' if size < 0 else '+'} " + f" {short(abs(size), digits)}{name}".replace(" 1*", "").strip()
        for size, name in terms
    ]
    text = " ".join(parts).removeprefix("+ ")
    relation = ">=" if normal[first] > 0 else "<="
    return f"{names[first]} {relation} {'-' + text[2:] if text.startswith('- ') else text}"


def conditions(result: CapResult, digits: int = 6) -> list[str]:
    """What any feasible θ is proven to meet. Two edges that face each other are one equation."""
    proven = [(edge.normal, edge.bound) for edge in result.edges if edge.bound is not None and edge.bound == edge.side]
    texts = [condition(result.parameters.names, normal, bound, digits) for normal, bound in proven]
    equations = Counter(text.replace(" >= ", " = ").replace(" <= ", " = ") for text in set(texts))
    merged = (text.replace(" >= ", " = ").replace(" <= ", " = ") for text in texts)
    return list(dict.fromkeys(equal if equations[equal] > 1 else text for text, equal in zip(texts, merged)))


def feasibility(result: CapResult) -> list[str]:
    if not result.solutions:
        return []
    limits = conditions(result)
    if not result.edges:
        return [ALL_FEASIBLE]
    where = f"where {' and '.join(limits)}" if len(limits) <= 2 else "in a part of the range"
    sentences = [f"The model is feasible only {where}."] if limits else []
    if not result.is_domain_known:
        sentences.append(FEASIBILITY_OPEN)
    return sentences


def covered_range(result: CapResult) -> str:
    return "wherever the model is feasible" if result.edges else everywhere(result)
