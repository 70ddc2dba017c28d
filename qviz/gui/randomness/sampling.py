"""A sample grows against its density and its CDF."""

from __future__ import annotations

import math

import numpy as np

from qviz.experiments.fitting.sampling import kolmogorov_distance, usual_distance
from qviz.gui.canvas.geometry import Box
from qviz.gui.canvas.pen import Pen
from qviz.gui.plots.axes import with_unit
from qviz.gui.plots.graph import Graph
from qviz.gui.plots.painting import columns
from qviz.gui.randomness.controls import EXAMPLES, DistributionEntry, TextEntry
from qviz.gui.randomness.page import Page, ValueCard, mean_card
from qviz.gui.randomness.typed_distribution import TypedDistribution
from qviz.gui.theme import Theme
from qviz.model.distributions.continuous import TruncatedNormal
from qviz.model.distributions.definitions import Samples
from qviz.model.values.display import number

MOST_DRAWS = 100_000


class SamplingPage(Page):
    """The page that sets a growing sample against its distribution."""

    topic = "Distributions"

    def __init__(self, theme: Theme) -> None:
        super().__init__(theme)
        self.entry, self.count = DistributionEntry(EXAMPLES[0]), TextEntry("Draws", "1000", 90)
        self.lay_out([self.entry, self.count])

    def prepare(self, generator: np.random.Generator) -> None:
        count = self.count.whole(2, MOST_DRAWS)
        bars = min(max(round(math.sqrt(count)), 10), 80)
        self.subject = self.entry.read(lambda text: TypedDistribution(text, bars))
        self.values = self.subject.distribution.sample(generator, count)

    @property
    def drawn(self) -> Samples:
        return self.values[: self.revealed(len(self.values))]

    def explanation(self) -> str:
        of = self.subject.distribution
        if not of.variance:
            hint = " For the distribution, write exponential(mean = …)."
            mistaken = self.subject.text.replace(" ", "").startswith("exp(")
            return (
                f"This is a constant: every draw is {self.subject.show(of.mean)}.{hint * mistaken}"
            )
        if of.variance == math.inf:
            return (
                "The tail is so heavy that the variance is infinite. The sample's variance never "
                "settles, and its mean is usually too low, until one huge value arrives."
            )
        if of.scv > len(self.values) / 100 > 1:
            return (
                "Rare, huge values carry much of this mean. A sample this small often misses them, "
                "and then its mean, its variance and even its interval are all too low."
            )
        cut = " This normal is cut off at zero, and theory allows for that."
        return (
            "As the sample grows, its shape, its mean and its variance all settle on theory."
            + cut * isinstance(of, TruncatedNormal)
        )

    def cards(self) -> list[ValueCard]:
        subject, values = self.subject, self.drawn
        of, count = subject.distribution, len(values)
        spread = float((values - values[0]).var(ddof=1)) if count > 1 else math.nan
        unit = subject.unit
        squared = f"({unit})²" if "/" in unit else unit and f"{unit}²"
        variance = f"theory {number(of.variance, 4)}"
        gap, bound = kolmogorov_distance(of, values), f"95 % bound {usual_distance(count):.4f}"
        return [
            ValueCard(f"Draws, from seed {self.seed}", f"{count:,}"),
            mean_card("Mean", values, of.mean, of, unit),
            ValueCard(with_unit("Variance", squared), number(spread, 4), variance),
            ValueCard("Largest gap between the CDFs", f"{gap:.4f}", bound),
        ]

    def paint(self, pen: Pen, box: Box) -> None:
        subject, values, theme = self.subject, self.drawn, self.theme
        left, right = columns(box, 1, 1)
        title = "Probability mass" if subject.distribution.discrete else "Density"
        graph = subject.histogram(pen, left, values, self.values, title)
        if self.progress < 1:
            with graph.clipped():
                for x, y in graph.points(values[-8:], np.zeros_like(values[-8:])):
                    pen.glyph((x, y - 7), 5, 0)
        graph = Graph(pen, right, subject.span, (0, 1.03))
        whole = subject.distribution.whole
        graph.frame("CDF: the share at or below x", subject.x_label, whole=whole)
        graph.legend(("sample", theme.accent, "line"), ("theory", theme.theory, "dashes"))
        xs = subject.grid()
        graph.steps(xs, np.sort(values).searchsorted(xs, "right") / len(values), theme.accent)
        subject.draw_cdf(graph, dashed=True)
