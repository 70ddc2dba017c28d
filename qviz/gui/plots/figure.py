"""A plot that paints itself with any painter: on screen, or as PNG, SVG or PDF."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import groupby
from typing import NamedTuple

from qviz.gui.canvas.geometry import Box, Point
from qviz.gui.canvas.pen import Pen, rectangle, shortened, text_width
from qviz.gui.theme import blend


def round_step(span: float, most: int) -> float:
    """The least of 1, 2 or 5 times a power of ten that cuts `span` into at most `most` parts."""
    power = 10.0 ** math.floor(math.log10(span / most))
    return next(m * power for m in (1, 2, 5, 10) if m * power * most >= span * (1 - 1e-9))


class Mark(NamedTuple):
    x: float
    y: float
    low: float = math.nan
    high: float = math.nan
    tag: object = None  # what a click on it stands for


@dataclass
class Trace:
    """One colour: simulated marks, or a simulated curve with its band; and theory's curve."""

    label: str = ""
    marks: list[Mark] = field(default_factory=list)
    curve: list[Mark] = field(default_factory=list)
    theory: list[Point] = field(default_factory=list)
    approximate: bool = False


@dataclass
class Plot:
    title: str
    x_label: str
    x_range: tuple[float, float]
    traces: list[Trace]
    logarithmic: bool = False


class _Axes:
    def __init__(self, plot: Plot, area: Box) -> None:
        self.area, self.log = area, plot.logarithmic
        low, high = plot.x_range
        pad = 0.04 * (high - low) * any(trace.marks for trace in plot.traces) if high > low else 1.0
        self.x0, self.x1 = low - pad, high + pad
        seen = [m.y for t in plot.traces for m in (*t.marks, *t.curve[len(t.curve) // 10 :])]
        seen += [mark.high for trace in plot.traces for mark in trace.marks]
        seen = [y for y in seen if 0 < y < math.inf]
        theory = [y for trace in plot.traces for _, y in trace.theory if 0 < y < math.inf]
        top = min(max(seen + theory, default=1.0), 1.5 * max(seen, default=math.inf))
        if self.log:
            least = min(seen, default=max(min(theory, default=top), top * 1e-6))
            self.y1 = float(math.ceil(math.log10(top) + 1e-9))
            self.y0 = float(min(math.floor(math.log10(least) - 0.3), self.y1 - 1))
        else:
            self.y0, self.y1 = 0.0, 1.08 * top

    def at(self, x: float, y: float) -> Point:
        area = self.area
        height = (math.log10(y) if y > 0 else -math.inf) if self.log else y
        share = min(max((height - self.y0) / (self.y1 - self.y0), -0.5), 1.5)
        return area.left + area.width * (x - self.x0) / (
            self.x1 - self.x0
        ), area.bottom - area.height * share

    def y_ticks(self) -> list[float]:
        if self.log:
            every = math.ceil((self.y1 - self.y0) * 26 / self.area.height)
            return [10.0**power for power in range(int(self.y1), int(self.y0) - 1, -every)]
        return _ticks(0, self.y1, max(int(self.area.height / 50), 2))


def _ticks(low: float, high: float, most: int) -> list[float]:
    step = round_step(high - low, most)
    return [
        n * step for n in range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)
    ]


def paint_plot(pen: Pen, plot: Plot, box: Box) -> list[tuple[Point, object]]:
    """Returns where each mark was drawn, with its tag."""
    theme = pen.theme
    area = Box(box.left + 66, box.top + 54, box.right - 22, box.bottom - 46)
    if area.width < 40 or area.height < 40:
        return []
    axes = _Axes(plot, area)
    pen.text(
        (area.left, box.top + 16),
        shortened(plot.title, int(area.width / 8)),
        14,
        theme.ink,
        bold=True,
        align=0,
    )
    pen.text((area.centre[0], box.bottom - 12), shortened(plot.x_label, 60), 13, theme.ink)
    for y in axes.y_ticks():
        level = axes.at(axes.x0, y)[1]
        pen.line([(area.left, level), (area.right, level)], theme.border, 0.8)
        pen.text((area.left - 7, level), f"{y:,.6g}", 12, theme.muted, align=1)
    for x in _ticks(axes.x0, axes.x1, max(int(area.width / 70), 2)):
        at = axes.at(x, 1)[0]
        pen.line([(at, area.bottom), (at, area.bottom + 4)], theme.line, 1)
        pen.text((at, area.bottom + 15), f"{x:,.8g}", 12, theme.muted)
    pen.line(
        [(area.left, area.top), (area.left, area.bottom), (area.right, area.bottom)],
        theme.line,
        1.2,
    )
    _paint_legend(pen, plot.traces, (area.left, box.top + 38), area.right)
    pen.painter.save()
    pen.painter.setClipRect(rectangle(area.grown(6)._replace(top=area.top, bottom=area.bottom + 6)))
    drawn = [
        each
        for kind, trace in enumerate(plot.traces)
        for each in _paint_trace(pen, axes, trace, kind)
    ]
    pen.painter.restore()
    return drawn


def _unbroken(points: Sequence[Sequence[float]], column: int) -> list[list[Sequence[float]]]:
    return [
        list(run) for known, run in groupby(points, lambda p: math.isfinite(p[column])) if known
    ]


def _paint_trace(pen: Pen, axes: _Axes, trace: Trace, kind: int) -> list[tuple[Point, object]]:
    theme = pen.theme
    shade = theme.series[kind % len(theme.series)]
    curve = [mark[:4] for mark in trace.curve]
    for run in _unbroken(curve, 2):
        edge = [axes.at(x, low) for x, _, low, _ in run] + [
            axes.at(x, high) for x, *_, high in run[::-1]
        ]
        pen.polygon(edge, blend(theme.surface, shade, 0.22))
    for run in _unbroken(curve, 1):
        pen.line([axes.at(x, y) for x, y, *_ in run], shade, 2)
    for run in _unbroken(trace.theory, 1):
        line = [axes.at(x, y) for x, y in run]
        pen.line(
            line, theme.theory if curve else shade, 1.8, dashed=trace.approximate or bool(curve)
        )
    drawn = []
    for mark in trace.marks:
        if axes.log and mark.y <= 0:  # never seen: a small arrow at the foot of the axis
            x, y = axes.at(mark.x, 1)[0], axes.area.bottom - 2
            pen.polygon([(x - 4, y - 7), (x + 4, y - 7), (x, y)], theme.surface, shade, 1.4)
        else:
            x, y = axes.at(mark.x, mark.y)
            if math.isfinite(mark.low):
                low, high = (
                    min(axes.at(mark.x, end)[1], axes.area.bottom) for end in (mark.low, mark.high)
                )
                for line in (
                    [(x, low), (x, high)],
                    *([(x - 4, end), (x + 4, end)] for end in (low, high)),
                ):
                    pen.line(line, shade, 1.3)
            pen.glyph((x, y), 4.6, kind)
        drawn.append(((x, y), mark.tag))
    return drawn


def _paint_legend(pen: Pen, traces: Sequence[Trace], at: Point, right: float) -> None:
    (x, y), theme = at, pen.theme
    entries: list[tuple[int | None, str]] = [
        (kind, t.label or "simulated") for kind, t in enumerate(traces)
    ]
    if known := [t for t in traces if any(math.isfinite(value) for _, value in t.theory)]:
        entries.append((None, "approximation" if all(t.approximate for t in known) else "theory"))
    for kind, label in entries:
        if x + 22 + text_width(label, 12) > right + 20:
            return
        if kind is None:
            curved = bool(traces[0].curve)
            pen.line(
                [(x - 2, y), (x + 14, y)],
                theme.theory if curved else theme.muted,
                1.8,
                dashed=curved or label != "theory",
            )
        else:
            pen.glyph((x + 8, y), 4.6, kind)
        pen.text((x + 19, y), label, 12, theme.muted, align=0)
        x += 32 + text_width(label, 12)


def paint_plots(pen: Pen, plots: Sequence[Plot], box: Box) -> list[tuple[Point, object]]:
    """Side by side, in rows of two."""
    columns = min(len(plots), 2)
    drawn = []
    for index, plot in enumerate(plots):
        width, height = box.width / columns, box.height / math.ceil(len(plots) / columns)
        corner = (box.left + index % columns * width, box.top + index // columns * height)
        drawn += paint_plot(pen, plot, Box(0, 0, width, height).moved(corner))
    return drawn
