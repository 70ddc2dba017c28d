"""What the canvas asks of the picture of a node."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

from qviz.gui.canvas.geometry import Box, Line, Point, enclosing
from qviz.gui.canvas.pen import Pen, shortened, text_width
from qviz.gui.focus import Focus
from qviz.model.model import Model
from qviz.model.snapshots import JobSnapshot
from qviz.simulation.run import Move, Run
from qviz.theory.matching.matcher import analyse
from qviz.theory.prediction import NodeTheory

JOB_RADIUS = 10.5
TITLE_SIZE, DETAIL_SIZE = 14, 12
LINE_HEIGHT = 17


class JobPosition(NamedTuple):
    """Where a job comes to rest in a figure, and how it is drawn there."""

    x: float
    y: float
    radius: float = JOB_RADIUS
    done: float = 0.0  # for a job that was interrupted, how much of its service it has had
    kind: int = 0  # its class


@dataclass(frozen=True)
class NodeToDraw:
    """A node of a model, and how much room its figure has."""

    model: Model
    name: str
    compact: bool  # the figure is one of several
    crowded: bool  # it is one of so many that small print would only shrink them all

    @property
    def title(self) -> str:
        """Its label, without that of the box that it is in."""
        model, box = self.model, self.name.rpartition(".")[0]
        known = self.name in model.written
        return model.label(self.name).removeprefix(box and f"{model.label(box)}.") if known else ""

    @property
    def spec(self) -> Any:
        return self.model.nodes[self.name]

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

    @classmethod
    def of(cls, subject: NodeToDraw) -> Figure:
        """Makes the figure for a node. A type that has several looks chooses among them here."""
        return cls(subject)

    def __init__(self, subject: NodeToDraw) -> None:
        self.name = subject.name
        self.title = shortened(subject.title)
        self.crowded = subject.crowded
        self.details: list[str] = []
        self.body = Box(0, 0, 0, 0)
        self.box = self.body  # the body, with room for its text
        self.origin: Point = (0, 0)  # in the scene

    def frame(self, body: Box, details: list[str], *also: Box) -> None:
        """Sets the figure's extent. Its title goes above the body, and `details` below."""
        details = [line for line in details if "⚠" in line] if self.crowded else details
        self.body, self.details = body, details
        widths = [text_width(line, DETAIL_SIZE) for line in details]
        half = max(text_width(self.title, TITLE_SIZE, True), *widths, 0) / 2
        x, below = body.centre[0], 6 + LINE_HEIGHT * len(details)
        text = Box(x - half, body.top - 26, x + half, body.bottom + below)
        self.box = enclosing([body, text, *also]).grown(3)

    @property
    def placed(self) -> Box:
        """Its box, in the scene."""
        return self.box.moved(self.origin)

    @property
    def exit(self) -> Point:
        return self.body.right, 0

    def overflow_line(self) -> Line:
        """The start of the arrow that refused jobs take."""
        return [self.exit]

    def detail_position(self, line: int) -> Point:
        return self.body.centre[0], self.body.bottom + 14 + LINE_HEIGHT * line

    def paint_status(self, pen: Pen, text: str, shade: str) -> None:
        """Fills in the first line of detail, which is left empty for this."""
        if self.details[:1] == [""]:
            pen.text(self.detail_position(0), text, DETAIL_SIZE, shade)

    def paint_fixed(self, pen: Pen) -> None:
        """Draws what does not change as the run goes on. The canvas keeps it as one picture."""
        top = (self.body.centre[0], self.body.top - 15)
        pen.text(top, self.title, TITLE_SIZE, pen.theme.ink, bold=True)
        for line, text in enumerate(self.details):
            shade = pen.theme.bad if "⚠" in text else pen.theme.muted
            pen.text(self.detail_position(line), text, DETAIL_SIZE, shade)

    def snapshot(self, run: Run) -> Any:
        """Takes the snapshot that the methods below are given."""
        return run.snapshot(self.name)

    def paint_state(self, pen: Pen, snapshot: Any) -> None:
        """Draws the node's present state, beneath the jobs."""

    def job_positions(self, snapshot: Any) -> Iterator[tuple[JobSnapshot, JobPosition]]:
        """The jobs that are in sight."""
        yield from ()

    def focus_at(self, point: Point, snapshot: Any) -> Focus | None:
        """What a click here selects: the node, or a part of it."""
        return Focus("node", self.name)

    def outline(self, place: str) -> Box | None:
        """What to draw a line round when `place` is selected."""
        return self.box

    def paint_focus(self, pen: Pen, snapshot: Any, focus: Focus) -> None:
        """Marks what is selected, if it is something that only this figure can find."""

    def way(self, move: Move) -> Line:
        """The points that a job passes within the figure as it makes `move`."""
        return []
