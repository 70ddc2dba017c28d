"""Poisson arrivals: counted, merged and split."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from qviz.experiments.fitting.sampling import HistogramBins, counts_each_second, poisson_arrivals
from qviz.gui.canvas.geometry import Box
from qviz.gui.canvas.pen import Pen
from qviz.gui.plots.graph import Graph, headroom
from qviz.gui.plots.painting import columns
from qviz.gui.randomness.controls import LabelledSlider, TextEntry
from qviz.gui.randomness.page import Page, ValueCard, slow_then_fast
from qviz.gui.theme import Theme
from qviz.gui.widgets import Chooser
from qviz.model.distributions.definitions import Samples
from qviz.model.distributions.families import poisson
from qviz.model.errors import ModelError
from qviz.model.fields import Amount, Context
from qviz.model.values.display import number
from qviz.model.values.units import RATE

SECONDS = 2000
_IN_VIEW = 10
_MODES = {
    "count": "Count one stream",
    "merge": "Merge two streams",
    "split": "Split at random",
    "turns": "Split by turns",
}
_WORDS = {
    "count": "The gaps are exponential. Count the arrivals in each second, and the counts are "
    "Poisson, with variance equal to their mean.",
    "merge": "Two independent Poisson streams merge into a Poisson stream, and their rates add.",
    "split": "Send each arrival of a Poisson stream to A with probability {share:g}, or else to B, "
    "and both branches are Poisson.",
    "turns": "Deal the arrivals out by turns, and the branches are not Poisson: they are more "
    "regular, with a variance below their mean.",
}


class ArrivalStream(NamedTuple):
    """The arrival times of one stream, and how to draw them."""

    name: str
    rate: float
    times: Samples
    kinds: Samples  # of each arrival, for its colour and shape
    kind: int
    is_poisson: bool = True


def _rate(text: str) -> float:
    rate = Amount(RATE).read(text, Context({}))
    if not 0.1 <= rate <= 20:
        raise ModelError(f"to be seen, it must be from 0.1 to 20 a second, not {rate:g}")
    return rate


def _plain(name: str, rate: float, times: Samples, kind: int, random: bool = True) -> ArrivalStream:
    return ArrivalStream(name, rate, times, np.full(len(times), kind, float), kind, random)


class ArrivalsPage(Page):
    """The page that counts, merges and splits Poisson streams."""

    topic = "Poisson streams"
    seconds = 20.0

    def __init__(self, theme: Theme) -> None:
        super().__init__(theme)
        self.mode = Chooser("What to do with the arrivals")
        self.mode.offer(_MODES, "merge")
        self.rate = TextEntry("Rate (/s)", "3", 70)
        self.other = TextEntry("Second rate (/s)", "2", 70)
        self.share = LabelledSlider("Share to A", 1, 19, 8)
        self.mode.chosen.connect(self.restart)
        self.share.changed.connect(self.apply_settings)
        self.lay_out([self.mode, self.rate, self.other, self.share])

    def prepare(self, generator: np.random.Generator) -> None:
        mode = self.mode.choice
        self.other.setHidden(mode != "merge")
        self.share.setHidden(mode != "split")
        rate = self.rate.read(_rate)
        times = poisson_arrivals(generator, rate, SECONDS)
        if mode == "count":
            streams = [_plain("Arrivals", rate, times, 0)]
        elif mode == "merge":
            other = self.other.read(_rate)
            second = poisson_arrivals(generator, other, SECONDS)
            streams = [_plain("A", rate, times, 0), _plain("B", other, second, 2)]
            both, kinds = np.append(times, second), np.append(streams[0].kinds, streams[1].kinds)
            order = both.argsort()
            streams.append(ArrivalStream("Merged", rate + other, both[order], kinds[order], 3))
        else:
            tossed = mode == "split"
            share = self.share.value / 20 if tossed else 0.5
            count = len(times)
            first = generator.random(count) < share if tossed else np.arange(count) % 2 == 0
            streams = [
                ArrivalStream("All", rate, times, np.where(first, 0.0, 2.0), 3),
                _plain("A", rate * share, times[first], 0, tossed),
                _plain("B", rate * (1 - share), times[~first], 2, tossed),
            ]
        self.streams, self._mode = streams, mode

    @property
    def now(self) -> float:
        """The second that the animation has reached."""
        return slow_then_fast(self.progress, _IN_VIEW, SECONDS)

    def counts(self, stream: ArrivalStream) -> Samples:
        return counts_each_second(stream.times, int(self.now + 1e-9))

    def explanation(self) -> str:
        return _WORDS[self._mode].format(share=self.share.value / 20)

    def cards(self) -> list[ValueCard]:
        cards = [ValueCard(f"Seconds counted, from seed {self.seed}", f"{int(self.now + 1e-9):,}")]
        for stream in self.streams:
            counts, rate = self.counts(stream), stream.rate
            mean, var = (counts.mean(), counts.var(ddof=1)) if len(counts) > 1 else (math.nan,) * 2
            expected = rate if stream.is_poisson else rate / 2 + (1 - math.exp(-4 * rate)) / 8
            measured = f"{number(mean)} and {number(var)}"
            theory = f"theory {number(rate)} and {number(expected)}"
            cards.append(ValueCard(f"{stream.name}: mean and variance", measured, theory))
        return cards

    def paint(self, pen: Pen, box: Box) -> None:
        cut = box.top + 0.46 * box.height
        self._paint_times(pen, box._replace(bottom=cut + 14))
        boxes = columns(box._replace(top=cut), *[1] * len(self.streams))
        for stream, column in zip(self.streams, boxes, strict=True):
            counts, shade = poisson(stream.rate), self.theme.series[stream.kind]
            low, high = counts.quantile([0.0005, 0.9995]).tolist()
            bins = HistogramBins(np.arange(low, high + 2), 1, atoms=True)
            final = bins.heights(counts_each_second(stream.times, SECONDS))
            heights = bins.heights(self.counts(stream))
            top = headroom(1.15 * max(*bins.expected(counts), *final), heights)
            graph = Graph(pen, column, bins.span, (0, min(top, 1.05)))
            graph.frame(stream.name, "arrivals in a second", whole=True)
            name = f"Poisson({stream.rate:.4g})"
            graph.legend(("share of seconds", shade, "bar"), (name, self.theme.theory, "ring"))
            graph.bars(bins, heights, shade)
            graph.density(counts, bins)

    def _paint_times(self, pen: Pen, box: Box) -> None:
        theme, rows, now = self.theme, len(self.streams), min(self.now, _IN_VIEW)
        inner = box._replace(left=box.left + 16, top=box.top - 24)
        graph = Graph(pen, inner, (0, _IN_VIEW), (0, rows))
        graph.draw_x_axis(whole=True)
        title = f"The first {_IN_VIEW} seconds, and the count in each"
        pen.text((box.left + 72, box.top + 16), title, 17, theme.ink, bold=True, align=0)
        for second in range(_IN_VIEW + 1):
            pen.line(graph.points([second, second], [0, rows]), theme.border, 1)
        for row, stream in enumerate(self.streams):
            level, seen = rows - row - 0.72, int(stream.times.searchsorted(now))
            pen.line(graph.points([0, _IN_VIEW], [level, level]), theme.line, 1)
            name_at = (graph.area.left - 10, graph.at(0, level)[1])
            pen.text(name_at, stream.name, 15, theme.ink, bold=True, align=1)
            points = graph.points(stream.times[:seen], np.full(seen, level))
            for point, kind in zip(points, stream.kinds[:seen].tolist(), strict=True):
                pen.glyph(point, 6 if stream.rate < 10 else 4, int(kind))
            for second, count in enumerate(counts_each_second(stream.times, int(now)).tolist()):
                x, y = graph.at(second + 0.5, level)
                pen.text((x, y - 18), f"{count:.0f}", 15, theme.ink)
        if now < _IN_VIEW:
            pen.line(graph.points([now, now], [0, rows]), theme.accent, 2)
