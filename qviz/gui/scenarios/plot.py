"""Plots how each scenario differs from the first, with any painter."""

from __future__ import annotations

import math
from collections.abc import Sequence

from qviz.experiments.metric_choice import metric_title
from qviz.experiments.scenarios import Outcome, ScenarioResults, difference_heading
from qviz.gui.canvas.geometry import Box
from qviz.gui.canvas.pen import Pen, shortened, text_width
from qviz.gui.plots.axes import Axes, AxesStyle
from qviz.gui.theme import blend
from qviz.model.values.display import Scale

_STYLE = AxesStyle(text=12, x_gap=32, y_pitch=20, margins=(14, 36, 26, 46))
_MOST_PITCH = 56


def paint_differences(
    pen: Pen, scenarios: ScenarioResults, metrics: Sequence[str], box: Box
) -> None:
    """Paints a plot for each metric, in rows of two."""
    columns = min(len(metrics), 2)
    for index, name in enumerate(metrics):
        width, height = box.width / columns, box.height / math.ceil(len(metrics) / columns)
        corner = (box.left + index % columns * width, box.top + index // columns * height)
        title = metric_title(scenarios.model, name)
        _paint_plot(pen, title, *scenarios.outcomes(name), Box(0, 0, width, height).moved(corner))


def _bar(outcome: Outcome, unit: Scale) -> tuple[float, float] | None:
    """The difference and its half-width, which is 0 until it is settled."""
    difference = outcome.difference
    if difference is None or difference.unstable or difference.change.value is None:
        return None
    half = difference.change.half_width if difference.change.settled else None
    return difference.change.value / unit.size, (half or 0.0) / unit.size


def _paint_plot(pen: Pen, title: str, unit: Scale, outcomes: list[Outcome], box: Box) -> None:
    theme, area = pen.theme, _STYLE.area(box)
    names = [shortened(each.name, 20) for each in outcomes]
    pitch = min(area.height / len(outcomes), _MOST_PITCH)
    left = area.left + max(text_width(name, 13) for name in names) + 10
    area = area._replace(left=left, bottom=area.top + pitch * len(outcomes))
    if area.width < 60 or pitch < 12:
        return
    bars = [_bar(each, unit) for each in outcomes]
    ends = [0.0, *(value + side * half for value, half in filter(None, bars) for side in (-1, 1))]
    pad = 0.06 * (max(ends) - min(ends)) or 1.0
    axes = Axes(pen, area, (min(ends) - pad, max(ends) + pad), (0, 1), _STYLE)
    heading = shortened(title, int(box.width / 9))
    pen.text((box.left + 14, box.top + 16), heading, 14, theme.ink, bold=True, align=0)
    for at in axes.draw_x_axis():
        pen.line([(at, area.top), (at, area.bottom)], theme.border, 0.8)
    words = difference_heading(unit, f"Difference from “{names[0]}”")
    pen.text((area.centre[0], area.bottom + 36), words, 13, theme.ink, room=box.width - 20)
    zero = axes.at(0, 0)[0]
    for row, (name, outcome, bar) in enumerate(zip(names, outcomes, bars, strict=True)):
        y, half_height = area.top + (row + 0.5) * pitch, min(0.3 * pitch, 13)
        pen.text((left - 10, y), name, 13, theme.ink, align=1)
        if bar is None:
            remark = outcome.verdict or ("no results" if row else "compared with this")
            way = -1 if zero > area.centre[0] else 1
            pen.text((zero + 10 * way, y), remark, 12, theme.muted, align=(1 - way) / 2)
            continue
        value, half = bar
        low, x, high = (axes.at(value + side * half, 0)[0] for side in (-1, 0, 1))
        clear = outcome.difference is not None and outcome.difference.significant
        fill = blend(theme.surface, theme.accent, 0.45) if clear else None
        whole = Box(min(x, zero), y - half_height, max(x, zero), y + half_height)
        pen.box(whole, fill, theme.accent, 2, width=1.2, dashed=not clear)
        pen.line([(low, y), (high, y)], theme.ink, 1.4)
        for end in (low, high) if half else ():
            pen.line([(end, y - 4), (end, y + 4)], theme.ink, 1.4)
    pen.line([(zero, area.top), (zero, area.bottom)], theme.ink, 1.6)
