"""A model's figures and the edges between them, laid out."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from qviz.gui.canvas.ends import SinkFigure, SourceFigure
from qviz.gui.canvas.facility import FacilityFigure
from qviz.gui.canvas.figure import Figure, Seat, Subject
from qviz.gui.canvas.geometry import Box, Line, Point, along, enclosing, length, shifted
from qviz.gui.canvas.layout import Link
from qviz.gui.canvas.pen import Pen
from qviz.gui.canvas.placed import placed_layout
from qviz.gui.canvas.station import StationFigure
from qviz.gui.canvas.trunk import TrunkFigure
from qviz.kernel.job import Job
from qviz.kernel.observer import Move
from qviz.model.display import number
from qviz.model.fields import leaving_share
from qviz.model.model import Model
from qviz.model.schema import FacilitySpec, SenderSpec
from qviz.simulation.world import World

FIGURES: dict[str, Callable[[Subject], Figure]] = {
    "source": SourceFigure,
    "station": StationFigure,
    "trunk": TrunkFigure,
    "sink": SinkFigure,
}
_EXIT = Box(0, -12, 6, 12)


@dataclass
class Edge:
    sender: str
    target: str  # empty for an edge that leaves the system
    share: float = 1.0
    overflow: bool = False

    def __post_init__(self) -> None:
        self.line: Line = []


class Scene:
    def __init__(self, model: Model) -> None:
        self.model = model
        self.compact = sum(isinstance(spec, FacilitySpec) for spec in model.nodes.values()) > 1
        self.figures = {
            name: FIGURES[spec.type](Subject(model, name, self.compact))
            for name, spec in model.nodes.items()
        }
        self.edges = {(e.sender, e.target, e.overflow): e for e in self._list_edges()}
        self._lay_out()
        boxes = [figure.box.moved(figure.origin) for figure in self.figures.values()]
        self.bounds = enclosing(boxes, (p for e in self.edges.values() for p in e.line)).grown(14)

    def _list_edges(self) -> Iterator[Edge]:
        for name, spec in self.model.nodes.items():
            if isinstance(spec, SenderSpec):
                yield from (Edge(name, target, share) for target, share in spec.to)
                if share := leaving_share(spec.to):
                    yield Edge(name, "", share)
            figure = self.figures[name]
            if isinstance(figure, FacilityFigure) and figure.lossy and figure.spec.overflow:
                yield Edge(name, figure.spec.overflow, overflow=True)

    def _lay_out(self) -> None:
        boxes = {name: figure.box for name, figure in self.figures.items()}
        links, leads = [], []
        for edge in self.edges.values():
            sender = self.figures[edge.sender]
            spills = edge.overflow and isinstance(sender, FacilityFigure)
            lead = sender.overflow_line() if spills else [sender.exit]  # type: ignore[attr-defined]
            receiver = edge.target or f"{edge.sender}\0exit"
            boxes.setdefault(receiver, _EXIT)
            links.append(Link(edge.sender, lead[-1], receiver, (-1, 0)))
            leads.append(lead[:-1])
        positions = {n: s.position for n, s in self.model.nodes.items() if s.position is not None}
        layout = placed_layout(boxes, links, positions)
        for name, figure in self.figures.items():
            figure.origin = layout.origins[name]
        for edge, lead, line in zip(self.edges.values(), leads, layout.lines, strict=True):
            edge.line = [*(shifted(p, layout.origins[edge.sender]) for p in lead), *line]

    @contextmanager
    def _at(self, pen: Pen, figure: Figure) -> Iterator[None]:
        pen.painter.save()
        pen.painter.translate(*figure.origin)
        yield
        pen.painter.restore()

    def paint_fixed(self, pen: Pen, selected: str | None) -> None:
        theme = pen.theme
        if selected in self.figures:
            figure = self.figures[selected]
            pen.box(figure.box.moved(figure.origin).grown(4), None, theme.accent, 10, width=1.2)
        for edge in self.edges.values():
            shade = theme.bad if edge.overflow else theme.line if edge.share else theme.border
            pen.arrow(edge.line, shade, dashed=edge.overflow)
        for figure in self.figures.values():
            with self._at(pen, figure):
                figure.paint_fixed(pen)
        for edge in self.edges.values():
            if edge.share < 1:
                pen.tag(self._label_place(edge), number(edge.share, trim=True), theme.ink)

    def _label_place(self, edge: Edge) -> Point:
        """A little way out from the sender, where its edges have parted."""
        sender = self.figures[edge.sender]
        inside = sender.box.right - sender.exit[0]
        whole = length(edge.line)
        return along(edge.line, min(inside + (whole - inside - 10) * 0.58, inside + 95))

    def paint_state(self, pen: Pen, world: World, visible: Box) -> None:
        for name, figure in self.figures.items():
            if figure.box.moved(figure.origin).meets(visible):
                with self._at(pen, figure):
                    figure.paint_state(pen, world.nodes[name])

    def seats(self, world: World) -> Iterator[tuple[Job, Seat]]:
        for name, figure in self.figures.items():
            x, y = figure.origin
            for job, seat in figure.seats(world.nodes[name]):
                yield job, Seat(seat.x + x, seat.y + y, seat.radius)

    def way(self, move: Move, *, refused: bool) -> Line:
        """The points that a job passes as it makes `move`."""
        if move.what in ("sent", "exited"):
            edge = self.edges.get((move.node, move.target, refused))
            return edge.line if edge else []
        figure = self.figures[move.node]
        return [shifted(point, figure.origin) for point in figure.way(move)]

    def node_at(self, point: Point) -> str | None:
        return next(
            (n for n, f in self.figures.items() if f.box.moved(f.origin).holds(point)), None
        )
