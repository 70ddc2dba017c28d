"""A Lehmer generator's period, and the lattice on which its pairs and triples lie."""

from __future__ import annotations

import math
from itertools import combinations, product

import numpy as np

from qviz.gui.canvas.geometry import Box, Point
from qviz.gui.canvas.pen import Pen, fitted_size
from qviz.gui.plots.graph import Graph
from qviz.gui.plots.painting import columns
from qviz.gui.randomness.controls import LabelledSlider, TextEntry
from qviz.gui.randomness.page import Page, ValueCard
from qviz.gui.theme import Theme
from qviz.gui.widgets import Chooser
from qviz.model.distributions.definitions import Samples
from qviz.model.distributions.lehmer import (
    MAX_MODULUS,
    Lehmer,
    full_period_multipliers,
    longest_period,
)
from qviz.model.errors import ModelError
from qviz.model.values.display import counted

_POINTS = 3000
_IN_CORNER = 400
_EXAMPLES = {
    "Full period: 6 mod 13": ("6", "13"),
    "Short period: 5 mod 13": ("5", "13"),
    "A good lattice: 23 mod 401": ("23", "401"),
    "A poor lattice: 66 mod 401": ("66", "401"),
    "Falls to zero: 6 mod 64": ("6", "64"),
    "Minimal standard: 16807": ("16807", "2^31 - 1"),
    "Its successor: 48271": ("48271", "2^31 - 1"),
    "RANDU: 65539 mod 2^31": ("65539", "2^31"),
}


def _dots(pen: Pen, points: list[Point], radius: float) -> None:
    """Draws a dot at each point. Small ones are squares, which are far quicker to draw."""
    shade = pen.theme.accent
    for x, y in points:
        if radius < 2:
            pen.bar(Box(x - radius, y - radius, x + radius, y + radius), shade)
        else:
            pen.circle((x, y), radius, shade, None)


class LatticePage(Page):
    """The page that plots a Lehmer generator's pairs and triples."""

    topic = "Lehmer generators"
    seconds = 0.0

    def __init__(self, theme: Theme) -> None:
        super().__init__(theme)
        self.multiplier = TextEntry("Multiplier a", "16807", 110)
        self.modulus = TextEntry("Modulus m", "2^31 - 1", 120)
        self.start = TextEntry("Start", "1", 110)
        self.examples = Chooser("Example generators", {e: e for e in _EXAMPLES}, "Examples")
        self.turn = LabelledSlider("Turn the cube", -90, 90, 0)
        self.examples.chosen.connect(self._take)
        self.turn.changed.connect(self.picture.update)
        self.lay_out([self.multiplier, self.modulus, self.start, self.examples, self.turn])

    def _take(self, name: str) -> None:
        entries = (self.multiplier, self.modulus, self.start)
        for entry, text in zip(entries, (*_EXAMPLES[name], "1"), strict=True):
            entry.box.setText(text)
        self.restart()

    def _read_modulus(self, text: str) -> int:
        modulus = self.modulus.whole(2, 10**30)
        if modulus > MAX_MODULUS:
            raise ModelError(f"the largest that qviz works with is 2^32 = {MAX_MODULUS:,}")
        return modulus

    def prepare(self, generator: np.random.Generator) -> None:
        modulus = self.modulus.read(self._read_modulus)
        multiplier, start = (each.whole(1, modulus - 1) for each in (self.multiplier, self.start))
        self.lehmer = lehmer = Lehmer(multiplier, modulus, start)
        self.distinct = lehmer.lead_in + lehmer.period
        self.uniforms = lehmer.states(min(self.distinct, _POINTS) + 2) / modulus
        side, x, y = lehmer.corner(_IN_CORNER)
        self.side, self.corner = side, np.array([x, y], float)
        self.visited = np.array([lehmer.visits(state) for state in x.tolist()], bool)

    def explanation(self) -> str:
        lehmer = self.lehmer
        count = min(self.distinct + 1, 7 if lehmer.modulus > 10**5 else 20)
        states = " → ".join(map(str, lehmer.states(count).tolist()))
        end = "…" if count <= self.distinct else "for ever." if lehmer.dies else "and round again."
        rule = f"x ← {lehmer.multiplier} · x mod {lehmer.modulus}, and u = x / m"
        return f"{rule}. The states are {states} {end}"

    def cards(self) -> list[ValueCard]:
        lehmer, modulus = self.lehmer, self.lehmer.modulus
        full, best = full_period_multipliers(modulus), longest_period(modulus)
        entry = f"after a lead-in of {counted(lehmer.lead_in, 'step')}" if lehmer.lead_in else ""
        note = f"stuck at 0 {entry}" if lehmer.dies else entry or f"the best for this m is {best:,}"
        others = f"{full:,} of the multipliers give it" if full else "none can: m is not prime"
        cards = [
            ValueCard("Period", f"{lehmer.period:,}", note),
            ValueCard("Full period, m − 1?", "Yes" if lehmer.full else "No", others),
        ]
        for dimensions, things, layer in ((2, "pairs", "line"), (3, "triples", "plane")):
            layers = lehmer.layers(dimensions)
            apart = f"{1 / math.hypot(*lehmer.lattice_normal(dimensions)):.3g} apart" * (layers > 1)
            cards.append(ValueCard(f"All {things} lie on at most", counted(layers, layer), apart))
        return cards

    def paint(self, pen: Pen, box: Box) -> None:
        theme, u, count = self.theme, self.uniforms, len(self.uniforms) - 2
        spare = max(box.height - box.width / 3 - 14, 0) / 2
        row = box._replace(top=box.top + spare, bottom=box.bottom - spare)
        left, middle, right = columns(row, 1, 1, 1)
        radius = 6 if count < 50 else 3 if count < 600 else 1.2
        which = f"all {count:,}" if count == self.distinct else f"the first {count:,}"
        graph = Graph(pen, left, (0, 1), (0, 1), square=True)
        graph.frame("Each u against the next", "u").legend((which, theme.accent, "dot"))
        _dots(pen, graph.points(u[:-2], u[1:-1]), radius)
        self._paint_corner(pen, middle)
        top = graph.area.top
        title = "Triples" + (", with the planes edge on" if self.turn.value == 0 else "")
        size = fitted_size(title, 17, right.width - 50, bold=True)
        pen.text((right.left + 40, top - 42), title, size, theme.ink, bold=True, align=0)
        cube = Box(right.left + 10, top - 24, right.right - 10, right.bottom)
        self._paint_cube(pen, cube, radius)

    def _paint_corner(self, pen: Pen, box: Box) -> None:
        theme, zoom = self.theme, self.lehmer.modulus / self.side
        graph = Graph(pen, box, (0, self.side), (0, self.side), square=True)
        magnified = f"The corner, magnified {zoom:,.{int(zoom < 10)}f} times"
        title = magnified if zoom > 1.05 else "Each state against the next"
        graph.frame(title, "state x, against the next", whole=True)
        graph.legend(("visited", theme.accent, "dot"), ("never visited", theme.line, "ring"))
        radius = 6 if len(self.visited) < 50 else 3
        for point in graph.points(*self.corner[:, ~self.visited]):
            pen.circle(point, radius - 0.5, None, theme.line, 1)
        _dots(pen, graph.points(*self.corner[:, self.visited]), radius)

    def _paint_cube(self, pen: Pen, box: Box, radius: float) -> None:
        normal = np.array(self.lehmer.lattice_normal(3), float)
        normal /= np.linalg.norm(normal)
        slant = np.array([0.2, 0.35, 1.0])
        up = slant - normal * (slant @ normal)
        up /= np.linalg.norm(up)
        angle = math.radians(self.turn.value)
        across = normal * math.cos(angle) + np.cross(up, normal) * math.sin(angle)
        scale = min(box.width, box.height) / math.sqrt(3)

        def seen(points: Samples) -> list[Point]:
            flat = scale * (points - 0.5) @ np.column_stack([across, -up]) + box.centre
            return [(x, y) for x, y in flat.tolist()]

        for ends in combinations(product((0.0, 1.0), repeat=3), 2):
            if math.dist(*ends) == 1:
                pen.line(seen(np.array(ends)), self.theme.line, 1)
        u = self.uniforms
        _dots(pen, seen(np.column_stack([u[:-2], u[1:-1], u[2:]])), radius)
