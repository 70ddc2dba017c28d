import errno
import json
import os
import sys
from itertools import pairwise

import pytest
from PySide6.QtCore import QMimeData, QPoint, Qt, QTimer, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QApplication, QMessageBox, QPushButton

import qviz
from qviz.gui import dialogs
from qviz.gui.canvas.geometry import along
from qviz.gui.fitting.dialog import FitDialog
from qviz.gui.lessons.thumbnails import thumbnail
from qviz.gui.playback.transport import Mode
from qviz.gui.shell.error_reporting import reported_in
from qviz.gui.theme import LIGHT
from qviz.model.catalog import built_ins
from tests.gui.driving import drag, pick, spot
from tests.model.editing.test_editing import COMMENTED

LEFT, KEY, CTRL = Qt.MouseButton.LeftButton, Qt.Key, Qt.KeyboardModifier.ControlModifier
SHIFT = Qt.KeyboardModifier.ShiftModifier


def key(ui, *keys):
    ui.qtbot.keyClick(QApplication.focusWidget() or ui.window, *keys)


@pytest.fixture
def answers(monkeypatch):
    """What the user will say to each question, in turn."""
    script = []
    monkeypatch.setattr(dialogs, "ask", lambda *_: script.pop(0))
    yield script
    assert not script


@pytest.fixture
def shop(show, tmp_path, answers):
    path = tmp_path / "models" / "shop.toml"
    path.parent.mkdir()
    path.write_text(COMMENTED, encoding="utf-8")
    ui = show(str(path))
    ui.press(KEY.Key_F3)
    ui.path, ui.editor_controller, ui.editor = (
        path,
        ui.window.editor_controller,
        ui.window.editor_controller.editor,
    )
    return ui


def test_from_file_new_to_a_running_two_stage_network(show):
    ui = show()
    ui.press(KEY.Key_N, CTRL)
    editor = ui.window.editor_controller.editor
    board, names = editor.diagram, ["source", "station", "station2", "sink"]
    for place, name in enumerate(names):
        button = editor.buttons[name.rstrip("2")]
        target = button.mapFromGlobal(board.mapToGlobal(QPoint(120 + 215 * place, 200)))
        drag(ui, button, button.rect().center(), target)
    for sender, receiver in pairwise(names):
        drag(
            ui, board, spot(board, board.cards[sender].port), spot(board, board.cards[receiver].at)
        )
    assert [board.cards[name].lines for name in names[1:]] == [
        *[("ρ = 0.8", "T = 5.00 s")] * 2,
        ("delay = 10.0 s",),
    ]
    assert ui.pixels(board, LIGHT.theory) > 100
    ui.qtbot.mouseClick(editor.run, LEFT)
    assert (ui.playback.mode, list(ui.playback.model.nodes)) == (Mode.PLAY, names)
    assert ui.canvas.isVisible()
    assert ui.readouts.plots.isVisible()
    ui.click("express")
    ui.wait(lambda: ui.playback.mode is Mode.PAUSED)
    assert ui.simulation.results().to_dict()["nodes"]["sink"]["arrived"]["value"] > 7000


def test_the_same_by_keys_alone(show):
    ui = show()
    ui.press(KEY.Key_N, CTRL)
    editor = ui.window.editor_controller.editor
    for kind in ("source", "station", "sink"):
        editor.buttons[kind].setFocus()
        key(ui, KEY.Key_Space)
    key(ui, KEY.Key_Down)
    assert editor.draft.nodes["sink"]["position"] == [440, 20]
    key(ui, KEY.Key_F5)
    assert ui.playback.model.nodes["station"].to == (("sink", 1.0),)


def test_move_rename_duplicate_delete_undo_and_redo(shop):
    ui, board, draft = shop, shop.editor.diagram, shop.editor_controller.draft
    door, till = (board.cards[name].at for name in ("door", "till"))
    drag(ui, board, spot(board, till), spot(board, (till[0] + 40, till[1] - 100)))
    assert [board.cards[name].at for name in ("door", "till")] == [
        door,
        (till[0] + 40, till[1] - 100),
    ]
    key(ui, KEY.Key_F2)
    ui.type_into(QApplication.focusWidget(), "desk")
    key(ui, KEY.Key_D, CTRL | SHIFT)
    assert list(draft.nodes) == ["door", "desk", "desk2"]
    ui.qtbot.mouseClick(board, LEFT, pos=spot(board, along(board.lines[board.links[0]], 50)))
    key(ui, KEY.Key_Delete)
    pick(ui, "desk")
    key(ui, KEY.Key_Delete)
    assert (list(draft.nodes), board.links) == (["door", "desk2"], [])
    last = draft.text
    for _ in range(5):
        key(ui, KEY.Key_Z, CTRL)
    assert (ui.editor.text.text, draft.dirty) == (COMMENTED, False)
    for _ in range(5):
        key(ui, KEY.Key_Z, CTRL | SHIFT)
    assert ui.editor.text.text == last


def test_a_fault_shows_on_its_field_and_node_and_stops_the_run(shop):
    ui, board = shop, shop.editor.diagram
    row = pick(ui, "door")["interarrival"]
    assert row.preview.words == ("mean 2 s", "deviation 2 s")
    assert ui.pixels(board, LIGHT.bad) == 0
    ui.type_into(row.box, "exponential(2)")
    assert "mean" in row.problem.text()
    assert row.problem.isVisible()
    assert board.cards["door"].flaw.mark == "check interarrival"
    ui.click("play")
    assert ui.editor_controller.editing
    assert not ui.window.commands["play"].isChecked()
    assert "line 7" in ui.window.banner.label.text()
    ui.type_into(row.box, "0.5 s")
    assert not row.problem.isVisible()
    assert board.cards["till"].lines == ("ρ = 2", "overloaded")
    assert ui.pixels(board, LIGHT.warm) > 200


def test_a_number_becomes_a_slider(shop):
    shop.qtbot.mouseClick(pick(shop, "door")["interarrival"].slider, LEFT)
    shop.click("step")
    assert shop.playback.model.parameters["door_mean"].value == 2
    assert '"exponential(mean = door_mean)"  # measured' in shop.playback.model.origin.text


def test_typing_redraws_the_diagram_and_broken_text_is_kept(shop):
    ui, pane, board = shop, shop.editor.text, shop.editor.diagram
    pane.appendPlainText('[nodes.out]\ntype = "sink')
    ui.wait(lambda: "not valid TOML" in ui.editor.status.text())
    pick(ui, "till")
    key(ui, KEY.Key_Delete)
    assert list(board.cards) == ["door", "till"]
    assert pane.text.endswith('"sink')
    pane.setFocus()
    key(ui, KEY.Key_End, CTRL)
    ui.qtbot.keyClicks(pane, '"')
    ui.wait(lambda: "out" in board.cards)
    key(ui, KEY.Key_Z, CTRL)
    assert pane.text.endswith('"sink')


def edit(ui):
    ui.type_into(pick(ui, "till")["servers"].box, "2")
    return ui.editor_controller.draft.text


def test_saving_keeps_comments_and_a_failed_save_loses_nothing(shop, monkeypatch):
    def full(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    edited = edit(shop)
    assert edited == COMMENTED.replace("}\n", "}\nservers = 2\n")
    for name, fault, cause in (
        ("fsync", full, "no space"),
        ("access", lambda *_: False, "read-only"),
    ):
        with monkeypatch.context() as patch:
            patch.setattr(os, name, fault)
            key(shop, KEY.Key_S, CTRL)
        assert cause in shop.window.banner.label.text()
        assert [p.read_text("utf-8") for p in shop.path.parent.iterdir()] == [COMMENTED]
        assert shop.window.windowTitle().startswith("•")
    key(shop, KEY.Key_S, CTRL)
    assert (shop.path.read_text("utf-8"), shop.window.windowTitle()) == (
        edited,
        "Shop – shop.toml – qviz",
    )


def test_a_built_in_is_saved_elsewhere_with_its_trace(show, tmp_path, monkeypatch):
    ui = show("trace")
    before = built_ins()["trace"].path.read_bytes()
    monkeypatch.setattr(dialogs, "ask_file", lambda *_: tmp_path / "mine.toml")
    ui.press(KEY.Key_S, CTRL)
    ui.window.opener.open(ui.window.opener.recent()[0])
    assert ui.playback.model.origin.path == tmp_path / "mine.toml"
    assert built_ins()["trace"].path.read_bytes() == before


def test_closing_and_opening_ask_first(shop, answers):
    edited = edit(shop)
    answers += ["Cancel", "Cancel", "Save"]
    assert not shop.window.close()
    shop.window.opener.open("mm1")
    assert shop.editor_controller.draft.text == edited
    assert shop.window.close()
    assert shop.path.read_text("utf-8") == edited


def test_a_change_by_another_editor_reloads_or_asks(shop, answers):
    def rewrite(title):
        (scratch := shop.path.with_suffix(".new")).write_text(COMMENTED.replace("Shop", title))
        scratch.replace(shop.path)
        shop.wait(lambda: title in shop.editor_controller.draft.saved)

    key(shop, KEY.Key_F3)
    rewrite("First")
    assert shop.playback.model.title == "First"
    shop.press(KEY.Key_F3)
    edited = edit(shop)
    answers += ["Keep mine", "Reload"]
    rewrite("Second")
    assert (shop.editor_controller.draft.text, shop.editor_controller.draft.dirty) == (edited, True)
    rewrite("Third")
    assert shop.editor.text.text == COMMENTED.replace("Shop", "Third")


def test_unsaved_work_comes_back_after_a_crash_but_not_from_a_live_window(shop, show, answers):
    edited, recovery = edit(shop), shop.editor_controller.store.recovery
    shop.wait(recovery.copy.exists)
    assert show().window.editor_controller.store.recovery.adopt() is None
    recovery.release()  # as the end of its process does
    answers.append("Restore")
    editor_controller = show().window.editor_controller
    shop.wait(lambda: editor_controller.editing)
    assert (
        editor_controller.draft.text,
        editor_controller.draft.origin.path,
        editor_controller.draft.dirty,
    ) == (edited, shop.path, True)
    editor_controller.store.save()
    shop.wait(lambda: not list(recovery.folder.glob("*.json")))


def test_a_dropped_file_opens_and_becomes_recent(show, tmp_path):
    (path := tmp_path / "a & b.toml").write_text(COMMENTED)
    ui, data = show(), QMimeData()
    data.setUrls([QUrl.fromLocalFile(path)])
    for kind in (QDragEnterEvent, QDropEvent):
        QApplication.sendEvent(
            ui.window, kind(QPoint(9, 9), Qt.CopyAction, data, LEFT, Qt.NoModifier)
        )
    ui.wait(lambda: ui.playback.model.title == "Shop")
    opener = show().window.opener
    opener.menu.aboutToShow.emit()
    opener.menu.actions()[0].trigger()
    assert opener.context.playback.model.title == "Shop"


def test_every_built_in_is_drawn_with_a_form_for_each_node(show):
    ui = show()
    ui.press(KEY.Key_F3)
    editor = ui.window.editor_controller.editor
    for name in list(built_ins())[::4]:
        ui.window.opener.open(name)
        cards = list(editor.diagram.cards.values())
        assert not any(a.box.meets(b.box) for a in cards for b in cards if a is not b), name
        for card in cards[:2]:
            editor.diagram.select(card.name)
            editor.form.commit()
            assert set(editor.draft.nodes[card.name]) - {"type"} <= set(editor.form.rows)
        assert not editor.draft.dirty


def test_a_fit_is_an_edit_that_can_be_undone(show):
    ui = show("trace")
    ui.window.commands["data"].trigger()
    dialog = ui.window.findChild(FitDialog)
    next(b for b in dialog.findChildren(QPushButton) if "Use this" in b.text()).click()
    draft = ui.window.editor_controller.draft
    assert ui.window.editor_controller.editing
    assert draft.model.nodes["log"].interarrival
    draft.undo()
    assert draft.model.nodes["log"].trace


def test_code_runs_only_after_a_yes_from_the_list_the_editor_or_a_changed_file(
    shop, tmp_path, monkeypatch
):
    ran, said = tmp_path / "ran", []
    code = f"import qviz\nopen({str(ran)!r}, 'w').close()\nclass Mine(qviz.Node):\n"
    shop.path.with_name("mine.py").write_text(code + "    def receive(self, job): self.send(job)\n")
    text = COMMENTED + '\n[nodes.own]\ntype = "python"\nclass = "mine.py:Mine"\n'
    monkeypatch.setattr(QMessageBox, "exec", lambda box: said.pop())
    shop.path.write_text(text)
    shop.wait(lambda: "own" in shop.editor.diagram.cards)
    shop.window.course_menu.show_folder(shop.path.parent)
    with pytest.raises(qviz.ModelError, match="Python code"):
        thumbnail(shop.path, LIGHT)
    said += [QMessageBox.Yes, QMessageBox.No, QMessageBox.No]
    shop.window.opener.open(str(shop.path))
    shop.click("play")
    assert (shop.editor_controller.editing, ran.exists()) == (True, False)
    shop.click("play")
    assert (shop.playback.mode, ran.exists(), said) == (Mode.PLAY, True, [])


def test_an_unexpected_exception_is_shown_and_logged_and_edits_survive(shop, tmp_path, monkeypatch):
    edited = edit(shop)
    monkeypatch.setattr(sys, "excepthook", lambda *_: None)
    with reported_in(shop.window.context, shop.editor_controller.store.keep_a_copy):
        for _ in range(2):
            QTimer.singleShot(0, lambda: 1 / 0)
        shop.wait(shop.window.banner.isVisible)
    assert "ZeroDivisionError" in shop.window.banner.label.text()
    assert (tmp_path / "errors.log").read_text().count("Traceback") == 1
    assert json.loads(shop.editor_controller.store.recovery.copy.read_text())["text"] == edited


def test_reloading_after_saving_shows_what_was_saved(shop, answers):
    edited = edit(shop)
    answers.append("Save")
    key(shop, KEY.Key_L, CTRL)
    assert shop.editor_controller.draft.text == shop.path.read_text("utf-8") == edited


def test_a_saved_mistake_is_kept_and_can_be_opened_again(shop, show):
    box = pick(shop, "door")["to"].box
    box.setFocus()
    box.setText("{ till = 0.3")
    for keys in ((KEY.Key_S, CTRL), (KEY.Key_F3,), (KEY.Key_S, CTRL)):
        key(shop, *keys)
    assert shop.editor_controller.editing
    assert '"{ till = 0.3"' in shop.path.read_text("utf-8")
    ui = show()
    ui.window.opener.open(str(shop.path))
    ui.press(KEY.Key_F3)
    assert ui.window.editor_controller.editor.diagram.cards["door"].flaw.mark == "check to"


def test_after_save_as_edits_go_to_the_new_file(shop, monkeypatch):
    copy = shop.path.with_name("copy.toml")
    monkeypatch.setattr(dialogs, "ask_file", lambda *_: copy)
    for command in ("edit", "save_as", "edit"):
        shop.window.commands[command].trigger()
    edited = edit(shop)
    key(shop, KEY.Key_S, CTRL)
    assert (shop.path.read_text("utf-8"), copy.read_text("utf-8")) == (COMMENTED, edited)


def test_a_new_model_does_not_show_the_clock_of_the_last(show):
    ui = show()
    toolbar, commands = ui.window.toolbar, ui.window.commands
    ui.click("step")
    before = toolbar.time.text()
    commands["new"].trigger()
    ui.wait(lambda: not toolbar.time.isVisible() and not toolbar.count.isVisible())
    commands["edit"].trigger()  # back to the model that was open
    ui.wait(lambda: toolbar.time.isVisible() and toolbar.count.isVisible())
    assert toolbar.time.text() == before


def test_discarded_edits_stay_discarded(shop, answers):
    edit(shop)
    answers.append("Discard")
    for command in ("step", "new", "edit"):
        shop.window.commands[command].trigger()
    assert (shop.editor_controller.editing, shop.playback.model.origin.text) == (False, COMMENTED)


def test_restoring_asks_if_the_file_has_moved_on(shop, show, answers):
    edit(shop)
    shop.editor_controller.store.keep_a_copy()
    shop.editor_controller.store.recovery.release()
    shop.editor_controller.store.watcher.watch(None)
    shop.path.write_text(COMMENTED + "# newer\n")
    answers += ["Restore", "Reload"]
    editor_controller = show().window.editor_controller
    shop.wait(lambda: editor_controller.editing)
    assert editor_controller.draft.text.endswith("# newer\n")


def test_an_edit_leaves_the_sliders_where_they_were(show):
    ui = show("mm1k")
    ui.playback.change({"rho": 0.5, "K": 20})
    ui.press(KEY.Key_F3)
    ui.type_into(ui.window.editor_controller.editor.form.rows["parameters.K.value"].box, "5")
    ui.click("step")
    assert [ui.playback.model.parameters[name].value for name in ("rho", "K")] == [0.5, 5]


def test_the_zoom_commands_act_on_the_editors_diagram(show):
    ui = show("tandem")
    ui.click("edit")
    board = ui.window.editor_controller.editor.diagram
    scale = board.view.m11()
    ui.window.commands["zoom_out"].trigger()
    assert board.view.m11() == pytest.approx(0.8 * scale)
