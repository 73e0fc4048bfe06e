"""A result in a script or a notebook."""

from __future__ import annotations

import base64
import contextlib
import warnings
from collections.abc import Mapping
from typing import Any

from paramip.errors import InputError, Place
from paramip.report import fragments
from paramip.report.colouring import colouring_named
from paramip.report.request import require_matplotlib, section_of
from paramip.results.contents import Contents
from paramip.results.view import view_of

_ROWS, _LESSONS = 12, 6


def plot(contents: Contents, axes: Any, color: str | None, fix: Mapping[str, Any], ranges: Mapping[str, Any]) -> Any:
    require_matplotlib()
    from paramip.report.figure import draw_on, new_figure

    if axes is not None and not hasattr(axes, "add_collection"):
        raise Place(key="ax").error(f"expected matplotlib Axes, found {type(axes).__name__}", "pass one, or none")
    section = section_of(contents, fix, ranges, fix_the_rest=True, prefix="")
    colouring = None if color is None else colouring_named(contents, str(color), Place(key="color"))
    return new_figure(section, colouring) if axes is None else draw_on(axes, section, colouring)


def view(contents: Contents) -> str:
    """Plain HTML, since notebooks strip scripts. It has no picture where matplotlib is missing."""
    parts = [f"<p><b>{fragments.text(contents.name)}</b>: {fragments.guarantee(contents)}</p>"]
    if contents.solutions:
        seen = view_of(contents)
        parts += [fragments.plans(seen, _ROWS), fragments.learned(seen, _LESSONS, "h4")]
        with contextlib.suppress(InputError), warnings.catch_warnings(action="ignore"):
            require_matplotlib()
            from paramip.report.figure import draw

            drawing = draw(section_of(contents, {}, {}, fix_the_rest=True), "png", in_report=True)
            source = f"data:image/png;base64,{base64.b64encode(drawing.data).decode()}"
            parts.append(f'<img alt="Where each plan is best" style="width:800px;max-width:100%" src="{source}">')
    # The classes keep MathJax off a name such as $cost$.
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'
