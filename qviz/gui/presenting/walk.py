"""The steps by which a clicker walks through lessons: question, predict, play, reveal, next."""

from __future__ import annotations

from collections.abc import Callable

from PySide6.QtCore import QObject, Signal

from qviz.gui.context.context import WindowContext
from qviz.gui.lessons.cover import PROMPT
from qviz.gui.panels.readouts import Readouts
from qviz.gui.playback.transport import Mode
from qviz.gui.theme import Theme

STEPS = ("question", "predict", "play", "reveal")
_PROMPTS = {
    "question": "Look at the system, and read the question.",
    "predict": "What do you predict?",
    "play": "Watch. Would you change your prediction?",
}


class LessonWalk(QObject):
    """Moves through a lesson's steps. `turn` opens the next (1) or the last (−1) lesson, if any."""

    changed = Signal()

    def __init__(
        self, context: WindowContext, readouts: Readouts, turn: Callable[[int], bool]
    ) -> None:
        super().__init__(context)
        self.context, self.readouts, self._turn = context, readouts, turn
        self.step = ""  # none, until the clicker is first pressed
        self._origin: object = None
        context.concealment_changed.connect(self._follow_concealment)
        context.playback.replaced.connect(self._follow_run)

    def go(self, way: int) -> None:
        """Takes one step onward (1) or backward (−1)."""
        self.context.banner.hide()
        index = STEPS.index(self.step) + way if self.step else 0
        if 0 <= index < len(STEPS):
            self.go_to(STEPS[index])
        elif self._turn(way):
            self.go_to(STEPS[0])

    def go_to(self, step: str) -> None:
        playback = self.context.playback
        self.step, self._origin = step, playback.model.origin
        if step == "question" and playback.starts_busy and playback.run.event_count:
            playback.load(playback.tuned_model())  # its queues would give the answer away
        elif step == "play":
            playback.skip_empty_start()
        self.readouts.conceal(step != "reveal")
        if playback.mode is Mode.SEEK:  # it is on its way to a saved moment
            pass
        elif step == "reveal" and not playback.model.runs_dry:
            playback.speed_up()
        else:
            playback.set_mode(Mode.PLAY if step in STEPS[2:] else Mode.PAUSED)
        self._show()

    def stop(self) -> None:
        if self.step:
            self.step = ""
            self.readouts.conceal(self.readouts.lesson.predict.isChecked())
            self._show()

    def _show(self) -> None:
        self.readouts.covers[0].words.setText(_PROMPTS.get(self.step, PROMPT))
        self.changed.emit()

    def _follow_concealment(self, concealed: bool) -> None:
        """Keeps up with Reveal, and with Predict first."""
        if self.step and concealed == (self.step == "reveal"):
            self.step = "play" if concealed else "reveal"
            self._show()

    def _follow_run(self) -> None:
        if self.context.playback.model.origin is not self._origin:
            self.step = ""
            self._show()

    def progress(self, theme: Theme) -> str:
        """The steps as HTML, with the present one marked."""
        marked = f'<b style="color: {theme.accent}">{self.step}</b>'
        steps = " › ".join(marked if step == self.step else step for step in STEPS)
        words = steps if self.step else "Page Down walks the lesson"
        return f'<span style="color: {theme.muted}">{words}</span>'
