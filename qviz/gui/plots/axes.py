"""Axes for any painter: round ticks, their labels, and the mapping from data to pixels."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from qviz.gui.canvas.geometry import Box, Line, Point
from qviz.gui.canvas.pen import Pen, rectangle, text_width
from qviz.gui.theme import blend
from qviz.model.values.display import Scale, scale_for
from qviz.model.values.time_of_day import DAY, TimeOfDay
from qviz.model.values.units import TIME

Span = tuple[float, float]
Values = Iterable[float]
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_NO_UNIT = Scale()
_SECONDS_STEPS = (1, 2, 5, 10, 15, 30, 60)
_CLOCK_STEPS = (60, 300, 900, 1800, 3600, 7200, 10_800, 14_400, 21_600, 43_200, DAY, 2 * DAY)


def round_step(span: float, most: int) -> float:
    """The least of 1, 2 or 5 times a power of ten that cuts `span` into at most `most` parts."""
    power = 10.0 ** math.floor(math.log10(span / most))
    return next(m * power for m in (1, 2, 5, 10) if m * power * most >= span * (1 - 1e-9))


def round_end(value: float, most: int) -> float:
    """`value` rounded up to a tick, on an axis from 0 that has at most `most` parts."""
    step = round_step(value, most)
    return math.ceil(value / step - 1e-9) * step


def ticks(span: Span, most: float, *, whole: bool = False) -> list[float]:
    """The round values that cut `span` into at most `most` parts; only integers if `whole`."""
    low, high = span
    step = max(round_step(high - low, max(int(most), 2)), float(whole))
    first, last = math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9)
    return [n * step for n in range(first, last + 1)]


def with_unit(title: str, unit: str) -> str:
    return f"{title} ({unit})" if unit else title


class AxesStyle(NamedTuple):
    """The sizes, in pixels, of a pair of axes' text and spacing."""

    text: int
    x_gap: int  # the least between two labels
    y_pitch: int  # the least between two grid lines
    margins: tuple[int, int, int, int]  # left, top, right, bottom

    def area(self, box: Box) -> Box:
        """The part of `box` that is left for the data."""
        left, top, right, bottom = self.margins
        return Box(box.left + left, box.top + top, box.right - right, box.bottom - bottom)


class Axes:
    """Maps the spans `x` and `y` onto an `area` of pixels, and draws in it.

    If `logarithmic`, `y` gives the powers of ten at the ends of its axis.
    """

    def __init__(
        self, pen: Pen, area: Box, x: Span, y: Span, style: AxesStyle, *, logarithmic: bool = False
    ) -> None:
        self.pen, self.theme, self.area, self.x, self.y = pen, pen.theme, area, x, y
        self.style, self.logarithmic = style, logarithmic

    def at(self, x: float, y: float) -> Point:
        """The pixel of a data point. One that is off the scale lies outside the area."""
        (left, top, right, bottom), (x0, x1), (y0, y1) = self.area, self.x, self.y
        if self.logarithmic:
            y = math.log10(y) if y > 0 else -math.inf
        across, up = (x - x0) / (x1 - x0), (y - y0) / (y1 - y0)
        if abs(across) > 100 or abs(up) > 100:  # a painter needs finite coordinates
            across, up = (min(max(share, -100), 100) for share in (across, up))
        return left + (right - left) * across, bottom - (bottom - top) * up

    def clamped(self, x: float, y: float) -> Point:
        """As `at`, but a point above or below the area is moved to its edge."""
        across, level = self.at(x, y)
        return across, min(max(level, self.area.top), self.area.bottom)

    def points(self, xs: ArrayLike, ys: ArrayLike) -> list[Point]:
        """The pixels of many data points."""
        return list(map(self.at, np.asarray(xs).tolist(), np.asarray(ys).tolist()))

    def draw_x_axis(self, unit: Scale = _NO_UNIT, *, whole: bool = False) -> list[float]:
        """Draws the axis with ticks that are round in `unit`. Returns the pixel of each tick."""
        area, size = self.area, self.style.text

        def labels(most: float) -> dict[float, str]:
            values = ticks((self.x[0] / unit.size, self.x[1] / unit.size), most, whole=whole)
            return {self.at(x * unit.size, 0)[0]: unit.label(f"{x:,.12g}") for x in values}

        widest = max((text_width(text, size) for text in labels(8).values()), default=0)
        return self._draw_x_labels(labels(area.width / (widest + self.style.x_gap)))

    def draw_clock_axis(self, clock: TimeOfDay | None, unit: Scale | None = None) -> list[float]:
        """Draws an axis of seconds in a run: in times of day if it has a clock, or else `unit`."""
        start, end = self.x
        if clock is None or end - start < (120 if unit is None else 3):
            return self.draw_x_axis(unit or scale_for((end - start) / 4, TIME))
        most = self.area.width / (text_width("00:00", self.style.text) + 0.5 * self.style.x_gap)
        steps = _CLOCK_STEPS if end - start >= 120 else _SECONDS_STEPS
        most /= 1 if end - start >= 120 else 1.4
        step = next((s for s in steps if (end - start) / s <= most), None)
        if step is None:
            return self.draw_x_axis(scale_for(end, TIME))
        labels = {}
        for count in range(
            math.ceil((start + clock.seconds) / step), int((end + clock.seconds) / step + 1e-9) + 1
        ):
            time, days = count * step - clock.seconds, count * step / DAY
            named = days.is_integer() and end - start > 1.01 * DAY
            day = clock.day_name(int(days) % 7 if clock.weekday is not None else int(days))
            text = day.rstrip(",").rpartition(", ")[2] if named else clock.reading(time, day=False)
            labels[self.at(time, 0)[0]] = text
        return self._draw_x_labels(labels)

    def _draw_x_labels(self, shown: dict[float, str]) -> list[float]:
        pen, area, size = self.pen, self.area, self.style.text
        for x, text in shown.items():
            pen.line([(x, area.bottom), (x, area.bottom + size / 3)], self.theme.line, 1)
            last = area.right + self.style.margins[2] - text_width(text, size) / 2
            pen.text((min(x, last), area.bottom + size + 2), text, size, self.theme.muted)
        pen.line([(area.left, area.bottom), (area.right, area.bottom)], self.theme.line, 1.2)
        return list(shown)

    def draw_y_axis(self, *, whole: bool = False) -> None:
        """Draws the axis, with a labelled grid line at each tick."""
        pen, area, style = self.pen, self.area, self.style
        for y, text in self._y_labels(whole).items():
            level = self.at(self.x[0], y)[1]
            pen.line([(area.left, level), (area.right, level)], self.theme.border, 0.8)
            at, room = (area.left - style.text / 2, level), style.margins[0] - 4
            pen.text(at, text, style.text, self.theme.muted, align=1, room=room)
        pen.line([(area.left, area.top), (area.left, area.bottom)], self.theme.line, 1.2)

    def _y_labels(self, whole: bool) -> dict[float, str]:
        (low, high), height = self.y, self.area.height
        if not self.logarithmic:
            return {y: f"{y:,.8g}" for y in ticks(self.y, height / self.style.y_pitch, whole=whole)}
        decade = height / (high - low)
        powers = range(int(high), int(low) - 1, -math.ceil(26 / decade))
        if low < -4 or high > 5:
            return {10.0**n: f"10{str(n).translate(_SUPERSCRIPTS)}" if n else "1" for n in powers}
        between = [m * 10.0**n for n in powers[1:] for m in (2, 5) if decade > 110]
        return {y: f"{y:,.8g}" for y in [10.0**n for n in powers] + between}

    @contextmanager
    def clipped(self) -> Iterator[None]:
        """Keeps what is drawn meanwhile within the area."""
        self.pen.painter.save()
        self.pen.painter.setClipRect(rectangle(self.area.grown(2)))
        try:
            yield
        finally:
            self.pen.painter.restore()

    def curve(
        self, xs: ArrayLike, ys: ArrayLike, shade: str, width: float = 2.5, *, dashed: bool = False
    ) -> None:
        """Draws a line through data points, clipped to the area."""
        with self.clipped():
            self.pen.line(self.points(xs, ys), shade, width, dashed=dashed)

    def stairs(self, starts: Values, ends: Values, ys: Values) -> list[Line]:
        """The pixels of levels that each hold from a start to an end. A NaN breaks the line."""
        lines: list[Line] = [[]]
        for start, end, y in zip(starts, ends, ys, strict=True):
            if math.isnan(y):
                lines.append([])
            else:
                lines[-1] += [self.clamped(start, y), self.clamped(end, y)]
        return [line for line in lines if line]

    def band(self, xs: Values, lows: Values, highs: Values, shade: str) -> None:
        """Fills the space between two curves with a tint of `shade`."""
        below, above = (list(map(self.clamped, xs, ys)) for ys in (lows, highs))
        self.pen.polygon(below + above[::-1], blend(self.theme.surface, shade, 0.22))
