"""Steps that several tests of the window take."""

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication, QLineEdit


def answer_dialog(text):
    """Fills in the next modal dialog, once it is up."""

    def answer():
        dialog = QApplication.activeModalWidget()
        if dialog is None:
            QTimer.singleShot(10, answer)
        else:
            box = dialog.findChild(QLineEdit, "fileNameEdit") or dialog.findChild(QLineEdit)
            box.setText(text)
            dialog.accept()

    QTimer.singleShot(0, answer)


def cells(table):
    rows = map(table.topLevelItem, range(table.topLevelItemCount()))
    return [[row.text(column) for column in range(table.columnCount())] for row in rows]


def inspected(ui):
    return dict(cells(ui.readouts.inspector))
