"""The small figures: sources, sinks and routers."""

from __future__ import annotations

from qviz.gui.canvas.figures.figure import Figure, NodeToDraw
from qviz.gui.canvas.geometry import Box, Line, shifted
from qviz.gui.canvas.pen import Pen
from qviz.model.network.traffic import class_names
from qviz.model.schema import RouterSpec, SourceSpec
from qviz.model.snapshots import Snapshot, SourceSnapshot
from qviz.model.values.display import amount, counted, number
from qviz.model.values.units import RATE
from qviz.simulation.run import Move

RADIUS = 22
BODY = Box(0, -RADIUS, 2 * RADIUS, RADIUS)
_POLICIES = {
    "round-robin": ("↻", "in turn"),
    "random": ("?", "at random"),
    "shortest-queue": ("min", "shortest queue"),
}


class SourceFigure(Figure):
    """A circle, or a stack of them for copies. A source of bursts is hollow while it is off."""

    shows_jobs = False

    def __init__(self, subject: NodeToDraw) -> None:
        super().__init__(subject)
        spec: SourceSpec = subject.spec
        self.spec = spec
        if spec.listed is not None:
            details = [counted(len(spec.listed.times), subject.model.noun)]
        else:
            details = [amount(spec.rate, RATE) if spec.rate else "all at once"]
        if spec.copies > 1:
            details.append(f"from {spec.copies:,} sources")
        if spec.batch:
            details.append(f"batches of {number(spec.batch.mean, trim=True)}")
        self.symbol = "≡" if spec.listed is not None else "λ"
        classes, own = subject.model.classes, class_names(subject.model.traffic(self.name))
        self.kind = classes.index(own[0]) if len(own) == 1 else 0
        self.layers = min(spec.copies, 4) - 1
        body = BODY._replace(left=-5 * self.layers, top=-RADIUS - 3 * self.layers)
        self.frame(body, [""] * bool(spec.on) + details)

    def paint_fixed(self, pen: Pen) -> None:
        super().paint_fixed(pen)
        theme = pen.theme
        shade = theme.shade(self.kind)
        for layer in range(self.layers, -1, -1):
            at = shifted(BODY.centre, (-5 * layer, -3 * layer))
            pen.circle(
                at, RADIUS, theme.fill if self.kind else theme.tint, shade, 1.2 if layer else 2
            )
        pen.text(BODY.centre, self.symbol, 21, shade, bold=True)

    def paint_state(self, pen: Pen, snapshot: SourceSnapshot) -> None:
        if (on := snapshot.on) is not None:
            text = f"{on:,} on" if self.layers else "on" if on else "off"
            self.paint_status(pen, text, pen.theme.ink)
            if not on:
                pen.circle(BODY.centre, RADIUS, pen.theme.surface, pen.theme.line, 2.4)
                pen.text(BODY.centre, self.symbol, 21, pen.theme.line)

    def way(self, move: Move) -> Line:
        return [BODY.centre] if move.what == "created" else []


class SinkFigure(Figure):
    """A target, over the number of jobs that it has taken."""

    def __init__(self, subject: NodeToDraw) -> None:
        super().__init__(subject)
        self.frame(BODY, [""], Box(-10, 0, 2 * RADIUS + 10, 0))

    def paint_fixed(self, pen: Pen) -> None:
        super().paint_fixed(pen)
        pen.circle(BODY.centre, RADIUS, pen.theme.fill, pen.theme.ink, 2)
        pen.circle(BODY.centre, RADIUS - 8, None, pen.theme.line)
        pen.circle(BODY.centre, 5, pen.theme.ink, None)

    def paint_state(self, pen: Pen, snapshot: Snapshot) -> None:
        self.paint_status(pen, f"{snapshot.departed:,}", pen.theme.muted)

    def way(self, move: Move) -> Line:
        return [BODY.centre]


class RouterFigure(Figure):
    """A diamond that says how the router chooses."""

    def __init__(self, subject: NodeToDraw) -> None:
        super().__init__(subject)
        spec: RouterSpec = subject.spec
        self.symbol, rule = ("⇉", "by class") if spec.by_class else _POLICIES[spec.policy]
        self.frame(BODY, [rule])

    def paint_fixed(self, pen: Pen) -> None:
        super().paint_fixed(pen)
        corners = [(0, 0), (RADIUS, -RADIUS), (2 * RADIUS, 0), (RADIUS, RADIUS)]
        pen.polygon(corners, pen.theme.fill, pen.theme.ink, 2)
        size = 18 if len(self.symbol) == 1 else 11
        pen.text(BODY.centre, self.symbol, size, pen.theme.ink, bold=True)
