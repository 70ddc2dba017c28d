"""What the teaching views share: their base class, the selected node, and axes of time."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from time import perf_counter

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QHideEvent

from qviz.gui.canvas.geometry import Box
from qviz.gui.canvas.pen import Pen, rectangle
from qviz.gui.playback.playback import Playback
from qviz.gui.playback.transport import Mode
from qviz.gui.plots.axes import Axes, AxesStyle, Span
from qviz.gui.plots.painting import Picture
from qviz.gui.theme import LIGHT, Theme, font
from qviz.gui.widgets import timer
from qviz.model.model import Model
from qviz.model.schema import CellularSpec
from qviz.model.values.display import Scale
from qviz.simulation.narration.visits import Visit, visits_to
from qviz.simulation.results.results import NodeResults
from qviz.simulation.run import RunStopped
from qviz.stats.readings import Reading

STYLE = AxesStyle(text=11, x_gap=32, y_pitch=30, margins=(34, 6, 10, 20))
_REST_FOR_EACH_COST = 8  # so that replaying for a view takes a small part of a running window
_REDRAW, _EVERY_MS = 0.2, 16
_NATURAL = (640, 400)  # beyond this size, a view is magnified


@dataclass(frozen=True)
class SelectedNode:
    """The selected node, as it is now."""

    playback: Playback
    name: str
    reading: Reading
    node: NodeResults

    @property
    def model(self) -> Model:
        return self.playback.run.model

    @property
    def is_queue(self) -> bool:
        is_cell = isinstance(self.model.spec(self.name), CellularSpec)
        return "sojourn" in self.node.rows and not is_cell

    @property
    def too_fast(self) -> str:
        """Why single jobs cannot be shown now, or nothing. Their replay would slow Express."""
        return "Pause Express to see the latest jobs." * (self.playback.mode is Mode.EXPRESS)

    @property
    def present(self) -> int:
        return int(self.playback.run.counts(self.name)["in_system"])

    def visits(self, events: int) -> tuple[list[Visit], float]:
        """The visits of at least the last `events`, and the time after which none is missing."""
        journal, name = self.playback.journal, self.name
        journal.fill(self.playback.run, events)
        moves = list(journal.moves)[-8 * events :]
        places = {name, *self.model.spec(name).parts(name)} if name in self.model.nodes else {name}
        whole = journal.first == 0 and (not moves or moves[0].event <= 1)
        known_from = -1.0 if whole else moves[0].time if moves else self.playback.run.now
        return visits_to(places, moves), known_from


class TeachingView(Picture):
    """A picture of one idea at the selected node. Subclasses implement `study` and `draw`."""

    title = ""
    needs_queue = True

    def __init__(self, theme: Theme) -> None:
        super().__init__(self.title, theme)
        self.setMinimumHeight(150)
        self.reason = "Add a station to have this view."
        self.note = ""
        self._next_refresh = 0.0
        self._shown: object = None

    def suits(self, subject: SelectedNode) -> bool:
        """Whether it has anything to show of this node."""
        return subject.is_queue

    def study(self, subject: SelectedNode) -> str:
        """Gathers what `draw` needs. Returns why the view does not apply, or nothing."""
        raise NotImplementedError

    def draw(self, pen: Pen, box: Box) -> None:
        raise NotImplementedError

    def refresh(self, subject: SelectedNode) -> None:
        mode, started = subject.playback.mode, perf_counter()
        same, self._shown = self._shown == (key := (subject.model, subject.name)), key
        if mode is Mode.SEEK or (same and mode is not Mode.PAUSED and started < self._next_refresh):
            return
        self.note = ""
        applies = subject.is_queue or not self.needs_queue
        self.reason = self.study(subject) if applies else "Select a station, trunk or polled queue."
        self._next_refresh = perf_counter() + _REST_FOR_EACH_COST * (perf_counter() - started)
        self.setAccessibleDescription(self.reason or self.note)
        self.update()

    @property
    def zoom(self) -> float:
        room = min(self.width() / _NATURAL[0], self.height() / _NATURAL[1])
        return max(room, self.theme.least_text / LIGHT.least_text)

    def paint(self, pen: Pen, whole: Box) -> None:
        box = Box(10, 4, whole.right - 10, whole.bottom - 4)
        pen.text((box.left, box.top + 10), self.title, 13, self.theme.ink, bold=True, align=0)
        box = box._replace(top=box.top + 24)
        if self.reason:
            _paragraph(pen, box, self.reason, Qt.AlignmentFlag.AlignCenter)
            return
        used = _paragraph(pen, box, self.note, Qt.AlignmentFlag.AlignBottom) if self.note else 0
        if box.height - used > 70:
            self.draw(pen, box._replace(bottom=box.bottom - used - 2))


def _paragraph(pen: Pen, box: Box, text: str, where: Qt.AlignmentFlag) -> float:
    """Draws wrapped text, and returns its height."""
    painter, area = pen.painter, rectangle(box)
    painter.setFont(font(12))
    painter.setPen(QColor(pen.theme.muted))
    flags = where.value | Qt.TextFlag.TextWordWrap.value
    painter.drawText(area, flags, text)
    return painter.boundingRect(area, flags, text).height()


def time_axes(pen: Pen, box: Box, x: Span, top: float, unit: Scale, *, whole: bool = False) -> Axes:
    """Draws and returns axes with time across, and 0 to `top` upward: in integers if `whole`."""
    axes = Axes(pen, STYLE.area(box), x, (0, top), STYLE)
    axes.draw_y_axis(whole=whole)
    axes.draw_x_axis(unit)
    return axes


class BackgroundView(TeachingView):
    """A view whose runs are made a few milliseconds at a time, while it is in sight."""

    slice = 0.002  # seconds

    def __init__(self, theme: Theme) -> None:
        super().__init__(theme)
        self._work: Iterator[None] | None = None
        self.fault, self._drawn = "", 0.0
        self.timer = timer(self, self.run_more, _EVERY_MS, once=False)

    def work_on(self, work: Iterator[None] | None = None) -> None:
        """Starts on new work, or else goes on with the old."""
        if work is not None:
            self._work, self.fault = work, ""
        if self._work is not None and not self.timer.isActive():
            self.timer.start()

    def run_more(self) -> None:
        """Works on the runs for a moment, so that the window stays responsive."""
        deadline = perf_counter() + self.slice
        try:
            if not any(perf_counter() > deadline for _ in self._work or ()):
                self._work = None
        except RunStopped as fault:
            self._work, self.fault = None, f"One of the runs stopped: {fault}."
            self.reason = self.fault
        if self._work is None:
            self.timer.stop()
        if self._work is None or perf_counter() > self._drawn + _REDRAW:
            self._drawn = perf_counter()
            self.take_in_runs()
            self.update()

    def take_in_runs(self) -> None:
        """Is called now and then as runs are made."""

    def hideEvent(self, event: QHideEvent) -> None:
        self.timer.stop()
