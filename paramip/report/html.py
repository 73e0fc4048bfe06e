"""The report: one HTML file that needs no network."""

from __future__ import annotations

import base64
import json
import math
import re
from pathlib import Path
from typing import Any

import numpy as np

from paramip.base.numerals import tidy
from paramip.report import fragments
from paramip.report.colouring import Colouring
from paramip.report.components import components, stored
from paramip.report.figure import DPI, AnySection, Drawing, draw
from paramip.report.graph.page_data import graph_data
from paramip.report.graph.section import GraphSection
from paramip.report.section import Section
from paramip.report.sliders import sliders
from paramip.report.style import label
from paramip.results.measures import Measure, measures, unit_of
from paramip.results.regions import Regions
from paramip.results.view import PlanView, View, view_of
from paramip.results.wording import count

# Bytes. They add up to less than the 3 MB that any mail server takes.
_LIMIT = 2_900_000
_PICTURE, _PLANS, _CONSTRAINTS = 700_000, 900_000, 300_000
_CELLS = 150_000  # numbers of variables, at first
_ROWS, _LESSONS, _QUANTITIES = 30, 12, 40


def report(section: AnySection, colouring: Colouring | None = None) -> str:
    contents, view, folder = section.contents, view_of(section.contents), Path(__file__).parent
    drawing, kind = draw(section, "svg", True, colouring), "svg+xml"
    dpi = DPI
    while len(drawing.data) > _PICTURE * 3 / 4:  # base64 adds a third
        drawing, kind = draw(section, "png", True, colouring, dpi), "png"
        dpi = dpi * 2 // 3
    parts = {
        "title": fragments.text(contents.name),
        "guarantee": fragments.guarantee(contents),
        "findings": fragments.learned(view, _LESSONS, "h2"),
        "plans": fragments.plans(view, _ROWS),
        "picture": f"data:image/{kind};base64,{base64.b64encode(drawing.data).decode()}",
        "style": (folder / "page.css").read_text("utf-8"),
        "script": "\n".join((folder / name).read_text("utf-8") for name in ("page.js", "graph/blend.js")),
    }
    template, cells = (folder / "page.html").read_text("utf-8"), _CELLS
    data, positions, omissions = _data(section, view, drawing)
    while True:
        data["components"], omitted = components(contents.variables, positions, cells)
        items = "".join(f"<li>{fragments.text(line)}</li>" for line in (*omissions, omitted) if line)
        parts["data"] = _json(data)
        parts["omissions"] = items and f"<h2>Left out, to keep this file small</h2><ul>{items}</ul>"
        page = re.sub(r"\{\{(\w+)\}\}", lambda match: parts[match[1]], template)
        if _bytes(page) <= _LIMIT or not cells:
            return page
        cells //= 3


def _data(section: AnySection, view: View, drawing: Drawing) -> tuple[dict[str, Any], list[int], list[str]]:
    """What the script needs, the positions of the plans in it, and what had to be left out."""
    contents, domain, claims = section.contents, section.contents.domain, section.contents.guarantee
    every, omissions = measures(contents), []
    quantities = [measure for measure in every if not measure.is_term]
    if len(quantities) > _QUANTITIES:
        omissions.append(f"{count(len(quantities) - _QUANTITIES, 'quantity', 'quantities')}; see `paramip show --csv`.")
    shown = [*quantities[:_QUANTITIES], *(measure for measure in every if measure.is_term)]
    if isinstance(section, GraphSection):
        shown = quantities[:_QUANTITIES]  # its one term is the value
        own, positions, missing = graph_data(section, shown, _PLANS)
    else:
        assert isinstance(view, PlanView)
        own, positions, missing = _plans_data(section, view.regions, shown)
    omissions += missing
    constraints = [
        {"row": list(map(float, row)), "side": float(side), "text": label(domain.describe(at), 300)}
        for at, (row, side) in enumerate(zip(domain.Q, domain.d))
    ]
    has_constraints = _bytes(_json(constraints)) <= _CONSTRAINTS
    if not has_constraints:
        omissions.append("The range's constraints, so the sliders can leave it unnoticed; `paramip query` checks them.")
    data = {
        "sign": 1 if contents.sense == "min" else -1,
        "unit": label(unit_of(contents, "value")),
        "measures": [[label(m.heading, 80), m.is_term] for m in shown],
        "complete": not missing and has_constraints,
        "promise": None if contents.status == "stopped" else [claims["factor"], claims["abs_eps"]],
        "constraints": constraints if has_constraints else [],
        "fixed": [[at, float(value)] for at, value in section.fixed.items()],
        "placement": drawing.placement,
        "frame": drawing.frame,
    }
    return data | own, positions, omissions


def _plans_data(
    section: Section, regions: Regions, shown: list[Measure]
) -> tuple[dict[str, Any], list[int], list[str]]:
    contents, omissions = section.contents, []
    entries, room = dict[int, Any](), _PLANS
    for position in np.argsort(-regions.shares[0]).tolist() if regions.shares else _spread(len(contents.solutions)):
        solution = contents.solutions[position]
        entry = {
            "id": solution.id,
            "label": label(solution.label, 120),
            "f": solution.f,
            "numbers": [stored(float(measure.values[position])) for measure in shown],
            "proof": list(map(_number, section.lookup.certificate(position))),
        }
        if (room := room - _bytes(_json(entry))) < 0:
            missing = count(len(contents.solutions) - len(entries), "plan")
            omissions.append(f"{missing}, so the sliders give the best of the others; `paramip query` knows them all.")
            break
        entries[position] = entry
    data = {"solutions": [entries[position] for position in sorted(entries)], "sliders": sliders(section)}
    return data | ({"placement": None} if section.is_normalised else {}), sorted(entries), omissions


def _spread(total: int) -> list[int]:
    """An order of which any first part comes from all over."""
    return np.random.default_rng(0).permutation(total).tolist()


def _number(number: float) -> float | None:
    return None if math.isnan(number) else tidy(number)


def _json(data: Any) -> str:
    # With no < left, nothing in a name can end the script element.
    return json.dumps(data, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")


def _bytes(text: str) -> int:
    return len(text.encode(errors="backslashreplace"))
