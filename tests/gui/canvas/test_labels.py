"""Every label of every built-in can be read: in the window, and on the stage."""

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication, QLabel

from qviz.gui.playback.transport import Mode
from qviz.gui.presenting import presenter
from qviz.model.catalog import built_ins
from tests.gui.labels import faults_in, labels_of

SCREENS = [(1366, 768), (1920, 1080)]


def click(ui, entry):
    tree = ui.window.library.tree
    tree.scrollToItem(entry)
    ui.qtbot.mouseClick(tree.viewport(), Qt.LeftButton, pos=tree.visualItemRect(entry).center())


def look(ui):
    for _ in range(10):
        ui.playback.frame(0.1)
    for _ in range(2):
        QApplication.sendPostedEvents()
        ui.readouts.refresh()
    ui.canvas.sprites.settle(ui.canvas.scene.job_positions(ui.playback.run))


def unnamed(ui):
    """The figures whose titles are missing, as they are when they would be too small."""
    drawn = {word for label in labels_of(ui.canvas) for word in label.text.split()}
    return [
        f"unnamed: {f.title}"
        for f in ui.canvas.scene.figures.values()
        if not set(f.title.split()) <= drawn
    ]


@pytest.mark.parametrize("screen", SCREENS, ids=str)
@pytest.mark.parametrize("presenting", [False, True], ids=["window", "stage"])
def test_no_label_overlaps_or_is_clipped_or_too_small(show, monkeypatch, screen, presenting):
    monkeypatch.setattr(presenter, "set_full_screen", lambda window, on: None)
    ui, faults = show("M/M/2"), {}
    ui.window.resize(*screen)
    ui.window.docks.reset()
    if presenting:
        ui.window.presenter.enter()
    models = list(zip(built_ins(), ui.window.library.entries.values(), strict=True))
    for name, entry in models[
        :: 1 if screen == SCREENS[0] else 3
    ]:  # the small screen is the hard one
        ui.window.opener.open(name) if presenting else click(ui, entry)
        ui.playback._timer.stop()
        assert (ui.playback.model.title, ui.playback.mode) == (built_ins()[name].title, Mode.PLAY)
        look(ui)
        assert not ui.window.banner.property("error")
        assert presenting or ui.readouts.lesson.formula.isVisible(), name
        assert "cannot" not in ui.readouts.lesson.remark.text(), name
        parts = (
            [ui.window.stage]
            if presenting
            else [ui.canvas, ui.window.parameters, ui.readouts.plots]
        )
        found = [fault for part in parts for fault in faults_in(part, 16 if presenting else 11)]
        if found := found + unnamed(ui):
            faults[name] = found
    assert (ui.window.width(), ui.window.height()) == screen
    assert not faults, "\n".join(f"{name}: {found}" for name, found in faults.items())


def test_the_check_finds_each_kind_of_fault(show, qtbot):
    ui = show()
    label = QLabel("A label that is too long for its room", ui.canvas)
    label.setStyleSheet("font-size: 9px")
    label.setFixedSize(60, 20)
    label.show()
    assert {fault.split(":")[0] for fault in faults_in(label, 11)} == {"small", "clipped"}
    for figure in ui.canvas.scene.figures.values():
        figure.origin = ui.canvas.scene.bounds.centre
    assert any(fault.startswith("overlap") for fault in faults_in(ui.canvas, 11))
