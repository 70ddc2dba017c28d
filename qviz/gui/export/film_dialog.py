"""File > Export picture or film: what is on show, from this moment on."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QSettings, Qt
from PySide6.QtWidgets import (
    QApplication,
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QDoubleSpinBox,
    QFormLayout,
    QLabel,
    QProgressDialog,
    QTabBar,
    QWidget,
)

from qviz.gui.canvas.view import Canvas
from qviz.gui.export.film_plan import DEFAULT_SECONDS, FILMS, SPEEDS, FilmPlan
from qviz.gui.export.film_renderer import FilmRenderer, save_still
from qviz.gui.export.pictures import credit
from qviz.gui.playback.follower import Follower
from qviz.gui.playback.playback import Mode
from qviz.gui.widgets import Chooser
from qviz.model.errors import ModelError

if TYPE_CHECKING:
    from qviz.gui.shell.window import MainWindow

_KINDS = {".png": "PNG picture", ".svg": "SVG drawing", ".gif": "GIF film", ".mp4": "MP4 film"}
_SIZES = ((960, 540), (1280, 720), (1600, 900), (1920, 1080), (3840, 2160))


class PlanDialog(QDialog):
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
        self.remark = QLabel(wordWrap=True, textFormat=Qt.TextFormat.PlainText)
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
        except ModelError as error:
            remark = f"⚠ {error.cause[:1].upper()}{error.cause[1:]}."
        self.remark.setText(remark)
        self.go.setEnabled(not remark.startswith("⚠"))


def ask_to_export(window: MainWindow) -> None:
    window.playback.set_mode(Mode.PAUSED)
    dialog = PlanDialog(window, window.playback.speed)
    plan = dialog.plan() if dialog.exec() else None
    dialog.deleteLater()
    if plan is not None:
        window.saver.ask(
            f"{'window' if plan.whole_window else 'canvas'}{plan.suffix}",
            f"{_KINDS[plan.suffix]} (*{plan.suffix})",
            lambda path: export(window, plan, path),
        )


def export(window: MainWindow, plan: FilmPlan, path: Path) -> bool:
    """Says whether it finished. A film is of a copy of the run, which stays where it is."""
    if path.suffix.lower() != plan.suffix:
        raise ModelError(f"the name must end in {plan.suffix}", file=str(path))
    plan.check()
    if plan.whole_window and plan.suffix not in FILMS:
        save_still(window, path, credit(window.playback.model))
        return True
    if plan.whole_window and window.commands["sweep"].isChecked():
        raise ModelError("a sweep does not move; close it to film the window")
    dialog = QProgressDialog("Drawing the frames…", "Cancel", 0, plan.frames, window)
    dialog.setWindowTitle("Export")
    dialog.setWindowModality(Qt.WindowModality.WindowModal)
    dialog.setMinimumDuration(300)

    def progress(done: int) -> bool:
        dialog.setValue(done)
        QApplication.processEvents()
        return not dialog.wasCanceled()

    if plan.suffix in FILMS:
        dialog.show()
    studio = _studio(window, plan)
    try:
        return studio.save(path, progress)
    finally:
        dialog.reset()
        dialog.deleteLater()
        studio.widget.hide()
        studio.widget.deleteLater()


def _studio(window: MainWindow, plan: FilmPlan) -> FilmRenderer:
    model = window.playback.model
    playback = Follower(model)
    playback.film_time = 0.0
    playback.load(model, window.playback.run.copy())
    if not plan.whole_window:
        return FilmRenderer(plan, playback, Canvas(playback, window.theme))
    twin = type(window)(model, window.theme, QSettings("", QSettings.Format.IniFormat), playback)
    twin.toolbar.show_speed(plan.speed)
    studio = FilmRenderer(plan, playback, twin.canvas, twin.readouts)
    twin.restoreState(window.saveState())
    for dock in twin.docks.docks.values():
        dock.setVisible(dock.isVisible() and not dock.isFloating())
    twin.readouts.select(window.readouts.selected)
    twin.readouts.refresh()
    _copy_choices(window, twin)
    twin.readouts.lesson.predict.setChecked(window.readouts.concealed)
    return studio


def _copy_choices(window: MainWindow, twin: MainWindow) -> None:
    """The same plots and the same pages."""
    for name, dock in window.docks.docks.items():
        other = twin.docks.docks[name]
        for ours, theirs in zip(
            dock.findChildren(Chooser), other.findChildren(Chooser), strict=False
        ):
            for action in theirs.menu().actions():
                if action.data() == ours.choice != theirs.choice:
                    action.trigger()
        for tabs, copied in zip(
            dock.findChildren(QTabBar), other.findChildren(QTabBar), strict=False
        ):
            copied.setCurrentIndex(tabs.currentIndex())
