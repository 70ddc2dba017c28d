"""The window is put together from features that do not know it."""

from graphlib import TopologicalSorter

import grimp
from PySide6.QtCore import QSettings
from PySide6.QtWidgets import QMainWindow

import qviz
from qviz.gui.context.context import WindowContext
from qviz.gui.editor.controller import EditorController
from qviz.gui.playback.playback import Playback
from qviz.gui.shell.application import application, dispose
from qviz.gui.theme import LIGHT


def test_no_modules_of_the_window_import_each_other_in_a_circle():
    """import-linter looks within each folder; this looks across them."""
    graph = grimp.build_graph("qviz", cache_dir=None)
    modules = graph.find_descendants("qviz.gui")
    imports = {name: graph.find_modules_directly_imported_by(name) & modules for name in modules}
    assert set(TopologicalSorter(imports).static_order()) == modules


def test_every_command_is_bound(show, monkeypatch):
    ui, called = show(), set()
    ui.window.commands["pair"].trigger()
    for commands in (ui.window.commands, ui.window.pair.commands):
        called.clear()
        monkeypatch.setattr(commands, "_call", lambda name, _: called.add(name))
        for action in commands.values():
            action.triggered.emit()
        assert called == set(commands)


def test_the_editor_needs_only_a_context(qtbot):
    application()
    window, settings = QMainWindow(), QSettings("", QSettings.Format.IniFormat)
    context = WindowContext(window, Playback(qviz.load("mm1"), window), LIGHT, settings)
    window.setCentralWidget(context.pages)
    controller = EditorController(context)
    context.commands["edit"].trigger()
    controller.draft.replace(controller.draft.text.replace('title = "', 'title = "My ', 1))
    assert context.pages.show_canvas()
    assert context.playback.model.title.startswith("My ")
    dispose(window)


def test_a_later_message_withdraws_the_offer_to_mend(show, tmp_path):
    ui, broken = show(), tmp_path / "broken.toml"
    broken.write_text("title = ")
    ui.window.opener.open(str(broken))
    ui.window.banner.warn("Another message.\nPress F3 to mend it.")
    ui.window.commands["edit"].trigger()
    assert ui.window.editor_controller.draft.origin is ui.playback.model.origin


def test_a_command_that_the_editor_refuses_is_not_left_checked(show):
    ui = show()
    ui.window.commands["new"].trigger()
    for name in ("play", "present"):
        ui.window.commands[name].trigger()
        assert not ui.window.commands[name].isChecked()
    assert ui.window.editor_controller.editing
