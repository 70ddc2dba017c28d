"""The large graphs of samples and distributions, in the randomness lab and the fitting dialog."""

from __future__ import annotations

import math

import numpy as np

from qviz.experiments.fitting.sampling import HistogramBins
from qviz.gui.canvas.geometry import Box
from qviz.gui.canvas.pen import Pen, fitted_size, text_width
from qviz.gui.plots.axes import Axes, AxesStyle, Span
from qviz.gui.theme import blend
from qviz.model.distributions.definitions import Distribution, Samples
from qviz.model.values.time_of_day import TimeOfDay

_STYLE = AxesStyle(text=14, x_gap=26, y_pitch=48, margins=(72, 58, 22, 50))


def headroom(top: float, heights: Samples) -> float:
    """`top`, doubled until every bar fits: an axis that seldom moves, and cuts nothing off."""
    return float(top * 2 ** math.ceil(math.log2(max(heights.max() / top, 1))))


class Graph(Axes):
    """Axes with a title and a legend, in type large enough for a projector."""

    def __init__(self, pen: Pen, box: Box, x: Span, y: Span, *, square: bool = False) -> None:
        area = _STYLE.area(box)
        if square:
            side = min(area.width, area.height)
            area = area._replace(right=area.left + side, bottom=area.top + side)
        super().__init__(pen, area, x, y, _STYLE)
        self._text_room = box.right - area.left

    def frame(
        self,
        title: str,
        x_label: str,
        *,
        whole: bool = False,
        y_axis: bool = True,
        clock: TimeOfDay | None = None,
    ) -> Graph:
        """Draws the title and the axes. If `whole`, x has ticks only at integers."""
        pen, area, size = self.pen, self.area, fitted_size(title, 17, self._text_room, bold=True)
        pen.text((area.left, area.top - 42), title, size, self.theme.ink, bold=True, align=0)
        pen.text((area.centre[0], area.bottom + 37), x_label, _STYLE.text, self.theme.ink)
        if y_axis:
            self.draw_y_axis()
        self.draw_clock_axis(clock) if clock else self.draw_x_axis(whole=whole)
        return self

    def legend(self, *entries: tuple[str, str, str]) -> None:
        """Draws entries of words, a colour, and "bar", "dot", "ring", "line" or "dashes"."""
        pen, x, y = self.pen, self.area.left, self.area.top - 18
        room = self._text_room - 44 * len(entries)
        size = fitted_size("".join(words for words, _, _ in entries), _STYLE.text, room)
        for words, shade, kind in entries:
            if kind == "bar":
                self._bar(Box(x + 4, y - 6, x + 18, y + 6), shade)
            elif kind in ("dot", "ring"):
                pen.circle((x + 11, y), 4.5, shade if kind == "dot" else None, shade)
            else:
                pen.line([(x, y), (x + 20, y)], shade, 2.5, dashed=kind == "dashes")
            pen.text((x + 26, y), words, size, self.theme.muted, align=0)
            x += 44 + text_width(words, size)

    def _bar(self, box: Box, shade: str) -> None:
        self.pen.box(box, blend(self.theme.surface, shade, 0.4), shade, width=1)

    def grid(self, count: int = 300) -> Samples:
        """Evenly spaced values across the x axis."""
        return np.linspace(*self.x, count)

    def steps(self, xs: Samples, ys: Samples, shade: str, *, dashed: bool = False) -> None:
        """Draws a step function, in which each y holds from its x until the next."""
        changes = np.append(True, np.diff(ys) != 0)
        across = np.append(np.repeat(xs[changes], 2)[1:], xs[-1])
        self.curve(across, np.repeat(ys[changes], 2), shade, dashed=dashed)

    def bars(self, bins: HistogramBins, heights: Samples, shade: str) -> None:
        """Draws a histogram."""
        half = bins.width * (0.36 if bins.atoms else 0.5)
        lefts, rights = (self.points(bins.centres + by, heights) for by in (-half, half))
        with self.clipped():
            for (left, top), (right, _) in zip(lefts, rights, strict=True):
                if top < self.area.bottom:
                    self._bar(Box(left, top, right, self.area.bottom), shade)

    def masses(self, xs: Samples, probabilities: Samples) -> None:
        """Draws theory's ring at each value of a discrete distribution."""
        for point in self.points(xs, probabilities):
            self.pen.circle(point, 4.5, self.theme.surface, self.theme.theory, 2.5)

    def density(self, distribution: Distribution, bins: HistogramBins) -> None:
        """Draws what theory expects of a histogram: a curve, or a ring for each bar."""
        if bins.atoms:
            self.masses(bins.centres, bins.expected(distribution))
        else:
            xs = np.round(self.grid()) if distribution.discrete else self.grid()
            self.curve(xs, distribution.density(xs), self.theme.theory, dashed=True)
