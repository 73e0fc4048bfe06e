"""Draws one panel of a picture on matplotlib's axes."""

from __future__ import annotations

from collections.abc import Collection
from itertools import pairwise
from typing import Any

import matplotlib
import numpy as np
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import LogNorm, Normalize, SymLogNorm, to_rgba_array
from matplotlib.patches import Patch
from matplotlib.path import Path
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter
from matplotlib.tri import Triangulation

from paramip import tolerances
from paramip.base.arrays import Array
from paramip.base.numerals import short
from paramip.report import picture
from paramip.report.picture import FEW_PLANS, STEEP, SUPPORT, Axis, Key, Panel, Shading, linear_part
from paramip.report.stack import Stack
from paramip.report.style import INK, KEY_COLOURS, LAYERS, MUTED, NO_VALUE, TRIANGLE, axis_label, label, tick, wrapped
from paramip.report.text.labels import shortened
from paramip.report.text.numbers import largest, percent

_BLUE, _PALE_BLUE, _ORANGE, _RED = "#2b6cb0", "#a9c7e8", "#dd6b20", "#c53030"
_LINES: dict[str, dict[str, Any]] = {
    "value": {"color": INK, "linewidth": 1.8},
    "slope": {"color": _BLUE, "linewidth": 1.8},
    "hull": {"color": _BLUE, "linewidth": 0.8, "linestyle": ":"},
    "guide": {"color": MUTED, "linewidth": 0.8},
    "dotted": {"color": MUTED, "linewidth": 0.8, "linestyle": ":"},
    "estimate": {"color": _BLUE, "linewidth": 1.4, "linestyle": "--"},
    "edge": {"color": _RED, "linewidth": 2.2, "solid_capstyle": "round", "zorder": 4},
    "cut": {"color": _RED, "gapcolor": "white", "linewidth": 2, "dashes": (1, 1.2), "clip_on": False, "zorder": 4},
}
# For each role: the marker, its area, its colour and that of its edge.
_DOTS = {
    "plan": ("o", 30, INK, "white"),
    "hollow": ("o", 22, "white", INK),
    "before": ("<", 80, _RED, _RED),
    "after": (">", 80, _RED, _RED),
    "worst": ("X", 120, _RED, "white"),
    "none": ("X", 40, _RED, "white"),
    "best": ("*", 190, _ORANGE, "white"),
    "change": ("|", 200, _ORANGE, _ORANGE),
    "supported": ("o", 55, _BLUE, _BLUE),
    "unsupported": ("D", 28, _ORANGE, _ORANGE),
}
_TEXT_COLOURS = {"plan": INK, "number": MUTED, "rate": _RED}
_INFEASIBLE = {"facecolor": "#f3f3f3", "edgecolor": "#b0b6bd", "hatch": "///", "linewidth": 0}
_UNKNOWN = {"facecolor": "#fff8dc", "edgecolor": "#d9c27a", "hatch": "..", "linewidth": 0}
_AREAS: dict[str, dict[str, Any]] = {
    "inner": {"facecolor": _PALE_BLUE, "edgecolor": _BLUE, "linewidth": 1},
    "outer": {"facecolor": "#fff3d6", "edgecolor": MUTED, "linewidth": 0.8, "linestyle": "--"},
}
_HATCHES = ("\\\\", "--")
_LEGEND = {"loc": "upper left", "bbox_to_anchor": (1.02, 1), "borderaxespad": 0, "fontsize": 9, "alignment": "left"}
_LEGEND_WIDTH, _LEGEND_LINES = 44, 16  # in letters, and for all plans together
_APART, _APART_PER_LETTER = 0.035, 0.012  # of the panel, between two texts
_STRIP = 0.93  # where the strip that names the plans begins, as a fraction of the height
_SHADES, _PIXELS = 40, 300
_FEW_REGIONS, _THIN_LINES = 12, 60  # up to which regions show their labels, and from which their outlines are thin
_SMALLEST_NAMED = 1e-4  # twice the area, as a part of the panel, below which no text fits into a region
_SMALLEST_NUMBERED = 0.004  # of a raster
_LETTER, _LINE = 0.00078, 0.0017  # half a letter's width and a line's height, in panel sizes for each point of the font


def draw_panel(
    axes: Any, panel: Panel, key_axes: Any = None, is_explained: bool = True, known: Collection[str] = ()
) -> None:
    """The legend and the colour bar go beside the panel, or onto `key_axes`. Another legend has the `known` names."""
    painter = _Painter(axes, panel)
    painter.paint()
    if is_explained:
        painter.explain(key_axes, known)


class _Painter:
    """It has one method for each sort of mark."""

    def __init__(self, axes: Any, panel: Panel) -> None:
        self._axes, self._panel = axes, panel
        self._scale: Any = panel.shading and _scale_for(panel.shading)
        self._fills = _fills_of(panel.key, self._scale) if panel.key else np.zeros((0, 4))
        self._lists_upward = False  # in the legend

    def paint(self) -> None:
        axes, panel = self._axes, self._panel
        axes.set_title(label(panel.title, 90), size=10, color=MUTED)
        axes.set(xlabel=label(panel.across.heading, 80), ylabel=axis_label(panel.up.heading, panel.height))
        axes.margins(panel.across.margin, panel.up.margin)
        self._set_scale(axes.xaxis, axes.set_xscale, panel.across)
        self._set_scale(axes.yaxis, axes.set_yscale, panel.up)
        texts = [mark for mark in panel.marks if isinstance(mark, picture.Texts)]
        for mark in (mark for mark in panel.marks if not isinstance(mark, picture.Texts)):
            getattr(self, f"_{type(mark).__name__.lower()}")(mark)
        if all(isinstance(mark, picture.Gap) for mark in panel.marks) and panel.up.limits == (None, None):
            axes.set_yticks([])
        for set_limits, (low, high) in ((axes.set_xlim, panel.across.limits), (axes.set_ylim, panel.up.limits)):
            if low != high:
                set_limits(low, high)
        for words in texts:  # which need the limits
            self._texts(words)

    def explain(self, key_axes: Any, known: Collection[str]) -> None:
        axes, shading, key = self._axes, self._panel.shading, self._panel.key
        if shading:
            bar = axes.figure.colorbar(
                self._scale, ax=key_axes or axes, location="bottom", shrink=0.7, aspect=35, pad=0.03, panchor=False
            )
            bar.set_label(f"colour: {label(shading.title, 80)}")
            if isinstance(self._scale.norm, LogNorm):
                bar.locator = LogLocator(subs=(1, 3))
                bar.minorticks_off()
            elif not isinstance(self._scale.norm, SymLogNorm):
                bar.locator = MaxNLocator(5, steps=[1, 2, 5, 10])
            if len(levels := _finite(shading.levels)) <= 2:
                bar.set_ticks(levels)
            bar.formatter = FuncFormatter(tick)
        named = {text: handle for handle, text in zip(*axes.get_legend_handles_labels()) if text not in known}
        handles, style = list(named.values()), {"loc": "center", "fontsize": 9} if key_axes else dict(_LEGEND)
        if self._lists_upward:
            handles.reverse()
        if key:
            title, patches = self._key_entries(key)
            handles[:0] = patches
            style |= {"title": title, "title_fontproperties": {"weight": "bold", "size": 9}, "labelspacing": 0.35}
        if handles:
            (key_axes or axes).legend(handles=handles, **style)

    def _set_scale(self, ruler: Any, set_scale: Any, axis: Axis) -> None:
        if axis.is_logarithmic:
            set_scale("log")
            ruler.set(major_locator=LogLocator(numticks=7), minor_formatter=NullFormatter())
        elif axis.linear_part:
            set_scale("symlog", linthresh=axis.linear_part)
            ruler.get_major_locator().set_params(numticks=5)
        ruler.set_major_formatter(FuncFormatter(tick))

    def _key_entries(self, key: Key) -> tuple[str, list[Patch]]:
        """The largest regions are listed for as long as there is room, and the others summed up in one line."""

        def patch(fill: Any, text: str) -> Patch:
            if not key.has_colours:
                return Patch(facecolor="none", edgecolor="none", label=text)
            return Patch(facecolor=fill, edgecolor=MUTED, linewidth=0.5, label=text)

        leading = _leading(key)
        title, labels = shortened([key.plans[at].label for at in leading], 2 * _LEGEND_WIDTH - 8)
        texts = [
            wrapped(label(f"{key.plans[at].id} · {text}", 200), _LEGEND_WIDTH) for at, text in zip(leading, labels)
        ]
        listed = leading[: np.searchsorted(np.cumsum(list(map(len, texts))), _LEGEND_LINES, "right")]
        patches = [patch(self._fills[at], "\n".join(lines)) for at, lines in zip(listed, texts)]
        if key.is_in_order:
            patches = [patches[at] for at in np.argsort([key.plans[at].id for at in listed])]
        if others := len(key.plans) - len(listed):
            share = percent(1 - key.sizes[listed].sum() / (key.sizes.sum() or 1))
            text = f"{others:,} more" + (f", in {share} of the picture" if key.tells_share else "")
            patches.append(patch("none" if self._scale else NO_VALUE, text))
        return label(f"Plans, by {title}" if title else "Plans", _LEGEND_WIDTH + 8), patches

    def _colours(self, levels: Array) -> Array:
        return self._scale.to_rgba(np.ma.masked_invalid(levels))

    def _ink(self, region: int) -> str:
        """The colour for text on that region."""
        return INK if self._fills[region, :3] @ (0.299, 0.587, 0.114) > 0.5 else "white"

    def _line(self, line: picture.Line) -> None:
        if line.levels is None:
            self._axes.plot(*line.points.T, label=_entry(line.name), **_LINES[line.role])
            return
        steps = np.stack((line.points[:-1], line.points[1:]), axis=1)
        is_whole = np.isfinite(steps).all(axis=(1, 2))
        colours = self._colours((line.levels[:-1] + line.levels[1:]) / 2)[is_whole]
        self._axes.add_collection(LineCollection(list(steps[is_whole]), colors=colours, linewidths=5, zorder=3))
        self._axes.plot(*line.points.T, linewidth=0)

    def _band(self, band: picture.Band) -> None:
        widths = np.abs(band.bounds - band.values)
        if (widths > tolerances.SAME_NUMBER * np.abs(band.values)).any():
            self._axes.fill_between(*band[:3], color=INK, alpha=0.25, linewidth=0, label=_entry(band.name))

    def _dots(self, dots: picture.Dots) -> None:
        marker, area, fill, edge = _DOTS[dots.role]
        is_small, name = max(dots.among, len(dots.points)) > 2 * FEW_PLANS, _entry(dots.name)
        style = {"s": area / 4 if is_small else area, "marker": marker, "clip_on": False, "zorder": 5}
        if dots.levels is None and dots.regions is None:
            widths = 0 if is_small and dots.role != "hollow" else 0.8
            self._axes.scatter(*dots.points.T, c=fill, edgecolors=edge, linewidths=widths, label=name, **style)
            return
        colours = self._fills[list(dots.regions or ())] if dots.levels is None else self._colours(dots.levels)
        self._axes.scatter(*dots.points.T, c=colours, edgecolors=INK, linewidths=0.4, **style)
        self._axes.scatter([], [], c=MUTED, label=name, **style | {"clip_on": True})

    def _texts(self, texts: picture.Texts) -> None:
        axes, taken = self._axes, np.zeros((0, 2))
        axes.get_xlim(), axes.get_ylim()  # which makes matplotlib settle them
        shares = axes.transLimits.transform(axes.transScale.transform(texts.points.reshape(-1, 2)))
        style = {"textcoords": "offset points", "va": "center", "size": 9, "color": _TEXT_COLOURS[texts.role]}
        style["ha"] = "center" if texts.role != "rate" else "left" if texts.offset[0] > 0 else "right"
        if texts.is_boxed:
            style["bbox"] = {"boxstyle": "round,pad=0.12", "facecolor": "white", "alpha": 0.8, "linewidth": 0}
        for point, share, text in zip(texts.points, shares, texts.texts):
            if (np.abs(taken - share) > (max(_APART, _APART_PER_LETTER * (len(text) + 1)), _APART)).any(axis=1).all():
                taken, inward = np.vstack((taken, share)), np.where(share > 0.96, -np.abs(texts.offset), texts.offset)
                axes.annotate(text, point, inward, zorder=6, **style)

    def _gap(self, gap: picture.Gap) -> None:
        style = _INFEASIBLE if gap.reason == "infeasible" else _UNKNOWN
        if gap.extent.ndim == 2:
            self._axes.fill(*gap.extent.T, label=gap.reason, **style)
            return
        self._axes.axvspan(*gap.extent, label=gap.reason, **style)
        for end in set(gap.extent.tolist()) - set(self._panel.across.limits) if gap.has_edge else ():
            self._axes.axvline(end, color=_RED, linewidth=1.5)

    def _strip(self, strip: picture.Strip) -> None:
        """A strip in full colour along the top names the plans. Below it, the colours are pale enough for the curve."""
        axes, key, frame = self._axes, self._panel.key, self._axes.get_xaxis_transform()
        assert key is not None
        pieces, fills, width = strip.spans.tolist(), self._fills[list(strip.regions)], np.ptp(strip.spans)
        if strip.levels is not None:
            pieces = list(pairwise(np.linspace(strip.spans.min(), strip.spans.max(), len(strip.levels) + 1)))
            fills = self._colours(strip.levels)
        for low, high, colours in ((0, _STRIP, 1 - 0.3 * (1 - fills)), (_STRIP, 1, fills)):
            boxes = [[(left, low), (right, low), (right, high), (left, high)] for left, right in pieces]
            style = {"edgecolors": "face", "linewidths": 0.3, "transform": frame, "zorder": 0}
            axes.add_collection(PolyCollection(boxes, facecolors=colours, **style), autolim=False)
        for left in strip.spans[1:, 0] if len(strip.spans) <= 100 else ():
            axes.axvline(left, color="white", linewidth=0.8, zorder=0.5)
        for region, (left, right) in zip(strip.regions, strip.spans):
            name = str(key.plans[region].id)
            if right - left >= width * (0.006 + 0.014 * len(name)):
                name = f"plan {name}" if right - left >= 0.12 * width else name
                where = (left + right) / 2, (1 + _STRIP) / 2
                axes.text(*where, name, ha="center", va="center", color=self._ink(region), transform=frame)

    def _regions(self, regions: picture.Regions) -> None:
        axes, polygons = self._axes, regions.polygons
        low, size = np.concatenate(polygons).min(axis=0), np.ptp(np.concatenate(polygons), axis=0)
        if regions.levels_at:
            across, up = np.meshgrid(*[(np.arange(_PIXELS) + 0.5) / _PIXELS] * 2)
            levels = regions.levels_at(low + size * np.column_stack((across.ravel(), up.ravel()))).reshape(up.shape)
            extent = (low[0], low[0] + size[0], low[1], low[1] + size[1])
            style = {"origin": "lower", "aspect": axes.get_aspect(), "interpolation": "bilinear"}
            outline = Path.make_compound_path(*(Path([*polygon, polygon[0]], closed=True) for polygon in polygons))
            axes.imshow(self._colours(levels), extent=extent, **style).set_clip_path(outline, axes.transData)
        self._outline(polygons, "none" if regions.levels_at else self._fills, "white" if self._scale else INK)
        for at, polygon in enumerate(polygons):
            self._name_region(at, polygon, size)

    def _outline(self, polygons: list[Array], fills: Any, colour: str) -> None:
        width = 0.9 if len(polygons) <= _THIN_LINES else 0.25 if len(polygons) <= 10 * _THIN_LINES else 0.08
        self._axes.add_collection(
            PolyCollection(polygons, facecolors=fills, edgecolors=colour, linewidths=width, zorder=2)
        )

    def _name_region(self, region: int, polygon: Array, size: Array) -> None:
        """Writes the longest text that fits inside the region, if any does."""
        assert self._panel.key is not None
        first, plan, regions = polygon[0], self._panel.key.plans[region], len(self._panel.key.plans)
        points = (polygon - first) / size
        following = np.roll(points, -1, axis=0)
        cross = points[:, 0] * following[:, 1] - points[:, 1] * following[:, 0]
        if cross.sum() < _SMALLEST_NAMED:
            return
        centre = cross @ (points + following) / (3 * cross.sum())
        normals = (following - points)[:, ::-1] * [-1, 1]
        room = ((centre - points) * normals).sum(axis=1)
        texts = [([str(plan.id)], font_size) for font_size in ((10, 7) if regions <= _THIN_LINES else (7,))]
        if regions <= _FEW_REGIONS:
            title, words = f"plan {plan.id}", label(plan.label, 400)
            texts[:0] = [*(([title, *wrapped(words, width)], 9) for width in (32, 18)), ([title], 9)]
        for lines, font in texts:
            needed = np.abs(normals) @ [_LETTER * font * max(map(len, lines)), _LINE * font * len(lines)]
            if (room >= needed).all():
                style = {"ha": "center", "va": "center", "fontsize": font, "color": self._ink(region)}
                self._axes.text(*(first + centre * size), "\n".join(lines), in_layout=False, **style)
                return

    def _area(self, area: picture.Area) -> None:
        self._axes.fill(*area.polygon.T, label=_entry(area.name), **_AREAS[area.role])

    def _raster(self, raster: picture.Raster) -> None:
        axes, key, regions = self._axes, self._panel.key, raster.regions
        extent: Any = (*self._panel.across.limits, *self._panel.up.limits)
        if raster.levels is not None:
            colours = self._colours(raster.levels) * np.where(np.isnan(raster.levels)[..., None], (1, 1, 1, 0), 1)
        else:
            colours = np.vstack((self._fills, np.zeros(4)))[regions]
        axes.imshow(colours, extent=extent, origin="lower", aspect="auto", interpolation="nearest")
        if key is None or regions is None:
            return
        across, up = (
            np.linspace(low, high, size) for low, high, size in zip(extent[::2], extent[1::2], regions.shape[::-1])
        )
        for region in largest(key.sizes, _THIN_LINES):
            is_in = regions == region
            if not is_in.all():
                axes.contour(across, up, is_in, [0.5], colors="white" if self._scale else INK, linewidths=0.7)
            rows, columns = is_in.nonzero()
            middle = np.hypot(rows - rows.mean(), columns - columns.mean()).argmin()
            if is_in.mean() > _SMALLEST_NUMBERED:
                place, name = (across[columns[middle]], up[rows[middle]]), str(key.plans[region].id)
                axes.text(*place, name, ha="center", va="center", color=self._ink(region), in_layout=False)

    def _bars(self, bars: picture.Bars) -> None:
        axes, rows = self._axes, np.arange(len(bars.names))
        axes.barh(rows, bars.high - bars.low, 0.6, bars.low, color=_PALE_BLUE, edgecolor=_BLUE, label=_entry(bars.name))
        if bars.whiskers is not None:
            axes.hlines(rows, *bars.whiskers.T, color=INK, linewidth=1.2, label=_entry(bars.whisker_name))
        style = {"textcoords": "offset points", "va": "center", "size": 9, "color": MUTED}
        for row, (left, right) in enumerate(bars.texts):
            axes.annotate(left, (bars.low[row], row), (-9, 0), ha="right", **style)
            axes.annotate(right, (bars.high[row], row), (9, 0), ha="left", **style)
        axes.set_yticks(rows, [label(name, 40) for name in bars.names])
        axes.set_ylim(len(rows) - 0.4, -0.6)
        axes.use_sticky_edges = not bars.texts

    def _cells(self, cells: picture.Cells) -> None:
        scale, starts = self._scale, np.cumsum([0, *map(len, cells.polygons)])
        fans = [(first, at, at + 1) for first, end in pairwise(starts) for at in range(first + 1, end - 1)]
        x, y = np.concatenate(cells.polygons).T
        steps = np.array(scale.norm.inverse(np.linspace(0, 1, _SHADES + 1)))
        margin = tolerances.SAME_NUMBER  # a value at the very end of the scale would get no colour
        inside = np.concatenate(cells.levels).clip(*np.interp([margin, 1 - margin], [0, 1], steps[[0, -1]]))
        self._axes.tricontourf(Triangulation(x, y, fans), inside, steps, cmap=scale.cmap, norm=scale.norm, zorder=2)
        if cells.is_outlined:
            self._outline(cells.polygons, "none", "white")

    def _hatch(self, hatch: picture.Hatch) -> None:
        style: dict[str, Any] = {"edgecolor": "white", "hatch": _HATCHES[hatch.axis], "linewidth": 0}
        self._axes.add_collection(PolyCollection(hatch.polygons, facecolor="none", zorder=3, **style))
        self._axes.fill([], [], facecolor=MUTED, label=_entry(label(hatch.name, 60)), **style)

    def _triangle(self, triangle: picture.Triangle) -> None:
        axes, (names, total), centred = self._axes, triangle, {"ha": "center", "va": "center"}
        axes.set_aspect("equal", anchor="E")  # or the layout leaves too little room for the legend
        axes.set_axis_off()
        axes.fill(*TRIANGLE.T, facecolor="none", edgecolor=MUTED, linewidth=0.8)
        for name, (x, y), drop in zip(names, TRIANGLE, (-0.075, -0.075, 0.04)):
            alone = f"only {label(name.removeprefix('weight of '), 24)}"
            axes.text(
                x, y + drop, alone if total == 1 else f"{label(name, 32)} = {short(total, 3)}", weight="bold", **centred
            )
        # Each side is a scale for the weight of the corner that it runs to.
        for start, end, outward in ((0, 1, (0, -1)), (1, 2, (0.87, 0.5)), (2, 0, (-0.87, 0.5))):
            for share in (0.2, 0.4, 0.6, 0.8):
                at = TRIANGLE[start] + share * (TRIANGLE[end] - TRIANGLE[start])
                axes.plot(*np.array([at, at + np.multiply(outward, 0.012)]).T, **_LINES["guide"])
                axes.text(*at + np.multiply(outward, 0.04), short(share * total, 2), color=MUTED, size=8, **centred)
            middle = (TRIANGLE[start] + TRIANGLE[end]) / 2 + np.multiply(outward, 0.09)
            text = f"{label(names[end], 36)} →" if not start else f"← {label(names[end], 36)}"
            axes.text(*middle, text, color=MUTED, rotation=(0, -60, 60)[start], size=9, **centred)

    def _parallelaxes(self, plans: picture.ParallelAxes) -> None:
        axes, costs, places = self._axes, plans.points * plans.signs, np.arange(len(plans.names))
        best, worst = costs.min(axis=0), costs.max(axis=0)
        heights = np.divide(worst - costs, worst - best, out=np.full(costs.shape, 0.5), where=worst > best)
        is_supported = np.ones(len(costs), bool) if plans.is_supported is None else plans.is_supported
        alpha = max(0.08, min(0.9, 4 / len(costs) ** 0.6))
        for chosen, role, dashes, order in (
            (is_supported, "supported", "-", 2),
            (~is_supported, "unsupported", "--", 1),
        ):
            colour = _DOTS[role][2]
            lines = [np.column_stack((places, row)) for row in heights[chosen]]
            colours = colour if plans.levels is None else self._colours(plans.levels[chosen])
            style: dict[str, Any] = {"linestyles": dashes, "linewidths": 1, "alpha": alpha, "zorder": order}
            axes.add_collection(LineCollection(lines, colors=colours, **style))
            if lines and plans.is_supported is not None:
                axes.plot([], [], dashes, color=MUTED if self._scale else colour, label=_entry(SUPPORT[role]))
        numbers: dict[int, list[str]] = {}  # lines that start close together share one text
        for id, height in zip(plans.ids, heights[:, 0]) if len(costs) <= 15 else ():
            numbers.setdefault(round(25 * height), []).append(str(id))
        for level, texts in numbers.items():
            axes.annotate(
                ", ".join(texts), (0, level / 25), (-6, 0), textcoords="offset points", ha="right", va="center"
            )
        for at, sign in enumerate(plans.signs.tolist()):
            axes.plot([at, at], [0, 1], **_LINES["guide"])
            for end, height in ((worst[at], -0.04), (best[at], 1.04)):
                axes.text(at, height, short(sign * end), ha="center", va="center", size=8, color=MUTED)
        names = [label(name, 48).replace(", m", ",\nm") for name in plans.names]
        axes.set_xticks(places, names, rotation=30 if len(names) * max(map(len, names)) > 110 else 0)
        axes.set(yticks=[0, 1], yticklabels=["worst", "best"], ylim=(-0.1, 1.1))
        axes.spines[:].set_visible(False)

    def _stack(self, stack: Stack) -> None:
        """Negative amounts, such as what a store takes in, are stacked below 0."""
        axes, places = self._axes, stack.sweep.places
        if stack.is_choice:
            for row, chosen in enumerate(stack.heights.T):
                axes.fill_between(places, row - 0.4, row + 0.4, where=chosen > 0.5, color=_BLUE, linewidth=0.5)
            axes.set_yticks(range(len(stack.names)), [label(name, 36) for name in stack.names], size=9)
            axes.set_ylim(len(stack.names) - 0.4, -0.6)
            return
        above, below = np.zeros((2, len(places)))
        self._lists_upward = True
        for name, heights, colour in zip(stack.names, stack.heights.T, LAYERS):
            top, bottom = above + heights.clip(min=0), below + heights.clip(max=0)
            axes.fill_between(places, above, top, facecolor=colour, linewidth=0, label=_entry(label(name, 80), 40))
            if (heights < 0).any():
                axes.fill_between(places, bottom, below, facecolor=colour, linewidth=0)
            above, below = top, bottom
        if not (below < 0).any():
            axes.set_ylim(bottom=0)
        axes.yaxis.label.set_size(9)
        axes.yaxis.set_major_locator(MaxNLocator(5, integer=bool((stack.heights % 1 == 0).all())))


def _entry(name: str, width: int = 24) -> str:
    """The name for the legend. matplotlib would leave it out if it started with an underscore."""
    text = name if len(name) <= 36 else "\n".join(wrapped(name, width))
    return f" {text}" if text.startswith("_") else text


def _scale_for(shading: Shading) -> ScalarMappable:
    levels, shades = _finite(shading.levels), matplotlib.colormaps["viridis"].with_extremes(bad=NO_VALUE)
    low, high = levels[[0, -1]] if len(levels) else (0, 0)
    if not shading.is_linear and len(levels):
        if STEEP * low < high < 1e6 * low:
            return ScalarMappable(LogNorm(low, high), shades)
        if threshold := linear_part(shading.levels[np.isfinite(shading.levels)]):
            return ScalarMappable(SymLogNorm(threshold, vmin=low, vmax=high), shades)
    margin = 0 if high - low > tolerances.SAME_NUMBER * abs(high) else abs(high) / 10 or 1
    return ScalarMappable(Normalize(low - margin, high + margin), shades)


def _finite(levels: Array) -> Array:
    return np.unique(levels[np.isfinite(levels)])


def _leading(key: Key) -> list[int]:
    """The regions that have colours of their own. A plan of a front that lies off the scale has the size 0."""
    return [at for at in largest(key.sizes, len(KEY_COLOURS)) if key.sizes[at] or key.tells_share]


def _fills_of(key: Key, scale: Any) -> Array:
    if key.levels is not None:
        return scale.to_rgba(np.ma.masked_invalid(key.levels))
    fills, leading = to_rgba_array([NO_VALUE] * len(key.plans)), _leading(key)
    fills[leading] = to_rgba_array(KEY_COLOURS[: len(leading)])
    return fills
