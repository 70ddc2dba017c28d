"""The Lesson tab."""

from __future__ import annotations

from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QCheckBox, QFormLayout, QScrollArea

from qviz.gui.layouts import page_of
from qviz.gui.lessons.formula import Formula
from qviz.gui.lessons.notes import Notes
from qviz.gui.theme import Theme, font
from qviz.gui.widgets import Button, paragraph, tooltip
from qviz.model.errors import ModelError
from qviz.model.model import Model, build_model, describe_settings
from qviz.model.schema.lesson import LessonSpec, TrySpec
from qviz.theory.quoting import filled, worked


def tried(model: Model, thing: TrySpec) -> Model:
    """The lesson as its file has it, but for the settings of a thing to try."""
    return build_model(model.document, model.origin, thing.settings)


class LessonPanel(QScrollArea):
    """Shows a lesson's question, formula, notes and things to try."""

    chosen = Signal(object)
    """A button asks for this model to be run."""

    def __init__(self) -> None:
        super().__init__(widgetResizable=True)
        self.setAccessibleName("Lesson")
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.question, self.remark = paragraph(), paragraph("muted")
        self.formula, self.notes = Formula(), Notes()
        self.predict = QCheckBox("Predict first")
        self.predict.setStyleSheet("QCheckBox { margin: 0 8px 4px 0; }")
        self.predict.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.predict.setToolTip("Hide theory and results until they are revealed")
        self.tries = QFormLayout(verticalSpacing=3)
        self.buttons: list[Button] = []
        self._shown: object = None
        self._listed: object = None
        parts = (self.question, self.formula, self.remark, self.notes, self.tries)
        self.setWidget(page_of(parts, (10, 6, 10, 6), 4))

    def show_lesson(self, model: Model, theme: Theme, *, concealed: bool) -> None:
        if self._shown == (shown := (model, theme, concealed)):
            return
        self._shown, lesson = shown, model.lesson or LessonSpec.model_construct()
        self.question.setFont(font(theme.text_size + 1, bold=True))
        self.notes.setVisible(not concealed)
        try:
            self.question.setText(filled(model, lesson.question) or model.title)
            latex, doubt = ("", "") if concealed else worked(model, lesson.formula)
            self.formula.set_latex(latex, theme.text_size + 3, theme.ink)
        except ModelError as error:
            self.formula.hide()
            doubt = f"This lesson cannot be shown in full: {error.cause}."
        self.remark.setText(doubt)
        self.remark.setVisible(bool(doubt))
        if self._listed != (listed := (model.origin, model.run.seed, concealed)):
            self._listed = listed
            self.notes.show_notes(model.notes)
            self._list_tries(model, lesson.tries, concealed=concealed)
            self.verticalScrollBar().setValue(0)

    def _list_tries(self, model: Model, tries: tuple[TrySpec, ...], *, concealed: bool) -> None:
        for _ in range(self.tries.rowCount()):  # later, for one of them may be being pressed
            row = self.tries.takeRow(0)
            for widget in filter(None, (row.labelItem.widget(), row.fieldItem.widget())):
                widget.hide()
                widget.deleteLater()
        self.buttons = []
        for each in tries:
            button, says = Button(each.label[:40].replace("&", "&&")), paragraph()
            settings = describe_settings(each.settings) or "no change"
            button.setToolTip(tooltip(f"Run with {settings}"))
            try:
                changed = tried(model, each)
                says.setText("" if concealed else filled(changed, each.says))
                button.clicked.connect(partial(self._choose, changed))
            except ModelError as error:
                says.setText(f"This cannot be tried: {error.cause}.")
                button.setEnabled(False)
            self.tries.addRow(button, says)
            self.buttons.append(button)
        for button in self.buttons:
            button.setMinimumWidth(max(150, *(each.sizeHint().width() for each in self.buttons)))

    def _choose(self, model: Model, checked: bool = False) -> None:
        self.chosen.emit(model)
