"""The stage: the canvas and, while presenting, a lesson's question, sliders and plot round it."""

from __future__ import annotations

import re
from collections.abc import Sequence
from contextlib import suppress
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QLabel, QSizePolicy, QWidget

from qviz.gui.canvas.view import Canvas
from qviz.gui.layouts import FLUSH, Surface, hbox, vbox
from qviz.gui.lessons.formula import Formula
from qviz.gui.lessons.lesson import tried
from qviz.gui.panels.parameters import SliderRow, lesson_sliders
from qviz.gui.theme import Theme, font
from qviz.gui.widgets import Button, Chooser, ElidedLabel, paragraph
from qviz.model.errors import ModelError
from qviz.model.model import Model
from qviz.model.schema.lesson import LessonSpec, TrySpec
from qviz.theory.quoting import filled, worked

_SHARES = (63, 37)  # of the width, for the canvas and the plot
_BEFORE_A_UNIT = re.compile(r"(?<=\d) (?=\S{1,6}( |$))")


class Stage(Surface):
    """Holds the canvas. Its other parts are hidden except while presenting."""

    tried = Signal(object)
    """A thing to try asks for this model to be run."""

    def __init__(self, canvas: Canvas, scrubber: QWidget) -> None:
        super().__init__()
        self.question, self.sliders, self.says = paragraph(), SliderRow(), ElidedLabel(lines=2)
        self.question.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.chooser = Chooser("The plot to show (P)", heading="Other plots")
        self.formula = Formula(centred=True)
        self.place = ElidedLabel(Qt.AlignmentFlag.AlignRight, muted=True)
        self.place.setContentsMargins(0, 0, 2, 0)
        self.progress = QLabel(textFormat=Qt.TextFormat.RichText)
        self.buttons: list[Button] = []
        self._tries = hbox(spacing=8)
        self._listed: object = None
        self._tried: tuple[Model, TrySpec] | None = None
        self._head, self._side, self._foot = QWidget(), QWidget(), QWidget()
        hbox((self.question, 1), self.sliders, on=self._head, margins=(24, 10, 20, 4), spacing=24)
        bar = hbox(self.chooser, (self.place, 1), margins=(4, 0, 8, 0))
        steps = hbox(None, self.progress, margins=(0, 4, 10, 4))
        self._column = vbox(bar, steps, on=self._side, margins=(0, 4, 10, 0), spacing=2)
        hbox(self._tries, (self.says, 1), on=self._foot, margins=(24, 2, 20, 8), spacing=14)
        for widget in (self.says, self._side):
            widget.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        body = hbox(
            (vbox((canvas, 1), self.formula, spacing=6), _SHARES[0]),
            (self._side, _SHARES[1]),
            spacing=0,
        )
        vbox(self._head, (body, 1), self._foot, scrubber, on=self, margins=FLUSH, spacing=0)
        self.present(None)

    def present(self, plots: QWidget | None) -> None:
        """Shows the lesson's parts, with these plots beside the canvas; or with None hides them."""
        if plots is not None:
            self._column.insertWidget(1, plots, 1)
            plots.show()
        for part in (self._head, self._side, self._foot, self.formula):
            part.setVisible(plots is not None)

    def show_lesson(self, model: Model, theme: Theme, *, concealed: bool) -> None:
        lesson = model.lesson or LessonSpec.model_construct()
        self.question.setFont(font(round(1.2 * theme.text_size), bold=True))
        for widget in (self.chooser, self.place, self.progress, self.says):
            widget.setFont(font(theme.least_text))
        self.sliders.show_model(model, lesson_sliders(model), theme)
        if self._listed != (listed := (model.origin, theme.text_size)):
            self._listed = listed
            self._list_tries(model, lesson.tries, theme)
        current = (
            self._tried[1]
            if self._tried and self._tried[0].parameters == model.parameters
            else None
        )
        question, says = model.title, ""
        self.formula.hide()
        with suppress(ModelError):  # the Lesson tab says what is wrong
            question = filled(model, lesson.question) or question
            says = filled(model, current.says) if current and not concealed else ""
            self.formula.set_latex(worked(model, lesson.formula)[0], theme.text_size + 4, theme.ink)
        self.formula.set_blank(concealed)  # it keeps its room, so that the canvas does not jump
        self.question.setText(
            _BEFORE_A_UNIT.sub("\N{NO-BREAK SPACE}", " ".join(question.split())[:240])
        )
        self.says.setText(says[:400])
        self._foot.setMinimumHeight(
            2 * self.says.fontMetrics().lineSpacing() + 10 if lesson.tries else 0
        )

    def _list_tries(self, model: Model, tries: Sequence[TrySpec], theme: Theme) -> None:
        for button in self.buttons:
            button.hide()
            button.deleteLater()
        self.buttons, self._tried = [], None
        room = self.window().width() - 48
        for key, thing in enumerate(tries[:9], 1):
            button = Button(f"{key}  {thing.label[:40]}".replace("&", "&&"))
            button.setFont(font(theme.least_text))
            button.setStyleSheet("padding: 4px 10px")
            button.setShortcut(str(key))
            button.clicked.connect(partial(self._try, model, thing))
            self._tries.addWidget(button)
            self.buttons.append(button)
            room -= button.sizeHint().width() + 8
            button.setVisible(room >= 0)

    def _try(self, model: Model, thing: TrySpec, checked: bool = False) -> None:
        with suppress(ModelError):
            self._tried = (changed := tried(model, thing), thing)
            self.tried.emit(changed)
