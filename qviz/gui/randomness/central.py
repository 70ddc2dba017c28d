"""Means of several draws take the shape of the bell."""

from __future__ import annotations

import math

import numpy as np

from qviz.experiments.fitting.sampling import even_bins, lattice_step
from qviz.gui.canvas.geometry import Box
from qviz.gui.canvas.pen import Pen
from qviz.gui.plots.axes import with_unit
from qviz.gui.plots.graph import Graph, headroom
from qviz.gui.plots.painting import columns
from qviz.gui.randomness.controls import DistributionEntry, InvalidEntry, LabelledSlider
from qviz.gui.randomness.page import Page, ValueCard, mean_card
from qviz.gui.randomness.typed_distribution import TypedDistribution
from qviz.gui.theme import Theme
from qviz.model.distributions.continuous import normal_density
from qviz.model.distributions.definitions import Samples
from qviz.model.values.display import counted

MEANS = 4000
SIZES = (1, 2, 3, 4, 5, 7, 10, 15, 20, 30, 50, 100, 200)


class CentralLimitPage(Page):
    """The page that sets the means of samples against the normal curve."""

    topic = "Central limit"

    def __init__(self, theme: Theme) -> None:
        super().__init__(theme)
        self.entry = DistributionEntry("exponential(mean = 1)")
        self.slider = LabelledSlider("Draws in each mean", 0, len(SIZES) - 1, SIZES.index(30))
        self.slider.bar.setPageStep(1)
        self.slider.changed.connect(self.apply_settings)
        self.lay_out([self.entry, self.slider])

    def prepare(self, generator: np.random.Generator) -> None:
        subject, size = self.entry.read(TypedDistribution), SIZES[self.slider.value]
        of = subject.distribution
        if not of.variance:
            raise InvalidEntry(self.entry, "a constant has no spread, so its means make no bell")
        groups = of.sample(generator, MEANS * size).reshape(MEANS, size)
        means, error = groups.mean(axis=1), math.sqrt(of.variance / size)
        low, high = of.mean - 4 * error, of.mean + 4 * error
        if error == math.inf:
            low, high = np.quantile(means, [0, 0.97]).tolist()
        step, origin = lattice_step(of) / size, float(groups[0, 0])
        self.bins = self.entry.read(lambda _: even_bins(low, high, 48, step, origin))
        self.subject, self.n, self.error = subject, size, error
        self.groups, self.means = groups, means

    @property
    def drawn(self) -> Samples:
        return np.asarray(self.means[: self.revealed(MEANS)])

    def explanation(self) -> str:
        if self.error == math.inf:
            return (
                "The theorem needs a finite variance, and this distribution has none. There is no "
                "σ/√n to scale a bell by, and rare, huge draws give the means a long tail."
            )
        return (
            f"Take the mean of {counted(self.n, 'draw')}, again and again. Whatever the shape on "
            "the left, as n grows the means approach a normal with standard deviation σ/√n."
        )

    def cards(self) -> list[ValueCard]:
        subject, means = self.subject, self.drawn
        of, finite = subject.distribution, self.error < math.inf
        spread = float(means.std(ddof=1)) if len(means) > 1 else math.nan
        inside = float(np.mean(np.abs(means - of.mean) <= 1.96 * self.error))
        return [
            ValueCard(f"Means, from seed {self.seed}", f"{len(means):,}", f"n = {self.n}"),
            mean_card("Their mean", means, of.mean, of, subject.unit),
            ValueCard(
                "Their standard deviation",
                subject.show(spread),
                f"σ/√n = {subject.show(self.error)}",
            ),
            ValueCard(
                "Within 1.96 σ/√n of the true mean",
                f"{100 * inside:.1f} %" if finite else "–",
                "a normal has 95.0 %" if finite else "σ is infinite",
            ),
        ]

    def paint(self, pen: Pen, box: Box) -> None:
        subject, theme, means, bins = self.subject, self.theme, self.drawn, self.bins
        left, right = columns(box, 2, 3)
        every = max(self.n // 10, 1)  # a long sample is thinned, to keep frames short
        values, final = self.groups[: len(means), ::every], self.groups[:, ::every]
        subject.histogram(pen, left, values.ravel(), final.ravel(), "Single draws")
        top = 1.12 * max(bins.heights(self.means).max(), normal_density(0) / self.error)
        heights = bins.heights(means)
        graph = Graph(pen, right, bins.span, (0, headroom(top, heights)))
        graph.frame(f"Means of {counted(self.n, 'draw')}", with_unit("mean", subject.unit))
        graph.bars(bins, heights, theme.series[2])
        off = np.count_nonzero((means < bins.span[0]) | (means > bins.span[1]))
        tails = f" ({off:,} in the tails, not drawn)" if off else ""
        entries = [(f"their density{tails}", theme.series[2], "bar")]
        if self.error < math.inf:
            xs = graph.grid()
            normal = normal_density((xs - subject.distribution.mean) / self.error) / self.error
            graph.curve(xs, normal, theme.theory, dashed=True)
            entries.append(("the normal limit", theme.theory, "dashes"))
        graph.legend(*entries)
