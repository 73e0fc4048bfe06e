"""A whole picture: the panels that fit the result, with the guarantee in a footnote."""

from __future__ import annotations

import io
import textwrap
import warnings
from typing import Any, NamedTuple

import matplotlib
import numpy as np
from matplotlib.figure import Figure

from paramip.errors import Place
from paramip.report.drawing import draw_panel
from paramip.report.picture import Axis, Gap, Panel, Picture
from paramip.report.style import MUTED, SETTINGS, label, own_words
from paramip.report.text.wording import for_outsiders

DPI = 130
_LETTERS_PER_INCH, _LINE_INCHES = 14, 0.16  # in the footnote
_WIDTH, _WIDTH_WITH_KEY, _BAR_INCHES = 9.6, 10.4, 0.6
_UNDATED = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}


class Drawing(NamedTuple):
    """An image file's bytes, and where in the image the report must put its marker."""

    data: bytes
    placement: list[list[float]]  # takes (λ, 1) to fractions of the picture's width and height; for a curve, width only
    frame: list[float]  # the main panel's left, bottom, right and top, in the same fractions


def draw(picture: Picture, ending: str, in_report: bool = False, dpi: float = DPI) -> Drawing:
    settings: Any = SETTINGS | {"svg.fonttype": "none"}
    with (
        matplotlib.rc_context(settings),
        own_words(picture.words),
        warnings.catch_warnings(record=True, action="always") as caught,
    ):
        figure = Figure(layout="constrained")
        axes, projection = _compose(figure, picture, in_report), picture.projection
        buffer = io.BytesIO()
        figure.savefig(buffer, format=ending, dpi=dpi, metadata=_UNDATED.get(ending))
        to_figure = (axes.transData + figure.transFigure.inverted()).get_affine().get_matrix()[: len(projection)]
    if ending != "svg" and any("missing from font" in str(warning.message) for warning in caught or ()):
        Place().warn("the font lacks some letters of your names", "write .svg or .html, which use the viewer's fonts")
    placement = np.column_stack((to_figure[:, : len(projection)] @ projection, to_figure[:, 2]))
    return Drawing(buffer.getvalue(), placement.tolist(), axes.get_position().extents.tolist())


def new_figure(picture: Picture) -> Any:
    """The main panel of a figure that pyplot knows, so that a script or a notebook shows it."""
    from matplotlib import pyplot

    settings: Any = SETTINGS
    with matplotlib.rc_context(settings), own_words(picture.words):
        return _compose(pyplot.figure(layout="constrained"), picture, in_report=False)


def draw_on(axes: Any, picture: Picture) -> Any:
    settings: Any = SETTINGS
    with matplotlib.rc_context(settings), own_words(picture.words):
        is_stack = picture.stack and picture.stack.is_asked
        draw_panel(axes, _stack_panel(picture) if is_stack else picture.panels[picture.main])
    if picture.title:
        axes.set_title(label(picture.title, 180))
    ticks = (tick.label1 for tick in axes.xaxis.get_major_ticks())
    for text in (axes.title, axes.xaxis.label, axes.yaxis.label, *ticks):  # made before our settings held
        text.set(parse_math=False, usetex=False)
    return axes


def _compose(figure: Figure, picture: Picture, in_report: bool) -> Any:
    """Returns the axes of the main panel."""
    stack, view = picture.stack, picture.view
    if stack and stack.is_asked and not in_report:
        panel = _stack_panel(picture)
        figure.set_size_inches(_WIDTH, panel.height + (1 if stack.is_choice else 2.3))
        draw_panel(axes := figure.subplots(), panel)
    else:
        axes = {"pairs": _pairs, "grid": _grid}.get(picture.layout, _column)(figure, picture)
    notes = [*picture.notes, stack.note if stack else ""]
    if not in_report:  # the report has its own title, and states the guarantee itself
        with own_words({} if picture.title else picture.words):
            title = label(picture.title or " — ".join([picture.result.name, *view.recommendation()[:1]]), 180)
        figure.suptitle(textwrap.fill(title, 90), size=12)
        notes += for_outsiders(view.sentences())
    width, height = figure.get_size_inches()
    if lines := textwrap.wrap(" ".join(label(note, 300) for note in notes if note), int(_LETTERS_PER_INCH * width)):
        figure.supxlabel("\n".join(lines), x=0.01, ha="left", size=8.5, color=MUTED)
        figure.set_size_inches(width, height + _LINE_INCHES * len(lines))
    return axes


def _column(figure: Figure, picture: Picture) -> Any:
    """One panel below another, with the legends to their right."""
    panels = [*picture.panels, *([_stack_panel(picture)] if picture.stack else [])]
    is_shared, reasons = picture.layout == "shared axis", [gap.reason for gap in _gaps(picture)]
    heights = [panel.height + _BAR_INCHES * bool(panel.shading) for panel in panels]
    figure.set_size_inches(_WIDTH_WITH_KEY if picture.panels[picture.main].key else _WIDTH, 0.4 + sum(heights))
    column = figure.subplots(len(panels), sharex=is_shared, squeeze=False, height_ratios=heights)[:, 0]
    for axes, panel in zip(column, panels):
        draw_panel(axes, panel, known=() if axes is column[picture.main] else reasons)
    for axes in column[:-1] if is_shared else ():
        axes.set_xlabel("")
    return column[picture.main]


def _pairs(figure: Figure, picture: Picture) -> Any:
    """Three panels in a square, whose fourth corner explains them."""
    figure.set_size_inches(_WIDTH, 7.6)
    (main, beside), (key, below) = figure.subplots(2, 2)
    key.set_axis_off()
    for axes, panel in zip((main, beside, below), picture.panels):
        draw_panel(axes, panel, key, is_explained=axes is main)
    return main


def _grid(figure: Figure, picture: Picture) -> Any:
    """The first panel on top, and the others below it in rows. The cell after the last explains them."""
    first, *others = picture.panels
    columns = min(len(others) + 1, 2 if len(others) == 3 else 4)
    rows = -(-(len(others) + 1) // columns) if others else 0
    heights = [first.height, *[0.7 * _WIDTH / max(columns, 2)] * rows]
    figure.set_size_inches(_WIDTH, 0.4 + sum(heights))
    parts: Any = figure.subfigures(2, height_ratios=[heights[0], sum(heights[1:])]) if others else [figure]
    draw_panel(main := parts[0].subplots(), first)
    if others:
        cells = parts[1].subplots(rows, columns, squeeze=False).ravel()
        for axes in cells[len(others) :]:
            axes.set_axis_off()
        for axes, panel in zip(cells, others):
            draw_panel(axes, panel, cells[len(others)], is_explained=panel is others[0])
    return main


def _stack_panel(picture: Picture) -> Panel:
    stack = picture.stack
    assert stack is not None
    across = Axis(stack.sweep.heading, stack.sweep.limits, is_logarithmic=stack.sweep.is_logarithmic)
    if stack.is_choice:
        return Panel(
            across, Axis(stack.title), [*_gaps(picture), stack], "Shaded where chosen.", 0.7 + 0.21 * len(stack.names)
        )
    return Panel(across, Axis(stack.title or "amount", margin=0.05), [*_gaps(picture), stack])


def _gaps(picture: Picture) -> list[Gap]:
    return [mark for mark in picture.panels[picture.main].marks if isinstance(mark, Gap)]
