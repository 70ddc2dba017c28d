"""A slider and a box for each parameter."""

from __future__ import annotations

import re
from collections.abc import Sequence

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtGui import QFontMetrics, QWheelEvent
from PySide6.QtWidgets import QLabel, QLineEdit, QScrollArea, QSizePolicy, QSlider, QWidget

from qviz.gui.layouts import FLUSH, hbox, page_of, vbox
from qviz.gui.panels.schedule_strip import ScheduleStrip
from qviz.gui.panels.slider_range import SliderRange, slider_ranges
from qviz.gui.theme import Theme, font
from qviz.gui.widgets import named, paragraph, timer
from qviz.model.model import Model
from qviz.model.schema.lesson import MOST_SLIDERS
from qviz.model.values.parameters import Parameter

_DRAG_PAUSE_MS = 150


class _Slider(QSlider):
    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()  # scrolling the panel must not change the model


def _label(parameter: Parameter, text_size: int) -> QLabel:
    label = paragraph(text=" · ".join(filter(None, [parameter.symbol, parameter.help]))[:120])
    label.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
    label.setFont(font(text_size))
    return label


class ParameterControl(QWidget):
    """One parameter's slider and box. `asked` gives its name and the value wanted."""

    asked = Signal(str, object)

    def __init__(self, parameter: Parameter, values: SliderRange, text_size: int = 12) -> None:
        super().__init__()
        self.name = parameter.name
        self.range = values
        self._shown_scale = self.range.scale
        self.slider = named(_Slider(Qt.Orientation.Horizontal), f"{parameter.name} slider")
        self.slider.setMaximum(self.range.stops)
        self.slider.setPageStep(max(self.range.stops // 10, 1))
        self.box = named(
            QLineEdit(alignment=Qt.AlignmentFlag.AlignRight),
            parameter.name,
            "Type a value, with a unit if you like, and press Enter",
        )
        metrics = QFontMetrics(font(text_size + 1))
        needed = metrics.horizontalAdvance(self.range.text(parameter.value)) + 20
        self.box.setFixedWidth(min(max(round(7.3 * text_size), needed), 11 * text_size))
        label = _label(parameter, text_size)
        self.box.setFont(font(text_size + 1))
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
        self.strips: dict[str, ScheduleStrip] = {}
        self._origin: object = None

    def show_model(self, model: Model) -> None:
        scheduled = {name for name, each in model.parameters.items() if each.follows}
        if model.origin is not self._origin or scheduled != self.strips.keys():
            self._origin = model.origin
            self._build(model)
        for name, control in self.controls.items():
            control.show_value(model.parameters[name].value)

    def show_time(self, model: Model, now: float, theme: Theme) -> None:
        for name, strip in self.strips.items():
            if name in model.parameters:
                strip.show_time(model, now, theme)

    def _build(self, model: Model) -> None:
        ranges = slider_ranges(model)
        self.controls = {n: ParameterControl(model.parameters[n], own) for n, own in ranges.items()}
        self.strips = {name: ScheduleStrip(name) for name in model.parameters if name not in ranges}
        rows: list[QWidget] = [*self.controls.values()]
        for name, strip in self.strips.items():
            rows.append(QWidget())
            vbox(_label(model.parameters[name], 12), strip, on=rows[-1], margins=FLUSH, spacing=0)
        for control in self.controls.values():
            control.asked.connect(self.asked)
        hint = paragraph("muted", "This model has no parameters.")
        self.setWidget(page_of(rows or [hint]))


class SliderRow(QWidget):
    """A few large sliders side by side, for a projector."""

    asked = Signal(str, object)

    def __init__(self) -> None:
        super().__init__()
        self.controls: dict[str, ParameterControl] = {}
        self._row, self._built = hbox(on=self, margins=FLUSH, spacing=22), object()

    def show_model(self, model: Model, names: Sequence[str], theme: Theme) -> None:
        names = [name for name in names if not model.parameters[name].follows]
        if self._built != (built := (model.origin, tuple(names), theme.text_size)):
            self._built, ranges = built, slider_ranges(model)
            for control in self.controls.values():
                control.hide()
                control.deleteLater()
            self.controls = {
                n: ParameterControl(model.parameters[n], ranges[n], theme.least_text) for n in names
            }
            for control in self.controls.values():
                control.setFixedWidth(round(17 * theme.text_size))
                control.asked.connect(self.asked)
                self._row.addWidget(control, 0, Qt.AlignmentFlag.AlignBottom)
            groove, handle = round(0.4 * theme.text_size), theme.text_size
            self.setStyleSheet(
                f"QSlider {{ min-height: {handle + 10}px; }}"
                f"QSlider::groove:horizontal {{ height: {groove}px; }}"
                f"QSlider::handle:horizontal {{ width: {handle}px; border-radius: {handle // 2}px;"
                f" margin: -{(handle - groove) // 2 + 2}px 0; }}"
            )
        for name, control in self.controls.items():
            control.show_value(model.parameters[name].value)


def lesson_sliders(model: Model) -> list[str]:
    """The parameters that a lesson names, or else the model's first ones."""
    names = (model.lesson and model.lesson.sliders) or model.parameters
    return [name for name in names if not model.parameters[name].follows][:MOST_SLIDERS]
