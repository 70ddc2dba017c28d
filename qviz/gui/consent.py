"""Asks before a model's Python code runs."""

from __future__ import annotations

from dataclasses import replace

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMessageBox, QWidget

from qviz.model.model import Model, build_model

_BUTTONS = QMessageBox.StandardButton


def consented(model: Model, parent: QWidget | None) -> Model | None:
    """The model, ready to run, or None if the user says no. A yes is for the files named.

    Raises `ModelError` if the code, once allowed, does not load.
    """
    if not (files := model.unconsented):
        return model
    question = QMessageBox(parent)
    question.setIcon(QMessageBox.Icon.Warning)
    question.setWindowTitle("Run Python code?")
    question.setTextFormat(Qt.TextFormat.PlainText)
    listed = "\n".join(map(str, files))
    question.setText(
        f"{model.name} runs Python code from:\n\n{listed}\n\n"
        "Code can do anything that you can on this computer. Run it only if you trust its author."
    )
    question.setStandardButtons(_BUTTONS.Yes | _BUTTONS.No)
    question.button(_BUTTONS.Yes).setText("&Run the code")
    question.button(_BUTTONS.No).setText("&Don't run")
    question.setDefaultButton(_BUTTONS.No)
    agreed = question.exec() == _BUTTONS.Yes
    question.deleteLater()
    if not agreed:
        return None
    origin = replace(model.origin, trusted=model.origin.trusted | set(files))
    return build_model(model.document, origin, model.settings, model.pins)
