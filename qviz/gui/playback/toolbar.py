"""The toolbar: the run controls, the speed and the clock."""

from __future__ import annotations

import math

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QLabel, QSizePolicy, QSlider, QToolBar

from qviz.gui.context.commands import Commands
from qviz.gui.playback.playback import Playback
from qviz.gui.theme import font
from qviz.gui.widgets import ElidedLabel, named
from qviz.model.values.display import number

BUTTONS = ("reset", "back", "step", "play", "fast", "express", "stop")
_STOPS_A_DOUBLING = 4


class PlaybackToolbar(QToolBar):
    """The buttons that drive a playback, with its speed and its clock."""

    def __init__(self, playback: Playback, actions: Commands) -> None:
        super().__init__("Run controls")
        self.setObjectName("toolbar")
        self.setMovable(False)
        self.toggleViewAction().setVisible(False)
        self.setIconSize(QSize(20, 20))
        self.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.playback = playback
        self.addActions([actions[name] for name in BUTTONS])
        self.speed = QSlider(Qt.Orientation.Horizontal)
        self.speed.setRange(-3 * _STOPS_A_DOUBLING, 5 * _STOPS_A_DOUBLING)
        self.speed.setPageStep(_STOPS_A_DOUBLING)
        self.speed.setFixedWidth(90)
        named(self.speed, "Speed", "The speed of Play and Fast ([ and ])")
        self.speed.valueChanged.connect(self._set_speed)
        self.factor = QLabel()
        self.factor.setFixedWidth(46)
        self.time = ElidedLabel(Qt.AlignmentFlag.AlignRight)
        self.time.setFont(font(16, bold=True))
        self.time.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        self.count = ElidedLabel(muted=True, width=150)
        self.count.setFont(font(14))
        self.count.setContentsMargins(16, 0, 0, 0)
        for widget in (QLabel("  Speed "), self.speed, self.factor, self.time, self.count):
            self.addWidget(widget)
        if "sweep" in actions:
            self.insertActions(self.actions()[-2], [actions["sweep"], actions["edit"]])
        actions.bind(faster=lambda: self.nudge_speed(1), slower=lambda: self.nudge_speed(-1))
        self._set_speed(0)
        self.show_clock()
        playback.advanced.connect(self.show_clock)
        playback.replaced.connect(self.show_clock)

    def _set_speed(self, stop: int) -> None:
        self.playback.speed = 2 ** (stop / _STOPS_A_DOUBLING)
        self.factor.setText(f" ×{number(self.playback.speed, 2, trim=True)}")

    def show_speed(self, speed: float) -> None:
        """Shows a film's speed, which need not be one of the slider's stops."""
        self.speed.setValue(round(_STOPS_A_DOUBLING * math.log2(speed)))
        self.factor.setText(f" ×{number(speed, 3, trim=True)}")

    def nudge_speed(self, doublings: int) -> None:
        self.speed.setValue(self.speed.value() + doublings * _STOPS_A_DOUBLING)

    def set_clock_visible(self, visible: bool) -> None:
        for action in self.actions()[-2:]:  # the time, and the count of events
            action.setVisible(visible)

    def show_clock(self) -> None:
        run = self.playback.run
        self.time.setText(self.playback.clock_text())
        self.count.setText(f"event {run.event_count:,}")
