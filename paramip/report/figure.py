"""A whole picture: the panels that fit the result, under a title that states the guarantee."""

from __future__ import annotations

import io
import textwrap
import warnings
from typing import Any, NamedTuple

import matplotlib
import numpy as np
from matplotlib.figure import Figure

from paramip.errors import Place
from paramip.report.colouring import LOSS, Colouring, loss_colouring
from paramip.report.front import draw_front
from paramip.report.graph import panels
from paramip.report.graph.section import GraphSection
from paramip.report.loss_curve import draw_loss_curve
from paramip.report.paint import Paint
from paramip.report.region_map import draw_region_map
from paramip.report.section import Section
from paramip.report.style import FILLS, MUTED, SETTINGS, label
from paramip.report.value_curve import draw_value_curve
from paramip.results.decision import decision_lines, decision_of
from paramip.results.lookup import Array
from paramip.results.view import view_of

AnySection = Section | GraphSection
DPI = 130
_UNDATED = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}


class Drawing(NamedTuple):
    data: bytes
    placement: list[list[float]]  # takes (λ, 1) to fractions of the picture's width and height; for a curve, width only
    frame: list[float]  # the main panel's left, bottom, right and top, in the same fractions


def draw(
    section: AnySection, kind: str, in_report: bool = False, colouring: Colouring | None = None, dpi: float = DPI
) -> Drawing:
    settings: Any = SETTINGS | {"svg.fonttype": "none"}
    with matplotlib.rc_context(settings), warnings.catch_warnings(record=True, action="always") as caught:
        figure = Figure(layout="constrained")
        axes, projection = _compose(figure, section, colouring, in_report)
        buffer = io.BytesIO()
        figure.savefig(buffer, format=kind, dpi=dpi, metadata=_UNDATED.get(kind))
        to_figure = (axes.transData + figure.transFigure.inverted()).get_affine().get_matrix()[: len(projection)]
    if kind != "svg" and any("missing from font" in str(warning.message) for warning in caught or ()):
        Place().warn("the font lacks some letters of your names", "write .svg or .html, which use the viewer's fonts")
    placement = np.column_stack((to_figure[:, : len(projection)] @ projection, to_figure[:, 2]))
    return Drawing(buffer.getvalue(), placement.tolist(), axes.get_position().extents.tolist())


def new_figure(section: AnySection, colouring: Colouring | None) -> Any:
    """The main panel of a figure that pyplot knows, so that a script or a notebook shows it."""
    from matplotlib import pyplot

    settings: Any = SETTINGS
    with matplotlib.rc_context(settings):
        return _compose(pyplot.figure(layout="constrained"), section, colouring, in_report=False)[0]


def draw_on(axes: Any, section: AnySection, colouring: Colouring | None) -> Any:
    settings: Any = SETTINGS
    with matplotlib.rc_context(settings):
        if isinstance(section, GraphSection):
            panels.main_panel(axes, section, colouring)
        else:
            _main_panel(axes, section, _paint(section, colouring))
    for text in (axes.title, axes.xaxis.label, axes.yaxis.label):  # made before our settings held
        text.set(parse_math=False, usetex=False)
    return axes


def _compose(figure: Figure, section: AnySection, colouring: Colouring | None, in_report: bool) -> tuple[Any, Array]:
    contents = section.contents
    if isinstance(section, GraphSection):
        main = panels.compose(figure, section, colouring)
    else:
        main = _panels(figure, section, colouring, in_report)
    if not in_report:
        sentence = label(" ".join([*decision_lines(contents)[:1], *view_of(contents).sentences()]), 500)
        columns = main[0].get_subplotspec().get_topmost_subplotspec().get_gridspec().ncols
        figure.suptitle(_wrapped(f"{label(contents.name)}: {sentence}", 50 + 60 * columns), size=11)
    return main


def _panels(figure: Figure, section: Section, colouring: Colouring | None, in_report: bool) -> tuple[Any, Array]:
    contents, paint = section.contents, _paint(section, colouring)
    has_loss_curve = section.dimension < 2 and decision_of(contents) is not None
    draw_second = draw_loss_curve if has_loss_curve else draw_front if contents.multi_objective else None
    count = 2 if draw_second else 1
    rows, columns = (count, 1) if in_report else (1, count)  # the report's column is narrow
    height = 6.2 if section.dimension == 2 or len(section.regions) > len(FILLS) else 5
    figure.set_size_inches(
        7 + max(paint.legend_inches, 2.6) + 6 * (columns - 1), height + 0.6 * bool(paint.colouring) + 4 * (rows - 1)
    )
    ratios = {"height_ratios": [3, 2][:rows], "width_ratios": [4, 3][:columns]}
    axes, *others = figure.subplots(rows, columns, squeeze=False, gridspec_kw=ratios).flat
    projection = _main_panel(axes, section, paint)
    if draw_second:
        draw_second(others[0], section)
    return axes, projection


def _paint(section: Section, colouring: Colouring | None) -> Paint:
    """The map of a decision shows its loss, unless something else is asked for."""
    if colouring is None and section.dimension == 2 and decision_of(section.contents):
        colouring = loss_colouring(section.contents)
    return Paint(section, colouring)


def _main_panel(axes: Any, section: Section, paint: Paint) -> Array:
    projection = (draw_region_map if section.dimension == 2 else draw_value_curve)(axes, section, paint)
    what = "Where each plan is best." if section.dimension == 2 else "The best plan and its value."
    if section.dimension == 2 and paint.field and paint.colouring and paint.colouring.title.startswith(LOSS):
        what = "What the decision loses against knowing the future, and where each plan is best."
    axes.set_title(_wrapped(label(f"{what} {section.caption()}", 400), 90), size=10, color=MUTED)
    return projection


def _wrapped(text: str, width: int) -> str:
    """In lines of about equal length, so that no word is left alone on the last."""
    return textwrap.fill(text, min(width, len(text) // len(textwrap.wrap(text, width)) + 10))
