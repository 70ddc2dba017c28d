"""Steps that several tests of the window take."""

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QApplication, QLineEdit

LEFT = Qt.MouseButton.LeftButton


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


def drag(ui, widget, start, end):
    ui.qtbot.mousePress(widget, LEFT, pos=start)
    for point in ((start + end) / 2, end):
        ui.qtbot.mouseMove(widget, point)
    ui.qtbot.mouseRelease(widget, LEFT, pos=end)


def spot(board, point):
    return board.on_screen(point).toPoint()


def pick(ui, name):
    board = ui.window.editor_controller.editor.diagram
    ui.qtbot.mouseClick(board, LEFT, pos=spot(board, board.cards[name].at))
    board.setFocus()
    return ui.window.editor_controller.editor.form.rows


def click_row(ui, table, row):
    middle = table.visualItemRect(table.topLevelItem(row)).center()
    ui.qtbot.mouseClick(table.viewport(), LEFT, pos=middle)


def click_tab(ui, page):
    bar = ui.readouts.tabs.tabBar()
    ui.qtbot.mouseClick(bar, LEFT, pos=bar.tabRect(ui.readouts.tabs.indexOf(page)).center())


def choose(chooser, key):
    """Picks an entry from a chooser's menu."""
    next(action for action in chooser.menu().actions() if action.data() == key).trigger()


def pick_from_list(ui, box, data):
    """Opens a drop-down list, and clicks the entry that has this data."""
    box.showPopup()
    view, index = box.view(), box.model().index(box.findData(data), 0)
    view.scrollTo(index)
    ui.qtbot.mouseClick(view.viewport(), LEFT, pos=view.visualRect(index).center())
