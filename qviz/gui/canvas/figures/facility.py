"""What the figures of nodes that hold and refuse jobs have in common."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any

from qviz.gui.canvas.figures.figure import Figure, NodeToDraw
from qviz.gui.canvas.figures.queue_row import REFUSED
from qviz.gui.canvas.geometry import Box, Line, enclosing, rounded, shifted
from qviz.gui.canvas.labels import Phrase, abridged, live
from qviz.gui.canvas.pen import Pen, shortened
from qviz.gui.canvas.scales import station_of
from qviz.gui.canvas.sketches import family_name
from qviz.gui.canvas.style import Detail
from qviz.model.distributions.definitions import Distribution
from qviz.model.network.graph import reachable
from qviz.model.network.traffic import class_names, sources
from qviz.model.schema import StationSpec
from qviz.model.values.display import amount, duration, number
from qviz.model.values.units import BIT_RATE
from qviz.simulation.run import Move


class FacilityFigure(Figure):
    """A figure with a line of status, and a count of the jobs that did not get through."""

    has_queue = True
    widest_status = "000 present"

    def __init__(self, subject: NodeToDraw, spec: StationSpec) -> None:
        super().__init__(subject)
        self.spec = spec
        drops = not spec.holds or _fed_by_a_source(subject)
        self.refuses = spec.refuses and bool(drops or spec.overflow or spec.red)
        self.bounce: Line = []
        gives_up = spec.patience or spec.balk
        self._unserved = (
            "gave up" if not spec.displaces else "left unserved" if gives_up else "pushed out"
        )
        self._so_far = "" if subject.compact else " so far"

    def frame_facility(
        self, body: Box, phrases: Iterable[Phrase], entrance: float = 0.0, under: Box | None = None
    ) -> None:
        """Sets the extent, with lines for the status and for each kind of loss.

        The words go `under` a part of the body, or else under all of it.
        """
        self.body, self.box = body, body.grown(3)
        if losses := self._losses(0, 0, 0):
            self.bounce = [shifted(point, (entrance, 0)) for point in REFUSED]
            self.labels_from = entrance - 6
            self.box = enclosing([self.box], [shifted(self.bounce[-1], (-9, 9))])
        lines = [
            live("status", self.widest_status),
            live("busy", "busiest: 00 %" * self.shows_busy),
        ]
        lines += [live(kind, f"00,000 {kind}{self._so_far}") for kind in losses]
        self.add_labels(self.title, [*lines, *phrases], under or body)
        if self.spec.overflow:
            self.box = self.box._replace(bottom=self.box.bottom + 8)

    @property
    def shows_busy(self) -> bool:
        """Whether it says how busy it has been, as a station does among others."""
        subject = self.subject
        serving = subject.name in subject.scales.typical and len(subject.scales.typical) > 1
        unlimited = getattr(subject.spec, "servers", 1) == math.inf  # its pools are what is busy
        return serving and not (unlimited or self.style.concealed)

    def _losses(self, blocked: int, abandoned: int, lost: int) -> dict[str, int]:
        kinds = (
            (self.refuses, "blocked", blocked),
            (self.spec.impatient, self._unserved, abandoned),
            (self.spec.has_errors, "lost to errors", lost),
        )
        return {kind: count for happens, kind, count in kinds if happens}

    def overflow_line(self) -> Line:
        """The line from where refused jobs land to the figure's right side, below its text."""
        (x, y), below = self.bounce[-1], self.box.bottom - 2
        return rounded([(x, y + 8), (x, below), (self.box.right, below)], 10)

    def paint_fixed(self, pen: Pen) -> None:
        super().paint_fixed(pen)
        if self.refuses or self.spec.balk:
            pen.line(self.bounce[2:-2], pen.theme.line, 1.4, dashed=True)
        for end in self.bounce[-1:]:
            pen.cross(Box(*end, *end).grown(4.5), pen.theme.line, 2.4)

    def paint_state(self, pen: Pen, snapshot: Any) -> None:
        self.paint_line(pen, "status", self.status(snapshot))
        for kind, count in self._losses(
            snapshot.blocked, snapshot.abandoned, snapshot.lost
        ).items():
            self.paint_line(
                pen,
                kind,
                f"{abridged(count)} {kind}{self._so_far}",
                pen.theme.bad if count else pen.theme.muted,
            )

    def paint_busy(self, pen: Pen, utilization: float, *, busiest: bool) -> None:
        """Says how much of the time it has been busy, and rings the busiest of a network."""
        theme, share = pen.theme, f"{100 * utilization:.0f} %"
        if busiest:
            pen.box(self.box.grown(2), None, theme.warm, 12, width=2.6)
        text, shade = (
            (f"busiest: {share}", theme.warm) if busiest else (f"busy {share}", theme.muted)
        )
        self.paint_line(pen, "busy", text, shade)

    def status(self, snapshot: Any) -> str:
        """The line beneath the figure that says how full the node is."""
        raise NotImplementedError

    def way(self, move: Move) -> Line:
        if move.what in ("blocked", "balked"):
            return self.bounce
        return self.bounce[-1:] if move.what == "abandoned" else []


def drawn_station(subject: NodeToDraw) -> StationSpec:
    station = station_of(subject.model, subject.name)
    assert station is not None
    return station


def _fed_by_a_source(subject: NodeToDraw) -> bool:
    """Whether jobs come straight from a source, which cannot hold them back."""
    nodes = subject.model.nodes

    def after(name: str) -> list[str]:
        passes_on = name in nodes and (nodes[name].passes_at_once or not nodes[name].receives)
        return [target for _, target in nodes[name].links()] if passes_on else []

    return subject.name in reachable(sources(nodes), after)


def load_phrase(subject: NodeToDraw) -> Phrase:
    """The load that theory gives, with a warning if the node is unstable."""
    theory = subject.theory
    if subject.style.concealed:
        return Phrase("")
    load = f"ρ = {number(theory.load, trim=True)}" if theory.load else ""
    if theory.unstable:
        return Phrase(
            "⚠ unstable" + (f", {load}" if load and not subject.compact else ""), Detail.NAMES
        )
    return Phrase(load)


def service_phrases(subject: NodeToDraw, spec: StationSpec, word: str = "service") -> list[Phrase]:
    """The distribution of a node's service times, and their mean or the node's speed."""
    named = Detail.SKETCHES if subject.compact else Detail.FACTS
    if {"service", "holding", "rate"}.intersection(subject.varies):
        return [Phrase(f"{word} by schedule")]
    if isinstance(law := spec.service, Distribution):
        mean = Phrase(duration(law.mean) if subject.compact else f"{word} {duration(law.mean)}")
        return [Phrase(family_name(law), named, sketch=law), mean]
    if spec.service and len(names := class_names(subject.model.traffic(subject.name))) <= 3:
        laws = {name: law for name in names if (law := spec.service_for(name))}
        families = {family_name(law) for law in laws.values()}
        means = [
            Phrase(f"{shortened(name, 10)} {duration(law.mean)}") for name, law in laws.items()
        ]
        return [Phrase(families.pop() if len(families) == 1 else "", named), *means]
    makers = [
        sources(subject.model.nodes).get(t.origin) for t in subject.model.traffic(subject.name)
    ]
    sizes = {source.size if source else None for source in makers}
    speed = [Phrase(amount(spec.rate, BIT_RATE))] if spec.rate else []
    if spec.rate and len(sizes) == 1 and (size := sizes.pop()):
        return [Phrase(f"{family_name(size)} size", named, sketch=size), *speed]
    return speed
