"""A result's guarantee, findings and table of plans as HTML of bounded size, for the report and for notebooks."""

from __future__ import annotations

import base64
import contextlib
import html
import warnings
from collections.abc import Callable
from typing import Any

from paramip.errors import InputError, Place, printable
from paramip.report.picture import Picture
from paramip.report.request import require_matplotlib
from paramip.report.style import in_own_words
from paramip.report.text.numbers import clipped
from paramip.report.text.view import View
from paramip.results.data import ResultData

_MEASURES = 12
_LEFT = ' style="text-align:left"'
_ROWS, _FINDINGS, _WHOLE_TABLE = 12, 6, 30


def text(words: str, most: int = 200) -> str:
    return html.escape(clipped(printable(in_own_words(words)), most))


def guarantee(view: View) -> str:
    """The guarantee and any recommendations as HTML, with each recommendation on a line of its own."""
    parts = [text(sentence, 1000) for sentence in view.sentences()]
    for at, line in enumerate(view.recommendation()):
        words = text(line.strip(), 1000)
        if at == 0:
            words = f"<b>{words}</b>"
        parts.append(words if line.startswith(" ") else f"<br>{words}")
    return " ".join(parts)


def learned(view: View, most: int, tag: str) -> str:
    parts = []
    for heading, lines in view.findings(most):
        items = "".join(f"<li>{text(line, 800)}</li>" for line in lines[: 2 * most + 1])
        parts.append(f"<section><{tag}>{text(heading)}</{tag}><ul>{items}</ul></section>")
    return "".join(parts)


def plans(view: View, most_rows: int) -> str:
    table = view.table(most_rows, _MEASURES)

    def row(cells: list[str], tag: str) -> str:
        styled = ((_LEFT * (0 < at < table.first_number), cell) for at, cell in enumerate(cells))
        return "<tr>" + "".join(f"<{tag}{style}>{text(cell)}</{tag}>" for style, cell in styled) + "</tr>"

    body = "".join(row(cells, "td") for cells in table.rows)
    footnote = f"<p>{text(table.footnote)}</p>" if table.footnote else ""
    return f"<table><thead>{row(table.headings, 'th')}</thead><tbody>{body}</tbody></table>{footnote}"


def plot(picture: Picture, axes: Any) -> Any:
    """Draws on these matplotlib Axes, or on a new figure if they are None."""
    from paramip.report.figure import draw_on, new_figure

    if axes is not None and not hasattr(axes, "add_collection"):
        raise Place(key="ax").error(f"expected matplotlib Axes, found {type(axes).__name__}", "pass one, or none")
    return new_figure(picture) if axes is None else draw_on(axes, picture)


def as_html(result: ResultData, view: View, picture: Callable[[], Picture]) -> str:
    """Plain HTML, since notebooks strip scripts. It has no picture where matplotlib is missing."""
    parts = [f"<p><b>{text(result.name)}</b>: {guarantee(view)}</p>"]
    if result.solutions:
        with contextlib.suppress(InputError), warnings.catch_warnings(action="ignore"):
            require_matplotlib()
            from paramip.report.figure import draw

            drawing = draw(picture(), "png", in_report=True)
            source = f"data:image/png;base64,{base64.b64encode(drawing.data).decode()}"
            parts.append(f'<img alt="Where each plan is best" style="width:800px;max-width:100%" src="{source}">')
        parts += [
            plans(view, 2 * _WHOLE_TABLE if len(result.solutions) <= _WHOLE_TABLE else _ROWS),
            learned(view, _FINDINGS, "h4"),
        ]
    # The classes keep MathJax off a name such as $cost$.
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'
