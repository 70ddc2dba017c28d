"""What is left of a time that has already lasted a while."""

from __future__ import annotations

import numpy as np

from qviz.gui.canvas.geometry import Box
from qviz.gui.canvas.pen import Pen
from qviz.gui.plots.axes import with_unit
from qviz.gui.plots.graph import Graph
from qviz.gui.plots.painting import columns
from qviz.gui.randomness.controls import DistributionEntry, InvalidEntry, LabelledSlider
from qviz.gui.randomness.page import Page, ValueCard, mean_card
from qviz.gui.randomness.typed_distribution import TypedDistribution
from qviz.gui.theme import Theme, blend
from qviz.model.distributions.continuous import Exponential
from qviz.model.distributions.definitions import Samples
from qviz.model.distributions.discrete import Geometric

DRAWS = 10_000
_ROWS = 28


class MemoryPage(Page):
    """The page that compares the rest of a wait with a fresh one."""

    topic = "Memorylessness"

    def __init__(self, theme: Theme) -> None:
        super().__init__(theme)
        self.entry = DistributionEntry("exponential(mean = 10 s)")
        self.slider = LabelledSlider("Already waited", 0, 100, 40)
        self.slider.changed.connect(self.apply_settings)
        self.lay_out([self.entry, self.slider])

    def prepare(self, generator: np.random.Generator) -> None:
        subject = self.entry.read(TypedDistribution)
        of = subject.distribution
        longest = float(of.quantile(0.92)) or of.mean
        waited = float(f"{longest * self.slider.value / 101:.3g}")
        if of.whole:
            waited = float(np.floor(waited))
        if of.survival(waited) <= 0:
            waited = 0.99 * longest
        if of.survival(waited) <= 0:
            raise InvalidEntry(self.entry, "this is always 0, so there is nothing to wait for")
        self.subject, self.waited = subject, waited
        self.values = of.sample(generator, DRAWS)

    @property
    def drawn(self) -> Samples:
        return self.values[: self.revealed(DRAWS)]

    @property
    def remaining(self) -> Samples:
        return self.drawn[self.drawn > self.waited] - self.waited

    def explanation(self) -> str:
        subject = self.subject
        of = subject.distribution
        left = of.mean_remaining(self.waited)
        after = f"After waiting {subject.show(self.waited, 3)}"
        if isinstance(of, Exponential | Geometric):
            return (
                f"{after}, what is left has the very same law as a fresh wait: the two curves "
                "coincide. Only the exponential and the geometric forget like this."
            )
        return (
            f"{after}, on average {subject.show(left)} is left, against {subject.show(of.mean)} "
            "for a fresh wait. This distribution remembers how long it has lasted."
        )

    def cards(self) -> list[ValueCard]:
        subject, values, left = self.subject, self.drawn, self.remaining
        of = subject.distribution
        return [
            ValueCard(f"Waits, from seed {self.seed}", f"{len(values):,}"),
            ValueCard(
                f"Longer than {subject.show(self.waited, 3)}",
                f"{100 * len(left) / len(values):.1f} %",
                f"theory {100 * of.survival(self.waited):.1f} %",
            ),
            mean_card("Mean fresh wait", values, of.mean, of, subject.unit),
            mean_card("Mean left", left, of.mean_remaining(self.waited), of, subject.unit),
        ]

    def paint(self, pen: Pen, box: Box) -> None:
        subject, theme, waited = self.subject, self.theme, self.waited
        left, right = columns(box, 1, 1)
        span, rest = (0.0, subject.span[1]), theme.series[2]
        spent = blend(theme.surface, theme.line, 0.6)
        graph = Graph(pen, left, span, (0, _ROWS))
        graph.frame(f"The first {_ROWS} waits", with_unit("time", subject.unit), y_axis=False)
        graph.legend(("already waited", spent, "line"), ("left", rest, "line"))
        with graph.clipped():
            for row, value in enumerate(self.drawn[:_ROWS].tolist()):
                for start, end, shade in ((0, min(value, waited), spent), (waited, value, rest)):
                    if end > start:
                        top, bottom = _ROWS - row - 0.15, _ROWS - row - 0.85
                        pen.bar(Box(*graph.at(start, top), *graph.at(end, bottom)), shade)
        pen.line(graph.points([waited, waited], [0, _ROWS]), theme.ink, 2)
        graph = Graph(pen, right, span, (0, 1.03))
        graph.frame("The chance of waiting more than x from now", subject.x_label)
        graph.legend(
            ("fresh", theme.accent, "line"),
            (f"after {subject.show(waited, 3)}", rest, "line"),
            ("theory", theme.theory, "dashes"),
        )
        xs = graph.grid(400)
        for values, shade in ((self.drawn, theme.accent), (self.remaining, rest)):
            if len(values):
                graph.steps(xs, 1 - np.sort(values).searchsorted(xs, "right") / len(values), shade)
        survival = subject.distribution.survival
        fresh, later = survival(xs), survival(xs + waited) / survival(waited)
        for curve in [fresh] if np.allclose(fresh, later) else [fresh, later]:
            graph.curve(xs, curve, theme.theory, dashed=True)
