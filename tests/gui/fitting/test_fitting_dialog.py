import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QLineEdit, QPushButton

import qviz
from qviz.gui.fitting.dialog import FitDialog
from qviz.gui.shell.application import application, dispose
from qviz.gui.theme import DARK
from qviz.model.loading import load_text
from qviz.model.model import Origin


@pytest.fixture
def dialog_for(qtbot):
    made = []

    def dialog_for(name):
        application()
        made.append(FitDialog(qviz.load(name), DARK, None))
        made[-1].setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose, False)
        made[-1].show()
        return made[-1]

    yield dialog_for
    for dialog in made:
        dispose(dialog)


def use(qtbot, dialog):
    with qtbot.waitSignal(dialog.used, timeout=1_000) as signal:
        qtbot.mouseClick(dialog.use, Qt.MouseButton.LeftButton)
    return load_text(signal.args[0], Origin("fitted"))


def test_the_chosen_rows_replace_the_models_trace(qtbot, dialog_for):
    dialog = dialog_for("trace")
    qtbot.keyClick(dialog.table, Qt.Key.Key_Down)
    qtbot.keyClick(dialog.tabs, Qt.Key.Key_Right)
    assert dialog.pictures.shown[0].name == "sizes"
    source = use(qtbot, dialog).nodes["log"]
    assert dialog.replaces_model
    assert source.interarrival == dialog.series["interarrival"].fits[1].distribution
    assert source.size == dialog.series["size"].fits[0].distribution


def test_a_loose_file_with_chosen_columns_makes_a_new_model(qtbot, dialog_for, tmp_path):
    path = tmp_path / "log.csv"
    path.write_text("work,arrival\n" + "".join(f"3,{2 * n}\n" for n in range(30)))
    dialog = dialog_for("mm1")
    assert not dialog.use.isEnabled()
    dialog.open_file(path)
    qtbot.keyClick(dialog.columns.choices["service"], Qt.Key.Key_Down)
    unit = dialog.columns.units["service"]
    for text, usable in (("furlongs", False), ("20 ms", True)):
        unit.selectAll()
        qtbot.keyClicks(unit, text)
        qtbot.keyClick(unit, Qt.Key.Key_Return)
        assert dialog.use.isEnabled() == usable
    nodes = use(qtbot, dialog).nodes
    assert not dialog.replaces_model
    assert (nodes["arrivals"].interarrival.mean, nodes["queue"].service.mean) == (2, 0.06)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "no rows"),
        ("1\n2\n3\n", "at least 10 gaps"),
        ("1,2\n2,<b>x</b>\n", "<b>x</b>"),
        (None, "bad.csv"),
    ],
)
def test_a_bad_file_is_explained_in_place(dialog_for, tmp_path, text, cause):
    if text is not None:
        (tmp_path / "bad.csv").write_text(text)
    dialog = dialog_for("trace")
    dialog.open_file(tmp_path / "bad.csv")
    assert cause in dialog.findings.toPlainText()
    assert not dialog.use.isEnabled()
    assert dialog.pictures.shown is None


@pytest.mark.parametrize(
    "services", [[0] * 40, [7] * 40, [0, 1] * 20, [0] * 999 + [*range(20)], [1e-20, 1e20, 3] * 4]
)
def test_every_fit_of_awkward_values_is_drawn(qtbot, dialog_for, tmp_path, services):
    path = tmp_path / "awkward.dat"
    path.write_text("".join(f"{n} {service}\n" for n, service in enumerate(services)))
    dialog = dialog_for("mm1")
    dialog.open_file(path)
    dialog.tabs.setCurrentIndex(1)
    for fit in dialog.series["service"].fits:
        dialog.pictures.grab()
        assert dialog.pictures.shown[1] is fit
        qtbot.keyClick(dialog.table, Qt.Key.Key_Down)


def test_it_fits_a_small_screen_and_names_its_controls(dialog_for):
    dialog = dialog_for("mm1")
    dialog.columns.show()
    assert dialog.minimumSizeHint().width() <= 1366
    assert dialog.minimumSizeHint().height() <= 700
    for kind in (QComboBox, QLineEdit, QPushButton):
        assert all(control.accessibleName() for control in dialog.findChildren(kind))
