"""Baselines for the results that have no corners: the value and the bound at some points."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

from paramip import tolerances
from paramip.base.numerals import assignment, short, tidy
from paramip.errors import Place
from paramip.problem.guarantee import sign_of
from paramip.results.data import ResultData
from paramip.results.reading import Document, disagreement


class Known(NamedTuple):
    """The optimum at a point lies between these two. Without a value, there is no solution."""

    value: float | None
    bound: float | None


def value_table(result: ResultData, rows: Iterable[tuple[Sequence[float], Known]]) -> dict[str, Any]:
    values = ([*map(tidy, point), *(number and tidy(number) for number in known)] for point, known in rows)
    return {"sense": result.sense, "parameters": result.parameters.to_dict(), "values": values}


def table_difference(
    stored: Document, result: ResultData, known_at: Callable[[tuple[float, ...]], Known | None], tolerance: float = 0
) -> str | None:
    """Where the result contradicts the table, in words. `known_at` gives None where the result says nothing."""
    entries, names, sign = stored.entries, result.parameters.names, sign_of(result.sense)
    if (entries.get("sense"), entries.get("parameters")) != (result.sense, result.parameters.to_dict()):
        return "the sense or the parameters' range differs from the baseline's"
    try:
        rows = [
            (tuple(map(float, row[:-2])), Known(*(one and float(one) for one in row[-2:]))) for row in entries["values"]
        ]
        if not rows or any(len(point) != len(names) for point, _ in rows):
            raise ValueError
    except (LookupError, TypeError, ValueError):
        raise Place(stored.file, key="values").error("the baseline is damaged", stored.fix) from None
    pairs = [(point, old, new) for point, old in rows if (new := known_at(point))]
    for point, old, new in pairs:
        where = assignment(names, point)
        if old.value is None or new.value is None:
            if old.value != new.value:
                now, then = ("no solution" if one.value is None else short(one.value, 12) for one in (new, old))
                return f"at {where} the result has {now}, but the baseline has {then}"
            continue
        noise = (tolerance + tolerances.REFUTED_BOUND) * max(abs(old.value), abs(new.value)) + tolerances.SHOWN_AS_ZERO
        for value, bound in ((old.value, new.bound), (new.value, old.bound)):
            if bound is not None and sign * (bound - value) > noise:
                return disagreement(where, old.value, new.value)
    return None if pairs else "the result and the baseline have no point in common"
