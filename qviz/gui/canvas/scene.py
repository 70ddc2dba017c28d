"""A model's figures and the edges between them, laid out."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property, partial
from itertools import takewhile
from typing import Any

from qviz.gui.canvas.edges import WAY_IN, WAY_OUT, Edge, NestingLevel
from qviz.gui.canvas.figures.boxes import BoxFigure, PortFigure
from qviz.gui.canvas.figures.cellular.field import CellularFigure
from qviz.gui.canvas.figures.facility import FacilityFigure
from qviz.gui.canvas.figures.figure import Figure, JobPosition, NodeToDraw
from qviz.gui.canvas.figures.pool import MOST_UNITS, PoolFigure
from qviz.gui.canvas.figures.source import SourceFigure
from qviz.gui.canvas.figures.table import FIGURES
from qviz.gui.canvas.geometry import Box, Line, Point, along, enclosing, length, shifted
from qviz.gui.canvas.labels import Sentence
from qviz.gui.canvas.layout.given_positions import placed_layout
from qviz.gui.canvas.layout.layout import LayoutLink, Spacing
from qviz.gui.canvas.layout.pools import place_pools, tether
from qviz.gui.canvas.link_flows import busiest_are_tied, link_flows
from qviz.gui.canvas.pen import STROKE, Pen, plate
from qviz.gui.canvas.scales import DrawingScales, drawing_scales
from qviz.gui.canvas.style import SceneStyle
from qviz.gui.canvas.units import UNIT_RADIUS
from qviz.gui.focus import Focus
from qviz.model.model import Model
from qviz.model.schema.pool import users_of
from qviz.model.snapshots import UnitSnapshot
from qviz.simulation.recent_events import RecentEvents
from qviz.simulation.run import Move, Run

_EXIT = Box(0, -12, 6, 12)
_LEAD = 0.03  # by which a station must be busier than every other, to be marked
_BUSY = 0.5
_MOST_TETHERS = 12  # lines from a pool to its stations
_PLAIN = SceneStyle()


class Scene:
    """The picture of the top of a model, or of what is `inside` one of its boxes."""

    def __init__(
        self,
        model: Model,
        inside: str = "",
        style: SceneStyle = _PLAIN,
        scales: DrawingScales | None = None,
    ) -> None:
        self.model, self.inside, self.style = model, inside, style
        self.scales = scales = scales or drawing_scales(model)
        self.level = level = NestingLevel(model, inside)
        classes = {name: FIGURES[model.written[name].type] for name in level.names}
        self.compact = sum(each.has_queue for each in classes.values()) > 1
        self.figures = {
            name: each.of(NodeToDraw(model, name, self.compact, style, scales))
            for name, each in classes.items()
        }
        spilling = {name for name, figure in self.figures.items() if figure.refuses}
        self.edges = {(e.sender, e.target, e.overflow): e for e in level.edges(spilling)}
        for (sender, target), flow in link_flows(model).items():
            if edge := self.edges.get(
                (level.shown(sender, WAY_IN), level.shown(target, WAY_OUT), False)
            ):
                edge.flow += flow
        for port, beyond in level.neighbours.items():
            subject = NodeToDraw(model, port, self.compact, style, scales)
            self.figures[port] = PortFigure(subject, "in" if port == WAY_IN else "out", [*beyond])
        self._kinds = {job_class: index for index, job_class in enumerate(model.classes)}
        self._moment: object = None
        self._snapshots: dict[str, Any] = {}  # by figure, all taken at that moment
        self.pools = [each for each in self.figures.values() if isinstance(each, PoolFigure)]
        self._lay_out()
        boxes = [figure.placed for figure in self.figures.values()]
        self.bounds = enclosing(boxes, (p for e in self.edges.values() for p in e.line)).grown(8)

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
        loose = [pool for pool in self.pools if not self.model.written[pool.name].position]
        loose = loose if len(loose) < len(self.figures) else []
        boxes = {name: figure.box for name, figure in self.figures.items() if figure not in loose}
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
        widths = (
            plate((0, 0), e.label, self.style.text).width for e in self.edges.values() if e.label
        )
        spacing = Spacing(
            self.style.aspect, max([26 if self.compact else 30, *(w + 16 for w in widths)])
        )
        layout = placed_layout(boxes, links, positions, spacing)
        for name in boxes.keys() & self.figures.keys():
            self.figures[name].origin = layout.origins[name]
        for edge, lead, line in zip(self.edges.values(), leads, layout.lines, strict=True):
            edge.line = [*(shifted(p, layout.origins[edge.sender]) for p in lead), *line]
        if loose:
            placed = (figure.placed for figure in self.figures.values() if figure not in loose)
            rest = enclosing(placed, (point for edge in self.edges.values() for point in edge.line))
            place_pools({pool: self._users(pool) for pool in loose}, rest)

    def _users(self, pool: Figure) -> list[Figure]:
        figures = map(self.figure_of, users_of(pool.name, self.model.nodes))
        return list(dict.fromkeys(filter(None, figures)))

    def paint_fixed(self, pen: Pen, selected: str | None) -> None:
        theme = pen.theme
        chosen = self.figure_of(selected or "")
        if chosen and not self.style.concealed and (outline := chosen.outline(selected or "")):
            pen.box(
                outline.moved(chosen.origin).grown(-0.5),
                None,
                theme.accent,
                10,
                width=1.2,
                dashed=True,
            )
        for pool in self.pools:
            for user in self._users(pool)[:_MOST_TETHERS]:
                pen.line(tether(pool, user, self.pools), theme.line, 1.1, dashed=True)
        flows = [edge.flow for edge in self.edges.values() if edge.flow]
        most = max(flows) if flows and max(flows) > 1.2 * min(flows) else math.inf
        for edge in self.edges.values():
            shade = theme.bad if edge.overflow else theme.border if edge.unused else theme.line
            width = STROKE if most == math.inf else 0.9 + 3.6 * edge.flow / most
            pen.arrow(edge.line, shade, width, dashed=edge.overflow)
        for figure in self.figures.values():
            with pen.moved(figure.origin):
                figure.paint_fixed(pen)
        for edge in self.edges.values():
            if edge.label and (at := self._label_position(edge, pen)):
                pen.tag(at, edge.label, theme.ink, self.style.text)

    def _label_position(self, edge: Edge, pen: Pen) -> Point | None:
        """A clear point on an edge, near to where it parts from its sender's other edges."""
        sender, whole = self.figures[edge.sender], length(edge.line)
        inside = sender.box.right - sender.exit[0]
        best = min(inside + (whole - inside - 10) * 0.55, inside + 70)
        near = [
            f for f in self.figures.values() if f.placed.meets(enclosing([], edge.line).grown(30))
        ]
        taken = [box.moved(f.origin) for f in near for box in (f.body, *(b.box for b in f.labels))]
        for distance in sorted(range(0, int(min(whole, 600)), 4), key=lambda d: abs(d - best)):
            box = plate(at := along(edge.line, distance), edge.label, self.style.text)
            if not any(map(box.meets, taken)) and pen.is_clear(box.grown(5)):
                return at
        return None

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

    def paint_loads(self, pen: Pen, run: Run) -> None:
        """Says how busy each station of a network has been, and marks a clear leader."""
        stations = (
            f for f in self.figures.values() if isinstance(f, FacilityFigure) and f.shows_busy
        )
        loads = {
            f: load for f in stations if (load := self._snapshot(f, run).utilization) is not None
        }
        least = max(_BUSY, _LEAD + sorted([0.0, 0.0, *loads.values()])[-2])
        marked = len(loads) > 1 and not busiest_are_tied(self.model)
        for figure, load in loads.items():
            with pen.moved(figure.origin):
                figure.paint_busy(pen, load, busiest=marked and load >= least)

    def paint_arrivals(self, pen: Pen, journal: RecentEvents, now: float) -> None:
        """Draws each source's latest arrivals, as far back as the journal knows them."""
        figures, span, moves = self.sources, self.scales.ticks, journal.moves
        ages: dict[str, list[float]] = {name: [] for name in figures}
        for move in takewhile(lambda m: m.time > now - span, reversed(moves) if figures else ()):
            if move.what == "created" and move.node in ages:
                ages[move.node].append((now - move.time) / span)
        since = moves[0].time if moves and journal.first else 0.0 if not journal.first else now
        for name, figure in figures.items():
            with pen.moved(figure.origin):
                figure.paint_arrivals(pen, ages[name], min((now - since) / span, 1.0))

    def remark(self, run: Run) -> tuple[int, str] | None:
        """A job that explains some queue, and a sentence that says how."""
        queues = (
            figure for figure in self.figures.values() if figure.has_queue and figure.shows_jobs
        )
        return next(filter(None, (each.remark(self._snapshot(each, run)) for each in queues)), None)

    @cached_property
    def sources(self) -> dict[str, SourceFigure]:
        """The sources that show their latest arrivals."""
        return {n: f for n, f in self.figures.items() if isinstance(f, SourceFigure) and f.strip}

    @cached_property
    def fields(self) -> list[CellularFigure]:
        return [each for each in self.figures.values() if isinstance(each, CellularFigure)]

    def shows(self, said: Sentence, run: Run) -> bool:
        """Whether what a sentence speaks of is in sight. Cells beyond a close-up are not."""
        return all(field.shows(said, self._snapshot(field, run)) for field in self.fields)

    def bring_into_view(self, said: Sentence, run: Run) -> None:
        for field in self.fields:
            field.bring_into_view(said, self._snapshot(field, run))

    def paint_callers(self, pen: Pen, run: Run, named: Sequence[Move]) -> None:
        for field in self.fields:
            with pen.moved(field.origin):
                field.paint_callers(pen, self._snapshot(field, run), named)

    def count_box(self, run: Run, place: str, job_class: str) -> Box | None:
        """Where the count is, such as "+9", of the jobs at a place that are out of sight."""
        figure = self.figure_of(place)
        box = figure and figure.count_box(self._snapshot(figure, run), place, job_class)
        return box.moved(figure.origin) if figure and box else None

    def kind(self, job_class: str) -> int:
        """The index of a class, which gives its jobs their colour and shape."""
        return self._kinds[job_class]

    def job_positions(self, run: Run) -> dict[int, JobPosition]:
        """Where each job that is in sight belongs, by its number; and each pool's units."""
        positions = {}
        for figure in (each for each in self.figures.values() if each.shows_jobs):
            left, top = figure.origin
            for job, (x, y, *look, _) in figure.job_positions(self._snapshot(figure, run)):
                positions[job.number] = JobPosition._make(
                    (x + left, y + top, *look, self.kind(job.job_class))
                )
        for index, pool in enumerate(self.pools):
            tokens = pool.unit_positions(
                self._snapshot(pool, run), partial(self._unit_at, index, positions)
            )
            positions |= {-1 - index * MOST_UNITS - token: at for token, at in tokens}
        return positions

    def _unit_at(
        self, pool: int, jobs: dict[int, JobPosition], unit: UnitSnapshot
    ) -> tuple[Point, float] | None:
        """Where a unit in use is drawn, and how large: on the job that keeps it, or at a server."""
        if self.pools[pool].name in self.model.keeping and (job := jobs.get(unit.job)):
            return (job.x, job.y - job.radius), 0.7 * UNIT_RADIUS
        figure = self.figures.get(unit.station)
        if figure is None or unit.server < 0 or (at := figure.workplace(unit.server)) is None:
            return None
        order = list(figure.subject.spec.needs or ())
        beside = order.index(self.pools[pool].name) if self.pools[pool].name in order else 0
        return shifted((at[0] + 1.8 * UNIT_RADIUS * beside, at[1]), figure.origin), UNIT_RADIUS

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
