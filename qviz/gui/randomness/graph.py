"""A pair of axes, lettered for the back row, and what the lab draws on them."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import numpy as np
from numpy.typing import ArrayLike

from qviz.experiments.fitting.sampling import HistogramBins
from qviz.gui.canvas.geometry import Box, Point
from qviz.gui.canvas.pen import Pen, rectangle, text_width
from qviz.gui.plots.figure import round_step
from qviz.gui.theme import blend
from qviz.model.distributions.definitions import Distribution, Samples

Span = tuple[float, float]
TEXT = 14


def columns(box: Box, *shares: float) -> list[Box]:
    cuts = (box.left + box.width * np.cumsum([0, *shares]) / sum(shares)).tolist()
    return [box._replace(left=cuts[at], right=cuts[at + 1]) for at in range(len(shares))]


def fitted(text: str, size: int, room: float, *, bold: bool = False) -> int:
    """The largest size, up to `size`, at which the text has room."""
    return max(min(size, int(size * room / max(text_width(text, size, bold), 1))), 8)


def headroom(top: float, heights: Samples) -> float:
    """`top`, doubled until every bar fits: an axis that seldom moves, and cuts nothing off."""
    return float(top * 2 ** math.ceil(math.log2(max(heights.max() / top, 1))))


def _ticks(span: Span, most: float, least_step: float = 0) -> list[float]:
    step = max(round_step(span[1] - span[0], max(int(most), 2)), least_step)
    first, last = math.ceil(span[0] / step - 1e-9), math.floor(span[1] / step + 1e-9)
    return [n * step for n in range(first, last + 1)]


def _tick_text(value: float) -> str:
    return f"{value:,.10g}"


class Graph:
    def __init__(self, pen: Pen, box: Box, x: Span, y: Span, *, square: bool = False) -> None:
        self.pen, self.theme, self.x, self.y, self.box = pen, pen.theme, x, y, box
        area = Box(box.left + 72, box.top + 58, box.right - 22, box.bottom - 50)
        side = min(area.width, area.height)
        self.area = (
            area._replace(right=area.left + side, bottom=area.top + side) if square else area
        )

    def frame(self, title: str, x_label: str, *, whole: bool = False, levels: bool = True) -> Graph:
        pen, theme, area = self.pen, self.theme, self.area
        size = fitted(title, 17, self.box.right - area.left, bold=True)
        pen.text((area.left, area.top - 42), title, size, theme.ink, bold=True, align=0)
        pen.text((area.centre[0], area.bottom + 37), x_label, TEXT, theme.ink)
        for y in _ticks(self.y, area.height / 48) if levels else ():
            level, text = self.at(self.x[0], y)[1], _tick_text(y)
            pen.line([(area.left, level), (area.right, level)], theme.border, 0.8)
            pen.text((area.left - 8, level), text, fitted(text, TEXT, 62), theme.muted, align=1)
        widest = max(text_width(_tick_text(x), TEXT) for x in _ticks(self.x, 8))
        for x in _ticks(self.x, area.width / (widest + 26), whole):
            at = self.at(x, 0)[0]
            pen.line([(at, area.bottom), (at, area.bottom + 5)], theme.line, 1)
            pen.text((at, area.bottom + 16), _tick_text(x), TEXT, theme.muted)
        corners = [(area.left, area.top), (area.left, area.bottom), (area.right, area.bottom)]
        pen.line(corners[not levels :], theme.line, 1.2)
        return self

    def legend(self, *entries: tuple[str, str, str]) -> None:
        """Each is words, a colour, and "bar", "dot", "ring", "line" or "dashes"."""
        pen, x, y = self.pen, self.area.left, self.area.top - 18
        room = self.box.right - x - 44 * len(entries)
        size = fitted("".join(words for words, _, _ in entries), TEXT, room)
        for words, shade, kind in entries:
            if kind == "bar":
                pen.box(Box(x + 4, y - 6, x + 18, y + 6), self._pale(shade), shade, width=1)
            elif kind in ("dot", "ring"):
                pen.circle((x + 11, y), 4.5, shade if kind == "dot" else None, shade)
            else:
                pen.line([(x, y), (x + 20, y)], shade, 2.5, dashed=kind == "dashes")
            pen.text((x + 26, y), words, size, self.theme.muted, align=0)
            x += 44 + text_width(words, size)

    def _pale(self, shade: str) -> str:
        return blend(self.theme.surface, shade, 0.4)

    def points(self, xs: ArrayLike, ys: ArrayLike) -> list[Point]:
        area, (x0, x1), (y0, y1) = self.area, self.x, self.y
        across = np.clip((np.asarray(xs, float) - x0) / (x1 - x0), -1, 2) * area.width
        up = np.clip((np.asarray(ys, float) - y0) / (y1 - y0), -1, 2) * area.height
        return list(zip((area.left + across).tolist(), (area.bottom - up).tolist(), strict=True))

    def at(self, x: float, y: float) -> Point:
        return self.points([x], [y])[0]

    def grid(self, count: int = 300) -> Samples:
        return np.linspace(*self.x, count)

    @contextmanager
    def clipped(self) -> Iterator[None]:
        self.pen.painter.save()
        self.pen.painter.setClipRect(rectangle(self.area.grown(2)))
        try:
            yield
        finally:
            self.pen.painter.restore()

    def curve(self, xs: ArrayLike, ys: ArrayLike, shade: str, *, dashed: bool = False) -> None:
        with self.clipped():
            self.pen.line(self.points(xs, ys), shade, 2.5, dashed=dashed)

    def steps(self, xs: Samples, ys: Samples, shade: str, *, dashed: bool = False) -> None:
        """Each y holds from its x until the next."""
        moves = np.append(True, np.diff(ys) != 0)
        across = np.append(np.repeat(xs[moves], 2)[1:], xs[-1])
        self.curve(across, np.repeat(ys[moves], 2), shade, dashed=dashed)

    def bars(self, bins: HistogramBins, heights: Samples, shade: str) -> None:
        half = bins.width * (0.36 if bins.atoms else 0.5)
        lefts, rights = (self.points(bins.centres + by, heights) for by in (-half, half))
        with self.clipped():
            for (left, top), (right, _) in zip(lefts, rights, strict=True):
                if top < self.area.bottom:
                    bar = Box(left, top, right, self.area.bottom)
                    self.pen.box(bar, self._pale(shade), shade, width=1)

    def density(self, law: Distribution, bins: HistogramBins) -> None:
        """Theory's curve, or a ring at each mass."""
        if bins.atoms:
            for point in self.points(bins.centres, bins.expected(law)):
                self.pen.circle(point, 4.5, self.theme.surface, self.theme.theory, 2.5)
        else:
            xs = np.round(self.grid()) if law.discrete else self.grid()
            self.curve(xs, law.density(xs), self.theme.theory, dashed=True)


def dots(pen: Pen, points: Sequence[Point], shade: str, radius: float) -> None:
    """Small ones are squares, which are far quicker to draw."""
    for x, y in points:
        if radius < 2:
            pen.bar(Box(x - radius, y - radius, x + radius, y + radius), shade)
        else:
            pen.circle((x, y), radius, shade, None)
