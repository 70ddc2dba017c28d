"""A uniform number runs across to the CDF, and drops out as a draw."""

from __future__ import annotations

import math

import numpy as np

from qviz.gui.canvas.geometry import Box, along, length
from qviz.gui.canvas.pen import Pen
from qviz.gui.plots.graph import Graph
from qviz.gui.plots.painting import columns
from qviz.gui.randomness.controls import DistributionEntry
from qviz.gui.randomness.page import Page, ValueCard, mean_card, slow_then_fast
from qviz.gui.randomness.typed_distribution import TypedDistribution
from qviz.gui.theme import Theme, blend
from qviz.model.distributions.continuous import Exponential, Uniform

DRAWS = 1000
_SLOW = 8  # draws that take the first half of the time
_TRAILS = 40


def _progress(position: int) -> float:
    """The progress at which so many draws have been made: `slow_then_fast`, inverted."""
    if position < _SLOW:
        return position / (2 * _SLOW)
    return 0.5 + 0.5 * math.log(position / _SLOW, DRAWS / _SLOW)


class InversionPage(Page):
    """The page that animates sampling by the inverse transform."""

    topic = "Inverse transform"
    seconds = 30.0

    def __init__(self, theme: Theme) -> None:
        super().__init__(theme)
        self.entry = DistributionEntry("exponential(mean = 1)")
        self.lay_out([self.entry])
        button = self.add_button("One draw", "Make one more draw, and wait", "F4")
        button.clicked.connect(self._step)

    def prepare(self, generator: np.random.Generator) -> None:
        self.subject = self.entry.read(lambda text: TypedDistribution(text, 30))
        self.uniforms = generator.integers(1, 10**4, DRAWS) / 10**4  # exactly as they are shown
        self.values = self.subject.distribution.quantile(self.uniforms)

    @property
    def landed(self) -> int:
        return int(slow_then_fast(self.progress, _SLOW, DRAWS) + 1e-6)

    @property
    def _current(self) -> tuple[int, float]:
        """Which draw is in view, and how far along its path it is."""
        position = slow_then_fast(self.progress, _SLOW, DRAWS)
        index = max(math.ceil(position - 1e-6) - 1, 0)
        return index, min((position - index) * 1.25, 1.0) if index < 3 * _SLOW else 1.0

    def _step(self) -> None:
        self.move_to(_progress(self.landed % DRAWS + 1), pause=True)

    def explanation(self) -> str:
        return (
            "Pick u evenly between 0 and 1, go across to the CDF, and drop to x. The steeper the "
            "CDF, the more values of u it catches, so the more often x lands there."
        )

    def cards(self) -> list[ValueCard]:
        subject, (index, share) = self.subject, self._current
        of = subject.distribution
        rule = "the least x with F(x) ≥ u"
        if isinstance(of, Exponential):
            rule = f"x = −{of.mean:.6g} · ln(1 − u)"
        elif isinstance(of, Uniform):
            rule = f"x = {of.low:.6g} + {of.high - of.low:.6g} · u"
        return [
            ValueCard(f"Draw, from seed {self.seed}", f"{index + 1:,}"),
            ValueCard("Uniform number u", f"{self.uniforms[index]:.4f}"),
            ValueCard("x = F⁻¹(u)", subject.show(self.values[index]) if share >= 1 else "…", rule),
            mean_card("Mean", self.values[: self.landed], of.mean, of, subject.unit),
        ]

    def paint(self, pen: Pen, box: Box) -> None:
        subject, theme, (index, share) = self.subject, self.theme, self._current
        left, right = columns(box, 6, 5)
        graph = Graph(pen, left, subject.span, (0, 1.03))
        graph.frame("From u to x", subject.x_label, whole=subject.distribution.whole)
        graph.legend(
            ("u, and its path", theme.accent, "dot"), ("the CDF, F(x)", theme.theory, "line")
        )
        area, first = graph.area, max(index - _TRAILS, 0)
        turns = graph.points(self.values[first : index + 1], self.uniforms[first : index + 1])
        paths = [[(area.left, y), (x, y), (x, area.bottom)] for x, y in turns]
        with graph.clipped():
            for age, path in enumerate(paths[:-1], _TRAILS + 1 - len(paths)):
                pen.line(path, blend(theme.surface, theme.accent, 0.12 + 0.3 * age / _TRAILS), 1)
        subject.draw_cdf(graph)
        start, turn, _ = path = paths[-1]
        head = along(path, share * length(path))
        with graph.clipped():
            pen.line([start, turn, head] if head[1] > turn[1] else [start, head], theme.accent, 3)
        pen.glyph(start, 6, 0)
        pen.tag((start[0] + 56, start[1] - 16), f"u = {self.uniforms[index]:.4f}", theme.ink, 14)
        if head[0] <= area.right:
            pen.glyph(head, 9, 0)
            if share >= 1:
                words = f"x = {subject.show(self.values[index])}"
                pen.tag((min(head[0] + 64, area.right - 40), head[1] - 18), words, theme.ink, 14)
        values = self.values[: self.landed]
        subject.histogram(pen, right, values, self.values, "Where the draws have landed")
