"""Putting a lecture together, and presenting it."""

import pytest
from PySide6.QtCore import Qt

from qviz.gui import dialogs
from qviz.gui.playback.transport import Mode
from qviz.model.lecture import read_lecture


@pytest.fixture
def lecturer(show, tmp_path, monkeypatch):
    monkeypatch.setattr(dialogs, "ask_file", lambda *_, **__: tmp_path / "week.toml")
    ui = show("mm1k")
    ui.window.commands["lecture"].trigger()
    dialog = ui.window.course_menu.lecture
    return ui, dialog, lambda name: ui.qtbot.mouseClick(dialog.buttons[name], Qt.LeftButton)


def test_a_lecture_of_a_lesson_a_moment_and_a_model_with_no_file(lecturer, show):
    ui, dialog, press = lecturer
    ui.playback.change({"K": 4})
    press("Add this lesson")
    ui.window.opener.open("M/D/2")
    press("Add this lesson")
    ui.window.opener.open("pareto")
    press("Add this moment")
    fingerprint = ui.simulation.fingerprint
    press("Move up")

    ui = show("md1")
    ui.window.opener.open(str(dialog.path))
    ui.qtbot.mouseClick(ui.window.course_menu.lecture.buttons["Present"], Qt.LeftButton)
    assert (ui.window.presenter.active, ui.readouts.concealed) == (True, True)
    assert ui.playback.model.parameters["K"].value == 4
    onward = ui.window.commands["onward"].trigger
    for _ in range(4):
        onward()
    ui.wait(lambda: ui.playback.mode is Mode.PAUSED)
    assert ui.simulation.fingerprint == fingerprint
    for _ in range(8):
        onward()
    assert "M/D/2" in ui.playback.model.title
    assert ui.window.banner.label.text() == "There is no lesson after this one."


def test_a_slide_that_does_not_open_says_why_and_can_be_passed(lecturer, tmp_path):
    ui, dialog, _ = lecturer
    path = tmp_path / "a.toml"
    path.write_text('lecture = [{model = "md1"}, {model = "gone.toml"}, {model = "lifo"}]')
    ui.window.opener.open(str(path))
    assert not ui.window.course_menu.turn(1)
    assert "gone.toml" in ui.window.banner.label.text()
    assert ui.window.course_menu.turn(1)
    assert ui.playback.model.title == dialog.slides[2].name == "Last in, first out"


def test_neither_a_model_file_nor_an_edit_made_elsewhere_is_overwritten(lecturer, tmp_path):
    _, dialog, press = lecturer
    (path := tmp_path / "week.toml").write_text('title = "Mine"')
    press("Add this lesson")
    assert (path.read_text(), "not a lecture" in dialog.hint.text()) == ('title = "Mine"', True)
    path.unlink()
    press("Add this lesson")
    path.write_text(path.read_text() + '\n[[lecture]]\nmodel = "ps"\n')
    press("Add this lesson")
    assert "changed elsewhere" in dialog.hint.text()
    press("Add this lesson")
    assert [slide.model for slide in read_lecture(path)] == ["mm1k", "mm1k", "ps"]
