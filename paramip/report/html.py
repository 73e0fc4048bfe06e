"""The report: one HTML file that needs no network."""

from __future__ import annotations

import base64
import itertools
import re
from pathlib import Path
from typing import Any

from paramip.base.text_formats import script_json
from paramip.report import fragments
from paramip.report.components import components, stored
from paramip.report.figure import DPI, Drawing, draw
from paramip.report.picture import Explorer, Picture
from paramip.report.style import label, own_words
from paramip.report.text.wording import count
from paramip.results.data import ResultData
from paramip.results.measures import Measure, measures, unit_of

# Bytes. They add up to less than the 3 MB that any mail server takes.
_LIMIT = 2_900_000
_PICTURE, _PLANS, _CONSTRAINTS = 700_000, 900_000, 300_000
_FEW = 200  # plans that can still be compared, where their shape has no room
_CELLS = 150_000  # values of variables that the page holds; fewer are tried if it comes out too large
_ROWS, _FINDINGS, _QUANTITIES = 200, 12, 40


def report(picture: Picture) -> str:
    with own_words(picture.words):
        return _page(picture)


def _page(picture: Picture) -> str:
    result, view, folder = picture.result, picture.view, Path(__file__).parent
    drawing, kind = draw(picture, "svg", in_report=True), "svg+xml"
    dpi = DPI
    while len(drawing.data) > _PICTURE * 3 / 4:  # base64 adds a third
        drawing, kind = draw(picture, "png", in_report=True, dpi=dpi), "png"
        dpi = dpi * 2 // 3
    explorer = picture.explorer()
    data, positions, omissions = _data(picture, explorer, drawing)
    parts = {
        "title": fragments.text(picture.title or result.name),
        "question": "What does the decision give here?" if explorer.further_script else explorer.question,
        "guarantee": fragments.guarantee(view),
        "findings": fragments.learned(view, _FINDINGS, "h2"),
        "plans": fragments.plans(view, _ROWS),
        "picture": f"data:image/{kind};base64,{base64.b64encode(drawing.data).decode()}",
        "style": (folder / "page.css").read_text("utf-8"),
        "script": "\n".join(
            file.read_text("utf-8") for file in (folder / "page.js", explorer.script, explorer.further_script) if file
        ),
    }
    template, cells = (folder / "page.html").read_text("utf-8"), _CELLS
    while True:
        data["components"], omitted = components(result.variables, positions, cells)
        items = "".join(f"<li>{fragments.text(line)}</li>" for line in (*omissions, omitted) if line)
        parts["data"] = script_json(data)
        parts["omissions"] = items and f"<h2>Left out, to keep this file small</h2><ul>{items}</ul>"
        page = re.sub(r"\{\{(\w+)\}\}", lambda match: parts[match[1]], template)
        if _bytes(page) <= _LIMIT or not cells:
            return page
        cells //= 3


def _data(picture: Picture, explorer: Explorer, drawing: Drawing) -> tuple[dict[str, Any], list[int], list[str]]:
    """All that the scripts need, the positions of the plans in it, and what had to be left out."""
    result, claims = picture.result, picture.result.guarantee
    every, omissions = measures(result), []
    quantities = [measure for measure in every if not measure.is_term]
    if len(quantities) > _QUANTITIES:
        omissions.append(f"{count(len(quantities) - _QUANTITIES, 'quantity', 'quantities')}; see `paramip show --csv`.")
    shown = [*quantities[:_QUANTITIES], *(measure for measure in every if measure.is_term and explorer.has_terms)]
    plans, total, domain = _plans(result, explorer, shown), len(result.solutions), explorer.domain
    positions, is_whole = sorted(plans), len(plans) == total
    if not is_whole:
        omissions.append(explorer.omission.format(missing=count(total - len(plans), "plan"), all=count(total, "plan")))
    constraints = [
        {"row": list(map(float, row)), "side": float(side), "text": label(domain.describe(at), 300)}
        for at, (row, side) in enumerate(zip(domain.Q, domain.d))
    ]
    has_constraints = _bytes(script_json(constraints)) <= _CONSTRAINTS
    if not has_constraints:
        omissions.append("The range's constraints, so the sliders can leave it unnoticed; `paramip query` checks them.")
    data = {
        "sign": 1 if result.sense == "min" else -1,
        "unit": label(unit_of(result, "value")),
        "measures": [[label(m.heading, 80), m.is_term] for m in shown],
        "complete": is_whole and has_constraints,
        "promise": [claims["factor"], claims["abs_eps"]] if result.status != "stopped" and "factor" in claims else None,
        "constraints": constraints if has_constraints else [],
        "fixed": [[at, float(value)] for at, value in picture.fixed.items()],
        "placement": drawing.placement,
        "frame": drawing.frame,
        "solutions": [plans[at] for at in positions],
        "sliders": [slider._replace(name=label(slider.name, 120))._asdict() for slider in explorer.sliders],
        "compared": sorted(positions.index(at) for at in explorer.compared if at in plans) or None,
        "shape": {key: entries if is_whole else [] for key, entries in explorer.shape.items()},
    }
    return data | dict(explorer.entries), positions, omissions


def _plans(result: ResultData, explorer: Explorer, shown: list[Measure]) -> dict[int, dict[str, Any]]:
    """The plans by their positions, for as long as there is room."""
    plans, room = dict[int, dict[str, Any]](), _PLANS - len(script_json(explorer.shape))
    for at, own in explorer.plans:
        numbers = [stored(float(measure.values[at])) for measure in shown]
        plan = {
            "id": result.solutions[at].id,
            "label": label(result.solutions[at].label, 240),
            "numbers": numbers,
            **own,
        }
        room -= len(script_json(plan))
        if room < 0 and not (explorer.shape and len(plans) < min(_FEW, len(result.solutions) - 1)):
            return dict(itertools.islice(plans.items(), _FEW)) if explorer.shape else plans
        plans[at] = plan
    return plans


def _bytes(text: str) -> int:
    return len(text.encode(errors="backslashreplace"))
