"""File > Export picture or film: what is on show, from this moment on."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QApplication,
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QDoubleSpinBox,
    QFormLayout,
    QProgressDialog,
    QWidget,
)

from qviz.gui.canvas.view import Canvas
from qviz.gui.context.context import WindowContext
from qviz.gui.export.film_plan import DEFAULT_SECONDS, FILMS, SPEEDS, FilmPlan
from qviz.gui.export.film_renderer import FilmRenderer, save_still
from qviz.gui.export.pictures import credit
from qviz.gui.playback.follower import Follower
from qviz.gui.widgets import paragraph
from qviz.model.errors import ModelError

_KINDS = {".png": "PNG picture", ".svg": "SVG drawing", ".gif": "GIF film", ".mp4": "MP4 film"}
_SIZES = ((960, 540), (1280, 720), (1600, 900), (1920, 1080), (3840, 2160))


class PlanDialog(QDialog):
    """Asks for a `FilmPlan`."""

    def __init__(self, parent: QWidget, speed: float) -> None:
        super().__init__(parent)
        self.setWindowTitle("Export picture or film")
        self._window_size = parent.width(), parent.height()
        self.subject, self.kind, self.pixels = QComboBox(), QComboBox(), QComboBox()
        self.subject.addItems(["The canvas", "The whole window"])
        self.kind.addItems(list(_KINDS.values()))
        self.pixels.addItems([f"{width} × {height}" for width, height in _SIZES])
        self.pixels.setCurrentIndex(1)
        self.seconds = QDoubleSpinBox(suffix=" s", decimals=1, minimum=0.1, maximum=9999)
        self.seconds.setValue(DEFAULT_SECONDS)
        self.speed = QDoubleSpinBox(prefix="×", minimum=SPEEDS[0], maximum=SPEEDS[1])
        self.speed.setValue(speed)
        self.remark = paragraph()
        self.remark.setMinimumSize(340, 3 * self.fontMetrics().lineSpacing())
        self.buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.go = self.buttons.addButton("Export…", QDialogButtonBox.ButtonRole.AcceptRole)
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)
        self.form = form = QFormLayout(self)
        for box, label in ((self.subject, "&Of"), (self.kind, "&As"), (self.pixels, "&Size")):
            form.addRow(label, box)
            box.currentIndexChanged.connect(self._review)
        for spin, label in ((self.seconds, "&Length"), (self.speed, "S&peed")):
            form.addRow(label, spin)
            spin.valueChanged.connect(self._review)
        form.addRow(self.remark)
        form.addRow(self.buttons)
        self._review()

    def plan(self) -> FilmPlan:
        whole = self.subject.currentIndex() == 1
        size = self._window_size if whole else _SIZES[self.pixels.currentIndex()]
        suffix = list(_KINDS)[self.kind.currentIndex()]
        return FilmPlan(suffix, size, whole, self.seconds.value(), self.speed.value())

    def _review(self) -> None:
        plan = self.plan()
        film = plan.suffix in FILMS
        self.form.setRowVisible(self.pixels, not plan.whole_window)
        self.seconds.setEnabled(film)
        self.speed.setEnabled(film)
        remark = f"{plan.frames:,} frames, from this moment on." if film else "This moment."
        if plan.whole_window:
            remark += f" The window keeps its size, {plan.size[0]} × {plan.size[1]}."
        try:
            plan.check()
            self.go.setEnabled(True)
        except ModelError as error:
            self.go.setEnabled(False)
            remark = f"⚠ {error.cause[:1].upper()}{error.cause[1:]}."
        self.remark.setText(remark)


class FilmExporter:
    """The command that exports a picture or a film. `film_window` renders a copy of the window."""

    def __init__(
        self, context: WindowContext, film_window: Callable[[FilmPlan, Follower], FilmRenderer]
    ) -> None:
        self.context, self._film_window = context, film_window
        context.commands.bind(film=self._ask)

    def _ask(self) -> None:
        self.context.pause()
        dialog = PlanDialog(self.context.window, self.context.playback.speed)
        plan = dialog.plan() if dialog.exec() else None
        dialog.deleteLater()
        if plan is not None:
            self.context.ask_to_save(
                f"{'window' if plan.whole_window else 'canvas'}{plan.suffix}",
                f"{_KINDS[plan.suffix]} (*{plan.suffix})",
                lambda path: self.export(plan, path),
            )

    def export(self, plan: FilmPlan, path: Path) -> bool:
        """Writes the file, and says whether it finished. The run stays where it is."""
        context = self.context
        if path.suffix.lower() != plan.suffix:
            raise ModelError(f"the name must end in {plan.suffix}", file=str(path))
        plan.check()
        if plan.whole_window and plan.suffix not in FILMS:
            save_still(context.window, path, credit(context.playback.model))
            return True
        if plan.whole_window and context.pages.current is not None:
            raise ModelError("a sweep does not move; close it to film the window")
        dialog = QProgressDialog("Drawing the frames…", "Cancel", 0, plan.frames, context.window)
        dialog.setWindowTitle("Export")
        dialog.setWindowModality(Qt.WindowModality.WindowModal)
        dialog.setMinimumDuration(300)

        def progress(done: int) -> bool:
            dialog.setValue(done)
            QApplication.processEvents()
            return not dialog.wasCanceled()

        if plan.suffix in FILMS:
            dialog.show()
        renderer = self._renderer(plan)
        try:
            return renderer.save(path, progress)
        finally:
            dialog.reset()
            dialog.deleteLater()
            renderer.widget.hide()
            renderer.widget.deleteLater()

    def _renderer(self, plan: FilmPlan) -> FilmRenderer:
        live = self.context.playback
        playback = Follower(live.model, run=live.run.copy())
        playback.film_time = 0.0
        if plan.whole_window:
            return self._film_window(plan, playback)
        return FilmRenderer(plan, playback, Canvas(playback, self.context.theme))
