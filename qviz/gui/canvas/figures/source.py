"""A source, with its latest arrivals as ticks and a sketch of its gaps."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace

from qviz.gui.canvas.figures.figure import Figure, NodeToDraw
from qviz.gui.canvas.figures.small import BODY, RADIUS
from qviz.gui.canvas.geometry import Box, Line, enclosing, shifted
from qviz.gui.canvas.labels import Phrase, live
from qviz.gui.canvas.pen import Pen
from qviz.gui.canvas.sketches import family_name
from qviz.gui.canvas.style import Detail
from qviz.gui.theme import blend
from qviz.model.network.traffic import class_names, sources
from qviz.model.schema import SourceSpec
from qviz.model.schema.source import is_silent
from qviz.model.snapshots import SourceSnapshot
from qviz.model.values.display import Scale, amount, counted, number, scale_for, unit_scale
from qviz.model.values.units import RATE
from qviz.simulation.run import Move

_TICK, _TALLEST = 13, 30


def _describe(subject: NodeToDraw) -> list[Phrase]:
    """How a source's jobs come, and how many a second."""
    spec: SourceSpec = subject.spec
    if spec.listed is not None:
        return [Phrase(counted(len(spec.listed.times), subject.model.noun))]
    gaps = spec.interarrival
    assert gaps is not None
    if is_silent(spec):
        return [Phrase("no arrivals")]
    rate = Phrase(amount(spec.rate, RATE) if spec.rate else "all at once")
    if subject.varies or spec.stop is not None:
        rate = live("rate", "now 0,000 /min")
    name = f"{family_name(gaps)} gaps" if gaps.variance else "regular"
    name = "Poisson" if gaps.letter == "M" and not spec.on else name
    return [
        Phrase(name, sketch=gaps),
        Phrase("in bursts" * bool(spec.on)),
        Phrase(f"batches of {number(spec.batch.mean, trim=True)}" if spec.batch else ""),
        rate,
        Phrase(
            f"from {spec.copies:,} sources" * (spec.copies > 1 and "copies" not in subject.varies)
        ),
    ]


def _rate_scale(subject: NodeToDraw) -> Scale:
    """One unit for a source's rate at any time: that of its schedule, or else of its peak."""
    rates = (p for p in subject.model.parameters.values() if p.quantity.written == RATE)
    unit = next((each.unit for each in rates if each.schedule and each.unit), "")
    return unit_scale(unit) if unit else scale_for(subject.spec.rate or 0.0, RATE)


class SourceFigure(Figure):
    """A circle, or a stack of them for copies. A source of bursts is dashed while it is off."""

    shows_jobs = False

    def __init__(self, subject: NodeToDraw) -> None:
        several = len(sources(subject.model.nodes)) > 1
        super().__init__(replace(subject, compact=subject.compact or several))
        spec: SourceSpec = subject.spec
        self.symbol = "≡" if spec.listed is not None else "λ"
        classes, own = subject.model.classes, class_names(subject.model.traffic(self.name))
        self.kind = classes.index(own[0]) if len(own) == 1 else 0
        self.unit = _rate_scale(subject)
        self.layers = min(spec.copies, 4) - 1
        body = BODY._replace(left=-5 * self.layers, top=-RADIUS - 3 * self.layers)
        phrases = [live("on", "000 on" * bool(spec.on)), *_describe(subject)]
        self.strip: Box | None = None  # of ticks: beside the circle where sources are stacked
        if self.style.detail < Detail.FACTS:
            self.frame(body, phrases)
        elif several:
            self.strip = Box(body.left - 98, 10 - _TALLEST, body.left - 6, 10)
            self.frame(enclosing([body, self.strip]), phrases)
        else:
            half = 40 if subject.compact else 52
            self.strip = Box(-half, -_TALLEST, half, 0).moved((RADIUS, body.top - 12))
            self.frame(body, phrases, self.strip)

    def paint_fixed(self, pen: Pen) -> None:
        super().paint_fixed(pen)
        theme, shade = pen.theme, pen.theme.shade(self.kind)
        for layer in range(self.layers, -1, -1):
            at = shifted(BODY.centre, (-5 * layer, -3 * layer))
            fill = blend(theme.surface, shade, 0.14)
            pen.circle(at, RADIUS, fill, shade, 1.2 if layer else 2)
        self._paint_symbol(pen, shade)
        if strip := self.strip:
            pen.line([(strip.left, strip.bottom), (strip.right, strip.bottom)], theme.border, 1.2)

    def _paint_symbol(self, pen: Pen, shade: str) -> None:
        pen.text(BODY.centre, self.symbol, max(20, self.style.text), shade, bold=True)

    def paint_state(self, pen: Pen, snapshot: SourceSnapshot) -> None:
        if self.subject.varies or self.subject.spec.stop is not None:
            now = (
                f"now {self.unit.show(snapshot.rate, trim=True)}"
                if snapshot.rate
                else "no arrivals"
            )
            self.paint_line(pen, "rate", now)
        if (on := snapshot.on) is not None:
            self.paint_line(pen, "on", f"{on:,} on" if self.layers else "on" if on else "off")
            if not on:
                pen.circle(BODY.centre, RADIUS, None, pen.theme.surface, 3)
                pen.box(BODY, None, pen.theme.line, RADIUS, width=2, dashed=True)

    def paint_arrivals(self, pen: Pen, ages: Iterable[float], known: float) -> None:
        """Draws a tick for each arrival, taller where several came at once.

        `ages` are shares of the strip, from the present at its right. Only `known` of it is.
        """
        if not (strip := self.strip):
            return
        start = strip.right - strip.width * known
        pen.line([(start, strip.bottom), (strip.right, strip.bottom)], pen.theme.line, 1.2)
        for age, count in Counter(ages).items():
            x, height = strip.right - strip.width * age, min(_TICK * count**0.4, _TALLEST)
            pen.bar(
                Box(x - 0.7, strip.bottom - height, x + 0.7, strip.bottom),
                pen.theme.shade(self.kind),
            )

    def way(self, move: Move) -> Line:
        return [BODY.centre] if move.what == "created" else []
