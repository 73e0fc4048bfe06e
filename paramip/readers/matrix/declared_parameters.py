"""Lets the Parameters that a file declares, as JuMP's files do, follow ours where they multiply a variable."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

from paramip.errors import quoted
from paramip.readers.formulas import REST
from paramip.readers.matrix_source import FormWithProducts, MatrixSource
from paramip.readers.objectives import Objective


def priced_terms(
    objective: Objective, names: Sequence[str], source: MatrixSource, followed: Mapping[str, Mapping[int, float]]
) -> list[Objective]:
    """f_1 ... f_{p+1}. `followed` gives a file's Parameter as a slope along each of ours, and a constant at REST."""
    *terms, rest = objective.terms(names)
    for term in terms:
        for _, part in term.parts:
            if isinstance(part.handle, FormWithProducts) and followed.keys() & part.handle.products:
                raise objective.place.error(
                    f"{quoted(part.name)} holds a parameter, so multiplying it by one is not linear",
                    "multiply variables only",
                )
    parts = {at: list(term.parts) for at, term in enumerate(terms)}
    parts[REST] = []
    for factor, part in rest.parts:
        form = part.handle
        if not isinstance(form, FormWithProducts):
            parts[REST].append((factor, part))
            continue
        parts[REST].append((factor, replace(part, handle=form.rest)))
        for name, multiplied in form.products.items():
            for at, slope in followed.get(name, {REST: source.declared_parameters[name].value}).items():
                parts[at].append((factor * slope, replace(part, handle=multiplied)))
    return [*(replace(term, parts=parts[at]) for at, term in enumerate(terms)), replace(rest, parts=parts[REST])]
