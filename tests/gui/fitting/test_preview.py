"""A dropped file of data opens a preview, whose roles can be corrected, and which makes a model."""

import pytest
from PySide6.QtWidgets import QComboBox, QLineEdit, QPushButton

from qviz.gui.fitting.dialog import FitDialog
from qviz.gui.fitting.preview import TracePreview
from qviz.gui.playback.transport import Mode
from tests.gui.driving import LEFT, cells, click_tab, pick_from_list
from tests.model.traces.test_formats import SAMPLES


def dropped(ui, path):
    ui.window.opener._open_dropped(path)
    return ui.window.findChild(TracePreview)


def roles(dialog):
    return [box.currentText() for box in dialog.columns.roles]


def test_from_a_workbook_to_its_waits_beside_the_simulated_ones(show):
    ui = show()
    dialog = dropped(ui, SAMPLES / "calls.xlsx")
    assert roles(dialog) == [
        "date of arrival",
        "arrival time",
        "start of service",
        "end of service",
        "not used",
    ]
    assert (
        "The mean wait is 70 s in the file, and 0 s in that model" in dialog.findings.toPlainText()
    )
    assert list(dialog.picture.daily.counts.nonzero()[0]) == [9, 23]
    assert dialog.minimumSizeHint().width() <= 1366
    for kind in (QComboBox, QLineEdit, QPushButton):
        assert all(control.accessibleName() for control in dialog.findChildren(kind))
    dialog.picture.grab()
    ui.qtbot.mouseClick(dialog.make, LEFT)
    ui.qtbot.mouseClick(ui.window.editor_controller.editor.run, LEFT)
    ui.click("express")
    ui.wait(lambda: ui.playback.mode is Mode.PAUSED)
    click_tab(ui, ui.readouts.results)
    ui.settle()
    assert ui.playback.model.clock == (23 * 3600 + 50 * 60, 0)  # a Monday
    assert ["Wait, W", "0 s", "", "70 s in the file"] in map(list, cells(ui.readouts.results.table))
    assert "calls.xlsx" in ui.readouts.results.traces.text()


def test_an_unclear_file_is_settled_in_the_preview_and_passed_to_the_fit(show, tmp_path):
    (path := tmp_path / "log.txt").write_text(
        "id,a,b\n" + "".join(f"{n},{n % 3},{n * n}\n" for n in range(30))
    )
    ui = show()
    dialog = dropped(ui, path)
    assert not dialog.make.isEnabled()
    assert "seems to number the rows" in dialog.findings.toPlainText()
    pick_from_list(ui, dialog.columns.roles[2], "time")
    pick_from_list(ui, dialog.columns.roles[1], "service")
    ui.type_into(dialog.columns.units[1], "min")
    assert dialog.arrivals.services[:3].tolist() == [0, 60, 120]
    dialog.picture.grab()
    pick_from_list(ui, dialog.columns.roles[0], "gap")
    assert roles(dialog) == ["gap", "service time", "not used"]
    ui.qtbot.mouseClick(dialog.fit, LEFT)
    series = ui.window.findChild(FitDialog).series
    assert (series["interarrival"].mean, series["service"].mean) == (15, 60)


@pytest.mark.parametrize("name", ["town.csv.gz", "cut.pcap"])
def test_movement_and_packets_get_models_that_run(show, name):
    ui = show()
    if dialog := dropped(ui, SAMPLES / name):
        dialog.make.click()
    ui.qtbot.mouseClick(ui.window.editor_controller.editor.run, LEFT)
    ui.wait(lambda: ui.playback.run.event_count > 0)
    assert ui.playback.model.title == name


def test_what_was_found_survives_a_correction(show, tmp_path):
    (path := tmp_path / "log").write_text(
        "in,out,los,ward\n2024-02-05 09:00,2024-02-07 09:00,2,a\n"
    )
    ui = show()
    dialog = dropped(ui, path)
    pick_from_list(ui, dialog.columns.roles[3], "class")
    assert (dialog.arrivals.services, dialog.arrivals.classes) == ((2 * 86_400,), ("a",))


@pytest.mark.parametrize(
    "text", ["5\n", "0\n2\n9\n", "time,bytes\n0,0\n0,0\n", "0,0\n0,0\n", "start,end\n0:00,23:00\n"]
)
def test_a_model_is_made_even_of_very_little(show, tmp_path, text):
    (path := tmp_path / "log").write_text(text)
    ui = show()
    dialog = dropped(ui, path)
    dialog.picture.grab()
    dialog.make.click()
    assert ui.window.editor_controller.draft.model.nodes["arrivals"].trace.path == path
