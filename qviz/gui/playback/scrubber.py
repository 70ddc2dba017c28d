"""The timeline: a slider over all of the run that has been seen."""

from __future__ import annotations

from PySide6.QtCore import QSignalBlocker, Qt, QTimer
from PySide6.QtGui import QMouseEvent
from PySide6.QtWidgets import QHBoxLayout, QSizePolicy, QSlider, QStyle, QWidget

from qviz.gui.playback.playback import Mode, Playback
from qviz.gui.widgets import ElidedLabel
from qviz.model.values.display import clock
from qviz.simulation.run import Goal

_STOPS = 2000
_HANDLE = 16


class _JumpSlider(QSlider):
    """A slider whose handle jumps to wherever it is clicked."""

    def mousePressEvent(self, event: QMouseEvent) -> None:
        x = round(event.position().x()) - _HANDLE // 2
        self.setValue(QStyle.sliderValueFromPosition(0, _STOPS, x, self.width() - _HANDLE))
        super().mousePressEvent(event)


class Scrubber(QWidget):
    """The slider under the canvas, which seeks to any time that the run has reached."""

    def __init__(self, playback: Playback) -> None:
        super().__init__()
        self.playback = playback
        self.setObjectName("panel")
        self.setAttribute(Qt.WidgetAttribute.WA_StyledBackground)
        self.slider = _JumpSlider(Qt.Orientation.Horizontal)
        self.slider.setRange(0, _STOPS)
        self.slider.setPageStep(_STOPS // 20)
        self.slider.setAccessibleName("Timeline")
        self.slider.setToolTip("Drag to any moment that has been seen (Ctrl+Home, Ctrl+End)")
        self.end = ElidedLabel(Qt.AlignmentFlag.AlignRight, muted=True)
        self.end.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Fixed)
        self.end.setFixedWidth(104)
        row = QHBoxLayout(self)
        row.setContentsMargins(12, 0, 10, 3)
        row.addWidget(self.slider, 1)
        row.addWidget(self.end)
        self._dragged = QTimer(self, singleShot=True, interval=0)  # merges a drag's moves
        self._dragged.timeout.connect(self._go)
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
        self.end.setText(clock(furthest, playback.pace))
        seeking = self._dragged.isActive() or playback.mode is Mode.SEEK
        if not (seeking or self.slider.isSliderDown()):
            with QSignalBlocker(self.slider):
                self.slider.setValue(round(_STOPS * playback.run.now / furthest) if furthest else 0)
