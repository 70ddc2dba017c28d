"""The questions that the window asks."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QSettings, Qt
from PySide6.QtWidgets import QFileDialog, QInputDialog, QMessageBox, QWidget

from qviz.model.model import Model, build_model

_BUTTONS = QMessageBox.StandardButton
MODELS = "Models (*.toml);;All files (*)"
RESULTS = (
    "CSV (*.csv);;JSON (*.json);;OMNeT++ scalars (*.sca);;"
    "Lab report (*.html);;PNG (*.png);;SVG (*.svg);;PDF (*.pdf)"
)


def ask(parent: QWidget, question: str, choices: tuple[str, str, str]) -> str:
    """Asks with three buttons: the safe choice, the one that loses something, and Escape."""
    box = QMessageBox(QMessageBox.Icon.Question, "qviz", "", parent=parent)
    role = QMessageBox.ButtonRole
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setText(question)
    roles = (role.AcceptRole, role.DestructiveRole, role.RejectRole)
    buttons = [box.addButton(*each) for each in zip(choices, roles, strict=True)]
    box.setDefaultButton(buttons[0])
    box.exec()
    box.deleteLater()
    return next((b.text() for b in buttons if b is box.clickedButton()), choices[-1])


def consented(model: Model, parent: QWidget | None) -> Model | None:
    """Asks before a model's Python code runs. Returns the model, ready to run, or None for a no.

    A yes is only for the files named. Raises `ModelError` if their code does not load.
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


def ask_text(parent: QWidget, title: str, prompt: str, text: str = "") -> str | None:
    answer, accepted = QInputDialog.getText(parent, title, prompt, text=text)
    return answer.strip() if accepted and answer.strip() else None


def ask_choice(parent: QWidget, title: str, prompt: str, choices: list[str]) -> str | None:
    dialog = QInputDialog(parent)
    dialog.setWindowTitle(title)
    dialog.setLabelText(prompt)
    dialog.setOption(QInputDialog.InputDialogOption.UseListViewForComboBoxItems)
    dialog.setComboBoxItems(choices)
    dialog.resize(420, 480)
    chosen = dialog.textValue() if dialog.exec() else None
    dialog.deleteLater()
    return chosen


def _last_folder(settings: QSettings) -> str:
    return str(settings.value("folder") or Path.cwd())


def ask_folder(parent: QWidget, settings: QSettings) -> Path | None:
    chosen = QFileDialog.getExistingDirectory(parent, "Open a folder", _last_folder(settings))
    return Path(chosen) if chosen else None


def ask_file(
    parent: QWidget, settings: QSettings, save_as: str | None = None, kinds: str = MODELS
) -> Path | None:
    """A file to open or, given a suggested name, to save. It starts where the last one was."""
    dialog = QFileDialog(parent, "Save" if save_as else "Open")
    dialog.setNameFilter(kinds)
    dialog.setDirectory(_last_folder(settings))
    if save_as:
        dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
        dialog.setDefaultSuffix(Path(save_as).suffix)
        dialog.filterSelected.connect(
            lambda kind: dialog.setDefaultSuffix(kind.split("*")[-1][:-1])
        )
        dialog.selectFile(save_as)
    else:
        dialog.setFileMode(QFileDialog.FileMode.ExistingFile)
    chosen = Path(dialog.selectedFiles()[0]) if dialog.exec() else None
    dialog.deleteLater()
    if chosen is not None:
        settings.setValue("folder", str(chosen.parent))
    return chosen
