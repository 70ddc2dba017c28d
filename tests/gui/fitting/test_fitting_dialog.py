import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QLineEdit, QPushButton

import qviz
from qviz.experiments.fitting.replay_models import replay_model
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
    qtbot.mouseClick(dialog.roles, Qt.MouseButton.LeftButton)
    unit = dialog.columns.units[0]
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


def test_a_rate_that_varies_through_the_day_is_offered_as_a_schedule(qtbot, dialog_for, tmp_path):
    path, per_hour = tmp_path / "days.csv", {8: 6, 9: 30, 10: 12}
    hours = [(day, hour) for day in (5, 6, 8) for hour in per_hour]
    lines = [
        f"2024-02-0{d} {h}:{60 * n // per_hour[h]:02},{200 + n}"
        for d, h in hours
        for n in range(per_hour[h])
    ]
    path.write_text("\n".join([*lines, "2024-02-08 11:00,200"]))
    dialog = dialog_for("mm1")
    dialog.open_file(path)
    assert "up to 30.0 an hour from 09:00" in dialog.findings.toPlainText()
    dialog.hourly.click()
    fitted = use(qtbot, dialog)
    rates = [3600 * fitted.values_at(3600 * hour)["arrival_rate"] for hour in (7, 8, 9, 10, 33)]
    assert rates == pytest.approx([0, 6, 30, 12, 30])
    assert fitted.nodes["queue"].servers == 3  # for the peak, where the mean needs only one
    own = FitDialog(load_text(replay_model(dialog.columns.read()).text, Origin("replay")), DARK)
    own.show()
    own.hourly.click()
    assert 3600 * use(qtbot, own).values_at(3600)["arrival_rate"] == pytest.approx(30)
    assert not dialog_for("trace").hourly.isVisible()
