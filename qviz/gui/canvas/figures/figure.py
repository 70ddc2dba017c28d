"""What the canvas asks of the picture of a node."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

from qviz.gui.canvas.geometry import Box, Line, Point, enclosing
from qviz.gui.canvas.labels import LabelBlock, Phrase
from qviz.gui.canvas.pen import Pen, shortened
from qviz.gui.canvas.scales import DrawingScales
from qviz.gui.canvas.style import SceneStyle
from qviz.gui.focus import Focus
from qviz.model.model import Model
from qviz.model.snapshots import JobSnapshot
from qviz.simulation.run import Move, Run
from qviz.theory.matching.matcher import analyse
from qviz.theory.prediction import NodeTheory

JOB_RADIUS = 10.5


class JobPosition(NamedTuple):
    """Where a job comes to rest in a figure, and how it is drawn there."""

    x: float
    y: float
    radius: float = JOB_RADIUS
    length: float = 0.0  # for its work; 0 where it is drawn as a plain shape
    cut: bool = False  # its work is longer than there is room for
    waited: float | None = None  # as a share of a long wait; None where that is not shown
    kind: int = 0  # its class; or, for a unit of a pool, below 0


@dataclass(frozen=True)
class NodeToDraw:
    """A node of a model, and how much room its figure has."""

    model: Model
    name: str
    compact: bool  # the figure is one of several
    style: SceneStyle
    scales: DrawingScales

    @property
    def title(self) -> str:
        """Its label, without that of the box that it is in."""
        model, box = self.model, self.name.rpartition(".")[0]
        known = self.name in model.written
        return model.label(self.name).removeprefix(box and f"{model.label(box)}.") if known else ""

    @property
    def spec(self) -> Any:
        """Its keys: under a schedule, as they are when it is largest."""
        return self.model.fullest[self.name]

    @property
    def varies(self) -> Collection[str]:
        """The fields of its spec that follow a schedule, and so cannot be written on it."""
        return self.model.timetable.varying.get(self.name, ())

    @property
    def theory(self) -> NodeTheory:
        return analyse(self.model)[self.name]


class Figure:
    """The picture of a node, drawn from its spec and its snapshots.

    Coordinates are the figure's own: jobs enter at (0, 0) and travel right along y = 0.
    """

    has_queue: ClassVar[bool] = False  # figures are drawn smaller where several have one
    shows_jobs: ClassVar[bool] = True  # if not, it needs no snapshot while it is out of sight
    has_exit_arrow: ClassVar[bool] = True  # even where its node sends to no other
    refuses = False  # whether it shows jobs being turned away
    labels_from = -math.inf  # how far to the left its words may reach

    @classmethod
    def of(cls, subject: NodeToDraw) -> Figure:
        """Makes the figure for a node. A type that has several looks chooses among them here."""
        return cls(subject)

    def __init__(self, subject: NodeToDraw) -> None:
        self.subject, self.name, self.style = subject, subject.name, subject.style
        self.title = shortened(subject.title)
        self.labels: list[LabelBlock] = []
        self.body = Box(0, 0, 0, 0)
        self.box = self.body  # the body, with room for its text
        self.origin: Point = (0, 0)  # in the scene

    def frame(self, body: Box, phrases: Iterable[Phrase], *also: Box) -> None:
        """Sets the figure's extent. Its title and `phrases` go beneath the body."""
        self.body, self.box = body, enclosing([body, *also]).grown(3)
        self.add_labels(self.title, phrases, body)

    def add_labels(self, title: str, phrases: Iterable[Phrase], under: Box) -> None:
        """Adds a column of words beneath a part of the body, to the right of any earlier one."""
        width = max(under.width + 12, (9 if under.width > 100 else 7) * self.style.text)
        block = LabelBlock(self.style, title, phrases, width, compact=self.subject.compact)
        least = self.labels[-1].box.right + self.style.text if self.labels else self.labels_from
        block.origin = max(under.centre[0], least + block.width / 2), self.body.bottom + 5
        self.labels.append(block)
        self.box = enclosing([self.box, block.box.grown(3)])

    @property
    def placed(self) -> Box:
        """Its box, in the scene."""
        return self.box.moved(self.origin)

    @property
    def unfolded(self) -> Box:
        """Its body, without the room that is kept above it for a long queue."""
        return self.body._replace(top=max(self.body.top, -self.body.bottom))

    @property
    def exit(self) -> Point:
        return self.body.right, 0

    def overflow_line(self) -> Line:
        """The start of the arrow that refused jobs take."""
        return [self.exit]

    def paint_line(self, pen: Pen, key: str, text: str, shade: str = "") -> None:
        """Fills in a line that was reserved with `live`, if there was room for it."""
        for at in filter(None, (block.position(key) for block in self.labels)):
            pen.text(at, text, self.style.text, shade or pen.theme.ink)

    def paint_fixed(self, pen: Pen) -> None:
        """Draws what does not change as the run goes on. The canvas keeps it as one picture."""
        for block in self.labels:
            block.paint_fixed(pen)

    def paint_at_rest(self, pen: Pen) -> None:
        """Draws it as it is before any run, for the editor."""
        self.paint_fixed(pen)

    def snapshot(self, run: Run) -> Any:
        """Takes the snapshot that the methods below are given."""
        return run.snapshot(self.name)

    def paint_state(self, pen: Pen, snapshot: Any) -> None:
        """Draws the node's present state, beneath the jobs."""

    def job_positions(self, snapshot: Any) -> Iterator[tuple[JobSnapshot, JobPosition]]:
        """The jobs that are in sight."""
        yield from ()

    def count_box(self, snapshot: Any, place: str, job_class: str) -> Box | None:
        """Where it counts the waiting jobs of a class that are out of sight, if there are any."""
        return None

    def workplace(self, server: int) -> Point | None:
        """Where a unit of a pool stands while it helps a server."""
        return None

    def focus_at(self, point: Point, snapshot: Any) -> Focus | None:
        """What a click here selects: the node, or a part of it."""
        return Focus("node", self.name)

    def outline(self, place: str) -> Box | None:
        """What to draw a line round when `place` is selected."""
        return self.box

    def paint_focus(self, pen: Pen, snapshot: Any, focus: Focus) -> None:
        """Marks what is selected, if it is something that only this figure can find."""

    def remark(self, snapshot: Any) -> tuple[int, str] | None:
        """A job that explains the present state, if one does, and a sentence that says how."""
        return None

    def way(self, move: Move) -> Line:
        """The points that a job passes within the figure as it makes `move`."""
        return []
