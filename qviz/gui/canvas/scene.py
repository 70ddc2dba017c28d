"""A model's figures and the edges between them, laid out."""

from __future__ import annotations

from typing import Any

from qviz.gui.canvas.edges import WAY_IN, WAY_OUT, Edge, NestingLevel
from qviz.gui.canvas.figures.boxes import BoxFigure, PortFigure
from qviz.gui.canvas.figures.figure import Figure, JobPosition, NodeToDraw
from qviz.gui.canvas.figures.table import FIGURES
from qviz.gui.canvas.geometry import Box, Line, Point, along, enclosing, length, shifted
from qviz.gui.canvas.given_positions import placed_layout
from qviz.gui.canvas.layout import LayoutLink
from qviz.gui.canvas.pen import Pen, shortened, text_width
from qviz.gui.focus import Focus
from qviz.model.model import Model
from qviz.simulation.run import Move, Run

_EXIT = Box(0, -12, 6, 12)
_CROWD = 6


class Scene:
    """The picture of the top of a model, or of what is `inside` one of its boxes."""

    def __init__(self, model: Model, inside: str = "") -> None:
        self.model, self.inside = model, inside
        self.level = level = NestingLevel(model, inside)
        classes = {name: FIGURES[model.written[name].type] for name in level.names}
        queues = sum(each.has_queue for each in classes.values())
        self.compact = queues > 1
        crowded = queues >= _CROWD or len(level.names) >= 2 * _CROWD
        self.figures = {
            name: each.of(NodeToDraw(model, name, self.compact, crowded))
            for name, each in classes.items()
        }
        spilling = {name for name, figure in self.figures.items() if figure.refuses}
        self.edges = {(e.sender, e.target, e.overflow): e for e in level.edges(spilling)}
        for port, beyond in level.neighbours.items():
            subject = NodeToDraw(model, port, self.compact, False)
            self.figures[port] = PortFigure(subject, "in" if port == WAY_IN else "out", [*beyond])
        self._kinds = {job_class: index for index, job_class in enumerate(model.classes)}
        self._moment: object = None
        self._snapshots: dict[str, Any] = {}  # by figure, all taken at that moment
        self._lay_out()
        boxes = [figure.placed for figure in self.figures.values()]
        self.bounds = enclosing(boxes, (p for e in self.edges.values() for p in e.line)).grown(14)

    @property
    def title(self) -> str:
        return self.model.title + (self.inside and f" › {self.model.label(self.inside)}")

    def figure_of(self, place: str) -> Figure | None:
        """The figure of a place, or of the box that it is in; None if it is not shown."""
        return self.figures.get(self.level.shown(place))

    def box_at(self, point: Point) -> str | None:
        """The box there, if it has anything to see inside."""
        for name, figure in self.figures.items():
            if isinstance(figure, BoxFigure) and figure.placed.holds(point):
                return name if figure.inner else None
        return None

    def _lay_out(self) -> None:
        boxes = {name: figure.box for name, figure in self.figures.items()}
        links, leads = [], []
        for edge in self.edges.values():
            sender = self.figures[edge.sender]
            lead = sender.overflow_line() if edge.overflow else [sender.exit]
            receiver = edge.target or f"{edge.sender}\0exit"
            boxes.setdefault(receiver, _EXIT)
            links.append(LayoutLink(edge.sender, lead[-1], receiver, (-1, 0)))
            leads.append(lead[:-1])
        positions = {n: at for n in self.level.names if (at := self.model.written[n].position)}
        if positions and WAY_IN in boxes:
            x, y = min(positions.values())
            positions[WAY_IN] = x - max((max(positions.values())[0] - x) / len(positions), 1), y
        layout = placed_layout(boxes, links, positions)
        for name, figure in self.figures.items():
            figure.origin = layout.origins[name]
        for edge, lead, line in zip(self.edges.values(), leads, layout.lines, strict=True):
            edge.line = [*(shifted(p, layout.origins[edge.sender]) for p in lead), *line]

    def paint_fixed(self, pen: Pen, selected: str | None) -> None:
        theme = pen.theme
        chosen = self.figure_of(selected or "")
        if chosen and (outline := chosen.outline(selected or "")):
            pen.box(outline.moved(chosen.origin).grown(4), None, theme.accent, 10, width=1.2)
        for edge in self.edges.values():
            shade = theme.bad if edge.overflow else theme.border if edge.unused else theme.line
            pen.arrow(edge.line, shade, dashed=edge.overflow)
        for figure in self.figures.values():
            with pen.moved(figure.origin):
                figure.paint_fixed(pen)
        for edge in self.edges.values():
            if edge.label:
                pen.tag(self._label_position(edge), edge.label, theme.ink)

    def _label_position(self, edge: Edge) -> Point:
        """A point a little way out from the sender, where its edges have parted."""
        sender = self.figures[edge.sender]
        inside = sender.box.right - sender.exit[0]
        whole = length(edge.line)
        return along(edge.line, min(inside + (whole - inside - 10) * 0.58, inside + 95))

    def _snapshot(self, figure: Figure, run: Run) -> Any:
        """Takes a figure's snapshot once for each moment, however often it is drawn."""
        if self._moment != (moment := (run, run.event_count, run.now)):
            self._moment, self._snapshots = moment, {}
        if figure.name not in self._snapshots:
            self._snapshots[figure.name] = figure.snapshot(run)
        return self._snapshots[figure.name]

    def paint_state(self, pen: Pen, run: Run, visible: Box, focus: Focus | None) -> None:
        for name, figure in self.figures.items():
            if figure.placed.meets(visible):
                with pen.moved(figure.origin):
                    figure.paint_state(pen, self._snapshot(figure, run))
                    if focus and (focus.kind == "job" or self.level.shown(focus.name) == name):
                        figure.paint_focus(pen, self._snapshot(figure, run), focus)

    def paint_legend(self, pen: Pen, width: float) -> None:
        """Draws as many classes as fit, along a line from the origin."""
        x = 0.0
        for job_class, kind in self._kinds.items() if len(self._kinds) > 1 else ():
            name = shortened(job_class, 16)
            if x + 60 + text_width(name, 13) > width:
                pen.text((x, 0), f"+{len(self._kinds) - kind}", 13, pen.theme.muted, align=0)
                return
            pen.glyph((x + 7, 0), 6.5, kind)
            pen.text((x + 19, 0), name, 13, pen.theme.muted, align=0)
            x += 36 + text_width(name, 13)

    def kind(self, job_class: str) -> int:
        """The index of a class, which gives its jobs their colour and shape."""
        return self._kinds[job_class]

    def job_positions(self, run: Run) -> dict[int, JobPosition]:
        """Where each job that is in sight belongs, by its number."""
        positions = {}
        for figure in (each for each in self.figures.values() if each.shows_jobs):
            left, top = figure.origin
            for job, (x, y, radius, done, _) in figure.job_positions(self._snapshot(figure, run)):
                positions[job.number] = JobPosition(
                    x + left, y + top, radius, done, self.kind(job.job_class)
                )
        return positions

    def way(self, move: Move, *, refused: bool) -> Line:
        """The points that a job passes as it makes `move`."""
        if move.what in ("sent", "exited"):
            ends = self.level.shown(move.node, WAY_IN), self.level.shown(move.target, WAY_OUT)
            within = ends[0] == ends[1] and ends[0] in self.model.boxes
            return [] if within else self._way_between(*ends, refused)
        figure = self.figure_of(move.node)
        return [shifted(point, figure.origin) for point in figure.way(move)] if figure else []

    def _way_between(self, sender: str, target: str, overflow: bool) -> Line:
        """The edge between two figures, or the two edges that a held job takes past a router."""
        nodes = self.model.nodes
        if edge := self.edges.get((sender, target, overflow)):
            return edge.line
        for _, router in () if overflow or sender not in nodes else nodes[sender].links():
            onward = self.edges.get((router, target, False))
            if onward and router in nodes and nodes[router].passes_at_once:
                return self.edges[sender, router, False].line + onward.line
        return []

    def focus_at(self, point: Point, run: Run) -> Focus | None:
        for figure in self.figures.values():
            own = (point[0] - figure.origin[0], point[1] - figure.origin[1])
            if figure.box.holds(own):
                return figure.focus_at(own, self._snapshot(figure, run))
        return None
