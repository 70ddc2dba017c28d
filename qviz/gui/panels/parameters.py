"""A slider and a box for each parameter."""

from __future__ import annotations

import re

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QLineEdit, QScrollArea, QSlider, QWidget

from qviz.gui.layouts import FLUSH, hbox, page_of, vbox
from qviz.gui.panels.slider_range import slider_range
from qviz.gui.theme import font
from qviz.gui.widgets import ElidedLabel, named, paragraph, timer
from qviz.model.model import Model
from qviz.model.values.parameters import Parameter

_DRAG_PAUSE_MS = 150


class _Slider(QSlider):
    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()  # scrolling the panel must not change the model


class ParameterControl(QWidget):
    """One parameter's slider and box. `asked` gives its name and the value wanted."""

    asked = Signal(str, object)

    def __init__(self, model: Model, parameter: Parameter) -> None:
        super().__init__()
        self.name = parameter.name
        self.range = slider_range(model, parameter)
        self._shown_scale = self.range.scale
        self.slider = named(_Slider(Qt.Orientation.Horizontal), f"{parameter.name} slider")
        self.slider.setMaximum(self.range.stops)
        self.slider.setPageStep(max(self.range.stops // 10, 1))
        self.box = named(
            QLineEdit(alignment=Qt.AlignmentFlag.AlignRight),
            parameter.name,
            "Type a value, with a unit if you like, and press Enter",
        )
        self.box.setFixedWidth(88)
        label = ElidedLabel()
        label.setText(" · ".join(filter(None, [parameter.symbol, parameter.help])))
        label.setFont(font(12))
        vbox(label, hbox(self.slider, self.box, spacing=6), on=self, margins=FLUSH, spacing=0)
        # A drag acts a few times a second, not at every pixel: each change restarts estimation.
        self._pause = timer(self, self._ask_for_position, _DRAG_PAUSE_MS)
        self.slider.valueChanged.connect(self._slid)
        self.box.editingFinished.connect(self._typed)
        self.box.returnPressed.connect(self.slider.setFocus)  # so that Space plays again

    def show_value(self, value: float) -> None:
        if self._pause.isActive() or self.box.isModified():
            return
        self._shown_scale = self.range.shown_scale(value)
        self.box.setText(self.range.text(value))
        self.box.setCursorPosition(0)
        if not self.slider.isSliderDown():
            with QSignalBlocker(self.slider):
                self.slider.setValue(self.range.position(value))

    def _slid(self, position: int) -> None:
        self._shown_scale = self.range.scale
        self.box.setText(str(self.range.setting(position)))
        if not self.slider.isSliderDown():
            self._ask_for_position()
        elif not self._pause.isActive():
            self._pause.start()

    def _ask_for_position(self) -> None:
        self.asked.emit(self.name, self.range.setting(self.slider.value()))

    def _typed(self) -> None:
        """Asks for the typed value. A bare number is in the unit that the box showed."""
        if not self.box.isModified():
            return
        self.box.setModified(False)
        text = self.box.text().strip()
        bare = re.fullmatch(r"[-+\d.eE*/^() ]+", text)
        self.asked.emit(self.name, self._shown_scale.label(text) if bare else text)


class ParameterPanel(QScrollArea):
    """The controls of all of a model's parameters."""

    asked = Signal(str, object)

    def __init__(self) -> None:
        super().__init__(widgetResizable=True)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.controls: dict[str, ParameterControl] = {}
        self._origin: object = None

    def show_model(self, model: Model) -> None:
        if model.origin is not self._origin:
            self._origin = model.origin
            self._build(model)
        for name, control in self.controls.items():
            control.show_value(model.parameters[name].value)

    def _build(self, model: Model) -> None:
        self.controls = {name: ParameterControl(model, p) for name, p in model.parameters.items()}
        for control in self.controls.values():
            control.asked.connect(self.asked)
        hint = paragraph("muted", "This model has no parameters.")
        self.setWidget(page_of(self.controls.values() or [hint]))
