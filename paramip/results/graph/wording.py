"""Such a result in words."""

from __future__ import annotations

from collections.abc import Sequence

from paramip.base.numerals import short


def condition(names: Sequence[str], normal: Sequence[float], side: float, digits: int = 6, equal: bool = False) -> str:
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
    relation = "=" if equal else ">=" if normal[first] > 0 else "<="
    return f"{names[first]} {relation} {'-' + text[2:] if text.startswith('- ') else text}"
