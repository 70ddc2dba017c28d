"""The timeline: a slider over all of the run that has been seen."""

from __future__ import annotations

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtGui import QMouseEvent
from PySide6.QtWidgets import QSlider, QStyle

from qviz.gui.layouts import Surface, hbox
from qviz.gui.playback.playback import Playback
from qviz.gui.playback.transport import Mode
from qviz.gui.widgets import ElidedLabel, named, timer
from qviz.simulation.run import Goal

_STOPS = 2000
_HANDLE = 16


class _JumpSlider(QSlider):
    """A slider whose handle jumps to wherever it is clicked."""

    def mousePressEvent(self, event: QMouseEvent) -> None:
        x = round(event.position().x()) - _HANDLE // 2
        self.setValue(QStyle.sliderValueFromPosition(0, _STOPS, x, self.width() - _HANDLE))
        super().mousePressEvent(event)


class Scrubber(Surface):
    """The slider under the canvas, which seeks to any time that the run has reached."""

    def __init__(self, playback: Playback) -> None:
        super().__init__()
        self.playback = playback
        self.slider = _JumpSlider(Qt.Orientation.Horizontal)
        self.slider.setRange(0, _STOPS)
        self.slider.setPageStep(_STOPS // 20)
        named(
            self.slider, "Timeline", "Drag to any moment that has been seen (Ctrl+Home, Ctrl+End)"
        )
        self.end = ElidedLabel(Qt.AlignmentFlag.AlignRight, muted=True, width=104)
        hbox((self.slider, 1), self.end, on=self, margins=(12, 0, 10, 3))
        self._dragged = timer(self, self._go)  # merges a drag's moves
        self.slider.valueChanged.connect(lambda _: self._dragged.start())
        for signal in (playback.advanced, playback.replaced):
            signal.connect(self._show)
        self._show()

    def _go(self) -> None:
        share = self.slider.value() / _STOPS
        furthest = self.playback.run.furthest
        self.playback.seek(furthest if share == 1 else Goal(share * furthest.until))

    def _show(self) -> None:
        playback = self.playback
        furthest = playback.run.furthest.until
        self.end.setText(playback.time_text(furthest, -bool(playback.model.clock)))
        seeking = self._dragged.isActive() or playback.mode is Mode.SEEK
        if not (seeking or self.slider.isSliderDown()):
            with QSignalBlocker(self.slider):
                self.slider.setValue(round(_STOPS * playback.run.now / furthest) if furthest else 0)
