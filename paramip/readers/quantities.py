"""The linear quantities that an option names, once the model has been read."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

from paramip.errors import Place, quoted, suggestion
from paramip.problem.linear_model import Sparse
from paramip.problem.parametric import Build, LinearQuantity, ParametricProblem
from paramip.readers.detection.linear_forms import Form
from paramip.readers.names import as_in_script, listed, members, script_names_in
from paramip.readers.syntax.expressions import parse_expression, summed

_DEFINITION = re.compile(r"([^=\[\]()]+)=(.+)", re.DOTALL)


def definitions_in(texts: Iterable[str]) -> dict[str, str]:
    """Those that have the form NAME=EXPRESSION."""
    return {match[1].strip(): match[2].strip() for text in texts if (match := _DEFINITION.fullmatch(text))}


def named_forms(texts: Sequence[str], problem: ParametricProblem, build: Build, place: Place) -> dict[str, Form]:
    """Each text is a quantity of `report`, a pattern whose variables each count, a sum, or NAME=EXPRESSION."""
    model: Any = build.model
    names, written, forms = model.column_names, problem.details.get("report", {}).get("quantities", {}), {}
    own = script_names_in(problem.details)
    key_of = dict(zip(as_in_script(names, own), names)) if own else {}
    shown = list(key_of) or names

    def variables(term: str) -> list[str]:
        found = listed(term, names)
        return [key_of.get(name, name) for name in (listed(term, shown) if found == [term] else found)]

    def quantity(name: str) -> Form:
        form, own, whole = build.quantities.get(name), problem.reporting.quantities[name], problem.model
        if form is None and isinstance(own, LinearQuantity):
            form = Form(whole.named(Sparse.of(own.row)), own.constant)  # type: ignore[union-attr]
        if form is None or form.nonlinear is not None:
            raise place.error(f"the quantity {quoted(name)} is not linear in the variables", "name its linear parts")
        return form

    def expression(text: str) -> Form:
        parsed = parse_expression(text, place, is_name={*names, *shown, *written}.__contains__)
        coefficients, constant = defaultdict[str, float](float), float(parsed.constant)
        for term, factor in parsed.terms.items():
            part = quantity(str(term)) if term in written else Form(dict.fromkeys(variables(str(term)), 1), 0)
            if unknown := model.unknown_variable(part.coefficients):
                raise place.error(unknown, "for an expression of the model, give it a name under `report.quantities`")
            constant += float(factor) * part.constant
            for variable, coefficient in part.coefficients.items():
                coefficients[variable] += float(factor) * coefficient
        return Form(dict(coefficients), constant)

    for text in texts:
        if text in written:
            forms[text] = quantity(text)
        elif matches := members(text, names):
            forms |= {names[at]: Form({names[at]: 1}, 0) for at in matches}
        elif own and (matches := members(text, shown)):
            forms |= {shown[at]: Form({names[at]: 1}, 0) for at in matches}
        elif defined := definitions_in([text]):
            forms |= {
                name: quantity(name) if written.get(name) == of[:1000] else expression(of)
                for name, of in defined.items()
            }
        elif summed(text):
            forms[text] = expression(text)
        else:
            known = shown if "[" in text else dict.fromkeys(name.partition("[")[0].partition("(")[0] for name in shown)
            fix = f"{suggestion(text, [*written, *known])}; for an expression, write NAME=EXPRESSION"
            raise place.error(f"no variable or quantity matches {quoted(text)}", fix)
    return forms
