"""A typed distribution, ready to be drawn."""

from __future__ import annotations

import numpy as np

from qviz.experiments.fitting.sampling import bins_for, typed_distribution
from qviz.gui.canvas.geometry import Box
from qviz.gui.canvas.pen import Pen
from qviz.gui.plots.axes import with_unit
from qviz.gui.plots.graph import Graph, headroom
from qviz.model.distributions.definitions import Samples
from qviz.model.values.display import number


class TypedDistribution:
    """A distribution that the user typed, with the bins and the span that suit it."""

    def __init__(self, text: str, bars: int = 40) -> None:
        self.text = " ".join(text.split())
        self.distribution, self.unit = typed_distribution(text)
        self.bins = bins_for(self.distribution, bars)
        self.x_label = with_unit("x", self.unit)
        low, high = self.bins.span
        margin = 0 if self.bins.atoms else (high - low) / 40
        self.span = (low - margin if low > margin else min(low, 0.0), high + margin)

    def show(self, value: float, digits: int = 4) -> str:
        return f"{number(value, digits, trim=self.distribution.discrete)} {self.unit}".strip()

    def grid(self) -> Samples:
        """Where to evaluate a CDF: evenly, and at each jump."""
        return np.union1d(np.linspace(*self.span, 400), self.bins.centres)

    def histogram(self, pen: Pen, box: Box, values: Samples, final: Samples, title: str) -> Graph:
        """Draws `values` against theory, on axes that suit the `final` sample and so hold still."""
        bins, theme = self.bins, pen.theme
        top = max(1.3 * bins.expected(self.distribution).max(), 1.05 * bins.heights(final).max())
        heights = bins.heights(values)
        top = headroom(top, heights)
        graph = Graph(pen, box, self.span, (0, min(top, 1.05) if bins.atoms else top))
        off = int(np.count_nonzero((values < bins.span[0]) | (values > bins.span[1])))
        graph.frame(title, self.x_label, whole=self.distribution.whole)
        graph.legend(
            (f"sample ({off:,} in the tails, not drawn)" if off else "sample", theme.accent, "bar"),
            ("theory", theme.theory, "ring" if bins.atoms else "dashes"),
        )
        graph.bars(bins, heights, theme.accent)
        graph.density(self.distribution, bins)
        return graph

    def draw_cdf(self, graph: Graph, *, dashed: bool = False) -> None:
        xs, draw = self.grid(), graph.steps if self.distribution.discrete else graph.curve
        draw(xs, self.distribution.cdf(xs), graph.theme.theory, dashed=dashed)
