"""A plot that paints itself with any painter: on screen, or as PNG, SVG or PDF."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import groupby, pairwise
from typing import NamedTuple

from qviz.gui.canvas.geometry import Box, Point
from qviz.gui.canvas.pen import Pen, shortened, text_width
from qviz.gui.plots.axes import Axes, AxesStyle, Span

_STYLE = AxesStyle(text=12, x_gap=32, y_pitch=50, margins=(66, 56, 22, 46))
_LEGEND_LINE, _LEGEND_LINES = 18, 4
_NEVER_SEEN, _UNSTABLE = "never seen", "unstable"


class Mark(NamedTuple):
    """A simulated value, with its confidence interval if it has one."""

    x: float
    y: float
    low: float = math.nan
    high: float = math.nan
    tag: object = None  # what a click on it stands for
    unstable: bool = False  # so its height depends on the length of the run

    def in_units_of(self, dx: float, dy: float) -> Mark:
        return self._replace(x=self.x / dx, y=self.y / dy, low=self.low / dy, high=self.high / dy)


@dataclass
class PlotSeries:
    """One colour: simulated marks, or a simulated curve with its band; and theory's curve."""

    label: str = ""
    marks: list[Mark] = field(default_factory=list)
    curve: list[Mark] = field(default_factory=list)
    theory: list[Point] = field(default_factory=list)
    approximate: bool = False


@dataclass
class Plot:
    """All that is needed to paint one plot."""

    title: str
    x_label: str
    x_range: tuple[float, float]
    series: list[PlotSeries]
    logarithmic: bool = False
    whole_x: bool = False
    expected: Sequence[float] = ()
    """Heights of marks still to come, so that the axis holds still as they fill in."""


def scaling_marks(all_series: Sequence[PlotSeries]) -> list[Mark]:
    """The marks that set the scale: the stable ones, or all if none is stable."""
    marks = [mark for series in all_series for mark in series.marks]
    return [mark for mark in marks if not mark.unstable] or marks


def _x_span(plot: Plot) -> Span:
    """The plot's range, widened so that no mark lies on an edge."""
    low, high = plot.x_range
    pad = 0.0 if any(series.curve for series in plot.series) else 0.04 * (high - low)
    pad = pad if high > low else abs(low) / 2 or 1.0
    return low - pad, high + pad


def _y_span(plot: Plot) -> Span:
    """Takes in the marks, the curves after their first swings, and theory where it is near them."""
    seen = [y for mark in scaling_marks(plot.series) for y in (mark.y, mark.high)]
    seen += [m.y for s in plot.series for m in s.curve[len(s.curve) // 10 :]]
    seen += [m.high for s in plot.series for m in s.curve[len(s.curve) // 3 :]]
    seen = [y for y in seen if 0 < y < math.inf]
    expected = [y for y in plot.expected if 0 < y < math.inf]
    theory = [y for series in plot.series for _, y in series.theory if 0 < y < math.inf]
    reach = seen + expected
    top = min(max(reach + theory, default=1.0), 1.5 * max(reach, default=math.inf))
    if not plot.logarithmic:
        return 0.0, 1.08 * top
    foreseen = expected if reach else theory
    least = min([*seen, max(min(foreseen, default=top), top * 1e-6)])
    highest = math.ceil(math.log10(top) - 1e-9)
    return min(math.floor(math.log10(least) - 0.3), highest - 1), highest


def _visible_parts(axes: Axes, points: Sequence[Sequence[float]]) -> list[list[Point]]:
    """The parts of a curve that lie within the area, for readers of SVG that do not clip."""
    top, bottom = axes.area.top, axes.area.bottom
    parts: list[list[Point]] = []
    for run in _unbroken(points, 1):
        for a, b in pairwise(axes.at(x, y) for x, y, *_ in run):
            if max(a[1], b[1]) < top or min(a[1], b[1]) > bottom:
                continue
            start, end = (_along(a, b, min(max(p[1], top), bottom), p) for p in (a, b))
            if not parts or parts[-1][-1] != start:
                parts.append([start])
            parts[-1].append(end)
    return parts


def _along(a: Point, b: Point, level: float, end: Point) -> Point:
    """Where the line through `a` and `b` is at `level`: at `end`, if that is."""
    if level == end[1]:
        return end
    return a[0] + (b[0] - a[0]) * (level - a[1]) / (b[1] - a[1]), level


def paint_plot(pen: Pen, plot: Plot, box: Box) -> list[tuple[Point, object]]:
    """Paints a plot in `box`, and returns where each mark was drawn, with its tag."""
    theme, area = pen.theme, _STYLE.area(box)
    legend = _legend(plot, area.width + 20)
    area = area._replace(top=area.top + _LEGEND_LINE * (len(legend) - 1))
    if area.width < 40 or area.height < 40:
        return []
    axes = Axes(pen, area, _x_span(plot), _y_span(plot), _STYLE, logarithmic=plot.logarithmic)
    title = shortened(plot.title, int(area.width / 8))
    pen.text((area.left, box.top + 16), title, 14, theme.ink, bold=True, align=0)
    x_label = shortened(plot.x_label, int(area.width / 7))
    pen.text((area.centre[0], box.bottom - 12), x_label, 13, theme.ink)
    axes.draw_y_axis()
    axes.draw_x_axis(whole=plot.whole_x)
    for row, entries in enumerate(legend):
        _paint_legend(pen, plot, entries, (area.left, box.top + 38 + row * _LEGEND_LINE))
    for kind, series in enumerate(plot.series):
        _paint_curves(pen, axes, series, kind)
    drawn = []
    unseen = Counter(mark.x for series in plot.series for mark in series.marks if mark.y <= 0)
    earlier: Counter[float] = Counter()
    for kind, series in enumerate(plot.series):
        for mark in series.marks:
            if plot.logarithmic and mark.y <= 0:  # side by side, or they would read as values
                pitch = min(9, 27 / unseen[mark.x])
                aside = pitch * (earlier[mark.x] - (unseen[mark.x] - 1) / 2)
                point = (axes.at(mark.x, 1)[0] + aside, area.bottom - 6)
                earlier[mark.x] += 1
                _paint_arrow(pen, point, pen.theme.shade(kind))
            else:
                point = _paint_mark(pen, axes, mark, kind)
            drawn.append((point, mark.tag))
    return drawn


def _unbroken(points: Sequence[Sequence[float]], column: int) -> list[list[Sequence[float]]]:
    """Splits points into runs in which `column` is finite."""
    runs = groupby(points, lambda point: math.isfinite(point[column]))
    return [list(run) for finite, run in runs if finite]


def _paint_curves(pen: Pen, axes: Axes, series: PlotSeries, kind: int) -> None:
    theme, shade = pen.theme, pen.theme.shade(kind)
    curve = [mark[:4] for mark in series.curve]
    for run in _unbroken(curve, 2):
        xs, _, lows, highs = zip(*run, strict=True)
        axes.band(xs, lows, highs, shade)
    for line in _visible_parts(axes, curve):
        pen.line(line, shade, 2)
    for line in _visible_parts(axes, series.theory):
        dashed = series.approximate or bool(curve)
        pen.line(line, theme.theory if curve else shade, 1.8, dashed=dashed)


def _paint_arrow(pen: Pen, at: Point, shade: str) -> None:
    x, y = at
    pen.polygon([(x - 4, y - 3), (x + 4, y - 3), (x, y + 4)], pen.theme.surface, shade, 1.4)


def _paint_mark(pen: Pen, axes: Axes, mark: Mark, kind: int) -> Point:
    """Paints a mark and its error bar, which has no cap where it runs off the scale."""
    point, shade = axes.clamped(mark.x, mark.y), pen.theme.shade(kind)
    if math.isfinite(mark.low):
        pen.line([axes.clamped(mark.x, mark.low), axes.clamped(mark.x, mark.high)], shade, 1.3)
        for x, y in (axes.at(mark.x, mark.low), axes.at(mark.x, mark.high)):
            if axes.area.top <= y <= axes.area.bottom:
                pen.line([(x - 4, y), (x + 4, y)], shade, 1.3)
    if mark.unstable:
        pen.circle(point, 4.2, pen.theme.surface, shade)
        if axes.at(mark.x, mark.y)[1] < axes.area.top:  # off the scale
            x, y = point
            pen.line([(x - 4, y - 6), (x, y - 10), (x + 4, y - 6)], shade, 1.4)
    else:
        pen.glyph(point, 4.6, kind)
    return point


class _Entry(NamedTuple):
    label: str
    kind: int | None = None  # of a series; the others explain a symbol

    @property
    def width(self) -> float:
        return 32 + text_width(self.label, 12)


def _legend(plot: Plot, width: float) -> list[list[_Entry]]:
    """The legend's entries, in lines. If there are too many series, it counts the rest."""
    marks = [mark for series in plot.series for mark in series.marks]
    known = [s for s in plot.series if any(math.isfinite(value) for _, value in s.theory)]
    symbols = {
        "theory": any(not series.approximate for series in known),
        "approximation": any(series.approximate for series in known),
        _NEVER_SEEN: plot.logarithmic and any(mark.y <= 0 for mark in marks),
        _UNSTABLE: any(mark.unstable for mark in marks),
    }
    named = [_Entry(series.label or "simulated", kind) for kind, series in enumerate(plot.series)]
    lines: list[list[_Entry]] = []
    for count in range(min(len(named), 30), -1, -1):
        more = [_Entry(f"{len(named) - count} more")] * (count < len(named))
        lines = [[]]
        for entry in (*named[:count], *more, *(_Entry(s) for s, used in symbols.items() if used)):
            if lines[-1] and sum(each.width for each in (*lines[-1], entry)) > width + 13:
                lines.append([])
            lines[-1].append(entry)
        if len(lines) <= _LEGEND_LINES:
            break
    return lines


def _paint_legend(pen: Pen, plot: Plot, entries: Sequence[_Entry], at: Point) -> None:
    (x, y), theme = at, pen.theme
    curved = any(series.curve for series in plot.series)
    for entry in entries:
        middle, stroke = (x + 8, y), [(x - 2, y), (x + 14, y)]
        if entry.kind is not None:
            if curved:
                pen.line(stroke, pen.theme.shade(entry.kind), 2)
            if plot.series[entry.kind].marks or not curved:
                pen.glyph(middle, 4.6, entry.kind)
        elif entry.label == _NEVER_SEEN:
            _paint_arrow(pen, middle, theme.muted)
        elif entry.label == _UNSTABLE:
            pen.circle(middle, 4.2, theme.surface, theme.muted)
        elif entry.label in ("theory", "approximation"):
            dashed = curved or entry.label != "theory"
            pen.line(stroke, theme.theory if curved else theme.muted, 1.8, dashed=dashed)
        else:
            pen.text(middle, "…", 12, theme.muted)
        pen.text((x + 19, y), entry.label, 12, theme.muted, align=0)
        x += entry.width


def paint_plots(pen: Pen, plots: Sequence[Plot], box: Box) -> list[tuple[Point, object]]:
    """Paints plots in rows of two, and returns their marks as `paint_plot` does."""
    columns = min(len(plots), 2)
    drawn = []
    for index, plot in enumerate(plots):
        width, height = box.width / columns, box.height / math.ceil(len(plots) / columns)
        corner = (box.left + index % columns * width, box.top + index // columns * height)
        drawn += paint_plot(pen, plot, Box(0, 0, width, height).moved(corner))
    return drawn
